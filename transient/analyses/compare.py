"""Both methods on one case: how far apart they are, and how long each takes."""

import time
from collections.abc import Callable

from numba.core.event import install_timer

from transient.analyses import checks, yardstick
from transient.analyses.extremes import Plan, Search, has_limits, measuring, with_extremes
from transient.analyses.fatigue import with_fatigue
from transient.analyses.outlines.in_time import outlined
from transient.analyses.response import assemble, check_case
from transient.analyses.statics.amplification import amplified
from transient.case import Case
from transient.laplace.inversion.histories import laplace_histories
from transient.laplace.memo import Memo
from transient.laplace.transform.excitation import Excitation
from transient.layout.histories import Histories
from transient.layout.rows import named_rows
from transient.newmark.method import newmark_histories
from transient.results.kinds import Comparison

SHORT_SECONDS = 2.0
_SOLVERS: dict[str, Callable[[Case, float], Histories]] = {
    "laplace": laplace_histories,
    "newmark": newmark_histories,
}


def compare(case: Case, rtol: float | None = None) -> Comparison:
    """Solve by the Laplace transform and by Newmark's method, each to `rtol`.

    It has `converged` if both have, and they differ by no more than twice `rtol`.
    """
    with checks.loading(case) as case:
        rtol = checks.tolerance(case, rtol)
        check_case(case)
        found, seconds = {}, {}
        for method, solver in _SOLVERS.items():
            found[method], seconds[method] = _timed(outlined(solver), case, rtol)
        linear = measuring(case, [channel.linear() for channel in case.layout.channels])
        scale = yardstick.scales(Excitation.of(linear), found["laplace"])
        memo = Memo()
        results = {
            method: amplified(with_fatigue(assemble(case, own, rtol, method), _SOLVERS[method]), memo)
            for method, own in found.items()
        }
        if has_limits(case):
            search, first = Search(case, rtol, Plan.of(case)), results["laplace"]
            search.take(case.layout.channels, found["laplace"])
            tops = search.extremes(outlined(laplace_histories))
            results["laplace"] = with_extremes(first, tops, rtol, first.peak_error)
    apart = (found["newmark"].values - found["laplace"].values) / scale[:, None]
    gaps = yardstick.largest(apart, yardstick.on_jumps(case, case.sample_times()))
    points, envelopes = named_rows(case)
    difference = {name: float(gaps[rows].max()) for name, rows in (points | envelopes).items()}
    reasons = [f"By {method.title()}, {own.reason}" for method, own in results.items() if not own.converged]
    worst = max(difference, key=difference.__getitem__)
    if not reasons and difference[worst] > 2 * rtol:
        reasons.append(
            f"The methods differ by {difference[worst]:.1e} in {worst}, though each claims rtol = {rtol:g}. "
            "Lower rtol to see which of them moves."
        )
    return checks.reported(
        Comparison(
            case=case,
            results=results,
            difference=difference,
            seconds=seconds,
            converged=not reasons,
            reason=" ".join(reasons),
            notes=tuple(dict.fromkeys(note for own in results.values() for note in own.notes)),
            cautions=results["laplace"].cautions,
        )
    )


def _timed(solver: Callable[[Case, float], Histories], case: Case, rtol: float) -> tuple[Histories, float]:
    """Time a solver, less compiling and loading kernels. A short run is repeated, to leave imports out."""
    times = []
    for _ in range(2):
        compiling: list[float] = []
        with install_timer("numba:compiler_lock", compiling.append):
            start = time.perf_counter()
            found = solver(case, rtol)
            elapsed = time.perf_counter() - start
        times.append(elapsed - sum(compiling))
        if times[-1] > SHORT_SECONDS:
            break
    return found, min(times)
