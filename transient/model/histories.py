"""The `history` table of a load. The histories themselves, and the checks on their values, are in `loads`."""

from dataclasses import MISSING, dataclass, fields
from functools import cache, partial
from typing import Any

from loads.errors import LoadError
from loads.histories import HISTORIES, Harmonics, History, Record
from loads.histories.sampling import OfTime
from transient.schema import limits
from transient.schema.files import read_file, refusal_of
from transient.schema.formulas import Formula, FormulaOf
from transient.schema.keys import BAD, Data, Key, Keys, Kind, object_schema, read_keys
from transient.schema.kinds import (
    ANY,
    FILE,
    NAME,
    NOT_NEGATIVE,
    POSITIVE,
    Choice,
    Numbers,
    Text,
    TextOr,
    Whole,
)
from transient.schema.nesting import tagged, tagged_schema
from transient.schema.problems import Problems, Refusal

_TYPES: dict[type, str] = {cls: word for word, cls in HISTORIES.items()}
_COLUMN = TextOr(NAME, Whole(1, 1_000_000))
_SYNONYMS = {"step": "dt", "frequency": "hz"}
READ_AGAIN = (".history.dt", ".history.column")  # like `file`, these keys have a record read again


class _FormulaOrFunction(FormulaOf):
    """A formula, for which Python may give a function."""

    def read(self, value: object, path: str, problems: Problems) -> Any:
        plain = callable(value) and not isinstance(value, Formula)
        return value if plain else super().read(value, path, problems)


# The keys of all types. Each type has those that are fields of its class.
_KEYS: dict[str, tuple[Kind[object], str]] = {
    "delay": (NOT_NEGATIVE, "When it starts, in seconds."),
    "duration": (POSITIVE, "How long it lasts, in seconds; for a blast, its positive phase."),
    "decay": (ANY, "The exponent of the blast's decay over its duration."),
    "period": (POSITIVE, "The period of the sine, in seconds."),
    "hz": (POSITIVE, "The frequency of the first harmonic, in Hz."),
    "mean": (ANY, "The constant part."),
    "factors": (Numbers(least=0), "The amplitude of each harmonic."),
    "phases": (Numbers(least=0), "The phase of each harmonic, in degrees."),
    "value": (_FormulaOrFunction("t"), "A formula of t, which starts from 0 at the delay."),
    "times": (Numbers(ANY, 2, limits.SAMPLES), "The times, in seconds. A repeated time is a jump."),
    "values": (Numbers(ANY, 2, limits.SAMPLES), "The value at each time."),
    "file": (FILE, "The record's file. Beside `times` and `values` it is only a label."),
    "dt": (POSITIVE, "The interval between samples, if the file does not give it."),
    "column": (_COLUMN, "The column, from 1 or by its heading, if the file has several."),
    "unit": (NAME, "The unit that the file declared, beside `times` and `values`."),
    "quantity": (Choice("acceleration", "velocity", "displacement"), "What the file declared that it holds."),
    "note": (Text(), "What was noted as the file was read, beside `times` and `values`."),
}


@dataclass(frozen=True, eq=False, repr=False)
class _NamedRecord(Record):
    """A record that a case names. It remembers the case's own `dt`, in case `file` is replaced."""

    given_dt: float | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and self._key() == other._key()

    __hash__ = Record.__hash__


@cache
def _keys(word: str) -> Keys:
    needs = {f.name: f.default is MISSING and word != "record" for f in fields(HISTORIES[word])}
    return Keys({name: Key(name, *_KEYS[name], None, needed) for name, needed in needs.items()}, _SYNONYMS)


def type_of(history: object) -> str | None:
    """Return the `type` of a history, or None if no table stands for it."""
    return "record" if isinstance(history, Record) else _TYPES.get(type(history))


class _HistoryKind(Kind[History | OfTime]):
    """A table with a `type`, a History, or a Python function of t."""

    choice = Choice(*HISTORIES)

    def read(self, value: object, path: str, problems: Problems) -> History | OfTime:
        if isinstance(value, type):
            name = value.__name__
            raise Refusal(f"is the class {name}, but must be a history. Write {name}(...).")
        if isinstance(value, History) and type_of(value) is None:
            name = type(value).__name__
            raise Refusal(f"is a {name}, which a case cannot hold. Use a Table or a function.")
        if callable(value):
            return value
        word, data = tagged(value, "type", self.choice, problems)
        before = len(problems.lines)
        values = read_keys(_keys(word), data, path, problems)[0]
        if len(problems.lines) > before:
            return BAD
        given = {name: value for name, value in values.items() if value is not None}
        try:
            return _record(given, problems.folder) if word == "record" else HISTORIES[word](**given)
        except LoadError as error:
            raise refusal_of(error) from None

    def write(self, value: object) -> object:
        if (table := _opened(value)) is None:
            return value
        return {name: _KEYS[name][0].write(v) if name in _KEYS else v for name, v in table.items()}

    def schema(self) -> Data:
        return tagged_schema("type", {word: object_schema(_keys(word), ("type", word)) for word in HISTORIES})


HISTORY = _HistoryKind()


def _record(given: dict[str, Any], folder: str | None) -> Record:
    if "times" in given and "values" in given:
        return _NamedRecord(**given)
    if "file" not in given:
        raise Refusal("is missing. Give the path of the record.", "file")
    for name in ("times", "values", "unit", "quantity", "note"):
        if name in given:
            raise Refusal("comes from the file. Remove it; `scale` converts a unit.", name)
    from loads.records import read_record

    name = given.pop("file")
    record = read_file(partial(read_record, **given), name, folder)
    found = {field.name: getattr(record, field.name) for field in fields(record)}
    found.update(file=name, given_dt=given.get("dt"))
    return _NamedRecord(**found)


def _opened(history: object) -> Data | None:
    if (word := type_of(history)) is None:
        return None
    table: Data = {"type": word}
    for name in _keys(word):
        value = getattr(history, name)
        empty = (name == "delay" or isinstance(value, str | tuple)) and not value
        if value is not None and not empty:
            table[name] = value
    return table


def reopened(history: object, key: str) -> Data | None:
    """Return a history's table, in which `key` is about to change. A record may then need reading again."""
    table = _opened(history)
    if table and isinstance(history, Record) and key in ("file", "dt", "column"):
        kept: Data = {name: table[name] for name in ("type", "file", "column", "delay") if name in table}
        return {**kept, "dt": getattr(history, "given_dt", None)}
    if table and isinstance(history, Harmonics) and not any(history.phases):
        table.pop("phases", None)  # so that `factors` may change its length
    return table
