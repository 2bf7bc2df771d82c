"""The least and greatest effect of a moving load that stands anywhere on its influence lines.

Between the positions at which some axle meets the edge of a piece, the effect is smooth and its curvature is
bounded. So it is taken on both sides of each such position, and the stretches that may hide more are cut.
"""

import numpy as np
from scipy import sparse

from solvers.arrays import Floats, Integers
from transient.analyses.statics.lanes import Areas
from transient.laplace.transform.influence import Lines, polynomial
from transient.layout import Moving

SIGNS = np.array([-1.0, 1.0])  # on the effect, so that both sides seek a greatest value
SAME = 1e-12  # of the whole run: positions this close are one
AIM = 1e-10  # of a channel's peak: how much a stretch may still hide
PARTS, MOST_CUTS = 8, 8  # each cut gains the square of the parts
AT_ONCE = 2**19  # numbers in the arrays of one step, to bound the memory
MOST_WORK = 2e9  # stretches x axles on the route x channels, which takes about half a minute
OVERHEAD = 20  # channels that cost as much as finding the axles does


class TooManyAxles(Exception):
    """The search would pass MOST_WORK."""


def worst(lines: Lines, moving: Moving, both_ways: bool) -> tuple[Floats, Floats, Floats]:
    """Return [channel, least or greatest], their absolute error, and the size of each channel's kind.

    The load may also be absent, so the least is never above 0, nor the greatest below.
    """
    areas = Areas(lines) if moving.lane else None
    ahead = _Train(lines, moving, areas)
    best, doubt = ahead.search()
    behind = moving.distances[0] + moving.distances[-1] - moving.distances[::-1]
    same = np.allclose(behind, moving.distances, SAME, SAME) and (moving.forces == moving.forces[::-1]).all()
    if both_ways and not same:
        turned = moving._replace(distances=behind, forces=moving.forces[::-1])
        other, more = _Train(lines, turned, areas).search()
        best, doubt = np.maximum(best, other), np.maximum(doubt, more)
    if areas is not None:
        best += _adverse(moving.lane, areas.whole, SIGNS[:, None])
    weight = ahead.crowd * np.abs(moving.forces).max() + abs(moving.lane) * lines.edges[-1]
    return best.T * SIGNS + 0.0, weight * lines.error + doubt, weight * lines.kind


def _adverse(lane: float, areas: Floats, sign: Floats) -> Floats:
    return (sign * lane * areas[0] + abs(lane) * areas[1]) / 2


def _ceiling(left: Floats, right: Floats, bulge: Floats) -> Floats:
    """Return the most between two values, where `bulge` is the curvature times half the square of the gap."""
    return np.maximum(left, right) + np.maximum(bulge - np.abs(left - right), 0) ** 2 / (4 * bulge + 1e-300)


class _Train:
    """Axles that run one way, less the lane load that they displace. At most `crowd` are on the route."""

    def __init__(self, lines: Lines, moving: Moving, areas: Areas | None) -> None:
        self._lines, self._moving, self._areas = lines, moving, None if moving.clear is None else areas
        distances, edges = moving.distances, lines.edges
        self._ends = distances[[0, -1]] + SIGNS * (moving.clear or 0.0)
        self.crowd = int(
            (distances.searchsorted(distances + edges[-1], "right") - range(len(distances))).max()
        )
        if len(edges) * len(distances) * self.crowd * (len(lines.powers) + OVERHEAD) > MOST_WORK:
            raise TooManyAxles
        marks = np.sort(np.add.outer(edges, [*distances, *self._ends]), axis=None)
        self._marks = marks[np.diff(marks, prepend=-np.inf) > SAME * marks[-1]]
        n, halves = np.arange(lines.powers.shape[-1]), np.maximum(np.diff(edges) / 2, SAME * edges[-1])
        sizes = np.abs(lines.powers)
        self._bends = (sizes @ (n * (n - 1)) / halves**2).T
        if self._areas is not None:  # an end of the lane load curves the effect only where that is adverse
            adverse = _adverse(moving.lane, self._areas.pieces, SIGNS[:, None, None])
            counts = adverse > SAME * abs(moving.lane) * self._areas.whole[1][:, None]
            bends = abs(moving.lane) * (sizes @ n / halves) * counts
            self._lane_bends = np.pad(bends.swapaxes(1, 2), ((0, 0), (1, 1), (0, 0)))
        self._columns = np.ascontiguousarray(lines.powers.reshape(len(sizes), -1).T)

    def search(self) -> tuple[Floats, Floats]:
        """Return [side, channel]: the greatest effect times each of SIGNS. Then, by channel, its doubt."""
        count = len(self._lines.powers)
        best, kept = np.zeros((2, count)), []
        step = max(1, AT_ONCE // max(count, self.crowd * self._lines.powers.shape[-1]))
        for first in range(0, len(self._marks) - 1, step):
            x = self._marks[first : first + step + 1]
            values, bend = self._screened(x)
            best = np.maximum(best, values.max(axis=(1, 2)))
            ceiling = _ceiling(values[:, :, 0], values[:, :, 1], bend * np.diff(x)[:, None] ** 2 / 2)
            side, k, channel = np.nonzero(ceiling > (best + AIM * best.max(axis=0))[:, None])
            kept.append((side, channel, x[k], x[k + 1], bend[side, k, channel], ceiling[side, k, channel]))
        found = [np.concatenate(column) for column in zip(*kept, strict=True)]
        for cuts in range(MOST_CUTS + 1):
            side, channel, *_, ceiling = found
            hiding = ceiling > (best + AIM * best.max(axis=0))[side, channel]
            side, channel, low, high, bend, ceiling = (column[hiding] for column in found)
            if not len(side) or cuts == MOST_CUTS or len(side) > AT_ONCE:
                break
            x = np.linspace(low, high, PARTS + 1, axis=1)
            parts = range(0, len(x), step := max(1, AT_ONCE // (PARTS * self.crowd)))
            rows = (slice(k, k + step) for k in parts)
            values = np.concatenate([self._at(side[own], channel[own], x[own]) for own in rows])
            np.maximum.at(best, (side, channel), values.max(axis=1))
            ceiling = _ceiling(values[:, :-1], values[:, 1:], bend[:, None] * np.diff(x) ** 2 / 2)
            side, channel, bend = (own.repeat(PARTS) for own in (side, channel, bend))
            found = [side, channel, x[:, :-1].ravel(), x[:, 1:].ravel(), bend, ceiling.ravel()]
        doubt = np.zeros(count)
        np.maximum.at(doubt, channel, ceiling - best[side, channel])
        return best, doubt

    def _axles(self, x: Floats) -> tuple[Integers, Floats, Floats]:
        """For positions [stretch, k], return each axle's piece and force [stretch, 1, axle], and its u."""
        distances, edges = self._moving.distances, self._lines.edges
        middle = (x[:, :1] + x[:, -1:])[..., None] / 2
        axle = distances.searchsorted(middle - edges[-1]) + np.arange(self.crowd)
        exists, axle = axle < len(distances), np.minimum(axle, len(distances) - 1)
        piece = np.clip(edges.searchsorted(middle - distances[axle]) - 1, 0, len(edges) - 2)
        forces = self._moving.forces[axle] * (exists & (distances[axle] < middle))
        return piece, forces, self._lines.local(x[..., None] - distances[axle], piece)

    def _displaced(self, sign: Floats, channel: Integers, x: Floats) -> Floats:
        assert self._areas is not None
        front, back = (self._areas.up_to(channel, x - end) for end in self._ends)
        return _adverse(self._moving.lane, front - back, sign)

    def _screened(self, x: Floats) -> tuple[Floats, Floats]:
        """Return [side, stretch, end, channel] between the marks x, and the curvature without the ends."""
        piece, forces, u = self._axles(np.column_stack((x[:-1], x[1:])))
        order = self._lines.powers.shape[-1]
        terms = forces[..., None] * np.vander(u.ravel(), order, increasing=True).reshape(*u.shape, -1)
        columns = np.broadcast_to(order * piece[..., None] + np.arange(order), terms.shape)
        sums = _summed(terms.reshape(2 * len(u), -1), columns, self._columns).reshape(len(u), 2, -1)
        values = SIGNS[:, None, None, None] * sums
        bend = np.array([_summed(np.abs(forces[:, 0]), piece, self._bends)] * len(SIGNS))
        if self._areas is not None:
            lost = self._displaced(SIGNS[:, None, None], np.arange(sums.shape[-1]), x[:, None])
            values -= np.stack((lost[:, :-1], lost[:, 1:]), axis=2)
            for end in self._ends:
                bend += self._lane_bends[:, self._lines.edges.searchsorted((x[:-1] + x[1:]) / 2 - end)]
        return values, bend

    def _at(self, side: Integers, channel: Integers, x: Floats) -> Floats:
        """Return each row's channel times its sign, at its own positions within one stretch."""
        piece, forces, u = self._axles(x)
        sign = SIGNS[side, None]
        values = sign * (forces * polynomial(self._lines.powers[channel[:, None, None], piece], u)).sum(
            axis=-1
        )
        return values if self._areas is None else values - self._displaced(sign, channel[:, None], x)


def _summed(weights: Floats, rows: Integers, table: Floats) -> Floats:
    """Return [k, column]: the sum over j of weights[k, j] times the table's row rows[k, j]."""
    starts = np.arange(0, weights.size + 1, weights.shape[1])
    return sparse.csr_array((weights.ravel(), rows.ravel(), starts), (len(weights), len(table))) @ table
