"""The exact Laplace transform of a function that is linear between points and zero outside them.

    F(s) = sum over the points of (jump / s + change of slope / s**2) exp(-s t)

The two ends of a piece of length h cancel in this sum as (|s| h)**2, so it serves for long pieces only.
A short piece is integrated by Gauss's rule, which is exact to rounding there. Which pieces are short
depends on |s|, so the points s are taken in bands.

Slight `bows` make the pieces cubic, which adds the changes of two more derivatives to the sum.
"""

from functools import cache
from math import factorial

import numpy as np

from loads.checks import Complexes, Floats
from loads.histories.points import Points

_LONG = 1.0 / 16.0  # the least |s| h of a long piece; a short one has |s| h <= 1
_GAUSS_REACH = (1e-4, 0.015, 0.12, 0.45)  # the largest |s| h for 2, 3, 4 and 5 nodes


def even_interval(times: Floats) -> float | None:
    """Return the interval between `times` if they are evenly spaced to rounding, else None."""
    interval = float(times[-1] - times[0]) / (times.size - 1)
    drift = np.abs(times[0] + interval * np.arange(times.size) - times).max()
    return interval if drift <= min(1e-15 * times[-1], 1e-9 * interval) else None


def even_transform(points: Points, interval: float, values: Floats) -> Complexes:
    """Return F(s) for three or more samples at t = 0, interval, ...

    Each inner sample carries a hat function, whose transform is h ((1 - exp(-z)) / z)**2 with z = s h.
    The first and the last carry half a hat.
    """
    inverse = points.inverse()
    inverse /= interval
    rise = points.rise(interval)
    mean = rise * inverse
    result = points.even_sums(interval, values[1:-1])
    result *= mean
    result *= mean
    if values[0] or values[-1]:
        falling = (1.0 - mean) * inverse
        rising = (mean - points.decay(interval)) * inverse
        small = np.flatnonzero(np.abs(inverse) > 10.0)
        series = [1.0 / factorial(power + 2) for power in range(9, -1, -1)]
        falling[small] = np.polyval(series, -interval * points.s[small])
        rising[small] = mean[small] - falling[small]
        result += values[0] * falling
        result += values[-1] * rising * points.decay(interval * (values.size - 2))
    result *= interval
    return result


def bow(bows: Floats, x: Floats) -> Floats:
    """Return what bows [2, ...] add to a chord, at the share x of its length."""
    return x * (1.0 - x) * (bows[0] + bows[1] * x)


def uneven_transform(points: Points, times: Floats, values: Floats, bows: Floats | None = None) -> Complexes:
    """Return F(s) for samples at any `times`, at points that are in order of rising |s|."""
    lengths = np.diff(times)
    loaded = (lengths > 0.0) & ((values[:-1] != 0.0) | (values[1:] != 0.0))
    loaded |= bows is not None and bows.any(axis=0)
    moduli = np.abs(points.s)
    result = np.zeros(moduli.size, dtype=complex)
    start = 0
    while start < moduli.size:
        long = loaded & (lengths * moduli[start] >= _LONG)
        short = np.flatnonzero(loaded & ~long)
        longest = lengths[short].max(initial=0.0)
        stop = max(start + 1, int(np.searchsorted(moduli * longest, 1.0, side="right")))
        band = points.part(start, stop)
        if long.any():
            result[start:stop] += _long_pieces(
                band, times, corners(times, values, np.flatnonzero(long), bows)
            )
        if short.size:
            nodes = 2 + int(np.searchsorted(_GAUSS_REACH, longest * moduli[stop - 1]))
            result[start:stop] += _short_pieces(band, times, values, short, nodes, bows)
        start = stop
    return result


def corners(times: Floats, values: Floats, pieces: np.ndarray, bows: Floats | None = None) -> Floats:
    """Return [derivative, point]: the jump, the change of slope and so on, from these pieces alone."""
    h = times[pieces + 1] - times[pieces]
    slopes = (values[pieces + 1] - values[pieces]) / h
    starts, ends = [values[pieces], slopes], [values[pieces + 1], slopes]
    if bows is not None:
        a, b = bows[:, pieces] / h
        starts[1:] = slopes + a, 2.0 * (b - a) / h, -6.0 * b / h / h
        ends[1:] = slopes - a - b, -2.0 * (a + 2.0 * b) / h, starts[3]
    result = np.zeros((len(starts), times.size))
    result[:, pieces] = starts
    result[:, pieces + 1] -= ends
    return result


def _long_pieces(points: Points, times: Floats, weights: Floats) -> Complexes:
    used = weights.any(axis=0)
    inverse = points.inverse()
    *lower, result = points.sums(times[used], weights[:, used])
    for part in reversed(lower):
        result *= inverse
        result += part
    result *= inverse
    return result


def _short_pieces(
    points: Points, times: Floats, values: Floats, pieces: np.ndarray, nodes: int, bows: Floats | None
) -> Complexes:
    where, share = _gauss(nodes)
    left, right = pieces[:, None], pieces[:, None] + 1
    lengths = times[right] - times[left]
    weights = lengths * share * (values[left] * (1.0 - where) + values[right] * where)
    if bows is not None:
        weights += lengths * share * bow(bows[:, left], where)
    return points.sums((times[left] + lengths * where).ravel(), weights.reshape(1, -1))[0]


@cache
def _gauss(nodes: int) -> tuple[Floats, Floats]:
    where, share = np.polynomial.legendre.leggauss(nodes)
    return (where + 1.0) / 2.0, share / 2.0
