"""Supports, joints, masses, absorbers and probes, drawn on a scene."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.layout import Link, PlacedAbsorber, Point
from transient.layout.vectors import turns
from transient.model import Joint, Support
from transient.plots import symbols
from transient.plots.camera import DOWN, LEFT, OUT, UP, lengths, shift_of, turn_of
from transient.plots.canvas import GREEN, GREY, INK
from transient.plots.outline import Outline
from transient.plots.scene import Scene
from transient.text import number

# In the plane, by the number of translations held: the name if rotation is free, and if it is held.
_SUPPORTS = (("", "rotation held"), ("roller", "sliding"), ("pinned", "clamped"))
_JOINTS = (("joint", "joint, rotation held"), ("sliding hinge", "sliding joint"), ("", "rigid joint"))
BED_PITCH = 14  # points between the springs of a bed
_BED = [(0, 0), (2, 0), (3, 2), (4.5, -2), (6, 2), (7.5, -2), (8.5, 0), (10, 0), (10, 4), (10, -4)]
_DIAMOND = np.array([(5, 0), (0, 5), (-5, 0), (0, -5)])


class _Tie(NamedTuple):
    """A support or a joint: the translations `held`, and unless it is `clamped` the axes of its `locks`."""

    at: Floats
    links: list[Link]
    held: list[Floats]
    clamped: bool
    locks: list[Floats]
    name: str


class Fittings:
    """What is attached to a structure, sorted once so that many views of it are quick."""

    def __init__(self, outline: Outline) -> None:
        self.outline, self.layout = outline, outline.layout
        self._ties: dict[tuple[Point, Point | None], list[Link]] = {}
        for link in self.layout.assembly.ties.links:  # without the holds on free spins, which are ours
            self._ties.setdefault((link.a if link.b else self.layout.node(link.a), link.b), []).append(link)
        self._meeting: dict[Point, list[Point]] = {}
        for index, points in enumerate(self.layout.points):
            for p in points:
                self._meeting.setdefault(self.layout.node(Point(index, p)), []).append(Point(index, p))
        self._positions = {point: outline.at(point) for point, _ in self._ties}
        given: tuple[Support | Joint, ...] = (*outline.case.supports, *outline.case.joints)
        self._names = dict(map(self._name, given if outline.spatial else ()))

    def _name(self, entry: Support | Joint) -> tuple[tuple[Point, Point | None], str]:
        """Return a tie's ends, and what the case calls it. Space has too many kinds to tell by links."""
        held = f"holds {', '.join(entry.fix)}".replace("rotation_", "θ") if entry.fix else ""
        text = "" if entry.type == "hinge" and isinstance(entry, Joint) else entry.type or held
        if isinstance(entry, Support):
            return (self.layout.node(self.layout.locate(entry.at)), None), text
        a, b = map(self.layout.locate, entry.between)
        return (a, b), text

    @property
    def pad(self) -> float:
        """The room that the supports need beyond the axis, in points."""
        sprung = any(not link.fixed and not turns(link.direction) for link in self.layout.links)
        return 36 if sprung else 21

    def _in_view(self, scene: Scene, joints: bool) -> Iterator[_Tie]:
        for (a, b), links in self._ties.items():
            if (b is not None) == joints and scene.shows(self._positions[a]):
                fixed = [link.direction for link in links if link.fixed]
                held = [shift_of(direction) for direction in fixed if not turns(direction)]
                locks = [turn_of(direction) for direction in fixed if turns(direction)]
                clamped = len(locks) == sum(self.layout.space.turning)
                usual = (_JOINTS if joints else _SUPPORTS)[min(len(held), 2)][clamped]
                name = self._names.get((a, b), "") if self.outline.spatial else usual
                yield _Tie(self._positions[a], links, held, clamped, [] if clamped else locks, name)

    def draw_supports(self, scene: Scene, named: bool = False) -> None:
        """Draw the supports, and say what each is if they are `named`."""
        for tie in self._in_view(scene, joints=False):
            outward = self._outward(tie.links[0].a)
            side = self._support(scene, tie, outward)
            self._soft(scene, tie.at, outward, tie.links, named)
            for about in tie.locks if named else ():
                symbols.lock(scene, tie.at, _free_side(about, outward))
            if named:
                scene.label(
                    tie.at + (10 if tie.clamped else 18) * scene.pt * side, tie.name, side, GREY, rank=2
                )

    def draw_joints(self, scene: Scene, named: bool = False) -> None:
        """Draw the joints that are not rigid, and say what each is if they are `named`."""
        for tie in self._in_view(scene, joints=True):
            self._joint(scene, tie)
            self._soft(scene, tie.at, self._outward(tie.links[0].a), tie.links, named)
            if named:
                scene.label(tie.at + 5 * scene.pt * UP, tie.name, UP, GREY, rank=3)

    def _legs(self, point: Point) -> list[Floats]:
        """Return the directions in which members leave a point."""
        return [
            sign * self.outline.tangent(met)
            for met in self._meeting[self.layout.node(point)]
            for sign, end in ((1, 1), (-1, 0))
            if met.p != end
        ]

    def _outward(self, point: Point) -> Floats:
        """Return the direction away from the members at a point; down if they balance."""
        away = -np.sum(self._legs(point), axis=0)
        size = lengths(away)
        return away / size if size > 0.2 else DOWN

    def _support(self, scene: Scene, tie: _Tie, outward: Floats) -> Floats:
        """Draw a pin or a clamp, or one on rollers for each translation that is held. Return its side."""
        rolling = len(tie.held) < self.layout.space.dimensions
        sides = [_free_side(along, outward) for along in tie.held]
        if not rolling:
            sides = [outward if tie.clamped else _free_side(UP, outward)]
        for side in sides:
            (symbols.clamp if tie.clamped else symbols.pin)(scene, tie.at, side, rolling)
        if tie.clamped and not sides:
            symbols.block(scene, tie.at, 3.5, INK)
        return sides[0] if sides else DOWN

    def _joint(self, scene: Scene, tie: _Tie) -> None:
        at, (link, *_), held, clamped, *_ = tie
        legs = [self._legs(point) for point in (link.a, link.b) if point is not None]
        lone = [own[0] for own in legs if len(own) == 1]
        if len(lone) == 1:  # the circle sits on the member that is hinged to a continuous one
            at = at + 4 * scene.pt * lone[0]
        if 0 < len(held) < self.layout.space.dimensions:
            for side in (-4.5, 4.5):
                scene.sketch(at, held[0], [(side, -7), (side, 7)], width=1.2, z=6)
        if clamped:
            symbols.block(scene, at, 2.8)
        else:
            symbols.disc(scene, at, 3)

    def _soft(self, scene: Scene, at: Floats, outward: Floats, links: Sequence[Link], named: bool) -> None:
        for link in (link for link in links if not link.fixed):
            parts = link.spring > 0, link.dashpot > 0
            text = ", ".join(f"{k} = {number(v)}" for k, v in (("k", link.spring), ("c", link.dashpot)) if v)
            if turns(link.direction):
                side = _free_side(turn_of(link.direction), outward) if self.outline.spatial else outward
                text = f"rotation {text}"
                symbols.coil(scene, at, side, *parts)
                end = at + 12 * scene.pt * side
            else:
                side = _free_side(shift_of(link.direction), outward)
                end = symbols.spring_and_dashpot(scene, at, side, *parts)
                if link.b is None:
                    symbols.ground(scene, end, side)
                else:  # both its ends are at the joint
                    scene.sketch(at, side, [(30, 0), (33, 0), (33, 13), (6, 13), (0, 3)], width=0.6)
            if named:
                scene.label(end + 4 * scene.pt * side, text, side, GREY, rank=3)

    def draw_beds(self, scene: Scene) -> None:
        """Draw small springs where a member has a bed: under it, or around it if it is most of a ring."""
        for k, member in ((k, own) for k, own in enumerate(self.outline.members) if own.bed):
            p = member.parameter(np.linspace(0, 1, 2 + min(int(member.length / scene.pt / BED_PITCH), 200)))
            sizes = member.sizes(p)
            p = p[sum(sizes[path] for path in member.bed) + 0 * p > 0]
            half = self.outline.halves(k, p)[0]
            middle = self.outline.triads(k, np.array([0.5]))[1, 0]
            half *= 1 if member.winding > 1.5 * np.pi or middle @ UP < 0 else -1
            faces, sides = self.outline.points(k, p) + half, half / lengths(half)[:, None]
            for at, side in zip(faces, sides, strict=True):
                scene.sketch(at, side, _BED, width=0.5, z=1)
            for at, side in zip(faces[len(p) // 6 :][:1], sides[len(p) // 6 :], strict=False):
                scene.label(at + 10 * scene.pt * side, "bed", side, GREY, rank=3)

    def draw_masses(self, scene: Scene) -> None:
        """Draw the point masses and the absorbers."""
        for point, mass, inertia in self.layout.masses:
            at, about = self.outline.at(point), inertia[self.layout.space.turns]
            sizes = {
                "mass": number(mass) if mass else "",
                "inertia": ", ".join(map(number, about)) * any(about),
            }
            symbols.disc(scene, at, 5, INK, z=5)
            text = ", ".join(f"{name} {size}" for name, size in sizes.items() if size)
            scene.label(at + 5 * scene.pt * DOWN, text, DOWN, rank=2)
        for absorber in self.layout.absorbers:
            at, side = self.outline.at(absorber.point), absorber_side(absorber)
            end = symbols.spring_and_dashpot(scene, at, side, True, absorber.dashpot > 0)
            symbols.block(scene, end + 7 * scene.pt * side, 7, GREY)
            text = f"{absorber.name}: mass {number(absorber.mass)}"
            scene.label(end + 14 * scene.pt * side, text, side, rank=2)

    def draw_probes(self, scene: Scene) -> None:
        """Draw a diamond at each probe, and a dot at each station of an envelope."""
        probes: dict[str, dict[Point, None]] = {}
        for channel in self.layout.channels:
            if channel.absorber is None and channel.device is None:
                probes.setdefault(channel.name.rpartition(".")[0], {})[channel.point] = None
        for name, stations in probes.items():
            points = list(stations)
            places = self.outline.points(points[0].member, np.array([point.p for point in points]))
            for at in places[:: 1 + len(places) // 100]:
                if len(places) > 1:
                    symbols.disc(scene, at, 1.3, GREEN, "none", z=6)
                else:
                    scene.face(scene.facing(at, _DIAMOND), "none", GREEN, 1.5, 8)
            k = len(places) * 2 // 3
            side = -scene.camera.left(self.outline.tangent(points[k]))
            kind = "probe" if len(places) == 1 else "envelope"
            scene.label(places[k] + 4 * scene.pt * side, f"{kind} {name}", side, GREEN)


def absorber_side(absorber: PlacedAbsorber) -> Floats:
    """Return the side of the axis on which an absorber is drawn."""
    along = shift_of(absorber.direction)
    return DOWN if along[1] else along


def _free_side(direction: Floats, outward: Floats) -> Floats:
    """Return `direction` or its opposite: downward unless a member is there, and otherwise away from them."""
    if abs(direction[1]) > 0.7:
        down = -np.sign(direction[1]) * direction
        return -down if down @ outward < -0.8 else down
    lean = direction @ outward
    return direction if (lean if abs(lean) > 0.1 else direction @ (LEFT + DOWN - OUT)) > 0 else -direction
