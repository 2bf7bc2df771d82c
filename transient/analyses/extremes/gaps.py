"""How high a function rises between its stations: a cubic on each gap, with the error of that cubic.

An envelope is the largest of many smooth curves, one for each crest in time. So its tops are smooth, and its
kinks are valleys. A kink, or a ripple that the stations do not resolve, shows as a large fourth difference.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from transient.analyses.extremes.grids import Grid

SAFETY = 8  # on the error of a smooth function's cubic: a kink in the gap errs by about so much more
ACROSS = np.linspace(0.0, 1.0, 17)  # of a gap, where its ceiling is sought


class Gaps(NamedTuple):
    """By gap, from `start` to `end`: the cubic's `top` at the place `at`, with its `doubt`.

    The function stays below the `ceiling`. `beside` [gap, column] is what goes with the top.
    """

    start: Floats
    end: Floats
    at: Floats
    top: Floats
    doubt: Floats
    ceiling: Floats
    beside: Floats


def bridged(grid: Grid, values: Floats, beside: Floats) -> Gaps:
    """Return the gaps between the `values` at a grid's stations. `beside` is [station, column]."""
    p, piece = grid
    left = np.flatnonzero(piece[1:] == piece[:-1])
    first, last = piece.searchsorted(piece[left]), piece.searchsorted(piece[left], "right") - 1
    width = p[left + 1] - p[left]

    def stencil(start: Integers, count: int) -> tuple[Floats, Floats]:
        """Return [station, gap]: places in units of the gap, and Newton's divided differences."""
        rows = start + np.arange(count)[:, None]
        u, table = (p[rows] - p[left]) / width, values[rows]
        for order in range(1, count):
            table[order:] = (table[order:] - table[order - 1 : -1]) / (u[order:] - u[:-order])
        return u, table

    u, table = stencil(np.clip(left - 1, first, last - 3), 4)
    start = np.clip(left - 2, first, last - 5)
    fourth = np.maximum(*(np.abs(stencil(start + k, 5)[1][-1]) for k in (0, 1)))

    places = np.vstack((np.outer(ACROSS, np.ones(len(left))), _turning_points(u, table)))
    a, b, c, d = places - u[:, None]
    cubic = table[0] + a * (table[1] + b * (table[2] + c * table[3]))
    doubt = SAFETY * fourth * np.abs(a * b * c * d)
    best = cubic.argmax(axis=0), np.arange(len(left))
    at, nearest = p[left] + width * places[best], left + (places[best] > 0.5)
    carried = _carried(p, beside, nearest, np.clip(nearest, first + 1, last - 1), at)
    return Gaps(p[left], p[left + 1], at, cubic[best], doubt[best], (cubic + doubt).max(axis=0), carried)


def _turning_points(u: Floats, table: Floats) -> Floats:
    """Return [2, gap]: where each cubic is level, or else an end of its gap."""
    a, b = 3 * table[3], table[2] - table[3] * u[:3].sum(axis=0)
    c = table[1] - table[2] * (u[0] + u[1]) + table[3] * (u[0] * u[1] + u[2] * (u[0] + u[1]))
    with np.errstate(all="ignore"):  # the roots of a u**2 + 2 b u + c, without cancellation
        q = -b - np.copysign(np.sqrt(b * b - a * c), b)
        return np.fmin(np.fmax((q / a, c / q), 0.0), 1.0)


def _carried(p: Floats, columns: Floats, nearest: Integers, middle: Integers, at: Floats) -> Floats:
    """Continue the columns from the `nearest` station, at the lesser of the slopes beside the `middle` one.

    The extreme's instant jumps where another crest takes over, and the lesser slope does not span that jump.
    """
    one, other = (
        (columns[middle + k] - columns[middle]) / (p[middle + k] - p[middle])[:, None] for k in (-1, 1)
    )
    slope = np.where(np.abs(one) < np.abs(other), one, other) * (one * other > 0)
    return columns[nearest] + slope * (at - p[nearest])[:, None]
