"""The adverse area under influence lines, which a lane load covers.

With F the integral of a line W and V that of |W|, a load q wherever it raises the channel adds
(q F + |q| V) / 2, and wherever it lowers it, (q F - |q| V) / 2.
"""

import numpy as np

from solvers.arrays import Floats, Integers
from transient.laplace.transform.influence import Lines, polynomial

# A piece is searched for changes of sign between these u. A lobe between two of them has less than 1e-5 of
# the area of one with the same curvature that fills the piece.
SEARCHED = -np.cos(np.linspace(0.0, np.pi, 129))
SLIGHT = 1e-12  # of a line's peak: a change of sign below this is round-off


class Areas:
    """F and V from the start of the route. `pieces` is [F or V, channel, piece], and `whole` its sum."""

    def __init__(self, lines: Lines) -> None:
        self._lines, count = lines, lines.powers.shape[-1]
        halves = np.diff(lines.edges)[:, None] / 2
        self._integral = np.pad(lines.powers * halves / np.arange(1, count + 1), ((0, 0), (0, 0), (1, 0)))
        self._integral[..., 0] = -polynomial(self._integral, np.array(-1.0))
        self._roots = _roots(lines.powers)
        self._levels = polynomial(self._integral[:, :, None], self._roots)
        own = np.array((self._levels[..., -1], np.abs(np.diff(self._levels)).sum(axis=-1)))
        self._before, self.pieces, self.whole = own.cumsum(axis=-1) - own, own, own.sum(axis=-1)

    def up_to(self, channel: Integers, distance: Floats) -> Floats:
        """Return [F or V, ...] at some distances, on the route or off it."""
        edges = self._lines.edges
        piece = np.clip(edges.searchsorted(distance) - 1, 0, len(edges) - 2)
        u = self._lines.local(distance, piece)
        signed = polynomial(self._integral[channel, piece], u)
        passed = self._roots[channel, piece] < u[..., None]
        levels = np.where(passed, self._levels[channel, piece], signed[..., None])
        return self._before[:, channel, piece] + (signed, np.abs(np.diff(levels)).sum(axis=-1))


def _roots(powers: Floats) -> Floats:
    """Return [channel, piece, k]: -1, each u at which the line changes sign, and then 1 to fill the row."""
    rest, first = np.abs(powers[..., 1:]).sum(axis=-1), np.abs(powers[..., 0])
    noise = SLIGHT * (rest + first).max(axis=1)
    channel, piece = np.nonzero((rest > first) & (rest > noise[:, None]))
    values = powers[channel, piece] @ np.vander(SEARCHED, powers.shape[-1], increasing=True).T
    above = values > noise[channel, None]
    row, k = np.nonzero(above[:, 1:] != above[:, :-1])
    low, high, left, right = SEARCHED[k], SEARCHED[k + 1], values[row, k], values[row, k + 1]
    own = powers[channel[row], piece[row]]
    for _ in range(3):  # by false position. The area errs by the square of the root's error
        u = np.clip(low + (high - low) * left / np.where(left == right, 1.0, left - right), low, high)
        value = polynomial(own, u)
        past = value * left <= 0
        low, left = np.where(past, (low, left), (u, value))
        high, right = np.where(past, (u, value), (high, right))
    order = np.arange(len(row)) - row.searchsorted(row)
    found = np.ones((*powers.shape[:2], order.max(initial=-1) + 3))
    found[..., 0], found[channel[row], piece[row], order + 1] = -1.0, u
    return found
