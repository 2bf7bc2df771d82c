"""What the words of a header say about a record's unit and quantity. Nothing is guessed from the numbers."""

import re

SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "seg", "sek"), 1.0),
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "µs", "μs", "microsecond", "microseconds"), 1e-6),
    **dict.fromkeys(("min", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600.0),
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
    rf"{_LENGTH}(?:(/{_SECOND}(?:/{_SECOND}|\^?2|\*\*2|²)|[ .*·]?s\^?-2|ps2|_s2)|(/{_SECOND}|_s))?"
)
_DECLARED = re.compile(
    r"\bunits?\b\s?(?:of\b|are\b|is\b|[:=,;])?\s?(?:in\s)?[(\[]?([\w/^*%]+)|\bin\s([\w/^*%]+)|[(\[]([\w/^*%]+)[)\]]",
    re.I,
)


def motion_unit(text: str) -> tuple[str, str] | None:
    """Return the usual spelling of a unit of motion and its quantity, or None if `text` is not one."""
    text = text.strip().lower()
    if text in ("g", "g's", "gal", "gals", "mg", "%g"):
        return text.removesuffix("s").removesuffix("'"), "acceleration"
    match = _MOTION.fullmatch(text)
    if match is None:
        return None
    if match[2]:
        return f"{match[1]}/s²", "acceleration"
    return (f"{match[1]}/s", "velocity") if match[3] else (match[1], "displacement")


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


def describe_text(lines: list[str]) -> tuple[str | None, str | None]:
    """Return the unit and the quantity that lines of prose declare, as in `VELOCITY IN UNITS OF CM/S`."""
    lines = [" ".join(line[:300].split()) for line in lines]
    quantity = named_quantity("\n".join(lines))
    stated, mentioned = set(), set()
    for line in lines:
        for match in _DECLARED.finditer(line.replace(" in units", " units").replace(" IN UNITS", " UNITS")):
            motion = motion_unit(match[1] or match[2] or match[3])
            if motion and match[1]:
                stated.add(motion)
            elif motion and motion[1] == (named_quantity(line) or "acceleration"):
                mentioned.add(motion)  # but not the (m) of a station's height
    units = stated or mentioned
    return units.pop() if len(units) == 1 else (None, quantity)
