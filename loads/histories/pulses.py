"""Histories that happen once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from loads.checks import LONGEST, Complexes, Floats, number
from loads.histories.base import History, RawBreaks
from loads.histories.points import Points


@dataclass(frozen=True)
class Step(History):
    """f = 1, and F = 1 / s."""

    delay: float = 0.0

    def _value(self, t: Floats, after: bool) -> Floats:
        return np.where(self._past(t, 0.0, after), 1.0, 0.0)

    def _transform(self, points: Points) -> Complexes:
        return points.inverse()

    def _breaks(self, until: float) -> RawBreaks:
        return 0.0, 0.0, 1.0, 0.0

    def _extent(self, end: float) -> tuple[float, float, float]:
        return 1.0, 1.0, end - self.delay


@dataclass(frozen=True)
class Impulse(History):
    """f is Dirac's delta, and F = 1."""

    delay: float = 0.0

    def _value(self, t: Floats, after: bool) -> Floats:
        return np.zeros(t.shape)

    def _transform(self, points: Points) -> Complexes:
        return np.ones_like(points.s)

    def _breaks(self, until: float) -> RawBreaks:
        return 0.0, 1.0, 0.0, 0.0

    def _extent(self, end: float) -> tuple[float, float, float]:
        return 0.0, 0.0, 1.0


@dataclass(frozen=True)
class _Lasting(History):
    """A history with a `duration` d, in s."""

    duration: float
    delay: float = 0.0

    def _fraction(self, t: ArrayLike) -> Floats:
        return np.clip((np.asarray(t) - self.delay) / self.duration, 0.0, 1.0)


@dataclass(frozen=True)
class Pulse(_Lasting):
    """f = 1 for `duration` d, and F = (1 - exp(-s d)) / s."""

    def _value(self, t: Floats, after: bool) -> Floats:
        return np.where(self._past(t, 0.0, after) & ~self._past(t, self.duration, after), 1.0, 0.0)

    def _transform(self, points: Points) -> Complexes:
        result = points.rise(self.duration)
        result *= points.inverse()
        return result

    def _breaks(self, until: float) -> RawBreaks:
        return [0.0, self.duration], 0.0, [1.0, -1.0], 0.0

    def _extent(self, end: float) -> tuple[float, float, float]:
        return 1.0, 2.0, min(self.duration, end - self.delay)


@dataclass(frozen=True)
class Triangle(_Lasting):
    """A symmetric triangle of height 1 and `duration` d: F = (2 / d) ((1 - exp(-s d / 2)) / s)**2."""

    def _value(self, t: Floats, after: bool) -> Floats:
        fraction = self._fraction(t)
        return np.where(self._past(t, self.duration, True), 0.0, 2.0 * np.minimum(fraction, 1.0 - fraction))

    def _transform(self, points: Points) -> Complexes:
        result = points.rise(self.duration / 2.0)
        result *= points.inverse()
        result *= result
        result *= 2.0 / self.duration
        return result

    def _breaks(self, until: float) -> RawBreaks:
        slope = 2.0 / self.duration
        return [0.0, self.duration / 2.0, self.duration], 0.0, 0.0, [slope, -2.0 * slope, slope]

    def _extent(self, end: float) -> tuple[float, float, float]:
        largest = min(1.0, 2.0 * (end - self.delay) / self.duration)
        return largest, 2.0 * largest, largest * min(self.duration / 2.0, end - self.delay)


@dataclass(frozen=True)
class HalfSine(_Lasting):
    """f = sin(w t) for `duration` d = pi / w, and F = w (1 + exp(-s d)) / (s**2 + w**2)."""

    def _value(self, t: Floats, after: bool) -> Floats:
        fraction = self._fraction(t)
        wave = np.sin(np.pi * np.minimum(fraction, 1.0 - fraction))
        return np.where(self._past(t, self.duration, True), 0.0, wave)

    def _transform(self, points: Points) -> Complexes:
        return half_wave(points, self.duration)

    def _breaks(self, until: float) -> RawBreaks:
        return [0.0, self.duration], 0.0, 0.0, np.pi / self.duration

    def _extent(self, end: float) -> tuple[float, float, float]:
        largest = np.sin(np.pi * min(0.5, (end - self.delay) / self.duration))
        return largest, 2.0 * largest, largest * min(2.0 * self.duration / np.pi, end - self.delay)


@dataclass(frozen=True)
class Ramp(_Lasting):
    """f rises to 1 over `duration` d and stays: F = (1 - exp(-s d)) / (d s**2)."""

    def _value(self, t: Floats, after: bool) -> Floats:
        return np.where(self._past(t, self.duration, after), 1.0, self._fraction(t))

    def _transform(self, points: Points) -> Complexes:
        result = points.inverse()
        result *= result
        result *= points.rise(self.duration)
        result *= 1.0 / self.duration
        return result

    def _breaks(self, until: float) -> RawBreaks:
        return [0.0, self.duration], 0.0, 0.0, [1.0 / self.duration, -1.0 / self.duration]

    def _extent(self, end: float) -> tuple[float, float, float]:
        largest = float(self._fraction(end))
        return largest, largest, largest * (end - self.delay)


@dataclass(frozen=True)
class Blast(History):
    """Friedlander's wave f = (1 - t / d) exp(-b t / d), with its suction after `duration` d.

    With `decay` b >= 0, F = (s + (b - 1) / d) / (s + b / d)**2.
    """

    duration: float
    decay: float
    delay: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("decay", number("decay", self.decay, 0.0, LONGEST))

    def _value(self, t: Floats, after: bool) -> Floats:
        x = np.maximum(t - self.delay, 0.0) / self.duration
        return np.where(self._past(t, 0.0, after), (1.0 - x) * np.exp(-self.decay * x), 0.0)

    def _transform(self, points: Points) -> Complexes:
        shifted = points.s + self.decay / self.duration
        return (points.s + (self.decay - 1.0) / self.duration) / (shifted * shifted)

    def _breaks(self, until: float) -> RawBreaks:
        return 0.0, 0.0, 1.0, -(1.0 + self.decay) / self.duration

    def _extent(self, end: float) -> tuple[float, float, float]:
        x = (end - self.delay) / self.duration
        deepest = min(x, 1.0 + 1.0 / self.decay) if self.decay else x
        suction = max(0.0, (deepest - 1.0) * np.exp(-self.decay * deepest))
        largest = max(1.0, suction)
        integral = largest * x
        if self.decay > 1e-100:
            integral = min(integral, (1.0 + np.exp(-self.decay) / self.decay) / self.decay)
        return largest, 2.0 + 2.0 * suction, integral * self.duration


def half_wave(points: Points, duration: float) -> Complexes:
    """Return the transform of half a sine wave, also near its removable poles s = +-i pi / duration."""
    pole = 1j * np.pi / duration
    s = points.s
    poles = (s - pole) * (s + pole)
    near = np.flatnonzero(np.abs(poles) < (2.0 / duration) ** 2)
    poles[near] = 1.0
    result = (1.0 + points.decay(duration)) * pole.imag / poles
    if near.size:
        nearer = np.where(s[near].imag > 0.0, pole, -pole)
        z = (s[near] - nearer) * duration
        z[np.abs(z) < 1e-100] = 1e-100
        result[near] = -np.pi * np.expm1(-z) / z / (s[near] + nearer)
    return result
