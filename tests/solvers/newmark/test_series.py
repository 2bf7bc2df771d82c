"""Reading and filtering series, against closed forms and SciPy."""

import numpy as np
import pytest
from scipy import signal

from solvers.newmark import series


def test_reading_never_crosses_a_break():
    def exact(x):
        return np.where(x > 10.3, 20 - x, 0.5 * x)

    reader = series.Reader(np.array([10.3]), np.array([1.0]), 30, 0, 18.5)
    values, places = series.smooth(exact(np.arange(30.0))), np.array([3.7, 9.9, 10.3, 10.4, 15.5])
    assert series.read(values, reader.stencil(places)) == pytest.approx(exact(places))
    assert reader.extremes(values) == pytest.approx([0, 9.7, 0, 10.3])


@pytest.mark.parametrize("speed", [8.0, 40.0])
def test_ringing_that_the_means_hide_is_measured(speed):
    n, angle = np.arange(384), 2 * np.arctan(speed / 2)
    hidden = 1e-3 * np.cos(angle / 2) ** 2 * np.cos(angle * n) + np.cos(0.02 * n) + 1e-3 * n**2
    found = series.hidden_ringing(hidden[None], np.array([np.inf]))
    assert found == pytest.approx(1e-3, rel=0.3)


def test_a_peak_between_steps_is_found():
    reader = series.Reader(np.zeros(0), np.zeros(0), 12, 0, 10.0)
    assert reader.extremes(5 - (np.arange(12) - 4.3) ** 2) == pytest.approx([5 - 5.7**2, 5, 10, 4.3])


def test_own_velocities_are_the_trapezoidal_rules():
    t = 0.1 * np.arange(20)
    assert series.own_velocity(t**2, 0.1) == pytest.approx(2 * t)


def test_the_filter_is_butterworths_run_both_ways():
    ratio = np.geomspace(0.1, 10, 21)
    gain = np.abs(signal.freqs(*signal.butter(8, 1, analog=True), ratio)[1]) ** 2
    assert series.low_pass_gain(ratio) == pytest.approx(gain, rel=1e-9, abs=0)
    wave, reach = np.cos(2 * np.pi * 0.02 * np.arange(2000)), int(series.low_pass_reach(1e-6) / 0.02)
    assert series.low_pass(wave, 0.02, reach)[reach:-reach] == pytest.approx(wave[reach:-reach] / 2, abs=1e-6)
