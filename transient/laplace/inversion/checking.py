"""The error of some rows' weighted sum of terms, from a few fresh solves at the rows' peaks."""

import math
from itertools import pairwise

import numpy as np

from solvers.arrays import Floats
from transient.laplace.frame.fineness import RICHARDSON

NUDGE = 5e-16  # changes the last bits of s, and so the round-off
NEIGHBOUR = 30  # a row's error at its own peak is at most this many times that at another row's


class Checks:
    """One of the `picks` in each part of magnitude[row, term], at a peak, where a shifted resonance shows.

    The parts start at the `edges`, and `weight` is that of each term in the sum.
    """

    def __init__(self, magnitude: Floats, weight: Floats, edges: list[int]) -> None:
        widths = [b - a for a, b in pairwise([*edges, magnitude.shape[1]])]
        tops = np.maximum.reduceat(magnitude, edges, axis=1) + 1e-300
        parts = np.add.reduceat(magnitude * weight, edges, axis=1)
        self.size, self._shares = parts.sum(axis=1), parts / tops
        score = (magnitude * (self._shares / (self.size[:, None] + 1e-300)).repeat(widths, axis=1)).sum(
            axis=0
        )
        self.picks = np.array([a + score[a : a + n].argmax() for a, n in zip(edges, widths, strict=True)])
        self._tops, self._leaders = tops, (magnitude[:, self.picks] / tops).argmax(axis=0)

    def space(self, change: Floats) -> Floats:
        """Return each row's error from the mesh, given its `change` at the picks with doubled steps."""
        own = change * (self._shares > 0) / (RICHARDSON * self._tops)
        # A row that peaks elsewhere in the part shares the error of the row that peaks at the pick.
        shared = own[self._leaders, np.arange(len(self.picks))]
        return (np.maximum(own, np.minimum(shared, NEIGHBOUR * own)) * self._shares * self._tops).sum(axis=1)

    def noise(self, change: Floats, terms: int) -> Floats:
        """Return its error from round-off, given the `change` under a NUDGE. It adds up as a random walk."""
        return (change * self._shares).sum(axis=1) / math.sqrt(max(terms / len(self.picks) ** 2, 1.0))
