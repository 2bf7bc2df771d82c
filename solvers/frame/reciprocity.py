"""The transform of a force that moves over pieces of an influence line.

With the influence line w = sum_n w_n P_n on a piece that the force enters at t0 and crosses in h seconds,

    Y(s) = sum_pieces h exp(-s t0) sum_n w_n (-1)**n exp(-z) i_n(z),        z = s h / 2

where P_n is Legendre's polynomial and i_n the modified spherical Bessel function. It is exact at any s h.
"""

import math

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.compiled import inline, kernel
from solvers.lanes import WIDTH, Packed, get, highest, inverse, put, read, size, spread, where, write

COEFFICIENTS = 8
SMALL, SERIES_TERMS = 3.0, 18  # below this |z| the recurrence for i_n cancels, and its power series serves
# [j, n]: the j-th derivative of P_n at the end of a piece of unit length
END_RATES = np.array([[math.comb(n, j) * math.perm(n + j, j) * 1.0 for n in range(8)] for j in range(8)])


@inline
def _decay(work: Complexes, start: complex, step: float, time: float) -> tuple[Packed, complex]:
    """Return exp(-s time) at the first eight s, and the factor that takes it to the next eight."""
    size = np.exp(-start.real * time)
    for lane in range(WIDTH):
        angle = (start.imag + step * lane) * time
        work[lane] = complex(size * np.cos(angle), -size * np.sin(angle))
    return read(work, 0), complex(np.cos(WIDTH * step * time), -np.sin(WIDTH * step * time))


@kernel
def delays(times: Floats, weights: Floats, start: complex, step: float, out: Complexes) -> None:
    """Add sum_j weights[j] exp(-s times[j]) to `out`, at s = start + i step k."""
    work = np.empty(WIDTH, np.complex128)
    for j in range(len(times)):
        term, turn = _decay(work, start, step, times[j])
        term = term * weights[j]
        for k in range(0, len(out), WIDTH):
            write(out, k, read(out, k) + term)
            term = term * turn


@kernel
def crossing(lines: Complexes, times: Floats, start: complex, step: float, out: Complexes) -> None:
    """Add Y to out[row, k], for lines[row, piece, n, k], at s = start + i step k.

    Piece j is crossed from times[j] to times[j + 1].
    """
    rows, pieces, count = lines.shape[0], lines.shape[1], lines.shape[3]
    work, moments = np.empty(WIDTH, np.complex128), np.empty(2 * WIDTH * COEFFICIENTS)
    for piece in range(pieces):
        h = times[piece + 1] - times[piece]
        entry, entry_turn = _decay(work, start, step, times[piece])
        half, half_turn = _decay(work, start, step, h / 2)
        for lane in range(WIDTH):
            work[lane] = complex(start.real, start.imag + step * lane) * (h / 2)
        for k in range(0, count, WIDTH):
            z, scale = read(work, 0) + complex(0.0, step * k * h / 2), h * entry
            over, whole = inverse(z), half * half
            before, value = (-0.5 * scale * over) * (1.0 + whole), (0.5 * scale * over) * (1.0 - whole)
            for n in range(COEFFICIENTS):
                put(moments, n, value)
                before, value = value, before + (2.0 * n + 1.0) * over * value
            if highest(SMALL - size(z)) > 0.0:
                lead, square = scale * half, 0.5 * z * z
                for n in range(COEFFICIENTS):
                    value = spread(1.0)
                    for j in range(SERIES_TERMS, 0, -1):
                        value = 1.0 + value * square * (1.0 / (j * (2 * n + 2 * j + 1)))
                    put(moments, n, where(SMALL - size(z), lead * value, get(moments, n)))
                    lead = lead * z * (-1.0 / (2 * n + 3))
            for row in range(rows):
                value, at = read(out, row * count + k), (row * pieces + piece) * COEFFICIENTS * count + k
                for n in range(COEFFICIENTS):
                    value += get(moments, n) * read(lines, at + n * count)
                write(out, row * count + k, value)
            entry, half = entry * entry_turn, half * half_turn


@kernel
def by_parts(
    changes: Complexes, times: Floats, unit: float, start: complex, step: float, out: Complexes
) -> None:
    """Add Y = sum_corners exp(-s t) sum_j changes_j / (s (s unit)**j) to out[row, k], at s = start + i step
    k.

    changes[row, corner, j, k] is the jump in the line's j-th derivative, for a unit of time `unit`, at
    times[row, corner].
    """
    rows, corners, count = changes.shape[0], changes.shape[1], changes.shape[3]
    work = np.empty(WIDTH, np.complex128)
    for row in range(rows):
        for corner in range(corners):
            delay, turn = _decay(work, start, step, times[row, corner])
            for lane in range(WIDTH):
                work[lane] = complex(start.real, start.imag + step * lane) * unit
            for k in range(0, count, WIDTH):
                over, value = inverse(read(work, 0) + complex(0.0, step * k * unit)), spread(0.0)
                for j in range(COEFFICIENTS - 1, -1, -1):
                    value = (
                        value + read(changes, ((row * corners + corner) * COEFFICIENTS + j) * count + k)
                    ) * over
                write(out, row * count + k, read(out, row * count + k) + unit * value * delay)
                delay = delay * turn
