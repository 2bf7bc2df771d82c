"""Putting the members in their places, in whatever order the case lists them."""

import math
from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats
from transient.geometry.attitudes import X, Y, Z, about, along_chord
from transient.geometry.axis import PlacedAxis
from transient.geometry.curves import Curve
from transient.layout.locating import Locator
from transient.layout.placed import PlacedMember
from transient.model import Damping, Kelvin, Material, Member
from transient.model.directions import SPACE, Space
from transient.model.places import Anchor, Point, parse_place
from transient.schema.keys import BAD
from transient.schema.limits import SMALLEST
from transient.schema.nesting import entry_path, sound
from transient.schema.problems import AlreadyReported, Problems, Refusal, printable, show

_NO_LENGTH = 1e-13  # over the distance from the origin: the round-off of the coordinates

Join = tuple[Point, Point]


def place_members(
    members: Sequence[Member], material: Material | None, damping: Damping, space: Space, problems: Problems
) -> tuple[Locator, list[Join]]:
    """Return the placed members, and the pairs of points that `from` and `to` join."""
    locator = Locator([member.name for member in members], space)
    joins: list[Join] = []
    rayleigh = sound(damping) and damping.ratio is not None
    modal = sound(damping) and damping.modal is not None
    for index in _order(members, locator, problems):
        member = members[index]
        path = entry_path("member", index, member.name)
        own = material if member.material is None else member.material
        if own is None:
            problems.add("material", "is missing. Add [material], with E, nu and density.")
        elif (rayleigh or modal) and sound(own) and own.viscoelastic is not None:
            which = "material" if member.material is None else f"{path}.material"
            message = f"excludes {which}.viscoelastic, which damps too. Remove one of them."
            problems.add("damping.ratio" if rayleigh else "damping.modal", message)
        try:
            locator.members[index] = axis = _place(index, member, locator, joins)
            if sound(member) and own is not None and sound(own):
                law = Kelvin._relative(g=damping.factors[1]).over(1.0) if rayleigh else own.law
                locator.members[index] = placed = PlacedMember(axis, member, own, law, problems.source)
                locator.marks[index] = list(placed.breaks)
        except (Refusal, AlreadyReported) as refusal:
            problems.refuse(path, refusal)
    return locator, joins


def _order(members: Sequence[Member], locator: Locator, problems: Problems) -> list[int]:
    """Return the indices so that each member follows those it hangs on. Those in a cycle are left out."""
    needs = []
    users: list[list[int]] = [[] for _ in members]
    for index, member in enumerate(members):
        names = [parse_place(anchor)[0] for anchor in (member.from_, member.to) if isinstance(anchor, str)]
        needed = {locator.indices[name] for name in names if name in locator.indices}
        if member.from_ is None and index > 0:
            needed.add(index - 1)
        needs.append(needed)
        for other in needed:
            users[other].append(index)
    order = [index for index, needed in enumerate(needs) if not needed]
    for index in order:  # grows as members become ready
        for user in users[index]:
            needs[user].remove(index)
            if not needs[user]:
                order.append(user)
    if len(order) < len(members):
        walk: dict[int, int] = {}
        index = next(index for index, needed in enumerate(needs) if needed)
        while index not in walk:
            walk[index] = len(walk)
            index = min(needs[index])
        cycle = [*list(walk)[walk[index] :], index]
        chain = printable(" -> ".join(entry_path("", i, members[i].name)[1:] for i in cycle), 200)
        problems.add(
            entry_path("member", index, members[index].name),
            f"is placed from itself ({chain}; without `from`, a member starts at the end of the one before). "
            "Give one of them from = [x, y], and close the loop with a [[joint]].",
        )
    return order


def _place(index: int, member: Member, locator: Locator, joins: list[Join]) -> PlacedAxis:
    def anchor(value: Anchor | None, key: str, end: float) -> tuple[Point | None, tuple[float, ...]]:
        if isinstance(value, tuple):
            return None, (*value, 0.0)[: locator.space.dimensions]
        point = Point(index - 1, 1.0) if value is None else locator.find(value, key)
        if point.member not in locator.members:
            raise AlreadyReported
        joins.append((Point(index, end), locator.attach(point)))
        return point, tuple(map(float, locator.members[point.member].position(point.p)))

    source, origin = anchor((0.0, 0.0) if member.from_ is None and index == 0 else member.from_, "from", 0.0)
    end = None if member.to is None else anchor(member.to, "to", 1.0)[1]
    if end is not None and math.dist(origin, end) <= max(_NO_LENGTH * math.hypot(*end), SMALLEST):
        raise Refusal(
            f"is {show(member.to)}, where the member starts, so it has no length. Move one end.", "to"
        )
    turns = member.rotate, member.tilt, member.yaw, member.up
    if not sound(member.axis) or any(own is BAD for own in turns) or any(member._check_keys()):
        raise AlreadyReported
    level = getattr(member.axis, "plane", None) == "horizontal"
    if end is not None:
        curve, turn = member.axis.over(math.dist(origin, end)), _by_ends(member, origin, end)
    elif not isinstance(member.rotate, str):
        curve, turn = member.axis.curve, _by_angles(member, member.rotate or 0.0, locator.space)
    elif source is None:
        message = 'is "tangent", but the member starts from no other member. Give degrees instead.'
        raise Refusal(message, "rotate")
    else:
        curve = member.axis.curve
        turn = _going_on(member, curve, level, locator.members[source.member], source.p)
        return PlacedAxis(member.name, curve, origin, turn, level)
    slope, yaw = getattr(curve, "turn", 0.0), getattr(curve, "yaw", 0.0)
    if isinstance(turn, float):
        return PlacedAxis(member.name, curve, origin, turn + slope)
    turn = turn @ about(X, -math.pi / 2) if level else turn
    return PlacedAxis(member.name, curve, origin, turn @ about(Y, yaw) @ about(Z, slope), level)


def _radians(degrees: float | None) -> float:
    return math.radians(math.remainder(degrees or 0.0, 360))


def _by_angles(member: Member, rotate: float, space: Space) -> float | Floats:
    if space is not SPACE:
        return _radians(rotate)
    return about(Y, _radians(member.yaw)) @ about(Z, _radians(rotate)) @ about(X, _radians(member.tilt))


def _by_ends(member: Member, start: tuple[float, ...], end: tuple[float, ...]) -> float | Floats:
    if len(start) < SPACE.dimensions:
        return math.atan2(end[1] - start[1], end[0] - start[0])
    turn = along_chord(np.subtract(end, start), None if member.up is None else np.array(member.up))
    if turn is None:
        why = "which lies along the chord, or is zero, so it does not say how the section is turned"
        raise Refusal(f"is {show(member.up)}, {why}. Give a direction across the member.", "up")
    return turn


def _going_on(member: Member, curve: Curve, level: bool, source: PlacedAxis, p: float) -> float | Floats:
    """Return the turn that starts a curve with the triad of another, before `tilt` and any twist."""
    if not source.spatial:
        cos, sin = source.tangent(p)
        return math.remainder(math.atan2(sin, cos) - float(curve.slope(0.0)), 2 * math.pi)
    own = PlacedAxis("", curve, source.origin, np.eye(3), level).triad(0.0)
    return PlacedAxis.triad(source, p).T @ about(X, _radians(member.tilt)) @ own


def sagging(members: Sequence[Member], placed: Sequence[PlacedAxis]) -> list[tuple[str, str]]:
    """Return (key, message) for each arch whose ends are given so that it hangs below them."""
    message = (
        "is positive, but the member runs to the left, so its own y points down and it sags. "
        "For an arch, swap `from` and `to`, or make the rise negative."
    )
    return [
        (f"member.{member.name}.axis.rise", message)
        for member, axis in zip(members, placed, strict=True)
        if member.to is not None and member.up is None and getattr(member.axis, "rise", 0.0) > 0
        if not axis.level and axis.rotation[Y][Y] < 0
    ]
