"""The loss of members, as a load on the structure that remains.

Under the preloads and the forces that the lost members exerted, that structure is exactly in the intact
state. The load is minus those forces.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import partial

import numpy as np

from solvers.arrays import Floats
from transient.case import Case
from transient.laplace.frame.kinematics import describe, free_motions, require_stable
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.settling import Rest, preloaded, require_held
from transient.laplace.frame.structure import Structure
from transient.laplace.memo import Memo
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.excitation import STATIC_RTOL
from transient.laplace.transform.transfer import static_values
from transient.layout import Action, Channel, Layout, Point
from transient.layout.actions import Force
from transient.layout.damaged import damaged, moved_mass
from transient.layout.severing import Severed
from transient.model.quantities import What, named
from transient.schema.problems import Refusal

BEFORE = 1e-10  # of a member: how far before an attachment the force on its other side is taken


def after_losses(case: Case) -> Layout:
    """Return the layout of what remains, in which the loads that remove are forces."""
    intact = case.layout
    try:
        severed = Severed(intact, {k: own.key for own in intact.loads for k in own.removes})
        layout = damaged(severed)
    except Refusal as refusal:
        raise case.error(refusal.key, refusal.message) from None
    whole = Structure(case, "long-term")
    _require_standing(whole, Structure(case.laid_out(layout), "long-term"))
    if not intact.preloads:
        layout.loads = tuple(own._replace(removes=()) for own in layout.loads)
        return layout
    carried = Carried(whole, severed)
    layout.preloads = tuple(
        carried.added(own, severed.lost, factors, frozen=True)
        for own, factors in zip(layout.preloads, np.eye(len(layout.preloads)), strict=True)
    )
    every = -np.ones(len(layout.preloads))
    layout.loads = tuple(
        carried.added(own._replace(removes=()), own.removes, every) if own.removes else own
        for own in layout.loads
    )
    return layout


def _require_standing(whole: Structure, rest: Structure) -> None:
    if len(motions := free_motions(rest)) > len(free_motions(whole)):
        raise whole.case.error(
            f"{next(iter(rest.layout.lost.values()))}.remove",
            f"leaves a mechanism:{rest.layout.without}, {describe(rest, motions[0])}. The structure would "
            "collapse. Give the load another path, or remove another member.",
        )


class Carried:
    """What the lost members carry under each preload, in the intact structure."""

    def __init__(self, whole: Structure, severed: Severed) -> None:
        self._case, self._severed, self._memo = whole.case, severed, Memo(most=8)
        layout = whole.layout
        require_held(whole)
        require_stable(whole, "static state under the preload")
        self._actions: list[list[Action]] = [[own] for own in layout.preloads]
        self._actions[0] += preloaded(whole).since(Rest.unloaded(layout.devices))
        # By lost member, and by the point that it acts on or the place of a support: [preload, freedom].
        self._exerted: dict[tuple[int, Point], Floats] = {}
        self._grounded: dict[tuple[int, Point], Floats] = {}
        for point, force, attached in self._sources():
            for to, share, stays in severed.ways(point):
                if not (stays and attached):
                    sums, key = (
                        self._exerted if to else self._grounded,
                        (point.member, to or self._place(point)),
                    )
                    sums[key] = sums.get(key, 0.0) + force @ share.T

    def _place(self, point: Point) -> Point:
        return self._case.layout.assembly.ties.places.find(point)

    def _solved(self, listed: tuple[Channel, ...]) -> tuple[Floats, Channels]:
        """Return some channels' values [channel, preload]."""
        channels = Channels(Structure(self._case, "long-term", listed))
        patterns = [Pattern.of(own) for own in self._actions]
        return static_values(channels, patterns, None, STATIC_RTOL).value.real, channels

    def _sources(self) -> Iterator[tuple[Point, Floats, bool]]:
        """Yield each force [preload, freedom] on a lost member's node, and whether it is a load there."""
        severed, layout = self._severed, self._case.layout
        points = [own for own in severed.points if own.member in severed.lost and severed.ways(own)]
        faces = [(own, own, 1.0 if own.p < 1 else -1.0) for own in points]
        faces += [(own, own._replace(p=own.p - BEFORE), -1.0) for own in points if BEFORE < own.p < 1]
        names = named(What.FORCE, space=layout.space)
        values, channels = self._solved(
            tuple(Channel(q, q, at, at.p == 1) for _, at, _ in faces for q in names)
        )
        parts = values[:, :, None] * np.array([own.way for own in channels.sections])[:, None]
        forces = parts.reshape(len(faces), len(names), *parts.shape[1:]).sum(axis=1)
        yield from (
            (point, sign * force, False) for (point, _, sign), force in zip(faces, forces, strict=True)
        )
        bodies = np.array([own.body for own in layout.preloads])
        for mass in layout.masses:
            if moved_mass(severed, mass) is None:
                yield mass.point, mass.mass * bodies, False
        for own, action in zip(np.eye(len(bodies)), layout.preloads, strict=True):
            yield from ((point, np.outer(own, size), True) for point, size in action.forces)

    def added(
        self, action: Action, members: Collection[int], factors: Floats, frozen: bool = False
    ) -> Action:
        """Return an action with what some members carry, under the preloads times their `factors`.

        With it go the members' own channels. Their motions count too if they are `frozen`.
        """
        forces = (
            Force(point, tuple((factors @ force).tolist()))
            for (k, point), force in self._exerted.items()
            if k in members
        )
        direct = partial(self._values, members, factors, frozen)
        return action._replace(forces=(*action.forces, *forces), direct=(direct,))

    def _values(
        self, members: Collection[int], factors: Floats, frozen: bool, listed: Sequence[Channel]
    ) -> Floats:
        found, space = np.zeros(len(listed)), self._case.space
        whats = (What.FORCE, What.STRESS, *[What.MOTION] * frozen)
        rows = [k for k, own in enumerate(listed) if own.point.member in members and own.nature.what in whats]
        if key := tuple(listed[k] for k in rows):
            found[rows] = self._memo.get(key, lambda: self._solved(key)[0]) @ factors
        for (member, place), force in self._grounded.items():
            for k, own in enumerate(listed if member in members else ()):
                if own.nature.what is What.REACTION and self._place(own.point) == place:
                    found[k] -= factors @ force @ space.axes[own.nature.direction]
        return found
