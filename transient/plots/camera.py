"""How points in space fall on a sheet. A plane structure lies at z = 0, and is seen from the front."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats
from transient.layout.vectors import Vector
from transient.model.directions import PLANE, SPACE, Space, space_of

RIGHT, UP, OUT = np.eye(3)  # x, y and z
LEFT, DOWN = -RIGHT, -UP
END_ON = 1e-3  # the sine within which a direction points at the viewer


class Camera:
    """A parallel projection, seen from `yaw` degrees round from +z towards +x, and `pitch` degrees above.

    `right` and `up` lie in the sheet, and `out` points at the viewer.
    """

    def __init__(self, yaw: float, pitch: float) -> None:
        self.yaw, self.pitch = yaw, pitch
        around, above = math.radians(yaw), math.radians(pitch)
        self.right = math.cos(around) * RIGHT - math.sin(around) * OUT
        self.out = math.cos(above) * np.cross(self.right, UP) + math.sin(above) * UP
        self.up = np.cross(self.out, self.right)
        self.sheet = np.array((self.right, self.up))
        self._turn = np.cross(self.out, np.eye(3))

    def seen(self, points: Floats) -> Floats:
        """Return where points or vectors [..., 3] lie on the sheet, as [..., 2]."""
        return points @ self.sheet.T

    def left(self, towards: Floats) -> Floats:
        """Return the unit vector in the sheet that is seen to the left of a direction."""
        side = towards @ self._turn
        size = math.hypot(*side)
        return side / size if size > END_ON else self.up

    def box(self, lines: Iterable[Floats]) -> "Box":
        """Return the smallest box on the sheet that holds arrays of points [..., 3]."""
        x, y = self.seen(np.concatenate([line.reshape(-1, 3) for line in lines])).T
        return Box(float(np.nanmin(x)), float(np.nanmax(x)), float(np.nanmin(y)), float(np.nanmax(y)), self)


FRONT, PLAN, SIDE = Camera(0, 0), Camera(0, 90), Camera(-90, 0)


class Box(NamedTuple):
    """A rectangle on the sheet of a `camera`."""

    left: float
    right: float
    bottom: float
    top: float
    camera: Camera = FRONT

    @property
    def width(self) -> float:
        """The size across the sheet."""
        return self.right - self.left

    @property
    def height(self) -> float:
        """The size up the sheet."""
        return self.top - self.bottom

    @property
    def size(self) -> float:
        """The longer side."""
        return max(self.width, self.height)


def spatial(parts: Sequence[ArrayLike] | Floats) -> Floats:
    """Return two or three components as points or vectors [..., 3]."""
    return np.stack(np.broadcast_arrays(*parts, *[0.0] * (3 - len(parts))), axis=-1)


def shift_of(vector: Vector) -> Floats:
    """Return the translation or the force in a layout's vector."""
    return spatial(vector[space_of(vector).shifts])


def turn_of(vector: Vector) -> Floats:
    """Return the rotation or the moment in a layout's vector."""
    turns = vector[space_of(vector).turns]
    return turns[0] * OUT if space_of(vector) is PLANE else np.array(turns)


def moves_and_turns(
    space: Space, motion: Mapping[str, Sequence[Floats]]
) -> tuple[list[Floats], list[Floats]]:
    """Return each member's translations and rotations [..., 3], from their values by freedom and member.

    A freedom that is not given is still.
    """
    still = [np.zeros(own.shape) for own in motion[space.translations[0]]]
    names = space.freedoms if space is SPACE else (*space.translations, "", "", "", "rotation")
    parts = [motion.get(name, still) for name in names]
    return [*map(spatial, zip(*parts[:3], strict=True))], [*map(spatial, zip(*parts[3:], strict=True))]


def lengths(vectors: Floats) -> Floats:
    """Return the lengths of vectors [..., 3]."""
    return np.hypot.reduce(vectors, axis=-1)
