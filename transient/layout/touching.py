"""Finding members that touch but are not joined, which is usually a slip."""

import math
from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats
from transient.geometry.axis import PlacedAxis
from transient.geometry.roots import GRID
from transient.layout.groups import Groups
from transient.model.places import Point
from transient.schema.problems import show

TOUCH = 1e-4  # a gap below this, over a member's length, counts as contact
_MOST = 20  # warnings


def loose_ends(
    members: Sequence[PlacedAxis], points: Sequence[Sequence[float]], places: Groups[Point]
) -> list[tuple[str, str]]:
    """Return (key, message) for each end that lies on a member to which nothing joins it there."""
    if len(members) == 1 and members[0].curve.run:
        return []
    groups = Groups(places.parents)
    longest = max(member.length for member in members)
    for index, member in enumerate(members):
        if member.length < 2 * TOUCH * longest:  # a stub joins its neighbours
            groups.merge(Point(index, 0.0), Point(index, 1.0))
    ends = [Point(index, p) for index in range(len(members)) for p in (0.0, 1.0)]
    xy = np.array([members[end.member].position(end.p) for end in ends])
    roots = [groups.find(end) for end in ends]
    by_x = np.argsort(xy[:, 0])
    sorted_x = xy[by_x, 0]
    found: dict[frozenset[Point | int], tuple[str, str]] = {}
    for index, member in enumerate(members):
        slack = TOUCH * member.length
        if roots[2 * index] != roots[2 * index + 1] and math.dist(xy[2 * index], xy[2 * index + 1]) < slack:
            found[frozenset([index])] = (
                f"member.{member.name}",
                f"ends where it starts, but is not closed. To close it, add a [[joint]] between "
                f"{show(member.name + ':end')} and {show(member.name + ':start')}.",
            )
        line = np.array(
            member.position(GRID[::512] if member.straight else GRID[:: 4 if member.curve.flat else 1])
        )
        reach = slack if member.straight else slack + np.linalg.norm(np.diff(line), axis=0).max()
        low, high = line.min(axis=1) - reach, line.max(axis=1) + reach
        near = by_x[slice(*np.searchsorted(sorted_x, (low[0], high[0])))]
        near = near[((xy[near] >= low) & (xy[near] <= high)).all(axis=1)]
        joined = {groups.find(Point(index, p)) for p in points[index]}
        loose = [i for i in near.tolist() if roots[i] not in joined]
        if not loose:
            continue
        p, gaps = _nearest(member, xy[loose].T, line)
        for k in np.flatnonzero(gaps < slack):
            i = loose[k]
            other = members[ends[i].member].name
            at_end = p[k] < 2 * TOUCH or p[k] > 1 - 2 * TOUCH
            pair = frozenset([roots[i], roots[2 * index + round(p[k])] if at_end else index])
            place = ("start", "end")[round(p[k])] if at_end else f"{float(member.xi(p[k])):.9g}"
            own = f"{other}:{('start', 'end')[i % 2]}"
            where = ", ".join(f"{own:.6g}" for own in xy[i])
            message = (
                f"touches {show(member.name)} at ({where}), but is not joined to it. "
                f"To join them, add a [[joint]] between {show(own)} and {show(f'{member.name}:{place}')}."
            )
            found.setdefault(pair, (f"member.{other}", message))
            if len(found) >= _MOST:
                return [*found.values(), ("member", f"may have more loose ends than these {_MOST}.")]
    return list(found.values())


def _nearest(member: PlacedAxis, targets: Floats, line: Floats) -> tuple[Floats, Floats]:
    """Return the p nearest to targets[axis, k], and the distance. `line` is the axis at evenly spaced p."""
    p = np.linalg.norm(targets[..., None] - line[:, None], axis=0).argmin(axis=1) / (line.shape[1] - 1)
    for _ in range(1 if member.straight else 4):
        along = ((targets - member.position(p)) * member.tangent(p)).sum(axis=0)
        p = np.clip(p + along / member.curve.speed(p), 0.0, 1.0)
    return p, np.linalg.norm(targets - member.position(p), axis=0)
