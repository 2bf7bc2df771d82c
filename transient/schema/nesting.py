"""The kinds of value that hold tables: one table, a choice of tables, and a list of tables."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import cast

from transient.schema import repeats
from transient.schema.keys import BAD, Data, E, Entry, Kind, T, object_schema
from transient.schema.kinds import Choice, as_list
from transient.schema.limits import NAME_LENGTH, REPEATED
from transient.schema.problems import (
    AlreadyReported,
    Problems,
    Refusal,
    dotted,
    listing,
    nearest,
    printable,
    show,
)


def build(cls: type[E], data: Mapping[str, object], path: str, problems: Problems) -> E:
    """Read a table into a new entry, which is `broken` if it added to `problems`."""
    entry = object.__new__(cls)
    entry._fill(data, path, problems)
    return entry


def entry_path(prefix: str, index: int, name: object) -> str:
    """Return the path of a list's entry: by its name if it has one, else by its index from 0."""
    if not isinstance(name, str) or not name.strip():
        return f"{prefix}.{index}"
    return f"{prefix}.{name if name.isprintable() and len(name) <= NAME_LENGTH else printable(name)}"


def tagged(value: object, tag: str, choice: Choice, problems: Problems) -> tuple[str, Data]:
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


def tagged_schema(tag: str, schemas: Mapping[str, Data]) -> Data:
    """Return the JSON Schema of a table whose `tag` chooses among `schemas`."""
    choice = Choice(*schemas)
    chosen = ({"properties": {tag: Choice(word).schema()}, "required": [tag]} for word in schemas)
    pairs = zip(chosen, schemas.values(), strict=True)
    return {
        "type": ["object", "string"],
        "pattern": choice.pattern,
        "properties": {tag: {**choice.schema(), "description": f"The {tag}, which decides the other keys."}},
        "required": [tag],
        "allOf": [{"if": {"type": "object", **test}, "then": then} for test, then in pairs],
    }


class Nested(Kind[E]):
    """A table, or the object that stands for it."""

    def __init__(self, cls: type[E]) -> None:
        self.cls = cls

    def read(self, value: object, path: str, problems: Problems) -> E:
        if type(value) is self.cls:
            return value
        if type(value) is not dict and not isinstance(value, Mapping):
            keys = listing(list(self.cls.KEYS)[:8], "and")
            raise Refusal(f"is {show(value)}, but must be one table, with keys such as {keys}.")
        return build(self.cls, value, path, problems)

    def schema(self) -> Data:
        return object_schema(self.cls.KEYS)


class Variant(Kind[E]):
    """A table whose `tag` chooses its class."""

    def __init__(self, tag: str, *classes: type[E]) -> None:
        self.tag = tag
        self.classes = {cls.TAG[1]: cls for cls in classes if cls.TAG}
        self.choice = Choice(*self.classes)

    def read(self, value: object, path: str, problems: Problems) -> E:
        if isinstance(value, Entry):
            if type(value) in self.classes.values():
                return cast(E, value)
            names = listing([cls.__name__ for cls in self.classes.values()])
            raise Refusal(f"is {show(value)}, but must be a {names}.")
        word, rest = tagged(value, self.tag, self.choice, problems)
        return build(self.classes[word], rest, path, problems)

    def schema(self) -> Data:
        schemas = {word: object_schema(cls.KEYS, cls.TAG) for word, cls in self.classes.items()}
        return tagged_schema(self.tag, schemas)


class Entries(Kind[tuple[E, ...]]):
    """A list of tables, held as a tuple. No two may have the same name. One with `each` is several."""

    def __init__(self, cls: type[E], most: int) -> None:
        self.item = Nested(cls)
        self.most = most

    def read(self, value: object, path: str, problems: Problems) -> tuple[E, ...]:
        if type(value) is not list and isinstance(value, Mapping):
            raise Refusal(f"is one table, but must be a list of them. Write [[{path}]], with two brackets.")
        entries = []
        names = set()
        for index, item in enumerate(self._expanded(as_list(value, "tables", self.most), path)):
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

    def _expanded(self, items: Sequence[object], path: str) -> Iterator[object]:
        """Yield the entries that the items stand for, once they are known to be within the limits."""
        found: dict[int, repeats.Repeat] = {}
        where = ""
        try:
            for k, item in enumerate(items):
                if isinstance(item, dict) and item.get("each") is not None:
                    where = entry_path("", k, item.get("name"))[1:]
                    found[k] = repeats.Repeat(item, self.item.cls.KEYS, self.most)
            where, count = "", len(items) + sum(own.count - 1 for own in found.values())
            size = sum(own.count * own.size for own in found.values())
            for total, most, what in ((count, self.most, "entries"), (size, REPEATED, "keys and values")):
                if total > most:
                    raise Refusal(f"stands for {total:,} {what}, but the limit is {most:,}. Give each fewer.")
            for k, item in enumerate(items):
                if k in found:
                    where = entry_path("", k, cast(Data, item).get("name"))[1:]
                yield from found.get(k, (item,))
        except Refusal as refusal:
            raise Refusal(refusal.message, dotted(where, refusal.key)) from None

    def schema(self) -> Data:
        plain, each = self.item.schema(), {"each": repeats.SCHEMA}
        plain["properties"] = cast(Data, plain["properties"]) | each
        names = {"enum": [*self.item.cls.KEYS, "each"]}  # with `each`, a blank may stand for any value
        repeated = {"type": "object", "required": ["each"], "properties": each, "propertyNames": names}
        return {"type": "array", "items": {"anyOf": [plain, repeated]}, "maxItems": self.most}


def sound(entry: Entry) -> bool:
    """Whether an entry passed its own checks."""
    return entry is not BAD and not entry.broken


def listed(entries: Sequence[E]) -> Sequence[E]:
    """Return a list of entries, or none if the list itself was refused."""
    return () if entries is BAD else entries


def each(prefix: str, entries: Sequence[E], problems: Problems, work: Callable[[E, str], T]) -> list[T]:
    """Return what `work` makes of each entry of a list and its path, leaving out those that it refuses."""
    done = []
    for index, entry in enumerate(listed(entries)):
        path = entry_path(prefix, index, getattr(entry, "name", None))
        try:
            done.append(work(entry, path))
        except (Refusal, AlreadyReported) as refusal:
            problems.refuse(path, refusal)
    return done
