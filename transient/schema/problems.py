"""Collecting the mistakes of a case, so that all are reported at once."""

from collections.abc import Collection

from transient.errors import CaseError
from transient.schema import limits


class Refusal(Exception):
    """One mistake. `message` continues the key's path ("is 3, but ..."); `key` extends that path."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.key = key


class AlreadyReported(Exception):
    """The work depends on a part whose own mistake is already on the list."""


class Problems:
    """The mistakes found so far in one case, with the file's name and the folder of its paths."""

    def __init__(self, source: str | None = None, folder: str | None = None) -> None:
        self.source = source
        self.folder = folder
        self.lines: list[str] = []

    def add(self, path: str, message: str) -> None:
        """Note a mistake, and give up once the list is too long to read."""
        self.lines.append(sentence(self.source, path, message))
        if len(self.lines) >= limits.MISTAKES:
            self.lines.append(sentence(self.source, "", f"Stopped after {limits.MISTAKES} mistakes."))
            self.finish()

    def refuse(self, path: str, refusal: Refusal | AlreadyReported) -> None:
        """Note a refusal raised while `path` was being worked on."""
        if isinstance(refusal, Refusal):
            self.add(dotted(path, refusal.key), refusal.message)

    def finish(self) -> None:
        """Raise CaseError if there is any mistake."""
        if self.lines:
            raise CaseError("\n".join(dict.fromkeys(self.lines))) from None


def dotted(path: str, key: str) -> str:
    """Join two parts of a key's path, either of which may be empty."""
    return f"{path}.{key}" if path and key else path or key


def sentence(source: str | None, path: str, message: str) -> str:
    """Return "file: path message", leaving out the parts that are empty."""
    text = f"{path} {message}" if path else message
    return f"{source}: {text}" if source else text


def printable(text: str, width: int = 70) -> str:
    """Shorten a user's text to one line that is safe on a terminal."""
    text = text if len(text) <= width else text[: width - 3] + "..."
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def show(value: object, depth: int = 0) -> str:
    """Write a value briefly, as a case file would."""
    if isinstance(value, str):
        return f'"{printable(value)}"'
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return str(value) if abs(value) < 10**18 else "a number of over 18 digits"
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, list | tuple):
        items = [show(item, depth + 1) for item in value[:6]] if depth < 2 else ["..."]
        return "[" + ", ".join(items) + (", ...]" if len(value) > 6 else "]")
    if hasattr(value, "tolist") and getattr(value, "size", 101) <= 100:
        return show(value.tolist(), depth + 1)
    return printable(repr(value))


def listing(words: Collection[str], last: str = "or") -> str:
    """Return "a, b or c"."""
    *head, tail = words
    return f"{', '.join(head)} {last} {tail}" if head else tail


def nearest(word: str, known: Collection[str], cutoff: float = 0.6) -> str | None:
    """Return the known word most like `word`, if any is as like it as `cutoff`."""
    from difflib import get_close_matches

    folded = {name.casefold(): name for name in known}
    word = word[: limits.NAME_LENGTH].casefold()
    if word in folded or len(folded) > 200:
        return folded.get(word)
    matches = get_close_matches(word, folded, 1, cutoff)
    return folded[matches[0]] if matches else None


def suggest(word: str, known: Collection[str], plural: str) -> str:
    """Return a sentence that offers the nearest name, or else lists them."""
    match = nearest(word, known)
    if match is not None:
        return f'Did you mean "{match}"?'
    if not known:
        return f"There are no {plural}."
    names = list(known)
    return f"The {plural} are {listing(names if len(names) <= 12 else [*names[:10], 'others'], 'and')}."
