"""A lock on an open file, which ends with its process and which no forked child keeps alive."""

import contextlib
import os
import sys
from io import FileIO
from weakref import WeakSet

# Windows locks bytes against readers too, so the one that is locked lies far beyond the usual end.
_FAR_BYTE = 2**31 - 2

_held: WeakSet[FileIO] = WeakSet()


def take(file: FileIO) -> bool:
    """Lock a file, and tell whether it was free. A file system without locks always says so."""
    try:
        _set(file, locked=True)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        return True
    _held.add(file)
    return True


def release(file: FileIO) -> None:
    """Unlock a file now. Closing it would wait for its copies, and on Windows for the system's leisure."""
    if file in _held:
        _held.discard(file)
        with contextlib.suppress(OSError):
            _set(file, locked=False)


def _set(file: FileIO, locked: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        file.seek(_FAR_BYTE)
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK if locked else msvcrt.LK_UNLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB if locked else fcntl.LOCK_UN)


def _close_copies() -> None:
    """The workers of a user's pool outlive a parent that is killed, and would hold its locks."""
    while _held:
        _held.pop().close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_copies)
