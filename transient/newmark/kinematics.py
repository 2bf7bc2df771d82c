"""What the supports and joints leave free, and what they hold twice. Neither depends on the mesh."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from solvers.arrays import Floats
from transient.case import Case
from transient.layout import Point
from transient.layout.groups import Groups
from transient.layout.locking import NONE, RANK, null_space, self_stress
from transient.newmark.sections import rigid_motion


class SelfStress(NamedTuple):
    """Axial forces [run, state] that straight runs (member, start, end) can carry with no load.

    An inextensible run does not determine its share of them, so they are fixed by the limit EA -> infinity.
    Where one state spans members of different laws the shares change with time. `forces` is then empty, and
    the `stiff_members` stand for the limit with a very large EA. So they do under an imposed stretch.
    """

    runs: list[tuple[int, float, float]]
    forces: Floats
    stiff_members: frozenset[int] = frozenset()


def self_stresses(case: Case) -> SelfStress:
    """Find the states of axial self-stress, each on as few runs as will do."""
    layout = case.layout
    runs, _, forces = (
        self_stress(layout.members, layout.points, layout.links, layout.node)
        if not case.theory.extensible
        else NONE
    )
    actions = () if case.theory.extensible else (*layout.loads, *layout.preloads)
    strained = {own.member for action in actions for own in action.strains if "ut" in dict(own.sizes)}
    forces = forces[: len(runs)]
    if forces.size:
        leading = qr(forces.T, mode="r", pivoting=True)[1][: forces.shape[1]]
        forces = forces @ np.linalg.pinv(forces[leading])
        forces[np.abs(forces) < RANK] = 0
    states = [{runs[run][0] for run in np.flatnonzero(state)} for state in forces.T]
    if strained or any(len({layout.members[member].law for member in members}) > 1 for members in states):
        return SelfStress([], np.zeros((0, 0)), frozenset(strained).union(*states))
    return SelfStress(runs, forces)


def loose_part(case: Case) -> str | None:
    """Name a part that can move without straining anything, if there is one."""
    layout, joined = case.layout, Groups[Point]()
    for member, points in enumerate(layout.points):
        for p in points:
            joined.merge(Point(member, 0.0), Point(layout.node(Point(member, p)).member, 0.0))
    leaders = [joined.find(Point(member, 0.0)).member for member in range(len(layout.members))]
    bodies, body = np.unique(leaders, return_inverse=True)
    links = layout.restraints
    size = sum(member.length for member in layout.members)
    holds = np.zeros((len(links) + 1, len(bodies), len(case.space.freedoms)))
    for row, link in enumerate(links):
        place = np.ravel(layout.members[link.a.member].position(np.array([link.a.p])))
        hold = link.direction @ rigid_motion(*(place - layout.members[0].origin) / size)
        holds[row, body[link.a.member]] += hold
        if link.b is not None:
            holds[row, body[link.b.member]] -= hold
    free = null_space(holds.reshape(len(holds), -1))
    if free.size:
        return f'member "{layout.members[bodies[np.abs(free[:, 0]).argmax() // holds.shape[-1]]].name}"'
    return next((f'absorber "{each.name}"' for each in layout.absorbers if each.spring == 0), None)
