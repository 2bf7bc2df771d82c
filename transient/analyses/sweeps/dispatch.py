"""Handing a sweep's cases to workers: in batches, a few at a time, and again if a worker is lost."""

import itertools
import operator
import time
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from functools import partial

from transient.analyses.sweeps.analysis import failure
from transient.analyses.sweeps.collecting import Collector
from transient.analyses.sweeps.grid import SPEED, STRUCTURE
from transient.analyses.sweeps.job import Batch, CannotTravel, Job, Outcome, Solved, Task, described
from transient.errors import CaseError
from transient.progress import Bar

BATCH_SECONDS = 0.2  # long beside the cost of sending a batch, and short beside a sweep
AHEAD = 2  # batches under way for each worker, so that none waits for its next
# A cluster that adapts grows only if it has over 5 s of work queued for each worker. This is 20 s.
BACKLOG = 100  # batches for each worker
MOST_BACKLOG, MOST_BACKLOG_BYTES = 2_000, 200_000_000  # in all: each batch carries a copy of the case
LARGEST_BATCH = 256
TRIES = 2  # of a case on its own, after its batch was lost
WINDOW_SECONDS = 0.3  # over which the pace of this process is measured


class Dispatch:
    """The cases that a collector lacks. Each outcome goes to it once, and then to the progress bar."""

    def __init__(self, job: Job, collector: Collector, shown: Bar) -> None:
        self.job, self.changes, self.grid = job, collector.changes, collector.changes.grid
        self.left = self.grid.size - collector.resumed or collector.grow()
        self._indices, self._collector, self._shown = collector.missing(), collector, shown
        self._next: deque[int] = deque()  # taken from `_indices`, but not yet in a batch
        self._suspects: deque[int] = deque()  # were in a lost batch, so each goes alone
        self._losses: Counter[int] = Counter()
        self._pace = BATCH_SECONDS  # seconds a case
        self._returned = 0  # batches
        self.stopped = ""  # why the cases still to do were given up, if they were

    def here(self, patience: float = float("inf")) -> float:
        """Solve cases in this process, until all are done or the rest would take over `patience` seconds.

        Return that estimate. The first case, which loads or compiles the kernels, counts only if it is long.
        """
        start, count, least = time.monotonic(), 0, patience
        while self.left:
            for task in self._take(1):
                self._finish(task.row, self.job.solve(task))
            count, spent = count + 1, time.monotonic() - start
            if spent > least and self.left > 1 and spent / count * self.left > patience:
                self._pace = spent / count
                return self._pace * self.left
            if spent > WINDOW_SECONDS or least > WINDOW_SECONDS:
                start, count, least = time.monotonic(), 0, min(patience, WINDOW_SECONDS)
        return 0.0

    def through(
        self, executor: Executor, width: Callable[[], int], compiled: bool, elastic: bool = False
    ) -> None:
        """Solve the rest on an executor of `width()` workers, which is 0 if it has gone for good.

        Unless the kernels are `compiled`, one case goes ahead alone, so that one worker compiles for all.
        An `elastic` executor may add workers, if it sees enough work waiting.
        """
        flying: dict[Future[Solved], list[Task]] = {}
        try:
            while self.left and not self.stopped:
                if not (workers := width()):
                    self.stopped = "the connection to the scheduler was lost"
                    break
                most = AHEAD * workers + (self._backlog(workers) if elastic else 0) if compiled else 1
                waiting = self.left - sum(map(len, flying.values()))
                while waiting and len(flying) < most:
                    left = self.left
                    if tasks := self._take(self._batch_size(waiting, workers)):
                        flying[_submit(executor, Batch(self.job, tasks))] = tasks
                    waiting -= len(tasks) + left - self.left  # an invalid case is finished at once
                done = [future for future in flying if future.done()]
                for future in done or wait(flying, BATCH_SECONDS, FIRST_COMPLETED).done:
                    compiled |= self._collect(future, flying[future])
                    del flying[future]
        finally:
            for future, tasks in flying.items():
                future.cancel()
                self._next.extend(task.row for task in tasks)
        unsolved = Outcome(failure(f"Not solved, since {self.stopped}."), final=False)
        for index in itertools.chain(self._suspects, self._next, self._indices):
            self._finish(index, unsolved)

    def _backlog(self, workers: int) -> int:
        """It builds up as batches return, since the first say little of how long a case takes."""
        if not self._returned:
            return 0
        room = min(MOST_BACKLOG, MOST_BACKLOG_BYTES // len(self.job.packed))
        return min(BACKLOG * workers, AHEAD * self._returned, room)

    def _batch_size(self, waiting: int, workers: int) -> int:
        """Batches shrink towards the end, so that the workers finish together."""
        return max(1, min(int(BATCH_SECONDS / self._pace), LARGEST_BATCH, waiting // (AHEAD * workers)))

    def _take(self, size: int) -> list[Task]:
        """Return about `size` tasks, or up to twice as many to keep the cases of one speed together."""
        indices = [self._suspects.popleft()] if self._suspects else self._fresh(size)
        tasks = []
        for index in indices:
            try:
                tasks.append(Task(index, self.grid.family(index, STRUCTURE), self.changes[index]))
            except CaseError as error:
                self._finish(index, Outcome(failure(str(error))))
        return tasks

    def _fresh(self, size: int) -> list[int]:
        indices: list[int] = []
        speed_of = partial(self.grid.family, up_to=SPEED)
        while len(indices) < 2 * size - 1:
            index = self._next.popleft() if self._next else next(self._indices, None)
            if index is None:
                break
            if len(indices) >= size and speed_of(index) != speed_of(indices[-1]):
                self._next.appendleft(index)
                break
            indices.append(index)
        return indices

    def _collect(self, future: Future[Solved], tasks: list[Task]) -> bool:
        """Deliver a batch's rows and take back the cases that it left. Return whether any was solved."""
        error = CancelledError() if future.cancelled() else future.exception()
        if isinstance(error, CannotTravel):
            raise error
        if isinstance(error, BrokenExecutor):  # no case is to blame for what it cannot try again
            self.stopped = self.stopped or f"the executor stopped working ({described(error)})"
            self._next.extend(task.row for task in tasks)
            return False
        if error is not None:
            for task in tasks:
                self._losses[task.row] += len(tasks) == 1
                if self._losses[task.row] < TRIES:
                    self._suspects.append(task.row)
                else:
                    reason = f"The worker was lost at each of {TRIES} tries ({described(error)})."
                    self._finish(task.row, Outcome(failure(reason), final=False))
            return False
        outcomes, seconds = future.result()
        self._returned += 1
        self._pace = max(seconds / len(outcomes), 1e-6)
        self._next.extendleft(task.row for task in reversed(tasks[len(outcomes) :]))
        for task, outcome in zip(tasks, outcomes, strict=False):
            self._finish(task.row, outcome)
        return not all(outcome.row["failed"] for outcome in outcomes)

    def _finish(self, index: int, outcome: Outcome) -> None:
        self.left -= 1
        self._losses.pop(index, None)
        self._collector.add(index, outcome)
        self._shown.update()
        if not self.left and not self.stopped:  # the same workers go on, with the work that they have shared
            self.left, self._indices = self._collector.grow(), self._collector.missing()


def _submit(executor: Executor, batch: Batch) -> Future[Solved]:
    try:
        return executor.submit(operator.call, batch)
    except Exception as error:  # it is broken, shut down or cut off from its cluster
        future: Future[Solved] = Future()
        future.set_exception(error if isinstance(error, BrokenExecutor) else BrokenExecutor(error))
        return future
