"""Every history against its definition: values, transform, breaks and bounds."""

import pickle

import mpmath
import numpy as np
import pytest

from loads.errors import LoadError
from loads.histories import (
    HISTORIES,
    Blast,
    FullRectifiedSine,
    HalfRectifiedSine,
    HalfSine,
    Harmonics,
    HeldTable,
    Impulse,
    Pulse,
    Ramp,
    Sine,
    Step,
    Table,
    Triangle,
)

# Each history with its definition for t > 0. All their corners fall on multiples of 0.05 s.
DEFINED = [
    (Step, {}, lambda t: 1.0 + 0.0 * t),
    (Pulse, {"duration": 0.3}, lambda t: 1.0 * (t < 0.3)),
    (Triangle, {"duration": 0.3}, lambda t: np.maximum(0.0, 1.0 - abs(t - 0.15) / 0.15)),
    (HalfSine, {"duration": 0.3}, lambda t: np.sin(np.pi * t / 0.3) * (t < 0.3)),
    (Ramp, {"duration": 0.3}, lambda t: np.minimum(t / 0.3, 1.0)),
    (Blast, {"duration": 0.3, "decay": 1.2}, lambda t: (1.0 - t / 0.3) * np.exp(-4.0 * t)),
    (Blast, {"duration": 0.3, "decay": 0}, lambda t: 1.0 - t / 0.3),
    (Sine, {"period": 0.4}, lambda t: np.sin(5 * np.pi * t)),
    (HalfRectifiedSine, {"period": 0.4}, lambda t: np.maximum(np.sin(5 * np.pi * t), 0.0)),
    (FullRectifiedSine, {"period": 0.4}, lambda t: abs(np.sin(5 * np.pi * t))),
    (
        Harmonics,
        {"hz": 2, "mean": 1, "factors": [0.4, 0, -0.1], "phases": [30, 5, 90]},
        lambda t: 1.0 + 0.4 * np.sin(4 * np.pi * t + np.pi / 6) - 0.1 * np.cos(12 * np.pi * t),
    ),
    (
        Table,
        {"times": [0.1, 0.4, 0.4, 1.2], "values": [2, 1, -1, 0.5]},
        lambda t: np.where(
            t < 0.4, np.interp(t, [0.1, 0.4], [2, 1], 0), np.interp(t, [0.4, 1.2], [-1, 0.5], 0, 0)
        ),
    ),
    (HeldTable, {"times": [0, 0.4], "values": [1, 3]}, lambda t: np.interp(t, [0, 0.4], [1, 3])),
]


@pytest.fixture(
    params=[(*entry, delay) for entry in DEFINED for delay in (0.0, 0.35)],
    ids=lambda p: f"{p[0].__name__}-{p[3]}",
)
def defined(request):
    kind, keys, f, delay = request.param
    return kind(**keys, delay=delay), lambda t: np.where(t > delay, f(t - delay), 0.0)


def gauss(end):
    x, w = np.polynomial.legendre.leggauss(24)
    starts = np.arange(0.0, end - 0.025, 0.05)
    return np.add.outer(starts, 0.025 * (x + 1)).ravel(), np.tile(0.025 * w, starts.size)


def test_values_follow_the_definition(defined):
    history, f = defined
    t, _ = gauss(3.0)
    assert np.allclose(history(t), f(t), rtol=0, atol=1e-13)
    assert np.allclose(history.before(t), f(t), rtol=0, atol=1e-13)
    assert history(-1.0) == history.before(history.delay) == 0.0


def test_transform_matches_quadrature(defined):
    history, f = defined
    t, w = gauss(30.0)
    s = np.array([[1.5, 2 + 3j, 2 - 40j], [30 + 1j, 1.5 + 5j * np.pi, 3 + 200j]])
    expected = np.exp(-np.multiply.outer(s, t)) @ (w * f(t))
    assert np.allclose(history.laplace(s), expected, rtol=1e-11, atol=1e-14)


@pytest.mark.parametrize(("first", "count"), [(0, 1), (0, 1000), (777, 1024), (5, 0), (-20, 50)])
def test_line_matches_single_points(defined, first, count):
    history, _ = defined
    expected = history.laplace(0.7 + 0.31j * np.arange(first, first + count))
    found = history.on_line(0.7, 0.31, first, count)
    assert found.shape == (count,)
    assert np.allclose(found, expected, rtol=1e-11, atol=1e-15)


def test_breaks_match_finite_differences(defined):
    history, f = defined
    grid, h = 0.05 * np.arange(41), 1e-7
    jumps = 2 * f(grid + h) - f(grid + 2 * h) - 2 * f(grid - h) + f(grid - 2 * h)
    kinks = (f(grid + 2 * h) - f(grid + h) - f(grid - h) + f(grid - 2 * h)) / h
    breaks = history.breaks(2.01)
    index = np.rint(breaks.times / 0.05).astype(int)
    assert (np.diff(index) > 0).all() and not breaks.impulses.any()
    assert np.allclose(np.bincount(index, breaks.jumps, 41), jumps, atol=1e-9)
    assert np.allclose(np.bincount(index, breaks.kinks, 41), kinks, atol=1e-3)
    assert np.allclose(history(breaks.times) - history.before(breaks.times), breaks.jumps, atol=1e-13)
    assert history.start == breaks.times[0]
    assert history.breaks(history.start - 0.01).times.size == 0


@pytest.mark.parametrize("end", [0.1, 0.4, 0.55, 3.0])
def test_extent_is_a_close_upper_bound(defined, end):
    history, f = defined
    t, w = gauss(end)
    true = np.array([abs(f(t)).max(), abs(np.diff(f(t), prepend=0)).sum(), w @ abs(f(t))])
    found = np.array(history.extent(end))
    assert (found >= true * (1 - 1e-6)).all()
    if true[0]:
        assert (found <= 5 * true).all()


def test_histories_are_values(defined):
    history, _ = defined
    copy = pickle.loads(pickle.dumps(history))
    assert copy == history and hash(copy) == hash(history)
    with pytest.raises(AttributeError):
        copy.delay = 1.0


def test_kinds_with_the_same_keys_differ():
    assert len({Pulse(1), Triangle(1), Ramp(1), HalfSine(1), Sine(1), FullRectifiedSine(1), Pulse(1.0)}) == 6
    assert HISTORIES["half-sine"] is HalfSine


def test_impulse():
    impulse = Impulse(delay=0.5)
    assert impulse.laplace(2 + 1j) == pytest.approx(np.exp(-1 - 0.5j))
    assert impulse(0.5) == 0.0
    assert [list(part) for part in impulse.breaks(0.5)] == [[0.5], [1.0], [0.0], [0.0]]


@pytest.mark.parametrize("size", [1e-12, 1e-6, 1e-2, 1.0, 1e3])
def test_no_cancellation(size):
    with mpmath.workdps(60):
        s, w = mpmath.mpc(size, 2 * size), mpmath.pi
        e = mpmath.exp(-s)
        exact = {
            Pulse(1): (1 - e) / s,
            Ramp(1): (1 - e) / s**2,
            Triangle(2): (1 - e) ** 2 / s**2,
            HalfSine(1): w * (1 + e) / (s**2 + w**2),
            Blast(1, 1): 1 / (s + 1) - 1 / (s + 1) ** 2,
            HalfRectifiedSine(2): w * (1 + e) / (s**2 + w**2) / (1 - e**2),
            FullRectifiedSine(2): w * mpmath.coth(s / 2) / (s**2 + w**2),
            Harmonics(0.5, 1, [1], [-90]): 1 / s - s / (s**2 + w**2),
        }
    for history, value in exact.items():
        assert history.laplace(complex(s)) == pytest.approx(complex(value), rel=1e-13, abs=0)
        assert history.on_line(size, size, 0, 9)[2] == pytest.approx(complex(value), rel=1e-13, abs=0)


@pytest.mark.parametrize("sign", [1, -1])
def test_half_sine_at_its_removable_pole(sign):
    # The integral of sin(pi t) exp(-+i pi t) over [0, 1].
    assert HalfSine(1).laplace(1e-14 + sign * 1j * np.pi) == pytest.approx(-0.5j * sign, abs=1e-13)


def test_huge_delay_gives_zero():
    assert not Ramp(1.0, delay=1e25).on_line(1.0, 1.0, 0, 100).any()


@pytest.mark.parametrize("history", [Sine(0.3, delay=0.2), Harmonics(2, 0.5, [1, 0.2], [10, 200], delay=0.2)])
def test_exponentials(history):
    omega, c = history.exponentials()
    t = np.linspace(0.2, 2, 50)
    assert np.allclose(np.exp(1j * np.outer(t, omega)) @ c, history(t), atol=1e-13)
    assert history.omega == omega.max() == -omega.min()


def test_smooth_harmonics_still_list_their_start():
    assert [list(part) for part in Harmonics(1, 1, [1], [270], 0.5).breaks(1)] == [[0.5], [0], [0], [0]]


@pytest.mark.parametrize(
    ("make", "key", "words"),
    [
        (lambda: Step(delay=-1), "delay", "zero or positive"),
        (lambda: Step(delay=True), "delay", "a number"),
        (lambda: Pulse(0), "duration", "positive"),
        (lambda: Pulse(10**400), "duration", "finite"),
        (lambda: Sine(float("nan")), "period", "finite"),
        (lambda: Sine("1"), "period", "a number"),
        (lambda: Blast(1, -1), "decay", "zero or positive"),
        (lambda: Harmonics(2), "factors", "empty"),
        (lambda: Harmonics(2, factors=0.4), "factors", "a list"),
        (lambda: Harmonics(2, factors=[1, 2], phases=[0]), "phases", "one phase a factor"),
        (lambda: FullRectifiedSine(1e-6).breaks(1e6), "period", "limit"),
        (lambda: Table([0, 1], [1]), "values", "one value a time"),
        (lambda: Table([0, 2, 1], [1, 1, 1]), "times", "entry 3"),
        (lambda: Table([1, 1], [0, 1]), "times", "two different"),
        (lambda: Table([-1, 1], [0, 1]), "times", "at rest"),
        (lambda: Table([0, 1], [0.0, np.inf]), "values", "entry 2"),
        (lambda: Table([0, 1], [0, "1"]), "values", "entry 2"),
        (lambda: Table(np.zeros((2, 2)), [0, 1]), "times", "a list"),
    ],
)
def test_bad_keys_are_named(make, key, words):
    with pytest.raises(LoadError, match=words) as caught:
        make()
    assert pickle.loads(pickle.dumps(caught.value)).key == key
