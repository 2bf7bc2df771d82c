"""Histories that repeat."""

from dataclasses import dataclass

import numpy as np

from loads.checks import Complexes, Floats, number, numbers
from loads.errors import bad_key
from loads.histories.base import History, RawBreaks
from loads.histories.points import Points
from loads.histories.pulses import half_wave

MAX_HARMONICS = 1_000
MAX_KINKS = 2_000_000


@dataclass(frozen=True)
class _Wave(History):
    """A history made of the sine of `period` P, in s, whose frequency is w = 2 pi / P."""

    period: float
    delay: float = 0.0

    @property
    def omega(self) -> float:
        return 2.0 * np.pi / self.period

    def _sine(self, t: Floats) -> Floats:
        return np.asarray(np.sin(self.omega * np.maximum(t - self.delay, 0.0)))

    def _poles(self, points: Points) -> Complexes:
        """Return s**2 + w**2, as a product: the sum would cancel at resonance."""
        return (points.s - 1j * self.omega) * (points.s + 1j * self.omega)

    def _zeros(self, until: float) -> Floats:
        halves = max(0.0, 2.0 * (until - self.delay) / self.period)
        if halves > MAX_KINKS:
            found = f"period is {self.period:g}, which gives {halves:.3g} half waves in {until:g} s"
            raise bad_key(f"{found}, but the limit is {MAX_KINKS:,}. Shorten the run.")
        return np.arange(int(halves) + 2, dtype=float) * (self.period / 2.0)

    def _extent(self, end: float) -> tuple[float, float, float]:
        angle = self.omega * (end - self.delay)
        largest = np.sin(min(angle, np.pi / 2.0))
        return largest, min(angle, 2.0 * angle / np.pi + 1.0), largest * (end - self.delay)


@dataclass(frozen=True)
class Sine(_Wave):
    """f = sin(w t) with w = 2 pi / `period`, and F = w / (s**2 + w**2)."""

    def exponentials(self) -> tuple[Floats, Complexes]:
        """Return omega (rad/s) and c such that f(t) = sum of c exp(i omega t) for t after the delay."""
        omega = np.array([self.omega, -self.omega])
        return omega, np.array([-0.5j, 0.5j]) * np.exp(-1j * omega * self.delay)

    def _value(self, t: Floats, after: bool) -> Floats:
        return self._sine(t)

    def _transform(self, points: Points) -> Complexes:
        return self.omega / self._poles(points)

    def _breaks(self, until: float) -> RawBreaks:
        return 0.0, 0.0, 0.0, self.omega


@dataclass(frozen=True)
class HalfRectifiedSine(_Wave):
    """f = max(sin(w t), 0), and F = w / ((s**2 + w**2) (1 - exp(-s P / 2))), for `period` P = 2 pi / w."""

    def _value(self, t: Floats, after: bool) -> Floats:
        return np.asarray(np.maximum(self._sine(t), 0.0))

    def _transform(self, points: Points) -> Complexes:
        return self.omega / (self._poles(points) * points.rise(self.period / 2.0))

    def _breaks(self, until: float) -> RawBreaks:
        return self._zeros(until), 0.0, 0.0, self.omega


@dataclass(frozen=True)
class FullRectifiedSine(_Wave):
    """f = |sin(w t)|, and F = w coth(s P / 4) / (s**2 + w**2), for `period` P = 2 pi / w."""

    def _value(self, t: Floats, after: bool) -> Floats:
        return np.asarray(np.abs(self._sine(t)))

    def _transform(self, points: Points) -> Complexes:
        return half_wave(points, self.period / 2.0) / points.rise(self.period / 2.0)

    def _breaks(self, until: float) -> RawBreaks:
        times = self._zeros(until)
        return times, 0.0, 0.0, np.where(times > 0.0, 2.0, 1.0) * self.omega


@dataclass(frozen=True)
class Harmonics(History):
    """f = mean + sum of factors[k] sin(w t + phases[k]), with w = 2 pi (k + 1) hz.

    `phases` are in degrees, and zero unless given. Each term has the transform
    factor (s sin(phase) + w cos(phase)) / (s**2 + w**2).
    """

    hz: float
    mean: float = 0.0
    factors: tuple[float, ...] = ()
    phases: tuple[float, ...] = ()
    delay: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("mean", number("mean", self.mean))
        factors = numbers("factors", self.factors, MAX_HARMONICS).tolist()
        phases = numbers("phases", () if self.phases is None else self.phases, MAX_HARMONICS).tolist()
        if not factors:
            raise bad_key("factors is empty, but needs one number a harmonic, as in [0.4, 0.1].")
        if phases and len(phases) != len(factors):
            fix = "Give one phase a factor, or none."
            raise bad_key(f"phases has {len(phases)} entries, but factors has {len(factors)}. {fix}")
        self._set("factors", tuple(factors))
        self._set("phases", tuple(phases or [0.0] * len(factors)))

    @property
    def start(self) -> float:
        return self.delay if self.mean or any(self.factors) else np.inf

    @property
    def omega(self) -> float:
        return float(self._terms()[0].max(initial=0.0))

    def exponentials(self) -> tuple[Floats, Complexes]:
        """Return omega (rad/s) and c such that f(t) = sum of c exp(i omega t) for t after the delay."""
        omega, cosines, sines = self._terms()
        c = 0.5 * (cosines - 1j * sines) * np.exp(-1j * omega * self.delay)
        mean = [self.mean] if self.mean or not c.size else []
        omega = np.concatenate([np.zeros(len(mean)), omega, -omega])
        return omega, np.concatenate([mean, c, c.conj()], dtype=complex)

    def _terms(self) -> tuple[Floats, Floats, Floats]:
        """Return w and the factors on cos(w t) and sin(w t), for the harmonics that are not zero."""
        factors, degrees = np.array(self.factors), np.array(self.phases) % 360.0
        kept = np.flatnonzero(factors)
        # Quarter turns are exact, so that a phase of 180 starts without a jump.
        cosines = factors * np.sin(np.radians(degrees)) * (degrees % 180.0 != 0.0)
        sines = factors * np.cos(np.radians(degrees)) * (degrees % 180.0 != 90.0)
        return 2.0 * np.pi * self.hz * (kept + 1.0), cosines[kept], sines[kept]

    def _value(self, t: Floats, after: bool) -> Floats:
        total = np.full(t.shape, self.mean)
        since = np.maximum(t - self.delay, 0.0)
        for omega, cosine, sine in zip(*self._terms(), strict=True):
            total += cosine * np.cos(omega * since) + sine * np.sin(omega * since)
        return np.where(self._past(t, 0.0, after), total, 0.0)

    def _transform(self, points: Points) -> Complexes:
        # The jump at the start is taken out of every term: where the jumps cancel, they do so exactly.
        s = points.s
        omegas, cosines, sines = self._terms()
        inverse = points.inverse()
        low, high = self.mean * inverse, (self.mean + cosines.sum()) * inverse
        for omega, cosine, sine in zip(omegas, cosines, sines, strict=True):
            poles = np.reciprocal((s - 1j * omega) * (s + 1j * omega))
            low += (cosine * s + sine * omega) * poles
            high += (sine * omega - cosine * omega**2 * inverse) * poles
        return np.where(np.abs(s) > self.omega, high, low)

    def _breaks(self, until: float) -> RawBreaks:
        omega, cosines, sines = self._terms()
        return 0.0, 0.0, self.mean + cosines.sum(), omega @ sines

    def _extent(self, end: float) -> tuple[float, float, float]:
        omega, cosines, sines = self._terms()
        amplitudes = np.hypot(cosines, sines)
        angles = omega * (end - self.delay)
        jump = abs(self.mean + cosines.sum())
        variation = jump + amplitudes @ np.minimum(angles, 2.0 * angles / np.pi + 2.0)
        largest = min(abs(self.mean) + amplitudes.sum(), variation)
        return largest, variation, largest * (end - self.delay)
