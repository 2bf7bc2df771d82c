"""Divide the time axis into windows, and choose each window's line and terms."""

import math

import numpy as np

from loads.histories import Impulse
from solvers.arrays import Floats
from solvers.inversion import durbin
from transient.laplace.inversion.measuring import Window
from transient.laplace.inversion.spectrum import Spectrum
from transient.laplace.transform.channels import FILTER_ORDER
from transient.laplace.transform.excitation import Excitation, Subject, is_record

MOST_TERMS = 2**21
# A series starts above the structure's lower modes if that takes no more terms than this.
RESOLVED_TERMS = 2**15
WINDOW_RATIO = 24
MOST_EVEN_SAMPLES = 4096


def windows(times: Floats, end: float, dt: float | None, busy: bool) -> list[Window]:
    """Return the windows, longest first.

    A sample needs terms in proportion to the period over its distance from the start, so early ones get short
    periods. That gains less if the loads are `busy`, with breaks all along.
    """
    found = []
    while True:
        if dt is None:
            first = int(times.searchsorted(end / WINDOW_RATIO, "right"))
            first = first if first and times[first - 1] > 0 else 0
        else:
            first = len(times) // WINDOW_RATIO if len(times) > MOST_EVEN_SAMPLES * (8 if busy else 1) else 0
        begin = float(times[first - 1]) if first else 0.0
        found.append(Window(times, first, begin, end, dt))
        if not first:
            return found
        times, end = times[:first], begin


def opening(subject: Subject) -> Window:
    """Return a window with no samples, short enough to resolve the first swings of a long run."""
    return Window(np.zeros(0), 0, 0.0, 400 / subject.omega, None)


class Plan:
    """A window's line, with `margin` added to a T.

    divisions  samples in a period, if they are evenly spaced
    horizon    the last time at which a load can matter: later than the end if a filter looks ahead
    later      how far the sum is searched for a response that grows
    aliasing   the error for each unit of that response, which may go on growing as the cube of the time
    """

    def __init__(self, excitation: Excitation, window: Window, rtol: float, margin: float) -> None:
        self.subject = subject = excitation.subject
        self.window, self.rtol = window, rtol
        exponent = durbin.exponent(rtol) + margin
        # Round-off grows with the number of unknowns, and a longer period magnifies it less.
        margin += 3.0 * bool(excitation.movers or len(subject.structure.members) > 2)
        ratio, settling = durbin.period_ratio(rtol * math.exp(-margin)), (exponent + 4) / subject.filter_decay
        period = max(ratio * window.end, window.end + 2 * settling)
        self.divisions = 0
        if window.dt is not None and len(window.times) > 16:
            eights = period / window.dt / 8 * (1 - 1e-12)
            self.divisions = 8 * (_rung(eights) if excitation.movers else durbin.fast_length(eights))
            period = self.divisions * window.dt
        self.line = durbin.Line(period, exponent / period)
        self.magnification = math.exp(exponent / ratio)
        self.horizon = window.end + settling
        self.later = max(min(1.9 * window.end, period - settling), window.end)
        self.aliasing = math.exp(-exponent) * 1.5 * min((period + window.end) / self.later, 5.0) ** 3
        self._reach = subject.highest_cutoff * (3e-5 * rtol) ** (-1 / FILTER_ORDER)

    def load_omega(self, spectrum: Spectrum) -> float:
        """Return the highest frequency of the periodic loads."""
        histories = [group.history for group in spectrum.groups] + [
            passage.history for passage in spectrum.passages
        ]
        return max(history.omega if history else 0.0 for history in histories)

    def first_count(self, spectrum: Spectrum) -> int:
        """Return the terms to start with. Any start is safe, since the error bounds what lies above; a good
        one saves time.
        """
        line, subject = self.line, self.subject
        omega = 2 * subject.omega
        if self._reach <= min(8 * max(omega, 512 * line.step), MOST_TERMS * line.step):
            return min(line.terms_to(self._reach), MOST_TERMS)
        if line.terms_to(omega) > RESOLVED_TERMS:
            omega = 2048 * line.step
        elif self.window.dt and self._well_damped(8 * omega):
            # High terms then cost almost nothing, and the first sample after a break will want them.
            wanted = max(-27 - 9.7 * math.log(self.rtol), 25) / self.window.dt * self._roughness(spectrum)
            omega = max(omega, min(wanted, 64 * omega, RESOLVED_TERMS * line.step))
        else:
            omega *= 2
        return min(max(line.terms_to(max(omega, 4 * self.load_omega(spectrum))), 256), MOST_TERMS)

    def _roughness(self, spectrum: Spectrum) -> float:
        """Return the terms that the sharpest onset needs, over those for a force under a step."""
        loads = [1] * len(spectrum.passages)  # how many derivatives of each are bounded
        for group in spectrum.groups:
            history = group.history
            if is_record(history):  # each of its many kinks is slight
                loads.append(2)
            else:
                loads.append(-1 if isinstance(history, Impulse) else 0 if history(history.start) else 1)
        order = min(loads) + min(1.5 - power if motion else 0 for motion, power, _ in spectrum.channels.forms)
        return 1.5 if min(loads) < 0 else 1.0 if order < 1 else 0.4 if order < 2 else 0.2

    def _well_damped(self, omega: float) -> bool:
        return bool(self.subject.structure.decay(np.array([omega]))[0] > 0.02 * omega)

    def complete(self, count: int) -> bool:
        """Return whether every channel's cutoff leaves nothing beyond `count` terms."""
        return count * self.line.step >= self._reach


def _rung(least: float) -> int:
    """Return the first of 2**k or 3 * 2**k that is at least `least`. So few periods let trains and speeds
    share a line.
    """
    power = 2 ** max(2, math.ceil(math.log2(least)))
    return 3 * power // 4 if 3 * power >= 4 * least else power
