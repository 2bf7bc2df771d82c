"""What space adds: bars whose spin is held, structures that can tip over, and open sections that twist."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from transient.analyses.cautions.remark import Remark
from transient.case import Case
from transient.laplace.frame.axial import axial_force
from transient.laplace.frame.kinematics import TIPPING, describe, free_motions
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.structure import Structure
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.transfer import transfer
from transient.layout import Action, Channel, Point
from transient.layout.actions import Force, unit_push
from transient.model import ISection
from transient.model.directions import SPACE
from transient.results.kinds import Shape
from transient.text import some

TWISTS = 1e-3  # of the largest rotation: a member that twists through less would gain nothing by warping
RTOL = 1e-4  # of the solve that looks for that, and so well below it
LOOKS = (0.13, 0.38, 0.62, 0.87)  # along a member, away from where symmetry puts zeros
MOST_PUSHED = 16  # members of a moving load's path


def held_spins(case: Case) -> Iterator[Remark]:
    """Yield a note on the bars that nothing but the program keeps from spinning."""
    if names := [case.layout.members[spin.members[0]].name for spin in case.layout.spins]:
        yield Remark(
            f"Nothing stops {some(names)} from spinning about its own axis, so that spin is held at its "
            'start. To hold it yourself, fix rotation_t at an end, as type = "fork" does.',
            warns=False,
        )


def tipping(case: Case) -> Iterator[Remark]:
    """Yield a warning if a supported structure in space is a mechanism, as an arch on two pins is."""
    if case.space is SPACE and case.supports:
        structure = Structure(case, "long-term")
        if motions := free_motions(structure):
            yield Remark(
                f"support leaves the structure free to move or tip over: {describe(structure, motions[0])}. "
                f"Unless that is meant, fix more directions{TIPPING}."
            )


def open_members(case: Case) -> list[int]:
    """Return the members whose warping would matter."""
    members = case.layout.members if case.space is SPACE else ()
    return [k for k, member in enumerate(members) if isinstance(member.section, ISection)]


def under_loads(case: Case) -> Iterator[Remark]:
    """Yield a warning if any load or preload twists an `i` section, near the lowest frequency."""
    layout, opened = case.layout, open_members(case)
    actions = [part for own in (*layout.loads, *layout.preloads) for part in _standing(case, own)]
    if not (opened and actions):
        return
    listed = [Channel("T", "T", Point(k, p), False) for k in opened for p in LOOKS]
    marks = [Channel("push", "uy", force.point, False) for own in actions for force in own.forces]
    listed += [Channel("turn", "rotation_t", Point(opened[0], 0.0), False), *marks]
    structure = Structure(case, "long-term", listed)
    s = np.array([structure.frequency_of(1) * (0.3 + 0.2j)])
    patterns = [Pattern.of([own]) for own in actions]
    found = transfer(Channels(structure), patterns, axial_force(structure)[0], s, RTOL)
    count = len(opened) * len(LOOKS)
    torques = np.abs(found.value[:count, :, 0]).reshape(len(opened), len(LOOKS), -1)
    twisted = []
    for k, torque in zip(opened, torques, strict=True):
        member = layout.members[k]
        lateral = member.sample(LOOKS).lateral
        assert lateral is not None
        angle = member.length * (torque / (member.G * lateral.torsion[:, None])).mean(axis=0)
        twisted += [member.name] * bool((angle > TWISTS * found.kind[count, :, 0]).any())
    yield from _unwarped(
        twisted, "under the loads", "its twist is too large, and its flanges' stress too low"
    )


def _standing(case: Case, action: Action) -> list[Action]:
    """Return a load, or what stands for one that moves or has only a design spectrum."""
    if action.design is not None:
        return [Action(action.key, ground=action.design.freedom, body=action.design.body)]
    if (moving := action.moving) is None:
        return [action]
    path, members = moving.path[:: math.ceil(len(moving.path) / MOST_PUSHED)], case.layout.members
    forces = (
        Force(Point(k, LOOKS[1]), tuple(unit_push(members[k], np.array(LOOKS[1]), moving.offset).tolist()))
        for k, _ in path
    )
    return [Action(action.key, forces=tuple(forces))]


def in_shapes(case: Case, shapes: Sequence[Shape], what: str) -> Iterator[Remark]:
    """Yield a warning if an `i` section twists in the shapes of modes or of buckling."""
    members, twisted, numbers = case.layout.members, dict[str, None](), []
    length = max(member.length for member in members)
    for number, shape in enumerate(shapes, 1):
        motions = [np.array([shape[member.name][name] for name in SPACE.freedoms]) for member in members]
        largest = max(
            max(abs(own[SPACE.shifts]).max() / length, abs(own[SPACE.turns]).max()) for own in motions
        )
        for k in open_members(case):
            xi = shape[members[k].name]["xi"]
            tangents = members[k].tangent(members[k].parameter((xi[1:] + xi[:-1]) / 2))
            if np.abs((np.diff(motions[k][SPACE.turns]) * tangents).sum(axis=0)).sum() > TWISTS * largest:
                twisted[members[k].name] = None
                numbers.append(str(number))
    where = f"in {what} {some(dict.fromkeys(numbers), 6)}"
    yield from _unwarped(list(twisted), where, "those values are too low")


def _unwarped(names: list[str], where: str, effect: str) -> Iterator[Remark]:
    if names:
        yield Remark(
            f"The i section of {some(names)} twists {where}, but there is no warping in the theory, so "
            f'{effect}. To allow for it, give shape = "general" with a larger torsion.'
        )
