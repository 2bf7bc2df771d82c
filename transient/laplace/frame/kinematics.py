"""Rigid-body modes and mechanisms, from the rank of the constraints and not from a small frequency."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.geometry.attitudes import cross
from transient.laplace.frame.axes import lever
from transient.laplace.frame.structure import Structure
from transient.layout import Point
from transient.layout.groups import Groups
from transient.layout.vectors import Vector
from transient.model.directions import SPACE

RANK_TOLERANCE = 1e-13  # of a singular value, for each column: round-off in rows of about unit size
CLEARLY = 1e-2  # pivots above this leave the least singular value far above that
SLIGHT = 1e-8  # a part of a motion below this share of it is not described
TIPPING = '. In space, "pinned" leaves all rotations free, and "fork" or "knuckle" stops tipping'


class Motion(NamedTuple):
    """A motion that strains nothing: that of the point `centre`, for each member that takes part."""

    members: dict[int, Floats]
    centre: tuple[float, ...]


def _groups(count: int, pairs: list[tuple[int, int]]) -> list[int]:
    """Return a label for each of `count` items that is shared by those that the pairs connect."""
    groups = Groups[int]()
    for pair in pairs:
        groups.merge(*pair)
    return [groups.find(k) for k in range(count)]


def _null_space(rows: Sequence[Floats | Vector], columns: int) -> Floats:
    matrix = np.array([*rows, *np.zeros((max(0, columns - len(rows)), columns))])
    _, values, basis = np.linalg.svd(matrix, full_matrices=False)
    return basis[values <= RANK_TOLERANCE * columns]


def _hold_fast(rows: list[Vector], columns: int) -> bool:
    """Return whether the rows leave no motion. Elimination tells that of most, far quicker than an SVD."""
    rest = [list(row) for row in rows[: 2 * columns]]
    for j in range(columns):
        pivot = max(rest, key=lambda row: abs(row[j]), default=None)
        if pivot is None or abs(pivot[j]) < CLEARLY:
            return len(rows) >= columns and not len(_null_space(rows, columns))
        rest.remove(pivot)
        rest = [[a - row[j] / pivot[j] * b for a, b in zip(row, pivot, strict=True)] for row in rest]
    return True


def free_motions(structure: Structure) -> list[Motion]:
    """Return a basis of the motions that store no energy.

    Rigidly joined members form bodies. Bodies that the ground, or bodies already held, hold fast are peeled
    off first, so that what is left falls into small independent groups.
    """
    members, layout = structure.members, structure.layout
    node_label = _groups(len(structure.axes), [span[3:] for span in structure.spans])
    body = {span.member: node_label[span.first] for span in structure.spans}
    centre = members[0].origin
    size = max(member.length + math.dist(member.origin, centre) for member in members)
    ties: dict[int, list[tuple[int | None, Vector]]] = {label: [] for label in body.values()}
    n, offsets = len(structure.turning), dict[Point, list[float]]()
    for link in layout.restraints:
        a, b = body[link.a.member], None if link.b is None else body[link.b.member]
        if a != b:
            if link.a not in offsets:
                member = members[link.a.member]
                place = member.origin if link.a.p == 0 else member.position(link.a.p)
                offsets[link.a] = [float(x - x0) / size for x, x0 in zip(place, centre, strict=True)]
            row = lever(link.direction, offsets[link.a])
            ties[a].append((b, row))
            if b is not None:
                ties[b].append((a, row))
    loose, queue = set(ties), list(ties)
    for label in queue:
        rows = [row for other, row in ties[label] if other not in loose]
        if label in loose and _hold_fast(rows, n):
            loose.remove(label)
            queue += {other for other, _ in ties[label] if other in loose and other is not None}
    motions = []
    pairs = [(a, b) for a in loose for b, _ in ties[a] if b is not None and b in loose]
    clusters: dict[int, dict[int, int]] = {}
    labels = _groups(len(node_label), pairs) if loose else []
    for label in sorted(loose):
        cluster = clusters.setdefault(labels[label], {})
        cluster[label] = n * len(cluster)
    for cluster in clusters.values():
        matrix = []
        for a, column in cluster.items():
            for b, row in ties[a]:
                matrix.append(np.zeros(n * len(cluster)))
                matrix[-1][column : column + n] = row
                if b is not None and b in cluster:
                    matrix[-1][cluster[b] : cluster[b] + n] = np.negative(row)
        basis = _null_space(matrix, n * len(cluster)) if matrix else np.eye(n)
        units = np.where(structure.turning, size, 1.0)
        for vector in basis:
            moving = {k: cluster[label] for k, label in body.items() if label in cluster}
            motions.append(Motion({k: vector[j : j + n] / units for k, j in moving.items()}, centre))
    return motions


def describe(structure: Structure, motion: Motion) -> str:
    """Say how a mechanism moves."""
    ways: dict[str, list[str]] = {}
    size, space = structure.size, structure.space
    arms = np.where(structure.turning, size, 1.0)
    largest = max(np.abs(move * arms).max() for move in motion.members.values())
    for k, move in motion.members.items():
        move = np.where(np.abs(move * arms) > SLIGHT * largest, move, 0.0)
        if not move.any():
            continue
        shift, turn, centre = np.zeros((3, 3))
        shift[space.shifts], turn[-sum(space.turning) :], centre[space.shifts] = (
            move[space.shifts],
            move[space.turns],
            motion.centre,
        )
        if turn.any():
            pivot = np.round((centre + cross(turn, shift) / (turn @ turn)) / size, 8) * size
            way = f"turn about {_numbers(pivot[space.shifts])}"
            if space is SPACE:
                way = f"turn about the line along {_axis(turn)} through {_numbers(pivot)}"
        elif space is SPACE or not shift[:2].all():
            way = f"slide along {_axis(shift)}"
        else:
            way = f"slide at {math.degrees(math.atan(shift[1] / shift[0])):.4g} degrees to x"
        ways.setdefault(way, []).append(repr(structure.members[k].name))
    parts = [
        f"{', '.join(names[:3])}{' and more' * (len(names) > 3)} can {way}" for way, names in ways.items()
    ]
    return " while ".join(parts[:3])


def _numbers(values: Floats, digits: int = 6) -> str:
    return f"({', '.join(f'{value + 0.0:.{digits}g}' for value in values)})"


def _axis(way: Floats) -> str:
    """Name a direction, whichever way it points."""
    first = int(np.flatnonzero(way)[0])
    return (
        "xyz"[first]
        if np.count_nonzero(way) == 1
        else _numbers(way / math.copysign(math.hypot(*way), way[first]), 4)
    )


def require_inertia(structure: Structure) -> None:
    """Refuse a mechanism that moves no mass. It is no mode, and would take the place of one in the count."""
    massless = structure.layout.assembly.massless
    if not massless or not (motions := free_motions(structure)):
        return
    n, arms = len(structure.turning), np.where(structure.turning, structure.size, 1.0)
    moved, rows = sorted({k for motion in motions for k in motion.members}), list[Floats]()
    for k in moved:
        moves = np.array([motion.members.get(k, np.zeros(n)) for motion in motions]).T
        if k in massless:
            ends = (np.subtract(structure.members[k].position(p), motions[0].centre) for p in (0.0, 1.0))
            rows += [row for end in ends for row in moves[SPACE.shifts] + cross(moves[SPACE.turns], end)]
        else:
            rows += list(moves * arms[:, None])
    if len(idle := _null_space(rows, len(motions))):
        spin = {k: idle[0] @ [own.members.get(k, np.zeros(n)) for own in motions] for k in moved}
        raise structure.case.error(
            "theory.torsional_inertia",
            "is false, which leaves a motion with neither stiffness nor mass: "
            f"{describe(structure, Motion(spin, motions[0].centre))}. Remove it, or fix rotation_t there.",
        )


def require_stable(structure: Structure, purpose: str) -> None:
    """Refuse a mechanism, saying how it moves."""
    motions = free_motions(structure)
    if motions:
        ways = "; ".join(describe(structure, motion) for motion in motions[:3])
        more = f"; and {len(motions) - 3} more ways" if len(motions) > 3 else ""
        raise structure.case.error(
            "support",
            f"leaves a mechanism, so there is no {purpose}: {ways}{more}. "
            f"Add a support, or fix more directions{TIPPING * (structure.space is SPACE)}.",
        )
