"""The response by Newmark's method, or with refinement off and measured against the converged answer."""

import time
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from solvers.arrays import Floats
from transient.analyses import checks, yardstick
from transient.analyses.response import assemble, check_case, searched
from transient.case import Case
from transient.errors import CaseError
from transient.laplace.frame.settling import require_held
from transient.laplace.frame.structure import Structure
from transient.laplace.inversion import fixed as inversions
from transient.laplace.inversion.histories import histories
from transient.laplace.transform.excitation import Excitation
from transient.layout.channels import companions
from transient.layout.histories import Histories, Timing
from transient.layout.rows import named_rows
from transient.results.kinds import ResponseResult

INVERSIONS = ("paper", *inversions.NAMES)
MOST_TERMS = 2**17
MOST_VALUES = 20_000_000  # terms times channels
MOST_INSTANTS = 200
MOST_INVERSIONS = 2000  # instants times channels
DEFAULT_INSTANTS = 5
_OWNERS = dict.fromkeys(("step", "elements", "beta", "gamma"), "newmark")
_OWNERS |= dict.fromkeys(("inversion", "terms", "at"), "laplace")


def study(case: Case, rtol: float, method: str, settings: dict[str, Any]) -> ResponseResult:
    """Return the response by a `method` with the `settings` that were given, without warning."""
    _check_settings(method, settings)
    check_case(case)
    if method == "newmark":
        return _newmark(case, rtol, settings)
    checks.refuse_devices(case, f"inversion {settings['inversion']}")
    checks.refuse_outlines(case, f"inversion {settings['inversion']}")
    if not case.end_time() > 0:
        raise case.error(
            "response.times", "holds only 0, where there is nothing to invert. Add a later time."
        )
    if settings["inversion"] == "paper":
        return _paper(case, rtol, settings["terms"])
    return _contours(case, rtol, settings["inversion"], settings.get("at"))


def _check_settings(method: str, settings: dict[str, Any]) -> None:
    for name in settings:
        if _OWNERS[name] != method:
            raise CaseError(
                f"{name} belongs to method {_OWNERS[name]}, but method is {method}. Remove it, or change the "
                "method."
            )
    inversion = (
        checks.choice("inversion", settings["inversion"], INVERSIONS) if "inversion" in settings else None
    )
    now = f"inversion is {inversion or 'not set'}"
    if "terms" in settings and inversion != "paper":
        raise CaseError(f"terms belongs to inversion paper, but {now}. Remove it, or set inversion to paper.")
    if "at" in settings and inversion not in inversions.NAMES:
        raise CaseError(
            f"at belongs to inversion dehoog, talbot or cohen, but {now}. Remove it, or set response.times "
            "instead."
        )
    if inversion == "paper" and "terms" not in settings:
        raise CaseError(
            "terms is missing, and inversion paper needs it. The paper uses 64, 128, 256 and 512."
        )


class _Converged:
    """The Laplace answer, well within the tolerance, and each channel's `scale`."""

    def __init__(self, case: Case, rtol: float) -> None:
        self.case, self.rtol = case, max(min(rtol / 10, 1e-4), 1e-10)
        self.excitation = Excitation.of(case)
        timing = Timing(case.sample_times(), case.end_time(), case.response.dt)
        self.found = histories(self.excitation, timing, self.rtol)
        self.scale = yardstick.scales(self.excitation, self.found)[:, None]

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        """Return the values [channel, time] at ascending times, and their error over the scale."""
        samples = self.case.sample_times()
        index = np.minimum(samples.searchsorted(times * (1 - 1e-13)), len(samples) - 1)
        if np.allclose(samples[index], times, 1e-13, 0):
            return self.found.values[:, index], self.found.error
        found = histories(self.excitation, Timing.at(times), self.rtol)
        return found.values, found.error * np.minimum(np.abs(found.values / self.scale).max(axis=1), 1.0)

    def judge(self, found: Histories, times: Floats) -> Floats:
        """Set the errors of `found`, and return its differences [channel, time] over the scale."""
        values, doubt = self.at(times)
        difference = (found.values - values) / self.scale
        measured = yardstick.largest(difference, yardstick.on_jumps(self.case, times))
        found.error = measured + doubt
        peaks = (found.extremes[:, :2] - self.found.extremes[:, :2]) / self.scale
        found.peak_error = np.abs(peaks).max(axis=1) + self.found.peak_error
        if (doubt > np.maximum(10 * self.rtol, 0.1 * measured)).any():
            found.notes.append(
                f"The converged answer is itself only good to {doubt.max():.0e}, which the error includes."
            )
        return difference

    def result(self, found: Histories, difference: Floats, rtol: float, method: str) -> ResponseResult:
        """Name the rows. An envelope's difference is that of its worst station."""
        points, envelopes = named_rows(self.case)
        named = {name: difference[k] for name, k in points.items()}
        for name, rows in envelopes.items():
            worst = np.abs(difference[rows]).argmax(axis=0)
            named[name] = difference[rows][worst, np.arange(len(worst))]
        return replace(assemble(self.case, found, rtol, method), notes=tuple(found.notes), difference=named)


def _newmark(case: Case, rtol: float, settings: dict[str, Any]) -> ResponseResult:
    from transient.newmark.method import newmark_histories

    if case.devices:
        require_held(Structure(case))
    fixed = [f"{name} = {settings[name]:g}" for name in ("step", "elements") if name in settings]
    if not fixed:
        return searched(case, rtol, "newmark", partial(newmark_histories, **settings))
    checks.refuse_outlines(case, "a run with refinement off")
    start = time.perf_counter()
    found = newmark_histories(case, rtol, **settings)
    found.work["seconds"] = time.perf_counter() - start
    converged = _Converged(case, rtol)
    found.reason = (
        f"refinement is off, with {' and '.join(fixed)}, and this is the difference from the converged answer"
    )
    return converged.result(found, converged.judge(found, case.sample_times()), rtol, "newmark")


def _paper(case: Case, rtol: float, terms: Any) -> ResponseResult:
    terms = checks.whole("terms", terms, 2, min(MOST_TERMS, MOST_VALUES // len(case.layout.channels)))
    converged, times = _Converged(case, rtol), case.sample_times()
    start = time.perf_counter()
    instants, own = inversions.paper_sum(Excitation.of(case), terms)
    own += converged.excitation.offset[:, None]
    found = _sampled(case, times, inversions.joined(instants, own, times))
    found.work = {"terms": terms, "solves": terms, "seconds": time.perf_counter() - start}
    found.reason = (
        f"the paper's sum has {terms} terms and a floor of about 2e-3 at any number, and this is its "
        "difference from the converged answer. Leave inversion unset to meet rtol"
    )
    difference = converged.judge(found, times)
    phase = times / instants[1]
    between = (np.abs(phase - phase.round()) > 1e-9) | (phase > terms - 0.5)
    at_own = yardstick.largest(difference, yardstick.on_jumps(case, times) | between)
    listed = [f"{at_own[k]:.1e} in {name}" for name, k in list(named_rows(case)[0].items())[:4]]
    found.notes.append(
        f"The paper's sum gives values every {instants[1]:.6g} s, which straight lines join, and peaks are "
        "those of the samples."
        + f" On its own instants the error is {', '.join(listed)}."
        * bool(listed and (~between).sum() > terms / 2)
    )
    return replace(converged.result(found, difference, rtol, "laplace"), inversion="paper")


def _contours(case: Case, rtol: float, method: str, at: Any) -> ResponseResult:
    times = _instants(case, at)
    converged = _Converged(case, rtol)
    contours = inversions.Contours(converged.excitation, method, times)
    found = _sampled(case, times, contours.values + converged.excitation.offset[:, None])
    difference = converged.judge(found, times)
    shown = [not channel.hidden for channel in case.layout.channels]
    worst = np.nan_to_num(np.abs(difference[shown]), nan=np.inf).max(axis=0)
    obstacles = [contours.obstacle(k) if miss > max(rtol, 1e-6) else "" for k, miss in enumerate(worst)]
    name, causes = inversions.NAMES[method], []
    for obstacle in dict.fromkeys(filter(None, obstacles)):
        listed = [f"{t:g}" for t, own in zip(times, obstacles, strict=True) if own == obstacle]
        causes.append(f"at t = {', '.join(listed[:8])}{', ...' * (len(listed) > 8)} s: {obstacle}")
    found.reason = f"{name} does not apply {'; nor '.join(causes)}"
    if not causes:
        found.reason = f"{name} and the answer that it is compared with are not that precise. Raise rtol"
    found.notes.append(
        f"These are the values of {name} at {len(times)} instants, and the peaks are those of the instants "
        "alone."
    )
    found.work = {"degree": max(contours.degrees)}
    result = converged.result(found, difference, rtol, "laplace")
    return replace(result, t=times, inversion=method, obstacles=tuple(obstacles))


def _instants(case: Case, at: Any) -> Floats:
    """Return the instants given, in order, or a few of the samples, none of them on a jump."""
    end, channels = case.end_time(), len(case.layout.channels)
    if at is None:
        samples = case.sample_times()
        clear = (samples > 0) & ~yardstick.on_jumps(case, samples).any(axis=0)
        samples = samples[clear] if clear.any() else np.array([end])
        picks = np.ceil(len(samples) * np.arange(1, DEFAULT_INSTANTS + 1) / DEFAULT_INSTANTS).astype(int)
        times = np.unique(samples[picks - 1])
    else:
        given = np.ravel(np.asarray(at, dtype=object)).tolist()
        if not 1 <= len(given) <= MOST_INSTANTS:
            raise CaseError(f"at holds {len(given):,} instants, but must hold from 1 to {MOST_INSTANTS}.")
        near = [end if isinstance(t, float) and end < t < end * (1 + 1e-12) else t for t in given]
        times = np.unique([checks.number("at", t, 1e-12 * end, end) for t in near])
    if len(times) * channels > MOST_INVERSIONS:
        raise CaseError(
            f"{len(times)} instants of {channels:,} channels and stations are too many for mpmath, which "
            f"allows {MOST_INVERSIONS:,} values. Give fewer instants in at, or fewer probes."
        )
    return times


def _sampled(case: Case, times: Floats, values: Floats) -> Histories:
    """Return histories whose extremes are those of their samples, with the errors yet to be measured."""
    rows, channels = np.arange(len(values)), case.layout.channels
    low, high = np.nan_to_num(values, nan=np.inf).argmin(1), np.nan_to_num(values, nan=-np.inf).argmax(1)
    extremes = np.column_stack((values[rows, low], values[rows, high], times[low], times[high]))
    companion = np.full((len(values), 2), np.nan)
    for k, others in companions(channels).items():
        companion[others] = values[np.ix_(others, [low[k], high[k]])]
    return Histories(values, extremes, np.zeros(len(values)), np.zeros(len(values)), companion)
