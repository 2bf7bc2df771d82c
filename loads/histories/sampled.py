"""A history given by a formula or a Python function."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from loads.checks import Complexes, Floats, number
from loads.errors import TooManyPoints, bad_key, shown
from loads.histories.base import History, RawBreaks
from loads.histories.bowed import BowedTable
from loads.histories.points import Points
from loads.histories.sampling import Bounded, Function, OfTime, first_spacing, sample
from loads.histories.table import OVERRUN, HeldTable, Table

_TIGHT, _LESS_TIGHT = 1e-8, 1e-6  # the tolerances of the table behind `laplace`
_ROUGH = 1e-3  # the tolerance of the table behind `breaks` and `extent`
_INNER = 0.5 + np.array([[-0.5], [0.5]]) / np.sqrt(5.0)  # Lobatto's points, through which a piece is bowed
_BRIEFEST = (
    1e-9  # of its time: the clock's rounding blurs the inside of a briefer piece, so it stays straight
)


@dataclass(frozen=True)
class Sampled(History):
    """f = value(t) for `duration` (s), and zero afterwards. The function's t starts at the delay.

    It has no exact transform. Solvers take `table`, at a tolerance that they count in their error;
    `laplace` and `on_line` use a table that is as tight as its points allow.
    `start` is the delay, and `breaks` lists the two ends and the jumps, but no kinks between them.
    """

    value: OfTime
    duration: float
    delay: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not callable(self.value):
            raise bad_key(f"value is {shown(self.value)}, but must be a function of t.")
        self._function(np.linspace(0.0, self.duration, 33))

    def table(self, tol: float, end: float) -> Table:
        """Return a table that is within `tol` times max |f| of this history, on [0, end].

        If the history outlasts `end`, the table runs on along its last slope, within OVERRUN of `end` and
        by no more than max |f|, and then holds its value. Raises TooManyPoints if `tol` is out of reach.
        """
        tol = number("tol", tol, 1e-15, 1.0)
        span = min(self.duration, end - self.delay)
        if span <= 0.0:
            return Table(np.array([0.0, self.duration]), np.zeros(2), self.delay)
        times, values, *_ = sample(self._function, span, tol)
        if end > self.delay + self.duration:
            return Table(times, values, self.delay)
        last = int(np.searchsorted(times, span))  # a jump at `end` has no effect by then
        times, values = times[: last + 1], values[: last + 1]
        slope = (values[-1] - values[-2]) / (times[-1] - times[-2])
        run = min(OVERRUN * end, np.abs(values).max() / abs(slope)) if slope else 0.0
        times[-1] += run
        values[-1] += run * slope
        return HeldTable(times, values, self.delay)

    def curve(self, tol: float, end: float) -> BowedTable:
        """Return the points of `table` joined by cubics, which have all but no kinks where f has none.

        If the history outlasts `end`, the curve runs on smoothly and then holds its value.
        """
        span = min(self.duration, end - self.delay)
        if span <= 0.0:
            return BowedTable(np.array([0.0, self.duration]), np.zeros(2), self.delay)
        times, values, *_ = sample(self._function, span, tol)
        last = int(np.searchsorted(times, span))
        times, values = times[: last + 1], values[: last + 1]
        lengths, rises = np.diff(times), np.diff(values)
        inside = self._function((times[:-1] + lengths * _INNER).ravel()).reshape(2, -1)
        sags = (inside - values[:-1] - rises * _INNER) / (_INNER * (1.0 - _INNER))
        bows = np.linalg.solve(_INNER ** np.arange(2), sags) * (
            lengths > _BRIEFEST * (self.delay + times[1:])
        )
        run, value, easing = 0.0, 0.0, (0.0, 0.0)
        if end <= self.delay + self.duration:
            (a, b), h = bows[:, -1], lengths[-1]
            slope, bend = (rises[-1] - a - b) / h, -2.0 * (a + 2.0 * b) / h / h
            size = np.abs(values).max() or 1.0
            run = 1.0 / max(1.0 / (OVERRUN * end), abs(slope) / size, np.sqrt(abs(bend) / size))
            rise, cubic = run * (2 * slope / 3 + bend * run / 6), run * (slope + bend * run) / 3
            value, easing = values[-1] + rise, (slope * run - rise, cubic)
        times, values = np.append(times, span + run), np.append(values, value)
        return BowedTable(times, values, self.delay, np.column_stack((bows, easing)))

    def caution(self, tol: float, end: float) -> str:
        """Return what a `table` may miss, as the rest of a sentence on this history; or "" if nothing."""
        span = min(self.duration, end - self.delay)
        if span <= 0.0:
            return ""
        if not isinstance(self.value, Bounded):
            return (
                f"is a Python function, first looked at about every {first_spacing(span):.2g} s, so a "
                "briefer spike may be lost. A formula or a table loses none."
            )
        found = sample(self._function, span, tol)
        if not found.doubt > tol:
            return ""
        near = self.delay + found.near
        amount = f"of up to {found.doubt:.1g} of its peak " if found.doubt < 1 else ""
        return (
            f"is a formula that cannot be bounded between its samples near t = {near:.6g} s, "
            f"so a spike {amount}may be lost. Write it with fewer terms that cancel, or use a table."
        )

    @cached_property
    def _function(self) -> Function:
        return Function(self.value, self.duration)

    @cached_property
    def _tight(self) -> Table:
        try:
            return self.table(_TIGHT, np.inf)
        except TooManyPoints:
            return self.table(_LESS_TIGHT, np.inf)

    def _value(self, t: Floats, after: bool) -> Floats:
        inside = self._past(t, 0.0, after) & ~self._past(t, self.duration, after)
        result = np.zeros(t.shape)
        # A few roundings to one side, to be on the right side of a jump in the formula.
        nudge = np.maximum(2.0 * np.spacing(t[inside]), 1e-18 * self.duration)
        since = t[inside] - self.delay + (nudge if after else -nudge)
        result[inside] = self._function(np.clip(since, 0.0, self.duration))
        return result

    def _transform(self, points: Points) -> Complexes:
        return self._tight._transform(points)

    def _breaks(self, until: float) -> RawBreaks:
        span = min(self.duration, (until - self.delay) * (1.0 + 1e-9))
        times = np.array([0.0, self.duration])
        if span > 0.0:
            nodes = sample(self._function, span, _ROUGH).times
            times = np.union1d(times, nodes[1:][np.diff(nodes) == 0.0])
        clock = times + self.delay
        step = min(1e-6 * (span if span > 0.0 else self.duration), np.diff(times).min() / 4.0)
        after, before = self(clock), self.before(clock)
        # One-sided differences of second order, for the slopes on both sides.
        ahead = 4.0 * self(clock + step) - self(clock + 2.0 * step) - 3.0 * after
        behind = 4.0 * self.before(clock - step) - self.before(clock - 2.0 * step) - 3.0 * before
        return times, 0.0, after - before, (ahead + behind) / (2.0 * step)

    def _extent(self, end: float) -> tuple[float, float, float]:
        largest, variation, integral = self.table(_ROUGH, end).extent(end)
        slack = _ROUGH * largest
        return largest + slack, 1.01 * variation, integral + slack * min(self.duration, end - self.delay)
