"""The parts of a structure: members, supports, joints, masses and absorbers."""

from typing import Any

from transient.model.axes import AXIS, Axis, Line
from transient.model.directions import DIRECTIONS
from transient.model.materials import MATERIAL, Material
from transient.model.places import PLACE, Anchor
from transient.model.profiles import Profile, Varying
from transient.model.sections import SECTION, Section
from transient.schema.keys import BAD, Entry, Kind, Mistakes, key, table
from transient.schema.kinds import ANY, NAME, NOT_NEGATIVE, POSITIVE, Choice, Words
from transient.schema.nesting import Nested
from transient.schema.problems import Problems, Refusal, show

TYPES = {
    "pinned": ("ux", "uy"),
    "hinge": ("ux", "uy"),
    "clamped": ("ux", "uy", "rotation"),
    "rigid": ("ux", "uy", "rotation"),
    "roller": ("uy",),
    "sliding": ("ut", "rotation"),
}


class _Rotation(Kind):
    """An angle in degrees, or "tangent"."""

    def read(self, value: Any, path: str, problems: Problems) -> float | str:
        if not isinstance(value, str):
            return ANY.check(value)
        if value.strip().lower() != "tangent":
            raise Refusal(f'is {show(value)}, but must be a number of degrees, without quotes, or "tangent".')
        return "tangent"

    def schema(self) -> dict[str, Any]:
        return {"anyOf": [ANY.schema(), Choice("tangent").schema()]}


@table
class Member(Entry):
    """A straight or curved beam. The key `from` is `from_` in Python."""

    LABEL = "member"
    name: str = key(NAME, "A name, by which places refer to the member.", required=True)
    axis: Axis = key(AXIS, "The shape of the axis.", required=True)
    section: Section = key(SECTION, "The cross-section.", required=True)
    from_: Any = key(
        Anchor(),
        "Its start: a place, which joins it there, or [x, y]. Else the previous member's end.",
        name="from",
    )
    to: Any = key(Anchor(), "A line's end: a place, which joins it there, or [x, y].")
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


@table
class ByDirection(Entry):
    """A stiffness or a viscosity in each direction."""

    ux: float | None = key(NOT_NEGATIVE, "Along x.")
    uy: float | None = key(NOT_NEGATIVE, "Along y.")
    ut: float | None = key(NOT_NEGATIVE, "Along the tangent.")
    un: float | None = key(NOT_NEGATIVE, "Along the normal.")
    rotation: float | None = key(NOT_NEGATIVE, "Against rotation, per radian.")


def _type() -> Any:
    held = "pinned and hinge hold ux, uy; clamped and rigid also rotation; roller uy; sliding ut, rotation."
    return key(Choice(*TYPES), f"What is held: {held}")


def _fix() -> Any:
    return key(Words(Choice(*DIRECTIONS), "directions", 0), "The directions held, in place of `type`.")


def _by_direction(what: str) -> Any:
    return key(Nested(ByDirection), f"The {what} in each direction that is not held.")


class Restraint(Entry):
    """What supports and joints share."""

    type: str | None
    fix: tuple[str, ...] | None
    springs: Any
    dashpots: Any

    @property
    def held(self) -> tuple[str, ...]:
        """The directions held, by `type` or by `fix`."""
        return TYPES[self.type] if self.type is not None else self.fix or ()

    def _check_keys(self) -> Mistakes:
        yield from self._one_of("type", "fix", needed=False)
        if self.type is None and self.fix is None and self.springs is None and self.dashpots is None:
            yield "", 'holds nothing. Give it a type, such as "pinned", or fix, springs or dashpots.'

    def _check_values(self) -> Mistakes:
        for name, values in (("springs", self.springs), ("dashpots", self.dashpots)):
            if values is None:
                continue
            held = set(self.held)
            if len(held - {"rotation"}) > 1:
                held.update(name for name, direction in DIRECTIONS.items() if not direction.turning)
            for direction, value in values.given().items():
                if value > 0 and direction in held:
                    yield (
                        f"{name}.{direction}",
                        (
                            f"is {show(value)}, but that direction is held, so it would do nothing. "
                            "List in fix only the directions that cannot move."
                        ),
                    )


@table
class Support(Restraint):
    """A tie between a place and the ground."""

    LABEL = "support"
    at: str = key(PLACE, 'The place, such as "arch:start".', required=True)
    type: str | None = _type()
    fix: tuple[str, ...] | None = _fix()
    springs: Any = _by_direction("stiffness")
    dashpots: Any = _by_direction("viscosity")


@table
class Joint(Restraint):
    """A tie between two places that coincide. Its tangent is that of the first."""

    LABEL = "joint"
    between: tuple[str, str] = key(Words(PLACE, "places", 2, 2), "The two places.", required=True)
    type: str | None = _type()
    fix: tuple[str, ...] | None = _fix()
    springs: Any = _by_direction("stiffness")
    dashpots: Any = _by_direction("viscosity")


@table
class Mass(Entry):
    """A point mass."""

    LABEL = "mass"
    at: str = key(PLACE, 'The place, such as "arch:0.5".', required=True)
    mass: float | None = key(NOT_NEGATIVE, "The mass.")
    inertia: float | None = key(NOT_NEGATIVE, "The rotary inertia: mass x length squared.")

    def _check_keys(self) -> Mistakes:
        if self.mass is None and self.inertia is None:
            yield "mass", "is missing. Give mass, inertia or both."


@table
class Absorber(Entry):
    """A tuned mass on a spring and a dashpot. Its channel is `name.stroke`."""

    LABEL = "absorber"
    name: str = key(NAME, "A name for its channel, name.stroke.", required=True)
    at: str = key(PLACE, 'The place, such as "arch:0.5".', required=True)
    direction: str = key(Choice("x", "y"), 'The direction in which it moves, "x" or "y".', required=True)
    mass: float = key(POSITIVE, "The mass.", required=True)
    spring: float = key(POSITIVE, "The stiffness of its spring.", required=True)
    dashpot: float = key(NOT_NEGATIVE, "The viscosity of its dashpot.", 0.0)
