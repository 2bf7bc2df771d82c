"""How points are tied to each other and to the ground: rigid joins, and one link for each other direction."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from transient.layout.locating import Locator
from transient.layout.placing import Join
from transient.layout.vectors import AXES, Vector, vector
from transient.model.directions import DIRECTIONS
from transient.model.parts import Joint, Restraint, Support
from transient.model.places import Point
from transient.schema.keys import BAD
from transient.schema.problems import AlreadyReported, Problems, Refusal, show

GAP = 1e-6  # the widest gap in a joint, over the length of the longer member

Row = dict[tuple[Point, int], float]


class Link(NamedTuple):
    """One held, sprung or damped direction between two points, or a point and the ground."""

    a: Point
    b: Point | None
    direction: Vector
    fixed: bool
    spring: float
    dashpot: float


class Groups:
    """Points merged into groups, each known by its first point."""

    def __init__(self, parents: dict[Point, Point] | None = None) -> None:
        self.parents = dict(parents or {})

    def find(self, point: Point) -> Point:
        """Return the point that stands for the group."""
        root = point
        while root in self.parents:
            root = self.parents[root]
        while point != root:
            self.parents[point], point = root, self.parents[point]
        return root

    def merge(self, a: Point, b: Point) -> None:
        """Make one group of two."""
        a, b = self.find(a), self.find(b)
        if a != b:
            self.parents[max(a, b)] = min(a, b)


class Ties:
    """The joins, joints and supports of a structure.

    `nodes` groups the points that move as one, and `places` those joined in any way at all.
    """

    def __init__(
        self,
        locator: Locator,
        joins: list[Join],
        supports: Sequence[Support],
        joints: Sequence[Joint],
        problems: Problems,
    ) -> None:
        self.locator = locator
        self.complete = True  # false if a support or joint was refused
        located = []
        for index, joint in enumerate(joints):
            try:
                located.append((index, joint, *self._ends(joint)))
            except (Refusal, AlreadyReported) as refusal:
                problems.refuse(f"joint.{index}", refusal)
                self.complete = False
        named = {frozenset((a, b)) for _, _, a, b in located}
        self.nodes = Groups()
        for a, b in joins:
            if frozenset((a, b)) not in named:
                self.nodes.merge(a, b)
        for _, joint, a, b in located:
            if _rigid(joint):
                self.nodes.merge(a, b)
        self.places = Groups(self.nodes.parents)
        for _, _, a, b in located:
            self.places.merge(a, b)

        links = []
        self.supported = set()
        for index, support in enumerate(supports):
            try:
                if support.at is BAD:
                    raise AlreadyReported
                point = locator.attach(locator.find(support.at, "at"))
                self.supported.add(self.places.find(point))
                if not support.broken:
                    links += self._links(support, point, None)
            except (Refusal, AlreadyReported) as refusal:
                problems.refuse(f"support.{index}", refusal)
                self.complete = False
        for index, joint, a, b in located:
            if _rigid(joint):
                continue
            if self.nodes.find(a) == self.nodes.find(b):
                problems.add(
                    f"joint.{index}.between",
                    f"is {show(joint.between)}, which are rigidly joined by way of other places, so the "
                    "joint would do nothing. A joint replaces a `from` or `to` only if it names the same "
                    "two places.",
                )
            links += self._links(joint, a, b)
        self.links = self._independent(links)
        self.reactions: dict[Point, list[int]] = {}
        for index, link in enumerate(self.links):
            if link.b is None:
                self.reactions.setdefault(self.places.find(link.a), []).append(index)

    def _ends(self, joint: Joint) -> Join:
        if joint.between is BAD or len(joint.between) < 2:
            raise AlreadyReported
        a, b = (self.locator.find(place, f"between.{i}") for i, place in enumerate(joint.between))
        if a == b:
            raise Refusal(
                f"is {show(joint.between)}, one place twice. For a hinge within a member, split it in two.",
                "between",
            )
        first, second = self.locator.members[a.member], self.locator.members[b.member]
        here, there = first.position(a.p), second.position(b.p)
        gap = math.dist(here, there)
        if gap > GAP * max(first.length, second.length):
            raise Refusal(
                f"is {show(joint.between)}, which must coincide, but are {gap:.4g} apart: at "
                f"({here[0]:.9g}, {here[1]:.9g}) and ({there[0]:.9g}, {there[1]:.9g}). Move one of them.",
                "between",
            )
        if joint.broken:
            raise AlreadyReported
        return self.locator.attach(a), self.locator.attach(b)

    def _links(self, restraint: Restraint, a: Point, b: Point | None) -> list[Link]:
        member = self.locator.members[a.member]
        links = [Link(a, b, vector(name, member, a.p), True, 0.0, 0.0) for name in restraint.held]
        if restraint.springs is not None or restraint.dashpots is not None:
            for name in DIRECTIONS:
                spring = getattr(restraint.springs, name, None) or 0.0
                dashpot = getattr(restraint.dashpots, name, None) or 0.0
                if spring or dashpot:
                    links.append(Link(a, b, vector(name, member, a.p), False, spring, dashpot))
        return links

    def _independent(self, links: list[Link]) -> tuple[Link, ...]:
        """Drop each held direction that those before it imply, by sparse Gaussian elimination."""
        axes = {
            (self.places.find(link.a), link.direction) for link in links if link.direction in AXES.values()
        }
        if len(axes) == len(links):
            return tuple(links)  # no place has two links along one axis
        pivots: dict[tuple[Point, int], tuple[int, Row]] = {}
        kept = []
        for link in links:
            if link.fixed:
                row: Row = {}
                for point, sign in ((link.a, 1.0), (link.b, -1.0)):
                    if point is not None:
                        node = self.nodes.find(point)
                        row.update({(node, i): sign * c for i, c in enumerate(link.direction) if c})
                while known := [column for column in row if column in pivots]:
                    column = min(known, key=lambda column: pivots[column][0])
                    factor = row.pop(column)
                    for other, value in pivots[column][1].items():
                        row[other] = row.get(other, 0.0) - factor * value
                if max(map(abs, row.values()), default=0.0) < 1e-9:
                    continue
                column = max(row, key=lambda column: (abs(row[column]), column))
                pivot = row.pop(column)
                pivots[column] = len(pivots), {other: value / pivot for other, value in row.items()}
            kept.append(link)
        return tuple(kept)


def _rigid(joint: Joint) -> bool:
    held = set(joint.held)
    return "rotation" in held and ({"ux", "uy"} <= held or {"ut", "un"} <= held)
