"""Setting a dotted key in a case's tables, opening only the tables on its path."""

import unicodedata
from collections.abc import Callable, Mapping

import numpy as np

from transient.schema.keys import Data, Entry
from transient.schema.nesting import Entries
from transient.schema.patterns import matches
from transient.schema.problems import Refusal, dotted, printable, show, suggest

_REMOVED = object()  # holds an entry's index until all the changes are made
_MOST_PARTS = 100  # of a dotted key: far more than any has, and far fewer than Python's recursion allows

# Given a value that is no Entry, and the key about to change in it: its table, or None if it has none.
Opener = Callable[[object, str], Data | None]


def edited(entry: Entry, changes: Mapping[str, object], opener: Opener, first: tuple[str, ...]) -> Data:
    """Return an entry's values with each dotted key set. What is not on a key's path stays the same object.

    A table is set before its keys. Among those, the ones that end like `first` come first: they read a file
    again, and only the first key to open a table drops what was read. A name is set after a pattern.
    """
    data = entry._values()

    def turn(path: object) -> tuple[int, bool, int]:
        return str(path).count("."), not str(path).endswith(first), -str(path).count("*")

    for path in sorted(changes, key=turn):
        if not isinstance(path, str) or "" in path.split("."):
            raise Refusal(f'{show(path)} is not a key. Write a dotted path, such as "member.arch.axis.rise".')
        top, *parts = unicodedata.normalize("NFC", path).split(".")
        if len(parts) >= _MOST_PARTS:
            raise Refusal(f"{show(path)} is not a key: it has too many parts.")
        if data.get(top) is None and top in entry.KEYS and isinstance(entry.KEYS[top].kind, Entries):
            data[top] = ()
        data[top] = _set(data.get(top), parts, changes[path], top, opener)
    thinned = {path.partition(".")[0] for path, value in changes.items() if value is None}
    return {key: _swept(value) if key in thinned else value for key, value in data.items()}


def _swept(data: object) -> object:
    if isinstance(data, dict):
        return {key: _swept(value) for key, value in data.items()}
    return [_swept(item) for item in data if item is not _REMOVED] if isinstance(data, list) else data


def _set(holder: object, parts: list[str], value: object, path: str, opener: Opener) -> object:
    if not parts:
        return value
    if isinstance(holder, list | tuple) or (isinstance(holder, np.ndarray) and holder.ndim):
        items = list(holder)
        indices, used = _indices(items, parts, path)
        if indices == [len(items)]:
            items.append(None)
        for index in indices:
            item = _set(items[index], parts[used:], value, dotted(path, ".".join(parts[:used])), opener)
            items[index] = _REMOVED if item is None else item
        return items
    key, *rest = parts
    table: Data | None
    if isinstance(holder, Entry):
        table = holder.given()
        if parts == ["file"] and value is not None:
            table = {name: item for name, item in table.items() if name not in holder.FROM_FILE}
        if value is None and rest and table.get(key) is None:
            return table | {key: None}  # nothing to remove; the key is still checked
    elif holder is None or isinstance(holder, Mapping):
        table = dict(holder or {})
    elif (table := opener(holder, key)) is None:
        what = "was removed" if holder is _REMOVED else f"is {show(holder)}"
        raise Refusal(f"{what}, so it has no key {show(key)}. Set it as a whole.", printable(path))
    table[key] = _set(table.get(key), rest, value, dotted(path, key), opener)
    return table


def _indices(items: list[object], parts: list[str], path: str) -> tuple[list[int], int]:
    """Return the indices that the first parts name, and how many they are: a name may hold dots."""
    found = (item.get("name") if isinstance(item, dict) else getattr(item, "name", None) for item in items)
    names = {name: index for index, name in enumerate(found) if isinstance(name, str)}
    for used in range(max(len(parts) - 1, 1), 0, -1) if ".".join(parts) not in names else [len(parts)]:
        if (name := ".".join(parts[:used])) in names:
            return [names[name]], used
    word = parts[0]
    if word == "*" and (left := [index for index, item in enumerate(items) if item is not _REMOVED]):
        return left, 1  # with or without a name
    for used in range(1, len(parts) + 1):
        pattern = ".".join(parts[:used])
        if "*" in pattern and (fits := [index for name, index in names.items() if matches(pattern, name)]):
            return fits, used
    # The next free index adds a whole entry.
    if word.isascii() and word.isdigit() and len(word) < 9 and int(word) < len(items) + (len(parts) == 1):
        return [int(word)], 1
    advice = f"{suggest(word, names, 'names')} " if names else ""
    indices = f"Its indices run from 0 to {len(items) - 1}." if items else "It is empty."
    raise Refusal(
        f"has no entry {'that matches ' * ('*' in word)}{show(word)}. {advice}{indices}", printable(path)
    )
