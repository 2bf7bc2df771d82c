"""What becomes of the nodes of lost members, and of the links there.

A node that another member shares lives on. One that only lost members reach hands what is attached to it to
its heir, the neighbour to which it is held in most directions. Its other links go with the members.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.layout.groups import Groups
from transient.layout.layout import Layout
from transient.layout.links import Link
from transient.layout.vectors import Vector
from transient.model.places import Point
from transient.schema.problems import Refusal, show

SQUARE = 1e-9  # a smaller share of a unit direction is round-off


class Way(NamedTuple):
    """Where the `share` [freedom, freedom] of a force on a node arrives: at a point, or else in the ground.

    It `stays` unless it passes through a link that goes with the lost members.
    """

    to: Point | None
    share: Floats
    stays: bool


class Severed:
    """A layout's nodes without the `lost` members, each of which has the key of its load.

    `links` are the supports and joints that remain, by their former index.
    """

    def __init__(self, layout: Layout, lost: Mapping[int, str]) -> None:
        self.layout, self.lost, self._whole = layout, lost, np.eye(len(layout.space.freedoms))
        self.points = [Point(k, p) for k, own in enumerate(layout.assembly.locator.points()) for p in own]
        self._living = {layout.node(own): own for own in reversed(self.points) if own.member not in lost}
        self._ways: dict[Point, list[Way]] = {}
        self.links = {
            k: link._replace(a=self._stand_in(link.a), b=link.b and self._stand_in(link.b))
            for k, link in enumerate(layout.assembly.ties.links)
        }
        ends = {end for link in self.links.values() for end in (link.a, link.b) if end is not None}
        for node in sorted(end for end in ends if end.member in lost):
            self._dissolve(node)

    def _stand_in(self, point: Point) -> Point:
        """Return a point itself, or a living one of its node, or else the node."""
        if point.member not in self.lost:
            return point
        return self._living.get(node := self.layout.node(point), node)

    def _dissolve(self, node: Point) -> None:
        def beyond(link: Link) -> Point | None:
            other = link.b if link.a == node else link.a
            return other and self._living.get(self.layout.node(other), other)

        own = {k: (beyond(link), link) for k, link in self.links.items() if node in (link.a, link.b)}
        held: dict[Point, list[Vector]] = {}
        for other, link in own.values():
            if other is not None and link.fixed:
                held.setdefault(other, []).append(link.direction)
        heir = max(held, key=lambda other: (len(held[other]), other.member not in self.lost), default=None)
        share = 0 * self._whole if heir is None else np.linalg.pinv(held[heir]) @ held[heir]
        others, aslant = set[Point | None](), False
        for k, (other, link) in own.items():
            along = share @ link.direction
            if heir is not None and other != heir and np.abs(along - link.direction).max() < SQUARE:
                self.links[k] = link._replace(a=heir) if link.a == node else link._replace(b=heir)
                continue
            del self.links[k]
            if np.abs(along - link.direction).max() >= SQUARE:
                others.add(other)
                aslant |= other != heir and np.abs(along).max() >= SQUARE
        if len(others) > 1 or aslant:
            raise self.refusal(
                node,
                "through which other parts are joined by springs or in different directions",
                "Put those supports and joints on a member that stays.",
            )
        self._ways[node] = [Way(heir, share, True)] * (heir is not None)
        self._ways[node] += [Way(other, self._whole - share, False) for other in others]

    def refusal(self, point: Point, why: str, fix: str) -> Refusal:
        """Return the refusal of a loss, for what is at a point of the member."""
        member = self.layout.members[point.member]
        place = show(f"{member.name}:{float(member.xi(point.p)):.6g}")
        return Refusal(f"takes away {place}, {why}. {fix}", f"{self.lost[point.member]}.remove")

    def ways(self, point: Point) -> list[Way]:
        """Return where a force on a point goes. Nothing carries it from a loose end."""
        if (point := self._stand_in(point)).member not in self.lost:
            return [Way(point, self._whole, True)]
        return [
            Way(then.to, then.share @ first.share, first.stays and then.stays)
            for first in self._ways.get(point, ())
            for then in (self.ways(first.to) if first.to else [first._replace(share=self._whole)])
        ]

    def heir(self, point: Point, *directions: Vector) -> Point | None:
        """Return the living point that moves as this one did, in all of some directions."""
        for to, share, stays in self.ways(point):
            if stays and np.abs(directions @ share.T - np.array(directions)).max() < SQUARE:
                return to
        return None

    def without_lost(self, groups: Groups[Point]) -> Groups[Point]:
        """Return groups of points in which those of the lost members stand alone."""
        found, firsts = Groups[Point](), dict[Point, Point]()
        for point in self.points:
            if point.member not in self.lost:
                found.merge(point, firsts.setdefault(groups.find(point), point))
        return found
