"""A table that was measured."""

from dataclasses import dataclass

import numpy as np

from loads.checks import positive
from loads.histories.table import Table

# Of each unit of acceleration, in m/s², to the digits that engineers use.
_SIZES = {"g": 9.81, "g/10": 0.981, "%g": 0.0981, "mg": 0.00981, "gal": 0.01, "m/s²": 1.0}
_SIZES |= {"cm/s²": 0.01, "mm/s²": 0.001, "in/s²": 0.0254, "ft/s²": 0.3048}


def unit_size(unit: str | None) -> float | None:
    """Return a unit of acceleration in m/s², or None for any other unit."""
    return _SIZES.get((unit or "").lower().replace("^", "").replace("s2", "s²"))


@dataclass(frozen=True, eq=False, repr=False)
class Record(Table):
    """The samples of a file, as `loads.records.read_record` found them. It needs the file no more.

    `dt` is their interval in s, or None if they are uneven. `unit` and `quantity` are what the file
    declares, or None. A `note` on how it was read goes on from the file's name.
    Records are equal if their samples, delay, unit and quantity are.
    """

    file: str = ""
    dt: float | None = None
    column: int | str | None = None
    unit: str | None = None
    quantity: str | None = None
    note: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.dt is not None:
            self._set("dt", positive("dt", self.dt))

    def __repr__(self) -> str:
        step = "uneven" if self.dt is None else f"dt={self.dt:g}"
        peak = f"{self.peak:g} {self.unit or ''}".strip()
        return f"Record({self.file!r}, {self.count} samples, {step}, peak {peak}, delay={self.delay})"

    @property
    def count(self) -> int:
        """The number of samples."""
        return self.values.size

    @property
    def peak(self) -> float:
        """The sample of largest size, with its sign."""
        return float(self.values[np.abs(self.values).argmax()])

    @property
    def peak_time(self) -> float:
        """The time of that sample in s, without the delay."""
        return float(self.times[np.abs(self.values).argmax()])

    def _key(self) -> tuple[object, ...]:
        return *super()._key(), self.unit, self.quantity
