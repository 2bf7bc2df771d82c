"""The values of a sweep as the command line gives them: KEY=A,B,C or KEY=FROM:TO:COUNT."""

import math
import re
import tomllib
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from transient.analyses.sweeps.grid import MOST_CASES, check_size
from transient.errors import CaseError
from transient.schema.problems import printable

_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,4})?", re.ASCII)
_PIECES = re.compile(r""""[^"]*"|'[^']*'|.""", re.DOTALL)
_FORMS = "Write KEY=A,B,C or KEY=FROM:TO:COUNT, as in load.train.speed=20:100:41."
_TEXT_KEYS = ("file", "axles", "name", "title", "on")  # where 001 is a name, not the number 1


class _Range:
    """`count` evenly spaced numbers, each the nearest to its decimal value: 0:1:11 holds 0.3."""

    def __init__(self, first: str, last: str, count: int) -> None:
        self._first, self._count = Fraction(first), count
        self._step = (Fraction(last) - self._first) / max(count - 1, 1)
        self._whole = self._step.denominator == 1 and all(end.lstrip("+-").isdigit() for end in (first, last))

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[float]:
        scale = self._first.denominator * self._step.denominator
        first, step = int(self._first * scale), int(self._step * scale)
        scaled = (first + step * k for k in range(self._count))
        return scaled if self._whole else (number / scale for number in scaled)


def parse_vary(options: Sequence[str]) -> dict[str, list[Any] | _Range]:
    """Return the values by key, from the texts of `--vary`."""
    if not options:
        raise CaseError(f"A sweep needs at least one --vary. {_FORMS}")
    found: dict[str, list[Any] | _Range] = {}
    for option in options:
        key, _, text = (part.strip() for part in option.partition("="))
        try:
            if not key or not text:
                raise ValueError(f"lacks a key or its values. {_FORMS}")
            if key in found:
                raise ValueError("repeats a key. List all its values in one --vary.")
            found[key] = _values(key, text)
        except ValueError as error:
            raise CaseError(f"--vary {printable(option)} {error}") from None
    check_size([len(values) for values in found.values()])
    return found


def _values(key: str, text: str) -> list[Any] | _Range:
    parts = [part.strip() for part in text.split(":")]
    if len(parts) > 1 and "," not in text and all(map(_is_number, parts[:2])):
        return _range(parts)
    return [_value(item, key.rpartition(".")[2] in _TEXT_KEYS) for item in _split(text)]


def _is_number(text: str) -> bool:
    return len(text) < 100 and _NUMBER.fullmatch(text) is not None


def _range(parts: list[str]) -> _Range:
    if len(parts) != 3 or not (parts[2].isascii() and parts[2].isdigit() and parts[2].strip("0")):
        raise ValueError("is not FROM:TO:COUNT, where COUNT is the number of values, not their spacing.")
    if len(parts[2]) > 18 or int(parts[2]) > MOST_CASES:
        raise ValueError(f"has too many values: the limit is {MOST_CASES:,} cases. Give fewer.")
    first, last, count = float(parts[0]), float(parts[1]), int(parts[2])
    if not math.isfinite(first) or not math.isfinite(last):
        raise ValueError("has an end that is too large for a number.")
    if count == 1 and first != last:
        raise ValueError(
            "asks for one value with two ends. COUNT is the number of values, not their spacing."
        )
    return _Range(parts[0], parts[1], count)


def _split(text: str) -> list[str]:
    """Split at the commas that lie outside quotes and brackets."""
    items, depth = [""], 0
    for piece in _PIECES.findall(text):
        depth += (piece in ("(", "[", "{")) - (piece in (")", "]", "}"))
        if piece == "," and depth <= 0:
            items.append("")
        else:
            items[-1] += piece
    return [item.strip() for item in items]


def _value(item: str, is_text: bool) -> Any:
    if not item:
        raise ValueError("has an empty value. Remove the extra comma.")
    if len(item) > 1 and item[0] == item[-1] and item[0] in "\"'":
        return item[1:-1]
    if item[0] in "[{":
        try:
            return tomllib.loads(f"value = {item}")["value"]
        except (ValueError, RecursionError):
            raise ValueError(
                f"has {printable(item)}, which is no list or table as a case file writes them."
            ) from None
    if is_text:
        return item
    if ":" in item and all(_is_number(part.strip()) for part in item.split(":")):
        raise ValueError(f"mixes a range with a list. {_FORMS}")
    if _is_number(item):
        if not math.isfinite(float(item)):
            raise ValueError(f"has {item}, which is too large for a number.")
        return int(item) if item.lstrip("+-").isdigit() else float(item)
    return {"true": True, "false": False}.get(item.lower(), item)
