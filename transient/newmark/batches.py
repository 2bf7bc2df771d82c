"""The elements of a mesh, built in batches of one degree from the members' sections."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats, Integers
from solvers.newmark.elements import Elements, basis
from transient.case import Case
from transient.newmark import sections
from transient.newmark.mesh import Piece

Entries = list[tuple[ArrayLike, ArrayLike, ArrayLike]]  # rows, columns and values, which broadcast together

GAUGE_LENGTH = 1e-20  # of its member: not zero, so that a gauge can have a shear strain
# Rotary inertia, over mass times the element's length squared. With none, round-off could leave a rotation
# with a negative mass, which would grow over millions of steps.
LEAST_ROTARY = 1e-11


class Batch(NamedTuple):
    """Elements of one degree and one set of strains."""

    pieces: Integers  # their numbers in the mesh
    elements: Elements
    triad: Floats  # [element, t or n or b, 3, strain point]
    lengths: Floats  # [element, strain point]
    load_places: Floats  # [element, mass point]: their p
    load_lengths: Floats  # [element, mass point]
    masses: Floats  # [element, mass point]
    places: Floats  # [element, strain point]: their p
    rigidity: Floats  # [element, strain, strain point]
    members: Integers


def build_batches(case: Case, pieces: list[Piece], preloaded: bool, stiff: frozenset[int]) -> list[Batch]:
    """Build the elements. The `stiff` members are those of `SelfStress`."""
    table, first = _sections(case, pieces), np.cumsum([0] + [2 * piece.degree + 1 for piece in pieces])
    groups = defaultdict(list)
    for number, piece in enumerate(pieces):
        groups[piece.degree, piece.gauge, piece.member in stiff].append(number)

    batches = []
    for (degree, gauge, stiffer), numbers in groups.items():
        rule, strained, loaded = basis(degree), np.s_[..., :degree], np.s_[..., degree:]
        rows = table[:, first[numbers][:, None] + np.arange(2 * degree + 1)].transpose(1, 0, 2)
        places, jacobian, triads = rows[:, 0], rows[:, 1], rows[:, 2:11].reshape(len(rows), 3, 3, -1)
        rigidity, density = np.split(rows[:, 11:], 2, axis=1)
        density[:, case.space.turns] += LEAST_ROTARY * density[:, :1] * jacobian[:, None] ** 2
        lengths = jacobian[strained] * rule.weights
        load_lengths = jacobian[loaded] * rule.mass_weights * (not gauge)
        inertia = density[loaded] * load_lengths[:, None]
        properties = [jacobian[strained], triads, rigidity[strained], inertia]
        elements = sections.elements(case.theory, properties, gauge, preloaded, stiffer)
        at_masses = places[loaded], load_lengths, inertia[:, 0]
        more = places[strained], rigidity[strained], np.array([pieces[k].member for k in numbers])
        batches.append(Batch(np.array(numbers), elements, triads[strained], lengths, *at_masses, *more))
    return batches


def _sections(case: Case, pieces: list[Piece]) -> Floats:
    """Sample each member once, at the strain points and then the mass points of each piece. Row 0 is p."""
    places, widths = defaultdict(list), []
    for piece in pieces:
        rule, width = basis(piece.degree), piece.end - piece.start
        places[piece.member].append(piece.start + width * np.concatenate([rule.points, rule.mass_points]))
        widths += [width or GAUGE_LENGTH] * (2 * piece.degree + 1)
    along = {k: np.concatenate(p) for k, p in places.items()}
    table = np.hstack([sections.sections(case.layout.members[k], case.theory, p) for k, p in along.items()])
    table[0] *= widths
    return np.vstack([np.concatenate(list(along.values())), table])
