"""A curve in its place."""

import math
from functools import cached_property
from typing import cast

import numpy as np

from solvers.arrays import Floats, Values
from transient.geometry.attitudes import ROUND_OFF, X, Y, Z, cleaned
from transient.geometry.curves import Curve, Straight
from transient.geometry.roots import GRID, P, distinct, integrals, rising_root, sign_changes

Axes = tuple[tuple[float, ...], ...]

_UPRIGHT = 1e-9  # radians from the vertical that are round-off
_NOISE = 1e-13  # a smaller component of the tangent has no sign


def _floats(p: P) -> P:
    return p if type(p) is float else cast(P, np.asarray(p, dtype=float)[()])


class PlacedAxis:
    """A curve, turned and moved to `origin`. Methods take floats or arrays.

    `turn` is an angle in radians in the plane, and a matrix in space. `rotation` is the matrix from the
    curve's own axes to the global ones. A `level` curve has its n square to its own plane.
    """

    def __init__(
        self, name: str, curve: Curve, origin: tuple[float, ...], turn: float | Floats, level: bool = False
    ) -> None:
        self.name, self.curve, self.origin, self.level = name, curve, origin, level
        self.length, self.straight = curve.length, isinstance(curve, Straight)
        self.spatial = len(origin) == 3
        self.rotation: Axes
        self._pieces: dict[int, list[tuple[float, float]]] = {}
        if isinstance(turn, float):
            cos, sin = (0.0 if abs(v) < ROUND_OFF else v for v in (math.cos(turn), math.sin(turn)))
            self.rotation = ((cos, -sin, 0.0), (sin, cos, 0.0), (0.0, 0.0, 1.0))
            self._angle = turn
        else:
            self.rotation = tuple(map(tuple, (cleaned(turn) + 0.0).tolist()))
            self._angle = math.atan2(turn[Y, X], turn[Y, Y])  # in its own plane, if that is vertical
        # Whether it lies in a vertical plane, with b level, as every member of a plane case does.
        self.upright = curve.flat and abs(self.rotation[Y][Z]) < _UPRIGHT

    def xi(self, p: P) -> P:
        """Return the fraction of the arc at p."""
        return self.curve.xi(_floats(p))

    def parameter(self, xi: P) -> P:
        """Return the p at a fraction of the arc."""
        return self.curve.parameter(_floats(xi))

    def position(self, p: P) -> tuple[P, ...]:
        """Return the global (x, y), or (x, y, z)."""
        own = self.curve.point(_floats(p))
        if self.spatial:
            return tuple(start + part for start, part in zip(self.origin, self._turned(own), strict=True))
        (x, y), ((cos, _, _), (sin, _, _), _) = own, self.rotation
        if self._angle:
            x, y = cos * x - sin * y, sin * x + cos * y
        return self.origin[0] + x, self.origin[1] + y

    def _turned(self, own: tuple[P, ...]) -> tuple[P, ...]:
        rows, (x, y, *z) = self.rotation[: len(self.origin)], own
        return tuple([a * x + b * y + c * z[0] if z else a * x + b * y for a, b, c in rows])

    def tangent(self, p: P) -> tuple[P, ...]:
        """Return the global components of the tangent."""
        p = _floats(p)
        if self.straight:
            return tuple(row[X] + 0.0 * p for row in self.rotation[: len(self.origin)])
        own = self.curve.direction(p)[1:] if self.curve.flat else self.curve.triad(np.asarray(p))[1][0]
        return self._turned(cast(tuple[P, ...], tuple(own)))

    def own_triad(self, p: Floats) -> tuple[Values, Floats]:
        """Return ds/dp, and [t or n or b, 3, ...] in the curve's own axes, before any twist."""
        speed, triad = self.curve.triad(p)
        return speed, np.array([triad[0], triad[2], -triad[1]]) if self.level else triad

    def triad(self, p: Floats | float) -> Floats:
        """Return [t or n or b, 3, ...] in global axes."""
        return self.to_global(self.own_triad(np.asarray(p, dtype=float))[1])

    def to_global(self, vectors: Floats) -> Floats:
        """Turn vectors [which, 3, ...] from the curve's own axes into the global ones."""
        return cleaned(np.einsum("ij,aj...->ai...", self.rotation, vectors)) + 0.0

    @cached_property
    def _slope_offset(self) -> float:
        middle = float(self.curve.slope(0.5)) + self._angle
        turns = math.ceil((middle - _UPRIGHT) / math.pi - 0.5)
        if abs(math.remainder(middle, 2 * math.pi) + math.pi / 2) < _UPRIGHT:
            turns += 1  # straight down is -pi/2
        return self._angle - turns * math.pi

    def phi(self, p: Values) -> Values:
        """Return the slope in radians. In a vertical plane it is continuous, and within +-pi/2 midway."""
        if not self.upright:
            x, y, z = self.tangent(np.asarray(p))
            return np.arctan2(y, np.hypot(x, z))
        return self.curve.slope(p) + self._slope_offset if self._slope_offset else self.curve.slope(p)

    def travel(self, p: Floats, projected: bool) -> Floats:
        """Return a measure of distance along the arc or, if `projected`, along its plan. It may fall."""
        if not projected:
            return self.length * self.xi(p)
        if self.upright:
            place, (x, _, z) = self.position(p), (row[Z] for row in self.rotation)
            return z * place[X] - x * place[Z] if self.spatial else place[X]
        edges, run = self._plan
        panel = np.clip(edges.searchsorted(p, side="right") - 1, 0, len(edges) - 2)
        return run[panel] + integrals(self.plan_speed, edges[panel], p)

    def plan_speed(self, p: Floats) -> Floats:
        """Return the rate of the projected `travel` with p."""
        tangent, (x, _, z) = self.tangent(p), (row[Z] for row in self.rotation)
        if not self.upright:
            return np.hypot(tangent[X], tangent[Z]) * self.curve.speed(p)
        return (z * tangent[X] - x * tangent[Z] if self.spatial else tangent[X]) * self.curve.speed(p)

    @cached_property
    def _plan(self) -> tuple[Floats, Floats]:
        edges = np.union1d(GRID, self.curve.knots)
        return edges, np.append(0.0, np.cumsum(integrals(self.plan_speed, edges[:-1], edges[1:])))

    def _linear(self, axis: int) -> bool:
        """Whether a global coordinate is linear in p."""
        return self.straight or bool(self.curve.run and not self.rotation[axis][Y])

    def turning_points(self, axis: int) -> list[float]:
        """Return the p at which a global coordinate turns back."""
        if self._linear(axis):
            return []
        grid = np.union1d(GRID, self.curve.knots) if self.curve.knots else GRID
        return list(distinct(sign_changes(lambda p: self.tangent(p)[axis], grid, _NOISE))[1:-1])

    def _monotone(self, axis: int) -> list[tuple[float, float]]:
        """Return p and a coordinate, at the ends of the pieces along which that only rises or only falls."""
        if axis not in self._pieces:
            ends = (0.0, *self.turning_points(axis), 1.0)
            self._pieces[axis] = [(p, float(self.position(p)[axis])) for p in ends]
        return self._pieces[axis]

    def extent(self, axis: int = X) -> tuple[float, float]:
        """Return the least and the greatest value of a global coordinate."""
        values = [value for _, value in self._monotone(axis)]
        return min(values), max(values)

    def crossings(self, value: float, axis: int = X) -> list[float]:
        """Return every p at which a global coordinate has a value. One within round-off of an end is that."""
        slack, ends = 1e-11 * self.length + 1e-13 * abs(self.origin[axis]), self._monotone(axis)
        found = [p for p, end in ends if abs(end - value) <= slack]
        for (low, first), (high, last) in zip(ends, ends[1:], strict=False):
            if min(first, last) + slack < value < max(first, last) - slack:
                p, sign = (
                    low + (high - low) * (value - first) / (last - first),
                    math.copysign(1, last - first),
                )

                def excess(p: float, sign: float = sign) -> tuple[float, Values]:
                    rate = self.tangent(p)[axis] * self.curve.speed(p)
                    return sign * (self.position(p)[axis] - value), sign * rate

                found.append(p if self._linear(axis) else rising_root(excess, low, high, p))
        return sorted(found)
