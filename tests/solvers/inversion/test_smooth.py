import numpy as np
from pytest import approx

from solvers.inversion.smooth import tabulate


def test_a_resonance_is_evaluated_and_the_smooth_rest_interpolated():
    asked = []

    def function(k):
        asked.append(len(k))
        return 1 / (k[None] - 100 + 2j)

    assert tabulate(function, 0, 8200, np.array([1e-13]))[0] == approx(
        1 / (np.arange(8200) - 100 + 2j), rel=1e-9
    )
    assert sum(asked) < 2000
