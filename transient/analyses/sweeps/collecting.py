"""The rows of a sweep as they arrive: in memory, and in a folder if there is one."""

import contextlib
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from transient.analyses.sweeps import table
from transient.analyses.sweeps.analysis import Analysis, Row
from transient.analyses.sweeps.changes import Changes
from transient.analyses.sweeps.fingerprints import fingerprints
from transient.analyses.sweeps.job import Outcome
from transient.analyses.sweeps.journal import Journal
from transient.analyses.sweeps.refining import Refinement
from transient.errors import CaseError
from transient.files import require_free, why_not_written
from transient.results.kinds import SweepResult

RESULT = "sweep.result"
FIGURE = "sweep.png"  # the command adds it
TABLES = ("sweep-limits.csv", "sweep-suite.csv")  # and these, where they have rows
CSV_SECONDS = 2.0  # the least time between two versions of the CSV file
CSV_SHARE = 0.02  # the most of the time that writing it may take


class Collector:
    """`rows[index]` is empty until its case is done. `resumed` counts those that the folder held."""

    def __init__(self, changes: Changes, folder: Path | None, refinement: Refinement | None) -> None:
        self._refinement, self._spare = refinement, dict[int, Row]()
        self.changes, self._grid, self._folder = changes, changes.grid, folder
        self.rows: list[Row] = [{}] * self._grid.size
        self.resumed, self.unsettled = 0, 0
        self._journal = None if folder is None else Journal(folder)
        self._due = time.monotonic() + CSV_SECONDS

    def resume(self, analysis: Analysis, restart: bool) -> None:
        """Take the rows that the same sweep left in the folder."""
        if self._journal is None:
            return
        if restart:
            self._remove_derived(self._journal.path.parent)
        found = self._journal.resume(fingerprints(self.changes, analysis), self._grid.size, restart)
        while found:
            index, row = found.popitem()
            if analysis.serves(row) and index >= self._grid.size:
                self._spare[index] = row
            elif analysis.serves(row):
                self.rows[index] = {"values": self._grid.values(index), **row}
                self.resumed += 1
        self.write_table()  # so that no table of another sweep stays beside these rows

    def _remove_derived(self, folder: Path) -> None:
        """Remove all that was made from the earlier rows, or nothing: it must not lie beside new ones."""
        paths = [folder / name for name in (table.NAME, FIGURE, RESULT, *TABLES)]
        try:
            require_free(paths)
            for path in filter(Path.is_file, paths):
                path.unlink()
        except OSError as error:
            raise CaseError(f"{error.filename} cannot be replaced: {why_not_written(error)}") from None

    def missing(self) -> Iterator[int]:
        """Yield the indices still to be solved, in the order that shares the most work."""
        return (index for index in self._grid.by_shared_work() if not self.rows[index])

    def grow(self) -> int:
        """Once every row is solved, add any that refining wants. Return how many are to be solved."""
        while self._refinement is not None and not self.unsettled:
            count = len(self.rows)
            self._refinement.grow(self.rows)
            for index in range(count, self._grid.size + len(self._grid.added)):
                row = self._spare.pop(index, {})
                self.rows.append(row if row.get("values") == self._grid.values(index) else {})
                self.resumed += bool(self.rows[-1])
            if (missing := self.rows[count:].count({})) or len(self.rows) == count:
                return missing
        return 0

    def add(self, index: int, outcome: Outcome) -> None:
        """Keep a row. One that another try may mend stays off the journal, so that resuming tries again."""
        self.rows[index] = row = {"values": self._grid.values(index), **_shared_keys(outcome.row)}
        row |= {"refined": True} if index >= self._grid.size else {}
        self.unsettled += not outcome.final
        if self._journal is not None:
            if outcome.final:
                self._journal.append({"index": index, **row})
            if time.monotonic() > self._due:
                self.write_table()

    def write_table(self) -> None:
        """Write the rows so far as CSV."""
        if self._folder is not None:
            start, path = time.monotonic(), self._folder / table.NAME
            try:
                table.write_csv(lambda: filter(None, self.rows), path)
            except OSError as error:
                if all(self.rows) or not any(self.rows):  # in between, it may well be open in a spreadsheet
                    raise _unwritten(path, error) from None
            self._due = time.monotonic() + max(CSV_SECONDS, (time.monotonic() - start) / CSV_SHARE)

    def save(self, result: SweepResult) -> None:
        """Write the finished result beside its rows, where a report finds it."""
        if self._folder is not None:
            try:
                result.save(self._folder / RESULT)
            except OSError as error:
                raise _unwritten(self._folder / RESULT, error) from None

    def discard(self) -> None:
        """Leave the folder free for a corrected sweep."""
        if self._journal is not None:
            self._journal.close()
            for path in (self._journal.path, self._journal.path.with_name(table.NAME)):
                with contextlib.suppress(OSError):  # it is missing, or open in a spreadsheet
                    path.unlink()

    def close(self) -> None:
        """Let go of the folder."""
        if self._journal is not None:
            self._journal.close()


def _unwritten(path: Path, error: OSError) -> CaseError:
    fix = "No row is lost: run the same sweep again, without --restart."
    return CaseError(f"{path} cannot be written: {why_not_written(error)} {fix}")


def _shared_keys(row: Row) -> Row:
    """Return a row whose keys are those of the other rows, rather than copies of them."""
    return {sys.intern(key): _shared_keys(item) if type(item) is dict else item for key, item in row.items()}
