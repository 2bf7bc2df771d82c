"""The sum of exponentials against the fractional law itself."""

import numpy as np
import pytest

from solvers.newmark.exponentials import fit_fractional


@pytest.mark.parametrize("order", [0.1, 0.6, 0.95, 0.999, 1.0])
@pytest.mark.parametrize("tau", [1e-5, 0.01, 300.0])
def test_the_fitted_exponentials_are_as_close_as_they_say(order, tau):
    fit = fit_fractional(3.0, tau, order, 5.0, 1e-5)
    s = 0.2 + 1j * np.geomspace(1e-3, 1e7, 3001)
    z = (s * tau) ** order
    found = 1 + (s[:, None] * fit.times / (1 + s[:, None] * fit.times)) @ fit.moduli
    assert np.abs(found * (1 + z) / (1 + 3 * z) - 1).max() <= 1.1 * fit.modulus_error + 1e-14
    assert fit.response_error <= 1e-5
    assert (fit.moduli > 0).all()
