"""A Dask cluster, or any other executor, as the workers of a sweep."""

import contextlib
import logging
import math
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from types import ModuleType
from typing import Any

from transient.analyses.sweeps.job import described
from transient.errors import CaseError
from transient.schema.problems import printable, show

CONNECT_SECONDS = 5
RECOUNT_SECONDS = 2.0


@contextlib.contextmanager
def connected(distributed: ModuleType, address: str) -> Iterator[Any]:
    """Yield a client of the Dask scheduler at an address, given Dask's module `distributed`."""
    if not address.strip():
        raise CaseError("--scheduler is empty. Give the address that `dask scheduler` prints.")
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)  # the rows say what was lost, and why
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # a wrong address fails in many ways
        raise CaseError(
            f"No Dask scheduler answers at {printable(address, 200)} ({described(error)}). "
            "Start one with `dask scheduler`, and give the address that it prints."
        ) from None
    try:
        yield client
    finally:
        with contextlib.suppress(Exception):
            client.close(timeout=0.5)


def core_count() -> int:
    """Return the cores that this process may use, within its container's quota if it has one."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with contextlib.suppress(OSError, ValueError), open("/sys/fs/cgroup/cpu.max") as file:
        quota, period = map(int, file.read().split())
        return max(1, min(cores, math.ceil(quota / period)))
    return cores


def check_executor(executor: object) -> None:
    """Refuse what is no executor."""
    if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
        need = "a concurrent.futures executor or a Dask client, such as ProcessPoolExecutor(4)"
        raise CaseError(f"executor is {show(executor)}, but must be {need}.")


def adapted(executor: Any, workers: int | None) -> tuple[Executor, Callable[[], int], bool]:
    """Return an executor with standard futures, a function that counts its workers, and if it may grow."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    client = getattr(executor, "_client", None)
    if hasattr(client, "nthreads"):
        return executor, _Threads(client, workers), True
    told = workers or getattr(executor, "_max_workers", None) or getattr(executor, "num_workers", None)
    count = told if isinstance(told, int) else core_count()
    return executor, lambda: count, False


class _Threads:
    """The threads of a Dask cluster, which workers may join and leave; 0 once the scheduler has gone."""

    def __init__(self, client: Any, fixed: int | None) -> None:
        self._client, self._count, self._due = client, fixed or 1, math.inf if fixed else 0.0

    def __call__(self) -> int:
        if self._client.status in ("closing", "closed"):
            return 0
        if time.monotonic() > self._due and self._client.status == "running":
            with contextlib.suppress(Exception):  # the status will soon say so
                self._count = max(1, sum(self._client.nthreads().values()))
            self._due = time.monotonic() + RECOUNT_SECONDS
        return self._count
