"""Loads and preloads resolved onto the members."""

import copy
import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import chain, pairwise
from typing import NamedTuple, cast

import numpy as np

from loads.histories import Harmonics, History, Sine, Step
from loads.trains import LM71, LM71_CLEAR, LM71_LANE, train_axles
from solvers.arrays import Floats
from transient.geometry.attitudes import X, Y, cross
from transient.geometry.axis import PlacedAxis
from transient.geometry.roots import GRID
from transient.layout.channels import Channel
from transient.layout.links import GAP, Ties
from transient.layout.locating import Locator
from transient.layout.motions import Gaps, displaced, shaken
from transient.layout.spreads import Spread, spread
from transient.layout.touching import TOUCH
from transient.layout.vectors import Vector, scaled, summed, vector
from transient.model import DesignSpectrum, Load, Spectrum
from transient.model.directions import PLANE, SPACE
from transient.model.ground import UPRIGHT
from transient.model.pattern import LOAD_KINDS, Pattern
from transient.model.places import Point
from transient.schema.problems import AlreadyReported, Refusal, show

_train_axles = cache(train_axles)
SIDEWAYS = 1e-6  # a smaller product of two leanings tells no side
SLEEPER_SHARES = (0.25, 0.5, 0.25)

# What an action adds to each of some channels without passing through the structure.
Direct = Callable[[Sequence[Channel]], Floats]


class Force(NamedTuple):
    """A point load: its global forces and moments, by freedom."""

    point: Point
    size: Vector


class Moving(NamedTuple):
    """Axles that cross `path`, a tuple of (member, forward). The one at distance 0 enters at t = 0."""

    path: tuple[tuple[int, bool], ...]
    speed: float  # 0 if none is given
    projected: bool  # whether speed, distances and length are horizontal
    distances: Floats  # behind the first axle, rising
    forces: Floats  # fy of each axle
    length: float
    lane: float = 0.0  # qy, wherever it is adverse
    clear: float | None = None  # how far the lane load keeps from the first and last of the `distances`
    offset: float = 0.0  # from the axis, along b

    @property
    def runs(self) -> bool:
        """Whether it has a meaning in time."""
        return bool(self.speed) and not self.lane

    @property
    def exit_time(self) -> float:
        """When the last axle leaves."""
        return (self.length + float(self.distances[-1])) / self.speed


def unit_push(member: PlacedAxis, p: Floats, offset: float) -> Floats:
    """Return [freedom, ...]: what a unit upward force puts on the axis, from an `offset` along b."""
    found = np.zeros((len((SPACE if member.spatial else PLANE).freedoms), *np.shape(p)))
    found[Y] = 1.0
    if offset:
        found[SPACE.turns] = cross(offset * member.triad(p)[2], found)
    return found


def swerving(action: "Action", members: Sequence[PlacedAxis]) -> list[tuple[str, str]]:
    """Return (key, message) if an offset changes sides between two members, whose b point opposite ways."""
    if action.moving is None or not action.moving.offset:
        return []

    def side(k: int, forward: bool, leaving: bool) -> float:
        t, _, b = members[k].triad(float(forward == leaving))
        return float(cross(b, t)[Y]) * (1 if forward else -1)

    return [
        (
            f"{action.key}.offset",
            f"changes sides from {show(members[one[0]].name)} to {show(members[other[0]].name)}, whose b "
            "point opposite ways. Let both run the same way, and give each with a `to` up = [0, 1, 0].",
        )
        for one, other in pairwise(action.moving.path)
        if side(*one, True) * side(*other, False) < -SIDEWAYS
    ][:1]


class Shaking(NamedTuple):
    """A design spectrum along an `axis`. `body` is the force on a unit mass, for a unit acceleration."""

    spectrum: DesignSpectrum
    scale: float
    axis: str
    freedom: int
    body: Vector

    @property
    def vertical(self) -> bool:
        """Whether the ground moves up and down."""
        return self.axis == UPRIGHT

    def at(self, periods: Floats, damping: float) -> Floats:
        """Return the accelerations at some periods."""
        return abs(self.scale) * self.spectrum.at(periods, damping, self.vertical)


class Action(NamedTuple):
    """One load or preload: a pattern in space, and its factor in time. `key` is its path in the case."""

    key: str
    history: History | None = None
    psd: Spectrum | None = None
    release: bool = False
    ground: int | None = None  # the freedom along which the ground moves
    forces: tuple[Force, ...] = ()
    spreads: tuple[Spread, ...] = ()
    body: Vector = ()  # force per unit mass
    moving: Moving | None = None
    design: Shaking | None = None
    strains: tuple[Spread, ...] = ()  # imposed: what each adds to the rates of the motion
    gaps: Gaps = ()  # the supports' displacements
    shakes: Gaps = ()  # their accelerations
    mode: int = 0  # whose sign the spreads have yet to take
    removes: tuple[int, ...] = ()  # members, whose forces have yet to be found
    direct: tuple[Direct, ...] = ()

    @property
    def pending(self) -> bool:
        """Whether its forces are known only after a solve, which `analyses.resolving` does."""
        return bool(self.mode or self.removes)

    def require_known(self) -> None:
        """Raise if it is pending, so that no solver takes it for less than it is."""
        if self.pending:
            raise RuntimeError(f"{self.key} has reached a solver unresolved.")

    @property
    def idle(self) -> bool:
        """Whether it has only a design spectrum, and so no size in any other analysis."""
        return self.design is not None and self.history is None and self.psd is None and not any(self.body)

    @property
    def imposed(self) -> bool:
        """Whether it strains a member or moves a support."""
        return bool(self.strains or self.gaps or self.shakes)

    @property
    def waves(self) -> list[tuple[float, complex]]:
        """A moving load's history as the sum of share exp(i omega t): each omega with its share."""
        if isinstance(self.history, Sine | Harmonics):
            return list(zip(*self.history.exponentials(), strict=True))
        return [(0.0, 1.0)]


def resolve(load: Pattern, key: str, locator: Locator, ties: Ties) -> Action:
    """Return the action of a load or preload. A bare function of t is left for the layout to sample."""
    if load.broken:
        _check_names(load, locator)
        raise AlreadyReported
    if isinstance(load, Load):
        action = Action(key, load.history if isinstance(load.history, History) else None, load.psd)
    else:
        action = Action(key, release=getattr(load, "release", False))
    [kind], action = load._kinds(), action._replace(body=locator.space.still)
    if load.on is not None and "*" in load.on:
        return _on_each(action, load, locator, RESOLVERS[kind])
    action = RESOLVERS[kind](action, load, locator)
    if isinstance(load, Load) and load.ground and load.at:
        return action._replace(
            ground=None, body=locator.space.still, shakes=shaken(load, scaled(action.body, -1.0), ties)
        )
    return action._replace(gaps=displaced(load, ties)) if load.at else action


def _on_each(action: Action, load: Pattern, locator: Locator, resolver: Callable[..., Action]) -> Action:
    """Return one action on all the members that match `on`. What it adds on each is held in tuples."""
    parts, one = [], copy.copy(load)
    for name in locator.named(str(load.on)):
        one.__dict__["on"] = name
        parts.append(resolver(action, one, locator))
    fields = zip(action, zip(*parts, strict=True), strict=True)
    return Action._make(tuple(chain(*own)) if blank == () else own[0] for blank, own in fields)


def _check_names(load: Pattern, locator: Locator) -> None:
    if isinstance(load.at, str):
        locator.find(load.at)
    if isinstance(load.on, str):
        locator.named(load.on)
    for name in along if isinstance(along := getattr(load, "along", None), tuple) else ():
        locator.index(name, "along")


def _point(action: Action, load: Pattern, locator: Locator) -> Action:
    point = locator.attach(locator.find(str(load.at)))
    sizes = ((way, getattr(load, key)) for key, way in LOAD_KINDS["at"].sizes.items())
    parts = [scaled(vector(way, locator.members[point.member], point.p), size) for way, size in sizes if size]
    return action._replace(forces=(Force(point, summed(parts)),) if parts else ())


def _distributed(action: Action, load: Pattern, locator: Locator) -> Action:
    spreads, strains = spread(load, locator)
    return action._replace(spreads=spreads, strains=strains, mode=getattr(load, "sign_of_mode", None) or 0)


def _loss(action: Action, load: Load, locator: Locator) -> Action:
    names = locator.named(str(load.remove), "remove")
    return action._replace(removes=tuple(locator.indices[name] for name in names))


def _weight(action: Action, load: Pattern, locator: Locator) -> Action:
    return action._replace(body=scaled(locator.space.axes["uy"], -(load.gravity or 0.0)))


def _ground(action: Action, load: Load, locator: Locator) -> Action:
    space, axis, size = locator.space, str(load.ground), load.ground_factor
    freedom, against = space.freedoms.index(space.along[axis]), scaled(space.axes[space.along[axis]], -1.0)
    if load.design_spectrum is not None:
        scale = 1.0 if load.scale is None else load.scale
        action = action._replace(design=Shaking(load.design_spectrum, scale, axis, freedom, against))
        size *= load.history is not None or load.psd is not None
    return action._replace(ground=freedom, body=scaled(against, size))


def _moving(action: Action, load: Load, locator: Locator) -> Action:
    assert load.along is not None
    indices = [locator.index(name, "along") for name in load.along]
    members = [locator.members[index] for index in indices]
    path = list(zip(indices, _directions(members), strict=True))
    projected = load.per == "projection"
    length = _horizontal_length(members, path) if projected else sum(member.length for member in members)
    if load.reverse:
        path = [(index, not forward) for index, forward in reversed(path)]
    if load.train is not None:
        distances, kilonewtons = map(np.copy, _train_axles(load.train))
        forces = -(load.scale or 0.0) * kilonewtons
    else:
        distances, factors = np.array(sorted(load.axles or [(0.0, 1.0)])).T.copy()
        forces = (load.fy or 0.0) * factors
    lane, clear = (
        (-(load.scale or 0.0) * LM71_LANE, LM71_CLEAR)
        if load.train == LM71
        else (cast(float, load.qy or 0.0), None)
    )
    if load.sleepers:  # the first of an axle's three points takes its place, so that none starts on the path
        points = np.add.outer(distances, load.sleepers * np.arange(len(SLEEPER_SHARES))).ravel()
        order = points.argsort(kind="stable")
        distances, forces = points[order], np.outer(forces, SLEEPER_SHARES).ravel()[order]
        clear = None if clear is None else clear - load.sleepers
    moving = Moving(
        tuple(path), load.speed or 0.0, projected, distances, forces, length, lane, clear, load.offset or 0.0
    )
    return action._replace(moving=moving, history=None if isinstance(load.history, Step) else action.history)


# What each of LOAD_KINDS adds to an action.
RESOLVERS: dict[str, Callable[..., Action]] = {
    "at": _point,
    "on": _distributed,
    "gravity": _weight,
    "ground": _ground,
    "along": _moving,
    "remove": _loss,
}


def _directions(members: list[PlacedAxis]) -> list[bool]:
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
            forward.append(gaps[0] <= gaps[1] + GAP * members[i].length)
        else:
            return forward
    left, missed = (show(member.name) for member in members[furthest - 1 : furthest + 1])
    fix = "List the members in the order in which the load crosses them."
    raise Refusal(f"goes from {left} to {missed}, which do not meet end to end. {fix}", "along")


def _horizontal_length(members: list[PlacedAxis], path: list[tuple[int, bool]]) -> float:
    runs: list[float] = []
    for member, (_, forward) in zip(members, path, strict=True):
        run = float(np.diff(member.travel(np.array([0.0, 1.0]), True))[0]) * (1 if forward else -1)
        if member.spatial:  # a path may turn in plan
            run, rates = abs(run), member.plan_speed(GRID[1:-1]) / member.length
            back = rates.min() < 0 < rates.max()
        else:
            back = bool(member.turning_points(X))
        if abs(run) < 1e-9 * member.length or back or (runs and run * runs[0] < 0):
            why = f"{show(member.name)} is vertical or overhangs, where a horizontal speed has no meaning"
            raise Refusal(f'is "projection", but {why}. Remove per, to move along the axis.', "per")
        runs.append(run)
    return abs(sum(runs))
