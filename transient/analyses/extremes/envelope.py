"""What is known of one envelope's least and greatest value, and where to look next."""

import math
from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.analyses.extremes.gaps import Gaps, bridged
from transient.analyses.extremes.grids import LEAST_GAPS, Grid
from transient.layout import Channel, PlacedMember, Point
from transient.layout.histories import Histories
from transient.results.extremes import PLACE, SIDES

SIGNS = np.array([-1.0, 1.0])
SHARE = 0.5  # of the tolerance, for the place of a top. The solvers mostly stay within the other half
MOST_PARTS = 12  # into which one pass cuts a gap: a kink gains less from more than a smooth top would
AHEAD = (
    4  # a gap is cut for an error so many times below the aim, since another pass costs more than a station
)
LOOSEST = 0.1  # tolerance of a pass
MOST_GAPS = 40  # cut in one pass, the highest first


class Top(NamedTuple):
    """A side's extreme times its sign, at p, with its doubt. `beside` is its time, and then its companions."""

    value: float
    p: float
    doubt: float
    beside: Floats


class Envelope:
    """An envelope with its own `stations`, whose next pass solves `grid`. Errors are absolute, but for `missed`.

    missed  the error of its own stations' samples, which no further pass would better
    """

    def __init__(
        self, stations: Sequence[Channel], grid: Grid, companions: Sequence[str], rtol: float
    ) -> None:
        self.stations, self.companions, self._rtol = stations, companions, rtol
        self.grid: Grid | None = grid
        self.solved: dict[float, Floats] = {}  # by p: [side, column], the value times its sign and `beside`
        self.prefix = (
            f"{stations[0].name}\n"  # no probe has such a name, so its stations keep their own scale
        )
        self.missed = self._error = self._scale = 0.0
        self._best = [Top(-math.inf, 0.0, 0.0, np.zeros(0))] * 2  # of the stations
        self._gaps: list[Gaps | None] = [None, None]
        self._anchors: list[float] = []
        self._zero = True

    def channels(self, known: Container[float], anchored: bool = False) -> list[Channel]:
        """Return the stations of the grid whose p is not `known`.

        A solver judges them against their own peak. If they are `anchored`, that is the envelope's.
        """
        places = [] if self.grid is None else [p for p in self.grid.p.tolist() if p not in known]
        places += self._anchors if places and anchored else []
        own, points = (
            self.stations[0],
            [Point(self.stations[0].point.member, p) for p in dict.fromkeys(places)],
        )
        return [
            Channel(self.prefix + what, what, point, point.p == 1, own.cutoff_hz, envelope=True, hidden=True)
            for what in (own.quantity, *self.companions)
            for point in points
        ]

    def take(
        self,
        channels: Sequence[Channel],
        found: Histories,
        rows: list[int],
        partners: Mapping[int, list[int]],
    ) -> None:
        """Note the solved stations in some `rows`, with the rows of their companions."""
        places, extremes = [channels[k].point.p for k in rows], found.extremes[rows]
        others = np.array([partners[k] for k in rows]).T if self.companions else ()
        columns = [extremes[:, :2] * SIGNS, extremes[:, 2:], *(found.companion[own] for own in others)]
        table = np.stack(columns, axis=-1)
        self.solved.update(zip(places, table, strict=True))
        for side, k in enumerate(table[..., 0].argmax(axis=0)):
            if not table[k, side, 0] <= self._best[side].value:
                self._best[side] = Top(table[k, side, 0], places[k], 0.0, table[k, side, 1:])
        size = np.abs(extremes[:, :2]).max()
        self._scale, self._error = (
            max(self._scale, size),
            max(self._error, size * found.peak_error[rows].max()),
        )
        self._zero &= not size or (found.zero is not None and bool(found.zero[rows].all()))
        if not self._anchors:
            self.missed = float(np.fmin(found.error[rows].max(), LOOSEST))
            self._anchors = [places[np.abs(found.extremes[own, :2]).argmax() // 2] for own in (rows, *others)]

    def bridge(self) -> None:
        """Bound the envelope between the stations of the grid, once they are solved."""
        if self.grid is not None:
            table = np.array([self.solved[p] for p in self.grid.p.tolist()])
            for side, kept in enumerate(self._gaps):
                new = bridged(self.grid, table[:, side, 0], table[:, side, 1:])
                self._gaps[side] = (
                    new if kept is None else Gaps(*map(np.concatenate, zip(kept, new, strict=True)))
                )
        self.grid = None

    def narrow(self) -> None:
        """Replace the gaps that may hide a higher top by a finer grid, if there are any."""
        aim = max(SHARE * self._rtol * self._scale, self._error)
        low, high = self._gaps
        if self._zero or low is None or high is None:
            return
        excess = np.maximum(*(self._excess(side, gaps, aim) for side, gaps in enumerate((low, high))))
        cut = [k for k in np.argsort(-excess)[:MOST_GAPS] if excess[k] > 1]
        if cut:
            parts = np.clip(np.ceil((AHEAD * excess) ** 0.25), LEAST_GAPS, MOST_PARTS).astype(int)
            self.grid = Grid.of([np.linspace(low.start[k], low.end[k], parts[k] + 1).tolist() for k in cut])
            self._gaps = [Gaps(*(np.delete(column, cut, 0) for column in gaps)) for gaps in (low, high)]

    def _excess(self, side: int, gaps: Gaps, aim: float) -> Floats:
        """Return how far each ceiling lies above what the top surely is, over the `aim`."""
        sure = max(self._best[side].value, (gaps.top - np.maximum(gaps.doubt - aim, 0.0)).max())
        return np.maximum(gaps.ceiling - sure, 0.0) / aim

    def extremes(self, member: PlacedMember, timed: bool) -> dict[str, float]:
        """Return both extremes with their places, times and companions, and their error over the peak."""
        tops, names = [self._top(side) for side in (0, 1)], ["t", *(f"{own}_at" for own in self.companions)]
        p, beside = np.array([top.p for top in tops]), np.transpose([top.beside for top in tops])
        columns = dict(zip(names, beside, strict=True))
        times = columns.pop("t")
        places = dict(zip(PLACE, (member.xi(p), *member.position(p)), strict=True))
        found = dict(zip(SIDES, (SIGNS * [top.value for top in tops] + 0.0).tolist(), strict=True))
        for name, pair in (({"t": times} if timed else {}) | places | columns).items():
            found |= {f"{name}_{side}": float(value) for side, value in zip(SIDES, pair, strict=True)}
        error = (self._error + max(top.doubt for top in tops)) / (self._scale or 1.0)
        return found | {"error": float(error) if math.isfinite(error) else 1.0}

    def _top(self, side: int) -> Top:
        best, gaps = self._best[side], self._gaps[side]
        if self._zero or gaps is None:
            return best
        k = gaps.top.argmax()
        if gaps.top[k] > best.value:
            best = Top(gaps.top[k], gaps.at[k], gaps.doubt[k], gaps.beside[k])
        return best._replace(doubt=max(best.doubt, gaps.ceiling.max() - best.value))
