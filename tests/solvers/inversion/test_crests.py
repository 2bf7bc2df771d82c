import numpy as np
import pytest

from solvers.inversion import crests
from tests.support.traces import A, exact, trace


@pytest.mark.parametrize("end", [0.29, 0.31, 0.6, 0.95])
def test_the_extremes_are_those_of_dense_samples(end):
    growth, out = np.exp(A * np.arange(128) / 128), np.empty((1, crests.COLUMNS))
    rows = np.array([0]), False, np.array([1.4]), np.zeros((1, 0))
    crests.find(trace(), crests.Search(np.zeros(1), end, end, 1e-12, growth, *rows, 1e-4, np.zeros(1)), out)
    t = np.linspace(0, end, 400_001)
    dense = np.append(exact(t), 0.0)
    assert out[0, :2] == pytest.approx([dense.min(), dense.max()], abs=1e-4)
    assert out[0, crests.AT_HIGH] == pytest.approx(t[dense.argmax()], abs=1e-4)
