"""The kinds of value that hold tables: one table, a choice of tables, and a list of tables."""

from collections.abc import Mapping
from typing import Any, TypeVar

from transient.schema.keys import Entry, Kind, object_schema
from transient.schema.kinds import Choice, as_list
from transient.schema.problems import Problems, Refusal, listing, nearest, printable, show

E = TypeVar("E", bound=Entry)


def build(cls: type[E], data: Mapping[Any, Any], path: str, problems: Problems) -> E:
    """Read a table into a new entry, which is `broken` if it added to `problems`."""
    entry = object.__new__(cls)
    entry._fill(data, path, problems)
    return entry


def entry_path(prefix: str, index: int, name: Any) -> str:
    """Return the path of a list's entry: by its name if it has one, else by its index from 0."""
    if not isinstance(name, str) or not name.strip():
        return f"{prefix}.{index}"
    return f"{prefix}.{name if name.isprintable() and len(name) <= 200 else printable(name)}"


def tagged(value: Any, tag: str, choice: Choice, problems: Problems) -> tuple[str, dict[Any, Any]]:
    """Split a table into the word under `tag` and its other keys. The word alone stands for a table."""
    if isinstance(value, str):
        return choice.read(value, tag, problems), {}
    if type(value) is not dict and not isinstance(value, Mapping):
        raise Refusal(f'is {show(value)}, but must be a table, such as {{ {tag} = "{choice.words[0]}" }}.')
    rest = dict(value)
    word = rest.pop(tag, None)
    if word is None:
        stray = nearest(tag, [name for name in rest if isinstance(name, str)], 0.7)
        stray = stray or next((name for name in ("type", "shape", "model", "kind") if name in rest), None)
        if stray is not None:
            raise Refusal(f'is not a known key. Did you mean "{tag}"?', printable(stray))
        raise Refusal(f"is missing. Give {listing([show(word) for word in choice.words])}.", tag)
    try:
        return choice.read(word, tag, problems), rest
    except Refusal as refusal:
        raise Refusal(refusal.message, tag) from None


def tagged_schema(tag: str, schemas: Mapping[str, dict[str, Any]]) -> dict[str, Any]:
    """Return the JSON Schema of a table whose `tag` chooses among `schemas`."""
    choice = Choice(*schemas).schema()
    branches = [
        {
            "if": {"type": "object", "properties": {tag: Choice(word).schema()}, "required": [tag]},
            "then": then,
        }
        for word, then in schemas.items()
    ]
    return {
        "type": ["object", "string"],
        "pattern": choice["anyOf"][1]["pattern"],
        "properties": {tag: {**choice, "description": f"The {tag}, which decides the other keys."}},
        "required": [tag],
        "allOf": branches,
    }


class Nested(Kind):
    """A table, or the object that stands for it."""

    def __init__(self, cls: type[Entry]) -> None:
        self.cls = cls

    def read(self, value: Any, path: str, problems: Problems) -> Entry:
        if type(value) is self.cls:
            return value
        if type(value) is not dict and not isinstance(value, Mapping):
            keys = listing(list(self.cls.KEYS)[:8], "and")
            raise Refusal(f"is {show(value)}, but must be one table, with keys such as {keys}.")
        return build(self.cls, value, path, problems)

    def write(self, value: Entry) -> dict[str, Any]:
        return value.to_dict()

    def schema(self) -> dict[str, Any]:
        return object_schema(self.cls.KEYS)


class Variant(Kind):
    """A table whose `shape` or `model` chooses its class."""

    def __init__(self, tag: str, *classes: type[Entry]) -> None:
        self.tag = tag
        self.classes = {cls.TAG[1]: cls for cls in classes if cls.TAG}
        self.choice = Choice(*self.classes)

    def read(self, value: Any, path: str, problems: Problems) -> Entry:
        if isinstance(value, Entry):
            if type(value) in self.classes.values():
                return value
            names = listing([cls.__name__ for cls in self.classes.values()])
            raise Refusal(f"is {show(value)}, but must be a {names}.")
        word, rest = tagged(value, self.tag, self.choice, problems)
        return build(self.classes[word], rest, path, problems)

    def write(self, value: Entry) -> dict[str, Any]:
        return value.to_dict()

    def schema(self) -> dict[str, Any]:
        schemas = {word: object_schema(cls.KEYS, cls.TAG) for word, cls in self.classes.items()}
        return tagged_schema(self.tag, schemas)


class Entries(Kind):
    """A list of tables, held as a tuple. No two may have the same name."""

    def __init__(self, cls: type[Entry], most: int) -> None:
        self.item = Nested(cls)
        self.most = most

    def read(self, value: Any, path: str, problems: Problems) -> tuple[Entry, ...]:
        if type(value) is not list and isinstance(value, Mapping):
            raise Refusal(f"is one table, but must be a list of them. Write [[{path}]], with two brackets.")
        entries = []
        names = set()
        for index, item in enumerate(as_list(value, "tables", self.most)):
            name = item.get("name") if isinstance(item, dict) else None
            where = entry_path(path, index, name)
            try:
                entry = self.item.read(item, where, problems)
            except Refusal as refusal:
                problems.refuse(where, refusal)
                entry = build(self.item.cls, {}, where, Problems())  # keeps the indices of the others
                entry.__dict__["broken"] = True
            name = getattr(entry, "name", None)
            if isinstance(name, str):
                if name in names:
                    problems.add(f"{path}.{index}.name", f"is {show(name)}, as is an earlier one. Rename it.")
                names.add(name)
            entries.append(entry)
        return tuple(entries)

    def write(self, value: tuple[Entry, ...]) -> list[dict[str, Any]]:
        return [entry.to_dict() for entry in value]

    def schema(self) -> dict[str, Any]:
        return {"type": "array", "items": self.item.schema(), "maxItems": self.most}
