"""Progress bars, shown on a terminal only and only once the work has taken a moment."""

import sys
import time
from contextlib import closing
from typing import Any

QUIET_SECONDS = 1.0


class Bar:
    """Counts work done, and starts to draw when the wait becomes noticeable."""

    def __init__(self, total: int, label: str) -> None:
        self._total, self._label, self._done = total, label, 0
        self._start = time.monotonic()
        self._drawn: Any = None

    def update(self, count: int = 1) -> None:
        """Add `count` units of finished work."""
        self._done += count
        if self._drawn is not None:
            self._drawn.update(count)
        elif time.monotonic() - self._start > QUIET_SECONDS and sys.stderr and sys.stderr.isatty():
            from tqdm import tqdm

            self._drawn = tqdm(total=self._total, initial=self._done, desc=self._label, leave=False)

    def close(self) -> None:
        """Clear the bar from the terminal."""
        if self._drawn is not None:
            self._drawn.close()


def bar(total: int, label: str) -> "closing[Bar]":
    """Return, for a `with`, a bar for `total` units of work."""
    return closing(Bar(total, label))
