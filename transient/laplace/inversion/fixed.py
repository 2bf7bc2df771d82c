"""Inversions with no refinement: the paper's Durbin sum, and mpmath's methods."""

from functools import cached_property

import numpy as np

from solvers.arrays import Floats
from solvers.inversion import durbin
from transient.laplace.frame.counting import frequencies
from transient.laplace.frame.fineness import TooFine
from transient.laplace.frame.kinematics import free_motions
from transient.laplace.frame.structure import Structure
from transient.laplace.transform.excitation import Excitation, Group
from transient.laplace.transform.transforms import transforms
from transient.progress import bar

PAPER_EXPONENT = 6.0
PAPER_RTOL, CONTOUR_RTOL, FORMULA_RTOL = 1e-6, 1e-9, 1e-7  # each is far below its method's own error
EFFORT = 6e5  # mpmath operations, shared by all channels and instants
# These choose a method's degree and explain its misses. Its error is measured, and does not depend on them.
LOOK_AHEAD, FILTER_CLEAR = 10, 25  # decay times of a filter: for its loads, and for its poles to be harmless
ALIVE, HEARD = 12, 20  # a mode is worth terms, and can be blamed, until it has decayed by exp of these
SEEN = 0.5  # of its reach, over which a method is accurate
NEAR, RECENT = 0.1, 0.4  # of an instant: a change of load this near it, or for Talbot this late, spoils it
NAMES = {"dehoog": "de Hoog's method", "talbot": "Talbot's method", "cohen": "Cohen's method"}


def paper_sum(excitation: Excitation, terms: int) -> tuple[Floats, Floats]:
    """Return the instants j T / N for j < N, and there [channel, instant] the sum of Aslan, Noori and Temel:

        f(t) = (2 / T) exp(a t) Re sum_k' sinc(k / N) F(a + 2 pi i k / T) exp(2 pi i k t / T)

    T is the duration, a T = 6, and sinc is Lanczos's factor. The first instant is the rest before the load.
    """
    end, k = excitation.structure.case.end_time(), np.arange(terms)
    line, times = durbin.Line(end, PAPER_EXPONENT / end), np.arange(terms, dtype=float) * (end / terms)
    if 2 * line.a > excitation.subject.filter_decay:
        raise excitation.structure.case.error(
            "probe",
            "has a cutoff_hz too low for the paper's inversion, whose line would pass the filter's poles. "
            f"Raise it {2 * line.a / excitation.subject.filter_decay:.3g} times, lengthen the duration or "
            "leave inversion unset.",
        )
    groups = excitation.groups(end, PAPER_RTOL)
    found = transforms(excitation, groups, line.at(k), PAPER_RTOL).value * np.sinc(k / terms)
    found[:, 0] /= 2
    values = 2 / end * np.exp(line.a * times) * np.fft.ifft(found, norm="forward").real
    values[[not channel.cutoff_hz for channel in excitation.channels.listed], 0] = 0.0
    return times, values


def joined(instants: Floats, values: Floats, times: Floats) -> Floats:
    """Join evenly spaced values by straight lines, as the paper's figures do, and carry on to the end.

    The sum itself is no use there: it is periodic, so at T it returns to its start, magnified by exp(a T).
    """
    position = times / instants[1]
    k = np.minimum(position.astype(int), len(instants) - 2)
    return values[:, k] + (values[:, k + 1] - values[:, k]) * (position - k)


class Contours:
    """One of mpmath's methods at some instants.

    values   [channel, instant]; NaN where the method gives none
    reaches  for each instant, the highest frequency that the method sees, in rad/s
    """

    def __init__(self, excitation: Excitation, method: str, instants: Floats) -> None:
        from solvers.inversion import contours

        self.excitation, self.method, self.instants = excitation, method, instants
        count = len(excitation.channels)
        self.values, self.reaches = np.full((count, len(instants)), np.nan), np.zeros(len(instants))
        self.degrees: list[int] = []
        self._groups: list[list[Group]] = []
        self._far: set[int] = set()
        with bar(count * len(instants), NAMES[method]) as shown:
            for k, t in enumerate(instants.tolist()):
                horizon = t + min(LOOK_AHEAD / excitation.subject.filter_decay, t)
                self._groups.append(excitation.groups(horizon, FORMULA_RTOL))
                degree = contours.degree_for(method, t, self._ringing(k), EFFORT / self.values.size)
                rule = contours.Rule(method, t, degree)
                self.degrees.append(degree)
                self.reaches[k] = rule.reach
                if method == "talbot" and self._last_change(k, 2 * t) >= t:
                    continue  # exp(s t) F(s) grows along the contour
                try:
                    found = transforms(excitation, self._groups[k], rule.s, CONTOUR_RTOL).value
                except TooFine:
                    self._far.add(k)
                    continue
                for row, transform in enumerate(found):
                    self.values[row, k] = rule(transform)
                    shown.update()

    def _last_change(self, k: int, until: float) -> float:
        """Return the last time, up to `until`, at which a load jumps or kinks, or an axle is still moving."""
        times = [group.history.breaks(until).times.max(initial=0.0) for group in self._groups[k]]
        for moving in (action.moving for action in self.excitation.movers if action.moving):
            times.append(min((moving.distances.max() + moving.length) / moving.speed, until))
        return max(times, default=0.0)

    def _ringing(self, k: int) -> float:
        """Return the highest frequency that may still matter at an instant."""
        t, subject = self.instants[k], self.excitation.subject
        wait = max(t - self._last_change(k, t), NEAR / 2 * t)
        omega = subject.omega * np.geomspace(1e-3, 1 if self.excitation.movers else 4, 60)
        alive = omega[subject.structure.decay(omega) * wait < ALIVE].max(initial=0.0)
        return max(min(alive, 2 * subject.highest_cutoff), self._driven(k), 10 / wait)

    def _driven(self, k: int) -> float:
        histories = [group.history for group in self._groups[k]]
        histories += [action.history for action in self.excitation.movers if action.history]
        return max((history.omega for history in histories), default=0.0)

    def obstacle(self, k: int) -> str:
        """Say why the method does not apply at an instant where it missed."""
        t, subject, reach = self.instants[k], self.excitation.subject, self.reaches[k]
        if k in self._far:
            return "it needs the transform so far out that no mesh can follow. Choose a later instant"
        if subject.filter_decay * t < FILTER_CLEAR:
            return "the poles of the cutoff_hz filter lie in its path"
        if self.method == "talbot":
            if self._last_change(k, 2 * t) > RECENT * t:
                return "the load changes after t = 0, and a delayed load's transform grows along the contour"
            if self._driven(k) > SEEN * reach:
                return "the poles of the periodic load lie outside its contour"
            if self._rings_above(SEEN * reach, t):
                return "its contour cuts through the poles of modes that still ring"
        elif self._ringing(k) > reach and self._rings_above(SEEN * reach, t - self._last_change(k, t)):
            return "the structure rings faster than its terms reach"
        if t - self._last_change(k, t) < NEAR * t or self._last_change(k, (1 + NEAR) * t) >= t:
            return "the load jumps or kinks near that instant, and the method needs a smooth response"
        if self._driven(k) > SEEN * reach:
            return "the periodic load is faster than its terms reach"
        return "it magnifies the round-off of a double-precision transform, or stops short of a mode"

    def _rings_above(self, omega: float, wait: float) -> bool:
        """Return whether a mode above `omega` outlives the `wait`."""
        return bool(self.excitation.structure.decay(np.array([max(omega, self._lowest)]))[0] * wait < HEARD)

    @cached_property
    def _lowest(self) -> float:
        elastic = Structure(self.excitation.structure.case, "long-term")
        zeros = len(free_motions(elastic))
        return float(frequencies(elastic, self.excitation.preload, zeros, zeros + 1).values[-1])
