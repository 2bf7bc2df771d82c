"""How points are tied to each other and to the ground: rigid joins, and one link for each other direction."""

import math
from typing import NamedTuple

from transient.geometry.attitudes import Z, about
from transient.layout.groups import Groups
from transient.layout.locating import Locator
from transient.layout.placing import Join
from transient.layout.vectors import Vector, vector
from transient.model import Joint
from transient.model.directions import DIRECTIONS, Space
from transient.model.places import Point
from transient.model.restraint import Restraint
from transient.model.tables import Tables
from transient.schema.keys import BAD
from transient.schema.nesting import each
from transient.schema.problems import AlreadyReported, Problems, Refusal, show

GAP = 1e-6  # the widest gap in a joint, over the length of the longer member
_IMPLIED = 1e-9  # what is left of a unit direction that others imply: round-off

Row = dict[tuple[Point, int], float]


class Link(NamedTuple):
    """One held, sprung or damped direction between two points, or a point and the ground."""

    a: Point
    b: Point | None
    direction: Vector
    fixed: bool
    spring: float
    dashpot: float


class Ties:
    """The joins, joints and supports of a structure.

    `nodes` groups the points that move as one, and `places` those joined in any way at all.
    It is `complete` unless a member, a support or a joint was refused.
    """

    def __init__(self, case: Tables, locator: Locator, joins: list[Join], problems: Problems) -> None:
        self.locator = locator
        joints = each("joint", case.joints, problems, lambda joint, path: (path, joint, *self._ends(joint)))
        named = {frozenset((a, b)) for _, _, a, b in joints}
        self.nodes: Groups[Point] = Groups()
        for a, b in joins:
            if frozenset((a, b)) not in named:
                self.nodes.merge(a, b)
        for _, joint, a, b in joints:
            if _rigid(joint, locator.space):
                self.nodes.merge(a, b)
        self.places = Groups(self.nodes.parents)
        for _, _, a, b in joints:
            self.places.merge(a, b)

        supports = each("support", case.supports, problems, lambda s, _: (s, locator.find(s.at)))
        self.supported = {self.places.find(locator.attach(point)) for _, point in supports}
        lists = (case.joints, joints), (case.supports, supports), (case.members, locator.members)
        self.complete = all(given is not BAD and len(given) == len(found) for given, found in lists)
        self._angles = {self.places.find(point): s.angle for s, point in supports if not s.broken and s.angle}
        links = [link for s, point in supports if not s.broken for link in self._links(s, point, None)]
        for path, joint, a, b in joints:
            if _rigid(joint, locator.space):
                continue
            if self.nodes.find(a) == self.nodes.find(b):
                problems.add(
                    f"{path}.between",
                    f"is {show(joint.between)}, which are rigidly joined by way of other places, so the "
                    "joint would do nothing. A joint replaces a `from` or `to` only if it names the same "
                    "two places.",
                )
            links += self._links(joint, a, b)
        self.links = self._independent(links)
        self.devices: dict[int, Link] = {}  # the links of those that are tied to the ground, by their index
        self.reactions: dict[Point, list[int]] = {}
        for index, link in enumerate(self.links):
            if link.b is None:
                self.reactions.setdefault(self.places.find(link.a), []).append(index)

    def _ends(self, joint: Joint) -> Join:
        if joint.between is BAD or len(joint.between) < 2:
            raise AlreadyReported
        a, b = (self.locator.find(place, f"between.{i}") for i, place in enumerate(joint.between))
        if a == b:
            fix = "For a hinge within a member, split it in two."
            raise Refusal(f"is {show(joint.between)}, one place twice. {fix}", "between")
        first, second = self.locator.members[a.member], self.locator.members[b.member]
        here, there = first.position(a.p), second.position(b.p)
        gap = math.dist(here, there)
        if gap > GAP * max(first.length, second.length):
            places = " and ".join(f"({', '.join(f'{c:.9g}' for c in place)})" for place in (here, there))
            why = f"which must coincide, but are {gap:.4g} apart: at {places}"
            raise Refusal(f"is {show(joint.between)}, {why}. Move one of them.", "between")
        if joint.broken:
            raise AlreadyReported
        return self.locator.attach(a), self.locator.attach(b)

    def direction(self, name: str, point: Point, angle: float | None = None) -> Vector:
        """Return a direction at a support. Its ux and uy turn by an `angle`, or else by that of the place."""
        way = vector(name, self.locator.members[point.member], point.p)
        angle = self._angles.get(self.places.find(point)) if angle is None else angle
        if not angle or name not in ("ux", "uy"):
            return way
        x, y = about(Z, math.radians(math.remainder(angle, 360)))[:2, int(name == "uy")].tolist()
        return x, y, *way[2:]

    def _links(self, restraint: Restraint, a: Point, b: Point | None) -> list[Link]:
        angle = getattr(restraint, "angle", None) or 0.0
        links = [
            Link(a, b, self.direction(name, a, angle), True, 0.0, 0.0)
            for name in restraint.held(self.locator.space)
        ]
        if restraint.springs is not None or restraint.dashpots is not None:
            for name in DIRECTIONS:
                spring = getattr(restraint.springs, name, None) or 0.0
                dashpot = getattr(restraint.dashpots, name, None) or 0.0
                if spring or dashpot:
                    links.append(Link(a, b, self.direction(name, a, angle), False, spring, dashpot))
        return links

    def _independent(self, links: list[Link]) -> tuple[Link, ...]:
        """Drop each held direction that those before it imply, by sparse Gaussian elimination."""
        axial = (link for link in links if link.direction in self.locator.space.axes.values())
        axes = {(self.places.find(link.a), link.direction) for link in axial}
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
                if max(map(abs, row.values()), default=0.0) < _IMPLIED:
                    continue
                column = max(row, key=lambda column: (abs(row[column]), column))
                pivot = row.pop(column)
                pivots[column] = len(pivots), {other: value / pivot for other, value in row.items()}
            kept.append(link)
        return tuple(kept)


def _rigid(joint: Joint, space: Space) -> bool:
    held = {DIRECTIONS[name] for name in joint.held(space)}
    return any(held.issuperset(DIRECTIONS[name] for name in names) for names in (space.freedoms, space.own))
