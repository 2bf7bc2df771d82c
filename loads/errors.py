"""The errors that this package raises on bad input."""


class LoadError(ValueError):
    """A history, a file or a train that cannot be used. `key` names the key at fault, if one is."""

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key


class TooManyPoints(LoadError):
    """A formula needs more points than a table may hold. A looser tolerance may still work."""


def bad_key(message: str) -> LoadError:
    """Return the error for a message whose first word is the key at fault."""
    return LoadError(message, message.partition(" ")[0])


def bad_file(message: str) -> LoadError:
    """Return the error for a file."""
    return LoadError(message, "file")


def at_line(path: str, line: int, message: str, key: str = "file") -> LoadError:
    """Return the error for a line of a file."""
    return LoadError(f"{path}, line {line}: {message}", key)


def shown(value: object, width: int = 40) -> str:
    """Return a user's value for a message: quoted, on one line, and cut to `width` characters."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge integer"
    text = repr(value[: width + 1] if isinstance(value, str) else value).replace("\n", " ")
    return text if len(text) <= width else text[: width - 3] + "..."
