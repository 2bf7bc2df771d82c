"""The straight stretches between braces, each with its own Euler load pi**2 EI / (K L)**2.

K comes from how firmly the ends are held, by the French rules' fit to the alignment charts.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from transient.layout import Link, Point
from transient.layout.groups import Groups
from transient.layout.layout import Layout
from transient.layout.vectors import Vector, vector

SLENDER = 30.0  # K L over the radius of gyration: a stockier member would need a strain of 1% to buckle
IN_LINE = 1e-3  # radians
ABOUT = 0.5  # a link holds a turn if the cosine between their axes is larger
SPRING_SHARE = 0.5  # the charts count EI / L for a neighbour that resists with 2 EI / L


class Strut(NamedTuple):
    """A member's `name`, the `middles` of the pieces, and the Euler `load` for the length `factor` K."""

    name: str
    middles: list[Point]
    length: float
    factor: float
    load: float


class _Piece(NamedTuple):
    """A member between two places where anything is attached. It bends along its `normal`, about its `axis`.

    A curved one has no `tangent`.
    """

    start: Point
    end: Point
    length: float
    rigidity: float
    area_rigidity: float
    tangent: Vector | None
    normal: Vector
    axis: Vector


class _End(NamedTuple):
    piece: int
    point: Point


def struts(layout: Layout) -> list[Strut]:
    """Return the slender ones. In space, each is taken in the plane in which it is weaker."""
    found: dict[tuple[Point, ...], Strut] = {}
    for lateral in (False, True)[: layout.space.dimensions - 1]:
        for strut in _Frame(layout, lateral).struts():
            key = tuple(strut.middles)
            found[key] = min(strut, found.get(key, strut), key=lambda own: own.load)
    return list(found.values())


def _pieces(layout: Layout, lateral: bool) -> Iterator[_Piece]:
    for k, (member, points) in enumerate(zip(layout.members, layout.points, strict=True)):
        at = member.survey
        bent = at.lateral.inertia if lateral and at.lateral else at.inertia
        inertia, area = (1 / float(np.mean(1 / own)) for own in (bent, at.area))
        ways = ("ub", "rotation_n") if lateral else ("un", layout.space.own[-1])
        tangent = vector("ut", member, 0.0) if member.straight else None
        normal, axis = (vector(way, member, 0.5) for way in ways)
        for a, b in pairwise(() if k in layout.lost else points):
            yield _Piece(
                Point(k, a),
                Point(k, b),
                (b - a) * member.length,
                member.E * inertia,
                member.E * area,
                tangent,
                normal,
                axis,
            )


def _dot(a: Vector, b: Vector) -> float:
    return abs(sum(x * y for x, y in zip(a, b, strict=True)))


class _Frame:
    """The pieces, joined into runs wherever two meet rigidly in line and nothing holds them sideways."""

    def __init__(self, layout: Layout, lateral: bool) -> None:
        self.layout, self.pieces, self.place = (
            layout,
            list(_pieces(layout, lateral)),
            layout.assembly.ties.places.find,
        )
        self.meeting: dict[Point, list[_End]] = {}
        for k, piece in enumerate(self.pieces):
            for point in (piece.start, piece.end):
                self.meeting.setdefault(self.place(point), []).append(_End(k, point))
        self.links: dict[Point, list[Link]] = {}
        for link in layout.links:
            if link.fixed or link.spring:
                self.links.setdefault(self.place(link.a), []).append(link)
        groups, self.ends = Groups[int](), list[_End]()
        for met in self.meeting.values():
            rigid = len(met) == 2 and layout.node(met[0].point) == layout.node(met[1].point)
            if rigid and self._in_line(*met) and not self._supported(met[0]):
                groups.merge(met[0].piece, met[1].piece)
            else:
                self.ends += met
        self.run_of = [groups.find(k) for k in range(len(self.pieces))]
        self.lengths = np.bincount(self.run_of, [piece.length for piece in self.pieces]).tolist()

    def struts(self) -> Iterator[Strut]:
        runs, ends = dict[int, list[_Piece]](), dict[int, list[_End]]()
        for run, piece in zip(self.run_of, self.pieces, strict=True):
            if piece.tangent is not None and not self.layout.members[piece.start.member].bed:
                runs.setdefault(run, []).append(piece)
        for end in self.ends:
            ends.setdefault(self.run_of[end.piece], []).append(end)
        for run, pieces in runs.items():
            length = self.lengths[run]
            rigidity = length / sum(piece.length / piece.rigidity for piece in pieces)
            a, b = (1 / (1 + self._restraint(end) * length / rigidity) for end in ends[run])
            factor = _length_factor(a, b, all(map(self._braced, ends[run])))
            load = math.pi**2 * rigidity / (factor * length) ** 2
            if 0 < load < (math.pi / SLENDER) ** 2 * min(piece.area_rigidity for piece in pieces):
                middles = [Point(own.start.member, (own.start.p + own.end.p) / 2) for own in pieces]
                yield Strut(self.layout.members[middles[0].member].name, middles, length, factor, load)

    def _in_line(self, one: _End, other: _End) -> bool:
        a, b = self.pieces[one.piece].tangent, self.pieces[other.piece].tangent
        return one.point == other.point or (
            a is not None and b is not None and _dot(a, b) > math.cos(IN_LINE)
        )

    def _supported(self, end: _End) -> bool:
        piece, links = self.pieces[end.piece], self.links.get(self.place(end.point), ())
        return any(
            own.b is None and (piece.tangent is None or _dot(own.direction, piece.normal) > IN_LINE)
            for own in links
        )

    def _braced(self, end: _End) -> bool:
        return len(self.meeting[self.place(end.point)]) > 1 or self._supported(end)

    def _restraint(self, end: _End) -> float:
        """Return the sum of EI / L of what resists an end's turning. A neighbour in line buckles with it."""
        node, place, found = self.layout.node, self.place(end.point), 0.0
        held = {node(end.point)}
        axis = self.pieces[end.piece].axis
        turning = [own for own in self.links.get(place, ()) if _dot(own.direction, axis) > ABOUT]
        for link in turning:
            ends = {node(point) for point in (link.a, link.b) if point is not None}
            if node(end.point) in ends:
                if link.fixed and link.b is not None:
                    held |= ends
                else:
                    found += math.inf if link.fixed else SPRING_SHARE * link.spring
        for other in self.meeting[place]:
            if node(other.point) in held and other != end and not self._in_line(end, other):
                run = self.run_of[other.piece]
                found += self.pieces[other.piece].rigidity / self.lengths[run]
        return found


def _length_factor(a: float, b: float, braced: bool) -> float:
    """Return K for ends that are each from 0, if clamped, to 1, if pinned."""
    both, one, neither = a * b, a + b - 2 * a * b, (1 - a) * (1 - b)
    if braced:
        return (3 * both + 1.4 * one + 0.64 * neither) / (3 * both + 2 * one + 1.28 * neither)
    return math.sqrt((1.6 * both + 4 * one + 7.5 * neither) / (one + 7.5 * neither)) if both < 1 else math.inf
