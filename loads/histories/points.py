"""The values of s at which a transform is wanted, and the exponentials that transforms are made of.

A transform is written once, against `Points`. On a `Line` the same calls cost far less.
"""

from functools import cached_property
from math import isqrt

import numpy as np

from loads.checks import Complexes, Floats
from loads.histories.sums import chirp_sums, scattered_sums

_BLOCK = 1 << 18  # entries of a work array
_FEW_TIMES = 400  # up to here a matrix product beats the FFTs
_UNDERFLOW = 700.0  # beyond this x, exp(-x) is zero as a float, or nearly


class Points:
    """Any values of s, as a flat complex array."""

    def __init__(self, s: Complexes) -> None:
        self.s = s

    def part(self, start: int, stop: int) -> "Points":
        """Return the points start ... stop - 1."""
        return Points(self.s[start:stop])

    def inverse(self) -> Complexes:
        """Return 1 / s."""
        return np.reciprocal(self.s)

    def decay(self, time: float) -> Complexes:
        """Return exp(-s time)."""
        return np.exp(-time * self.s)

    def rise(self, time: float) -> Complexes:
        """Return 1 - exp(-s time), to full precision however small it is."""
        return -np.expm1(-time * self.s)

    def sums(self, times: Floats, weights: Floats) -> Complexes:
        """Return the sum over j of weights[:, j] exp(-s times[j]), with shape (rows, points)."""
        result = np.empty((len(weights), self.s.size), dtype=complex)
        size = max(1, _BLOCK // max(1, times.size))
        for start in range(0, self.s.size, size):
            block = slice(start, start + size)
            result[:, block] = weights @ np.exp(np.multiply.outer(-times, self.s[block]))
        return result

    def even_sums(self, interval: float, weights: Floats) -> Complexes:
        """Return the sum over j of weights[j] exp(-s j interval)."""
        width = isqrt(weights.size) + 1
        square = np.pad(weights, (0, width**2 - weights.size)).reshape(width, width)
        times = interval * np.arange(width)
        result = np.empty(self.s.size, dtype=complex)
        size = max(1, _BLOCK // width)
        for start in range(0, self.s.size, size):
            phases = np.multiply.outer(-times, self.s[start : start + size])
            result[start : start + size] = (np.exp(width * phases) * (square @ np.exp(phases))).sum(axis=0)
        return result


class Line(Points):
    """The points s = a + i step k, for k = first ... first + count - 1.

    Each is the sum of one of about sqrt(count) coarse points and one of as many fine offsets, so that
    an exponential of s is the outer product of two small tables.
    """

    def __init__(self, a: float, step: float, first: int, count: int) -> None:
        self.a, self.step, self.first, self.count = a, step, first, count

    @cached_property
    def s(self) -> Complexes:  # type: ignore[override]
        s = np.empty(self.count, dtype=complex)
        s.real = self.a
        np.multiply(np.arange(self.first, self.first + self.count, dtype=float), self.step, out=s.imag)
        return s

    @cached_property
    def _split(self) -> tuple[Complexes, Complexes]:
        width = isqrt(self.count) + 1
        coarse = np.arange(self.first, self.first + self.count, width, dtype=complex)
        fine = np.arange(width, dtype=complex)
        return self.a + 1j * self.step * coarse, 1j * self.step * fine

    def part(self, start: int, stop: int) -> "Line":
        return Line(self.a, self.step, self.first + start, stop - start)

    def inverse(self) -> Complexes:
        minus = np.arange(self.first, self.first + self.count, dtype=float)
        minus *= -self.step
        scale = minus * minus
        scale += self.a * self.a
        np.reciprocal(scale, out=scale)
        result = np.empty(self.count, dtype=complex)
        np.multiply(scale, self.a, out=result.real)
        np.multiply(scale, minus, out=result.imag)
        return result

    def decay(self, time: float) -> Complexes:
        coarse, fine = self._split
        return np.multiply.outer(np.exp(-time * coarse), np.exp(-time * fine)).ravel()[: self.count]

    def rise(self, time: float) -> Complexes:
        coarse, fine = self._split
        # 1 - x y = (1 - x) + x (1 - y)
        result = np.multiply.outer(-np.exp(-time * coarse), np.expm1(-time * fine))
        result -= np.expm1(-time * coarse)[:, None]
        return result.ravel()[: self.count]

    def sums(self, times: Floats, weights: Floats) -> Complexes:
        alive = self.a * times < _UNDERFLOW
        times, weights = times[alive], weights[:, alive]
        if times.size > _FEW_TIMES:
            turns = times * (self.step / (2.0 * np.pi))
            return scattered_sums(turns, weights * np.exp(-self.a * times), self.first, self.count)
        coarse, fine = self._split
        left = weights[:, None, :] * np.exp(np.multiply.outer(coarse, -times))
        right = np.exp(np.multiply.outer(-times, fine))
        product = np.dot(left.reshape(len(weights) * coarse.size, times.size), right)
        return product.reshape(len(weights), -1)[:, : self.count]

    def even_sums(self, interval: float, weights: Floats) -> Complexes:
        exponents = self.a * interval * np.arange(weights.size)
        alive = np.searchsorted(exponents, _UNDERFLOW)
        damped = weights[:alive] * np.exp(-exponents[:alive])
        return chirp_sums(interval * self.step / (2.0 * np.pi), damped, self.first, self.count)
