"""Moving loads against Fryba's series and influence lines."""

import math

import numpy as np
import pytest

import transient
from benchmarks import railway
from benchmarks.peers import modal_trains
from tests.support.newmark_beams import beam
from tests.support.references import assert_meets, data, miss, quietly
from transient.analyses.response import shared_response
from transient.laplace.inversion.moving import passages
from transient.laplace.memo import Memo


def fryba(x, t, speed, axles, alpha, omega=0.0, count=300):
    """Return uy under unit forces times exp(i omega t) that cross the unit beam, with mass damping."""
    k = np.pi * np.arange(1, count + 1)[:, None]
    root = -alpha / 2 + 1j * np.sqrt(k**4 - alpha**2 / 4)
    total = 0
    for distance, factor in axles:
        for start, sign in ((distance / speed, 1), ((distance + 1) / speed, -np.cos(k))):
            u = np.maximum(t - start, 0)
            for side in (1, -1):
                poles = (1j * (omega + side * k * speed), root, root.conj())
                q = sum(
                    np.exp(poles[j] * u) / ((poles[j] - poles[j - 1]) * (poles[j] - poles[j - 2]))
                    for j in range(3)
                )
                total = total + factor * sign * side / 1j * np.exp(1j * omega * start) * q
    return (np.sin(k * x) * total).sum(axis=0)


def crossing(speed, axles, probes, duration, **tables):
    load = {"along": ["b"], "speed": speed, "fy": 1.0, "axles": axles} | tables.pop("load", {})
    return beam([load], probes, duration, duration / 200, **tables)


@pytest.mark.parametrize(
    "speed", [0.6 * math.pi / 2, math.pi / 3, 4.0], ids=["resonance", "cancellation", "fast"]
)
def test_a_train_on_a_beam_is_frybas_series(speed):
    axles = [[0.6 * k, 1 + 0.1 * (k % 2)] for k in range(8)]
    result = transient.response(crossing(speed, axles, {0.4: "uy"}, 7 / speed, damping={"mass": 0.2}))
    assert_meets(result, "p0.uy", fryba(0.4, result.t, speed, axles, 0.2).real)


def test_a_walker_is_a_moving_harmonic_force():
    history = {"type": "harmonics", "hz": 1.5, "mean": 1.0, "factors": [0.4, 0.1], "phases": [0, 0]}
    result = transient.response(
        crossing(0.2, [[0.1, 1]], {0.4: "uy"}, 7, damping={"mass": 0.2}, load={"history": history})
    )
    parts = [fryba(0.4, result.t, 0.2, [[0.1, 1]], 0.2, 3 * math.pi * k) for k in range(3)]
    assert_meets(result, "p0.uy", parts[0].real + 0.4 * parts[1].imag + 0.1 * parts[2].imag)


@pytest.mark.parametrize("reverse", [False, True])
def test_at_a_crawl_the_history_is_the_influence_line(reverse):
    speed, x, law = 1e-6, 0.4025, {"model": "kelvin", "g": 0.01}
    case = crossing(
        speed, [[0, 1]], {x: "uy M V", "start": "Ry"}, 1.1 / speed, law=law, load={"reverse": reverse}
    )
    result = transient.response(case)
    z = 1 - speed * result.t if reverse else speed * result.t
    on, near, far = (z > 0) & (z < 1), np.minimum(z, x), 1 - np.maximum(z, x)
    assert_meets(result, "p0.uy", on * near * far * (1 - near**2 - far**2) / 6, 1e-6)
    assert_meets(result, "p0.M", -1 * on * near * far, 1e-6)
    assert_meets(result, "p0.V", on * np.where(z < x, z, z - 1), 1e-6)
    assert_meets(result, "p1.Ry", on * (z - 1), 1e-6)
    assert result.peaks["p0.M"]["min"] == pytest.approx(-x * (1 - x), rel=1e-4)
    assert (result.peaks["p0.V"]["min"], result.peaks["p0.V"]["max"]) == pytest.approx((x - 1, x), rel=1e-4)


@pytest.mark.parametrize("per", [None, "projection"])
def test_a_crawl_over_an_arch_is_a_static_load_at_each_place(per):
    case = data("parabolic-step")
    length = 200 if per else transient.Case.from_dict(case).layout.members[0].length
    case["load"] = [{"along": ["arch"], "speed": length / 1e6, "fy": -1.0} | ({"per": per} if per else {})]
    result = transient.response(transient.Case.from_dict(case | {"response": {"duration": 1e6, "dt": 5e4}}))
    for k in (3, 10, 14):
        load = {"at": f"arch:x={10 * k}" if per else f"arch:{k / 20}", "fy": -1.0}
        for name, value in transient.static(
            transient.Case.from_dict(case | {"load": [load]})
        ).channels.items():
            assert result[name][k] == pytest.approx(value, abs=1e-4 * np.abs(result[name]).max())


def test_splitting_reversing_and_reordering_the_deck_changes_nothing():
    whole = crossing(0.8, [[0, 1], [0.3, 2]], {0.25: "uy M"}, 3, law={"model": "kelvin", "g": 1e-3})
    case = whole.to_dict()
    half = {"axis": {"shape": "line"}, "section": case["member"][0]["section"]}
    case["member"] = [
        half | {"name": "c", "from": [1, 0], "to": "b:end"},
        half | {"name": "b", "from": [0, 0], "to": [0.5, 0]},
    ]
    case["support"][1]["at"], case["load"][0]["along"], case["probe"][0]["at"] = (
        "c:start",
        ["b", "c"],
        "b:0.5",
    )
    first, second = transient.response(whole), transient.response(transient.Case.from_dict(case))
    for name in first.channels:
        assert miss(second[name], first[name]) < 2e-4


def test_forces_under_a_train_agree_with_newmark():
    case = transient.Case.from_dict(data("tied-arch-train")).replace(
        {"probe.quarter.quantities": ["M", "V", "N"]}
    )
    ours, theirs = (
        transient.response(case.replace({"load.0.speed": 46.1}), 2e-4),
        quietly(case.replace({"load.0.speed": 46.1}), rtol=1e-3, method="newmark"),
    )
    for name in ours.channels:
        assert_meets(ours, name, theirs[name], slack=1.5 * theirs.error[name])


def test_sharing_work_between_speeds_changes_no_number():
    case, memo = transient.Case.from_dict(data("tied-arch-train")), Memo()
    memo.speeds = [45, 46, 60]
    for speed in (45, 60, 45):
        varied = case.replace({"load.0.speed": speed})
        assert shared_response(varied, 1e-3, memo).peaks == transient.response(varied, 1e-3).peaks


def shear_beam(x, t, speed, axles, stiffness, g, count=8000):
    """Return M, V and uy of a pinned unit beam with shear and Kelvin damping, under unit forces.

    The forces are the static ones less those of the modes' inertia, whose sum is filtered.
    """
    k = np.pi * np.arange(1, count + 1)[:, None]
    square = 1 / (1 / k**4 + 1 / (stiffness * k**2))
    fast = -g * square / 2 - np.sqrt((g * square / 2) ** 2 - square + 0j)
    q = inertia = M = V = 0
    for distance, factor in axles:
        z = speed * t - distance
        on, near, far = factor * (z > 0) * (z < 1), np.minimum(z, x), 1 - np.maximum(z, x)
        M, V = M - on * near * far, V + on * np.where(z < x, z, z - 1)
        for start, sign in ((distance / speed, 1), ((distance + 1) / speed, -np.cos(k))):
            for side in (1, -1):
                poles, u = (1j * side * k * speed, fast, square / fast), np.maximum(t - start, 0)
                for j, p in enumerate(poles):
                    term = (
                        factor * sign * side / 1j * np.exp(p * u) / ((p - poles[j - 1]) * (p - poles[j - 2]))
                    )
                    q, inertia = q + term, inertia + p**2 * term * (u > 0)
    inertia *= np.exp(-36 * (k / k[-1]) ** 8)
    M, V = M + (inertia * np.sin(k * x) / k**2).sum(axis=0), V + (inertia * np.cos(k * x) / k).sum(axis=0)
    return M.real, V.real, (q * np.sin(k * x)).sum(axis=0).real


@pytest.mark.parametrize("x", [0.0, 0.37])
def test_wavelets_follow_the_shear_beside_each_axle(x):
    """At a tenth of the shear waves' speed, V overshoots its jump within g of each passage."""
    speed, axles, g, stiffness = 1.0, [[0, 1], [0.23, 2]], 5e-3, 100.0
    beside = np.add.outer([x, x + 0.23, 1, 1.23], np.outer([-1, 1], np.geomspace(2e-3, 5e-2, 6))).ravel()
    times = np.unique(np.append(beside[beside > 0], np.linspace(0.0013, 1.5, 20)))
    case = crossing(speed, axles, {x: "M V uy"}, 1, law={"model": "kelvin", "g": g})
    changes = {
        "theory.shear": True,
        "material.nu": None,
        "material.G": stiffness * 6 / 5 / case.members[0].section.area,
    }
    result = transient.response(case.replace(changes | {"response": {"times": times}}), 1e-4)
    assert result.work["terms"] < 5000
    for name, exact in zip(
        ("p0.M", "p0.V", "p0.uy"), shear_beam(x, times, speed, axles, stiffness, g), strict=True
    ):
        if x or name == "p0.V":
            assert_meets(result, name, exact, 2e-5)
            assert result.peaks[name]["max"] >= exact.max() - 1e-4 * abs(exact).max()
            assert result.peaks[name]["min"] <= exact.min() + 1e-4 * abs(exact).max()


def test_a_stroke_beside_filtered_channels_keeps_its_own_error():
    """The filtered channel ends the series early, and the unfiltered displacement must still be right."""
    axles = [[0.6 * k, 1] for k in range(6)]
    probes = [{"name": "u", "at": "b:0.4", "quantities": ["uy"]}]
    probes += [{"name": "a", "at": "b:0.4", "quantities": ["ay"], "cutoff_hz": 3}]
    result = transient.response(crossing(1.3, axles, {}, 4, damping={"mass": 0.2}, probe=probes), 1e-4)
    assert_meets(result, "u.uy", fryba(0.4, result.t, 1.3, axles, 0.2).real)


@pytest.mark.parametrize("name", railway.SCRIPT)
def test_a_real_bridge_agrees_with_the_modal_script(name):
    trains, speeds = ["HSLM-A1", "HSLM-A7"], np.array([55.0, 74.0])
    vary = {"load.train.train": trains, "load.train.speed": speeds}
    rows = transient.sweep(transient.Case.from_dict(data(name)), vary, workers=1).rows
    theirs = modal_trains.sweep(data(name), trains, speeds, **modal_trains.SETTINGS[railway.SCRIPT[name]])
    ours = [max(own["max"], -own["min"]) for row in rows for own in row["peaks"].values()]
    assert ours == pytest.approx(theirs.ravel(), rel=3e-3)


def test_an_axle_s_undamped_wave_fronts_are_given_up_early_and_named():
    probe = {"name": "p", "at": "deck:0.3", "quantities": ["ay"]}
    case = transient.Case.from_dict(data("railway-bridge") | {"damping": {}, "probe": [probe]})
    result = quietly(case)
    assert not result.converged
    assert "An axle sends out wave fronts" in result.reason
    assert result.work["terms"] <= 4096


def test_wavelets_serve_the_loosest_tolerance_too(monkeypatch):
    monkeypatch.setattr(passages, "ROUGHER", 1e9)
    case = transient.Case.from_dict(railway.forces(data("railway-bridge")))
    loose, tight = (transient.response(case, rtol) for rtol in (0.5, 0.01))
    assert loose.converged
    assert loose.peaks["deck.M"]["max"] == pytest.approx(tight.peaks["deck.M"]["max"], rel=0.5)


def test_two_axles_that_meet_cancel_the_rotation_at_midspan():
    loads = [{"along": ["b"], "speed": 1.1, "fy": 1.0, "reverse": back} for back in (False, True)]
    result = transient.response(beam(loads, {0.5: "uy rotation"}, 2, damping={"mass": 0.2}))
    assert result.converged
    assert not result["p0.rotation"].any()
    assert_meets(result, "p0.uy", 2 * fryba(0.5, result.t, 1.1, [[0, 1]], 0.2).real)
