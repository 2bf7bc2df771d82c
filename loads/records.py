"""Read a measured history, by the content of its file. A step or a unit is never guessed."""

import os
import re
from numbers import Integral

import numpy as np

from loads.cells import at_line
from loads.checks import Floats, positive
from loads.errors import LoadError, shown
from loads.headers import Header, read_header
from loads.histories.record import Record
from loads.tables import Sheet, parse_sheet, read_lines
from loads.units import SECONDS, describe_column, split_name

_TIME = re.compile(
    r"t|(?:elapsed.?|rel\w*.)?times?(?:.?stamp)?|zeit|temps|tempo|tiempo|tijd|czas|s|sec\w*s|sec"
)
_INDEX = re.compile(r"|#|i|j|k|n|no\.?|nr\.?|id|idx|index|row|sample|point|step|unnamed: 0")


def read_record(
    path: str | os.PathLike[str], dt: float | None = None, column: int | str | None = None, delay: float = 0.0
) -> Record:
    """Return the record in a PEER, K-NET, KiK-net, ITACA or ESM file, or in a plain table.

    `dt` (s) is needed if the file gives neither a step nor times, and must agree with it otherwise.
    `column`, a number from 1 or a name in the header, is needed if there are several of values.
    """
    if dt is not None:
        dt = positive("dt", dt)
    if isinstance(column, Integral) and not isinstance(column, bool):
        column = int(column)
    elif not isinstance(column, str | None):
        raise LoadError(f"column is {shown(column)}, but must be a whole number from 1, or a name.", "column")
    file, lines = str(path), read_lines(path)
    header = read_header(file, lines)
    sheet = parse_sheet(file, lines, header.lines)
    if header.dt is not None and dt is not None and abs(dt - header.dt) > 1e-6 * header.dt:
        raise LoadError(f"dt is {dt:g}, but {file} declares a step of {header.dt:g} s. Remove dt.", "dt")
    step = header.dt or dt

    times, name = None, ""
    if header.count is not None and not _is_table(sheet, header.count):
        values = _counted(sheet, header, column, lines[-1])
    else:
        times, values, name = _plain(sheet, step, column)
    if values.size < 2:
        raise LoadError(f"{file} has one sample, but a record needs at least two.", "file")
    if times is not None:
        step = _step_of(sheet, times, step, "file" if dt is None else "dt")
    elif step is not None:
        times = step * np.arange(values.size)
    else:
        raise LoadError(f"{file} gives neither times nor a step. Add dt, in seconds.", "dt")

    unit, quantity = describe_column(name)
    if unit is None and quantity in (None, header.quantity or quantity):
        unit, quantity = header.unit, quantity or header.quantity
    try:
        return Record(times, values, delay, file, step, column, unit, quantity)
    except LoadError as error:
        raise error if error.key == "delay" else LoadError(f"{file}: {error}", "file") from None


def _is_table(sheet: Sheet, count: int) -> bool:
    """Tell whether a file that declares its count has that many rows of several columns."""
    return (
        sheet.width > 1 and sheet.rows.widths.size == count and sheet.rows.numbers.size == count * sheet.width
    )


def _counted(sheet: Sheet, header: Header, column: int | str | None, last_line: str) -> Floats:
    """Return the samples of a file that declares how many it has."""
    values = sheet.rows.numbers
    if column not in (None, 1):
        raise LoadError(f"column is {shown(column)}, but {sheet.path} holds one series. Remove it.", "column")
    if values.size != header.count:
        cause = "It is cut short" if values.size < (header.count or 0) else "It holds more than one record"
        raise LoadError(
            f"{sheet.path} declares {header.count} samples, but holds {values.size}. {cause}, "
            "or its header is wrong: get the file again, or correct the count.",
            "file",
        )
    # A file cut inside its last number has the right count, but that number has lost its tail.
    tails = re.findall(r"\.[0-9]*+(?:[eEdD][-+]?[0-9]*)?", last_line[-200:])
    if len(tails) > 1 and "e" in tails[0].lower() and len(tails[-1]) < min(map(len, tails[:-1])):
        raise at_line(sheet.path, sheet.rows.lines[-1], "the last number is cut short. Get the file again.")
    return values if header.gain is None else (values - values.mean()) * header.gain


def _plain(sheet: Sheet, dt: float | None, column: int | str | None) -> tuple[Floats | None, Floats, str]:
    """Return the times (None if there are none), the values and their column's name, from a plain table."""
    path, rows = sheet.path, sheet.rows
    if sheet.width > 1:
        sheet.require_even(short_end=True)
    first = rows.numbers[:: sheet.width]
    if rows.dialect.doubtful and not _two_columns(sheet, first, dt, column):
        raise at_line(
            path,
            rows.lines[0],
            "the comma may part two columns, or be a decimal mark. "
            "Write decimal points, or add a header such as time,value.",
        )
    if (
        first[0] > 10
        and first[0] in (first.size - 1, rows.numbers.size - sheet.width)
        and first[1] < first[0]
    ):
        raise at_line(
            path, rows.lines[0], f"{first[0]:g} may be a count, not a sample. If so, start the line with #."
        )
    if sheet.width > 1 and column is None and not sheet.names and not _like_time(first):
        if dt is None:
            raise LoadError(
                f"{path} gives neither times nor a step: its first column does not rise. Add dt, in seconds, "
                "to read it row by row, and column too if its columns are separate records.",
                "dt",
            )
        return None, rows.numbers, ""

    table = sheet.values()
    chosen = None if column is None else _find_column(sheet, column)
    clock, counter = _find_clock(sheet, table, dt, chosen)
    if chosen is None:
        others = [index for index in range(sheet.width) if index not in (clock, counter)]
        if len(others) != 1:
            raise _which_column(sheet, others, clock)
        chosen = others[0]
    if chosen == clock:
        raise LoadError(
            f"column is {shown(column)}, but that column of {path} holds the times. Columns count from 1.",
            "column",
        )
    times = None if clock is None else _seconds(sheet, table[:, clock], clock)
    return times, table[:, chosen], sheet.names[chosen] if sheet.names else ""


def _two_columns(sheet: Sheet, first: Floats, dt: float | None, column: int | str | None) -> bool:
    """Tell whether rows such as 1,5 can only be meant as two whole numbers."""
    steps = np.diff(first)
    if column == 2 or any(map(_names_time, sheet.names)):
        return True
    return bool((steps > 0.0).all() if dt is None else np.allclose(steps, dt))


def _like_time(first: Floats) -> bool:
    """Tell whether a column is meant as times, even if a few of them are mistyped or it runs backwards."""
    steps = np.diff(first)
    if not steps.any():
        return False
    usual = np.median(steps)
    even = usual != 0.0 and np.mean(np.abs(steps - usual) <= 1e-3 * abs(usual)) > 0.5
    return bool(np.mean(steps < 0.0) <= 0.05 and np.mean(steps > 0.0) >= 0.3 or (even and steps.size > 2))


def _names_time(name: str) -> bool:
    return _TIME.fullmatch(split_name(name)[0].lower()) is not None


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
    raise LoadError(
        f"column is {shown(column)}, but {sheet.path} has {problem}. "
        f"Give a number from 1 to {sheet.width}{names}.",
        "column",
    )


def _find_clock(
    sheet: Sheet, table: Floats, dt: float | None, chosen: int | None
) -> tuple[int | None, int | None]:
    """Return the index of the column of times, and of one that only counts the rows; None for neither."""
    names = sheet.names
    counts = bool(names) and sheet.width > 1 and bool((np.diff(table[:, 0]) == 1.0).all())
    counter = 0 if counts and _INDEX.fullmatch(names[0].lower()) else None
    named = [index for index, name in enumerate(names) if _names_time(name)]
    if named:
        # Where each series has its own times, they stand to its left.
        return max((index for index in named if index <= (chosen or 0)), default=named[0]), counter
    first = 0 if counter is None else 1
    if first >= sheet.width - 1 or not _like_time(table[:, first]):
        return None, counter
    if (
        dt is not None
        and chosen is not None
        and _even_step(table[:, first]) is None
        and (names or chosen == first)
    ):
        return None, counter  # a series that happens to rise
    return first, counter


def _which_column(sheet: Sheet, others: list[int], clock: int | None) -> LoadError:
    if not others:
        return LoadError(f"{sheet.path} has times, but no column of values.", "file")
    message = (
        f"{sheet.path} has {len(others)} columns of values. Add column, one of {_listed(sheet, others)}."
    )
    if not sheet.names:
        message += " Its first column looks like times; if it is not, save the series one value a line."
    elif clock is None:
        message += " If it is one series, to be read row by row, remove the header."
    return LoadError(message, "column")


def _listed(sheet: Sheet, columns: list[int]) -> str:
    labels = [shown(sheet.names[index] if sheet.names else index + 1) for index in columns[:12]]
    return ", ".join(labels) + ", ..." * (len(columns) > 12)


def _seconds(sheet: Sheet, times: Floats, clock: int) -> Floats:
    """Return a column of times in seconds, once they are known to be in order."""
    back = np.flatnonzero(np.diff(times) < 0.0)
    if back.size:
        row = back[0] + 1
        raise at_line(
            sheet.path,
            sheet.rows.lines[row],
            f"the time goes back from {times[row - 1]:.15g} to {times[row]:.15g}. Put the rows in order of time.",
        )
    if times[0] < 0.0:
        raise at_line(
            sheet.path,
            sheet.rows.lines[0],
            f"the time is {times[0]:g}, but the structure is at rest until t = 0. Start at 0 or later.",
        )
    unit = split_name(sheet.names[clock])[1] if sheet.names else None
    if unit is None:
        return times
    if unit.lower() not in SECONDS:
        raise LoadError(
            f"{sheet.path} has its times in {shown(unit)}, in column {clock + 1}. Give them in s, ms, min, h or days.",
            "file",
        )
    return times * SECONDS[unit.lower()]


def _even_step(times: Floats) -> float | None:
    step = (times[-1] - times[0]) / (times.size - 1)
    even = step > 0.0 and np.abs(np.diff(times) - step).max() <= 1e-6 * step
    return float(f"{step:.12g}") if even else None


def _step_of(sheet: Sheet, times: Floats, dt: float | None, key: str) -> float | None:
    """Return the step of the file's times, None if they are uneven. They must agree with `dt`, if given."""
    step = _even_step(times)
    if dt is None:
        return step
    # Times are often printed with few digits, so each may be a little off.
    drift = np.abs(times - times[0] - dt * np.arange(times.size))
    wrong = (
        drift > min(0.25 * dt, 1e-3 * (times[-1] - times[0]))
        if step is None
        else drift > 1e-4 * (times - times[0])
    )
    if wrong.any():
        row = int(wrong.argmax())
        source = "dt is" if key == "dt" else "the header declares a step of"
        fix = "Remove dt to use the file's times" if key == "dt" else "Correct one or the other"
        raise at_line(
            sheet.path,
            sheet.rows.lines[row],
            f"the time is {times[row]:g}, but {source} {dt:g}, which gives {times[0] + row * dt:g}. {fix}; "
            "if that column is not time, save the series one value a line.",
            key,
        )
    return step or dt
