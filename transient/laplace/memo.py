"""Work that the cases of a sweep share. A single run starts with an empty memo and keeps nothing."""

import threading
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import TypeVar, cast

Value = TypeVar("Value")

FEWEST = 32  # entries, which hold all that one case needs


class Memo:
    """Values by key, the least recently used dropped first past `budget` bytes or `most` entries.

    A key holds everything that its value depends on, so results are the same with and without the memo.
    """

    def __init__(self, budget: int = 200_000_000, most: int = 1000) -> None:
        self._budget, self._most, self._bytes = budget, most, 0
        self._values: dict[Hashable, tuple[object, int]] = {}
        self.speeds: Sequence[float] = ()  # that moving loads will come at, in order
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Return the value for `key`, computing it if need be."""
        with self._lock:
            if key in self._values:
                self._values[key] = entry = self._values.pop(key)
                return cast(Value, entry[0])
        self.put(key, value := compute())
        return value

    @cached_property
    def ahead(self) -> "Memo":
        """Work done before it is asked for. It is held apart, as it would be the first to be dropped."""
        return Memo(self._budget, self._most)

    @cached_property
    def apart(self) -> "Memo":
        """The work for a second list of channels on the same structure."""
        other = Memo(self._budget, self._most)
        other.speeds = self.speeds
        return other

    def take(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Return the value for `key`, and keep it no longer."""
        with self._lock:
            if key in self._values:
                value, size = self._values.pop(key)
                self._bytes -= size
                return cast(Value, value)
        return compute()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._values

    def put(self, key: Hashable, value: object) -> None:
        """Keep a value. The latest few stay whatever their size, so that no size makes a cliff."""
        size = sum(getattr(part, "nbytes", 0) for part in (value if isinstance(value, tuple) else (value,)))
        with self._lock:
            if key not in self._values:
                self._values[key] = (value, size)
                self._bytes += size
                while len(self._values) > (FEWEST if self._bytes > self._budget else self._most):
                    self._bytes -= self._values.pop(next(iter(self._values)))[1]
