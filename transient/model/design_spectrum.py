"""A ground load's `design_spectrum`."""

import re
from dataclasses import KW_ONLY

import numpy as np

from loads.design_spectra import SOILS, asce, eurocode
from solvers.arrays import Floats
from transient.schema.files import checked_column, two_columns
from transient.schema.keys import Data, Entry, Mistakes, key, table
from transient.schema.kinds import FILE, NOT_NEGATIVE, POSITIVE, Choice, Numbers, Whole
from transient.schema.problems import Refusal, listing, show

EUROCODE, ASCE = "EN1998-1", "ASCE7"
LONG_PERIOD = 8.0  # s: tl unless it is set

_POINTS = Numbers(NOT_NEGATIVE, 2)
# By code, or None for a table: the keys that it needs, and those that it may have.
_FORMS = {
    None: (("periods", "values"), ()),
    EUROCODE: (("type", "ag"), ("soil",)),
    ASCE: (("sds", "sd1"), ("tl",)),
}


@table
class DesignSpectrum(Entry):
    """Peak accelerations of an oscillator by period, in the case's units: a table, or a code's curve."""

    LABEL = "design_spectrum"
    FROM_FILE = ("periods", "values")
    SYNONYMS = {"accelerations": "values", "sa": "values", "t": "periods", "pga": "ag", "ground": "soil"}
    periods: tuple[float, ...] | None = key(_POINTS, "The periods in seconds, rising from 0.")
    values: tuple[float, ...] | None = key(_POINTS, "The acceleration at each; linear between them.")
    _: KW_ONLY
    file: str | None = key(FILE, "A table of periods and accelerations, in place of those two.")
    code: str | None = key(Choice(EUROCODE, ASCE), "The code whose elastic spectrum it is.")
    type: int | None = key(Whole(1, 2), "EN1998-1: the spectrum's type, 1 or 2.")
    soil: str | None = key(Choice(*SOILS[1]), "EN1998-1: the ground type. The vertical spectrum needs none.")
    ag: float | None = key(POSITIVE, "EN1998-1: the design ground acceleration on rock, not in g.")
    sds: float | None = key(POSITIVE, "ASCE7: the acceleration at short periods, not in g.")
    sd1: float | None = key(POSITIVE, "ASCE7: the acceleration at 1 s, not in g.")
    tl: float | None = key(POSITIVE, f"ASCE7: the long-period corner in seconds; {LONG_PERIOD:g} unless set.")

    def _check_keys(self) -> Mistakes:
        given = [name for name in self.KEYS if name != "code" and getattr(self, name) is not None]
        if self.code not in _FORMS:
            return
        if self.code is None and not {"file", *self.FROM_FILE}.intersection(given):
            yield "", f"needs periods and values, a file, or a code: {show(EUROCODE)} or {show(ASCE)}."
            return
        needed, optional = (("file",), ()) if self.code is None and self.file else _FORMS[self.code]
        form = f"code = {show(self.code)}" if self.code else listing(needed, "and")
        for name in given:
            if name not in (*needed, *optional):
                yield name, f"does not go with {form}. Remove it."
        for name in needed:
            if name not in given:
                yield name, f"is missing. {self.KEYS[name].description}"

    def _read_file(self, name: str, folder: str | None) -> Data:
        periods, values, headings = two_columns(name, folder, "the period and the acceleration")
        if headings and re.search(r"\b(hz|freq\w*)\b", headings[0]):
            raise Refusal(f"is {show(name)}, whose first column is a frequency. Give periods, in s.", "file")
        return {
            "periods": checked_column(_POINTS, periods, name, "period"),
            "values": checked_column(_POINTS, values, name, "acceleration"),
        }

    def _check_values(self) -> Mistakes:
        if self.sds and self.sd1 and (tl := self.tl or LONG_PERIOD) < self.sd1 / self.sds:
            plateau = f"the plateau lasts to sd1 / sds = {self.sd1 / self.sds:.4g} s"
            yield "tl", f"is {tl:g} s, but {plateau}. Give sds and sd1 in the same unit."
        if self.periods is None or self.values is None:
            return
        periods, steps = self.periods, np.diff(self.periods)
        if len(periods) != len(self.values):
            yield (
                "values",
                f"has {len(self.values)} numbers, but periods has {len(periods)}. Give one for each.",
            )
        if (steps <= 0).any():
            k = int(np.argmax(steps <= 0))
            yield (
                "periods",
                f"goes from {periods[k]:g} to {periods[k + 1]:g}, but must rise. Sort the points.",
            )
        elif periods[0]:
            yield (
                "periods",
                f"starts at {periods[0]:g}, but must start at 0. Add the ground's own peak there.",
            )

    def at(self, periods: Floats, damping: float = 0.05, vertical: bool = False) -> Floats:
        """Return the accelerations at some periods. Only EN1998-1 depends on `damping` and on `vertical`."""
        periods = np.asarray(periods, float)
        if self.type and self.ag:
            return eurocode(periods, self.type, None if vertical else self.soil, self.ag, damping)
        if self.sds and self.sd1:
            return asce(periods, self.sds, self.sd1, self.tl or LONG_PERIOD)
        return np.interp(periods, self.periods or (), self.values or (), right=np.nan)
