import numpy as np
from pytest import approx

from solvers.inversion.interpolation import Interpolation


def test_a_damped_bar_is_followed_from_a_twentieth_of_its_terms():
    stations, asked = np.arange(4097), []
    s = 0.5 + 0.02j * stations[:-1]
    exact = (np.tanh(s) / s)[None]

    def solve(k):
        asked.extend(k)
        return np.ascontiguousarray(exact[:, k])

    search = Interpolation(stations, s / 80, np.ones((1, 4096)), solve, False, 64, False, 1e-8, np.zeros(1))
    seeds = search.seeds(0, 4096)
    search.cover(0, 4096, seeds, solve(seeds))
    assert search.watched == approx(exact, rel=1e-6) and len(asked) < 205
