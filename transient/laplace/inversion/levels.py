"""A series at one count of terms: its samples and extremes, and the error of each."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.inversion.extremes import CEILING, COLUMNS, DOUBT, HIGH, LATER, LOW
from transient.laplace.inversion.budget import TERMS_SHARE, Budget, Errors
from transient.laplace.inversion.measuring import Sum, offer
from transient.laplace.inversion.planning import RESOLVED, Plan
from transient.laplace.inversion.ringing import Ringing

CANCELLED, CANCELLED_SHARE = 1e-6, 0.01  # a channel is zero below these shares of its loads' effects and rtol
FAINT = 1e-3  # samples below this share of the sum of |terms| may all lie beside the response
PEAK_SHARE, SURE_PEAK = 0.01, 0.1  # such samples are judged against this share of a peak that is this sure
QUARTER_FROM = 16  # times the low modes: a quarter of so many terms still resolves them
FILTER_EDGE = 0.6  # of the top term: the series' filter takes half off a load of this frequency


class Peaks(NamedTuple):
    """The extremes `found` by `extremes.search`, the largest of them in size, and their error."""

    found: Floats
    whole: Floats
    error: Floats


class Level:
    """Errors are absolute, by channel. `scale` divides them, and `floor` is that of longer windows.

    left_out  the error from truncation or from ringing
    needed    the terms that would take in the ringing
    """

    def __init__(self, series: Sum, plan: Plan, budget: Budget, ringing: Ringing, floor: Floats) -> None:
        self.series, self.plan, self.budget, self.floor, self._ringing = series, plan, budget, floor, ringing
        self.samples, self._shared = series.samples(), series.spectrum.channels.shared
        self.top = series.count * plan.line.step
        self._peak = self._shared(np.abs(self.samples.values).max(axis=1, initial=0.0))
        self._mesh, gross = series.spectrum.errors(self._peak)
        self.faint = bool((self._peak < FAINT * gross).any())
        scale, gross = np.maximum(self._peak, floor), self._shared(gross)
        least = min(CANCELLED, CANCELLED_SHARE * budget.rtol) if self.samples.values.size else 0.0
        self.scale = np.where(scale <= least * gross, gross, scale) + 1e-300
        self._ring, self.needed = ringing.bound(series, self.scale)
        self.left_out = np.maximum(self.samples.truncation, self._ring)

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
        found, wanted = np.empty((len(values), COLUMNS)), np.ones(len(values), bool)
        for reduction in (4, 1) if quarter else (1,):
            series.extremes(found, wanted, reduction, self.plan.later)
            if values.size:
                offer(found, values, series.clock.times)
            whole = self._shared(np.maximum(-found[:, LOW], found[:, HIGH]))
            error = np.maximum(found[:, DOUBT], found[:, CEILING] - np.maximum(whole, self.floor))
            wanted = error > TERMS_SHARE * self.budget.rtol * np.maximum(self.scale, whole)
            if not wanted.any():
                break
        self.scale = np.maximum(self.scale, PEAK_SHARE * whole * (error < SURE_PEAK * whole))
        return Peaks(found, whole, error)

    @property
    def _aliasing(self) -> Floats:
        """The response goes on as it is after the end, and as it was before, bar a spike between samples."""
        found, whole, _ = self.peaks
        return self.plan.aliasing * np.maximum(found[:, LATER], np.minimum(whole, 2 * self._peak))

    @property
    def resolved(self) -> bool:
        """Whether the terms reach the low modes. What rings above them is then a wave front, not a swing."""
        return self.series.complete or self.top >= RESOLVED * self.plan.subject.omega

    def finish(self) -> Errors:
        """Return the samples' error by part, and raise the extremes' ceiling by any swing that they miss."""
        series, aliasing = self.series, self._aliasing
        rings = (self._ring == self.left_out) & (not self.resolved)
        terms = self.left_out * ~rings
        if not self.resolved:
            self.peaks.found[:, CEILING] += self._ringing.later_swing(series)
        if series.spectrum.load_omega > FILTER_EDGE * self.top and not series.complete:
            terms = np.maximum(terms, self.scale)
        errors = {"terms": terms, "ringing": self.left_out * rings, "mesh": self._mesh, "aliasing": aliasing}
        return errors | {"formula": series.sampling_error()}
