"""A power-law dashpot, in series with a spring if there is one.

    f = dashpot sign(v) |v|**exponent,    v = u',    u = d - f / spring

v is the backward difference of third order, which does not ring when the dashpot locks. It remembers the last
three u, and its last root.
"""

import math

from solvers.arrays import Floats

KEYS = {"spring": math.inf, "dashpot": None, "exponent": 1.0}
SPRUNG, DEPARTS, TIMED = False, "act", ""
NEAR = 0.3  # the last root is a good start if it misses the equation by less than this share
SETTLED = 1e-6  # a step of Newton's method below this share leaves an error of its square
MOST_ITERATIONS = 50


def force(x: float, give: float, h: float, keys: Floats, old: Floats, new: Floats) -> float:
    """Return the force f at the stroke x - give f.

    That is a z + b z**n = y with n >= 1, where z is f / dashpot or, for an exponent above 1, v. The left side
    is convex, so Newton's method falls to the root from any bound above it.
    """
    if h == math.inf:
        new[0] = new[1] = new[2] = x
        return 0.0
    dashpot, exponent, soft = keys[1], keys[2], keys[1] * (give + 1 / keys[0])
    coasting, lag = old[0] + (7 * (old[0] - old[1]) - 2 * (old[1] - old[2])) / 11, 6 * h / 11
    a, b, n = (soft, lag, 1 / exponent) if exponent <= 1 else (lag, soft, exponent)
    y, z, power = abs(x - coasting), 0.0, 0.0
    if y > 0:
        z = new[3]
        power = z**n
        if not abs(a * z + b * power - y) < NEAR * y:
            z = (y / b) ** (1 / n) if b > 0 else y / a
            z = y / a if a * z > y else z
            power = z**n
        for _ in range(MOST_ITERATIONS if z > 0 else 0):
            step = (a * z + b * power - y) / (a * z + n * b * power)
            z *= 1 - step
            if abs(step) < SETTLED:
                power *= 1 - n * step
                break
            power = z**n
    size, speed = (z, power) if exponent <= 1 else (power, z)
    new[0], new[1], new[2], new[3] = coasting + math.copysign(lag * speed, x - coasting), old[0], old[1], z
    return math.copysign(dashpot * size, x - coasting)


def stored(stroke: float, force: float, keys: Floats) -> float:
    """Return the energy in the spring."""
    return float(force**2 / (2 * keys[0]))


def depth(stroke: Floats, keys: Floats) -> Floats:
    """Return a negative number: no state is timed."""
    return 0 * stroke - 1
