"""The loads in time. Nothing here depends on the mesh."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from loads.histories import History, Sampled, Step
from solvers.newmark.averages import cell_means, impulse_shares
from transient.case import Case
from transient.layout import Action

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Signal:
    """What multiplies an action, up to the `horizon`. It is held from there, so that later loads do nothing.

    times, impulses, jumps, kinks  its breaks before the horizon
    size                           the largest modulus of its history
    error                          of the table that stands for a formula
    """

    action: Action
    history: History
    sign: float
    horizon: float
    times: Array
    impulses: Array
    jumps: Array
    kinks: Array
    size: float
    error: float

    @property
    def sudden(self) -> Array:
        """The times of its jumps and impulses."""
        return self.times[(self.impulses != 0) | (np.abs(self.jumps) > 1e-9 * self.size)]

    def means(self, steps: Array, step: float) -> Array:
        """Return its mean between each pair of `steps`, which are in units of `step`."""
        graded = self.history.start + step * 2.0 ** np.arange(-30, 4)  # for a pulse shorter than a step
        breaks = np.sort(np.concatenate([self.times, graded, [self.horizon]]))
        return self.sign * cell_means(self._held, steps * step, breaks)

    def inputs(self, steps: Array, step: float) -> Array:
        """Return F[n] of `solvers.newmark.stepper` at consecutive `steps`."""
        means = self.means(np.concatenate([[steps[0] - 1], steps, [steps[-1] + 1]]), step)
        struck = self.impulses != 0
        shares = impulse_shares(steps, self.times[struck] / step, self.sign * self.impulses[struck])
        return (means[:-1] + means[1:]) / 2 + shares / step

    def _held(self, t: Array) -> Array:
        return self.history(np.minimum(t, self.horizon))


def load_signals(case: Case, horizon: float, tolerance: float) -> list[Signal]:
    """Return the signals of the loads that start before `horizon`, and of the released preloads.

    A formula is sampled to `tolerance`.
    """
    found = []
    horizon *= 1 - 1e-13  # a jump at the horizon itself comes after it, however it was rounded
    for action in (*case.layout.loads, *(each for each in case.layout.preloads if each.release)):
        history, error = action.history, 0.0
        if history is None:
            if not (action.release or action.moving):
                raise case.error(action.key, 'has no history. Add one, such as history = { type = "step" }.')
            history = Step()
        if isinstance(history, Sampled):
            history, error = history.table(tolerance, horizon), tolerance
        if history.start < horizon:
            breaks = history.breaks(horizon)
            early = breaks.times < horizon
            times, impulses, jumps, kinks = (part[early] for part in breaks)
            size, sign = history.extent(horizon)[0], -1.0 if action.release else 1.0
            found.append(Signal(action, history, sign, horizon, times, impulses, jumps, kinks, size, error))
    return found
