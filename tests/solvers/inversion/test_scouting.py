import numpy as np
from pytest import approx

from solvers.inversion import durbin, scouting


def test_a_lasting_sine_is_heard_and_a_jump_is_not():
    ring = scouting.listen(lambda s: 1e-3 * 1000 / (s**2 + 1e6) + np.exp(-s) / s, 0.5, 1010, 4)
    assert ring.omega == approx(1000, abs=4) and 1e-3 < ring.amplitude < 2e-2
    assert scouting.listen(lambda s: np.exp(-s) / s, 0.5, 1010, 4).amplitude < 1e-9


def test_a_pole_right_of_the_line_leaks():
    s = durbin.Line(8.0, 4.0).at(np.arange(4096))
    assert scouting.leak(1 / (s + 1)) < 1e-12 and scouting.leak(1 / (s - 5)) > 1e-2
