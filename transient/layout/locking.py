"""The axial forces that inextensible straight members can carry with no load, and what would strain them."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.geometry.roots import integrals
from transient.layout.actions import Action
from transient.layout.links import Link
from transient.layout.placed import PlacedMember
from transient.layout.vectors import turns
from transient.model.places import Point
from transient.schema.problems import Problems, show

RANK = 1e-11  # singular values below this are zero; the matrices hold directions and relative lengths
INSIDE = np.linspace(0.01, 0.99, 12)  # where a run is tried for straightness: off its ends, which may kink
FITS = 1e-8  # a misfit below this share of the imposed motion is round-off


class States(NamedTuple):
    """The `forces` [run and then link, state] of straight `runs` (member, start, end) and rigid `links`."""

    runs: list[tuple[int, float, float]]
    links: list[int]
    forces: Floats


NONE = States([], [], np.zeros((0, 0)))


def self_stress(
    members: Sequence[PlacedMember],
    points: Sequence[Sequence[float]],
    links: Sequence[Link],
    node: Callable[[Point], Point],
) -> States:
    """Return a basis of those forces."""
    runs, count = [], len(members[0].origin)
    pulls: list[tuple[Point, Point | None, Floats]] = []
    for index, member in enumerate(members):
        for start, end in pairwise(points[index]):
            tangent = np.array(member.tangent(start + (end - start) * INSIDE))
            if np.ptp(tangent, axis=1).max() < RANK:
                runs.append((index, start, end))
                pulls.append((Point(index, start), Point(index, end), tangent[:, 0]))
    if not runs:
        return NONE
    held = [k for k, link in enumerate(links) if link.fixed and not turns(link.direction)]
    pulls += [(links[k].a, links[k].b, np.array(links[k].direction[:count])) for k in held]
    ends = {node(point) for a, b, _ in pulls for point in (a, b) if point is not None}
    nodes = {own: row for row, own in enumerate(sorted(ends))}
    balance = np.zeros((len(nodes), count, len(pulls)))
    for column, (a, b, direction) in enumerate(pulls):
        balance[nodes[node(a)], :, column] += direction
        if b is not None:
            balance[nodes[node(b)], :, column] -= direction
    return States(runs, held, null_space(balance.reshape(-1, len(pulls))))


def null_space(matrix: Floats) -> Floats:
    """Return the columns that a matrix of entries near 1 takes to zero."""
    _, values, right = np.linalg.svd(matrix, full_matrices=len(matrix) < matrix.shape[1])
    return right[np.count_nonzero(values > RANK) :].T


def check_unlocked(
    states: States, members: Sequence[PlacedMember], actions: Sequence[Action], problems: Problems
) -> None:
    """Refuse each action that does work on such a force, which would then be infinite."""
    for action in actions if states.forces.size else ():
        for gaps, strains in ((action.gaps, action.strains), (action.shakes, ())):
            misfit = np.zeros(len(states.forces))
            for link, gap in gaps:
                misfit[[len(states.runs) + k for k, own in enumerate(states.links) if own == link]] += gap
            for strain in strains:
                member = members[strain.member]
                for row, (index, start, end) in enumerate(states.runs):
                    if index == strain.member and strain.start <= start and end <= strain.end:
                        misfit[row] -= _stretch(member, strain.intensity, start, end)
            work = misfit @ states.forces
            if np.abs(work).max() > FITS * np.abs(misfit).max():
                name = members[states.runs[np.abs(states.forces[: len(states.runs)] @ work).argmax()][0]].name
                why = f"would stretch {show(name)}, with an infinite force, as theory.extensible is false"
                problems.add(action.key, f"{why}. Remove that key.")


def _stretch(
    member: PlacedMember, strain: Callable[[PlacedMember, Floats], Floats], start: float, end: float
) -> float:
    def rate(p: Floats) -> Floats:
        return (strain(member, p)[: len(member.origin)] * member.tangent(p)).sum(axis=0) * member.curve.speed(
            p
        )

    edges = np.linspace(start, end, len(INSIDE))
    return float(integrals(rate, edges[:-1], edges[1:]).sum())
