"""CSMIP (also CDMG, CGS) volumes 1 and 2: channel after channel, each with text, numbers and its blocks."""

import re
from collections.abc import Iterator

from loads.records.blocks import INTEGERS, Block, Source, field_width
from loads.records.header import COUNT, Header, positive_at
from loads.records.units import describe_text, named_quantity, spelled_unit
from loads.tables.cells import NUMBER

_CORRECTED = rf"({COUNT}) points of (accel|veloc|displ)\w* data equally spaced at ({NUMBER}) sec(.*)"
_DIGITAL = rf"({COUNT}) accelerogram points at ({NUMBER}) pts/sec in units of ([\w/]+)(.*)"
_UNCORRECTED = "uncorrected accelerogram data"
_POINTS = rf"no\. of points = ({COUNT})"
_INTEGER_ROWS, _REAL_ROWS = 7, 7  # of the numbers in a header of volume 1


def read(source: Source) -> list[Block] | None:
    """Return the blocks, if the file has this format."""
    if source.has(_CORRECTED):
        source.require_as_many(f"{COUNT} points of accel", "corrected accelerogram")
        return list(_corrected(source))
    if source.has(_UNCORRECTED) and source.has(_POINTS):
        return [_uncorrected(source, *section) for section in source.sections(_UNCORRECTED, _POINTS)]
    return None


def _corrected(source: Source) -> Iterator[Block]:
    start = 0
    for index, heading in source.search(_CORRECTED):
        count, kind, step, rest = heading.groups()
        dt = positive_at(source.path, index + 1, "the step", step)
        unit, quantity = describe_text([rest.replace(" in ", " units ")])[0], named_quantity(kind)
        if unit is None:
            raise source.error(index, "the line does not give the unit of its block. Get the file again.")
        header = Header(samples=int(count), dt=dt, unit=unit, quantity=quantity)
        yield Block(_name(source, start, index), header, source.rows(index + 1), field_width(rest, 10))
        start = index


def _uncorrected(source: Source, start: int, stop: int) -> Block:
    """A digital record has a rate. One from film has a time before each sample."""
    name = _name(source, start, stop)
    for index, heading in source.search(_DIGITAL, start, stop):
        count, rate, unit, rest = heading.groups()
        dt = 1.0 / positive_at(source.path, index + 1, "the rate", rate)
        header = Header(samples=int(count), dt=dt, unit=spelled_unit(unit), quantity="acceleration")
        return Block(name, header, source.rows(index + 1), field_width(rest, 9))
    _, points = source.need(_POINTS, start, stop, "its count of points")
    index, units = source.need(r"units .*\band\b ([\w/]+)", start, stop, "its units")
    first, _ = source.need(INTEGERS, index, stop, "its numbers")
    header = Header(samples=int(points[1]), unit=spelled_unit(units[1]), quantity="acceleration")
    return Block(name, header, source.rows(first)[_INTEGER_ROWS + _REAL_ROWS :], 7)


def _name(source: Source, start: int, stop: int) -> str:
    """Return the orientation in a line such as `Chan  1:  90 Deg`."""
    for _, found in source.search("chan [0-9]+ :(.*)", start, stop):
        return re.split(r"\s{2,}|\(", found[1].strip())[0].strip()
    return ""
