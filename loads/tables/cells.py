"""Split lines of text into numbers, whichever separator and decimal mark they use."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from loads.checks import LARGEST, Floats
from loads.errors import LoadError, at_line, shown

NUMBER = r"[-+]?(?:[0-9]++(?:[.,][0-9]*+)?|[.,][0-9]++)(?:[eEdD][-+]?[0-9]++)?"
# To mark the text between two blocks as a remark would join them, so no message advises it.
ONE_BLOCK = "If the file has several blocks of numbers, save the one that is needed alone, with its unit."
_NUMBER = re.compile(NUMBER)
_FOREIGN = re.compile(r"[^-+.0-9eE\n]")
_BLANK_BETWEEN = re.compile(r"""[0-9."']\s++["']?[-+.0-9]""")
# Fixed-width Fortran fields touch where a number fills its field: -8.17E-05-8.16E-05.
_TOUCHING = re.compile(r"(?<=[0-9.])(?=[-+][0-9]*+[.,][0-9])")
# Whole numbers are not written as 007 or -0, but the halves of 0,007 and -0,5 are.
_SPLIT_DECIMAL = re.compile(r"[0-9],0[0-9]|(?<![eEdD])-0,[0-9]")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number, with either decimal mark."""
    return _NUMBER.fullmatch(cell) is not None


def to_float(cell: str) -> float:
    """Return the value of a cell that `is_number`."""
    return float(cell.replace(",", ".").lower().replace("d", "e"))


class Dialect(NamedTuple):
    """How the cells of a line are parted: by `separator`, or by blanks if that is None.

    `doubtful` marks lines such as 1,5: they are taken as two whole numbers, but may be one decimal.
    """

    separator: str | None
    doubtful: bool = False

    @classmethod
    def of(cls, body: str) -> "Dialect":
        """Return the dialect of these lines of numbers."""
        for separator in ";|":
            if separator in body:
                return cls(separator)
        if "," not in body:
            return cls(None)
        lines = body[:200_000].split("\n")
        if 2 * sum(_BLANK_BETWEEN.search(line) is not None for line in lines) > len(lines):
            return cls(None)
        if re.search(r"""[."']|,[^0-9]|\s,|,$|,[^,\n]*+,""", body):
            return cls(",")
        if _SPLIT_DECIMAL.search(body):
            return cls(None)
        return cls(",", doubtful=True)

    def split(self, line: str) -> list[str]:
        """Return the cells of a line without their quotes, and without empty ones at its end."""
        if self.separator is None:
            cells = line.split()
        elif '"' in line and len(line) < 100_000:
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        else:
            cells = line.split(self.separator)
        cells = [cell.strip().strip("\"'").strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells


class Rows(NamedTuple):
    """The numbers of a file in reading order, with the `widths` and line numbers of their rows."""

    numbers: Floats
    widths: np.ndarray
    lines: np.ndarray
    dialect: Dialect
    margin: int  # empty columns on the left


def parse_rows(path: str, texts: list[str], lines: list[int], dialect: Dialect) -> Rows:
    """Return the numbers in `texts`, which stand on these `lines` of the file."""
    cells: list[str] = []
    counts: list[int] = []
    margin = 0
    for row in _split(texts, dialect):
        if not counts:
            margin = next((index for index, cell in enumerate(row) if cell), 0)
        if margin and not any(row[:margin]):
            row = row[margin:]
        elif margin:
            raise at_line(path, lines[0], "the first cell is empty. Fill it in.")
        cells += row
        counts.append(len(row))
    ends = np.cumsum(counts)

    def refuse(index: int, problem: str) -> LoadError:
        line = lines[int(np.searchsorted(ends, index, side="right"))]
        return at_line(path, line, f"{shown(cells[index]) if cells[index] else 'a cell'} {problem}")

    joined = "\n".join(cells)
    plain = joined.replace(",", ".").replace("D", "e").replace("d", "e")
    try:
        if _FOREIGN.search(plain):
            raise ValueError
        numbers = np.array(cells if plain == joined else plain.split("\n"), dtype=float)
    except ValueError:
        index = next(index for index, cell in enumerate(cells) if not is_number(cell))
        raise refuse(index, _why_not(cells[index])) from None
    huge = np.flatnonzero(~(np.abs(numbers) <= LARGEST))
    if huge.size:
        raise refuse(int(huge[0]), f"is too large: the limit is {LARGEST:g}.")

    if "," in joined:
        commas = [index for index, cell in enumerate(cells) if "," in cell]
        if "." in joined:
            fix = "Use one decimal mark and no thousands separators."
            raise refuse(commas[0], f"has a comma, but other numbers have a decimal point. {fix}")
        if dialect.separator != ";" and all(_THOUSANDS.fullmatch(cells[index]) for index in commas):
            raise refuse(
                commas[0], "may have a decimal comma or a thousands separator. Write a point, or no mark."
            )
    elif dialect.separator == "," and "." not in joined:
        for text, line in zip(texts, lines, strict=True):
            if _SPLIT_DECIMAL.search(text):
                found = f"{shown(text)} seems to use commas both between numbers and as decimal marks"
                raise at_line(path, line, f"{found}. Save it with semicolons, or with decimal points.")
    return Rows(numbers, np.array(counts), np.array(lines), dialect, margin)


def _split(texts: list[str], dialect: Dialect) -> Iterator[list[str]]:
    body = "\n".join(texts)
    if dialect.separator is not None:
        return map(dialect.split, texts)
    if re.search(r"[0-9.][-+]", body):
        texts = _TOUCHING.sub(" ", body).split("\n")
    return map(dialect.split if '"' in body or "'" in body else str.split, texts)


def _why_not(cell: str) -> str:
    if not cell:
        return "is empty. Fill it in."
    if re.fullmatch(r"[-+]?[0-9]{1,3}([.,' ][0-9]{3})+([.,][0-9]*)?", cell[:60]):
        return "has a thousands separator. Save the numbers without it."
    if re.match(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]|[0-9]{1,2}:[0-9]{2}", cell):
        return "is a date or a time of day. Give times in seconds from the start."
    return f"is not a number. Correct it. {ONE_BLOCK}"
