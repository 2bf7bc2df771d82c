"""Solve at few of Durbin's terms and interpolate the rest, where fresh solves confirm the interpolant.

A rational fit is accepted when a batch of fresh solves, placed where it is least sure, hardly changes it.
The change is summed over the terms with each term's weight in the series, so it bounds the change in time.
A stretch that needs too many solves is halved, and a short one is solved at every term.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.inversion.rational import Rational, compare, fit, gap_peaks
from solvers.lanes import WIDTH
from solvers.threads import each

FIRST_SUPPORT, MOST_SUPPORT = 24, 88  # the first fits a damped arch; past the second, halves are cheaper
LENIENCE = 4  # on a fit of twice the first size, which may be down to its round-off
OUTRIGHT = 3  # once one term in so many has been solved, the rest are too
SKETCHES = 3  # with more rows than this, the denominator is fitted to random mixtures of them
MOST_STATIONS = 8192  # in one fit, which evaluates at all of them in each round


class Stretch(NamedTuple):
    """Terms `begin` to `end`, as a rational function or as solved values[row, term]."""

    begin: int
    end: int
    found: Rational | Complexes
    size: Floats  # by watched row: the weighted sum of its terms
    change: Floats  # and of their last change

    @property
    def values(self) -> Complexes:
        """What it stores, [row, support point or term]. Each row is linear in its own values."""
        return self.found.values if isinstance(self.found, Rational) else self.found


@dataclass
class Interpolation:
    """The search over one band of terms.

    stations   the terms at which fits are compared; station i stands for those up to station i + 1,
               and each run of 8 stations spans a multiple of 8 terms
    z          the fit's variable at the stations
    weight     [row, station], for the leading rows; further rows are interpolated but not watched
    solve      terms -> values[row, term]
    mirror     whether H(conj z) = conj H(z), so that each solve also gives a test point
    shortest   a stretch of no more terms is cheaper to solve outright
    costly     whether a batch of solves is worth sharing between threads
    tolerance  on the weighted change of a row, over its weighted size plus `floor`
    guide      a weight that chooses where to solve, if not `weight`: searches with one share their solves
    """

    stations: Integers
    z: Complexes
    weight: Floats
    solve: Callable[[Integers], Complexes]
    mirror: bool
    shortest: int
    costly: bool
    tolerance: float
    floor: Floats
    guide: Floats | None = None

    def __post_init__(self) -> None:
        self.watched = np.empty(self.weight.shape, complex)  # the leading rows at the stations

    def seeds(self, first: int, last: int) -> Integers:
        """Return the stations to solve first: even in the cube root of the term, as modes crowd low down."""
        count = FIRST_SUPPORT + (0 if self.stations[first] else WIDTH) if self.mirror else 2 * FIRST_SUPPORT
        low, high = max(int(self.stations[first]), 1) ** (1 / 3), int(self.stations[last - 1]) ** (1 / 3)
        terms = (low + (high - low) / (count - 1) * np.arange(count)) ** 3
        found = self.stations.searchsorted(terms - 0.5) - np.arange(count)
        found = np.minimum(np.maximum.accumulate(found) + np.arange(count), last - 1)
        return found[: found.searchsorted(last - 1) + 1]

    def cover(
        self, first: int, last: int, known: Integers, values: Complexes, share: float = 1.0
    ) -> list[Stretch]:
        """Cover stations `first` to `last`, given values[row, known station]."""
        begin, end = int(self.stations[first]), int(self.stations[last])
        if end - begin <= self.shortest or last - first < 2 * FIRST_SUPPORT:
            return [self._solve_all(first, last)]
        if last - first <= MOST_STATIONS:
            if len(known) < FIRST_SUPPORT * (1 if self.mirror else 2) * 3 // 4:
                known, values = self._add(known, values, np.setdiff1d(self.seeds(first, last), known))
            accepted, known, values = self._refine(first, last, known, values, share)
            if accepted:
                return [accepted]
            if OUTRIGHT * len(known) > end - begin:
                return [self._solve_all(first, last)]
        middle = int(known[len(known) // 2]) if len(known) > MOST_SUPPORT else (first + last) // 2
        middle = min(max(middle // WIDTH * WIDTH, first + WIDTH), last - WIDTH)
        cut = known.searchsorted(middle)
        halves = [(first, middle, known[:cut], values[:, :cut].copy())]
        halves += [(middle, last, known[cut:], values[:, cut:].copy())]
        parts = each(lambda half: self.cover(*half, share / 2), halves, not self.costly)
        return parts[0] + parts[1]

    def _solve_all(self, first: int, last: int) -> Stretch:
        begin, end = int(self.stations[first]), int(self.stations[last])
        values = self.solve(np.arange(begin, end))
        self.watched[:, first:last] = values[: len(self.weight), self.stations[first:last] - begin]
        size = (np.abs(self.watched[:, first:last]) * self.weight[:, first:last]).sum(axis=1)
        return Stretch(begin, end, values, size, 0 * size)

    def _add(self, known: Integers, values: Complexes, fresh: Integers) -> tuple[Integers, Complexes]:
        known = np.concatenate((known, fresh))
        order = known.argsort()
        return known[order], np.concatenate((values, self.solve(self.stations[fresh])), axis=1).take(order, 1)

    def _refine(
        self, first: int, last: int, known: Integers, values: Complexes, share: float
    ) -> tuple[Stretch | None, Integers, Complexes]:
        z, weight = self.z[first:last], np.ascontiguousarray(self.weight[:, first:last])
        rows, sums = slice(len(weight)), np.empty((2, len(weight)))
        begin, end = int(self.stations[first]), int(self.stations[last])
        floor = share * self.floor
        guide = weight if self.guide is None else self.guide[:, first:last] * weight.any(1, keepdims=True)
        mixture = self._mixture(values[rows], guide, known - first)
        importance = (guide / (guide.sum(axis=1, keepdims=True) + 1e-300)).sum(axis=0)
        old = None
        while True:
            rational = self._fit(known, values, mixture)
            new, nearness = rational(z, rows)
            if old is not None:
                compare(new, old, weight, sums)
                lenient = LENIENCE if len(rational.support) > 2 * FIRST_SUPPORT else 1
                if (sums[1] <= lenient * self.tolerance * (sums[0] + floor)).all():
                    self.watched[:, first:last] = new
                    return Stretch(begin, end, rational, sums[0], sums[1]), known, values
            count = WIDTH * max(1, len(known) // (4 * WIDTH))
            count += count % (2 * WIDTH) if self.costly or not self.mirror else 0
            if len(rational.support) >= MOST_SUPPORT or 2 * (len(known) + count) > min(
                end - begin, 2 * len(z) - 16
            ):
                return None, known, values
            places, heights = np.empty(len(known) + 1, np.int64), np.empty(len(known) + 1)
            gap_peaks(nearness * importance, known - first, places, heights)
            fresh = places[heights.argsort()[-count:]]
            fresh = fresh[fresh >= 0] + first
            if self.mirror:  # term 0 is its own mirror image
                fresh = fresh[self.stations[fresh] > 0]
            if len(fresh) < WIDTH // 2:
                return None, known, values
            old, (known, values) = new, self._add(known, values, fresh)

    @staticmethod
    def _mixture(values: Complexes, weight: Floats, known: Integers) -> Floats:
        """Return [sketch, row]: the real combinations of rows that choose the denominator."""
        size = (np.abs(values) * weight[:, known]).sum(axis=1) / (weight[:, known].sum(axis=1) + 1e-300)
        live = np.flatnonzero(size > 0)
        mixture = np.zeros((max(1, min(len(live), SKETCHES)), len(size)))
        if len(live) <= SKETCHES:
            mixture[np.arange(len(live)), live] = 1 / size[live]
        else:
            irregular = np.cos(np.arange(SKETCHES * len(live)) ** 2.0)
            mixture[:, live] = irregular.reshape(SKETCHES, -1) / size[live]
        return mixture

    def _fit(self, known: Integers, values: Complexes, mixture: Floats) -> Rational:
        z, sketch = self.z[known], mixture @ values[: mixture.shape[1]]
        if self.mirror:
            tests = np.arange(-(-len(z) // WIDTH) * WIDTH) % len(z)
            return Rational(z, fit(z, sketch, z[tests].conj(), sketch.take(tests, 1).conj()), values)
        support, tests = np.arange(0, len(z), 2), np.arange(1, len(z), 2)
        tests = tests[np.arange(-(-len(tests) // WIDTH) * WIDTH) % len(tests)]
        weights = fit(z[support], sketch.take(support, 1), z[tests], sketch.take(tests, 1))
        return Rational(z[support], weights, values.take(support, 1))
