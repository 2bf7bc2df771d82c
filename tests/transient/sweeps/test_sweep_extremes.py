"""The extremes of envelopes in a sweep's rows."""

import csv
import re

import pytest
from pytest import approx

import transient
from tests.support.figures import words
from tests.support.sweep_cases import BEAM, FORCE, LENGTH, beam
from transient import examples
from transient.cli import main

ALONG = {"name": "e", "on": "beam", "stations": 3, "quantities": ["M"]}
CAVEAT = "peaks of e.M are those of the stations"


def off_centre():
    """Under its load at 0.3, M = 0.21 P L. The middle station has 0.15 P L."""
    return beam({"load.p.at": "beam:0.3", "probe": [ALONG]})


def test_rows_gain_extremes_only_when_asked_and_the_table_says_which_it_shows(tmp_path):
    plain = transient.sweep(off_centre(), {LENGTH: [10, 20]}, analysis="static")
    assert "extremes" not in plain.rows[0] and CAVEAT in str(plain) and "--extremes" in str(plain)
    assert CAVEAT in words(plain.plot())
    result = transient.sweep(off_centre(), {LENGTH: [10, 20]}, analysis="static", extremes=True, out=tmp_path)
    assert [row["peaks"]["e.M"]["max"] for row in result.rows] == approx([-1.5 * FORCE, -3 * FORCE])
    assert [row["extremes"]["e.M"]["max"] for row in result.rows] == approx([-2.1 * FORCE, -4.2 * FORCE])
    assert "420000" in str(result) and "stations" not in str(result) + words(result.plot())
    cells = list(csv.DictReader((tmp_path / "sweep.csv").read_text("utf-8-sig").splitlines()))[1]
    assert [float(cells[f"e.M.extremes.{key}"]) for key in ("max", "x_max")] == approx([-4.2 * FORCE, 6])


@pytest.mark.parametrize("method", ["laplace", "newmark"])
def test_a_slow_load_leaves_its_static_moment_in_the_rows(method):
    slow = {"load.p.history": {"type": "half-sine", "duration": 40}, "damping.mass": 20}
    case = off_centre().replace(slow | {"response": {"duration": 25, "dt": 1}})
    rows = transient.sweep(case, {LENGTH: [8, 10]}, method=method, extremes=True, workers=1).rows
    assert [row["extremes"]["e.M"]["max"] for row in rows] == approx([-1.68 * FORCE, -2.1 * FORCE], rel=1e-3)
    assert [row["extremes"]["e.M"]["xi_max"] for row in rows] == approx([0.3, 0.3])


@pytest.mark.filterwarnings("ignore:.*cutoff_hz")
def test_under_trains_the_extremes_are_within_their_error_of_dense_stations():
    case = transient.parse_case(examples.text("railway-bridge"))
    vary = {"load.train.speed": [30, 73], "load.train.train": ["HSLM-A1", "HSLM-A7"]}
    plain, result = (transient.sweep(case, vary, workers=1, extremes=asked) for asked in (False, True))
    dense = transient.sweep(case.replace({"probe.deck.stations": 481}), vary, workers=1)
    for row, few, many in zip(result.rows, plain.rows, dense.rows, strict=True):
        found, wanted = row["extremes"]["deck.ay"], many["peaks"]["deck.ay"]
        peak = max(-wanted["min"], wanted["max"])
        assert row["peaks"]["deck.ay"] == approx(few["peaks"]["deck.ay"], rel=2e-4)
        for side in ("min", "max"):
            assert abs(found[side] - wanted[side]) <= min(found["error"] + 1e-3, 1e-2) * peak
    assert re.search(
        r"deck.ay \(.* in the case that governs, .* at most\) have errors above", str(result.notes)
    )
    alone = transient.sweep(case, {key: values[1:] for key, values in vary.items()}, extremes=True)
    assert alone.rows[0]["extremes"]["deck.ay"] == approx(result.rows[3]["extremes"]["deck.ay"], rel=1e-6)


def test_a_limit_asks_for_the_extremes_and_rows_that_lack_them_are_solved_again(tmp_path, capsys):
    text = BEAM.replace('"mid", at = "beam:0.5", quantities = ["uy"]', '"e", on = "beam", quantities = ["M"]')
    (tmp_path / "beam.toml").write_text(text.replace("beam:0.5", "beam:0.31"))

    def run(*flags):
        line = ["sweep", tmp_path / "beam.toml", "--analysis", "static", "--vary", f"{LENGTH}=10,20"]
        assert main([*map(str, line), "--out", str(tmp_path / "out"), *flags]) == 0
        return "".join(capsys.readouterr()), transient.load_result(tmp_path / "out/sweep.result").rows

    assert CAVEAT in run()[0]
    said, rows = run("--limit", "4e5")
    assert rows[1]["extremes"]["e.M"]["max"] == approx(-0.31 * 0.69 * 20 * FORCE)
    assert CAVEAT not in said and "resumed" not in said
    for flags in (["--extremes"], []):
        said, again = run(*flags)
        assert "2 of 2 rows were resumed" in said and again == rows


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"extremes": "yes"}, "True or False"), ({"extremes": True, "analysis": "modes"}, "run or static")],
)
def test_extremes_are_refused_where_they_have_no_meaning(settings, message):
    with pytest.raises(transient.CaseError, match=message):
        transient.sweep(beam(), {LENGTH: [10]}, **settings)
