"""What the supports and joints leave free, and what they hold twice. Neither depends on the mesh."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import qr

from transient.case import Case
from transient.layout import Point

Array = NDArray[np.float64]

RANK = 1e-11  # singular values below this are zero; the matrices hold directions and relative lengths


class SelfStress(NamedTuple):
    """Axial forces [run, state] that straight runs (member, start, end) can carry with no load.

    An inextensible run does not determine its share of them, so they are fixed by the limit EA -> infinity.
    Where one state spans members of different laws the shares change with time. `forces` is then empty, and
    the `stiff_members` stand for the limit with a very large EA.
    """

    runs: list[tuple[int, float, float]]
    forces: Array
    stiff_members: frozenset[int] = frozenset()


def self_stresses(case: Case) -> SelfStress:
    """Find the states of axial self-stress, each on as few runs as will do."""
    layout = case.layout
    runs = []
    pulls: list[tuple[Point, Point | None, Sequence[float]]] = []
    for index, member in enumerate(() if case.theory.extensible else layout.members):
        for start, end in itertools.pairwise(layout.points[index]):
            tangent = np.array(member.tangent(start + (end - start) * np.linspace(0.01, 0.99, 12)))
            if np.ptp(tangent, axis=1).max() < RANK:
                runs.append((index, start, end))
                pulls.append((Point(index, start), Point(index, end), tangent[:, 0].tolist()))
    if not runs:
        return SelfStress([], np.zeros((0, 0)))
    pulls += [
        (link.a, link.b, link.direction[:2])
        for link in layout.links
        if link.fixed and any(link.direction[:2])
    ]
    ends = {layout.node(point) for a, b, _ in pulls for point in (a, b) if point is not None}
    nodes = {node: row for row, node in enumerate(sorted(ends))}
    balance = np.zeros((len(nodes), 2, len(pulls)))
    for column, (a, b, direction) in enumerate(pulls):
        balance[nodes[layout.node(a)], :, column] += direction
        if b is not None:
            balance[nodes[layout.node(b)], :, column] -= direction
    forces = _null_space(balance.reshape(-1, len(pulls)))[: len(runs)]
    if forces.size:
        leading = qr(forces.T, mode="r", pivoting=True)[1][: forces.shape[1]]
        forces = forces @ np.linalg.pinv(forces[leading])
        forces[np.abs(forces) < RANK] = 0
    states = [{runs[run][0] for run in np.flatnonzero(state)} for state in forces.T]
    if any(len({layout.members[member].law for member in members}) > 1 for members in states):
        return SelfStress([], np.zeros((0, 0)), frozenset().union(*states))
    return SelfStress(runs, forces)


def loose_part(case: Case) -> str | None:
    """Name a part that can move without straining anything, if there is one."""
    layout = case.layout
    body = list(range(len(layout.members)))

    def root(member: int) -> int:
        while body[member] != member:
            body[member] = body[body[member]]
            member = body[member]
        return member

    for member, points in enumerate(layout.points):
        for p in points:
            body[root(member)] = root(layout.node(Point(member, p)).member)
    bodies = sorted({root(member) for member in range(len(body))})
    links = [link for link in layout.links if link.fixed or link.spring > 0]
    size = sum(member.length for member in layout.members)
    holds = np.zeros((len(links) + 1, len(bodies), 3))
    for row, link in enumerate(links):
        place = np.ravel(layout.members[link.a.member].position(np.array([link.a.p])))
        x, y = (place - layout.members[0].origin) / size
        cx, cy, turn = link.direction
        for point, sign in ((link.a, 1), (link.b, -1)):
            if point is not None:
                holds[row, bodies.index(root(point.member))] += sign * np.array(
                    [cx, cy, turn + x * cy - y * cx]
                )
    free = _null_space(holds.reshape(len(holds), -1))
    if free.size:
        return f'member "{layout.members[bodies[np.abs(free[:, 0]).argmax() // 3]].name}"'
    return next((f'absorber "{each.name}"' for each in layout.absorbers if each.spring == 0), None)


def _null_space(matrix: Array) -> Array:
    _, values, right = np.linalg.svd(matrix, full_matrices=len(matrix) < matrix.shape[1])
    return right[np.count_nonzero(values > RANK) :].T
