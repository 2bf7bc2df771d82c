"""A band of Durbin's terms: one mesh, solved or interpolated, with its errors in space and of the fit."""

import copy
import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from solvers.arrays import Complexes, Flags, Floats, Integers
from solvers.durbin import Line
from solvers.interpolation import Interpolation, Stretch
from solvers.lanes import WIDTH
from solvers.rational import Rational
from solvers.smooth import tabulate
from solvers.threads import each
from transient.prepare.channels import Channels
from transient.prepare.engine import Engine
from transient.prepare.mesh import Fineness, TooFine
from transient.prepare.transfer import RICHARDSON, reach_of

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


class Terms:
    """Terms `begin` to `end` of a line: s, the channels' factors, and the `stations` that resolve the
    response.
    """

    def __init__(self, channels: Channels, line: Line, begin: int, end: int, preloaded: bool) -> None:
        self.channels, self.line, self.begin, self.end = channels, line, begin, end
        structure = channels.structure
        s = line.at(np.arange(begin, end))
        moduli = structure.factors(s)
        self.factors = channels.factors(s, moduli[0])
        self.mirror = structure.one_variable(preloaded)
        self.stations = self._stations(0.25 if self.mirror else 0.12)
        self.offsets = offsets = self.stations[:-1] - begin
        probes = np.append(offsets[::4], -1)
        self.reach, self.resonant = reach_of(structure, s[probes], [m[probes] for m in moduli])
        if self.mirror:
            self.z = (s + structure.mass_damping) if structure.mass_damping else s.copy()
            self.z *= s
            if structure.laws[0] is not None:
                motion = [k for k, form in enumerate(channels.forms) if form == (True, 0, None)]
                self.z *= self.factors[motion[0]] if motion else np.reciprocal(moduli[0])
            self.z *= 1 / self.reach[0]
        else:
            self.z = s * (1 / abs(s[-1]))

    def _stations(self, trust: float) -> Integers:
        """Thin the terms to two for each half-width of a resonance, counting `trust` of the damping."""
        line, count = self.line, self.end - self.begin
        steps = math.ceil(math.log2(self.end / max(self.begin, 64)) * 2)
        marks = max(self.begin, 64) * 2 ** (np.arange(steps + 1) / 2)
        decays = self.channels.structure.decay(marks * line.step).tolist()
        at, stride, runs = self.begin, 1, []
        for mark, decay in zip(marks.tolist(), decays, strict=True):
            goal = self.end if mark > self.end - 1 else mark
            while at < goal:
                stride = min(stride, (self.end - at) // WIDTH)
                groups = max(1, int(goal - at) // (WIDTH * stride))
                runs.append((stride, WIDTH * groups))
                at += WIDTH * groups * stride
            stride = max(1, int(min((line.a + trust * decay) / (2 * line.step), mark / 24, count / 96)))
        return np.repeat(*np.array([(self.begin, 1), *runs]).T).cumsum()

    def weights(self, sizes: Floats) -> Floats:
        """Return [channel * load, station]: the weight in the series of the terms that each station stands
        for, given |F| [load, term].
        """
        summed = np.add.reduceat(sizes, self.offsets, axis=1)
        forms = np.abs(self.factors[:, self.offsets])[:, None] * summed
        return forms[self.channels.form].reshape(-1, len(self.offsets))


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
        weight: Floats,
        demands: Demands,
        floor: Floats,
        fineness: Fineness,
    ) -> None:
        self.terms, self.work, self.solves = terms, 0.0, 0
        self._source_on, self._smoothness = source_on, 0.1 * demands.fit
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

    def _cover(self, weight: Floats, demands: Demands, floor: Floats) -> None:
        terms, source, line = self.terms, self.source, self.terms.line
        shortest = int(max(64, OUTRIGHT_MICROSECONDS / source.cost))

        def solve(k: Integers) -> Complexes:
            work = self.work + (source.engine.solves + len(k)) * source.cost
            if work > MOST_WORK * (1 if terms.begin else 30) or len(k) * len(values) > MOST_VALUES:
                raise TooFine
            return source.solve(line.at(k))[0]

        z = terms.z[terms.offsets]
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
            for _, _, found, _, _ in self.stretches:
                (found.values if isinstance(found, Rational) else found)[: len(weight)][self.zero] = 0.0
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
        magnitude = np.abs(self.watched)
        tops = np.maximum.reduceat(magnitude, edges, axis=1) + 1e-300
        parts = np.add.reduceat(magnitude * weight, edges, axis=1)
        part_of = np.repeat(np.arange(len(edges)), np.diff([*edges, magnitude.shape[1]]))
        score = (magnitude * (parts / tops / (self.size[:, None] + 1e-300))[:, part_of]).sum(axis=0)
        picks = [a + int(score[a:b].argmax()) for a, b in zip(edges, [*edges[1:], len(score)], strict=True)]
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
        held = [
            part.found.values if isinstance(part.found, Rational) else part.found for part in self.stretches
        ]
        return sum(array.nbytes for array in (*held, self.watched, self.terms.factors, self.terms.z))

    def mapped(self, function: Callable[[Complexes], Complexes]) -> "Band":
        """Return a copy whose rows are a linear `function` of these, from [row, s] to [row, s]."""
        other = copy.copy(self)
        other.stretches = [
            part._replace(
                found=part.found._replace(values=function(part.found.values))
                if isinstance(part.found, Rational)
                else function(part.found)
            )
            for part in self.stretches
        ]
        return other

    def values(self, rows: slice, begin: int, end: int, together: bool = False) -> Complexes:
        """Return [row, term] for terms `begin` to `end`, both multiples of 8. Rows that count `together` need
        only be accurate beside the largest.
        """
        terms = self.terms

        def piece(stretch: Stretch) -> Complexes:
            found, low, high = stretch.found, max(begin, stretch.begin), min(end, stretch.end)
            if not isinstance(found, Rational):
                return np.array(found[rows, low - stretch.begin : high - stretch.begin])
            z = terms.z[low - terms.begin : high - terms.begin]
            sharp = high - terms.stations[terms.stations.searchsorted(high) - WIDTH] < 8 * WIDTH
            return (
                found(z, rows)[0]
                if sharp
                else tabulate(lambda z: found(z, rows)[0], z, self._smoothness, together)
            )

        parts = each(
            piece,
            [part for part in self.stretches if part.begin < end and begin < part.end],
            end - begin >= 2**15,
        )
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
