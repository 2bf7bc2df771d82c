"""Condense a run of segments to one mixed element, by a Riccati sweep.

With d = (u, theta) and f = (F, M), a chain from end 0 to end 1 obeys

    d0 = G d1 - P f0 - g            f1 = K d1 + G' f0 + h

where g and h come from distributed loads. Unlike a product of transfer matrices these stay bounded, and
unlike a stiffness matrix they exist for a chain of no length or no axial strain. A segment with transfer
matrix [[A, B], [C, D]] and load columns (p, r) extends the chain:

    W = (A + B K)^-1     G <- G W     P <- P + G W B G'     K <- (C + D K) W
    g <- g + G W (B h + p)            h <- D h + r - (C + D K) W (B h + p)

Matrices are 3 x 3 blocks of lanes in a work array, row by row.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.compiled import inline, inner
from solvers.lanes import WIDTH, get, highest, inverse, negative, put, read, real, size, spread

G, P, K, LOADS = 0, 9, 18, 27  # a chain's values; then g and h for each load
_A, _B, _C, _D, _W, _X, _Y, _COLUMNS = 0, 9, 18, 27, 36, 45, 54, 63  # scratch; then p and r for each load

Floats = NDArray[np.float64]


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
def _product(out: Floats, k: int, a: Floats, i: int, b: Floats, j: int, add: bool) -> None:
    """Set or add a b; `out` may be `a`."""
    for row in range(0, 9, 3):
        x, y, z = _dot(a, i + row, b, j, 3), _dot(a, i + row, b, j + 1, 3), _dot(a, i + row, b, j + 2, 3)
        if add:
            x, y, z = x + get(out, k + row), y + get(out, k + row + 1), z + get(out, k + row + 2)
        put(out, k + row, x)
        put(out, k + row + 1, y)
        put(out, k + row + 2, z)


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
def tally(tallies: Floats, negatives: Any, factor: Any) -> None:
    """Count negative pivots and multiply up the determinant.

    `tallies` holds the determinant's mantissa (16 floats), the count (8) and the mantissa's lost logarithm (8).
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
    matrices: NDArray[np.complex128],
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
    """Condense segments `begin` to `end` into values[at:], from `series` at lam or, if it is empty, `matrices`.

    When `counting`, tally the chain's free-clamped roots below lam: each is a negative eigenvalue of
    A^-1 (A + B K). These are real, so Descartes' rule of signs counts them exactly.
    """
    powers, table = series.shape[2], _COLUMNS + 6 * loads
    power = spread(1.0)
    for k in range(powers):
        put(work, table + k, power)
        power = power * lam
    for k in range(LOADS + 6 * loads):
        put(values, at + k, spread(k < P and k % 4 == 0))
    for segment in range(begin, end):
        for column in range(6 + loads):
            if series.size:
                group, lane = column // WIDTH, column % WIDTH
                y0 = y1 = y2 = y3 = y4 = y5 = spread(0.0)
                for k in range(powers):
                    power = get(work, table + k)
                    y0 += series[segment, group, k, 0, lane] * power
                    y1 += series[segment, group, k, 1, lane] * power
                    y2 += series[segment, group, k, 2, lane] * power
                    y3 += series[segment, group, k, 3, lane] * power
                    y4 += series[segment, group, k, 4, lane] * power
                    y5 += series[segment, group, k, 5, lane] * power
            else:
                k = ((batch * matrices.shape[1] + segment) * (6 + loads) + column) * 6 * WIDTH
                y0, y1, y2 = read(matrices, k), read(matrices, k + WIDTH), read(matrices, k + 2 * WIDTH)
                k += 3 * WIDTH
                y3, y4, y5 = read(matrices, k), read(matrices, k + WIDTH), read(matrices, k + 2 * WIDTH)
            if column < 6:
                k, step, lower = 9 * (column // 3) + column % 3, 3, _C
            else:
                k, step, lower = _COLUMNS + 6 * (column - 6), 1, 3
            put(work, k, y0)
            put(work, k + step, y1)
            put(work, k + 2 * step, y2)
            put(work, k + lower, y3)
            put(work, k + lower + step, y4)
            put(work, k + lower + 2 * step, y5)
        # Passing these as variables, not constants, makes numba compile one `_product` and not one for each.
        a, b, c, d, w, x, y = np.intp(_A), np.intp(_B), np.intp(_C), np.intp(_D), np.intp(_W), np.intp(_X), np.intp(_Y)
        add, fresh = loads >= 0, loads < 0
        plain = _invert(work, y, a) if counting else spread(1.0)
        _product(work, a, work, b, values, at + K, add)
        _product(work, c, work, d, values, at + K, add)
        determinant = _invert(work, w, a)
        if counting:
            _product(work, x, work, y, work, a, fresh)
            p, q, r = get(work, x), get(work, x + 4), get(work, x + 8)
            minors = p * q + q * r + r * p - get(work, x + 1) * get(work, x + 3)
            minors -= get(work, x + 2) * get(work, x + 6) + get(work, x + 5) * get(work, x + 7)
            s1, s2, s3 = negative(p + q + r), negative(minors), negative(real(determinant) * real(plain))
            tally(tallies, s1 + _differ(s1, s2) + _differ(s2, s3), determinant)
        for row in range(3):
            for column in range(3):
                put(work, y + 3 * row + column, _dot(work, b + 3 * row, values, at + G + 3 * column, 1))
        _product(values, at + G, values, at + G, work, w, fresh)
        _product(values, at + P, values, at + G, work, y, add)
        _product(values, at + K, work, c, work, w, fresh)
        for load in range(loads):
            g, column = at + LOADS + 6 * load, _COLUMNS + 6 * load
            for row in range(3):
                put(work, x + row, get(work, column + row) + _dot(work, b + 3 * row, values, g + 3, 1))
                put(work, y + row, get(work, column + 3 + row) + _dot(work, d + 3 * row, values, g + 3, 1))
            for row in range(3):
                put(values, g + row, get(values, g + row) + _dot(values, at + G + 3 * row, work, x, 1))
                put(values, g + 3 + row, get(work, y + row) - _dot(values, at + K + 3 * row, work, x, 1))
