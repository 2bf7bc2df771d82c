"""Worker processes on this machine.

They are fresh interpreters that talk over pipes. Unlike `multiprocessing`'s, they never import the main
script, one may die without breaking the others, and all end when their parent does, however it ends.
"""

import contextlib
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import IO, Any

_START = "import sys; sys.path[:] = sys.argv[1:]; import transient.analyses.sweeps.processes as p; p.serve()"
_THREAD_COUNTS = (
    "TRANSIENT_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)  # fmt: skip


class WorkerDied(Exception):
    """A worker process ended in the middle of a call."""


def core_count() -> int:
    """Return the cores that this process may use, within its container's quota if it has one."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with contextlib.suppress(OSError, ValueError), open("/sys/fs/cgroup/cpu.max") as file:
        quota, period = map(int, file.read().split())
        return max(1, min(cores, math.ceil(quota / period)))
    return cores


class Processes(Executor):
    """`count` processes of one thread each. One that dies is replaced, and its call raises WorkerDied."""

    def __init__(self, count: int) -> None:
        self._calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._lock, self._closed = threading.Lock(), False
        self._processes = [_start() for _ in range(count)]
        self._threads = [threading.Thread(target=self._tend, args=(k,), daemon=True) for k in range(count)]
        for thread in self._threads:
            thread.start()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """Queue a call for the next free process."""
        future: Future[Any] = Future()
        self._calls.put((future, pickle.dumps((fn, args, kwargs))))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the processes at once, even in the middle of a call."""
        with self._lock:
            self._closed = True
            for process in self._processes:
                process.kill()
                self._calls.put(None)
        for thread in self._threads:
            thread.join()

    def _tend(self, k: int) -> None:
        while (call := self._calls.get()) is not None:
            future, message = call
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(self._exchange(k, message))
                except Exception as error:
                    future.set_exception(error)
        _reap(self._processes[k])

    def _exchange(self, k: int, message: bytes) -> Any:
        with self._lock:
            if self._processes[k].returncode is not None and not self._closed:
                self._processes[k] = _start()
            process = self._processes[k]
        try:
            _send(process.stdin, message)
            returned, value = pickle.loads(_receive(process.stdout))
        except (OSError, EOFError, ValueError):
            status = _reap(process)
            raise WorkerDied(f"signal {-status}" if status < 0 else f"exit status {status}") from None
        if not returned:
            raise value
        return value


def _start() -> Any:
    return subprocess.Popen(
        [sys.executable, "-c", _START, *(os.path.abspath(path) for path in sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | dict.fromkeys(_THREAD_COUNTS, "1"),
        start_new_session=True,  # Ctrl-C is for the parent alone
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _reap(process: Any) -> int:
    for pipe in (process.stdin, process.stdout):
        with contextlib.suppress(OSError):
            pipe.close()
    return process.wait()


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8) + message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    size = int.from_bytes(pipe.read(8))
    message = pipe.read(size)
    if not message or len(message) < size:
        raise EOFError
    return message


class _NoTerminal:
    """Standard error as a worker sees it, so that only the parent draws progress bars."""

    def isatty(self) -> bool:
        return False

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.__stderr__, name)


def serve() -> None:
    """Be a worker: make the calls that arrive on standard input, until it closes."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what the user's functions print must not pass for a reply
    sys.stderr = _NoTerminal()
    messages: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with contextlib.suppress(EOFError, OSError):
            while True:
                messages.put(_receive(requests))
        os._exit(0)  # the parent has gone

    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, args, kwargs = pickle.loads(messages.get())
        try:
            reply = True, function(*args, **kwargs)
        except Exception as error:
            reply = False, error
        try:
            _send(replies, pickle.dumps(reply))
        except OSError:
            os._exit(0)
