"""Headers that give the count and the step by name: PEER, old ITACA, and remarks above a plain table."""

import re

from loads.errors import at_line, shown
from loads.records.header import Header, Top
from loads.records.units import SECONDS, describe_text
from loads.tables import is_numeric
from loads.tables.cells import NUMBER

_COUNT = re.compile(r"\b(?:NPTS|NDATA|Number of (?:Data|points|samples))\s?[=:]\s?([^\s,;]*)", re.I)
_STEP = re.compile(
    r"\b(?:DT|SAMPLING[_ ]INTERVAL(?:_S)?|Time[_ ](?:Increment|step))\s?(?:[(\[](\w+)[)\]])?\s?[=:]\s?"
    rf"(?:({NUMBER})(?![0-9./]) ?([^\W\d]*)|\S*)",
    re.I,
)


def read(top: Top) -> Header | None:
    """Return what the lines declare, or None if they are remarks among the data."""
    count = dt = None
    last = 0
    for number, line in enumerate(top.lines, 1):
        if counted := _COUNT.search(line):
            if not re.fullmatch(r"[0-9]+\.?", counted[1]):
                message = f"the count is {shown(counted[1])}, but must be a whole number."
                raise at_line(top.path, number, message)
            count, last = int(counted[1].rstrip(".")), number
        if (step := _STEP.search(line)) and step[2]:
            seconds = SECONDS.get((step[1] or step[3] or "s").lower())
            if seconds is None and step[3].upper() != "NPTS":
                raise at_line(top.path, number, f"the time step is {shown(step[0])}, but must be in seconds.")
            dt, last = top.positive(number, "the time step", step[2]) * (seconds or 1.0), number
    if any(map(is_numeric, top.lines[:last])) and count is None:
        return None
    return Header(last, count, dt, *describe_text(top.lines))
