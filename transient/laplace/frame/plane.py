"""A member as the plane equations want it. Everything is in the member's own axes, at p[cell, point]."""

import numpy as np

from solvers.arrays import Floats
from solvers.equations.plane import COS, ROWS, SIN, TURNING
from solvers.equations.rod import AXIAL, BENDING, MASS, PRELOAD, ROTARY, SHEAR, STEP
from transient.laplace.frame.patterns import Pattern
from transient.layout import PlacedMember, Samples

TANGENT = slice(COS, SIN + 1)  # its rows
# The rows that are judged together for roughness: the tangent's are one vector.
GROUPS = np.array([-1 if row in (STEP, PRELOAD) else COS if row == SIN else row for row in range(ROWS)])
MIRRORED = (True, False, True)  # the freedoms whose sign an upright mirror changes


def coefficients(samples: Samples, scales: list[float], out: Floats) -> None:
    """Fill out[row], given the factors on 1 / A, 1 / kappa A, 1 / I, rho A and rho I."""
    axial, shear, bending, mass, rotary = scales
    out[STEP], out[COS], out[SIN] = samples.jacobian, samples.cos, samples.sin
    out[AXIAL], out[SHEAR] = axial / samples.area, shear / samples.shear_area
    out[BENDING], out[MASS], out[ROTARY] = (
        bending / samples.inertia,
        mass * samples.mass,
        rotary * samples.rotary,
    )


def intensity(
    pattern: Pattern, index: int, member: PlacedMember, p: Floats, samples: Samples, out: Floats
) -> None:
    """Fill out[freedom] with the pattern's force for each unit of arc, without its sign."""
    (c, _, _), (s, _, _), _ = member.rotation
    qx, qy = pattern.body[0] * samples.mass, pattern.body[1] * samples.mass
    if index in pattern.spreads:
        cos, sin = c * samples.cos - s * samples.sin, s * samples.cos + c * samples.sin
        middle = p[:, p.shape[1] // 2, None]
        for spread in pattern.spreads[index]:
            inside = (middle > spread.start) & (middle < spread.end)
            x, y = spread.intensity(cos, sin)
            qx, qy = qx + inside * x, qy + inside * y
    out[0], out[1] = c * qx + s * qy, c * qy - s * qx


def inertia(samples: Samples, rotary: bool) -> Floats:
    """Return [freedom]: the mass or the rotary inertia, for each unit of arc."""
    return np.array([samples.rotary * rotary if turning else samples.mass for turning in TURNING])


def strains(fields: Floats, motion: Floats, rates: Floats, weights: Floats) -> list[Floats]:
    """Return each kind of strain, scaled so that the squares add up to twice the elastic energy.

    `motion` and its `rates` over one step are by freedom. `weights` integrate over steps of length 1.
    """
    step, cos, sin = fields[STEP], fields[COS], fields[SIN]
    along, across = cos * rates[0] + sin * rates[1], cos * rates[1] - sin * rates[0] - step * motion[2]
    pairs = (along, fields[AXIAL]), (across, fields[SHEAR]), (rates[2], fields[BENDING])
    return [strain * np.sqrt(weights / np.where(give > 0, step * give, np.inf)) for strain, give in pairs]
