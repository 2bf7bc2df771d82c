"""Invert over one window, doubling the terms until the estimated error meets the tolerance.

The error is the sum of the series' truncation, the mesh's and the fit's errors, aliasing, the sampling of
formula histories and any ringing above the last term.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.inversion.extremes import CEILING, DOUBT, HIGH, LATER, LOW
from transient.laplace.frame.mesh import TooFine
from transient.laplace.inversion import ringing
from transient.laplace.inversion.bands import MOST_WORK
from transient.laplace.inversion.measuring import Clock, Settled, Sum, Window, offer
from transient.laplace.inversion.planning import MOST_TERMS, Plan, opening
from transient.laplace.inversion.spectrum import Spectrum
from transient.laplace.transform.excitation import Excitation
from transient.progress import Bar

MOST_PEAK_TERMS = 2**19


class Outcome(NamedTuple):
    """One window's results by channel. Errors are absolute, and `scale` is what to divide them by.

    errors   by cause: "terms", "ringing", "mesh", "aliasing" and "formula"
    """

    values: Floats
    extremes: Floats
    scale: Floats
    errors: dict[str, Floats]
    worst: Floats
    series: Sum
    resolved: bool


class Inversion:
    """One window's inversion. `floor` is each channel's scale from longer windows."""

    def __init__(self, excitation: Excitation, window: Window, rtol: float, floor: Floats, bar: Bar) -> None:
        self.excitation, self.window, self.rtol, self.floor, self.bar = excitation, window, rtol, floor, bar
        self.subject, self.channels = excitation.subject, excitation.channels
        self.work = self.solves = 0.0

    def run(self) -> Outcome | None:
        """Return the outcome, or None if no load acts in the window."""
        tighten, margin = 1.0, 0.0
        for _ in range(4):
            self.plan = plan = Plan(self.excitation, self.window, self.rtol, margin)
            self.spectrum = Spectrum(
                self.excitation, plan.line, plan.horizon, self.rtol, plan.magnification, tighten
            )
            if not self.spectrum.groups and not self.spectrum.passages:
                return None
            found = self._refine()
            self.work += sum(band.work for band in self.spectrum.every_band)
            self.solves += sum(band.solves for band in self.spectrum.every_band)
            if (sum(found.errors.values()) <= self.rtol * found.scale).all() or self.work > MOST_WORK:
                break
            shares = {
                cause: float((error / found.scale).max()) / self.rtol for cause, error in found.errors.items()
            }
            tight, alias = shares["mesh"] + shares["formula"], shares["aliasing"]
            if shares["terms"] + shares["ringing"] > max(1.0, 3 * (tight + alias)):
                break  # a finer mesh would not save it
            if tight > 0.25:
                tighten *= 10 ** min(
                    math.ceil(math.log10(4 * tight)), 4
                )  # in steps, so that a sweep can share
            if alias > 0.2:
                margin += math.ceil(min(math.log(10 * alias), 12.0))
            if tight <= 0.25 and alias <= 0.2:
                break
        return found

    def _refine(self) -> Outcome:
        spectrum, plan, rtol = self.spectrum, self.plan, self.rtol
        spectrum.extend(plan.first_count(spectrum))
        self.clock = Clock(spectrum, self.window)
        settled: Settled = {}
        excesses: list[Floats] = []  # by level: each channel's error over its budget
        peak_excesses: list[float] = []
        blocked = False
        while True:
            count = spectrum.count
            series = Sum(spectrum, self.window, self.clock, plan.divisions, plan.complete(count), settled)
            samples = series.samples()
            peak = self.channels.shared(np.abs(samples.values).max(axis=1, initial=0.0))
            mesh, gross = spectrum.errors(peak)
            scale = self._scale(peak, gross)
            ring, needed = self._ringing(series, scale)
            left_out = np.maximum(samples.truncation, ring)
            excess = left_out / np.maximum(0.9 * rtol * scale - mesh, 0.5 * rtol * scale)
            excesses.append(self.channels.shared(excess))
            missing = bool(excess.max() > 1)
            far = missing and count <= 2**14 and (excess * np.minimum(samples.ratio, 0.5)).max() > 1.5
            following = max((4 if far else 2) * count, needed)
            room = self._room(following)
            last = blocked or series.complete or room < 0 or (missing and self._stalled(excesses, room))
            faint = missing and (peak < 1e-3 * gross).any()  # the samples may all miss the response
            if not missing or last or faint:
                found, whole, peak_error = self._extremes(series, samples.values, scale)
                scale = np.maximum(scale, 0.01 * whole * (peak_error < 0.1 * whole))
                aliasing = plan.aliasing * np.maximum(found[:, LATER], np.minimum(whole, 2 * peak))
                met = left_out <= np.maximum(rtol * scale - mesh - aliasing, 0.5 * rtol * scale)
                peak_excess = peak_error / (rtol * np.maximum(scale, whole))
                peak_excesses.append(float(peak_excess.max()))
                if last or (met.all() and (peak_excesses[-1] <= 1 or self._peaks_stalled(peak_excesses))):
                    break
                series.settle(samples._replace(truncation=left_out), found, met & (peak_excess <= 1))
            try:
                spectrum.extend(following)
            except TooFine:
                blocked = True
            self.bar.update(1)
        errors = {"terms": left_out, "mesh": mesh, "aliasing": aliasing}
        errors |= {"formula": 0 * mesh + series.sampling_error(), "ringing": 0 * mesh}
        top = count * plan.line.step
        resolved = series.complete or top >= 2 * self.subject.omega
        if not resolved:  # otherwise what rings above the terms is a wave front, not a swing
            errors["ringing"], errors["terms"] = left_out * (ring == left_out), left_out * (ring < left_out)
            found[:, CEILING] += self._later_swing(series, len(found))
        if plan.load_omega(spectrum) > 0.6 * top and not series.complete:
            errors["terms"] = np.maximum(errors["terms"], scale)
        return Outcome(samples.values, found, scale, errors, samples.worst, series, resolved)

    def _scale(self, peak: Floats, gross: Floats) -> Floats:
        """A channel in which the loads cancel, as by symmetry, is judged against their separate effects."""
        scale, gross = np.maximum(peak, self.floor), self.channels.shared(gross)
        cancelled = scale <= min(1e-6, 0.01 * self.rtol) * gross if len(self.clock.times) else scale == 0
        return np.where(cancelled, gross, scale) + 1e-300

    def _room(self, count: int) -> float:
        """Return how many more doublings the limits allow after going on to `count` terms; negative if not
        even that.
        """
        spectrum, channels = self.spectrum, len(self.channels)
        bands = spectrum.every_band
        cost = 2.5 * sum(band.work for band in bands if band.terms.end == spectrum.count)
        cost += 0.15 * count * channels * max(1, len(spectrum.groups))
        for passage in spectrum.passages:
            cost += 0.15 * count * channels * (4 + passage.uneven)
        left = max(MOST_WORK - self.work - sum(band.work for band in bands), 1.0)
        return min(math.log2(MOST_TERMS / count), math.log(left / cost, 2.5))

    def _stalled(self, excesses: list[Floats], room: float) -> bool:
        """Return whether each error that misses falls too slowly to be met in the `room` left, as at a wave
        front.
        """
        top = self.spectrum.count * self.plan.line.step
        if len(excesses) < 3 or top < 32 * self.subject.omega:
            return False
        now, last = self.excitation.structure.decay(top * np.array([0.25, 2 ** math.floor(room)]))
        if last > 2 * now and last * self._shortest_wait > 2:
            return False  # the damping has yet to bite
        earlier, before, latest = np.array(excesses[-3:])[:, excesses[-1] > 1]
        gain = np.maximum(np.maximum(np.sqrt(earlier / latest), before / latest), 1.2)
        return bool((np.log(latest) / np.log(gain) > room + 2).all())

    def _peaks_stalled(self, excesses: list[float]) -> bool:
        """A peak that will not settle is not worth many more terms, once the load's shortest piece is
        resolved.
        """
        count, gaps = self.spectrum.count, np.diff(self.clock.rough)
        if count >= MOST_PEAK_TERMS or count * len(self.channels) >= 8 * MOST_PEAK_TERMS:
            return True
        shortest = min(
            [self.window.end, *(np.diff(b.times).min() for b in self.clock.breaks if len(b.times) > 1)]
        )
        if len(excesses) < 2 or (len(gaps) < 1000 and count * self.plan.line.step * shortest < 20):
            return False
        gain = max(excesses[-2] / excesses[-1], 1.01)
        return math.log(excesses[-1]) / math.log(gain) > min(math.log2(MOST_PEAK_TERMS / count), 6)

    def _extremes(self, series: Sum, values: Floats, scale: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the extremes, the largest of them in size, and their error.

        Only the samples beside a break need all the terms, so a quarter of them is tried first.
        """
        quarter = not series.complete and series.count * self.plan.line.step > 16 * self.subject.omega
        found, wanted = np.empty((len(scale), 7)), np.ones(len(scale), bool)
        for reduction in (4, 1) if quarter else (1,):
            series.extremes(found, wanted, reduction, self.plan.later)
            if values.size:
                offer(found, values, self.clock.times)
            whole = self.channels.shared(np.maximum(-found[:, LOW], found[:, HIGH]))
            error = np.maximum(found[:, DOUBT], found[:, CEILING] - np.maximum(whole, self.floor))
            wanted = error > 0.5 * self.rtol * np.maximum(scale, whole)
            if not wanted.any():
                break
        return found, whole, error

    @cached_property
    def _low_tones(self) -> list[ringing.Tone]:
        key = (self.excitation.key, "lowest modes")
        omega, decay = self.excitation.memo.get(key, lambda: ringing.lowest_modes(self.subject))
        return ringing.low_tones(self.subject, self.spectrum.patterns, omega, decay)

    def _tones(self, series: Sum) -> list[ringing.Tone]:
        """Return the modes that the series leaves out."""
        spectrum, top = self.spectrum, 0.5 * series.count * self.plan.line.step
        if series.complete:
            return []
        low = (
            [tone for tone in self._low_tones if tone.omega > 0.5 * top]
            if top < 0.99 * self.subject.omega
            else []
        )
        if low and low[0] is self._low_tones[0]:
            return low
        decay = float(self.excitation.structure.decay(np.array([top]))[0])
        if not spectrum.groups or (decay * self._shortest_wait > 12 - math.log(self.rtol) and not low):
            return low
        size = np.abs(spectrum.top - self._passed_on[..., None]).mean(axis=-1)
        return [ringing.Tone(top, decay, size), *low]

    @cached_property
    def _passed_on(self) -> Floats:
        return self.channels.passed_on(self.spectrum.patterns)

    @cached_property
    def _shortest_wait(self) -> float:
        times, rough = np.append(self.clock.times, np.inf), self.clock.rough
        return float((times[times.searchsorted(rough + self.window.slack)] - rough).min(initial=np.inf))

    def _ringing(self, series: Sum, scale: Floats) -> tuple[Floats, int]:
        """Return the bound on each channel, and the terms that would take in the tones which spoil the
        tolerance.
        """
        bound, needed, clock, window = np.zeros(len(scale)), 0, self.clock, self.window
        for tone in self._tones(series) if len(clock.times) else ():
            amplitudes = [
                ringing.amplitude(b.times, self._strengths(g, tone), tone.decay, clock.times, window.slack)
                for g, b in enumerate(clock.breaks)
            ]
            own = tone.size @ np.array(amplitudes)
            if self.spectrum.passages and tone is self._low_tones[0]:
                own = own + scale * sum(
                    ringing.passing(self.subject, a, tone, clock.times) for a in self.excitation.movers
                )
            if not needed and (own > 0.5 * self.rtol * scale).any():
                needed = self.plan.line.terms_to(4 * tone.omega * 0.999)
            bound = np.maximum(bound, own)
        return bound, needed

    def _strengths(self, group: int, tone: ringing.Tone) -> Floats:
        extent = self.spectrum.groups[group].history.extent(self.window.end)
        return ringing.strengths(self.clock.breaks[group], tone.omega, extent)

    def _later_swing(self, series: Sum, channels: int) -> Floats:
        """Return the swing just after the breaks that the opening window does not catch."""
        swing, caught = np.zeros(channels), opening(self.subject).end / 2
        for tone in self._tones(series):
            for g, breaks in enumerate(self.clock.breaks):
                strength = self._strengths(g, tone)[
                    (breaks.times > caught) & (breaks.times < self.window.end)
                ]
                swing = np.maximum(swing, tone.size[:, g] * strength.max(initial=0.0))
        return swing
