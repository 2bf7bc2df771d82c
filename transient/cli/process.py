"""What only a whole program may do to its process: start fast, end fast, and always stop on Ctrl-C."""

import _thread
import contextlib
import gc
import io
import os
import signal
import socket
import sys
import time
from collections.abc import Iterator

INTERRUPTED = 130
GRACE = 0.6  # seconds in which to unwind after Ctrl-C

# Our matrices are small, and our own threads use the cores. They read OMP_NUM_THREADS, so it is left.
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


@contextlib.contextmanager
def whole_process() -> Iterator[None]:
    """Tune the process for one command."""
    for name in _BLAS_THREADS:
        os.environ.setdefault(name, "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    gc.set_threshold(200_000, 3, 3)  # imports make many objects and little garbage
    with contextlib.suppress(OSError, ValueError):  # no sockets, or not the main thread
        _watch_for_interrupt()
    try:
        yield
    finally:
        gc.freeze()  # spares the exit its searches for cycles


def _watch_for_interrupt() -> None:
    """End the process soon after Ctrl-C, even inside the compiler or a kernel, where Python is deaf."""
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        return
    heard, told = socket.socketpair()  # on Windows, a pipe cannot be kept from blocking
    told.setblocking(False)
    signal.set_wakeup_fd(told.detach(), warn_on_full_buffer=False)

    def watch() -> None:
        while heard.recv(1) not in (bytes([signal.SIGINT]), b""):
            pass
        time.sleep(GRACE)
        os._exit(INTERRUPTED)

    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGINT, lambda *_: os._exit(INTERRUPTED))
        # The exception may surface in a finaliser or a callback, or be wrapped by the code it cuts short.
        sys.unraisablehook = lambda _: None
        sys.excepthook = lambda *_: os._exit(INTERRUPTED)
        raise KeyboardInterrupt

    _thread.start_new_thread(watch, ())
    signal.signal(signal.SIGINT, interrupt)
