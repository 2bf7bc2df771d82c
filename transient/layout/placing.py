"""Putting the members in their places, in whatever order the case lists them."""

import math
from collections.abc import Sequence

from transient.geometry.axis import PlacedAxis
from transient.geometry.curves import Straight
from transient.layout.locating import Locator
from transient.layout.placed import PlacedMember
from transient.model import Damping, Kelvin, Material, Member
from transient.model.places import Anchor, Point, parse_place
from transient.schema.keys import BAD
from transient.schema.limits import SMALLEST
from transient.schema.nesting import entry_path, sound
from transient.schema.problems import AlreadyReported, Problems, Refusal, printable, show

_NO_LENGTH = 1e-13  # over the distance from the origin: the round-off of the coordinates

Join = tuple[Point, Point]


def place_members(
    members: Sequence[Member], material: Material | None, damping: Damping, problems: Problems
) -> tuple[Locator, list[Join]]:
    """Return the placed members, and the pairs of points that `from` and `to` join."""
    locator = Locator([member.name for member in members])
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
    def anchor(value: Anchor | None, key: str, end: float) -> tuple[Point | None, tuple[float, float]]:
        if isinstance(value, tuple):
            return None, (value[0], value[1])
        point = Point(index - 1, 1.0) if value is None else locator.find(value, key)
        if point.member not in locator.members:
            raise AlreadyReported
        joins.append((Point(index, end), locator.attach(point)))
        x, y = locator.members[point.member].position(point.p)
        return point, (float(x), float(y))

    source, origin = anchor((0.0, 0.0) if member.from_ is None and index == 0 else member.from_, "from", 0.0)
    if member.to is not None:
        x, y = anchor(member.to, "to", 1.0)[1]
        length = math.hypot(x - origin[0], y - origin[1])
        if length <= max(_NO_LENGTH * math.hypot(x, y), SMALLEST):
            why = "where the member starts, so it has no length. Move one end."
            raise Refusal(f"is {show(member.to)}, {why}", "to")
        if not sound(member.axis) or not isinstance(member.axis.curve, Straight):
            raise AlreadyReported
        return PlacedAxis(member.name, Straight(length), origin, math.atan2(y - origin[1], x - origin[0]))
    if not sound(member.axis) or member.rotate is BAD or math.isnan(member.axis.curve.length):
        raise AlreadyReported
    curve = member.axis.curve
    if not isinstance(member.rotate, str):
        angle = math.radians(math.remainder(member.rotate or 0.0, 360)) + getattr(curve, "turn", 0.0)
    elif source is None:
        message = 'is "tangent", but the member starts from no other member. Give degrees instead.'
        raise Refusal(message, "rotate")
    else:
        cos, sin = locator.members[source.member].tangent(source.p)
        angle = math.remainder(math.atan2(sin, cos) - float(curve.slope(0.0)), 2 * math.pi)
    return PlacedAxis(member.name, curve, origin, angle)
