"""A member as the plane equations want it. `rods.Rod` says what each function does."""

import numpy as np

from solvers.arrays import Floats, Integers, Values
from solvers.equations.plane import COS, ROWS, SIN
from solvers.equations.rod import AXIAL, BED, BENDING, LATERAL, LAYER, MASS, PRELOAD, ROTARY, SHEAR, STEP
from transient.laplace.frame.rods import Running, Scales
from transient.layout import PlacedMember, Samples
from transient.model import Theory

TANGENT: slice = slice(COS, SIN + 1)
GROUPS: Integers = np.array(
    [-1 if row in (STEP, PRELOAD, LATERAL, BED, LAYER) else COS if row == SIN else row for row in range(ROWS)]
)
MIRRORED: tuple[bool, ...] = (True, False, True)
ACROSS = 1e-9  # weights with a smaller share across the axis read no shear force


def survey(member: PlacedMember, theory: Theory) -> list[Values]:
    at = member.survey
    return [at.jacobian, at.cos, at.sin, at.area, at.inertia, at.shear_area, at.mass, *at.inertias(theory)]


def coefficients(member: PlacedMember, at: Samples, theory: Theory, scales: Scales, out: Floats) -> None:
    out[STEP], out[COS], out[SIN] = at.jacobian, at.cos, at.sin
    out[AXIAL], out[SHEAR] = scales.axial / at.area, scales.shear / at.shear_area
    out[BENDING], out[MASS] = scales.bending / at.inertia, scales.mass * at.mass
    out[ROTARY] = (scales.rotary * theory.rotary_inertia) * at.rotary


def preload(fields: Floats, forces: Floats, running: Running) -> None:
    fields[PRELOAD] = fields[COS] * forces[0] + fields[SIN] * forces[1]


def lateral_forces(fields: Floats) -> Floats:
    return np.zeros((2, fields.shape[1]))


def leaning(fields: Floats, weights: Floats, units: Floats) -> tuple[Floats, float]:
    across = fields[COS] * weights[1] - fields[SIN] * weights[0]
    force = (fields[PRELOAD] + fields[LAYER]) * (abs(across) > ACROSS * abs(weights[:2]).max())
    return np.array([0.0, 0.0, -across * force * units[0]]), force * fields[SHEAR]


def turned(fields: Floats, motion: Floats, slope: Floats) -> Floats:
    normal = np.array([-fields[SIN], fields[COS], 0.0])
    return (fields[PRELOAD] + fields[LAYER]) * np.outer(normal, normal @ slope)


def strains(fields: Floats, motion: Floats, rates: Floats) -> list[tuple[Floats, Floats]]:
    cos, sin = fields[COS], fields[SIN]
    along, across = (
        cos * rates[0] + sin * rates[1],
        cos * rates[1] - sin * rates[0] - fields[STEP] * motion[2],
    )
    return [(along, fields[AXIAL]), (across, fields[SHEAR]), (rates[2], fields[BENDING])]
