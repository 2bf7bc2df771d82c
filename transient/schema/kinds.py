"""The plain kinds of value: numbers, words, names and lists of them."""

import math
import os
import re
import unicodedata
from collections.abc import Sequence
from numbers import Real
from typing import cast

import numpy as np

from transient.schema import limits
from transient.schema.keys import Data, Kind, T
from transient.schema.problems import Problems, Refusal, listing, nearest, show

Bound = float | None
_FEW = 20  # numbers, which are checked faster one by one than as an array


def as_float(value: object) -> float:
    """Return a finite number of Python or NumPy as a float. Booleans and text are not numbers."""
    if type(value) is not float and type(value) is not int:
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value.item()
        if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real):
            raise Refusal(f"is {show(value)}, but must be a number.{_number_hint(value)}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not abs(number) <= limits.LARGEST:
        need = f"at most {limits.LARGEST:g} in size" if math.isfinite(number) else "a finite number"
        raise Refusal(f"is {show(value)}, but must be {need}.")
    return number


def _number_hint(value: object) -> str:
    if isinstance(value, str) and re.fullmatch(r"[-+]?\d+([.,]\d+)?([eE][-+]?\d+)?", value[:40].strip()):
        point = " and with a decimal point" if "," in value else ""
        return f" Write {value[:40].strip().replace(',', '.')}, without quotes{point}."
    return " Write it without quotes or a unit." if isinstance(value, str) else ""


def as_list(value: object, what: str, most: int) -> Sequence[object]:
    """Return a list, tuple, range or array as a sequence of at most `most` items."""
    if not isinstance(value, list | tuple | range):
        if not hasattr(value, "__array__") or np.asarray(value).ndim == 0:
            raise Refusal(f"is {show(value)}, but must be a list of {what}, in [ ].")
        value = np.asarray(value)
    if len(value) > most:
        raise Refusal(f"has {len(value):,} entries, but the limit is {most:,}. Give fewer.")
    return value.tolist() if isinstance(value, np.ndarray) else value


class Number(Kind[float]):
    """A finite float within bounds. `hint` ends the message for one outside them."""

    def __init__(
        self,
        above: Bound = None,
        least: Bound = None,
        most: Bound = None,
        below: Bound = None,
        hint: str = "",
    ) -> None:
        self.bounds = {"above": above, "at least": least, "at most": most, "below": below}
        self.hint = hint
        self.low = -limits.LARGEST if least is None else least
        self.high = limits.LARGEST if most is None else most
        if above is not None:
            self.low = math.nextafter(above, math.inf) if above else limits.SMALLEST
        if below is not None:
            self.high = math.nextafter(below, -math.inf)

    def check(self, value: object) -> float:
        """Return the value as a float, or raise Refusal."""
        number = as_float(value)
        if self.low <= number <= self.high:
            return number
        need = " and ".join(f"{word} {bound:g}" for word, bound in self.bounds.items() if bound is not None)
        if 0 < number < self.low:
            need = f"at least {self.low:g}"
        hint = self.hint
        if hint == "%":
            plausible = number >= 1 and self.low <= number / 100 <= self.high
            hint = f"For {number:g} %, write {number / 100:g}." if plausible else ""
        raise Refusal(f"is {show(number)}, but must be {need}. {hint}".rstrip())

    def read(self, value: object, path: str, problems: Problems) -> float:
        try:
            return self.check(value)
        except Refusal as refusal:
            named = refusal.message.replace("%, write ", f"%, write {path.rpartition('.')[2]} = ")
            raise Refusal(named) from None

    def schema(self) -> Data:
        words = ("exclusiveMinimum", "minimum", "maximum", "exclusiveMaximum")
        bounds = zip(words, self.bounds.values(), strict=True)
        return {"type": "number", **{word: bound for word, bound in bounds if bound is not None}}


ANY = Number()
POSITIVE = Number(above=0)
NOT_NEGATIVE = Number(least=0)
FRACTION = Number(least=0, most=1)


class Whole(Kind[int]):
    """An integer within bounds. A sweep's 41.0 counts as 41."""

    def __init__(self, least: int, most: int) -> None:
        self.least, self.most = least, most

    def read(self, value: object, path: str, problems: Problems) -> int:
        number = as_float(value)
        if not number.is_integer() or not self.least <= number <= self.most:
            need = f"a whole number from {self.least} to {self.most:,}"
            raise Refusal(f"is {show(number)}, but must be {need}.")
        return int(number)

    def schema(self) -> Data:
        return {"type": "integer", "minimum": self.least, "maximum": self.most}


class Numbers(Kind[tuple[float, ...]]):
    """A list of numbers, held as a tuple."""

    def __init__(self, item: Number = ANY, least: int = 1, most: int = limits.POINTS) -> None:
        self.item, self.least, self.most = item, least, most

    def read(self, value: object, path: str, problems: Problems) -> tuple[float, ...]:
        items = as_list(value, "numbers", self.most if self.most > _FEW else limits.POINTS)
        if not self.least <= len(items) <= self.most:
            need = f"{'' if self.least == self.most else 'at least '}{self.least}"
            need = f"{self.least} or {self.most}" if self.most == self.least + 1 else need
            hint = " Write decimals with a point." if len(items) > self.most else ""
            raise Refusal(f"is {show(items)}, but must hold {need} number{'s' * (self.least > 1)}.{hint}")
        if len(items) > _FEW and set(map(type, items)) == {float}:
            array = np.array(items)
            if self.item.low <= array.min() <= array.max() <= self.item.high:
                return tuple(cast(Sequence[float], items))
        numbers: list[float] = []
        try:
            for item in items:
                numbers.append(self.item.check(item))
        except Refusal as refusal:
            raise Refusal(refusal.message, str(len(numbers))) from None
        return tuple(numbers)

    def write(self, value: object) -> list[float]:
        return np.asarray(value, dtype=float).tolist()

    def schema(self) -> Data:
        return {"type": "array", "items": self.item.schema(), "minItems": self.least, "maxItems": self.most}


class Flag(Kind[bool]):
    """True or false."""

    def read(self, value: object, path: str, problems: Problems) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise Refusal(f"is {show(value)}, but must be true or false, without quotes.")
        return bool(value)

    def schema(self) -> Data:
        return {"type": "boolean"}


class Text(Kind[str]):
    """Any text. An accented letter is the same however it was composed."""

    longest = limits.TEXT_LENGTH

    def read(self, value: object, path: str, problems: Problems) -> str:
        if not isinstance(value, str):
            raise Refusal(f"is {show(value)}, but must be text, in quotes.")
        if len(value) > self.longest:
            raise Refusal(f"has {len(value):,} characters, but the limit is {self.longest:,}. Shorten it.")
        return unicodedata.normalize("NFC", str(value))

    def schema(self) -> Data:
        return {"type": "string", "maxLength": self.longest}


class Name(Text):
    """Text on one line, without the spaces around it."""

    longest = limits.NAME_LENGTH

    def read(self, value: object, path: str, problems: Problems) -> str:
        name = super().read(value, path, problems).strip()
        if not name.isprintable():
            name = "".join(" " if unicodedata.category(c) == "Zs" else c for c in name)
        letters = name.replace("\u200c", "").replace("\u200d", "")  # some scripts spell with these joiners
        if not letters or not letters.isprintable():
            raise Refusal(f"is {show(value)}, but must be one line of visible characters.")
        return name


class File(Text):
    """A path, relative to the case file."""

    def read(self, value: object, path: str, problems: Problems) -> str:
        value = os.fspath(value) if isinstance(value, os.PathLike) else value
        text = super().read(value, path, problems)
        if not text.strip() or any(c < " " or "\ud800" <= c <= "\udfff" for c in text):
            raise Refusal(f"is {show(value)}, which is not a path. Write / between its folders.")
        return str(value)  # composed as it was, since a file system may tell


def _plain(word: str) -> str:
    return word.strip().casefold().replace("_", "-").replace(" ", "-")


class Choice(Kind[str]):
    """One of a few words, whatever its capitals."""

    def __init__(self, *words: str) -> None:
        self.words = words
        self.spellings = {spelling: word for word in words for spelling in (word, _plain(word))}

    def read(self, value: object, path: str, problems: Problems) -> str:
        meant = None
        if isinstance(value, str):
            if word := self.spellings.get(value) or self.spellings.get(_plain(value[: limits.NAME_LENGTH])):
                return word
            meant = nearest(value, self.words)
        advice = f' Did you mean "{meant}"?' if meant else ""
        raise Refusal(f"is {show(value)}, but must be {listing(list(map(show, self.words)))}.{advice}")

    @property
    def pattern(self) -> str:
        """A regular expression that lets "Pinned" pass, as the reader does. Editors offer the `enum`."""
        return f"^({'|'.join(''.join(map(_either_case, word)) for word in self.words)})$"

    def schema(self) -> Data:
        return {"type": "string", "anyOf": [{"enum": list(self.words)}, {"pattern": self.pattern}]}


def _either_case(character: str) -> str:
    if character.isalpha():
        return f"[{character.lower()}{character.upper()}]"
    return "[-_ ]" if character in "-_" else character


class Words(Kind[tuple[str, ...]]):
    """A list of different words or names, held as a tuple. A single one needs no brackets."""

    def __init__(self, item: Kind[str], what: str, least: int = 1, most: int = limits.WORDS) -> None:
        self.item, self.what, self.least, self.most = item, what, least, most

    def read(self, value: object, path: str, problems: Problems) -> tuple[str, ...]:
        items = [value] if isinstance(value, str) else as_list(value, self.what, limits.WORDS)
        if not self.least <= len(items) <= self.most:
            need = self.least if self.least == self.most else "one or more"
            raise Refusal(f"is {show(value)}, but must list {need} {self.what}.")
        words: dict[str, None] = {}
        for index, item in enumerate(items):
            try:
                word = self.item.read(item, path, problems)
            except Refusal as refusal:
                problems.add(f"{path}.{index}", refusal.message)
                continue
            if word in words:
                raise Refusal(f"lists {show(word)} twice. List it once.")
            words[word] = None
        return tuple(words)

    def schema(self) -> Data:
        item = self.item.schema()
        many = {"type": "array", "items": item, "minItems": self.least, "maxItems": self.most}
        return {"anyOf": [many, item]} if self.least < 2 else many


class TextOr(Kind[str | T]):
    """Text of one kind, or else a value of another."""

    def __init__(self, text: Kind[str], other: Kind[T]) -> None:
        self.text, self.other = text, other

    def read(self, value: object, path: str, problems: Problems) -> str | T:
        return (self.text if isinstance(value, str) else self.other).read(value, path, problems)

    def schema(self) -> Data:
        return {"anyOf": [self.text.schema(), self.other.schema()]}


FLAG = Flag()
NAME = Name()
FILE = File()
