"""A band of Durbin's terms: one mesh, solved or interpolated, with its errors in space and of the fit."""

import copy
import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from solvers.arrays import Complexes, Flags, Floats, Integers
from solvers.inversion.interpolation import Interpolation, Stretch
from solvers.inversion.rational import Rational
from solvers.inversion.smooth import tabulate
from solvers.lanes import WIDTH
from solvers.threads import each
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.mesh import Fineness, TooFine
from transient.laplace.inversion.terms import Terms
from transient.laplace.transform.transfer import RICHARDSON

MOST_WORK = 2e7  # rough microseconds, past which no further band is begun
MOST_VALUES = 2**26  # solved values that one stretch may hold
CHECKS = 16  # solves with doubled steps, at the peaks of as many parts of the band
OUTRIGHT_MICROSECONDS = 500  # a stretch that costs less than this is solved at every term


class Source(Protocol):
    """Rows as functions of s on one mesh. The leading [channel * load] rows are watched."""

    engine: Engine
    cost: float  # rough microseconds for each s

    def solve(self, s: Complexes, coarse: bool = False) -> tuple[Complexes, Floats]:
        """Return the rows [row, s] and the solver's sizes [kind, load, s]."""


class Demands(NamedTuple):
    """Relative tolerances: of the result, and of a row's weighted terms in space and for the fit."""

    rtol: float
    space: float
    fit: float


class Band:
    """Rows over one range of terms.

    size, space, fit  [watched row]: the weighted sum of |row|, and the errors of that sum
    watched           [watched row, station]
    work              the engine's rough count of microseconds
    """

    def __init__(
        self,
        terms: Terms,
        source_on: Callable[[Fineness], Source],
        sizes: Floats,
        demands: Demands,
        floor: Floats,
        fineness: Fineness,
    ) -> None:
        self.terms, self.work, self.solves = terms, 0.0, 0
        self._source_on, self._smoothness = source_on, 0.1 * demands.fit
        weight, loads = terms.weights(sizes)
        self.source = source_on(fineness)
        for attempt in range(4):
            self.fineness = fineness
            self._cover(weight, demands, floor)
            engine = self.source.engine
            self.solves += engine.solves
            self.work += engine.solves * self.source.cost + 4 * len(engine.mesh.span)
            excess = float((self.space / (demands.space * (self.size + floor) + 1e-300)).max())
            if not excess > 1 or attempt == 3 or fineness.phase < 0.02 or self.work > 3e6:
                break
            fineness = fineness.finer(2 * excess)
            try:
                self.source = source_on(fineness)
            except TooFine:
                break
        del self._source_on
        self._negligible = self._smoothness * (self.size + floor) / (loads + 1e-300)

    def _cover(self, weight: Floats, demands: Demands, floor: Floats) -> None:
        terms, source, line = self.terms, self.source, self.terms.line
        shortest = int(max(64, OUTRIGHT_MICROSECONDS / source.cost))

        def solve(k: Integers) -> Complexes:
            work = self.work + (source.engine.solves + len(k)) * source.cost
            if work > MOST_WORK * (1 if terms.begin else 30) or len(k) * len(values) > MOST_VALUES:
                raise TooFine
            return source.solve(line.at(k))[0]

        z = terms.z
        search = Interpolation(
            terms.stations, z, weight, solve, terms.mirror, shortest, source.cost > 120, demands.fit, floor
        )
        seeds = search.seeds(0, len(z))
        s = line.at(terms.stations[seeds])
        values, sizes = source.solve(s)
        self.zero = self._zeros(s, values, sizes, np.add.reduceat(weight, seeds, axis=1), demands.rtol)
        if self.zero.any():
            search.weight = weight = weight * ~self.zero[:, None]
        self.stretches, self.watched = search.cover(0, len(z), seeds, values), search.watched
        self.size, self.fit = np.sum([(part.size, part.change) for part in self.stretches], axis=0)
        if self.zero.any():
            self.watched[self.zero] = 0.0
            for stretch in self.stretches:
                stretch.values[: len(weight)][self.zero] = 0.0
        self.space = self._space_error(weight)

    def _zeros(self, s: Complexes, values: Complexes, sizes: Floats, weight: Floats, rtol: float) -> Flags:
        """Find the rows that only round-off or the mesh keeps from zero, as by symmetry.

        Such a row is negligible for its kind and shrinks when the mesh is refined. A small row that does not
        is real.
        """
        rows = len(weight)

        def summed(values: Complexes | Floats) -> Floats:
            return (np.abs(values).reshape(-1, len(s))[:rows] * weight).sum(axis=1)

        size, (loose, strict) = summed(values), map(summed, self.terms.channels.scales(sizes))
        zero = size <= 1e-13 * loose
        if (size > rtol * loose).all():
            return zero
        doubtful, fineness = ~zero & (size <= rtol * loose), self.fineness
        if doubtful.any():
            doubtful &= summed(self.source.solve(s, coarse=True)[0]) > 4 * size
        for attempt in range(3):
            zero |= doubtful & (size <= np.maximum(0.1 * rtol * strict, 1e-13 * loose))
            doubtful &= ~zero
            if attempt == 2 or not doubtful.any() or len(self.source.engine.mesh.span) > 20_000:
                break
            fineness = fineness.finer(300)
            before, size = size, summed(self._source_on(fineness).solve(s)[0])
            doubtful &= size < 0.1 * before
        return zero

    def _space_error(self, weight: Floats) -> Floats:
        """Compare solves with doubled steps with the rows, where these peak: a shifted resonance shows most
        there.
        """
        terms = self.terms
        low, high = terms.begin**0.25, terms.end**0.25
        marks = (low + (high - low) / CHECKS * np.arange(CHECKS)) ** 4
        edges = sorted({0, *terms.stations[:-2].searchsorted(marks[1:]).tolist()})
        widths = [b - a for a, b in pairwise([*edges, len(terms.z)])]
        magnitude = np.abs(self.watched)
        tops = np.maximum.reduceat(magnitude, edges, axis=1) + 1e-300
        parts = np.add.reduceat(magnitude * weight, edges, axis=1)
        score = (
            (magnitude * (parts / (tops * (self.size[:, None] + 1e-300) + 1e-300)).repeat(widths, axis=1))
            .sum(axis=0)
            .tolist()
        )
        picks = np.array([score.index(max(score[a : a + n]), a) for a, n in zip(edges, widths, strict=True)])
        coarse = self.source.solve(terms.line.at(terms.stations[picks]), coarse=True)[0][: len(weight)]
        if not all(isinstance(stretch.found, Rational) for stretch in self.stretches):
            self._add_round_off(terms.line.at(terms.stations[picks]), parts / tops)
        own = np.abs(coarse - self.watched[:, picks]) * (parts > 0) / (RICHARDSON * tops)
        # A row that peaks elsewhere in the part shares the error of the row that peaks at the pick.
        shared = own[(magnitude[:, picks] / tops).argmax(axis=0), np.arange(len(picks))]
        return (np.maximum(own, np.minimum(shared, 30 * own)) * parts).sum(axis=1)

    def _add_round_off(self, s: Complexes, shares: Floats) -> None:
        """A fit that passes its check is free of noise, but solved terms may not be: nudge s and see."""
        here, nudged = np.split(
            self.source.solve(np.concatenate((s, s * (1 + 5e-16))))[0][: len(shares)], 2, axis=1
        )
        independent = (self.terms.end - self.terms.begin) / len(s) ** 2  # noise adds up as a random walk
        self.fit = self.fit + (np.abs(nudged - here) * shares).sum(axis=1) / math.sqrt(max(independent, 1.0))

    @property
    def nbytes(self) -> int:
        """About the memory that the band holds."""
        held = [part.values for part in self.stretches]
        return sum(array.nbytes for array in (*held, self.watched)) + 16 * (self.terms.end - self.terms.begin)

    def mapped(self, function: Callable[[Complexes], Complexes]) -> "Band":
        """Return a copy whose rows are a linear `function` of these, from [row, s] to [row, s]."""
        other = copy.copy(self)
        other.stretches = [part.holding(function(part.values)) for part in self.stretches]
        return other

    def values(self, rows: slice, begin: int, end: int, forms: Integers | None = None) -> Complexes:
        """Return [row, term] for terms `begin` to `end`, both multiples of 8.

        Watched rows are completed by the factors of their `forms`, and are as accurate as their weight needs.
        Other rows are accurate beside the largest of them.
        """
        terms = self.terms

        def piece(stretch: Stretch) -> Complexes:
            found, low, high = stretch.found, max(begin, stretch.begin), min(end, stretch.end)

            def evaluate(k: Integers) -> Complexes:
                z, factors = terms.at(k)
                values = (
                    found(z, rows)[0]
                    if isinstance(found, Rational)
                    else found[rows].take(k - stretch.begin, axis=1)
                )
                if forms is not None:
                    values *= factors[forms]
                return values

            sharp = high - terms.stations[terms.stations.searchsorted(high) - WIDTH] < 4 * WIDTH
            if sharp or not isinstance(found, Rational):
                return evaluate(np.arange(low, high))
            return tabulate(
                evaluate, low, high, self._smoothness, None if forms is None else self._negligible[rows]
            )

        stretches = [part for part in self.stretches if part.begin < end and begin < part.end]
        parts = each(piece, stretches, end - begin >= 2**15)
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
