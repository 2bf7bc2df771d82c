"""`each`: one entry of a list that stands for several."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from transient.schema import limits
from transient.schema.keys import Data, Keys
from transient.schema.kinds import Text, Words, as_list
from transient.schema.problems import Refusal, dotted, listing, printable, show

COUNTER = "i"
_BLANK = re.compile(r"\{(\w+)\}")
_DEEPEST = 8  # no key's value is nested further, so what lies below is refused as it stands

SCHEMA: Data = {
    "type": "object",
    "additionalProperties": {"type": "array", "minItems": 1},
    "minProperties": 1,
    "description": "Lists that run in step: one entry to a value, with {name} replaced and {i} from 1.",
}


class Repeat:
    """An entry with `each`, checked but not yet expanded. It stands for `count` entries of `size` values."""

    def __init__(self, entry: Mapping[str, object], keys: Keys, most: int) -> None:
        self._template = {key: value for key, value in entry.items() if key != "each"}
        self._keys, self._lists = keys, _lists(entry["each"], most)
        self.count, self.size = len(next(iter(self._lists.values()))), 0
        for path, value in _leaves(self._template, "", 0):
            self.size += 1
            for name in _BLANK.findall(value) if isinstance(value, str) else ():
                if name != COUNTER and name not in self._lists:
                    known = listing([f"{{{printable(own)}}}" for own in (*self._lists, COUNTER)], "and")
                    message = f"holds {{{printable(name)}}}, but each gives only {known}. Add it to each."
                    raise Refusal(message, printable(path))

    def __iter__(self) -> Iterator[Data]:
        for k in range(self.count):
            values = {name: own[k] for name, own in self._lists.items()} | {COUNTER: k + 1}
            yield {key: _filled(own, values, self._is_text(key), 1) for key, own in self._template.items()}

    def _is_text(self, key: str) -> bool:
        return key in self._keys and isinstance(self._keys[key].kind, Text | Words)


def _lists(each: object, most: int) -> dict[str, Sequence[object]]:
    if not isinstance(each, Mapping) or not each:
        raise Refusal(f"is {show(each)}, but must hold lists, as in {{ x = [8, 16, 24] }}.", "each")
    lists = {}
    for name, values in each.items():
        where = f"each.{printable(str(name))}"
        if name == COUNTER or not isinstance(name, str) or not _BLANK.fullmatch(f"{{{name}}}"):
            why = "{i} counts the entries" if name == COUNTER else "a name holds only letters, digits and _"
            raise Refusal(f"cannot be the name of a list: {why}. Rename it.", where)
        try:
            lists[name] = own = as_list(values, "values", most)
        except Refusal as refusal:
            raise Refusal(refusal.message, where) from None
        if not own:
            raise Refusal("is empty. Give at least one value, or remove the entry.", where)
        first = next(iter(lists))
        if len(own) != len(lists[first]):
            found = f"has {len(own)} values, but each.{printable(first)} has {len(lists[first])}"
            raise Refusal(f"{found}. The lists run in step: give as many in each.", where)
    return lists


def _leaves(value: object, path: str, depth: int) -> Iterator[tuple[str, object]]:
    """Yield every key and single value, with the path of the key that holds it."""
    if isinstance(value, Mapping) and depth < _DEEPEST:
        for key, item in value.items():
            yield path, key
            yield from _leaves(item, dotted(path, str(key)), depth + 1)
    elif isinstance(value, list | tuple) and depth < _DEEPEST:
        for item in value:
            yield from _leaves(item, path, depth + 1)
    else:
        yield path, value


def _filled(value: object, values: Data, text: bool, depth: int) -> object:
    """Replace the blanks. One that is a whole text becomes the value itself, unless the key takes `text`."""
    if isinstance(value, Mapping) and depth < _DEEPEST:
        pairs = ((_filled(key, values, True, depth), item) for key, item in value.items())
        return {key: _filled(item, values, text, depth + 1) for key, item in pairs}
    if isinstance(value, list | tuple) and depth < _DEEPEST:
        return [_filled(item, values, text, depth + 1) for item in value]
    if not isinstance(value, str) or len(value) > limits.TEXT_LENGTH:  # its own key refuses a long text
        return value
    if (whole := _BLANK.fullmatch(value)) and not (text and _is_number(values[whole[1]])):
        return values[whole[1]]
    return _BLANK.sub(lambda blank: _inserted(blank, values[blank[1]]), value)


def _inserted(blank: re.Match[str], value: object) -> str:
    """A formula reads -2^2 as -4, so a negative number that is raised to a power gets brackets."""
    written, raised = _written(value, blank[1]), blank.string[blank.end() :].lstrip().startswith(("^", "**"))
    return f"({written})" if raised and _is_number(value) and written.startswith("-") else written


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)


def _written(value: object, name: str) -> str:
    if isinstance(value, str) and len(value) <= limits.NAME_LENGTH:
        return unicodedata.normalize("NFC", value)
    if _is_number(value) and abs(value) <= limits.LARGEST:  # type: ignore[arg-type]
        return str(value)
    need = f"a number, or a text of at most {limits.NAME_LENGTH} characters"
    raise Refusal(f"has {show(value)}, but only {need}, can stand inside a text.", f"each.{printable(name)}")
