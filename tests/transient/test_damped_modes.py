"""The poles of `modes(damped=True)`, against the roots of each structure's characteristic polynomial."""

import math

import numpy as np
import pytest
from numpy.polynomial import Polynomial

import transient
from validation.closed_forms import FIRST
from validation.models import E, beam, oscillator

OMEGA = FIRST * np.arange(1, 7) ** 2
S = Polynomial([0, 1])


def assert_poles(result, poles):
    poles = np.asarray(poles)
    assert result.converged
    np.testing.assert_allclose(result.damping_ratio, -poles.real / np.abs(poles), rtol=1e-5)
    np.testing.assert_allclose(result.damped_hz, poles.imag / (2 * math.pi), rtol=1e-5)


def ringing(polynomial):
    roots = polynomial.roots()
    return sorted(roots[roots.imag > 1e-9], key=abs)


@pytest.mark.parametrize("g", [1e-7, 1e-4, 2e-3])
def test_kelvin_damping_grows_with_frequency_until_modes_are_overdamped(g):
    result, ratio = transient.modes(beam({"model": "kelvin", "g": g}), 6, damped=True), g * OMEGA / 2
    np.testing.assert_allclose(result.damping_ratio, ratio, rtol=1e-5)
    np.testing.assert_allclose(result.damped_hz, result.hz * np.sqrt(np.maximum(1 - ratio**2, 0)), rtol=1e-5)


def test_rayleigh_damping_is_two_per_cent_at_both_frequencies():
    case = beam(damping={"ratio": 0.02, "hz": OMEGA[[0, 3]] / (2 * math.pi)})
    ratio = transient.modes(case, 6, damped=True).damping_ratio
    assert ratio[[0, 3]] == pytest.approx(0.02, rel=1e-6)
    assert ratio[1:3].max() < 0.02 < ratio[4:].min()


def test_zener_poles_are_roots_of_a_cubic():
    result = transient.modes(beam({"model": "zener", "E_instant": 2.5 * E, "tau": 1e-3}), 6, damped=True)
    assert_poles(result, [ringing(S**2 * (1 + 1e-3 * S) + w**2 * (1 + 2.5e-3 * S))[0] for w in OMEGA])


@pytest.mark.parametrize("ratio", [1e-4, 0.3, 0.99, 1.5, 20.0])
def test_a_dashpot(ratio):
    result = transient.modes(oscillator(2, 200, 40 * ratio), 1, damped=True)
    assert result.damping_ratio[0] == pytest.approx(ratio, rel=1e-5)
    assert result.damped_hz[0] == pytest.approx(
        10 * math.sqrt(max(1 - ratio**2, 0)) / (2 * math.pi), rel=1e-5
    )


@pytest.mark.parametrize("dashpot", [0.002, 0.0127, 0.018])
def test_an_absorber(dashpot):
    absorber = {
        "name": "t",
        "at": "beam:start",
        "direction": "y",
        "mass": 0.05,
        "spring": 0.045,
        "dashpot": dashpot,
    }
    link = dashpot * S + 0.045
    poles = ringing((S**2 + 1 + link) * (0.05 * S**2 + link) - link**2)
    assert_poles(transient.modes(oscillator(1, 1, absorber=[absorber]), 2, damped=True), poles)


def test_repeated_roots_stay_repeated_or_split():
    def ratios(along, across):
        support = {"at": "beam:start", "fix": ["rotation"], "springs": {"ux": 200, "uy": 200}}
        case = oscillator(2, 200, support=[support | {"dashpots": {"ux": along, "uy": across}}])
        return sorted(transient.modes(case, 2, damped=True).damping_ratio)

    assert ratios(4, 4) == pytest.approx([0.1, 0.1], rel=1e-5)
    assert ratios(12, 4) == pytest.approx([0.1, 0.3], rel=1e-5)


def test_a_free_ring_keeps_its_zeros_and_pairs():
    joint = {"between": ["beam:start", "beam:end"], "type": "rigid"}
    ring = beam(
        {"model": "kelvin", "g": 1e-4},
        {"shape": "circle", "radius": 3, "angle": 360},
        support=[],
        joint=[joint],
    )
    result = transient.modes(ring, 7, damped=True)
    np.testing.assert_allclose(result.damping_ratio, 1e-4 * math.pi * result.hz, rtol=1e-5)
