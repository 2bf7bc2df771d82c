"""`invert` on known pairs, and on those that fool a sum which only compares itself."""

import cmath
import math
import pickle

import mpmath
import numpy as np
import pytest
from scipy.special import erfc, j0

import transient
from tests.support.model_cases import refusal

EVEN = np.linspace(0, 10, 101)
ODD = EVEN[1:] + 0.013
DECADES = np.geomspace(1e-5, 1e6, 30)

PAIRS = {
    "decay": (lambda s: 1 / (s + 1), lambda t: np.exp(-t), EVEN),
    "scalars only": (lambda s: cmath.exp(-cmath.sqrt(s)) / s, lambda t: erfc(0.5 / np.sqrt(t)), DECADES),
    "mpmath": (lambda s: 1 / mpmath.mpc(s) ** 2, lambda t: t, np.array([2.0])),
    "singular start": (lambda s: s**-0.5, lambda t: (np.pi * t) ** -0.5, DECADES),
    "Bessel": (lambda s: 1 / np.sqrt(s * s + 1), j0, 30 * EVEN),
    "power": (lambda s: 120 / s**6, lambda t: t**5, EVEN),
    "delay": (lambda s: np.exp(-3 * s) / s, lambda t: 1.0 * (t > 3), ODD),
    "square wave": (lambda s: np.tanh(s / 2) / s, lambda t: (-1) ** np.floor(t), ODD),
    "faint high resonance": (lambda s: 1 / s + 3 / (s * s + 9e6), lambda t: 1 + 1e-3 * np.sin(3e3 * t), ODD),
    "late high resonance": (
        lambda s: np.exp(-7 * s) * 9e6 / (s * (s * s + 9e6)),
        lambda t: (t > 7) * (1 - np.cos(3e3 * (t - 7))),
        ODD,
    ),
    "ringing then creep": (
        lambda s: 1 / (s * (1 + 100 * s)) - (s + 20) / ((s + 20) ** 2 + 1e6),
        lambda t: 1 - np.exp(-t / 100) - np.exp(-20 * t) * np.cos(1e3 * t),
        DECADES,
    ),
    "slow growth": (lambda s: 1 / (s - 0.6), lambda t: np.exp(0.6 * t), EVEN),
    "fast growth": (lambda s: 1 / (s - 30), lambda t: np.exp(30 * t), EVEN),
    "growing resonance": (
        lambda s: 1 / s + 2e3 / ((s - 2) ** 2 + 4e6),
        lambda t: 1 + np.exp(2 * t) * np.sin(2e3 * t),
        ODD,
    ),
    "overflowing cosh": (
        lambda s: 1 / (s * cmath.cosh(cmath.sqrt(s))),
        lambda t: 1 - sum(2 * math.sin(k) / k * np.exp(-k * k * t) for k in np.pi * (np.arange(60) + 0.5)),
        ODD / 5,
    ),
}


@pytest.mark.parametrize("name", PAIRS)
def test_a_known_pair_is_within_its_stated_error(name):
    transform, function, t = PAIRS[name]
    found, exact = transient.invert(transform, t), function(t)
    assert found.converged
    assert np.abs(found - exact).max() / np.abs(exact).max() <= 2 * found.error + 1e-12 <= 2.1e-6


def test_a_tight_tolerance():
    found = transient.invert(lambda s: 1 / (s * s + 1), EVEN, rtol=1e-10)
    assert found.converged
    np.testing.assert_allclose(found, np.sin(EVEN), atol=1e-10)


def test_the_result_is_an_array_in_the_shape_and_order_of_t():
    t = np.array([[3, 0.5], [3, 0]])
    found = transient.invert(lambda s: 1 / (s + 1), t)
    np.testing.assert_allclose(2 * found - 1, 2 * np.exp(-t) - 1, atol=1e-8)
    assert type(found + 1) is type(found[0]) is np.ndarray
    assert pickle.loads(pickle.dumps(found)).error == found.error
    assert float(transient.invert(lambda s: 1 / s**2, 4)) == pytest.approx(4)
    assert transient.invert(lambda s: 1 / s, []).shape == (0,)
    assert transient.invert(lambda s: s**-0.5, [0, 1])[0] == math.inf


def test_a_value_that_is_zero_converges():
    for transform, t in ((lambda s: np.exp(-11 * s) / s, ODD), (lambda s: 1 / (s * s + 1), math.pi)):
        found = transient.invert(transform, t)
        assert found.converged
        assert np.abs(found).max() < 1e-9


@pytest.mark.parametrize(
    ("transform", "t", "words", "least"),
    [
        (lambda s: np.exp(-3 * s) / s, [1, 3, 5], "t = 3 ", 0.5),
        (lambda s: 1 / s + 5e4 / (s * s + 25e12), ODD, "5e.06 rad/s", 0.01),
        (lambda s: np.round(1 / (s + 1), 6), ODD, "digits", 1e-4),
    ],
)
def test_a_miss_warns_and_says_why(transform, t, words, least):
    with pytest.warns(transient.ToleranceWarning, match=words):
        found = transient.invert(transform, t)
    assert not found.converged
    assert found.error >= least


@pytest.mark.parametrize(
    ("transform", "t", "words"),
    [
        (3, 1, "function of s"),
        (lambda s: 1 / s, -1, "t holds -1"),
        (lambda s: 1 / s, [1, math.nan], "t holds nan"),
        (lambda s: 1 / s, "soon", "real numbers"),
        (lambda s: 1 / (s - 1j), 1, "not real"),
        (lambda s: math.exp(-s), 1, "cmath"),
        (lambda s: [s, s], 1, "one number"),
        (lambda s: math.nan * s, 1, "not finite"),
    ],
)
def test_bad_input_is_refused(transform, t, words):
    assert words in refusal(transient.invert, transform, t)
