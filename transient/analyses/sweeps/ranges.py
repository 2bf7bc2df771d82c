"""The values of a sweep as the command line gives them: KEY=A,B,C or KEY=FROM:TO:COUNT."""

import itertools
import math
import re
import tomllib
from collections.abc import Iterable, Sequence
from fractions import Fraction

from transient.analyses.sweeps.grid import MOST_CASES, check_size
from transient.case.typing_slips import FILE_KEYS
from transient.errors import CaseError
from transient.schema.problems import printable

_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,4})?", re.ASCII)
_PIECES = re.compile(r""""[^"]*"|'[^']*'|.""", re.DOTALL)
_FORMS = "Write KEY=A,B,C or KEY=FROM:TO:COUNT, as in load.train.speed=20:100:41."
_COUNT = "COUNT is the number of values, not their spacing."
_TEXT_KEYS = (*FILE_KEYS, "name", "title", "on")  # where 001 is a name, not the number 1

Counted = tuple[int, Iterable[object]]  # values, which are not made until their count has passed


def parse_vary(options: Sequence[str]) -> dict[str, list[object]]:
    """Return the values by key, from the texts of `--vary`."""
    if not options:
        raise CaseError(f"A sweep needs at least one --vary. {_FORMS}")
    found: dict[str, Counted] = {}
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
    check_size([count for count, _ in found.values()])
    return {key: list(values) for key, (_, values) in found.items()}


def _values(key: str, text: str) -> Counted:
    parts = [part.strip() for part in text.split(":")]
    if len(parts) > 1 and "," not in text and all(map(_is_number, parts[:2])):
        return _range(parts)
    values = [_value(item, key.rpartition(".")[2] in _TEXT_KEYS) for item in _split(text)]
    return len(values), values


def _is_number(text: str) -> bool:
    return len(text) < 100 and _NUMBER.fullmatch(text) is not None


def _range(parts: list[str]) -> Counted:
    """Return evenly spaced numbers, each the nearest to its decimal value: 0:1:11 holds 0.3."""
    if len(parts) != 3 or not (parts[2].isascii() and parts[2].isdigit() and parts[2].strip("0")):
        raise ValueError(f"is not FROM:TO:COUNT, where {_COUNT}")
    if len(parts[2]) > 18 or int(parts[2]) > MOST_CASES:
        raise ValueError(f"has too many values: the limit is {MOST_CASES:,} cases. Give fewer.")
    first, last, count = float(parts[0]), float(parts[1]), int(parts[2])
    if not math.isfinite(first) or not math.isfinite(last):
        raise ValueError("has an end that is too large for a number.")
    if count == 1 and first != last:
        raise ValueError(f"asks for one value with two ends. {_COUNT}")
    start = Fraction(parts[0])
    step = (Fraction(parts[1]) - start) / max(count - 1, 1)
    scale = start.denominator * step.denominator
    scaled = itertools.islice(itertools.count(int(start * scale), int(step * scale)), count)
    whole = scale == 1 and all(end.lstrip("+-").isdigit() for end in parts[:2])
    return count, scaled if whole else (number / scale for number in scaled)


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


def _value(item: str, is_text: bool) -> object:
    if not item:
        raise ValueError("has an empty value. Remove the extra comma.")
    if len(item) > 1 and item[0] == item[-1] and item[0] in "\"'":
        return item[1:-1]
    if item[0] in "[{":
        try:
            return tomllib.loads(f"value = {item}")["value"]
        except (ValueError, RecursionError):
            why = "which is no list or table as a case file writes them."
            raise ValueError(f"has {printable(item)}, {why}") from None
    if is_text:
        return item
    if ":" in item and all(_is_number(part.strip()) for part in item.split(":")):
        raise ValueError(f"mixes a range with a list. {_FORMS}")
    if _is_number(item):
        if not math.isfinite(float(item)):
            raise ValueError(f"has {item}, which is too large for a number.")
        return int(item) if item.lstrip("+-").isdigit() else float(item)
    return {"true": True, "false": False}.get(item.lower(), item)
