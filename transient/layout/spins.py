"""Bars between balls, which could spin about their own axis. Each is held against that, at its start."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.geometry.attitudes import cross
from transient.geometry.axis import PlacedAxis
from transient.layout.actions import Action, unit_push
from transient.layout.groups import Groups
from transient.layout.links import Link, Ties
from transient.layout.placed import PlacedMember
from transient.layout.vectors import Vector, turns, vector
from transient.model import Theory
from transient.model.directions import SPACE
from transient.model.places import Point
from transient.schema.nesting import sound
from transient.schema.problems import Problems, show

SQUARE = 1e-9  # a smaller cosine, or sine, is round-off


class Spin(NamedTuple):
    """The `members` of one straight bar, and the link that holds it."""

    members: tuple[int, ...]
    hold: Link


def massless_spins(
    members: Sequence[PlacedAxis], theory: Theory, masses: Iterable[tuple[Point, Vector]]
) -> set[int]:
    """Return the straight members with no inertia about their own axis, given the point masses' inertias."""
    if not (members and members[0].spatial and sound(theory)) or theory.torsional_inertia:
        return set()
    return {
        k
        for k, own in enumerate(members)
        if isinstance(own, PlacedMember) and own.straight and not own.along.given["added_inertia"]
    } - {
        point.member
        for point, inertia in masses
        if np.dot(np.abs(vector("rotation_t", members[point.member], 0.0)) > SQUARE, inertia)
    }


def free_spins(
    members: Sequence[PlacedAxis], ties: Ties, devices: Sequence[Link], massless: set[int]
) -> list[Spin]:
    """Return the straight bars that are tied at two places or more, by nothing that resists their twist.

    With fewer ties the spin is a rigid-body mode, unless it is `massless`.
    """
    if not (members and members[0].spatial):
        return []
    axes, bars = np.array([member.tangent(0.0) for member in members]), Groups[int]()
    for k, points in enumerate(ties.locator.points()):
        for p in points:
            bars.merge(k, ties.nodes.find(Point(k, p)).member)
    held, tied = set[int](), list[Point]()
    for link in (*ties.links, *devices):
        ends = [end for end in (link.a, link.b) if end is not None]
        if not turns(link.direction):
            tied += ends
            continue
        twisted = [end.member for end in ends if abs(axes[end.member] @ link.direction[SPACE.turns]) > SQUARE]
        if len(twisted) == 2 and _in_line(axes[twisted]):
            bars.merge(*twisted)
        else:
            held.update(twisted)
    groups, places = dict[int, list[int]](), dict[int, set[Point]]()
    for k in range(len(members)):
        groups.setdefault(bars.find(k), []).append(k)
    for point in tied:
        places.setdefault(bars.find(point.member), set()).add(ties.places.find(point))
    return [
        Spin(
            tuple(own),
            Link(Point(own[0], 0.0), None, vector("rotation_t", members[own[0]], 0.0), True, 0.0, 0.0),
        )
        for bar, own in groups.items()
        if (len(places.get(bar, ())) > 1 or massless.issuperset(own)) and held.isdisjoint(own)
        if all(members[k].straight for k in own) and _in_line(axes[own])
    ]


def _in_line(axes: Floats) -> bool:
    return bool(np.abs(cross(axes.T, axes[0])).max() <= SQUARE)


def check_undriven(
    spins: Sequence[Spin], members: Sequence[PlacedAxis], actions: Iterable[Action], problems: Problems
) -> None:
    """Refuse each load that twists such a bar, since nothing real would resist it."""
    axes = {k: np.array(spin.hold.direction) for spin in spins for k in spin.members}
    for action in actions if spins else ():
        loads = [(point.member, np.array(size)) for point, size in action.forces]
        for own in action.spreads:
            loads += (
                [(own.member, axes[own.member])]
                if own.member in axes and "rotation_t" in dict(own.sizes)
                else []
            )
        if action.moving and action.moving.offset:
            along = [k for k, _ in action.moving.path if k in axes]
            loads += [(k, unit_push(members[k], np.array(0.5), action.moving.offset)) for k in along]
        for k, size in loads:
            if k in axes and abs(axes[k] @ size) > SQUARE * np.abs(size[SPACE.turns]).max():
                problems.add(
                    action.key,
                    f"twists {show(members[k].name)}, which can spin freely about its axis. Hold rotation_t "
                    'at one of its ends, as type = "fork" does.',
                )
                break
