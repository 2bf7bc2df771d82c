"""A member in its place, with its geometry and section at any parameter p of its axis."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from transient.errors import CaseError
from transient.model.along import Along
from transient.model.curves import Curve, Straight
from transient.model.laws import Law
from transient.model.materials import Material
from transient.model.parts import Member
from transient.model.problems import Refusal, dotted, sentence
from transient.model.roots import GRID, Array, distinct, integrals, rising_root, sign_changes


class Samples(NamedTuple):
    """A member at some p. The tangent is in its own frame, and the [theory] switches are not applied."""

    jacobian: Array  # ds/dp
    cos: Array
    sin: Array
    area: Array
    inertia: Array
    shear_area: Array  # kappa A
    mass: Array  # rho A + added mass
    rotary: Array  # rho I


def _floats(p: ArrayLike) -> Any:
    return p if type(p) is float else np.asarray(p, dtype=float)[()]


def _spread(value: Any, shape: tuple[int, ...]) -> Array:
    if isinstance(value, np.ndarray) and value.shape == shape:
        return value
    array = np.empty(shape)
    array.fill(value)
    return array


class PlacedAxis:
    """A curve, turned by `angle` (radians) and moved to `origin`. Methods take floats or arrays."""

    def __init__(self, name: str, curve: Curve, origin: tuple[float, float], angle: float) -> None:
        self.name = name
        self.curve = curve
        self.origin = origin
        self.angle = angle
        self.length = curve.length
        self.straight = isinstance(curve, Straight)
        self._cos, self._sin = (0.0 if abs(v) < 4e-16 else v for v in (math.cos(angle), math.sin(angle)))

    def xi(self, p: ArrayLike) -> Any:
        """Return the fraction of the arc at p."""
        return self.curve.xi(_floats(p))

    def parameter(self, xi: ArrayLike) -> Any:
        """Return the p at a fraction of the arc."""
        return self.curve.parameter(_floats(xi))

    def position(self, p: ArrayLike) -> tuple[Any, Any]:
        """Return the global (x, y)."""
        x, y = self.curve.point(_floats(p))
        if self.angle:
            x, y = self._cos * x - self._sin * y, self._sin * x + self._cos * y
        return self.origin[0] + x, self.origin[1] + y

    def tangent(self, p: ArrayLike) -> tuple[Any, Any]:
        """Return the global (cos, sin) of the tangent."""
        p = _floats(p)
        if self.straight:
            return self._cos + 0.0 * p, self._sin + 0.0 * p
        _, cos, sin = self.curve.direction(p)
        return self._cos * cos - self._sin * sin, self._sin * cos + self._cos * sin

    def phi(self, p: Any) -> Any:
        """Return the global slope in radians: continuous, and within +-pi/2 at the middle of the member."""
        middle = float(self.curve.slope(0.5)) + self.angle
        turns = math.ceil((middle - 1e-9) / math.pi - 0.5)
        if abs(math.remainder(middle, 2 * math.pi) + math.pi / 2) < 1e-9:
            turns += 1  # straight down is -pi/2
        offset = self.angle - turns * math.pi
        return self.curve.slope(p) + offset if offset else self.curve.slope(p)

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
        def excess(p: float) -> tuple[float, float]:
            return sign * (self.position(p)[0] - x), sign * self.tangent(p)[0] * self.curve.speed(p)

        return rising_root(excess, low, high, p)


class PlacedMember(PlacedAxis):
    """A member as the solvers see it. `E` and `G` are long-term moduli; `law` is None if elastic."""

    def __init__(
        self, axis: PlacedAxis, member: Member, material: Material, law: Law | None, source: str | None
    ) -> None:
        self.__dict__.update(axis.__dict__)
        self.E = material.long_term_modulus
        self.G = material.shear_modulus
        self.density = material.density
        self.law = law
        self.section = member.section
        self.source = source
        self.along = Along(axis, member)
        self.breaks = self.along.breaks
        if self.along.varying:
            self.__dict__["scan"] = GRID, self._samples(GRID, self.along.survey())

    def sample(self, p: ArrayLike) -> Samples:
        """Return the member at p; at a step, just past it. Raise CaseError where a size is not positive."""
        p = np.asarray(p, dtype=float)
        return self._samples(p, self._sizes(p))

    @cached_property
    def scan(self) -> tuple[Array, Samples]:
        """The member on a uniform grid of 513 values of p."""
        return GRID, self.sample(GRID)

    def _sizes(self, p: Array) -> dict[str, Any]:
        try:
            return self.along.sizes(p)
        except Refusal as refusal:
            path = dotted(f"member.{self.name}", refusal.key)
            raise CaseError(sentence(self.source, path, refusal.message)) from refusal.__cause__

    def _samples(self, p: Array, size: dict[str, Any]) -> Samples:
        area, inertia, usual = self.section.properties(size)
        shear_area = size.get("shear_factor", usual) * area
        mass = self.density * area + size["added_mass"]
        values = (*self.curve.direction(p), area, inertia, shear_area, mass, self.density * inertia)
        return Samples(*[_spread(value, p.shape) for value in values])

    @property
    def has_fibres(self) -> bool:
        """Whether the distance to the faces is known."""
        return getattr(self.section, self.section.OUTER) is not None

    def depth(self, p: ArrayLike) -> Array:
        """Return the depth. A `general` section without one gives that of the rectangle with its A and I."""
        p = np.asarray(p, dtype=float)
        size = self._sizes(p)
        depth = size[self.section.OUTER] if self.has_fibres else np.sqrt(12 * size["inertia"] / size["area"])
        return _spread(depth, p.shape)

    def fibre(self, p: ArrayLike) -> Array | None:
        """Return the distance from the axis to the faces, or None if it is not known."""
        return self.depth(p) / 2 if self.has_fibres else None

    @cached_property
    def total_mass(self) -> float:
        """The integral of rho A + added mass along the arc."""

        def per_p(p: Array) -> Array:
            samples = self.sample(p)
            return samples.mass * samples.jacobian

        uniform = self.straight and not self.along.varying
        edges = np.array(self.breaks) if uniform else np.union1d(self.breaks, np.linspace(0, 1, 2049))
        return float(integrals(per_p, edges[:-1], edges[1:]).sum())

    def __repr__(self) -> str:
        return f"<PlacedMember {self.name!r}, {self.length:.6g} long>"
