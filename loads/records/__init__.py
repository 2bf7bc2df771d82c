"""Read a measured history, by the content of its file. A step or a unit is never guessed."""

import os
import re
from numbers import Integral

from loads.checks import positive
from loads.errors import LoadError, bad_file, bad_key, shown
from loads.histories.record import Record
from loads.records import asa, blocks, cosmos, csmip, cwb, esm, foreign, geonet, keyed, knet, peer, smc
from loads.records.header import Header, Top
from loads.records.samples import samples_of
from loads.tables import Sheet, parse_sheet, read_lines

# One file to a format. Each is asked in turn, and the first to return something has recognised the file.
IN_BLOCKS = (cosmos.read, csmip.read, geonet.read, smc.read, asa.read)
FORMATS = (knet.read, cwb.read, peer.read, esm.read, keyed.read)  # a header above one table or series


def read_record(
    path: str | os.PathLike[str], dt: float | None = None, column: int | str | None = None, delay: float = 0.0
) -> Record:
    """Return the record in a strong-motion file or a plain table. docs/records.md lists the formats.

    `dt` (s) is needed if the file gives neither a step nor times, and must agree with it otherwise.
    `column`, a number from 1 or a name in the header, is needed if there are several of values.
    """
    if dt is not None:
        dt = positive("dt", dt)
    if isinstance(column, Integral) and not isinstance(column, bool):
        column = int(column)
    elif not isinstance(column, str | None):
        raise bad_key(f"column is {shown(column)}, but must be a whole number from 1, or a name.")
    source = blocks.Source(str(path), read_lines(path))
    foreign.refuse_format(source)
    if found := next(filter(None, (read(source) for read in IN_BLOCKS)), None):
        block = blocks.choose(source.path, found, column)
        samples = samples_of(blocks.as_sheet(source, block), block.header, dt, None)
    else:
        samples = samples_of(*_table(source), dt, column)
    times, values, step, unit, quantity, note = samples
    try:
        return Record(times, values, delay, source.path, step, column, unit, quantity, note)
    except LoadError as error:
        raise error if error.key == "delay" else bad_file(f"{source.path}: {error}") from None


def _table(source: blocks.Source) -> tuple[Sheet, Header]:
    top = Top.of(*source)
    header = next(filter(None, (read(top) for read in FORMATS)), Header())
    sheet = parse_sheet(*source, header.lines)
    if len(header.names) == sheet.width:
        sheet = sheet._replace(names=header.names)
    foreign.refuse_spectrum(sheet)
    foreign.refuse_joined(source, sheet)
    if header.samples is not None:
        _require_last_number(sheet, source.lines)
    return sheet, header


def _require_last_number(sheet: Sheet, lines: list[str]) -> None:
    """A file cut inside its last number has the right count, but that number has lost its tail."""
    ending = "\n".join(lines[-3:])[-200:]
    *others, last = re.findall(r"\.[0-9]*+(?:[eEdD][-+]?[0-9]*)?", ending)[-5:] or [""]
    fixed = len(others) > 1 and all("e" in tail.lower() and len(tail) == len(others[0]) for tail in others)
    if fixed and ending.endswith(last) and len(last) < len(others[0]):
        raise sheet.error(-1, "the last number is cut short. Get the file again.")
