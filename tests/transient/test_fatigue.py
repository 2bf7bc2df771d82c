"""Rainflow counts and damage, against ASTM E1049's example and the closed form of a ringing oscillator."""

import math
import warnings

import numpy as np
import pytest

import transient
from tests.support.model_cases import refusal
from transient.analyses.fatigue import counting
from validation.models import AREA, DEPTH, INERTIA, LENGTH, E, beam

ASTM, COUNTED = [-2, 1, -3, 5, -1, 3, -4, 4, -2], [[3, 0.5], [4, 1.5], [6, 0.5], [8, 1], [9, 0.5]]
CATEGORY, PASSES = 71e6, 1e4
DETAIL = {"category": CATEGORY, "passes": PASSES}
KNEE = CATEGORY * 0.4 ** (1 / 3)
CUT_OFF = KNEE * 0.05**0.2


def miner(ranges, counts):
    lives = [2e6 * (CATEGORY / r) ** 3 if r >= KNEE else 5e6 * (KNEE / r) ** 5 for r in ranges]
    return PASSES * sum(n / life for r, n, life in zip(ranges, counts, lives, strict=True) if r >= CUT_OFF)


def test_the_example_of_astm_e1049():
    sampled = np.interp(np.arange(81) / 10, range(9), ASTM)
    assert counting.cycles(counting.turning_points(sampled)[1]).tolist() == COUNTED


def test_the_curve_passes_through_its_three_points():
    for stress, life in ((CATEGORY, 2e6), (0.7368063 * CATEGORY, 5e6), (0.4047132 * CATEGORY, 1e8)):
        assert counting.damage(np.array([stress]), np.array([life]), CATEGORY) == pytest.approx(1, 1e-5)
    assert counting.damage(np.array([0.4047 * CATEGORY]), np.array([1e12]), CATEGORY) == 0


def test_a_crest_is_found_between_samples_and_a_jump_is_not_overshot():
    assert np.abs(counting.turning_points(np.sin(0.3 * np.arange(60)))[1][1:-1]) == pytest.approx(1, 3e-4)
    assert counting.turning_points(np.array([0, 0, 0, 5, 4.9, 4.8, 4.7]))[1].tolist() == [0, 5, 4.7]


@pytest.mark.filterwarnings("ignore:.*The response ends")
def test_the_same_example_as_a_slow_load_on_a_bar():
    """Its turning points are kinks, and none falls on a sample. The preload is the first of them."""
    unit = 20e6
    table = {"type": "table", "times": [*(0.37 * np.arange(9)), 9], "values": [v + 2 for v in [*ASTM, -2]]}
    case = bar(load=[{"at": "beam:end", "fx": unit * AREA, "history": table}], mass=[])
    found = transient.response(case.replace({"response": {"duration": 3.5, "dt": 0.5}})).fatigue[
        "bar.stress_top"
    ]
    ranges, counts = found["cycles"].T
    assert [[own, counts[np.abs(ranges / unit - own) < 5e-3].sum()] for own, _ in COUNTED] == COUNTED
    exact = miner(*(np.array(COUNTED) * (unit, 1)).T)
    assert abs(found["damage"] - exact) <= found["error"] < 5e-3 * exact


HZ, ZETA, STRESS = 7.3, 0.02, 60e6
MASS = E * AREA / LENGTH / (2 * math.pi * HZ) ** 2


def bar(**tables):
    """A mass on a bar that weighs nothing, with a dashpot beside it."""
    dashpot = {"ux": 2 * ZETA * MASS * 2 * math.pi * HZ} if "mass" not in tables else None
    table = {
        "material": {"E": E, "nu": 0.3, "density": 1e-6},
        "theory": {},
        "support": [
            {"at": "beam:start", "type": "clamped"},
            {"at": "beam:end", "fix": ["uy"], "dashpots": dashpot},
        ],
        "mass": [{"at": "beam:end", "mass": MASS}],
        "load": [{"name": "pull", "at": "beam:end", "fx": STRESS * AREA, "history": "step"}],
        "probe": [{"name": "bar", "at": "beam:0.5", "quantities": ["stress_top", "N"], "fatigue": DETAIL}],
        "response": {"duration": 3, "dt": 0.5},
    }
    return beam(**table | tables)


def ringing(stress=STRESS):
    """Each swing of the step response is a half cycle, smaller than the last by the same factor."""
    decay = math.exp(-math.pi * ZETA / math.sqrt(1 - ZETA**2))
    return stress * (1 + decay) * decay ** np.arange(43), np.full(43, 0.5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["laplace", "newmark"])
def test_a_ringing_bar_with_far_too_few_samples(method):
    result, (ranges, counts) = transient.response(bar(), method=method), ringing()
    [found] = result.fatigue.values()
    assert abs(found["damage"] - miner(ranges, counts)) <= found["error"] < 2e-3 * found["damage"]
    assert found["equivalent_range"] == pytest.approx((PASSES * counts @ ranges**3 / 2e6) ** (1 / 3), 2e-4)
    assert found["cycles"][::-1][:20] == pytest.approx(np.column_stack((ranges, counts))[:20], 1e-3)


def test_a_response_that_ends_while_it_does_damage_is_warned_of():
    with pytest.warns(transient.CaseWarning, match="bar.stress_top .* still does fatigue damage.*duration"):
        transient.response(bar(response={"duration": 1, "dt": 0.5}))


@pytest.mark.parametrize("method", ["laplace", "newmark"])
def test_rows_limits_and_files_have_the_damage(method, tmp_path):
    allowed = 1.5 * miner(*ringing())
    case = bar(limit=[{"channel": "*.damage", "max": allowed}, {"channel": "bar.s*", "abs": 1e9}])
    vary = {"load.pull.fx": [STRESS * AREA, 2 * STRESS * AREA]}
    result = transient.sweep(case, vary, method=method, workers=1)
    damages = [row["fatigue"]["bar.stress_top"]["damage"] for row in result.rows]
    assert damages == pytest.approx([miner(*ringing()), miner(*ringing(2 * STRESS))], 1e-3)
    assert [(own["channel"], own["passed"]) for own in result.limits] == [
        ("bar.stress_top.damage", False),
        ("bar.stress_top", True),
    ]
    assert "bar.stress_top.fatigue.damage" in result.to_pandas() and result.plot().axes
    run = transient.response(case, method=method)
    run.save(tmp_path / "run.result")
    assert transient.load_result(tmp_path / "run.result").to_dict()["fatigue"] == run.to_dict()["fatigue"]
    assert run.to_pandas("cycles")["count"].sum() == run.fatigue["bar.stress_top"]["cycles"][:, 1].sum()


def test_two_slow_axles_give_a_cycle_each_at_every_station():
    """The stress under an axle is a kink of height P a b / L W. A sweep shares its work, and must agree."""
    force, rows = 100e6 * 4 / LENGTH * INERTIA / (DEPTH / 2), []
    case = beam(
        {"model": "kelvin", "g": 1e-4},
        material={"E": E, "nu": 0.3, "density": 1e-3, "viscoelastic": {"model": "kelvin", "g": 1e-4}},
        load=[{"name": "axles", "along": ["beam"], "fy": -force, "axles": [[0, 1], [5.1, 1]], "speed": 3}],
        probe=[
            {"name": "beam", "on": "beam", "stations": 5, "quantities": ["stress_bottom"], "fatigue": DETAIL}
        ],
        response={"after": 0.3, "dt": 0.4, "rtol": 1e-3},
    )
    with warnings.catch_warnings(action="error"):
        result = transient.response(case)
        rows = transient.sweep(case, {"load.axles.speed": [3, 4]}, workers=1).rows
    expected = [0, miner([75e6], [2]), miner([100e6], [2]), miner([75e6], [2]), 0]
    assert result.envelope["beam.stress_bottom"]["damage"] == pytest.approx(expected, 5e-3)
    for found in (result.fatigue, *(row["fatigue"] for row in rows)):
        own = found["beam.stress_bottom"]
        assert own["xi"] == 0.5 and abs(own["damage"] - expected[2]) <= own["error"]


def test_where_nothing_is_counted_it_is_said():
    assert "The fatigue of bar is not counted" in " ".join(transient.static(bar()).notes)
    assert "the probe has none" in refusal(bar().replace, {"probe.bar.quantities": ["N"]})
    assert "fatigue.category is missing" in refusal(bar().replace, {"probe.bar.fatigue.category": None})


@pytest.mark.filterwarnings("ignore:.*The response ends")
def test_a_device_damps_the_cycles_as_its_dashpot_does():
    device = {"name": "damper", "law": "viscous", "at": "beam:end", "direction": "ux"}
    device["dashpot"] = 2 * ZETA * MASS * 2 * math.pi * HZ
    case = bar(mass=[{"at": "beam:end", "mass": MASS}], device=[device])
    [found] = transient.response(case, 1e-3).fatigue.values()
    assert found["damage"] == pytest.approx(miner(*ringing()), 1e-2)
