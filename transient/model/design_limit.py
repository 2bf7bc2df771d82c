"""`[[limit]]`."""

from collections.abc import Collection

from transient.schema.keys import Entry, Mistakes, key, table
from transient.schema.kinds import ANY, NAME, NOT_NEGATIVE
from transient.schema.patterns import matching
from transient.schema.problems import show

BOUNDS = ("max", "min", "abs")
DAMAGE = ".damage"  # after a stress channel, this names its fatigue damage


@table
class Limit(Entry):
    """What a channel must stay within. The results say whether it did."""

    LABEL = "limit"
    SYNONYMS = {"probe": "channel", "maximum": "max", "minimum": "min", "value": "abs", "limit": "abs"}
    channel: str = key(NAME, 'The channel, such as "deck.ay". A * stands for any text.', required=True)
    max: float | None = key(ANY, "The greatest value allowed.")
    min: float | None = key(ANY, "The least value allowed.")
    abs: float | None = key(NOT_NEGATIVE, "The greatest size allowed, of either sign.")
    name: str | None = key(NAME, "A name, for the verdict and for the keys of a sweep.")
    combination: str | None = key(NAME, "The combinations that it is for, with *. Unless set, every result.")

    def _check_keys(self) -> Mistakes:
        if all(getattr(self, bound) is None for bound in BOUNDS):
            yield "", "needs max, min or abs."

    def _check_values(self) -> Mistakes:
        if self.min is not None and self.max is not None and self.min > self.max:
            yield "min", f"is {show(self.min)}, which is above max = {show(self.max)}. Exchange them."

    @property
    def bounds(self) -> dict[str, float]:
        """Those of max, min and abs that are set."""
        return {bound: getattr(self, bound) for bound in BOUNDS if getattr(self, bound) is not None}

    def among(self, names: Collection[str]) -> list[str]:
        """Return the channels that it applies to."""
        damage = self.channel.endswith(DAMAGE)  # so that "hanger.*" holds no damage against a stress
        return [name for name in matching(self.channel, names) if name.endswith(DAMAGE) == damage]
