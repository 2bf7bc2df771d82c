"""Setting a dotted key in a case's tables, opening only the tables on its path."""

import unicodedata
from collections.abc import Mapping
from typing import Any

import numpy as np

from transient.model.histories import History, reopened
from transient.schema.keys import Entry
from transient.schema.problems import Refusal, dotted, printable, show, suggest

_REMOVED: Any = object()  # holds an entry's index until all the changes are made
_LISTS = ("member", "support", "joint", "mass", "absorber", "load", "preload", "probe")


def edited(data: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return `data` with each dotted key set. What is not on a key's path stays the same object."""
    for path, value in sorted(changes.items(), key=lambda change: _turn(str(change[0]))):
        if not isinstance(path, str) or "" in path.split("."):
            raise Refusal(f'{show(path)} is not a key. Write a dotted path, such as "member.arch.axis.rise".')
        parts = unicodedata.normalize("NFC", path).split(".")
        if len(parts) > 100:
            raise Refusal(f"{show(path)} is not a key: it has too many parts.")
        if parts[0] in _LISTS and data.get(parts[0]) is None:
            data = {**data, parts[0]: ()}
        data = _set(data, parts, value, "")
    return _swept(data, {path.partition(".")[0] for path, value in changes.items() if value is None})


def _turn(path: str) -> tuple[int, bool]:
    """Order a table before its keys, and its file first: the first key to open it drops what was read."""
    return path.count("."), not path.endswith((".file", "history.dt", "history.column"))


def _swept(data: Any, keys: Any = None) -> Any:
    if isinstance(data, dict):
        return {key: _swept(value) if keys is None or key in keys else value for key, value in data.items()}
    return [_swept(item) for item in data if item is not _REMOVED] if isinstance(data, list) else data


def _set(holder: Any, parts: list[str], value: Any, path: str) -> Any:
    if not parts:
        return value
    if isinstance(holder, list | tuple) or (isinstance(holder, np.ndarray) and holder.ndim):
        items = list(holder)
        index, used = _index(items, parts, path)
        if index == len(items):
            items.append(None)
        item = _set(items[index], parts[used:], value, dotted(path, ".".join(parts[:used])))
        items[index] = _REMOVED if item is None else item
        return items
    if isinstance(holder, Entry):
        table = holder.given()
        if parts == ["file"] and value is not None:
            table = {key: item for key, item in table.items() if key not in holder.FROM_FILE}
    elif isinstance(holder, History):
        table = reopened(holder, parts[0])
    elif holder is None or isinstance(holder, Mapping):
        table = dict(holder or {})
    else:
        what = "was removed" if holder is _REMOVED else f"is {show(holder)}"
        raise Refusal(f"{what}, so it has no key {show(parts[0])}. Set it as a whole.", printable(path))
    if value is None and len(parts) > 1 and table.get(parts[0]) is None and isinstance(holder, Entry):
        table.setdefault(parts[0], None)  # nothing to remove; the key is still checked
    else:
        table[parts[0]] = _set(table.get(parts[0]), parts[1:], value, dotted(path, parts[0]))
    return table


def _index(items: list[Any], parts: list[str], path: str) -> tuple[int, int]:
    """Return the index that the first parts name, and how many they are: a name may hold dots."""
    found = (item.get("name") if isinstance(item, dict) else getattr(item, "name", None) for item in items)
    names = {name: index for index, name in enumerate(found) if isinstance(name, str)}
    for used in range(max(len(parts) - 1, 1), 0, -1) if ".".join(parts) not in names else [len(parts)]:
        if (name := ".".join(parts[:used])) in names:
            return names[name], used
    word = parts[0]
    # The next free index adds a whole entry.
    if word.isascii() and word.isdigit() and len(word) < 9 and int(word) < len(items) + (len(parts) == 1):
        return int(word), 1
    advice = f"{suggest(word, names, 'names')} " if names else ""
    indices = f"Its indices run from 0 to {len(items) - 1}." if items else "It is empty."
    raise Refusal(f"has no entry {show(word)}. {advice}{indices}", printable(path))
