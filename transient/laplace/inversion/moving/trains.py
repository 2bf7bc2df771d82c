"""Moving loads on one rung: each force's series times its axles, as a trace with the parts of its error."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.frame.reciprocity import delays
from solvers.inversion import traces
from solvers.inversion.traces import Axles, Marks, Trace, Wavelets
from transient.laplace.inversion.budget import TERMS_SHARE
from transient.laplace.inversion.moving.course import Course, Crossing, Force
from transient.laplace.inversion.moving.octaves import Octaves
from transient.laplace.inversion.moving.wavelets import Tail, slopes

FINE_RTOL = 5e-5  # below it the grid is twice as fine, for the polynomial between its points


class Source:
    """One force's series less its corners, with those corners and, if it is `split`, its wavelets."""

    def __init__(self, course: Course, force: Force, others: list[float], split: float) -> None:
        self.course, self.force = course, force
        self.crossing: Crossing = course.crossing(force, others)
        channels = course.subject.channels
        self.tail = self._tail(split) if split else None
        self.terms, self.times = self.crossing.terms, np.zeros((len(channels), 0))
        jumps, starting = self.times, self.times
        if channels.causal.any():
            self.times = course.steady.distances / force.speed
            jumps = self.tail.jumps if self.tail else course.steady.jumps
            starting = slopes(course, force, jumps)
        rows, corners = np.nonzero(((jumps != 0) | (starting != 0)) & self.crossing.real[:, None])
        turn = np.exp(1j * force.omega * self.times[rows, corners])
        marks = self.times[rows, corners], turn * jumps[rows, corners], turn * starting[rows, corners]
        self.marks = Marks(_starts(rows, len(channels)), 0 * rows, *marks)
        if len(rows):
            self.terms, fade = self.terms.copy(), 1 / (course.s + course.reach.kappa)
            for row, time, jump, slope in zip(rows, *marks, strict=True):
                self.terms[row] -= (
                    _delays(course, np.array([time]), np.ones(1, complex)) * (jump + slope * fade) * fade
                )
        self.wavelets = self._wavelets(len(channels))
        self.nbytes = 2 * self.wavelets.data.nbytes + self.terms.nbytes

    def _tail(self, rtol: float) -> Tail:
        course, line, subject = self.course, self.course.reach.line, self.course.subject
        kept = (course.steady.jumps != 0) | (course.steady.kinks != 0)
        key = (subject, course.route, course.reach.top, rtol)
        octaves = subject.memo.get(
            (key, course.reach.fineness), lambda: Octaves(*key, course.heights(), kept)
        )
        grid = np.fft.irfft(self.crossing.terms * course.gains[0], 2 * course.reach.count, norm="forward")
        times = np.arange(grid.shape[1] // 2 + course.reach.count // 2) * (line.period / grid.shape[1])
        peak = subject.channels.shared(np.abs(grid[:, : len(times)] * np.exp(line.a * times)).max(axis=1))
        allowed = np.where(self.crossing.real, TERMS_SHARE * rtol * peak + 1e-300, np.inf)
        return Tail(course, octaves, self.force, self.crossing, allowed)

    def _wavelets(self, count: int) -> Wavelets:
        places, sizes, offset = [np.zeros((0, 5), np.int64)], [np.zeros((0, 3))], 0
        for rows, starts, step, data, counted in self.tail.tables if self.tail else ():
            offsets = offset + data.shape[1] * np.arange(len(rows))
            places.append(np.column_stack((0 * rows, offsets, counted, rows)))
            sizes.append(
                np.column_stack((starts, np.full(len(rows), step), np.abs(data).max(axis=1, initial=0.0)))
            )
            offset += data.size
        data = np.concatenate(
            [np.zeros(0, complex), *(own.data.ravel() for own in (self.tail.tables if self.tail else ()))]
        )
        rows = np.concatenate(places)[:, -1]
        order, weights = rows.argsort(kind="stable"), traces.lagrange(self.tail.taps if self.tail else 0)
        return Wavelets(
            _starts(rows, count),
            np.concatenate(places)[order, :-1].copy(),
            np.concatenate(sizes)[order],
            data,
            weights,
        )


class Train(NamedTuple):
    """A source, and the `times` at which its axles enter with their complex `weights`."""

    source: Source
    times: Floats
    weights: Complexes

    def crowd(self, duration: Floats | float) -> Floats:
        """Return the most weight that enters within a duration."""
        sums, spans = np.append(0, np.abs(self.weights).cumsum()), np.add.outer(duration, self.times)
        return (sums[self.times.searchsorted(spans, "right")] - sums[:-1]).max(axis=-1)


class Trains:
    """The sum of some trains, whose sources share a line. `gross` is each channel's sum of |terms|."""

    def __init__(self, trains: Sequence[Train], rtol: float) -> None:
        self.trains, course = trains, trains[0].source.course
        self.reach, self._gains = course.reach, course.gains
        self.gross, self.space, self.noise = np.zeros((3, len(course.subject.channels)))
        parts = []
        for source, times, weights in trains:
            axles = _delays(course, times, weights)
            gross = 2 * (source.crossing.moduli @ np.abs(axles * self._gains[0]))
            self.gross += gross
            self.space += gross * source.crossing.space
            self.noise += gross * source.crossing.noise
            parts.append((source.terms, axles))
        self._parts, length = parts, self.reach.count * (2 if rtol >= FINE_RTOL else 4)
        grid = np.fft.irfft(self._terms(0, self.reach.count), length, norm="forward")
        axles = Axles(
            np.cumsum([0, *(len(own.times) for own in trains)]),
            *(np.concatenate(own) for own in list(zip(*trains, strict=True))[1:]),
        )
        sources = [own.source for own in trains]
        marks, wavelets = (sources[0].marks, sources[0].wavelets) if len(trains) == 1 else _merged(sources)
        self.trace = Trace(
            grid, self.reach.line.period / length, self.reach.line.a, self.reach.kappa, marks, wavelets, axles
        )

    def _terms(self, level: int, count: int) -> Complexes:
        found = [terms[:, :count] * (axles * self._gains[level])[:count] for terms, axles in self._parts]
        return sum(found[1:], found[0])

    def differences(self, level: int) -> Floats:
        """Return [channel, cell]: the modulus of the sum's change from one with half the terms, or of that one's."""
        count, line = self.reach.count // level, self.reach.line
        change = np.abs(np.fft.ifft(self._terms(level, count), norm="forward"))
        change *= 2 * np.exp(line.a * line.period / count * np.arange(count))
        change[:, :-1] = np.maximum(change[:, :-1], change[:, 1:])
        return change

    @cached_property
    def bounds(self) -> Floats:
        """A bound on the sum of each channel's wavelets."""
        found = np.zeros(len(self.gross))
        for train in self.trains if len(self.trace.wavelets.data) else ():
            starts, places, sizes, _, _ = train.source.wavelets
            durations = (places[:, traces.LAST] - places[:, traces.FIRST]) * sizes[:, traces.STEP]
            ladder, rung = np.unique(np.ceil(np.log2(durations + 1e-300)), return_inverse=True)
            sums = np.append(0, (sizes[:, traces.HEIGHT] * train.crowd(2**ladder)[rung]).cumsum())
            found += np.diff(sums[starts])
        return found

    def tail_error(self) -> Floats:
        """Return the error of the wavelets."""
        found = np.zeros(len(self.gross))
        for train in self.trains:
            assert (tail := train.source.tail)
            lasting, brief = train.crowd(np.array([tail.duration, 1 / self.reach.top]))
            found += (lasting * tail.error + brief * tail.brief) * train.source.crossing.real
        return found


def _delays(course: Course, times: Floats, weights: Complexes) -> Complexes:
    found = np.zeros(course.reach.count, complex)
    delays(times, weights, course.reach.line.a, course.reach.line.step, found)
    return found


def _starts(rows: Integers, count: int) -> Integers:
    return np.append(0, np.bincount(rows, minlength=count).cumsum())


def _merged(sources: list[Source]) -> tuple[Marks, Wavelets]:
    """Return the corners and the wavelets of several sources, by row."""

    def by_row(starts: list[Integers], *columns: list[Floats]) -> list[Floats]:
        rows = np.concatenate([np.repeat(np.arange(len(own) - 1), np.diff(own)) for own in starts])
        return [
            sum(starts[1:], starts[0]),
            *(np.concatenate(own)[rows.argsort(kind="stable")] for own in columns),
        ]

    marks = [own.marks._replace(sources=own.marks.sources + k) for k, own in enumerate(sources)]
    starts, places, sizes, data, weights = map(list, zip(*(own.wavelets for own in sources), strict=True))
    offsets = np.cumsum([0, *map(len, data)])
    places = [own + (k, offsets[k], 0, 0) for k, own in enumerate(places)]
    merged = by_row(starts, places, sizes)
    return Marks(*by_row(*map(list, zip(*marks, strict=True)))), Wavelets(
        merged[0], merged[1], merged[2], np.concatenate(data), weights[0]
    )
