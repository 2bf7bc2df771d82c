"""Rows on disk: resuming from them, and refusing to."""

import functools
import json
import os
import shutil
import signal
import sys

import numpy as np
import pytest

from tests.support.commands import STORED
from tests.support.sweep_cases import (
    BEAM,
    LENGTH,
    assert_same_rows,
    beam,
    deflection,
    lines_in,
    start_python,
    wait_until,
)
from transient import CaseError, Ramp, Rectangle, sweep
from transient.analyses.sweeps import fingerprints
from transient.analyses.sweeps.fingerprints import digest
from transient.analyses.sweeps.journal import Journal
from transient.cli import main

VARY = {"load.p.fy": [-1, -2, -3, -4]}
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and file locks")


@pytest.mark.parametrize(
    "tail", [lambda line: line[:40], lambda line: line[:-1], lambda _: b"\0\0\xff\n[]\n"]
)
def test_only_the_missing_rows_are_solved(tail, tmp_path):
    whole, path = sweep(beam(), VARY, out=tmp_path), tmp_path / "sweep.jsonl"
    header, first, second, third, _ = path.read_bytes().splitlines(keepends=True)
    marked = first.replace(b'"reason": ""', b'"reason": "kept"')
    path.write_bytes(header + marked + second + tail(third))
    for count in (2, 4):
        again = sweep(beam(), VARY, out=tmp_path)
        assert again.rows == [whole.rows[0] | {"reason": "kept"}, *whole.rows[1:]]
        assert f"{count} of 4 rows were resumed" in again.notes[0]


@pytest.mark.parametrize(
    ("changes", "vary", "settings", "words"),
    [
        ({LENGTH: 21}, VARY, {}, "the case"),
        ({}, {"load.p.fy": [-1, -2, -3, -5]}, {}, "values"),
        ({}, {"load.p.fx": VARY["load.p.fy"]}, {}, "keys"),
        ({}, VARY, {"rtol": 1e-3}, "settings"),
        ({}, VARY, {"analysis": "static"}, "analysis"),
    ],
)
def test_another_sweep_is_refused_until_restarted(changes, vary, settings, words, tmp_path):
    sweep(beam(), VARY, out=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(CaseError, match=f"What has changed: [a-z ]*{words}.*--restart"):
        sweep(beam(changes), vary, out=tmp_path, **settings)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    rows = sweep(beam(changes), vary, out=tmp_path, restart=True, **settings).rows
    assert rows == sweep(beam(changes), vary, **settings).rows
    assert lines_in(tmp_path / "sweep.jsonl") == 5


@pytest.mark.parametrize("changed", ["a.txt", "b.txt"])
def test_a_changed_record_is_refused(changed, tmp_path):
    def run():
        case = beam({"load.p.history": {"type": "record", "file": "a.txt"}}, tmp_path)
        return sweep(case, {"load.p.history.file": ["b.txt"]}, out=tmp_path / "out")

    for name in ("a.txt", "b.txt"):
        (tmp_path / name).write_text("0 0\n0.1 1\n0.2 0\n")
    assert run().rows == run().rows
    (tmp_path / changed).write_text("0 0\n0.1 2\n0.2 0\n")
    with pytest.raises(CaseError, match="a file"):
        run()


def stored_sweep(name, folder):
    """Return the case and the values of a sweep in `fixtures/format-1/sweeps`. Each row is the same beam."""
    (folder / "a.txt").write_text("0 0\n0.1 1\n0.2 0\n")
    case = beam({"load.p.history": {"type": "record", "file": "a.txt"}}, folder)
    values = {
        "files": {"load.p.history.file": ["a.txt"]},
        "objects": {
            "load.p.history": [Ramp(0.1), case.loads[0].history],
            "member.beam.section": [Rectangle(0.75, 2)],
        },
        "function": {"member.beam.section.area": [lambda xi: 2 + np.sin(xi)]},
    }
    return case, {LENGTH: [10, 20.0], **values[name]}


@pytest.mark.parametrize("name", ["files", "objects", "function"])
def test_a_folder_of_the_first_release_resumes(name, tmp_path, monkeypatch):
    if name == "function" and sys.version_info[:2] != (3, 11):
        pytest.skip("the stored digest is that of Python 3.11's bytecode")
    monkeypatch.setattr(fingerprints, "VERSION", "0.1.0")
    shutil.copy(STORED / "sweeps" / f"{name}.jsonl", tmp_path / "sweep.jsonl")
    result = sweep(*stored_sweep(name, tmp_path), analysis="static", rtol=1e-6, out=tmp_path)
    assert result.notes[0].startswith(f"1 of {len(result.rows)} rows were resumed")
    for row in result.rows:
        assert row["channels"]["mid.uy"] == pytest.approx(deflection(row["values"][LENGTH]))


def test_a_function_is_known_by_its_code_and_what_it_refers_to():
    class Taper:
        def __init__(self, k):
            self.k = k

        def __call__(self, xi):
            return 1 + self.k * xi

    makers = [
        Taper,
        lambda k: Taper(k).__call__,
        lambda k: lambda xi: 1 + k * np.sin(xi),
        lambda k: lambda xi, k=k: 1 + k * xi,
        lambda k: functools.partial(np.interp, xp=[0, 1], fp=np.array([1, k])),
        lambda k: np.vectorize(lambda xi: 1 + k * xi),
        lambda k: np.polynomial.Polynomial([1, k]),
        lambda k: eval("lambda xi: 1 + k * xi", {"k": k}),
        lambda k: eval(f"lambda xi: 1 + {k} * xi"),
    ]
    for make in makers:
        one, same, other = (digest(beam({"member.beam.section.area": make(k)})) for k in (2, 2, 3))
        assert one == same != other


@posix
def test_a_folder_serves_one_sweep_at_a_time(tmp_path):
    held = Journal(tmp_path)
    with pytest.raises(CaseError, match="still running"):
        sweep(beam(), VARY, out=tmp_path)
    held.close()


@posix
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_stopped_command_leaves_no_workers_and_resumes(stop, tmp_path, monkeypatch, capsys):
    psutil = pytest.importorskip("psutil")
    (tmp_path / "beam.toml").write_text(BEAM)
    count, journal = 150, tmp_path / "out" / "sweep.jsonl"
    command = ["sweep", "beam.toml", "--vary", f"load.p.fy=1:{count}:{count}", "--out", "out", "--json"]
    process = start_python("-m", "transient", *command, "--workers", "2", folder=tmp_path)
    wait_until(lambda: lines_in(journal) > 2 or process.poll() is not None)
    children = psutil.Process(process.pid).children()
    workers = [child for child in children if "resource_tracker" not in " ".join(child.cmdline())]
    process.send_signal(getattr(signal, stop))
    errors = process.communicate(timeout=60)[1]  # returns only when the workers have closed the pipe too
    assert len(workers) == 2 and "Traceback" not in errors
    assert process.returncode == (130 if stop == "SIGINT" else -signal.SIGKILL)
    done = lines_in(journal) - 1
    assert 2 <= done < count

    monkeypatch.chdir(tmp_path)
    assert main([*command, "--workers", "1"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert f"{done} of {count} rows were resumed" in result["notes"][0]
    assert lines_in(journal) == lines_in(tmp_path / "out" / "sweep.csv") == count + 1
    assert_same_rows(result["rows"][:1], sweep(beam(), {"load.p.fy": [1]}).rows)
    peaks = [row["peaks"]["mid.uy"]["max"] for row in result["rows"]]
    assert peaks == pytest.approx(peaks[0] * np.arange(1, count + 1), rel=2e-4)
    assert (tmp_path / "out" / "sweep.png").stat().st_size


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        (["--vary", f"{LENGTH}=10,-1"], 3, "1 of 2 cases failed"),
        (["--vary", "load.p.fyy=1,2"], 2, 'Did you mean "fy"'),
        (["--vary", "load.p.fy=1:2:2000000"], 2, "limit"),
        (["--vary", "load.p.fy=1,2", "--limit", "3"], 0, ""),
        (["--vary", "load.p.fy=1,2", "--analysis", "frf", "--hz", "1:2:3"], 0, ""),
    ],
)
def test_exit_status(flags, status, words, tmp_path, capsys):
    (tmp_path / "beam.toml").write_text(BEAM)
    assert main(["sweep", str(tmp_path / "beam.toml"), *flags]) == status
    assert words in capsys.readouterr().err
