"""`[[member]]`."""

from transient.model.axes import AXIS, Axis, Line
from transient.model.material import MATERIAL, Material
from transient.model.places import ANCHOR, Anchor
from transient.model.profiles import Profile, Varying
from transient.model.sections import SECTION, Section
from transient.schema.keys import BAD, Data, Entry, Kind, Mistakes, key, table
from transient.schema.kinds import ANY, NAME, Choice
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
        "Its start: a place, which joins it there, or [x, y]. Else the previous member's end.",
        name="from",
    )
    to: Anchor | None = key(ANCHOR, "A line's end: a place, which joins it there, or [x, y].")
    rotate: float | str | None = key(_Rotation(), 'Degrees anticlockwise about its start, or "tangent".')
    material: Material | None = key(MATERIAL, "A whole material of its own, in place of [material].")
    added_mass: Profile = key(
        Varying(zero=True), "Ballast or fill: mass per arc length, without stiffness.", 0.0
    )

    def _check_keys(self) -> Mistakes:
        if self.axis is BAD or self.axis.broken:
            return
        if self.to is None:
            if isinstance(self.axis, Line) and self.axis.length is None:
                yield "axis.length", "is missing. Give it, or give the member a `to`."
        elif not isinstance(self.axis, Line):
            yield "to", "is only for a line. Remove it, and tie the end of a curved member with a [[joint]]."
        elif self.axis.length is not None:
            yield "axis.length", f"is {show(self.axis.length)}, but `to` sets the length. Remove one of them."
        elif self.rotate is not None:
            yield "rotate", "is set, but `to` sets the direction. Remove one of them."
