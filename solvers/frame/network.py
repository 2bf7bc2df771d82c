"""Solve a network of chains at many s: condense each chain, then solve for the junctions.

Every matrix entry is a real weight times a source. Source 0 is 1, the next ones are the rows of the
caller's `parameters`, and then come each chain's values, laid out as `solvers.frame.chains` has them.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.compiled import kernel
from solvers.frame import chains as chain
from solvers.frame.chains import condense
from solvers.frame.frontal import factor, substitute
from solvers.lanes import WIDTH, get, get_real, inverse, larger, put, read, real, size, spread, write

KINDS = 4  # translation, rotation, force, moment
WORST_GROWTH = 1e5


class Sparse(NamedTuple):
    """Rows of (unknown, source) terms with weights; row k has terms starts[k] to starts[k + 1]."""

    starts: Integers
    terms: Integers
    weights: Floats

    @classmethod
    def of(cls, rows: list[list[tuple[int, int, float]]]) -> "Sparse":
        """Pack lists of (unknown, source, weight)."""
        flat = np.array([term for row in rows for term in row], dtype=float).reshape(-1, 3)
        starts = np.array([0, *map(len, rows)], dtype=np.int64).cumsum()
        return cls(starts, flat[:, :2].astype(np.int64), flat[:, 2].copy())


class Solution(NamedTuple):
    """values[output, load, s]; sizes[kind, load, s], the largest unknown or load of each kind;
    negatives[s], the count of negative pivots; logarithm[s], that of the determinant."""

    values: Complexes
    sizes: Floats
    negatives: Floats
    logarithm: Complexes


@dataclass
class Network:
    """The junction matrix, in the order of elimination (see `solvers.frame.frontal`).

    `kinds` gives each unknown's kind, and `width` is the size of front to try first.
    """

    stages: Integers
    done: Integers
    entries: Integers
    weights: Floats
    kinds: Integers
    width: int

    def solve(
        self,
        chains: Integers,
        series: Floats,
        matrices: Complexes,
        slots: int,
        parameters: Complexes,
        loads: Sparse,
        outputs: Sparse,
        counting: bool,
    ) -> Solution:
        """Solve at parameters[row, s], s a multiple of 8.

        chains[k] is (first segment, end segment, source of lam, source of the chain's modulus ratio).
        Transfer matrices with `slots` load columns come from `series` or, if that is empty, `matrices`.
        """
        count, sides = parameters.shape[1], len(loads.starts) - 1
        found = Solution(
            np.empty((len(outputs.starts) - 1, sides, count), complex),
            np.empty((KINDS, sides, count)),
            np.empty(count),
            np.empty(count, complex),
        )
        growth = np.empty(count // WIDTH)
        matrix = (self.stages, self.done, self.entries, self.weights, self.kinds)
        counts = (slots, chain.value_count(slots), chain.scratch_count(slots, series.shape[2]))
        arguments = (chains, series, matrices, counts, parameters, matrix, tuple(loads), tuple(outputs))
        width = self.width
        while not _solve(*arguments, counting, width, tuple(found), growth):
            self.width = width = 2 * width
        for batch in np.flatnonzero(growth > WORST_GROWTH) if growth.max() > WORST_GROWTH else ():
            lanes = parameters[:, WIDTH * batch : WIDTH * (batch + 1)]
            if (lanes != lanes[:, :1]).any():  # no pivot suited all eight: give each s a batch of its own
                own = np.repeat(matrices[batch : batch + 1].swapaxes(0, 4), WIDTH, axis=4).copy()
                alone = self.solve(
                    chains, series, own, slots, lanes.repeat(WIDTH, 1), loads, outputs, counting
                )
                for whole, part in zip(found, alone, strict=True):
                    whole[..., WIDTH * batch : WIDTH * (batch + 1)] = part[..., ::WIDTH]
        return found


@kernel
def _solve(
    chains: Integers,
    series: Floats,
    matrices: Complexes,
    counts: Any,
    parameters: Complexes,
    matrix: Any,
    loads: Any,
    outputs: Any,
    counting: bool,
    width: int,
    found: Any,
    growth: Floats,
) -> bool:
    """Fill `found` and `growth`; return False if a front of `width` unknowns was too small."""
    slots, per_chain, scratch = counts
    stages, done, entries, weights, kinds = matrix
    out, sizes, negatives, logarithm = found
    unknowns, given, count, sides = len(done), parameters.shape[0], parameters.shape[1], out.shape[1]
    both = 2 * WIDTH
    values, work = np.empty(both * (1 + given + per_chain * len(chains))), np.empty(both * scratch)
    x, tallies, tops = np.empty(both * unknowns), np.empty(2 * both), np.empty(WIDTH * (width + KINDS))
    pivots, rows = np.empty((unknowns, 5), np.int64), np.empty(unknowns * width, np.int64)
    stored, front = np.empty(both * unknowns * (2 * width + 3)), np.empty(WIDTH * width * (width + 1))
    names, places, columns = (
        np.empty(width, np.int64),
        np.empty(unknowns, np.int64),
        np.empty(2 * both * width),
    )
    space = (front, names, places, columns, tops, pivots, rows, stored)
    put(values, 0, spread(1.0))
    for batch in range(count // WIDTH):
        s = WIDTH * batch
        for k in range(given):
            put(values, 1 + k, read(parameters, k * count + s))
        put(tallies, 0, spread(1.0))
        put(tallies, 1, spread(0.0))
        for k in range(len(chains)):
            at, lam = 1 + given + per_chain * k, get(values, chains[k, 2])
            begin, end = chains[k, 0], chains[k, 1]
            condense(series, matrices, batch, begin, end, slots, lam, values, at, work, counting, tallies)
            if chains[k, 3]:
                ratio = get(values, chains[k, 3])
                compliance = inverse(ratio)
                for j in range(at, at + 9):
                    put(values, j + chain.K, get(values, j + chain.K) * ratio)
                    put(values, j + chain.P, get(values, j + chain.P) * compliance)
                for j in range(3 * slots):
                    g = at + chain.LOADS + j + 3 * (j // 3)
                    put(values, g, get(values, g) * compliance)
        steps, growth[batch] = factor(stages, done, entries, weights, values, space, counting, tallies)
        if steps < 0:
            return False
        for lane in range(WIDTH if counting else 0):
            re, im = tallies[lane], tallies[WIDTH + lane]
            negatives[s + lane] = tallies[both + lane]
            magnitude = 0.5 * np.log(re * re + im * im) + tallies[both + WIDTH + lane]
            logarithm[s + lane] = complex(magnitude, np.arctan2(im, re))
        for side in range(sides):
            for k in range(unknowns):
                put(x, k, spread(0.0))
            for j in range(loads[0][side], loads[0][side + 1]):
                k = loads[1][j, 0]
                put(x, k, get(x, k) + loads[2][j] * get(values, loads[1][j, 1]))
            for kind in range(KINDS):
                put(tops, kind, real(0.0))
            for dual in (2, 0):  # the loads count too: they are all there is to go by in a free fall
                for k in range(unknowns):
                    put(tops, kinds[k] ^ dual, larger(get_real(tops, kinds[k] ^ dual), size(get(x, k))))
                if dual:
                    substitute(pivots, steps, rows, stored, x)
            for kind in range(KINDS):
                put(sizes, ((kind * sides + side) * count + s) // WIDTH, get_real(tops, kind))
            for row in range(out.shape[0]):
                value = spread(0.0)
                for j in range(outputs[0][row], outputs[0][row + 1]):
                    value += outputs[2][j] * get(x, outputs[1][j, 0])
                write(out, (row * sides + side) * count + s, value)
    return True
