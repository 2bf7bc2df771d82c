"""The ladder of series for moving loads: how high each reaches, and on which line."""

import math
from collections.abc import Sequence

import numpy as np

from solvers.inversion import durbin
from solvers.inversion.durbin import FILTER_ORDER, Line
from transient.laplace.frame.fineness import Fineness
from transient.laplace.inversion.budget import FIRST_MESH_SHARE, Budget
from transient.laplace.inversion.moving.course import PACE, STEEP, Reach, spread, wave_speed
from transient.laplace.inversion.moving.wavelets import SLOWEST_FROM
from transient.laplace.transform import channels
from transient.laplace.transform.excitation import Subject
from transient.laplace.transform.route import Route
from transient.layout import Moving

FEWEST_TERMS, CRAWL_TERMS = 256, 2048  # fewer save nothing; a crawl far below the modes starts with so many
RESOLVED, RESOLVED_TERMS = 2.0, 2**13  # a series starts so far above the low modes, if so many terms will do
WAVES = 4.0  # and so far above a walker's highest harmonic
RUNGS = (8, 12)  # the terms are one of these times a power of two, so that many speeds share a line
# Where every channel is filtered or is a displacement, the series needs no filter of its own but to end
# smoothly. That one is steep: it halves the term at EDGE of the top, where the channels' filters have fallen
# to CUT_OFF of the tolerance.
EDGE, CUT_OFF = 0.88, 1e-2
# A sum of the lowest modes is smooth too. Its series ends so far above them, by the channels' power of s.
ABOVE_CUT = (2.5, 4.0, 6.0)
WHOLE_FILTER = 16  # a cutoff within this factor of the first series is taken in at once
NOISE, NOISE_SHARE = 1e-12, 0.01  # the solves' round-off, and its share of the tolerance when magnified
LONGEST = 4.0  # the period over the end, which lessens that magnification
SETTLED = 4.0  # a filter's blur is followed until it is exp of this below the aliasing
RESONANCE = 0.02  # of the mesh's first aim: a resonance magnifies its error, and RK5 costs little here
LONGEST_PHASE = 0.45  # of a step, for a polynomial to follow three cells
# Wavelets are short where the damping ratio is at least DAMPED, there and ABOVE times higher. The load must
# be slower than the waves, and its harmonics CLEAR times lower.
DAMPED, ABOVE, CLEAR = 0.01, 64, 16


def _steep_from(subject: Subject, rtol: float) -> float:
    """Return the top from which a series may be steep, or infinity if a channel is too rough for that."""
    forms, truncated = subject.channels.forms, subject.structure.cut < math.inf
    cutoff = 2 * math.pi * max(form.cutoff_hz or 0.0 for form in forms)
    top = cutoff * (CUT_OFF * rtol) ** (-1 / channels.FILTER_ORDER) / EDGE
    plain = [form for form in forms if not form.cutoff_hz]
    if truncated:
        above = ABOVE_CUT[max(form.power for form in forms)] * subject.omega
        return above if plain else min(top, above)
    if any(form.power or not form.moves for form in plain):
        return math.inf
    return max(top, RESOLVED * subject.omega) if plain else top  # a displacement is smooth above the modes


class Ladder:
    """The series for loads whose harmonics reach `omega`, until the `end`. Each rung reaches twice as high.

    If the loads have `left` a stable structure by the end, the response does not grow after it. The period
    can then be little longer than the response.
    """

    def __init__(self, subject: Subject, omega: float, end: float, left: bool, budget: Budget) -> None:
        self.subject, self.omega, self._left, self.budget = subject, omega, left, budget
        self.exponent = durbin.exponent(budget.rtol) + budget.margin
        noise = NOISE * budget.tighten**2 / (NOISE_SHARE * budget.rtol)
        ratio = min(self.exponent / max(-math.log(noise), 1.0), LONGEST)
        self._ratio = max(ratio, 1.0 if left else 2.0)
        self.settling = (self.exponent + SETTLED) / subject.filter_decay
        self._steep = _steep_from(subject, budget.rtol)
        top, step = RESOLVED * subject.omega, 2 * math.pi / (self._ratio * end + self.settling)
        if top > RESOLVED_TERMS * step:
            top /= 2 ** math.ceil(math.log2(top / (CRAWL_TERMS * step)))
        top *= 2 ** max(0, math.ceil(math.log2(max(FEWEST_TERMS * step, WAVES * omega) / top)))
        least = top * subject.channels.causal.any()  # a channel with no filter needs the low modes
        self.first = max(self._steep, least) if self._steep <= WHOLE_FILTER * top else top
        self._fineness = Fineness.for_error(RESONANCE * budget.share(FIRST_MESH_SHARE))
        self._fineness = self._fineness._replace(phase=min(self._fineness.phase, LONGEST_PHASE))

    def clear(self, top: float) -> float:
        """Return the time within which the filters' blur dies away."""
        steep = top >= self._steep
        slight = steep and not self.subject.channels.causal.any()  # is what the filters leave at its edge
        nepers = self.exponent + (-SETTLED if slight else SETTLED)
        return max(self.settling, spread(STEEP if steep else FILTER_ORDER, nepers) / top)

    def reach(self, rung: int, end: float) -> Reach:
        """Return a rung's series for a response that lasts until the `end`."""
        top = self.first * 2**rung
        # What a filter shows before t = 0 comes back at the end times exp(a T), so it must settle twice over.
        period = max(
            self._ratio * end, end + max(self.clear(top) * (1 if self._left else 2), 2 * self.settling)
        )
        least = max(top * period / (2 * math.pi), FEWEST_TERMS / 2)
        scale = 2 ** math.floor(math.log2(least / RUNGS[0]))
        period = 2 * math.pi / top * next(k * scale for k in (*RUNGS, 2 * RUNGS[0]) if k * scale >= least)
        return Reach(
            top,
            STEEP if top >= self._steep else FILTER_ORDER,
            Line(period, self.exponent / period),
            self._fineness,
        )

    def splits(self, rung: int, movers: Sequence[Moving]) -> bool:
        """Return whether wavelets can continue a rung's series."""
        top, subject = self.first * 2**rung, self.subject
        omega = SLOWEST_FROM * top * np.array([1.0, ABOVE])
        if (
            top >= self._steep
            or subject.structure.modal
            or subject.structure.cut < math.inf
            or top < CLEAR * self.omega
            or (subject.structure.decay(omega) < DAMPED * omega).any()
        ):
            return False
        return all(own.speed <= 2 * PACE * wave_speed(subject, Route.of(own), omega[0]) for own in movers)
