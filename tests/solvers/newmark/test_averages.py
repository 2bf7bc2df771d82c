"""Means over steps against integrals."""

import numpy as np
import pytest

from solvers.newmark.averages import cell_means, impulse_shares


def test_means_and_impulses_between_steps():
    means = cell_means(lambda t: (t > 0.25) * t, np.arange(4.0), np.array([0.25, 2.0, 7.0]))
    assert means == pytest.approx([(1 - 0.25**2) / 2, 1.5, 2.5])
    assert impulse_shares(np.arange(4.0), np.array([1.25]), np.array([8.0])) == pytest.approx([0, 6, 2, 0])
