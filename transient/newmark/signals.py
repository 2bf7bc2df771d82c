"""The loads in time. Nothing here depends on the mesh."""

from typing import NamedTuple

import numpy as np

from loads.errors import LoadError
from loads.histories import History, Sampled, Step
from solvers.arrays import Floats
from solvers.newmark.averages import cell_means, impulse_shares
from transient.case import Case
from transient.layout import Action

LEAST_JUMP = 1e-9  # of a history's size: a smaller jump is round-off
GRADED = 2.0 ** np.arange(-30, 4)  # steps after a history's start: cuts that find a pulse shorter than a step


class Signal(NamedTuple):
    """What multiplies an action, up to the `horizon`. It is held from there, so later loads do nothing."""

    action: Action
    history: History
    sign: float
    horizon: float
    times: Floats  # of its breaks before the horizon, with what happens at each
    impulses: Floats
    jumps: Floats
    kinks: Floats
    size: float  # the largest modulus of its history
    error: float  # of the table that stands for a formula

    @property
    def sudden(self) -> Floats:
        """The times of its jumps and impulses."""
        return self.times[(self.impulses != 0) | (np.abs(self.jumps) > LEAST_JUMP * self.size)]

    @property
    def moves_supports(self) -> bool:
        """Whether its action does."""
        return bool(self.action.gaps or self.action.shakes)

    def means(self, steps: Floats, step: float) -> Floats:
        """Return its mean between each pair of `steps`, which are in units of `step`."""
        breaks = np.sort(np.concatenate([self.times, self.history.start + step * GRADED, [self.horizon]]))
        return self.sign * cell_means(self._held, steps * step, breaks)

    def inputs(self, steps: Floats, step: float) -> Floats:
        """Return F[n] of `solvers.newmark.stepper` at consecutive `steps`."""
        means = self.means(np.concatenate([[steps[0] - 1], steps, [steps[-1] + 1]]), step)
        struck = self.impulses != 0
        shares = impulse_shares(steps, self.times[struck] / step, self.sign * self.impulses[struck])
        return (means[:-1] + means[1:]) / 2 + shares / step

    def _held(self, t: Floats) -> Floats:
        return self.history(np.minimum(t, self.horizon))


def load_signals(case: Case, horizon: float, tolerance: float) -> list[Signal]:
    """Return the released preloads and the loads that start in time. Formulas are sampled to `tolerance`."""
    found = []
    horizon *= 1 - 1e-13  # a jump at the horizon itself comes after it, however it was rounded
    for action in (*case.layout.loads, *(each for each in case.layout.preloads if each.release)):
        if action.idle:
            continue
        history, error = action.history, 0.0
        if history is None:
            if not (action.release or action.moving):
                raise case.error(action.key, 'has no history. Add one, such as history = { type = "step" }.')
            history = Step()
        if isinstance(history, Sampled):
            try:
                sampler = history.curve if action.imposed else history.table  # its forces follow its rate
                history, error = sampler(tolerance, horizon), tolerance
            except LoadError as refusal:
                raise case.error(f"{action.key}.history", str(refusal)) from None
        if history.start < horizon:
            breaks = history.breaks(horizon)
            early = breaks.times < horizon
            times, impulses, jumps, kinks = (part[early] for part in breaks)
            size, sign = history.extent(horizon)[0], -1.0 if action.release else 1.0
            found.append(Signal(action, history, sign, horizon, times, impulses, jumps, kinks, size, error))
    return found
