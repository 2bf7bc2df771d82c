"""Mode shapes along the members, from a solve just beside each root.

At lam = -omega**2 (1 + i eta) the imaginary part of the response to any load is that root's mode, with every
other mode smaller by (eta / gap)**2. Different loads give the independent shapes of a repeated root.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.frame.network import Sparse
from solvers.frame.shooting import BOOLE, FRACTIONS, POINTS, STEP, hermite
from solvers.lanes import WIDTH
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.graph import ONE
from transient.laplace.frame.kinematics import Motion
from transient.laplace.frame.mesh import Mesh

ETA = 1e-7
CLUSTER = 1e-4  # roots closer than this are treated together


class Shapes(NamedTuple):
    """cells[mode, cell, 3, 6]: global (ux, uy, theta) as `shooting.hermite` wants them; absorbers[mode,
    absorber].
    """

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
        parts = [
            (member, mesh.p[mesh.starts[k] : mesh.starts[k + 1]])
            for k, member in enumerate(structure.members)
        ]
        self.x, self.y = np.concatenate([member.position(p) for member, p in parts], axis=1)
        mass, rotary = np.concatenate([member.sample(p)[-2:] for member, p in parts], axis=1)
        self.lengths = mesh.fields[STEP].reshape(-1, POINTS) * BOOLE * structure.length
        self.inertia = (
            np.stack((mass, mass, rotary * structure.theory.rotary_inertia), axis=1) * self.lengths[:, None]
        )
        for point, weight, (*_, turning) in layout.masses:
            cell, end = self._cell_at(point)
            self.inertia[cell, :, end] += weight, weight, turning
        self.absorber_mass = np.array([absorber.mass for absorber in layout.absorbers])

    def _cell_at(self, point: Any) -> tuple[int, int]:
        begin, end = self.mesh.starts[point.member : point.member + 2]
        return (
            (end - 1, POINTS - 1)
            if point.p == 1
            else (begin + self.mesh.start[begin:end].searchsorted(point.p), 0)
        )

    def at_roots(self, roots: Floats, buckling: bool = False) -> Shapes:
        """Return a shape for each root, not yet normalised."""
        engine, graph, mesh = self.engine, self.engine.graph, self.mesh
        rank = np.concatenate([np.arange(len(run)) for run in clusters(roots)])
        padded = np.minimum(np.arange(len(roots) + -len(roots) % WIDTH), len(roots) - 1)
        roots, rank = roots[padded], rank[padded]
        unknowns = [d + k for d in graph.d for k in range(3)] + graph.absorbers
        forces = np.random.default_rng(0).standard_normal((rank.max() + 1, len(unknowns)))
        loads = Sparse.of(
            [[(k, ONE, w) for k, w in zip(unknowns, row, strict=True)] for row in forces.tolist()]
        )
        real = np.flatnonzero(engine.chains[:, 1] > engine.chains[:, 0])
        rows = Sparse.of(
            [row for k in real.tolist() for row in graph.state(k)]
            + [[(z, ONE, 1.0)] for z in graph.absorbers]
        )
        s, shifted = (0 if buckling else 1j) * roots + 0j, 1 + 1j * ETA
        found = engine.solve(s * shifted, loads, rows, factors=roots * shifted if buckling else None)
        values = found.values[:, rank, np.arange(len(roots))].imag
        states = values[: 6 * len(real)].reshape(len(real), 1, 6, -1)
        moved = engine.follow(s, engine.chains[real, 0], states, factors=roots if buckling else None).real
        along, across, turn = moved[:, 0].reshape(-1, 3, 6, len(roots)).transpose(1, 3, 0, 2)
        angle = np.array([member.angle for member in self.structure.members])[mesh.member, None]
        c, n = self.structure.length * np.cos(angle), self.structure.length * np.sin(angle)
        cells = np.stack((c * along - n * across, n * along + c * across, turn), axis=2)
        count = padded[-1] + 1
        return Shapes(cells[:count], self.structure.length * values[6 * len(real) :].T[:count])

    def rigid(self, motions: list[Motion]) -> Shapes:
        """Return the shapes of motions that strain nothing."""
        absorbers, mesh = self.structure.layout.absorbers, self.mesh
        points = np.zeros((len(motions), len(mesh.span), 3, POINTS))
        for mode, motion in zip(points, motions, strict=True):
            for k, (ux, uy, turn) in motion.members.items():
                cells = slice(mesh.starts[k], mesh.starts[k + 1])
                x, y = self.x[cells] - motion.centre[0], self.y[cells] - motion.centre[1]
                mode[cells] = np.stack((ux - turn * y, uy + turn * x, turn + 0 * x), axis=1)
        carried = np.zeros((len(motions), len(absorbers)))
        for j, absorber in enumerate(absorbers):
            cell, end = self._cell_at(absorber.point)
            own = [motion.absorber == j for motion in motions]
            carried[:, j] = points[:, cell, :2, end] @ absorber.direction[:2] if absorber.spring else own
        return Shapes(points @ np.linalg.pinv(hermite(FRACTIONS).reshape(POINTS, 6)).T, carried)

    @staticmethod
    def points(shapes: Shapes) -> Floats:
        """Return [mode, cell, 3, point]."""
        return shapes.cells @ hermite(FRACTIONS).reshape(POINTS, 6).T

    def masses(self, shapes: Shapes) -> Floats:
        """Return the mass matrix between the shapes."""
        points = self.points(shapes).reshape(len(shapes.cells), -1)
        return (points * self.inertia.ravel()) @ points.T + (
            shapes.absorbers * self.absorber_mass
        ) @ shapes.absorbers.T

    def participation(self, shapes: Shapes) -> Floats:
        """Return [mode, x or y]: the mass matrix between each shape and a unit translation."""
        directions = np.array(
            [absorber.direction[:2] for absorber in self.structure.layout.absorbers]
        ).reshape(-1, 2)
        members = (self.points(shapes) * self.inertia)[:, :, :2].sum(axis=(1, 3))
        return members + (shapes.absorbers * self.absorber_mass) @ directions

    def largest(self, shapes: Shapes) -> Floats:
        """Return each shape's largest translation on a member, with the sign of its larger component."""
        points, fine, found = (
            self.points(shapes)[:, :, :2],
            hermite(np.linspace(0, 1, 257)).reshape(-1, 6).T,
            [],
        )
        for cells, sizes in zip(shapes.cells, (points**2).sum(axis=2).max(axis=2), strict=True):
            near = (cells[sizes >= 0.97 * sizes.max(), :2] @ fine).swapaxes(0, 1).reshape(2, -1)
            size = np.hypot(*near)
            at = near[:, np.argmax(size >= (1 - 1e-6) * size.max())]
            found.append(math.copysign(size.max(), at[np.abs(at).argmax()]))
        return np.array(found)

    def mirror_misfit(self, shapes: Shapes) -> tuple[Floats, Floats]:
        """Return [mode, test] twice: moments that vanish for a symmetric shape, and for an antisymmetric one.

        The mirror passes through the middle of the structure: upright, or square to the members if all are
        turned alike.
        """
        angles = {member.angle for member in self.structure.members}
        angle = angles.pop() if len(angles) == 1 else 0.0
        c, s, weight = math.cos(angle), math.sin(angle), self.lengths / self.lengths.sum()
        x, y = c * self.x + s * self.y, c * self.y - s * self.x
        x, y = x - (x * weight).sum(), y - (y * weight).sum()
        size, points = np.hypot(x, y).max(), self.points(shapes)
        ux, uy = c * points[:, :, 0] + s * points[:, :, 1], c * points[:, :, 1] - s * points[:, :, 0]
        fields = np.stack((ux, uy, points[:, :, 2] * self.structure.radius), axis=1) * weight
        waves = np.geomspace(0.7, max(0.5 * len(x), 2.0), 24)[:, None, None] / size
        tests = np.exp(1j * waves * x) * np.cos(np.minimum(waves, 5 / size) * y + 1)
        moments = fields.reshape(len(fields), 3, -1) @ tests.reshape(len(tests), -1).T
        even, odd = moments.real, moments.imag
        return np.hstack((even[:, 0], odd[:, 1], even[:, 2])), np.hstack((odd[:, 0], even[:, 1], odd[:, 2]))

    def sampled(self, shapes: Shapes) -> list[dict[str, dict[str, Any]]]:
        """Return each shape by member, at evenly spaced stations, and by absorber."""
        mesh, found = self.mesh, [dict[str, dict[str, Any]]() for _ in shapes.cells]
        for k, member in enumerate(self.structure.members):
            begin, end = mesh.starts[k : k + 2]
            xi = np.linspace(0, 1, 40 * -(-(end - begin) // 60) + 1)
            p = member.parameter(xi)
            cell = begin + np.maximum(mesh.start[begin:end].searchsorted(p, "right") - 1, 0)
            weights = hermite((p - mesh.start[cell]) / (mesh.end[cell] - mesh.start[cell])).reshape(-1, 1, 6)
            x, y = member.position(p)
            for shape, values in zip(found, (shapes.cells[:, cell] * weights).sum(axis=-1), strict=True):
                shape[member.name] = {"xi": xi, "x": x, "y": y} | dict(
                    zip(("ux", "uy", "rotation"), values.T, strict=True)
                )
        for shape, moves in zip(found, shapes.absorbers.tolist(), strict=True):
            for absorber, move in zip(self.structure.layout.absorbers, moves, strict=True):
                shape.setdefault(absorber.name, {})["displacement"] = move
        return found
