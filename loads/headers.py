"""Recognise the headers of strong-motion formats by their content."""

import re
from dataclasses import dataclass

from loads.cells import NUMBER, at_line, to_float
from loads.checks import LONGEST, SHORTEST
from loads.errors import LoadError, shown
from loads.tables import MAX_HEADER_LINES, is_numeric
from loads.units import SECONDS, describe_text, motion_unit, named_quantity

_COUNT = re.compile(r"\b(?:NPTS|NDATA|Number of (?:Data|points|samples))\s?[=:]\s?([^\s,;]*)", re.I)
_STEP = re.compile(
    r"\b(?:DT|SAMPLING[_ ]INTERVAL(?:_S)?|Time[_ ](?:Increment|step))\s?(?:[(\[](\w+)[)\]])?\s?[=:]\s?"
    rf"(?:({NUMBER})(?![0-9./]) ?([^\W\d]*)|\S*)",
    re.I,
)
_OLD_PEER = re.compile(rf"([0-9]+)[\s,;]+({NUMBER})[\s,;]+NPTS\b[\s,;]*DT\b", re.I)


@dataclass(frozen=True)
class Header:
    """What a file declares about its samples. They start after its first `lines` lines."""

    lines: int = 0
    count: int | None = None
    dt: float | None = None  # s
    unit: str | None = None
    quantity: str | None = None
    gain: float | None = None  # for raw counts: the unit of one count. Their mean is an offset.


def read_header(path: str, lines: list[str]) -> Header:
    """Return what the header of a PEER, K-NET, KiK-net, ITACA or ESM file, or of a plain table, declares."""
    head: list[str] = []
    numeric = 0
    for line in lines[:MAX_HEADER_LINES]:
        numeric += is_numeric(line[:300])
        if numeric > 2:  # a title may be a bare date or number, but this is the data
            break
        head.append(" ".join(line[:300].split()).strip('"#% '))
    if _field(head, "Scale Factor") and _field(head, r"Sampling Freq\(Hz\)"):
        return _knet(path, head)
    return _keyed(path, head)


def _field(head: list[str], key: str) -> tuple[int, str] | None:
    """Return the number of the line that starts with `key`, and the rest of that line."""
    for number, line in enumerate(head, 1):
        if match := re.match(key, line, re.I):
            return number, line[match.end() :].strip(" :,;")
    return None


def _positive(path: str, line: int, what: str, text: str) -> float:
    if re.fullmatch(NUMBER, text) and SHORTEST <= to_float(text) <= LONGEST:
        return to_float(text)
    raise at_line(path, line, f"{what} is {shown(text)}, but must be a positive number.")


def _knet(path: str, head: list[str]) -> Header:
    """K-NET and KiK-net: 17 lines of header, then integer counts with an offset."""

    def field(name: str) -> tuple[int, str]:
        found = _field(head, re.escape(name))
        if found is None:
            raise LoadError(f"{path} has a K-NET header, but its line '{name}' is missing.", "file")
        return found

    line, text = field("Sampling Freq(Hz)")
    rate = _positive(path, line, "the sampling frequency", text.lower().removesuffix("hz").strip())
    line, text = field("Duration Time(s)")
    duration = _positive(path, line, "the duration", text)
    line, text = field("Scale Factor")
    scale = re.fullmatch(r"([^(]*)\(([^)]+)\) ?/(.*)", text)
    if scale is None:
        raise at_line(path, line, f"the scale factor is {shown(text)}, but must be like 2000(gal)/8388608.")
    full, counts = (_positive(path, line, "the scale factor", scale[part].strip()) for part in (1, 3))
    unit, quantity = motion_unit(scale[2]) or (scale[2], None)
    last, _ = _field(head, "Memo") or (line, "")
    return Header(last, round(duration * rate), 1.0 / rate, unit, quantity, full / counts)


def _keyed(path: str, head: list[str]) -> Header:
    """PEER (NPTS and DT, before or after their values), old ITACA, and the KEY: value lines of ESM."""
    count = dt = None
    last = 0
    for number, line in enumerate(head, 1):
        counted, step = _COUNT.search(line), _STEP.search(line)
        if old := _OLD_PEER.match(line):
            count, dt, last = int(old[1]), _positive(path, number, "the time step", old[2]), number
            continue
        if counted:
            if not re.fullmatch(r"[0-9]+\.?", counted[1]):
                raise at_line(path, number, f"the count is {shown(counted[1])}, but must be a whole number.")
            count, last = int(counted[1].rstrip(".")), number
        if step and step[2]:
            seconds = SECONDS.get((step[1] or step[3] or "s").lower())
            if seconds is None and step[3].upper() != "NPTS":
                raise at_line(path, number, f"the time step is {shown(step[0])}, but must be in seconds.")
            dt, last = _positive(path, number, "the time step", step[2]) * (seconds or 1.0), number
    if any(map(is_numeric, head[:last])) and count is None:
        return Header()  # a remark among the data

    kind, units = _field(head, "DATA_TYPE ?:"), _field(head, "UNITS ?:")
    if kind and "SPECTR" in kind[1].upper():
        raise at_line(path, kind[0], f"the file holds {shown(kind[1])}, not a history in time.")
    unit, quantity = describe_text(head)
    if units and units[1]:
        unit, quantity = motion_unit(units[1]) or (unit or units[1], quantity)
    if kind:
        quantity = named_quantity(kind[1]) or quantity
    return Header(last, count, dt, unit, quantity)
