"""The description of a case's keys, which drives reading, checking, writing and the JSON Schema.

A table of the case file is a frozen dataclass derived from `Entry`. Each of its fields is declared with
`key(kind, description)`, and the `Kind` knows how to read, write and describe a value.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar, cast, dataclass_transform

from transient.schema.problems import Problems, Refusal, dotted, listing, nearest, printable, show

Mistakes = Iterator[tuple[str, str]]  # (key, message)
Data = dict[str, object]  # a table's values by key, checked or not; also a JSON Schema
T = TypeVar("T", covariant=True)
E = TypeVar("E", bound="Entry")

BAD: Any = object()  # stands for a value that was refused, while the rest of the case is checked


class Kind(Generic[T]):
    """A kind of value, which is held as a T."""

    def read(self, value: object, path: str, problems: Problems) -> T:
        """Return the value in its immutable form. Raise Refusal, or add to `problems`, if it is wrong."""
        raise NotImplementedError

    def write(self, value: object) -> object:
        """Return what `read` gave as plain lists, dicts, numbers and text."""
        if isinstance(value, Entry):
            return value.to_dict()
        return [self.write(item) for item in value] if isinstance(value, tuple) else value

    def schema(self) -> Data:
        """Return the JSON Schema of the value as a file has it."""
        raise NotImplementedError


class Key(NamedTuple):
    """One key of a table."""

    attribute: str
    kind: Kind[object]
    description: str
    default: object = None
    required: bool = False


class Keys(dict[str, Key]):
    """The keys of one table, by their names in the file.

    `synonyms` maps the words of other programs, which no measure of spelling would connect, to these keys.
    """

    def __init__(self, keys: Mapping[str, Key], synonyms: Mapping[str, str]) -> None:
        super().__init__(keys)
        self.synonyms = synonyms
        self.defaults = {known.attribute: known.default for known in keys.values()}
        self.required = [name for name, known in keys.items() if known.required]


def key(kind: Kind[T], about: str, default: T | None = None, *, required: bool = False, name: str = "") -> T:
    """Declare a field. `name` is its key in the file, where that differs from the field's name."""
    return cast(T, field(default=default, metadata={"key": (name, kind, about, required)}))


@dataclass_transform(frozen_default=True, eq_default=False)
def table(cls: type[E]) -> type[E]:
    """Make a subclass of Entry a frozen dataclass, and collect its KEYS."""
    found = {}
    for item in fields(dataclass(frozen=True, eq=False, repr=False)(cls)):  # type: ignore[arg-type]
        if "key" in item.metadata:
            name, kind, description, required = item.metadata["key"]
            found[name or item.name] = Key(item.name, kind, description, item.default, required)
    cls.KEYS = Keys(found, cls.SYNONYMS)
    return cls


def read_keys(
    keys: Keys, data: Mapping[str, object], path: str, problems: Problems, kept: object = None
) -> tuple[Data, bool]:
    """Return the values of a table by attribute, and whether all its keys were known.

    None means unset. A value that is the very object held by `kept` is not checked again.
    """
    values = keys.defaults.copy()
    meant = []
    for name, value in data.items():
        known = keys.get(name)
        if known is None:
            meant.append(_unknown(name, keys, path, problems))
        elif kept is not None and value is not None and value is getattr(kept, known.attribute):
            values[known.attribute] = value
        elif value is not None:
            where = f"{path}.{name}" if path else name
            try:
                values[known.attribute] = known.kind.read(value, where, problems)
            except Refusal as refusal:
                problems.refuse(where, refusal)
                values[known.attribute] = BAD
    for name in keys.required + meant:
        if name in keys and data.get(name) is None:
            if name not in meant:
                about = keys[name].description
                problems.add(dotted(path, name), f"is missing. Give {about[0].lower()}{about[1:]}")
            values[keys[name].attribute] = BAD
    return values, not meant


def _unknown(name: object, keys: Keys, path: str, problems: Problems) -> str:
    """Report an unknown key, and return the key that was probably meant, if any."""
    word = name if isinstance(name, str) else show(name)
    synonym = keys.synonyms.get(word.casefold())
    meant = nearest(word, keys, 1.0) or (synonym if synonym in keys else nearest(word, keys))
    if meant is not None:
        advice = f'Did you mean "{meant}"?'
    else:
        advice = f'The nearest is "{nearest(word, keys, 0.0)}"; the keys here are {listing(keys, "and")}.'
    problems.add(dotted(path, printable(word) or '""'), f"is not a known key. {advice}")
    return meant or ""


class Entry:
    """A table of a case. It is checked when it is built, from Python objects as from a file."""

    KEYS: ClassVar[Keys]
    LABEL: ClassVar[str] = ""  # its path in messages, when it is built on its own
    TAG: ClassVar[tuple[str, str] | None] = None  # the key and value that choose this class
    FROM_FILE: ClassVar[tuple[str, ...]] = ()  # the keys that its `file` fills
    SYNONYMS: ClassVar[dict[str, str]] = {}
    broken = False  # true only while the other mistakes of a refused case are being sought

    def __post_init__(self) -> None:
        problems = Problems()
        name = getattr(self, "name", None)
        path = dotted(self.LABEL, printable(name)) if isinstance(name, str) else self.LABEL
        self._fill(self._values(), path, problems)
        problems.finish()

    def _fill(self, data: Mapping[str, object], path: str, problems: Problems, kept: object = None) -> None:
        before = len(problems.lines)
        values, all_known = read_keys(self.KEYS, data, path, problems, kept)
        self.__dict__.update(values)
        if all_known:
            for name, message in self._check_keys():
                problems.add(dotted(path, name), message)
        if len(problems.lines) == before:
            try:
                if values.get("file") is not None:
                    self.__dict__.update(self._read_file(str(values["file"]), problems.folder), file=None)
                for name, message in self._check_values():
                    problems.add(dotted(path, name), message)
            except Refusal as refusal:
                problems.refuse(path, refusal)
        if len(problems.lines) > before:
            self.__dict__["broken"] = True

    def _check_keys(self) -> Mistakes:
        """Yield the mistakes in which keys are set. The values themselves may be BAD."""
        return iter(())

    def _check_values(self) -> Mistakes:
        """Yield the mistakes that lie between values, each of which is sound alone."""
        return iter(())

    def _read_file(self, name: str, folder: str | None) -> Data:
        """Return the values that `file` stands for. They replace it, so that a case needs no disk."""
        raise NotImplementedError

    def _one_of(self, *names: str, needed: bool = True) -> Mistakes:
        """Yield a mistake if more than one of these keys is set, or none when one is `needed`."""
        given = [name for name in names if getattr(self, name) is not None]
        if len(given) > 1:
            yield "", f"has {listing(given, 'and')}, which exclude each other. Keep one."
        elif needed and not given:
            yield "", f"needs {listing(names)}."

    def _values(self) -> Data:
        return {name: getattr(self, known.attribute) for name, known in self.KEYS.items()}

    def given(self) -> Data:
        """Return the keys that differ from their defaults, with the values as they are held."""
        found: Data = dict([self.TAG] if self.TAG else [])
        for name, known in self.KEYS.items():
            value = getattr(self, known.attribute)
            if value is not known.default and value != known.default:
                found[name] = value
        return found

    def to_dict(self) -> dict[str, Any]:
        """Return the table as plain lists, dicts, numbers and text."""
        keys = self.KEYS
        return {name: keys[name].kind.write(v) if name in keys else v for name, v in self.given().items()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Entry) and type(other) is type(self) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash((type(self).__name__, *self._values().values()))

    def __repr__(self) -> str:
        keys = self.KEYS
        pairs = (f"{keys[name].attribute}={_brief(v)}" for name, v in self.given().items() if name in keys)
        return f"{type(self).__name__}({', '.join(pairs)})"


def _brief(value: object) -> str:
    if isinstance(value, tuple) and len(value) > 8:
        return f"({value[0]!r}, {value[1]!r}, ... {len(value)} in all)"
    return repr(value)


def object_schema(keys: Keys, tag: tuple[str, str] | None = None) -> Data:
    """Return the JSON Schema of a table with these keys."""
    properties = {}
    for name, known in keys.items():
        properties[name] = {**known.kind.schema(), "description": known.description}
        if isinstance(known.default, bool | int | float | str):
            properties[name]["default"] = known.default
    if tag is not None:
        properties[tag[0]] = {"description": f"The {tag[0]} of this table."}
    return {
        "type": "object",
        "properties": properties,
        "required": list(keys.required),
        "additionalProperties": False,
    }
