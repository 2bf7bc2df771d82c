"""Choose a window's line, and the terms to start with."""

import math

import numpy as np

from loads.histories import Impulse
from solvers.inversion import durbin
from solvers.inversion.driver import MOST_TERMS, Window
from transient.laplace.inversion.budget import Budget, leak
from transient.laplace.inversion.spectrum import Spectrum
from transient.laplace.transform.channels import FILTER_ORDER
from transient.laplace.transform.excitation import Excitation, Subject, is_record

# The line.
NOISY_MARGIN = 3.0  # a frame has about exp of this more round-off, so gets a longer period
SETTLED = 4.0  # a filter's response is followed until it is exp of this below the aliasing
FEW_SAMPLES = 16  # so few are summed directly, and need not divide the period
LOOK_AHEAD = 1.9  # the sum is searched to this multiple of the end, for a response that grows
CUT_OFF = 3e-5  # of the tolerance: terms whose filter gain is lower are left out, though there are many
OPENING = 400  # radians of the low modes in the opening window, which hold their first swings

# The first count. Any is safe, since the error bounds what lies above; a good one saves time.
FEWEST_TERMS, CREEP_TERMS = 256, 2048
RESOLVED_TERMS = 2**15  # a series starts above the low modes if that takes no more
RESOLVED = 2.0  # times a frequency, which is then clear of the filter exp(-36 x**8)
FILTER_EDGE = 0.6  # of the top term: the series' filter takes half off a load of this frequency
WHOLE_FILTER = 8  # a cutoff within this factor of the first count is taken in at once
WELL_DAMPED, DAMPED_FROM = 0.02, 8  # with this ratio at that multiple of the low modes, high terms are cheap
HIGHEST_START = 64  # times the low modes
# The radians of the top term between a step and the next sample that a force needs, fitted to trials.
RADIANS_A_DIGIT, FREE_RADIANS, LEAST_RADIANS = 22.3, 27.0, 25.0
ROUGHNESS = (1.5, 1.0, 0.4, 0.2)  # that, for an impulse and for responses with 0, 1 and 2 bounded derivatives


def opening(subject: Subject) -> Window:
    """Return a window with no samples, short enough to resolve the first swings of a long run."""
    return Window(np.zeros(0), 0, 0.0, OPENING / subject.omega, None)


class Plan:
    """A window's line.

    divisions  samples in a period, if they are evenly spaced
    horizon    the last time at which a load can matter: later than the end if a filter looks ahead
    later      how far the sum is searched for a response that grows
    aliasing   the error for each unit of that response
    """

    def __init__(self, excitation: Excitation, window: Window, budget: Budget) -> None:
        self.subject = subject = excitation.subject
        self.window, self.rtol = window, budget.rtol
        exponent = durbin.exponent(self.rtol) + budget.margin
        noisy = len(subject.structure.members) > 2
        ratio = durbin.period_ratio(self.rtol * math.exp(-budget.margin - NOISY_MARGIN * noisy))
        settling = (exponent + SETTLED) / subject.filter_decay
        period = max(ratio * window.end, window.end + 2 * settling)
        self.divisions = 0
        if window.dt is not None and len(window.times) > FEW_SAMPLES:
            eights = period / window.dt / 8 * (1 - 1e-12)
            self.divisions = 8 * durbin.fast_length(eights)
            period = self.divisions * window.dt
        self.line = durbin.Line(period, exponent / period)
        self.magnification = math.exp(exponent / ratio)
        self.horizon = window.end + settling
        self.later = max(min(LOOK_AHEAD * window.end, period - settling), window.end)
        self.aliasing = leak(self.line, window.end, self.later)
        self._reach = subject.highest_cutoff * (CUT_OFF * self.rtol) ** (-1 / FILTER_ORDER)

    def first_count(self, spectrum: Spectrum) -> int:
        """Return the terms to start with. Their grid must also follow any moving loads."""
        return max(
            self._own_count(spectrum),
            self.line.terms_to(spectrum.passages.reach.top) if spectrum.passages else 0,
        )

    def _own_count(self, spectrum: Spectrum) -> int:
        line, omega = self.line, RESOLVED * self.subject.omega
        if self._reach <= min(
            WHOLE_FILTER * max(omega, 2 * FEWEST_TERMS * line.step), MOST_TERMS * line.step
        ):
            return min(line.terms_to(self._reach), MOST_TERMS)
        if line.terms_to(omega) > RESOLVED_TERMS:
            omega = CREEP_TERMS * line.step
        elif self.window.dt and self._well_damped(DAMPED_FROM * omega):
            radians = max(-RADIANS_A_DIGIT * math.log10(self.rtol) - FREE_RADIANS, LEAST_RADIANS)
            wanted = radians / self.window.dt * self._roughness(spectrum)
            omega = max(omega, min(wanted, HIGHEST_START * omega, RESOLVED_TERMS * line.step))
        else:
            omega *= 2  # the error is judged from the sum with half the terms
        omega = omega if self.outrun(spectrum) else max(omega, 2 * RESOLVED * spectrum.load_omega)
        return min(max(line.terms_to(omega), FEWEST_TERMS), MOST_TERMS)

    def outrun(self, spectrum: Spectrum) -> bool:
        """Return whether a periodic load is too fast for any series, so that more terms are no use."""
        return spectrum.load_omega > FILTER_EDGE * MOST_TERMS * self.line.step

    def _roughness(self, spectrum: Spectrum) -> float:
        """Return the terms that the sharpest onset needs, over those for a force under a step."""
        loads = []  # how many derivatives of each are bounded
        for history, *_ in spectrum.groups:
            sudden = -1 if isinstance(history, Impulse) else 0 if history(history.start) else 1
            loads.append(2 if is_record(history) else sudden)
        # Inertia gives a motion about one and a half more than its load.
        order = min(loads) + min(1.5 - form.power if form.moves else 0 for form in spectrum.channels.forms)
        return ROUGHNESS[0 if min(loads) < 0 else 1 + min(max(math.floor(order), 0), 2)]

    def _well_damped(self, omega: float) -> bool:
        return bool(self.subject.structure.decay(np.array([omega]))[0] > WELL_DAMPED * omega)

    def complete(self, count: int) -> bool:
        """Return whether every channel's cutoff leaves nothing beyond `count` terms."""
        return count * self.line.step >= self._reach
