"""Newmark's stated error covers its true one, taken from the Laplace method at a far smaller tolerance."""

import numpy as np
import pytest

import transient
from tests.support.random_cases import random_table


@pytest.mark.parametrize("seed", [36, 37, 89, 150, 158, 187])
def test_a_weak_fast_vibration_is_counted_though_the_samples_are_few(seed):
    """In these the largest change shrinks fourfold, as it should, while a small mode is out of phase."""
    case = transient.Case.from_dict(random_table(seed))
    exact, found = transient.response(case, 3e-4), transient.response(case, 3e-3, "newmark")
    assert found.converged
    for name, values in (exact.channels | exact.stations).items():
        miss = np.abs((found.channels | found.stations)[name] - values).max()
        allowed = found.error[name] + exact.error[name] / 10  # Laplace's stated error is cautious
        assert miss <= allowed * np.abs(values).max() + 1e-15, name
