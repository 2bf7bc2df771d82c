"""A series at one count of terms: its samples and extremes, and the error of each."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.inversion.extremes import (
    BOTTOM,
    CEILING,
    COLUMNS,
    DOUBT,
    HIGH,
    LATER,
    LOW,
    SWUNG_HIGH,
    SWUNG_LOW,
    TOP,
)
from transient.laplace.inversion.budget import TERMS_SHARE, Budget, Errors
from transient.laplace.inversion.measuring import Sum, offer
from transient.laplace.inversion.planning import FILTER_EDGE, RESOLVED, Plan
from transient.laplace.inversion.ringing import Ringing

CANCELLED, CANCELLED_SHARE = 1e-6, 0.01  # a channel is zero below these shares of its loads' effects and rtol
FAINT = 1e-3  # samples below this share of the sum of |terms| may all lie beside the response
PEAK_SHARE, SURE_PEAK = 0.01, 0.1  # such samples are judged against this share of a peak that is this sure
OUTWARD = np.array((-1.0, 1.0))  # for a low and a high
QUARTER_FROM = 16  # times the low modes: a quarter of so many terms still resolves them


class Peaks(NamedTuple):
    """The extremes `found` by `extremes.search`, the largest of them in size, and their error.

    `swing` is the error from modes above the last term, which `error` includes if more terms could
    lower it. The extremes `reached` [channel, low or high] include those of the longer windows.
    """

    found: Floats
    whole: Floats
    error: Floats
    swing: Floats
    reached: Floats


class Longer(NamedTuple):
    """What the longer windows have found: each channel's `scale`, and its extremes [channel, low or high]."""

    scale: Floats
    reached: Floats


def beyond(bounds: Floats, reached: Floats) -> Floats:
    """Return how far bounds[channel, low or high] pass the extremes that are `reached`."""
    return ((bounds - reached) * OUTWARD).max(axis=1, initial=0.0)


class Level:
    """Errors are absolute, by channel. `scale` divides them, and `floor` is that of longer windows.

    left_out  the error from truncation or from ringing
    rings     the ringing
    """

    def __init__(self, series: Sum, plan: Plan, budget: Budget, ringing: Ringing, longer: Longer) -> None:
        self.series, self.plan, self.budget, self._ringing = series, plan, budget, ringing
        self.floor, self._reached = floor, _ = longer
        self.samples, self._shared = series.samples(), series.spectrum.channels.shared
        self.top = series.count * plan.line.step
        self._peak = self._shared(np.abs(self.samples.values).max(axis=1, initial=0.0))
        self._mesh, gross = series.spectrum.errors(self._peak)
        self.faint = bool((self._peak < FAINT * gross).any())
        scale, gross = np.maximum(self._peak, floor), self._shared(gross)
        least = min(CANCELLED, CANCELLED_SHARE * budget.rtol) if self.samples.values.size else 0.0
        self.scale = np.where(scale <= least * gross, gross, scale) + 1e-300
        self.rings = ringing.bound(series, self.scale)
        self.left_out = np.maximum(self.samples.truncation, self.rings.bound)

    def first_excess(self) -> Floats:
        """Return `left_out` over what is allowed, before the extremes are known."""
        return self._shared(self.left_out / self.budget.for_terms(self.eased, self._mesh, None))

    def excess(self) -> Floats:
        """Return the same once they are, and with them the aliasing."""
        aliasing = self._aliasing
        return self._shared(self.left_out / self.budget.for_terms(self.eased, self._mesh, aliasing))

    def peak_excess(self) -> Floats:
        """Return the extremes' error over the tolerance. Those of a channel with leeway are never shown."""
        error = self.peaks.error * (self.series.spectrum.channels.leeway == 1)
        return error / (self.budget.rtol * np.maximum(self.scale, self.peaks.whole))

    @property
    def eased(self) -> Floats:
        """The `scale` on which the tolerance is met."""
        return self.scale * self.series.spectrum.channels.leeway

    @cached_property
    def peaks(self) -> Peaks:
        """Only the samples beside a break need all the terms, so a quarter of them is tried first."""
        series, values = self.series, self.samples.values
        quarter = not series.complete and self.top > QUARTER_FROM * self.plan.subject.omega
        tones = self._ringing.overshoots(series, 4 if quarter else 1)
        if quarter and tones:
            quarter, tones = False, self._ringing.overshoots(series)
        swings = self._ringing.swings(series, tones, self.scale, self.resolved) if tones else None
        found, wanted = np.empty((len(values), COLUMNS)), np.ones(len(values), bool)
        for reduction in (4, 1) if quarter else (1,):
            series.extremes(found, wanted, reduction, self.plan.later, swings)
            if values.size:
                offer(found, values, series.clock.times)
            whole = self._shared(np.maximum(-found[:, LOW], found[:, HIGH]))
            error = np.maximum(found[:, DOUBT], found[:, CEILING] - np.maximum(whole, self.floor))
            if not self.resolved:  # each break is then a jump, whose blur says nothing of what follows it
                found[:, BOTTOM : TOP + 1] = found[:, : HIGH + 1]
            reached = np.maximum(found[:, : HIGH + 1] * OUTWARD, self._reached * OUTWARD) * OUTWARD
            error = np.maximum(error, beyond(found[:, BOTTOM : TOP + 1], reached))
            wanted = error > TERMS_SHARE * self.budget.rtol * np.maximum(self.scale, whole)
            if not wanted.any():
                break
        self.scale = np.maximum(self.scale, PEAK_SHARE * whole * (error < SURE_PEAK * whole))
        swing = beyond(found[:, SWUNG_LOW : SWUNG_HIGH + 1], reached) if swings else np.zeros(len(error))
        return Peaks(found, whole, np.maximum(error, swing * self.resolved), swing, reached)

    @property
    def _aliasing(self) -> Floats:
        """The response goes on as it is after the end, and as it was before, bar a spike between samples."""
        found, whole, *_ = self.peaks
        return self.plan.aliasing * np.maximum(found[:, LATER], np.minimum(whole, 2 * self._peak))

    @property
    def resolved(self) -> bool:
        """Whether the terms reach the low modes. What rings above them is then a wave front, not a swing."""
        return self.series.complete or self.top >= RESOLVED * self.plan.subject.omega

    def finish(self) -> Errors:
        """Return the samples' error by part."""
        series, aliasing = self.series, self._aliasing
        rings = np.array(
            [tone is not None and (tone.located or not self.resolved) for tone in self.rings.tones]
        )
        rings &= self.rings.bound == self.left_out
        terms = self.left_out * ~rings
        if series.spectrum.load_omega > FILTER_EDGE * self.top and not series.complete:
            terms = np.maximum(terms, self.scale)
        errors = {"terms": terms, "ringing": self.left_out * rings, "mesh": self._mesh, "aliasing": aliasing}
        return errors | {"formula": series.sampling_error()}
