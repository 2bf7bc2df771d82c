"""The local worker processes: what they import, and what they leave when they or their parent are killed."""

import os
import signal
from multiprocessing.connection import Connection

import pytest

from tests.support.sweep_cases import start_python
from transient.analyses.sweeps.processes import Processes, WorkerDied

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")

POOL = """
import os, signal, time
from transient.analyses.sweeps.processes import Processes
with Processes(2) as pool:
    print(pool.submit(abs, -3).result(), flush=True)
"""


def test_no_process_imports_a_module_of_the_working_folder(tmp_path):
    for name in ("random", "signal", "pickle"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('not ours')")
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere/study.py").write_text(POOL)
    assert start_python("elsewhere/study.py", folder=tmp_path).communicate(timeout=300) == ("3\n", "")


def test_a_killed_parent_leaves_no_worker_and_no_complaint(tmp_path):
    script = POOL + "    pool.submit(time.sleep, 600)\n    os.kill(os.getpid(), signal.SIGKILL)"
    # The pipes close only when every process that inherited them has ended.
    assert start_python("-c", script, folder=tmp_path).communicate(timeout=300) == ("3\n", "")


def test_a_worker_that_is_killed_while_it_answers_is_replaced():
    def answer_in_part():
        def send(self, data):
            os.write(self.fileno(), data[:1000])
            if len(data) > 1000:
                signal.raise_signal(signal.SIGKILL)

        Connection._send = send
        return bytes(1_000_000)

    with Processes(1) as pool:
        with pytest.raises(WorkerDied, match="signal 9"):
            pool.submit(answer_in_part).result(timeout=20)
        assert len(pool.submit(bytes, 1_000_000).result()) == 1_000_000


def test_an_exception_comes_back():
    with Processes(1) as pool, pytest.raises(ZeroDivisionError):
        pool.submit(divmod, 1, 0).result()
