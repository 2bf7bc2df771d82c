import numpy as np
from pytest import approx

from solvers.inversion import durbin, extremes


def test_the_swings_of_a_damped_sine():
    line = durbin.Line(8.0, 2.5)
    terms = 3 / ((line.at(np.arange(2048))[None] + 1) ** 2 + 9)
    found = extremes.search(terms, durbin.gains(2048), line, np.array([0, 4.0, 4.0]), np.array([True]))
    times = (np.arctan(3) + np.array([np.pi, 0])) / 3
    assert found[0, :4] == approx([*(np.exp(-times) * np.sin(3 * times)), *times], abs=1e-7)
