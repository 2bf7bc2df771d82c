"""The structure as lines to draw, and the part of it that one view can show."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.case import Case
from transient.layout import Point
from transient.layout.vectors import Vector
from transient.model import directions

LONG = 14  # times its height and its longest member: a longer structure is drawn a stretch at a time
STRETCH = 5  # the same, for the length of that stretch
PLANE, SPIN = ("ux", "uy"), "rotation"  # the freedoms that a drawing shows
AXES, FREEDOMS = directions.PLANE.axes, directions.PLANE.freedoms


def projected(vector: Vector) -> Floats:
    """Return the translation or force of a layout's vector, in the plane of the drawing."""
    return np.array([vector[directions.PLANE.freedoms.index(name)] for name in PLANE])


class Box(NamedTuple):
    """A rectangle in the plane of the structure."""

    left: float
    right: float
    bottom: float
    top: float

    @classmethod
    def around(cls, lines: Iterable[Floats]) -> "Box":
        """Return the smallest box that holds arrays of points [..., 2]."""
        x, y = np.concatenate([line.reshape(-1, 2) for line in lines]).T
        return cls(float(np.nanmin(x)), float(np.nanmax(x)), float(np.nanmin(y)), float(np.nanmax(y)))

    @property
    def width(self) -> float:
        """The size along x."""
        return self.right - self.left

    @property
    def height(self) -> float:
        """The size along y."""
        return self.top - self.bottom

    @property
    def size(self) -> float:
        """The longer side."""
        return max(self.width, self.height)


class Outline:
    """Each member's axis as points [n, 2] at the parameters `p`, and the `box` around them all."""

    def __init__(self, case: Case) -> None:
        self.layout, self.members = case.layout, case.layout.members
        count = 121 if len(self.members) <= 100 else 33
        self.p = [np.linspace(0, 1, 2 if member.straight else count) for member in self.members]
        self.axes = [self.points(k, p) for k, p in enumerate(self.p)]
        self.box = Box.around(self.axes)
        self._unit = max(self.box.height, *(member.length for member in self.members))
        self.long = self.box.width > LONG * self._unit

    def points(self, member: int, p: Floats) -> Floats:
        """Return the positions [n, 2] on a member."""
        return np.column_stack(np.broadcast_arrays(*self.members[member].position(p)))

    def normals(self, member: int, p: Floats) -> Floats:
        """Return n [n, 2] on a member."""
        cos, sin = self.members[member].tangent(p)
        return np.column_stack(np.broadcast_arrays(-sin, cos))

    def at(self, point: Point) -> Floats:
        """Return the position of a point."""
        return np.array(self.members[point.member].position(point.p), dtype=float)

    def tangent(self, point: Point) -> Floats:
        """Return t at a point."""
        return np.array(self.members[point.member].tangent(point.p), dtype=float)

    def body(self, member: int) -> Floats:
        """Return the polygon of a member's faces, steps included."""
        own = self.members[member]
        breaks = np.array(own.breaks[1:-1])
        p = np.sort(np.concatenate((np.linspace(0, 1, max(len(self.p[member]), 33)), breaks - 1e-9, breaks)))
        p = np.clip(p, 0, 1)
        axis, half = self.points(member, p), self.normals(member, p) * own.depth(p)[:, None] / 2
        return np.concatenate((axis + half, (axis - half)[::-1]))

    def view(self, x: float) -> Box:
        """Return the whole box, or of a long structure the stretch about `x`."""
        if not self.long:
            return self.box
        width = STRETCH * self._unit
        left = min(max(x - width / 2, self.box.left), self.box.right - width)
        return self.box._replace(left=left, right=left + width)

    def room(self, share: float) -> float:
        """Return a share of a view's size, for what leaves the axis. A stretch is flat, and has half."""
        return share * (STRETCH * self._unit / 2 if self.long else self.box.size)

    def framing(self, view: Box, lines: Sequence[Floats]) -> Box:
        """Return a view grown to hold lines that leave the axis. A stretch keeps its ends."""
        box = Box.around([*self.axes, *lines])
        return box._replace(left=view.left, right=view.right) if self.long else box


def magnification(largest: float, room: float) -> float:
    """Return 1, 2 or 5 times a power of ten, which draws `largest` at no more than `room`."""
    if not 1e-250 < largest < np.inf:
        return 1.0
    power = 10.0 ** np.floor(np.log10(room / largest))
    return float(power * max(step for step in (1, 2, 5) if step == 1 or step * power * largest <= room))
