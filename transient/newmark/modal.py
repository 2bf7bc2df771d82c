"""A mesh in the coordinates of its own modes, for `damping.modal` and `response.modes_below`.

The unknowns are the modes, the absorbers' motions and a copy of whatever a dashpot or a law resists; then
the forces of the absorbers and of the copies. So the modes stay diagonal, and the same stepper marches them.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solvers.arrays import Floats, Integers
from solvers.newmark.modes import all_modes, lowest_modes
from solvers.newmark.stepper import ACCELERATION, DISPLACEMENT, FORCE, VELOCITY, Outputs
from solvers.newmark.system import Factors, Relaxation, System
from transient.layout import Point
from transient.newmark.materials import Material
from transient.newmark.preload import Preloaded

HOLDING = 10  # radians in the duration: the inertia at this frequency holds a structure that is free
MASSLESS = 1e-13  # of the largest modal mass: a smaller one is round-off, and must not set a rate of damping


class Damper(NamedTuple):
    """Its forces are `viscosity` s, plus the relaxing terms of its `law`, times `reads` [copy, mode].

    They push on the modes by `pushes` [mode, copy], and add `adds` [unknown of the mesh, copy] to its
    multipliers.
    """

    viscosity: Floats
    law: Material
    reads: Floats
    pushes: Floats
    adds: Floats


class Modal:
    """The `system` of a preloaded mesh's modes.

    omega     their frequencies in rad/s; with `modes_below`, also of those just above it
    count     how many of them move
    motions   [unknown of the mesh, unknown of the system that is a mode or an absorber's]
    work      that finding them took, in multiplications
    """

    def __init__(self, preloaded: Preloaded, materials: list[Material]) -> None:
        self._preloaded, self._mesh = preloaded, preloaded.mesh
        mesh, case = self._mesh, self._mesh.case
        self._tuned = np.append(mesh.carried, mesh.strokes), mesh.links[len(case.layout.links) :]
        self._own = np.setdiff1d(np.arange(mesh.size), np.concatenate(self._tuned))
        bare, below = preloaded.system.among(self._own), case.response.modes_below
        self._shift = (HOLDING / case.end_time()) ** 2
        highest = 2 * math.pi * (below or math.inf)
        modes = lowest_modes(bare, highest, self._shift) if below else all_modes(bare, self._shift)
        self.omega, self.work = modes.omega, modes.work
        self.count = int((self.omega < highest).sum()) if below else len(self.omega)

        # A last mode of no shape keeps the system from being empty.
        self._shapes = np.zeros((mesh.size, self.count + 1))
        self._shapes[self._own, :-1] = modes.shapes[:, : self.count]
        mass = np.append(modes.mass[: self.count], 1 / self._shift)
        stiffness = np.append(modes.stiffness[: self.count], 1.0)
        self._rates = (
            2 * (case.damping.modal or 0) * np.sqrt(stiffness / np.maximum(mass, MASSLESS * mass[0]))
        )
        self.motions = np.hstack([self._shapes, _units(mesh.size, self._tuned[0])])
        self.motions[mesh.system.motions :] = 0
        self._dashing = {k: own for k, own in mesh.extensions.items() if case.layout.links[k].dashpot}
        self._dampers = [self._dashpots(), *self._laws(materials)]
        self.system = self._assemble(mass, stiffness)
        self._static = None
        if below is None:
            self._static = Factors(bare, self._shift, bare.stiffness, bare.geometric)
            self._shapes[self._own] = self._static.solve(bare.mass @ self._shapes[self._own])

    def loads(self, loads: Floats) -> Floats:
        """Return a load vector of the mesh as one of the system."""
        return np.pad(loads @ self.motions, (0, self.system.size - self.motions.shape[1]))

    def outputs(self, outputs: Outputs) -> tuple[Outputs, Floats]:
        """Return the mesh's outputs as the system's, and what a load [unknown of the mesh] adds at once.

        With all the modes, a force is the static one under the loads, less the inertia and the damping.
        """
        mesh, modes, forces = self._mesh, self.count + 1, self.system.motions
        moves = np.array([channel.nature.moves for channel in mesh.case.layout.channels])[outputs.row]

        def reading(terms: Integers) -> sparse.csr_array:
            entries = outputs.weight[terms], (outputs.row[terms], outputs.unknown[terms])
            return sparse.csr_array(entries, (outputs.total, mesh.size))

        table = np.zeros((outputs.total, FORCE + 1, self.system.size))
        for kind in range(FORCE):
            table[:, kind, : self.motions.shape[1]] = reading(moves & (outputs.kind == kind)) @ self.motions
        read, direct = reading(~moves), np.zeros((mesh.size, outputs.total))
        modal = read @ self._shapes
        if self._static is None:
            table[:, DISPLACEMENT, :modes] += modal
            adds = np.hstack([damper.adds for damper in self._dampers])
            table[:, FORCE, forces + len(self._tuned[1]) :] = read @ adds
        else:
            for kind, factor in ((DISPLACEMENT, self._shift), (VELOCITY, -self._rates), (ACCELERATION, -1)):
                table[:, kind, :modes] += factor * modal
            direct[self._own] = self._static.solve(read.T.toarray()[self._own])
            pushed = mesh.system.constraints[self._tuned[1]] @ direct, direct[list(self._dashing.values())]
            table[:, FORCE, forces:] = -np.vstack(pushed).T
        row, kinds, unknown = np.nonzero(table)
        return Outputs(row, kinds, unknown, table[row, kinds, unknown], outputs.total), direct

    def largest(self, largest: Floats, step: float) -> Floats:
        """Return the stepper's `largest` [power, unknown] roughly as the mesh's own would be."""
        found = np.sqrt(largest[:, : self.motions.shape[1]] ** 2 @ self.motions.T**2)
        sizes, first = (
            largest[0] if self._static is None else largest[-1] / step**2,
            self._mesh.system.motions,
        )
        found[0, first:] = np.linalg.norm(self._shapes[first:] * sizes[: self.count + 1], axis=1)
        return found

    def _dashpots(self) -> Damper:
        mesh, own = self._mesh, list(self._dashing.values())
        adds = self._balanced(_units(mesh.size, mesh.links[list(self._dashing)]))
        return Damper(mesh.system.viscosity[own], Material(), self._shapes[own], self._shapes[own].T, adds)

    def _laws(self, materials: list[Material]) -> list[Damper]:
        """A section's force is its own member's m(s) times that of the modes, the preload's turn aside."""
        mesh, dampers = self._mesh, []
        for law in dict.fromkeys(materials):
            if law != Material():
                own = np.array([materials[piece.member] == law for piece in mesh.pieces])
                strains = self._shapes[np.flatnonzero(np.repeat(own, np.diff(mesh.offsets)))]
                adds = np.zeros_like(self._shapes)
                adds[mesh.forces[own]] = self._elastic_forces()[own]
                viscosity, reads = np.full(self.count + 1, law.viscosity), np.eye(self.count + 1)
                dampers.append(Damper(viscosity, law, reads, strains.T @ strains, self._balanced(adds)))
        return dampers

    def _elastic_forces(self) -> Floats:
        """Return the modes' end forces [piece, freedom, mode], at a gauge without the preload's share."""
        mesh, forces = self._mesh, self._shapes[self._mesh.forces]
        for k, piece in enumerate(mesh.pieces):
            if piece.gauge:
                unknowns, weights = mesh.turned(k, self._preloaded.axial)
                forces[k] -= weights @ self._shapes[unknowns]
        return forces

    def _balanced(self, forces: Floats) -> Floats:
        """Fill in the multipliers of the rigid links that balance the others [unknown, copy] at the nodes."""
        mesh, layout = self._mesh, self._mesh.case.layout
        nodes = np.unique([mesh.nodes[Point(k, p)] for k, points in enumerate(layout.points) for p in points])
        held = [mesh.links[k] for k, link in enumerate(layout.links) if link.fixed]
        if held and forces.size:
            ties = mesh.system.constraints[nodes]
            forces[held] = np.linalg.lstsq(ties[:, held].toarray(), -(ties @ forces))[0]
        return forces

    def _assemble(self, mass: Floats, stiffness: Floats) -> System:
        whole, (tuned, ties), modes = self._preloaded.system, self._tuned, len(mass)
        reads = sparse.vstack([sparse.csr_array(damper.reads) for damper in self._dampers])
        pushes = sparse.hstack([sparse.csr_array(damper.pushes) for damper in self._dampers])
        copies, tied = reads.shape[0], sparse.csr_array(whole.constraints[ties] @ self.motions)
        on_modes, on_tuned, same = tied[:, :modes], tied[:, modes:], -sparse.eye_array(copies)
        constraints = [
            [None, None, None, on_modes.T, pushes],
            [None, None, None, on_tuned.T, None],
            [None, None, None, None, same],
            [on_modes, on_tuned, None, None, None],
            [reads, None, same, None, None],
        ]
        viscosity, relaxations = [self._rates * mass, whole.viscosity[tuned]], []
        for own, law, *_ in self._dampers:
            start = sum(map(len, viscosity))
            viscosity.append(own)
            if law.moduli:
                relaxations.append(Relaxation(start, start + len(own), *np.array([law.moduli, law.times])))

        def padded(*parts: Floats) -> Floats:
            return np.pad(joined := np.concatenate(parts), (0, size - len(joined)))

        motions = modes + len(tuned) + copies
        size = motions + len(ties) + copies
        # Scaled by these, no coupling outweighs a mode's own term, so that pivoting keeps the factors sparse.
        on_ties = 1 / np.maximum(np.linalg.norm(on_modes.toarray(), axis=1), whole.typical[0] ** -0.5)
        on_copies = 1 / np.maximum(np.linalg.norm(reads.toarray(), axis=1), np.finfo(float).eps)
        return System(
            mass=sparse.diags_array(padded(mass, whole.mass.diagonal()[tuned])).tocsr(),
            constraints=sparse.block_array(constraints, format="csr"),
            stiffness=padded(stiffness, whole.stiffness[tuned]),
            viscosity=padded(*viscosity),
            mass_damping=whole.mass_damping,
            relaxations=tuple(relaxations),
            geometric=None,
            offsets=whole.offsets[:1],
            ports=whole.ports[:0],
            motions=motions,
            lever=np.concatenate([np.ones(modes), on_ties, on_ties, on_copies, on_ties, on_copies]),
            typical=(1.0, max(float(mass.min()), MASSLESS * mass[0])),
        )


def _units(size: int, unknowns: Integers) -> Floats:
    """Return a unit vector [unknown, k] for each of the `unknowns`."""
    return 1.0 * (np.arange(size)[:, None] == unknowns)
