"""Mode shapes along the members, from a solve just beside each root.

At lam = -omega**2 (1 + i eta) the imaginary part of the response to any load is that root's mode, with every
other mode smaller by (eta / gap)**2. Different loads give the independent shapes of a repeated root.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.arrays import Flags, Floats
from solvers.equations.rod import AXIAL, STEP
from solvers.frame.network import MOMENT, Sparse, Term
from solvers.frame.shooting import BOOLE, FRACTIONS, POINTS, STEP_ENDS, hermite
from solvers.lanes import padded
from transient.laplace.frame import axes
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.graph import ONE
from transient.laplace.frame.kinematics import Motion
from transient.laplace.frame.mesh import Mesh
from transient.laplace.frame.patterns import Pattern
from transient.layout import Point
from transient.layout.beds import bedding
from transient.model.directions import SPACE

ETA = 2e-8  # above the roots' own round-off, and far below the gaps between them
CLUSTER = 1e-4  # roots closer than this are treated together
NEAR_TOP = 0.9  # a cell whose steps reach this share of the largest squared motion may hold the true top
TIE = 1e-6  # tops this close are equal, as by symmetry, and the first sets the sign
STATIONS, STATION_CELLS = 40, 60  # a member is sampled at so many intervals for each so many cells
ASLANT = 0.618  # the share of z in the one coordinate across a mirror's tests: any that no frame is built to
BLOCK = 4000  # cells times modes whose sums fit the cache; whole arrays take three times as long
_AT_POINTS = hermite(FRACTIONS).reshape(POINTS, -1)
_FINELY = hermite(np.linspace(0, 1, 257)).reshape(257, -1)
_UNIFORM = np.tile([1.0, 0.0], STEP_ENDS)  # a motion of 1 all along a cell
_SQUARES = _AT_POINTS[:, :, None] * _AT_POINTS[:, None]
_RATES = hermite(FRACTIONS, rates=True).reshape(POINTS, -1)

Shape = dict[str, dict[str, Floats]]


class Shapes(NamedTuple):
    """The global motion cells[cell, freedom, 6, mode] for `hermite`, absorbers[absorber, mode], and the
    engine's unknowns[unknown, mode], followed by the forces at the spans' ends, if they are kept.
    """

    cells: Floats
    absorbers: Floats
    unknowns: Floats

    def blocks(self) -> list[tuple[slice, Floats]]:
        """Return the cells in blocks, each with its place."""
        return [(k, self.cells[k]) for k in _blocks(len(self.cells), self.cells[:, 0, 0].size)]

    def scale(self, factors: Floats) -> None:
        """Multiply each mode by its factor."""
        for part in self:
            part *= factors


def clusters(values: Floats) -> list[range]:
    """Return the runs of sorted roots that lie together."""
    cuts = [0, *(np.flatnonzero(np.diff(values) > CLUSTER * values[1:]) + 1), len(values)]
    return [range(a, b) for a, b in zip(cuts, cuts[1:], strict=False) if b > a]


def work_of(push: Floats, weights: Floats, cells: Floats) -> Floats:
    """Return [cell, point, mode]: the work of a load push[cell, freedom, point], at `hermite`'s points."""
    used = np.flatnonzero(push.any(axis=(0, 2)))
    return (push[:, used, :, None] * (weights.reshape(len(weights), -1) @ cells[:, used])).sum(axis=1)


def _blocks(count: int, work: int) -> list[slice]:
    """Cut `count` items into blocks, given the cells times modes in them all."""
    step = max(1, count * BLOCK // work)
    return [slice(k, min(k + step, count)) for k in range(0, count, step)]


class ShapeMesh:
    """Shapes on one mesh, and the sums and samples of them.

    They are solved on doubled steps if `coarse`, and keep all their unknowns if `whole`.
    """

    def __init__(self, mesh: Mesh, coarse: bool = False, whole: bool = False) -> None:
        self.mesh, self.structure, self.coarse = mesh, mesh.structure, coarse
        structure, layout = mesh.structure, mesh.structure.layout
        self.engine = Engine(mesh, exposed=range(len(structure.members)))
        self._kept = self._everything() if whole else []
        parts = list(zip(structure.members, np.split(mesh.p, mesh.starts[1:-1]), strict=True))
        self.position = np.concatenate([member.position(p) for member, p in parts], axis=1)
        samples, n = [member.sample(p) for member, p in parts], len(structure.turning)
        self.lengths = mesh.fields[STEP].reshape(-1, POINTS) * BOOLE * structure.length
        inertia = np.empty((len(self.lengths), n, POINTS))
        self._moves = structure.space.shifts
        inertia[:, self._moves] = (np.concatenate([own.mass for own in samples]) * self.lengths)[:, None]
        rotary = np.concatenate([own.inertias(structure.theory) for own in samples], axis=1) * self.lengths
        self._rotary: Floats | None = None  # of each cell in space, where it couples the global rotations
        if structure.space is SPACE:
            triads = np.concatenate([member.triad(p) for member, p in parts], axis=2)
            tensors = np.einsum("acp,aicp,ajcp->cijp", rotary, triads, triads)
            self._rotary = (
                np.tensordot(tensors, _SQUARES, 1).swapaxes(2, 3).reshape(len(inertia), 3 * len(_UNIFORM), -1)
            )
        inertia[:, structure.space.turns] = rotary.swapaxes(0, 1) * (self._rotary is None)
        for mass in layout.masses:
            cell, last = self._cell_at(mass.point)
            inertia[cell, :, -last] += mass.inertia
        self._mass = np.tensordot(inertia, _SQUARES, 1)  # of each cell
        self.absorber_mass = np.array([absorber.mass for absorber in layout.absorbers])[:, None]
        turns = [axes.matrix(axes.GLOBAL, member.rotation, n) for member in structure.members]
        self._to_global = (
            np.array(turns) * structure.motion_units
        )  # from a member's axes and the scaled units

    def _everything(self) -> list[list[Term]]:
        """Return a row for each unknown, and then for the forces at the end of each span."""
        graph = self.engine.graph
        lasts = [*graph.chain_of_span[1:], len(graph.chains)]
        rows: list[list[Term]] = [[(k, ONE, 1.0)] for k in range(len(graph.network.kinds))]
        return rows + [row for k in lasts for row in graph.end_state(k - 1)[graph.n :]]

    def keep(self, rows: list[list[Term]]) -> None:
        """Give the shapes these rows as their `unknowns`. Call it before any is solved."""
        self._kept = rows

    def _cell_at(self, point: Point) -> tuple[int, int]:
        """Return the cell that starts at a point and 0, or else the member's last cell and 1."""
        begin, end = self.mesh.starts[point.member : point.member + 2]
        return (end - 1, 1) if point.p == 1 else (begin + self.mesh.start[begin:end].searchsorted(point.p), 0)

    def at(self, shapes: Shapes, point: Point) -> Floats:
        """Return [freedom, mode]: the motion of a point at which something is attached."""
        cell, last = self._cell_at(point)
        return shapes.cells[cell, :, -2 * last]

    @cached_property
    def _states(self) -> Sparse:
        """The rows of each segment's first state, of each absorber's motion, and those kept."""
        chains, graph = self.engine.chains, self.engine.graph
        starts = [row for k in np.flatnonzero(chains[:, 1] > chains[:, 0]).tolist() for row in graph.state(k)]
        return Sparse.of(starts + [[(z, ONE, 1.0)] for z in graph.absorbers] + self._kept)

    def at_roots(self, roots: Floats, buckling: bool = False) -> Shapes:
        """Return a shape for each root, not yet normalised."""
        engine, graph, mesh = self.engine, self.engine.graph, self.mesh
        rank = np.concatenate([np.arange(len(run)) for run in clusters(roots)])
        count, n, roots, rank = len(roots), graph.n, padded(roots), padded(rank)
        unknowns = [d + k for d in graph.d for k in range(n)] + graph.absorbers
        forces = np.random.default_rng(0).standard_normal((rank.max() + 1, len(unknowns)))
        loads = Sparse.of(
            [[(k, ONE, w) for k, w in zip(unknowns, row, strict=True)] for row in forces.tolist()]
        )
        s, shifted = (0 if buckling else 1j) * roots + 0j, 1 + 1j * ETA
        factors, segments = roots if buckling else None, len(mesh.first) - 1
        found = engine.solve(
            s * shifted, loads, self._states, self.coarse, factors=roots * shifted if buckling else None
        )
        values = found.values[:, rank, np.arange(len(roots))].imag
        states = values[: 2 * n * segments].reshape(segments, 1, 2 * n, -1)
        absorbers, kept = np.split(values[2 * n * segments :, :count], [len(graph.absorbers)])
        shapes = Shapes(
            np.empty((*self._mass.shape[:3], count)), self.structure.length * absorbers, kept.copy()
        )
        for own in _blocks(segments, len(roots) * len(mesh.span)):
            cells = slice(mesh.first[own.start], mesh.first[own.stop])
            moved = engine.follow(s, np.arange(own.start, own.stop), states[own], factors=factors)
            turned = self._to_global[mesh.member[cells]] @ moved.real[..., :count].reshape(len(moved), n, -1)
            shapes.cells[cells] = turned.reshape(len(moved), n, -1, count)
        return shapes

    def rigid(self, motions: list[Motion]) -> Shapes:
        """Return the shapes of motions that strain nothing."""
        absorbers, mesh = self.structure.layout.absorbers, self.mesh
        points = np.zeros((*self._mass.shape[:2], POINTS, len(motions)))
        for mode, motion in enumerate(motions):
            for k, move in motion.members.items():
                cells = slice(mesh.starts[k], mesh.starts[k + 1])
                levers = axes.carried(
                    self.position[:, cells] - np.reshape(motion.centre, (-1, 1, 1)), len(move)
                )
                points[cells, ..., mode] = np.einsum("abcp,b->cap", levers, move)
        others = (np.zeros((len(own), len(motions))) for own in (absorbers, self._kept))
        shapes = Shapes(np.linalg.pinv(_AT_POINTS) @ points, *others)
        for j, absorber in enumerate(absorbers):
            shapes.absorbers[j] = absorber.direction @ self.at(shapes, absorber.point)
        return shapes

    def _momenta(self, cells: slice, motion: Floats) -> Floats:
        """Return the mass matrix of some cells times their motion."""
        found = self._mass[cells] @ motion
        if self._rotary is not None:
            turns = motion[:, SPACE.turns]
            found[:, SPACE.turns] += (
                self._rotary[cells] @ turns.reshape(len(turns), -1, turns.shape[-1])
            ).reshape(turns.shape)
        return found

    def masses(self, shapes: Shapes) -> Floats:
        """Return the mass matrix between the shapes."""
        members = np.tensordot(shapes.cells, self._momenta(slice(None), shapes.cells), ((0, 1, 2), (0, 1, 2)))
        return members + shapes.absorbers.T @ (self.absorber_mass * shapes.absorbers)

    def energies(self, shapes: Shapes) -> Floats:
        """Return [part, mode]: that diagonal's share in each member, with its masses, and each absorber."""
        cells = [np.einsum("cfkm,cfkm->cm", own, self._momenta(k, own)) for k, own in shapes.blocks()]
        members = np.add.reduceat(np.concatenate(cells), self.mesh.starts[:-1])
        return np.concatenate((members, self.absorber_mass * shapes.absorbers**2))

    def stiffness(self, shapes: Shapes, members: Flags) -> Floats:
        """Return the elastic stiffness of some members between the shapes."""
        mesh, stiffness = self.mesh, np.zeros((shapes.cells.shape[-1],) * 2)
        fields = mesh.fields.reshape(-1, len(mesh.span), POINTS, 1).copy()
        fields[AXIAL] *= self.structure.theory.extensible  # a residual stretch would magnify round-off
        to_local = np.linalg.inv(self._to_global)[mesh.member]
        weights = members[mesh.member, None, None] * BOOLE[:, None]
        for k, own in shapes.blocks():
            motion = (to_local[k] @ own.reshape(*own.shape[:2], -1)).reshape(own.shape).swapaxes(0, 1)
            for strain, give in self.structure.rod.strains(
                fields[:, k], _AT_POINTS @ motion, _RATES @ motion
            ):
                root = np.sqrt(weights[k] / np.where(give > 0, fields[STEP, k] * give, np.inf))
                flat = (strain * root).reshape(-1, len(stiffness))
                stiffness += flat.T @ flat
        return stiffness * self.structure.units[MOMENT]

    def bed_viscosity(self, shapes: Shapes) -> Floats:
        """Return the viscosity of the beds between the shapes."""
        found = np.zeros((shapes.cells.shape[-1],) * 2)
        for k in self.structure.bedded:
            cells = slice(*self.mesh.starts[k : k + 2])
            motion, bed = (
                _AT_POINTS @ shapes.cells[cells],
                bedding(self.structure.members[k], self.mesh.p[cells]),
            )
            forces = np.einsum("fgcp,cgpm->cfpm", bed.dashpots * self.lengths[cells], motion)
            found += np.tensordot(motion, forces, ((0, 1, 2), (0, 1, 2)))
        return found

    def work(self, shapes: Shapes, pattern: Pattern) -> tuple[Floats, float]:
        """Return the work that a pattern does on each shape, and the sum of the sizes of its forces."""
        found, mesh = pattern.body[self._moves] @ self.participation(shapes), self.mesh
        gross = np.abs(pattern.body) * self.structure.layout.total_mass
        for point, size in pattern.forces:
            found, gross = found + size @ self.at(shapes, point), gross + np.abs(size)
        for k in pattern.spreads:
            member, cells = self.structure.members[k], slice(*mesh.starts[k : k + 2])
            load = pattern.intensity(k, member, mesh.p[cells], np.zeros(())) * self.lengths[cells]
            found += np.einsum("fck,cfkm->m", load @ _AT_POINTS, shapes.cells[cells])
            gross += np.abs(load).sum(axis=(1, 2))
        return pattern.sign * found, float(
            gross @ self.structure.size ** -np.array(self.structure.turning, float)
        )

    def participation(self, shapes: Shapes) -> Floats:
        """Return [axis, mode]: the mass matrix between each shape and a unit translation."""
        absorbers = self.structure.layout.absorbers
        ways = np.reshape([own.direction for own in absorbers], (-1, self._mass.shape[1]))
        members = np.einsum("cfk,cfkm->fm", self._mass @ _UNIFORM, shapes.cells)
        return (members + ways.T @ (self.absorber_mass * shapes.absorbers))[self._moves]

    def largest(self, shapes: Shapes) -> Floats:
        """Return each shape's largest translation on a member, with the sign of its largest component."""
        ends, found = shapes.cells[:, self._moves, ::2], []
        for mode, sizes in enumerate(np.einsum("cfkm,cfkm->ckm", ends, ends).max(axis=1).T):
            near = _FINELY @ shapes.cells[sizes >= NEAR_TOP * sizes.max(), self._moves, :, mode].swapaxes(
                1, 2
            )
            squares = np.einsum("cpf,cpf->cp", near, near)
            top = squares.max()
            at = near.reshape(squares.size, -1)[np.argmax(squares >= (1 - TIE) ** 2 * top)]
            found.append(math.copysign(math.sqrt(top), at[np.abs(at).argmax()]))
        return np.array(found)

    @cached_property
    def _mirror(self) -> tuple[Floats, Floats]:
        """The turn into the mirror's axes, and weights [even or odd test, cell, 6] on a motion."""
        turns = {member.rotation for member in self.structure.members}
        weight = self.lengths / self.lengths.sum()
        own = turns.pop() if len(turns) == 1 else axes.lengthwise(self.position, weight)
        turn = axes.matrix(own, axes.GLOBAL, self._mass.shape[1])
        x, y, *z = np.tensordot(turn[self._moves, self._moves], self.position, 1)
        y = y + ASLANT * sum(z)
        x, y = x - (x * weight).sum(), y - (y * weight).sum()
        size = np.hypot(x, y).max()
        waves = np.geomspace(0.7, max(0.5 * len(x), 2.0), 24)[:, None, None] / size
        # Single precision is far quicker, and its phases are still good to 1e-7 of a radian.
        phases = waves * x
        phases = (phases - 2 * np.pi * np.rint(phases / (2 * np.pi))).astype(np.float32)
        across = np.cos((np.minimum(waves, 5 / size) * y + 1).astype(np.float32)) * weight
        tests = np.array((np.cos(phases) * across, np.sin(phases) * across))
        turn[self._moves.stop :] *= self.structure.radius
        return turn, (tests.reshape(-1, POINTS) @ _AT_POINTS).reshape(2 * len(waves), len(x), -1)

    def mirror_misfit(self, shapes: Shapes) -> tuple[Floats, Floats]:
        """Return [test, mode] twice: moments that vanish for a symmetric shape, and for an antisymmetric one.

        The mirror passes through the middle of the structure, across its length in plan, or square to
        members turned alike.
        """
        turn, tests = self._mirror
        moments = np.sum(
            [np.tensordot(tests[:, k], own, ((1, 2), (0, 2))) for k, own in shapes.blocks()], axis=0
        )
        even, odd = np.split(np.tensordot(turn, moments, (1, 1)), 2, axis=1)
        flipped = np.reshape(self.structure.rod.MIRRORED, (-1, 1, 1))
        return np.concatenate(np.where(flipped, even, odd)), np.concatenate(np.where(flipped, odd, even))

    def sampled(self, shapes: Shapes, share: float = 1.0) -> list[Shape]:
        """Return each shape by member, at evenly spaced stations, and by absorber.

        The shapes need only this `share` of the mesh's cells.
        """
        mesh, found = self.mesh, [Shape() for _ in range(shapes.cells.shape[-1])]
        for k, member in enumerate(self.structure.members):
            begin, end = mesh.starts[k : k + 2]
            turns = member.winding / math.tau if member.spatial else 0.0  # a helix needs as many in each
            xi = np.linspace(
                0, 1, STATIONS * math.ceil(max(share * (end - begin) / STATION_CELLS, turns)) + 1
            )
            p = member.parameter(xi)
            cell = begin + np.maximum(mesh.start[begin:end].searchsorted(p, "right") - 1, 0)
            weights = hermite((p - mesh.start[cell]) / (mesh.end[cell] - mesh.start[cell]))
            place, keys = (
                member.position(p),
                ("xi", *self.structure.space.coordinates, *self.structure.space.freedoms),
            )
            moved = (weights.reshape(len(p), 1, 1, -1) @ shapes.cells[cell])[:, :, 0].T.copy()
            for shape, values in zip(found, moved, strict=True):
                shape[member.name] = dict(zip(keys, (xi, *place, *values), strict=True))
        for shape, moves in zip(found, shapes.absorbers.T.tolist(), strict=True):
            for absorber, move in zip(self.structure.layout.absorbers, moves, strict=True):
                shape.setdefault(absorber.name, {})["displacement"] = move
        return found
