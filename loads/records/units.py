"""What the words of a header say about a record's unit and quantity. Nothing is guessed from the numbers."""

import re
from collections.abc import Iterable

from loads.histories.record import unit_size

SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "seg", "sek"), 1.0),
    **dict.fromkeys(("ms", "msec", "msecs", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "µs", "μs", "usec", "micros", "microsecond", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nsec", "nanos", "nanosecond", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
    **dict.fromkeys(("d", "day", "days"), 86400.0),
}

_WORDS = {
    "acceleration": r"acc|accel\w*|acc[ée]l[ée]r\w*|acelera\w*|beschleunigung",
    "velocity": r"vel|veloc\w*|vitesse|geschwindigkeit",
    "displacement": r"dis|disp|displ\w*|d[ée]placement|spostamento|desplazamiento|verschiebung",
}
_WHOLE = r"(?<![^\W\d_])(?:{})(?![^\W\d_])"  # with no letter on either side
_LENGTH = r"(mm|cm|m|in|ft)(?:ch|ches)?"
_SECOND = r"(?:s|sec|second)"
_MOTION = re.compile(
    rf"{_LENGTH}(?:(/{_SECOND}(?:/{_SECOND}|\^?2|\*\*2|²)|[ .*·]?s\^?-2|p?s2|_s2|/ss)|(/{_SECOND}|_s))?"
)
_GRAVITY = re.compile(r"(g)'?s?|(gal)s?|(mg|%g|g/10|[µμ]g)")
_UNIT = r"(?:mm|cm|m) s\^?-[12]\b|[\w/^*%]+(?:-[12]\b)?"
_UNITS = r"(?:\b|(?<=_)|(?-i:(?<=[a-z])(?=U)))(?:units?|unit[àé]s?|unidad(?:es)?|einheit(?:en)?)(?:_label)?\b"
_OF_WHAT = r"(?:(?:of|for|de) (?:the |los )?(?:acc|vel|dis|dat|val|meas|ampl)\w*\s?)?"
_ARE = r"(?:of\b|are\b|is\b|[:=,;])?\s?(?:s(?:ec\w*)?(?:,| and)\s?)?(?:in\s)?"
_DECLARED = re.compile(
    rf"{_UNITS}\s?{_OF_WHAT}{_ARE}[(\[]?({_UNIT})"
    rf"|\bin\s({_UNIT})|[(\[]({_UNIT})[)\]]|\bacc\w*\s?[:=,]\s?({_UNIT})\s*$",
    re.I,
)
# Any unit counts after `Units:`. After `Unit:`, which may name an instrument, only these do.
_OTHERS = r"counts?|m?V|[kM]?N|[kM]?Pa|lbf?|kips?"
_KEYED = re.compile(
    rf"units ?: *(\S.*)|(?:amplitude|data|value|signal)?[ _]?units? ?[:=] ?({_OTHERS})\b", re.I
)
_OF_A_PEAK = re.compile(r"\b(?:pg[avd]|peak|max\w*|min\w*|rms|range|full.scale|threshold)\b", re.I)


def motion_unit(text: str) -> tuple[str, str] | None:
    """Return the usual spelling of a unit of motion and its quantity, or None if `text` is not one."""
    text = text.strip().lower()
    if match := _GRAVITY.fullmatch(text):
        return match[1] or match[2] or match[3], "acceleration"
    match = _MOTION.fullmatch(text)
    if match is None:
        return None
    if match[2]:
        return f"{match[1]}/s²", "acceleration"
    return (f"{match[1]}/s", "velocity") if match[3] else (match[1], "displacement")


def spelled_unit(text: str) -> str:
    """Return a unit of motion in its usual spelling, and any other as it is."""
    return (motion_unit(text) or (text,))[0]


def split_name(name: str) -> tuple[str, str | None]:
    """Return a column's name without its unit, and the unit: `acc (g)`, `t [ms]`, `acc_g`, `t/s`."""
    name = name[:200].strip()
    if bracket := re.fullmatch(r"(.*?)[(\[]([^()\[\]]+)[)\]]", name):
        return bracket[1].strip(" _"), bracket[2].strip().removeprefix("in ")
    for mark in re.finditer(r"\sin\s|[\s_/,]+", name):
        unit = name[mark.end() :]
        if unit.lower() in SECONDS or motion_unit(unit):
            return name[: mark.start()], unit
    return name, None


def named_quantity(text: str) -> str | None:
    """Return the quantity that `text` names, if it names just one."""
    found = [quantity for quantity, words in _WORDS.items() if re.search(_WHOLE.format(words), text, re.I)]
    return found[0] if len(found) == 1 else None


def describe_column(name: str) -> tuple[str | None, str | None]:
    """Return the unit and the quantity that a column's name declares."""
    label, unit = split_name(name)
    motion = motion_unit(unit) if unit else None
    quantity = named_quantity(label)
    if name.rstrip().endswith((")", "]")):
        return motion or (unit, quantity)
    # Without brackets, the end of acc_h or acc_in is part of the name.
    return motion if motion and quantity in (None, motion[1]) else (None, quantity)


def remarks_on(name: str, others: list[str], remarks: Iterable[str]) -> list[str]:
    """Return what a table's remarks say of the column `name`, or of all, but not of the `others` alone."""
    mine = re.compile(_WHOLE.format(re.escape(name)))
    theirs = re.compile(_WHOLE.format("|".join(map(re.escape, filter(None, others))) or "(?!)"))
    found = [name]
    for text in remarks:
        if mine.search(text):
            own = theirs.sub("", text)
            clauses = [clause for clause in re.split("[,;]", own) if mine.search(clause)]
            found += clauses if describe_text(clauses)[0] else [own]
        elif not theirs.search(text):
            found.append(text)
    return found


def describe_text(lines: Iterable[str], wanted: str | None = None) -> tuple[str | None, str | None]:
    """Return the unit and the quantity that lines of prose declare, as in `VELOCITY IN UNITS OF CM/S`.

    Only units of the `wanted` quantity count, if there is one. Units that disagree are joined by "or".
    """
    lines = [" ".join(line[:300].split()).strip('"') for line in lines]
    quantity = named_quantity("\n".join(lines))
    stated, mentioned, of_peaks = (set[tuple[str, str]]() for _ in range(3))
    for line in lines:
        for match in _DECLARED.finditer(line.replace(" in units", " units").replace(" IN UNITS", " UNITS")):
            motion = motion_unit(match[1] or match[2] or match[3] or match[4])
            if motion is None or wanted not in (None, motion[1]):
                continue
            if match[1]:
                stated.add(motion)
            elif motion[1] == (
                named_quantity(line) or "acceleration"
            ):  # but not the (m) of a station's height
                (of_peaks if _OF_A_PEAK.search(line) else mentioned).add(motion)
    keyed = next((found[1] or found[2] for found in map(_KEYED.match, lines) if found), "").strip(" :,;")
    if motion := motion_unit(keyed):
        return motion
    units = sorted(stated or mentioned or of_peaks)
    if not units:
        return keyed or None, quantity
    sizes = {unit_size(unit) or unit: unit for unit, _ in units}  # gal is cm/s²
    kinds = {kind for _, kind in units}
    return " or ".join(sizes.values()), kinds.pop() if len(kinds) == 1 else quantity
