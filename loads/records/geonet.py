"""GeoNet V1A and V2A: component after component, each with text, 100 numbers and its data in mm and s."""

from loads.records.blocks import INTEGERS, Block, Source
from loads.records.header import Header, positive_at
from loads.tables.cells import NUMBER

_OPENING = "(?:un)?corrected accelerogram"
_COMPONENT = r"component\s+(\S+)"
_HEADER_ROWS, _WIDTH = 10, 8
# Places among the header's numbers, from 0. Velocity and displacement follow the acceleration unannounced.
_DIGITISED, _ACCELERATIONS, _VELOCITIES, _DISPLACEMENTS, _STEP = 30, 33, 34, 35, 65


def read(source: Source) -> list[Block] | None:
    """Return the blocks, if the file has this format."""
    if not all(map(source.has, (_OPENING, r"site\b", _COMPONENT, INTEGERS))):
        return None
    return [_component(source, *section) for section in source.sections(_OPENING, _COMPONENT)]


def _component(source: Source, start: int, stop: int) -> Block:
    index, named = source.need(_COMPONENT, start, stop, "its component")
    first, _ = source.need(INTEGERS, index, stop, "its numbers")
    rows = source.rows(first)
    numbers = source.numbers(rows[:_HEADER_ROWS], _WIDTH, 10 * _HEADER_ROWS, first)
    dt = positive_at(source.path, first + 1, "the step", f"{numbers[_STEP]:.12g}")
    count = int(numbers[_ACCELERATIONS] or numbers[_DIGITISED])
    header = Header(samples=count, dt=dt, unit="mm/s²", quantity="acceleration")
    following = max(int(numbers[_VELOCITIES] + numbers[_DISPLACEMENTS]), 0)
    block = Block(named[1], header, rows[_HEADER_ROWS:], _WIDTH, following=following)
    for index, raw in source.search(rf"raw readings in units of ({NUMBER}) mm/s/s", start, first):
        return block._replace(factor=positive_at(source.path, index + 1, "the unit", raw[1]))
    return block
