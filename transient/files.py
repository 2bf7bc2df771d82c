"""Write files whole or not at all, and keep users' text harmless in them."""

import contextlib
import json
import os
from collections.abc import Iterable, Iterator
from numbers import Real
from typing import IO, Any

_FORMULA_SIGNS = ("=", "+", "-", "@")


@contextlib.contextmanager
def atomic(path: str | os.PathLike[str], mode: str = "w") -> Iterator[IO[Any]]:
    """Yield an open temporary file that replaces `path` on success, and vanishes on failure.

    `mode` is "w" (UTF-8, line ends as written) or "wb". Missing folders are made, and a link is followed.
    """
    target = os.path.realpath(path)
    folder, name = os.path.split(target)
    temporary = os.path.join(folder, f".{name[:40]}.{os.urandom(4).hex()}.part")
    text: dict[str, Any] = {} if "b" in mode else {"encoding": "utf-8", "errors": "replace", "newline": ""}
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe must not be replaced
            with open(path, mode, **text) as file:
                yield file
            return
        os.makedirs(folder, exist_ok=True)
        with open(temporary, mode.replace("w", "x"), **text) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    except BaseException as error:
        with contextlib.suppress(OSError):
            os.unlink(temporary)
        if isinstance(error, OSError) and error.errno and error.filename in (None, temporary):
            raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
        raise


def require_free(paths: Iterable[str | os.PathLike[str]]) -> None:
    """Raise PermissionError for a file that cannot be replaced: on Windows, one that is open elsewhere."""
    for path in filter(os.path.isfile, paths):
        os.replace(path, path)  # changes nothing, but needs the same right


def why_not_written(error: OSError) -> str:
    """Return an error's cause as a sentence, with the usual fix if the file was denied."""
    hint = " If it is open in another program, such as Excel, close it there."
    return f"{error.strerror or error}.{hint * isinstance(error, PermissionError)}"


def csv_cell(value: object) -> str:
    """Return a cell. Text stays text in a spreadsheet: an apostrophe goes before what it would run."""
    if value is None or isinstance(value, (float, Real)):
        return "" if value is None else str(value)
    if isinstance(value, list | tuple | dict):
        value = json.dumps(value, default=str, skipkeys=True, ensure_ascii=False)
    text = str(value)
    if text.lstrip().startswith(_FORMULA_SIGNS) or text.startswith(("\t", "\r", "\n")):
        text = f"'{text}"
    # Where the decimal mark is a comma, a spreadsheet starts a new cell at each semicolon outside quotes.
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in ',;"\t\r\n') else text
