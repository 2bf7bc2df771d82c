"""What supports and joints share: the directions that they hold, and their springs and dashpots."""

from dataclasses import make_dataclass

from transient.model.directions import DIRECTIONS, FREEDOMS, OWN_FREEDOMS, TRANSLATIONS, Direction
from transient.schema.keys import Entry, Mistakes, key, table
from transient.schema.kinds import NOT_NEGATIVE, Choice, Words
from transient.schema.nesting import Nested
from transient.schema.problems import show

TYPES = {
    "pinned": TRANSLATIONS,
    "hinge": TRANSLATIONS,
    "clamped": FREEDOMS,
    "rigid": FREEDOMS,
    "roller": ("uy",),
    "sliding": tuple(name for name in OWN_FREEDOMS if name != "un"),
}
_HELD = "pinned and hinge hold ux, uy; clamped and rigid also rotation; roller uy; sliding ut, rotation."


def _about(way: Direction) -> str:
    along = {"t": "the tangent", "n": "the normal"}.get(way.axis, way.axis)
    return "Against rotation, per radian." if way.turning else f"Along {along}."


_FIELDS = [(name, float | None, key(NOT_NEGATIVE, _about(way))) for name, way in DIRECTIONS.items()]


@table
class ByDirection(Entry, make_dataclass("Sizes", _FIELDS, frozen=True)):  # type: ignore[misc]
    """A stiffness or a viscosity in each of DIRECTIONS."""


# The kinds and descriptions of the keys. Each class declares them itself, so that its places come first.
TYPE = Choice(*TYPES), f"What is held: {_HELD}"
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

    @property
    def held(self) -> tuple[str, ...]:
        """The directions held, by `type` or by `fix`."""
        return TYPES[self.type] if self.type is not None else self.fix or ()

    def _check_keys(self) -> Mistakes:
        yield from self._one_of("type", "fix", needed=False)
        if self.type is None and self.fix is None and self.springs is None and self.dashpots is None:
            yield "", 'holds nothing. Give it a type, such as "pinned", or fix, springs or dashpots.'

    def _check_values(self) -> Mistakes:
        for name, sizes in (("springs", self.springs), ("dashpots", self.dashpots)):
            for direction, size in sizes.given().items() if sizes else ():
                if size and self._holds(direction):
                    found = f"is {show(size)}, but that direction is held, so it would do nothing."
                    yield f"{name}.{direction}", f"{found} List in fix only the directions that cannot move."

    def _holds(self, direction: str) -> bool:
        """Whether a direction is held: by name, or because enough others of its sort are."""
        sort = [name for name, other in DIRECTIONS.items() if other.turning == DIRECTIONS[direction].turning]
        held = [name for name in self.held if name in sort]
        return direction in held or len(held) >= sum(name in FREEDOMS for name in sort)
