"""The series of a transform that is known only by its values, so that its line must be searched for."""

import math
from contextlib import suppress

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.inversion import durbin, scouting
from solvers.inversion.driver import Patience, Verdict, converge, windows
from solvers.inversion.scouting import Ring, Transform

WINDOW_RATIO = 8  # of a window's last time to its first
PERIOD_RATIO = 4  # of its period to its last time
HIGHEST = 1e8  # ringing is sought up to this many radians in the last time
LARGEST_GROWTH = 600.0  # of a t, short of overflow
REACH = 0.25  # the share of its terms over which a sum is exact
# a T is this much for a start, and grows by a share of the digits asked for past LOOSEST: the rest of the
# digits are lost to exp(a t), which magnifies F's own error.
EXPONENT, EXPONENT_SHARE, LOOSEST = 22.0, 0.65, 1e-4
FIRST_TERMS, FEWEST_FINITE = 1024, 256  # for each unit of a window's ratio; and the least that makes a sum
LEAK, NOISY_LEAK = (
    1e-11,
    1e-4,
)  # a leak above the first may be a pole; one that stays above the second is noise
MOVE, LEAK_GAIN = 1.6, 1e-3  # a step of the line to the right, and how far a leak falls once a pole is passed
PRECISE_SUMS, PRECISION = 1e8, {True: 2e-16, False: 3e-12}  # times by terms that are summed directly; errors
CLEAR = 4  # an error that is not this many times the noise cannot be lowered
CHEAP_TERMS, CHEAP_SHARE = 2**14, 1 / 16  # a window's own peak is aimed at, and a ring taken in, up to these
SHARE = 0.5  # of the tolerance, for a ring that is left out and for that first aim
# The error at a jump never falls. From JUMPS_FROM terms, it is given up if it is at no more than FEW of the
# times.
JUMP, JUMPS_FROM, FEW = Patience(levels=4, hope=1.01, grace=4), 2**15, 1 / 20


class NotFinite(Exception):
    """The transform is not finite at `args[0]`, where it is needed."""


class Series:
    """The series for `times` within WINDOW_RATIO of each other.

    errors  absolute, by cause: "terms", "noise" and "ringing", each for every time
    """

    def __init__(self, transform: Transform, times: Floats, rtol: float, most: int) -> None:
        self.transform, self.times, self.most, self.end = transform, times, most, float(times[-1])
        period = PERIOD_RATIO * self.end
        self.line = durbin.Line(period, (EXPONENT - EXPONENT_SHARE * math.log(min(rtol, LOOSEST))) / period)
        self.terms = np.zeros(0, complex)
        self.ring: Ring | None = None
        self._tolerable = LEAK
        self.extend(FIRST_TERMS * 2 ** max(2, math.ceil(math.log2(self.end / times[0]))))

    def extend(self, count: int) -> bool:
        """Sum `count` terms, or as many as are finite, and return whether all were."""
        more = self.transform(self.line.at(np.arange(len(self.terms), count)))
        self.terms = np.concatenate((self.terms, more))
        broken = np.flatnonzero(~np.isfinite(self.terms))
        if len(broken) and broken[0] < FEWEST_FINITE:
            raise NotFinite(complex(self.line.at(broken[:1])[0]))
        if len(broken):  # such as a ratio of two sinh that overflow
            self.most = 2 ** int(math.log2(broken[0]))
            self.terms = self.terms[: self.most]
        leak = scouting.leak(self.terms)
        if leak > self._tolerable:
            leak = self._pass_poles(leak)
        self._sum(leak)
        return not len(broken)

    def _pass_poles(self, leak: float) -> float:
        """Move the line just far enough right to stop a leak. One that never stops is the noise of F."""
        low, high = self.line.a, math.inf
        goal = max(self._tolerable, LEAK_GAIN * min(leak, NOISY_LEAK / 10))
        while high - low > 1 / self.end and low * self.end < LARGEST_GROWTH:
            line, terms, own = self._moved(min(MOVE * low, (low + high) / 2))
            if own <= goal:
                high, self.line, self.terms, leak = line.a, line, terms, own
            else:
                low = line.a
        while high < math.inf:  # go on while the aliasing falls faster than exp(a t) grows
            line, terms, own = self._moved(self.line.a + 1 / self.end)
            if not math.e * (own + 1e-16) * np.abs(terms).sum() < leak * np.abs(self.terms).sum():
                break
            self.line, self.terms, leak = line, terms, own
        self._tolerable = max(self._tolerable, min(100 * leak, NOISY_LEAK)) if leak < NOISY_LEAK else math.inf
        return leak

    def _moved(self, a: float) -> tuple[durbin.Line, Complexes, float]:
        line = self.line._replace(a=a)
        terms = self.transform(line.at(np.arange(len(self.terms))))
        return line, terms, scouting.leak(terms) if np.isfinite(terms).all() and terms.any() else math.inf

    def _sum(self, leak: float) -> None:
        line, times, gain = self.line, self.times, durbin.gains(len(self.terms))
        growth = 2 / line.period * np.exp(line.a * times)
        precise = len(times) * len(self.terms) <= PRECISE_SUMS
        sums = durbin.sums(self.terms[None], gain, line, times, precise=precise)[:, 0]
        self.values, (latest, before) = sums[0].real, np.abs(sums[1:])
        noise = (PRECISION[precise] + 2 * leak) * np.abs(self.terms).sum() * growth
        settling = np.where(latest > CLEAR * noise, durbin.truncation(latest, before), latest)
        self.errors = {"terms": settling, "noise": noise, "ringing": np.zeros(len(times))}
        self.peak = float(np.abs(self.values).max())

    def take_in(self, rings: list[Ring], a: float, least: float) -> None:
        """Extend the sum past the rings that last until its times, or count them as error."""
        for ring in reversed(rings):
            needed = 2 ** math.ceil(math.log2(ring.omega / (REACH * self.line.step)))
            if needed <= len(self.terms):
                return
            if needed <= CHEAP_SHARE * self.most or scouting.outlives(
                self.transform, a, ring, self.times[0], least
            ):
                if needed <= 2 * self.most:
                    self.extend(min(needed, self.most))
                if needed > 2 * len(self.terms):
                    self.ring = max(rings[max(rings.index(ring) - 2, 0) :], key=lambda own: own.amplitude)
                return

    def settle(self, target: float, most: int) -> None:
        """Double the terms, up to `most`, while that brings some time's error towards the `target`."""
        target = max(target, self.ring.amplitude if self.ring else 0.0)

        def judge() -> Verdict:
            error, noise, count = self.errors["terms"], self.errors["noise"], len(self.terms)
            excess = (error + noise) / (target + 1e-300) * (error > CLEAR * noise)
            jumps = count >= JUMPS_FROM and (excess > 1).sum() <= max(1, FEW * len(error))
            room = math.log2(max(min(most, self.most), 1) / (2 * count))
            return Verdict("values", excess, 2 * count, room, JUMP if jumps else None)

        converge(judge, self.extend)
        if self.ring:
            self.errors["ringing"][:] = self.ring.amplitude


def invert(transform: Transform, times: Floats, rtol: float, most: int) -> list[Series]:
    """Return the windows, in order, for ascending positive `times`. `most` is the limit on each one's terms.

    The errors aim at `rtol` times the peak over all the times, and over a window's own where that is cheap.
    """
    shares = (own.times[own.first :] for own in windows(times, times[-1], WINDOW_RATIO))
    parts = [Series(transform, own, rtol, most) for own in shares][::-1]
    a = 2 / times[-1]
    rings = _rings(transform, a, parts, SHARE * rtol * max(window.peak for window in parts))
    for window in parts:
        window.take_in(rings, a, SHARE * rtol * max(window.peak for window in parts))
        window.settle(SHARE * rtol * window.peak, CHEAP_TERMS if window.peak else 0)
    for _ in range(2):  # the peak may fall as the sums settle
        for window in parts:
            window.settle(rtol * max(own.peak for own in parts), most)
    return parts


def _rings(transform: Transform, a: float, parts: list[Series], least: float) -> list[Ring]:
    """Return the oscillations above the longest window's terms, in rising order."""
    first, last, rings = parts[0], parts[-1], list[Ring]()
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
