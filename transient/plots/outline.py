"""The structure as lines to draw, the camera that suits it, and the part of it that one view can show."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats
from transient.case import Case
from transient.layout import PlacedMember, Point
from transient.model.directions import SPACE
from transient.plots.camera import FRONT, OUT, Box, Camera, lengths, spatial

LONG = 14  # times its height and its longest member: a longer structure is drawn a stretch at a time
STRETCH = 5  # the same, for the length of that stretch
USUAL = 32, 22  # yaw and pitch: the length of a structure stays clear, and no global axis hides another
STEEP = 12, 62  # the same, for what lies level and would be seen edge on
CLEARER = 1.3  # times the area that the usual camera sees: the steep one is then used
BEND = 0.1  # radians: the most that a line in space turns between two points, unless it has MOST_POINTS
MOST_POINTS = 4001
MOST_MAIN = 12  # members: of more, only the long ones show their twist and their local axes
RUNGS, RUNG = 16, 0.018  # the intervals between the marks of twist, and their least half length over the view


class Outline:
    """Each member's axis as points [n, 3] at the parameters `p`, and the `box` around them all."""

    def __init__(self, case: Case) -> None:
        self.case, self.layout, self.members = case, case.layout, case.layout.members
        self.spatial = case.space is SPACE
        self.lost = {k for action in self.layout.loads for k in action.removes}
        self.p = [np.linspace(0, 1, self._count(member)) for member in self.members]
        self.axes = [self.points(k, p) for k, p in enumerate(self.p)]
        every = np.concatenate(self.axes)
        self.extent, self.centre = np.ptp(every, axis=0), (every.min(axis=0) + every.max(axis=0)) / 2
        self._unit = max(*self.extent[1:], *(member.length for member in self.members))
        self.long = bool(self.extent[0] > LONG * self._unit)
        self.camera, self._steep = (self._looking(*own) if self.spatial else FRONT for own in (USUAL, STEEP))
        self.box = self.camera.box(self.axes)

    def _looking(self, yaw: float, pitch: float) -> Camera:
        """Return a camera with the longer side across the sheet. A long structure's stretches need x so."""
        return Camera(0 if self.long else yaw if self.extent[0] >= self.extent[2] else 90 - yaw, pitch)

    def _count(self, member: PlacedMember) -> int:
        if member.straight:
            return 2
        usual = 121 if len(self.members) <= 100 else 33
        return int(np.clip(member.winding / BEND, usual, MOST_POINTS)) if self.spatial else usual

    def points(self, member: int, p: Floats) -> Floats:
        """Return the positions [n, 3] on a member."""
        return spatial(self.members[member].position(p))

    def triads(self, member: int, p: Floats) -> Floats:
        """Return t, n and b on a member, as [which, n, 3]."""
        if self.spatial:
            return np.moveaxis(self.members[member].triad(p), 1, -1)
        cos, sin = self.members[member].tangent(p)
        return np.array(np.broadcast_arrays(spatial((cos, sin)), spatial((-sin, cos)), OUT))

    def at(self, point: Point) -> Floats:
        """Return the position of a point."""
        return spatial(self.members[point.member].position(point.p))

    def tangent(self, point: Point) -> Floats:
        """Return t at a point."""
        return spatial(self.members[point.member].tangent(point.p))

    def halves(self, member: int, p: Floats) -> Floats:
        """Return half the depth along n and, in space, half the width along b, as [which, n, 3]."""
        own = self.members[member]
        sizes = np.array([own.depth(p), own.width(p) if self.spatial else 0 * p])
        return self.triads(member, p)[1:] * sizes[..., None] / 2

    def is_main(self, member: int) -> bool:
        """Return whether a member has room for details, which hangers and bracing have not."""
        return self.members[member].length > (0.3 if len(self.members) <= MOST_MAIN else 0.5) * self.room(1)

    def rungs(
        self, xi: Sequence[Floats], moves: Sequence[Floats], turns: Sequence[Floats]
    ) -> tuple[Floats, Floats]:
        """Return short lines along b that show how sections twist, [rung, end, 3], and their motion.

        Each member's `moves` and `turns` are [..., station, 3] at its `xi`. A plane structure has none.
        """
        rest, moved = [np.zeros((0, 2, 3))], [np.zeros((*moves[0].shape[:-2], 0, 2, 3))]
        for k in filter(self.is_main, range(len(self.members) if self.spatial else 0)):
            rows = np.unique(np.abs(xi[k][:, None] - np.linspace(0, 1, RUNGS + 1)).argmin(axis=0))
            p = self.members[k].parameter(xi[k][rows])
            half = self.halves(k, p)[1]
            half *= np.maximum(self.room(RUNG) / lengths(half), 1)[:, None]
            arms = np.stack((-half, half), axis=1)
            rest.append(self.points(k, p)[:, None] + arms)
            moved.append(moves[k][..., rows, None, :] + np.cross(turns[k][..., rows, None, :], arms))
        return np.concatenate(rest), np.concatenate(moved, axis=-3)

    def clearest(self, axes: Sequence[Floats], ordinates: Sequence[Floats]) -> Camera:
        """Return the camera for lines that leave the members' axes by these vectors, each [n, 3]."""
        if not self.spatial:
            return self.camera
        pairs = zip(axes, ordinates, strict=False)
        strips = np.concatenate([np.cross(np.diff(axis, axis=0), own[1:] + own[:-1]) for axis, own in pairs])
        usual, other = (np.abs(strips @ camera.out).sum() for camera in (self.camera, self._steep))
        return self._steep if other > CLEARER * usual else self.camera

    def view(self, x: float, camera: Camera | None = None) -> Box:
        """Return the whole box, or of a long structure the stretch about `x`."""
        box = self.box if camera is None or camera is self.camera else camera.box(self.axes)
        if not self.long:
            return box
        width = STRETCH * self._unit
        left = min(max(x - width / 2, box.left), box.right - width)
        return box._replace(left=left, right=left + width)

    def room(self, share: float) -> float:
        """Return a share of a view's size, for what leaves the axis. A stretch is flat, and has half."""
        return share * (STRETCH * self._unit / 2 if self.long else self.box.size)

    def framing(self, view: Box, lines: Sequence[Floats]) -> Box:
        """Return a view grown to hold lines that leave the axis. A stretch keeps its ends."""
        box = view.camera.box([*self.axes, *lines])
        return box._replace(left=view.left, right=view.right) if self.long else box


def magnification(largest: float, room: float) -> float:
    """Return 1, 2 or 5 times a power of ten, which draws `largest` at no more than `room`."""
    if not 1e-250 < largest < np.inf:
        return 1.0
    power = 10.0 ** np.floor(np.log10(room / largest))
    return float(power * max(step for step in (1, 2, 5) if step == 1 or step * power * largest <= room))
