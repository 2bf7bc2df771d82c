import numpy as np
from pytest import approx

from solvers.inversion import opaque


def test_a_growing_function_over_two_decades_and_its_start():
    times = np.geomspace(0.1, 10, 9)
    parts = opaque.invert(lambda s: 1 / (s - 1), times, 1e-6, 2**18)
    assert np.concatenate([part.values for part in parts]) == approx(np.exp(times), rel=1e-6)
    assert opaque.initial_value(lambda s: 2 / (s - 1), 1.0, 1e-6)[0] == approx(2)
