"""COSMOS 1.20, volumes 0 to 2: channel after channel, each with text, integers, reals, comments and data."""

import re

from loads.checks import Floats
from loads.errors import shown
from loads.records.blocks import Block, Source, field_width
from loads.records.header import COUNT, Header, positive_at
from loads.records.units import named_quantity, spelled_unit

_OPENING = r"(\w[^(]*)\(format v [0-9.]+ with [0-9]+ text lines"
_REALS = "[0-9]+ real.header values follow.*"
_DATA = rf"({COUNT})\s([^,]*)(?:pts|points) , approx ([0-9]+)?[^,]*, units = ([^(,]*).*"
# Places among the reals, from 0. One that is not known is negative.
_MICROVOLTS_A_COUNT, _RAW_SECONDS, _VOLTS_A_G, _GAIN, _STEP_MS = 21, 33, 41, 46, 61
_ROUNDING = 1.0  # s: the data's heading gives their length in whole seconds


def read(source: Source) -> list[Block] | None:
    """Return the blocks, if the file has this format."""
    if not source.has(_OPENING):
        return None
    return [_channel(source, *section) for section in source.sections(_OPENING, _REALS)]


def _channel(source: Source, start: int, stop: int) -> Block:
    title = source.lines[start].partition("(")[0].strip()
    if "spectr" in title.lower():
        raise source.error(start, f"the file holds COSMOS {shown(title)}, not a history in time.")
    at, announced = source.need(_REALS, start, stop, "its real numbers")
    reals = source.numbers(source.rows(at + 1), field_width(announced[0], 15), _STEP_MS + 1, at)
    index, heading = source.need(_DATA, at, stop, "the line that announces its data")
    count, unit = int(heading[1]), spelled_unit(heading[4].strip()) or None
    quantity = named_quantity(heading[2]) or named_quantity(title)
    step = _step(reals, count, float(heading[3] or "nan"))
    dt = None if step is None else positive_at(source.path, at + 1, "the step", f"{step:.12g}")
    header = Header(samples=count, dt=dt, unit=unit, quantity=quantity)
    if unit is not None and unit.lower().startswith("count"):
        if quantity != "acceleration" or min(reals[_MICROVOLTS_A_COUNT], reals[_VOLTS_A_G]) <= 0.0:
            fix = "Use the V1 or V2 file of this record."
            raise source.error(index, f"these are raw counts, which the header cannot turn into g. {fix}")
        volts_a_g = reals[_VOLTS_A_G] * (reals[_GAIN] if reals[_GAIN] > 0.0 else 1.0)
        header = header._replace(unit="g", gain=float(1e-6 * reals[_MICROVOLTS_A_COUNT] / volts_a_g))
    named = next(source.search("sta cha[^:]*:(?: [0-9]+ :)?([^(]*)", start, at), None)
    name = re.sub(r"(?i)location.*", "", named[1][1]).strip() if named else ""
    return Block(name, header, source.rows(index + 1), field_width(heading[0], 10))


def _step(reals: Floats, count: int, length: float) -> float | None:
    """Return the step in s. The raw record's serves only if the `length` shows that it was not resampled."""
    stated = float(reals[_STEP_MS])
    steps = [stated / 1000, stated] if stated > 0.0 else [float(reals[_RAW_SECONDS])]  # some write seconds
    fitting = [step for step in steps if step > 0.0 and abs(count * step - length) <= _ROUNDING]
    return fitting[0] if fitting else steps[0] if stated > 0.0 else None
