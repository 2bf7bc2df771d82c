"""Influence lines along a moving load's path, by reciprocity.

One solve with a channel's own row as the load gives, in uy along the path, that channel's response to a
vertical force anywhere on it. Each segment's stretch of the line is kept as Legendre coefficients in the
distance travelled, so every speed and train can share it.
"""

import math

import numpy as np
from numpy.polynomial.legendre import legvander

from solvers.arrays import Complexes, Floats
from solvers.frame.network import FORCE, Sparse
from solvers.frame.reciprocity import COEFFICIENTS
from solvers.frame.shooting import FRACTIONS, hermite
from solvers.lanes import WIDTH, padded
from transient.laplace.frame.axes import turned
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.mesh import Mesh
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.readout import Readout
from transient.layout import Moving, Point
from transient.layout.vectors import AXES, scaled

TINY = 1e-7  # of the path: over a shorter piece, round-off would swamp a polynomial
CELL_COST, LINE_COST = 3.0, 0.5  # rough microseconds for each s
RUN = 8 * WIDTH  # values of s at a time, which bounds the memory


class Influence:
    """The rows [channel] of one fixed, irregular load on the path, which stand for the lines in every check,
    followed by the lines' coefficients [channel, piece, n].

    edges   the distance along the path at which each piece starts, and the path's length
    tiny    whether a piece is so short that its line is taken as constant
    uneven  whether any line may have a jump in a derivative at an edge, as at a support
    probed  for each channel, the one further edge at which its own line may, or -1
    """

    def __init__(self, channels: Channels, mesh: Mesh, moving: Moving) -> None:
        self.channels, structure = channels, mesh.structure
        self.engine = engine = Engine(mesh, exposed={member for member, _ in moving.path})
        self._readout = Readout(channels, engine)
        first_segment = engine.chains[:, 0]
        by_member: dict[int, list[int]] = {}
        for k, chain in enumerate(engine.graph.chains):
            if engine.chains[k, 1] > first_segment[k]:
                by_member.setdefault(chain.member, []).append(k)
        chains, distances, normals, ends, covered = [], [], [], [], 0.0
        for index, forward in moving.path:
            member, order = structure.members[index], 1 if forward else -1
            p = mesh.p[mesh.starts[index] : mesh.starts[index + 1]].copy()
            p[:, -1] = mesh.end[mesh.starts[index] : mesh.starts[index + 1]]
            along = member.position(p)[0] if moving.projected else member.length * member.xi(p)
            along = covered + np.abs(along - (along[0, 0] if forward else along[-1, -1]))
            covered = float(along.max())
            for k in by_member[index][::order]:
                cells = mesh.first[first_segment[k] : first_segment[k] + 2] - mesh.starts[index]
                chains.append(k)
                distances.append(along[cells[0] : cells[1]])
                ends.append([Point(index, q) for q in (p[cells[0], 0], p[cells[1] - 1, -1])[::order]])
                normals.append(turned(AXES["uy"], member.rotation))
        self.edges = np.array([*(part.min() for part in distances), covered])
        self.tiny = np.diff(self.edges) <= TINY * covered
        self._mark_edges(ends)
        self._segments, self._distances, self._normals = first_segment[chains], distances, normals
        self._states = Sparse.of([row for k in chains for row in engine.graph.state(k)])
        self._projections: dict[bool, Floats] = {}
        self._sides = self._right_hand_sides(engine.graph.chains[chains[len(chains) // 2]].first)
        self._dislocations = self._dislocations_of(chains)
        cells, lines = sum(map(len, distances)), len(chains) * (len(channels) + 2)
        self.cost = engine.cost + CELL_COST * cells + LINE_COST * lines
        turns = np.arange(1, len(chains) + 1) ** 2.0
        self._pattern = (legvander(np.sin(turns), COEFFICIENTS - 1) * (0.3 + np.cos(turns))[:, None]).ravel()
        self._pattern /= math.sqrt(len(chains))

    def _mark_edges(self, ends: list[list[Point]]) -> None:
        layout, edge_at = self.channels.structure.layout, {}
        marks = {k: {*layout.points[k], *layout.members[k].breaks} for (k, _), _ in ends}
        self.uneven = np.zeros(len(self.edges), bool)
        for piece, pair in enumerate(ends):
            for edge, point in enumerate(pair, piece):
                self.uneven[edge] |= self.tiny[piece] or point.p in marks[point.member]
                edge_at[point] = edge
        probed = np.array([edge_at.get(channel.point, -1) for channel in self.channels.listed])
        self.probed = np.where(self.uneven[probed], -1, probed)

    def _right_hand_sides(self, node: int) -> Sparse:
        """Return the channels' rows, and last a unit force on the path, which gives each kind's size."""
        rows = self._readout.rows
        unit = Sparse.of(
            [self.engine.graph.along(node, scaled(AXES["uy"], 1 / self.engine.structure.units[FORCE]))]
        )
        starts = np.append(rows.starts, rows.starts[-1] + unit.starts[-1])
        return Sparse(starts, np.vstack((rows.terms, unit.terms)), np.append(rows.weights, unit.weights))

    def _dislocations_of(self, chains: list[int]) -> Floats:
        """Return [piece, state, row, 1]: as a load, a force's row parts a chain from its node."""
        rows, f, n = self._readout.rows, self.engine.graph.f, self.engine.graph.n
        places = {f[k] + a: (piece, a) for piece, k in enumerate(chains) for a in range(n)}
        found = np.zeros((len(chains), 2 * n, len(rows.starts) - 1, 1))
        row_of = np.repeat(np.arange(len(rows.starts) - 1), np.diff(rows.starts))
        for row, unknown, weight in zip(row_of, rows.terms[:, 0].tolist(), rows.weights, strict=True):
            if unknown in places:
                found[(*places[unknown], row)] += weight
        return found

    def _projection(self, coarse: bool) -> Floats:
        """Return [cell, n, freedom, step end, value or rate]: each cell's share in its piece's coefficients.

        The coarse one has two degrees fewer, so the check on the mesh covers the polynomial too.
        """
        weights, shares = hermite(FRACTIONS, coarse), []
        for distance, normal, tiny in zip(self._distances, self._normals, self.tiny, strict=True):
            low, high = distance.min(), distance.max()
            degree = 0 if tiny else min(COEFFICIENTS - 1, 2 + 3 * len(distance)) - 2 * coarse
            basis = legvander((2 * distance.ravel() - low - high) / (high - low + 1e-300), degree)
            fit = np.zeros((COEFFICIENTS, distance.size))
            fit[: degree + 1] = np.linalg.solve(basis.T @ basis, basis.T)
            share = fit.reshape(COEFFICIENTS, *distance.shape) @ weights.reshape(len(weights), -1)
            share = share.swapaxes(0, 1)
            shares.append(share[:, :, None] * np.array(normal)[:, None])
        unit = self.engine.structure.units[FORCE]
        return np.concatenate([share.reshape(*share.shape[:2], -1) for share in shares]) / unit

    def solve(self, s: Complexes, coarse: bool = False) -> tuple[Complexes, Floats]:
        """Return the rows [row, s], and the solver's sizes [kind, 1, s]."""
        if coarse not in self._projections:
            self._projections[coarse] = self._projection(coarse)
        parts = [self._solve(s[k : k + RUN], coarse) for k in range(0, len(s), RUN)]
        values, sizes = (np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))
        return values, sizes

    def _solve(self, s: Complexes, coarse: bool) -> tuple[Complexes, Floats]:
        count, pieces, rows = len(s), len(self._segments), 2 * self.engine.graph.n
        found = self.engine.solve(s, self._sides, self._states, coarse)
        units = np.broadcast_to(np.eye(rows)[None, :, :, None], (pieces, rows, rows, len(padded(s))))
        moved = self.engine.follow(padded(s), self._segments, units, coarse)
        moved = moved.transpose(0, 2, 3, 4, 1, 5).reshape(len(moved), -1, rows * units.shape[-1])
        starts = np.cumsum([0, *map(len, self._distances[:-1])])
        shapes = np.add.reduceat(self._projections[coarse] @ moved, starts)
        shapes = shapes.reshape(pieces, COEFFICIENTS, rows, -1)
        states = found.values[:, :-1].reshape(pieces, rows, -1, count) + self._dislocations
        lines = shapes[..., :count].transpose(3, 0, 1, 2) @ states.transpose(3, 0, 1, 2)  # [s, piece, n, row]
        lines = self._readout.finish(lines.transpose(3, 1, 2, 0), s).reshape(len(self.channels), -1, count)
        return np.concatenate((self._pattern @ lines, lines.reshape(-1, count))), found.sizes[:, -1:]
