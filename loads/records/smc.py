"""USGS SMC: one component, after 11 lines of text, 48 integers, 50 reals and comments that start with |."""

import re

from loads.errors import shown
from loads.records.blocks import Block, Source
from loads.records.header import Header, positive_at

_INTEGERS = r"-32768(?:\s+-?[0-9]+){7} $"  # the first is the mark of those that are not known
_KINDS = {
    "1": ("cm/s²", "acceleration"),
    "2": ("cm/s²", "acceleration"),
    "3": ("cm/s", "velocity"),
    "4": ("cm", "displacement"),
}
_TEXT_LINES, _INTEGER_ROWS, _REAL_ROWS = 11, 6, 10
_COUNT, _RATE = 16, 1  # places among the integers and the reals, from 0
_UNKNOWN = 1e38  # a real above this is not known


def read(source: Source) -> list[Block] | None:
    """Return the block, if the file has this format."""
    first, _ = next(source.search(_INTEGERS, _TEXT_LINES, 3 * _TEXT_LINES), (None, None))
    if first is None:
        return None
    index, kind = next(source.search(r"\S.*"))
    if not re.match(r"\s*(?:[0-9] +[A-Za-z]|\*\s*$)", kind[0]):
        return None
    if (known := _KINDS.get(kind[0].strip()[0])) is None:
        found = f"this SMC file holds {shown(kind[0].strip())}"
        raise source.error(index, f"{found}, not a history of acceleration, velocity or displacement.")
    rows = source.rows(first, _INTEGER_ROWS + _REAL_ROWS)
    count = int(source.numbers(rows[:_INTEGER_ROWS], 10, 8 * _INTEGER_ROWS, first)[_COUNT])
    rate = source.numbers(rows[_INTEGER_ROWS:], 15, 5 * _REAL_ROWS, first)[_RATE]
    start, _ = source.need(r"[^|\s]", rows[-1] + 1, len(source.lines), "its samples")
    if rate > _UNKNOWN:  # digitised from film: the count is that of the times and the samples together
        header = Header(samples=count // 2)
    else:
        dt = 1.0 / positive_at(source.path, rows[_INTEGER_ROWS] + 1, "the rate", f"{rate:.12g}")
        header = Header(samples=count, dt=dt)
    _, named = next(source.search(r".*component = (\S+)", 0, first), (None, None))
    header = header._replace(unit=known[0], quantity=known[1])
    return [Block(named[1] if named else "", header, source.rows(start), 10)]
