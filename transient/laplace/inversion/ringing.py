"""A bound on the ringing that lies above the last term of a series.

Two sums that agree prove little: a stiff part can ring far above both. A break in a load sets such modes
going with an amplitude of about |H| (impulse omega + jump + kink / omega), which then decays. If that is
negligible at every sample, the series may stop short of them. This is what makes years of creep as cheap as
seconds.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from loads.histories import Breaks
from solvers.arrays import Floats
from solvers.inversion.driver import Window
from transient.laplace.inversion.budget import TERMS_SHARE
from transient.laplace.inversion.measuring import Clock, Sum
from transient.laplace.inversion.planning import RESOLVED, opening
from transient.laplace.inversion.spectrum import Spectrum
from transient.laplace.inversion.tones import amplitude, lowest_modes
from transient.laplace.transform.transfer import transfer

OFF_RESONANCE = 0.5 + 0.87j  # s over a tone's frequency, where H shows the modes' size, not their sharpness
SIZE_RTOL = 1e-3
PASSBAND = 0.5  # of the top term: the series' filter spoils what lies above
SILENT = 12.0  # a tone that has decayed by exp of this below the tolerance is not worth measuring


class Tone(NamedTuple):
    """Modes near `omega` rad/s, which decay at `decay` 1/s. `size` is |H| there, by [channel, group]."""

    omega: float
    decay: float
    size: Floats


def strengths(breaks: Breaks, omega: float, extent: tuple[float, float, float]) -> Floats:
    """Return how hard each break strikes a mode: no harder than the whole of a short pulse or ramp."""
    _, variation, integral = extent
    sudden = np.minimum(np.hypot(breaks.jumps, breaks.kinks / omega), min(variation, integral * omega))
    return np.hypot(sudden, breaks.impulses * omega)


class Ringing:
    """The bound for one window's series, as its terms grow."""

    def __init__(self, spectrum: Spectrum, clock: Clock, window: Window, rtol: float) -> None:
        self.spectrum, self.clock, self.window, self.rtol = spectrum, clock, window, rtol
        self.subject = spectrum.excitation.subject

    @cached_property
    def _passed_on(self) -> Floats:
        return self.subject.channels.passed_on(self.spectrum.patterns)[..., None]

    @cached_property
    def _low_tones(self) -> list[Tone]:
        subject = self.subject
        omega, decay = subject.memo.get((subject, lowest_modes), lambda: lowest_modes(subject))
        s = omega * OFF_RESONANCE
        found = transfer(subject.channels, self.spectrum.patterns, subject.preload, s, SIZE_RTOL)
        sizes = np.abs(found.value - self._passed_on)
        return [Tone(omega[k], decay[k], sizes[..., k]) for k in range(len(omega))]

    def _tones(self, series: Sum) -> list[Tone]:
        """Return the modes that the series leaves out."""
        top = PASSBAND * series.count * series.line.step
        if series.complete or self.subject.structure.cut < math.inf and top > 0.99 * self.subject.omega:
            return []
        unresolved = top < 0.99 * self.subject.omega  # the first count may be rounded just below it
        low = [tone for tone in self._low_tones if tone.omega > PASSBAND * top] if unresolved else []
        if low and low[0] is self._low_tones[0]:
            return low
        decay = float(self.subject.structure.decay(np.array([top]))[0])
        if decay * self.clock.shortest_wait > SILENT - math.log(self.rtol) and not low:
            return low
        return [Tone(top, decay, np.abs(self.spectrum.top - self._passed_on).mean(axis=-1)), *low]

    def _strengths(self, tone: Tone) -> list[Floats]:
        pairs = zip(self.clock.breaks, self.spectrum.groups, strict=True)
        return [strengths(own, tone.omega, group.history.extent(self.window.end)) for own, group in pairs]

    def bound(self, series: Sum, scale: Floats) -> tuple[Floats, int]:
        """Return the bound on each channel, and the terms that would take in the tones that spoil it."""
        bound, needed, times = np.zeros(len(scale)), 0, self.clock.times
        for tone in self._tones(series) if len(times) else ():
            pairs = zip(self.clock.breaks, self._strengths(tone), strict=True)
            slack = self.window.slack
            own = tone.size @ [amplitude(b.times, hard, tone.decay, times, slack) for b, hard in pairs]
            if not needed and (own > TERMS_SHARE * self.rtol * scale).any():
                needed = series.line.terms_to(RESOLVED / PASSBAND * tone.omega * 0.999)
            bound = np.maximum(bound, own)
        return bound, needed

    def later_swing(self, series: Sum) -> Floats:
        """Return the swing just after the breaks that the opening window does not catch."""
        swing, caught = np.zeros(len(self.subject.channels)), opening(self.subject).end / 2
        for tone in self._tones(series):
            for size, breaks, hard in zip(tone.size.T, self.clock.breaks, self._strengths(tone), strict=True):
                later = (breaks.times > caught) & (breaks.times < self.window.end)
                swing = np.maximum(swing, size * hard[later].max(initial=0.0))
        return swing
