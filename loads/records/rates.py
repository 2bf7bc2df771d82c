"""The rate or the step that a table's title and remarks give in words, as in `Sampling rate: 200 Hz`."""

import re
from collections.abc import Iterable

from loads.checks import LONGEST, SHORTEST
from loads.records.header import WIDEST
from loads.records.units import SECONDS
from loads.tables.cells import NUMBER, to_float

SAME_RATE = 0.01  # a rate and a step that differ by less than this share are one, rounded: 333 Hz, 0.003 s

_HERTZ = {"hz": 1.0, "khz": 1e3, "sps": 1.0, "1/s": 1.0} | {
    f"{what}/{second}": 1.0 for what in ("samples", "pts", "points", "muestras") for second in ("s", "sec")
}
# After a key: perhaps a unit in brackets, a mark, the number, and perhaps its unit.
_VALUE = (
    r"[ _]?(?:[(\[]([\w/]+)[)\]]|(?<=_)([a-z]+))?"
    rf"""["']? ?(?:[=:,;]|is|of)? ?["']?({NUMBER})(?![-0-9./:]) ?([\w/]*)"""
)
_RATE = re.compile(
    r"(?:\bsampl(?:e|ing)[ _]?(?:rate|freq(?:uency|\.)?)|\bsampled at|\b(?:data|scan) rate|"
    r"\b(?-i:[fF]s)|\bsps|^rate(?=.*hz)|\bsamples per second|"
    r"\babtast(?:rate|frequenz)|\bde muestreo|\bdi campionamento|[ée]chantillonnage)" + _VALUE,
    re.I,
)
_COUNTED = re.compile(
    rf"(?<![\w.,])()()({NUMBER}) ?(sps|samples(?:/| per )s(?:ec(?:ond)?)?|Hz sampl)(?!/)", re.I
)
_STEP = re.compile(
    r"(?:\bsampl(?:e|ing)[ _]?(?:interval|period|time|step)|\btime[ _]?(?:interval|step|increment)|\bdt|"
    r"\bdelta[ _]?[tx]|Δt|^step|^interval|\bspaced at|\bintervals of|\bzeitschritt|\babtastintervall)"
    + _VALUE,
    re.I,
)
# A step of a second or more needs these words and a unit: `Step 2` numbers a test, and an interval may be all
# of it.
_PLAINLY = re.compile(r"sampl|abtast|time.?(?:step|incr)|zeit|dt|delta|Δ", re.I)
_ANOTHER = re.compile(r"\b(?:original|raw|native|before|max\w*)\W[^,;]*$", re.I)  # than these samples'


def nominal_steps(lines: Iterable[str]) -> list[float]:
    """Return the step in s that each such phrase gives."""
    steps = []
    for line in lines:
        line = " ".join(line[:WIDEST].split())
        for pattern in (_COUNTED, _RATE, _STEP):
            phrases = (own for own in pattern.finditer(line) if not _ANOTHER.search(line[: own.start()]))
            steps += [_seconds(phrase, pattern) for phrase in phrases]
    return [step for step in steps if step is not None]


def _seconds(phrase: re.Match[str], pattern: re.Pattern[str]) -> float | None:
    size, unit = to_float(phrase[3]), (phrase[1] or phrase[2] or phrase[4]).lower()
    if not SHORTEST <= size <= LONGEST:
        return None
    if pattern is _COUNTED or unit in _HERTZ or (pattern is _RATE and not unit):
        return 1.0 / (size * _HERTZ.get(unit, 1.0))
    if (unit or "s") not in SECONDS:
        return None
    step = size * SECONDS[unit or "s"]
    return step if step < 1.0 or (unit and _PLAINLY.match(phrase[0])) else None
