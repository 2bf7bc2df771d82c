"""Formats that keep each component in a block of fixed-width fields, among text and other numbers."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from loads.checks import Floats
from loads.errors import LoadError, at_line, bad_file, bad_key, shown
from loads.records.header import WIDEST, Header, miscounted
from loads.tables import MAX_HEADER_LINES, Sheet
from loads.tables.cells import Dialect, Rows, parse_rows

INTEGERS = r"[-0-9][-0-9\s]{20,}$"  # a row of them, as the numbers of each header begin
_TEXT = re.compile(r"[A-Za-z]{4}|/&")  # a slip in a number, or NaN, is shorter, and is reported as such
_FORTRAN = re.compile(r"[0-9] ?[FEGI]([1-9][0-9]?)(?:\.[0-9]+)? ?\)?\s*$", re.I)  # as in (8f10.5) or (10I8)


class Source(NamedTuple):
    """A file's lines. They go by index, from 0."""

    path: str
    lines: list[str]

    def search(
        self, pattern: str, start: int = 0, stop: int | None = None
    ) -> Iterator[tuple[int, re.Match[str]]]:
        """Yield each line that starts with `pattern`, in which a blank stands for any number of them."""
        compiled = re.compile(f" {pattern}".replace(" ", r"\s*+"), re.I)
        for index, line in enumerate(self.lines[start:stop], start):
            if match := compiled.match(line[:WIDEST]):
                yield index, match

    def has(self, pattern: str) -> bool:
        """Tell whether a line near the top starts with `pattern`."""
        return any(self.search(pattern, 0, MAX_HEADER_LINES))

    def sections(self, opening: str, within: str) -> list[tuple[int, int]]:
        """Return the start and the stop of each component, which has an `opening` and a line `within`."""
        self.require_as_many(opening, within)
        starts = [index for index, _ in self.search(opening)]
        return list(zip(starts, [*starts[1:], len(self.lines)], strict=False))

    def require_as_many(self, needed: str, other: str) -> None:
        """Raise if fewer lines start with `needed` than with `other`: the components would be miscounted."""
        if len(list(self.search(needed))) < len(list(self.search(other))):
            raise bad_file(f"{self.path} lacks a heading of one of its components. Get the file again.")

    def need(self, pattern: str, start: int, stop: int, what: str) -> tuple[int, re.Match[str]]:
        """Return the first line of a section that starts with `pattern`, or say that it lacks `what`."""
        if found := next(self.search(pattern, start, stop), None):
            return found
        raise self.error(start, f"the header lacks {what}. It is cut short or edited: get the file again.")

    def rows(self, start: int, most: int | None = None) -> list[int]:
        """Return the lines from `start` up to the next text, without empty ones."""
        filled = (index for index in range(start, len(self.lines)) if self.lines[index].strip())
        found = []
        for index in islice(filled, most):
            if _TEXT.search(self.lines[index]):
                break
            found.append(index)
        return found

    def numbers(self, rows: list[int], width: int, least: int, start: int) -> Floats:
        """Return a header's numbers, which are at least `least`. The header begins on the line `start`."""
        found = _parsed(self, rows, [_fields(self.lines[row], width) for row in rows]).numbers
        if found.size < least:
            raise self.error(start, "the header has too few numbers. Get the file again.")
        return found

    def error(self, index: int, message: str) -> LoadError:
        """Return the error for a line."""
        return at_line(self.path, index + 1, message)


class Block(NamedTuple):
    """One component: its samples stand on the lines `rows`, in fields of `width` characters.

    Without a step in its `header`, times and samples take turns.
    """

    name: str
    header: Header
    rows: list[int]
    width: int
    field: int | None = None  # its place in each row, if the components stand side by side
    following: int = 0  # numbers after the samples that belong to something else
    factor: float = 1.0  # on the samples, to give them the header's unit


def field_width(text: str, usual: int) -> int:
    """Return the width in the Fortran format that ends `text`, or the `usual` one."""
    return int(found[1]) if (found := _FORTRAN.search(text)) else usual


def choose(path: str, blocks: list[Block], column: int | str | None) -> Block:
    """Return the component that the user names. Velocities and displacements beside it do not count."""
    blocks = [block for block in blocks if block.header.quantity == "acceleration"] or blocks
    if column is None:
        found = blocks
    elif isinstance(column, int):
        found = blocks[column - 1 : column] if column > 0 else []
    else:
        found = [block for block in blocks if _spelling(block.name) == _spelling(column)]
    if len(found) == 1:
        return found[0]
    listed = [
        f"{k} ({shown(block.name)})" if block.name else f"{k}" for k, block in enumerate(blocks[:12], 1)
    ]
    choices = ", ".join(listed) + f", ... {len(blocks)}" * (len(blocks) > len(listed))
    if column is None:
        raise LoadError(f"{path} has {len(blocks)} components. Add column, one of {choices}.", "column")
    problem = "several components of that name" if found else "no such component"
    raise bad_key(f"column is {shown(column)}, but {path} has {problem}. Give one of {choices}.")


def _spelling(name: str) -> str:
    return re.sub(r"\s+|deg(?:rees)?\s*$", "", name.casefold())


def as_sheet(source: Source, block: Block) -> Sheet:
    """Return a block as a table of one column, or of times and samples."""
    declared, columns = block.header.samples or 0, 1 if block.header.dt else 2
    texts = [source.lines[row] for row in block.rows]
    unended = block.rows[-1:] == [len(source.lines) - 1]
    if unended and _aligned(texts[0], block.width) and not _aligned(texts[-1], block.width):
        raise source.error(block.rows[-1], "the last number is cut short. Get the file again.")
    cells = [_fields(text, block.width) for text in texts]
    if block.field is not None:
        cells = [row[block.field : block.field + 1] for row in cells]
    rows = _parsed(source, block.rows, cells)
    size = declared * columns
    if rows.numbers.size != size + block.following or not size:
        raise miscounted(source.path, declared, max(rows.numbers.size - block.following, 0) // columns)
    numbers = rows.numbers[:size]
    numbers[columns - 1 :: columns] *= block.factor
    lines = np.repeat(rows.lines, rows.widths)[:size:columns]
    table = Rows(numbers, np.full(declared, columns), lines, rows.dialect, 0)
    return Sheet(source.path, table, ("time", "") if columns == 2 else (), ())


def _aligned(line: str, width: int) -> bool:
    """Tell whether each field of a line is blank, or holds one number at its right end."""
    line = line.rstrip()
    cells = [line[at : at + width].lstrip() for at in range(0, len(line), width)]
    return len(line) % width == 0 and "\t" not in line and not any(" " in cell for cell in cells)


def _fields(line: str, width: int) -> list[str]:
    """Return the cells of a line. Those that fill their fields touch; an editor may have moved the others."""
    if _aligned(line, width):
        return [line[at : at + width] for at in range(0, len(line.rstrip()), width)]
    return line.split()


def _parsed(source: Source, rows: list[int], cells: list[list[str]]) -> Rows:
    texts = [" ".join(row) for row in cells]
    if not any(map(str.strip, texts)):
        raise bad_file(f"{source.path} is cut short where its numbers should be. Get the file again.")
    return parse_rows(source.path, texts, [row + 1 for row in rows], Dialect(None))
