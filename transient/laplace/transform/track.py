"""The channels' transforms as one vertical force crosses a path, by exact solves.

A force on a segment is the same as some forces and gaps at the segment's start. By reciprocity they are the
work that it does on the segment's complementary functions. Those are kept as polynomials in the distance
travelled, whose integral against exp(-s x / v) is known, so RK5 never sees the load and its steps do not
depend on the speed. Each speed is then one right-hand side, whatever the number of channels.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.chebyshev import Fit
from solvers.frame.network import KINDS, Sparse
from solvers.frame.reciprocity import COEFFICIENTS, crossing
from solvers.frame.shooting import FRACTIONS, hermite
from solvers.lanes import WIDTH, padded
from solvers.threads import each
from transient.laplace.frame.axes import into
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.graph import ONE
from transient.laplace.frame.mesh import Mesh
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.corners import Corners
from transient.laplace.transform.readout import Readout
from transient.laplace.transform.route import Route, legendre_fit

PIECE_COST = 0.05  # rough microseconds for each piece, force and s
RUN_BYTES = 2**21  # of loads and matrices at a time, so that they stay in the processor's cache
THREAD_COST = 20_000  # rough microseconds that are worth a second thread


class Along(NamedTuple):
    """What varies slowly on a line: the transfer `matrices`, if they are shot, and the `shapes`."""

    matrices: Fit | None
    shapes: Fit


class Track:
    """A route on one mesh. Its pieces are the segments in the order crossed, piece j from edges[j] on."""

    def __init__(self, channels: Channels, mesh: Mesh, route: Route) -> None:
        self.channels, self.route, self.engine = channels, route, Engine(mesh, exposed=route.members)
        self.readout, graph, runs = Readout(channels, self.engine), self.engine.graph, self.engine.chains
        by_member: dict[int, list[int]] = {}
        for k in np.flatnonzero(runs[:, 1] > runs[:, 0]).tolist():
            by_member.setdefault(graph.chains[k].member, []).append(k)
        self.chains, self._distances, covered = list[int](), list[Floats](), 0.0
        self._pushes: list[Floats] = []  # by piece: the scaled load [freedom, cell, point]
        for index, forward in route.path:
            first, last = mesh.starts[index : index + 2]
            p = np.column_stack((mesh.p[first:last, :-1], mesh.end[first:last]))
            member = mesh.structure.members[index]
            along = covered + route.distances(member, p, forward)
            push = (
                into(member.rotation, route.push(member, mesh.p[first:last]))
                / mesh.structure.force_units[:, None, None]
            )
            covered, own = float(along.max()), by_member[index][:: 1 if forward else -1]
            self.chains += own
            pieces = [slice(*mesh.first[runs[k, 0] : runs[k, 0] + 2] - first) for k in own]
            self._distances += [along[cells] for cells in pieces]
            self._pushes += [push[:, cells] for cells in pieces]
        self.edges = np.array([*(part.min() for part in self._distances), covered])
        self.states = Sparse.of([row for k in self.chains for row in graph.state(k)])
        self.cells = len(mesh.span)
        self._outputs = self._with_gaps()
        self._projections: dict[bool, Floats] = {}

    def _with_gaps(self) -> Sparse:
        """Return the channels' rows. A force at a piece's start is read before the load's own share of it."""
        graph, places = self.engine.graph, dict[int, list[int]]()
        for piece, k in enumerate(self.chains):
            for a in range(graph.n):
                places.setdefault(graph.f[k] + a, []).append(
                    len(graph.network.kinds) + 2 * graph.n * piece + a
                )
        rows = self.readout.terms
        return Sparse.of([row + [(j, ONE, w) for k, _, w in row for j in places.get(k, ())] for row in rows])

    def _projection(self, coarse: bool) -> Floats:
        """Return [cell, n, freedom * step end * value or rate]: each cell's share in its piece's polynomial.

        The coarse one has two degrees fewer, so the check on the mesh covers the polynomial too.
        """
        weights, shares = hermite(FRACTIONS, coarse).reshape(len(FRACTIONS), -1), []
        for push, distance in zip(self._pushes, self._distances, strict=True):
            degree = min(COEFFICIENTS - 1, 2 + 3 * len(distance)) - 2 * coarse
            fit = legendre_fit(distance.reshape(1, -1), degree, self.edges[-1]).reshape(
                COEFFICIENTS, 1, *distance.shape
            )
            shares.append(
                ((fit * push) @ weights).transpose(2, 0, 1, 3).reshape(len(distance), COEFFICIENTS, -1)
            )
        return np.concatenate(shares)

    def shapes(self, s: Complexes, coarse: bool = False) -> Complexes:
        """Return [piece, row of its start's state, n, s]: Legendre's coefficients of the load's motion."""
        if coarse not in self._projections:
            self._projections[coarse] = self._projection(coarse)
        pieces, rows = len(self.chains), 2 * self.engine.graph.n
        units = np.broadcast_to(np.eye(rows)[None, :, :, None], (pieces, rows, rows, len(s)))
        segments: Integers = self.engine.chains[self.chains, 0]
        moved = np.moveaxis(self.engine.follow(s, segments, units, coarse), 1, -2)
        cells = self._projections[coarse] @ moved.reshape(len(moved), -1, rows * len(s)).view(float)
        found = np.add.reduceat(cells.view(complex), np.cumsum([0, *map(len, self._distances[:-1])]))
        return np.ascontiguousarray(found.reshape(pieces, COEFFICIENTS, rows, -1).swapaxes(1, 2))

    def along(self, a: float, top: float, coarse: bool, turn: complex = 1.0) -> Along:
        """Return what saves shooting at each of many s, from a to a + i top."""

        def shapes(omega: Floats) -> Complexes:
            return self.shapes(turn * (a + 1j * omega), coarse)

        return Along(self.engine.fit(a, 0.0, top, coarse), Fit(shapes, 0.0, top))

    def lines(self, s: Complexes, coarse: bool = False) -> Complexes:
        """Return the influence lines [channel, piece, n, s], before the channels' factors."""
        rows, known = self.readout.rows, len(self.engine.graph.network.kinds)
        if len(rows.starts) > len(self.states.starts):  # the matrix is symmetric, so the fewer are the loads
            states = self.engine.solve(s, self.states, rows, coarse).values.copy()
        else:
            states = self.engine.solve(s, rows, self.states, coarse).values.swapaxes(0, 1).copy()
        starts, terms, weights = self._outputs
        gaps = terms[:, 0] >= known
        states[np.arange(len(states)).repeat(np.diff(starts))[gaps], terms[gaps, 0] - known] += weights[
            gaps, None
        ]
        shapes = self.shapes(padded(s), coarse)[..., : len(s)]
        lines = np.einsum("rpas,pans->rpns", states.reshape(len(states), *shapes.shape[:2], -1), shapes)
        return self.readout.finish(lines, s)

    @cached_property
    def cornered(self) -> Corners:
        """The corners of those lines."""
        return Corners(self.readout, self.engine, self.route)

    def corners(self, s: Complexes) -> tuple[Floats, Complexes]:
        """Return their distances [channel, corner], and the jumps [channel, corner, of value or slope, s]."""
        return self.cornered.distances, self.cornered.jumps(s, 2)

    def cost(self, forces: int) -> float:
        """Return the rough microseconds for each s on a line."""
        side = self.engine.side_cost(self._outputs) + PIECE_COST * len(self.chains)
        return self.engine.joining_cost + (1 + forces) * side

    def solve(
        self,
        s: Complexes,
        speeds: Floats,
        omegas: Floats,
        coarse: bool = False,
        along: Along | None = None,
        turn: complex = 1.0,
    ) -> tuple[Complexes, Floats]:
        """Return the rows [channel, force, s] before the channels' factors, and the sizes [kind, force, s].

        Each force enters at t = 0 with its speed, and varies as exp(i omega t). The structure responds as it
        would at `turn` times s.
        """
        rows, mesh = len(self.states.starts) - 1, self.engine.mesh
        each_s = 16 * rows * (2 * COEFFICIENTS + len(mesh.first) / len(self.chains) * 6 * self.engine.direct)
        run = WIDTH * max(4, int(RUN_BYTES / (WIDTH * each_s)))
        values = np.empty((len(self._outputs.starts) - 1, len(speeds), len(s)), complex)
        sizes = np.empty((KINDS, len(speeds), len(s)))

        def solve(own: slice) -> None:
            values[..., own], sizes[..., own] = self._solve(s[own], speeds, omegas, coarse, along, turn)

        long = self.cost(len(speeds)) * len(s) > THREAD_COST
        each(solve, [slice(k, k + run) for k in range(0, len(s), run)], long)
        return self.readout.finish(values, s), sizes

    def _solve(
        self, s: Complexes, speeds: Floats, omegas: Floats, coarse: bool, along: Along | None, turn: complex
    ) -> tuple[Complexes, Floats]:
        lanes = padded(s)
        if along:
            shapes = along.shapes(lanes.imag)
        else:
            shapes = self.shapes(turn * lanes, coarse)
            shapes = np.moveaxis(shapes.reshape(*shapes.shape[:-1], -1, WIDTH), -2, 0).copy()
        amounts = np.empty((len(lanes) // WIDTH, len(speeds), len(self.states.starts) - 1, 2 * WIDTH))
        crossing(shapes, self.edges, lanes, speeds, omegas, amounts)
        fit = along.matrices if along else None
        found = self.engine.solve(turn * s, self.states, self._outputs, coarse, amounts=amounts, fit=fit)
        return found.values, found.sizes
