"""Reading a case file."""

import os
import re
import tomllib

from loads.errors import LoadError
from loads.text import read_text
from transient.case.case import Case
from transient.case.typing_slips import explain, forward_slashes
from transient.errors import CaseError
from transient.model import limits
from transient.schema.keys import Data
from transient.schema.problems import printable, sentence

# The TOML parser's time grows with the square of the parts in a dotted key.
_MOST_PARTS = 64
_DOTTED = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){2,}+""")
_MEMBER = re.compile(r"^[ \t]*+\[\[[ \t]*+member[ \t]*+\]\]", re.MULTILINE)


def read_case(path: str | os.PathLike[str]) -> Case:
    """Return the case in a TOML file. Raise CaseError, with every mistake that it holds, if it is wrong."""
    if not isinstance(path, str | os.PathLike):
        fix = "For a dict, use Case.from_dict."
        raise CaseError(f"read_case takes a path, not a {type(path).__name__}. {fix}")
    path = os.fspath(path)
    source = printable(path, 1000)
    if os.path.isdir(path):
        raise CaseError(sentence(source, "", "This is a folder. Name the case file in it."))
    if not os.path.exists(path):
        raise CaseError(sentence(source, "", "There is no such file."))
    _check_size(os.path.getsize(path), source)
    try:
        text = read_text(path)
    except LoadError as error:
        raise CaseError(str(error)) from None
    return parse_case(text, source, os.path.dirname(os.path.abspath(path)))


def parse_case(text: str, source: str | None = None, folder: str | None = None) -> Case:
    """Return the case in a TOML text. `source` names it in messages, and its paths start from `folder`."""
    _check_size(len(text), source)
    return Case.from_dict(_tables(text.removeprefix("\ufeff"), source), source, folder)


def _check_size(size: int, source: str | None) -> None:
    if size > limits.FILE_BYTES:
        message = f"has {size:,} bytes, but the limit is {limits.FILE_BYTES:,}. Put long tables in files."
        raise CaseError(sentence(source, "The case", message))


def _tables(text: str, source: str | None) -> Data:
    count = len(_MEMBER.findall(text))
    if count > limits.MEMBERS:
        message = f"has {count:,} entries, but the limit is {limits.MEMBERS:,}. Give fewer."
        raise CaseError(sentence(source, "member", message))
    count = text.count("=") + text.count(",")
    if count > limits.FILE_ITEMS:
        message = f"has {count:,} values, but the limit is {limits.FILE_ITEMS:,}. Put long tables in files."
        raise CaseError(sentence(source, "The case", message))
    if match := next((match for match in _DOTTED.finditer(text) if match[0].count(".") > _MOST_PARTS), None):
        line = text.count("\n", 0, match.start()) + 1
        message = f"has a key of over {_MOST_PARTS} dotted parts. No key is that deep."
        raise CaseError(sentence(source, f"line {line}", message))
    text = forward_slashes(text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        mistakes = explain(text, error)
    except RecursionError:
        mistakes = ["Its brackets are nested hundreds deep. No value needs more than three levels."]
    except ValueError:
        mistakes = ["It holds a number with thousands of digits. Write large numbers as 1e12."]
    raise CaseError("\n".join(sentence(source, "", mistake) for mistake in mistakes))
