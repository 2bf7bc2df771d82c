"""The chain, the network and the root count on a bar, which has one freedom."""

import numpy as np
from pytest import approx

from solvers.frame.network import Sparse
from solvers.frame.roots import polish
from solvers.lanes import padded
from tests.support.kernels import bar_network, bar_series

SEGMENTS = 32
TIP, SPREAD = [(1, 0, 1.0)], [(0, 5, 1.0), (1, 6, -1.0)]
BOTH = Sparse.of([[(0, 0, 1.0)], TIP])


def solve(s):
    chain, loads = np.array([[0, SEGMENTS, 1, 0]]), Sparse.of([TIP, SPREAD])
    return bar_network().solve(chain, bar_series(SEGMENTS), padded(s + 0j)[None] ** 2, loads, BOTH, True)


def test_a_held_bar_under_a_tip_force_and_a_spread_one():
    s = np.linspace(1, 8, 8) * (0.2 + 3j)
    exact = [[1 / np.cosh(s), np.tanh(s) / s], [np.tanh(s) / s, (1 - 1 / np.cosh(s)) / s**2]]
    assert solve(s).values == approx(np.array(exact))


def test_its_roots_are_odd_multiples_of_half_pi():
    def trial(omega):
        found = solve(1j * omega)
        return found.negatives[: len(omega)] - 1, found.logarithm.real[: len(omega)]

    x = np.linspace(0.1, 40, 5)
    assert polish(trial, x, *trial(x), 0, 12, 1e-10) == approx((np.arange(12) + 0.5) * np.pi, rel=1e-9)
