"""What a worker does with a batch of cases, and how both reach it."""

import os
import pickle
import threading
import time
import warnings
from collections.abc import Sequence
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

from transient.analyses.sweeps.analysis import Analysis, Row, failure
from transient.analyses.sweeps.grid import STRUCTURE, Picks, rank
from transient.case import Case
from transient.errors import CaseError, CaseWarning, ToleranceWarning
from transient.laplace.memo import Memo
from transient.schema.keys import Data
from transient.schema.problems import printable

REPORT_SECONDS = 1.0  # a batch that has run this long reports its rows, and leaves the rest for another


class Task(NamedTuple):
    """One case: its row, what names its structure, and the argument of `Case.replace`."""

    row: int
    structure: Picks
    changes: Data


class Outcome(NamedTuple):
    """A case's row. It is `final` if another try would give the same."""

    row: Row
    final: bool = True


Solved = tuple[list[Outcome], float]


class CannotTravel(Exception):
    """A case holds a Python object that cannot be sent to another process, or rebuilt there."""


class Job:
    """A case and an analysis. Each thread that works on it keeps the shared work of its latest structure."""

    def __init__(self, case: Case, analysis: Analysis, speeds: Sequence[float]) -> None:
        self.case, self.analysis, self.speeds = case, analysis, speeds
        self._name = os.urandom(8)  # so that a worker never takes this sweep for an earlier one
        self._latest = threading.local()

    def solve(self, task: Task) -> Outcome:
        """Return the outcome of one case, whatever goes wrong with it."""
        try:
            return Outcome(self.analysis.row(self._build(task), self._latest.memo))
        except CaseError as error:
            return Outcome(failure(str(error)))
        except Exception as error:  # such as MemoryError: it must not cost the other cases
            return Outcome(failure(f"The analysis stopped with {described(error)}."), final=False)

    def _build(self, task: Task) -> Case:
        latest, changes = self._latest, task.changes
        if getattr(latest, "structure", None) != task.structure:
            latest.structure, latest.memo, latest.case = task.structure, Memo(), None
            latest.memo.speeds = self.speeds
            structural = {key: value for key, value in changes.items() if rank(key) == STRUCTURE}
            try:
                latest.case = self.case.replace(structural) if structural else self.case
            except CaseError:
                latest.case = None  # it may yet be valid with its loads changed too
        if latest.case is None:
            return self.case.replace(changes)
        others = {key: value for key, value in changes.items() if rank(key) != STRUCTURE}
        return latest.case.replace(others) if others else latest.case

    @cached_property
    def packed(self) -> bytes:
        """The job as bytes, for another process."""
        return _pack((self.case, self.analysis, self.speeds, self._name))


class Batch:
    """A call that solves some cases. It is packed only if an executor sends it to another process."""

    def __init__(self, job: Job, tasks: list[Task]) -> None:
        self.job, self.tasks = job, tasks

    def __call__(self) -> Solved:
        """Return the outcomes of the first cases, at least one, and the seconds that they took."""
        start, outcomes = time.monotonic(), []
        for task in self.tasks:
            outcomes.append(self.job.solve(task))
            if time.monotonic() - start > REPORT_SECONDS:
                break
        return outcomes, time.monotonic() - start

    def __reduce__(self) -> tuple[object, ...]:
        try:
            return partial, (_solve_sent, self.job.packed, _pack(self.tasks))
        except Exception as error:  # executors differ in how they report a failure to pickle
            return partial, (_solve_sent, b"", described(error).encode())


def _solve_sent(job: bytes, tasks: bytes) -> Solved:
    """Solve a batch in another process. It is unpacked only now, so that a failure cannot kill the worker."""
    if not job:
        raise CannotTravel(tasks.decode())
    try:
        batch = Batch(_unpacked(job), pickle.loads(tasks))
    except Exception as error:
        raise CannotTravel(described(error)) from None
    return batch()


def silence_warnings() -> None:
    """Ignore the warnings of single cases, whose rows hold the same words."""
    for category in (CaseWarning, ToleranceWarning):
        warnings.simplefilter("ignore", category)


def described(error: BaseException) -> str:
    """Return an exception as one line."""
    return printable(f"{type(error).__name__}: {error}".rstrip(" :."), 300)


def _pack(value: object) -> bytes:
    import cloudpickle  # unlike pickle, it sends lambdas and the functions of a script or a notebook

    return cloudpickle.dumps(value)


@lru_cache(maxsize=2)
def _unpacked(packed: bytes) -> Job:
    silence_warnings()
    *given, _ = pickle.loads(packed)
    return Job(*given)
