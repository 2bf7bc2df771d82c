"""Share long jobs between the cores, in pieces short enough for Ctrl-C to be heard."""

import os
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_worker = threading.local()


def thread_count() -> int:
    """Return the threads to use: TRANSIENT_THREADS, NUMBA_NUM_THREADS or OMP_NUM_THREADS, else every core."""
    for name in ("TRANSIENT_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        value = os.environ.get(name, "")
        if value.isdecimal() and int(value) > 0:
            return int(value)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def each(function: Callable[[Item], Result], items: Sequence[Item], long: bool = True) -> list[Result]:
    """Map `function` over `items` in order, on threads if the job is `long`. The caller fixes the items, so
    the threads never change a result.
    """
    threads = (
        1
        if len(items) < 2 or not long or getattr(_worker, "busy", False)
        else min(thread_count(), len(items))
    )
    if threads == 1:
        return [function(item) for item in items]
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads, initializer=setattr, initargs=(_worker, "busy", True))
    try:
        return list(pool.map(function, items))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
