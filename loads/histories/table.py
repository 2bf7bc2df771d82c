"""A history that is linear between points."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from loads.checks import LONGEST, Complexes, Floats, numbers
from loads.errors import bad_key
from loads.histories.base import History, RawBreaks
from loads.histories.piecewise import corners, even_interval, even_transform, uneven_transform
from loads.histories.points import Line, Points

MAX_POINTS = 2_000_000
OVERRUN = 0.1  # a table cut at some end runs on by at most this share of it, so that its last kink is later
_MANY_POINTS = 64  # from here on, evenly spaced points take their own path


@dataclass(frozen=True, eq=False, repr=False)
class Table(History):
    """f is linear between `values` at `times` (s), and zero outside them. A repeated time is a jump.

    Both are kept as read-only arrays. Tables are equal if their contents are.
    """

    times: Floats
    values: Floats
    delay: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        times = numbers("times", self.times, MAX_POINTS)
        values = numbers("values", self.values, MAX_POINTS)
        if times.size != values.size:
            fix = "Give one value a time."
            raise bad_key(f"values has {values.size} entries, but times has {times.size}. {fix}")
        back = np.flatnonzero(times[1:] < times[:-1])
        if back.size:
            j = back[0] + 1
            found = f"from {times[j - 1]:.15g} to {times[j]:.15g} at entry {j + 1}"
            raise bad_key(f"times goes back {found}. Put the points in order of time.")
        if times.size < 2 or times[0] == times[-1]:
            raise bad_key("times needs at least two different entries, as in [0, 1].")
        if times[0] < 0.0:
            fix = "Start at 0 or later."
            raise bad_key(f"times starts at {times[0]:g}, but the structure is at rest until t = 0. {fix}")
        if times[-1] > LONGEST:
            raise bad_key(f"times ends at {times[-1]:g}, but the limit is {LONGEST:g}.")
        self._set("times", times)
        self._set("values", values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and type(self) is type(other) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        if self.times.size <= 8:
            content = f"times={self.times.tolist()}, values={self.values.tolist()}"
        else:
            content = f"{self.times.size} points from {self.times[0]:g} to {self.times[-1]:g} s"
        return f"{type(self).__name__}({content}, delay={self.delay})"

    @cached_property
    def start(self) -> float:
        loaded = (np.diff(self.times) > 0.0) & ((self.values[:-1] != 0.0) | (self.values[1:] != 0.0))
        if loaded.any():
            return float(self._clock[loaded.argmax()])
        return float(self._clock[-1]) if self._tail else np.inf

    def until(self, end: float) -> "Table":
        """Return the table up to the end of the piece that reaches `end`, within OVERRUN, then held.

        A jump at `end` itself is left out: it has no effect by then.
        """
        if end > self._clock[-1]:
            return self
        if end <= self.start:
            return Table(self.times[[0, -1]], np.zeros(2), self.delay)
        last = int(np.searchsorted(self._clock, end))
        times, values = self.times[: last + 1].copy(), self.values[: last + 1].copy()
        if self._clock[last] > (latest := (1.0 + OVERRUN) * end):
            times[-1], values[-1] = latest - self.delay, self(latest)
        return HeldTable(times, values, self.delay)

    @property
    def _tail(self) -> float:
        """The value after the last point."""
        return 0.0

    @cached_property
    def _clock(self) -> Floats:
        """The times with the delay."""
        return self.times + self.delay if self.delay else self.times

    @cached_property
    def _digest(self) -> bytes:
        return hashlib.sha256(self.times.tobytes() + self.values.tobytes()).digest()

    @cached_property
    def _interval(self) -> float | None:
        return even_interval(self.times) if self.times.size >= _MANY_POINTS else None

    def _key(self) -> tuple[object, ...]:
        return self._digest, self.delay

    def _value(self, t: Floats, after: bool) -> Floats:
        times, values = self._clock, self.values
        passed = np.searchsorted(times, t, side="right" if after else "left")
        right = np.clip(passed, 1, times.size - 1)
        inside = passed == right
        length = np.where(inside, times[right] - times[right - 1], 1.0)
        x = np.where(inside, t - times[right - 1], 0.0) / length
        outside = np.where(passed == 0, 0.0, self._tail)
        return np.where(inside, values[right - 1] * (1.0 - x) + values[right] * x, outside)

    def _transform(self, points: Points) -> Complexes:
        origin = float(self.times[0])
        if self._interval is not None:
            result = even_transform(points, self._interval, self.values)
        elif isinstance(points, Line):
            result = uneven_transform(points, self.times - origin, self.values)
        else:
            order = np.argsort(np.abs(points.s))
            result = np.empty_like(points.s)
            result[order] = uneven_transform(Points(points.s[order]), self.times - origin, self.values)
        if origin:
            result *= points.decay(origin)
        if self._tail:
            result += self._tail * points.decay(self.times[-1]) * points.inverse()
        return result

    def _breaks(self, until: float) -> RawBreaks:
        # A piece too short for the clock to tell its ends apart is a jump.
        clock = self._clock
        jumps, kinks = corners(clock, self.values, np.flatnonzero(np.diff(clock) > 1e-200))
        jumps[-1] += self._tail
        firsts = np.flatnonzero(np.diff(clock, prepend=-1.0))
        jumps, kinks = np.add.reduceat(jumps, firsts), np.add.reduceat(kinks, firsts)
        kept = (jumps != 0.0) | (kinks != 0.0)
        return self.times[firsts[kept]], 0.0, jumps[kept], kinks[kept]

    def _extent(self, end: float) -> tuple[float, float, float]:
        count = np.searchsorted(self._clock, end, side="right")
        if not count:
            return 0.0, 0.0, 0.0
        times = np.append(self._clock[:count], [min(end, self._clock[-1]), end])
        values = np.append(self.values[:count], [self(end)] * 2)
        sizes = np.abs(values)
        integral = np.diff(times) @ (sizes[:-1] + sizes[1:]) / 2.0
        return sizes.max(), np.abs(np.diff(values, prepend=0.0)).sum(), integral


@dataclass(frozen=True, eq=False, repr=False)
class HeldTable(Table):
    """A table that keeps its last value for ever."""

    @property
    def _tail(self) -> float:
        return float(self.values[-1])
