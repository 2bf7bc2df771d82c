"""The path of a moving load, and lines along it as Legendre's polynomials in the distance travelled."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from solvers.arrays import Floats
from solvers.frame.reciprocity import COEFFICIENTS
from transient.layout import Moving, PlacedMember
from transient.layout.actions import unit_push

TINY = 1e-7  # of the path: over a shorter piece, round-off would swamp a polynomial


class Route(NamedTuple):
    """A moving load's `path` of (member, forward), and whether its distances are `projected` on the plan."""

    path: tuple[tuple[int, bool], ...]
    projected: bool
    offset: float = 0.0

    @classmethod
    def of(cls, moving: Moving) -> "Route":
        """Return the part of a moving load that all speeds and axles share."""
        return cls(moving.path, moving.projected, moving.offset)

    @property
    def members(self) -> set[int]:
        """The members on it."""
        return {member for member, _ in self.path}

    def distances(self, member: PlacedMember, p: Floats, forward: bool) -> Floats:
        """Return how far the load has come along a member, at p."""
        return np.abs(
            member.travel(p, self.projected) - member.travel(np.array(1.0 - forward), self.projected)
        )

    def push(self, member: PlacedMember, p: Floats) -> Floats:
        """Return the global load [freedom, ...] of a unit force at p."""
        return unit_push(member, p, self.offset)


def legendre_fit(distances: Floats, degree: int, length: float) -> Floats:
    """Return [piece, n, point]: what fits values at distances[piece, point], on a path of that `length`."""
    low, high = distances.min(axis=1, keepdims=True), distances.max(axis=1, keepdims=True)
    long = (high - low > TINY * length)[:, 0]
    basis = legvander((2 * distances - low - high)[long] / (high - low)[long], degree)
    fit = np.zeros((len(distances), COEFFICIENTS, distances.shape[1]))
    fit[long, : degree + 1] = np.linalg.solve(basis.swapaxes(1, 2) @ basis, basis.swapaxes(1, 2))
    fit[~long, 0] = 1 / distances.shape[1]
    return fit
