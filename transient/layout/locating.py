"""Finding places on the members, so that places which differ by round-off are equal points."""

from bisect import bisect_left
from collections.abc import Sequence

from transient.geometry.axis import PlacedAxis
from transient.geometry.roots import SNAP
from transient.model.directions import Space
from transient.model.limits import MATCHES
from transient.model.places import Point, parse_place
from transient.schema.keys import BAD
from transient.schema.patterns import matching, unmatched
from transient.schema.problems import AlreadyReported, Refusal, listing, show, suggest


class Locator:
    """The members by name, and the points marked on each so far. `members` holds those that are placed."""

    def __init__(self, names: Sequence[str], space: Space) -> None:
        self.space = space
        self.members: dict[int, PlacedAxis] = {}
        self.indices = {name: i for i, name in reversed(list(enumerate(names))) if isinstance(name, str)}
        self.all_named = bool(names) and len(self.indices) == len(names)
        self.marks = [[0.0, 1.0] for _ in names]
        self.attached: dict[int, set[float]] = {}
        self.found: dict[str, tuple[int, float]] = {}  # by place, as each takes a search along its curve
        self._matched = 0

    def copy(self) -> "Locator":
        """Return a locator with these members and marks, whose further marks are its own."""
        other = object.__new__(Locator)
        other.__dict__.update(self.__dict__, found=self.found.copy())
        other.marks = [marks.copy() for marks in self.marks]
        other.attached = {member: points.copy() for member, points in self.attached.items()}
        return other

    def index(self, name: str, key: str, text: str | None = None) -> int:
        """Return the index of the placed member that `key` names, alone or within the place `text`."""
        index = self.indices.get(name)
        if index is None and self.all_named:
            advice = suggest(name, sorted(self.indices, key=self.indices.__getitem__), "members")
            raise Refusal(f"is {show(text or name)}, but there is no member {show(name)}. {advice}", key)
        if index not in self.members:
            raise AlreadyReported
        return index

    def named(self, pattern: str, key: str = "on") -> list[str]:
        """Return the names of the placed members that a name or a pattern stands for, in their order."""
        found = [pattern]
        if "*" in pattern and pattern not in self.indices:
            names = sorted(self.indices, key=self.indices.__getitem__)
            if not (found := matching(pattern, names)):
                why = f"is {show(pattern)}, which {unmatched(pattern, names, 'member')}"
                raise Refusal(why, key) if self.all_named else AlreadyReported
            self._matched += len(found)
            if self._matched > MATCHES:
                raise Refusal(f"takes the matches of all patterns past {MATCHES:,}. Narrow them.", key)
        for name in found:
            self.index(name, key)
        return found

    def find(self, place: str, key: str = "at", mark: bool = True) -> Point:
        """Return the point of a place. `key` is where the case holds it."""
        if place is BAD:
            raise AlreadyReported
        if place not in self.found:
            name, axis, number = parse_place(place)
            member = self.members[index := self.index(name, key, place)]
            xi = min(max(number, 0.0), 1.0)
            p = _crossing(member, axis, number, place, key) if axis else member.parameter(xi)
            self.found[place] = index, float(p)
        return self.snap(*self.found[place], mark)

    def snap(self, member: int, p: float, mark: bool = True) -> Point:
        """Return the marked point within SNAP of p. If there is none, p is marked."""
        marks = self.marks[member]
        i = min(bisect_left(marks, p - SNAP), len(marks) - 1)
        if abs(marks[i] - p) <= SNAP:
            return Point(member, marks[i])
        if mark:
            marks.insert(i, p)
        return Point(member, p)

    def attach(self, point: Point) -> Point:
        """Note that something acts at a point, and return it."""
        if 0.0 < point.p < 1.0:
            self.attached.setdefault(point.member, set()).add(point.p)
        return point

    def points(self) -> tuple[tuple[float, ...], ...]:
        """Return for each member the sorted p at which something is attached, with 0 and 1."""
        return tuple((0.0, *sorted(self.attached.get(i, ())), 1.0) for i in range(len(self.marks)))


def _crossing(member: PlacedAxis, axis: str, value: float, place: str, key: str) -> float:
    found = member.crossings(value, "xyz".index(axis))
    if len(found) == 1:
        return found[0]
    if not found:
        low, high = map(show, member.extent("xyz".index(axis)))
        why = f"which is off the member: its {axis} runs from {low} to {high}."
    elif member.straight or (
        member.spatial and found == [0.0, 1.0] and value == member.position(0.5)["xyz".index(axis)]
    ):
        where = f"has that {axis} all along" if member.spatial else "is vertical"
        why = f"but the member {where}. Give a fraction of its length instead."
    else:
        choices = listing([show(f"{member.name}:{float(member.xi(p)):.9g}") for p in found[:4]])
        why = f"but the member passes that {axis} {len(found)} times. Write {choices}."
    raise Refusal(f"is {show(place)}, {why}", key)
