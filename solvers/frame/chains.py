"""Condense a run of segments to one mixed element, by a Riccati sweep.

With the motion d and the forces f, a chain from end 0 to end 1 obeys

    d0 = G d1 - P f0 - g            f1 = K d1 + G' f0 + h

where g and h come from distributed loads. Unlike a product of transfer matrices these stay bounded, and
unlike a stiffness matrix they exist for a chain of no length or no axial strain. A segment with transfer
matrix [[A, B], [C, D]] has Gs = A^-1, Ps = A^-1 B and Ks = C A^-1. With V = (I + Ps K)^-1 it adds on as

    G <- G V Gs          P <- P + G V Ps G'          K <- Ks + Gs' K V Gs
    g <- g + G e         h <- hs + Gs' (h - K e)     e = V (Ps h + gs)

The segment is first made exactly reciprocal, by averaging each block with its mirror image. RK5 leaves it
slightly off, which would plant false roots beside each pole of the chain; the average also cancels RK5's
error in amplitude.
"""

from typing import NamedTuple

from solvers.arrays import Complexes, Floats, Work
from solvers.compiled import inline, inner
from solvers.equations.rod import Turning
from solvers.frame.blocks import add_symmetric, apply, divide, negatives, product, symmetrise, tally
from solvers.lanes import WIDTH, Packed, added, constant, load, read, real, several, store

G, P, K, LOADS = range(4)  # a chain's values are these blocks, and from block LOADS on g and h for each load
# The other blocks of the work array. A and V are each followed by the two blocks that are divided by them.
_A, _GS, _KS, _PS, _B, _D, _V, _KV, _GV, _COLUMNS = range(3, 13)


class Transfers(NamedTuple):
    """The segments' transfer matrices, with a column for each of `loads`, as `shooting` gives them.

    They come from the power `series` in lam or, if that is empty, from the `matrices` at each s.
    The last few loads are imposed `strains`.
    """

    series: Floats
    matrices: Complexes
    loads: int
    strains: int = 0


def value_count(freedoms: int, loads: int) -> int:
    """Return how many values describe one chain."""
    return LOADS * freedoms**2 + 2 * freedoms * loads


def scratch_count(freedoms: int, transfers: Transfers) -> int:
    """Return how many values of scratch space `condense` needs."""
    return _COLUMNS * freedoms**2 + 2 * freedoms * transfers.loads + transfers.series.shape[2]


_zeros = several(constant)


@inline
def _fetch(turning: Turning, transfers: Transfers, batch: int, segment: int, work: Work) -> None:
    """Put a segment's A, B, C and D, and its load columns, into the work array. C goes where Ks will be."""
    (series, matrices, loads, _), n = transfers, len(turning)
    table = _COLUMNS * n * n + 2 * n * loads
    for column in range(2 * n + loads):
        group, lane, step = column // WIDTH, column % WIDTH, n
        if column < n:
            upper, lower = _A * n * n + column, _KS * n * n + column
        elif column < 2 * n:
            upper, lower = _B * n * n + column - n, _D * n * n + column - n
        else:
            upper = _COLUMNS * n * n + 2 * n * (column - 2 * n)
            lower, step = upper + n, 1
        for half in range(2):  # as many sums as fit the registers
            to = lower if half else upper
            if series.size:
                k = ((segment * series.shape[1] + group) * series.shape[2] * 2 + half) * n * WIDTH + lane
                sums = _zeros(turning, work, 0, 0)
                for power in range(series.shape[2]):
                    sums = added(sums, series, k + 2 * n * WIDTH * power, WIDTH, load(work, table + power))
                for row in range(n):
                    store(work, to + step * row, sums[row])
            else:
                k = (((batch * matrices.shape[1] + segment) * (2 * n + loads) + column) * 2 + half) * n
                for row in range(n):
                    store(work, to + step * row, read(matrices, (k + row) * WIDTH))


@inner
def condense(
    turning: Turning,
    transfers: Transfers,
    batch: int,
    begin: int,
    end: int,
    lam: Packed,
    values: Work,
    at: int,
    work: Work,
    counting: bool,
    tallies: Floats,
) -> None:
    """Condense segments `begin` to `end` into values[at:], for the eight s of a `batch`.

    When `counting`, tally the chain's free-clamped roots below lam: each is a negative eigenvalue of I + Ps
    K.
    """
    n, loads = len(turning), transfers.loads
    size = n * n
    g, p, k, a, gs, ks, b = G * size, P * size, K * size, _A * size, _GS * size, _KS * size, _B * size
    d, ps, v, kv, gv = _D * size, _PS * size, _V * size, _KV * size, _GV * size
    power = constant(work, 1.0)
    for j in range(transfers.series.shape[2]):
        store(work, _COLUMNS * size + 2 * n * loads + j, power)
        power = power * lam
    for j in range(LOADS * size):
        store(work, j, j < p and j % (n + 1) == 0)
    for j in range(2 * n * loads):
        store(values, at + LOADS * size + j, 0.0)
    for segment in range(begin, end):
        _fetch(turning, transfers, batch, segment, work)
        for j in range(size):
            store(work, gs + j, j % (n + 1) == 0)
        plain = divide(turning, work, a)
        product(turning, work, ps, gs, b)
        product(turning, work, v, ks, b)
        for j in range(size):  # Gs' is also D - Ks B; it takes the place of A
            mirror = load(work, gs + n * (j % n) + j // n)
            store(work, a + j, 0.5 * (mirror + load(work, d + j) - load(work, v + j)))
        for j in range(size):
            store(work, gs + j, load(work, a + n * (j % n) + j // n))
        symmetrise(turning, work, ps)
        symmetrise(turning, work, ks)
        if segment == begin and not loads:  # there is nothing yet to add it on to
            for j in range(size):
                store(work, g + j, load(work, gs + j))
                store(work, p + j, load(work, ps + j))
                store(work, k + j, load(work, ks + j))
            if counting:
                tally(tallies, real(0.0), plain)
            continue
        product(turning, work, v, ps, k)
        for j in range(0, size, n + 1):
            store(work, v + j, load(work, v + j) + 1.0)
        for j in range(size):
            store(work, kv + j, load(work, k + j))
            store(work, gv + j, load(work, g + j))
        determinant = divide(turning, work, v)
        if counting:
            tally(tallies, negatives(turning, work, ps, k, determinant, b), determinant * plain)
        for j in range(0, 2 * n * loads, 2 * n):
            _carry(turning, work, _COLUMNS * size + j, values, at + LOADS * size + j)
        product(turning, work, b, gv, ps)
        add_symmetric(turning, work, p, p, b, g)
        product(turning, work, g, gv, gs)
        product(turning, work, b, a, kv)
        add_symmetric(turning, work, k, ks, b, a)
    for j in range(LOADS * size):
        store(values, at + j, load(work, j))


@inner
def _carry(turning: Turning, work: Work, column: int, values: Work, at: int) -> None:
    """Carry one load's g and h, at values[at:], across a segment whose load column is at `column`."""
    n = len(turning)
    size = n * n
    g, h, gap = _B * size, _B * size + n, _V * size  # these blocks are free by now
    for j in range(n):
        store(work, g + j, load(values, at + j))
        store(work, h + j, load(values, at + n + j))
        store(work, gap + j, 0.0)
    apply(turning, work, gap, _GS * size, column, 1.0)
    apply(turning, work, gap, _PS * size, h, 1.0)
    apply(turning, work, g, _GV * size, gap, 1.0)
    apply(turning, work, h, _KV * size, gap, -1.0)
    apply(turning, work, column + n, _KS * size, column, -1.0)
    apply(turning, work, column + n, _A * size, h, 1.0)
    for j in range(n):
        store(values, at + j, load(work, g + j))
        store(values, at + n + j, load(work, column + n + j))
