"""What the members alone tell of the high modes: how fast they decay, and where they change kind."""

import math
from functools import cached_property

import numpy as np

from solvers.arrays import Floats
from transient.laplace.frame.mesh import AxialForce
from transient.laplace.frame.structure import Structure

PENDULUM = 12.0  # omega**2 of a rigid member that turns against its axial force N is at most this N / m L
STIFFENINGS = 6  # each halves the logarithm of the error in a frequency that a law or a force raises
FRONTS = 8.0  # times the frequency at which shear overtakes bending: waves above it travel as one front


def _squared_wavenumber(inertia: Floats, rigidity: Floats, force: Floats | float) -> Floats:
    """Solve rigidity k**4 + force k**2 = inertia."""
    return 2 * inertia / (force + np.sqrt(force**2 + 4 * rigidity * inertia) + 1e-300)


class HighModes:
    """The modes of a structure about a preloaded state, bar those that its springs carry."""

    def __init__(self, structure: Structure, preload: AxialForce | None) -> None:
        self._structure, self._preload = structure, preload

    @cached_property
    def _members(self) -> Floats:
        """[5, member]: its length, its shortest piece between steps, its least EI and mass, and EA / mass."""
        rows = []
        for member, (modulus, _) in zip(self._structure.members, self._structure.moduli, strict=True):
            own, piece = member.survey, member.length * np.diff(member.xi(np.array(member.breaks))).min()
            speed = modulus * np.max(own.area / own.mass)
            rows.append((member.length, piece, modulus * np.min(own.least_inertia), np.min(own.mass), speed))
        return np.array(rows).T

    def decay(self, omega: Floats) -> Floats:
        """Return the least rate, in 1/s, at which a mode of `omega` rad/s is stilled.

        A wave of number k feels the stiffness m(s) EI k**2 + N, and the axial force N loses no energy.
        """
        structure = self._structure
        if self._preload is None or None in structure.laws:
            return structure.decay(omega)
        length, _, rigidity, mass, _ = self._members[..., None]
        force, moduli = (
            self._preload.largest[:, None],
            np.array(structure.factors(1j * omega))[structure.law_of],
        )
        inertia = mass * omega**2
        square = _squared_wavenumber(inertia, np.abs(moduli) * rigidity, force)
        bending = rigidity * square * (inertia * length**2 > PENDULUM * force)
        loss = np.angle(moduli * bending + force).min(axis=0)
        return structure.mass_damping / 2 + omega * np.tan(loss / 2) * structure.strained_share(omega)

    def tautened(self, omega: float) -> float:
        """Return the frequency at which the members hold as many waves as they would at `omega` if slack."""
        if self._preload is None:
            return omega
        length, _, rigidity, mass, _ = self._members
        slack = length @ np.sqrt(_squared_wavenumber(mass * omega**2, rigidity, 0.0))
        for _ in range(STIFFENINGS):
            omega *= slack / (
                length @ np.sqrt(_squared_wavenumber(mass * omega**2, rigidity, self._preload.largest))
            )
        return omega

    @cached_property
    def least_inertia(self) -> tuple[float, float]:
        """The least mass of a piece of a member, and its least rotary inertia."""
        _, piece, _, mass, _ = np.delete(self._members, list(self._structure.layout.lost), 1)
        return float((mass * piece).min()), float((mass * piece**3).min() / 12)

    @cached_property
    def rigid_until(self) -> float:
        """The frequency above which every piece of a member holds half an axial wave."""
        structure, (_, piece, _, _, speed) = self._structure, self._members
        omega = elastic = math.pi * np.sqrt(speed) / piece
        for _ in range(STIFFENINGS):
            moduli = np.array(structure.factors(1j * omega))[structure.law_of, np.arange(len(omega))]
            omega = elastic * np.sqrt(np.abs(moduli))
        return float(np.delete(omega, list(structure.layout.lost)).max())

    @cached_property
    def plain_from(self) -> float:
        """The frequency above which higher modes only sharpen the fronts that the lower ones show."""
        structure = self._structure
        ratio = structure.bending / np.where(structure.waves > 0, structure.waves, np.inf)
        ratio[list(structure.layout.lost)] = 0.0
        return max(FRONTS * float(ratio.max()), self.rigid_until)
