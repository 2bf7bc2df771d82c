"""Creep, release, preload, damping ratios, formulas and ground motion, against closed forms."""

import math

import mpmath
import numpy as np
import pytest
from scipy import linalg

import transient
from tests.support.beam_series import modal_series
from tests.support.newmark_beams import STEP, beam, oscillator
from tests.support.references import assert_meets, data, miss

STATIC_UY = -0.018826164368  # of the parabolic arch under its unit force
E = 2.1e6


def creep(law, response, history=STEP, damping=40.0):
    case = data("parabolic-step") | {"response": response, "damping": {"mass": damping}}
    case["material"]["viscoelastic"], case["load"][0]["history"] = law, history
    return transient.response(transient.Case.from_dict(case))


@pytest.mark.parametrize("tau", [1e6, 3e8, 1e11])
def test_zener_creep_costs_the_same_at_any_time_scale(tau):
    result = creep({"model": "zener", "E_instant": 3 * E, "tau": tau}, {"duration": 10 * tau, "dt": tau / 10})
    assert_meets(
        result, "crown.uy", STATIC_UY * (1 - 2 / 3 * np.exp(-result.t / (3 * tau))) * (result.t > 0), 1e-6
    )
    assert_meets(result, "crown.M", 10.244033795 * (result.t > 0), 1e-6)
    assert result.work["terms"] < 50_000


@pytest.mark.filterwarnings("ignore:crown.M")
def test_the_first_swing_is_the_peak_of_a_long_run():
    law = {"model": "zener", "E_instant": 1.1 * E, "tau": 1e6}
    long, short = (creep(law, {"duration": end, "dt": end / 100}, STEP, 1.0) for end in (1e7, 3.0))
    assert long.peaks["crown.uy"]["min"] == pytest.approx(short.peaks["crown.uy"]["min"], rel=2e-4)
    assert long.peaks["crown.uy"]["min"] < 1.2 * STATIC_UY


def test_prony_creep_over_ten_decades():
    moduli, taus = np.array([0.5, 1.0, 2.0]), np.array([1e5, 1e7, 1e9])
    times = np.geomspace(1e2, 1e12, 31)
    result = creep({"model": "prony", "moduli": E * moduli, "times": taus}, {"times": times})
    # The dashpots' strains q obey tau q' = strain - q, with strain = (1 + moduli . q) / (1 + sum of moduli).
    rates = (np.outer(np.ones(3), moduli) / (1 + moduli.sum()) - np.eye(3)) / taus[:, None]
    strain = [(1 + moduli @ (1 - linalg.expm(rates * t) @ np.ones(3))) / (1 + moduli.sum()) for t in times]
    assert_meets(result, "crown.uy", STATIC_UY * np.array(strain), 1e-6)


def test_fractional_creep_is_mittag_leffler():
    times = np.geomspace(1e3, 1e8, 16)
    result = creep(
        {"model": "fractional-zener", "E_instant": 3 * E, "tau": 1e5, "order": 0.5}, {"times": times}
    )
    leffler = np.array(
        [float(mpmath.exp(z**2) * mpmath.erfc(z)) for z in np.sqrt(times / 1e5) / 3]
    )  # of order 1/2
    assert_meets(result, "crown.uy", STATIC_UY * (1 - 2 / 3 * leffler), 1e-5)


def test_creep_and_recovery_under_a_slow_load_needs_no_damping():
    table = {"type": "table", "times": [0, 1e6, 5e6, 6e6], "values": [0, 1, 1, 0]}
    result = creep(
        {"model": "zener", "E_instant": 2 * E, "tau": 1e6}, {"duration": 1e7, "dt": 1e5}, table, 0.0
    )
    ages = np.maximum(result.t[:, None] - table["times"], 0) / 1e6
    assert_meets(result, "crown.uy", STATIC_UY * (ages - 1 + np.exp(-ages / 2)) @ [1, -1, -1, 1], 1e-6)


def test_a_long_run_that_still_rings_says_so():
    with pytest.warns(transient.ToleranceWarning, match="still rings"):
        result = creep(
            {"model": "zener", "E_instant": 2 * E, "tau": 1e8}, {"duration": 1e8, "dt": 1e6}, STEP, 0.0
        )
    assert result.error["crown.uy"] > 0.1


def test_springs_are_not_damped_by_the_material():
    support = [{"at": "b:start", "fix": ["ux", "rotation"], "springs": {"uy": 1e-2}}]
    case = beam(
        [{"on": "b", "qy": 1, "history": STEP}],
        {0.5: "uy"},
        3e4,
        1e3,
        {"model": "kelvin", "g": 0.5},
        support=support,
    )
    result = transient.response(case, rtol=1e-2)
    assert np.ptp(result["p0.uy"][-10:]) > 100  # it swings between 0 and 200 for ever


def test_release_is_the_static_shape_less_a_step():
    held = [{"at": "b:0.3", "fy": -1.0, "release": True}]
    result = transient.response(beam([], {0.4: "uy M"}, law={"model": "kelvin", "g": 2e-3}, preload=held))
    uy, moment = modal_series([(0.3, -1.0, STEP)], 0.4, result.t, 2e-3)
    assert_meets(result, "p0.uy", -0.3 * 0.6 * (1 - 0.3**2 - 0.6**2) / 6 - uy)
    assert_meets(result, "p0.M", 0.3 * 0.6 - moment, 1e-6)


def test_self_weight_alone_moves_nothing_and_totals_are_static():
    case = data("tied-arch") | {"preload": [{"gravity": 9.81}], "load": []}
    assert not any(
        values.any() for values in transient.response(transient.Case.from_dict(case)).channels.values()
    )
    total = transient.response(transient.Case.from_dict(case).replace({"response.total": True}))
    static = transient.static(transient.Case.from_dict(data("tied-arch") | {"load": [{"gravity": 9.81}]}))
    for name, value in static.channels.items():
        assert total[name] == pytest.approx(value, rel=1e-7)


def test_a_viscoelastic_beam_under_preload_is_softened_by_the_long_term_force():
    g, thrust, load = 0.01, 4.0, {"on": "b", "qy": 1.0, "history": STEP}
    case = beam(
        [load], {0.5: "uy"}, law={"model": "kelvin", "g": g}, preload=[{"at": "b:end", "fx": -thrust}]
    )
    result = transient.response(case)
    k = np.pi * np.arange(1, 200, 2)[:, None]
    square = k**4 - thrust * k**2
    fast = -g * k**4 / 2 - np.sqrt((g * k**4 / 2) ** 2 - square + 0j)
    free = sum(
        np.exp(a * result.t) / (a * (a - b)) for a, b in ((fast, square / fast), (square / fast, fast))
    )
    assert_meets(result, "p0.uy", (4 / k * np.sin(k / 2) * (1 / square + free.real)).sum(axis=0))


@pytest.mark.parametrize("mode", [1, 3])
def test_two_per_cent_at_two_frequencies_decays_at_two_per_cent(mode):
    hz = math.pi / 2 * mode**2
    damping = {"ratio": 0.02, "hz": [math.pi / 2, 9 * math.pi / 2]}
    xi = (np.arange(60) + 0.5) / 60
    held = [{"at": f"b:{x}", "fy": math.sin(mode * math.pi * x), "release": True} for x in xi]
    period = 1 / (hz * math.sqrt(1 - 0.02**2))
    uy = transient.response(
        beam([], {0.5: "uy"}, 10 * period, period, preload=held, damping=damping), rtol=1e-6
    )["p0.uy"]
    decrement = math.log(uy[2] / uy[10]) / 8
    assert decrement / math.hypot(2 * math.pi, decrement) == pytest.approx(0.02, rel=1e-4)


@pytest.mark.parametrize("value", ["sin(7 * t)", lambda t: math.sin(7 * t)])
def test_a_formula_history_counts_its_sampling_error(value):
    history = {"type": "formula", "value": value, "duration": 3 * math.pi / 7}
    result = transient.response(beam([{"at": "b:0.3", "fy": 1, "history": history}], {0.4: "uy"}, 3.0))
    sine = {"type": "sine", "period": 2 * math.pi / 7}
    loads = [(0.3, 1, sine), (0.3, 1, sine | {"delay": 3 * math.pi / 7})]
    assert_meets(result, "p0.uy", modal_series(loads, 0.4, result.t)[0])


def test_ground_acceleration_on_an_oscillator():
    result = transient.response(
        oscillator(
            [{"ground": "y", "scale": 2.0, "history": STEP}],
            "uy ay",
            duration=10.0,
            law={"model": "kelvin", "g": 0.1},
        )
    )
    root = -0.15 + 1j * math.sqrt(3 - 0.15**2)
    swing = np.exp(root * result.t) / (1j * root.imag * root)
    assert_meets(result, "p0.uy", -2 * (1 / 3 + swing.real))
    assert_meets(result, "p0.ay", 2 * (1 - (root**2 * swing).real))


def shaken(factor, k=1.0):
    rng, case = np.random.default_rng(1), data("parabolic-step")
    record = {"type": "table", "times": 0.02 * np.arange(501), "values": rng.standard_normal(501)}
    case["load"] = [{"ground": "x", "scale": k, "history": record}]
    case["material"] |= {"E": E * factor / k**2, "density": 7.85e-3 / k**4}
    case["member"][0] |= {"axis": {"shape": "parabola", "span": 200 * k, "rise": 50 * k}}
    case["member"][0]["section"] |= {"width": k, "depth": f"{k} / cos(phi)"}
    case["probe"] = [
        {"name": name, "at": f"arch:{at}", "quantities": ["ax", "N"]} for name, at in (("a", 0.3), ("b", 0))
    ]
    case["response"] = {"duration": 10, "dt": 0.02, "rtol": 1e-3}
    return transient.response(transient.Case.from_dict(case)), record["values"]


def test_a_very_stiff_arch_follows_the_ground():
    result, record = shaken(1e12)
    assert result.converged
    assert miss(result["a.ax"][1:], record[1:]) < 1e-3


def test_an_earthquake_in_other_units_and_at_a_support():
    (metres, record), (millimetres, _) = shaken(1.0), shaken(1.0, 1e3)
    assert miss(metres["b.ax"][1:], record[1:]) < 1e-9
    assert_meets(millimetres, "a.ax", 1e3 * metres["a.ax"], 1e-3)
    assert_meets(millimetres, "a.N", metres["a.N"], 1e-3)


def test_an_envelope_is_its_stations_probes():
    case = data("tied-arch")
    case["probe"] = [{"name": "rib", "on": "rib", "stations": 9, "quantities": ["M"]}]
    whole = transient.response(transient.Case.from_dict(case))
    envelope, size = whole.envelope["rib.M"], np.abs(whole.stations["rib.M"]).max()
    for k in (0, 3, 8):
        times = sorted({0.0, envelope["t_min"][k], envelope["t_max"][k]})
        probe = {"name": "p", "at": f"rib:{k / 8}", "quantities": ["M", "N"]}
        point = transient.response(
            transient.Case.from_dict(case | {"probe": [probe], "response": {"times": times}})
        )
        for side in ("min", "max"):
            at = times.index(envelope[f"t_{side}"][k])
            assert envelope[side][k] == pytest.approx(point["p.M"][at], abs=2e-4 * size)
            assert envelope[f"N_at_{side}"][k] == pytest.approx(
                point["p.N"][at], abs=2e-4 * np.abs(point["p.N"]).max()
            )
    assert whole.peaks["rib.M"]["max"] == envelope["max"].max()


def test_replacing_a_record_and_its_delay_together_reads_the_new_file(tmp_path):
    for name, peak in (("old", 1), ("new", 2)):
        (tmp_path / name).write_text(f"0 0\n1 {peak}\n2 0\n")
    case = oscillator([{"ground": "y", "history": {"type": "record", "file": str(tmp_path / "old")}}])
    changed = case.replace({"load.0.history.delay": 0.5, "load.0.history.file": str(tmp_path / "new")})
    assert changed.layout.loads[0].history(1.5) == 2
