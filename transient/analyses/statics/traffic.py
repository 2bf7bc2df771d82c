"""The least and greatest static effect of a moving load, on any channels."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from solvers.arrays import Floats
from transient.case import Case
from transient.laplace.frame.axial import axial_force
from transient.laplace.frame.structure import Structure
from transient.laplace.memo import Memo
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.influence import Lines, influence_lines
from transient.laplace.transform.route import Route
from transient.layout import Action, Channel, Point
from transient.model.quantities import What

LINE_RTOL = 1e-6  # of an influence line and of an envelope's top, unless a tenth of the case's rtol is less
PLACES_AT_ONCE = 96  # each place on the route is a further piece of every line, so work grows as their square
INSIDE = 1e-9  # of a member: a force at the route's end is read this far in, so that an axle fits beyond it


def line_tolerance(case: Case) -> float:
    """Return the tolerance of a case's influence lines."""
    return min(LINE_RTOL, case.response.rtol / 10)


def batches(listed: Sequence[Channel], route: Route) -> Iterator[list[int]]:
    """Yield the rows of the channels that are solved together."""
    on, places = route.members, dict[Point | int, list[int]]()
    for k, channel in enumerate(listed):
        places.setdefault(channel.point if channel.point.member in on else k // PLACES_AT_ONCE, []).append(k)
    rows = list(places.values())
    for part in np.array_split(np.arange(len(rows)), -(-len(rows) // PLACES_AT_ONCE)):
        yield sorted(k for place in part for k in rows[place])


def lines_of(case: Case, listed: Sequence[Channel], moduli: str, route: Route, rtol: float) -> Lines:
    """Return the influence lines of a structure that is known to be stable."""
    structure = Structure(case, moduli, listed)
    return influence_lines(Channels(structure), axial_force(structure)[0], route, rtol)


def traffic(
    case: Case,
    listed: Sequence[Channel],
    moduli: str,
    action: Action,
    both_ways: bool,
    rtol: float,
    memo: Memo,
) -> Floats:
    """Return [channel; least, greatest, absolute error, size of its kind]. The `memo` keeps the lines."""
    from transient.analyses.statics.placing import TooManyAxles, worst  # SciPy is slow to import

    assert action.moving is not None
    route, found = Route.of(action.moving), np.zeros((len(listed), 4))
    (first, forward), (last, onward) = route.path[0], route.path[-1]
    ends = Point(first, float(not forward)), Point(last, float(onward))
    wanted = [k for k, channel in enumerate(listed) if not (channel.nature.power or channel.hidden)]
    own = [_inside(listed[k]) if listed[k].point in ends else listed[k] for k in wanted]
    for rows in batches(own, route) if own else ():
        part = tuple(own[k] for k in rows)
        key = Lines, case.structure_key, case.layout.points, part, moduli, route, rtol
        lines = memo.get(key, partial(lines_of, case, part, moduli, route, rtol))
        try:
            found[np.take(wanted, rows)] = np.column_stack(worst(lines, action.moving, both_ways))
        except TooManyAxles:
            fix = "Give fewer axles, or use fewer stations. For a load that is spread evenly, give qy."
            raise case.error(action.key, f"has too many axles to try in every position. {fix}") from None
    return found


def _inside(channel: Channel) -> Channel:
    if channel.nature.what not in (What.FORCE, What.STRESS):
        return channel
    return channel._replace(point=Point(channel.point.member, abs(channel.point.p - INSIDE)), before=False)
