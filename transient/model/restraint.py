"""What supports and joints share: the directions that they hold, and their springs and dashpots."""

from dataclasses import make_dataclass

from transient.model.directions import DIRECTIONS, PLANE, SPACE, Direction, Space
from transient.schema.keys import Entry, Mistakes, key, table
from transient.schema.kinds import NOT_NEGATIVE, Choice, Words
from transient.schema.nesting import Nested
from transient.schema.problems import show


def _types(space: Space) -> dict[str, tuple[str, ...]]:
    return {
        "pinned": space.translations,
        "hinge": space.translations,
        "clamped": space.freedoms,
        "rigid": space.freedoms,
        "roller": ("uy",),
        "sliding": tuple(name for name in space.own if name != "un"),
        "fork": (*space.translations, "rotation_t"),
        "knuckle": (*space.translations, "rotation_t", "rotation_n"),
    }


TYPES = {space: _types(space) for space in (PLANE, SPACE)}
_HELD = (
    "pinned and hinge hold the translations; clamped and rigid all; roller uy; sliding all but un. "
    "In space, fork holds the translations and rotation_t, and knuckle all but rotation_b."
)


def about(way: Direction) -> str:
    """Describe a direction."""
    along = {"t": "the tangent", "n": "the normal"}.get(way.axis, way.axis)
    return f"Against rotation about {along}, per radian." if way.turning else f"Along {along}."


_FIELDS = [(name, float | None, key(NOT_NEGATIVE, about(way))) for name, way in DIRECTIONS.items()]


@table
class ByDirection(Entry, make_dataclass("Sizes", _FIELDS, frozen=True)):  # type: ignore[misc]
    """A stiffness or a viscosity in each of DIRECTIONS."""


# The kinds and descriptions of the keys. Each class declares them itself, so that its places come first.
TYPE = Choice(*TYPES[SPACE]), f"What is held: {_HELD}"
FIX = Words(Choice(*DIRECTIONS), "directions", 0), "The directions held, in place of `type`."
SPRINGS = Nested(ByDirection), "The stiffness in each direction that is not held."
DASHPOTS = Nested(ByDirection), "The viscosity in each direction that is not held."


class Restraint(Entry):
    """A support or a joint."""

    SYNONYMS = {"kind": "type"}
    type: str | None
    fix: tuple[str, ...] | None
    springs: ByDirection | None
    dashpots: ByDirection | None

    def held(self, space: Space) -> tuple[str, ...]:
        """Return the directions held, by `type` or by `fix`."""
        return TYPES[space][self.type] if self.type is not None else self.fix or ()

    def _check_keys(self) -> Mistakes:
        yield from self._one_of("type", "fix", needed=False)
        if self.type is None and self.fix is None and self.springs is None and self.dashpots is None:
            yield "", 'holds nothing. Give it a type, such as "pinned", or fix, springs or dashpots.'

    def _check_values(self) -> Mistakes:
        return self.check_idle(SPACE)  # what is held there is held in the plane too

    def check_idle(self, space: Space) -> Mistakes:
        """Yield the springs and dashpots that act in a held direction."""
        for name, sizes in (("springs", self.springs), ("dashpots", self.dashpots)):
            for direction, size in sizes.given().items() if sizes else ():
                if size and self._holds(DIRECTIONS[direction], space):
                    found = f"is {show(size)}, but that direction is held, so it would do nothing."
                    yield f"{name}.{direction}", f"{found} List in fix only the directions that cannot move."

    def _holds(self, way: Direction, space: Space) -> bool:
        """Whether a direction is held: by name, or because enough others of its sort are."""
        held = {own.axis for name in self.held(space) if (own := DIRECTIONS[name]).turning == way.turning}
        if way.axis in held or held >= {*"xyz"} or held >= {*"tnb"}:
            return True
        return space is PLANE and len(held) >= PLANE.turning.count(way.turning)
