"""The changes that make each case of a sweep, in a form that needs no disk."""

import os
import random
import time
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from transient.analyses.sweeps.grid import Grid, Picks
from transient.case import Case
from transient.case.typing_slips import FILE_KEYS
from transient.errors import CaseError
from transient.model.histories import READ_AGAIN
from transient.schema.keys import Data

TRIALS = 200  # cases to try, in search of a valid one
TRIAL_SECONDS = 1.0
_KEY_MISTAKES = ("is not a known key", "is not a key", "has no entry", "so it has no key")


class Changes:
    """The argument of `Case.replace` for each row. A file is read here and sent as its contents."""

    def __init__(self, case: Case, grid: Grid) -> None:
        self.case, self.grid = case, grid
        self._named = {key: set(_file_names(key, values)) - {""} for key, values in grid.varied.items()}
        self._readers = [key for key in grid.keys if key.endswith(READ_AGAIN) or self._named[key]]
        self._tables = list(dict.fromkeys(_table(key) for key in self._readers))
        self._overlap = any(
            a != b and (f"{a}.".startswith(f"{b}.") or f"{b}.".startswith(f"{a}."))
            for a in self._readers
            for b in grid.keys
        )
        self._read = lru_cache(maxsize=64)(self._read_files)

    def __getitem__(self, index: int) -> Data:
        """Return a row's changes. Raise CaseError if they name a file and make no valid case."""
        values = self.grid.values(index)
        if not self._readers:
            return values
        picks = dict(zip(self.grid.keys, self.grid.picks(index), strict=True))
        tables = (
            None
            if self._overlap or index >= self.grid.size
            else self._read(tuple(picks[key] for key in self._readers))
        )
        if tables is not None:
            return tables | {key: value for key, value in values.items() if key not in self._readers}
        tables = self._tables_of(self.case.replace(values))  # the files make sense only beside the other keys
        return tables | {key: value for key, value in values.items() if _table(key) not in tables}

    def _read_files(self, picks: Picks) -> Data | None:
        chosen = {key: self.grid.varied[key][k] for key, k in zip(self._readers, picks, strict=True)}
        try:
            return self._tables_of(self.case.replace(chosen))
        except CaseError:
            return None

    def _tables_of(self, case: Case) -> Data:
        return {table: getattr(case, Case.KEYS[table].attribute) for table in self._tables}

    def file_names(self) -> list[str]:
        """Return the names of the files that the rows may read."""
        names = [name for found in self._named.values() for name in found]
        if any(key.endswith(READ_AGAIN) for key in self._readers):
            names += [getattr(load.history, "file", "") for load in self.case.loads]
        return sorted(set(filter(None, names)))

    def check(self) -> None:
        """Refuse a misspelt key, or values that make no valid case. One valid case proves the keys right."""
        size, start, messages = self.grid.size, time.monotonic(), []
        for index in (0, *random.Random(0).sample(range(1, size), min(size - 1, TRIALS))):
            try:
                self.case.replace(self.grid.values(index))
                return
            except CaseError as error:
                messages.append(str(error))
            if time.monotonic() - start > TRIAL_SECONDS:
                break
        if len(messages) == size or all(any(words in text for words in _KEY_MISTAKES) for text in messages):
            raise CaseError(messages[0])


def _table(key: str) -> str:
    return key.partition(".")[0]


def _file_names(key: str, values: Iterable[object]) -> Iterator[str]:
    """Yield the file names in a key's values, at any depth."""
    for value in values:
        if isinstance(value, str | os.PathLike) and key.rpartition(".")[2] in FILE_KEYS:
            yield os.fspath(value)
        elif isinstance(value, Mapping):
            for name, item in value.items():
                yield from _file_names(str(name), [item])
        elif isinstance(value, list | tuple):
            yield from _file_names("", (item for item in value if isinstance(item, Mapping)))
