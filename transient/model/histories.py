"""The `history` table of a load. The histories themselves, and the checks on their values, are in `loads`."""

from dataclasses import MISSING, dataclass, fields
from functools import cache, partial
from numbers import Integral
from typing import Any

from loads.errors import LoadError
from loads.histories import HISTORIES, Harmonics, History, Record, Sampled, Sine, Step
from transient.schema import limits
from transient.schema.files import read_file, refusal_of
from transient.schema.formulas import FormulaOf
from transient.schema.keys import BAD, Key, Keys, Kind, Mistakes, object_schema, read_keys
from transient.schema.kinds import ANY, FILE, NAME, NOT_NEGATIVE, POSITIVE, Choice, Numbers, Whole
from transient.schema.nesting import tagged, tagged_schema
from transient.schema.problems import Problems, Refusal, show

_TYPES = {cls: word for word, cls in HISTORIES.items()}


class _Column(Kind):
    """A column's number from 1, or its heading."""

    number = Whole(1, 1_000_000)

    def read(self, value: Any, path: str, problems: Problems) -> Any:
        return (NAME if isinstance(value, str) else self.number).read(value, path, problems)

    def write(self, value: Any) -> Any:
        return int(value) if isinstance(value, Integral) else value

    def schema(self) -> dict[str, Any]:
        return {"anyOf": [self.number.schema(), NAME.schema()]}


# The keys of all types. Each type has those that are fields of its class.
_KEYS: dict[str, tuple[Kind, str]] = {
    "delay": (NOT_NEGATIVE, "When it starts, in seconds."),
    "duration": (POSITIVE, "How long it lasts, in seconds; for a blast, its positive phase."),
    "decay": (ANY, "The exponent of the blast's decay over its duration."),
    "period": (POSITIVE, "The period of the sine, in seconds."),
    "hz": (POSITIVE, "The frequency of the first harmonic, in Hz."),
    "mean": (ANY, "The constant part."),
    "factors": (Numbers(least=0), "The amplitude of each harmonic."),
    "phases": (Numbers(least=0), "The phase of each harmonic, in degrees."),
    "value": (FormulaOf("t", functions=True), "A formula of t, which starts from 0 at the delay."),
    "times": (Numbers(ANY, 2, limits.SAMPLES), "The times, in seconds. A repeated time is a jump."),
    "values": (Numbers(ANY, 2, limits.SAMPLES), "The value at each time."),
    "file": (FILE, "The record's file. Beside `times` and `values` it is only a label."),
    "dt": (POSITIVE, "The interval between samples, if the file does not give it."),
    "column": (_Column(), "The column, from 1 or by its heading, if the file has several."),
    "unit": (NAME, "The unit that the file declared, beside `times` and `values`."),
    "quantity": (Choice("acceleration", "velocity", "displacement"), "What the file declared that it holds."),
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
    cls: Any = HISTORIES[word]
    required = {item.name: item.default is MISSING and cls is not Record for item in fields(cls)}
    return Keys({name: Key(name, *_KEYS[name], None, needed) for name, needed in required.items()})


def _type(history: History) -> str | None:
    return "record" if isinstance(history, Record) else _TYPES.get(type(history))


class _HistoryKind(Kind):
    """A table with a `type`, a History, or a Python function of t."""

    choice = Choice(*HISTORIES)

    def read(self, value: Any, path: str, problems: Problems) -> Any:
        if isinstance(value, type):
            raise Refusal(
                f"is the class {value.__name__}, but must be a history. Write {value.__name__}(...)."
            )
        if isinstance(value, History) and _type(value) is None:
            raise Refusal(
                f"is a {type(value).__name__}, which a case cannot hold. Use a Table or a function."
            )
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

    def write(self, value: Any) -> Any:
        word = _type(value)
        if word is None:
            return value
        keys = _keys(word)
        return {name: keys[name].kind.write(v) if name in keys else v for name, v in _opened(value).items()}

    def schema(self) -> dict[str, Any]:
        return tagged_schema("type", {word: object_schema(_keys(word), ("type", word)) for word in HISTORIES})


HISTORY = _HistoryKind()


def _record(given: dict[str, Any], folder: str | None) -> Record:
    if "times" in given and "values" in given:
        return _NamedRecord(**given)
    if "file" not in given:
        raise Refusal("is missing. Give the path of the record.", "file")
    for name in ("times", "values", "unit", "quantity"):
        if name in given:
            raise Refusal("comes from the file. Remove it; `scale` converts a unit.", name)
    from loads.records import read_record

    name = given.pop("file")
    r = read_file(partial(read_record, **given), name, folder)
    return _NamedRecord(r.times, r.values, r.delay, name, r.dt, r.column, r.unit, r.quantity, given.get("dt"))


def _opened(history: History) -> dict[str, Any]:
    word = _type(history)
    assert word is not None
    values = {name: getattr(history, name) for name in _keys(word)}
    unset = [name for name, v in values.items() if v is None or (isinstance(v, str | tuple) and not v)]
    unset += ["delay"] * (not history.delay)
    return {"type": word, **{name: value for name, value in values.items() if name not in unset}}


def reopened(history: History, key: str) -> dict[str, Any]:
    """Return a history's table, in which `key` is about to change. A record may then need reading again."""
    table = _opened(history)
    if isinstance(history, Record) and key in ("file", "dt", "column"):
        kept: dict[str, Any] = {
            name: table[name] for name in ("type", "file", "column", "delay") if name in table
        }
        return {**kept, "dt": getattr(history, "given_dt", None)}
    if isinstance(history, Harmonics) and not any(history.phases):
        table.pop("phases", None)  # so that `factors` may change its length
    return table


def lasting(history: Any, end: float | None) -> History | None:
    """Return a load's history. A bare function of t becomes one that lasts to the `end` of the response."""
    if history is None or isinstance(history, History):
        return history
    if end is None:
        return None  # an analysis in time will ask for the duration
    try:
        return Sampled(history, end)
    except LoadError as error:
        raise Refusal(refusal_of(error).message) from None


def is_plain_step(history: Any) -> bool:
    """Whether a history is 1 from t = 0 on."""
    return isinstance(history, Step) and not history.delay


def check_moving_history(history: Any) -> Mistakes:
    """Yield a mistake if the history cannot multiply moving axles."""
    if history is None:
        return
    if not isinstance(history, Step | Sine | Harmonics):
        word = _type(history) or "formula"
        yield (
            "history.type",
            f'is {show(word)}, but a moving load takes only "sine" or "harmonics", or no history.',
        )
    elif history.delay:
        yield (
            "history.delay",
            (
                f"is {show(history.delay)}, but a moving load enters at t = 0. "
                "For a later entry, add speed x delay to the distances of its axles."
            ),
        )


def check_ground_history(history: Any, scale: float | None) -> Mistakes:
    """Yield a mistake if the history is a record that cannot be a ground acceleration as it stands."""
    if not isinstance(history, Record):
        return
    if history.quantity in ("velocity", "displacement"):
        yield (
            "history.file",
            (
                f"is {show(history.file)}, a record of {history.quantity}, but `ground` takes an "
                "acceleration. Use the acceleration record of that motion."
            ),
        )
    elif history.unit is not None and scale is None:
        metres = {"g": "9.81", "gal": "0.01", "cm/s2": "0.01", "m/s2": "1"}
        example = metres.get(history.unit.lower().replace("^", "").replace("²", "2"))
        hint = f" With lengths in metres, write scale = {example}." if example else ""
        yield (
            "scale",
            f"is missing, but the record is in {show(history.unit)}, and no unit is converted.{hint}",
        )
