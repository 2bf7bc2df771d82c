"""Judge a response's stated errors against other answers to the same case."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.analyses import yardstick
from transient.case import Case
from transient.laplace.inversion.histories import histories, laplace_histories
from transient.laplace.inversion.levels import PEAK_SHARE
from transient.laplace.transform.excitation import Excitation
from transient.layout.histories import Histories, Timing
from transient.newmark.method import newmark_histories

ALLOWED = 2.0  # a true error may be this many times the stated one
ROUND_OFF = 1e-9  # of the peak
# The loads are of kilonewtons. Beside them, a motion or a force below these is a zero with its round-off.
NO_MOTION, NO_FORCE = 1e-15, 1e-2
FINER = 4  # the tolerance is divided by its square for a finer answer, and multiplied by it for the opening
NEWMARK_WORK = 3e8  # rough nanoseconds
BLIND_STEPS = 4  # of Newmark's, on each side of a jump
DENSER = 16  # dense samples for each of the case's own
OPENING, OPENING_SAMPLES = 1 / 100, 64  # the share of the duration that is sampled on its own, and how often
MEANINGLESS = 0.25  # a larger stated error promises nothing, and the peak that scales it is itself unsure


class Verdict(NamedTuple):
    """The largest true error over the stated one, that the reference's own error cannot explain, and `where`.

    The reference is `sharp` if its own error is within the tolerance, or within a larger stated error.
    """

    ratio: float
    where: str
    sharp: bool


class Answer:
    """The response that is judged. Its errors are absolute, by channel."""

    def __init__(self, case: Case) -> None:
        self.case, self.rtol, self.times = case, case.response.rtol, case.sample_times()
        self.found = found = laplace_histories(case, self.rtol)
        self.excitation = Excitation.of(case)
        self._shared, self._on_jumps = self.excitation.channels.shared, yardstick.on_jumps(case, self.times)
        height = self._height(found)
        self._peak = np.maximum(yardstick.scales(self.excitation, found), PEAK_SHARE * height)
        self._whole = np.maximum(self._peak, height)
        self._nothing = np.array(
            [NO_MOTION if own.nature.moves else NO_FORCE for own in case.layout.channels]
        )

    def _height(self, found: Histories) -> Floats:
        return self._shared(np.abs(found.extremes[:, :2]).max(axis=1))

    def _doubts(self, other: Histories) -> tuple[Floats, Floats]:
        """Return a reference's absolute errors: of its samples, and of its extremes."""
        peak, height = self._shared(np.abs(other.values).max(axis=1)), self._height(other)
        error, peak_error = (
            self._shared(np.nan_to_num(own, nan=1.0)) for own in (other.error, other.peak_error)
        )
        doubts = error * np.maximum(peak, self._peak), peak_error * np.maximum(height, self._whole)
        return np.where(error < MEANINGLESS, doubts[0], np.inf), np.where(
            peak_error < MEANINGLESS, doubts[1], np.inf
        )

    def judge(self, other: Histories, own: slice | None, whole: bool = True) -> Verdict:
        """Compare with a reference, whose samples `own` are ours. If it is not `whole`, it may miss peaks."""
        found, (doubt, peak_doubt), signs = self.found, self._doubts(other), np.array((-1, 1))
        gaps = (other.extremes[:, :2] - found.extremes[:, :2]) * signs
        passed = np.column_stack((other.values.min(axis=1), other.values.max(axis=1))) - found.extremes[:, :2]
        beyond = np.maximum(
            (np.abs(gaps) if whole else gaps).max(axis=1) - ALLOWED * peak_doubt,
            (passed * signs).max(axis=1) - ALLOWED * doubt,
        )
        ratios = {"peak": self._ratio((beyond - self._nothing) / self._whole, found.peak_error)}
        if own is not None:
            apart = yardstick.largest(other.values[:, own] - found.values, self._on_jumps)
            ratios["samples"] = self._ratio(
                (apart - ALLOWED * doubt - self._nothing) / self._peak, found.error
            )
        kind = max(ratios, key=lambda name: ratios[name].max())
        where = f"{kind} of {self.case.layout.channels[int(ratios[kind].argmax())].name}"
        stated = self._shared(found.error)
        sharp = (doubt <= np.maximum(self.rtol, stated) * self._peak) | (stated >= MEANINGLESS)
        return Verdict(float(ratios[kind].max()), where, bool(sharp.all()))

    def _ratio(self, true: Floats, stated: Floats) -> Floats:
        stated = self._shared(stated)
        return np.where(stated < MEANINGLESS, np.maximum(true, 0.0) / (stated + ROUND_OFF), 0.0)


def by_newmark(answer: Answer) -> Verdict:
    """Newmark's method shares only the model."""
    found = newmark_histories(answer.case, answer.rtol / 2, budget=NEWMARK_WORK)
    # Its steps neither follow what happens at a jump nor show that they do not, so no peak there counts.
    jumps = _jumps(answer.case)
    times = np.array((found.extremes[:, 2:], answer.found.extremes[:, 2:]))
    reach = BLIND_STEPS * found.work["step"]
    blind = (times - jumps[jumps.searchsorted(times + reach) - 1] < reach).any(axis=0)
    blind &= answer.excitation.channels.causal[:, None]
    found.extremes[:, :2][blind] = answer.found.extremes[:, :2][blind]
    return answer.judge(found, slice(None))


def _jumps(case: Case) -> Floats:
    breaks = [own.history.breaks(case.end_time()) for own in case.layout.loads if own.history]
    return np.sort(
        np.concatenate([[0.0], *(own.times[(own.impulses != 0) | (own.jumps != 0)] for own in breaks)])
    )


def by_tolerance(answer: Answer) -> Verdict:
    """A lower tolerance changes the line, the mesh and the terms."""
    return answer.judge(laplace_histories(answer.case, answer.rtol / FINER**2), slice(None))


def by_dense_samples(answer: Answer) -> Verdict:
    """Samples soon after each break need the terms that coarse ones do without, and show the peaks."""
    times, dt = answer.times, answer.case.response.dt
    edges = np.arange(-1, len(times))
    dense = np.interp(np.arange(1 - DENSER, DENSER * (len(times) - 1) + 1) / DENSER, edges, [0.0, *times])
    first = 0 if times[0] else DENSER - 1
    timing = Timing(dense[first:], answer.case.end_time(), dt and dt / DENSER)
    return answer.judge(
        histories(answer.excitation, timing, answer.rtol), slice(DENSER - 1 - first, None, DENSER)
    )


def by_opening(answer: Answer) -> Verdict:
    """A short run follows the first swings and wave fronts, which no peak may miss."""
    start = answer.excitation.dead_time()
    length = OPENING * (answer.case.end_time() - start)
    if length <= 0:
        return Verdict(0.0, "", True)
    timing = Timing.at(start + length * np.arange(1, OPENING_SAMPLES + 1) / OPENING_SAMPLES)
    return answer.judge(histories(answer.excitation, timing, FINER * answer.rtol), None, whole=False)


REFEREES: dict[str, Callable[[Answer], Verdict]] = {
    "newmark": by_newmark,
    "tolerance": by_tolerance,
    "dense": by_dense_samples,
    "opening": by_opening,
}
