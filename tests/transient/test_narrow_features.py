"""What is narrow in a formula, in time or along a member, is not lost by either method."""

import re

import numpy as np
import pytest
from scipy.integrate import quad

import transient
from loads.histories import Sampled
from tests.support.model_cases import build, member, placed, refusal
from tests.support.newmark_beams import oscillator
from tests.support.references import assert_meets
from transient.schema.formulas import Formula

METHODS = ("laplace", "newmark")
AT = 0.313137
# Each with its area over its half-width.
BUMPS = {
    "max(0, 1 - abs({u}))": 1.0,
    "exp(-{u}^2)": np.pi**0.5,
    "(sign({u} + 1) - sign({u} - 1)) / 2": 2.0,
    "(tanh({u} + 3) - tanh({u} - 3)) / 2": 6.0,
}


def bump(shape, variable, width):
    return shape.format(u=f"(({variable} - {AT}) / {width})")


def tip_load(value):
    history = value if callable(value) else {"type": "formula", "value": value, "duration": 1}
    return oscillator([{"at": "b:end", "fy": 1.0, "history": history}])


@pytest.mark.parametrize("width", [1e-6, 1e-10])
@pytest.mark.parametrize("shape", BUMPS)
def test_a_table_holds_a_tall_spike_and_the_rest_to_their_own_sizes(shape, width):
    formula = Formula(f"sin(9 * t) + 1e4 * {bump(shape, 't', width)}", ("t",))
    t = np.append(np.linspace(0, 1, 5001)[:-1], AT + width * np.linspace(-9.01, 9, 500))
    assert (np.abs(Sampled(formula, 1).table(1e-4, 2)(t) - formula(t)) <= 1e-4 * (1 + abs(formula(t)))).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", BUMPS)
def test_a_spike_strikes_an_oscillator_with_its_area(shape, method):
    result = transient.response(tip_load(f"sin(9 * t) + 1e6 * {bump(shape, 't', 1e-7)}"), 1e-3, method)
    t, omega = result.t, 3**0.5
    exact = (np.sin(9 * t) - 9 / omega * np.sin(omega * t)) / (3 - 81)
    exact += 0.1 * BUMPS[shape] * np.sin(omega * np.maximum(t - AT, 0)) / omega
    assert_meets(result, "p0.uy", exact)
    assert not result.notes


def test_a_millisecond_s_spike_in_a_minute_gives_what_its_table_does():
    value = "min(t,1)*0.01+max(0,1-abs(t-17.3131)/0.0005)"
    case = build(
        member(
            "a",
            {"shape": "parabola", "span": 40, "rise": 8},
            {"shape": "rectangle", "width": 1, "depth": 0.6},
        ),
        material={"E": 3e10, "nu": 0.2, "density": 2500},
        damping={"ratio": 0.02, "hz": [2, 15]},
        support=[{"at": at, "type": "pinned"} for at in ("a:start", "a:end")],
        load=[{"at": "a:0.25", "fy": -1e5, "history": {"type": "formula", "value": value, "duration": 60}}],
        probe=[{"name": "p", "at": "a:0.4", "quantities": ["M"]}],
        response={"duration": 60, "dt": 0.05, "rtol": 0.01},
    )
    assert transient.response(case).peaks["p.M"]["max"] == pytest.approx(2641, rel=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_what_cannot_be_bounded_says_so(method):
    note = transient.response(tip_load(lambda t: t), 1e-2, method).notes[0]
    assert re.search(r"load.0.history is a Python function, first looked at about every [4-6].*e-05 s", note)
    note = transient.response(tip_load("t + sign(sin(t)^2 + cos(t)^2 - 1 - 1e-14)"), 1e-2, method).notes[0]
    assert "load.0.history is a formula that cannot be bounded" in note
    hidden = tip_load(f"1 + 1e-12 / (t - {AT})^2")
    assert "load.0.history" in refusal(transient.response, hidden, 1e-2, method)


def cantilever(method, axis=None, load=None, **keys):
    """Return the turn of a unit cantilever's tip, long after a load has settled."""
    section = {"shape": "general", "area": 1.0, "inertia": keys.pop("inertia", 1.0)}
    case = build(
        member("b", axis or {"shape": "line", "length": 1}, section, **keys),
        material={"E": 1, "nu": 0.25, "density": 1e-3, "viscoelastic": {"model": "kelvin", "g": 0.05}},
        theory={"shear": False},
        support=[{"at": "b:start", "type": "clamped"}],
        load=[(load or {"at": "b:end", "moment": 1.0}) | {"history": {"type": "ramp", "duration": 1}}],
        probe=[{"name": "p", "at": "b:end", "quantities": ["rotation"]}],
        response={"duration": 8, "dt": 8},
    )
    result = transient.response(case, 1e-5, method)
    assert result.converged
    return result["p.rotation"][-1]


def integral(function, width):
    cuts = [0, *(AT + width * np.array([-20, -3, -1, 0, 1, 3, 20])), 1]
    return sum(quad(function, *ends, epsabs=1e-12)[0] for ends in zip(cuts, cuts[1:], strict=False))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("width", [1e-2, 1e-5])
@pytest.mark.parametrize("shape", BUMPS)
def test_a_notch_bends(shape, width, method):
    inertia = f"1 - 0.99 * {bump(shape, 'xi', width)}"
    formula = Formula(inertia, ("xi",))
    exact = integral(lambda x: 1 / formula(x), width)
    assert cantilever(method, inertia=inertia) == pytest.approx(exact, rel=2e-5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", BUMPS)
def test_a_spike_of_added_mass_weighs(shape, method):
    added = f"1e4 * {bump(shape, 'x', 1e-6)}"
    found = cantilever(method, load={"gravity": 1.0}, added_mass=added)
    assert -found == pytest.approx(1e-3 / 6 + 1e-2 * BUMPS[shape] * AT**2 / 2, rel=2e-5)
    own = placed({"shape": "line", "length": 1}, added_mass=added)
    assert own.total_mass - 800 == pytest.approx(1e-2 * BUMPS[shape], rel=1e-2)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", list(BUMPS)[:2])
def test_a_bump_of_the_axis_adds_its_length(shape, method):
    """Under a moment the tip turns by the length over EI."""
    y = f"1e-3 * {bump(shape, 'x', 1e-4)}"
    formula = Formula(y, ("x",))
    exact = integral(lambda x: np.hypot(1, formula.derivative(x)), 1e-4)
    assert cantilever(method, {"shape": "formula", "span": 1, "y": y}) == pytest.approx(exact, rel=2e-5)


def test_a_function_s_notch_gets_breaks_where_the_grid_shows_it():
    def inertia(xi):
        return 1 - 0.9 * np.exp(-(((xi - AT) / 4e-3) ** 2))

    exact = integral(lambda x: 1 / inertia(x), 4e-3)
    assert cantilever("newmark", inertia=inertia) == pytest.approx(exact, rel=2e-5)


@pytest.mark.parametrize(
    "depth", ["1 - 2 * {}", "1 - {}", "sqrt(1 - 2 * {})", "1 + 1e-12 / (xi - 0.313137)^2"]
)
def test_a_hidden_zero_or_pole_is_refused(depth):
    section = {"shape": "rectangle", "width": 1, "depth": depth.format(bump("exp(-{u}^2)", "xi", 1e-6))}
    assert "xi = 0.3131" in refusal(placed, section=section)


@pytest.mark.parametrize("depth", ["1 / cos(phi)", "0.25 + 0.6 * (xi - 0.5)^2", "1 + y / 5", "exp(-x / 9)"])
def test_an_ordinary_formula_gets_no_breaks(depth):
    assert placed(section={"shape": "rectangle", "width": 1, "depth": depth}).breaks == (0, 1)
