"""Gaps of no width that a structure rests on, such as bearings that can lift off."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats
from transient.layout.devices import PlacedDevice
from transient.layout.groups import Groups
from transient.layout.links import Link, Ties
from transient.layout.placed import PlacedMember
from transient.model.directions import SPACE
from transient.model.places import Point

MOST_BODIES = 200  # with more, the rank would take seconds, and the structure is refused as unheld
IN_THE_PLANE = [0, 1, 5]  # the plane's freedoms among those of space


def with_bearings(
    devices: Sequence[PlacedDevice], members: Sequence[PlacedMember], ties: Ties
) -> tuple[PlacedDevice, ...]:
    """Return the devices. If gaps of no width hold the structure, their springs stand in for them."""
    shut = [own for own in devices if not own.sprung and own.law.depth(np.zeros(1), own.keys)[0] == 0]
    if not (shut and ties.complete):
        return tuple(devices)
    groups = Groups[int]()
    for k, points in enumerate(ties.locator.points()):
        for p in points:
            groups.merge(k, ties.nodes.find(Point(k, p)).member)
    bedded = {groups.find(k) for k, member in enumerate(members) if member.bed}  # taken as held
    bodies = sorted({groups.find(k) for k in range(len(members))} - bedded)
    if not 0 < len(bodies) <= MOST_BODIES:
        return tuple(devices)
    size = max(member.length for member in members)

    def row(link: Link) -> Floats:
        """Return how far the link stretches under each rigid motion of each body."""
        found, way = np.zeros((len(bodies), len(SPACE.freedoms))), np.zeros(len(SPACE.freedoms))
        way[slice(None) if len(link.direction) == len(way) else IN_THE_PLANE] = link.direction
        for end, sign in ((link.a, 1.0), (link.b, -1.0)):
            if end is not None and (body := groups.find(end.member)) not in bedded:
                arm = np.subtract(members[end.member].position(end.p), members[0].origin) / size
                turning = np.cross(np.pad(arm, (0, SPACE.dimensions - len(arm))), way[SPACE.shifts])
                found[bodies.index(body)] += sign * np.append(way[SPACE.shifts], way[SPACE.turns] + turning)
        return found.ravel()

    links = [link for link in ties.links if link.fixed or link.spring]
    held = [np.zeros(len(SPACE.freedoms) * len(bodies)), *map(row, links)]
    held += [row(own.stand_in) for own in devices if own.sprung]
    ranks = (
        np.linalg.matrix_rank(np.array(rows), 1e-9)
        for rows in (held, held + [row(own.stand_in) for own in shut])
    )
    needed = len(set(ranks)) > 1
    return tuple(own._replace(sprung=True) if needed and own in shut else own for own in devices)
