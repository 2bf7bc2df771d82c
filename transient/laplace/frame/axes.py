"""Vectors by freedom, taken between sets of axes. A set is known by its rotation into global axes."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats
from transient.layout.vectors import Vector
from transient.model.directions import DIRECTIONS, FREEDOMS

Axes = tuple[tuple[float, float, float], ...]
Entries = Sequence[tuple[int, int, float]]  # row, column, value

GLOBAL: Axes = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
ALIGNED = 1e-15  # a cosine below this is round-off: a direction along an axis must stay exactly on it

_WAYS = [("xyz".index(DIRECTIONS[name].axis), DIRECTIONS[name].turning) for name in FREEDOMS]
_PAIRS = [(a, b, i, j) for a, (i, x) in enumerate(_WAYS) for b, (j, y) in enumerate(_WAYS) if x == y]
_LEVERS = [  # u = theta x offset, as (translation, rotation, coordinate of the offset, sign)
    (a, b, 3 - i - j, 1 if (j - i) % 3 == 1 else -1)
    for a, (i, turning) in enumerate(_WAYS)
    for b, (j, about) in enumerate(_WAYS)
    if about and not turning and i != j
]
_SAME = [(k, k, 1.0) for k in range(len(_WAYS))]


def turn(to: Axes, of: Axes) -> Entries:
    """Return the entries of the matrix that takes a vector in the axes `of` into the axes `to`."""
    if to == of:
        return _SAME
    (x, y, z), (u, v, w) = to, of
    cosines = ((a, b, x[i] * u[j] + y[i] * v[j] + z[i] * w[j]) for a, b, i, j in _PAIRS)
    return [entry for entry in cosines if abs(entry[2]) > ALIGNED]


def turned(vector: Vector, to: Axes, of: Axes = GLOBAL) -> Vector:
    """Return a vector's components in the axes `to`."""
    if to == of:
        return vector
    found, sizes = [0.0] * len(vector), [0.0] * len(vector)
    for a, b, cosine in turn(to, of):
        found[a] += cosine * vector[b]
        sizes[a] += abs(vector[b])
    return tuple(own if abs(own) > ALIGNED * size else 0.0 for own, size in zip(found, sizes, strict=True))


def matrix(to: Axes, of: Axes) -> Floats:
    """Return the matrix that takes a vector in the axes `of` into the axes `to`."""
    found = np.zeros((len(_WAYS), len(_WAYS)))
    for a, b, cosine in turn(to, of):
        found[a, b] = cosine
    return found


def carried(offset: Floats) -> Floats:
    """Return [freedom, freedom, ...]: the motion at offset[coordinate, ...] on a rigid body, for its own."""
    found = np.zeros((len(_WAYS), len(_WAYS), *offset.shape[1:]))
    for a in range(len(_WAYS)):
        found[a, a] = 1.0
    for a, b, coordinate, sign in _LEVERS:
        found[a, b] = sign * offset[coordinate]
    return found


def lever(direction: Vector, offset: Sequence[float]) -> Vector:
    """Return a direction times that matrix, at one offset."""
    found = list(direction)
    for a, b, coordinate, sign in _LEVERS:
        found[b] += direction[a] * sign * offset[coordinate]
    return tuple(found)
