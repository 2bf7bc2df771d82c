"""Mode shapes along the members, from a solve just beside each root.

At lam = -omega**2 (1 + i eta) the imaginary part of the response to any load is that root's mode, with every
other mode smaller by (eta / gap)**2. Different loads give the independent shapes of a repeated root.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.equations.rod import STEP
from solvers.frame.network import Sparse
from solvers.frame.shooting import BOOLE, FRACTIONS, POINTS, hermite
from solvers.lanes import padded
from transient.laplace.frame import axes, plane
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.graph import ONE
from transient.laplace.frame.kinematics import Motion
from transient.laplace.frame.mesh import Mesh
from transient.layout import Point, Samples
from transient.model.directions import FREEDOMS

ETA = 1e-7  # far above the roots' own round-off, and far below the gaps between them
CLUSTER = 1e-4  # roots closer than this are treated together
NEAR_TOP = 0.97  # a cell whose points reach this share of the largest squared motion may hold the true top
TIE = 1e-6  # tops this close are equal, as by symmetry, and the first sets the sign
STATIONS, STATION_CELLS = 40, 60  # a member is sampled at so many intervals for each so many cells
_AT_POINTS = hermite(FRACTIONS).reshape(POINTS, -1)
_FINELY = hermite(np.linspace(0, 1, 257)).reshape(257, -1)

Shape = dict[str, dict[str, Floats]]


class Shapes(NamedTuple):
    """The global motion cells[mode, cell, freedom, 6] for `hermite`, and absorbers[mode, absorber]."""

    cells: Floats
    absorbers: Floats

    def mixed(self, matrix: Floats) -> "Shapes":
        """Return the combinations that the rows of `matrix` give."""
        return Shapes(np.tensordot(matrix, self.cells, 1), matrix @ self.absorbers)


def clusters(values: Floats) -> list[range]:
    """Return the runs of sorted roots that lie together."""
    cuts = [0, *(np.flatnonzero(np.diff(values) > CLUSTER * values[1:]) + 1), len(values)]
    return [range(a, b) for a, b in zip(cuts, cuts[1:], strict=False) if b > a]


class ShapeMesh:
    """Shapes on one mesh, and the sums and samples of them."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, self.structure = mesh, mesh.structure
        structure, layout = mesh.structure, mesh.structure.layout
        self.engine = Engine(mesh, exposed=range(len(structure.members)))
        parts = list(zip(structure.members, np.split(mesh.p, mesh.starts[1:-1]), strict=True))
        self.position = np.concatenate([member.position(p) for member, p in parts], axis=1)
        samples = Samples(*np.concatenate([member.sample(p) for member, p in parts], axis=1))
        self.lengths = mesh.fields[STEP].reshape(-1, POINTS) * BOOLE * structure.length
        self.inertia = (plane.inertia(samples, structure.theory.rotary_inertia) * self.lengths).swapaxes(0, 1)
        for mass in layout.masses:
            cell, end = self._cell_at(mass.point)
            self.inertia[cell, :, end] += mass.inertia
        self._moves = slice(len(self.position))  # the freedoms that are translations
        self.absorber_mass = np.array([absorber.mass for absorber in layout.absorbers])

    def _cell_at(self, point: Point) -> tuple[int, int]:
        begin, end = self.mesh.starts[point.member : point.member + 2]
        last = end - 1, POINTS - 1
        return last if point.p == 1 else (begin + self.mesh.start[begin:end].searchsorted(point.p), 0)

    def at_roots(self, roots: Floats, buckling: bool = False) -> Shapes:
        """Return a shape for each root, not yet normalised."""
        engine, graph, mesh = self.engine, self.engine.graph, self.mesh
        rank = np.concatenate([np.arange(len(run)) for run in clusters(roots)])
        count, n, roots, rank = len(roots), graph.n, padded(roots), padded(rank)
        unknowns = [d + k for d in graph.d for k in range(n)] + graph.absorbers
        forces = np.random.default_rng(0).standard_normal((rank.max() + 1, len(unknowns)))
        loads = Sparse.of([[(k, ONE, w) for k, w in zip(unknowns, row, strict=True)] for row in forces])
        real = np.flatnonzero(engine.chains[:, 1] > engine.chains[:, 0])
        starts = [row for k in real.tolist() for row in graph.state(k)]
        rows = Sparse.of(starts + [[(z, ONE, 1.0)] for z in graph.absorbers])
        s, shifted = (0 if buckling else 1j) * roots + 0j, 1 + 1j * ETA
        found = engine.solve(s * shifted, loads, rows, factors=roots * shifted if buckling else None)
        values = found.values[:, rank, np.arange(len(roots))].imag
        states = values[: 2 * n * len(real)].reshape(len(real), 1, 2 * n, -1)
        moved = engine.follow(s, engine.chains[real, 0], states, factors=roots if buckling else None).real
        turns = [axes.matrix(axes.GLOBAL, member.rotation) for member in self.structure.members]
        scaled = (np.array(turns) * self.structure.motion_units)[mesh.member]
        cells = scaled @ moved.reshape(len(moved), n, -1)
        cells = cells.reshape(len(moved), n, -1, len(roots)).transpose(3, 0, 1, 2)
        return Shapes(cells[:count], self.structure.length * values[2 * n * len(real) :].T[:count])

    def rigid(self, motions: list[Motion]) -> Shapes:
        """Return the shapes of motions that strain nothing."""
        absorbers, mesh = self.structure.layout.absorbers, self.mesh
        points = np.zeros((len(motions), *self.inertia.shape))
        for mode, motion in zip(points, motions, strict=True):
            for k, move in motion.members.items():
                cells = slice(mesh.starts[k], mesh.starts[k + 1])
                levers = axes.carried(self.position[:, cells] - np.reshape(motion.centre, (-1, 1, 1)))
                mode[cells] = np.einsum("abcp,b->cap", levers, move)
        carried = np.zeros((len(motions), len(absorbers)))
        for j, absorber in enumerate(absorbers):
            cell, end = self._cell_at(absorber.point)
            carried[:, j] = points[:, cell, :, end] @ absorber.direction
        return Shapes(points @ np.linalg.pinv(_AT_POINTS).T, carried)

    @staticmethod
    def points(shapes: Shapes) -> Floats:
        """Return [mode, cell, freedom, point]."""
        return shapes.cells @ _AT_POINTS.T

    def masses(self, shapes: Shapes) -> Floats:
        """Return the mass matrix between the shapes."""
        points = self.points(shapes).reshape(len(shapes.cells), -1)
        absorbers = (shapes.absorbers * self.absorber_mass) @ shapes.absorbers.T
        return (points * self.inertia.ravel()) @ points.T + absorbers

    def participation(self, shapes: Shapes) -> Floats:
        """Return [mode, axis]: the mass matrix between each shape and a unit translation."""
        absorbers = self.structure.layout.absorbers
        ways = np.reshape([own.direction for own in absorbers], (-1, self.inertia.shape[1]))
        members = (self.points(shapes) * self.inertia).sum(axis=(1, 3))
        return (members + (shapes.absorbers * self.absorber_mass) @ ways)[:, self._moves]

    def largest(self, shapes: Shapes) -> Floats:
        """Return each shape's largest translation on a member, with the sign of its largest component."""
        squares, found = (self.points(shapes)[:, :, self._moves] ** 2).sum(axis=2).max(axis=2), []
        for cells, sizes in zip(shapes.cells, squares, strict=True):
            near = np.hstack(cells[sizes >= NEAR_TOP * sizes.max(), self._moves] @ _FINELY.T)
            size = np.linalg.norm(near, axis=0)
            at = near[:, np.argmax(size >= (1 - TIE) * size.max())]
            found.append(math.copysign(size.max(), at[np.abs(at).argmax()]))
        return np.array(found)

    def mirror_misfit(self, shapes: Shapes) -> tuple[Floats, Floats]:
        """Return [mode, test] twice: moments that vanish for a symmetric shape, and for an antisymmetric one.

        The mirror passes through the middle of the structure: upright, or square to members turned alike.
        """
        turns = {member.rotation for member in self.structure.members}
        ((c, _, _), (s, _, _), _) = turns.pop() if len(turns) == 1 else axes.GLOBAL
        weight = self.lengths / self.lengths.sum()
        x, y = c * self.position[0] + s * self.position[1], c * self.position[1] - s * self.position[0]
        x, y = x - (x * weight).sum(), y - (y * weight).sum()
        size, points = np.hypot(x, y).max(), self.points(shapes)
        ux, uy = c * points[:, :, 0] + s * points[:, :, 1], c * points[:, :, 1] - s * points[:, :, 0]
        fields = np.stack((ux, uy, points[:, :, 2] * self.structure.radius), axis=1) * weight
        waves = np.geomspace(0.7, max(0.5 * len(x), 2.0), 24)[:, None, None] / size
        tests = np.exp(1j * waves * x) * np.cos(np.minimum(waves, 5 / size) * y + 1)
        moments = fields.reshape(len(fields), 3, -1) @ tests.reshape(len(tests), -1).T
        even, odd = moments.real, moments.imag
        return np.hstack((even[:, 0], odd[:, 1], even[:, 2])), np.hstack((odd[:, 0], even[:, 1], odd[:, 2]))

    def sampled(self, shapes: Shapes) -> list[Shape]:
        """Return each shape by member, at evenly spaced stations, and by absorber."""
        mesh, found = self.mesh, [Shape() for _ in shapes.cells]
        for k, member in enumerate(self.structure.members):
            begin, end = mesh.starts[k : k + 2]
            xi = np.linspace(0, 1, STATIONS * -(-(end - begin) // STATION_CELLS) + 1)
            p = member.parameter(xi)
            cell = begin + np.maximum(mesh.start[begin:end].searchsorted(p, "right") - 1, 0)
            weights = hermite((p - mesh.start[cell]) / (mesh.end[cell] - mesh.start[cell])).reshape(-1, 1, 6)
            x, y = member.position(p)
            for shape, values in zip(found, (shapes.cells[:, cell] * weights).sum(axis=-1), strict=True):
                shape[member.name] = {"xi": xi, "x": x, "y": y} | dict(zip(FREEDOMS, values.T, strict=True))
        for shape, moves in zip(found, shapes.absorbers.tolist(), strict=True):
            for absorber, move in zip(self.structure.layout.absorbers, moves, strict=True):
                shape.setdefault(absorber.name, {})["displacement"] = move
        return found
