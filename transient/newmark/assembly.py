"""A mesh of a case, numbered and assembled."""

import itertools
from collections.abc import Hashable, Sequence
from typing import TypeVar

import numpy as np
from scipy import sparse

from solvers.arrays import Flags, Floats, Integers
from solvers.newmark.elements import basis
from solvers.newmark.system import Relaxation, System
from transient.case import Case
from transient.layout import Action, Point, Spread
from transient.layout.vectors import turns
from transient.newmark.batches import Batch, Entries, build_batches
from transient.newmark.beds import bed_entries, layer_share
from transient.newmark.kinematics import SelfStress
from transient.newmark.materials import Material
from transient.newmark.mesh import Piece
from transient.newmark.sections import preload_share

Loads = TypeVar("Loads", Floats, sparse.csr_array)


class AssembledMesh:
    """The unknowns of a mesh and its `system`, without the stiffness of any preload.

    Every link, and every absorber's spring, has a multiplier: the force that it takes from its first place.
    One that gives also has its extension as an unknown, so that no spring is too stiff to be solved for.

    nodes      by Point: its motions, which are a row of `motions` [node, freedom]
    sections   by Point: the piece whose end force is the force just past it (just before, at a member's end)
    forces     [piece, freedom]: the multipliers that are its end force
    links      by link, then by absorber: its multiplier
    carried    by absorber: its motion, and `strokes` its extension
    extensions by link that gives: its own
    offsets    piece k owns the unknowns offsets[k]..offsets[k+1]-1, which are its strains
    unknowns   by batch [element, unknown]. Stretches lie from `size` to `full`, until `gather` folds them
    """

    def __init__(
        self, case: Case, pieces: list[Piece], materials: list[Material], stress: SelfStress, stiffened: bool
    ) -> None:
        self.case, self.pieces, self._table = case, pieces, np.array(pieces)
        self.batches = build_batches(case, pieces, stiffened, stress.stiff_members)
        layout = case.layout
        counts = np.zeros(len(pieces), np.intp)
        for batch in self.batches:
            counts[batch.pieces] = batch.elements.modes
        self.offsets = np.append(0, np.cumsum(counts))
        self._ends = self._number_nodes(int(self.offsets[-1]))
        self.sections = {Point(piece.member, piece.end): k for k, piece in enumerate(pieces)}

        giving = [k for k, link in enumerate(layout.links) if not link.fixed]
        sizes = [len(layout.absorbers), len(layout.absorbers), len(giving), stress.forces.shape[1]]
        sizes += [len(case.space.freedoms) * len(pieces), len(layout.links) + len(layout.absorbers)]
        edges = self.offsets[-1] + self.motions.size + np.cumsum([0, *sizes])
        parts = [np.arange(a, b) for a, b in itertools.pairwise(edges)]
        self.carried, self.strokes, extensions, shares, forces, self.links = parts
        self.extensions = dict(zip(giving, extensions, strict=True))
        self.forces, self.size = forces.reshape(len(pieces), -1), int(edges[-1])
        self.unknowns = [self._unknowns(batch) for batch in self.batches]
        self._where = {
            piece: (j, k)
            for j, batch in enumerate(self.batches)
            for k, piece in enumerate(batch.pieces.tolist())
        }
        self.full = self.size + len(pieces)
        self._gather = self._stretches(stress, shares) if len(shares) else None
        self.system = self._assemble(materials, counts > 0)

    def pattern(self, action: Action) -> Floats:
        """Return the load vector of an action at factor 1 and at rest, moving loads aside."""
        action.require_known()
        layout, vector = self.case.layout, self.straining(action.strains)
        for link, gap in action.gaps:
            vector[self.links[link]] += gap
        if action.spreads or any(action.body):
            for batch, unknowns in zip(self.batches, self.unknowns, strict=True):
                work = np.einsum("ecm,ecmk->ek", self.spread(batch, action), batch.elements.shape)
                np.add.at(vector, unknowns, work)
        for point, force in action.forces:
            vector[self.nodes[point]] += force
        for point, mass, _ in layout.masses:
            vector[self.nodes[point]] += mass * np.array(action.body)
        for absorber, unknown in zip(layout.absorbers, self.carried, strict=True):
            vector[unknown] += absorber.mass * np.dot(action.body, absorber.direction)
        return self.gather(vector)

    def straining(self, strains: Sequence[Spread]) -> Floats:
        """Return the loads that cause some strains in an elastic structure, before `gather`."""
        vector = np.zeros(self.full)
        for batch, unknowns in zip(self.batches if strains else (), self.unknowns, strict=False):
            rule, first = basis(batch.places.shape[1]), batch.elements.stretch + 1
            rigidity = np.where(
                np.reshape(self.case.space.turning, (-1, 1, 1)), batch.rigidity[:, -1], batch.rigidity[:, 0]
            )
            for strain in strains:
                if (on := self._under(batch, strain) & batch.load_lengths.any(axis=1)).any():
                    force = (
                        strain.intensity(self.case.layout.members[strain.member], batch.places[on])
                        * rigidity[:, on]
                    )
                    rates = rule.to_rates @ batch.elements.shape[on, ..., first:]
                    vector[unknowns[on, first:]] += np.einsum("fep,efpk->ek", force * rule.weights, rates)
        return vector

    def _under(self, batch: Batch, spread: Spread) -> Flags:
        _, start, end, _ = self._table[batch.pieces].T
        return (batch.members == spread.member) & (start >= spread.start) & (end <= spread.end)

    def spread(self, batch: Batch, action: Action) -> Floats:
        """Return the load [element, freedom, mass point] that an action spreads over a batch."""
        force = np.array(action.body)[:, None] * batch.masses[:, None]
        for spread in action.spreads:
            if (on := self._under(batch, spread)).any():
                load = spread.intensity(self.case.layout.members[spread.member], batch.load_places[on])
                force[on] += (load * batch.load_lengths[on]).swapaxes(0, 1)
        return force

    def turned(self, gauge: int, axial: list[Floats]) -> tuple[Integers, Floats]:
        """Return the unknowns and weights [freedom, unknown] of what a gauge's section does not carry.

        That is the share of the preload, and of a bed's shear layer.
        """
        j, k = self._where[gauge]
        batch, member = self.batches[j], self.case.layout.members[self.pieces[gauge].member]
        weights = layer_share(member, batch, k, batch.elements.slope[k])[:, 0]
        if axial:
            weights = weights + preload_share(
                batch.triad[k, ..., 0], batch.elements.slope[k], axial[j][k, :, 0]
            )
        used = weights.any(axis=0)
        return self.unknowns[j][k, used], weights[:, used]

    def gather(self, loads: Loads) -> Loads:
        """Fold the rows of the pieces' stretches, of a vector or a sparse matrix, into the system's own."""
        return loads[: self.size] if self._gather is None else self._gather @ loads

    def _number_nodes(self, first: int) -> Integers:
        """Number the nodes' motions from `first`. Return those of each piece, as [piece, end, freedom]."""
        layout = self.case.layout
        attached = [set(points) for points in layout.points]
        numbers: dict[Hashable, int] = {}
        places: dict[Point, int] = {}

        def node(point: Point) -> int:
            key = layout.node(point) if point.p in attached[point.member] else point
            return places.setdefault(point, numbers.setdefault(key, len(numbers)))

        ends = np.array([(node(Point(m, start)), node(Point(m, end))) for m, start, end, _ in self.pieces])
        for k, piece in enumerate(self.pieces):
            if piece.gauge:  # a node of its own comes between the gauge and the rest of the member
                before = k - 1 if piece.start == 1 or self.pieces[k + 1].gauge else k
                ends[before, 1] = ends[before + 1, 0] = numbers[k] = len(numbers)
        self.motions = first + np.arange(len(numbers) * len(layout.space.freedoms)).reshape(len(numbers), -1)
        self.nodes = {point: self.motions[number] for point, number in places.items()}
        return self.motions[ends]

    def _unknowns(self, batch: Batch) -> Integers:
        k, modes = batch.pieces, np.arange(batch.elements.modes)
        return np.column_stack([self._ends[k, 0], self.size + k, self.offsets[k, None] + modes])

    def _stretches(self, stress: SelfStress, shares: Integers) -> sparse.csr_array:
        """Give each self-stress one unknown with no stiffness: the stretch that it would cause.

        Its amplitude comes out as zero, and its equation says that the self-stress does no work on the
        stretch N / EA. That is the limit of an extensible structure.
        """
        member, start, end, _ = np.array(self.pieces).T
        forces = np.zeros((len(self.pieces), len(shares)))
        for (index, low, high), force in zip(stress.runs, stress.forces, strict=True):
            forces[(member == index) & (start >= low) & (end <= high)] = force
        flexibility = np.zeros(len(self.pieces))
        for batch in self.batches:
            stretched = batch.elements.end[..., batch.elements.stretch]
            flexibility[batch.pieces] = np.linalg.norm(stretched, axis=1)
        forces /= flexibility @ np.abs(forces)
        piece, state = np.nonzero(forces)
        stretches = sparse.csr_array((forces[piece, state], (shares[state], piece)), (self.size, len(forces)))
        return sparse.hstack([sparse.eye_array(self.size), stretches], format="csr")

    def _assemble(self, materials: list[Material], with_modes: Flags) -> System:
        layout = self.case.layout
        stiffness, viscosity = np.zeros((2, self.size))
        stiffness[: self.offsets[-1]] = 1
        relaxations = []
        owners = [piece.member for piece in self.pieces]
        bounds = self.offsets[np.searchsorted(owners, range(len(materials) + 1))]
        for material, group in itertools.groupby(range(len(materials)), materials.__getitem__):
            members = list(group)
            start, stop = int(bounds[members[0]]), int(bounds[members[-1] + 1])
            viscosity[start:stop] = material.viscosity
            if material.moduli:
                relaxations.append(Relaxation(start, stop, *np.array([material.moduli, material.times])))

        mass: Entries = [(self.nodes[point], self.nodes[point], own) for point, _, own in layout.masses]
        ties: Entries = [(self.forces, self._ends[:, 1], 1.0)]
        for batch, unknowns in zip(self.batches, self.unknowns, strict=True):
            mass.append((unknowns[:, :, None], unknowns[:, None, :], batch.elements.mass))
            ties.append((self.forces[batch.pieces, :, None], unknowns[:, None], -batch.elements.end))

        length = sum(member.length for member in layout.members) / np.count_nonzero(with_modes)
        lever = np.ones(self.size)
        lever[self.motions[:, layout.space.turns]] = lever[self.forces[:, layout.space.turns]] = length
        for k, link in enumerate(layout.links):
            row, direction = self.links[k], np.array(link.direction)
            lever[row] = length if turns(link.direction) else 1
            ties.append((row, self.nodes[link.a], direction))
            if link.b is not None:
                ties.append((row, self.nodes[link.b], -direction))
            if not link.fixed:
                own = self.extensions[k]
                ties.append((row, own, -1.0))
                stiffness[own], viscosity[own], lever[own] = link.spring, link.dashpot, lever[row]
        for k, absorber in enumerate(layout.absorbers):
            row, carried, stroke = self.links[len(layout.links) + k], self.carried[k], self.strokes[k]
            ties.append((row, (carried, stroke), (1, -1)))
            ties.append((row, self.nodes[absorber.point], np.negative(absorber.direction)))
            mass.append((carried, carried, absorber.mass))
            stiffness[stroke], viscosity[stroke] = absorber.spring, absorber.dashpot
            viscosity[carried] = -self.case.mass_damping * absorber.mass  # mass damping spares absorbers

        scans = [
            (member.E * member.scan[1].least_inertia[0], member.scan[1].mass[0]) for member in layout.members
        ]
        rigidity, density = np.exp(np.log(np.delete(scans, list(layout.lost), 0)).mean(axis=0))
        springs, dashpots = bed_entries(layout, self.batches, self.unknowns)
        return System(
            mass=self._matrix(mass),
            constraints=self._matrix(ties + [(columns, rows, values) for rows, columns, values in ties]),
            stiffness=stiffness,
            viscosity=viscosity,
            mass_damping=self.case.mass_damping,
            relaxations=tuple(relaxations),
            geometric=self._matrix(springs) if springs else None,
            offsets=np.append(0, self.offsets[1:][with_modes]),
            ports=np.hstack([self._ends[:, 0], self.forces])[with_modes],
            motions=int(self.forces[0, 0]),
            lever=lever,
            typical=(rigidity / length**3, density * length),
            damper=self._matrix(dashpots) if dashpots else None,
        )

    def _matrix(self, entries: Entries) -> sparse.csr_array:
        if self._gather is None:
            return from_entries(entries, (self.size, self.size))
        return (self._gather @ from_entries(entries, (self.full, self.full)) @ self._gather.T).tocsr()


def from_entries(entries: Entries, shape: tuple[int, int]) -> sparse.csr_array:
    """Sum entries into a sparse matrix, leaving out zeros and whatever lies outside `shape`."""
    flat = [[part.ravel() for part in np.broadcast_arrays(*entry)] for entry in entries]
    rows, columns, values = (np.concatenate(part) for part in zip(*flat, strict=True))
    kept = (values != 0) & (rows < shape[0]) & (columns < shape[1])
    return sparse.csr_array((values[kept].astype(float), (rows[kept], columns[kept])), shape=shape)
