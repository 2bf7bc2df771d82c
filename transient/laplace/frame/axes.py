"""Vectors by freedom, taken between sets of axes. A set is known by its rotation into global axes."""

import cmath
from collections.abc import Sequence
from functools import lru_cache
from typing import cast

import numpy as np

from solvers.arrays import Floats
from transient.geometry.attitudes import Y, about
from transient.geometry.axis import Axes
from transient.model.directions import DIRECTIONS, PLANE, SPACE, Space, Vector

Entries = Sequence[tuple[int, int, float]]  # row, column, value

GLOBAL: Axes = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
ROUND = 1e-3  # a plan whose second moments differ by less than this share has no long way
ALIGNED = 1e-15  # a cosine below this is round-off: a direction along an axis must stay exactly on it


def _pairs(space: Space) -> list[tuple[int, int, int, int, int]]:
    """Return each two freedoms, their axes, and 0 if they are of one sort or 1 if only the second turns."""
    ways = list(enumerate(DIRECTIONS[name] for name in space.freedoms))
    return [(a, b, "xyz".index(i), "xyz".index(j), y - x) for a, (i, x) in ways for b, (j, y) in ways]


_PAIRS = {len(space.freedoms): _pairs(space) for space in (PLANE, SPACE)}
_LEVERS = {  # u = theta x offset, as (translation, rotation, coordinate of the offset, sign)
    n: [(a, b, 3 - i - j, 1 if (j - i) % 3 == 1 else -1) for a, b, i, j, sort in own if sort == 1 and i != j]
    for n, own in _PAIRS.items()
}


@lru_cache(maxsize=4096)
def turn(to: Axes, of: Axes, freedoms: int) -> Entries:
    """Return the entries of the matrix that takes a vector in the axes `of` into the axes `to`."""
    if to == of:
        return [(k, k, 1.0) for k in range(freedoms)]
    (x, y, z), (u, v, w) = to, of
    cosines = (
        (a, b, x[i] * u[j] + y[i] * v[j] + z[i] * w[j]) for a, b, i, j, sort in _PAIRS[freedoms] if not sort
    )
    return [entry for entry in cosines if abs(entry[2]) > ALIGNED]


def lengthwise(position: Floats, weight: Floats) -> Axes:
    """Return upright axes whose x runs the long way in plan, through points [axis, ...] of these weights."""
    if len(position) < SPACE.dimensions:
        return GLOBAL
    plan = position[0] + 1j * position[2]
    plan = plan - (plan * weight).sum()
    moment = complex((plan**2 * weight).sum())
    if abs(moment) <= ROUND * (np.abs(plan) ** 2 * weight).sum():
        return GLOBAL
    return cast(Axes, tuple(map(tuple, about(Y, -cmath.phase(moment) / 2).tolist())))


def turned(vector: Vector, to: Axes, of: Axes = GLOBAL) -> Vector:
    """Return a vector's components in the axes `to`."""
    if to == of:
        return vector
    found, sizes = [0.0] * len(vector), [0.0] * len(vector)
    for a, b, cosine in turn(to, of, len(vector)):
        found[a] += cosine * vector[b]
        sizes[a] += abs(vector[b])
    return tuple(own if abs(own) > ALIGNED * size else 0.0 for own, size in zip(found, sizes, strict=True))


def matrix(to: Axes, of: Axes, freedoms: int) -> Floats:
    """Return the matrix that takes a vector in the axes `of` into the axes `to`."""
    found = np.zeros((freedoms, freedoms))
    for a, b, cosine in turn(to, of, freedoms):
        found[a, b] = cosine
    return found


def into(to: Axes, vectors: Floats) -> Floats:
    """Return global vectors [freedom, ...] in the axes `to`."""
    if to == GLOBAL:
        return vectors
    return (matrix(to, GLOBAL, len(vectors)) @ vectors.reshape(len(vectors), -1)).reshape(vectors.shape)


def carried(offset: Floats, freedoms: int) -> Floats:
    """Return [freedom, freedom, ...]: the motion at offset[coordinate, ...] on a rigid body, for its own."""
    found = np.zeros((freedoms, freedoms, *offset.shape[1:]))
    for a in range(freedoms):
        found[a, a] = 1.0
    for a, b, coordinate, sign in _LEVERS[freedoms]:
        found[a, b] = sign * offset[coordinate]
    return found


def lever(direction: Vector, offset: Sequence[float]) -> Vector:
    """Return a direction times that matrix, at one offset."""
    found = list(direction)
    for a, b, coordinate, sign in _LEVERS[len(direction)]:
        found[b] += direction[a] * sign * offset[coordinate]
    return tuple(found)
