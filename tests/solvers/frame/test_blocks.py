import numba
import numpy as np
import pytest

from solvers.frame import blocks
from solvers.lanes import put, spread
from tests.support.kernels import pack, unpack


@numba.njit
def counted(turning, work):
    """The blocks are I + P K, two to divide by it, P, K and scratch."""
    size = len(turning) ** 2
    determinant = blocks.divide(turning, work, 0)
    put(work, 0, determinant)
    put(work, 1, spread(blocks.negatives(turning, work, 3 * size, 4 * size, determinant, 5 * size)))


@pytest.mark.parametrize("n", [2, 6])
def test_division_and_the_count_against_lapack(n):
    rng = np.random.default_rng(n)
    for rank in (0, 1, n - 1, n):
        root, k, x = rng.standard_normal((8, n, rank)), *rng.standard_normal((2, 8, n, n))
        p, k = root @ root.mT, k + k.mT
        v = np.eye(n) + p @ k
        work = pack(np.array([v, x, x.mT, p, k, v, v, v]).transpose(0, 2, 3, 1)).view(complex)
        counted((False,) * n, work)
        found = unpack(work).real
        assert found[0] == pytest.approx(np.linalg.det(v))
        assert found[1].tolist() == (np.linalg.eigvals(v).real < 0).sum(axis=1).tolist()
        assert found[n * n : 2 * n * n].T.reshape(8, n, n) == pytest.approx(x @ np.linalg.inv(v))
