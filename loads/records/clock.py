"""A table's column of times: its name, its unit and its step."""

import re

import numpy as np

from loads.checks import Floats
from loads.errors import bad_file, shown
from loads.records.units import SECONDS, split_name
from loads.tables import Sheet

SAME_STEP = 1e-6  # steps that differ by less than this share are one step, printed with few digits
# Seconds since 1970, from 2001 to 2096. No record of under a month starts that late in a structure's life.
_UNIX_TIMES, _MONTH = (1e9, 4e9), 3e6
_CLOCK_DIGITS = 6  # a float holds such a time to 2e-7 s

_TIME = re.compile(
    r"t|(?:elapsed.?|rel\w*.)?times?(?:.?stamp)?|zeit|temps|tempo|tiempo|tijd|czas|s|sec\w*s|sec"
)
_OTHER_UNITS = re.compile(r"ps|weeks?|months?|years?|yrs?", re.I)
_RUN_ON = re.compile(r"(?:(?i:t[ _]|\w*time(?:stamp)?[ _.-]?)|(?=[a-z]{2}))([^\W\d_]+)")
_REMARK = re.compile(r"(?:^|[,;:.] ?)(?:the )?(?:times? (?:is |are )?in|time[ _]?units? ?[:=]) ?(\w+)", re.I)


def names_time(name: str) -> bool:
    """Tell whether a column's name says that it holds times."""
    return _TIME.fullmatch(split_name(name)[0].lower()) is not None


def seconds(sheet: Sheet, times: Floats, clock: int) -> Floats:
    """Return the column `clock` in seconds, once its `times` are known to be in order."""
    back = np.flatnonzero(np.diff(times) < 0.0)
    if back.size:
        row = back[0] + 1
        fix = "Correct it, or if another series starts there, give each a file of its own."
        raise sheet.error(row, f"the time goes back from {times[row - 1]:.15g} to {times[row]:.15g}. {fix}")
    if times[0] < 0.0:
        fix = "Add the same to all times, so that they start at 0 or later."
        raise sheet.error(0, f"the time is {times[0]:g}, but the structure is at rest until t = 0. {fix}")
    unit = _unit(sheet.names[clock] if sheet.names else "", sheet.comments)
    if unit is None or (unit.lower() == "ns" and (times % 1.0).any()):  # time_NS goes with north-south
        return times
    if unit.lower() not in SECONDS:
        fix = "Convert them to s, ms, min, h or days."
        raise bad_file(f"{sheet.path} has its times in {shown(unit)}, in column {clock + 1}. {fix}")
    return times * SECONDS[unit.lower()]


def _unit(name: str, remarks: tuple[str, ...]) -> str | None:
    """Return the unit in a name such as `t (ms)`, `TimeMs` or `millis`, or else in a remark."""
    if "=" not in name and (unit := split_name(name)[1]):  # `Unit = gal (cm/s2)` is a title
        return unit
    found = filter(None, (_RUN_ON.fullmatch(name), *map(_REMARK.search, remarks)))
    words = (word[1] for word in found)
    return next((word for word in words if word.lower() in SECONDS or _OTHER_UNITS.fullmatch(word)), None)


def from_first_sample(sheet: Sheet, times: Floats) -> Floats | None:
    """Return the times since the first, if they are those of a computer's clock."""
    for unit in ("ms", "us", "ns"):
        if _UNIX_TIMES[0] <= times[0] * SECONDS[unit] <= _UNIX_TIMES[1]:
            fix = f"If so, head that column `time ({unit})`."
            raise sheet.error(
                0, f"the time is {times[0]:.15g} s, which seems to be a clock's in {unit}. {fix}"
            )
    if _UNIX_TIMES[0] <= times[0] <= _UNIX_TIMES[1] and times[-1] - times[0] < _MONTH:
        return np.round(times - times[0], _CLOCK_DIGITS)
    return None


def even_step(times: Floats) -> float | None:
    """Return the step between printed `times`, or None if they are uneven."""
    step = (times[-1] - times[0]) / (times.size - 1)
    even = step > 0.0 and np.abs(np.diff(times) - step).max() <= SAME_STEP * step
    return float(f"{step:.12g}") if even else None
