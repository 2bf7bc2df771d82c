"""Inputs that fool a careless inversion. Each works, or says that it did not."""

import math

import numpy as np
import pytest

import transient
from tests.support.beam_series import modal_series
from tests.support.newmark_beams import STEP, beam, oscillator
from tests.support.references import assert_meets, data, expected, miss, quietly

PERIOD = 2 / math.pi  # of the beam's first mode


def on_beam(loads, duration, dt, g=0.0, alpha=0.0, quantities="uy", x=0.4, count=400):
    entries = [{"at": f"b:{place}", "fy": force, "history": history} for place, force, history in loads]
    law = {"model": "kelvin", "g": g} if g else None
    result = transient.response(beam(entries, {x: quantities}, duration, dt, law, damping={"mass": alpha}))
    for name, exact in zip(result.channels, modal_series(loads, x, result.t, g, alpha, count), strict=False):
        assert_meets(result, name, exact, slack=2e-6)
    return result


@pytest.mark.parametrize(("g", "alpha", "quantities"), [(0, 0, "uy"), (0, 0.7, "uy"), (2e-3, 0.3, "uy M")])
def test_a_step_on_the_beam_matches_its_modal_series(g, alpha, quantities):
    on_beam([(0.3, -1, STEP)], 2.0, 0.01, g, alpha, quantities)


def test_a_hundred_undamped_cycles():
    on_beam([(0.3, -1, STEP)], 100 * PERIOD, PERIOD / 7)


def test_samples_far_coarser_than_the_load():
    on_beam([(0.3, 1, {"type": "sine", "period": 0.0123})], 10, 1.0, 1e-3, quantities="uy M")


def test_a_sine_at_the_thirtieth_mode():
    on_beam([(0.31, 1, {"type": "sine", "period": PERIOD / 900})], 1, 0.01, 1e-7, x=0.41)


def test_a_small_fast_sine_on_a_step():
    on_beam(
        [(0.3, 1, STEP), (0.3, 0.02, {"type": "sine", "period": 1.3e-3})], 2, 0.01, 1e-5, 0, "uy M", 0.3, 3000
    )


@pytest.mark.parametrize("delay", [2.0, 2.0001, 2.5, 1.97])
def test_a_huge_load_at_the_end(delay):
    on_beam([(0.3, 1, STEP), (0.6, 1e6, STEP | {"delay": delay})], 2, 0.01, 2e-3)


def test_a_table_that_leaps_just_after_the_end():
    leap = {"type": "table", "times": [0, 2.001, 2.001, 9], "values": [1, 1, 1e9, 1e9]}
    result = transient.response(beam([{"at": "b:0.3", "fy": 1, "history": leap}], {0.4: "uy"}, 2.0))
    assert_meets(result, "p0.uy", modal_series([(0.3, 1, STEP)], 0.4, result.t)[0])


def test_a_sample_on_a_jump_is_the_value_just_before_it():
    on_beam([(0.4, 1, {"type": "pulse", "duration": 0.5, "delay": 0.25})], 1, 0.01, 2e-3, quantities="uy M")


def test_peaks_come_from_between_the_samples():
    pulse = [(0.5, 1, {"type": "half-sine", "duration": 0.02})]
    result = on_beam(pulse, 3, 0.5, 1e-3, quantities="uy M")
    t = np.linspace(0, 0.7, 14001)
    for name, exact in zip(result.channels, modal_series(pulse, 0.4, t, 1e-3, count=100), strict=True):
        peaks, size = result.peaks[name], np.abs(exact).max()
        assert (peaks["min"], peaks["max"]) == pytest.approx((exact.min(), exact.max()), abs=1e-4 * size)
        assert (peaks["t_min"], peaks["t_max"]) == pytest.approx(
            (t[exact.argmin()], t[exact.argmax()]), abs=1e-3
        )


def test_an_unbounded_peak_is_flagged():
    result = transient.response(
        transient.Case.from_dict(data("parabolic-step")).replace({"probe.crown.quantities": ["ay"]})
    )
    assert result.peak_error["crown.ay"] > 0.01
    assert "crown.ay" in result.notes[0]


def test_a_stiff_undamped_part_is_not_taken_for_static():
    """A short post on a heavy, slow cantilever rings a thousand times faster than the tenth mode."""
    post = {"name": "post", "axis": {"shape": "line", "length": 0.002}, "from": "b:start", "rotate": 90}
    case = oscillator([], density=1e-4).to_dict()
    case["member"].append(post | {"section": case["member"][0]["section"]})
    case["load"] = [{"at": "post:end", "fx": 1.0, "history": STEP}]
    case["probe"] = [{"name": "top", "at": "post:end", "quantities": ["ux"]}]
    result = quietly(transient.Case.from_dict(case))
    swing = np.ptp(result["top.ux"][1:]) / (0.002**3 / 3)
    assert swing > 1.8 or result.error["top.ux"] > 0.5


@pytest.mark.parametrize("loads", ["one", "two alike", "two written differently"])
def test_channels_that_are_zero_by_symmetry(loads):
    case = data("parabolic-step")
    held = {"type": "table", "times": [0, 100], "values": [1, 1]}
    if loads != "one":
        histories = (STEP, STEP if loads == "two alike" else held)
        case["load"] = [
            {"at": f"arch:{xi}", "fy": -1, "history": h} for xi, h in zip((0.3, 0.7), histories, strict=True)
        ]
    case["probe"] = [
        {"name": "crown", "at": "arch:0.5", "quantities": ["uy", "ux", "rotation", "vx"]},
        {"name": "foot", "at": "arch:end", "quantities": ["M", "uy", "Rm"]},
    ]
    result = transient.response(transient.Case.from_dict(case))
    assert result.converged
    for name in set(result.channels) - {"crown.uy"}:
        assert np.abs(result[name]).max() < 1e-6 * np.abs(result["crown.uy"]).max()


def test_a_moment_that_is_zero_by_antisymmetry():
    case = data("parabolic-step")
    case["load"] = [{"at": f"arch:{xi}", "fy": fy, "history": STEP} for xi, fy in ((0.3, 1), (0.7, -1))]
    case["probe"][0]["quantities"] = ["M", "N", "uy", "V"]
    result = transient.response(transient.Case.from_dict(case))
    assert result.converged
    assert (
        max(np.abs(result[f"crown.{q}"]).max() for q in ("M", "N", "uy"))
        < 1e-6
        < np.abs(result["crown.V"]).max()
    )


def test_a_small_channel_is_not_taken_for_zero():
    case = data("parabolic-step")
    case["probe"][0]["quantities"] = ["ux"]
    whole = transient.response(transient.Case.from_dict(case).replace({"load.0.fx": 1.0, "load.0.fy": 0.0}))
    slight = transient.response(transient.Case.from_dict(case).replace({"load.0.fx": 1e-6}))
    assert_meets(slight, "crown.ux", 1e-6 * whole["crown.ux"], slack=1e-5)


@pytest.mark.parametrize("gap", [1e-10, -1e-10])
def test_places_that_almost_coincide(gap):
    case = transient.Case.from_dict(data("parabolic-step")).replace({"probe.crown.at": f"arch:{0.5 + gap!r}"})
    result = transient.response(case.replace({"probe.crown.quantities": ["uy", "M", "V"]}))
    for name, exact in expected("parabolic-step")["channels"].items():
        assert_meets(result, name, exact, slack=1e-5)
    assert result["crown.V"][1:] == pytest.approx(-math.copysign(0.5, gap), abs=1e-4)


@pytest.mark.parametrize("slenderness", [3, 100, 10_000])
def test_deep_and_slender_arches_agree_with_newmark(slenderness):
    scale = slenderness / 200
    changes = {"member.arch.section.depth": 1 / scale, "material.viscoelastic.g": 2e-3 * scale}
    changes |= {"response.duration": 3 * scale, "response.dt": 0.03 * scale, "load.0.at": "arch:0.3"}
    case = transient.Case.from_dict(data("parabolic-half-sine")).replace(
        changes | {"load.0.history.duration": scale}
    )
    ours, theirs = transient.response(case), transient.response(case, 1e-3, "newmark")
    for name in ours.channels:
        assert_meets(ours, name, theirs[name], slack=theirs.error[name])


def test_an_arch_with_no_support_flies_off_by_newtons_law():
    case = data("parabolic-step")
    del case["support"]
    case["load"] = [{"gravity": 9.81, "history": STEP}]
    case["probe"][0]["quantities"] = ["uy", "vy", "ay", "M"]
    result = transient.response(transient.Case.from_dict(case))
    t = result.t
    for name, exact in {"uy": -9.81 * t**2 / 2, "vy": -9.81 * t, "ay": -9.81 * (t > 0)}.items():
        assert_meets(result, f"crown.{name}", exact)
    assert np.abs(result["crown.M"]).max() < 1e-6


def test_a_load_on_a_support_goes_straight_into_it():
    case = beam(
        [{"at": "b:start", "fy": -2.0, "history": {"type": "pulse", "duration": 0.505}}],
        {"start": "Ry", 0.5: "uy"},
    )
    result = transient.response(case)
    assert_meets(result, "p0.Ry", 2.0 * ((result.t > 0) & (result.t < 0.505)))
    assert result.peaks["p0.Ry"]["max"] == pytest.approx(2.0)
    assert not result["p1.uy"].any()


def test_a_load_that_starts_after_the_end_leaves_rest():
    result = transient.response(beam([{"at": "b:0.5", "fy": 1, "history": STEP | {"delay": 2}}], {0.5: "uy"}))
    assert result.converged
    assert not result["p0.uy"].any()


def test_the_cutoff_is_a_zero_phase_gain():
    hz = np.array([1.0, 2.0, 3.0, 4.0])
    load = {"type": "harmonics", "hz": 1.0, "factors": [1, 1, 1, 1], "phases": [0, 0, 0, 0]}
    case = oscillator([{"at": "b:end", "fy": 1, "history": load}], duration=20, damping={"mass": 3.5})
    result = transient.response(case.replace({"probe.p0.cutoff_hz": 2.0}))
    s, late = 2j * np.pi * hz, result.t > 15
    exact = (np.exp(np.outer(result.t[late], s)) / (s * s + 3.5 * s + 3) / (1 + (hz / 2) ** 16)).imag.sum(
        axis=1
    )
    assert result.converged
    assert miss(result["p0.uy"][late], exact) < 3e-4


@pytest.mark.parametrize("delay", [3600.0, 86400.0])
def test_a_long_delay_only_shifts(delay):
    load, law = {"at": "b:0.3", "fy": 1, "history": STEP | {"delay": delay}}, {"model": "kelvin", "g": 2e-3}
    times = np.array([0.0, 0.03, 0.5])
    result = transient.response(
        beam([load], {0.4: "uy"}, law=law, response={"times": [1.0, *(delay + times)]})
    )
    assert_meets(result, "p0.uy", [0, *modal_series([(0.3, 1, STEP)], 0.4, times, 2e-3)[0]])
    assert result.peaks["p0.uy"]["t_max"] == pytest.approx(delay + PERIOD / 2, abs=0.02)


@pytest.mark.parametrize("omega", [900.0, 4000.0])
def test_an_undamped_absorber_rings_long_after_a_damped_beam_is_still(omega):
    g, mass, k = 1e-2, 1e-6, np.pi * np.arange(1, 4001, 2)
    absorber = {
        "name": "a",
        "at": "b:0.5",
        "direction": "y",
        "mass": mass,
        "spring": mass * omega**2,
        "dashpot": 0,
    }
    load = [{"at": "b:0.5", "fy": 1, "history": STEP}]
    result = quietly(beam(load, {}, 100.0, 10.0, {"model": "kelvin", "g": g}, absorber=[absorber]), rtol=1e-3)

    def give(s):
        return (2 / (s * s + k**4 * (1 + g * s))).sum()

    pole = 1j * omega
    for _ in range(20):
        pole = 1j * omega / np.sqrt(1 + mass * omega**2 * give(pole))
    rate = (give(pole + 1e-3) - give(pole - 1e-3)) / 2e-3
    residue = -give(pole) / (2 + mass * omega**2 * (2 * give(pole) + pole * rate))
    exact, peak = 2 * (residue * np.exp(pole * result.t[4:])).real, result.peaks["a.stroke"]["max"]
    assert np.abs(exact).max() > 0.02 * peak
    assert np.abs(result["a.stroke"][4:] - exact).max() <= 2 * max(result.error["a.stroke"], 1e-3) * peak
