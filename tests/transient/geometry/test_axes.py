"""The geometry of every axis, against closed forms and SciPy."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import CubicSpline
from scipy.special import ellipe

from tests.support.model_cases import build, member, placed, refusal

P = np.linspace(0, 1, 23)
AXES = [
    {"shape": "line", "length": 7},
    {"shape": "parabola", "span": 20, "rise": 5},
    {"shape": "parabola", "span": 20, "rise": -90, "cut": 13},
    {"shape": "parabola", "span": 20, "rise": 1e-9},
    {"shape": "circle", "span": 20, "rise": 17},
    {"shape": "circle", "span": 20, "rise": -1e-7},
    {"shape": "circle", "radius": 3, "angle": 401},
    {"shape": "ellipse", "a": 15, "b": 0.5, "angle": 300},
    {"shape": "catenary", "span": 20, "rise": 60},
    {"shape": "catenary", "span": 20, "rise": -1e-6},
    {"shape": "formula", "span": 10, "y": "3 + 2 * sin(pi * x / 10) + x * sqrt(x) / 20"},
    {"shape": "formula", "span": 10, "y": "-abs(x - 3.3)"},
    {"shape": "points", "x": [5, 4, 6, 9, 10, 9.5], "y": [1, 3, 6, 5, 3, 1]},
    {"shape": "points", "x": [0, 1, 3], "y": [0, 1, 0]},
]


@pytest.mark.parametrize("axis", AXES)
def test_position_tangent_and_arc_agree(axis):
    arch = placed(axis, start=[2, -1], rotate=25)
    assert arch.position(0.0) == pytest.approx((2, -1), abs=1e-13)

    def integral(function, end):
        inner = [b for b in arch.breaks if 0 < b < end] or None
        return quad(
            lambda p: function(p) * arch.sample(p).jacobian, 0, end, points=inner, epsabs=1e-11, epsrel=1e-12
        )[0]

    assert arch.length == pytest.approx(integral(lambda p: 1, 1), rel=1e-11)
    assert arch.xi(0.7) * arch.length == pytest.approx(integral(lambda p: 1, 0.7), rel=1e-11)
    run = [integral(lambda p, i=i: arch.tangent(p)[i], 0.7) for i in (0, 1)]
    assert arch.position(0.7) == pytest.approx((2 + run[0], -1 + run[1]), abs=1e-9)
    assert arch.xi(arch.parameter(P)) == pytest.approx(P, abs=1e-13)
    assert [arch.parameter(float(xi)) for xi in P] == pytest.approx(arch.parameter(P), abs=1e-13)
    assert arch.parameter([0, 1]).tolist() == [0, 1]
    for p in (P[:6].reshape(2, 3), np.array(0.3), P[:0]):
        values = (*arch.sample(p)[:-1], *arch.position(p), *arch.tangent(p), arch.xi(p), arch.depth(p))
        assert {np.shape(value) for value in values} == {p.shape}


@pytest.mark.parametrize("shape", ["parabola", "circle", "catenary"])
@pytest.mark.parametrize("rise", [4, -4, 30, 0])
def test_span_and_rise(shape, rise):
    arch = placed({"shape": shape, "span": 10, "rise": rise})
    assert arch.position(arch.parameter(0.5)) == pytest.approx((5, rise), abs=1e-12)
    assert arch.position(1.0) == pytest.approx((10, 0), abs=1e-12)
    assert arch.straight == (rise == 0)


def test_closed_form_lengths():
    assert placed({"shape": "ellipse", "a": 5, "b": 3, "angle": 180}).length == pytest.approx(
        10 * ellipe(1 - 9 / 25), rel=1e-14
    )
    chain = placed({"shape": "catenary", "span": 6, "rise": -2 * (np.cosh(1.5) - 1)})
    assert chain.length == pytest.approx(4 * np.sinh(1.5), rel=1e-14)
    gable = placed({"shape": "formula", "span": 8, "y": "0.75 * min(x, 8 - x)"})
    assert gable.length == pytest.approx(10, rel=1e-14)
    assert gable.breaks == pytest.approx((0, 0.5, 1), abs=1e-15)
    assert gable.tangent(0.5) == pytest.approx((0.8, -0.6))


@pytest.mark.parametrize(
    "axis",
    [
        {"shape": "formula", "span": 4, "y": "1 + 0.75 * x"},
        {"shape": "points", "x": [1, 3, 5], "y": [0, 1.5, 3]},
    ],
)
def test_a_straight_formula_or_survey_is_a_line(axis):
    beam = placed(axis)
    assert beam.straight and (beam.sample(0.3).cos, beam.sample(0.3).sin) == (1, 0)
    assert beam.position(1.0) == pytest.approx((4, 3))


def test_points_follow_a_horseshoe():
    theta = np.radians(np.linspace(-130, 130, 81))
    arch = placed({"shape": "points", "x": 7 + 5 * np.sin(theta), "y": 5 * np.cos(theta)})
    assert arch.length == pytest.approx(5 * np.radians(260), rel=2e-7)
    x, y = arch.position(P)
    assert np.hypot(x + 5 * np.sin(theta[0]), y + 5 * np.cos(theta[0])) == pytest.approx(5, rel=1e-6)


@pytest.mark.parametrize("count", [3, 4, 9])
def test_points_give_the_not_a_knot_spline(count):
    rng = np.random.default_rng(count)
    points = np.cumsum(rng.uniform([0.5, -1], [2, 1], (count, 2)), axis=0)
    chords = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
    expected = CubicSpline(chords / chords[-1], points - points[0])(P)
    arch = placed({"shape": "points", "x": points[:, 0], "y": points[:, 1]})
    assert np.transpose(arch.position(P)) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    "axis, words",
    [
        ({"shape": "formula", "span": 10, "y": "sqrt(25 - (x - 5)^2)"}, "slope is infinite"),
        ({"shape": "formula", "span": 10, "y": "sqrt(abs(x - 3.3))"}, "axis.y"),
        ({"shape": "formula", "span": 10, "y": "sqrt(5 - x)"}, "no finite value"),
        ({"shape": "formula", "span": 10, "y": "1 / (x - 3.3)"}, "axis.y"),
        ({"shape": "formula", "span": 10, "y": "sign(x - 3.3)"}, "jumps near x = 3.3"),
        ({"shape": "circle", "span": 10, "angle": 90}, "span and rise, or radius and angle"),
        ({"shape": "parabola", "span": 10, "rise": 1, "cut": 11}, "axis.cut is 11"),
        ({"shape": "points", "x": [0, 1, 1, 2], "y": [0, 1, 1, 0]}, "twice in a row"),
        ({"shape": "points", "x": [0, 2, 1, 3], "y": [0, 0, 0, 0]}, "doubles back"),
        ({"shape": "points", "x": [0, 1, 2], "y": [0, 1]}, "axis.y has 2 numbers"),
        ({"shape": "line"}, "axis.length is missing"),
        ({"shape": "parabolic", "span": 1, "rise": 1}, 'Did you mean "parabola"'),
    ],
)
def test_refused_axes(axis, words):
    assert words in refusal(build, member(axis=axis))
