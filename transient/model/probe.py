"""`[[probe]]`."""

from transient.model.places import PLACE
from transient.model.quantities import QUANTITIES, STRESSES, What
from transient.schema import limits
from transient.schema.keys import Entry, Mistakes, key, table
from transient.schema.kinds import NAME, POSITIVE, Choice, Whole, Words
from transient.schema.nesting import Nested

STATIONS = 41


@table
class Fatigue(Entry):
    """The detail whose fatigue a probe's stresses are counted for."""

    LABEL = "fatigue"
    SYNONYMS = {"detail": "category", "cycles": "passes"}
    category: float = key(POSITIVE, "The stress range that it bears for 2e6 cycles.", required=True)
    passes: float = key(POSITIVE, "How often the whole response occurs.", 1.0)


@table
class Probe(Entry):
    """Quantities to record at a place, or as an envelope along a member."""

    LABEL = "probe"
    name: str = key(NAME, "A name. Each quantity gives the channel name.quantity.", required=True)
    at: str | None = key(PLACE, 'The place, such as "arch:0.5".')
    quantities: tuple[str, ...] = key(
        Words(Choice(*(name for name in QUANTITIES if QUANTITIES[name].direction)), "quantities"),
        'A list of quantities, such as ["uy", "M"].',
        required=True,
    )
    on: str | None = key(NAME, "A member, in place of `at`, for an envelope along it.")
    stations: int | None = key(Whole(2, limits.STATIONS), f"The envelope's stations; {STATIONS} unless set.")
    cutoff_hz: float | None = key(POSITIVE, "The corner of a zero-phase low-pass filter, in Hz.")
    fatigue: Fatigue | None = key(Nested(Fatigue), "A detail category, to count the damage of its stresses.")

    def _check_keys(self) -> Mistakes:
        yield from self._one_of("at", "on")
        if self.stations is not None and self.on is None:
            yield "stations", "is only for an envelope. Remove it, or give `on` in place of `at`."

    def _check_values(self) -> Mistakes:
        if self.fatigue and not any(name in STRESSES for name in self.quantities):
            why = "counts stresses, but the probe has none"
            if outlines := [name for name in self.quantities if QUANTITIES[name].outline]:
                why = f"counts the stress of one fibre, but {outlines[0]} moves from fibre to fibre"
            yield "fatigue", f'{why}. Add "stress_top" to its quantities.'
        for name in self.quantities:
            if self.on is not None and QUANTITIES[name].what is What.REACTION:
                yield "quantities", f"has {name}, but a reaction has no envelope. Probe it `at` the support."
