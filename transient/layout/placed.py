"""A member in its place, with its geometry and section at any parameter p of its axis."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats, Values
from transient.errors import CaseError
from transient.geometry.attitudes import twisted
from transient.geometry.axis import PlacedAxis
from transient.geometry.roots import GRID, integrals
from transient.layout.along import Along
from transient.model import Law, Material, Member, Theory
from transient.schema.problems import Refusal, dotted, sentence


class Lateral(NamedTuple):
    """What space adds to a member's samples. The `triad` is [t or n or b, 3, ...], in its own axes."""

    triad: Floats
    inertia: Floats  # about n
    torsion: Floats
    shear_area: Floats  # along b
    rotary: Floats  # rho I about n
    added_inertia: Floats  # about t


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
    lateral: Lateral | None = None

    @property
    def tangent(self) -> Floats:
        """The tangent [axis, ...]."""
        return np.array([self.cos, self.sin]) if self.lateral is None else self.lateral.triad[0]

    @property
    def least_inertia(self) -> Floats:
        """The second moment of area about the weaker axis."""
        return self.inertia if self.lateral is None else np.minimum(self.inertia, self.lateral.inertia)

    @property
    def least_shear_area(self) -> Floats:
        """The smaller of the shear areas."""
        return (
            self.shear_area if self.lateral is None else np.minimum(self.shear_area, self.lateral.shear_area)
        )

    def inertias(self, theory: Theory) -> list[Floats]:
        """Return the rotary inertia about each axis of the triad that turns, as far as a theory keeps it."""
        if (lateral := self.lateral) is None:
            return [self.rotary * theory.rotary_inertia]
        polar = (self.rotary + lateral.rotary) * theory.torsional_inertia + lateral.added_inertia
        return [polar, lateral.rotary * theory.rotary_inertia, self.rotary * theory.rotary_inertia]

    def spread(self, shape: tuple[int, ...]) -> "Samples":
        """Return them with an array for each constant."""
        *own, lateral = self
        if self.lateral is not None:
            lateral = Lateral(self.lateral.triad, *(_spread(value, shape) for value in self.lateral[1:]))
        return Samples._make([*(_spread(value, shape) for value in own), lateral])


def _spread(value: ArrayLike | None, shape: tuple[int, ...]) -> Floats:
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
        self.density, self.expansion = material.density, material.expansion
        self.bed = tuple(member.bed.sizes) if member.bed else ()  # the paths of its numbers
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
        return self.values(p).spread(p.shape)

    def values(self, p: Floats) -> Samples:
        """Return the same more cheaply: what does not vary stays a float, for arithmetic to broadcast."""
        return self._samples(p, self.sizes(p))

    @cached_property
    def survey(self) -> Samples:
        """Those values on a uniform grid of 513 values of p."""
        return self.values(GRID)

    @cached_property
    def scan(self) -> tuple[Floats, Samples]:
        """That grid, and the member at each of its points."""
        return GRID, self.survey.spread(GRID.shape)

    def sizes(self, p: Floats) -> dict[str, Values]:
        """Return the numbers of its section and its bed at p."""
        try:
            return self.along.sizes(p)
        except Refusal as refusal:
            path = dotted(f"member.{self.name}", refusal.key)
            raise CaseError(sentence(self.source, path, refusal.message)) from refusal.__cause__

    def _samples(self, p: Floats, size: dict[str, Values]) -> Samples:
        area, inertia, usual = self.section.properties(size)
        shear_area = size.get("shear_factor", usual) * area
        mass = self.density * area + size["added_mass"]
        own = area, inertia, shear_area, mass, self.density * inertia
        if not self.spatial:
            return Samples._make((*self.curve.direction(p), *own, None))
        (speed, triad), (across, torsion, usual) = self.own_triad(p), self.section.lateral(size)
        triad = twisted(triad, size["twist"]) if self.along.given["twist"] else triad
        shear_area = size.get("shear_factor_lateral", usual) * area
        lateral = triad, across, torsion, shear_area, self.density * across, size["added_inertia"]
        return Samples._make((speed, *triad[0, :2], *own, Lateral._make(lateral)))

    def triad(self, p: Floats | float) -> Floats:
        """Return [t or n or b, 3, ...] in global axes, with the section's twist."""
        if not self.along.given["twist"]:
            return super().triad(p)
        p = np.asarray(p, dtype=float)
        return self.to_global(twisted(self.own_triad(p)[1], self.sizes(p)["twist"]))

    @property
    def prismatic(self) -> bool:
        """Whether its triad is the same all along."""
        return self.straight and "twist" not in self.along.varying

    @property
    def has_fibres(self) -> bool:
        """Whether the distance to the faces is known."""
        return getattr(self.section, self.section.OUTER) is not None

    @property
    def has_outline(self) -> bool:
        """Whether the distance to the sides is known too, where it matters."""
        return self.has_fibres and not (self.spatial and getattr(self.section, self.section.ACROSS) is None)

    def depth(self, p: ArrayLike) -> Floats:
        """Return the depth. A `general` section without one gives that of the rectangle with its A and I."""
        p = np.asarray(p, dtype=float)
        size = self.sizes(p)
        depth = size[self.section.OUTER] if self.has_fibres else np.sqrt(12 * size["inertia"] / size["area"])
        return _spread(depth, p.shape)

    def width(self, p: ArrayLike) -> Floats:
        """Return the width of a member in space, by the same rule."""
        p = np.asarray(p, dtype=float)
        size = self.sizes(p)
        width = size.get(self.section.ACROSS)
        return _spread(
            np.sqrt(12 * size["inertia_lateral"] / size["area"]) if width is None else width, p.shape
        )

    def stress_weights(self, p: Floats, faces: Floats) -> Floats:
        """Return [freedom, k]: the stress N / A - M y / I - M_lateral z / I_lateral, per global force.

        It is taken at p[k], and at faces[:, k] half depths along n and half widths along b.
        """
        at = self.sample(p)
        bending = -faces[0] * self.depth(p) / 2 / at.inertia
        if at.lateral is None:
            return np.array([*(np.array(self.tangent(p)) / at.area), bending])
        (t, n, b), lateral = self.triad(p), faces[1] * self.width(p) / 2 / at.lateral.inertia
        return np.vstack((t / at.area, bending * b + lateral * n))

    @cached_property
    def winding(self) -> float:
        """The angle through which its tangent turns, which the stations of a picture must follow."""
        return float(np.linalg.norm(np.diff(self.scan[1].tangent, axis=1), axis=0).sum())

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
