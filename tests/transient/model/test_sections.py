"""Sections, and numbers that vary along a member."""

import math

import numpy as np
import pytest

from tests.support.model_cases import PARABOLA, RECTANGLE, build, member, placed, refusal

P = np.linspace(0, 1, 9)
BEAM = {"shape": "line", "length": 10}
PLATES = {"width": 3, "depth": 5, "flange": 0.5, "web": 0.25}


def with_depth(depth, axis=PARABOLA, **keys):
    return placed(axis, {**RECTANGLE, "depth": depth}, **keys)


@pytest.mark.parametrize(
    "section, area, inertia, kappa, fibre",
    [
        ({"shape": "rectangle", "width": 2, "depth": 3}, 6, 4.5, 5 / 6, 1.5),
        ({"shape": "circle", "diameter": 2}, math.pi, math.pi / 4, 6 / 7, 1),
        ({"shape": "tube", "diameter": 4, "wall": 1}, 3 * math.pi, 15 * math.pi / 4, 10 / 17, 2),
        ({"shape": "box", **PLATES}, 15 - 10, (3 * 125 - 2.5 * 64) / 12, 0.5, 2.5),
        ({"shape": "I", **PLATES}, 15 - 11, (3 * 125 - 2.75 * 64) / 12, 1.25 / 4, 2.5),
        ({"shape": "general", "area": 2, "inertia": 7, "shear_factor": 0.4}, 2, 7, 0.4, None),
        ({"shape": "general", "area": 2, "inertia": 7, "depth": 5}, 2, 7, 5 / 6, 2.5),
    ],
)
def test_properties(section, area, inertia, kappa, fibre):
    beam = placed(BEAM, section, added_mass=11)
    expected = (10, 1, 0, area, inertia, kappa * area, 8000 * area + 11, 8000 * inertia)
    assert tuple(map(float, beam.sample(0.3)[:-1])) == pytest.approx(expected)
    assert (beam.depth(0.3) / 2 if beam.has_fibres else None) == fibre
    assert beam.total_mass == pytest.approx(10 * (8000 * area + 11))


def test_variables_are_global():
    arch = with_depth("1 + xi + x / 100 + y / 10 + phi^2", start=[3, 4], rotate=10)
    (x, y), (cos, sin) = arch.position(P), arch.tangent(P)
    assert arch.depth(P) == pytest.approx(1 + arch.xi(P) + x / 100 + y / 10 + np.arctan2(sin, cos) ** 2)


def test_phi_is_the_same_on_a_reversed_member():
    law = "1 / cos(phi) + phi / 10"
    backward = with_depth(law, {**PARABOLA, "rise": -5}, start=[20, 0], rotate=180)
    assert backward.depth(1 - P) == pytest.approx(with_depth(law).depth(P))


def test_phi_is_continuous_past_the_vertical():
    arc = with_depth("5 + phi", {"shape": "circle", "radius": 1, "angle": 400})
    assert arc.depth(P) == pytest.approx(5 + np.radians(400) * (0.5 - P))


def test_a_table_steps_exactly_on_its_break():
    arch = with_depth({"xi": [0, 0.3, 0.3, 1], "values": [1, 2, 5, 12]})
    step = arch.breaks[1]
    assert len(arch.breaks) == 3 and arch.xi(step) == pytest.approx(0.3, abs=1e-14)
    assert arch.depth([0, step - 1e-12, step, arch.parameter(0.65), 1]) == pytest.approx([1, 2, 5, 8.5, 12])


def test_kinks_and_steps_of_a_formula_are_breaks():
    beam = with_depth("2 + sign(x - 2.5) + max(xi, 0.7)", BEAM)
    assert beam.breaks == pytest.approx((0, 0.25, 0.7, 1), abs=1e-15)
    assert beam.depth([0.25 - 1e-12, 0.25]) == pytest.approx([1.7, 3.7])


@pytest.mark.parametrize(
    "function, formula",
    [
        (lambda xi: 1 + xi, "1 + xi"),
        (lambda s: 1 + s, "1 + xi"),
        (lambda s, h=2: h + s, "2 + xi"),
        (lambda phi, x: 1 / math.cos(phi) + x, "1 / cos(phi) + x"),
        (lambda *, y: 1 + y, "1 + y"),
        (lambda xi: 1.0 if xi < 0.3 else 2.0, "1.5 + sign(xi - 0.3) / 2"),
        (lambda xi: np.max([np.max(xi), 0.4]), "max(xi, 0.4)"),
        (lambda xi: 3, "3"),
        (np.exp, "exp(xi)"),
        (np.poly1d([2, 1]), "2 * xi + 1"),
    ],
)
def test_python_functions(function, formula):
    p = P[:8].reshape(2, 4)
    assert with_depth(function).depth(p) == pytest.approx(with_depth(formula).depth(p))


def test_fill_may_run_out_at_the_crown():
    arch = placed(added_mass="1800 * (5 - y)")
    assert arch.sample([0, 0.5]).mass == pytest.approx([800 + 9000, 800])


@pytest.mark.parametrize(
    "depth, words",
    [
        ("1 - 2 * xi", "gives -1 at xi = 1"),
        ("(xi - 0.3001)^2", "at xi = 0.3001"),
        ("(xi - 0.3001)^2 - 1e-9", "at xi = 0.3001"),
        ("abs(x - 7.77)", "x = 7.77"),
        ("1 / (xi - 0.3001)^2", "at xi = 0.3001"),
        ("sqrt(0.5 - xi)", "gives nan"),
        ("1 - 2", "is -1, but must be above 0"),
        ({"xi": [0, 1], "values": [1, 0]}, "must be above 0"),
        ({"xi": [0, 0.5], "values": [1, 1]}, "must cover the member"),
        ({"xi": [0, 0.6, 0.5, 1], "values": [1, 1, 1, 1]}, "must not decrease"),
        ([1, 2], "xi = [...]"),
        (True, "must be a number"),
        (lambda a, b: 1, "Name its parameters"),
        (lambda xi: 1 / 0, "ZeroDivisionError"),
        (lambda xi: None, "must return a number"),
    ],
)
def test_refused_depths(depth, words):
    message = refusal(with_depth, depth)
    assert "member.arch.section.depth" in message and words in message


def test_the_secant_law_is_refused_on_a_semicircle():
    assert "section.depth" in refusal(with_depth, "1 / cos(phi)", {"shape": "circle", "span": 2, "rise": 1})


@pytest.mark.parametrize(
    "section, key",
    [
        ({"shape": "tube", "diameter": 1, "wall": 0.6}, "wall"),
        ({"shape": "tube", "diameter": "1 - 0.9 * xi", "wall": 0.1}, "wall"),
        ({"shape": "box", **PLATES, "web": 1.6}, "web"),
        (
            {
                "shape": "i",
                **PLATES,
                "flange": {"xi": [0, 0.3001, 0.3002, 0.3003, 1], "values": [1, 1, 3, 1, 1]},
            },
            "flange",
        ),
    ],
)
def test_walls_must_fit(section, key):
    assert f"member.arch.section.{key} is" in refusal(build, member(section=section))
