"""Worker processes on this machine. loky starts them, so they never import the main script.

Each has its own pipes, whose closing tells either side that the other has died. loky's own pools share queues
instead: those hang on half a message, and their semaphores outlive a killed parent.
"""

import contextlib
import os
import pickle
import queue
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from multiprocessing import Pipe, resource_tracker
from multiprocessing.connection import Connection
from typing import TypeVar

import cloudpickle
from loky.backend import get_context

T = TypeVar("T")

_THREAD_COUNTS = (
    "TRANSIENT_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)  # fmt: skip
_STARTING = threading.Lock()  # over the change to the environment


class WorkerDied(Exception):
    """A worker process ended in the middle of a call."""


class Processes(ThreadPoolExecutor):
    """`count` processes of one thread each. One that dies is replaced, and its call raises WorkerDied."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._workers, self._closed = [_Worker() for _ in range(count)], False
        self._idle = deque(range(count))  # never empty when asked: there are as many threads as workers
        self._changing = threading.Lock()

    def submit(self, fn: Callable[..., T], /, *args: object, **kwargs: object) -> Future[T]:
        """Queue a call for the next free process."""
        return super().submit(self._call, partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the processes at once, even in the middle of a call."""
        super().shutdown(wait=False, cancel_futures=True)
        with self._changing:
            self._closed = True
        for worker in self._workers:
            worker.kill()
        super().shutdown()
        for worker in self._workers:
            worker.reap()

    def _call(self, call: Callable[[], T]) -> T:
        message, k = cloudpickle.dumps(call), self._idle.popleft()
        worker = self._workers[k]
        try:
            worker.requests.send_bytes(message)
            answer = worker.answers.recv_bytes()
        except (OSError, EOFError):
            status = worker.reap()
            with self._changing:
                if not self._closed:
                    self._workers[k] = _Worker()
            raise WorkerDied(f"signal {-status}" if status < 0 else f"exit status {status}") from None
        finally:
            self._idle.append(k)
        value, error = pickle.loads(answer)
        if error is not None:
            raise error
        return value


class _Worker:
    """A process, and this side's ends of its pipes."""

    def __init__(self) -> None:
        (requests, self.requests), (self.answers, answers) = Pipe(duplex=False), Pipe(duplex=False)
        environment = dict.fromkeys(_THREAD_COUNTS, "1")
        self._process = get_context("loky").Process(target=_serve, args=(requests, answers), env=environment)
        with requests, answers, _safe_path(), ThreadPoolExecutor(1, initializer=_block_interrupts) as deaf:
            deaf.submit(self._process.start).result()

    def kill(self) -> None:
        """End the process, if it still runs."""
        if self._process.is_alive():
            with contextlib.suppress(OSError):
                os.kill(self._process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))

    def reap(self) -> int:
        """Close the pipes, which ends the process, and return its exit status."""
        self.requests.close()
        self.answers.close()
        self._process.join()
        return self._process.exitcode or 0


@contextlib.contextmanager
def _safe_path() -> Iterator[None]:
    """No file in the working folder may pass for a module. loky's trackers take no environment but ours."""
    with _STARTING:
        before = os.environ.get("PYTHONSAFEPATH")
        os.environ["PYTHONSAFEPATH"] = "1"
        try:
            yield
        finally:
            del os.environ["PYTHONSAFEPATH"]
            os.environ.update({} if before is None else {"PYTHONSAFEPATH": before})


def _block_interrupts() -> None:
    """Keep Ctrl-C from the processes that this thread starts, even while they import."""
    if sys.platform != "win32":
        resource_tracker.ensure_running()  # starting it would lift the block
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


def _serve(requests: Connection, answers: Connection) -> None:
    """Be a worker, which leaves Ctrl-C, standard output and progress bars to its parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    vars(sys.stderr)["isatty"] = lambda: False
    messages: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with contextlib.suppress(EOFError, OSError):
            while True:
                messages.put(requests.recv_bytes())
        os._exit(0)  # the parent has gone

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            answer = cloudpickle.dumps((pickle.loads(messages.get())(), None))
        except Exception as error:
            answer = cloudpickle.dumps((None, error))
        with contextlib.suppress(OSError):  # the listener will find that the parent has gone
            answers.send_bytes(answer)
