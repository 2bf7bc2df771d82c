"""Read a measured history, by the content of its file. A step or a unit is never guessed."""

import os
import re
from numbers import Integral

import numpy as np

from loads.checks import Floats, positive
from loads.errors import LoadError, bad_file, bad_key, shown
from loads.histories.record import Record
from loads.records import esm, keyed, knet, peer
from loads.records.header import Header, Top
from loads.records.series import SAME_STEP, even_step, names_time, pick_series
from loads.records.units import describe_column, describe_text
from loads.tables import Sheet, parse_sheet, read_lines

# One file to a format. Each is asked in turn, and the first to return a header has recognised the file.
FORMATS = (knet.read, peer.read, esm.read, keyed.read)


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
        raise bad_key(f"column is {shown(column)}, but must be a whole number from 1, or a name.")
    file, lines = str(path), read_lines(path)
    top = Top.of(file, lines)
    header = next(filter(None, (read(top) for read in FORMATS)), Header())
    sheet = parse_sheet(file, lines, header.lines)
    if header.dt is not None and dt is not None and abs(dt - header.dt) > SAME_STEP * header.dt:
        raise bad_key(f"dt is {dt:g}, but {file} declares a step of {header.dt:g} s. Remove dt.")
    step = header.dt or dt

    if header.samples is None or _is_table(sheet, header):
        times, values, name = pick_series(sheet, step, column)
    elif column in (None, 1):
        times, values, name = None, sheet.rows.numbers, ""
    else:
        raise bad_key(f"column is {shown(column)}, but {file} holds one series. Remove it.")
    if header.samples is not None:
        _require_whole(sheet, header.samples, values.size, lines)
    if header.gain is not None:
        values = (values - values.mean()) * header.gain
    if values.size < 2:
        raise bad_file(f"{file} has one sample, but a record needs at least two.")
    if times is not None:
        step = _step_of(sheet, times, step, "file" if dt is None else "dt")
    elif step is not None:
        times = step * np.arange(values.size, dtype=float)
    else:
        raise LoadError(f"{file} gives neither times nor a step. Add dt, in seconds.", "dt")

    unit, quantity = _declared(sheet, header, name)
    try:
        return Record(times, values, delay, file, step, column, unit, quantity)
    except LoadError as error:
        raise error if error.key == "delay" else bad_file(f"{file}: {error}") from None


def _declared(sheet: Sheet, header: Header, name: str) -> tuple[str | None, str | None]:
    """Return the unit and the quantity: from the column's name, else from the text above it."""
    unit, quantity = describe_column(name)
    general = header.unit, header.quantity
    if name and sheet.width > 2:  # the other columns' names say nothing about this one
        general = describe_text([text for text in sheet.comments[:100] if name not in text])
    if unit is None and quantity in (None, general[1] or quantity):
        return general[0], quantity or general[1]
    return unit, quantity


def _is_table(sheet: Sheet, header: Header) -> bool:
    """Tell whether a file that declares its count has columns, rather than one series in rows."""
    first = sheet.rows.numbers[:: sheet.width]
    if sheet.width == 1 or first.size < 2:
        return False
    steps = np.diff(first)
    timed = header.dt is not None and first.size > 2 and np.allclose(steps, header.dt, atol=0.0)
    named = bool(sheet.names) and names_time(sheet.names[0]) and bool((steps >= 0.0).all())
    return first.size == header.samples or timed or named


def _require_whole(sheet: Sheet, declared: int, found: int, lines: list[str]) -> None:
    """Raise unless the file holds just the samples that it declares."""
    if found != declared:
        cause = "It is cut short" if found < declared else "Something was added to it"
        raise bad_file(
            f"{sheet.path} declares {declared} samples, but holds {found}. {cause}, "
            "or its header is wrong: get the file again, or correct the count."
        )
    # A file cut inside its last number has the right count, but that number has lost its tail.
    ending = "\n".join(lines[-3:])[-200:]
    *others, last = re.findall(r"\.[0-9]*+(?:[eEdD][-+]?[0-9]*)?", ending)[-5:] or [""]
    fixed = len(others) > 1 and all("e" in tail.lower() and len(tail) == len(others[0]) for tail in others)
    if fixed and ending.endswith(last) and len(last) < len(others[0]):
        raise sheet.error(-1, "the last number is cut short. Get the file again.")


def _step_of(sheet: Sheet, times: Floats, dt: float | None, key: str) -> float | None:
    """Return the step of the file's times, None if they are uneven. They must agree with `dt`, if given."""
    step = even_step(times)
    if dt is None:
        return step
    # Times are often printed with few digits, so each may be a little off.
    elapsed = times - times[0]
    drift = np.abs(elapsed - dt * np.arange(times.size))
    wrong = drift > (min(0.25 * dt, 1e-3 * elapsed[-1]) if step is None else 1e-4 * elapsed)
    if wrong.any():
        row = int(wrong.argmax())
        source = "dt is" if key == "dt" else "the header declares a step of"
        fix = "Remove dt to use the file's times" if key == "dt" else "Correct one or the other"
        raise sheet.error(
            row,
            f"the time is {times[row]:g}, but {source} {dt:g}, which gives {times[0] + row * dt:g}. {fix}; "
            "if that column is not time, save the series one value a line.",
            key,
        )
    return step or dt
