"""The static states under the preloads, and the stiffness that they add."""

import dataclasses
from functools import cache, partial

import numpy as np
from scipy import sparse

from solvers.arrays import Floats
from solvers.newmark.elements import balancing
from solvers.newmark.spectrum import buckling_factor
from solvers.newmark.system import Factors, System
from transient.layout import Action
from transient.layout.devices import pushing
from transient.layout.resting import Rest
from transient.newmark.assembly import AssembledMesh, from_entries
from transient.newmark.batches import Entries
from transient.newmark.beds import bed_pushes
from transient.newmark.sections import preload_energy, preload_forces


def static_state(system: System, loads: Floats) -> Floats:
    """Return the solution with the long-term moduli. Without loads even a mechanism has one."""
    return Factors(system, 0.0, system.stiffness, system.geometric).solve(loads) if loads.any() else loads


class Preloaded:
    """A mesh under its preloads. In the plane they add the energy N0 slope**2 / 2.

    system    with the geometric stiffness
    held      the static solution under the preloads that stay, with the long-term moduli
    rest      the devices' state then, and `pushes` [device, unknown] the unit forces that drive their strokes
    let_go    the load vector of the preloads that are released
    axial     by batch [element, force, strain point]: N0, and in space the other forces, if any preload stays
    """

    def __init__(self, mesh: AssembledMesh) -> None:
        self.mesh, self.system = mesh, mesh.system
        self.axial: list[Floats] = []
        staying = [action for action in mesh.case.layout.preloads if not action.release]
        devices = mesh.case.layout.devices
        self.pushes = np.reshape([mesh.pattern(pushing(own.forces())) for own in devices], (-1, mesh.size))
        self.held, self.rest = self.settled(
            mesh.system, self._loads(staying), self.pushes, Rest.unloaded(devices), released=False
        )
        if staying:
            state = np.pad(self.held, (0, mesh.full - mesh.size))
            for batch, unknowns in zip(mesh.batches, mesh.unknowns, strict=True):
                pushed, layer = bed_pushes(mesh.case.layout, batch, state[unknowns])
                loads = np.sum([mesh.spread(batch, action) for action in staying], axis=0)
                forces = balancing(self.held[mesh.forces[batch.pieces]], loads + pushed) - layer
                self.axial.append(preload_forces(batch.triad, batch.lengths, forces))
            slopes, forces = self._slopes()
            geometric = (slopes.T @ sparse.diags_array(forces) @ slopes).tocsr()
            geometric = geometric if mesh.system.geometric is None else geometric + mesh.system.geometric
            self.system = dataclasses.replace(mesh.system, geometric=geometric)
        self.let_go = self._loads([action for action in mesh.case.layout.preloads if action.release])

    def settled(
        self, system: System, loads: Floats, pushes: Floats, start: Rest, released: bool = True
    ) -> tuple[Floats, Rest]:
        """Return the static state under the held or `released` preloads and the devices' own forces."""
        state = static_state(system, loads)
        if not (len(pushes) and loads.any()):
            return state, start
        unit = cache(partial(static_state, system, pushes.T))
        layout = self.mesh.case.layout
        acting = (own for own in layout.preloads if own.release == released)
        free = pushes @ state - layout.ground_strokes(sum((own.gaps for own in acting), ()))
        rest = start.loaded(free, lambda: pushes @ unit(), self.mesh.case.source, "the preload")
        added = rest.excess - start.excess
        return (state - unit() @ added if added.any() else state), rest

    def buckling_factor(self) -> float:
        """Return the factor on the preload at which the structure buckles, if it is at most 1; else inf."""
        return buckling_factor(self.mesh.system, *self._slopes())

    def _loads(self, actions: list[Action]) -> Floats:
        return sum(map(self.mesh.pattern, actions), np.zeros(self.mesh.size))

    def _slopes(self) -> tuple[sparse.csr_array, Floats]:
        """Return the slopes at all strain points as a matrix, and the factor on the square of each."""
        forces, count = [], 0
        arm = max(member.length for member in self.mesh.case.layout.members) / (2 * np.pi)
        entries: Entries = []
        for batch, unknowns, axial in zip(self.mesh.batches, self.mesh.unknowns, self.axial, strict=True):
            slopes, factors = preload_energy(batch.elements.slope, axial, arm)
            rows = count + np.arange(factors.size).reshape(factors.shape)
            entries.append((rows[..., None], unknowns[:, None, None], slopes))
            forces.append((factors * batch.lengths[:, None]).ravel())
            count += rows.size
        return from_entries(entries, (count, self.mesh.size)), np.concatenate(forces)
