"""The transform of a force that moves over a line which is a polynomial on each piece.

With the line w = sum_n w_n P_n on a piece that the force enters at t0 and crosses in h seconds,

    Y(s) = h exp(-s t0) sum_n w_n (-1)**n exp(-z) i_n(z),        z = s h / 2

where P_n is Legendre's polynomial and i_n the modified spherical Bessel function. It is exact at any s h.
"""

import math

import numpy as np

from solvers import lanes
from solvers.arrays import Complexes, Floats, Integers
from solvers.compiled import inline, inner, kernel
from solvers.lanes import WIDTH, Packed, get, highest, inverse, put, read, size, spread, where, write

COEFFICIENTS = 8
SMALL, SERIES_TERMS = 1.0, 7  # below this |z| the recurrence for i_n cancels upward, so it is run downward
RUN = 2**17  # moments that are held at a time
TAYLOR_TERMS, SQUARINGS = 13, 3  # of an exponential whose argument is below 0.4 after as many halvings


@inline
def exp(z: Packed) -> Packed:
    """The exponential of complex lanes."""
    x, turns = lanes.real(z), lanes.imaginary(z) * (0.5 / math.pi)
    x = -lanes.larger(-lanes.larger(x, -709.0), -710.0)  # beyond these it is 0 or infinite
    doublings = lanes.nearest(x * (1 / math.log(2)))
    small = (x - doublings * math.log(2) + (turns - lanes.nearest(turns)) * (2j * math.pi)) * 0.5**SQUARINGS
    value = spread(1.0)
    for k in range(TAYLOR_TERMS - 1, 0, -1):
        value = 1.0 + value * (small * (1.0 / k))
    for _ in range(SQUARINGS):
        value = value * value
    return value * lanes.two_to(doublings)


@kernel
def delays(times: Floats, weights: Complexes, a: float, step: float, out: Complexes) -> None:
    """Add sum_j weights[j] exp(-s times[j]) to `out`, at s = a + i step k."""
    first = np.empty(WIDTH, np.complex128)
    for k in range(WIDTH):
        first[k] = complex(a, step * k)
    for j in range(len(times)):
        term, turn = exp(read(first, 0) * -times[j]) * weights[j], exp(spread(-1j * WIDTH * step * times[j]))
        for k in range(0, len(out), WIDTH):
            write(out, k, read(out, k) + term)
            term = term * turn


@kernel
def take_corners(
    rows: Integers,
    times: Floats,
    jumps: Complexes,
    slopes: Complexes,
    kappa: float,
    a: float,
    step: float,
    out: Complexes,
) -> None:
    """Take from out[row] the transform of (jump + slope u) exp(-kappa u), u = t - time, at those s."""
    count, fades, first = out.shape[1], np.empty(out.shape[1], np.complex128), np.empty(WIDTH, np.complex128)
    for k in range(count):
        fades[k], first[k % WIDTH] = 1 / complex(a + kappa, step * k), complex(a, step * (k % WIDTH))
    for j in range(len(rows)):
        delay, turn = exp(read(first, 0) * -times[j]), exp(spread(-1j * WIDTH * step * times[j]))
        for k in range(0, count, WIDTH):
            fade, at = read(fades, k), rows[j] * count + k
            write(out, at, read(out, at) - delay * fade * (fade * slopes[j] + jumps[j]))
            delay = delay * turn


@inner
def _moments(s: Packed, h: float, entry: Packed, leave: Packed, out: Floats) -> None:
    """Put the factors on a piece's w_n, given exp(-s t) at its two ends."""
    z = s * (0.5 * h)
    if highest(size(z)) >= SMALL:
        over = inverse(z)
        before, value = (-0.5 * h) * over * (entry + leave), (0.5 * h) * over * (entry - leave)
        for n in range(COEFFICIENTS):
            put(out, n, value)
            before, value = value, before + (2.0 * n + 1.0) * over * value
    if highest(SMALL - size(z)) > 0.0:  # u_n = i_n (2 n + 1)!! / z**n
        square, above, value = z * z, spread(1.0), spread(1.0)
        for j in range(SERIES_TERMS - 1, 0, -1):
            above = 1.0 + above * square * (0.5 / (j * (2 * COEFFICIENTS + 2 * j + 1)))
            value = 1.0 + value * square * (0.5 / (j * (2 * COEFFICIENTS + 2 * j - 1)))
        for n in range(COEFFICIENTS - 1, -1, -1):
            put(out, COEFFICIENTS + n, value)
            above, value = value, value + square * above * (1.0 / ((2 * n + 1) * (2 * n + 3)))
        lead = h * entry * exp(-z)
        for n in range(COEFFICIENTS):
            put(out, n, where(SMALL - size(z), lead * get(out, COEFFICIENTS + n), get(out, n)))
            lead = lead * z * (-1.0 / (2 * n + 3))


@kernel
def crossing(
    lines: Complexes, edges: Floats, s: Complexes, speeds: Floats, omegas: Floats, out: Floats
) -> None:
    """Fill out[s // 8, force, piece * line, 16] with Y in lanes, for lines[s // 8, piece, line, n, 8].

    Piece j runs from edges[j] to edges[j + 1]. Each force has its speed, and varies as exp(i omega t).
    """
    pieces, count, forces = lines.shape[1], lines.shape[2], len(speeds)
    own, factors = np.empty(2 * WIDTH * count * COEFFICIENTS), np.empty(4 * WIDTH * COEFFICIENTS)
    entries = np.empty(2 * WIDTH * forces)
    for batch in range(len(s) // WIDTH):
        for force in range(forces):
            put(entries, force, spread(1.0))
        for piece in range(pieces):
            for k in range(count * COEFFICIENTS):
                put(own, k, read(lines, ((batch * pieces + piece) * count * COEFFICIENTS + k) * WIDTH))
            for force in range(forces):
                shifted, pace = read(s, WIDTH * batch) - 1j * omegas[force], 1 / speeds[force]
                leave = exp(shifted * (-pace * edges[piece + 1]))
                _moments(
                    shifted, pace * (edges[piece + 1] - edges[piece]), get(entries, force), leave, factors
                )
                put(entries, force, leave)
                for line in range(count):
                    value = spread(0.0)
                    for n in range(COEFFICIENTS):
                        value += get(factors, n) * get(own, line * COEFFICIENTS + n)
                    put(out, ((batch * forces + force) * pieces + piece) * count + line, value)


def transformed(lines: Floats, edges: Floats, s: Complexes, speeds: Floats, omegas: Floats) -> Complexes:
    """Return Y [line, force, s] for real lines[line, piece * n] that are the same at every s."""
    run, parts = WIDTH * max(1, RUN // (WIDTH * lines.shape[1] * len(speeds))), []
    for own in (lanes.padded(s[k : k + run]) for k in range(0, len(s), run)):
        moments = np.empty((lines.shape[1], len(speeds), len(own)), complex)
        _every_moment(edges, own, speeds, omegas, moments)
        parts.append(
            (lines @ moments.reshape(len(moments), -1).view(float))
            .view(complex)
            .reshape(-1, *moments.shape[1:])
        )
    return np.concatenate(parts, axis=-1)[..., : len(s)]


@kernel
def _every_moment(edges: Floats, s: Complexes, speeds: Floats, omegas: Floats, out: Complexes) -> None:
    own = np.empty(4 * WIDTH * COEFFICIENTS)
    for force in range(len(speeds)):
        for k in range(0, len(s), WIDTH):
            shifted, pace, entry = read(s, k) - 1j * omegas[force], 1 / speeds[force], spread(1.0)
            for piece in range(len(edges) - 1):
                leave = exp(shifted * (-pace * edges[piece + 1]))
                _moments(shifted, pace * (edges[piece + 1] - edges[piece]), entry, leave, own)
                entry = leave
                for n in range(COEFFICIENTS):
                    write(out, ((piece * COEFFICIENTS + n) * len(speeds) + force) * len(s) + k, get(own, n))


@kernel
def add_products(states: Complexes, rates: Complexes, targets: Integers, out: Complexes) -> None:
    """Add sum_a rates[side, n, a, s] states[row, side, a, s] to out[row, targets[side], n, s]."""
    (rows, sides, size, count), orders = states.shape, rates.shape[1]
    for row in range(rows):
        for side in range(sides):
            for n in range(orders):
                for s in range(0, count, WIDTH):
                    at = ((row * out.shape[1] + targets[side]) * orders + n) * count + s
                    value = read(out, at)
                    for a in range(size):
                        state = read(states, ((row * sides + side) * size + a) * count + s)
                        value += read(rates, ((side * orders + n) * size + a) * count + s) * state
                    write(out, at, value)
