"""The combinations of a sweep's values: their order in the rows, and the order in which they are solved."""

import itertools
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Set

import numpy as np

from transient.errors import CaseError
from transient.schema import limits
from transient.schema.problems import printable, show

MOST_CASES = 1_000_000
MOST_KEYS = 100

# What a key changes, from the dearest to redo to the cheapest.
STRUCTURE, NODES, SPEED, FORCES = range(4)
_NODE_KEYS = ("at", "on", "range", "along", "per", "reverse")

Picks = tuple[int, ...]  # for each key, the position of its value


class Grid:
    """The product of the values. A case's index is its row: the last key changes fastest."""

    def __init__(self, vary: object) -> None:
        if not isinstance(vary, Mapping) or not 0 < len(vary) <= MOST_KEYS:
            raise CaseError(
                f"A sweep needs a dict of 1 to {MOST_KEYS} dotted keys and their values, such as "
                '{"load.train.speed": [40, 50, 60]}.'
            )
        listed = {key: _listed(key, values) for key, values in vary.items()}
        self.keys = list(listed)
        self.counts = [len(values) for values in listed.values()]
        self.size = check_size(self.counts)
        self.varied = {key: [_plain(value) for value in values] for key, values in listed.items()}
        self._strides = [math.prod(self.counts[k + 1 :]) for k in range(len(self.keys))]
        self._ranks = [rank(key) for key in self.keys]
        self._values = {key: list(values) for key, values in self.varied.items()}
        self.added: list[Picks] = []  # the cases after the first `size`, whose values may lie between those

    def add(self, picks: Picks, key: str, value: float) -> None:
        """Add a case: that of the `picks`, but with another value of one key."""
        at = self.keys.index(key)
        self.added.append((*picks[:at], len(self._values[key]), *picks[at + 1 :]))
        self._values[key].append(value)

    @property
    def speeds(self) -> list[float]:
        """The speeds at which loads will move, in order."""
        own = (
            value
            for key, level in zip(self.keys, self._ranks, strict=True)
            if level == SPEED
            for value in self.varied[key]
        )
        return [
            float(value) for value in own if isinstance(value, int | float) and 0 < value < limits.LARGEST
        ]

    def picks(self, index: int) -> Picks:
        """Return the position of each key's value in a row."""
        if index >= self.size:
            return self.added[index - self.size]
        return tuple(index // step % count for step, count in zip(self._strides, self.counts, strict=True))

    def values(self, index: int) -> dict[str, object]:
        """Return each key's value in a row."""
        return {key: self._values[key][k] for key, k in zip(self.keys, self.picks(index), strict=True)}

    def family(self, index: int, up_to: int) -> Picks:
        """Return what two rows have in common if they agree in every key of a rank `up_to` this one."""
        return tuple(k for k, level in zip(self.picks(index), self._ranks, strict=True) if level <= up_to)

    def by_shared_work(self) -> Iterator[int]:
        """Yield every index, with the cases of one structure together, and among them those of one speed."""
        order = sorted(range(len(self.keys)), key=self._ranks.__getitem__)
        offsets = [range(0, self.counts[k] * self._strides[k], self._strides[k]) for k in order]
        return itertools.chain(
            map(sum, itertools.product(*offsets)), range(self.size, self.size + len(self.added))
        )


def rank(key: str) -> int:
    """Return how much of the shared work a key changes."""
    parts = key.split(".")
    if parts[0] not in ("load", "response", "title", "limit"):
        return STRUCTURE
    if parts[0] == "response" or len(parts) < 3 or parts[-1] in _NODE_KEYS or parts[-2] == "range":
        return NODES
    return SPEED if parts[-1] == "speed" else FORCES


def check_size(counts: list[int]) -> int:
    """Return the number of cases, if it is within the limit."""
    size = math.prod(counts)
    if size > MOST_CASES:
        found = f"The sweep has {' x '.join(f'{count:,}' for count in counts)} cases"
        raise CaseError(f"{found}, but the limit is {MOST_CASES:,}. Give fewer values, or split it.")
    return size


def _listed(key: object, values: object) -> list[object]:
    if not isinstance(key, str):
        raise CaseError(f'{show(key)} is not a key. Write a dotted path, such as "load.train.speed".')
    lone = isinstance(values, str | bytes | Mapping) or getattr(values, "ndim", 1) == 0
    if lone or isinstance(values, Set) or not isinstance(values, Iterable):
        raise CaseError(f"The values of {printable(key)} are {show(values)}, but must be a list, in order.")
    found = list(itertools.islice(values, MOST_CASES + 1))
    if not found:
        raise CaseError(f"{printable(key)} has no values. Give at least one.")
    if len(found) > MOST_CASES:
        raise CaseError(f"{printable(key)} has over {MOST_CASES:,} values, the limit. Give fewer.")
    return found


def _plain(value: object) -> object:
    """Return NumPy's numbers and arrays, and paths, as a case file would hold them."""
    if type(value) in (float, int, str):
        return value
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value
