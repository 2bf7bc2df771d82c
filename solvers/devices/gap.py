"""A stop behind a gap: f = min(spring (d + gap), 0)."""

from solvers.arrays import Floats

KEYS = {"spring": None, "gap": None}
SPRUNG, DEPARTS, TIMED = False, "close", "closed"


def force(x: float, give: float, h: float, keys: Floats, old: Floats, new: Floats) -> float:
    """Return the force f at the stroke x - give f."""
    return min(keys[0] * (x + keys[1]) / (1 + keys[0] * give), 0.0)


def stored(stroke: float, force: float, keys: Floats) -> float:
    """Return the energy in the spring."""
    return float(force**2 / (2 * keys[0]))


def depth(stroke: Floats, keys: Floats) -> Floats:
    """Return how far it is pressed in."""
    return -stroke - float(keys[1])
