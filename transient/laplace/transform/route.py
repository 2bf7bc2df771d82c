"""The path of a moving load, and lines along it as Legendre's polynomials in the distance travelled."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from solvers.arrays import Floats
from solvers.frame.reciprocity import COEFFICIENTS
from transient.layout import Moving, PlacedMember

TINY = 1e-7  # of the path: over a shorter piece, round-off would swamp a polynomial


class Route(NamedTuple):
    """A moving load's `path` of (member, forward), and whether its distances are `projected` on x."""

    path: tuple[tuple[int, bool], ...]
    projected: bool

    @classmethod
    def of(cls, moving: Moving) -> "Route":
        """Return the part of a moving load that all speeds and axles share."""
        return cls(moving.path, moving.projected)

    @property
    def members(self) -> set[int]:
        """The members on it."""
        return {member for member, _ in self.path}

    def distances(self, member: PlacedMember, p: Floats, forward: bool) -> Floats:
        """Return how far the load has come along a member, at p."""
        ends = np.array([0.0, 1.0])
        along, (start, end) = (
            member.position(q)[0] if self.projected else member.length * member.xi(q) for q in (p, ends)
        )
        return np.abs(along - (start if forward else end))


def legendre_fit(distances: Floats, degree: int, length: float) -> Floats:
    """Return [piece, n, point]: what fits values at distances[piece, point], on a path of that `length`."""
    low, high = distances.min(axis=1, keepdims=True), distances.max(axis=1, keepdims=True)
    long = (high - low > TINY * length)[:, 0]
    basis = legvander((2 * distances - low - high)[long] / (high - low)[long], degree)
    fit = np.zeros((len(distances), COEFFICIENTS, distances.shape[1]))
    fit[long, : degree + 1] = np.linalg.solve(basis.swapaxes(1, 2) @ basis, basis.swapaxes(1, 2))
    fit[~long, 0] = 1 / distances.shape[1]
    return fit
