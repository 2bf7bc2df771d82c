"""The static states under the preloads, and the stiffness that they add."""

import dataclasses

import numpy as np
from scipy import sparse

from solvers.arrays import Floats
from solvers.newmark.elements import axial_force
from solvers.newmark.spectrum import buckling_factor
from solvers.newmark.system import Factors
from transient.layout import Action
from transient.newmark.assembly import AssembledMesh, Entries, from_entries
from transient.newmark.kinematics import SHIFTS


class Preloaded:
    """A mesh under its preloads. The energy that they add is the integral of N0 slope**2 / 2.

    system    with the geometric stiffness
    held      the linear static solution under the preloads that stay, with the long-term moduli
    released  the solution of `system` under the preloads that are let go
    axial     by batch [element, strain point]: N0, if any preload stays
    """

    def __init__(self, mesh: AssembledMesh) -> None:
        self.mesh, self.system = mesh, mesh.system
        self.axial: list[Floats] = []
        staying = [action for action in mesh.case.layout.preloads if not action.release]
        self.held = self._static(staying)
        if staying:
            for batch in mesh.batches:
                loads = np.sum([mesh.spread(batch, action) for action in staying], axis=0)
                end_force = self.held[mesh.forces[batch.pieces][:, SHIFTS]]
                self.axial.append(axial_force(batch.tangent, end_force, loads))
            slopes, forces = self._slopes()
            geometric = (slopes.T @ sparse.diags_array(forces) @ slopes).tocsr()
            self.system = dataclasses.replace(mesh.system, geometric=geometric)
        self.released = self._static([action for action in mesh.case.layout.preloads if action.release])

    def buckling_factor(self) -> float:
        """Return the factor on the preload at which the structure buckles, if it is at most 1; else inf."""
        return buckling_factor(self.system, *self._slopes())

    def _static(self, actions: list[Action]) -> Floats:
        if not actions:
            return np.zeros(self.mesh.size)
        factors = Factors(self.system, 0.0, self.system.stiffness, self.system.geometric)
        return factors.solve(np.sum([self.mesh.pattern(action) for action in actions], axis=0))

    def _slopes(self) -> tuple[sparse.csr_array, Floats]:
        """Return the slopes at all strain points as a matrix, and N0 times the length of each."""
        forces, count = [], 0
        entries: Entries = []
        for batch, unknowns, axial in zip(self.mesh.batches, self.mesh.unknowns, self.axial, strict=True):
            rows = count + np.arange(axial.size).reshape(axial.shape)
            entries.append((rows[:, :, None], unknowns[:, None], batch.elements.slope))
            forces.append((axial * batch.lengths).ravel())
            count += rows.size
        return from_entries(entries, (count, self.mesh.size)), np.concatenate(forces)
