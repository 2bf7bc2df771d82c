"""Where the search for an envelope's extremes puts its stations."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from solvers.arrays import Floats, Integers
from transient.layout import Channel, Layout, PlacedMember, Point
from transient.model.directions import DIRECTIONS
from transient.model.probe import STATIONS
from transient.model.quantities import Quantity, What

LEAST_GAPS = 5  # in a piece: a cubic's error is read from two fourth differences, lest one be zero by luck
BEFORE = 1e-9  # of a member: how far before a jump its other side is taken. A solver reads just past a place
STEP = 1e-6  # a size that changes by this share within that distance has a step
CROWDED = 0.25  # of a gap: a station nearer than this to a piece's end would magnify the solver's error
# A moving load ripples an envelope, so the first grid is so many times as fine as the stations, or as those
# from which that counts. That is all that a sweep can afford, or so many gaps for each joint of the member.
DENSER, DENSE_FROM, MOST_DENSE_GAPS, GAPS_A_JOINT = 3, 21, 600, 5
GAPS_A_WAVE = 2.5  # that resolve the finest ripple that a filter lets through, at half its height
MOST_RIPPLE_GAPS = 1200  # the work grows as their square


class Grid(NamedTuple):
    """Stations at `p`, ascending within each `piece`, along which the quantity is smooth."""

    p: Floats
    piece: Integers

    @classmethod
    def of(cls, pieces: Sequence[Sequence[float]]) -> Self:
        """Join the stations of some pieces."""
        return cls(np.concatenate(pieces), np.repeat(np.arange(len(pieces)), [len(own) for own in pieces]))


def search_name(station: Channel, quantity: str) -> str:
    """Return the name of a quantity in the search along a station's envelope. No probe has such a name."""
    return f"{station.name}\n{quantity}"


def search_stations(station: Channel, quantity: str, places: Iterable[float]) -> list[Channel]:
    """Return a quantity at some places along a station's member, with its filter."""
    name, member, hz = search_name(station, quantity), station.point.member, station.cutoff_hz
    return [
        Channel(
            name, quantity, Point(member, p), p == 1, hz, envelope=True, hidden=quantity != station.quantity
        )
        for p in dict.fromkeys(places)
    ]


def first_grid(layout: Layout, stations: Sequence[Channel], any_speed: bool) -> Grid:
    """Return an envelope's own `stations`, filled in along its member. It may have to serve `any_speed`.

    Each place at which the quantity can have a jump or a kink ends one piece, and starts the next. But under
    a moving load a motion's ripples dwarf its kinks, so its stations are spread evenly over one piece.
    """
    index, nature = stations[0].point.member, stations[0].nature
    member = layout.members[index]
    marks = np.union1d(layout.points[index], _member_marks(member, nature))
    jumps = not nature.moves or DIRECTIONS[nature.direction].local and bool(member.curve.knots)
    gaps, least = max(len(stations), STATIONS) - 1, LEAST_GAPS
    if moving := any(action.moving for action in layout.loads):
        gaps = max(len(stations) - 1, min(DENSER * (max(len(stations), DENSE_FROM) - 1), MOST_DENSE_GAPS))
        if not any_speed and (needed := _ripple_gaps(layout, stations[0])) < math.inf:
            gaps = max(gaps, min(1 + int(needed), MOST_RIPPLE_GAPS))
    if joined := moving and not jumps:
        gaps, least = max(gaps, GAPS_A_JOINT * (len(marks) - 1)), 1
        apart = np.minimum(np.diff(marks)[:-1], 1 - marks[1:-1]) > CROWDED / gaps
        marks = marks[[True, *apart, True]]
    own = [(channel.point.p, channel.xi) for channel in stations]
    pieces = []
    for (start, first), (end, last) in pairwise(zip(marks.tolist(), member.xi(marks).tolist(), strict=True)):
        if end - start < 2 * BEFORE:  # a support on a step, say, apart by round-off
            continue
        widest, end = min(1 / gaps, (last - first) / least), end - BEFORE * (jumps and end < 1)
        inside = [(p, xi) for p, xi in own if first + CROWDED * widest < xi < last - CROWDED * widest]
        pieces.append(found := [start])
        for (a, low), (b, high) in pairwise([(start, first), *inside, (end, last)]):
            parts = 1 + int((high - low) / widest * (1 - STEP))
            found += [*(a + (b - a) * k / parts for k in range(1, parts)), b]
    return Grid.of([np.unique(np.concatenate(pieces)).tolist()] if joined else pieces)


def too_coarse(layout: Layout, station: Channel, grid: Grid) -> bool:
    """Return whether a station's envelope may ripple more finely than a grid."""
    if not (needed := _ripple_gaps(layout, station)):
        return False
    return bool(needed * np.diff(layout.members[station.point.member].xi(grid.p)).max() > 1)


def _ripple_gaps(layout: Layout, station: Channel) -> float:
    """Return how many gaps resolve the ripples of loads that cross a station's member; inf if unfiltered.

    What an axle carries along with it adds to a vibration at f, so the sum has the wavelength speed / f.
    """
    index, movers = station.point.member, (action.moving for action in layout.loads if action.moving)
    speeds = [own.speed for own in movers if any(member == index for member, _ in own.path)]
    if not speeds:
        return 0.0
    return GAPS_A_WAVE * layout.members[index].length * (station.cutoff_hz or math.inf) / min(speeds)


def _member_marks(member: PlacedMember, nature: Quantity) -> Floats:
    """Return the p of the member's own breaks that show in a quantity, since a grid could pass over them.

    Its steps and corners show in all. A stress follows every wiggle of the section and of the axis. So does
    a force, or a motion in the member's own axes, but only those of the axis.
    """
    breaks = np.array(member.breaks[1:-1])
    if not len(breaks) or nature.what is What.STRESS:
        return breaks
    before, past = (member.sample(p) for p in (np.maximum(breaks - BEFORE, 0.0), breaks))
    marked = np.linalg.norm(past.tangent - before.tangent, axis=0) > STEP
    if before.lateral is not None and past.lateral is not None:
        for one, other in zip(before.lateral, past.lateral, strict=True):
            marked |= (np.abs(other - one) > STEP * np.abs(one).max()).reshape(-1, len(breaks)).any(axis=0)
    for name in ("area", "inertia", "shear_area", "mass"):
        marked |= ~np.isclose(getattr(before, name), getattr(past, name), STEP, 0.0)
    if not nature.moves or DIRECTIONS[nature.direction].local:
        marked |= np.isin(breaks, member.curve.knots)
    return breaks[marked]
