"""Worker processes on this machine. They are loky's, which never import the main script.

A loky pool breaks as a whole when one worker dies, so each worker has a pool and takes one call at a time.
"""

import contextlib
import os
import re
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from functools import partial
from multiprocessing import Pipe, resource_tracker
from multiprocessing.connection import Connection
from typing import TypeVar

import loky

T = TypeVar("T")

_THREAD_COUNTS = (
    "TRANSIENT_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)  # fmt: skip
_ENVIRONMENT = dict.fromkeys(_THREAD_COUNTS, "1") | {
    "PYTHONSAFEPATH": "1",  # no file in the working folder may pass for a module
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15",  # the shared work of a structure is no leak
}


class WorkerDied(Exception):
    """A worker process ended in the middle of a call."""


class Processes(ThreadPoolExecutor):
    """`count` processes of one thread each. One that dies is replaced, and its call raises WorkerDied."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._lifeline, self._held = Pipe(duplex=False)  # the workers end when it closes, as on a kill
        self._pools = [self._start() for _ in range(count)]
        self._idle = deque(range(count))  # never empty when asked: there are as many threads as pools

    def submit(self, fn: Callable[..., T], /, *args: object, **kwargs: object) -> Future[T]:
        """Queue a call for the next free process."""
        return super().submit(self._call, partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the processes at once, even in the middle of a call."""
        super().shutdown(wait=False, cancel_futures=True)
        for pool in self._pools:
            pool.shutdown(kill_workers=True)
        self._held.close()
        super().shutdown()

    def _start(self) -> loky.ProcessPoolExecutor:
        pool = loky.ProcessPoolExecutor(1, initializer=_serve, initargs=(self._lifeline,), env=_ENVIRONMENT)
        with ThreadPoolExecutor(1, initializer=_block_interrupts) as deaf:
            deaf.submit(pool.submit, int)  # the first call starts the worker
        return pool

    def _call(self, call: Callable[[], T]) -> T:
        k = self._idle.popleft()
        try:
            return self._pools[k].submit(call).result()
        except BrokenExecutor as error:
            self._pools[k] = self._start()
            code = re.search(r"\((-?)(\d+)\)", str(error))  # as in EXIT(7) or SIGKILL(-9)
            cause = f"{'signal' if code[1] else 'exit status'} {code[2]}" if code else error
            raise WorkerDied(cause) from None
        finally:
            self._idle.append(k)


def _block_interrupts() -> None:
    """Keep Ctrl-C from the processes that this thread starts, even while they import."""
    if sys.platform != "win32":
        resource_tracker.ensure_running()  # starting it would lift the block
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


def _serve(lifeline: Connection) -> None:
    """Make a process a worker, which leaves Ctrl-C, standard output and progress bars to its parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    vars(sys.stderr)["isatty"] = lambda: False

    def watch() -> None:
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
