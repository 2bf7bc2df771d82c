"""A member as the equations of space want it. `rods.Rod` says what each function does.

The rows that size cells and segments take the worst over the section's directions. Unless the member is
prismatic, twisting it moves its axis, so its flexibility in torsion counts as one in bending.
"""

import math

import numpy as np

from solvers.arrays import Floats, Integers, Values
from solvers.equations.rod import AXIAL, BENDING, LATERAL, LAYER, MASS, PRELOAD, ROTARY, SHEAR, STEP
from solvers.equations.space import FORCES, GIVES, INERTIAS, MOMENTS, ROWS, SHEARS, B, N, T
from transient.geometry.attitudes import cross
from transient.laplace.frame.plane import ACROSS
from transient.laplace.frame.rods import Running, Scales
from transient.layout import PlacedMember, Samples
from transient.model import Theory

TANGENT: slice = slice(T, N)
GROUPS: Integers = np.full(ROWS, -1)
GROUPS[[AXIAL, MASS]], GROUPS[T:SHEARS], GROUPS[SHEARS:FORCES] = (AXIAL, MASS), T, range(SHEARS, FORCES)
MIRRORED: tuple[bool, ...] = (True, False, False, False, True, True)


def _worst(member: PlacedMember, gives: list[Floats], inertias: list[Floats]) -> tuple[Floats, Floats]:
    """Return the flexibility in bending, and the rotary inertia that gives the slowest wave with it."""
    bending = np.maximum(gives[1], gives[2])
    if not member.prismatic:
        return np.maximum(bending, gives[0]), np.maximum(np.maximum(inertias[0], inertias[1]), inertias[2])
    twist, n, b = (give * inertia for give, inertia in zip(gives, inertias, strict=True))
    return bending, np.maximum(np.maximum(twist, n), b) / bending


def survey(member: PlacedMember, theory: Theory) -> list[Values]:
    at = member.survey
    assert at.lateral is not None
    gives = [member.E / (member.G * at.lateral.torsion), 1 / at.lateral.inertia, 1 / at.inertia]
    give, rotary = _worst(member, gives, at.inertias(theory))
    turning = at.lateral.triad.reshape(9, -1) / math.sqrt(2)  # changes by the angle that the triad turns
    return [at.jacobian, *turning, at.area, 1 / give, at.least_shear_area, at.mass, rotary]


def coefficients(member: PlacedMember, at: Samples, theory: Theory, scales: Scales, out: Floats) -> None:
    assert at.lateral is not None
    out[STEP], out[T:SHEARS] = at.jacobian, at.lateral.triad.reshape(9, *out.shape[1:])
    out[AXIAL], out[MASS] = scales.axial / at.area, scales.mass * at.mass
    out[SHEARS], out[SHEARS + 1] = scales.shear / at.shear_area, scales.shear / at.lateral.shear_area
    gives = [
        scales.torsion / at.lateral.torsion,
        scales.bending / at.lateral.inertia,
        scales.bending / at.inertia,
    ]
    inertias = [scales.rotary * own for own in at.inertias(theory)]
    for row, values in enumerate((*gives, *inertias), GIVES):
        out[row] = values
    out[SHEAR], (out[BENDING], out[ROTARY]) = (
        scales.shear / at.least_shear_area,
        _worst(member, gives, inertias),
    )


def _in_triad(fields: Floats, vector: Floats) -> Floats:
    return np.array([sum(fields[row + k] * vector[k] for k in range(3)) for row in (T, N, B)])


def _from_triad(fields: Floats, parts: Floats) -> Floats:
    return np.array(
        [sum(fields[row + k] * part for row, part in zip((T, N, B), parts, strict=True)) for k in range(3)]
    )


def preload(fields: Floats, forces: Floats, running: Running) -> None:
    force, moment = forces[:3], forces[3:] - running(cross(fields[TANGENT], forces[:3]))
    fields[[PRELOAD, FORCES, FORCES + 1]], fields[MOMENTS:ROWS] = (
        _in_triad(fields, force),
        _in_triad(fields, moment),
    )
    fields[LATERAL] = np.sqrt(fields[BENDING] * lateral_forces(fields)).sum(axis=0)


def lateral_forces(fields: Floats) -> Floats:
    paired = np.sqrt(np.maximum(fields[GIVES] / fields[BENDING], 1.0))  # each term has two kinds of turning
    shear, square = np.hypot(*fields[FORCES:MOMENTS]), (fields[MOMENTS:ROWS] ** 2).sum(axis=0)
    return np.array([shear * paired / 2, square * paired**2 * fields[BENDING]])


def leaning(fields: Floats, weights: Floats, units: Floats) -> tuple[Floats, float]:
    across = _in_triad(fields, weights[:3])
    _, n, b = across * (abs(across) > ACROSS * abs(across).max())
    turning = cross(_in_triad(fields, weights[3:]), fields[MOMENTS:ROWS]) * (units[-1] / 2)
    force, both = fields[PRELOAD], fields[PRELOAD] + fields[LAYER]
    turning += units[0] * np.array([0.0, force * b, -both * n])
    ratio = both * fields[SHEARS] * bool(n) + force * fields[SHEARS + 1] * bool(b)
    return np.append(np.zeros(3), _from_triad(fields, turning)), ratio


def turned(fields: Floats, motion: Floats, slope: Floats) -> Floats:
    normals = fields[N:SHEARS].reshape(2, 3)
    across = normals.T * (fields[PRELOAD] + fields[LAYER], fields[PRELOAD]) @ normals @ slope[:3]
    return np.vstack((across, turned_moment(fields, motion[3:])))


def turned_moment(fields: Floats, turn: Floats) -> Floats:
    """Return half of a turn, crossed with M0."""
    return cross(turn, _from_triad(fields, fields[MOMENTS:ROWS])) / 2


def strains(fields: Floats, motion: Floats, rates: Floats) -> list[tuple[Floats, Floats]]:
    shifts = _in_triad(fields, rates[:3] - fields[STEP] * cross(motion[3:], fields[TANGENT]))
    gives = fields[[AXIAL, *range(SHEARS, INERTIAS)]]
    return list(zip((*shifts, *_in_triad(fields, rates[3:])), gives, strict=True))
