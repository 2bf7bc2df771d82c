"""A bound on the ringing that lies above the last term of a series.

Two sums that agree prove little: a stiff part can ring far above both. A break in a load sets such modes
going with an amplitude of about |H| (impulse omega + jump + kink / omega), which then decays. If that is
negligible at every sample, the series may stop short of them. This is what makes years of creep as cheap as
seconds. Between the samples it may still make the peak.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from loads.histories import Breaks
from solvers.arrays import Complexes, Floats, Integers
from solvers.inversion.driver import Window
from transient.laplace.inversion.budget import TERMS_SHARE
from transient.laplace.inversion.measuring import Clock, Sum, Swings
from transient.laplace.inversion.planning import RESOLVED, opening
from transient.laplace.inversion.spectrum import Spectrum
from transient.laplace.inversion.springs import Sprung, cheap_reach, highest_sprung, sprung_modes
from transient.laplace.inversion.tones import SPACING, Tone, amplitude, envelope, lowest_modes
from transient.laplace.transform.transfer import transfer

OFF_RESONANCE = 0.5 + 0.87j  # s over a tone's frequency, where H shows the modes' size, not their sharpness
SIZE_RTOL = 1e-2
PASSBAND = 0.5  # of the top term: the series' filter spoils what lies above
SEEN = 0.5  # of the passband: the difference between two sums shows a mode below it in full
GROWN, STATIC = 2.0, 0.8  # a size has grown past this factor, and is static within this of a power of s
SILENT = 12.0  # a tone that has decayed by exp of this below the tolerance is not worth measuring
OVERSHOOTS = 0.3  # a mode of a larger damping ratio dies within its break's blur, which has its own doubt
BLUR = 2 * math.pi  # radians of the top term, in which a sum follows a jump
SLIGHT = 0.02  # of the tolerance: a smaller swing is not followed in time


class Rings(NamedTuple):
    """By channel: the `bound` at the samples, the terms `needed` to take in what spoils it, and its tone."""

    bound: Floats
    needed: Integers
    tones: list[Tone | None]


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
        self._first_top = PASSBAND * spectrum.count * spectrum.line.step

    @cached_property
    def _unstirred(self) -> tuple[Floats, Floats]:
        channels, patterns = self.subject.channels, self.spectrum.patterns
        return channels.passed_on(patterns)[..., None], channels.free_masses(patterns)[..., None]

    @cached_property
    def _restrained(self) -> Floats | None:
        """[channel, group]: the forces under imposed strains and gaps at the line's foot, if any."""
        subject, patterns = self.subject, self.spectrum.patterns
        if not any(pattern.imposed for pattern in patterns):
            return None
        found = transfer(
            subject.channels, patterns, subject.preload, self.spectrum.line.at(np.arange(1)), self.rtol
        )
        forces = [not channel.nature.moves for channel in subject.channels.listed]
        return found.value[..., 0].real * np.outer(forces, [pattern.imposed for pattern in patterns])

    def _sizes(self, values: Complexes, s: Complexes, inverse: Complexes | float) -> Floats:
        """Return |H| at some s, less what stirs no mode. A point mass is tried both free and held.

        So is a strain, which stirs nothing where it is held on all sides.
        """
        passed, free = self._unstirred
        sizes = np.abs(values - passed)
        if free.any():
            moved = free * inverse ** (2 - self.subject.channels.power[:, None, None])
            sizes = np.minimum(sizes, np.abs(values - passed - moved))
        if (restrained := self._restrained) is not None:
            for modulus in self.subject.structure.factors(np.append(s, self.spectrum.line.a)):
                sizes = np.minimum(sizes, np.abs(values - restrained[..., None] * modulus[:-1] / modulus[-1]))
        return sizes

    @cached_property
    def _low_tones(self) -> list[Tone]:
        subject = self.subject
        omega, decay = subject.memo.get((subject, lowest_modes), lambda: lowest_modes(subject))
        sizes = self._measured(omega)
        return [Tone(omega[k], decay[k], sizes[..., k], True) for k in range(len(omega))]

    @cached_property
    def _sprung(self) -> Sprung | None:
        subject, low = self.subject, SEEN * self._first_top
        if subject.structure.cut < math.inf or not subject.structure.fittings:
            return None
        if self._unresolved(self._first_top):
            low = max(low, self._low_tones[-2].omega)
        high = highest_sprung(subject)
        return sprung_modes(subject, self.spectrum.patterns, low, high) if low < high else None

    @cached_property
    def _stiff_tones(self) -> list[Tone]:
        """A short member's velocity and acceleration grow up to its modes, far past their size at the top."""
        subject, channels, low = self.subject, self.subject.channels, self._first_top
        if subject.structure.cut < math.inf or not channels.power.any():
            return []
        if subject.high_modes.decay(np.array([low]))[0] > OVERSHOOTS * low:
            return []
        highest = subject.high_modes.rigid_until
        if highest < low:
            return []
        omega = low * SPACING ** np.arange(math.log(highest / low, SPACING) + 1)
        omega = omega[: max(2, omega.searchsorted(cheap_reach(subject.structure)))]
        sizes = self._measured(omega) * (channels.power > 0)[:, None, None]
        if omega[-1] < highest:  # no mesh reaches it, so what still grows as a static response goes on
            power = channels.power[:, None]
            static = sizes[..., -1] > STATIC * SPACING**power * sizes[..., -2]
            sizes = np.dstack((sizes, sizes[..., -1] * static * (highest / omega[-1]) ** power))
            omega = np.append(omega, highest)
        grown = sizes[..., 1:] * (sizes[..., 1:] > GROWN * sizes[..., :1])
        decay = subject.high_modes.decay(omega)
        return [
            Tone(omega[k + 1], decay[k], grown[..., k], True) for k in np.flatnonzero(grown.any(axis=(0, 1)))
        ]

    def _measured(self, omega: Floats) -> Floats:
        """Return [channel, group, omega]: the size of the modes there."""
        subject, s = self.subject, omega * OFF_RESONANCE
        found = transfer(subject.channels, self.spectrum.patterns, subject.preload, s, SIZE_RTOL)
        return self._sizes(found.value, s, 1 / s)

    def _unresolved(self, top: float) -> bool:
        return top < 0.99 * self.subject.omega  # the first count may be rounded just below it

    def _tones(self, series: Sum, reduction: int = 1) -> tuple[list[Tone], float | None]:
        """Return the located modes that the series leaves out, and the decay of any others at its top."""
        top = PASSBAND * series.count * series.line.step / reduction
        if series.complete or self.subject.structure.cut < math.inf and not self._unresolved(top):
            return [], None
        sprung, low = self._sprung, self._low_tones if self._unresolved(top) else []
        tones = [*low, *(sprung.tones if sprung else ()), *(() if low else self._stiff_tones)]
        tones = [tone for tone in tones if tone.omega > SEEN * top]
        if low and low[-2].omega > top:
            return tones, None
        omega, share = np.array([top]), np.ones(1)
        if sprung:
            above = sprung.omega > top
            omega, share = np.append(omega, sprung.omega[above]), np.append(share, sprung.share[above])
        return tones, float((share * self.subject.high_modes.decay(omega)).min())

    def _top_tone(self, series: Sum, decay: float) -> Tone:
        top = PASSBAND * series.count * series.line.step
        return Tone(top, decay, self._sizes(self.spectrum.top, self.spectrum.top_s, 0.0).mean(axis=-1), False)

    def _strengths(self, tone: Tone) -> list[Floats]:
        pairs = zip(self.clock.breaks, self.spectrum.groups, strict=True)
        return [strengths(own, tone.omega, group.history.extent(self.window.end)) for own, group in pairs]

    def _terms_for(self, tone: Tone) -> int:
        return self.spectrum.line.terms_to(RESOLVED / PASSBAND * tone.omega * 0.999)

    def bound(self, series: Sum, scale: Floats) -> Rings:
        """Return the ringing at the samples."""
        found = Rings(np.zeros(len(scale)), np.zeros(len(scale), int), [None] * len(scale))
        times, slack = self.clock.times, self.window.slack
        if not len(times):
            return found
        tones, decay = self._tones(series)
        if decay is not None and decay * self.clock.shortest_wait <= SILENT - math.log(self.rtol):
            tones.append(self._top_tone(series, decay))
        for tone in tones:
            pairs = zip(self.clock.breaks, self._strengths(tone), strict=True)
            own = tone.size @ [amplitude(b.times, hard, tone.decay, times, slack) for b, hard in pairs]
            spoils = own > TERMS_SHARE * self.rtol * scale
            np.maximum(found.needed, spoils * self._terms_for(tone), out=found.needed)
            for k in np.flatnonzero(spoils & (own > found.bound)):
                found.tones[k] = tone
            np.maximum(found.bound, own, out=found.bound)
        return found

    def overshoots(self, series: Sum, reduction: int = 1) -> list[Tone]:
        """Return the tones that could make a peak which 1 / `reduction` of the terms give no sign of."""
        tones, decay = self._tones(series, reduction)
        top = PASSBAND * series.count * series.line.step / reduction
        if decay is not None and decay < OVERSHOOTS * top and top < self.subject.high_modes.plain_from:
            tones.append(self._top_tone(series, decay)._replace(omega=top))
        return [tone for tone in tones if tone.decay < OVERSHOOTS * tone.omega]

    def swings(self, series: Sum, tones: list[Tone], scale: Floats, resolved: bool) -> Swings | None:
        """Return the tones' ringing at any time. If not `resolved`, the opening window has the first."""
        caught = -math.inf if resolved else opening(self.subject).end / 2
        parts = []
        for tone in tones:
            struck = [
                (breaks.times, hard * (breaks.times > caught) * (breaks.times < self.window.end))
                for breaks, hard in zip(self.clock.breaks, self._strengths(tone), strict=True)
            ]
            if (tone.size @ [np.linalg.norm(hard) for _, hard in struck] > SLIGHT * self.rtol * scale).any():
                parts.append((tone, struck))
        blur = BLUR / (series.count * series.line.step)

        def on(times: Floats) -> list[tuple[Floats, Floats]]:
            return [
                (tone.size, np.array([envelope(*own, tone.decay, times, blur) for own in struck]))
                for tone, struck in parts
            ]

        return on if parts else None
