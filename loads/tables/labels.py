"""A table of surveyed points, which may have columns of their names, numbers or descriptions."""

import os
import re
from itertools import groupby

from loads.errors import LoadError, at_line, shown
from loads.tables import Sheet, is_remark, parse_sheet, read_lines, split_words
from loads.tables.cells import Dialect, is_number

_POINT = r"(?:(?:point|punkt|pt|node|mark)s?[ _.-]?)?"
_LABEL = re.compile(rf"{_POINT}(?:names?|id|no|nr|num|number|label|code|index|#)?\.?|desc\w*", re.I)
_COORDINATE = re.compile(r"[xyz](?![a-z]).*", re.I)
_SUMMARY = re.compile(r"totals?|sum(?:me)?|mean|average", re.I)
_SEPARATORS = (";", "|", "\t", ",", None)  # the first of those that find the most rows is taken


def read_points(path: str | os.PathLike[str]) -> Sheet:
    """Return the table in a file, without the columns that only name its rows."""
    file, lines = str(path), read_lines(path)
    try:
        sheet = parse_sheet(file, lines)
        sheet.require_even()
    except LoadError:
        if (found := _without_labels(file, lines)) is None:
            raise
        return found
    return (_without_labels(file, lines) or sheet) if sheet.width > 2 else sheet


def _without_labels(path: str, lines: list[str]) -> Sheet | None:
    """Return the table of the other columns, or None if none holds labels."""
    texts = {k: line for k, line in enumerate(lines) if line.strip() and not is_remark(line)}
    splits = {mark: {k: _cells(text, mark) for k, text in texts.items()} for mark in _SEPARATORS}
    mark = max(splits, key=lambda mark: sum(map(_is_point, splits[mark].values())))
    first = next((k for k, cells in splits[mark].items() if _is_point(cells)), None)
    if first is None:
        return None
    rows = {k: cells for k, cells in splits[mark].items() if k >= first and cells}
    width = max(map(len, rows.values()))
    table = [cells + [""] * (width - len(cells)) for cells in rows.values()]
    above = next((k for k in reversed(range(first)) if lines[k].strip(" \t,;")), None)
    names = [] if above is None else _names(path, above, lines[above], mark)
    headed = names if len(names) == width else [None] * width
    kept = [k for k in range(width) if not _holds_labels(headed[k], [cells[k] for cells in table])]
    if not 0 < len(kept) < width:
        return None
    numbers = [""] * len(lines)
    for k, cells in zip(rows, table, strict=True):
        if not all(is_number(cells[column]) for column in kept):
            raise at_line(
                path, k + 1, f"{shown(lines[k].strip())} lacks a coordinate, or has a slip. Correct it."
            )
        if any(map(_SUMMARY.fullmatch, cells)):
            raise at_line(
                path, k + 1, f"{shown(lines[k].strip())} seems to be no point. Remove or rename it."
            )
        numbers[k] = (";" if mark == ";" else " ").join(cells[column] for column in kept)
    names = [names[k] for k in kept] if len(names) == width else names
    return parse_sheet(path, numbers)._replace(names=tuple(names) if len(names) == len(kept) else ())


def _cells(line: str, mark: str | None) -> list[str]:
    """Return the cells of a line. Between blanks, words that follow each other are one name."""
    if mark is not None:
        return Dialect(mark).split(line)
    runs = groupby((word.strip('"') for word in split_words(line)), is_number)
    return [cell for numeric, words in runs for cell in (words if numeric else [" ".join(words)])]


def _is_point(cells: list[str]) -> bool:
    return sum(map(is_number, cells)) >= 2


def _names(path: str, index: int, line: str, mark: str | None) -> list[str]:
    """Return the names in the line above the points, unless it may be the first of them, mistyped."""
    text = line.strip(" ").lstrip("#% ") if is_remark(line) and line[1:2] != mark else line
    names = [word.strip('"') for word in split_words(text)] if mark is None else Dialect(mark).split(text)
    if not is_remark(line) and len(names) > 1 and any(map(is_number, names[1:])):
        found = f"{shown(line.strip())} is neither a point nor a header of names"
        raise at_line(path, index + 1, f"{found}. Correct it, or start it with # if it is a title.")
    return names


def _holds_labels(name: str | None, cells: list[str]) -> bool:
    if name is not None and _COORDINATE.fullmatch(name):
        return False
    return (name is not None and bool(_LABEL.fullmatch(name))) or 2 * sum(map(is_number, cells)) < len(cells)
