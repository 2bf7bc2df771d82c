"""Standard output and standard error, whatever their encoding, and whether or not anyone is reading."""

import contextlib
import errno
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from typing import TextIO

from transient.errors import CaseWarning, ToleranceWarning
from transient.text import visible


def say(text: str) -> None:
    """Print lines for people."""
    _write(sys.stdout, (f"{visible(line)}\n" for line in text.split("\n")))


def say_json(value: object) -> None:
    """Print one strict JSON object."""
    from transient.export.plain import json_pieces

    _write(sys.stdout, json_pieces(value))
    say("")


def complain(text: str) -> None:
    """Print each line on standard error, after the command's name."""
    with contextlib.suppress(OSError):
        _write(sys.stderr, (f"transient: {visible(line)}\n" for line in text.strip().split("\n")))


def flush() -> None:
    """Send what others have printed, while a failure can still be handled."""
    with contextlib.suppress(OSError):
        _write(sys.stderr, ())
    _write(sys.stdout, ())


def _write(stream: TextIO | None, pieces: Iterable[str]) -> None:
    """A reader that has left, as `head` does, is no reason to stop: the files are still to be written."""
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        for piece in pieces:
            stream.write(piece.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError as error:
        with contextlib.suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())  # or Python would try again as it exits
        if not isinstance(error, BrokenPipeError) and error.errno != errno.EINVAL:  # as Windows puts it
            raise


@contextlib.contextmanager
def clean_warnings() -> Iterator[None]:
    """Show each distinct warning once, as one line without a place in the source."""
    seen: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        line = " ".join(str(message).split())
        if line not in seen:
            seen.add(line)
            complain(f"warning: {line}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", CaseWarning)
        warnings.simplefilter("always", ToleranceWarning)
        warnings.showwarning = show
        yield
