"""Frequency responses, random responses and transforms, against closed forms and modal series."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import transient
from tests.support.model_cases import CASES, build, member, refusal
from validation.closed_forms import FIRST, MIDDLE, SAG, STEP
from validation.models import LENGTH, MASS, beam, oscillator

N = np.arange(1, 4000)[:, None]
OMEGA = FIRST * N**2
KELVIN = {"model": "kelvin", "g": 1e-4}


def series(s, at, force_at, modulus=1.0, alpha=0.0):
    """Return the beam's deflection under a unit force."""
    shapes = np.sin(N * math.pi * at) * np.sin(N * math.pi * force_at)
    return 2 / (MASS * LENGTH) * (shapes / (s * (s + alpha) + OMEGA**2 * modulus)).sum(axis=0)


def probe(*quantities, at=0.3, **keys):
    return [{"name": "p", "at": f"beam:{at}", "quantities": list(quantities), **keys}]


def noise(low, high, level=1.0, **where):
    return (where or {"at": "beam:start", "fy": 1}) | {"psd": {"hz": [low, high], "values": [level, level]}}


@pytest.mark.parametrize(
    ("law", "modulus"),
    [
        (None, lambda s: 1.0),
        (KELVIN, lambda s: 1 + 1e-4 * s),
        (
            {"model": "fractional-zener", "E_instant": 6e11, "tau": 1e-3, "order": 0.4},
            lambda s: (1 + 3 * (1e-3 * s) ** 0.4) / (1 + (1e-3 * s) ** 0.4),
        ),
    ],
)
def test_a_beam_follows_its_modal_series(law, modulus):
    loads = [{"at": "beam:0.6", "fy": 2}, {"at": "beam:0.2", "fy": -1, "history": {"type": "impulse"}}]
    hz = np.array([900, 0, 3, 28.3, 113.5, 3000])
    result = transient.frequency_response(
        beam(law, load=loads, probe=probe("uy", "vy", "ay"), damping={"mass": 2}), hz
    )
    s = 2j * math.pi * hz
    exact = 2 * series(s, 0.3, 0.6, modulus(s), 2) - series(s, 0.3, 0.2, modulus(s), 2)
    assert result.converged
    for power, name in enumerate(("p.uy", "p.vy", "p.ay")):
        np.testing.assert_allclose(result[name], s**power * exact, rtol=2e-6)


def test_ground_motion_gives_total_accelerations_through_the_filter():
    probes = probe("uy", "ay", at="start") + [{**probe("ay", at="start", cutoff_hz=2)[0], "name": "low"}]
    hz = np.linspace(0, 5, 21)
    result = transient.frequency_response(oscillator(2, 200, 3, load=[{"ground": "y"}], probe=probes), hz)
    s = 2j * math.pi * hz
    total = (3 * s + 200) / (2 * s**2 + 3 * s + 200)
    np.testing.assert_allclose(result["p.uy"], -2 / (2 * s**2 + 3 * s + 200), rtol=1e-7)
    np.testing.assert_allclose(result["p.ay"], total, rtol=1e-7)
    np.testing.assert_allclose(result["low.ay"], total / (1 + (hz / 2) ** 16), rtol=1e-7)


def test_an_envelope_has_a_row_for_each_station():
    along = [{"name": "e", "on": "beam", "stations": 5, "quantities": ["M"]}]
    found = transient.frequency_response(beam(load=STEP, probe=along), 0).envelope["e.M"]["value"]
    np.testing.assert_allclose(found[:, 0], -LENGTH / 8 * np.array([0, 1, 2, 1, 0]), atol=1e-9)


def test_an_undamped_resonance_says_that_it_missed():
    arch = transient.read_case(CASES / "parabolic-elastic.toml")
    for case, hz in ((beam(load=STEP, probe=MIDDLE), FIRST / (2 * math.pi)), (arch, 1.3713007)):
        with pytest.warns(transient.ToleranceWarning, match="resonance"):
            assert not transient.frequency_response(case, [0.5, hz]).converged
        assert transient.frequency_response(case, [0.5, 1.001 * hz]).converged


@pytest.mark.parametrize("ratio", [1e-6, 1e-3, 0.3])
@pytest.mark.parametrize("hz", [[0, 500], [9, 0.3], np.linspace(1, 3, 50)])
def test_an_oscillator_s_peak_is_found_between_the_frequencies(ratio, hz):
    result = transient.frequency_response(oscillator(2, 200, 40 * ratio, load=[noise(0, 1)]), hz)
    peak, root = result.peaks["mass.uy"], math.sqrt(1 - 2 * ratio**2)
    exact = 1 / (400 * ratio * math.sqrt(1 - ratio**2))
    assert abs(peak["max"] / exact - 1) <= result.peak_error["mass.uy"] + 1e-9 <= 1e-4
    assert peak["hz_max"] == pytest.approx(5 / math.pi * root, rel=1e-4)
    assert peak["phase_deg"] == pytest.approx(-math.degrees(math.atan(root / ratio)), abs=0.05)
    assert not result.notes


def test_a_faint_sharp_resonance_is_the_peak_beside_a_strong_damped_one():
    """A dashpot at the middle damps the first mode. The load all but misses the second, which it spares."""
    alpha, tables = 8e-6 * FIRST, {"load": [{"at": "beam:0.4999", "fy": 1}], "probe": probe("uy", at=0.25)}
    case = beam(damping={"mass": alpha}, **tables)
    damper = {"at": "beam:0.5", "dashpots": {"uy": 0.2 * FIRST * MASS * LENGTH}}
    result = transient.frequency_response(case.replace({"support": [*case.supports, damper]}), [1, 200])
    exact = 2 / (MASS * LENGTH) * math.sin(2 * math.pi * 0.4999) / (4 * FIRST * alpha)
    assert result.peaks["p.uy"]["max"] == pytest.approx(exact, rel=2e-3)
    assert result.peaks["p.uy"]["hz_max"] == pytest.approx(2 * FIRST / math.pi, rel=1e-6)


def test_an_envelope_s_peak_is_shown_and_exported():
    along = [{"name": "e", "on": "beam", "stations": 5, "quantities": ["vy"]}]
    result = transient.frequency_response(beam(load=STEP, probe=along, damping={"mass": 0.5}), [10, 50])
    exact = {"max": 4 / (MASS * LENGTH), "hz_max": FIRST / (2 * math.pi), "xi_max": 0.5}
    for found in (result.to_dict()["peaks"]["e.vy"], result.to_pandas("peaks").loc["e.vy"]):
        assert {key: found[key] for key in exact} == pytest.approx(exact, rel=1e-4)
    assert f"{result.peaks['e.vy']['max']:.6g}" in str(result)
    circle = result.plot().axes[0].lines[-1].get_xydata()[0]
    assert circle == pytest.approx([exact["hz_max"], exact["max"]], rel=1e-4)


def test_an_undamped_resonance_between_the_frequencies_has_no_bound():
    case = beam(load=STEP, probe=MIDDLE)
    result = transient.frequency_response(case, [10, 50])
    assert result.peaks["mid.uy"]["max"] == math.inf and result.to_dict()["peaks"]["mid.uy"]["max"] is None
    assert result.peaks["mid.uy"]["hz_max"] == pytest.approx(FIRST / (2 * math.pi), rel=1e-6)
    assert "mid.uy has no bound" in result.notes[0] and result.plot().axes
    unstirred = transient.frequency_response(case, [40, 150])  # the second mode has a node at the load
    assert unstirred.peaks["mid.uy"]["max"] == abs(unstirred["mid.uy"][0]) and not unstirred.notes


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr("transient.analyses.resonances.MOST_WORK", 0)
    monkeypatch.setattr("transient.analyses.resonances.LEAST_POINTS", 100)
    result = transient.frequency_response(beam(load=STEP, probe=MIDDLE, damping={"mass": 0.01}), [10, 900])
    assert result.peak_error["mid.uy"] == 1 and "may be higher" in result.notes[0]


def test_the_footbridge_s_peak_is_twice_what_fifty_frequencies_show():
    """The right value is that of a fine grid."""
    general, line = {"shape": "general"}, {"shape": "line"}
    rod = {"shape": "circle", "diameter": 0.04}
    case = build(
        member(
            "rib", {"shape": "parabola", "span": 50, "rise": 7}, general | {"area": 0.03, "inertia": 6e-4}
        ),
        member(
            "deck",
            line,
            general | {"area": 0.05, "inertia": 3.6e-3},
            "rib:start",
            to="rib:end",
            added_mass=600,
        ),
        *(member(f"h{x}", line, rod, f"deck:x={x}", to=f"rib:x={x}") for x in range(5, 50, 5)),
        material={"E": 2.1e11, "nu": 0.3, "density": 7850},
        damping={"ratio": 0.004, "hz": [1.8, 5]},
        support=[{"at": "deck:start", "type": "pinned"}, {"at": "deck:end", "type": "roller"}],
        preload=[{"gravity": 9.81}],
        probe=[{"name": "deck", "on": "deck", "stations": 21, "quantities": ["ay"]}],
        load=[
            {"on": "deck", "range": [0, 0.5], "qy": 32.26},
            {"on": "deck", "range": [0.5, 1], "qy": -32.26},
        ],
    )
    peak = transient.frequency_response(case, np.linspace(1, 3, 50)).peaks["deck.ay"]
    assert (peak["max"], peak["hz_max"]) == pytest.approx((4.107, 2.046), abs=5e-4)


def test_a_free_body_answers_above_zero_hz_only():
    case = beam(support=[], load=[{"on": "beam", "qy": 1}], probe=probe("ay"))
    assert transient.frequency_response(case, [0.1, 7])["p.ay"] == pytest.approx([1 / MASS] * 2)
    assert "0 Hz" in refusal(transient.frequency_response, case, [0, 7])


@pytest.mark.parametrize("hz", [[], [-1], [math.nan], "3", None, [[1, 2]], [1j], [1e25], [1, [2]]])
def test_bad_frequencies_are_refused(hz):
    assert any(
        word in refusal(transient.frequency_response, beam(load=STEP, probe=MIDDLE), hz)
        for word in ("hz", "frequencies")
    )


def test_what_has_no_steady_state_is_refused_or_named():
    moving = beam(load=[{"along": ["beam"], "speed": 9, "fy": 1}], probe=MIDDLE)
    assert "moving load" in refusal(transient.frequency_response, moving, 1)
    assert "moving load" in refusal(transient.random_response, moving)
    assert "load" in refusal(transient.frequency_response, beam(probe=MIDDLE, preload=[{"gravity": 1}]), 1)
    released = beam(load=STEP, probe=MIDDLE, preload=[{"gravity": 1, "release": True}])
    assert "released" in transient.frequency_response(released, 1).notes[0]


@pytest.mark.parametrize("ratio", [1e-6, 1e-4, 0.02, 3.0])
def test_white_noise_on_an_oscillator(ratio):
    dashpot = 2 * ratio * 20
    result = transient.random_response(oscillator(2, 200, dashpot, load=[noise(0, 3000, 5)]))
    assert result.converged
    assert result.rms["mass.uy"] == pytest.approx(math.sqrt(5 / (4 * dashpot * 200)), rel=1e-6)
    assert (np.diff(result.hz) > 0).all()
    assert np.trapezoid(result.psd["mass.uy"], result.hz) == pytest.approx(
        result.rms["mass.uy"] ** 2, rel=0.02
    )


def test_faint_sharp_resonances_are_found_and_loads_add_in_square():
    """Only the first load's spectrum covers mode 2, and both it and the probe lie beside that mode's node."""
    alpha, f2 = 2e-5 * 4 * FIRST, 4 * FIRST / (2 * math.pi)
    loads = [noise(60, 200, 3, at="beam:0.497", fy=1), noise(40, 70, 0.1, at="beam:0.2", fy=2), STEP[0]]
    result = transient.random_response(
        beam(load=loads, probe=probe("uy", at=0.48), damping={"mass": alpha}), 1e-6
    )

    def power(place, low, high, points=None):
        def density(f):
            return abs(series(2j * math.pi * f, 0.48, place, alpha=alpha)[0]) ** 2

        return quad(density, low, high, points=points, epsabs=0, epsrel=1e-9, limit=500)[0]

    exact = 3 * power(0.497, 60, 200, f2 + np.array([-1, -0.1, -0.01, 0, 0.01, 0.1, 1])) + 0.4 * power(
        0.2, 40, 70
    )
    assert result.rms["p.uy"] == pytest.approx(math.sqrt(exact), rel=2e-6)
    assert "load.2" in result.notes[0]


def test_a_channel_that_symmetry_zeroes_converges_among_sharp_resonances():
    changes = {"load.0.psd": {"hz": [0, 10], "values": [1, 1]}, "probe.crown.quantities": ["uy", "ux"]}
    arch = transient.read_case(CASES / "parabolic-elastic.toml").replace(changes)
    light, lighter = (transient.random_response(arch.replace({"damping.mass": c})) for c in (2e-3, 2e-5))
    assert light.converged and lighter.converged
    assert light.rms["crown.ux"] == lighter.rms["crown.ux"] == 0
    assert lighter.rms["crown.uy"] == pytest.approx(10 * light.rms["crown.uy"], rel=1e-4)
    assert transient.frequency_response(arch, [0.3, 0.5427714, 2]).converged


def test_a_sloping_spectrum_and_an_envelope():
    load = {"at": "beam:0.5", "fy": 1, "psd": {"hz": [0, 1e-3, 1e-3, 2e-3], "values": [0, 4, 1, 1]}}
    along = [{"name": "e", "on": "beam", "stations": 3, "quantities": ["uy"]}]
    result = transient.random_response(beam(load=[load], probe=along))
    np.testing.assert_allclose(result.envelope["e.uy"]["rms"] / SAG, [0, math.sqrt(3e-3), 0], atol=1e-8)


def test_an_unbounded_rms_is_refused():
    load = noise(1, 50, at="beam:0.5", fy=1)
    assert f"{FIRST / (2 * math.pi):.6g} Hz" in refusal(
        transient.random_response, beam(load=[load], probe=MIDDLE)
    )
    free = beam(KELVIN, support=[], load=[noise(0, 5)], probe=MIDDLE)
    assert "0 Hz" in refusal(transient.random_response, free)
    assert "load.0.psd" in refusal(transient.random_response, beam(load=STEP, probe=MIDDLE))


def test_a_transform_has_the_shape_of_s_and_the_history():
    history = {"type": "pulse", "duration": 0.01, "delay": 0.02}
    case = beam(KELVIN, load=[{"at": "beam:0.6", "fy": 1, "history": history}], probe=probe("uy"))
    s = np.array([[2, 30 + 500j, 30 - 500j], [-40 + 90j, 700j, 1e3]])
    exact = series(s.ravel(), 0.3, 0.6, 1 + 1e-4 * s.ravel()).reshape(s.shape)
    exact *= (np.exp(-0.02 * s) - np.exp(-0.03 * s)) / s
    np.testing.assert_allclose(transient.transform(case, s)["p.uy"], exact, rtol=1e-7)
    assert transient.transform(case, 2)["p.uy"] == pytest.approx(exact[0, 0], rel=1e-8)
    assert transient.transform(case, [])["p.uy"].shape == (0,)


def test_preloads_appear_as_in_the_response():
    s, force = np.array([3 + 40j, 200j + 1]), {"at": "beam:0.5", "fy": 1}
    released = transient.transform(beam(preload=[force | {"release": True}], probe=MIDDLE), s)["mid.uy"]
    np.testing.assert_allclose(released, (SAG - series(s, 0.5, 0.5)) / s, rtol=1e-7)
    held = beam(preload=[force], probe=MIDDLE, response={"total": True})
    np.testing.assert_allclose(transient.transform(held, s)["mid.uy"], SAG / s, rtol=1e-8)


@pytest.mark.parametrize("history", [None, {"type": "sine", "period": 0.05}])
def test_the_transform_of_moving_axles(history):
    load = {"along": ["beam"], "speed": 50, "fy": 1, "axles": [[0, 1], [1.5, 0.5]], "history": history}
    s, passing = np.array([5, 20 + 300j, 20 - 300j, -3 + 40j, 60 + 2000j]), N * math.pi * 50 / LENGTH

    def modal_force(s):
        crossed = passing / (s**2 + passing**2) * (1 - (-1.0) ** N * np.exp(-s * LENGTH / 50))
        return crossed * (1 + 0.5 * np.exp(-s * 0.03))

    force = (
        (modal_force(s - 40j * math.pi) - modal_force(s + 40j * math.pi)) / 2j if history else modal_force(s)
    )
    exact = 2 / (MASS * LENGTH) * (np.sin(0.3 * N * math.pi) * force / (s**2 + OMEGA**2)).sum(axis=0)
    np.testing.assert_allclose(
        transient.transform(beam(load=[load], probe=probe("uy")), s)["p.uy"], exact, rtol=1e-6
    )


@pytest.mark.parametrize(
    ("s", "words"),
    [
        (0, "not finite"),
        (-1e4, "not finite"),
        (-9e3 + 1j, "overflows"),
        (1e28j, "cells"),
        (math.inf, "finite"),
        ("x", "numbers"),
    ],
)
def test_an_s_with_no_value_is_refused(s, words):
    load = {"at": "beam:0.5", "fy": 1, "history": {"type": "step", "delay": 1}}
    assert words in refusal(transient.transform, beam(KELVIN, load=[load], probe=MIDDLE), s)
