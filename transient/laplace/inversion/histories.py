"""The response in time by the Laplace transform: its windows inverted and put together."""

import numpy as np

from solvers.arrays import Floats
from solvers.inversion.extremes import CEILING, DOUBT, HIGH, LOW
from transient.case import Case
from transient.laplace.inversion.measuring import Window
from transient.laplace.inversion.planning import opening, windows
from transient.laplace.inversion.refining import Inversion, Outcome
from transient.laplace.memo import Memo
from transient.laplace.transform.excitation import Excitation
from transient.layout.histories import Histories
from transient.progress import bar

_CAUSES = {
    "terms": "the series has not settled near t = {time:.6g} s after {terms:,} terms. With little damping, "
    "forces and accelerations carry sharp wave fronts after a sudden load. Add damping, soften the load, "
    "set cutoff_hz or raise rtol",
    "ringing": "the structure still rings at the samples, faster than {terms:,} terms can follow, so the "
    "values are those about which it swings. Add damping, apply the load slowly, shorten the duration or "
    "raise rtol",
    "mesh": "the mesh or round-off limits it, as happens when it is tiny beside the rest of the response. "
    "Raise rtol",
    "aliasing": "the response grows far larger just after the end, and leaks back. Lengthen the duration",
    "formula": "a formula history cannot be sampled finely enough. Smooth it or raise rtol",
}


def laplace_histories(case: Case, rtol: float, memo: Memo | None = None) -> Histories:
    """Solve a case to `rtol`. The cases of a sweep share a `memo`."""
    excitation, times = Excitation(case, memo), case.sample_times()
    count = len(excitation.channels)
    values, extremes = np.zeros((count, len(times))), np.zeros((count, 4))
    found = Histories(values, extremes, np.zeros(count), np.zeros(count), np.full((count, 2), np.nan))
    dt = case.response.dt if case.response.times is None else None
    if dt is not None and abs(times[-1] - (len(times) - 1) * dt) > 1e-9 * dt:
        dt = None  # the last sample was moved onto the end
    origin = excitation.origin
    skipped, end = int(times.searchsorted(origin * (1 - 1e-14))), case.end_time() - origin
    times = times[: len(times) - skipped] if dt else np.maximum(times[skipped:] - origin, 0.0)
    todo = (
        windows(times, max(end, times[-1]), dt, excitation.busy)
        if len(times) and end > 1e-13 * origin
        else []
    )
    outcomes: list[tuple[Window, Outcome]] = []
    scale, solves = np.abs(excitation.offset), 0.0
    with bar(0, "refining") as shown:
        for window in todo:
            inversion = Inversion(excitation, window, rtol, scale, shown)
            outcome = inversion.run()
            if outcome is None:
                break
            outcomes.append((window, outcome))
            scale, solves = np.maximum(scale, outcome.scale), solves + inversion.solves
            found.values[:, skipped + window.first : skipped + len(window.times)] = outcome.values
            if window is todo[-1] and not outcome.resolved and len(window.times):
                todo.append(opening(excitation.subject))
    if outcomes:
        _gather(found, outcomes, scale, rtol, excitation)
        found.work = {"terms": sum(outcome.series.count for _, outcome in outcomes), "solves": solves}
    if case.preloads:
        found.values += excitation.offset[:, None]
        found.extremes[:, :2] += excitation.offset[:, None]
    _accompany(found, outcomes, excitation)
    if origin:
        found.extremes[:, 2:] += origin * (found.extremes[:, 2:] > 0)
    return found


def _gather(
    found: Histories,
    outcomes: list[tuple[Window, Outcome]],
    scale: Floats,
    rtol: float,
    excitation: Excitation,
) -> None:
    """Combine the windows' extremes, which start as the rest at t = 0, and their errors."""
    worst, doubt, ceiling = 0.0, np.zeros((len(scale), 2)), np.zeros(len(scale))
    for _, outcome in outcomes:
        own = outcome.extremes
        better = own[:, :2] * (-1, 1) > found.extremes[:, :2] * (-1, 1)
        np.copyto(found.extremes, own[:, :4], where=better[:, (LOW, HIGH, LOW, HIGH)])
        np.copyto(doubt, own[:, DOUBT, None], where=better)
        ceiling = np.maximum(ceiling, outcome.extremes[:, CEILING])
        if outcome.values.size:
            error = sum(outcome.errors.values()) / scale
            found.error = np.maximum(found.error, error)
            if error.max() > max(rtol, worst):
                k, worst = int(error.argmax()), error.max()
                cause = max(outcome.errors, key=lambda name: outcome.errors[name][k])
                found.reason = _CAUSES[cause].format(time=outcome.worst[k], terms=outcome.series.count)
    whole = excitation.channels.shared(np.maximum(np.abs(found.extremes[:, :2]).max(axis=1), scale))
    found.peak_error = np.maximum(np.maximum(doubt.max(axis=1), ceiling - whole), found.error * scale) / whole
    if not all(outcome.resolved for _, outcome in outcomes):
        found.peak_reason = (
            "this long run does not follow the swing after a later change of load. For that, run it alone"
        )
    spectrum = outcomes[0][1].series.spectrum
    for g, breaks in enumerate(outcomes[0][1].series.clock.breaks):
        if breaks.impulses.any():  # an impulse that passes straight through has no finite peak
            found.peak_error[spectrum.plateau[:, g] != 0] = 1.0


def _accompany(found: Histories, outcomes: list[tuple[Window, Outcome]], excitation: Excitation) -> None:
    """Find the N that goes with each extreme M of an envelope."""
    listed = excitation.channels.listed
    axial = {(c.name[:-2], c.xi): k for k, c in enumerate(listed) if c.envelope and c.quantity == "N"}
    for k, channel in enumerate(listed if axial else ()):
        if channel.envelope and channel.quantity == "M":
            partner, times = axial[channel.name[:-2], channel.xi], found.extremes[k, 2:]
            found.companion[k] = excitation.offset[partner]
            for window, outcome in outcomes:
                inside = (times > window.begin) & (times <= window.end)
                if inside.any():
                    found.companion[k, inside] = (
                        outcome.series.at(partner, times[inside]) + excitation.offset[partner]
                    )
