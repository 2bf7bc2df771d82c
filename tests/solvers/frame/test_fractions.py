import numpy as np
import pytest

from solvers.frame.fractions import Fractions


@pytest.mark.parametrize("ratio", [0.002, 0.05, 0.6])
@pytest.mark.parametrize("omega", [1.0, 7.0, 40.0])
def test_undamped_responses_add_up_to_a_damped_mode(omega, ratio):
    fractions, s = Fractions(1.0, 1e5), 0.2 + 1j * np.linspace(0, 60, 241)
    found = 1 / (omega**2 + fractions.nodes**2) @ fractions.on_nodes(s, ratio, fractions.extension())
    for turn, kept, weights in fractions.turns(s, ratio):
        found[kept] += weights / (omega**2 + (turn * s[kept]) ** 2)
    assert found == pytest.approx(1 / (omega**2 + 2 * ratio * omega * s + s * s), rel=1e-6)
