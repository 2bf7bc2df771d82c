"""A frontal L D L' factorisation of eight complex symmetric sparse matrices that share a pattern.

Unknowns enter a dense front in stages, and leave it once their rows are complete. Pivots are 1 x 1 or
2 x 2, and must pass a threshold test in all eight lanes; one that fails waits for a later stage
(Duff and Reid, "The multifrontal solution of indefinite sparse symmetric linear equations", 1983).
A rigid constraint leaves first, with the unknown that it fixes: that is an exact substitution, so it puts
no round-off on a tiny flexibility, as of an inextensible member or between two supports that almost coincide.

The factor is a list of steps in `pivots` (first unknown, second or -1, where its values start, where its
rows start, how many rows). A step's values are the three entries of the pivot's inverse and then its
multipliers.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.compiled import inline, inner, kernel
from solvers.frame.blocks import tally
from solvers.lanes import WIDTH, get, get_real, highest, inverse, larger, negative, put, real, size, spread

GROWTH = 30.0  # the largest multiplier that a pivot may have while there is a choice
QUEUE = 8.0  # complete rows that may wait before GROWTH is relaxed
RIGID = 1e-6  # a row whose diagonal is below this share of its coupling is a constraint
HEAVY = 1e5  # a partner whose diagonal is over this many couplings would swamp the rows that it updates
LEAD = 2.0  # the partner's coupling is within this factor of the largest in the constraint's row
RIVAL = 0.1  # the two diagonals' product is under this share of the squared coupling, or both are constraints
_TINY = 1e-140  # keeps an exactly singular pivot finite


class Matrix(NamedTuple):
    """The `entries` (row, column, source), each given once, and each a weight times its source's value.

    stages[k] is where stage k's unknowns and entries end, and done[i] is the stage that completes row i.
    """

    stages: Integers
    done: Integers
    entries: Integers
    weights: Floats


class Space(NamedTuple):
    """The work arrays of the front, and the factor."""

    front: Floats
    names: Integers
    slots: Integers
    columns: Floats
    tops: Floats
    pivots: Integers
    rows: Integers
    stored: Floats


@kernel
def space_for(unknowns: int, width: int) -> Space:
    """Return room for a front of `width` unknowns. numba aligns it for lanes, as NumPy would not."""
    names, slots = np.empty(width, np.int64), np.empty(unknowns, np.int64)
    front, columns = np.empty(WIDTH * width * (width + 1)), np.empty(WIDTH * 4 * width)
    tops, rows = np.empty(WIDTH * width), np.empty(unknowns * width, np.int64)
    pivots, stored = np.empty((unknowns, 5), np.int64), np.empty(2 * WIDTH * unknowns * (2 * width + 3))
    return Space(front, names, slots, columns, tops, pivots, rows, stored)


@inline
def _at(i: int, j: int) -> int:
    return i * (i + 1) // 2 + j if i >= j else j * (j + 1) // 2 + i


@inner
def _choose(
    front: Floats, names: Integers, count: int, done: Integers, stage: int, tops: Floats, allowed: float
) -> tuple[int, int, float]:
    """Return the slots of the next pivot and its largest multiplier; slots of -1 mean none."""
    for p in range(count):
        if done[names[p]] <= stage:
            column, best, top = real(0.0), -1, 0.0
            for i in range(count):
                if i != p:
                    entry = size(get(front, _at(i, p)))
                    column = larger(column, entry)
                    if done[names[i]] <= stage and highest(entry) > top:
                        best, top = i, highest(entry)
            put(tops, p, column)
            own = size(get(front, _at(p, p)))
            if best >= 0 and highest(own) <= RIGID * top:
                b, c = size(get(front, _at(p, best))), size(get(front, _at(best, best)))
                fault = larger(column - LEAD * b, larger(own * c - RIVAL * b * b + _TINY, c - HEAVY * b))
                if highest(fault) <= 0.0:
                    return p, best, 1.0
    first, second, least = -1, -1, np.inf
    for p in range(count):
        if done[names[p]] <= stage:
            growth = highest(get_real(tops, p) * inverse(size(get(front, _at(p, p))) + _TINY))
            if growth <= allowed:
                return p, -1, growth
            if not growth >= least:
                first, least = p, growth
    for p in range(count):
        if done[names[p]] <= stage:
            for q in range(p):
                if done[names[q]] <= stage:
                    a, b, c = get(front, _at(p, p)), get(front, _at(p, q)), get(front, _at(q, q))
                    x, y = get_real(tops, p), get_real(tops, q)
                    bound = larger(size(c) * x + size(b) * y, size(b) * x + size(a) * y)
                    growth = highest((bound + 1e20 * _TINY) * inverse(size(a * c - b * b) + _TINY))
                    if growth <= allowed:
                        return p, q, growth
                    if growth < least:
                        first, second, least = p, q, growth
    return first, second, least


@inner
def _remove(front: Floats, names: Integers, slots: Integers, columns: Floats, p: int, last: int) -> None:
    """Fill slot p from the last one."""
    for i in range(last):
        put(front, _at(i, p), get(front, _at(last if i == p else i, last)))
    names[p] = names[last]
    slots[names[p]] = p
    put(columns, 2 * p, get(columns, 2 * last))
    put(columns, 2 * p + 1, get(columns, 2 * last + 1))


@inner
def factor(
    matrix: Matrix, values: Floats, space: Space, counting: bool, tallies: Floats
) -> tuple[int, float]:
    """Factorise the matrix, given the `values` of its sources.

    Return the number of steps, or -1 if `space` was too small, and the largest multiplier.
    """
    stages, done, entries, weights = matrix
    front, names, slots, columns, tops, pivots, rows, stored = space
    count = steps = unknown = entry = row_end = value_end = 0
    worst = 0.0
    for stage in range(len(stages)):
        if count + stages[stage, 0] - unknown > len(names):
            return -1, worst
        while unknown < stages[stage, 0]:
            names[count], slots[unknown] = unknown, count
            for i in range(count + 1):
                put(front, _at(count, i), spread(0.0))
            count, unknown = count + 1, unknown + 1
        while entry < stages[stage, 1]:
            k = _at(slots[entries[entry, 0]], slots[entries[entry, 1]])
            put(front, k, get(front, k) + weights[entry] * get(values, entries[entry, 2]))
            entry += 1
        while count:
            waiting = 0
            for i in range(count):
                waiting += done[names[i]] <= stage
            # Lanes far apart in s may suit no common pivot, so the bar drops as rows queue up.
            allowed = GROWTH * max(1.0, waiting * waiting * waiting / QUEUE**3)
            p, q, growth = _choose(front, names, count, done, stage, tops, allowed)
            if p < 0 or (growth > allowed and stage < len(stages) - 1):
                break
            if row_end + count > len(rows):
                return -1, worst
            worst = max(worst, growth)
            a, b, c = get(front, _at(p, p)), spread(0.0), spread(1.0)
            if q >= 0:
                b, c = get(front, _at(p, q)), get(front, _at(q, q))
            determinant = a * c - b * b + _TINY
            if counting:
                odd = negative(determinant)
                tally(tallies, odd + 2.0 * (1.0 - odd) * negative(a), determinant)
            scale = inverse(determinant)
            a, b, c = c * scale, -b * scale, a * scale
            for i in range(count):
                put(columns, 2 * i, get(front, _at(i, p)))
                if q >= 0:
                    put(columns, 2 * i + 1, get(front, _at(i, q)))
            pivots[steps, 0], pivots[steps, 1] = names[p], names[q] if q >= 0 else -1
            for slot in (max(p, q), min(p, q)):
                if slot >= 0:
                    count -= 1
                    _remove(front, names, slots, columns, slot, count)
            put(stored, value_end, a)
            put(stored, value_end + 1, b)
            put(stored, value_end + 2, c)
            pivots[steps, 2], pivots[steps, 3] = value_end, row_end
            value_end += 3
            for i in range(count):
                k, x = _at(i, 0), get(columns, 2 * i)
                if q < 0:
                    if highest(size(x)) == 0.0:
                        continue
                    x = x * a
                    for j in range(i + 1):
                        put(front, k + j, get(front, k + j) - x * get(columns, 2 * j))
                else:
                    y = get(columns, 2 * i + 1)
                    if highest(size(x) + size(y)) == 0.0:
                        continue
                    x, y = x * a + y * b, x * b + y * c
                    for j in range(i + 1):
                        change = x * get(columns, 2 * j) + y * get(columns, 2 * j + 1)
                        put(front, k + j, get(front, k + j) - change)
                    put(stored, value_end + 1, y)
                put(stored, value_end, x)
                rows[row_end] = names[i]
                row_end, value_end = row_end + 1, value_end + (1 if q < 0 else 2)
            pivots[steps, 4] = row_end - pivots[steps, 3]
            steps += 1
    return steps, worst


@inner
def substitute(space: Space, steps: int, x: Floats) -> None:
    """Overwrite the right-hand side `x` with the solution."""
    pivots, rows, stored = space.pivots, space.rows, space.stored
    for step in range(steps):
        p, q, k, first = pivots[step, 0], pivots[step, 1], pivots[step, 2], pivots[step, 3]
        u, v = get(x, p), get(x, q) if q >= 0 else spread(0.0)
        put(x, p, get(stored, k) * u + get(stored, k + 1) * v)
        if q >= 0:
            put(x, q, get(stored, k + 1) * u + get(stored, k + 2) * v)
        for i in range(pivots[step, 4]):
            if q < 0:
                change = get(stored, k + 3 + i) * u
            else:
                change = get(stored, k + 3 + 2 * i) * u + get(stored, k + 4 + 2 * i) * v
            put(x, rows[first + i], get(x, rows[first + i]) - change)
    for step in range(steps - 1, -1, -1):
        p, q, k, first = pivots[step, 0], pivots[step, 1], pivots[step, 2], pivots[step, 3]
        for side in range(1 if q < 0 else 2):
            target, stride = p if side == 0 else q, 1 if q < 0 else 2
            u = get(x, target)
            for i in range(pivots[step, 4]):
                u -= get(stored, k + 3 + stride * i + side) * get(x, rows[first + i])
            put(x, target, u)
