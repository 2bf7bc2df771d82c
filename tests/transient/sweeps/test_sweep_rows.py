"""What the rows hold, for each analysis, and what is refused."""

import csv
import itertools
import math
import re

import numpy as np
import pytest

import transient
from tests.support.sweep_cases import FORCE, INERTIA, LENGTH, MASS, E, beam, deflection
from transient import CaseError, CaseWarning, ToleranceWarning, sweep
from transient.analyses.sweeps.grid import Grid
from transient.analyses.sweeps.ranges import parse_vary

MOVING = {"load.p": {"name": "p", "along": ["beam"], "speed": 30, "fy": FORCE}}


def first_omega(length):
    return (math.pi / length) ** 2 * math.sqrt(E * INERTIA / MASS)


def test_rows_follow_the_product_with_the_last_key_fastest():
    vary = {"load.p.fy": np.array([-1.0, -3.0]), LENGTH: range(10, 40, 10)}
    result = sweep(beam(), vary, analysis="static")
    pairs = list(itertools.product([-1, -3], [10, 20, 30]))
    assert [tuple(row["values"].values()) for row in result.rows] == pairs
    for row, (force, length) in zip(result.rows, pairs, strict=True):
        assert row["channels"]["mid.uy"] == pytest.approx(deflection(length, force), rel=1e-7)
        assert row["peaks"]["mid.uy"]["min"] == row["channels"]["mid.uy"]
    assert result.converged


def test_cases_are_solved_by_structure_and_then_by_speed():
    grid = Grid({"load.p.train": ["a", "b", "c"], "load.p.speed": [1, 2], "material.E": [7, 8]})
    order = [tuple(grid.values(index).values())[::-1] for index in grid.by_shared_work()]
    assert order == list(itertools.product([7, 8], [1, 2], "abc"))


def test_moving_force_matches_the_modal_series():
    speeds, length = [20.0, 55.0, 110.0], 20.0
    case = beam(MOVING | {"damping.mass": None, "response": {"after": 0.3, "dt": 0.01}})
    rows = sweep(case, {"load.p.speed": speeds}).rows
    n = np.arange(1, 60, 2)[:, None]
    omega = n**2 * first_omega(length)
    for row, speed in zip(rows, speeds, strict=True):
        t, drive = np.linspace(0, length / speed + 0.3, 8001), n * math.pi * speed / length
        # The force's leaving is the same half wave again, as n is odd.
        both = sum(
            np.sin(drive * u) - drive / omega * np.sin(omega * u) for u in (t, (t - length / speed).clip(0))
        )
        uy = (2 * FORCE / (MASS * length) * np.sin(n * math.pi / 2) * both / (omega**2 - drive**2)).sum(
            axis=0
        )
        assert row["peaks"]["mid.uy"]["min"] == pytest.approx(uy.min(), rel=2e-4)
        assert row["peaks"]["mid.uy"]["t_min"] == pytest.approx(t[uy.argmin()], abs=2e-3)


def test_shared_work_changes_no_row():
    train = {"name": "p", "along": ["beam"], "speed": 30, "train": "HSLM-A1", "scale": 1000}
    case = beam(
        {"load.p": train, "damping": {"ratio": 0.02, "hz": [5, 30]}, "response": {"after": 0.5, "dt": 0.01}}
    )
    vary = {"load.p.train": ["HSLM-A1", "HSLM-A7"], LENGTH: [15, 20], "load.p.speed": [45, 50, 90]}
    for row in sweep(case, vary, rtol=1e-3).rows:
        alone = transient.response(case.replace(row["values"]), rtol=1e-3)
        assert row["peaks"]["mid.uy"] == pytest.approx(alone.peaks["mid.uy"], rel=1e-9)


def test_modes_and_buckling():
    case = beam({"preload.0": {"at": "beam:end", "fx": -1.0}})
    for row in sweep(beam(), {LENGTH: [20, 30]}, analysis="modes", count=2).rows:
        assert row["hz"] == pytest.approx(np.array([1, 4]) * first_omega(row["values"][LENGTH]) / 2 / math.pi)
    for row in sweep(case, {LENGTH: [20, 30]}, analysis="buckling", count=1).rows:
        assert row["factors"] == pytest.approx([math.pi**2 * E * INERTIA / row["values"][LENGTH] ** 2])


def test_frequency_response_peaks_at_resonance():
    hz = first_omega(20) / (2 * math.pi)
    probe = {"name": "all", "on": "beam", "stations": 5, "quantities": ["uy"]}
    result = sweep(
        beam({"probe.1": probe}), {"damping.mass": [0.1, 0.2]}, analysis="frf", hz=[0, hz, 1.2 * hz]
    )
    for row in result.rows:
        resonant = 2 * abs(FORCE) / (MASS * 20 * first_omega(20) * row["values"]["damping.mass"])
        point, along = row["peaks"]["mid.uy"], row["peaks"]["all.uy"]
        assert (point["min"], point["max"]) == pytest.approx((-deflection(20), resonant), rel=1e-5)
        assert (along["max"], along["xi_max"], along["hz_max"]) == pytest.approx(
            (resonant, 0.5, hz), rel=1e-5
        )


def test_a_frequency_sweep_shows_the_peak_between_its_frequencies():
    hz = first_omega(20) / (2 * math.pi)
    result = sweep(beam({}), {"damping.mass": [0.1, 0.2]}, analysis="frf", hz=[0, 1.2 * hz])
    for row in result.rows:
        resonant = 2 * abs(FORCE) / (MASS * 20 * first_omega(20) * row["values"]["damping.mass"])
        found = row["peaks"]["mid.uy"]
        assert (found["peak"], found["hz_peak"]) == pytest.approx((resonant, hz), rel=1e-3)
        assert found["hz_max"] == 1.2 * hz and found["max"] < resonant / 10
        assert f"{found['peak']:.6g}" in str(result)


def test_slow_random_load_is_static():
    case = beam({"load.p.history": None, "load.p.psd": {"hz": [0, 0.01], "values": [400, 400]}})
    for row in sweep(case, {LENGTH: [10, 20]}, analysis="random").rows:
        assert row["rms"]["mid.uy"] == pytest.approx(-2 * deflection(row["values"][LENGTH]), rel=1e-4)


def test_newmark_and_compare_agree_with_laplace():
    vary = {"load.p.fy": [-1, -2]}
    laplace, newmark = (sweep(beam(), vary, rtol=1e-3, method=name).rows for name in ("laplace", "newmark"))
    assert newmark[1]["peaks"]["mid.uy"]["min"] == pytest.approx(
        laplace[1]["peaks"]["mid.uy"]["min"], rel=2e-3
    )
    assert newmark[1]["peaks"] != laplace[1]["peaks"]
    assert 0 < sweep(beam(), vary, analysis="compare", rtol=1e-3).rows[0]["difference"]["mid.uy"] < 2e-3


def test_a_failing_case_is_a_row_with_its_reason():
    with pytest.warns(ToleranceWarning, match="1 of 3 cases failed"):
        result = sweep(beam(), {LENGTH: [-5, 10, 20]}, analysis="static")
    assert [row["converged"] for row in result.rows] == [False, True, True]
    assert f"{LENGTH} is -5" in result.rows[0]["reason"]
    assert result.rows[0]["failed"] and not result.converged


def test_structure_that_is_valid_only_with_its_loads_changed_too():
    with pytest.warns(ToleranceWarning):
        vary = {LENGTH: [10], "load.p.at": ["beam:x=5", "beam:x=12"]}
        rows = sweep(beam({"load.p.at": "beam:x=15"}), vary, analysis="static").rows
    assert rows[0]["channels"]["mid.uy"] == pytest.approx(deflection(10))
    assert rows[1]["failed"]


def test_warnings_of_the_cases_come_as_one():
    with pytest.warns(CaseWarning, match="2 of 3 cases have warnings.*before the last axle") as caught:
        rows = sweep(beam(MOVING), {"load.p.speed": [10, 15, 40]}).rows
    assert len(caught) == 1
    assert ["warnings" in row for row in rows] == [True, True, False]


def test_csv_holds_the_rows_and_keeps_text_as_text(tmp_path):
    rows = sweep(beam(), {"title": ['=1+1;"x"'], "load.p.fy": [-1, -2]}, out=tmp_path).rows
    with open(tmp_path / "sweep.csv", newline="") as file:
        table = list(csv.DictReader(file))
    assert [line["title"] for line in table] == ['\'=1+1;"x"'] * 2
    assert [line["load.p.fy"] for line in table] == ["-1", "-2"]
    assert [float(line["mid.uy.min"]) for line in table] == [row["peaks"]["mid.uy"]["min"] for row in rows]


@pytest.mark.parametrize(
    ("vary", "settings", "words"),
    [
        ({"load.p.fyy": range(10_000)}, {}, 'Did you mean "fy"'),
        ({"member.bean.axis.length": range(1, 10_000)}, {}, 'Did you mean "beam"'),
        ({LENGTH: [-1, -2]}, {}, "is -1"),
        ({}, {}, "needs a dict"),
        ({LENGTH: []}, {}, "has no values"),
        ({LENGTH: 5}, {}, "must be a list"),
        ({"title": "abc"}, {}, "must be a list"),
        ({LENGTH: itertools.count(1)}, {}, "the limit"),
        ({LENGTH: range(1, 2000), "load.p.fy": range(2000)}, {}, "limit is 1,000,000"),
        ({LENGTH: [5]}, {"analysis": "mode"}, "must be one of"),
        ({LENGTH: [5]}, {"analysis": "frf"}, "needs hz"),
        ({LENGTH: [5]}, {"analysis": "frf", "hz": [-1]}, "none negative"),
        ({LENGTH: [5]}, {"count": 3}, "modes or buckling"),
        ({LENGTH: [5]}, {"rtol": 2}, "rtol is 2"),
        ({"response.rtol": [1e-3]}, {"rtol": 1e-2}, "override"),
        ({LENGTH: [5]}, {"workers": 0}, "workers is 0"),
        ({LENGTH: [5]}, {"executor": 4}, "executor is 4"),
        ({LENGTH: [5, 6]}, {"analysis": "buckling"}, "preload is missing"),
    ],
)
def test_refusals(vary, settings, words, tmp_path):
    with pytest.raises(CaseError, match=re.escape(words)):
        sweep(beam(), vary, out=tmp_path, **settings)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("k=1, -2.5,3e2", [1, -2.5, 300.0]),
        ("k=true,False", [True, False]),
        ("k=HSLM-A1,nan", ["HSLM-A1", "nan"]),
        ("k=10:30:3", [10, 20, 30]),
        ("k=0:1:11", [k / 10 for k in range(11)]),
        ("k=2:-1:3", [2.0, 0.5, -1.0]),
        ("k=5:5:1", [5]),
        ("k=arch:0.25,arch:x=5", ["arch:0.25", "arch:x=5"]),
        ("k=max(1, xi),'a,b',\"7\"", ["max(1, xi)", "a,b", "7"]),
        ('k=[0, 0.5],{ type = "step" }', [[0, 0.5], {"type": "step"}]),
        (r"k.file=001,C:\a\b.at2", ["001", r"C:\a\b.at2"]),
    ],
)
def test_values_of_the_command(text, values):
    [found] = parse_vary([text]).values()
    assert [(value, type(value)) for value in found] == [(value, type(value)) for value in values]


@pytest.mark.parametrize(
    "texts",
    ["k", "k=", "=1", "k=1,,2", "k=1:2", "k=1:2:0.5", "k=1:2:0", "k=1:2:1", "k=1:2:3,4", "k=1e999", "k=[1,"]
    + ["k=1 k=2", "k=0:1:99999999999999999999999", "a=0:1:1000000 b=0:1:1000000"],
)
def test_bad_values_of_the_command(texts):
    with pytest.raises(CaseError):
        parse_vary(texts.split())
