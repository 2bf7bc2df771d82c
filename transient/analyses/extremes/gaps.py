"""How high a function rises between its stations: a cubic on each gap, with the error of that cubic.

An envelope is the largest of many smooth curves, one for each crest in time. So its tops are smooth, and its
kinks are valleys. A kink, or a ripple that the stations do not resolve, shows as a large fourth difference.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from transient.analyses.extremes.grids import BEFORE, Grid

SAFETY = 8  # on the error of a smooth function's cubic: a kink in the gap errs by about so much more
ROUGH = 0.95  # the share of the gaps that are smoother than a rough one
ACROSS = np.linspace(0.0, 1.0, 9)  # of a gap, where its ceiling is sought


class Gaps(NamedTuple):
    """By gap, from `start` to `end`, and then by [function, gap]: the cubic's `top` at the place `at`.

    That top has a `doubt`, and is reached at about a `time`. The function stays below the `ceiling`.
    """

    start: Floats
    end: Floats
    at: Floats
    top: Floats
    doubt: Floats
    time: Floats
    ceiling: Floats


def bridged(grid: Grid, values: Floats, times: Floats, rippled: bool) -> Gaps:
    """Return the gaps between the `values` at a grid's stations, with their `times`: [function, station].

    If they may be `rippled` more finely than the grid, a gap can look smooth by luck. None is then trusted
    more than the rough ones are.
    """
    p, piece = grid
    left = np.flatnonzero(piece[1:] == piece[:-1])
    first, last = piece.searchsorted(piece[left]), piece.searchsorted(piece[left], "right") - 1
    start, end = p[left], p[left + 1]

    def stencil(lowest: Integers, count: int) -> tuple[Floats, Floats]:
        """Return [station, function, gap]: places in units of the gap, and Newton's divided differences."""
        rows = np.maximum(np.minimum(lowest, last + 1 - count), first) + np.arange(count)[:, None]
        u, table = ((p[rows] - start) / (end - start))[:, None], values[:, rows].swapaxes(0, 1)
        for order in range(1, count):
            table[order:] = (table[order:] - table[order - 1 : -1]) / (u[order:] - u[:-order])
        return u, table

    u, table = stencil(left - 1, 4)
    wide, higher = stencil(left - 2, 6)  # its two fourth differences differ by the fifth times its width
    fourth = np.maximum(np.abs(higher[4]), np.abs(higher[4] + higher[5] * (wide[5] - wide[0])))
    if rippled:
        fourth = np.maximum(fourth, np.quantile(fourth, ROUGH, axis=1, keepdims=True))

    places = np.empty((len(ACROSS) + 2, *fourth.shape))
    places[:-2], places[-2:] = ACROSS[:, None, None], _turning_points(u, table)
    a, b, c, d = places - u[:, None]
    cubic = table[0] + a * (table[1] + b * (table[2] + c * table[3]))
    doubt = SAFETY * fourth * np.abs(a * b * c * d)
    best = cubic.argmax(axis=0), np.arange(len(values))[:, None], np.arange(len(left))
    at, nearest = start * (1 - places[best]) + end * places[best], left + (places[best] > 0.5)
    time = _carried(p, times, nearest, np.maximum(np.minimum(nearest, last - 1), first + 1), at)
    onward = BEFORE * np.abs(values[:, left + 1] - values[:, left]) / (end - start)  # from the end to a jump
    return Gaps(start, end, at, cubic[best], doubt[best], time, (cubic + doubt).max(axis=0) + 2 * onward)


def _turning_points(u: Floats, table: Floats) -> Floats:
    """Return [2, function, gap]: where each cubic is level, or else an end of its gap."""
    a, b = 3 * table[3], table[2] - table[3] * u[:3].sum(axis=0)
    c = table[1] - table[2] * (u[0] + u[1]) + table[3] * (u[0] * u[1] + u[2] * (u[0] + u[1]))
    with np.errstate(all="ignore"):  # the roots of a u**2 + 2 b u + c, without cancellation
        q = -b - np.copysign(np.sqrt(b * b - a * c), b)
        return np.fmin(np.fmax((q / a, c / q), 0.0), 1.0)


def _carried(p: Floats, times: Floats, nearest: Integers, middle: Integers, at: Floats) -> Floats:
    """Continue the times from the `nearest` station, at the lesser of the slopes beside the `middle` one.

    The extreme's instant jumps where another crest takes over, and the lesser slope does not span that jump.
    """
    own = np.arange(len(times))[:, None]
    one, other = (
        (times[own, middle + k] - times[own, middle]) / (p[middle + k] - p[middle]) for k in (-1, 1)
    )
    slope = np.where(np.abs(one) < np.abs(other), one, other) * (one * other > 0)
    return times[own, nearest] + slope * (at - p[nearest])
