"""Durbin's Fourier series for the inverse Laplace transform, filtered and summed by FFT.

    f(t) = (2 / T) exp(a t) Re sum_k' sigma(k / N) F(a + 2 pi i k / T) exp(2 pi i k t / T)

The prime halves the first term. The filter sigma(x) = exp(-36 x**8) makes the sum converge faster than any
power of N wherever f is smooth. What remains is aliasing, exp(-a T) f(t + T), which more terms cannot reveal.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.compiled import kernel
from solvers.lanes import WIDTH, get_real, put, read, write

FILTER_DEPTH, FILTER_ORDER = 36.0, 8  # sigma(1) is round-off
SLOWEST_RATIO = 0.75  # of successive differences; one that falls more slowly is taken to fall at this
DRIFT = 5.5  # a T over -ln(rtol): a free body's drift grows 27 times in a period, and aliasing gets a ninth
# The period over the duration, for a tolerance of at least each of these: exp(a t) magnifies the solves'
# noise by the root of exp(a T) at a ratio of 2, and a longer period costs terms.
PERIODS = ((3e-7, 2.0), (3e-9, 3.0), (0.0, 4.0))
DIRECT_TIMES = 64  # so few are cheaper to sum one by one
_SPREAD = 12  # grid points on each side of a time in the non-uniform FFT, for 12 digits


class Line(NamedTuple):
    """The line Re s = a of a series with period T."""

    period: float
    a: float

    @property
    def step(self) -> float:
        """The spacing of the terms, in rad/s."""
        return 2 * math.pi / self.period

    def at(self, terms: Integers) -> Complexes:
        """Return s for the given terms."""
        s = np.empty(len(terms), complex)
        s.real, s.imag = self.a, self.step * terms
        return s

    def terms_to(self, omega: float) -> int:
        """Return a count of terms that reaches `omega` rad/s and suits the FFT."""
        return 64 * fast_length(min(omega / self.step, 1e15) / 64)


def period_ratio(rtol: float) -> float:
    """Return the period over the duration."""
    return next(ratio for least, ratio in PERIODS if rtol >= least)


def exponent(rtol: float) -> float:
    """Return a T."""
    return DRIFT - math.log(rtol)


def fast_length(least: float) -> int:
    """Return the first length of the form 2**k times 4, 5, 6 or 7.5 that is at least `least`."""
    if least <= 6:
        return max(1, math.ceil(least))
    scale = 2 ** (math.ceil(math.log2(least)) - 3)
    return next(int(k * scale) for k in (5, 6, 7.5, 8, 10) if k * scale >= least and k * scale % 1 == 0)


def gains(count: int) -> Floats:
    """Return [3, term]: the filter for `count` terms, its excess over that for half as many, and that one's
    excess over the filter for a quarter. The first term's half is included."""
    out = np.empty((3, count))
    _gains(np.arange(WIDTH) / count, out)
    return out


@kernel
def _gains(first: Floats, out: Floats) -> None:
    """exp(-y) is a short series in y / 2**12, squared 12 times, and kept less 1 so as to lose no digits.

    Halving the terms raises the filter to the power 256, which is eight more squarings.
    """
    blocks = out.shape[1] // WIDTH
    for k in range(blocks):
        x = get_real(first, 0) + k / blocks
        x = x * x
        x = x * x
        y = (-FILTER_DEPTH / 2**12) * x * x
        full = y * (1.0 + y * (0.5 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120)))))
        for _ in range(12):
            full = full * (full + 2.0)
        half = full
        for _ in range(8):
            half = half * (half + 2.0)
        quarter = half
        for _ in range(8):
            quarter = quarter * (quarter + 2.0)
        put(out, k, full + 1.0)
        put(out, blocks + k, full - half)
        put(out, 2 * blocks + k, half - quarter)
    out[0, 0] = 0.5


@kernel
def _fold(terms: Complexes, gain: Floats, out: Complexes) -> None:
    """Add gain[level, k] terms[row, k] to out[level, row, k modulo its length], eight at a time."""
    rows, count, length = terms.shape[0], gain.shape[1], out.shape[2]
    for level in range(len(gain)):
        for row in range(rows):
            at, j = (level * rows + row) * length, 0
            for k in range(0, count, WIDTH):
                term = get_real(gain, (level * count + k) // WIDTH) * read(terms, row * terms.shape[1] + k)
                write(out, at + j, read(out, at + j) + term)
                j = j + WIDTH if j + WIDTH < length else 0


def fold(terms: Complexes, gain: Floats, length: int) -> Complexes:
    """Return [level, row, length]: the leading terms times each gain, wrapped or padded to `length`."""
    out = np.zeros((len(gain), len(terms), length), complex)
    _fold(terms, gain, out)
    return out


def sums(
    terms: Complexes, gain: Floats, line: Line, times: Floats, divisions: int = 0, precise: bool = False
) -> Complexes:
    """Return the complex sums [level, row, time], whose real part is f.

    If `divisions` is given, a multiple of 8, the times are 0, 1, 2, ... times period / divisions.
    Other times are summed to 12 digits, or to all if they are few or `precise` is set.
    """
    if divisions:
        folded = fold(terms, gain, divisions)
        found = np.fft.ifft(folded, norm="forward", out=folded)[..., : len(times)]
    elif precise or len(times) <= DIRECT_TIMES:
        found = _direct(fold(terms, gain, gain.shape[1]), times / line.period)
    else:
        found = _scattered(terms, gain, times / line.period)
    return found * (2 / line.period * np.exp(line.a * times))


def _direct(terms: Complexes, fractions: Floats) -> Complexes:
    """Return sum_k terms[..., k] exp(2 pi i k x) at the `fractions` x, with few exponentials."""
    count, parts = terms.shape[-1], []
    block = math.gcd(count, 2 ** (count.bit_length() // 2))
    for x in np.array_split(fractions, 1 + len(fractions) // 1024):
        inner = np.exp(2j * np.pi * np.outer(np.arange(block), x))
        outer = np.exp(2j * np.pi * (np.outer(np.arange(0, count, block), x) % 1))
        blocks = (terms.reshape(-1, block) @ inner).reshape(*terms.shape[:-1], -1, len(x))
        parts.append((blocks * outer).sum(axis=-2))
    return np.concatenate(parts, axis=-1)


def _scattered(terms: Complexes, gain: Floats, fractions: Floats) -> Complexes:
    """Sum at any fractions of the period, by Gaussian gridding (Greengard and Lee, SIAM Review 46, 2004)."""
    count = gain.shape[1]
    length, width = 2 * count, math.pi * _SPREAD / (3 * count**2)
    centred = np.arange(count) - count // 2
    grid = fold(terms, gain * np.exp(width * centred**2), length)
    np.fft.ifft(grid, norm="forward", out=grid)
    nearest, found = np.floor(fractions * length).astype(np.int64), 0j
    for offset in range(1 - _SPREAD, _SPREAD + 1):
        j = nearest + offset
        angle = 2 * np.pi * (fractions - j / length)
        found = found + grid[..., j % length] * np.exp(-(angle**2) / (4 * width) + 1j * (count // 2) * angle)
    return np.asarray(found) * (math.sqrt(math.pi / width) / length)


def truncation(latest: Floats, before: Floats) -> Floats:
    """Estimate the error from the last two differences of successive sums, as twice a geometric series.

    The differences are moduli of complex sums: real ones can vanish by chance at the samples.
    """
    return 2 * latest / (1 - np.minimum(latest / (before + 1e-300), SLOWEST_RATIO))
