"""A member as one set of equations wants it. Everything is in the member's own axes, and by freedom."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from solvers.arrays import Floats, Integers, Values
from transient.layout import PlacedMember, Samples
from transient.model import Theory

Running = Callable[[Floats], Floats]  # integrates [..., cell, point] along each span, from its start


class Scales(NamedTuple):
    """The factors on 1 / A, 1 / kappa A, 1 / I, 1 / J, the mass and the rotary inertia."""

    axial: float
    shear: float
    bending: float
    torsion: float
    mass: float
    rotary: float


class Rod(Protocol):
    """What `plane` and `space` each provide. `fields` is their table of coefficients, by row."""

    ROWS: int
    TANGENT: slice  # its rows
    GROUPS: Integers  # of the rows that are judged together for roughness; -1 is not judged
    MIRRORED: tuple[bool, ...]  # the freedoms whose sign a mirror across x changes

    def survey(self, member: PlacedMember, theory: Theory) -> list[Values]:
        """Return the rows that `spacing.wavenumbers` scans, for the member's softest way of bending."""

    def coefficients(
        self, member: PlacedMember, at: Samples, theory: Theory, scales: Scales, out: Floats
    ) -> None:
        """Fill the fields, but for the preload's."""

    def preload(self, fields: Floats, forces: Floats, running: Running) -> None:
        """Fill those, from the preload's `forces`. Their moments do not yet hold the forces' levers."""

    def lateral_forces(self, fields: Floats) -> Floats:
        """Return two compressions that would make as short waves as the preload's shear and moment do."""

    def leaning(self, fields: Floats, weights: Floats, units: Floats) -> tuple[Floats, float]:
        """Return r and c, so that `weights` times the section's forces is (weights.f + r.d) / (1 + c)."""

    def turned(self, fields: Floats, motion: Floats, slope: Floats) -> Floats:
        """Return the preload's share of the forces at one point, from the motion and its derivative."""

    def strains(self, fields: Floats, motion: Floats, rates: Floats) -> list[tuple[Floats, Floats]]:
        """Return each strain times a step, with its flexibility. `rates` are the motion's over one step."""
