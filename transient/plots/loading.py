"""Loads and preloads, drawn on a scene and put into words."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from solvers.arrays import Floats
from transient.case import Case
from transient.layout import Action, Moving, Point
from transient.layout.vectors import Vector, scaled, summed
from transient.plots import symbols
from transient.plots.camera import DOWN, UP, lengths, shift_of, spatial, turn_of
from transient.plots.canvas import LETTER, PURPLE, RED, SMALL
from transient.plots.outline import Outline
from transient.plots.scene import Scene
from transient.text import number

TIER = 24  # points from one load on a member to the next
MOST_TIERS = 3
CROSS = 5  # points: half the width of the cross on a lost member
GAP = 1.5  # points from a face to an arrow

_Arrow = Callable[[Scene, Floats, Floats, float, str, float], Floats]


def described(case: Case) -> Iterator[tuple[Action, str]]:
    """Yield each load and preload with its keys in words, such as "at = arch:0.5, fy = −1"."""
    actions = (*case.layout.loads, *case.layout.preloads)
    for entry, action in zip((*case.loads, *case.preloads), actions, strict=True):
        keys = entry.to_dict().items()
        yield action, words({name: value for name, value in keys if name != "name" and value is not False})


def words(value: object) -> str:
    """Return a value of a case file in brief."""
    if isinstance(value, Mapping):
        skipped = ("type", "times", "values") if "file" in value else ("type",)
        kept = {k: v for k, v in value.items() if k not in skipped and (k != "delay" or v)}
        pairs = (
            f"{k} = ({words(v)})" if isinstance(v, Mapping) and "type" not in v else f"{k} = {words(v)}"
            for k, v in kept.items()
        )
        text = ", ".join(pairs)
        return text if "type" not in value else f"{value['type']} ({text})" if text else value["type"]
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(words, value))}]" if len(value) <= 4 else f"[{len(value)} items]"
    if isinstance(value, bool):
        return str(value).lower()
    if callable(value):
        return "a Python function"
    return number(value, 6) if isinstance(value, float) else str(value)


def tiers(case: Case) -> int:
    """Return the most distributed and moving loads that are stacked on one member."""
    members = [k for action in (*case.layout.loads, *case.layout.preloads) for k in _members(action)]
    return min(int(np.bincount(members, minlength=1).max()), MOST_TIERS)


def everywhere(case: Case) -> list[Action]:
    """Return the weights and ground accelerations."""
    actions = (*case.layout.preloads, *case.layout.loads)
    return [action for action in actions if action.ground is not None or any(action.body)]


def _members(action: Action) -> set[int]:
    path = action.moving.path if action.moving else ()
    return {spread.member for spread in action.spreads} | {k for k, _ in path}


def draw_loads(scene: Scene, outline: Outline) -> None:
    """Draw loads in red and preloads in purple. Arrows show directions, not sizes."""
    layout = outline.layout
    stacked: dict[int, int] = {}
    corner = scene.spot(scene.box.left + 22 * scene.pt, scene.box.top - 14 * scene.pt, outline.centre)
    for colour, actions in ((PURPLE, layout.preloads), (RED, layout.loads)):
        for action in actions:
            tier = max((stacked.get(k, 0) for k in _members(action)), default=0) % MOST_TIERS
            stacked |= dict.fromkeys(_members(action), tier + 1)
            for point, force in action.forces:
                _point(scene, outline, point, force, action.key, colour)
            _strains(scene, outline, action, colour)
            _support_motion(scene, outline, action, colour)
            _lost(scene, outline, action)
            if action.spreads:
                _spread(scene, outline, action, TIER * tier, colour)
            elif action.moving is not None:
                _train(scene, outline, action.moving, action.key, TIER * tier)
            elif action.ground is not None or any(action.body):
                corner = _body(scene, corner, action, colour)


def _lost(scene: Scene, outline: Outline, action: Action) -> None:
    """Draw the members that a load removes in red, with a cross."""
    for k in action.removes:
        middle = outline.members[k].parameter(np.array([0.5]))
        (at,), (t, n, _) = outline.points(k, middle), outline.triads(k, middle)[:, 0]
        scene.line(outline.axes[k], RED, 1.6, z=7)
        for arm in (t + n, t - n):
            scene.line(at + np.outer((-CROSS, CROSS), scene.pt * arm), RED, 1.6, z=7)
        scene.label(at + CROSS * scene.pt * n, action.key, n, RED, rank=0)


def _clearance(scene: Scene, outline: Outline, member: int, p: Floats, sides: Floats) -> Floats:
    """Return how far from the axis an arrow must end, which comes from each of the `sides` [n, 3]."""
    reach = lengths(outline.halves(member, p)) + GAP * scene.pt
    return (reach * np.abs((outline.triads(member, p)[1:] * sides).sum(axis=2))).sum(axis=0)[:, None]


def _point(scene: Scene, outline: Outline, point: Point, force: Vector, key: str, colour: str) -> None:
    at, push, turn = outline.at(point), shift_of(force), turn_of(force)
    end, side = at, UP
    if turn.any() and outline.spatial:
        side = turn / lengths(turn)
        end = at + 40 * scene.pt * side
        symbols.moment(scene, end, side, 40, colour, 1.6)
    elif turn.any():
        end = symbols.curl(scene, at, turn[2], colour, 14, 220)
    if push.any():
        side = -push / lengths(push)
        (gap,) = _clearance(scene, outline, point.member, np.array([point.p]), side)
        end = symbols.arrow(scene, at + side * gap, -side, 36, colour, 1.8)
    scene.label(end, key, side, colour, rank=0)


def _spread(scene: Scene, outline: Outline, action: Action, lift: float, colour: str) -> None:
    anchors, space = [], outline.layout.space
    for spread in action.spreads:
        k, member = spread.member, outline.members[spread.member]
        first, last = member.xi(spread.start), member.xi(spread.end)
        count = int(np.clip((last - first) * member.length / scene.pt / 15, 2, 60)) + 1
        p = member.parameter(np.linspace(first, last, count))
        load = spread.intensity(member, p)
        for part, symbol in ((space.shifts, symbols.arrow), (space.turns, symbols.moment)):
            if load[part].any():
                anchors.append(_row(scene, outline, k, p, spatial(load[part]), lift, colour, symbol))
    if anchors:
        tails, sides = anchors[0]
        k = len(tails) * (2 if action.key.startswith("preload") else 1) // 3
        scene.label(tails[k], action.key, sides[k], colour, rank=0)


def _row(
    scene: Scene, outline: Outline, k: int, p: Floats, q: Floats, lift: float, colour: str, symbol: _Arrow
) -> tuple[list[Floats], Floats]:
    """Draw a row of arrows along a member, and return their tails and the side that is free beyond each."""
    sizes = lengths(q)
    acting = sizes > 1e-9 * sizes.max()  # a projected load vanishes where the axis runs along it
    p, towards = p[acting], q[acting] / sizes[acting, None]
    faces = outline.triads(k, p)[1:]
    shares = (towards * faces).sum(axis=2)
    grazing = np.abs(shares).max() < 0.3  # along the axis: the arrows lie beside it
    face = 0 if grazing else np.abs(shares).sum(axis=1).argmax()
    normals, gap = faces[face], _clearance(scene, outline, k, p, faces[face])
    if grazing:
        tips = outline.points(k, p) + normals * (gap + (lift + 5) * scene.pt)
    else:
        tips = (
            outline.points(k, p) - normals * np.sign(shares[face])[:, None] * gap - towards * lift * scene.pt
        )
    length = 11.0 if grazing else 19.0
    tails = [symbol(scene, tip, way, length, colour, 0.7) for tip, way in zip(tips, towards, strict=True)]
    if not grazing:
        scene.line(tails, colour, 0.7, z=7)
    return tails, normals if grazing else -towards


def _strains(scene: Scene, outline: Outline, action: Action, colour: str) -> None:
    """Draw a dashed line along each stretch on which a strain is imposed."""
    for own in action.strains:
        p = np.linspace(own.start, own.end, len(outline.p[own.member]))
        scene.line(outline.points(own.member, p), colour, 1.6, z=6, dash=(0, (2, 1.5)))
    for own in action.strains[:1]:
        at = outline.at(Point(own.member, own.start + 0.3 * (own.end - own.start)))
        scene.label(at, f"{action.key}: imposed strain", UP, colour, rank=0)


def _support_motion(scene: Scene, outline: Outline, action: Action, colour: str) -> None:
    """Draw below a support the way that it is moved, or both ways if it is shaken."""
    if not (gaps := action.gaps or action.shakes):
        return
    links = outline.layout.links
    motion = summed([scaled(links[k].direction, size) for k, size in gaps])
    at, shift = outline.at(links[gaps[0][0]].a) + 36 * scene.pt * DOWN, shift_of(motion)
    for sign in (1, -1)[: 1 + bool(action.shakes)] if shift.any() else ():
        towards = sign * shift / lengths(shift)
        symbols.arrow(scene, at + 12 * scene.pt * towards, towards, 24, colour)
    if (turn := turn_of(motion)).any() and outline.spatial:
        symbols.moment(scene, at + 24 * scene.pt * turn / lengths(turn), turn / lengths(turn), 24, colour)
    elif turn.any():
        symbols.curl(scene, at, turn[2], colour, 9, 200)
    text = f"{action.key}: {'ground' if action.shakes else 'support moves'}"
    scene.label(at + 6 * scene.pt * DOWN, text, DOWN, colour, rank=0)


def _body(scene: Scene, at: Floats, action: Action, colour: str) -> Floats:
    """Draw an arrow for a load on all the mass, and return where the next one goes."""
    if action.ground is None:
        symbols.arrow(scene, at + 11 * scene.pt * DOWN, DOWN, 22, colour)
        text = f"{action.key}: weight, g = {number(-shift_of(action.body)[1])}"
    else:
        towards = np.eye(3)[action.ground]
        for sign in (1, -1):
            symbols.arrow(scene, at + 12 * sign * scene.pt * towards, sign * towards, 12, colour)
        text = f"{action.key}: ground, along {'xyz'[action.ground]}"
    right = scene.camera.right
    scene.label(at + 12 * scene.pt * right, text, right, colour, rank=-1)
    return at + (45 + LETTER * SMALL * min(len(text), 48)) * scene.pt * right


class Track:
    """A moving load's path through the members' stations `p`: its `points` [n, 3], by the `distance` covered.

    `offsets` lead from the axis to them.
    """

    def __init__(self, outline: Outline, p: Mapping[int, Floats], moving: Moving) -> None:
        self.moving = moving
        axis = self.joined({k: outline.points(k, p[k]) for k, _ in moving.path})
        self.offsets = moving.offset * self.joined({k: outline.triads(k, p[k])[2] for k, _ in moving.path})
        self.points = axis + self.offsets
        distance = np.append(0, lengths(np.diff(axis, axis=0) * (1, not moving.projected, 1)).cumsum())
        self.distance = distance * moving.length / distance[-1]

    def joined(self, lines: Mapping[int, Floats]) -> Floats:
        """Return the members' points [..., n, 3] in the order in which the load passes them."""
        return np.concatenate([lines[k][..., :: 1 if ahead else -1, :] for k, ahead in self.moving.path], -2)

    def at(self, distances: Floats, displaced: Floats | None = None) -> Floats:
        """Return the positions [n, 3] at distances along the path, or on its `displaced` points."""
        points = self.points if displaced is None else displaced
        return np.column_stack([np.interp(distances, self.distance, part) for part in points.T])

    def axles(self, travelled: float, displaced: Floats | None = None) -> tuple[Floats, Floats]:
        """Return the positions and forces of the axles that are on the path."""
        distances = travelled - self.moving.distances
        on = (distances >= 0) & (distances <= self.moving.length)
        return self.at(distances[on], displaced), self.moving.forces[on]


def _train(scene: Scene, outline: Outline, moving: Moving, key: str, lift: float) -> None:
    """Draw the axles as they stand part of the way across, under a dashed line along their path."""
    track = Track(outline, dict(enumerate(outline.p)), moving)
    depth = max(float(outline.members[k].depth(0.5)) / 2 + GAP * scene.pt for k, _ in moving.path)
    foot = UP * (depth + lift * scene.pt)
    head = foot + 20 * scene.pt * UP
    travelled = min(0.6 * moving.length, 0.6 * scene.box.width) + moving.distances[0]
    scene.line(track.points + head, RED, 0.6, z=7, dash=(0, (4, 3)))
    for at, force in zip(*track.axles(travelled), strict=True):
        if force:
            symbols.arrow(scene, at + (head if force > 0 else foot), UP if force > 0 else DOWN, 20, RED, 1.1)
    here, ahead = track.at(travelled - moving.distances[0] + np.array((0, 1e-3 * moving.length)))
    towards = (ahead - here) / lengths(ahead - here)
    symbols.arrow(scene, here + head + 30 * scene.pt * towards, towards, 30, RED)
    text = key + f", speed {number(moving.speed)}" * bool(moving.speed)
    text += f", lane load {number(moving.lane)} where adverse" * bool(moving.lane)
    scene.label(here + head + 15 * scene.pt * towards, text, UP, RED, rank=0)
