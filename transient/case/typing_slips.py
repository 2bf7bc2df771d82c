"""Slips of typing that TOML does not allow: mended where the meaning is certain, and explained otherwise."""

import re
import tomllib

from transient.schema.problems import printable

FILE_KEYS = ("file", "axles")  # whose text is a path
_PATH = re.compile(rf'\b(?:{"|".join(FILE_KEYS)})[ \t]*+=[ \t]*+"[^"\n]*+"')
_BACKSLASH = re.compile(r"\\\\|\\(?!u[0-9a-fA-F]{4}|U000[0-9a-fA-F]{5})")
_POSITION = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)
_QUOTED = re.compile(r""""(?:[^"\\]|\\.)*+"|'[^']*+'|#.*""")
_MOST = 20  # lines explained at once
_MOST_PARSED = 500_000  # characters, over all the parses that seek them

_COMMA = r"=\s*+[-+]?[\d.]++,\d"
_NUMBER = r"=\s*+[-+]?[\d.]++(?:[eE][-+]?\d++)?+\s*+"

# (pattern, cause and fix), tried in order on a line without its strings and comment.
_CAUSES = [
    (r"[“”„‘’«»″]", 'has curly quotes, as a word processor makes. Type straight ones: "'),
    (_COMMA, "has a decimal comma. Write numbers with a point and no separators, such as 0.3."),
    (r"[−–—]", "has a typographic dash. Type a plain minus: -"),
    (r"[\u00a0\u2000-\u200f\u202f\ufeff]", "has an invisible or non-breaking space. Type the line again."),
    (r"[=\[,]\s*+[-+]?(?:\.\d|\d++\.(?!\d))", "needs a digit on each side of a point. Write 0.5 or 5.0."),
    (r"=\s*+(?:True|False|TRUE|FALSE)\b", "has a capital in true or false. Write it in lower case."),
    (r"\d[dD][-+]?\d", "has a Fortran exponent. Write it with e, as in 1.0e-3."),
    (_NUMBER + r"[*/^]", "has arithmetic. Write the number, as in 2.1e11; a formula goes in quotes."),
    (_NUMBER + r"(?:[^\W\d_]|[%°])", "has a unit. Write the number alone, in units that are consistent."),
    (r"[=\[,]\s*+(?!true|false|inf|nan)[^\W\d_][^=,\]}]*+(?:[,\]}]|$)", 'has text without its "quotes".'),
    (r"\{[^}]*+$|,\s*+\}", "breaks a { } table. Keep it on one line, with no comma before the }."),
    (r"^[^=]*+$(?<!\])(?<!,)", "is not of the form key = value. A comment starts with #."),
]


def forward_slashes(text: str) -> str:
    """Turn the backslashes of paths into /, before TOML reads those of "data\\raw\\new" as escapes."""
    return _PATH.sub(lambda match: _BACKSLASH.sub("/", match[0]), text) if "\\" in text else text


def explain(text: str, error: tomllib.TOMLDecodeError) -> list[str]:
    """Return the line and the cause of a syntax error, and of the later ones that do not follow from it."""
    lines = text.split("\n")
    mistakes = []
    while True:
        match = _POSITION.fullmatch(str(error))
        reason = match[1] if match else str(error)
        number = int(match[2]) if match and match[2] else len(text.rstrip().split("\n"))
        line = lines[number - 1].strip()
        mistakes.append(f"line {number} ({printable(line)}) {_cause(line, reason)}")
        # Only a whole `key = value` line can be taken out without causing errors of its own.
        whole = "=" in line and all(line.count(a) == line.count(b) for a, b in ("[]", "{}"))
        if not whole or "array" in reason or len(mistakes) >= min(_MOST, _MOST_PARSED // len(text) + 1):
            return mistakes
        lines[number - 1] = ""
        try:
            tomllib.loads("\n".join(lines))
        except tomllib.TOMLDecodeError as later:
            error = later
        except (RecursionError, ValueError):
            return mistakes
        else:
            return mistakes


def _cause(line: str, reason: str) -> str:
    if re.match("Cannot (overwrite|declare|mutate|redefine)|Duplicate", reason):
        return (
            "repeats a key or a table. Give each once; a table that repeats has two brackets, as in [[load]]."
        )
    if "Unescaped" in reason or "hex value" in reason:
        return "has a backslash in quotes. Write / or \\\\ instead."
    bare = _QUOTED.sub(lambda match: "" if match[0][0] == "#" else '""', line[:2000]).strip()
    header = re.fullmatch(r"\[++[\w. ]*+\]*+", bare)
    for pattern, cause in [] if header else _CAUSES:
        if re.search(pattern, bare):
            return cause
    reason = printable(reason[:1].lower() + reason[1:], 100)
    return f"is not valid TOML: {reason}. Check its quotes, commas and brackets."
