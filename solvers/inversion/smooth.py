"""Evaluate a costly function at consecutive integers from a few of them, where it is smooth.

Far above its lightly damped modes a transfer function hardly changes from term to term. There each block of
terms is a polynomial through 16 of them, which is accepted if its last Chebyshev coefficients are negligible.
"""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Complexes, Floats, Integers

BLOCK, NODES = 256, 16


def _chebyshev(index: Integers) -> Floats:
    return np.cos(np.arange(NODES)[:, None] * np.arccos(2 * index / (BLOCK - 1) - 1))


_PICKS = np.round((BLOCK - 1) * np.sin(np.linspace(0, np.pi / 2, NODES)) ** 2).astype(np.int64)
_TO_SERIES = np.linalg.inv(_chebyshev(_PICKS))
_TO_TAIL = _TO_SERIES[:, -2:].astype(complex)
_TO_BLOCK = (_TO_SERIES @ _chebyshev(np.arange(BLOCK))).astype(complex)


def tabulate(function: Callable[[Integers], Complexes], begin: int, end: int, allowed: Floats) -> Complexes:
    """Return function(k), [row, k], for k from `begin` to `end`. Each row may be off by what is `allowed`."""
    blocks = (end - begin) // BLOCK
    if blocks < 2:
        return function(np.arange(begin, end))
    nodes = function((np.arange(end - blocks * BLOCK, end, BLOCK)[:, None] + _PICKS).ravel())
    tails = np.abs(nodes.reshape(-1, NODES) @ _TO_TAIL).reshape(len(nodes), blocks, 2)
    nodes = nodes.reshape(-1, blocks, NODES)
    rough = np.flatnonzero(~(tails <= allowed[:, None, None]).all(axis=(0, 2)))
    first = rough[-1] + 1 if len(rough) else 0
    if first == blocks:
        return function(np.arange(begin, end))
    exact = end - begin - (blocks - first) * BLOCK
    out = np.empty((len(nodes), end - begin), complex)
    if exact:
        out[:, :exact] = function(np.arange(begin, begin + exact))
    np.matmul(nodes[:, first:], _TO_BLOCK, out=out[:, exact:].reshape(len(nodes), -1, BLOCK))
    return out
