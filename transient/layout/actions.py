"""Loads and preloads resolved onto the members."""

import math
from typing import Any, NamedTuple

import numpy as np

from loads.trains import train_axles
from transient.geometry.roots import Array
from transient.layout.locating import Locator
from transient.layout.touching import TOUCH
from transient.layout.vectors import AXES, STILL, Vector, scaled, summed, vector
from transient.model.directions import FREEDOMS
from transient.model.histories import is_plain_step
from transient.model.loading import FORCES, Load, Pattern, Spectrum
from transient.model.places import Point
from transient.schema.keys import BAD
from transient.schema.problems import AlreadyReported, Refusal, show


class Force(NamedTuple):
    """A point load: its global forces and moments, by freedom."""

    point: Point
    size: Vector


class Spread(NamedTuple):
    """A distributed load on a member from p = start to p = end, smooth in between."""

    member: int
    start: float
    end: float
    qx: float = 0.0
    qy: float = 0.0
    qt: float = 0.0
    qn: float = 0.0
    projected: bool = False

    def intensity(self, cos: Any, sin: Any) -> tuple[Any, Any]:
        """Return the global force per arc length, (qx, qy), where the global tangent is (cos, sin)."""
        qx, qy = (self.qx * abs(sin), self.qy * abs(cos)) if self.projected else (self.qx, self.qy)
        return qx + self.qt * cos - self.qn * sin, qy + self.qt * sin + self.qn * cos


class Moving(NamedTuple):
    """Axles that cross `path`, a tuple of (member, forward). The one at distance 0 enters at t = 0."""

    path: tuple[tuple[int, bool], ...]
    speed: float
    projected: bool  # whether speed, distances and length are horizontal
    distances: Array  # behind the first axle, rising
    forces: Array  # fy of each axle
    length: float

    @property
    def exit_time(self) -> float:
        """When the last axle leaves."""
        return (self.length + float(self.distances[-1])) / self.speed


class Action(NamedTuple):
    """One load or preload: a pattern in space, and its factor in time. `key` is its path in the case."""

    key: str
    history: Any = None
    psd: Spectrum | None = None
    release: bool = False
    ground: int | None = None  # the freedom along which the ground moves
    forces: tuple[Force, ...] = ()
    spreads: tuple[Spread, ...] = ()
    body: Vector = STILL  # force per unit mass
    moving: Moving | None = None


def resolve(load: Pattern, key: str, locator: Locator) -> Action:
    """Return the action of a load or preload. Of a refused one, only the names of members are checked."""
    point = locator.find(load.at, "at") if isinstance(load.at, str) else None
    member = member_index(locator, load.on, "on") if isinstance(load.on, str) else None
    along = getattr(load, "along", None)
    members = (
        [] if along is None or along is BAD else [member_index(locator, name, "along") for name in along]
    )
    if load.broken:
        raise AlreadyReported
    if isinstance(load, Load):
        action = Action(key, load.history, load.psd)
        if load.ground is not None:
            scale = 1.0 if load.scale is None else load.scale
            along = f"u{load.ground}"
            return action._replace(ground=FREEDOMS.index(along), body=scaled(AXES[along], -scale))
        if members:
            history = None if is_plain_step(load.history) else load.history
            return Action(key, history, moving=_moving(load, members, locator))
    else:
        action = Action(key, release=getattr(load, "release", False))
    if point is not None:
        return action._replace(forces=(_force(load, locator.attach(point), locator),))
    if member is not None:
        return action._replace(spreads=_spreads(load, member, locator))
    return action._replace(body=scaled(AXES["uy"], -(load.gravity or 0.0)))


def member_index(locator: Locator, name: str, key: str) -> int:
    """Return the index of the member that `key` names."""
    try:
        return locator.index(name)
    except Refusal as refusal:
        raise Refusal(refusal.message, key) from None


def _force(load: Pattern, point: Point, locator: Locator) -> Force:
    member, sizes = locator.members[point.member], {way: getattr(load, key) for key, way in FORCES.items()}
    return Force(point, summed([scaled(vector(way, member, point.p), f) for way, f in sizes.items() if f]))


def _spreads(load: Pattern, index: int, locator: Locator) -> tuple[Spread, ...]:
    member = locator.members[index]
    projected = load.per == "projection"
    start, end = (float(member.parameter(xi)) for xi in load.range or (0.0, 1.0))
    cuts = [start, end]
    for axis, q in enumerate((load.qy, load.qx)):
        if projected and q:  # |cos| and |sin| have a kink where the axis turns back
            cuts += [p for p in member.turning_points(axis) if start < p < end]
    edges = sorted({locator.attach(locator.snap(index, p)).p for p in cuts})
    sizes = load.qx or 0.0, load.qy or 0.0, load.qt or 0.0, load.qn or 0.0
    return tuple(Spread(index, a, b, *sizes, projected) for a, b in zip(edges, edges[1:], strict=False))


def _moving(load: Load, indices: list[int], locator: Locator) -> Moving:
    members = [locator.members[index] for index in indices]
    path = list(zip(indices, _directions(members), strict=True))
    projected = load.per == "projection"
    length = _horizontal_length(members, path) if projected else sum(member.length for member in members)
    if load.reverse:
        path = [(index, not forward) for index, forward in reversed(path)]
    if load.train is not None:
        distances, kilonewtons = train_axles(load.train)
        forces = -(load.scale or 0.0) * np.asarray(kilonewtons)
    else:
        distances, factors = np.array(sorted(load.axles or [(0.0, 1.0)])).T.copy()
        forces = (load.fy or 0.0) * factors
    assert load.speed is not None
    return Moving(tuple(path), load.speed, projected, np.asarray(distances), forces, length)


def _directions(members: list[Any]) -> list[bool]:
    """Return whether each member is crossed from start to end, so that it begins where the last one ended."""
    if len(members) == 1:
        return [True]
    ends = [(member.position(0.0), member.position(1.0)) for member in members]
    furthest = 0
    for first in (True, False):
        forward = [first]
        for i in range(1, len(members)):
            gaps = [math.dist(ends[i - 1][forward[-1]], end) for end in ends[i]]
            slack = TOUCH * max(members[i - 1].length, members[i].length)
            if min(gaps) > slack:
                furthest = max(furthest, i)
                break
            forward.append(gaps[0] <= gaps[1] + 1e-6 * members[i].length)
        else:
            return forward
    raise Refusal(
        f"goes from {show(members[furthest - 1].name)} to {show(members[furthest].name)}, which do not meet "
        "end to end. List the members in the order in which the load crosses them.",
        "along",
    )


def _horizontal_length(members: list[Any], path: list[tuple[int, bool]]) -> float:
    runs: list[float] = []
    for member, (_, forward) in zip(members, path, strict=True):
        run = float(member.position(1.0)[0] - member.position(0.0)[0]) * (1 if forward else -1)
        if abs(run) < 1e-9 * member.length or member.turning_points(0) or (runs and run * runs[0] < 0):
            raise Refusal(
                f'is "projection", but {show(member.name)} is vertical or overhangs, where a horizontal '
                "speed has no meaning. Remove per, to move along the axis.",
                "per",
            )
        runs.append(run)
    return abs(sum(runs))
