"""Solve a network of chains at many s: condense each chain, then solve for the junctions.

Every matrix entry is a real weight times a source. Source 0 is 1, the next ones are the rows of the
caller's `parameters`, and then come each chain's values, laid out as `chains` has them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers, Work
from solvers.compiled import inner, kernel
from solvers.equations.rod import Turning
from solvers.frame.chains import LOADS, K, P, Transfers, condense, scratch_count, value_count
from solvers.frame.frontal import Matrix, factor, space_for, substitute
from solvers.lanes import (
    WIDTH,
    Packed,
    get,
    get_real,
    inverse,
    larger,
    load,
    put,
    read,
    real,
    size,
    spread,
    store,
    write,
)

TRANSLATION, ROTATION, FORCE, MOMENT, KINDS = range(5)  # of unknown; a kind ^ FORCE does work on that kind
MODULUS = 2  # the source of the m(s) by which all displacements come out multiplied
WORST_GROWTH = 1e5  # past this multiplier no pivot suited all eight s, so each is solved again by itself
NO_AMOUNTS = np.zeros((0, 0, 0, 2 * WIDTH))

Term = tuple[int, int, float]  # unknown, source, weight


class Sparse(NamedTuple):
    """Rows of (unknown, source) terms with weights; row k has terms starts[k] to starts[k + 1]."""

    starts: Integers
    terms: Integers
    weights: Floats

    @classmethod
    def of(cls, rows: list[list[Term]]) -> "Sparse":
        """Pack lists of terms."""
        flat = np.array([term for row in rows for term in row], dtype=float).reshape(-1, 3)
        starts = np.array([0, *map(len, rows)], dtype=np.int64).cumsum()
        return cls(starts, flat[:, :2].astype(np.int64), flat[:, 2].copy())

    def times(self, x: Floats) -> Floats:
        """Return the rows, whose sources must all be 1, applied to x[unknown, column]."""
        found = np.zeros((len(self.starts) - 1, x.shape[1]))
        rows = np.arange(len(found)).repeat(np.diff(self.starts))
        np.add.at(found, rows, self.weights[:, None] * x[self.terms[:, 0]])
        return found


class Solution(NamedTuple):
    """values[output, load, s]; sizes[kind, load, s], the largest unknown or load of each kind;
    negatives[s], the count of negative pivots; logarithm[s], that of the determinant."""

    values: Complexes
    sizes: Floats
    negatives: Floats
    logarithm: Complexes


@dataclass
class Network:
    """The junction matrix of chains with the freedoms `turning`, in the order of elimination.

    `kinds` gives each unknown's kind, and `width` is the size of front to try first.
    """

    turning: Turning
    matrix: Matrix
    kinds: Integers
    width: int

    def solve(
        self,
        chains: Integers,
        transfers: Transfers,
        parameters: Complexes,
        loads: Sparse,
        outputs: Sparse,
        counting: bool,
        amounts: Floats = NO_AMOUNTS,
    ) -> Solution:
        """Solve at parameters[row, s], s a multiple of 8. Real parameters take half the time.

        chains[k] is (first segment, end segment, source of lam, source of the chain's modulus ratio or 0).
        Each row of `loads` is a right-hand side, unless amounts[s // 8, side, row of loads, 16] mixes them,
        in lanes. The `outputs` can then read those amounts, as further unknowns.
        """
        count, n = parameters.shape[1], len(self.turning)
        sides = amounts.shape[1] or len(loads.starts) - 1
        found = Solution(
            np.empty((len(outputs.starts) - 1, sides, count), complex),
            np.empty((KINDS, sides, count)),
            np.empty(count),
            np.empty(count, complex),
        )
        growth, width = np.empty(count // WIDTH), self.width
        counts = value_count(n, transfers.loads), scratch_count(n, transfers)
        given = (self.turning, self.matrix, self.kinds, chains, transfers, counts, parameters, loads, outputs)
        while not _solve(*given, amounts, counting, width, found, growth):
            self.width = width = 2 * width
        for batch in np.flatnonzero(growth > WORST_GROWTH) if max(growth.tolist()) > WORST_GROWTH else ():
            lanes = parameters[:, WIDTH * batch : WIDTH * (batch + 1)]
            if (lanes != lanes[:, :1]).any():
                own = np.repeat(transfers.matrices[batch : batch + 1].swapaxes(0, 4), WIDTH, axis=4).copy()
                apart = transfers._replace(matrices=own), lanes.repeat(WIDTH, 1)
                mixed = amounts[batch : batch + 1].reshape(-1, WIDTH).T.repeat(WIDTH)
                mixed = mixed.reshape(WIDTH, *amounts.shape[1:])
                for whole, part in zip(
                    found, self.solve(chains, *apart, loads, outputs, counting, mixed), strict=True
                ):
                    whole[..., WIDTH * batch : WIDTH * (batch + 1)] = part[..., ::WIDTH]
        return found


@inner
def _rescale(turning: Turning, values: Work, at: int, transfers: Transfers, ratio: Packed) -> None:
    """Multiply the moduli of the chain at values[at:] by a ratio. Its strains act through its own m(s)."""
    n, compliance = len(turning), inverse(ratio)
    for j in range(at, at + n * n):
        store(values, j + K * n * n, load(values, j + K * n * n) * ratio)
        store(values, j + P * n * n, load(values, j + P * n * n) * compliance)
    for j in range(n * transfers.loads):
        g, scale = at + LOADS * n * n + j + n * (j // n), compliance
        if j // n >= transfers.loads - transfers.strains:
            scale = load(values, MODULUS)
            store(values, g + n, load(values, g + n) * scale * ratio)
        store(values, g, load(values, g) * scale)


@kernel
def _solve(
    turning: Turning,
    matrix: Matrix,
    kinds: Integers,
    chains: Integers,
    transfers: Transfers,
    counts: tuple[int, int],
    parameters: Complexes,
    loads: Sparse,
    outputs: Sparse,
    amounts: Floats,
    counting: bool,
    width: int,
    found: Solution,
    growth: Floats,
) -> bool:
    """Fill `found` and `growth`; return False if a front of `width` unknowns was too small."""
    (per_chain, scratch), (out, sizes, negatives, logarithm) = counts, found
    unknowns, given, count, sides = len(kinds), parameters.shape[0], parameters.shape[1], out.shape[1]
    rows = amounts.shape[2]
    values = np.empty(WIDTH * (1 + given + per_chain * len(chains)), parameters.dtype)
    work, x = np.empty(WIDTH * scratch, values.dtype), np.empty(WIDTH * (unknowns + rows), values.dtype)
    both, space = 2 * WIDTH, space_for(unknowns, width, values)
    tallies, tops = np.empty(2 * both), np.empty(WIDTH * KINDS)
    store(values, 0, 1.0)
    for batch in range(count // WIDTH):
        s = WIDTH * batch
        for k in range(given):
            store(values, 1 + k, read(parameters, k * count + s))
        put(tallies, 0, spread(1.0))
        put(tallies, 1, spread(0.0))
        for k in range(len(chains)):
            at, lam = 1 + given + per_chain * k, load(values, chains[k, 2])
            begin, end = chains[k, 0], chains[k, 1]
            condense(turning, transfers, batch, begin, end, lam, values, at, work, counting, tallies)
            if chains[k, 3] or transfers.strains:
                _rescale(turning, values, at, transfers, load(values, chains[k, 3]))  # source 0 is 1
        steps, growth[batch] = factor(matrix, values, space, counting, tallies)
        if steps < 0:
            return False
        for lane in range(WIDTH if counting else 0):
            re, im = tallies[lane], tallies[WIDTH + lane]
            negatives[s + lane] = tallies[both + lane]
            magnitude = 0.5 * np.log(re * re + im * im) + tallies[both + WIDTH + lane]
            logarithm[s + lane] = complex(magnitude, np.arctan2(im, re))
        for side in range(sides):
            for k in range(unknowns):
                store(x, k, 0.0)
            for j in range(0 if rows else loads.starts[side], 0 if rows else loads.starts[side + 1]):
                k = loads.terms[j, 0]
                store(x, k, load(x, k) + loads.weights[j] * load(values, loads.terms[j, 1]))
            for row in range(rows):
                amount = get(amounts, (batch * sides + side) * rows + row)
                store(x, unknowns + row, amount)
                for j in range(loads.starts[row], loads.starts[row + 1]):
                    k, source = loads.terms[j, 0], loads.terms[j, 1]
                    term = loads.weights[j] * amount
                    store(x, k, load(x, k) + (term * load(values, source) if source else term))
            for kind in range(KINDS):
                put(tops, kind, real(0.0))
            for dual in (FORCE, 0):  # the loads count too: they are all there is to go by in a free fall
                for k in range(unknowns):
                    put(tops, kinds[k] ^ dual, larger(get_real(tops, kinds[k] ^ dual), size(load(x, k))))
                if dual:
                    substitute(space, steps, x)
            for kind in range(KINDS):
                put(sizes, ((kind * sides + side) * count + s) // WIDTH, get_real(tops, kind))
            for row in range(out.shape[0]):
                value = spread(0.0)
                for j in range(outputs.starts[row], outputs.starts[row + 1]):
                    term, source = outputs.weights[j] * load(x, outputs.terms[j, 0]), outputs.terms[j, 1]
                    value += term * load(values, source) if source else term
                write(out, (row * sides + side) * count + s, value)
    return True
