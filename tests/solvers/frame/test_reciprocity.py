import numpy as np
import pytest
from numpy.polynomial.legendre import legval
from scipy.integrate import quad

from solvers.frame import reciprocity

LINE = np.cos(np.arange(8.0))


@pytest.mark.parametrize("step", [0.01, 9.0])
def test_a_polynomial_line_against_quadrature(step):
    out, lines = np.zeros((1, 16), complex), np.tile(LINE[:, None] + 0j, (1, 1, 1, 16))
    reciprocity.crossing(lines, np.array([0.5, 1.5]), 0.3 + 0j, step, out)
    for k in (0, 5, 15):
        s = 0.3 + 1j * step * k
        exact = quad(
            lambda t, s=s: legval(2 * t - 2, LINE) * np.exp(-s * t), 0.5, 1.5, complex_func=True, limit=200
        )
        assert out[0, k] == pytest.approx(exact[0], abs=1e-9)


def test_delays_and_corners():
    s, out = 0.3 + 2j * np.arange(16), np.zeros((2, 16), complex)
    reciprocity.delays(np.array([0.5, 2.0]), np.array([1.0, -3.0]), 0.3 + 0j, 2.0, out[0])
    changes = np.zeros((1, 1, 8, 16), complex)
    changes[0, 0, 1] = 4.0
    reciprocity.by_parts(changes, np.array([[0.5]]), 2.0, 0.3 + 0j, 2.0, out[1:])
    assert out == pytest.approx(np.array([np.exp(-s / 2) - 3 * np.exp(-2 * s), 2 * np.exp(-s / 2) / s**2]))
