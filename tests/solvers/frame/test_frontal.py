import numba
import numpy as np
import pytest

from solvers.frame import frontal
from tests.support.kernels import pack, unpack


@numba.njit
def solved(matrix, values, space, tallies, x):
    steps, _ = frontal.factor(matrix, values, space, True, tallies)
    if steps >= 0:
        frontal.substitute(space, steps, x)
    return steps


@pytest.mark.parametrize("diagonal", [0.0, 1.0])
@pytest.mark.parametrize("kind", [float, complex])
def test_indefinite_band_matrices_against_lapack(diagonal, kind):
    rng, n, band = np.random.default_rng(3), 30, 3
    entries = np.array([(i, j) for i in range(n) for j in range(max(i - band, 0), i + 1)])
    rows, columns = entries.T
    values = rng.standard_normal((len(entries), 1)) + 0.1 * rng.standard_normal((len(entries), 8))
    values[rows == columns] *= diagonal
    dense, loads = np.zeros((8, n, n)), rng.standard_normal((n, 8))
    dense[:, rows, columns] = dense[:, columns, rows] = values.T
    stages = np.column_stack((np.arange(1, n + 1), rows.searchsorted(np.arange(1, n + 1))))
    done, sourced = np.minimum(np.arange(n) + band, n - 1), np.column_stack((entries, range(len(entries))))
    matrix, tallies, x = (
        frontal.Matrix(stages, done, np.zeros(n, bool), sourced, np.ones(len(entries))),
        pack([[1] * 8, [0] * 8]),
        loads.ravel().copy() if kind is float else pack(loads).view(complex),
    )
    values = values.ravel() if kind is float else pack(values).view(complex)
    assert solved(matrix, values, frontal.space_for(n, 2, values), tallies.copy(), x) == -1
    solved(matrix, values, frontal.space_for(n, n, values), tallies, x)
    x = x.reshape(n, 8) if kind is float else unpack(x)
    assert pytest.approx(np.linalg.solve(dense, loads.T[..., None])[..., 0]) == x.T
    assert unpack(tallies)[0] == pytest.approx(np.linalg.det(dense))
    assert tallies[16:24].tolist() == (np.linalg.eigvalsh(dense) < 0).sum(axis=1).tolist()
