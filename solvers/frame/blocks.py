"""Small square matrices of lanes, held row by row in a work array. Their order is the length of `turning`."""

import numpy as np

from solvers import lanes
from solvers.arrays import Floats, Work
from solvers.compiled import inline, inner
from solvers.equations.rod import Turning
from solvers.lanes import WIDTH, Packed, constant, get, inverse, load, put, real, size, store, where

TINY = 1e-100  # keeps an exactly singular pivot finite
ROUND_OFF = 1e-14  # a pivot of a semi-definite block below this share of its diagonal entry is zero
MANTISSA = 1e60  # a running determinant stays within this factor of 1, far from overflow in one more product


@inline
def _dot(turning: Turning, work: Work, i: int, j: int, step: int) -> Packed:
    value = load(work, i) * load(work, j)
    for k in range(1, len(turning)):
        value += load(work, i + k) * load(work, j + k * step)
    return value


@inner
def product(turning: Turning, work: Work, k: int, i: int, j: int) -> None:
    """Set the block at k to that at i times that at j; k is neither."""
    n = len(turning)
    for row in range(0, n * n, n):
        for column in range(n):
            store(work, k + row + column, _dot(turning, work, i + row, j + column, n))


@inner
def add_symmetric(turning: Turning, work: Work, k: int, base: int, i: int, j: int) -> None:
    """Set the symmetric block at k to that at `base`, plus that at i times the transpose of that at j."""
    n = len(turning)
    for row in range(n):
        for column in range(row + 1):
            value = load(work, base + n * row + column) + _dot(turning, work, i + n * row, j + n * column, 1)
            store(work, k + n * row + column, value)
            store(work, k + n * column + row, value)


@inline
def symmetrise(turning: Turning, work: Work, k: int) -> None:
    """Average the block at k with its transpose."""
    n = len(turning)
    for row in range(n):
        for column in range(row):
            mean = 0.5 * (load(work, k + n * row + column) + load(work, k + n * column + row))
            store(work, k + n * row + column, mean)
            store(work, k + n * column + row, mean)


@inner
def apply(turning: Turning, work: Work, k: int, i: int, j: int, scale: float) -> None:
    """Add to the vector at k the block at i times the vector at j, scaled."""
    for row in range(len(turning)):
        store(work, k + row, load(work, k + row) + scale * _dot(turning, work, i + len(turning) * row, j, 1))


@inner
def divide(turning: Turning, work: Work, k: int) -> Packed:
    """Divide the two blocks after that at k by it, from the right, and return its determinant.

    The columns are pivoted, lane by lane: beside a pole of a chain the block is nearly of rank one.
    """
    n, determinant = len(turning), constant(work, 1.0)
    end = k + 3 * n * n
    for j in range(n):
        top = k + n * j
        for other in range(j + 1, n):
            swap = size(load(work, top + other)) - 2.0 * size(load(work, top + j))
            if lanes.highest(swap) > 0.0:
                determinant = where(swap, -determinant, determinant)
                for row in range(top, end, n):
                    own, partner = load(work, row + j), load(work, row + other)
                    store(work, row + j, where(swap, partner, own))
                    store(work, row + other, where(swap, own, partner))
        pivot = load(work, top + j) + TINY
        determinant, scale = determinant * pivot, inverse(pivot)
        for row in range(top + n, end, n):
            share = load(work, row + j) * scale
            store(work, row + j, share)
            for step in range(1, n):
                other = j + step - (n if j + step >= n else 0)
                store(work, row + other, load(work, row + other) - share * load(work, top + other))
    return determinant


@inner
def negatives(turning: Turning, work: Work, p: int, k: int, determinant: Packed, scratch: int) -> Packed:
    """Return how many eigenvalues of I + P K are negative, for real symmetric blocks with P semi-definite.

    With P = L L', they are those of the symmetric I + L' K L, so its pivots count them. The last sign is
    taken from the `determinant` of I + P K, so that the count changes exactly where that does. Three blocks
    from `scratch` on are overwritten.
    """
    n = len(turning)
    low, half, whole = scratch, scratch + n * n, scratch + 2 * n * n
    for j in range(n):
        scale = real(0.0)
        for i in range(j, n):
            rest = entry = real(load(work, p + n * i + j))
            for m in range(j):
                rest -= real(load(work, low + n * i + m)) * real(load(work, low + n * j + m))
            if i == j:
                scale = where(rest - ROUND_OFF * size(entry), inverse(lanes.root(rest)), scale)
            store(work, low + n * i + j, rest * scale)
    for j in range(n - 1):
        for i in range(n):
            value = real(0.0)
            for m in range(j, n):
                value += real(load(work, k + n * i + m)) * real(load(work, low + n * m + j))
            store(work, half + n * i + j, value)
    count = odd = real(0.0)
    for i in range(n - 1):
        for j in range(i + 1):  # `whole` gets L D below its diagonal, and 1 / D on it
            value = real(i == j)
            for m in range(i, n):
                value += real(load(work, low + n * m + i)) * real(load(work, half + n * m + j))
            for m in range(j):
                share = real(load(work, whole + n * j + m)) * real(load(work, whole + n * m + m))
                value -= share * real(load(work, whole + n * i + m))
            store(work, whole + n * i + j, inverse(value + TINY) if i == j else value)
        sign = lanes.negative(real(load(work, whole + n * i + i)))
        count, odd = count + sign, size(odd - sign)
    return count + size(odd - lanes.negative(determinant))


@inner
def tally(tallies: Floats, count: Packed, factor: Packed) -> None:
    """Count negative pivots and multiply up the determinant.

    `tallies` holds, in lanes, the determinant's complex mantissa, the count, and the logarithm taken out.
    """
    mantissa = get(tallies, 0) * factor
    put(tallies, 0, mantissa)
    put(tallies, 1, get(tallies, 1) + count)
    if lanes.highest(size(mantissa)) > MANTISSA or lanes.highest(-size(mantissa)) > -1 / MANTISSA:
        for lane in range(WIDTH):
            scale = abs(tallies[lane]) + abs(tallies[WIDTH + lane]) + 1e-300
            tallies[lane] /= scale
            tallies[WIDTH + lane] /= scale
            tallies[3 * WIDTH + lane] += np.log(scale)
