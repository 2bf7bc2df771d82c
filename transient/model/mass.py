"""`[[mass]]`."""

from transient.model.places import PLACE
from transient.schema.keys import Entry, Mistakes, key, table
from transient.schema.kinds import NOT_NEGATIVE


@table
class Mass(Entry):
    """A point mass."""

    LABEL = "mass"
    SYNONYMS = {"i": "inertia"}
    at: str = key(PLACE, 'The place, such as "arch:0.5".', required=True)
    mass: float | None = key(NOT_NEGATIVE, "The mass.")
    inertia: float | None = key(NOT_NEGATIVE, "The rotary inertia: mass x length squared.")

    def _check_keys(self) -> Mistakes:
        if self.mass is None and self.inertia is None:
            yield "mass", "is missing. Give mass, inertia or both."
