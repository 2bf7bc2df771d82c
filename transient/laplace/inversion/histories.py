"""The response in time by the Laplace transform: its windows inverted and put together."""

import math
from functools import partial

import numpy as np

from solvers.arrays import Floats
from solvers.inversion.crests import PEAK
from solvers.inversion.driver import SLACK, windows
from solvers.inversion.extremes import BOTTOM, CEILING, DOUBT, HIGH, LOW, SWUNG_HIGH, SWUNG_LOW, TOP
from transient.case import Case
from transient.laplace.inversion.devices.refining import device_histories
from transient.laplace.inversion.levels import OUTWARD, Longer, beyond
from transient.laplace.inversion.linear import Linear
from transient.laplace.inversion.misses import why_ringing, why_unsettled
from transient.laplace.inversion.moving.passages import Passages
from transient.laplace.inversion.planning import opening
from transient.laplace.inversion.refining import Inversion
from transient.laplace.memo import Memo
from transient.laplace.transform.excitation import Excitation, Subject
from transient.layout.channels import companions
from transient.layout.histories import Histories, Timing
from transient.progress import bar

WINDOW_RATIO = 24  # fewer windows save their set-up, and more save terms; the cost is flat around this
MOST_EVEN_SAMPLES = 4096  # in one window
BUSY = 8  # times as many if loads have breaks all along, since every sample is then near one
EVEN = 1e-9  # of dt: a last sample that was moved further, onto the end, is not on the grid
FRONT, FRONT_MARGIN = 0.03, 2  # a peak in so much doubt lies on a wave front, which more terms would sharpen

_CAUSES = {
    "axles": "the series has not settled after {terms:,} terms. An axle sends out wave fronts as it passes a "
    "support or a joint, and too little damping acts on them. Use Rayleigh or Kelvin damping, set cutoff_hz "
    "or response.modes_below, or raise rtol",
    "wavelets": "the short waves that an axle sends out at each support and joint cannot be followed within "
    "the limits on work and memory. Use fewer probes or stations, set cutoff_hz or raise rtol",
    "ringing": "the structure still rings at the samples, faster than {terms:,} terms can follow, so the "
    "values are those about which it swings. Add damping, apply the load slowly, shorten the duration or "
    "raise rtol",
    "mesh": "the mesh or round-off limits it, as happens when it is tiny beside the rest of the response. "
    "Raise rtol",
    "aliasing": "the response grows far larger just after the end, and leaks back. Lengthen the duration",
    "formula": "a formula history cannot be sampled finely enough. Smooth it or raise rtol",
}


def laplace_histories(
    case: Case, rtol: float, memo: Memo | None = None, each: bool = False, sampled: bool = False
) -> Histories:
    """Solve a case's own loads and channels at its own times.

    The cases of a sweep share a `memo`. Unless they are to be `sampled`, they may get only each name's
    extremes, or those of `each` station.
    """
    timing = Timing(case.sample_times(), case.end_time(), case.response.dt)
    if case.devices:
        return device_histories(
            case, case.layout.channels, partial(Excitation.of, case), timing, rtol, linear
        )
    excitation = Excitation.of(case, Subject.shared(case, memo) if memo else None)
    return histories(excitation, timing, rtol, sampled or not memo, each or sampled)


def histories(
    excitation: Excitation, timing: Timing, rtol: float, whole: bool = True, each: bool = False
) -> Histories:
    """Return the channels' samples and extremes, each within `rtol` of its peak if it can be."""
    if (case := excitation.structure.case).devices:
        return device_histories(
            case, excitation.channels.listed, excitation.about, timing, rtol, linear, excitation.floor
        )
    return linear(excitation, timing, rtol, whole, each).found


def linear(
    excitation: Excitation, timing: Timing, rtol: float, whole: bool = True, each: bool = False
) -> Linear:
    """Return the same with the devices' stand-ins, and what it was summed from."""
    movers = [
        own
        for own in excitation.movers
        if own.moving and own.moving.distances[0] < own.moving.speed * timing.end
    ]
    offset, rtol = excitation.offset, rtol / 2 if movers and excitation.loads else rtol
    passages = Passages(excitation.subject, movers, timing, rtol, excitation.floor, each) if movers else None
    whole = whole or bool(excitation.loads) or bool(offset.any())
    values = passages.sample() if passages and whole else np.zeros((len(offset), len(timing.times) * whole))
    error, peak_error = np.zeros((2, len(offset)))
    companion = np.full((len(offset), 2), np.nan)
    found = Histories(values, np.zeros((len(offset), 4)), error, peak_error, companion)
    done, origin = _standing(excitation, timing, rtol, passages, values) if excitation.loads else ([], 0.0)
    scale = _gather(found, done, rtol, origin) if done else passages.scale if passages else offset
    if passages:
        _add_passages(found, passages, scale, whole, alone=not done)
    if origin:
        found.extremes[:, 2:] += origin * (found.extremes[:, 2:] > 0)
    solved = Linear(found, done, origin, passages, scale, offset)
    for k, others in companions(excitation.channels.listed).items() if whole else ():
        found.companion[others] = solved.beside(others, found.extremes[k, 2:], offset[others, None])
    if offset.any():
        values += offset[:, None]
        found.extremes[:, :2] += offset[:, None]
    if count := excitation.subject.sources.mode_count():
        found.work["modes"] = count
    return solved


def _add_passages(found: Histories, passages: Passages, scale: Floats, whole: bool, alone: bool) -> None:
    """Add the moving loads' errors and, if they act `alone`, their extremes. Else the windows hold those."""
    extremes = passages.by_station() if whole and alone else passages.extremes
    if alone:
        found.extremes[:] = extremes[:, :4]
    error = sum(passages.errors.values()) / scale
    if error.max() > found.error.max():
        k = int(error.argmax())
        cause = max(passages.errors, key=lambda name: passages.errors[name][k])
        found.reason = _CAUSES[cause].format(terms=passages.reach.terms)
        found.peak_reason = "they lie where an axle passes a support or a joint. Set cutoff_hz"
    found.error += error
    doubt = passages.peak_doubt + (0.0 if alone else passages.trains.bounds)
    found.peak_error += np.maximum(doubt / np.maximum(extremes[:, PEAK], scale), error)
    found.work = {
        "terms": found.work.get("terms", passages.reach.terms),
        "solves": passages.solves + found.work.get("solves", 0),
    }


def _standing(
    excitation: Excitation, timing: Timing, rtol: float, passages: Passages | None, values: Floats
) -> tuple[list[Inversion], float]:
    """Fill in the `values` of each window in which a standing load acts. Return those, and their origin."""
    times, end, dt = timing
    origin = excitation.dead_time()  # the clock starts there, so that a delay only shifts the response
    if dt is not None:
        origin = math.floor(origin / dt * (1 + SLACK / 10)) * dt
        dt = dt if abs(times[-1] - (len(times) - 1) * dt) <= EVEN * dt else None
    skipped, end = int(times.searchsorted(origin * (1 - SLACK / 10))), end - origin
    times = times[: len(times) - skipped] if dt else np.maximum(times[skipped:] - origin, 0.0)
    most, acts = MOST_EVEN_SAMPLES * (BUSY if excitation.busy else 1), len(times) and end > SLACK * origin
    todo = list(windows(times, max(end, times[-1]), WINDOW_RATIO, dt, most)) if acts else []
    todo = [todo[0]._replace(first=0, begin=0.0)] if passages and todo else todo  # as the moving loads have
    done, scale = list[Inversion](), excitation.floor
    reached = np.full((len(scale), 2), -np.inf) * OUTWARD
    with bar(0, "refining") as shown:
        for window in todo:
            inversion = Inversion(excitation, window, origin, rtol, Longer(scale, reached), shown, passages)
            if not inversion.errors:
                break
            done.append(inversion)
            scale, reached = np.maximum(scale, inversion.level.scale), inversion.level.peaks.reached
            values[:, skipped + window.first : skipped + len(window.times)] = inversion.level.samples.values
            if window is todo[-1] and not inversion.level.resolved and len(window.times):
                todo.append(opening(excitation.subject))
    return done, origin


def _gather(found: Histories, done: list[Inversion], rtol: float, origin: float) -> Floats:
    """Combine the windows' extremes and their errors. Return their scale."""
    scale = np.maximum(done[-1].level.floor, done[-1].level.scale)
    worst, doubt, ceiling = 0.0, np.zeros((len(scale), 2)), np.zeros(len(scale))
    series, reached, passed = done[0].level.series, done[-1].level.peaks.reached, np.zeros(len(scale))
    if not done[-1].window.begin:  # a filter looks ahead, so its channel need never be at rest
        found.extremes[~series.spectrum.channels.causal, :2] = np.inf, -np.inf
    for inversion in done:
        level, errors, own = inversion.level, inversion.errors, inversion.level.peaks.found
        better = own[:, :2] * OUTWARD > found.extremes[:, :2] * OUTWARD
        np.copyto(found.extremes, own[:, :4], where=better[:, (LOW, HIGH, LOW, HIGH)])
        np.copyto(doubt, own[:, DOUBT, None], where=better)
        ceiling = np.maximum(ceiling, own[:, CEILING])
        for low, high in ((BOTTOM, TOP), (SWUNG_LOW, SWUNG_HIGH)):
            passed = np.maximum(passed, beyond(own[:, low : high + 1], reached))
        if level.samples.values.size:
            error = sum(errors.values()) / scale
            found.error = np.maximum(found.error, error)
            if error.max() > max(rtol, worst):
                k, worst = int(error.argmax()), error.max()
                cause = max(errors, key=lambda name: errors[name][k])
                if cause == "terms":
                    found.reason = why_unsettled(level, k, origin)
                else:
                    found.reason = why_ringing(level, k) if cause == "ringing" else _CAUSES[cause]
    whole = series.spectrum.channels.shared(np.maximum(np.abs(found.extremes[:, :2]).max(axis=1), scale))
    passed = np.maximum(np.maximum(passed, ceiling - whole), doubt.max(axis=1))
    passed *= np.where(passed > FRONT * whole, FRONT_MARGIN, 1.0)
    found.peak_error = np.maximum(passed, found.error * scale) / whole
    if not all(inversion.level.resolved for inversion in done):
        found.peak_reason = (
            "this long run does not follow the swing after a later change of load. For that, run it alone"
        )
    for g, breaks in enumerate(series.clock.breaks):
        if breaks.impulses.any():  # an impulse that passes straight through has no finite peak
            found.peak_error[series.spectrum.plateau[:, g] != 0] = 1.0
    found.work = {
        "terms": sum(own.level.series.count for own in done),
        "solves": sum(own.solves for own in done),
    }
    return scale
