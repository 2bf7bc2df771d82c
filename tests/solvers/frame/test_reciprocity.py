import numpy as np
import pytest
from numpy.polynomial.legendre import legval
from scipy.integrate import quad

from solvers.frame import reciprocity
from tests.support.kernels import unpack

LINE = np.cos(np.arange(8.0))


@pytest.mark.parametrize("step", [0.01, 0.4, 9.0])
def test_a_polynomial_line_against_quadrature(step):
    s, out = 0.3 + 1j * step * np.arange(16), np.empty((2, 1, 2, 16))
    lines = np.tile(LINE[:, None] + 0j, (2, 2, 1, 1, 8))
    reciprocity.crossing(lines, np.array([0, 1.0, 3.0]), s, np.array([2.0]), np.array([0.1]), out)
    for point, found in zip(s, unpack(out[:, 0, 1]).ravel(), strict=True):

        def integrand(t, point=point):
            return legval(2 * t - 2, LINE) * np.exp((0.1j - point) * t)

        assert found == pytest.approx(quad(integrand, 0.5, 1.5, complex_func=True, limit=200)[0], abs=1e-9)


def test_delays():
    s, out = 0.3 + 200j * np.arange(16), np.zeros(16, complex)
    reciprocity.delays(np.array([0.5, 2.0, 1e4]), np.array([1, -3j, 1]), 0.3, 200.0, out)
    assert out == pytest.approx(np.exp(-s / 2) - 3j * np.exp(-2 * s), abs=1e-11)


def test_products_are_added_to_their_targets():
    states, rates = np.random.default_rng(0).standard_normal((2, 3, 3, 2, 8, 2)) @ (1, 1j)
    out = np.zeros((3, 2, 3, 8), complex)
    reciprocity.add_products(states, rates, np.array([0, 1, 1]), out)
    assert out == pytest.approx(np.einsum("rjas,jnas,jt->rtns", states, rates, np.eye(2)[[0, 1, 1]]))


def test_corners_are_taken_from_their_rows():
    s, out = 0.3 + 5j * np.arange(16), np.zeros((2, 16), complex)
    reciprocity.take_corners(
        np.array([1]), np.array([0.7]), np.array([2j]), np.array([3 + 0j]), 4.0, 0.3, 5.0, out
    )
    assert out == pytest.approx(np.array([0 * s, -np.exp(-0.7 * s) * (2j / (s + 4) + 3 / (s + 4) ** 2)]))
