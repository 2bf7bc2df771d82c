"""Invert over one window: more terms until the samples meet the tolerance, and then until the extremes do."""

import math

import numpy as np

from solvers.arrays import Floats
from solvers.inversion.driver import MOST_TERMS, Patience, Verdict, Window, converge
from transient.laplace.frame.fineness import TooFine
from transient.laplace.inversion.budget import MOST_STARTS, MOST_WORK, Budget, Errors
from transient.laplace.inversion.levels import Level, Longer
from transient.laplace.inversion.measuring import Clock, Settled, Sum
from transient.laplace.inversion.moving.passages import Passages
from transient.laplace.inversion.planning import Plan
from transient.laplace.inversion.ringing import Ringing
from transient.laplace.inversion.spectrum import Spectrum
from transient.laplace.transform.excitation import Excitation
from transient.progress import Bar

# A doubling is skipped while terms are cheap, if the error would still be well above what is allowed after
# it.
CHEAP_TERMS, BEST_RATIO, WELL_ABOVE = 2**14, 0.5, 1.5
# The work of a doubling, in rough microseconds: a band costs more than the last, for its finer mesh.
BAND_GROWTH, TERM_COST = 2.5, 0.3

# The error at a wave front falls by about 1.2 for each doubling. Damping may still speed it up, until the
# terms are FRONTS_FROM times the low modes, and beyond if it will BITE: double, and act within a sample's
# wait.
SAMPLES, FRONTS_FROM, BITE = Patience(levels=3, hope=1.2, grace=2), 32, 2.0
# A peak may not exist, so it gets less: once a term turns PIECE_RADIANS in the load's shortest piece.
PEAKS, PIECE_RADIANS, MANY_BREAKS = Patience(levels=2, hope=1.01, grace=0), 20, 1000
# Once some channel is sure to miss, or for a peak that only a bound puts in doubt, the work stops at this.
LOST_WORK = 1e6
LEAST_GAIN = 2  # so it does if a new start has not lowered the mesh's error by this
# Past that work, the error must be on course to meet the tolerance, from so many times the low modes on.
DEAR_SAMPLES, DEAR_FROM = Patience(levels=3, hope=1.2, grace=0), 4
MOST_PEAK_TERMS, MOST_PEAK_VALUES, MOST_PEAK_DOUBLINGS = 2**19, 2**22, 6


class Inversion:
    """One window's inversion, on a clock that starts at `origin`.

    level   the last sum, or None if no load acts in the window
    errors  its samples' error
    """

    def __init__(
        self,
        excitation: Excitation,
        window: Window,
        origin: float,
        rtol: float,
        longer: Longer,
        bar: Bar,
        passages: Passages | None,
    ) -> None:
        self.excitation, self.window, self._longer, self._bar = excitation, window, longer, bar
        self.work = self.solves = 0.0
        self.errors: Errors = {}
        self._budget, before = Budget(rtol), math.inf
        for _ in range(MOST_STARTS):
            self._plan = plan = Plan(excitation, window, self._budget)
            line, budget = plan.line, self._budget
            self._spectrum = Spectrum(
                excitation, line, origin, plan.horizon, plan.magnification, budget, passages
            )
            if not self._spectrum.groups:
                return
            self._refine()
            revised = self._budget.revised(self.errors, self.level.eased)
            mesh = float((self.errors["mesh"] / self.level.eased).max())
            if revised is None or self.work > (LOST_WORK if mesh > max(before, rtol) else MOST_WORK):
                return
            self._budget, before = revised, mesh / LEAST_GAIN

    def _refine(self) -> None:
        spectrum, self._settled = self._spectrum, Settled()
        spectrum.extend(self._plan.first_count(spectrum))
        self._clock = Clock(spectrum, self.window)
        self._ringing = Ringing(spectrum, self._clock, self.window, self._budget.rtol)
        converge(self._judge, self._extend)
        self.errors = self.level.finish()
        self.work += sum(band.work for band in spectrum.bands)
        self.solves += sum(band.solves for band in spectrum.bands)

    def _extend(self, count: int) -> bool:
        self._bar.update(1)
        try:
            self._spectrum.extend(count)
        except TooFine:
            return False
        return True

    def _judge(self) -> Verdict:
        plan, count = self._plan, self._spectrum.count
        spectrum = self._spectrum
        series = Sum(spectrum, self.window, self._clock, plan.divisions, plan.complete(count), self._settled)
        self.level = level = Level(series, plan, self._budget, self._ringing, self._longer)
        lost = level.rings.needed > max(MOST_TERMS, 2 * count)  # they ring at a mode that no series can reach
        excess = level.first_excess()
        excess[lost] = level.samples.truncation[lost] / (level.rings.bound[lost] + 1e-300)
        hoped = (excess * np.minimum(level.samples.ratio, BEST_RATIO)).max()
        far = count <= CHEAP_TERMS and hoped > WELL_ABOVE
        following = max((4 if far else 2) * count, int(level.rings.needed[~lost].max(initial=0)))
        room = -1.0 if series.complete or plan.outrun(spectrum) else self._room(following)
        if not excess.max() > 1 or level.faint:
            excess, peak_excess = np.where(lost, excess, level.excess()), level.peak_excess() * ~lost
            good = (excess <= 1) & (peak_excess <= 1) & ~lost
            series.settle(level.samples._replace(truncation=level.left_out), level.peaks.found, good)
            if not excess.max() > 1:
                return self._on_peaks(peak_excess, following, room)
        dear = self._room(following, LOST_WORK) < 0
        room = -1.0 if dear and lost.any() else room
        patience = None if self._too_early(room, dear) else DEAR_SAMPLES if dear else SAMPLES
        return Verdict("samples", excess, following, room, patience, dear)

    def _room(self, count: int, most: float = MOST_WORK) -> float:
        """Return how many doublings the limits allow after going on to `count` terms."""
        spectrum, bands = self._spectrum, self._spectrum.bands
        rows = len(spectrum.groups)
        cost = BAND_GROWTH * sum(band.work for band in bands if band.terms.end == spectrum.count)
        cost += TERM_COST * count * len(spectrum.channels) * rows
        left = max(most - self.work - sum(band.work for band in bands), 1.0)
        return min(math.log2(MOST_TERMS / count), math.log(left / cost, BAND_GROWTH))

    def _too_early(self, room: float, dear: bool) -> bool:
        top, subject = self.level.top, self.excitation.subject
        if top < (DEAR_FROM if dear else FRONTS_FROM) * subject.high_modes.tautened(subject.omega):
            return True
        now, last = subject.high_modes.decay(top * np.array([0.25, 2 ** math.floor(room)]))
        return bool(last > BITE * now and last * self._clock.shortest_wait > BITE)

    def _on_peaks(self, excesses: Floats, following: int, room: float) -> Verdict:
        count, clock, peaks = self._spectrum.count, self._clock, self.level.peaks
        swings = (excesses > 1) & (peaks.swing == peaks.error)
        if swings.any() and self._room(2 * following, LOST_WORK) >= 0 and 2 * following <= MOST_PEAK_TERMS:
            return Verdict("swings", excesses.max(keepdims=True), 2 * following, 0.0, None)
        excess = (excesses * ~swings).max(keepdims=True)
        if (
            not excess[0] > 1
            or room < 0
            or count * len(self._longer.scale) >= MOST_PEAK_VALUES
            or count >= MOST_PEAK_TERMS
        ):
            return Verdict("peaks", excess, following, -1.0, None)
        pieces = (np.diff(breaks.times).min() for breaks in clock.breaks if len(breaks.times) > 1)
        radians = self.level.top * min([self.window.end, *pieces])
        early = len(clock.rough) <= MANY_BREAKS and radians < PIECE_RADIANS
        room = min(math.log2(MOST_PEAK_TERMS / count), MOST_PEAK_DOUBLINGS)
        return Verdict("peaks", excess, following, room, None if early else PEAKS)
