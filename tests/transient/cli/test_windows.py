"""Windows, imitated: open files are held, pipes fail in their own way, and locks cover bytes."""

import errno
import io
import os
import sys
import types
from pathlib import Path

import pytest

import transient
from tests.support.commands import CANTILEVER, python
from transient.analyses.sweeps import locks
from transient.analyses.sweeps.journal import Journal

OTHER = CANTILEVER.replace("fy = -10", "fy = 5")
SWEEP = "sweep --vary material.density=1,2 --analysis static --workers 1 --out out"


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


@pytest.fixture
def held(monkeypatch):
    """Files in this set cannot be renamed, replaced or deleted, as when Excel has them open."""
    paths = set()

    def guard(name, count):
        real = getattr(os, name)

        def guarded(*given, **options):
            if any(Path(path).absolute() == Path(own).absolute() for path in given[:count] for own in paths):
                raise PermissionError(errno.EACCES, "Access is denied", os.fspath(given[0]))
            return real(*given, **options)

        monkeypatch.setattr(os, name, guarded)

    for name, count in {"replace": 2, "rename": 2, "unlink": 1, "remove": 1}.items():
        guard(name, count)
    return paths


@pytest.mark.parametrize("name", ["response-envelopes.csv", "response.csv", "response.result"])
@pytest.mark.parametrize("opened_late", [False, True])
def test_an_open_file_leaves_the_old_set_whole_and_the_new_one_beside_it(
    command, held, monkeypatch, name, opened_late
):
    assert command("run --out new --no-figures", OTHER) == command("run --out out --no-figures") == 0
    before = contents("out")
    held.add(f"out/{name}")
    if opened_late:
        monkeypatch.setattr("transient.cli.folders.require_free", lambda paths: None)
    assert command("run --out out --no-figures", OTHER) == 2
    [kept] = filter(Path.is_dir, Path("out").iterdir())
    assert contents("out") == before and contents(kept).keys() == before.keys()
    assert contents(kept)["response.csv"] == contents("new")["response.csv"] != before["response.csv"]
    assert all(words in command.err for words in (f"{Path('out', name)} cannot", "close it", str(kept)))


def test_ctrl_c_between_two_moves_puts_the_old_set_back(command, monkeypatch):
    assert command("run --out out --no-figures") == 0
    before, real = contents("out"), os.replace

    def replace(source, target):
        real(source, target)
        if Path(target) == Path("out/response.csv") and Path(source).parent.suffix == ".part":
            raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", replace)
    assert command("run --out out --no-figures", OTHER) == 130
    assert contents("out") == before and len(os.listdir("out")) == len(before)


@pytest.mark.parametrize("name", ["sweep.csv", "sweep.png"])
def test_a_restart_that_cannot_replace_a_file_discards_nothing(command, held, name):
    assert command(SWEEP) == 0
    before = contents("out")
    held.add(f"out/{name}")
    assert command(f"{SWEEP} --restart", OTHER) == 2
    assert contents("out") == before and "close it" in command.err
    held.clear()
    transient.sweep(transient.parse_case(OTHER), {"material.density": [3]}, out="out", restart=True)
    assert sorted(os.listdir("out")) == ["sweep.csv", "sweep.jsonl", "sweep.result"]  # no old figure


def test_rows_survive_a_table_that_was_opened_during_the_sweep(command, held):
    case = transient.parse_case(CANTILEVER)
    vary = {"member.beam.section.area": [1, lambda xi: held.add("out/sweep.csv") or 2]}
    with pytest.raises(transient.CaseError, match="close it there. No row is lost"):
        transient.sweep(case, vary, analysis="static", out="out", workers=1)
    held.clear()
    assert "2 of 2 rows were resumed" in transient.sweep(case, vary, analysis="static", out="out").notes[0]


@pytest.mark.parametrize(("code", "status"), [(errno.EINVAL, 0), (errno.ENOSPC, 2)])
def test_the_files_are_written_whatever_becomes_of_standard_output(command, monkeypatch, code, status):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(code, os.strerror(code))

    monkeypatch.setattr(sys, "stdout", Closed())
    monkeypatch.setattr(sys, "stderr", Closed())
    assert command("run --out out --no-figures") == status
    assert transient.load_result("out/response.result").converged


def test_the_journal_is_locked_by_a_byte_that_no_reader_needs(tmp_path, monkeypatch):
    owners = {}

    def locking(descriptor, mode, count):
        region = os.fstat(descriptor).st_ino, os.lseek(descriptor, 0, os.SEEK_CUR), count
        if owners.get(region) != (descriptor if mode == 0 else None):
            raise PermissionError(errno.EACCES, "Permission denied")
        owners[region] = None if mode == 0 else descriptor

    monkeypatch.setitem(sys.modules, "msvcrt", types.SimpleNamespace(locking=locking, LK_UNLCK=0, LK_NBLCK=2))
    monkeypatch.setattr(locks, "sys", types.SimpleNamespace(platform="win32"))
    case, vary = transient.parse_case(CANTILEVER), {"material.density": [1, 2]}
    running = Journal(tmp_path)
    with pytest.raises(transient.CaseError, match="in use by a sweep"):
        transient.sweep(case, vary, analysis="static", out=tmp_path)
    running.close()
    transient.sweep(case, vary, analysis="static", out=tmp_path)
    assert "2 of 2 rows were resumed" in transient.sweep(case, vary, analysis="static", out=tmp_path).notes[0]
    assert not any(owners.values()) and all(start > 1e9 for _, start, _ in owners)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_stops_deaf_work_without_set_blocking(tmp_path):
    code = """
import hashlib, os, signal, sys, threading
del os.set_blocking
from transient.cli import main
from transient.cli.commands import example
signal.signal(signal.SIGINT, signal.default_int_handler)
def run(args):
    signal.alarm(60)
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    hashlib.pbkdf2_hmac('sha256', b'a', b'b', 2**31 - 1)
example.run = run
sys.exit(main())
"""
    assert python("-c", code, "example", cwd=tmp_path).returncode == 130
