"""Invert a transform that is known only by its values, at any times, with an error for each."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.inversion import durbin, scouting
from solvers.inversion.scouting import Ring, Transform

WINDOW_RATIO = 8  # of a window's last time to its first
PERIOD_RATIO = 4  # of its period to its last time
HIGHEST = 1e8  # ringing is sought up to this many radians in the last time
LARGEST_GROWTH = 600.0  # of a t, short of overflow
REACH = 0.25  # the share of its terms over which a sum is exact


class NotFinite(Exception):
    """The transform is not finite at `args[0]`, where it is needed."""


class Window:
    """The series for `times` within WINDOW_RATIO of each other.

    errors  absolute, by cause: "terms", "noise" and "ringing", each for every time
    """

    def __init__(self, transform: Transform, times: Floats, rtol: float, most: int) -> None:
        self.transform, self.times, self.most, self.end = transform, times, most, float(times[-1])
        period = PERIOD_RATIO * self.end
        self.line = durbin.Line(period, (22 - 0.65 * math.log(min(rtol, 1e-4))) / period)
        self.terms = np.zeros(0, complex)
        self.ring: Ring | None = None
        self._tolerable = 1e-11
        self.extend(1024 * 2 ** max(2, math.ceil(math.log2(self.end / times[0]))))

    def extend(self, count: int) -> None:
        """Sum `count` terms, or as many as are finite."""
        more = self.transform(self.line.at(np.arange(len(self.terms), count)))
        self.terms = np.concatenate((self.terms, more))
        broken = np.flatnonzero(~np.isfinite(self.terms))
        if len(broken) and broken[0] < 256:
            raise NotFinite(complex(self.line.at(broken[:1])[0]))
        if len(broken):  # such as a ratio of two sinh that overflow
            self.most = 2 ** int(math.log2(broken[0]))
            self.terms = self.terms[: self.most]
        leak = scouting.leak(self.terms)
        if leak > self._tolerable:
            leak = self._pass_poles(leak)
        self._sum(leak)

    def _pass_poles(self, leak: float) -> float:
        """Move the line just far enough right to stop a leak. One that never stops is the noise of F."""
        low, high = self.line.a, math.inf
        goal = max(self._tolerable, 1e-3 * min(leak, 1e-5))
        while high - low > 1 / self.end and low * self.end < LARGEST_GROWTH:
            line, terms, own = self._moved(min(1.6 * low, (low + high) / 2))
            if own <= goal:
                high, self.line, self.terms, leak = line.a, line, terms, own
            else:
                low = line.a
        while high < math.inf:  # go on while the aliasing falls faster than exp(a t) grows
            line, terms, own = self._moved(self.line.a + 1 / self.end)
            if not math.e * (own + 1e-16) * np.abs(terms).sum() < leak * np.abs(self.terms).sum():
                break
            self.line, self.terms, leak = line, terms, own
        self._tolerable = max(self._tolerable, min(100 * leak, 1e-4)) if leak < 1e-4 else math.inf
        return leak

    def _moved(self, a: float) -> tuple[durbin.Line, Complexes, float]:
        line = self.line._replace(a=a)
        terms = self.transform(line.at(np.arange(len(self.terms))))
        return line, terms, scouting.leak(terms) if np.isfinite(terms).all() and terms.any() else math.inf

    def _sum(self, leak: float) -> None:
        line, times, gain = self.line, self.times, durbin.gains(len(self.terms))
        growth = 2 / line.period * np.exp(line.a * times)
        if len(times) * len(self.terms) <= 1e8:
            sums, precision = (
                _series(np.asarray(self.terms * gain, complex), times / line.period) * growth,
                2e-16,
            )
        else:
            sums, precision = durbin.sums(self.terms[None], gain, line, times)[:, 0], 3e-12
        self.values, (latest, before) = sums[0].real, np.abs(sums[1:])
        noise = (precision + 2 * leak) * np.abs(self.terms).sum() * growth
        settling = np.where(latest > 4 * noise, durbin.truncation(latest, before), latest)
        self.errors = {"terms": settling, "noise": noise, "ringing": np.zeros(len(times))}
        self.peak = float(np.abs(self.values).max())

    def take_in(self, rings: list[Ring], a: float, least: float) -> None:
        """Extend the sum past the rings that last until its times, or count them as error."""
        for ring in reversed(rings):
            needed = 2 ** math.ceil(math.log2(ring.omega / (REACH * self.line.step)))
            if needed <= len(self.terms):
                return
            if needed <= self.most // 16 or scouting.outlives(self.transform, a, ring, self.times[0], least):
                if needed <= 2 * self.most:
                    self.extend(min(needed, self.most))
                if needed > 2 * len(self.terms):
                    self.ring = max(rings[max(rings.index(ring) - 2, 0) :], key=lambda own: own.amplitude)
                return

    def settle(self, target: float, most: int) -> None:
        """Double the terms, up to `most`, while that brings some time's error towards the `target`."""
        target = max(target, self.ring.amplitude if self.ring else 0.0)
        before: list[Floats] = []
        while 2 * len(self.terms) <= min(most, self.most):
            error, noise = self.errors["terms"], self.errors["noise"]
            wanted = (error + noise > target) & (error > 4 * noise)
            before.append(error)
            if len(before) > 3 and len(self.terms) >= 2**15:  # the error at a jump never falls
                wanted &= (error < 0.5 * before[-4]) | (wanted.sum() > max(1, len(error) // 20))
            if not wanted.any():
                break
            self.extend(2 * len(self.terms))
        if self.ring:
            self.errors["ringing"][:] = self.ring.amplitude


def invert(transform: Transform, times: Floats, rtol: float, most: int) -> list[Window]:
    """Return the windows, in order, for ascending positive `times`. `most` is the limit on each one's terms.

    The errors aim at `rtol` times the peak over all the times, and over a window's own where that is cheap.
    """
    windows = [Window(transform, own, rtol, most) for own in _divide(times)][::-1]
    a = 2 / times[-1]
    rings = _rings(transform, a, windows, 0.5 * rtol * max(window.peak for window in windows))
    for window in windows:
        window.take_in(rings, a, 0.5 * rtol * max(window.peak for window in windows))
        window.settle(0.5 * rtol * window.peak, 2**14 if window.peak else 0)
    for _ in range(2):  # the peak may fall as the sums settle
        for window in windows:
            window.settle(rtol * max(own.peak for own in windows), most)
    return windows


def _rings(transform: Transform, a: float, windows: list[Window], least: float) -> list[Ring]:
    """Return the oscillations above the longest window's terms, in rising order."""
    first, last, rings = windows[0], windows[-1], list[Ring]()
    lowest, top = REACH * len(last.terms) * last.line.step, max(HIGHEST / last.end, 1e5 / first.end)
    for centre in np.geomspace(lowest, top, 2 + math.ceil(2 * math.log2(top / lowest))):
        ring = scouting.listen(transform, a, centre, centre / scouting.SAMPLES)
        if ring is None:
            break
        if rings and rings[-1].omega > first.most * first.line.step and ring.amplitude < rings[-1].amplitude:
            if scouting.outlives(transform, a, rings[-1], first.times[0], least):
                break  # it is a miss already
            rings.pop()
        if ring.amplitude > least:
            rings.append(ring)
    return rings


def initial_value(transform: Transform, end: float, rtol: float) -> tuple[float, float]:
    """Return f(0+), the limit of s F(s), and its error. Aitken's rule extrapolates over the decades of s."""
    values, limits = list[float](), [0.0]
    for power in range(1, 31):
        s = np.array([math.pi * 10.0**power / end], complex)
        value = float((s * transform(s))[0].real)
        if not math.isfinite(value):
            break
        values.append(value)
        limits.append(value)
        with suppress(IndexError, ZeroDivisionError):
            ratio = (value - values[-2]) / (values[-2] - values[-3])
            limits[-1] += (value - values[-2]) * ratio / (1 - ratio) if 0 < ratio < 0.9 else 0.0
        if power > 6 and abs(limits[-1] - limits[-2]) <= 0.01 * rtol * max(map(abs, values)):
            break
    if len(values) > 3 and abs(values[-1] - values[-2]) >= 0.99 * abs(values[-2] - values[-3]) > 1e-6 * abs(
        values[-1]
    ):
        return math.copysign(math.inf, values[-1]), 0.0
    return limits[-1], abs(limits[-1] - limits[-2]) if len(values) > 1 else math.inf


def _divide(times: Floats) -> Iterator[Floats]:
    while len(times):
        first = int(times.searchsorted(times[-1] / WINDOW_RATIO, "right"))
        yield times[first:]
        times = times[:first]


def _series(terms: Complexes, fractions: Floats) -> Complexes:
    """Return sum_k terms[level, k] exp(2 pi i k x) at the `fractions` x, with few exponentials."""
    levels, count = terms.shape
    block, parts = 2 ** (int(math.log2(count)) // 2), []
    for x in np.split(fractions, range(1024, len(fractions), 1024)):
        inner = np.exp(2j * np.pi * np.outer(np.arange(block), x))
        outer = np.exp(2j * np.pi * (np.outer(np.arange(0, count, block), x) % 1))
        parts.append(((terms.reshape(levels, -1, block) @ inner) * outer).sum(axis=1))
    return np.concatenate(parts, axis=1)
