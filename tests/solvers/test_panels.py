import numpy as np
import pytest

from solvers import panels


def oscillator(ratio):
    def integrand(x):
        found = 1 / (1 - x**2 + 2j * ratio * x)[None, None]
        return found, 1e-15 * abs(found), abs(found), np.ones((1, len(x)))

    return panels.integrate(integrand, np.array([0, 3.0, 30, 3000]), 1e-6, 100_000)


def test_a_sharp_resonance_has_crandall_s_integral():
    assert oscillator(1e-4).value == pytest.approx([np.pi / 4e-4], rel=1e-8)


def test_a_pole_on_the_axis_is_found():
    with pytest.raises(panels.Pole) as pole:
        oscillator(0.0)
    assert pole.value.args[0] == pytest.approx(1, rel=1e-5)
