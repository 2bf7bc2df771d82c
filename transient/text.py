"""Users' text and numbers, as people read them."""

import re
import unicodedata
from collections.abc import Iterable


def visible(text: str) -> str:
    """Spell out the characters that would steer a terminal, or break or reverse a line."""
    return text if text.isprintable() else "".join(c if _harmless(c) else ascii(c)[1:-1] for c in text)


def _harmless(character: str) -> bool:
    return character.isprintable() or unicodedata.category(character) == "Zs" or character in "\u200c\u200d"


def plain(text: object, most: int = 60) -> str:
    """Return one line of at most `most` printable characters. A long name keeps both its ends."""
    line = "".join(letter if letter.isprintable() else " " for letter in str(text))
    return line if len(line) <= most else f"{line[: most - 1 - most // 3]}…{line[-(most // 3) :]}"


def number(value: float, digits: int = 4) -> str:
    """Return a number as an engineer types it: 0.0188, 12350, 2.5e6."""
    rounded = float(f"{value:.{digits}g}") + 0.0
    if rounded and not 1e-3 <= abs(rounded) < 1e5:
        text = re.sub(r"\.?0*e\+?(-?)0*", r"e\1", f"{rounded:.{digits - 1}e}")
    else:
        text = f"{rounded:.{max(digits, 6)}g}"
    return re.sub(r"^-", "−", text)


def error_text(error: float) -> str:
    """Return a relative error, as 3.2e-5."""
    return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", f"{error:.1e}") if error else "0"


def some(names: Iterable[str], most: int = 3) -> str:
    """Return the first few names, and how many more there are."""
    own = list(names)
    return ", ".join(own[:most]) + (f" and {len(own) - most} more" if len(own) > most else "")
