"""What is known of one envelope's least and greatest value, and where to look next."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.analyses.extremes.gaps import Gaps, bridged
from transient.analyses.extremes.grids import BEFORE, LEAST_GAPS, Grid, search_name, search_stations
from transient.layout import Channel, PlacedMember
from transient.layout.histories import Histories
from transient.results.extremes import PLACE, SIDES

SIGNS = np.array([-1.0, 1.0])
VALUE, TIME = range(2)  # the columns of a station's extreme, whose value is times its sign. Companions follow
SHARE = 0.5  # of the tolerance, for the place of a top. The solvers mostly stay within the other half
SLIGHT = 0.2  # of the tolerance: a top that is only so much higher is not worth solving for its companions
MOST_PARTS = 12  # into which one pass cuts a gap: a kink gains less from more than a smooth top would
AHEAD = 4  # a gap is cut for an error so far below the aim, since another pass costs more than a station
LOOSEST = 0.1  # tolerance of a pass
MOST_GAPS = 40  # cut in one pass, the highest first
TIE = 1e-6  # of the peak: tops this close are equal, as by symmetry, and the first is named
XI_DECIMALS = 13  # beyond them the arc's fraction is round-off
FINEST = 100 * BEFORE  # tolerance: the side before a jump is solved no nearer to it


class Top(NamedTuple):
    """A side's extreme at p, with the `doubt` of a value that was not solved there."""

    p: float
    columns: Floats
    doubt: float = 0.0


class Envelope:
    """An envelope with its own `stations`, whose next pass solves `grid`. Errors are absolute.

    A top with `companions` is solved at its very place in the end, since they may jump from crest to crest.

    rippled whether the first grid may be too coarse to show every top
    missed  the relative error of its own stations' samples, which no further pass would better
    """

    def __init__(
        self, stations: Sequence[Channel], grid: Grid, companions: Sequence[str], rtol: float, rippled: bool
    ) -> None:
        self.stations, self.companions, self._rtol = stations, companions, max(rtol, FINEST)
        self.names = stations[0].name, search_name(stations[0], stations[0].quantity)
        self.grid: Grid | None = grid
        self._rippled = rippled
        self._solved: dict[float, Floats] = {}  # by p: [side, column]
        self._accompanied: dict[float, Floats] = {}  # the same, with the companions' columns
        self.missed = self._error = self._scale = 0.0
        self._highest = np.full(2, -np.inf)
        self._gaps: Gaps | None = None
        self._asked: list[float] = []  # the places of the next pass that need their companions
        self._anchors: list[float] = []  # where its own stations peak, and then each companion's
        self._zero = True

    @property
    def _aim(self) -> float:
        return max(SHARE * self._rtol * self._scale, self._error)

    @property
    def _slight(self) -> float:
        return SLIGHT * self._rtol * self._scale

    @property
    def _tie(self) -> float:
        return min(TIE, self._rtol) * self._scale

    def wanted(self) -> list[Channel]:
        """Return the next pass's channels. A solver judges each name by its peak, so that comes along."""
        grid = [] if self.grid is None else [p for p in self.grid.p.tolist() if p not in self._solved]
        own, places = self.stations[0], [[*grid, *self._asked], *[self._asked] * len(self.companions)]
        return [
            channel
            for quantity, needed, anchor in zip(
                (own.quantity, *self.companions), places, self._anchors, strict=True
            )
            if needed
            for channel in search_stations(own, quantity, [*needed, anchor])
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
        table = np.stack((extremes[:, :2] * SIGNS, extremes[:, 2:]), axis=-1)
        self._solved.update(zip(places, table, strict=True))
        for p, k, own in zip(places, rows, table, strict=True) if self.companions else ():
            if len(partners.get(k, ())) == len(self.companions):
                self._accompanied[p] = np.hstack((own, found.companion[partners[k]].T))
        size = float(np.abs(extremes[:, :2]).max())
        self._scale, self._highest = (
            max(self._scale, size),
            np.maximum(self._highest, table[..., VALUE].max(0)),
        )
        self._error = float(np.maximum(self._error, size * found.peak_error[rows].max()))
        self._zero &= not size or (found.zero is not None and bool(found.zero[rows].all()))
        if not self._anchors:
            self.missed = float(np.fmin(found.error[rows].max(), LOOSEST))
            others = [[partners[k][j] for k in rows] for j in range(len(self.companions))]
            self._anchors = [places[np.abs(found.extremes[own, :2]).argmax() // 2] for own in (rows, *others)]

    def plan(self, narrowing: bool) -> None:
        """Bound the envelope between the solved stations of the grid, and choose those of the next pass."""
        if self.grid is not None and not self._zero:
            values, times = np.array([self._solved[p] for p in self.grid.p.tolist()]).T
            new = bridged(self.grid, values, times, self._rippled and self._gaps is None)
            pairs = zip(self._gaps or (), new, strict=False)
            self._gaps = Gaps(*(np.concatenate(own, axis=-1) for own in pairs)) if self._gaps else new
        self.grid = None
        if self.companions:
            self._asked = [p for side in (0, 1) for p in self._places(side) if p not in self._accompanied]
        if narrowing and self._gaps is not None and 0 < self._aim < math.inf:
            self._narrow(self._gaps, self._aim)

    def _narrow(self, gaps: Gaps, aim: float) -> None:
        """Replace the gaps that may hide a higher top by a finer grid, if there are any."""
        sure = (gaps.top - np.maximum(gaps.doubt - aim, 0.0)).max(axis=1)
        excess = (gaps.ceiling - np.maximum(sure, self._highest)[:, None]).max(axis=0) / aim
        if cut := [k for k in np.argsort(-excess)[:MOST_GAPS] if excess[k] > 1]:
            parts = np.clip(np.ceil((AHEAD * excess[cut]) ** 0.25), LEAST_GAPS, MOST_PARTS).astype(int)
            ends = zip(gaps.start[cut], gaps.end[cut], parts + 1, strict=True)
            self.grid = Grid.of([np.linspace(*own).tolist() for own in ends])
            self._gaps = Gaps(*(np.delete(column, cut, -1) for column in gaps))

    def _best(self, side: int, stations: Mapping[float, Floats]) -> Top:
        """Return the highest of some solved stations."""
        places, table = np.fromiter(stations, float), np.array(list(stations.values()))[:, side]
        k = (table[:, VALUE] - self._tie * places).argmax()
        return Top(places[k], table[k])

    def _summit(self, side: int) -> Top:
        """Return the highest that the cubics reach, or a station if that is higher."""
        best, gaps = self._best(side, self._solved), self._gaps
        if gaps is None:
            return best
        k = (gaps.top[side] - self._tie * gaps.at[side]).argmax()
        top = Top(gaps.at[side, k], np.array((gaps.top[side, k], gaps.time[side, k])), gaps.doubt[side, k])
        return top if self._lead(top, best) > 0 else best

    def _lead(self, one: Top, other: Top) -> float:
        return float(one.columns[VALUE] - other.columns[VALUE] - self._tie * (one.p - other.p))

    def _places(self, side: int) -> list[float]:
        """Return where a top is to be solved with its companions: at a jump, on each side that reaches it."""
        best, top = self._best(side, self._accompanied), self._summit(side)
        top = top if not self._zero and self._lead(top, best) > self._slight else best
        return [float(top.p), *self._twins(side, top, self._solved)]

    def _twins(self, side: int, top: Top, stations: Mapping[float, Floats]) -> list[float]:
        least = top.columns[VALUE] - self._tie - min(self._error, self._slight)
        return [p for p, own in stations.items() if abs(p - top.p) < 2 * BEFORE and own[side, VALUE] >= least]

    def _top(self, side: int) -> Top:
        """Return a side's extreme. Where its companions jump, it is on the side where the last is larger."""
        if not self.companions:
            return self._summit(side)
        known = self._accompanied
        best = self._best(side, known)
        p = max(self._twins(side, best, known), key=lambda p: abs(known[p][side, -1]), default=best.p)
        return Top(p, known[p][side])

    def extremes(self, member: PlacedMember, timed: bool) -> dict[str, float]:
        """Return both extremes with their places, times and companions, and their error over the peak."""
        p, columns, doubt = map(np.array, zip(self._top(0), self._top(1), strict=True))
        values, times, *others = columns.T
        values = np.maximum(values, self._highest)  # no solved station lies beyond, not even by a tie
        pairs = {"t": times} if timed else {}
        pairs |= zip(PLACE, (member.xi(p).round(XI_DECIMALS), *member.position(p)), strict=False)
        pairs |= zip((f"{name}_at" for name in self.companions), others, strict=True)
        found = dict(zip(SIDES, (SIGNS * values + 0.0).tolist(), strict=True))
        for name, pair in pairs.items():
            found |= zip((f"{name}_{side}" for side in SIDES), (pair + 0.0).tolist(), strict=True)
        ceiling = self._gaps.ceiling.max(axis=1) if self._gaps else values
        error = (self._error + np.maximum(doubt, ceiling - values).max()) / (self._scale or 1.0)
        return found | {"error": float(error) if math.isfinite(error) else 1.0}
