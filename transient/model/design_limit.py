"""`[[limit]]`."""

import re
from collections.abc import Iterable

from transient.schema.keys import Entry, Mistakes, key, table
from transient.schema.kinds import ANY, NAME, NOT_NEGATIVE
from transient.schema.problems import show

BOUNDS = ("max", "min", "abs")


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

    def among(self, names: Iterable[str]) -> list[str]:
        """Return the channels that it applies to."""
        names = list(names)
        if self.channel in names:
            return [self.channel]
        first, *rest = map(re.escape, self.channel.split("*"))
        # An atomic group never gives back what it took, so many stars cannot make the search slow.
        pattern = "".join([first, *(f"(?>.*?{part})" for part in rest[:-1]), *(f".*{p}" for p in rest[-1:])])
        return list(filter(re.compile(pattern).fullmatch, names))
