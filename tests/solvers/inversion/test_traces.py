import numpy as np
import pytest

from solvers.inversion import traces
from tests.support.traces import exact, trace


def test_a_row_is_the_sum_of_its_three_parts():
    t, out = np.linspace(0.0003, 0.999, 500), np.empty((1, 500))
    traces.values(trace(), 0, t, 1e-12, out)
    assert out[0] == pytest.approx(exact(t), abs=1e-8)


@pytest.mark.parametrize("slack", [1e-12, -1e-12])
def test_the_slack_chooses_the_side_of_a_jump(slack):
    t, out = np.array([0.3]), np.empty((1, 1))
    traces.values(trace(), 0, t, slack, out)
    assert out[0] == pytest.approx(exact(t - slack), abs=1e-8)
