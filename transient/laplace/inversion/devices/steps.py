"""The devices marched at one step after another."""

import math
from itertools import count

import numpy as np

from solvers.arrays import Floats
from solvers.devices import LAWS
from solvers.inversion import durbin
from solvers.inversion.hats import Hats
from solvers.inversion.marching import Devices, march
from transient.laplace.inversion.devices.acting import Acting, Ladder, Marched, load_of_a_step
from transient.laplace.inversion.devices.stand_ins import StandIns

# The first level has at least this over the root of rtol steps, within these bounds. Any count is safe.
FIRST_STEPS, FIRST_BOUNDS = 20.0, (128, 4096)
FIRST_LOAD, FEWEST_STEPS = 1 / 16, 16  # of the limits on a level: the first leaves room for three more
# The period over the duration lies within these. exp(a t) magnifies the noise of the transfer functions, and
# the period is long enough to keep that within their tolerance.
PERIODS, NOISE = (1.5, 4.0), 1e-8
RUNAWAY = 1e100  # a stroke that only a failed march reaches
NEARLY = 1.2  # times its stroke: a device that would leave its stand-in by then is marched, to save restarts
ITERATION_SHARE, FINEST_ITERATION = 1e-4, 1e-13  # of rtol, for the forces of one step
KEPT_LEVELS = 3  # which one estimate of the error needs


def _ladder(stand_ins: StandIns, rtol: float, kernel_rtol: float) -> Ladder:
    """Return steps that fall on the samples once they are short enough, and a period that suits the FFT."""
    timing, horizon = stand_ins.timing, stand_ins.horizon
    steps = float(np.clip(FIRST_STEPS / math.sqrt(rtol), *FIRST_BOUNDS))
    steps = max(min(steps, FIRST_LOAD / load_of_a_step(stand_ins, len(stand_ins.rows.ports))), FEWEST_STEPS)
    unit, exponent = timing.dt or timing.end, durbin.exponent(kernel_rtol)
    h = unit * 2.0 ** math.floor(math.log2(horizon / steps / unit))
    ratio = float(np.clip(exponent / max(math.log(kernel_rtol / NOISE), 1.0), *PERIODS))
    least = max(ratio * horizon, 2 * horizon - timing.end) / h
    steps = 64 * next(k for k in count(math.ceil(least / 64)) if 30**32 % k == 0)
    return Ladder(durbin.Line(steps * h, exponent / (steps * h)), steps, h, horizon)


class Stepper(Acting):
    """Marches only the ports whose devices have been seen to leave their stand-ins."""

    def __init__(self, stand_ins: StandIns, rtol: float, kernel_rtol: float) -> None:
        super().__init__(stand_ins, _ladder(stand_ins, rtol, kernel_rtol), kernel_rtol)
        self._tolerance = max(ITERATION_SHARE * rtol, FINEST_ITERATION)
        self._admit(stand_ins.reach + np.outer(stand_ins.reach_error, (-1, 1)))

    def _admit(self, reach: Floats) -> bool:
        """Return whether more ports act, given their least and greatest changes of stroke [port, 2]."""
        rest, rows = self.stand_ins.rest, self.stand_ins.rows

        def departing(factor: float) -> set[int]:
            changes = (factor * side[rows.port] for side in reach.T)
            return {int(rows.port[k]) for own in changes for k in rest.departs(own, self.ladder.first)}

        if len(self.ports) == len(rows.ports) or departing(1.0) <= {*self.ports}:
            return False
        self._add(sorted(departing(NEARLY) - {*self.ports}))
        return True

    def level(self, halvings: int) -> Marched:
        hats = self.ladder.hats(halvings)
        free = self.stand_ins.free_strokes(hats.step, hats.length)
        while True:
            found, excess = self._march(hats, free)
            strokes = free + found.added[: len(free)]
            if found.stuck >= 0 or not self._admit(np.transpose((strokes.min(axis=1), strokes.max(axis=1)))):
                self.excess = {k: own for k, own in self.excess.items() if k > halvings - KEPT_LEVELS}
                self.excess[halvings] = excess
                return found

    def _march(self, hats: Hats, free: Floats) -> tuple[Marched, Floats]:
        stand_ins, acting = self.stand_ins, self.ports
        rest, port, ports = stand_ins.rest, stand_ins.rows.port, len(free)
        marched = np.flatnonzero(np.isin(port, acting))
        devices = self._devices(marched.tolist())
        course = march(devices, free[acting], *self._weights(hats), hats.step, self._tolerance)
        stuck = int(marched[course.stuck]) if course.stuck >= 0 else -1
        if not np.abs(course.stroke).max() < RUNAWAY:
            stuck = int(marched[np.nan_to_num(np.abs(course.force), nan=np.inf).max(axis=0).argmax()])
        excess = course.excess.T if stuck < 0 else np.zeros(course.excess.T.shape)
        added, sizes = self._respond(hats, excess, ports * (len(acting) == ports))
        if sizes.any():
            added[port[marched]] = course.stroke.T - devices.stroke[:, None] - free[port[marched]]
        change = (free + added[:ports])[port]
        force = rest.force[:, None] + np.array([[own.spring] for own in rest.devices]) * change
        force[marched] = course.force.T if stuck < 0 else force[marched]
        low, high = stand_ins.reach.T
        passed = np.maximum(free.min(axis=1) - low, high - free.max(axis=1)) - stand_ins.reach_error
        unseen = (np.maximum(passed, 0.0) / (np.maximum(-low, high) + 1e-300))[acting]
        return Marched(hats.step, added, rest.stroke[:, None] + change, force, sizes, unseen, stuck), excess

    def _devices(self, marched: list[int]) -> Devices:
        rest, port, kinds = self.stand_ins.rest, self.stand_ins.rows.port, list(LAWS)
        parts = ((rest.devices[k], self.ports.index(port[k])) for k in marched)
        rows = [(kinds.index(own.kind), own.keys, place, own.spring) for own, place in parts]
        kind, keys, places, spring = map(np.array, zip(*rows, strict=True))
        state = rest.stroke[marched], rest.force[marched], rest.memory[marched]
        return Devices(kind, keys, places, spring, *state)

    def _weights(self, hats: Hats) -> tuple[Floats, Floats]:
        """Return the weights [port, port, step] of the acting ports, and their `shortest` flexibility."""
        acting, first = np.array(self.ports), 0
        weights, shortest = np.empty((len(acting), len(acting), hats.length)), np.empty((len(acting),) * 2)
        for own in self.receptances:
            columns = slice(first, first := first + len(own.patterns))
            for rows, terms in own.blocks(acting.min(), acting.max() + 1, hats.count):
                inside = (acting >= rows.start) & (acting < rows.stop)
                folded = hats.folded(terms[acting[inside] - rows.start])
                weights[inside, columns] = hats.weights(folded)
                shortest[inside, columns] = folded[..., -1].real
        return weights, shortest.diagonal()
