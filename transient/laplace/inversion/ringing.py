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
from transient.laplace.frame.counting import frequencies
from transient.laplace.frame.kinematics import free_motions
from transient.laplace.frame.poles import REAL, pole_pairs
from transient.laplace.frame.structure import Structure
from transient.laplace.inversion.budget import TERMS_SHARE
from transient.laplace.inversion.measuring import Clock, Sum
from transient.laplace.inversion.planning import RESOLVED, opening
from transient.laplace.inversion.spectrum import Spectrum
from transient.laplace.transform.excitation import Subject
from transient.laplace.transform.transfer import transfer
from transient.layout import Moving, Point

LOW_POLES = 6  # are found exactly where fittings or a preload change the damping
SPACING = 3.0  # a tone stands for the modes up to this multiple of its frequency
OFF_RESONANCE = 0.5 + 0.87j  # s over a tone's frequency, where H shows the modes' size, not their sharpness
SIZE_RTOL = 1e-3
PASSBAND = 0.5  # of the top term: the series' filter spoils what lies above
SILENT = 12.0  # a tone that has decayed by exp of this below the tolerance is not worth measuring
UNDERFLOW = 100.0


class Tone(NamedTuple):
    """Modes near `omega` rad/s, which decay at `decay` 1/s. `size` is |H| there, by [channel, group]."""

    omega: float
    decay: float
    size: Floats


def lowest_modes(subject: Subject) -> tuple[Floats, Floats]:
    """Return ascending frequencies that stand for the modes that are not rigid, and their decay rates."""
    structure = subject.structure
    elastic = Structure(structure.case, "long-term")
    zeros = len(free_motions(elastic))
    found = frequencies(elastic, subject.preload, zeros, zeros + LOW_POLES).values[zeros:]
    omega = found[0] * SPACING ** np.arange(3)
    if not structure.fittings and subject.preload is None:
        return omega, structure.decay(omega)
    # Springs and preload dilute the material's damping, and a sprung mass may have none but its own.
    poles = pole_pairs(structure, subject.preload, found)[0]
    decay = np.where(poles.imag < REAL * np.abs(poles), found, np.nan_to_num(-poles.real).clip(0))
    tones = [*zip(found, decay, strict=True), (SPACING * found[-1], decay.min())]
    tones += [tone for tone in structure.oscillators() if tone[0] > 0.8 * found[-1]]  # coupling raises it
    omega, decay = np.array(sorted(tones)).T
    return omega, decay


def strengths(breaks: Breaks, omega: float, extent: tuple[float, float, float]) -> Floats:
    """Return how hard each break strikes a mode: no harder than the whole of a short pulse or ramp."""
    _, variation, integral = extent
    sudden = np.minimum(np.hypot(breaks.jumps, breaks.kinks / omega), min(variation, integral * omega))
    return np.hypot(sudden, breaks.impulses * omega)


def amplitude(breaks: Floats, strength: Floats, decay: float, times: Floats, slack: float) -> float:
    """Return the largest ringing at `times` for |H| = 1, with random phases, from breaks before them."""
    after = times.searchsorted(breaks + slack)
    live = (after < len(times)) & (strength > 0)
    if not live.any():
        return 0.0
    breaks, waits = breaks[live], times[after[live]] - breaks[live]
    if decay * waits.min() > UNDERFLOW:
        return 0.0
    ages = 2 * decay * (breaks - breaks[0])
    logs = np.logaddexp.accumulate(2 * np.log(strength[live]) + ages) - ages
    return math.exp((logs / 2 - decay * waits).max())


def passing(subject: Subject, moving: Moving, tone: Tone, times: Floats) -> Floats:
    """Return [channel]: the ringing that a slow moving load leaves, as a share of the channel's peak."""
    layout, channels = subject.structure.layout, subject.channels
    pace = 2 * math.pi * moving.speed * len(moving.path) / moving.length
    (first, forward), (last, onward) = moving.path[0], moving.path[-1]
    ends = Point(first, 0.0 if forward else 1.0), Point(last, 1.0 if onward else 0.0)
    eased = all(any(layout.links[k].fixed for k in layout.reaction_links(end)) for end in ends)
    strength = np.abs(moving.forces) / np.abs(moving.forces).max() * (pace / tone.omega if eased else 1.0)
    entries = np.concatenate((moving.distances, moving.distances + moving.length)) / moving.speed
    order = entries.argsort()
    share = amplitude(entries[order], np.tile(strength, 2)[order], tone.decay, times, 0.0)
    return share * (tone.omega / pace) ** np.array([form.power for form in channels.forms])[channels.form]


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
        if series.complete:
            return []
        unresolved = top < 0.99 * self.subject.omega  # the first count may be rounded just below it
        low = [tone for tone in self._low_tones if tone.omega > PASSBAND * top] if unresolved else []
        if not self.spectrum.groups or (low and low[0] is self._low_tones[0]):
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
            if self.spectrum.passages and tone is self._low_tones[0]:
                own += scale * sum(
                    passing(self.subject, a.moving, tone, times) for a in self.spectrum.passages
                )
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
