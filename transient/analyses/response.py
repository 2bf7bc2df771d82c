"""The response in time."""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from loads.histories import Sampled
from solvers.arrays import Floats
from transient.analyses import checks
from transient.analyses.extremes import Plan, Search, Solver, measuring, with_extremes
from transient.analyses.fatigue import with_fatigue
from transient.analyses.outlines.in_time import outlined
from transient.analyses.statics.amplification import amplified
from transient.case import Case
from transient.laplace.inversion.histories import laplace_histories
from transient.laplace.memo import Memo
from transient.layout.channels import companions
from transient.layout.histories import Histories
from transient.layout.rows import named_rows, stations
from transient.model import limits
from transient.results.kinds import ResponseResult

METHODS = ("laplace", "newmark")
_EXTREMES = ("min", "max", "t_min", "t_max")
COMPANION_DOUBT = 10  # times rtol: a companion's error is that of its worst sample, seldom of the one shown


def response(
    case: Case,
    rtol: float | None = None,
    method: str = "laplace",
    inversion: str | None = None,
    terms: int | None = None,
    at: ArrayLike | None = None,
    step: float | None = None,
    elements: int | None = None,
    beta: float | None = None,
    gamma: float | None = None,
) -> ResponseResult:
    """Return the histories of a case's channels, with their peaks and errors.

    `method` is "laplace" or "newmark", which takes `beta` and `gamma`. The other settings turn refinement
    off, and `error` is then measured against the converged answer:

    inversion       "paper" with its number of `terms`; or "dehoog", "talbot" or "cohen" at the instants `at`
    step, elements  Newmark's step in seconds, and the elements of each member
    """
    given = {"inversion": inversion, "terms": terms, "at": at}
    given |= {"step": step, "elements": elements, "beta": beta, "gamma": gamma}
    settings = {name: value for name, value in given.items() if value is not None}
    with checks.loading(case) as case:
        if checks.choice("method", method, METHODS) == "laplace" and not settings:
            rtol = checks.tolerance(case, rtol)
            check_case(case)
            return checks.reported(amplified(searched(case, rtol, method, laplace_histories)))
        from transient.analyses.studies import study

        return checks.reported(amplified(study(case, checks.tolerance(case, rtol), method, settings)))


def searched(case: Case, rtol: float, method: str, solver: Solver) -> ResponseResult:
    """Return the response by a method's `solver`, with its extremes and fatigue, and without warning."""
    return with_fatigue(_enveloped(case, rtol, method, outlined(solver)), solver)


def _enveloped(case: Case, rtol: float, method: str, solver: Solver) -> ResponseResult:
    if not any(channel.envelope for channel in case.layout.channels):
        return assemble(case, solver(case, rtol), rtol, method)
    plan = Plan.of(case)
    fits = (len(case.layout.channels) + len(plan.channels)) * len(case.sample_times()) <= limits.VALUES
    search = Search(case, rtol, plan)
    result = assemble(
        case, search.start(solver, together=fits and _costly_passes(case, method)), rtol, method
    )
    return with_extremes(result, search.extremes(solver), rtol, result.peak_error)


def shared_response(
    case: Case, rtol: float | None, memo: Memo, method: str = "laplace", extremes: bool = False
) -> ResponseResult:
    """Return what a sweep's row needs, which is no companions, reusing what earlier cases left in the `memo`.

    Cases under moving loads share nearly all their work, so a further pass for one of them would cost dozens
    of rows. Their `extremes` come from the first grids alone, which they share too.
    """
    rtol = checks.tolerance(case, rtol)
    check_case(case)
    if any(channel.hidden for channel in case.layout.channels):
        case = measuring(case, [channel for channel in case.layout.channels if not channel.hidden])
    solver: Solver = laplace_histories
    first: Solver = partial(laplace_histories, memo=memo, each=extremes)
    counted: Solver = partial(laplace_histories, memo=memo.apart, sampled=True)  # it has other channels
    if method == "newmark":
        from transient.newmark.method import newmark_histories

        first = solver = counted = newmark_histories
    if any(channel.outline for channel in case.layout.channels):  # which are made from samples
        first = outlined(
            solver, partial(laplace_histories, memo=memo, sampled=True) if method == "laplace" else None
        )
        solver = outlined(solver)
    if not extremes:
        return with_fatigue(assemble(case, first(case, rtol), rtol, method), solver, counted)
    moving = any(action.moving for action in case.layout.loads)
    plan = memo.get((Plan, case.structure_key, case.layout.points, moving), partial(Plan.of, case, True))
    search = Search(case, rtol, plan, accompanied=False)
    result = assemble(case, search.start(first, together=True), rtol, method)
    tops = search.extremes(solver, 0) if _costly_passes(case, method) else search.extremes(solver)
    result = with_extremes(result, tops, math.inf, result.peak_error)  # the sweep has one note for all rows
    return with_fatigue(result, solver, counted)


def _costly_passes(case: Case, method: str) -> bool:
    """Return whether a further solve costs much, and a further station little."""
    return method == "laplace" and any(action.moving for action in case.layout.loads)


def check_case(case: Case) -> None:
    """Refuse a case that lacks what a response in time needs."""
    checks.require_channels(case)
    checks.require_loads(case)
    case.layout.require_running()


def assemble(case: Case, found: Histories, rtol: float, method: str) -> ResponseResult:
    """Name a method's rows, and judge them against `rtol`."""
    points, envelopes = named_rows(case)
    broken = ~np.isfinite(found.values).all(axis=1) | ~np.isfinite(found.error)
    errors = np.where(broken, 1.0, found.error).tolist()
    peak_errors = np.where(np.isfinite(found.peak_error), found.peak_error, 1.0).tolist()
    peaks = {
        name: dict(zip(_EXTREMES, found.extremes[k].tolist(), strict=True)) for name, k in points.items()
    }
    error = {name: errors[k] for name, k in points.items()}
    peak_error = {name: peak_errors[k] for name, k in points.items()}
    envelope: dict[str, dict[str, Floats]] = {}
    channels, doubtful = case.layout.channels, []
    partners = (
        companions(channels) if any(channels[own[0]].nature.companions for own in envelopes.values()) else {}
    )
    for name, rows in envelopes.items():
        envelope[name] = along = stations(case, rows)
        along.update(zip(_EXTREMES, found.extremes[rows].T, strict=True))
        for own in map(list, zip(*(partners[k] for k in rows), strict=True)) if rows[0] in partners else ():
            other = channels[own[0]]
            along[f"{other.quantity}_at_min"], along[f"{other.quantity}_at_max"] = found.companion[own].T
            if other.hidden and (worst := max(errors[k] for k in own)) > COMPANION_DOUBT * rtol:
                doubtful.append(f"{other.quantity} with {name} ({worst:.0e})")
        low, high = along["min"].argmin(), along["max"].argmax()
        picks = {"min": low, "max": high, "t_min": low, "t_max": high}
        peaks[name] = {key: float(along[key][k]) for key, k in picks.items()}
        peaks[name] |= {"xi_min": float(along["xi"][low]), "xi_max": float(along["xi"][high])}
        error[name], peak_error[name] = max(errors[k] for k in rows), max(peak_errors[k] for k in rows)
    missed = [f"{name} (error {value:.1e})" for name, value in error.items() if value > rtol]
    reason = f"{_listed(missed)} missed rtol = {rtol:g}: {found.reason.rstrip('.')}." if missed else ""
    unsure = [
        f"{name} ({value:.0e})" for name, value in peak_error.items() if value > 2 * rtol >= 2 * error[name]
    ]
    notes = [*checks.modes_note(case, found.work.get("modes")), *found.notes]
    for load in case.layout.loads:
        if isinstance(load.history, Sampled) and (caution := load.history.caution(rtol, case.end_time())):
            notes.append(f"{load.key}.history {caution}")
    if unsure:
        notes.append(
            f"The peaks of {_listed(unsure)} are less certain than the samples: {found.peak_reason}."
        )
    if doubtful:
        notes.append(
            f"Values that go with an extreme are less certain: {_listed(doubtful)}. To refine V to rtol, add "
            "it to the probe's quantities."
        )
    return ResponseResult(
        case=case,
        t=case.sample_times(),
        channels={name: found.values[k] for name, k in points.items()},
        error=error,
        converged=not missed,
        reason=reason,
        notes=tuple(notes),
        peaks=peaks,
        peak_error=peak_error,
        envelope=envelope,
        stations={name: found.values[rows] for name, rows in envelopes.items()},
        method=method,
        rtol=rtol,
        total=case.response.total,
        work=found.work,
        devices=found.devices,
    )


def _listed(names: list[str]) -> str:
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
