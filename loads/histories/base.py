"""What every history can do."""

from abc import ABC, abstractmethod
from dataclasses import Field
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from loads.checks import LONGEST, Complexes, Floats, number, positive
from loads.histories.points import Line, Points

_POSITIVE = ("duration", "period", "hz")  # in whichever history has them

RawBreaks = tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike]


class Breaks(NamedTuple):
    """The instants at which a history is not smooth, in order, and what happens at each."""

    times: Floats
    impulses: Floats
    jumps: Floats
    kinks: Floats  # changes of slope, 1/s


class History(ABC):
    """A factor f(t) on a load, zero until `delay` (s).

    Subclasses are frozen dataclasses. They describe the history as if it had no delay, except in
    `_value`, and this class shifts it.
    """

    __dataclass_fields__: ClassVar[dict[str, Field[object]]]
    delay: float

    def __post_init__(self) -> None:
        self._set("delay", number("delay", self.delay, 0.0, LONGEST))
        for key in _POSITIVE:
            if key in self.__dict__:
                self._set(key, positive(key, self.__dict__[key]))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """A copy is made from the fields alone, without what was cached."""
        return type(self), tuple(getattr(self, name) for name in self.__dataclass_fields__)

    def __call__(self, t: ArrayLike) -> Floats:
        """Return the value just after `t`. An impulse gives 0."""
        return self._value(np.asarray(t, dtype=float), after=True)[()]

    def before(self, t: ArrayLike) -> Floats:
        """Return the value just before `t`."""
        return self._value(np.asarray(t, dtype=float), after=False)[()]

    def laplace(self, s: ArrayLike) -> Complexes:
        """Return F(s), the integral of f(t) exp(-s t), for an array of s (1/s) with Re s > 0."""
        s = np.asarray(s, dtype=complex)
        return self._delayed(Points(s.ravel())).reshape(s.shape)[()]

    def on_line(self, a: float, step: float, first: int, count: int) -> Complexes:
        """Return F(a + i step k) for k = first ... first + count - 1. It is much faster than `laplace`."""
        line = Line(float(a), float(step), int(first), int(count))
        return self._delayed(line if first >= 0 and step > 0 and count > 0 else Points(line.s))

    @property
    def start(self) -> float:
        """The time until which it is zero; inf if it always is."""
        return self.delay

    @property
    def omega(self) -> float:
        """The highest frequency of its sinusoids, in rad/s; 0 if it has none."""
        return 0.0

    def breaks(self, until: float) -> Breaks:
        """Return the impulses, jumps and kinks at times up to and including `until`."""
        found = self._breaks(until)
        if all(isinstance(part, float) for part in found):  # one break, as in a step: spare the sorting
            row = np.array(found)[:, None]
            row[0] += self.delay
            return Breaks(*(row if row[0, 0] <= until else row[:, :0]))
        times, *changes = np.broadcast_arrays(*map(np.atleast_1d, found))
        times = times + self.delay
        kept = times <= until
        times, index = np.unique(times[kept], return_inverse=True)
        return Breaks(times, *(np.bincount(index, c[kept], times.size).astype(float) for c in changes))

    def until(self, end: float) -> "History":
        """Return a history that equals this one up to `end`, and does nothing violent afterwards."""
        return self

    def extent(self, end: float) -> tuple[float, float, float]:
        """Return upper bounds on max |f|, the total variation and the integral of |f|, over [0, end].

        The variation includes the jump from rest. An impulse counts in the integral alone.
        """
        if end < self.delay:
            return 0.0, 0.0, 0.0
        largest, variation, integral = self._extent(end)
        return float(largest), float(variation), float(integral)

    @abstractmethod
    def _value(self, t: Floats, after: bool) -> Floats:
        """Return f just after or just before `t`, delay included."""

    @abstractmethod
    def _transform(self, points: Points) -> Complexes:
        """Return F(s) without the delay, as a new array."""

    @abstractmethod
    def _breaks(self, until: float) -> RawBreaks:
        """Return times since the delay, impulses, jumps and kinks. Those after `until` may be left out."""

    @abstractmethod
    def _extent(self, end: float) -> tuple[float, float, float]:
        """Return `extent` for an `end` that is not before the delay."""

    def _delayed(self, points: Points) -> Complexes:
        result = self._transform(points)
        if self.delay:
            result *= points.decay(self.delay)
        return result

    def _past(self, t: Floats, time: float, after: bool) -> np.ndarray:
        """Tell where `time` since the delay has passed. The sum is rounded just as in `breaks`."""
        return t >= self.delay + time if after else t > self.delay + time

    def _set(self, key: str, value: object) -> None:
        object.__setattr__(self, key, value)
