"""The ports that act, on a ladder of steps, and what their forces add to the channels."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.inversion.durbin import Line
from solvers.inversion.hats import Hats
from transient.laplace.frame.fineness import TooFine
from transient.laplace.frame.settling import unit_pattern
from transient.laplace.inversion.budget import MOST_WORK
from transient.laplace.inversion.devices.receptances import Receptances
from transient.laplace.inversion.devices.stand_ins import StandIns
from transient.layout.resting import Rest

# The limits on a level: its steps, and those times the channels, the square of the ports, and both at once.
MOST_STEPS, MOST_VALUES, MOST_WEIGHTS, MOST_PRODUCTS = 2**21, 3e7, 1.3e8, 4e8
ALIASED = 27  # times the response: what a period later may leak back, as for a load
SMOOTH_FROM = 0.25  # radians in a first step, above which the forces are taken to have a kink's spectrum
BLURRED_STEPS, COARSEST = (
    40,
    16,
)  # a blurred level has more steps, and halves terms that are a multiple of this


class Marched(NamedTuple):
    """One level, whose steps are `h`.

    added          [solved row, step]: what the devices add to the stand-ins' response
    stroke, force  [device, step], from the unloaded shape
    excess         by port: the largest excess of its devices' forces
    unseen         by acting port: how far its free stroke passes that at the steps, over its peak
    stuck          a device whose force could not be found, or -1. If there is one, nothing is added
    """

    h: float
    added: Floats
    stroke: Floats
    force: Floats
    excess: Floats
    unseen: Floats
    stuck: int


class Ladder(NamedTuple):
    """Steps up to a `horizon`, halved from the `first`, of which the line's period has `divisions`."""

    line: Line
    divisions: int
    first: float
    horizon: float

    def length(self, halvings: int) -> int:
        """Return the number of instants at a level."""
        return math.ceil(self.horizon / self.first * 2**halvings * (1 - 1e-12)) + 1

    def terms(self, halvings: int) -> int:
        """Return the number of its steps in the period, and so of the terms that it needs."""
        return round(self.divisions * 2.0**halvings)

    def hats(self, halvings: int) -> Hats:
        """Return a level's hats."""
        return Hats(self.line, self.terms(halvings), self.length(halvings))


def load_of_a_step(stand_ins: StandIns, ports: int) -> float:
    """Return one step's share of the limits on work and memory."""
    rows = max(len(stand_ins.values), len(stand_ins.offset))
    return max(1 / MOST_STEPS, rows / MOST_VALUES, ports**2 / MOST_WEIGHTS, rows * ports / MOST_PRODUCTS)


class Acting(ABC):
    """The `ports` whose devices leave their stand-ins. `excess` holds [port, step] of the latest levels."""

    def __init__(self, stand_ins: StandIns, ladder: Ladder, rtol: float) -> None:
        self.stand_ins, self.ladder, self._rtol = stand_ins, ladder, rtol
        self.ports, self.receptances, self.excess = list[int](), list[Receptances](), dict[int, Floats]()

    @abstractmethod
    def level(self, halvings: int) -> Marched:
        """Return the level whose step is the first halved so many times."""

    def _add(self, ports: Sequence[int]) -> None:
        stand_ins, (line, _, first, horizon) = self.stand_ins, self.ladder
        patterns = [unit_pattern(stand_ins.rest.devices[stand_ins.rows.ports[port]]) for port in ports]
        given = line, horizon, self._rtol, SMOOTH_FROM / first
        self.receptances += Receptances.grouped(stand_ins.subject, patterns, *given)
        self.ports += ports

    def load(self, halvings: int) -> float:
        """Return the next level's share of the limits on work and memory."""
        solving = sum(own.work_to(self.ladder.terms(halvings)) for own in self.receptances) / MOST_WORK
        return max(self.ladder.length(halvings) * load_of_a_step(self.stand_ins, len(self.ports)), solving)

    def _respond(self, hats: Hats, excess: Floats, start: int = 0) -> tuple[Floats, Floats]:
        """Return what an excess adds to the rows from `start` on, and its largest size at every port."""
        stand_ins, inputs, first = self.stand_ins, hats.transformed(excess), 0
        added, sizes = np.zeros((len(stand_ins.values), hats.length)), np.zeros(len(stand_ins.rows.ports))
        for own in self.receptances:
            columns = slice(first, first := first + len(own.patterns))
            for rows, terms in own.blocks(start, len(added), hats.count) if excess[columns].any() else ():
                added[rows] -= hats.response((hats.folded(terms) * inputs[columns]).sum(axis=1))
        added[stand_ins.subject.channels.causal, 0] = 0.0
        sizes[self.ports] = np.abs(excess).max(axis=1)
        return added, sizes

    def errors(self, marched: Marched) -> tuple[Floats, Floats]:
        """Return by solved row a bound on what the devices add, and its error from the transfer functions."""
        of_units = np.concatenate([own.errors() for own in self.receptances], axis=2)
        (size, error), line = of_units @ marched.excess[self.ports], self.ladder.line
        peak = np.abs(marched.added).max(axis=1)
        aliasing = math.exp(-line.a * line.period) * ALIASED * peak
        return size, error * np.maximum(peak / (size + 1e-300), 1.0) + aliasing


class Course(NamedTuple):
    """The devices' forces as one solution found them, which serve any further channels of its case.

    Their error from the linear solutions is the share `loop`.
    """

    rtol: float
    rest: Rest
    ladder: Ladder
    ports: list[int]
    excess: dict[int, Floats]
    loop: float

    def blurred(self) -> "Course":
        """Return the same with the forces averaged over ever longer steps, as further levels below 0."""
        excess, level = dict(self.excess), min(self.excess)
        while self.ladder.length(level - 1) > BLURRED_STEPS and self.ladder.terms(level) % COARSEST == 0:
            own, level = excess[level], level - 1
            own = np.pad(own, ((0, 0), (1, 2 * self.ladder.length(level) - own.shape[1])), mode="edge")
            excess[level] = (own[:, :-1:2] + 2 * own[:, 1::2] + own[:, 2::2]) / 4
        return self._replace(excess=excess)


class Replay(Acting):
    """The levels of an earlier course, on other channels."""

    def __init__(self, stand_ins: StandIns, course: Course, rtol: float) -> None:
        super().__init__(stand_ins, course.ladder, rtol)
        self._add(course.ports)
        self.excess = course.excess
        for own in self.receptances:  # one band serves the three levels that an error needs
            own.extend(self.ladder.terms(min(self.excess) + 2))

    def level(self, halvings: int) -> Marched:
        if halvings not in self.excess:
            raise TooFine
        hats, known = self.ladder.hats(halvings), self.excess[halvings]
        added, sizes = self._respond(hats, np.pad(known, ((0, len(self.ports) - len(known)), (0, 0))))
        unknown = np.broadcast_to(0.0, (len(self.stand_ins.rest.devices), hats.length))
        return Marched(hats.step, added, unknown, unknown, sizes, np.zeros(len(self.ports)), -1)
