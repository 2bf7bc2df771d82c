"""The outline's stresses in time, by any solver of linear channels."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from solvers.arrays import Floats
from transient.analyses.extremes import SAMPLES, Solver, measuring
from transient.analyses.outlines import SHARE, SIGNS, Outline, Outlines, Reached, by_name
from transient.case import Case
from transient.layout import Channel, Layout
from transient.layout.histories import Histories, Timing

# Of some channels, to a tolerance; at the timing asked for, or else at so many even steps.
Solve = Callable[[Sequence[Channel], float, int | None], Histories]

TIGHTEST = 1e-2  # times rtol: that of the fibres, where the outline's stress is far below theirs
STEPS = 40  # over the root of rtol: enough, at first, to join the samples of some 20 swings by straight lines
MOST_STEPS, MOST_VALUES = 2**16, 2**23  # in one solve
ZOOMS, LOOKS = 8, np.linspace(0, 1, 9)  # at a step: each zoom gains four


def outlined(solver: Solver, first: Solver | None = None) -> Solver:
    """Return a solver that takes stress_max and stress_min too. Another may make the `first` solve."""

    def whole(case: Case, rtol: float) -> Histories:
        def solve(channels: Sequence[Channel], own: float, steps: int | None) -> Histories:
            other, end = measuring(case, channels), case.end_time()
            if steps is None:
                return (first or solver)(other, own)
            if end > 0:
                timed = replace(case.response, duration=end, dt=end / steps, times=None, after=None)
                other.__dict__["response"] = timed
            return solver(other, own)

        if not any(channel.outline for channel in case.layout.channels):
            return (first or solver)(case, rtol)
        return with_outlines(
            case.layout, case.layout.channels, Timing(case.sample_times(), case.end_time()), rtol, solve
        )

    return whole


def with_outlines(
    layout: Layout, listed: Sequence[Channel], timing: Timing, rtol: float, solve: Solve
) -> Histories:
    """Return the histories of some channels at a `timing`, among which may be outlines."""
    if not any(channel.outline for channel in listed):
        return solve(listed, rtol, None)
    outlines, asked, times = Outlines(layout, listed), rtol, timing.times
    rows = [k for own in outlines.sections for k in own.owners]
    for last in (False, True):
        found = solve(outlines.channels, asked, None)
        values, first = outlines.values(found.values), _reached(outlines.channels, found)
        sampled = found.error * by_name(outlines.channels, np.abs(found.extremes[:, :2]).max(axis=1))
        errors = outlines.spread(sampled)
        for own in outlines.sections:
            own.start(first)
            errors[list(own.owners)] = sampled[own.rows].max()
        sizes = outlines.peaks(np.abs(values).max(axis=1)[:, None, None])[:, 0]
        excess = float((errors / sizes)[rows].max()) / rtol
        if last or not excess > 1 or found.error.max() > rtol:
            break
        asked = max(SHARE * found.error[len(outlines.plain) :].max() / excess, TIGHTEST * rtol, 1e-10)

    def further(channels: list[Channel]) -> Reached:
        return _reached(channels, solve(channels, asked, SAMPLES))

    table, doubts = outlines.reached(first, further, rtol)
    extremes, doubts, peaks = table[:, 0], doubts[:, 0], outlines.peaks(table)[:, 0]
    inner = _Inner(outlines, values, timing, extremes, np.maximum(SHARE * rtol * peaks, doubts))
    inner.search(lambda channels, steps: solve(channels, asked, steps), rtol, errors)
    for own in outlines.sections:
        for k, side in own.owners.items():  # no sample may lie beyond an extreme
            at = int((SIGNS[side] * values[k]).argmax())
            if SIGNS[side] * (values[k, at] - extremes[k, side]) > 0:
                extremes[k, side::2] = values[k, at], times[at]
    error, peak_error = outlines.spread(found.error), outlines.spread(found.peak_error)
    error[rows], peak_error[rows] = (errors / sizes)[rows], (np.maximum(doubts, inner.doubts) / peaks)[rows]
    return replace(
        found,
        values=values,
        extremes=extremes,
        error=error,
        peak_error=peak_error,
        companion=outlines.spread(found.companion),
        zero=None if found.zero is None else outlines.spread(found.zero),
        reason=found.reason or "it is a small difference of larger stresses. Raise rtol",
    )


def _reached(channels: Sequence[Channel], found: Histories) -> Reached:
    peaks = by_name(channels, np.abs(found.extremes[:, :2]).max(axis=1))
    return Reached(found.extremes[:, None], (found.peak_error * peaks)[:, None])


class _Inner:
    """The least of stress_max and the greatest of stress_min, which no one fibre shows.

    Each lies between the bound that `extremes` comes with and the best sample, and is put there in its
    place. Where those differ by more than the `aims`, it is sought on denser samples.
    """

    def __init__(
        self, outlines: Outlines, values: Floats, timing: Timing, extremes: Floats, aims: Floats
    ) -> None:
        self._sections, self._extremes, self._aims = outlines.sections, extremes, aims
        self.doubts, self._bounds = np.zeros(len(values)), extremes.copy()
        for own in self._sections:
            for k, side in own.owners.items():
                at = int((SIGNS[side] * values[k]).argmin())
                self._note(k, side, values[k, at], timing.times[at], math.inf)
        self._end = timing.end

    def _note(self, k: int, side: int, value: float, time: float, doubt: float) -> None:
        self._extremes[k, 1 - side :: 2] = value, time
        self.doubts[k] = min(doubt, abs(value - self._bounds[k, 1 - side]))

    def search(self, solve: Callable[[list[Channel], int], Histories], rtol: float, errors: Floats) -> None:
        """Sample more densely until the doubts meet their aims, or the work its limit."""
        steps = min(2 ** math.ceil(math.log2(STEPS / math.sqrt(rtol))), MOST_STEPS)
        while todo := [own for own in self._sections if self._excess(own) > 1]:
            channels = [fibre for own in todo for fibre in own.fibres([own.faces[j] for j in own.basis])]
            most = min(MOST_STEPS, max(MOST_VALUES // len(channels), SAMPLES))
            steps = min(steps, most)
            found, row = solve(channels, steps), 0
            noise = found.error * by_name(channels, np.abs(found.extremes[:, :2]).max(axis=1))
            for own in todo:
                rows = slice(row, row := row + len(own.basis))
                for k, side in own.owners.items():
                    value, share, doubt = _least(own, found.values[rows], side)
                    self._aims[k] = max(self._aims[k], 2 * noise[rows].max(), errors[k])
                    if SIGNS[side] * (value - self._extremes[k, 1 - side]) > 0:  # an earlier sample is better
                        value, time = self._extremes[k, 1 - side :: 2]
                    else:
                        time = share * self._end
                    self._note(k, side, value, time, doubt + noise[rows].max())
            if steps >= most:
                return
            steps *= 2 ** math.ceil(math.log2(max(4.0, *(self._excess(own) for own in todo))) / 2 + 0.5)

    def _excess(self, own: Outline) -> float:
        return max(float(self.doubts[k] / self._aims[k]) for k in own.owners)


def _least(section: Outline, basis: Floats, side: int) -> tuple[float, float, float]:
    """Return a side's innermost stress, its share of the duration and its doubt, with straight steps.

    The stress is then convex within a step. A second difference bounds what the straight line misses.
    """
    sign, changes = SIGNS[side], np.diff(basis)
    gain = 3 if section.round else 1  # the most by which the outline's stress changes faster than a fibre's
    bends = np.pad(np.abs(np.diff(changes)).max(axis=0, initial=0.0), 1)
    bends, own = np.maximum(bends[1:], bends[:-1]) / 2, sign * section.outermost(basis, side)
    floors = (own[1:] + own[:-1] - gain * np.abs(changes).max(axis=0)) / 2 - bends
    steps = np.flatnonzero(~(floors > own.min()))
    if not len(steps):
        return sign * float(own[0]), 0.0, 0.0
    low, high, each = np.zeros(len(steps)), np.ones(len(steps)), np.arange(len(steps))
    for _ in range(ZOOMS):
        at = low + (high - low) * LOOKS[:, None]
        looked = sign * section.outermost(basis[:, None, steps] + changes[:, None, steps] * at, side)
        best = looked.argmin(axis=0)
        low, high = at[np.maximum(best - 1, 0), each], at[np.minimum(best + 1, len(LOOKS) - 1), each]
    least = looked[best, each]
    k = int(least.argmin())
    doubt = least[k] - (least - bends[steps]).min()
    return sign * float(least[k]), float(steps[k] + at[best[k], k]) / changes.shape[1], float(doubt)
