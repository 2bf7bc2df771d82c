"""A frontal L D L' factorisation of eight real or complex symmetric sparse matrices that share a pattern.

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

from solvers.arrays import Flags, Floats, Integers, Work
from solvers.compiled import inline, inner, kernel
from solvers.frame.blocks import tally
from solvers.lanes import (
    WIDTH,
    Packed,
    constant,
    get_real,
    highest,
    inverse,
    larger,
    load,
    negative,
    put,
    real,
    size,
    store,
)

GROWTH = 30.0  # the largest multiplier that a pivot may have while there is a choice
QUEUE = 8.0  # complete rows that may wait before GROWTH is relaxed
RIGID = 1e-6  # a row whose diagonal is below this share of its coupling is a constraint
COUPLING = 1e3  # no constraint has a larger one, so most rows are passed over at a glance
HEAVY = 1e5  # a partner whose diagonal is over this many couplings would swamp the rows that it updates
LEAD = 2.0  # the partner's coupling is within this factor of the largest in the constraint's row
RIVAL = 0.1  # the two diagonals' product is under this share of the squared coupling, or both are constraints
_TINY = 1e-140  # keeps an exactly singular pivot finite


class Matrix(NamedTuple):
    """The `entries` (row, column, source), each given once, and each a weight times its source's value.

    stages[k] is where stage k's unknowns and entries end, and done[i] is the stage that completes row i.
    held[i] marks a row that only ties other unknowns together. It goes before any that is merely stiff.
    """

    stages: Integers
    done: Integers
    held: Flags
    entries: Integers
    weights: Floats


class Space(NamedTuple):
    """The work arrays of the front, and the factor."""

    front: Work
    names: Integers
    slots: Integers
    ready: Integers
    touched: Integers
    columns: Work
    tops: Floats
    pivots: Integers
    rows: Integers
    stored: Work


@kernel
def space_for(unknowns: int, width: int, values: Work) -> Space:
    """Return room for a front of `width` unknowns, real or complex like `values`.

    numba aligns it for lanes, as NumPy would not.
    """
    names, ready, touched = np.empty(width, np.int64), np.empty(width, np.int64), np.empty(width, np.int64)
    slots, rows = np.empty(unknowns, np.int64), np.empty(unknowns * width, np.int64)
    front = np.empty(WIDTH * width * (width + 1) // 2, values.dtype)
    columns, tops = np.empty(WIDTH * 2 * width, values.dtype), np.empty(WIDTH * width)
    pivots = np.empty((unknowns, 5), np.int64)
    stored = np.empty(WIDTH * unknowns * (width + 3), values.dtype)
    return Space(front, names, slots, ready, touched, columns, tops, pivots, rows, stored)


@inline
def _at(i: int, j: int) -> int:
    return (max(i, j) * (max(i, j) + 1) >> 1) + min(i, j)


@inline
def _top(front: Work, count: int, p: int) -> Packed:
    """Return the largest entry of row p, off the diagonal."""
    top, k = real(0.0), _at(p, 0)
    for i in range(p):
        top = larger(top, size(load(front, k + i)))
    k += p
    for i in range(p + 1, count):
        k += i
        top = larger(top, size(load(front, k)))
    return top


@inner
def _choose(space: Space, count: int, waiting: int, held: int, allowed: float) -> tuple[int, int, float]:
    """Return the slots of the next pivot and its largest multiplier; slots of -1 mean none.

    The `waiting` slots are listed in `ready`, with the `held` ones first.
    """
    front, ready, tops = space.front, space.ready, space.tops
    for j in range(waiting):
        p = ready[j]
        own = size(load(front, _at(p, p)))
        if highest(own) <= RIGID * COUPLING:
            best, top = -1, 0.0
            for i in range(waiting):
                entry = highest(size(load(front, _at(ready[i], p))))
                if i != j and entry > top:
                    best, top = ready[i], entry
            if best >= 0 and highest(own) <= RIGID * top:
                b, c = size(load(front, _at(p, best))), size(load(front, _at(best, best)))
                fault = larger(own * c - RIVAL * b * b + _TINY, c * (1.0 if j >= held else 0.0) - HEAVY * b)
                if highest(fault) <= 0.0 and highest(_top(front, count, p) - LEAD * b) <= 0.0:
                    return p, best, 1.0
    first, second, least = -1, -1, np.inf
    for j in range(waiting):
        p = ready[j]
        put(tops, j, _top(front, count, p))
        growth = highest(get_real(tops, j) * inverse(size(load(front, _at(p, p))) + _TINY))
        if growth <= allowed:
            return p, -1, growth
        if not growth >= least:
            first, least = p, growth
    for j in range(waiting):
        for i in range(j):
            p, q = ready[j], ready[i]
            a, b, c = load(front, _at(p, p)), load(front, _at(p, q)), load(front, _at(q, q))
            x, y = get_real(tops, j), get_real(tops, i)
            bound = larger(size(c) * x + size(b) * y, size(b) * x + size(a) * y)
            growth = highest((bound + 1e20 * _TINY) * inverse(size(a * c - b * b) + _TINY))
            if growth <= allowed:
                return p, q, growth
            if growth < least:
                first, second, least = p, q, growth
    return first, second, least


@inner
def _eliminate(space: Space, count: int, p: int, q: int, step: int) -> None:
    """Subtract a pivot's share from the rows that it touches, and record them with their multipliers."""
    front, names, _, _, touched, columns, _, pivots, rows, stored = space
    at, first, found = pivots[step, 2], pivots[step, 3], 0
    for i in range(count):
        x = load(front, _at(i, p))
        y = load(front, _at(i, q)) if q >= 0 else x
        if i != p and i != q and highest(size(x) + size(y)) != 0.0:
            store(columns, 2 * found, x)
            store(columns, 2 * found + 1, y)
            touched[found], rows[first + found] = i, names[i]
            found += 1
    pivots[step, 4] = found
    for i in range(found):
        k, x = _at(touched[i], 0), load(columns, 2 * i)
        if q < 0:
            x = x * load(stored, at)
            for j in range(i + 1):
                store(front, k + touched[j], load(front, k + touched[j]) - x * load(columns, 2 * j))
            store(stored, at + 3 + i, x)
        else:
            y, b = load(columns, 2 * i + 1), load(stored, at + 1)
            x, y = x * load(stored, at) + y * b, x * b + y * load(stored, at + 2)
            for j in range(i + 1):
                change = x * load(columns, 2 * j) + y * load(columns, 2 * j + 1)
                store(front, k + touched[j], load(front, k + touched[j]) - change)
            store(stored, at + 3 + 2 * i, x)
            store(stored, at + 4 + 2 * i, y)


@inner
def factor(matrix: Matrix, values: Work, space: Space, counting: bool, tallies: Floats) -> tuple[int, float]:
    """Factorise the matrix, given the `values` of its sources.

    Return the number of steps, or -1 if `space` was too small, and the largest multiplier.
    """
    stages, done, held, entries, weights = matrix
    front, names, slots, ready, _, _, _, pivots, _, stored = space
    count = steps = unknown = entry = row_end = value_end = 0
    worst = 0.0
    for stage in range(len(stages)):
        if count + stages[stage, 0] - unknown > len(names):
            return -1, worst
        while unknown < stages[stage, 0]:
            names[count], slots[unknown] = unknown, count
            for i in range(_at(count, 0), _at(count + 1, 0)):
                store(front, i, 0.0)
            count, unknown = count + 1, unknown + 1
        while entry < stages[stage, 1]:
            k = _at(slots[entries[entry, 0]], slots[entries[entry, 1]])
            store(front, k, load(front, k) + weights[entry] * load(values, entries[entry, 2]))
            entry += 1
        while count:
            waiting = first = 0
            for i in range(count):
                if done[names[i]] <= stage:
                    ready[waiting], waiting = i, waiting + 1
                    if held[names[i]]:
                        ready[waiting - 1], ready[first], first = ready[first], i, first + 1
            # Lanes far apart in s may suit no common pivot, so the bar drops as rows queue up.
            allowed = GROWTH * max(1.0, waiting * waiting * waiting / QUEUE**3)
            p, q, growth = _choose(space, count, waiting, first, allowed)
            if p < 0 or (growth > allowed and stage < len(stages) - 1):
                break
            worst = max(worst, growth)
            a, b, c = load(front, _at(p, p)), constant(front, 0.0), constant(front, 1.0)
            if q >= 0:
                b, c = load(front, _at(p, q)), load(front, _at(q, q))
            determinant = a * c - b * b + _TINY
            if counting:
                odd = negative(determinant)
                tally(tallies, odd + 2.0 * (1.0 - odd) * negative(a), determinant)
            scale = inverse(determinant)
            store(stored, value_end, c * scale)
            store(stored, value_end + 1, -b * scale)
            store(stored, value_end + 2, a * scale)
            pivots[steps, 0], pivots[steps, 1] = names[p], names[q] if q >= 0 else -1
            pivots[steps, 2], pivots[steps, 3] = value_end, row_end
            _eliminate(space, count, p, q, steps)
            row_end, value_end = row_end + pivots[steps, 4], value_end + 3 + pivots[steps, 4] * (1 + (q >= 0))
            steps += 1
            for slot in (max(p, q), min(p, q)):
                if slot >= 0:  # the last slot fills it
                    count -= 1
                    for i in range(count):
                        store(front, _at(i, slot), load(front, _at(count if i == slot else i, count)))
                    names[slot] = names[count]
                    slots[names[slot]] = slot
    return steps, worst


@inner
def substitute(space: Space, steps: int, x: Work) -> None:
    """Overwrite the right-hand side `x` with the solution."""
    pivots, rows, stored = space.pivots, space.rows, space.stored
    for step in range(steps):
        p, q, k, first = pivots[step, 0], pivots[step, 1], pivots[step, 2], pivots[step, 3]
        u, v = load(x, p), load(x, q) if q >= 0 else constant(x, 0.0)
        store(x, p, load(stored, k) * u + load(stored, k + 1) * v)
        if q >= 0:
            store(x, q, load(stored, k + 1) * u + load(stored, k + 2) * v)
        for i in range(pivots[step, 4]):
            if q < 0:
                change = load(stored, k + 3 + i) * u
            else:
                change = load(stored, k + 3 + 2 * i) * u + load(stored, k + 4 + 2 * i) * v
            store(x, rows[first + i], load(x, rows[first + i]) - change)
    for step in range(steps - 1, -1, -1):
        p, q, k, first = pivots[step, 0], pivots[step, 1], pivots[step, 2], pivots[step, 3]
        for side in range(1 if q < 0 else 2):
            target, stride = p if side == 0 else q, 1 if q < 0 else 2
            u = load(x, target)
            for i in range(pivots[step, 4]):
                u -= load(stored, k + 3 + stride * i + side) * load(x, rows[first + i])
            store(x, target, u)
