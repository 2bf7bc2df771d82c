"""A member in its place, with its geometry and section at any parameter p of its axis."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats, Values
from transient.errors import CaseError
from transient.geometry.axis import PlacedAxis
from transient.geometry.roots import GRID, integrals
from transient.layout.along import Along
from transient.model import Law, Material, Member
from transient.schema.problems import Refusal, dotted, sentence


class Samples(NamedTuple):
    """A member at some p. The tangent is in its own frame, and the [theory] switches are not applied."""

    jacobian: Floats  # ds/dp
    cos: Floats
    sin: Floats
    area: Floats
    inertia: Floats
    shear_area: Floats  # kappa A
    mass: Floats  # rho A + added mass
    rotary: Floats  # rho I


def _spread(value: Values, shape: tuple[int, ...]) -> Floats:
    if isinstance(value, np.ndarray) and value.shape == shape:
        return value
    array = np.empty(shape)
    array.fill(value)
    return array


class PlacedMember(PlacedAxis):
    """A member as the solvers see it. `law` is None if it is elastic.

    `E` and `G` are the long-term moduli, or the instant ones of a material that creeps without bound.
    """

    def __init__(
        self, axis: PlacedAxis, member: Member, material: Material, law: Law | None, source: str | None
    ) -> None:
        self.__dict__.update(axis.__dict__)
        self.E = material._modulus
        self.G = material.shear_modulus or self.E / (2 + 2 * (material.nu or 0.0))
        self.density = material.density
        self.law = law
        self.section = member.section
        self.source = source
        self.along = Along(axis, member, material.density)
        self.breaks = self.along.breaks
        if self.along.varying:
            self.__dict__["survey"] = self._samples(GRID, self.along.survey())

    def sample(self, p: ArrayLike) -> Samples:
        """Return the member at p; at a step, just past it. Raise CaseError where a size is not positive."""
        p = np.asarray(p, dtype=float)
        return Samples(*[_spread(value, p.shape) for value in self.values(p)])

    def values(self, p: Floats) -> Samples:
        """Return the same more cheaply: what does not vary stays a float, for arithmetic to broadcast."""
        return self._samples(p, self._sizes(p))

    @cached_property
    def survey(self) -> Samples:
        """Those values on a uniform grid of 513 values of p."""
        return self.values(GRID)

    @cached_property
    def scan(self) -> tuple[Floats, Samples]:
        """That grid, and the member at each of its points."""
        return GRID, Samples(*[_spread(value, GRID.shape) for value in self.survey])

    def _sizes(self, p: Floats) -> dict[str, Values]:
        try:
            return self.along.sizes(p)
        except Refusal as refusal:
            path = dotted(f"member.{self.name}", refusal.key)
            raise CaseError(sentence(self.source, path, refusal.message)) from refusal.__cause__

    def _samples(self, p: Floats, size: dict[str, Values]) -> Samples:
        area, inertia, usual = self.section.properties(size)
        shear_area = size.get("shear_factor", usual) * area
        mass = self.density * area + size["added_mass"]
        values = (*self.curve.direction(p), area, inertia, shear_area, mass, self.density * inertia)
        return Samples._make(values)

    @property
    def has_fibres(self) -> bool:
        """Whether the distance to the faces is known."""
        return getattr(self.section, self.section.OUTER) is not None

    def depth(self, p: ArrayLike) -> Floats:
        """Return the depth. A `general` section without one gives that of the rectangle with its A and I."""
        p = np.asarray(p, dtype=float)
        size = self._sizes(p)
        depth = size[self.section.OUTER] if self.has_fibres else np.sqrt(12 * size["inertia"] / size["area"])
        return _spread(depth, p.shape)

    @cached_property
    def total_mass(self) -> float:
        """The integral of rho A + added mass along the arc."""

        def per_p(p: Floats) -> Floats:
            samples = self.sample(p)
            return samples.mass * samples.jacobian

        if not self.along.varying:
            return float(self.survey.mass) * self.length
        breaks = np.array(self.breaks)  # even the shortest stretch may hold a whole bump
        edges = np.union1d(np.linspace(breaks[:-1], breaks[1:], 9), np.linspace(0, 1, 2049))
        return float(integrals(per_p, edges[:-1], edges[1:]).sum())
