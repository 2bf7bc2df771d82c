"""What each command prints, and its exit status."""

import tomllib
from pathlib import Path
from types import SimpleNamespace

import jsonschema
import pytest
from pytest import approx

import transient
from tests.support.commands import CANTILEVER, EULER_LOAD, FIRST_HZ, PRELOAD, RANDOM, strict_json
from transient import examples


def row(text, first):
    return next(line.split() for line in text.splitlines() if line.split()[:1] == [first])


def test_run_as_json(command):
    found = command.json("run --rtol 1e-5")
    assert found["t"] == [k / 4 for k in range(9)]
    assert found["channels"]["tip.uy"][-1] == approx(-0.01, rel=1e-4)
    assert found["converged"] and found["error"]["tip.uy"] <= found["rtol"] == 1e-5
    assert set(found["peaks"]["tip.uy"]) == {"min", "max", "t_min", "t_max"}
    assert found["envelope"]["beam.M"]["xi"] == [0, 0.5, 1]
    assert found["materials"] == [{"members": ["beam"], "model": "kelvin", "E": 1e6, "E_instant": None}]
    assert command.err == ""


def test_run_table_has_the_peak_and_the_envelope_with_its_axial_force(command):
    pulled = CANTILEVER.replace("fy = -10", "fy = -10\nfx = 7")
    peaks = command.json("run", pulled)["peaks"]["tip.uy"]
    assert command("run", pulled) == 0
    assert [float(cell) for cell in row(command.out, "tip.uy")[1:3]] == approx(
        [peaks["min"], peaks["t_min"]], 1e-4
    )
    _, side, value, xi, x, _, _, axial, _, _ = row(command.out, "beam.M")
    assert (side, xi, x) == ("min", "0", "0") and float(value) < -30 and float(axial) == approx(7, rel=1e-2)


@pytest.mark.parametrize(
    ("total", "words"), [("false", "changes from the preloaded"), ("true", "are totals")]
)
def test_tables_say_what_results_are_measured_from(command, total, words):
    for name in ("run", "static"):
        assert command(name, f"{CANTILEVER}total = {total}\n{PRELOAD}") == 0
        assert words in command.out


def test_records_and_both_moduli_are_shown(command):
    Path("shake.txt").write_text("0\n0.5\n-2\n1\n0\n")
    text = CANTILEVER.replace('"ramp", duration = 0.1', '"record", file = "shake.txt", dt = 0.1')
    text = text.replace('"kelvin", g = 0.02', '"zener", E_instant = 3e6, tau = 0.01')
    assert command("run --rtol 1e-2", text) == 0
    assert "shake.txt: 5 samples, step 0.1 s, unit not declared, peak -2 at 0.2 s" in command.out
    assert "Total mass: 3." in command.out and "long-term E 1e+06, instant 3e+06" in command.out
    assert command.json("static --moduli instant", text)["channels"]["tip.uy"] == approx(-0.01 / 3)


def test_a_missed_tolerance_is_written_with_status_3(command):
    assert command("run --inversion paper --terms 16 --json --out out --no-figures") == 3
    assert strict_json(command.out)["converged"] is False and Path("out/response.csv").exists()
    assert command.err.count("\n") == 1 and "not converged" in command.err and "tip.uy" in command.err


def test_newmark_takes_its_settings(command):
    found = command.json("run --method newmark --step 0.002 --elements 2 --beta 0.3 --gamma 0.55 --rtol 0.1")
    assert (found["method"], found["work"]["step"]) == ("newmark", approx(0.002))
    assert found["channels"]["tip.uy"][-1] == approx(-0.01, rel=1e-3)


def test_another_inversion_at_chosen_instants(command):
    found = command.json("run --inversion dehoog --at 1.5,2 --rtol 1e-2")
    assert found["t"] == [1.5, 2] and found["channels"]["tip.uy"] == approx([-0.01, -0.01], rel=1e-2)


def test_an_inversion_that_does_not_apply_says_so_by_instant(command):
    ringing = CANTILEVER.replace("g = 0.02", "g = 1e-5")
    assert command("run --inversion talbot --at 2 --rtol 1e-2 --out out --no-figures", ringing) == 3
    assert "difference from Durbin" in command.out and "does not apply" in command.err
    assert any(line.startswith("tip.uy") and line.endswith(" no") for line in command.out.splitlines())
    assert Path("out/response-differences.csv").read_text().startswith("t,tip.uy,obstacle\n2.0,")


def test_compare(command):
    found = command.json("compare --rtol 1e-3")
    assert found["difference"]["tip.uy"] < 2e-3 and set(found["seconds"]) == {"laplace", "newmark"}


def test_modes(command):
    found = command.json("modes --count 2 --damped")
    assert found["hz"][0] == approx(FIRST_HZ, 1e-6) and len(found["shapes"]) == 2
    assert found["damping_ratio"][0] == approx(0.02 * 3.14159265 * FIRST_HZ, 1e-5)
    assert command("modes --below 10") == 0
    *numbers, mover, energy = row(command.out, "1")
    cells = [float(cell.rstrip("%")) for cell in numbers]
    assert (mover, energy) == ("beam", "100%")
    # A quarter of the mass is modal, and 61.31 % of it is effective.
    assert cells == approx([1, FIRST_HZ, 6.283185 * FIRST_HZ, 1 / FIRST_HZ, 0.75, 0, 0, 1.839, 61.3], 1e-3)
    assert command("modes --below 1") == 0 and "No natural frequency" in command.out


def test_static(command):
    assert command("static") == 0
    assert row(command.out, "beam:start") == ["beam:start", "0", "10", "30"]


def test_buckling(command):
    found = command.json("buckling --count 2", CANTILEVER + PRELOAD)
    assert found["factors"] == approx([EULER_LOAD / 100, 9 * EULER_LOAD / 100], 1e-6)


def test_frf(command):
    found = command.json("frf --hz 0:0.01:3")
    assert found["hz"] == [0, 0.005, 0.01]
    assert found["channels"]["tip.uy"]["real"] == approx([-0.01] * 3, 1e-4)
    assert found["channels"]["tip.uy"]["imag"][2] == approx(0.01 * 0.02 * 0.0628319, 1e-3)


def test_random(command):
    assert command.json("random", RANDOM)["rms"]["tip.uy"] == approx(0.01 * (4 * 0.01) ** 0.5, 1e-4)


def test_check(command):
    found = command.json("check")
    assert found["total_mass"] == approx(3) and found["periods"][0] == approx(1 / FIRST_HZ, 1e-6)
    assert command("check", CANTILEVER.replace("clamped", "pinned")) == 0
    assert "Suspect: The structure is a mechanism" in command.out


def test_a_warning_is_one_line(command):
    early = (
        examples.text("tied-arch-train").partition("[response]")[0] + "[response]\nduration = 0.2\ndt = 0.1"
    )
    assert command("modes --count 1 --json", early) == 0
    assert command.err.startswith("transient: warning: case.toml:") and command.err.count("\n") == 1
    assert len(strict_json(command.out)["warnings"]) == 1


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run --rtol 0", "rtol is 0"),
        ("run --rtol nan", "not a number"),
        ("run --rtoll 1", "does not take --rtoll"),
        ("run --method euler", "laplace"),
        ("run --step 0.01", "step"),
        ("run --animate", "--out"),
        ("run --paraview", "--out"),
        ("run --diagrams-at 9 --out out", "at most 2 s"),
        ("run --diagrams-at 0 --out out", "above 0"),
        ("sweep --vary load.0.fy=1,2 --limit 1e60 --out out", "limit is 1e+60"),
        ("modes --count 2 --below 3", "not allowed"),
        ("modes --count 1.5", "whole number"),
        ("frf", "--hz"),
        ("frf --hz 1:2", "FROM:TO:COUNT"),
        ("frf --hz 1:2:1000000000000", "COUNT must be"),
        ("buckling --json", "preload"),
        ("report --out case.toml/a", "a file stands"),
    ],
)
def test_bad_flags_are_refused(command, line, words):
    assert command(line) == 2
    assert words in command.err and command.out == ""
    assert [path.name for path in Path().iterdir()] == ["case.toml"]


def test_a_bad_case_names_its_file_and_every_key(command):
    assert (
        command("run --out out", CANTILEVER.replace("density", "densty").replace("nu = 0.3", "nu = 30")) == 2
    )
    assert all(words in command.err for words in ("case.toml: material.densty", "case.toml: material.nu"))
    assert not Path("out").exists()
    assert command.bare("run", "absent.toml") == 2 and "no such file" in command.err
    assert command.bare("case.toml") == 2 and "transient run case.toml" in command.err
    assert command.bare() == 2


def test_control_characters_do_not_reach_the_terminal(command):
    assert command("static", CANTILEVER.replace("Stored cantilever", r"a\u001b[2J\r\u009b\u202eb\nc é")) == 0
    assert command.out.splitlines()[0] == r"a\x1b[2J\r\x9b\u202eb\nc é"


def test_version_and_schema(command):
    assert command.bare("--version") == 0 and command.out == f"transient {transient.__version__}\n"
    assert command.bare("schema", "--json") == 0
    jsonschema.validate(tomllib.loads(CANTILEVER), strict_json(command.out))


def test_examples_are_listed_and_printed(command):
    assert command.bare("example", "--json") == 0
    listed = strict_json(command.out)["examples"]
    assert len(set(listed.values())) == len(listed) and {"earthquake", "creep"} < set(listed)
    for name in listed:
        assert command.bare("example", name) == 0 and command.out.isascii()
        assert transient.parse_case(command.out).title
    assert command.bare("example", "parabolic-stp") == 2 and '"parabolic-step"' in command.err
    assert command.bare("example", "../../pyproject") == 2


def test_the_creep_example_ends_at_the_long_term_deflection(command):
    text = examples.text("creep")
    history = command.json("run", text)["channels"]["crown.uy"]
    assert history[-1] == approx(command.json("static", text)["channels"]["crown.uy"], 2e-4)
    assert history[0] / history[-1] == approx(1 - 0.65, 1e-2)


def test_the_earthquake_example_starts_from_its_weight(command):
    text = examples.text("earthquake")
    at_rest = command.json("static", text.replace("scale = 9.81", "scale = 1e-12"))["channels"]
    assert command.json("run", text)["channels"]["springing.Rx"][0] == approx(at_rest["springing.Rx"], 1e-6)


def test_validate_goes_through_its_entry_point(command, monkeypatch):
    from transient.cli.commands import validate

    calls = []
    point = SimpleNamespace(load=lambda: lambda *settings: calls.append(settings) or 1)
    monkeypatch.setattr(validate, "entry_points", lambda **_: [point])
    assert command.bare("validate", "--paper", "--out", "a") == 1 and calls == [(Path("a"), True, False)]
    monkeypatch.setattr(validate, "entry_points", lambda **_: [])
    assert command.bare("validate") == 2 and "pip install ." in command.err
