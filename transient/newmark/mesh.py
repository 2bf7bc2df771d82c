"""Where the elements lie, and their degrees."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from transient.case import Case
from transient.layout import PlacedMember, Point

Array = NDArray[np.float64]

FIXED_DEGREE = 6  # of the elements, when their number is given
HIGHEST_DEGREE = 12
GROWTH = 1.45  # of the number of points, from one level to the next
FIRST_POINTS = 12  # along the whole structure, at level 0
MOST_WAVE_POINTS = 2000

SECTION_FORCES = frozenset({"N", "V", "M", "stress_top", "stress_bottom"})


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


class Mesher:
    """Makes meshes with a node at every attachment, break and probe, where results converge fastest.

    `omega` is the highest frequency of the loads, in rad/s. Even the coarsest level sees its waves.
    """

    def __init__(self, case: Case, omega: float) -> None:
        layout = case.layout
        self.stiffened = any(not action.release for action in layout.preloads)
        cuts = [
            {*map(float, points), *map(float, member.breaks)}
            for points, member in zip(layout.points, layout.members, strict=True)
        ]
        self._gauges: set[Point] = set()
        for channel in layout.channels:
            if channel.absorber is None:
                member, p = channel.point
                cuts[member].add(p)
                attached = p < 1 and p in layout.points[member]
                if (channel.quantity in SECTION_FORCES and attached) or (
                    self.stiffened and channel.quantity == "V"
                ):
                    self._gauges.add(channel.point)
        self._cuts = [np.array(sorted(places)) for places in cuts]

        spans = [_spans(member, at, omega) for member, at in zip(layout.members, self._cuts, strict=True)]
        bending, waves, _ = np.hstack(spans).sum(axis=1)
        shares = [FIRST_POINTS / bending, min(0.5, MOST_WAVE_POINTS / waves) if waves else 0.0, 1.0]
        self._points = [shares @ span for span in spans]

    def level(self, level: int) -> list[Piece]:
        """Return a mesh of a sequence in which every stretch gains points from one level to the next."""
        counts, degrees = [], []
        for points in self._points:
            wanted = np.ceil(points * GROWTH**level + 1.5 + level)
            counts.append(np.ceil(wanted / HIGHEST_DEGREE))
            degrees.append(np.ceil(wanted / counts[-1]))
        return self._pieces(counts, degrees)

    def uniform(self, elements: int) -> list[Piece]:
        """Return a mesh of about `elements` to a member, and at least one between two nodes that it needs."""
        counts = [np.maximum(1, np.diff(np.floor(cuts * elements + 0.5))) for cuts in self._cuts]
        return self._pieces(counts, [np.full(len(count), FIXED_DEGREE) for count in counts])

    def _pieces(self, counts: list[Array], degrees: list[Array]) -> list[Piece]:
        pieces = []
        for member, cuts in enumerate(self._cuts):
            stretches = zip(itertools.pairwise(cuts.tolist()), counts[member], degrees[member], strict=True)
            for (start, end), count, degree in stretches:
                if (member, start) in self._gauges:
                    pieces.append(Piece(member, start, start, 1))
                edges = [start + (end - start) * k / count for k in range(int(count))] + [end]
                pieces += [Piece(member, a, b, int(degree)) for a, b in itertools.pairwise(edges) if b > a]
            if (member, 1.0) in self._gauges:
                pieces.append(Piece(member, 1.0, 1.0, 1))
        return pieces


def _spans(member: PlacedMember, cuts: Array, omega: float) -> Array:
    """Return [3, stretch]: the phase of bending waves at 1 rad/s and of all at `omega`, and the turn."""
    p, at = member.scan
    bending = (at.mass / (member.E * at.inertia)) ** 0.25
    waves = math.sqrt(omega) * bending + omega * np.sqrt(at.mass / (member.G * at.shear_area))
    rates = np.array([bending, waves]) * at.jacobian
    turning = np.hypot(np.diff(at.cos), np.diff(at.sin))
    gains = [*((rates[:, 1:] + rates[:, :-1]) / 2 * np.diff(p)), turning]
    return np.diff([np.interp(cuts, p, np.append(0, np.cumsum(gain))) for gain in gains])
