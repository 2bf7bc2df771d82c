"""The static states under the preloads, and the stiffness that they add."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from solvers.newmark.elements import axial_force
from solvers.newmark.spectrum import buckling_factor
from solvers.newmark.system import Factors
from transient.newmark.structure import Entries, Structure, from_entries

Array = NDArray[np.float64]


class Preloaded:
    """A structure under its preloads. The energy that they add is the integral of N0 (theta + gamma)**2 / 2.

    system    with the geometric stiffness
    held      the linear static solution under the preloads that stay, with the long-term moduli; or None
    released  the solution of `system` under the preloads that are let go; or None
    axial     by batch [element, strain point]: N0
    """

    def __init__(self, structure: Structure) -> None:
        self.system = system = structure.system
        self.held: Array | None = None
        self.released: Array | None = None
        self.axial: list[Array] = []
        self._structure = structure
        staying = [action for action in structure.case.layout.preloads if not action.release]
        leaving = [action for action in structure.case.layout.preloads if action.release]
        if staying:
            self.held = Factors(system, 0.0, system.stiffness).solve(
                sum(map(structure.pattern, staying), 0 * system.stiffness)
            )
            for batch in structure.batches:
                end_force = self.held[structure.forces[batch.pieces, None] + np.arange(2)]
                loads = np.sum([structure.spread(batch, action) for action in staying], axis=0)
                self.axial.append(axial_force(batch.tangent, end_force, loads))
            slopes, forces = self._slopes()
            geometric = (slopes.T @ sparse.diags_array(forces) @ slopes).tocsr()
            self.system = system = dataclasses.replace(system, geometric=geometric)
        if leaving:
            factors = Factors(system, 0.0, system.stiffness, system.geometric)
            self.released = factors.solve(sum(map(structure.pattern, leaving), 0 * system.stiffness))

    def buckling_factor(self) -> float:
        """Return the factor on the preload at which the structure buckles, if it is at most 1; else inf."""
        return buckling_factor(self.system, *self._slopes()) if self.axial else np.inf

    def _slopes(self) -> tuple[Any, Array]:
        """Return theta + gamma at all strain points as a matrix, and N0 times the length of each."""
        structure, count = self._structure, 0
        entries: Entries = []
        for batch, unknowns in zip(structure.batches, structure.unknowns, strict=True):
            rows = count + np.arange(batch.lengths.size).reshape(batch.lengths.shape)
            entries.append((rows[:, :, None], unknowns[:, None], batch.elements.slope))
            count += rows.size
        forces = [
            (axial * batch.lengths).ravel()
            for axial, batch in zip(self.axial, structure.batches, strict=True)
        ]
        return from_entries(entries, (count, structure.size)), np.concatenate(forces)
