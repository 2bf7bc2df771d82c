"""Sweeps on other threads, processes and Dask clusters give the rows of a serial one."""

import json
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import current_process, get_context

import numpy as np
import pytest

from tests.support.commands import environment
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
from transient import ToleranceWarning, response, sweep
from transient.analyses.sweeps import cluster, dispatch
from transient.analyses.sweeps.processes import Processes, WorkerDied
from transient.cli import main

VARY = {"load.p.fy": [-1, -2], LENGTH: [10, 15, 20]}
AREA = "member.beam.section.area"


class Elsewhere(Executor):
    """Runs each call from its pickle, at once, while the files of `folder` are out of reach."""

    def __init__(self, folder):
        self.folder = folder

    def submit(self, function, *args):
        future, message = Future(), pickle.dumps((function, args))
        hidden = self.folder.rename(self.folder.with_name("hidden"))
        function, args = pickle.loads(message)
        future.set_result(function(*args))
        hidden.rename(self.folder)
        return future


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(1, get_context("spawn"))])
def test_standard_executors_with_a_lambda(pool):
    case = beam({AREA: lambda xi: 2 + np.sin(3 * xi)})
    serial = sweep(case, VARY, workers=1).rows
    with pool(3) as executor:
        assert_same_rows(sweep(case, VARY, executor).rows, serial)


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "beam.toml").write_text(BEAM)
    (tmp_path / "script.py").write_text(f"""
import json, transient
def inertia(xi):
    print("noise")
    return 0.25 + 0 * xi
case = transient.read_case("beam.toml").replace({{"member.beam.section.inertia": lambda xi: 2 * inertia(xi)}})
print(json.dumps(transient.sweep(case, {{"{LENGTH}": [10, 20, 30]}}, analysis="static", workers=2).rows))
""")
    output, errors = start_python("script.py", folder=tmp_path).communicate(timeout=300)
    assert "noise" in errors and "Traceback" not in errors  # the workers' prints
    found = [row["channels"]["mid.uy"] for row in json.loads(output.splitlines()[-1])]
    assert found == pytest.approx([deflection(length) for length in (10, 20, 30)])


def test_a_case_that_kills_its_worker_is_a_row_and_is_tried_again_on_resuming(tmp_path):
    parent = os.getpid()
    vary = {AREA: [1, lambda xi: 2 if os.getpid() == parent else os._exit(7), 3, 4]}
    with pytest.warns(ToleranceWarning, match="1 of 4 cases failed"):
        rows = sweep(beam(), vary, analysis="static", workers=2, out=tmp_path).rows
    assert [row["converged"] for row in rows] == [True, False, True, True]
    assert "exit status 7" in rows[1]["reason"]
    rows = sweep(beam(), vary, analysis="static", workers=1, out=tmp_path).rows
    assert [row["channels"]["mid.uy"] for row in rows] == pytest.approx([deflection(20)] * 4)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_workers_are_deaf_to_ctrl_c_from_their_start():
    with Processes(1) as pool:
        assert signal.SIGINT in pool.submit(signal.pthread_sigmask, signal.SIG_BLOCK, []).result()
        with pytest.raises(WorkerDied, match="signal 9"):
            pool.submit(signal.raise_signal, signal.SIGKILL).result()
        assert signal.SIGINT in pool.submit(signal.pthread_sigmask, signal.SIG_BLOCK, []).result()
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, [])


def test_a_process_that_may_have_no_children_does_the_work_itself(monkeypatch):
    monkeypatch.setattr(current_process(), "daemon", True)
    rows = sweep(beam(), {LENGTH: [10, 20]}, analysis="static", workers=2).rows
    assert [row["channels"]["mid.uy"] for row in rows] == pytest.approx([deflection(10), deflection(20)])


def test_a_function_that_cannot_travel():
    lock = threading.Lock()
    case = beam({AREA: lambda xi: 2 + lock.locked()})
    result = sweep(case, {LENGTH: [10, 20]}, analysis="static", workers=2)
    assert result.rows[0]["channels"]["mid.uy"] == pytest.approx(deflection(10))
    assert "cannot be sent" in result.notes[0]


def test_an_executor_that_is_shut_down_gives_failed_rows():
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    with pytest.warns(ToleranceWarning, match="6 of 6 cases failed.*shutdown"):
        sweep(beam(), VARY, executor)


RECORD = {"type": "record", "file": "a.txt"}


@pytest.mark.parametrize(
    ("load", "vary"),
    [
        ({}, {"load.p.history.delay": [0.0, 0.2], "load.p.history.file": ["a.txt", "b.txt"]}),
        ({}, {"load.p.history": [RECORD, RECORD | {"file": "b.txt"}], "load.p.fy": [-1, -2]}),
        ({"load.p.history": RECORD | {"file": "c.txt", "dt": 0.1}}, {"load.p.history.dt": [0.05, 0.2]}),
        ({"load.p.history": "step"}, {"load.p.history.file": ["a.txt"], "load.p.history.type": ["record"]}),
        (
            {"load.p": {"name": "p", "along": ["beam"], "speed": 40, "fy": -1}},
            {"load.p.axles": ["a.txt", "b.txt"]},
        ),
    ],
)
def test_files_travel_with_the_cases(load, vary, tmp_path):
    folder = tmp_path / "data"
    folder.mkdir()
    for name, text in {"a": "0 0\n0.1 1\n0.2 0\n", "b": "0 0\n0.2 3\n0.5 0\n", "c": "0\n1\n0\n"}.items():
        (folder / f"{name}.txt").write_text(text)
    case = beam({"load.p.history": RECORD}, folder).replace(load)
    rows = sweep(case, vary, Elsewhere(folder)).rows
    for row in rows:
        alone = response(
            case.replace(dict(sorted(row["values"].items(), key=lambda item: "file" not in item[0])))
        )
        assert row["peaks"]["mid.uy"] == pytest.approx(alone.peaks["mid.uy"], rel=1e-8)
    assert len({str(row["peaks"]) for row in rows}) == len(rows)


def test_a_missing_file_is_a_row(tmp_path):
    (tmp_path / "a.txt").write_text("0 0\n0.1 1\n0.2 0\n")
    with pytest.warns(ToleranceWarning, match="there is no file"):
        result = sweep(
            beam({"load.p.history": RECORD}, tmp_path), {"load.p.history.file": ["no.txt", "a.txt"]}
        )
    assert [row["failed"] for row in result.rows] == [True, False]


def test_work_in_flight_is_bounded():
    class Counting(ThreadPoolExecutor):
        futures, most = [], 0

        def submit(self, *args):
            self.futures.append(super().submit(*args))
            self.most = max(self.most, sum(not future.done() for future in self.futures))
            return self.futures[-1]

    with Counting(2) as executor:
        sweep(beam(), {"load.p.fy": range(1, 100)}, executor, "static")
    assert 1 < executor.most <= 4 < len(executor.futures)


def test_dask_cluster_that_loses_a_worker(tmp_path, capsys):
    distributed, psutil = pytest.importorskip("distributed"), pytest.importorskip("psutil")
    (tmp_path / "beam.toml").write_text(BEAM)
    count, journal, killed = 120, tmp_path / "out" / "sweep.jsonl", []
    serial = sweep(beam(), {LENGTH: range(10, 10 + count)}, workers=1).rows
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as local:
        victim = psutil.Process(next(iter(local.workers.values())).pid)

        def kill():
            wait_until(lambda: lines_in(journal) > 5)
            victim.kill()
            killed.append(lines_in(journal))

        killer = threading.Thread(target=kill, daemon=True)
        killer.start()
        flags = ["--scheduler", local.scheduler_address, "--out", str(journal.parent), "--json"]
        status = main(
            ["sweep", str(tmp_path / "beam.toml"), f"--vary={LENGTH}=10:{9 + count}:{count}", *flags]
        )
        killer.join()
    assert status == 0 and killed[0] < count
    assert_same_rows(json.loads(capsys.readouterr().out)["rows"], serial)


def test_a_dask_client_that_closes_ends_the_sweep(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    options["scheduler_kwargs"] = {"dashboard": False}
    with distributed.LocalCluster(n_workers=0, **options) as local:
        client = distributed.Client(local, set_as_default=False)
        closer = threading.Timer(0.3, client.close)
        closer.start()
        with pytest.warns(ToleranceWarning, match="6 of 6 cases failed"):
            sweep(beam(), VARY, client, out=tmp_path / "out")
        closer.join()
    assert sweep(beam(), VARY, out=tmp_path / "out").converged


def test_scheduler_that_is_missing_or_does_not_answer(tmp_path, capsys, monkeypatch):
    pytest.importorskip("distributed")
    (tmp_path / "beam.toml").write_text(BEAM)
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        command = ["sweep", str(tmp_path / "beam.toml"), "--vary=load.p.fy=1,2", "--scheduler", address]
        assert main(command) == 2
        assert f"No Dask scheduler answers at {address}" in capsys.readouterr().err
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert main(command) == 2
        assert "[dask]" in capsys.readouterr().err


forks = pytest.mark.skipif(sys.platform != "linux", reason="needs fork")


@forks
def test_a_user_s_forked_workers_do_not_keep_the_folder(tmp_path):
    with ProcessPoolExecutor(2, get_context("fork")) as pool:
        sweep(beam(), VARY, pool, "static", tmp_path)
        assert "6 of 6 rows were resumed" in sweep(beam(), VARY, pool, "static", tmp_path).notes[0]


@forks
def test_a_forked_child_does_not_keep_the_folder_of_a_killed_parent(tmp_path):
    script = """
import os, pathlib, sys
from transient.analyses.sweeps.journal import Journal
journal = Journal(pathlib.Path())
if os.fork():
    os._exit(0)
print(flush=True)
sys.stdin.read()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, env=environment(), **pipes) as parent:
        parent.stdout.readline()
        parent.wait()
        assert sweep(beam(), VARY, analysis="static", out=tmp_path, workers=1).converged


def test_a_pool_that_breaks_stops_the_sweep_and_says_how_to_resume(tmp_path):
    parent = os.getpid()
    vary = {AREA: [1, 2, lambda xi: 2 if os.getpid() == parent else os._exit(7), *range(3, 30)]}
    pool = ProcessPoolExecutor(1, get_context("spawn"))
    with pool, pytest.warns(ToleranceWarning, match=r"(?s)stopped, since the executor.*will resume from"):
        rows = sweep(beam(), vary, pool, "static", tmp_path).rows
    assert [row["converged"] for row in rows] == [True] * 2 + [False] * 28
    assert all(row["reason"].startswith("Not solved, since the executor stopped") for row in rows[2:])
    result = sweep(beam(), vary, analysis="static", out=tmp_path, workers=1)
    assert result.converged and "2 of 30 rows were resumed" in result.notes[0]


def test_an_adaptive_dask_cluster_is_shown_enough_work_to_grow(tmp_path):
    """Its scheduler wants a worker for each 5 s in the queue, which is 25 batches or more."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    options |= {"scheduler_kwargs": {"dashboard": False}, "n_workers": 1, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(**options) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        executor, futures, most = client.get_executor(pure=False), [], []

        def submit(*call):
            futures.append(type(executor).submit(executor, *call))
            most.append(sum(not future.done() for future in futures))
            return futures[-1]

        executor.submit = submit
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(dispatch, "LARGEST_BATCH", 1)
            assert sweep(beam(), {"load.p.fy": range(1, 200)}, executor, "static").converged
    assert 50 < max(most) <= dispatch.AHEAD + dispatch.BACKLOG
