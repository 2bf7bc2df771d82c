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


def tabulate(
    function: Callable[[Complexes], Complexes], z: Complexes, rtol: float, together: bool
) -> Complexes:
    """Return function(z), [row, item], for z that vary smoothly with their index.

    Each row is held to `rtol` of its own size in the block, or of the largest row's if they count `together`.
    """
    blocks = len(z) // BLOCK
    if blocks < 2:
        return function(z)
    nodes = function(z[len(z) - blocks * BLOCK :].reshape(blocks, BLOCK)[:, _PICKS].ravel()).reshape(
        -1, blocks, NODES
    )
    tails, sizes = np.abs(nodes @ _TO_TAIL).sum(axis=2), np.abs(nodes[..., NODES // 2])
    rough = np.flatnonzero(~(tails <= rtol * (sizes.max(axis=0) if together else sizes)).all(axis=0))
    first = rough[-1] + 1 if len(rough) else 0
    exact = len(z) - (blocks - first) * BLOCK
    if first == blocks:
        return function(z)
    out = np.empty((len(nodes), len(z)), complex)
    out[:, :exact] = function(z[:exact])
    np.matmul(nodes[:, first:], _TO_BLOCK, out=out[:, exact:].reshape(len(nodes), -1, BLOCK))
    return out
