"""A table and its header, held to each other and to the user's `dt`, as the samples of a record."""

import re
from typing import NamedTuple

import numpy as np

from loads.checks import Floats
from loads.errors import LoadError, bad_file, bad_key, shown
from loads.histories.record import unit_size
from loads.records.clock import SAME_STEP, even_step, from_first_sample, names_time
from loads.records.header import Header, miscounted
from loads.records.rates import SAME_RATE, nominal_steps
from loads.records.series import pick_series
from loads.records.units import describe_column, describe_text, remarks_on, spelled_unit
from loads.tables import Sheet

_MOST_REMARKS = 200  # that are searched for a unit or a rate
# A title such as `Units are gal` passes for names, if it has a word to each column.
_OF_A_TITLE = re.compile(r"^units?$|:$", re.I)


class Samples(NamedTuple):
    """The fields of a `Record` that its file gives."""

    times: Floats
    values: Floats
    dt: float | None
    unit: str | None
    quantity: str | None
    note: str | None


def samples_of(sheet: Sheet, header: Header, dt: float | None, column: int | str | None) -> Samples:
    """Return one series of a table, with its times and all that the file declares of it."""
    path, sheet = sheet.path, sheet._replace(comments=sheet.comments[:_MOST_REMARKS])
    stated = nominal_steps((*sheet.comments, " ".join(sheet.names)))
    nominal = stated[-1] if stated else None  # an earlier one may be that before resampling
    _require_step(path, dt, header.dt, SAME_STEP)
    step = header.dt or dt
    if header.samples is None or _is_table(sheet, header):
        times, values, name = pick_series(sheet, step, column)
    elif column in (None, 1):
        times, values, name = None, sheet.rows.numbers, ""
    else:
        raise bad_key(f"column is {shown(column)}, but {path} holds one series. Remove it.")
    if header.samples not in (None, values.size) or values.size < header.least:
        raise miscounted(path, header.least + 1 if header.samples is None else header.samples, values.size)
    if header.gain is not None:
        values = (values - values.mean()) * header.gain
    if values.size < 2:
        raise bad_file(f"{path} has one sample, but a record needs at least two.")

    notes = []
    if times is not None:
        if (elapsed := from_first_sample(sheet, times)) is not None:
            notes.append(
                f"has the times of a clock, from {times[0]:.15g} s. They count from its first sample."
            )
            times = elapsed
        step = _step_of(sheet, times, step, "file" if dt is None else "dt")
    elif step := step or nominal:
        _require_step(path, dt, header.dt or nominal, SAME_RATE)
        times = step * np.arange(values.size, dtype=float)
    else:
        raise LoadError(f"{path} gives neither times nor a step. Add dt, in seconds.", "dt")
    usual = step or float(np.median(np.diff(times)))
    if other := next((own for own in stated if abs(usual - own) > SAME_RATE * own), None):
        notes.append(f"speaks of {_rate(other)}, but its samples were read {usual:g} s apart.")
    return Samples(times, values, step, *_declared(sheet, header, name), " It ".join(notes) or None)


def _rate(step: float) -> str:
    return f"a step of {step:g} s ({1 / step:g} Hz)"


def _require_step(path: str, dt: float | None, declared: float | None, share: float) -> None:
    if dt is not None and declared is not None and abs(dt - declared) > share * declared:
        raise bad_key(f"dt is {dt:g}, but {path} declares {_rate(declared)}. Remove dt.")


def _declared(sheet: Sheet, header: Header, name: str) -> tuple[str | None, str | None]:
    """Return the unit and the quantity: from the column's name, else from the text around it."""
    if sheet.width > 1 and any(map(_OF_A_TITLE.search, sheet.names)):
        name = ""
    unit, quantity = describe_column(name)
    general = header.unit, header.quantity
    if name and sheet.width > 2:  # what is said of the other columns says nothing about this one
        others = [other for other in sheet.names if other != name and not names_time(other)]
        general = describe_text(remarks_on(name, others, sheet.comments), quantity)
    elif header.unit is None and (remarked := describe_text(sheet.comments, quantity))[0]:
        general = remarked
    if general[0] is None and unit_size(name):  # a column that is headed `gal`, and no more
        general = spelled_unit(name), "acceleration"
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
