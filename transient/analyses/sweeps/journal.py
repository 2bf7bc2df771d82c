"""The rows of a sweep on disk, one JSON object a line, appended as they finish.

The first line holds the sweep's fingerprints. A kill can spoil only the last, whose case is solved again.
"""

import contextlib
import json
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from transient.analyses.sweeps import locks
from transient.analyses.sweeps.analysis import Row
from transient.errors import CaseError
from transient.files import why_not_written
from transient.schema.problems import listing, printable

NAME = "sweep.jsonl"
SYNC_SECONDS = 5.0  # a power cut costs at most this much work
_FIELDS = {"peaks": dict, "error": dict, "converged": bool, "failed": bool, "reason": str}
_WAY_OUT = "Write to another folder, or discard its rows with --restart (restart=True)."


class Journal:
    """The file `sweep.jsonl` in a folder, held by one sweep at a time."""

    def __init__(self, folder: Path) -> None:
        self.path, self._synced = folder / NAME, time.monotonic()
        self._shown = printable(str(self.path), 300)
        with self._writing():
            folder.mkdir(parents=True, exist_ok=True)
            self._file = open(self.path, "a+b", buffering=0)  # noqa: SIM115
        if not locks.take(self._file):
            self._file.close()
            raise CaseError(f"{self._shown} is in use by a sweep that is still running.")

    def resume(self, fingerprints: dict[str, str], size: int, restart: bool) -> dict[int, Row]:
        """Return the rows of the same sweep by index, and get ready to append. Refuse those of another."""
        rows: dict[int, Row] = {}
        with self._writing(), open(self._file.fileno(), "rb", closefd=False) as file:  # the lock bars others
            file.seek(0)
            first = b"" if restart else file.readline()
            whole = len(first)
            if file.peek(1) and not restart:
                self._compare(_parsed(first).get("fingerprints"), fingerprints)
                for line in file:
                    if line.endswith(b"\n"):
                        whole += len(line)
                        row = _parsed(line)
                        index = row.pop("index", None)
                        if type(index) is int and index >= 0 and _is_row(row):
                            if index < size:  # else refining added it, and only its values say which it is
                                row.pop("values", None)
                            rows[index] = row
            self._file.truncate(whole if rows else 0)
        if not rows:
            self.append({"fingerprints": fingerprints, "cases": size})
        return rows

    def _compare(self, found: object, wanted: dict[str, str]) -> None:
        if not isinstance(found, dict):
            raise CaseError(f"{self._shown} does not start as a sweep's rows do. {_WAY_OUT}")
        if changed := [part for part in wanted if found.get(part) != wanted[part]]:
            raise CaseError(
                f"{self._shown} holds the rows of another sweep, so this one cannot resume from it. "
                f"What has changed: {listing(changed, 'and')}. {_WAY_OUT}"
            )

    def append(self, entry: Row) -> None:
        """Add a line."""
        line = json.dumps(entry, default=str, skipkeys=True).encode() + b"\n"
        with self._writing():
            while line:
                line = line[self._file.write(line) :]
            if time.monotonic() - self._synced > SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()

    def close(self) -> None:
        """Let go of the file."""
        locks.release(self._file)
        self._file.close()

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            fix = "Mend that, or choose another folder."
            raise CaseError(f"{self._shown} cannot be written: {why_not_written(error)} {fix}") from None


def _parsed(line: bytes) -> Row:
    try:
        # The rows share their keys, which would otherwise take more memory than the numbers.
        found = json.loads(line, object_pairs_hook=lambda pairs: {sys.intern(k): v for k, v in pairs})
    except (ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}


def _is_row(row: Row) -> bool:
    return all(isinstance(row.get(name), kind) for name, kind in _FIELDS.items())
