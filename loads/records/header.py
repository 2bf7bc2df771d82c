"""What each format is given, the top of a file, and what it makes of that: a header."""

import re
from typing import NamedTuple

from loads.checks import LONGEST, SHORTEST
from loads.errors import LoadError, at_line, bad_file, shown
from loads.tables import MAX_HEADER_LINES, is_numeric
from loads.tables.cells import NUMBER, to_float

COUNT = "[0-9]{1,9}"
WIDEST = 300  # characters of a line that are looked at
_BARE_TITLES = 2  # lines of a header that may be a bare date or number; one more is the data


class Header(NamedTuple):
    """What a file declares about its samples. They start after its first `lines` lines."""

    lines: int = 0
    samples: int | None = None
    dt: float | None = None  # s
    unit: str | None = None
    quantity: str | None = None
    gain: float | None = None  # for raw counts: the unit of one count. Their mean is an offset.
    names: tuple[str, ...] = ()  # of the columns
    least: int = 0  # samples, where the count is not exact


class Top(NamedTuple):
    """The `lines` above a file's data, with single blanks and without quotes or the marks of a remark."""

    path: str
    lines: list[str]

    @classmethod
    def of(cls, path: str, lines: list[str]) -> "Top":
        """Return the top of a file with these lines."""
        top, numeric = [], 0
        for line in lines[:MAX_HEADER_LINES]:
            numeric += is_numeric(line[:WIDEST])
            if numeric > _BARE_TITLES:
                break
            top.append(" ".join(line[:WIDEST].split()).strip('"#% '))
        return cls(path, top)

    def field(self, pattern: str) -> tuple[int, str] | None:
        """Return the number of the line that starts with `pattern`, and the rest of that line."""
        for number, line in enumerate(self.lines, 1):
            if match := re.match(pattern, line, re.I):
                return number, line[match.end() :].strip(" :,;")
        return None

    def positive(self, line: int, what: str, text: str) -> float:
        """Return the positive number that `text` must be."""
        return positive_at(self.path, line, what, text)


def positive_at(path: str, line: int, what: str, text: str) -> float:
    """Return the positive number that `text`, on that line of a file, must be."""
    if re.fullmatch(NUMBER, text) and SHORTEST <= to_float(text) <= LONGEST:
        return to_float(text)
    raise at_line(path, line, f"{what} is {shown(text)}, but must be a positive number.")


def miscounted(path: str, declared: int, found: int) -> LoadError:
    """Return the error for a file that does not hold the samples that it declares."""
    cause = "It is cut short" if found < declared else "Something was added to it"
    return bad_file(f"{path} declares {declared} samples, but holds {found}. {cause}: get the file again.")
