"""Read tables of numbers as people and programs save them. No row is ever dropped in silence."""

import os
import re
from typing import NamedTuple

import numpy as np

from loads.checks import Floats
from loads.errors import LoadError, at_line, bad_file, shown
from loads.tables.cells import ONE_BLOCK, Dialect, Rows, is_number, parse_rows
from loads.text import read_text

MAX_NUMBERS = 2_000_000
MAX_HEADER_LINES = 1_000
_MAX_LINES = 2 * MAX_NUMBERS + MAX_HEADER_LINES

_PLAIN = {
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # full-width forms
    **dict.fromkeys(map(ord, "\u2212\u2010\u2011\u2012\u2013"), "-"),
    **dict.fromkeys(map(ord, "“”„"), '"'),
    **dict.fromkeys(map(ord, "‘’"), "'"),
    **dict.fromkeys(map(ord, "\xa0\u202f\u2009\u3000"), " "),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"), ""),
}
_FILLER = " \t\f\v,;|\"'"
_MISSING = r"[-+]?(?:nan|inf|infinity)|n/?a|null|none|#(?:N/A|NV|[A-Z/0]{3,8}[!?])"
_REMARK = re.compile(r"(?!#(?:N/A|NV\b|[A-Z/0]{3,8}[!?]))[#%!]+|//+")  # but not a spreadsheet's #DIV/0!
_NUMERIC = re.compile(r"""[-+.,;|"'\s]*+[0-9](?:[-+.,;|"'\s0-9]++|(?<=[0-9.])[eEdD](?=[-+0-9]))*+""")
_RULE = re.compile(r"[-=_*+|:`\s]{3,}")
_END = re.compile(
    rf"{_RULE.pattern}|[-=*\s]*+(?:end(?: of)?(?: (?:the )?(?:data|file|record))?|eof)[-=*.\s,;]*", re.I
)
_UNIT = re.compile(r"[(\[].*[)\]]|[mµu]?s|secs?|seconds?|min|h|-")
_BARE_UNIT = re.compile(r"ns|g|gal|[cm]?m/s\S+")  # words that make a row of units only if all are such


class Sheet(NamedTuple):
    """The rows of numbers in a file, of any lengths, the columns' `names` if any, and all other text."""

    path: str
    rows: Rows
    names: tuple[str, ...]
    comments: tuple[str, ...]

    @property
    def width(self) -> int:
        """The count of numbers in the first row."""
        return int(self.rows.widths[0])

    def error(self, row: int, message: str, key: str = "file") -> LoadError:
        """Return the error for a row, which names its line."""
        return at_line(self.path, self.rows.lines[row], message, key)

    def require_even(self, short_end: bool = False) -> None:
        """Raise unless the rows are equally long. With `short_end`, the last may be shorter."""
        widths, lines = self.rows.widths, self.rows.lines
        usual = int(np.bincount(widths).argmax()) if widths.size > 2 else self.width
        odd = widths != usual
        if short_end and widths[-1] < usual:
            odd[-1] = False
        if odd.any():
            row, other = int(odd.argmax()), lines[odd.argmin()]
            found = f"it has {widths[row]} number{'s' * int(widths[row] != 1)}, but line {other} has {usual}"
            raise self.error(row, f"{found}. Give every row the same columns. {ONE_BLOCK}")

    @property
    def values(self) -> Floats:
        """The numbers as a table, shape (rows, columns)."""
        self.require_even()
        return self.rows.numbers.reshape(-1, self.width)


def read_columns(path: str | os.PathLike[str]) -> Sheet:
    """Return the table in a text file. See docs/records.md for the forms that it may take."""
    sheet = parse_sheet(str(path), read_lines(path))
    sheet.require_even()
    return sheet


def read_lines(path: str | os.PathLike[str]) -> list[str]:
    """Return the lines of a file of numbers, with plain minus signs, quotes and blanks."""
    text = read_text(path)
    if text.count("\n") > _MAX_LINES:
        raise bad_file(f"{path} has more than {_MAX_LINES:,} lines, which is the limit.")
    if len(text) > 2 * MAX_NUMBERS:
        _limit_numbers(str(path), text)
    if not text.isascii():
        text = re.sub(r"[\xa0\u202f\u2009](?<=[0-9].)(?=[0-9]{3}(?![0-9]))", "'", text)
        for code, plain in _PLAIN.items():
            text = text.replace(chr(code), plain)
    return text.split("\n")


def is_numeric(line: str) -> bool:
    """Tell whether a line holds nothing but numbers and separators, up to a remark."""
    return _NUMERIC.fullmatch(line.partition(" #")[0].partition("\t#")[0]) is not None


def is_remark(line: str) -> bool:
    """Tell whether a line starts with the mark of a remark."""
    return _REMARK.match(line.lstrip(' \t"')) is not None


def split_words(text: str) -> list[str]:
    """Return the names between blanks. A quoted one may hold blanks, and keeps its unit in brackets."""
    return re.findall(r""""[^"]*"|[^\s"]+(?:\s[(\[][^)\]]{0,30}[)\]])?""", " ".join(text.split()))


def parse_sheet(path: str, lines: list[str], skip: int = 0) -> Sheet:
    """Return the numbers and the text of a file, whose first `skip` lines are known to be a header."""
    above: list[tuple[int, str, bool]] = []  # line number, text, and whether it is marked as a remark
    for first, line in enumerate(lines):
        if not line.strip(_FILLER):
            continue
        if first >= skip and is_numeric(line) and not _is_date(line):
            break
        if len(above) == MAX_HEADER_LINES:
            raise bad_file(f"{path} has no row of numbers in its first {MAX_HEADER_LINES:,} lines.")
        mark = _REMARK.match(line.lstrip(' \t"'))
        text = line.lstrip(' \t"')[mark.end() :] if mark else line
        if not _RULE.fullmatch(text):
            above.append((first + 1, text[:10_000].strip(" "), mark is not None))
    else:
        raise _no_numbers(path, above)

    texts, numbers, remarks = _body(lines, first)
    rows = parse_rows(path, texts, numbers, Dialect.of("\n".join(texts)))
    unmarked = [(number, text) for number, text, marked in above if not marked and number > skip]
    if unmarked and _like_a_row(unmarked[-1][1], rows):
        found = f"{shown(unmarked[-1][1])} is neither a row of numbers nor a header of names"
        raise at_line(path, unmarked[-1][0], f"{found}. Correct it, or start it with # if it is a title.")
    names, used = _names([(text, marked) for _, text, marked in above], rows)
    comments = [text.strip() for index, (_, text, marked) in enumerate(above) if marked or index not in used]
    return Sheet(path, rows, names, tuple(comments + remarks))


def _limit_numbers(path: str, text: str) -> None:
    """Refuse a file with too many numbers, before the slow work of reading them."""
    middle = text[len(text) // 2 :][:20_000].split("\n")
    decimal_comma = Dialect.of("\n".join(middle[1:-1] or middle)).separator != ","
    between = b" \t\n;|+-\"'" + b"," * (not decimal_comma)
    data = text.encode("ascii", "ignore").lower().replace(b"d", b"e")
    data = data.replace(b"e-", b"e").replace(b"e+", b"e")
    within = np.frombuffer(data.translate(bytes(byte not in between for byte in range(256))), dtype=bool)
    cells = int(np.count_nonzero(within[1:] > within[:-1]) + np.count_nonzero(within[:1]))
    cells = max(cells, max(map(text.count, ",;|")) // 4)  # empty cells cost a little too
    if cells > MAX_NUMBERS:
        found = f"{path} holds about {cells:,} numbers and words, but the limit is {MAX_NUMBERS:,}"
        raise bad_file(f"{found}. Keep only the rows and columns that are needed.")


def _is_date(line: str) -> bool:
    return re.fullmatch(r"[0-9]{1,4}([-.])[0-9]{1,2}\1[0-9]{1,4}", line.strip(_FILLER)) is not None


def _no_numbers(path: str, above: list[tuple[int, str, bool]]) -> LoadError:
    for number, text, marked in reversed(above):
        if not marked and re.search("[0-9]", text):
            fix = "Remove any columns of text, and give units in the header."
            return bad_file(f"{path} has no row of numbers alone: line {number} is {shown(text)}. {fix}")
    return bad_file(f"{path} has no row of numbers.")


def _body(lines: list[str], first: int) -> tuple[list[str], list[int], list[str]]:
    """Return the lines from `first` on that must be numbers, their line numbers, and the remarks."""
    texts, numbers, remarks = [], [], []
    for number, line in enumerate(lines[first:], first + 1):
        core = line.strip(_FILLER)
        if not core:
            continue
        if core[0] in "#%!/" and (mark := _REMARK.match(core)):
            remarks.append(core[mark.end() :].strip())
            continue
        if "#" in line and (blank := re.search(r"[ \t]#", line)) and _REMARK.match(line, blank.start() + 1):
            remarks.append(line[blank.end() :].strip())
            line = line[: blank.start()]
        texts.append(line.strip(" "))
        numbers.append(number)
    # Asterisks alone are no rule: Fortran prints them for a number that is too large.
    while len(texts) > 1 and (last := texts[-1]).strip("* ") and _END.fullmatch(last):
        remarks.append(texts.pop())
        numbers.pop()
    return texts, numbers, remarks


def _like_a_row(text: str, rows: Rows) -> bool:
    """Tell whether the text just above the numbers may be their first row, with a mistake in it."""
    cells = [cell for cell in rows.dialect.split(text) if cell]
    numeric = [is_number(cell) or re.fullmatch(_MISSING, cell, re.I) is not None for cell in cells]
    width = int(rows.widths[0])
    if 2 * sum(numeric) > len(cells) or (len(cells) == width and any(numeric)):
        return True
    if len(cells) > width and all(numeric[:width]) and (width > 1 or not cells[0].isdigit()):
        return True  # numbers and then a note; but "1559 points" is a title
    if _is_date(text):
        return False
    digits, letters = sum(map(str.isdigit, text)), sum(map(str.isalpha, text))
    if re.match(r"""["']?[-+.]{0,2}[0-9]""", text.strip()):
        return digits > letters or (len(cells) == 1 and letters <= 3)
    return letters <= 1 and re.search(r"[0-9][.,][0-9]", text) is not None


def _names(above: list[tuple[str, bool]], rows: Rows) -> tuple[tuple[str, ...], list[int]]:
    """Return the names of the columns, with a row of units joined on, and the lines that hold them."""
    order = [index for index, (_, marked) in enumerate(above) if not marked][-1:]
    for index in order + ([len(above) - 1] if above else []):
        names = _split_names(above[index][0], rows)
        if not names:
            continue
        upper = _split_names(above[index - 1][0], rows) if index else ()
        if upper and (any(map(_UNIT.fullmatch, names)) or all(map(_BARE_UNIT.fullmatch, names))):
            units = [name.strip("()[]-") for name in names]
            joined = [f"{name} ({unit})" if unit else name for name, unit in zip(upper, units, strict=True)]
            return tuple(joined), [index - 1, index]
        return names, [index]
    return (), []


def _split_names(text: str, rows: Rows) -> tuple[str, ...]:
    width = int(rows.widths[0])
    if re.match(r"\s*[\w ]{1,30}=\s*[-+.0-9]", text):  # a setting, such as dt = 0.01
        return ()
    if width == 1:
        return (text.strip(_FILLER),)
    choices = [Dialect(mark).split(text) for mark in (rows.dialect.separator or "\t", ";", ",")]
    if rows.dialect.separator is None:
        choices += [re.split(r"\s{2,}", text.strip()), split_words(text)]
    for cells in choices:
        names = [cell.strip(_FILLER) for cell in cells[rows.margin :]]
        if len(names) != width:
            names = [name for name in names if name]
        if len(names) == width and not all(map(is_number, names)):
            return tuple(names)
    return ()
