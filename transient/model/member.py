"""`[[member]]`."""

from transient.model.axes import AXIS, Axis, Catenary, Circle, Line, Parabola
from transient.model.bed import Bed
from transient.model.material import MATERIAL, Material
from transient.model.places import ANCHOR, Anchor
from transient.model.profiles import Profile, Varying
from transient.model.sections import SECTION, Section
from transient.schema.keys import BAD, Data, Entry, Kind, Mistakes, key, table
from transient.schema.kinds import ANY, NAME, Choice, Numbers
from transient.schema.nesting import Nested
from transient.schema.problems import Problems, Refusal, show


class _Rotation(Kind[float | str]):
    """An angle in degrees, or "tangent"."""

    def read(self, value: object, path: str, problems: Problems) -> float | str:
        if not isinstance(value, str):
            return ANY.check(value)
        if value.strip().lower() != "tangent":
            raise Refusal(f'is {show(value)}, but must be a number of degrees, without quotes, or "tangent".')
        return "tangent"

    def schema(self) -> Data:
        return {"anyOf": [ANY.schema(), Choice("tangent").schema()]}


@table
class Member(Entry):
    """A straight or curved beam. The key `from` is `from_` in Python."""

    LABEL = "member"
    name: str = key(NAME, "A name, by which places refer to the member.", required=True)
    axis: Axis = key(AXIS, "The shape of the axis.", required=True)
    section: Section = key(SECTION, "The cross-section.", required=True)
    from_: Anchor | None = key(
        ANCHOR,
        "Its start: a place, which joins it there, or its coordinates. Else the previous member's end.",
        name="from",
    )
    to: Anchor | None = key(ANCHOR, "Its end: a place, which joins it there, or its coordinates.")
    rotate: float | str | None = key(_Rotation(), 'Degrees anticlockwise about its start, or "tangent".')
    material: Material | None = key(MATERIAL, "A whole material of its own, in place of [material].")
    added_mass: Profile = key(
        Varying(zero=True), "Ballast or fill: mass per arc length, without stiffness.", 0.0
    )
    tilt: float | None = key(ANY, "Degrees about x, before `rotate`.")
    yaw: float | None = key(ANY, "Degrees about y, after `rotate`.")
    up: tuple[float, ...] | None = key(Numbers(ANY, 3, 3), "With `to`: where the axis's own y should point.")
    added_inertia: Profile = key(Varying(zero=True), "Further inertia about the axis, per arc length.", 0.0)
    bed: Bed | None = key(Nested(Bed), "Springs and dashpots all along it, such as soil.")

    def _check_keys(self) -> Mistakes:
        if self.axis is BAD or self.axis.broken:
            return
        size = "length" if isinstance(self.axis, Line) else "span"
        by_chord = isinstance(self.axis, Line | Parabola | Circle | Catenary)
        by_chord = by_chord and getattr(self.axis, "radius", None) is None
        if self.to is None:
            if by_chord and getattr(self.axis, size) is None:
                yield f"axis.{size}", "is missing. Give it, or give the member a `to`."
            if self.up is not None:
                yield "up", "goes with `to`. Give that, or turn the member with `tilt`."
            if self.rotate == "tangent" and self.yaw is not None:
                yield "yaw", 'is set, but rotate = "tangent" sets the direction. Remove one of them.'
            return
        if not by_chord:
            only = "is only for a line, or for a parabola, circle or catenary with a rise."
            yield "to", f"{only} Remove it, and tie the end with a [[joint]]."
        elif (given := getattr(self.axis, size)) is not None:
            yield f"axis.{size}", f"is {show(given)}, but `to` sets the {size}. Remove one of them."
        elif getattr(self.axis, "cut", None) is not None:
            yield "axis.cut", "is set, but `to` sets the end. Remove one of them."
        for name in ("rotate", "tilt", "yaw"):
            if getattr(self, name) is not None:
                fix = "Remove one of them" + ", or lean the member with `up`" * (name == "tilt")
                yield name, f"is set, but `to` sets the direction. {fix}."
