"""A history that is cubic between points, for a load whose rate matters as much as its value."""

from dataclasses import dataclass, field

import numpy as np

from loads.checks import Complexes, Floats
from loads.histories.base import RawBreaks
from loads.histories.piecewise import bow, corners, uneven_transform
from loads.histories.points import Line, Points
from loads.histories.table import HeldTable


@dataclass(frozen=True, eq=False, repr=False)
class BowedTable(HeldTable):
    """A held table, plus `piecewise.bow` on each piece with its column of `bows` [2, piece].

    It is made for one end, past which it only eases to rest.
    """

    bows: Floats = field(default_factory=lambda: np.zeros((2, 1)))

    def until(self, end: float) -> "BowedTable":
        return self

    def _key(self) -> tuple[object, ...]:
        return *super()._key(), self.bows.tobytes()

    def _value(self, t: Floats, after: bool) -> Floats:
        clock = self._clock
        piece = np.clip(clock.searchsorted(t, "right" if after else "left") - 1, 0, clock.size - 2)
        length = clock[piece + 1] - clock[piece]
        x = np.clip(t - clock[piece], 0.0, length) / np.where(length > 0.0, length, 1.0)
        return super()._value(t, after) + bow(self.bows[:, piece], x)

    def _transform(self, points: Points) -> Complexes:
        if isinstance(points, Line):
            result = uneven_transform(points, self.times, self.values, self.bows)
        else:
            order, result = np.argsort(np.abs(points.s)), np.empty_like(points.s)
            result[order] = uneven_transform(Points(points.s[order]), self.times, self.values, self.bows)
        return result + self._tail * points.decay(self.times[-1]) * points.inverse()

    def _breaks(self, until: float) -> RawBreaks:
        """Every point is one, though its kink may be all but zero."""
        pieces = np.flatnonzero(np.diff(self._clock) > 0.0)
        jumps, kinks = corners(self.times, self.values, pieces, self.bows)[:2]
        jumps[-1] += self._tail
        return self.times, 0.0, jumps, kinks
