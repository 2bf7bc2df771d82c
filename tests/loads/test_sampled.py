"""A function of time becomes a table within its tolerance, or is refused."""

import math

import numpy as np
import pytest

from loads.errors import LoadError, TooManyPoints
from loads.histories import HalfSine, Sampled

FUNCTIONS = {
    "smooth": lambda t: t * np.exp(-3 * t),
    "dyadic sine": lambda t: np.sin(2 * np.pi * 2048 * t) * 1e-2 + 1,
    "small fast sine": lambda t: 1 + 3e-4 * np.sin(2 * np.pi * 4096 * t),
    "kinks": lambda t: abs(np.sin(7 * t)),
    "root": np.sqrt,
    "square wave": lambda t: np.sign(np.sin(40 * t)),
    "narrow": lambda t: np.exp(-(((t - 0.7) / 1e-4) ** 2)),
    "early": lambda t: t / 1e-8 * np.exp(-t / 1e-8),
    "steep": lambda t: np.tanh((t - 0.3) * 1e9),
    "odd instants": lambda t: 1.5 - np.sign(t) + (t == 2.0),
    "constant": lambda t: 2.0,
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_table_is_within_tolerance(name):
    f = FUNCTIONS[name]
    rng = np.random.default_rng(0)
    t = np.concatenate([rng.uniform(0, 2, 200_000), 10 ** rng.uniform(-12, 0, 2000)])
    table = Sampled(f, 2.0).table(1e-4, 5.0)
    assert abs(table(t) - f(t)).max() <= 1e-4 * np.max(np.abs(f(t)))
    assert table(2.0) == 0.0


def test_a_straight_line_needs_two_points():
    assert Sampled(lambda t: 1 + 3 * t, 2.0).table(1e-8, 3.0).times.tolist() == [0.0, 2.0]


def test_transform():
    found = Sampled(lambda t: np.sin(np.pi * t / 0.8), 0.8, delay=0.1).on_line(1.0, 0.5, 0, 200)
    assert np.allclose(found, HalfSine(0.8, delay=0.1).on_line(1.0, 0.5, 0, 200), rtol=0, atol=1e-8)


@pytest.mark.parametrize("f", [lambda t: t if t < 0.3 else 2 - t, lambda t: t if t <= 0.3 else 2 - t])
def test_a_jump_in_a_scalar_function_is_found(f):
    history = Sampled(f, 1.0, delay=0.25)
    assert history.table(1e-6, 2.0).times.tolist() == [0.0, 0.3, 0.3, 1.0]
    breaks = history.breaks(2.0)
    assert breaks.times.tolist() == [0.25, 0.55, 1.25]
    assert np.allclose(breaks.jumps, [0, 1.4, -1]) and np.allclose(breaks.kinks, [1, -2, 1])
    assert (history.before(0.55), history(0.55)) == pytest.approx((0.3, 1.7))


@pytest.mark.parametrize(
    ("f", "t", "limit"),
    [
        (lambda t: np.sin(t) / t, 0.0, 1.0),
        (lambda t: math.sin(t) / t, 0.0, 1.0),
        (lambda t: (1 - np.cos(t)) / t**2, 0.0, 0.5),
        (lambda t: (1 - np.exp(-t)) / t, 0.0, 1.0),
        (lambda t: t * np.log(t), 0.0, 0.0),
        (lambda t: np.sin(t) / t * np.exp(-t / 1e-6), 0.0, 1.0),
        (lambda t: np.sin(t - 1) / (t - 1), 1.0, 1.0),
    ],
)
def test_removable_singularities(f, t, limit):
    history = Sampled(f, 2.0)
    assert history(t) == pytest.approx(limit, abs=1e-6)
    assert history.table(1e-6, 3.0)(t) == pytest.approx(limit, abs=2e-6)


@pytest.mark.parametrize(
    "f",
    [
        lambda t: 1 / t,
        lambda t: 1 / (t - 0.3),
        lambda t: 1 / (t * t - 2) ** 2,
        lambda t: np.log(abs(t * t - 2)),
        lambda t: np.tan(np.pi * t / 4),
        lambda t: np.sqrt(1 - t),
        lambda t: (1 - t) ** 0.5,
        lambda t: math.exp(1000 * t),
        np.tan,
        np.log,
        lambda t: "1",
        lambda t: None,
        lambda t: [t, t],
        lambda: 1.0,
        3.0,
    ],
)
def test_what_is_not_a_finite_number_is_refused(f):
    with pytest.raises(LoadError) as caught:
        Sampled(f, 2.0).table(1e-4, 3.0)
    assert caught.value.key == "value" and not isinstance(caught.value, TooManyPoints)


def test_points_are_capped():
    with pytest.raises(TooManyPoints, match="1,000,000 points"):
        Sampled(lambda t: np.sin(1e7 * t), 10.0).table(1e-4, 10.0)


def test_what_comes_after_the_end_does_not_loosen_the_table():
    history = Sampled(lambda t: np.sin(9 * t) + 1e9 * (t > 1.01), 5.0, delay=0.5)
    table = history.table(1e-5, 1.5)
    t = np.linspace(0, 1.5, 5001)
    assert abs(table(t) - history(t)).max() <= 1e-5
    assert abs(table(np.linspace(1.5, 9, 100))).max() <= 2.0
    assert history.table(1e-5, 0.4).start == np.inf


def test_extent():
    found = np.array(Sampled(np.sin, 2 * np.pi).extent(10.0))
    assert (found >= [1, 4, 4]).all() and np.allclose(found, [1, 4, 4], rtol=0.02)


def test_a_jump_within_rounding_of_the_end_is_no_pole():
    table = Sampled(lambda t: 1 + np.sign(t - 0.3), 1.0).table(1e-4, 0.3 + 2e-16)
    assert table(0.29) == 0.0


@pytest.mark.parametrize("end", [1.7, 5.0])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_curve_is_within_tolerance(name, end):
    f, t = FUNCTIONS[name], np.random.default_rng(0).uniform(0, 1.7, 20_000)
    curve = Sampled(f, 2.0).curve(1e-3, end)
    size = np.abs(curve.values).max()
    assert abs(curve(t) - f(t)).max() <= 1e-3 * size
    assert abs(curve(np.linspace(1.7, 6, 999))).max() <= 2 * size
    assert end < 2 or curve(2.0) == 0.0


def test_a_curve_has_the_transform_of_a_smooth_function_far_up():
    history, s = HalfSine(0.7, delay=0.2), 3 + 1j * np.geomspace(0.1, 1e5, 60)
    curve = Sampled(lambda t: np.sin(np.pi * t / 0.7), 0.7, 0.2).curve(1e-5, 5.0)
    assert abs((curve.laplace(s) - history.laplace(s)) * s**2).max() < 1e-5
    line = 3.0, 40.0, 0, 500
    assert curve.on_line(*line) == pytest.approx(history.on_line(*line), rel=1e-5)


def test_a_curve_runs_on_without_a_kink():
    breaks = Sampled(lambda t: 1 - np.cos(5 * t), 9.0).curve(1e-5, 1.0).breaks(9.0)
    assert abs(breaks.kinks).max() < 1e-5 and abs(breaks.jumps).max() < 1e-14
