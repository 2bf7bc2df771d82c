"""Where the elements lie, and their degrees."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.case import Case
from transient.layout import PlacedMember, Point
from transient.layout.beds import largest
from transient.model import Theory
from transient.model.directions import SPACE, Space
from transient.model.quantities import Quantity, Unit, What

FIXED_DEGREE = 6  # of the elements, when their number is given
HIGHEST_DEGREE = 12  # under a preload an element's cost grows as the square of its degree
GROWTH = 1.45  # of the number of points, from one level to the next: two levels double them
FIRST_POINTS = 12  # along the whole structure at level 0: one element of the highest degree
WAVE_POINTS = 0.5  # more for each radian of the loads' waves: pi to a wave, the fewest that resolve it
LEAST_POINTS = 1.5  # more in each stretch, so that even the shortest has degree 2 and bends both ways
MOST_WAVE_POINTS = 2000  # so that a very fast load still gets a first estimate


class Piece(NamedTuple):
    """An element, from p = start to p = end of a member.

    One of no length is a gauge: its end force is the force just past a place where something is attached.
    """

    member: int
    start: float
    end: float
    degree: int

    @property
    def gauge(self) -> bool:
        """Whether it has no length."""
        return self.start == self.end


def leans(nature: Quantity, space: Space) -> bool:
    """Return whether a preload adds to the forces that a quantity reads: V, and in space the moments too."""
    if nature.what not in (What.FORCE, What.STRESS) or nature.direction == "ut":
        return False
    return space is SPACE or nature.unit is Unit.FORCE


class Mesher:
    """Makes meshes with a node at every attachment, break and probe, where results converge fastest.

    `omega` is the highest frequency of the loads or of `modes_below`, in rad/s. Even the coarsest level sees
    its waves.
    """

    def __init__(self, case: Case, omega: float) -> None:
        layout = case.layout
        self.stiffened = any(not action.release for action in layout.preloads)
        self.leaning = self.stiffened or any("bed.shear" in member.bed for member in layout.members)
        cuts = [{*layout.points[k], *map(float, member.breaks)} for k, member in enumerate(layout.members)]
        self._gauges: set[Point] = set()
        for channel in layout.channels:
            (member, p), nature = channel.point, channel.nature
            cuts[member].add(p)
            jumps = nature.what in (What.FORCE, What.STRESS) and p < 1 and p in layout.points[member]
            if jumps or (self.leaning and leans(nature, case.space)):
                self._gauges.add(channel.point)
        # Under `modes_below`, a law's share of a reaction comes from the forces on both sides of each node.
        self._before: set[Point] = set()
        reacts = any(channel.nature.what is What.REACTION for channel in layout.channels)
        if case.response.modes_below and reacts and any(member.law for member in layout.members):
            self._before = {Point(k, p) for k, points in enumerate(layout.points) for p in points}
            self._gauges |= self._before
        self._cuts = [np.array(sorted(places)) for places in cuts]

        spans = [_spans(member, at, omega) for member, at in zip(layout.members, self._cuts, strict=True)]
        bending, waves, _ = np.hstack(spans).sum(axis=1)
        shares = [FIRST_POINTS / bending, min(WAVE_POINTS, MOST_WAVE_POINTS / waves) if waves else 0.0, 1.0]
        self._points = [shares @ span for span in spans]

    def level(self, level: int) -> list[Piece]:
        """Return a mesh of a sequence in which every stretch gains points from one level to the next."""
        counts, degrees = [], []
        for points in self._points:
            wanted = np.ceil(points * GROWTH**level + LEAST_POINTS + level)
            counts.append(np.ceil(wanted / HIGHEST_DEGREE))
            degrees.append(np.ceil(wanted / counts[-1]))
        return self._pieces(counts, degrees)

    def uniform(self, elements: int) -> list[Piece]:
        """Return a mesh of about `elements` to a member, and at least one between two nodes that it needs."""
        counts = [np.maximum(1, np.diff(np.floor(cuts * elements + 0.5))) for cuts in self._cuts]
        return self._pieces(counts, [np.full(len(count), FIXED_DEGREE) for count in counts])

    def _pieces(self, counts: list[Floats], degrees: list[Floats]) -> list[Piece]:
        pieces = []
        for member, cuts in enumerate(self._cuts):
            stretches = zip(itertools.pairwise(cuts.tolist()), counts[member], degrees[member], strict=True)
            for (start, end), count, degree in stretches:
                if (member, start) in self._gauges:
                    pieces.append(Piece(member, start, start, 1))
                edges = [start + (end - start) * k / count for k in range(int(count))] + [end]
                pieces += [Piece(member, a, b, int(degree)) for a, b in itertools.pairwise(edges) if b > a]
                if (member, end) in (self._before if end < 1 else self._gauges):
                    pieces.append(Piece(member, end, end, 1))
        return pieces


def _spans(member: PlacedMember, cuts: Floats, omega: float) -> Floats:
    """Return [3, stretch]: the phase of bending waves at 1 rad/s and of all at `omega`, and the turn.

    A bed's own waves count with that.
    """
    p, at = member.scan
    bending = (at.mass / (member.E * at.least_inertia)) ** 0.25
    slowest = at.mass / at.least_shear_area
    if at.lateral is not None:
        slowest = np.maximum(slowest, at.inertias(Theory())[0] / at.lateral.torsion)
    waves = math.sqrt(omega) * bending + omega * np.sqrt(slowest / member.G)
    rates = np.array([bending, waves]) * at.jacobian
    turning = np.linalg.norm(np.diff(member.tangent(p)), axis=0)
    if member.bed:
        fading = (largest(member, "springs") / (member.E * at.least_inertia)) ** 0.25 * at.jacobian
        turning = turning + WAVE_POINTS * fading[1:] * np.diff(p)
    gains = [*((rates[:, 1:] + rates[:, :-1]) / 2 * np.diff(p)), turning]
    return np.diff([np.interp(cuts, p, np.append(0, np.cumsum(gain))) for gain in gains])
