"""A member's `bed`."""

from dataclasses import make_dataclass

from transient.model.directions import DIRECTIONS
from transient.model.profiles import Profile, Varying
from transient.model.restraint import about
from transient.schema.keys import Entry, Mistakes, key, table
from transient.schema.nesting import Nested

_SIZE = Varying(zero=True)
_FIELDS = [(name, Profile, key(_SIZE, about(way))) for name, way in DIRECTIONS.items()]


@table
class PerLength(Entry, make_dataclass("Profiles", _FIELDS, frozen=True)):  # type: ignore[misc]
    """A stiffness or a viscosity per arc length, in each of DIRECTIONS."""


@table
class Bed(Entry):
    """Springs and dashpots all along a member, between it and the ground. They ignore m(s)."""

    LABEL = "bed"
    springs: PerLength | None = key(Nested(PerLength), "The stiffness per length, by direction.")
    dashpots: PerLength | None = key(Nested(PerLength), "The viscosity per length, by direction.")
    shear: Profile | None = key(_SIZE, "Pasternak's shear layer: a force per radian of slope along n.")

    def _check_keys(self) -> Mistakes:
        if self.springs is self.dashpots is self.shear is None:
            yield "", "is empty. Give it springs, such as { un = 6e7 }, or dashpots or shear."

    @property
    def sizes(self) -> dict[str, Profile]:
        """Its numbers that are not zero, by their paths within the member."""
        found: dict[str, Profile] = {"bed.shear": self.shear or 0.0}
        for name, part in (("springs", self.springs), ("dashpots", self.dashpots)):
            found |= {f"bed.{name}.{way}": getattr(part, way) for way in (part.given() if part else ())}
        return {path: size for path, size in found.items() if size}
