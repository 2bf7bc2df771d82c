"""Condense a run of segments to one mixed element, by a Riccati sweep.

With d = (u, theta) and f = (F, M), a chain from end 0 to end 1 obeys

    d0 = G d1 - P f0 - g            f1 = K d1 + G' f0 + h

where g and h come from distributed loads. Unlike a product of transfer matrices these stay bounded, and
unlike a stiffness matrix they exist for a chain of no length or no axial strain. A segment with transfer
matrix [[A, B], [C, D]] has Gs = A^-1, Ps = A^-1 B and Ks = C A^-1. With V = (I + Ps K)^-1 it extends the
chain:

    G <- G V Gs          P <- P + G V Ps G'          K <- Ks + Gs' K V Gs
    g <- g + G e         h <- hs + Gs' (h - K e)     e = V (Ps h + gs)

The segment is first made exactly reciprocal, by averaging each block with its mirror image. RK5 leaves it
slightly off, which would plant false roots beside each pole of the chain; the average also cancels RK5's
error in amplitude.

Matrices are 3 x 3 blocks of lanes in a work array, row by row.
"""

from typing import Any

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.compiled import inline, inner
from solvers.lanes import WIDTH, get, highest, inverse, negative, put, read, size, spread, where

G, P, K, LOADS = 0, 9, 18, 27  # a chain's values; then g and h for each load
_SCRATCH = tuple(range(0, 99, 9))  # the starts of eleven blocks, the chain's own G, P and K first
_PLACES = np.arange(9).reshape(3, 3) + np.array(_SCRATCH)[[3, 4, 5, 10]].reshape(2, 2, 1, 1)
_PLACES = _PLACES.swapaxes(1, 2).reshape(6, 6)  # where A, B, C and D go
_COLUMNS = 99  # then each load's column of the transfer matrix


def value_count(loads: int) -> int:
    """Return how many values describe one chain."""
    return LOADS + 6 * loads


def scratch_count(loads: int, powers: int) -> int:
    """Return how many values of scratch space `condense` needs."""
    return _COLUMNS + 6 * loads + powers


@inline
def _dot(a: Floats, i: int, b: Floats, j: int, step: int) -> Any:
    return get(a, i) * get(b, j) + get(a, i + 1) * get(b, j + step) + get(a, i + 2) * get(b, j + 2 * step)


@inner
def _product(work: Floats, k: int, i: int, j: int) -> None:
    """Set the block at k to that at i times that at j; k may be i."""
    for row in range(0, 9, 3):
        x, y = _dot(work, i + row, work, j, 3), _dot(work, i + row, work, j + 1, 3)
        put(work, k + row + 2, _dot(work, i + row, work, j + 2, 3))
        put(work, k + row, x)
        put(work, k + row + 1, y)


@inner
def _symmetric(work: Floats, k: int, i: int, j: int) -> None:
    """Add to the symmetric block at k the block at i times the transpose of that at j."""
    for row in range(3):
        for column in range(row + 1):
            value = get(work, k + 3 * row + column) + _dot(work, i + 3 * row, work, j + 3 * column, 1)
            put(work, k + 3 * row + column, value)
            put(work, k + 3 * column + row, value)


@inner
def _apply(work: Floats, k: int, i: int, j: int, scale: float) -> None:
    """Add to the vector at k the block at i times the vector at j, scaled."""
    for row in range(3):
        put(work, k + row, get(work, k + row) + scale * _dot(work, i + 3 * row, work, j, 1))


@inner
def _invert(work: Floats, k: int, i: int) -> Any:
    """Invert the block at i into k, and return its determinant."""
    for row in range(3):
        r1, r2 = i + 3 * ((row + 1) % 3), i + 3 * ((row + 2) % 3)
        put(work, k + row, get(work, r1 + 1) * get(work, r2 + 2) - get(work, r1 + 2) * get(work, r2 + 1))
        put(work, k + 3 + row, get(work, r1 + 2) * get(work, r2) - get(work, r1) * get(work, r2 + 2))
        put(work, k + 6 + row, get(work, r1) * get(work, r2 + 1) - get(work, r1 + 1) * get(work, r2))
    determinant = _dot(work, i, work, k, 3)
    scale = inverse(determinant)
    for j in range(9):
        put(work, k + j, get(work, k + j) * scale)
    return determinant


@inner
def _divide(work: Floats, k: int) -> Any:
    """Divide the two blocks after that at k by it, from the right, and return its determinant.

    Beside a pole of the chain this block is nearly of rank one. Its cofactors would then lose twice the
    digits that elimination does, so the columns are pivoted, lane by lane.
    """
    determinant = spread(1.0)
    for j in range(3):
        top, first, second = k + 3 * j, (j + 1) % 3, (j + 2) % 3
        for other in range(j + 1, 3):
            swap = size(get(work, top + other)) - size(get(work, top + j))
            if highest(swap) > 0.0:
                determinant = where(swap, -determinant, determinant)
                for row in range(top, k + 27, 3):
                    own, partner = get(work, row + j), get(work, row + other)
                    put(work, row + j, where(swap, partner, own))
                    put(work, row + other, where(swap, own, partner))
        pivot = get(work, top + j) + 1e-100
        determinant, scale = determinant * pivot, inverse(pivot)
        for row in range(top + 3, k + 27, 3):
            share = get(work, row + j) * scale
            put(work, row + j, share)
            put(work, row + first, get(work, row + first) - share * get(work, top + first))
            put(work, row + second, get(work, row + second) - share * get(work, top + second))
    return determinant


@inner
def tally(tallies: Floats, negatives: Any, factor: Any) -> None:
    """Count negative pivots and multiply up the determinant.

    `tallies` holds the determinant's mantissa (16 floats), the count (8) and the mantissa's lost logarithm
    (8).
    """
    mantissa = get(tallies, 0) * factor
    put(tallies, 0, mantissa)
    put(tallies, 1, get(tallies, 1) + negatives)
    if highest(size(mantissa)) > 1e60 or highest(-size(mantissa)) > -1e-60:
        for lane in range(WIDTH):
            scale = abs(tallies[lane]) + abs(tallies[WIDTH + lane]) + 1e-300
            tallies[lane] /= scale
            tallies[WIDTH + lane] /= scale
            tallies[3 * WIDTH + lane] += np.log(scale)


@inline
def _differ(a: Any, b: Any) -> Any:
    return a + b - 2.0 * a * b


@inner
def condense(
    series: Floats,
    matrices: Complexes,
    batch: int,
    begin: int,
    end: int,
    loads: int,
    lam: Any,
    values: Floats,
    at: int,
    work: Floats,
    counting: bool,
    tallies: Floats,
) -> None:
    """Condense segments `begin` to `end` into values[at:], from `series` at lam or, if it is empty,
    `matrices`.

    When `counting`, tally the chain's free-clamped roots below lam: each is a negative eigenvalue of
    I + Ps K. These are real, so Descartes' rule of signs counts them exactly.
    """
    cg, cp, ck, a, b, c, gs, ps, v, x, y = _SCRATCH
    powers, table = series.shape[2], _COLUMNS + 6 * loads
    power = spread(1.0)
    for k in range(powers):
        put(work, table + k, power)
        power = power * lam
    for k in range(LOADS):
        put(work, k, spread(k < P and k % 4 == 0))
    for k in range(6 * loads):
        put(values, at + LOADS + k, spread(0.0))
    for segment in range(begin, end):
        for column in range(6 + loads):
            group, lane = column // WIDTH, column % WIDTH
            for row in range(0, 6, 2):  # two sums at a time fit the registers
                if series.size:
                    y0 = y1 = spread(0.0)
                    for k in range(powers):
                        power = get(work, table + k)
                        y0 += series[segment, group, k, row, lane] * power
                        y1 += series[segment, group, k, row + 1, lane] * power
                else:
                    k = (((batch * matrices.shape[1] + segment) * (6 + loads) + column) * 6 + row) * WIDTH
                    y0, y1 = read(matrices, k), read(matrices, k + WIDTH)
                k = _COLUMNS + 6 * (column - 6) + row
                put(work, _PLACES[row, column] if column < 6 else k, y0)
                put(work, _PLACES[row + 1, column] if column < 6 else k + 1, y1)
        plain = _invert(work, gs, a)
        _product(work, ps, gs, b)
        _product(work, c, c, gs)
        _product(work, x, c, b)
        for k in range(9):  # Gs' is also D - Ks B
            mirror = 3 * (k % 3) + k // 3
            put(work, a + k, 0.5 * (get(work, gs + mirror) + get(work, y + k) - get(work, x + k)))
        for k in range(9):
            put(work, gs + k, get(work, a + 3 * (k % 3) + k // 3))
        for block in (ps, c):
            for k, mirror in ((1, 3), (2, 6), (5, 7)):
                mean = 0.5 * (get(work, block + k) + get(work, block + mirror))
                put(work, block + k, mean)
                put(work, block + mirror, mean)
        _product(work, v, ps, ck)
        for k in range(0, 9, 4):
            put(work, v + k, get(work, v + k) + 1.0)
        trace = minors = plain
        if counting:
            p, q, r = get(work, v), get(work, v + 4), get(work, v + 8)
            trace, minors = p + q + r, p * q + q * r + r * p
            for k, mirror in ((1, 3), (2, 6), (5, 7)):
                minors -= get(work, v + k) * get(work, v + mirror)
        for k in range(9):
            put(work, x + k, get(work, ck + k))
            put(work, y + k, get(work, cg + k))
        determinant = _divide(work, v)  # x is now K V, and y is G V
        if counting:
            s1, s2, s3 = negative(trace), negative(minors), negative(determinant)
            tally(tallies, s1 + _differ(s1, s2) + _differ(s2, s3), determinant * plain)
        for load in range(loads):
            _carry(work, _COLUMNS + 6 * load, values, at + LOADS + 6 * load)
        _product(work, b, y, ps)
        _symmetric(work, cp, b, cg)
        _product(work, cg, y, gs)
        _product(work, b, a, x)
        _symmetric(work, c, b, a)
        for k in range(9):
            put(work, ck + k, get(work, c + k))
    for k in range(LOADS):
        put(values, at + k, get(work, k))


@inner
def _carry(work: Floats, column: int, values: Floats, at: int) -> None:
    """Carry one load's g and h, at values[at:], across a segment whose load column (p, r) is at `column`."""
    _, _, _, transposed, g, ks, gs, ps, _, kv, gv = _SCRATCH
    h, gap = g + 3, g + 6
    for k in range(9):
        put(work, g + k, get(values, at + k) if k < 6 else spread(0.0))
    _apply(work, gap, gs, column, 1.0)
    _apply(work, gap, ps, h, 1.0)
    _apply(work, g, gv, gap, 1.0)
    _apply(work, h, kv, gap, -1.0)
    _apply(work, column + 3, ks, column, -1.0)
    _apply(work, column + 3, transposed, h, 1.0)
    for k in range(3):
        put(values, at + k, get(work, g + k))
        put(values, at + 3 + k, get(work, column + 3 + k))
