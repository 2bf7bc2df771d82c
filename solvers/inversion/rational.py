"""Barycentric rational functions that share one denominator.

    r(z) = sum_j w_j H_j / (z - z_j) / sum_j w_j / (z - z_j)

takes the values H_j at the support points z_j. The weights w fit it to further test points: they are the
null vector of the stacked Loewner matrices (H(z_i) - H_j) / (z_i - z_j).
"""

from typing import NamedTuple

import numpy as np

from solvers import lanes
from solvers.arrays import Complexes, Floats, Integers
from solvers.compiled import kernel
from solvers.lanes import WIDTH, get, get_real, inverse, put, read, real, spread, squared, total, write


class Rational(NamedTuple):
    """support[j], weights[j] and values[row, j]."""

    support: Complexes
    weights: Complexes
    values: Complexes

    def __call__(self, z: Complexes, rows: slice = slice(None)) -> tuple[Complexes, Floats]:
        """Return the values [row, z] and 1 / |denominator|; the number of z is a multiple of 8."""
        values = self.values[rows]
        out, nearness = np.empty((len(values), len(z)), complex), np.empty(len(z))
        _evaluate(z, self.support, self.weights, values, out, nearness)
        return out, nearness


@kernel
def _evaluate(
    z: Complexes, support: Complexes, weights: Complexes, values: Complexes, out: Complexes, nearness: Floats
) -> None:
    count, rows = len(support), len(values)
    terms = np.empty(2 * WIDTH * count)
    for k in range(0, len(z), WIDTH):
        at, denominator = read(z, k), spread(0.0)
        for j in range(count):
            term = weights[j] * inverse((at - support[j]) + 1e-100)  # finite at a support point
            put(terms, j, term)
            denominator += term
        scale = inverse(denominator)
        put(nearness, k // WIDTH, lanes.modulus(scale))
        for row in range(0, rows, 2):
            other = min(row + 1, rows - 1)
            first = second = spread(0.0)
            for j in range(count):
                first += values[row, j] * get(terms, j)
                second += values[other, j] * get(terms, j)
            write(out, row * len(z) + k, first * scale)
            write(out, other * len(z) + k, second * scale)


@kernel
def fit(support: Complexes, values: Complexes, tests: Complexes, targets: Complexes) -> Complexes:
    """Return the weights for values[row, support] and targets[row, test]; tests come in multiples of 8.

    Rows and columns are scaled, Gram-Schmidt gives R, and inverse iteration on R gives the null vector.
    """
    count, points = len(support), len(tests)
    blocks = len(values) * points // WIDTH
    matrix, norms = np.empty(2 * WIDTH * blocks * count), np.empty(count)
    for block in range(blocks):
        row, k = block * WIDTH // points, block * WIDTH % points
        norm = real(1e-280)
        for j in range(count):
            entry = (read(targets, row * points + k) - values[row, j]) * inverse(read(tests, k) - support[j])
            put(matrix, j * blocks + block, entry)
            norm = norm + squared(entry)
        scale = inverse(lanes.root(norm))
        for j in range(count):
            put(matrix, j * blocks + block, get(matrix, j * blocks + block) * scale)
    upper, weights = np.empty((count, count), np.complex128), np.empty(count, np.complex128)
    for j in range(count):
        norm = real(1e-280)
        for block in range(j * blocks, (j + 1) * blocks):
            norm = norm + squared(get(matrix, block))
        norms[j] = 1.0 / np.sqrt(total(norm))
    for j in range(count):
        column = j * blocks
        for i in range(j):
            product = spread(0.0)
            for block in range(blocks):
                product += lanes.conjugate(get(matrix, i * blocks + block)) * get(matrix, column + block)
            share = total(product)
            upper[i, j] = share * norms[j]
            for block in range(blocks):
                part = share * get(matrix, i * blocks + block)
                put(matrix, column + block, get(matrix, column + block) - part)
        norm = real(1e-280)
        for block in range(blocks):
            norm = norm + squared(get(matrix, column + block))
        length = np.sqrt(total(norm))
        upper[j, j] = 1.0 / max(length * norms[j], 1e-16)  # kept as its reciprocal
        for block in range(blocks):
            put(matrix, column + block, get(matrix, column + block) * (1.0 / length))
        weights[j] = complex(np.cos(j * j), np.sin(j * j))
    for _ in range(2):
        for j in range(count):
            for i in range(j):
                weights[j] -= upper[i, j].conjugate() * weights[i]
            weights[j] *= upper[j, j]
        largest = 0.0
        for j in range(count - 1, -1, -1):
            for i in range(j + 1, count):
                weights[j] -= upper[j, i] * weights[i]
            weights[j] *= upper[j, j]
            largest = max(largest, abs(weights[j].real) + abs(weights[j].imag))
        for j in range(count):
            weights[j] *= 1.0 / largest
    for j in range(count):
        weights[j] *= norms[j]
    return weights


@kernel
def compare(new: Complexes, old: Complexes, weight: Floats, sums: Floats) -> None:
    """Fill sums[0, row] with the weighted sum of |new|, and sums[1, row] with that of |new - old|."""
    for row in range(len(new)):
        whole = change = real(0.0)
        for k in range(row * new.shape[1], (row + 1) * new.shape[1], WIDTH):
            whole += get_real(weight, k // WIDTH) * lanes.modulus(read(new, k))
            change += get_real(weight, k // WIDTH) * lanes.modulus(read(new, k) - read(old, k))
        sums[0, row], sums[1, row] = total(whole), total(change)


@kernel
def gap_peaks(score: Floats, known: Integers, places: Integers, heights: Floats) -> None:
    """Find the highest score in each gap around the sorted indices `known`; -1 if the gap is empty."""
    for gap in range(len(known) + 1):
        places[gap], heights[gap] = -1, -1.0
        for k in range(known[gap - 1] + 1 if gap else 0, known[gap] if gap < len(known) else len(score)):
            if not score[k] <= heights[gap]:
                places[gap], heights[gap] = k, score[k]
