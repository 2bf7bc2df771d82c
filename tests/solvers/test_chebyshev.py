import numpy as np
import pytest

from solvers import chebyshev


def waves(x):
    return np.array([np.exp(3j * x), 1 / (x - 2 + 0.3j)])


def test_panels_are_halved_until_they_are_exact():
    panels = list(chebyshev.cover(waves, 0.0, 10.0, chebyshev.exact))
    assert [own.low for own in panels[1:]] == [own.high for own in panels[:-1]]
    for panel in panels:
        x = np.linspace(panel.low, panel.high, 7)
        assert panel.values @ panel.weights(x) == pytest.approx(waves(x), abs=1e-9)


@pytest.mark.parametrize("count", [8, 24, 800])
def test_a_fit_gives_lanes_though_a_batch_spans_panels(count):
    x = np.linspace(0, 10, count)
    found = chebyshev.Fit(waves, 0.0, 10.0)(x)
    assert found.swapaxes(0, 1).reshape(2, -1) == pytest.approx(waves(x), abs=1e-9)
