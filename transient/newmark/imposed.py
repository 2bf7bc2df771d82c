"""What imposed strains and moving supports add to a march: `patterns`, and a `driver` of their inputs."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from solvers.arrays import Floats
from solvers.newmark.stepper import ACCELERATION, Outputs, Scheme, Stepper
from solvers.newmark.system import System
from transient.newmark.assembly import AssembledMesh
from transient.newmark.materials import Material
from transient.newmark.signals import Signal

Driver = Callable[[Floats], Floats]  # from consecutive steps to inputs [step, input]

FILTER_COST, UNKNOWN_COST = 20, 25  # nanoseconds a step
FAINT = 1e-3  # of the force that would hold an element back: the least scale, for where a gap causes none


class Relaxing:
    """A strain is the load m(s) K e. The elastic part is an ordinary load; this is the rest, for each law."""

    def __init__(self, mesh: AssembledMesh, signals: Sequence[Signal], materials: list[Material]) -> None:
        self._parts, loads = list[tuple[Signal, Material]](), []
        for signal in signals:
            for law in dict.fromkeys(materials[own.member] for own in signal.action.strains):
                self._parts.append((signal, law))
                loads.append(
                    mesh.gather(
                        mesh.straining([own for own in signal.action.strains if materials[own.member] == law])
                    )
                )
        self.patterns = sparse.csc_array(np.transpose(loads))
        self.cost = FILTER_COST * sum(1 + len(law.times) for _, law in self._parts)

    def driver(self, step: float) -> Driver:
        """Return the driver for one march. Its relaxing terms follow the stepper's trapezoidal rule."""
        from scipy.signal import lfilter  # slow to import

        memory = [np.zeros((len(law.times), 1)) for _, law in self._parts]

        def inputs(steps: Floats) -> Floats:
            found = np.zeros((len(self._parts), len(steps)))
            for row, (signal, law), held in zip(found, self._parts, memory, strict=True):
                row += (
                    law.viscosity / step * np.diff(signal.means(np.arange(steps[0] - 1, steps[-1] + 2), step))
                )
                strain = signal.inputs(steps, step)
                for k, (modulus, time) in enumerate(zip(law.moduli, law.times, strict=True)):
                    share = 1 / (1 + step / (2 * time))
                    part, held[k] = lfilter((share, -share), (1, 1 - 2 * share), strain, zi=held[k])
                    row += modulus * part
            return found.T

        return inputs


class Follower:
    """The massless structure, marched as it follows its supports in the shape R.

    The real one is held, and takes the load -M R''. Its inputs are those accelerations, and then R's own
    share of each channel. `force` is a scale for forces.
    """

    def __init__(
        self, mesh: AssembledMesh, system: System, outputs: Outputs, signals: Sequence[Signal]
    ) -> None:
        viscosity = system.viscosity.copy()
        viscosity[mesh.carried] = 0.0
        self._system = replace(
            system, mass=sparse.csr_array(system.mass.shape), mass_damping=0.0, viscosity=viscosity
        )
        self._signals = [own for own in signals if own.moves_supports]
        gaps = np.zeros((mesh.size, len(self._signals)))
        for column, signal in enumerate(self._signals):
            for link, gap in (*signal.action.gaps, *signal.action.shakes):
                gaps[mesh.links[link], column] += gap
        self._gaps, heavy = sparse.csc_array(gaps), np.flatnonzero(np.diff(system.mass.indptr))
        reads = np.arange(len(heavy)), np.full(len(heavy), ACCELERATION), heavy, np.ones(len(heavy))
        own = outputs.row + len(heavy), outputs.kind, outputs.unknown, outputs.weight
        row, kind, unknown, weight = map(np.append, reads, own)
        self._outputs = Outputs(row, kind, unknown, weight, len(heavy) + outputs.total)
        self.patterns = sparse.hstack([-system.mass[:, heavy], sparse.csr_array((mesh.size, outputs.total))])
        self.cost = UNKNOWN_COST * mesh.size + system.mass.nnz
        sizes = [own.size * bool(own.action.gaps) for own in self._signals]
        self.force = FAINT * system.typical[0] * float(np.abs(gaps * system.lever[:, None] * sizes).max())

    def driver(self, step: float) -> Driver:
        """Return the driver for one march. A constraint of the stepper takes its gap's second difference."""
        stepper = Stepper(self._system, Scheme(), step, self._gaps, self._outputs)

        def differences(signal: Signal, steps: Floats) -> Floats:
            if signal.action.shakes:
                return step**2 * signal.inputs(steps, step)
            return np.diff(signal.means(np.arange(steps[0] - 1.5, steps[-1] + 2), step), 2)

        return lambda steps: stepper.advance(np.transpose([differences(own, steps) for own in self._signals]))
