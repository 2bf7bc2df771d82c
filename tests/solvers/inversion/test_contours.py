import numpy as np
import pytest
from scipy.special import j0

from solvers.inversion import contours


@pytest.mark.parametrize("method", ["dehoog", "talbot", "cohen"])
def test_a_bessel_function(method):
    rule = contours.Rule(method, 2.0, contours.degree_for(method, 2.0, 1.0, 1e5))
    assert rule(1 / (np.sqrt(rule.s + 1j) * np.sqrt(rule.s - 1j))) == pytest.approx(j0(2.0), abs=1e-7)
