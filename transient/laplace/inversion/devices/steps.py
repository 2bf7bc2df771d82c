"""The devices marched at one step, and what their forces add to every channel."""

import math
from itertools import count
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.devices import LAWS
from solvers.inversion import durbin
from solvers.inversion.hats import Hats
from solvers.inversion.marching import Devices, march
from transient.laplace.frame.settling import unit_pattern
from transient.laplace.inversion.budget import MOST_WORK
from transient.laplace.inversion.devices.receptances import Receptances
from transient.laplace.inversion.devices.stand_ins import StandIns

# The first level has at least this over the root of rtol steps, within these bounds. Any count is safe.
FIRST_STEPS, FIRST_BOUNDS = 20.0, (128, 4096)
# The limits on a level: its steps, and those times the channels, the square of the ports, and both at once.
MOST_STEPS, MOST_VALUES, MOST_WEIGHTS, MOST_PRODUCTS = 2**21, 3e7, 1.3e8, 4e8
FIRST_LOAD, FEWEST_STEPS = 1 / 16, 16  # of those limits: the first level leaves room for three more
RUNAWAY = 1e100  # a stroke that only a failed march reaches
NEARLY = 1.2  # times its stroke: a device that would leave its stand-in by then is marched, to save restarts
ITERATION_SHARE, FINEST_ITERATION = 1e-4, 1e-13  # of rtol, for the forces of one step
# The period over the duration lies within these. exp(a t) magnifies the noise of the transfer functions, and
# the period is long enough to keep that within their tolerance.
PERIODS, NOISE = (1.5, 4.0), 1e-8
ALIASED = 27  # times the response: what a period later may leak back, as for a load
SMOOTH_FROM = 0.25  # radians in a first step, above which the forces are taken to have a kink's spectrum


class Marched(NamedTuple):
    """One level, whose steps are `h`.

    added          [solved row, step]: what the devices add to the stand-ins' response
    stroke, force  [device, step], from the unloaded shape
    excess         by port: the largest excess of its devices' forces
    unseen         by port: how far its free stroke passes that at the steps
    stuck          a device whose force could not be found, or -1. If there is one, nothing is added
    """

    h: float
    added: Floats
    stroke: Floats
    force: Floats
    excess: Floats
    unseen: Floats
    stuck: int


def _smooth(least: float) -> int:
    """Return the first whole number from `least` on that suits the FFT."""
    return next(k for k in count(math.ceil(least)) if 30**32 % k == 0)


class Stepper:
    """Marches only the `acting` ports: those whose devices have been seen to leave their stand-ins."""

    def __init__(self, stand_ins: StandIns, rtol: float, kernel_rtol: float) -> None:
        self._stand_ins, self._kernel_rtol, timing = stand_ins, kernel_rtol, stand_ins.timing
        self._tolerance = max(ITERATION_SHARE * rtol, FINEST_ITERATION)
        steps = float(np.clip(FIRST_STEPS / math.sqrt(rtol), *FIRST_BOUNDS))
        steps = max(min(steps, FIRST_LOAD / self._load_of_a_step(len(stand_ins.rows.ports))), FEWEST_STEPS)
        h, unit = stand_ins.horizon / steps, timing.dt or timing.end or stand_ins.horizon
        self.first_step = h = unit * 2.0 ** math.floor(math.log2(h / unit))
        exponent = durbin.exponent(kernel_rtol)
        span = (
            float(np.clip(exponent / max(math.log(kernel_rtol / NOISE), 1.0), *PERIODS)) * stand_ins.horizon
        )
        self._count = 64 * _smooth(max(span, 2 * stand_ins.horizon - timing.end) / h / 64)
        self.line = durbin.Line(self._count * h, exponent / (self._count * h))
        self.acting, self.receptances = list[int](), list[Receptances]()
        self.admit(stand_ins.reach + np.outer(stand_ins.reach_error, (-1, 1)))

    def admit(self, reach: Floats) -> bool:
        """Return whether more ports act, given their least and greatest changes of stroke [port, 2]."""
        rest, rows = self._stand_ins.rest, self._stand_ins.rows

        def departing(factor: float) -> set[int]:
            changes = (factor * side[rows.port] for side in reach.T)
            return {int(rows.port[k]) for own in changes for k in rest.departs(own, self.first_step)}

        if len(self.acting) == len(rows.ports) or departing(1.0) <= {*self.acting}:
            return False
        new = sorted(departing(NEARLY) - {*self.acting})
        patterns = [unit_pattern(rest.devices[rows.ports[port]]) for port in new]
        given = self.line, self._stand_ins.horizon, self._kernel_rtol, SMOOTH_FROM / self.first_step
        self.receptances += Receptances.grouped(self._stand_ins.subject, patterns, *given)
        self.acting += new
        return True

    def length(self, halvings: int) -> int:
        """Return the number of instants at a level."""
        return math.ceil(self._stand_ins.horizon / self.first_step * 2**halvings * (1 - 1e-12)) + 1

    def _load_of_a_step(self, ports: int) -> float:
        rows = max(len(self._stand_ins.values), len(self._stand_ins.offset))
        return max(1 / MOST_STEPS, rows / MOST_VALUES, ports**2 / MOST_WEIGHTS, rows * ports / MOST_PRODUCTS)

    def load(self, halvings: int) -> float:
        """Return the next level's share of the limits on work and memory."""
        solving = sum(own.work_to(self._count << halvings) for own in self.receptances) / MOST_WORK
        return max(self.length(halvings) * self._load_of_a_step(len(self.acting)), solving)

    def level(self, halvings: int) -> Marched:
        """March with the first step halved so many times."""
        stand_ins, hats = self._stand_ins, Hats(self.line, self._count << halvings, self.length(halvings))
        free = stand_ins.free_strokes(hats.step, hats.length)
        while True:
            found = self._march(hats, free)
            strokes = free + found.added[: len(free)]
            if found.stuck >= 0 or not self.admit(
                np.column_stack((strokes.min(axis=1), strokes.max(axis=1)))
            ):
                return found

    def _march(self, hats: Hats, free: Floats) -> Marched:
        stand_ins, acting = self._stand_ins, self.acting
        rest, port, ports = stand_ins.rest, stand_ins.rows.port, len(free)
        marched = np.flatnonzero(np.isin(port, acting))
        devices = self._devices(marched.tolist())
        course = march(devices, free[acting], *self._weights(hats), hats.step, self._tolerance)
        added, excess = np.zeros((len(stand_ins.values), hats.length)), np.zeros(ports)
        stuck = int(marched[course.stuck]) if course.stuck >= 0 else -1
        if not np.abs(course.stroke).max() < RUNAWAY:
            stuck = int(marched[np.nan_to_num(np.abs(course.force), nan=np.inf).max(axis=0).argmax()])
        if stuck < 0 and course.excess.any():
            excess[acting] = np.abs(course.excess).max(axis=0)
            self._respond(hats, course.excess.T, ports * (len(acting) == ports), added)
            added[port[marched]] = course.stroke.T - devices.stroke[:, None] - free[port[marched]]
        change = (free + added[:ports])[port]
        force = rest.force[:, None] + np.array([[own.spring] for own in rest.devices]) * change
        force[marched] = course.force.T if stuck < 0 else force[marched]
        passed = np.maximum(
            free.min(axis=1) - stand_ins.reach[:, 0], stand_ins.reach[:, 1] - free.max(axis=1)
        )
        unseen = np.maximum(passed - stand_ins.reach_error, 0.0)
        return Marched(hats.step, added, rest.stroke[:, None] + change, force, excess, unseen, stuck)

    def _devices(self, marched: list[int]) -> Devices:
        rest, port, kinds = self._stand_ins.rest, self._stand_ins.rows.port, list(LAWS)
        parts = [rest.devices[k] for k in marched]
        rows = [
            (kinds.index(own.kind), own.keys, self.acting.index(port[k]), own.spring)
            for k, own in zip(marched, parts, strict=True)
        ]
        kind, keys, own_port, spring = map(np.array, zip(*rows, strict=True))
        return Devices(
            kind, keys, own_port, spring, rest.stroke[marched], rest.force[marched], rest.memory[marched]
        )

    def _weights(self, hats: Hats) -> tuple[Floats, Floats]:
        """Return the weights [port, port, step] of the acting ports, and their `shortest` flexibility."""
        acting, first = np.array(self.acting), 0
        weights, shortest = np.empty((len(acting), len(acting), hats.length)), np.empty((len(acting),) * 2)
        for own in self.receptances:
            columns = slice(first, first := first + len(own.patterns))
            for rows, terms in own.blocks(acting.min(), acting.max() + 1, hats.count):
                inside = (acting >= rows.start) & (acting < rows.stop)
                folded = hats.folded(terms[acting[inside] - rows.start])
                weights[inside, columns], shortest[inside, columns] = (
                    hats.weights(folded),
                    folded[..., -1].real,
                )
        return weights, shortest.diagonal()

    def _respond(self, hats: Hats, excess: Floats, start: int, added: Floats) -> None:
        """Take the response to the excess[port, step] off the rows from `start` on."""
        inputs, first = hats.transformed(excess), 0
        for own in self.receptances:
            columns = slice(first, first := first + len(own.patterns))
            for rows, terms in own.blocks(start, len(added), hats.count) if excess[columns].any() else ():
                added[rows] -= hats.response((hats.folded(terms) * inputs[columns]).sum(axis=1))
        added[self._stand_ins.subject.channels.causal, 0] = 0.0

    def errors(self, marched: Marched) -> tuple[Floats, Floats]:
        """Return by solved row a bound on what the devices add, and its error from the transfer functions."""
        size, error = (
            np.concatenate([own.errors() for own in self.receptances], axis=2) @ marched.excess[self.acting]
        )
        peak = np.abs(marched.added).max(axis=1)
        aliasing = math.exp(-self.line.a * self.line.period) * ALIASED * peak
        return size, error * np.maximum(peak / (size + 1e-300), 1.0) + aliasing
