import numpy as np
from pytest import approx

from solvers.frame.roots import polish


def test_close_and_repeated_roots_of_a_polynomial():
    roots = np.array([0.5, 2, 2, 2 + 1e-7, 3, 9.99])

    def trial(x):
        return (x[:, None] > roots).sum(axis=1) * 1.0, np.log(abs(x[:, None] - roots) + 1e-300).sum(
            axis=1
        ) + x

    x = np.array([0.1, 4.0, 10.0])
    assert polish(trial, x, *trial(x), 1, 6, 1e-10) == approx(roots[1:], rel=1e-10)
