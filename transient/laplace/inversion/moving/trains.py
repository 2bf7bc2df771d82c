"""Moving loads on one rung: each force's series times its axles, as a trace with the parts of its error."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Flags, Floats, Integers
from solvers.frame import reciprocity
from solvers.inversion import traces
from solvers.inversion.traces import Axles, Marks, Trace, Wavelets
from transient.laplace.inversion.budget import TERMS_SHARE
from transient.laplace.inversion.moving.course import ZERO, Course, Crossing, Force
from transient.laplace.inversion.moving.octaves import Octaves
from transient.laplace.inversion.moving.wavelets import Tail, slopes

CANCELLED = 0.01  # of the tolerance: trains that leave less, and no more than their errors, cancel
FINE_RTOL = 5e-5  # below it the grid is twice as fine, for the polynomial between its points


class Source:
    """One force's series less its corners, with those corners and, if it is `split`, its wavelets."""

    def __init__(
        self, course: Course, force: Force, others: Callable[[], list[Force]], split: float, real: bool
    ) -> None:
        self.course, self.force, self._parts = course, force, 1 if real else 2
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
            self.terms, line = self.terms.copy(), course.reach.line
            reciprocity.take_corners(rows, *marks, course.reach.kappa, line.a, line.step, self.terms)
        self.wavelets = self._wavelets(len(channels))
        self.nbytes = self.wavelets.data.nbytes + self.terms.nbytes

    def _largest(self, level: int) -> Floats:
        """Return each family's largest value under this one force, with the gains of a level."""
        reach, terms = self.course.reach, self.terms if level else self.crossing.terms
        padded = np.zeros((len(terms), reach.terms + 1), complex)
        np.multiply(terms, self.course.gains[level], out=padded[:, :-1])
        grid = np.abs(np.fft.irfft(padded, norm="forward")[:, : 3 * reach.terms // 2])
        grid *= np.exp(reach.line.a * reach.line.period / (2 * reach.terms) * np.arange(grid.shape[1]))
        return self.course.subject.channels.shared(grid.max(axis=1))

    @cached_property
    def roughness(self) -> float:
        """The change from a series of half the terms, over the peak, of the worst channel."""
        return float((self._largest(1) / (self._largest(0) + 1e-300)).max())

    def _tail(self, rtol: float) -> Tail:
        course, subject = self.course, self.course.subject
        kept = (course.steady.jumps != 0) | (course.steady.kinks != 0)
        key = (subject, course.route, course.reach.top, rtol)
        octaves = subject.memo.get(
            (key, course.reach.fineness), lambda: Octaves(*key, course.heights(), kept)
        )
        peak = self._largest(0)
        allowed = np.where(self.crossing.real, TERMS_SHARE * rtol * peak + 1e-300, np.inf)
        return Tail(course, octaves, self.force, self.crossing, allowed, self._parts)

    def _wavelets(self, count: int) -> Wavelets:
        places, sizes, data = [np.zeros((0, 5), np.int64)], [np.zeros((0, 3))], [np.zeros((self._parts, 0))]
        for rows, starts, step, own, heights, counted in self.tail.tables if self.tail else ():
            offsets = sum(part.shape[1] for part in data) + own.shape[2] * np.arange(len(rows))
            places.append(np.column_stack((0 * rows, offsets, counted, rows))[heights > 0])
            sizes.append(np.column_stack((starts, np.full(len(rows), step), heights))[heights > 0])
            data.append(own.reshape(self._parts, -1))
        if self.tail:
            self.tail.tables.clear()
        rows = np.concatenate(places)[:, -1]
        order, weights = rows.argsort(kind="stable"), traces.lagrange(self.tail.taps if self.tail else 0)
        sorted_ = np.concatenate(places)[order, :-1].copy(), np.concatenate(sizes)[order]
        return Wavelets(_starts(rows, count), *sorted_, np.hstack(data), weights)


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
    """The sum of some trains, whose sources share a line. `gross` is each channel's sum of |terms|.

    A channel is not `real` if the trains cancel in it, as by symmetry when two meet.
    """

    def __init__(self, trains: Sequence[Train], rtol: float) -> None:
        self.trains, course = trains, trains[0].source.course
        self.subject, self.reach, self._gains = course.subject, course.reach, course.gains
        self.gross, self.space, self.noise = np.zeros((3, len(course.subject.channels)))
        parts = []
        for source, times, weights in trains:
            axles = _delays(course, times, weights)
            gross = 2 * (source.crossing.moduli @ np.abs(axles * self._gains[0]))
            self.gross += gross
            self.space += gross * source.crossing.space
            self.noise += gross * source.crossing.noise
            parts.append((source.terms, axles))
        self.real = self._real(parts, rtol) if len(trains) > 1 else np.ones(len(self.gross), bool)
        self._parts, length = parts, self.reach.terms * (2 if rtol >= FINE_RTOL else 4)
        grid = np.fft.irfft(self._terms(0, slice(None), length // 2 + 1), norm="forward")
        entering = Axles(
            np.cumsum([0, *(len(own.times) for own in trains)]),
            *(np.concatenate(own) for own in list(zip(*trains, strict=True))[1:]),
        )
        sources = [own.source for own in trains]
        marks, wavelets = (sources[0].marks, sources[0].wavelets) if len(trains) == 1 else _merged(sources)
        self.trace = Trace(
            grid,
            self.reach.line.period / length,
            self.reach.line.a,
            self.reach.kappa,
            marks,
            wavelets,
            entering,
        )

    def _real(self, parts: list[tuple[Complexes, Complexes]], rtol: float) -> Flags:
        pairs = zip(self.trains, parts, strict=True)
        net = (
            2
            * np.abs(sum(own.source.crossing.terms * axles for own, (_, axles) in pairs))
            @ np.abs(self._gains[0])
        )
        unsure = np.minimum(self.space + self.noise + ZERO * self.gross, CANCELLED * rtol * self.gross)
        return self.subject.channels.shared(1.0 * (net >= unsure)) > 0

    def _terms(self, level: int, rows: slice | Flags, width: int) -> Complexes:
        """Return some rows' terms times a level's gains, cut off or filled with zeros to a `width`."""
        found, used = np.empty((len(self.gross[rows]), width), complex), min(width, self.reach.terms)
        found[:, used:] = 0.0
        for k, (terms, axles) in enumerate(self._parts):
            given = terms[rows, :used], (axles * self._gains[level])[:used]
            if k:
                found[:, :used] += np.multiply(*given)
            else:
                np.multiply(*given, out=found[:, :used])
        return found

    def differences(self, level: int, rows: slice | Flags = slice(None)) -> Floats:
        """Return [row, cell]: the modulus of the change from a sum of half the terms, or of that one's."""
        count, line = self.reach.terms // level, self.reach.line
        change = np.abs(np.fft.ifft(self._terms(level, rows, count), norm="forward"))
        change *= 2 * np.exp(line.a * line.period / count * np.arange(count))
        change[:, :-1] = np.maximum(change[:, :-1], change[:, 1:])
        return change

    @cached_property
    def bounds(self) -> Floats:
        """A bound on the sum of each channel's wavelets."""
        found = np.zeros(len(self.gross))
        for train in self.trains if self.trace.wavelets.data.size else ():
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
    found = np.zeros(course.reach.terms, complex)
    reciprocity.delays(times, weights, course.reach.line.a, course.reach.line.step, found)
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
    offsets = np.cumsum([0, *(own.shape[1] for own in data)])
    places = [own + (k, offsets[k], 0, 0) for k, own in enumerate(places)]
    merged = by_row(starts, places, sizes)
    return Marks(*by_row(*map(list, zip(*marks, strict=True)))), Wavelets(
        merged[0], merged[1], merged[2], np.hstack(data), weights[0]
    )
