"""A band of Durbin's terms: one mesh, solved or interpolated, with its errors in space and of the fit."""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Complexes, Flags, Floats, Integers
from solvers.inversion.interpolation import Interpolation, Stretch
from solvers.inversion.rational import Rational
from solvers.inversion.smooth import tabulate
from solvers.lanes import WIDTH
from solvers.threads import each
from transient.laplace.frame.fineness import LARGE_MESH, Fineness, TooFine, refined
from transient.laplace.inversion.budget import MOST_WORK, Demands
from transient.laplace.inversion.checking import NUDGE, Checks
from transient.laplace.inversion.terms import Terms
from transient.laplace.transform.fixed import Standing

FIRST_BAND_WORK = 30  # times MOST_WORK: without a first band there is no answer at all
MOST_VALUES = 2**26  # solved values that one stretch may hold
CHECKS = 16  # solves with doubled steps, at the peaks of as many parts of the band
OUTRIGHT_MICROSECONDS = 500  # a stretch that costs less than this is solved at every term
SHORTEST = 64  # and so is one of no more terms than a fit would solve
THREADED_MICROSECONDS, THREADED_TERMS = 120, 2**15  # for each s, and in a block: worth a second thread
CELL_COST, REFINING_WORK = 4, 3e6  # rough microseconds to mesh a cell, and past which no finer mesh is tried
FITTED_RTOL = 1e-7  # below, a fit of the transfer matrices could show
MESH_RUNG = 4.0  # under a record, a mesh is refined for an error that is a power of this
FINEST_PHASE = 0.02  # RK5's error is then below round-off
SMOOTHING_SHARE = 0.1  # of the fit's tolerance, for the polynomials that stand in for it at high terms
SHARP_STRIDE = 4  # stations closer than this mark resonances, which no such polynomial follows
# A row is zero if it is below ROUND_OFF of its kind. A negligible row is too, if doubled steps make it GROWS
# times larger, and each of two meshes that should be FINER makes it SHRINKS times, down to ZERO_SHARE of
# rtol.
ROUND_OFF, GROWS, FINER, SHRINKS, ZERO_SHARE = 1e-13, 4, 300, 0.1, 0.1
KEEPS = 1.1  # a row that doubled steps enlarge by less than this is real


class Band:
    """Rows over one range of terms.

    size, space, fit  [watched row]: the weighted sum of |row|, and the errors of that sum
    watched           [watched row, station]
    work              the engine's rough count of microseconds

    A `recorded` load has some of every frequency. It decides only when the search stops, not where it looks,
    so that the records of a sweep ask for the same solves.
    """

    def __init__(
        self,
        terms: Terms,
        source_on: Callable[[Fineness], Standing],
        sizes: Floats,
        demands: Demands,
        floor: Floats,
        fineness: Fineness,
        recorded: bool,
    ) -> None:
        self._guide = terms.weights(np.ones_like(sizes))[0] if recorded else None
        self.terms, self.work, self.solves = terms, 0.0, 0
        self._source_on = source_on
        weight, loads = terms.weights(sizes)

        def cover(fineness: Fineness) -> tuple[None, float]:
            self._cover(source := source_on(fineness), fineness, weight, demands, floor)
            self.solves += source.solves
            self.work += source.solves * source.cost + CELL_COST * source.cells
            excess = float((self.space / (demands.space * (self.size + floor) + 1e-300)).max())
            excess = MESH_RUNG ** np.ceil(np.log(excess + 1e-300) / np.log(MESH_RUNG)) if recorded else excess
            return None, excess * (fineness.phase >= FINEST_PHASE and self.work <= REFINING_WORK)

        refined(cover, fineness)
        del self._source_on, self._guide
        self._negligible = SMOOTHING_SHARE * demands.fit * (self.size + floor) / (loads + 1e-300)

    def _cover(
        self, source: Standing, fineness: Fineness, weight: Floats, demands: Demands, floor: Floats
    ) -> None:
        terms, line = self.terms, self.terms.line
        shortest = int(max(SHORTEST, OUTRIGHT_MICROSECONDS / source.cost))

        def solve(k: Integers) -> Complexes:
            work = self.work + (source.solves + len(k)) * source.cost
            if (
                work > MOST_WORK * (1 if terms.begin else FIRST_BAND_WORK)
                or len(k) * len(values) > MOST_VALUES
            ):
                raise TooFine
            return source.solve(line.at(k))[0]

        z = terms.z
        costs = shortest, source.cost > THREADED_MICROSECONDS
        rules = terms.mirror, *costs, demands.fit, floor, self._guide
        search = Interpolation(terms.stations, z, weight, solve, *rules)
        seeds = search.seeds(0, len(z))
        s = line.at(terms.stations[seeds])
        if demands.rtol >= FITTED_RTOL and terms.end - terms.begin > shortest:
            source.expect(line.a, line.step * terms.begin, line.step * terms.end)
        values, sizes = source.solve(s)
        zero = self._zeros(
            source, fineness, s, values, sizes, np.add.reduceat(weight, seeds, axis=1), demands.rtol
        )
        if zero.any():
            search.weight = weight = weight * ~zero[:, None]
        self.stretches, self.watched = search.cover(0, len(z), seeds, values), search.watched
        self.source, self.zero, self.fineness = source, zero, fineness
        self.size, self.fit = np.sum([(part.size, part.change) for part in self.stretches], axis=0)
        if self.zero.any():
            self.watched[self.zero] = 0.0
            for stretch in self.stretches:
                stretch.values[: len(weight)][self.zero] = 0.0
        self.space = self._space_error(weight)

    def _zeros(
        self,
        source: Standing,
        fineness: Fineness,
        s: Complexes,
        values: Complexes,
        sizes: Floats,
        weight: Floats,
        rtol: float,
    ) -> Flags:
        """Find the rows that only round-off or the mesh keeps from zero, as by symmetry.

        Such a row is negligible for its kind and shrinks when the mesh is refined. A small row that does not
        is real.
        """
        rows = len(weight)

        def summed(values: Complexes | Floats, at: slice = slice(None)) -> Floats:
            return (np.abs(values).reshape(-1, values.shape[-1])[:rows] * weight[:, at]).sum(axis=1)

        size, (loose, strict) = summed(values), map(summed, self.terms.channels.scales(sizes))
        zero = size <= ROUND_OFF * loose
        if (size > rtol * loose).all():
            return zero
        doubtful = ~zero & (size <= rtol * loose)
        if doubtful.any():
            few = slice(None, None, -(-len(s) // WIDTH))  # one batch clears most rows that are only small
            doubtful &= (
                summed(source.solve(s[few], coarse=True)[0], few) > summed(values[:, few], few) * KEEPS
            )
        if doubtful.any():
            doubtful &= summed(source.solve(s, coarse=True)[0]) > GROWS * size
        for attempt in range(3):
            zero |= doubtful & (size <= np.maximum(ZERO_SHARE * rtol * strict, ROUND_OFF * loose))
            doubtful &= ~zero
            if attempt == 2 or not doubtful.any() or source.cells > LARGE_MESH:
                break
            fineness = fineness.finer(FINER)
            before, size = size, summed(self._source_on(fineness).solve(s)[0])
            doubtful &= size < SHRINKS * before
        return zero

    def _space_error(self, weight: Floats) -> Floats:
        """Compare solves with doubled steps with the rows at their peaks, where a shifted resonance shows."""
        terms = self.terms
        low, high = terms.begin**0.25, terms.end**0.25
        marks = (low + (high - low) / CHECKS * np.arange(CHECKS)) ** 4
        edges = sorted({0, *terms.stations[:-2].searchsorted(marks[1:]).tolist()})
        checks = Checks(np.abs(self.watched), weight, edges)
        s = terms.line.at(terms.stations[checks.picks])
        if not all(isinstance(stretch.found, Rational) for stretch in self.stretches):  # a fit has no noise
            here, nudged = np.split(self.source.solve(np.concatenate((s, s * (1 + NUDGE))))[0], 2, axis=1)
            self.fit = self.fit + checks.noise(np.abs(nudged - here), terms.end - terms.begin)
        return checks.space(np.abs(self.source.solve(s, coarse=True)[0] - self.watched[:, checks.picks]))

    def values(self, rows: slice, begin: int, end: int, forms: Integers) -> Complexes:
        """Return [row, term] for terms `begin` to `end`, both multiples of 8.

        They are completed by the factors of their `forms`, and are as accurate as their weight needs.
        """
        terms = self.terms

        def piece(stretch: Stretch) -> Complexes:
            found, low, high = stretch.found, max(begin, stretch.begin), min(end, stretch.end)

            def evaluate(k: Integers) -> Complexes:
                z, factors = terms.at(k)
                own = k - stretch.begin
                values = found(z, rows)[0] if isinstance(found, Rational) else found[rows].take(own, axis=1)
                values *= factors[forms]
                return values

            sharp = high - terms.stations[terms.stations.searchsorted(high) - WIDTH] < SHARP_STRIDE * WIDTH
            if sharp or not isinstance(found, Rational):
                return evaluate(np.arange(low, high))
            return tabulate(evaluate, low, high, self._negligible[rows])

        stretches = [part for part in self.stretches if part.begin < end and begin < part.end]
        parts = each(piece, stretches, end - begin >= THREADED_TERMS)
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
