"""The compiled loops on arrays made by hand, against SciPy and closed forms."""

import numpy as np
import pytest
from numpy.polynomial import legendre
from scipy import linalg, sparse

from solvers.newmark.kernels import add_axles, march


def compressed(matrix):
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data.astype(float)


@pytest.mark.parametrize("ports", [4, 12])
def test_a_step_solves_the_condensed_equations(ports):
    """One element whose five modes touch all the other unknowns. From rest, d = inverse(A) f."""
    rng, size = np.random.default_rng(ports), 5 + ports
    matrix, load = rng.standard_normal((size, size)), rng.standard_normal(size)
    matrix += matrix.T
    matrix[:5, :5] = np.diag(pivots := 1.0 + np.arange(5))
    coupling = matrix[:5, 5:] / pivots[:, None]
    order, lower, upper = linalg.lu(matrix[5:, 5:] - matrix[5:, :5] @ coupling, p_indices=True)
    parts = np.tril(lower, -1), np.triu(upper, 1) / np.diag(upper)
    orders = order.astype(np.uint32), np.arange(ports, dtype=np.uint32)
    triangles = np.ones(ports), *orders, *(compressed(sparse.csc_array(p)) for p in parts), 1 / np.diag(upper)
    layout = (0.0,) * ports, np.uint32([0, 5]), np.arange(5, size, dtype=np.uint32)[None]
    none, empty = np.zeros(0), compressed(sparse.csr_array((size, size)))
    equation = (
        (0.25, 0.0, 0.0),
        (np.zeros(size), np.zeros(size), none, empty, empty, (none, empty)),
        (np.zeros((0, 3), np.intp), none, none, none),
        (*layout, 1 / pivots, none, coupling, coupling.T.copy()),
        triangles,
        compressed(sparse.csc_array(load[:, None])),
        compressed(sparse.eye_array(size, 3 * size, format="csr")),
    )
    arrays = tuple(np.zeros(count) for count in (3 * size, 3 * size, 0, size, size, size, ports))
    results = np.empty((4, size))
    march(equation, arrays, np.array([[1.0], [0], [0], [0]]), results)
    assert results == pytest.approx(np.outer(np.arange(4), linalg.solve(matrix, load)), rel=1e-10)


def test_axles_load_the_elements_under_them():
    """Elements from 0 to 2 and from 2 to 6, with three moments each. The second axle is 100 behind."""
    path = np.array([0.0, 2, 6]), np.array([0, 3, 6]), np.array([0.0, 2, 6]), np.array([0.0, 1, 2])
    front, found = np.array([-1.0, 0.0, 0.5, 2.05, 7.0, 105.0]), np.zeros((6, 6))
    add_axles(front, np.full(6, 2.0), 0.2, np.array([[0.0, 100.0], [1.5, 4.0]]), path, found)
    exact = np.zeros((6, 2, 3))
    # The step, the element, the force on it, and the middle of its part of the stride, from -1 to 1.
    parts = [(1, 0, 1.5, -0.95), (2, 0, 3, -0.5), (3, 0, 0.75, 0.975), (3, 1, 2.25, -0.9625), (5, 1, 8, 0.5)]
    for step, element, force, x in parts:
        exact[step, element] = force * legendre.legvander(x, 2)[0]
    assert found == pytest.approx(exact.reshape(6, 6))
