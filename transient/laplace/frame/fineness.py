"""How fine a mesh is, and the one loop that refines it."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

ORDER = 5  # of RK5
RK5_ERROR = 2e-4  # the relative error of a wave is about this times the phase of a step to the ORDER
RICHARDSON = 20.0  # doubling the steps multiplies the error by 32; dividing by less keeps a margin
COARSEST_PHASE = 0.7  # beyond it a doubled step is too long for that rule
CHANGE_PER_PHASE, COARSEST_CHANGE = 0.6, 0.25  # turning or tapering errs more than a wave of that phase
SEGMENT_PHASES = 2.5, 4.5  # round-off grows as exp(2 phase), and the work falls as 1 / phase
STEP_FACTORS = 0.3, 0.8  # the most and the least by which one refinement shortens the steps
MARGIN = 2.0  # a refinement aims this far below what is allowed, so that one is usually enough
MOST_MESHES = 4  # by then the error has had the chance to fall 7e7 times; what is left is round-off
MOST_CELLS = 400_000
LARGE_MESH = 20_000  # cells, past which a further refinement takes seconds

Found = TypeVar("Found")


class TooFine(Exception):
    """The mesh would pass MOST_CELLS, or the solves on it their budget."""


class Fineness(NamedTuple):
    """The phase of one RK5 step at the top frequency, and the change of direction or section over one."""

    phase: float
    change: float

    @classmethod
    def for_error(cls, error: float) -> "Fineness":
        """Return a first guess at the steps for a relative error."""
        phase = min((error / RK5_ERROR) ** (1 / ORDER), COARSEST_PHASE)
        return cls(phase, min(CHANGE_PER_PHASE * phase, COARSEST_CHANGE))

    @property
    def error(self) -> float:
        """The relative error to expect."""
        return RK5_ERROR * self.phase**ORDER

    @property
    def longest(self) -> float:
        """The phase of a segment: three cells and a little, within SEGMENT_PHASES."""
        return min(max(1.0 + 6 * self.phase, SEGMENT_PHASES[0]), SEGMENT_PHASES[1])

    def finer(self, gain: float) -> "Fineness":
        """Return steps that should divide the error by `gain`."""
        factor = min(max(gain ** (-1 / ORDER), STEP_FACTORS[0]), STEP_FACTORS[1])
        return Fineness(self.phase * factor, self.change * factor)


def refined(solve: Callable[[Fineness], tuple[Found, float]], fineness: Fineness) -> Found:
    """Return what `solve` finds on the first mesh that is fine enough, or on the finest that can be had.

    With it, `solve` returns its error over what is allowed, or 0 if a finer mesh is not worth the work.
    """
    found, excess = solve(fineness)
    for _ in range(MOST_MESHES - 1):
        if not excess > 1:
            break
        fineness = fineness.finer(MARGIN * excess)
        try:
            found, excess = solve(fineness)
        except TooFine:
            break
    return found
