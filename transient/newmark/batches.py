"""The elements of a mesh, built in batches of one degree from the members' sections."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers.newmark.elements import AXIAL, BENDING, SHEAR, Elements, basis, curved_elements
from transient.case import Case
from transient.newmark.mesh import Piece

Array = NDArray[np.float64]

GAUGE_LENGTH = 1e-20  # of its member: not zero, so that a gauge can have a shear strain
# Rotary inertia, over mass times the element's length squared. With none, round-off could leave a rotation
# with a negative mass, which would grow over millions of steps.
LEAST_ROTARY = 1e-11
STIFFER = 1e7


@dataclass(frozen=True)
class Batch:
    """Elements of one degree and one set of strains.

    pieces          [element]: their numbers in the mesh
    tangent         [element, 2, p] and `lengths` [element, p] belong to the strain points,
    load_tangent    [element, 2, p + 1], `load_lengths` and `masses` [element, p + 1] to the mass points
    """

    pieces: NDArray[np.intp]
    elements: Elements
    tangent: Array
    lengths: Array
    load_tangent: Array
    load_lengths: Array
    masses: Array


def build_batches(
    case: Case, pieces: list[Piece], sheared_gauges: bool, stiff: frozenset[int]
) -> list[Batch]:
    """Build the elements. Under a preload V depends on the shear strain, so the gauges then carry one.

    The `stiff` members of an inextensible structure do stretch, but STIFFER times less than their EA says.
    """
    theory = case.theory
    across = (SHEAR,) * theory.shear + (BENDING,)
    gauge_strains = (SHEAR,) * (theory.shear and sheared_gauges)
    table, first = _properties(case, pieces)
    groups = defaultdict(list)
    for number, piece in enumerate(pieces):
        groups[piece.degree, piece.gauge, piece.member in stiff].append(number)

    batches = []
    for (degree, gauge, stiffer), numbers in groups.items():
        rule = basis(degree)
        both = table[:, first[numbers][:, None] + np.arange(2 * degree + 1)].transpose(1, 0, 2)
        strained, loaded = both[..., :degree], both[..., degree:]
        load_lengths = loaded[:, 0] * rule.mass_weights * (not gauge)
        inertia = loaded[:, [6, 6, 7]] * load_lengths[:, None]
        inertia[:, 2] *= theory.rotary_inertia
        inertia[:, 2] += LEAST_ROTARY * inertia[:, 0] * loaded[:, 0] ** 2
        jacobian, tangent, rigidity = strained[:, 0], strained[:, 1:3], strained[:, 3:6]
        rigidity[:, AXIAL] *= STIFFER if stiffer else 1.0
        strains = (AXIAL,) * (theory.extensible or stiffer) + across
        elements = curved_elements(jacobian, tangent, rigidity, inertia, gauge_strains if gauge else strains)
        lengths = jacobian * rule.weights
        batches.append(
            Batch(np.array(numbers), elements, tangent, lengths, loaded[:, 1:3], load_lengths, inertia[:, 0])
        )
    return batches


def _properties(case: Case, pieces: list[Piece]) -> tuple[Array, NDArray[np.intp]]:
    """Sample each member once. Return the table, and the column at which each piece's points begin.

    Its rows are the jacobian, the global cosine and sine, EA, kappa G A, EI, the mass and the rotary inertia.
    """
    places, widths = defaultdict(list), defaultdict(list)
    for piece in pieces:
        rule, width = basis(piece.degree), piece.end - piece.start
        places[piece.member].append(piece.start + width * np.concatenate([rule.points, rule.mass_points]))
        widths[piece.member].append(np.full(2 * piece.degree + 1, width or GAUGE_LENGTH))
    columns = []
    for index, member in enumerate(case.layout.members):
        at = member.sample(np.concatenate(places[index]))
        cos, sin = np.cos(member.angle), np.sin(member.angle)
        geometry = (
            at.jacobian * np.concatenate(widths[index]),
            cos * at.cos - sin * at.sin,
            sin * at.cos + cos * at.sin,
        )
        rigidity = member.E * at.area, member.G * at.shear_area, member.E * at.inertia
        columns.append(np.array([*geometry, *rigidity, at.mass, at.rotary]))
    return np.hstack(columns), np.cumsum([0] + [2 * piece.degree + 1 for piece in pieces])
