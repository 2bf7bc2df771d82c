"""A hanger that goes slack: f = max(spring d, 0)."""

from solvers.arrays import Floats

KEYS = {"spring": None}
SPRUNG, DEPARTS, TIMED = True, "go slack", "slack"


def force(x: float, give: float, h: float, keys: Floats, old: Floats, new: Floats) -> float:
    """Return the force f at the stroke x - give f."""
    return max(keys[0] * x / (1 + keys[0] * give), 0.0)


def stored(stroke: float, force: float, keys: Floats) -> float:
    """Return the energy in the spring."""
    return float(force**2 / (2 * keys[0]))


def depth(stroke: Floats, keys: Floats) -> Floats:
    """Return its slack."""
    return -stroke
