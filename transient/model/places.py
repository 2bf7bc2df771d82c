"""Places as a case writes them: "arch:start", "arch:end", "arch:0.25", "arch:x=50" and "deck:z=2"."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from transient.model.directions import PLANE, SPACE
from transient.schema import limits
from transient.schema.keys import Data
from transient.schema.kinds import NAME, Numbers, Text, TextOr
from transient.schema.problems import Problems, Refusal, show

ROUND_OFF = 1e-12  # by which a fraction of the arc may miss 0 or 1
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?")
_FORMS = '"arch:start", "arch:end", "arch:0.25" (a fraction of the arc) or "arch:x=50"'


class Point(NamedTuple):
    """A place, resolved: the index of a member and the parameter p in [0, 1] of its axis."""

    member: int
    p: float


@lru_cache(maxsize=1024)  # each place is parsed when it is read, and again when it is found
def parse_place(text: str) -> tuple[str, str, float]:
    """Return the member's name, the coordinate that is given, if any, and its value or the fraction."""
    name, colon, where = text.rpartition(":")
    name, where = name.strip(), where.strip().lower()
    if not colon or not name:
        raise Refusal(f"is {show(text)}, but must name a member and a place on it, as in {_FORMS}.")
    if where in ("start", "end"):
        return name, "", float(where == "end")
    label, equals, number = where.replace("−", "-").rpartition("=")
    label, number = label.strip(), number.strip()
    if (
        label not in (("x", "z") if equals else ("",))
        or not _NUMBER.fullmatch(number)
        or not math.isfinite(float(number))
    ):
        if "," in number and _NUMBER.fullmatch(number.replace(",", ".")):
            raise Refusal(f"is {show(text)}, with a decimal comma. Write {number.replace(',', '.')}.")
        raise Refusal(f"is {show(text)}, but a place is written as {_FORMS}.")
    if not equals and not -ROUND_OFF <= float(number) <= 1 + ROUND_OFF:
        why = "which is off the member: a fraction of the arc lies from 0 to 1"
        raise Refusal(f"is {show(text)}, {why}. For a coordinate, write {show(f'{name}:x={number}')}.")
    return name, label, float(number)


class Place(Text):
    """A place on a member."""

    longest = limits.NAME_LENGTH + 50

    def read(self, value: object, path: str, problems: Problems) -> str:
        if not isinstance(value, str):
            raise Refusal(f"is {show(value)}, but must be a place, such as {_FORMS}.")
        text = super().read(value, path, problems)
        if not text.isprintable():
            text = NAME.read(text, path, problems)
        parse_place(text)
        return text

    def schema(self) -> Data:
        return {"type": "string", "pattern": "^.+:.+$", "examples": ["arch:start", "arch:0.5", "arch:x=50"]}


PLACE = Place()
Anchor = str | tuple[float, ...]  # where a member starts or ends: a place, or its coordinates
ANCHOR = TextOr(PLACE, Numbers(least=PLANE.dimensions, most=SPACE.dimensions))
