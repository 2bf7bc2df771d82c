"""The bare structure's modes below a frequency, as the channels and the loads see them."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Complexes, Flags, Floats
from solvers.frame.network import KINDS, ROTATION, TRANSLATION
from solvers.frame.shooting import FRACTIONS, hermite
from transient.laplace.frame.counting import FIRST_MESH, Roots, frequencies
from transient.laplace.frame.fineness import Fineness
from transient.laplace.frame.kinematics import free_motions
from transient.laplace.frame.mesh import AxialForce
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.shapes import ShapeMesh, Shapes, work_of
from transient.laplace.frame.shaping import Modes
from transient.laplace.transform.modal.closure import Closure
from transient.laplace.transform.modal.reactions import balanced, elastic_pushes
from transient.laplace.transform.readout import Readout
from transient.laplace.transform.route import Route, legendre_fit
from transient.model.quantities import What
from transient.model.response import NO_MODES

MOST_MODES = 1000
MESH_RATIO = 0.6  # of the phase that a series asks for: it sets the steps at a top far above its resonances
DEGREE = 5  # of a shape over one cell
NOISE = 1e-9  # of a mode's largest value of the same kind: less is round-off, or a residual stretch
SLIGHT = 1e-6  # unless it is over this share of a real value in another mode, as on a very stiff spring
MODE_COST, ROW_COST = 4e-4, 0.1  # rough microseconds for each s
COUPLED_RUN = 2**20  # entries of the coupled modes' matrices that are held at a time


def modes_below(closure: Closure, preload: AxialForce | None, fineness: Fineness) -> tuple["Basis", "Basis"]:
    """Return the basis on single steps and on doubled ones. They are kept with the structure."""
    structure, bare = closure.channels.structure, closure.bare.structure
    share = min(MESH_RATIO * fineness.phase / FIRST_MESH.phase, 1.0)

    def find() -> tuple[Basis, Basis]:
        first, key = Fineness(*(share * own for own in FIRST_MESH)), "response.modes_below"
        if structure.cut > bare.frequency_of(MOST_MODES):
            raise bare.case.error(
                key, f"takes in over {MOST_MODES:,} modes. Lower it, or remove it to have all."
            )
        roots = frequencies(bare, preload, len(free_motions(bare)), None, structure.cut, first)
        if not len(roots.values):
            raise bare.case.error(key, NO_MODES)
        structure.shared.put(Basis, len(roots.values))
        return Basis(closure, roots, False), Basis(closure, roots._replace(values=roots.rough), True)

    return structure.shared.get((Basis, share), find)


def _real(values: Floats, largest: Floats) -> Flags:
    """Return which values[..., mode] are more than noise, beside the `largest` of their kind."""
    shares = np.abs(values) / (largest + 1e-300)
    top = shares.max(axis=-1, keepdims=True)
    return (shares > np.minimum(NOISE, SLIGHT * top)) & (top > NOISE)


class Basis:
    """Mass-normalised modes of frequencies `omega`. `sizes` [kind, mode] are their largest unknowns."""

    def __init__(self, closure: Closure, roots: Roots, coarse: bool) -> None:
        self.closure, self.structure, self.omega = closure, closure.channels.structure, roots.values
        modes = Modes(roots, free_motions(roots.mesh.structure))
        modes.mesh = self.mesh = ShapeMesh(roots.mesh, coarse, whole=True)
        batches = [shapes for _, shapes in modes.batches()]
        self.shapes = Shapes(*(np.concatenate(part, axis=-1) for part in zip(*batches, strict=True)))
        self.nbytes = sum(part.nbytes for part in self.shapes)
        self._readout, graph = Readout(closure.bare, self.mesh.engine), self.mesh.engine.graph
        self._rows = self._read(self.shapes.unknowns)
        for k, channel in enumerate(closure.bare.listed):
            if channel.nature.moves:  # a rigid mode has no unknowns
                moved = closure.bare.sections[k].way @ self.mesh.at(self.shapes, channel.point)
                self._rows[k] = np.where(self.omega == 0, moved, self._rows[k])
        self._laws = {
            k: self._law(self.structure.law_of == k) for k, law in enumerate(self.structure.laws) if law
        }
        self.cost = MODE_COST * len(self.omega) ** (3 if self._laws else 1) + ROW_COST * len(closure.bare)
        self.sizes = self._sizes()
        largest = closure.bare.scales(self.sizes[:, None])[0][:, 0]
        for rows in (self._rows, *(forces for _, forces in self._laws.values())):
            rows *= _real(rows, largest)
        self._dashed = np.zeros((len(closure.bare), len(closure.ports), 1))
        for k, port in enumerate(closure.ports):
            if port.mass is None:
                pushes = [(point, np.array(way)[:, None]) for point, way in port.forces]
                self._dashed[:, k] = self._read(balanced(graph, pushes, 1))

    def _read(self, unknowns: Floats) -> Floats:
        rows = self._readout.rows.times(unknowns)
        return self._readout.finish(rows + 0j, np.zeros(rows.shape[1], complex)).real.copy()

    def _law(self, members: Flags) -> tuple[Floats, Floats]:
        """Return the stiffness of some members, and their share [channel, mode] of the forces."""
        listed, pushes = self.closure.bare.listed, elastic_pushes(self.mesh, self.shapes, members)
        own = [c.nature.what in (What.FORCE, What.STRESS) and members[c.point.member] for c in listed]
        reactions = self._read(balanced(self.mesh.engine.graph, pushes, len(self.omega)))
        return self.mesh.stiffness(self.shapes, members), reactions + self._rows * np.array(own)[:, None]

    def _sizes(self) -> Floats:
        kinds, units = self.mesh.engine.graph.network.kinds, self.mesh.structure.units
        unknowns = np.abs(self.shapes.unknowns[: len(kinds)])
        sizes = np.array([unknowns[kinds == k].max(axis=0) * units[k] for k in range(KINDS)])
        for freedom, kind in enumerate(self.structure.turning):
            sizes[kind] = np.maximum(sizes[kind], np.abs(self.shapes.cells[:, freedom, 0]).max(axis=0))
        return sizes / np.array(self.structure.units)[:, None]

    @property
    def _largest_motion(self) -> Floats:
        length, size = self.structure.length, self.structure.size
        return np.maximum(length * self.sizes[TRANSLATION], size * self.sizes[ROTATION])

    def loads(self, patterns: Sequence[Pattern]) -> Floats:
        """Return [mode, pattern]: the work of each pattern, and then of each port's force."""
        patterns = [*patterns, *self.closure.patterns]
        found = np.zeros((len(self.omega), len(patterns)))
        for k, pattern in enumerate(patterns):
            work, force = self.mesh.work(self.shapes, pattern)
            found[:, k] = work * _real(work, force * self._largest_motion)
        return found

    def lines(self, route: Route) -> tuple[Floats, Floats, Floats]:
        """Return the cells' edges on a route, the vertical motion [mode, cell, n], and the marked edges."""
        mesh, parts, covered, marks = self.mesh.mesh, [], 0.0, []
        for index, forward in route.path:
            member, cells = self.structure.members[index], np.arange(*mesh.starts[index : index + 2])
            cells = cells[:: 1 if forward else -1]
            p = np.column_stack((mesh.p[cells, :-1], mesh.end[cells]))
            along = covered + route.distances(member, p, forward)
            parts.append((cells, along, route.push(member, mesh.p[cells]).swapaxes(0, 1)))
            marks.append(
                np.isin(p[:, 0 if forward else -1], [*self.structure.layout.points[index], *member.breaks])
            )
            covered = float(along.max())
        cells, along, push = map(np.concatenate, zip(*parts, strict=True))
        lines = legendre_fit(along, DEGREE, covered) @ work_of(
            push, hermite(FRACTIONS), self.shapes.cells[cells]
        )
        marked = np.flatnonzero(np.append(np.concatenate(marks), True))
        lines *= _real(np.abs(lines).max(axis=(0, 1)), self._largest_motion)
        return np.append(along.min(axis=1), covered), np.moveaxis(lines, -1, 0).copy(), marked

    def respond(self, s: Complexes, loads: Complexes) -> tuple[Complexes, Floats]:
        """Return the bare rows [channel, load, s] under modal loads[mode, load, s], and the sizes."""
        moduli, moved = self.structure.factors(s), self._moved(s, loads)

        def read(rows: Floats) -> Complexes:
            return (
                (rows @ moved.reshape(len(moved), -1).view(float)).view(complex).reshape(-1, *moved.shape[1:])
            )

        rows = read(self._rows)
        for k, (_, forces) in self._laws.items():
            rows += (moduli[k] - 1) * read(forces)
        return rows, np.tensordot(self.sizes, np.abs(moved), 1)

    def closed(self, s: Complexes, loads: Complexes, pushes: Floats) -> tuple[Complexes, Floats]:
        """Return the solved rows and the sizes. The last `loads` are the ports'."""
        (rows, sizes), count = self.respond(s, loads), loads.shape[1] - len(self.closure.ports)
        return self.closure.rows(s, rows[:, :count], rows[:, count:] + self._dashed, pushes), sizes[:, :count]

    def _moved(self, s: Complexes, loads: Complexes) -> Complexes:
        structure, omega, moduli = self.structure, self.omega[:, None], self.structure.factors(s)
        own = omega**2 + s * (s + structure.mass_damping + 2 * structure.modal * omega)
        if not self._laws:
            return np.ascontiguousarray(loads * (1 / own)[:, None])
        moved, run = np.empty(loads.shape, complex), max(1, COUPLED_RUN // len(omega) ** 2)
        for k in (slice(k, k + run) for k in range(0, len(s), run)):
            matrix = np.sum(
                [(moduli[j][k, None, None] - 1) * law[0] for j, law in self._laws.items()], axis=0
            )
            np.einsum("sii->si", matrix)[...] += own[:, k].T
            moved[..., k] = np.linalg.solve(matrix, loads[..., k].transpose(2, 0, 1)).transpose(1, 2, 0)
        return moved
