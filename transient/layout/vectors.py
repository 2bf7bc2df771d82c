"""Directions as vectors, with one number for each of a node's freedoms."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats
from transient.geometry.axis import PlacedAxis
from transient.model.directions import DIRECTIONS, PLANE, SPACE, Vector, space_of

__all__ = ["Vector", "scaled", "summed", "turns", "vector", "vectors"]


def vector(direction: str, member: PlacedAxis, p: float) -> Vector:
    """Return the global unit vector of a direction, at a point of a member."""
    axes = (SPACE if member.spatial else PLANE).axes
    if direction in axes:
        return axes[direction]
    axis, turning = DIRECTIONS[direction]
    if member.spatial:
        own = tuple(member.triad(p)["tnb".index(axis)].tolist())
        return (0.0, 0.0, 0.0, *own) if turning else (*own, 0.0, 0.0, 0.0)
    cos, sin = map(float, member.tangent(p))
    return {"t": (cos, sin, 0.0), "n": (-sin, cos, 0.0)}[axis]


def vectors(direction: str, member: PlacedAxis, p: Floats) -> Floats:
    """Return the same at several points, as [freedom, ...]."""
    space, (axis, turning) = SPACE if member.spatial else PLANE, DIRECTIONS[direction]
    if direction in space.axes:
        return np.multiply.outer(space.axes[direction], np.ones(np.shape(p)))
    found = np.zeros((len(space.freedoms), *np.shape(p)))
    found[space.turns if turning else space.shifts] = member.triad(p)["tnb".index(axis), space.shifts]
    return found


def turns(direction: Vector) -> bool:
    """Return whether a direction is a rotation. None mixes rotation with translation."""
    return any(direction[space_of(direction).turns])


def scaled(direction: Vector, size: float) -> Vector:
    """Return a multiple of a vector."""
    return tuple(size * share + 0.0 for share in direction)


def summed(vectors: Sequence[Vector]) -> Vector:
    """Return the sum of some vectors. That of none is empty."""
    return tuple(map(sum, zip(*filter(None, vectors), strict=True)))
