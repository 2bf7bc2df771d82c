"""Curves that leave the plane. Their n is the normal that points most nearly up."""

import math

import numpy as np

from solvers.arrays import Floats, Values
from transient.geometry.curves import Curve, Uniform
from transient.geometry.roots import P

VERTICAL = 1e-3  # radians from the vertical, within which that normal would spin


class Spatial(Curve):
    """Its `point` and its `velocity` have three coordinates."""

    flat = False

    def speed(self, p: Values) -> Values:
        return np.sqrt(sum(part * part for part in self.velocity(p)))

    def triad(self, p: Floats) -> tuple[Values, Floats]:
        dx, dy, dz = (part + np.zeros(np.shape(p)) for part in self.velocity(p))
        level = np.hypot(dx, dz)
        speed = np.hypot(level, dy)
        cos, sin, x, z = level / speed, dy / speed, dx / level, dz / level
        return speed, np.array([(cos * x, sin, cos * z), (-sin * x, cos, -sin * z), (-z, 0.0 * x, x)])


class Coil(Spatial, Uniform):
    """A helix about +y, which starts towards +x. It is left-handed if its `radius` is negative."""

    def __init__(self, radius: float, pitch: float, angle: float) -> None:
        self.radius, self.angle, self.rise = radius, angle, pitch * angle / (2 * math.pi)
        self.length = math.hypot(radius * angle, self.rise)

    def point(self, p: P) -> tuple[P, ...]:
        angle = self.angle * p
        return abs(self.radius) * np.sin(angle), self.rise * p, -2 * self.radius * np.sin(angle / 2) ** 2

    def velocity(self, p: Values) -> tuple[Values, ...]:
        angle, arc = self.angle * p, self.radius * self.angle
        return abs(arc) * np.cos(angle), self.rise, -arc * np.sin(angle)
