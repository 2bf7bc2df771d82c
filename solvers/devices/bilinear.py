"""An elastic-plastic bearing with kinematic hardening, which is friction if there is none.

    f = spring (d - slip),    |f - hardening spring d| <= (1 - hardening) yield_force

It remembers the slip.
"""

from solvers.arrays import Floats

KEYS = {"spring": None, "yield_force": None, "hardening": 0.0}
SPRUNG, DEPARTS, TIMED = True, "yield", ""


def force(x: float, give: float, h: float, keys: Floats, old: Floats, new: Floats) -> float:
    """Return the force f at the stroke x - give f."""
    spring, slope, band = keys[0], keys[0] * keys[2], keys[1] * (1 - keys[2])
    elastic = spring * (x - old[0]) / (1 + spring * give)
    found = min(
        max(elastic, (slope * x - band) / (1 + slope * give)), (slope * x + band) / (1 + slope * give)
    )
    new[0] = old[0] if found == elastic else x - (give + 1 / spring) * found
    return found


def stored(stroke: float, force: float, keys: Floats) -> float:
    """Return the energy in the spring, and in the hardening that resists the slip."""
    spring, _, hardening = keys
    slip = stroke - force / spring
    return float(force**2 / (2 * spring) + spring * hardening / (1 - hardening) * slip**2 / 2)


def depth(stroke: Floats, keys: Floats) -> Floats:
    """Return a negative number: no state is timed."""
    return 0 * stroke - 1
