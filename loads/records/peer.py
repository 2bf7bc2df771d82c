"""Old PEER files, whose count and step stand before their names: `4096 0.0100 NPTS, DT`."""

import re

from loads.records import keyed
from loads.records.header import Header, Top
from loads.tables.cells import NUMBER

_OLD = re.compile(rf"^([0-9]+)[\s,;]+({NUMBER})[\s,;]+NPTS\b[\s,;]*DT\b", re.I)


def read(top: Top) -> Header | None:
    """Return the header, if the file has this format."""
    lines = [_OLD.sub(r"NPTS=\1, DT=\2 s,", line) for line in top.lines]
    return None if lines == top.lines else keyed.read(Top(top.path, lines))
