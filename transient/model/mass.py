"""`[[mass]]`."""

from transient.model.places import PLACE
from transient.schema.keys import Data, Entry, Kind, Mistakes, key, table
from transient.schema.kinds import NOT_NEGATIVE, Numbers
from transient.schema.problems import Problems


class _Inertia(Kind[float | tuple[float, ...]]):
    """One number, or one for each global axis."""

    each = Numbers(NOT_NEGATIVE, 3, 3)

    def read(self, value: object, path: str, problems: Problems) -> float | tuple[float, ...]:
        several = isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0
        return (self.each if several else NOT_NEGATIVE).read(value, path, problems)

    def schema(self) -> Data:
        return {"anyOf": [NOT_NEGATIVE.schema(), self.each.schema()]}


@table
class Mass(Entry):
    """A point mass."""

    LABEL = "mass"
    SYNONYMS = {"i": "inertia"}
    at: str = key(PLACE, 'The place, such as "arch:0.5".', required=True)
    mass: float | None = key(NOT_NEGATIVE, "The mass.")
    inertia: float | tuple[float, ...] | None = key(
        _Inertia(), "The rotary inertia about z, or [Ix, Iy, Iz]: mass x length squared."
    )

    def _check_keys(self) -> Mistakes:
        if self.mass is None and self.inertia is None:
            yield "mass", "is missing. Give mass, inertia or both."
