"""Sweeps: one analysis of a case for every combination of some keys' values."""

import os
import warnings
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from multiprocessing import current_process
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from transient.analyses import checks
from transient.analyses.extremes import has_limits
from transient.analyses.sweeps.analysis import ANALYSES, Analysis, Row
from transient.analyses.sweeps.changes import Changes
from transient.analyses.sweeps.cluster import adapted, check_executor, core_count
from transient.analyses.sweeps.collecting import Collector
from transient.analyses.sweeps.dispatch import Dispatch
from transient.analyses.sweeps.governing import governing_remarks
from transient.analyses.sweeps.grid import Grid
from transient.analyses.sweeps.job import CannotTravel, Job, silence_warnings
from transient.analyses.sweeps.refining import Refinement
from transient.analyses.sweeps.scales import mixed_units
from transient.analyses.sweeps.suites import suite_statistics
from transient.case import Case
from transient.errors import CaseError, CaseWarning
from transient.progress import bar
from transient.results.kinds import SweepResult
from transient.results.sweep_summary import loose_extremes
from transient.results.verdicts import governing
from transient.schema.problems import printable, show

PATIENCE = 2.0  # seconds of work, below which starting workers would cost more than it saves
MOST_WORKERS = 100_000  # of an executor


def sweep(
    case: Case,
    vary: Mapping[str, Iterable[object]],
    executor: object = None,
    analysis: str = "run",
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    *,
    rtol: float | None = None,
    method: str | None = None,
    count: int | None = None,
    hz: ArrayLike | None = None,
    restart: bool = False,
    extremes: bool = False,
    rule: str | None = None,
    damping: float | None = None,
    below: float | None = None,
    refine: bool = False,
) -> SweepResult:
    """Analyse a case for every combination of values, such as {"load.train.speed": [40, 50, 60]}.

    There is a row for each, with the last key changing fastest. A case that fails is a row with its reason.

    executor    any `concurrent.futures` executor, or a Dask client; else this machine's cores
    analysis    run, modes, static, buckling, frf, random, compare or spectrum, with its own settings
    out         a folder for the rows as they finish, and the result. A sweep resumes, unless `restart`
    workers     how many processes to start (1: none), or how many workers the executor has
    extremes    for run and static: each row also gets its envelopes' extremes between the stations
    refine      add up to eight rows around each peak of the one numeric key, until its top is within rtol
    """
    if not isinstance(case, Case):
        raise CaseError(f"Expected a Case, not {type(case).__name__}. Use read_case(path).")
    chosen = Analysis.of(analysis, rtol, method, count, hz, extremes, rule=rule, damping=damping, below=below)
    changes = Changes(case, Grid(vary))
    if "extremes" in ANALYSES[analysis] and has_limits(case):
        chosen = replace(chosen, extremes=True)
    if executor is not None:
        check_executor(executor)
    if workers is not None:
        most = max(64, 4 * core_count()) if executor is None else MOST_WORKERS
        workers = checks.whole("workers", workers, 1, most)
    if out is not None and not (isinstance(out, str | os.PathLike) and os.fspath(out)):
        raise CaseError(f"out is {show(out)}, but must be the path of a folder.")
    if rtol is not None and "response.rtol" in vary:
        raise CaseError("response.rtol is varied, but rtol would override it. Leave one of them out.")
    changes.check()
    if not isinstance(refine, bool | np.bool_):
        raise CaseError(f"refine is {show(refine)}, but must be True or False.")
    rtol = chosen.rtol or case.response.rtol
    refinement = Refinement(case, changes.grid, analysis, rtol) if refine else None
    with closing(Collector(changes, None if out is None else Path(out), refinement)) as collector:
        collector.resume(chosen, restart)
        notes, stopped = _solve(Job(case, chosen, changes.grid.speeds), collector, executor, workers)
        if refinement is not None:
            collector.rows = refinement.ordered(collector.rows)
            notes += refinement.notes()
        rows = collector.rows
        alike = all(row["failed"] and row["reason"] == rows[0]["reason"] for row in rows)
        if alike and not collector.unsettled:
            collector.discard()
            raise CaseError(rows[0]["reason"])  # the fault is not in the values
        collector.write_table()
    if collector.resumed:
        folder = printable(str(out), 300)
        notes.append(f"{collector.resumed:,} of {len(rows):,} rows were resumed from {folder}.")
    if warned := [row for row in rows if "warnings" in row]:
        warnings.warn(_first_of(warned, rows, "have warnings", warned[0]["warnings"][0]), CaseWarning, 2)
    for message in mixed_units(case, rows):
        warnings.warn(message, CaseWarning, 2)
        notes.append(message)
    if noted := [row for row in rows if "notes" in row]:
        notes.append(_first_of(noted, rows, "have notes", noted[0]["notes"][0]))
    notes += loose_extremes(rows, rtol)
    reason = _shortfall(rows) + (
        f"\nThe sweep stopped, since {stopped}. {_how_to_resume(out)}" if stopped else ""
    )
    cautions, noted_there = governing_remarks(case, chosen, rows)
    result = SweepResult(
        case=case,
        analysis=analysis,
        varied=changes.grid.varied,
        rows=rows,
        converged=not reason,
        reason=reason,
        notes=(*notes, *noted_there),
        cautions=tuple(cautions),
        limits=governing(rows),
        suite=suite_statistics(changes.grid.varied, rows) if analysis in ("run", "compare") else [],
    )
    result = checks.reported(result)
    collector.save(result)
    return result


def _solve(job: Job, collector: Collector, executor: object, workers: int | None) -> tuple[list[str], str]:
    """Fill in the missing rows. Return notes on how, and why it stopped early, if it did."""
    with bar(len(collector.rows) - collector.resumed, "sweep") as shown, warnings.catch_warnings():
        silence_warnings()
        dispatch = Dispatch(job, collector, shown)
        try:
            if executor is None:
                _solve_locally(dispatch, workers)
            else:
                standard, width, elastic = adapted(executor, workers)
                dispatch.through(standard, width, compiled=True, elastic=elastic)
        except CannotTravel as error:
            problem = f"A Python function in the case cannot be sent to another process ({error})"
            if executor is not None:
                raise job.case.error("", f"{problem}. Use case.tabulated(), or a formula.") from None
            dispatch.here()
            return [f"{problem}, so this one did the work. With case.tabulated(), every core can."], ""
    return [], dispatch.stopped


def _solve_locally(dispatch: Dispatch, workers: int | None) -> None:
    count = min(workers or core_count(), dispatch.left)
    if count <= 1 or current_process().daemon:  # a worker of a pool may not start processes
        dispatch.here()
        return
    if workers is None:
        seconds = dispatch.here(PATIENCE)
        count = min(count, dispatch.left, max(2, round(2 * seconds / PATIENCE)))
    if dispatch.left:
        from transient.analyses.sweeps.processes import Processes  # loky is slow to import

        with Processes(count) as processes:
            dispatch.through(processes, lambda: count, compiled=workers is None)


def _how_to_resume(out: str | os.PathLike[str] | None) -> str:
    again = "Run the same sweep again on workers that work"
    if out is None:
        return f"{again}. With a folder for its rows (out, --out), it could resume from where it stops."
    return f"{again}, without restart: it will resume from the rows in {printable(str(out), 300)}."


def _shortfall(rows: list[Row]) -> str:
    failed = [row for row in rows if row["failed"]]
    missed = [row for row in rows if not row["converged"] and not row["failed"]]
    found = [(failed, "failed"), (missed, "missed the tolerance")]
    return "\n".join(_first_of(some, rows, what, some[0]["reason"]) for some, what in found if some)


def _first_of(some: list[Row], rows: list[Row], what: str, text: str) -> str:
    values = ", ".join(f"{printable(key)} = {show(value)}" for key, value in some[0]["values"].items())
    opening = "With" if len(some) == 1 else "The first, with"
    return f"{len(some):,} of {len(rows):,} cases {what}. {opening} {values}: {text}"
