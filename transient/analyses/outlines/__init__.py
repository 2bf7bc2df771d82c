"""The greatest and least stress over a section's outline, from the stresses of its fibres, which are linear.

The largest value that any fibre reaches is a convex function of the fibre's place. So the corners hold it,
and on an arc of a round section it lies below that at the arc's ends and where their tangents meet.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from solvers.arrays import Flags, Floats
from transient.layout import Channel, Layout
from transient.layout.fibres import ARCS, Face, arc_faces, first_faces, is_round

Rows = TypeVar("Rows", Floats, Flags)

SIGNS = np.array([-1.0, 1.0])
SHARE = 0.5  # of the tolerance, for the angle of a round section's worst fibre
FINEST = 1e-7  # tolerance of that search
MOST_PASSES, MOST_ARCS, MOST_PARTS = 6, 12, 8  # arcs that one pass cuts in a section, and into how many
SLIGHT = 1e-3  # of the fibres' peak: a smaller outline stress is judged against that much


class Reached(NamedTuple):
    """By channel and set of loads: `table` has min, max, t_min and t_max, and `error` is absolute."""

    table: Floats
    error: Floats


class Outline:
    """One section at a station. Its first fibres, with the centre last, are the `rows` of the first solve.

    `owners` are the rows of the channels that ask for it, by side: 0 for stress_min, 1 for stress_max.
    """

    def __init__(self, layout: Layout, station: Channel, first: int) -> None:
        member = layout.members[station.point.member]
        self.station, self.round, self.faces = station, is_round(member), first_faces(member)
        self.rows, self.owners = slice(first, first + len(self.faces)), dict[int, int]()
        self._arcs = np.linspace(0, 2 * math.pi, ARCS + 1)[np.add.outer(np.arange(ARCS * self.round), (0, 1))]

        # These span the stress: its centre, and two fibres at right angles; or else all the corners.
        self.basis = [-1, 0, ARCS // 2] if self.round else list(range(len(self.faces) - 1))

    def fibres(self, faces: Sequence[Face]) -> list[Channel]:
        """Return the channels of some fibres."""
        return [self.station._replace(fibre=face) for face in faces]

    def outermost(self, basis: Floats, side: int) -> Floats:
        """Return the greatest or least stress, given those of the `basis` [fibre, ...] in one state."""
        if self.round:
            return basis[0] + SIGNS[side] * np.hypot(basis[1] - basis[0], basis[2] - basis[0])
        return basis.max(axis=0) if side else basis.min(axis=0)

    def start(self, found: Reached) -> None:
        """Take the first solve."""
        table, self.error = found.table[self.rows], found.error[self.rows].max(axis=0)
        self.size = np.abs(table[..., :2]).max(axis=(0, 2))
        self._tops, self._bottoms = np.full((2, table.shape[1], 2), -np.inf)
        self._times, self._ceilings = np.zeros_like(self._tops), np.zeros((0, *self._tops.shape))
        self._note(table[::2] if self.round else table)
        if self.round:
            self._bound(table[:-1])
            self._exact(table[self.basis])

    def _note(self, table: Floats) -> None:
        tops = table[..., :2] * SIGNS
        times = np.take_along_axis(table[..., 2:], tops.argmax(axis=0)[None], 0)[0]
        self._times = np.where(tops.max(axis=0) > self._tops, times, self._times)
        self._tops = np.maximum(self._tops, tops.max(axis=0))
        self._bottoms = np.maximum(self._bottoms, -tops[..., ::-1].min(axis=0))

    def _bound(self, table: Floats) -> None:
        """Bound the arcs whose start and apex are in a table. Their ends are among the `_tops`."""
        self._ceilings = np.concatenate((self._ceilings, table[1::2, :, :2] * SIGNS))

    def _exact(self, basis: Floats) -> None:
        """Where the loads have only one state, its worst angle is known."""
        single = (basis[..., 0] == basis[..., 1]).all(axis=0)
        tops = SIGNS * np.transpose([self.outermost(basis[..., 0], side) for side in (0, 1)])
        self._tops[single] = self._bottoms[single] = self._ceilings[:, single] = tops[single]

    def wanted(self, aim: Floats) -> list[Channel]:
        """Cut the arcs that may hide more than the `aim` of each set, and return their new fibres."""
        sides = sorted({*self.owners.values()})
        hidden = (self._ceilings - self._tops) / np.maximum(aim, self.error)[:, None]
        excess = np.nan_to_num(hidden[..., sides].max(axis=(1, 2), initial=0.0))
        if not (cut := [k for k in np.argsort(-excess)[:MOST_ARCS] if excess[k] > 1]):
            return []
        parts = np.clip(np.ceil(np.sqrt(2 * excess[cut])), 2, MOST_PARTS).astype(int)
        edges = [np.linspace(a, b, count + 1) for (a, b), count in zip(self._arcs[cut], parts, strict=True)]
        new = np.vstack([np.column_stack((own[:-1], own[1:])) for own in edges])
        self._arcs = np.vstack((np.delete(self._arcs, cut, 0), new))
        self._ceilings = np.delete(self._ceilings, cut, 0)
        return self.fibres(arc_faces(new.tolist()))

    def take(self, found: Reached) -> None:
        """Take the solve of what was `wanted`."""
        self.error = np.maximum(self.error, found.error.max(axis=0))
        self._note(found.table[::2])
        self._bound(found.table)

    def reached(self, side: int) -> Reached:
        """Return [set, ...] for one side.

        The other extreme, such as the least of stress_max, is the highest that any one fibre stays. That is
        exact if the loads have one state, and else a bound that errs outwards.
        """
        table = np.zeros((len(self._tops), 4))
        table[:, side], table[:, 1 - side] = SIGNS[side] * np.array((self._tops, self._bottoms))[..., side]
        table[:, 2 + side] = self._times[:, side]
        return Reached(table, self.error + (self._ceilings - self._tops)[..., side].max(axis=0, initial=0.0))


class Outlines:
    """Some channels, with fibres in place of the outlines: the `plain` rows come first in `channels`."""

    def __init__(self, layout: Layout, listed: Sequence[Channel]) -> None:
        self.listed, self.plain = listed, [k for k, own in enumerate(listed) if not own.outline]
        self.channels, found = [listed[k] for k in self.plain], dict[Channel, Outline]()
        for k, own in enumerate(listed):
            if own.outline:
                name = own.name.replace(own.quantity, "") + "\nfibres"  # so that they share one peak
                station = own._replace(name=name, quantity="stress_top")
                if station not in found:
                    found[station] = new = Outline(layout, station, len(self.channels))
                    self.channels += new.fibres(new.faces)
                found[station].owners[k] = int(own.nature.sign > 0)
        self.sections = list(found.values())

    def spread(self, rows: Rows) -> Rows:
        """Return rows for the `listed` channels from those of `channels`. An outline gets its centre's."""
        index = np.zeros(len(self.listed), int)
        index[self.plain] = np.arange(len(self.plain))
        for own in self.sections:
            index[list(own.owners)] = own.rows.stop - 1
        return rows[index]

    def values(self, rows: Floats) -> Floats:
        """Return the same for values [channel, ...] of single states, with those of the outlines."""
        found = self.spread(rows)
        for own in self.sections:
            for k, side in own.owners.items():
                found[k] = own.outermost(rows[own.rows][own.basis], side)
        return found

    def reached(self, first: Reached, solve: Callable[[list[Channel]], Reached], rtol: float) -> Reached:
        """Return the extremes of the `listed` channels. Further solves seek the angles on round sections."""
        for own in self.sections:
            own.start(first)
        for _ in range(MOST_PASSES if any(own.round for own in self.sections) else 0):
            peaks = self.peaks(self._gathered(first).table)
            aims = (peaks[list(own.owners)].min(axis=0) for own in self.sections)
            asked = [
                own.wanted(SHARE * max(rtol, FINEST) * aim) if own.round else []
                for own, aim in zip(self.sections, aims, strict=True)
            ]
            if not any(asked):
                break
            # A solver judges each name by its peak, so the section that holds it comes along.
            largest = {own.station.name: own for own in sorted(self.sections, key=lambda own: own.size.max())}
            anchors = [fibre for own in largest.values() for fibre in own.fibres(own.faces)]
            found, row = solve([fibre for fibres in asked for fibre in fibres] + anchors), 0
            for own, fibres in zip(self.sections, asked, strict=True):
                if fibres:
                    own.take(Reached(*(column[row : row + len(fibres)] for column in found)))
                    row += len(fibres)
        return self._gathered(first)

    def _gathered(self, first: Reached) -> Reached:
        found = Reached(*map(self.spread, first))
        for own in self.sections:
            for k, side in own.owners.items():
                found.table[k], found.error[k] = own.reached(side)
        return found

    def peaks(self, table: Floats) -> Floats:
        """Return [listed channel, set]: the size against which an error is judged."""
        sizes = np.abs(table[..., :2]).max(axis=-1)
        for own in self.sections:
            sizes[list(own.owners)] = np.maximum(sizes[list(own.owners)], SLIGHT * own.size)
        return by_name(self.listed, sizes) + 1e-300


def by_name(channels: Sequence[Channel], sizes: Floats) -> Floats:
    """Give the channels of one name the largest of their `sizes` [channel, ...]."""
    names = dict[str, int]()
    family = [names.setdefault(channel.name, len(names)) for channel in channels]
    largest = np.zeros((len(names), *sizes.shape[1:]))
    np.fmax.at(largest, family, sizes)
    return largest[family]
