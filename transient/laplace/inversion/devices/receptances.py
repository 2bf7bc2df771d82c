"""The channels' transfer functions under a unit force at some ports, on one Durbin line."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.inversion import durbin
from transient.laplace.frame.fineness import Fineness
from transient.laplace.frame.patterns import Pattern
from transient.laplace.inversion.bands import Band
from transient.laplace.inversion.budget import FIRST_MESH_SHARE, Budget
from transient.laplace.inversion.planning import WELL_DAMPED
from transient.laplace.inversion.refining import BAND_GROWTH
from transient.laplace.inversion.spectrum import DAMPED_EASE, SHARP_PHASE
from transient.laplace.inversion.terms import Terms
from transient.laplace.transform.excitation import Subject

AHEAD = 16  # where damping makes them smooth, a further band reaches so many times as far
FINEST_FIT = 1e-11  # round-off would reject any fit below it, and every term would be solved
MOST_ROWS = 2**14  # channels times ports in one band, which holds them at each of its stations
BLOCK, KEPT = 2**20, 2**23  # values that are evaluated at once, and that are not evaluated twice


class Receptances:
    """The transfer functions of a subject's channels under some `patterns`, good to `rtol` until `end`.

    Their errors are weighed for a force that has a step's spectrum up to `omega`, and a kink's above it.
    """

    def __init__(
        self,
        subject: Subject,
        patterns: Sequence[Pattern],
        line: durbin.Line,
        end: float,
        rtol: float,
        omega: float,
    ) -> None:
        self._subject, self.patterns, self._line, self._omega = subject, patterns, line, omega
        self._budget, self._bands = Budget(rtol), list[Band]()
        self._magnification = math.exp(line.a * end)
        self._drift = 1 + math.log(self._magnification)
        self._kept = np.zeros((len(subject.channels), len(patterns), 0), complex)

    @classmethod
    def grouped(
        cls,
        subject: Subject,
        patterns: Sequence[Pattern],
        line: durbin.Line,
        end: float,
        rtol: float,
        omega: float,
    ) -> list["Receptances"]:
        """Return as many as the patterns need, in their order."""
        size = max(1, MOST_ROWS // len(subject.channels))
        return [
            cls(subject, patterns[k : k + size], line, end, rtol, omega)
            for k in range(0, len(patterns), size)
        ]

    def extend(self, count: int) -> None:
        """Solve for at least so many terms."""
        subject, bands = self._subject, self._bands
        begin = bands[-1].terms.end if bands else 0
        if count <= begin:
            return
        top = np.array([begin * self._line.step])
        end = max(
            count, AHEAD * begin * bool(begin and subject.high_modes.decay(top)[0] > WELL_DAMPED * top[0])
        )
        terms = Terms(
            subject.channels,
            self._line,
            begin,
            end,
            subject.structure.one_variable(subject.preload is not None),
        )
        omega = np.hypot(self._line.a, self._line.step * np.arange(begin, end))
        sizes = np.broadcast_to(
            np.minimum(self._omega / omega, 1.0) / omega, (len(self.patterns), end - begin)
        )
        floor = sum((band.size for band in bands), np.zeros(len(subject.channels) * len(self.patterns)))
        error = self._budget.share(FIRST_MESH_SHARE)
        fineness = Fineness.for_error(1.0 if bands else error * (DAMPED_EASE if terms.resonant < 1 else 1))
        phase = min(fineness.phase, SHARP_PHASE[False]) if terms.resonant == 1 else fineness.phase
        source = partial(subject.sources.standing, self.patterns, terms.reach, 0.0)
        demands = self._budget.demands(self._drift, self._magnification)
        demands = demands._replace(fit=max(demands.fit, FINEST_FIT))
        bands.append(Band(terms, source, sizes, demands, floor, fineness._replace(phase=phase), False))
        del bands[-1].watched, bands[-1].source

    def work_to(self, count: int) -> float:
        """Return the rough microseconds that it would take to reach so many terms."""
        return (
            BAND_GROWTH * self._bands[-1].work * (count > self._bands[-1].terms.end) if self._bands else 0.0
        )

    def _values(self, rows: slice, begin: int, end: int) -> Complexes:
        count, form = len(self.patterns), self._subject.channels.form[rows]
        solved = slice(rows.start * count, rows.stop * count)
        spans = ((band, max(begin, band.terms.begin), min(end, band.terms.end)) for band in self._bands)
        parts = [
            band.values(solved, low, high, form.repeat(count)) for band, low, high in spans if low < high
        ]
        return (parts[0] if len(parts) == 1 else np.hstack(parts)).reshape(len(form), count, -1)

    def blocks(self, first: int, last: int, count: int) -> Iterator[tuple[slice, Complexes]]:
        """Yield the channels from `first` to `last` in blocks, with their terms [channel, port, term]."""
        self.extend(count)
        channels, ports, known = self._kept.shape
        if known < count <= KEPT // (channels * ports):
            self._kept = np.concatenate((self._kept, self._values(slice(0, channels), known, count)), axis=2)
        size = max(1, BLOCK // (ports * count))
        for rows in (slice(k, min(k + size, last)) for k in range(first, last, size)):
            kept = count <= self._kept.shape[2]
            yield rows, self._kept[rows, :, :count] if kept else self._values(rows, 0, count)

    def errors(self) -> Floats:
        """Return [2, channel, port]: a bound on the response to a unit step, and its error."""
        size, space, fit = np.sum([(band.size, band.space, band.fit) for band in self._bands], axis=0)
        found = np.array((size, self._drift * space + self._magnification * fit))
        return 2 / self._line.period * found.reshape(2, -1, len(self.patterns))

    @property
    def solves(self) -> int:
        """How many values of s were solved at."""
        return sum(band.solves for band in self._bands)
