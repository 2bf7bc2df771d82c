"""One thing to be told."""

from typing import NamedTuple


class Remark(NamedTuple):
    """Some sentences with the key and the fix. It `warns` if a number may be unsafe; else it is a note."""

    text: str
    warns: bool = True
    topic: str = ""


def percent(share: float) -> str:
    """Return a share to two figures, as 0.43%."""
    return f"{float(f'{100 * share:.2g}'):g}%"
