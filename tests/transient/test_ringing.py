"""Modes above the last term, at the samples and in the peaks; and runs that cannot meet their tolerance."""

import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import transient
from tests.support.newmark_beams import STEP, beam, oscillator
from tests.support.references import assert_meets, quietly

HARD = Path(__file__).parents[1] / "fixtures" / "hard"
KELVIN = {"model": "kelvin", "g": 1e-2}


def hard(name, changes=None):
    return transient.read_case(HARD / f"{name}.toml").replace(changes or {})


def test_a_block_on_a_spring_keeps_ringing():
    result = transient.response(hard("ringing-block"))
    assert result["r.uy"][1] == approx(-1.732e-7, rel=1e-3)  # by Newmark's method
    assert result.peaks["r.uy"]["min"] == approx(-2 * 3925 / 9785530501.7, rel=3e-3)


def test_a_block_s_acceleration_is_not_taken_for_the_ground_s():
    """Its H is next to nothing at the top of a short series, and only grows above it."""
    case = hard(
        "ringing-block", {"probe.r.quantities": ["ay"], "response.duration": 2, "response.rtol": 1e-2}
    )
    assert transient.response(case)["r.ay"][1] == approx(1.732e-7 * 9785530501.7 / 3925, rel=1e-2)


def test_a_block_that_is_still_by_the_first_sample_has_its_overshoot():
    omega, ratio = math.sqrt(9785530501.7 / 3925), 0.2
    result = transient.response(hard("ringing-block", {"joint.0.dashpots": {"uy": 2 * ratio * omega * 3925}}))
    overshoot = math.exp(-math.pi * ratio / math.sqrt(1 - ratio**2))
    assert result.peaks["r.uy"]["min"] == approx(-(1 + overshoot) / omega**2, rel=3e-3)


@pytest.mark.parametrize("tension", [1e6, 1e7])
def test_a_taut_wire_keeps_ringing(tension):
    g, k = 1e-3, np.pi * np.arange(1, 2001)[:, None]
    case = beam(
        [{"on": "b", "qy": 1.0, "history": STEP}], {0.4: "uy"}, 0.5, 0.05, {"model": "kelvin", "g": g}
    )
    supports = [{"at": "b:start", "type": "pinned"}, {"at": "b:end", "type": "roller"}]
    case = case.replace({"support": supports, "preload": [{"at": "b:end", "fx": tension}]})
    result = transient.response(case, 1e-3)
    square, decay = k**4 + tension * k**2, g * k**4 / 2
    fast = -decay - np.sqrt(decay**2 - square + 0j)
    slow = square / fast
    left = (slow * np.exp(fast * result.t) - fast * np.exp(slow * result.t)) / (slow - fast)
    exact = (2 * (1 - np.cos(k)) / k * np.sin(0.4 * k) / square * (1 - left.real)).sum(axis=0)
    assert_meets(result, "p0.uy", exact, slack=1e-6)


def test_a_very_stiff_spring_is_a_pin():
    case = hard("stiff-spring")
    held = {"at": "a:1.0", "fix": ["uy"], "springs": {"ux": 302107468.3394067}, "dashpots": {"ux": 15091.512}}
    sprung, pinned = transient.response(case), transient.response(case.replace({"support.1": held}))
    for name in sprung.channels:
        assert_meets(sprung, name, pinned[name], slack=pinned.error[name])
    assert sprung.work["terms"] <= 2 * pinned.work["terms"]


def test_a_struck_mass_on_a_very_stiff_spring_says_that_it_rings():
    """The mass is so heavy that the beam takes next to none of its energy."""
    supports = [{"at": "b:start", "type": "clamped"}, {"at": "b:end", "springs": {"uy": 1e25}}]
    case = beam([{"at": "b:end", "fy": 1, "history": STEP}], {"end": "Ry"}, 1.0, 0.1, KELVIN)
    result = quietly(case.replace({"support": supports, "mass": [{"at": "b:end", "mass": 1e9}]}))
    assert result.error["p0.Ry"] > 0.5
    assert f"near {1e8 / (2 * math.pi):.3g} Hz" in result.reason


def test_a_filtered_peak_just_after_the_start():
    case = hard("filtered-peak")
    coarse, dense = transient.response(case), transient.response(case.replace({"response.dt": 2e-4}))
    for name, values in dense.channels.items():
        found = coarse.peaks[name]["min"], coarse.peaks[name]["max"]
        assert found == approx((values.min(), values.max()), abs=1e-4 * np.abs(values).max())
    assert (coarse.peaks["p.ax"]["max"], coarse.peaks["p.ax"]["t_max"]) == approx((1.327e-3, 0.028), rel=5e-3)


@pytest.mark.parametrize("load", [{"at": "b:0.5", "history": STEP}, {"along": ["b"], "speed": 0.2}])
@pytest.mark.filterwarnings("ignore::transient.CaseWarning")
def test_a_filtered_channel_need_never_be_at_rest(load):
    case = beam([load | {"fy": 1.0}], {0.5: "uy"}, 1.0, 0.01, KELVIN).replace({"probe.p0.cutoff_hz": 0.3})
    result = transient.response(case)
    assert result["p0.uy"].min() > 0
    assert result.peaks["p0.uy"]["min"] == approx(result["p0.uy"].min(), rel=1e-3)


def test_a_wave_front_long_before_the_first_sample_makes_the_peak():
    result = transient.response(hard("early-peak"))
    peak, error = result.peaks["r.Ry"], result.peak_error["r.Ry"]
    assert error < 0.2
    assert peak["max"] == approx(11_850, rel=error)  # a Fejer sum of the transform, which rounds the front
    assert peak["t_max"] == approx(0.0042, abs=1e-4)


@pytest.mark.parametrize("density", [1e-11, 1e-14, 1e-18])
def test_a_mass_on_a_massless_member_needs_few_terms(density):
    case = oscillator([{"at": "b:end", "fy": 1, "history": STEP}], density=density, duration=10)
    result = transient.response(case.replace({"probe.p0.quantities": ["uy", "vy", "ay"]}), 1e-3)
    omega, t = math.sqrt(3), result.t
    exact = (1 - np.cos(omega * t)) / 3, np.sin(omega * t) / omega, np.cos(omega * t) * (t > 0)
    for name, values in zip(result.channels, exact, strict=True):
        assert_meets(result, name, values, slack=1e-5)
    assert result.work["terms"] < 50_000


def test_a_hopeless_run_stops_early_and_names_the_cause():
    result = quietly(hard("hopeless-run"))
    assert not result.converged
    assert result.work["terms"] < 50_000
    assert "no damping that grows with frequency acts in a." in result.reason


@pytest.mark.parametrize(
    ("history", "law", "cause"),
    [
        ({"type": "triangle", "duration": 0.3, "delay": 0.1}, None, "each corner of the load's history"),
        ({"type": "sine", "period": 1e-7}, KELVIN, "a periodic load of 1e+07 Hz"),
    ],
)
def test_a_miss_names_its_cause(history, law, cause):
    case = beam([{"at": "b:0.3", "fy": 1, "history": history}], {0.3: "ay"}, 1.0, 0.1, law)
    assert cause in quietly(case, rtol=1e-6).reason


def test_a_short_member_s_acceleration_is_not_taken_for_the_ground_s():
    """A cantilever of a hundredth of the beam's length rings ten thousand times faster."""
    case = beam([{"ground": "x", "history": STEP}], {}, 0.1, 0.01, {"model": "kelvin", "g": 1e-8}).to_dict()
    post = {"name": "post", "axis": {"shape": "line", "length": 0.01}, "from": [2, 0], "rotate": 90}
    case["member"].append(post | {"section": case["member"][0]["section"]})
    case["support"].append({"at": "post:start", "type": "clamped"})
    case["probe"] = [{"name": "top", "at": "post:end", "quantities": ["ax"]}]
    result = quietly(transient.Case.from_dict(case), rtol=0.05)
    omega, t = 1.875104**2 * 1e4, result.t[3:]  # by then the second mode is still
    exact = 1 - 1.566 * np.exp(-1e-8 * omega**2 / 2 * t) * np.cos(omega * t)
    assert result["top.ax"][3:] == approx(exact, abs=0.02)
