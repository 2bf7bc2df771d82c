"""What --out writes, and what it leaves when it cannot."""

import csv
import errno
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import transient
from tests.support.commands import CANTILEVER, PRELOAD, RANDOM
from transient.files import atomic, csv_cell
from transient.results.base import Result


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def rows(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_run_writes_tables_to_full_precision_a_figure_and_the_result(command):
    found = command.json("run --out deep/er")
    assert sorted(found["files"]) == sorted(map(str, Path("deep/er").iterdir()))
    table = np.loadtxt("deep/er/response.csv", delimiter=",", skiprows=1)
    assert table.T.tolist() == [found["t"], found["channels"]["tip.uy"]]
    assert rows("deep/er/response-stations.csv")[0] == ["t", "beam.M@0", "beam.M@0.5", "beam.M@1"]
    assert float(rows("deep/er/response-peaks.csv")[1][1]) == found["peaks"]["tip.uy"]["min"]
    assert Path("deep/er/histories.png").read_bytes().startswith(b"\x89PNG")
    assert transient.load_result("deep/er/response.result").peaks == found["peaks"]


@pytest.mark.parametrize(
    ("line", "text", "name", "heading"),
    [
        ("static", CANTILEVER, "static-reactions", "Rm"),
        ("modes --count 2", CANTILEVER, "modes", "effective_mass_y_sum"),
        ("buckling", CANTILEVER + PRELOAD, "buckling-shapes", "rotation"),
        ("frf --hz 1,2", CANTILEVER, "frf", "tip.uy.phase_deg"),
        ("random", RANDOM, "random-rms", "rms"),
        ("compare --rtol 1e-2", CANTILEVER, "compare", "tip.uy.newmark"),
        ("check", CANTILEVER, "check", "value"),
    ],
    ids=lambda value: value.split()[0] if len(value) < 30 else "",
)
def test_each_command_writes_its_tables(command, line, text, name, heading):
    assert command(f"{line} --out out --no-figures", text) == 0
    table = rows(f"out/{name}.csv")
    assert heading in table[0] and len(table) > 1 and {len(row) for row in table} == {len(table[0])}
    assert transient.load_result(f"out/{line.split()[0]}.result").converged


@pytest.mark.parametrize(
    ("name", "heading"),
    [("=1+1", "'=1+1.uy"), ("../x", "../x.uy"), ('a,"b";=1', 'a,"b";=1.uy'), ("é", "é.uy")],
)
def test_a_name_stays_text(command, name, heading):
    assert command("run --out a/out --no-figures", CANTILEVER.replace('"tip"', f"'{name}'")) == 0
    assert (
        rows("a/out/response.csv")[0] == ["t", heading] and rows("a/out/response-peaks.csv")[1][0] == heading
    )
    assert os.listdir("a") == ["out"] and all(name.startswith("response") for name in os.listdir("a/out"))


def test_what_a_spreadsheet_would_run_is_quoted():
    assert [csv_cell(text) for text in ("+1", "-a", "@b", " =1", "\tx", "a=1")] == [
        "'+1", "'-a", "'@b", "' =1", "\"'\tx\"", "a=1",
    ]  # fmt: skip


@pytest.mark.parametrize("out", ["case.toml", "case.toml/below", "new/" + "x" * 300])
def test_an_unusable_folder_is_refused_before_the_work(command, monkeypatch, out):
    monkeypatch.setattr(transient, "response", lambda *_, **__: pytest.fail("the work started"))
    assert command(f"run --out {out}") == 2
    assert "--out is" in command.err and os.listdir() == ["case.toml"]


@pytest.mark.parametrize(
    ("failure", "status"), [(OSError(errno.ENOSPC, "No space left"), 2), (KeyboardInterrupt, 130)]
)
def test_a_failure_at_the_last_file_leaves_all_earlier_results(command, monkeypatch, failure, status):
    assert command("run --out out --no-figures") == 0
    before, calls = contents("out"), []

    def fsync(descriptor):
        calls.append(descriptor)
        if len(calls) == len(before):
            raise failure

    monkeypatch.setattr(os, "fsync", fsync)
    assert command("run --out out --no-figures", CANTILEVER.replace("fy = -10", "fy = 5")) == status
    assert contents("out") == before
    assert status == 130 or f"{Path('out/response.result')}: No space left" in command.err


def test_atomic_replaces_a_file_only_when_it_is_complete(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("old")
    with pytest.raises(ZeroDivisionError), atomic(path) as file:
        file.write("new")
        file.flush()
        assert path.read_text() == "old"
        raise ZeroDivisionError
    assert contents(tmp_path) == {"a.txt": b"old"}
    with atomic(path) as file:
        file.write("é\n")
    assert contents(tmp_path) == {"a.txt": "é\n".encode()}


def test_views_of_the_whole_structure(command):
    found = command.json("run --out out --no-figures --diagrams --diagrams-at 0.5,2 --animate --paraview")
    views = {"M-envelope.png", "M-at-0.5s.png", "M-at-2s.png", "animation.gif", "response.pvd"}
    assert views < set(os.listdir("out"))
    assert found["channels"]["tip.uy"][-1] == approx(-0.01, 1e-3)


def test_a_missing_extra_is_named_before_the_work(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "meshio", None)
    assert command("modes --out out --paraview") == 2
    assert 'pip install ".[paraview]"' in command.err and command.out == ""


@pytest.mark.parametrize(
    ("flags", "path"), [("", "case.html"), ("--out a", "a/report.html"), ("--out b.html", "b.html")]
)
@pytest.mark.parametrize("converged", [True, False])
def test_where_the_report_goes(command, monkeypatch, flags, path, converged):
    from transient import report

    def made(sources, rtol):
        result = Result(case=sources["case.toml"], converged=converged)
        return SimpleNamespace(results=[result], write=lambda to: calls.append((to, rtol)))

    calls = []
    monkeypatch.setattr(report, "Report", made)
    assert command(f"report --rtol 0.01 {flags}") == (0 if converged else 3)
    assert calls == [(Path(path), 0.01)]
