"""Find the times and the values in a plain table, or say why they cannot be told apart."""

import re

import numpy as np

from loads.checks import Floats
from loads.errors import LoadError, bad_file, bad_key, shown
from loads.records.clock import even_step, names_time, seconds
from loads.records.units import split_name
from loads.tables import Sheet

_LEAST_COUNT = 10  # a first number up to this may equal the count of the others by chance
_FALLING, _RISING = 0.05, 0.3  # shares of the steps: a few times may be mistyped, and many repeated

_INDEX = re.compile(r"|#|i|j|k|n|no\.?|nr\.?|id|idx|index|row|sample|point|step|unnamed: 0")


def pick_series(
    sheet: Sheet, dt: float | None, column: int | str | None
) -> tuple[Floats | None, Floats, str]:
    """Return the times (None if there are none), the values and their column's name, from a plain table."""
    path, rows = sheet.path, sheet.rows
    if sheet.width > 1:
        sheet.require_even(short_end=True)
    first = rows.numbers[:: sheet.width]
    if rows.dialect.doubtful and not _two_columns(sheet, first, dt, column):
        fix = "Write decimal points, or add a header such as time,value."
        raise sheet.error(0, f"the comma may part two columns, or be a decimal mark. {fix}")
    counts = first[0] in (first.size - 1, rows.numbers.size - sheet.width)
    if first[0] > _LEAST_COUNT and counts and first[1] < first[0]:
        raise sheet.error(0, f"{first[0]:g} may be a count, not a sample. If so, start the line with #.")
    short_end = rows.widths[-1] < sheet.width
    ragged = short_end and dt is not None and (first.size < 3 or not even_step(first))
    block = ragged or not _like_time(first)
    if sheet.width > 1 and column is None and not sheet.names and block:
        if dt is None:
            raise LoadError(
                f"{path} has no times: its first column does not rise. Add dt, in seconds, "
                "to read it row by row, and column too if its columns are separate records.",
                "dt",
            )
        return None, rows.numbers, ""

    table = sheet.values
    chosen = None if column is None else _find_column(sheet, column)
    clock, counter = _find_clock(sheet, table, dt, chosen)
    if chosen is None:
        others = [index for index in range(sheet.width) if index not in (clock, counter)]
        if len(others) != 1:
            raise _which_column(sheet, others, clock)
        chosen = others[0]
    if chosen == clock:
        fix = "Columns count from 1."
        raise bad_key(f"column is {shown(column)}, but that column of {path} holds the times. {fix}")
    times = None if clock is None else seconds(sheet, table[:, clock], clock)
    return times, table[:, chosen], sheet.names[chosen] if sheet.names else ""


def _two_columns(sheet: Sheet, first: Floats, dt: float | None, column: int | str | None) -> bool:
    """Tell whether rows such as 1,5 can only be meant as two whole numbers."""
    steps = np.diff(first)
    if column == 2 or any(map(names_time, sheet.names)):
        return True
    return bool((steps > 0.0).all() if dt is None else np.allclose(steps, dt))


def _like_time(first: Floats) -> bool:
    """Tell whether a column is meant as times, even if a few of them are mistyped or it runs backwards."""
    steps = np.diff(first)
    if not steps.any():
        return False
    usual = np.median(steps)
    even = usual != 0.0 and np.mean(np.abs(steps - usual) <= 1e-3 * abs(usual)) > 0.5
    rises = np.mean(steps < 0.0) <= _FALLING and np.mean(steps > 0.0) >= _RISING
    return bool(rises or (even and steps.size > 2))


def _find_column(sheet: Sheet, column: int | str) -> int:
    """Return the index of the column that the user names."""
    if isinstance(column, int):
        found = [column - 1] if 1 <= column <= sheet.width else []
    else:
        wanted = column.strip().casefold()
        found = (
            [index for index, name in enumerate(sheet.names) if name == column]
            or [index for index, name in enumerate(sheet.names) if name.casefold() == wanted]
            or [index for index, name in enumerate(sheet.names) if split_name(name)[0].casefold() == wanted]
        )
    if len(found) == 1:
        return found[0]
    problem = "several columns of that name" if found else "no such column"
    names = f", or one of {_listed(sheet, list(range(sheet.width)))}" if sheet.names else ""
    fix = f"Give a number from 1 to {sheet.width}{names}."
    raise bad_key(f"column is {shown(column)}, but {sheet.path} has {problem}. {fix}")


def _find_clock(
    sheet: Sheet, table: Floats, dt: float | None, chosen: int | None
) -> tuple[int | None, int | None]:
    """Return the index of the column of times, and of one that only counts the rows; None for neither."""
    names = sheet.names
    counts = bool(names) and sheet.width > 1 and bool((np.diff(table[:, 0]) == 1.0).all())
    counter = 0 if counts and _INDEX.fullmatch(names[0].lower()) else None
    named = [index for index, name in enumerate(names) if names_time(name)]
    if named:
        # Beside "time", a column "T" is something else. A series with its own times has them on its left.
        labels = {index: split_name(names[index])[0] for index in named}
        best = next((label for label in labels.values() if len(label) > 1), labels[named[0]])
        named = [index for index in named if labels[index] == best]
        return max((index for index in named if index <= (chosen or 0)), default=named[0]), counter
    first = 0 if counter is None else 1
    if first >= sheet.width - 1 or not _like_time(table[:, first]):
        return None, counter
    asked = dt is not None and chosen is not None and (names or chosen == first)
    if asked and even_step(table[:, first]) is None:
        return None, counter  # a series that happens to rise
    return first, counter


def _which_column(sheet: Sheet, others: list[int], clock: int | None) -> LoadError:
    if not others:
        return bad_file(f"{sheet.path} has times, but no column of values.")
    message = (
        f"{sheet.path} has {len(others)} columns of values. Add column, one of {_listed(sheet, others)}."
    )
    if not sheet.names:
        message += " Its first column looks like times; if it is not, save the series one value a line."
    elif clock is None:
        message += " If it is one series, written row by row, save it one value a line."
    return LoadError(message, "column")


def _listed(sheet: Sheet, columns: list[int]) -> str:
    labels = [shown(sheet.names[index] if sheet.names else index + 1) for index in columns[:12]]
    return ", ".join(labels) + ", ..." * (len(columns) > 12)
