"""The data files that a case names. Their contents go into the case, which needs no disk afterwards."""

import os
import unicodedata
from collections.abc import Callable
from typing import TypeVar

from loads.errors import LoadError
from solvers.arrays import Floats
from transient.schema.kinds import Numbers
from transient.schema.problems import Problems, Refusal, printable, show

T = TypeVar("T")


def read_file(reader: Callable[[str], T], name: str, folder: str | None, key: str = "file") -> T:
    """Return what `reader` makes of a file, whose path may have backslashes and is relative to `folder`."""
    plain = name.replace("\\", "/")
    spellings = (name, plain, unicodedata.normalize("NFC", plain), unicodedata.normalize("NFD", plain))
    paths = [os.path.join(folder or "", os.path.expanduser(spelling)) for spelling in spellings]
    path = next((path for path in paths if os.path.isfile(path)), None)
    if path is None:
        why = f"there is no file {printable(os.path.abspath(paths[1]), 300)}"
        raise Refusal(f"is {show(name)}, but {why}. A path is relative to the case file.", key)
    try:
        return reader(path)
    except LoadError as error:
        refusal = refusal_of(error)
        raise Refusal(refusal.message, key if refusal.key in ("", "file") else refusal.key) from None


def refusal_of(error: LoadError) -> Refusal:
    """Return a refusal that says what `loads` found wrong."""
    text, key = str(error), error.key or ""
    if key and text.startswith(f"{key} "):
        return Refusal(text[len(key) + 1 :], key)
    return Refusal(f"{'is missing' if f'Add {key}' in text else 'cannot be used'}: {text}", key)


def two_columns(
    name: str, folder: str | None, meaning: str, labelled: bool = False
) -> tuple[Floats, Floats, list[str]]:
    """Return both columns of a table, and their headings in lower case. `meaning` names them in messages.

    A `labelled` table may have more, which name its rows.
    """
    from loads.tables import labels, read_columns

    columns = read_file(labels.read_points if labelled else read_columns, name, folder)
    count = columns.values.shape[1]
    if count != 2:
        raise Refusal(f"is {show(name)}, with {count} column(s), but must have two: {meaning}.", "file")
    return columns.values[:, 0], columns.values[:, 1], [n.casefold() for n in columns.names or ()]


def checked_column(kind: Numbers, column: Floats, name: str, word: str) -> tuple[float, ...]:
    """Return a column of the file `name`, or refuse the file. `word` is what each number is."""
    try:
        return kind.read(column, "", Problems())
    except Refusal as refusal:
        where = f"the {word} in row {int(refusal.key) + 1}" if refusal.key else f"the column of {word}"
        raise Refusal(f"is {show(name)}, where {where} {refusal.message}", "file") from None
