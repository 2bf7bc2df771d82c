"""A curve in its place."""

import math
from functools import cached_property
from typing import cast

import numpy as np

from solvers.arrays import Values
from transient.geometry.curves import Curve, Straight
from transient.geometry.roots import GRID, P, distinct, rising_root, sign_changes

_UPRIGHT = 1e-9  # radians from the vertical that are round-off


def _floats(p: P) -> P:
    return p if type(p) is float else cast(P, np.asarray(p, dtype=float)[()])


class PlacedAxis:
    """A curve, turned by `angle` (radians) and moved to `origin`. Methods take floats or arrays.

    `rotation` is the matrix from its own axes to the global ones.
    """

    def __init__(self, name: str, curve: Curve, origin: tuple[float, float], angle: float) -> None:
        self.name = name
        self.curve = curve
        self.origin = origin
        self.angle = angle
        self.length = curve.length
        self.straight = isinstance(curve, Straight)
        self._cos, self._sin = (0.0 if abs(v) < 4e-16 else v for v in (math.cos(angle), math.sin(angle)))
        self.rotation = ((self._cos, -self._sin, 0.0), (self._sin, self._cos, 0.0), (0.0, 0.0, 1.0))

    def xi(self, p: P) -> P:
        """Return the fraction of the arc at p."""
        return self.curve.xi(_floats(p))

    def parameter(self, xi: P) -> P:
        """Return the p at a fraction of the arc."""
        return self.curve.parameter(_floats(xi))

    def position(self, p: P) -> tuple[P, P]:
        """Return the global (x, y)."""
        x, y = self.curve.point(_floats(p))
        if self.angle:
            x, y = self._cos * x - self._sin * y, self._sin * x + self._cos * y
        return self.origin[0] + x, self.origin[1] + y

    def tangent(self, p: P) -> tuple[P, P]:
        """Return the global (cos, sin) of the tangent."""
        p = _floats(p)
        if self.straight:
            return self._cos + 0.0 * p, self._sin + 0.0 * p
        _, cos, sin = self.curve.direction(p)
        return cast(P, self._cos * cos - self._sin * sin), cast(P, self._sin * cos + self._cos * sin)

    @cached_property
    def _slope_offset(self) -> float:
        middle = float(self.curve.slope(0.5)) + self.angle
        turns = math.ceil((middle - _UPRIGHT) / math.pi - 0.5)
        if abs(math.remainder(middle, 2 * math.pi) + math.pi / 2) < _UPRIGHT:
            turns += 1  # straight down is -pi/2
        return self.angle - turns * math.pi

    def phi(self, p: Values) -> Values:
        """Return the global slope in radians: continuous, and within +-pi/2 at the middle of the member."""
        return self.curve.slope(p) + self._slope_offset if self._slope_offset else self.curve.slope(p)

    def turning_points(self, axis: int) -> list[float]:
        """Return the p at which global x (axis 0) or y (axis 1) turns back."""
        if self.straight or (axis == 0 and not self.angle and self.curve.run):
            return []
        grid = np.union1d(GRID, self.curve.knots) if self.curve.knots else GRID
        return list(distinct(sign_changes(lambda p: self.tangent(p)[axis], grid, 1e-13))[1:-1])

    @cached_property
    def _monotone(self) -> list[tuple[float, float]]:
        """(p, x) at the ends of the pieces along which x only rises or only falls."""
        return [(p, float(self.position(p)[0])) for p in (0.0, *self.turning_points(0), 1.0)]

    @property
    def x_range(self) -> tuple[float, float]:
        """The least and the greatest global x."""
        return min(x for _, x in self._monotone), max(x for _, x in self._monotone)

    def crossings(self, x: float) -> list[float]:
        """Return every p at which the global x is `x`. An x within round-off of an end is that end."""
        slack = 1e-11 * self.length + 1e-13 * abs(self.origin[0])
        found = [p for p, end in self._monotone if abs(end - x) <= slack]
        for (low, first), (high, last) in zip(self._monotone, self._monotone[1:], strict=False):
            if min(first, last) + slack < x < max(first, last) - slack:
                p = low + (high - low) * (x - first) / (last - first)
                linear = self.straight or (self.curve.run and not self.angle)
                found.append(p if linear else self._crossing(x, math.copysign(1, last - first), low, high, p))
        return sorted(found)

    def _crossing(self, x: float, sign: float, low: float, high: float, p: float) -> float:
        def excess(p: float) -> tuple[float, Values]:
            return sign * (self.position(p)[0] - x), sign * self.tangent(p)[0] * self.curve.speed(p)

        return rising_root(excess, low, high, p)
