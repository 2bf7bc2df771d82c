"""The corners of the channels' influence lines along a route.

Integrated by parts, the transform of a channel as a unit force crosses its influence line W(x, s) is

    Y(s) = sum_corners exp(-s x / v) sum_n [d^n W / dx^n] v**n / s**(n + 1)

where the brackets are the jumps at supports, joints, breaks, the path's ends and the channel's own probe.
The series falls as (v / c)**n, where c is the speed of the member's waves at s. Unlike Y, the jumps do not
depend on v and hold no delay, so they vary slowly with s.

By reciprocity W is the vertical motion under the channel's own row as a load. Its derivatives follow from the
state on each side of a corner and the equations y' = A y, with A taken as constant there.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.chebyshev import Fit
from solvers.equations.rk5 import INTERVALS
from solvers.equations.rod import STEP
from solvers.frame.network import Sparse, Term
from solvers.frame.reciprocity import add_products
from solvers.frame.shooting import POINTS, generators
from solvers.lanes import WIDTH
from transient.laplace.frame.axes import into
from transient.laplace.frame.engine import Engine
from transient.laplace.transform.readout import Readout
from transient.laplace.transform.route import Route
from transient.layout import Point

NUDGE = 1e-4  # of the interval between a cell's points, over which the load's change is taken


class Side(NamedTuple):
    """The start or `end` of a span, as the load meets it: `sign` is 1 just past the corner, -1 before it."""

    span: int
    end: bool
    forward: bool
    sign: int
    corner: int


class Corners:
    """A route's corners on one engine, whose spans must end at every break of the route's members.

    distances  [channel, corner] along the route. The last corner is the channel's own probe, if that lies
               elsewhere on the route; otherwise it has no jumps
    """

    def __init__(self, readout: Readout, engine: Engine, route: Route) -> None:
        self.readout, self.engine, self.route = readout, engine, route
        structure, graph = engine.structure, engine.graph
        spans: dict[int, list[int]] = {}
        for k, span in enumerate(structure.spans):
            if span.end > span.start:
                spans.setdefault(span.member, []).append(k)
        sides, shared, smooth, covered = list[Side](), [0.0], dict[Point, tuple[Side, float]](), 0.0
        for index, forward in route.path:
            member, own = structure.members[index], spans[index][:: 1 if forward else -1]
            marks = {*structure.layout.points[index], *member.breaks}
            entries = [structure.spans[k][1 if forward else 2] for k in own]
            along = covered + route.distances(member, np.array([*entries, float(forward)]), forward)
            for j, (k, p) in enumerate(zip(own, entries, strict=True)):
                if p not in marks:
                    smooth[Point(index, p)] = Side(k, not forward, forward, 1, -1), along[j]
                    continue
                if j:
                    sides.append(Side(own[j - 1], forward, forward, -1, len(shared)))
                    shared.append(along[j])
                sides.append(Side(k, not forward, forward, 1, len(shared) - 1))
            sides.append(Side(own[-1], forward, forward, -1, len(shared)))
            shared.append(covered := along[-1])
        listed = readout.channels.listed
        self.distances = np.tile([*shared, 0.0], (len(listed), 1))
        self._probed = [k for k, channel in enumerate(listed) if channel.point in smooth]
        self.distances[self._probed, -1] = [smooth[listed[k].point][1] for k in self._probed]
        self._sides, self._shared = sides + [smooth[listed[k].point][0] for k in self._probed], len(sides)
        last = [*graph.chain_of_span[1:], len(graph.chains)]
        states = (
            graph.end_state(last[s.span] - 1) if s.end else graph.state(graph.chain_of_span[s.span])
            for s in sides
        )
        self._states = Sparse.of([row for rows in states for row in rows])
        self._gaps, self._own = self._sources()
        self._locate()

    def _sources(self) -> tuple[list[tuple[int, int, int, float]], Floats]:
        """A row, as a load, opens a gap at the chain whose force it reads, and loads the node that it moves.

        Return the gaps at shared sides as (row, side, freedom, size), and the jumps [row, state] at the
        probes.
        """
        graph, rows, n = self.engine.graph, self.readout.terms, self.engine.graph.n
        starts: dict[int, list[tuple[int, int]]] = {}
        for j, side in enumerate(self._sides[: self._shared]):
            for a in range(0 if side.end else n):
                starts.setdefault(graph.f[graph.chain_of_span[side.span]] + a, []).append((j, a))
        gaps = [
            (r, *place, w) for r, row in enumerate(rows) for k, _, w in row for place in starts.get(k, ())
        ]
        own, probed = np.zeros((len(rows), 2 * n)), set(self._probed)
        for r, (channel, row) in enumerate(zip(self.readout.owners, rows, strict=True)):
            if channel in probed:
                span = self.engine.structure.span_from[self.readout.channels.listed[channel].point]
                own[r] = _jump(
                    row,
                    graph.f[graph.chain_of_span[span]],
                    graph.d[self.engine.structure.spans[span].first],
                    n,
                )
        return gaps, own

    def _locate(self) -> None:
        """Find each side's point in the mesh, the load and its rate in the member's axes, and a step."""
        mesh, structure = self.engine.mesh, self.engine.structure
        span, end, forward, self._signs, self._corner = np.array(self._sides, np.int64).T.copy()
        self._points: Integers = POINTS * mesh.span.searchsorted(span + end) - end
        members = mesh.member[self._points // POINTS]
        self._laws, p = structure.law_of[members], mesh.p.ravel()
        nudged = p[self._points] + NUDGE * (p[self._points + 1 - 2 * end] - p[self._points])
        self._push, self._swing = np.zeros((2, len(members), len(structure.turning)))
        self._steps = mesh.fields[STEP, self._points] * structure.length * (2 * forward - 1)
        for k in np.unique(members).tolist():
            own, member = members == k, structure.members[k]
            places = np.array([p[self._points[own]], nudged[own]])
            here, near = (
                into(member.rotation, self.route.push(member, places)).transpose(1, 2, 0)
                / structure.force_units
            )
            if self.route.projected:
                self._steps[own] *= np.abs(member.plan_speed(places[0])) / member.curve.speed(places[0])
            apart = self._steps[own] * (NUDGE / INTERVALS) * (1 - 2 * end[own])
            self._push[own], self._swing[own] = here, (near - here) / apart[:, None]

    def cost(self, orders: int) -> float:
        """Return the rough microseconds for each s, once the transfer matrices are known."""
        rows, engine = self.readout.rows, self.engine
        sides = min(len(rows.starts), orders * len(self.distances[0]))
        return engine.joining_cost + sides * max(engine.side_cost(rows), engine.side_cost(self._states))

    def jumps(self, s: Complexes, orders: int, fit: Fit | None = None) -> Complexes:
        """Return [channel, corner, n, s]: the jumps of W's derivatives, less the factors, at 8 k s.

        The matrix is symmetric, so either the rows or the jumps may be the loads, whichever are fewer.
        """
        rates, rows, count = self._rates(s, orders), self.readout.rows, len(self.distances[0])
        signed, corner = (rates * self._signs[:, None, None, None])[: self._shared], self._corner
        if len(rows.starts) <= orders * count:
            states = self.engine.solve(s, rows, self._states, fit=fit).values.swapaxes(0, 1).copy()
            found = np.zeros((len(states), count, orders, len(s)), complex)
            add_products(states.reshape(len(states), self._shared, -1, len(s)), signed, corner, found)
        else:
            mixed = np.zeros((len(s) // WIDTH, count, orders, self._shared, rates.shape[2], 2, WIDTH))
            for side, own in enumerate(signed.reshape(*signed.shape[:-1], -1, WIDTH)):
                mixed[:, corner[side], :, side] = np.moveaxis(np.stack((own.real, own.imag), -2), 2, 0)
            amounts = mixed.reshape(len(mixed), count * orders, -1, 2 * WIDTH)
            found = self.engine.solve(s, self._states, rows, amounts=amounts, fit=fit).values
            found = found.reshape(len(found), count, orders, len(s))
        for row, side, freedom, gap in self._gaps:
            found[row, corner[side]] += gap * signed[side, :, freedom]
        place = dict(zip(self._probed, range(self._shared, len(rates)), strict=True))
        for row, channel in enumerate(self.readout.owners):
            if channel in place:
                side = place[channel]
                found[row, -1] = np.sign(self._steps[side]) * (self._own[row] @ rates[side])
        return self.readout.finish(found, s)

    def _rates(self, s: Complexes, orders: int) -> Complexes:
        """Return [side, n, row of the state, s]: the n-th derivative of the vertical motion, by distance."""
        (lam, nu), n = self.engine.variables(s), self.engine.graph.n
        matrix = np.empty((len(self._points), 2 * n, 2 * n, len(s)), complex)
        given = self.engine.structure.turning, self.engine.mesh.fields, self._points
        generators(*given, lam[self._laws], nu.take(self._laws, 1), matrix)
        matrix /= self._steps[:, None, None, None]
        rates = np.zeros((orders, len(self._points), 2 * n, len(s)), complex)
        rates[0, :, :n] = self._push[..., None]
        for order in range(1, orders):
            rates[order] = (rates[order - 1][:, :, None] * matrix).sum(axis=1)
            rates[order, :, :n] += (order == 1) * self._swing[..., None]
        rates[:, :, n:] *= (nu[1] / nu[1, 0])[self._laws][:, None]
        return np.ascontiguousarray(rates.swapaxes(0, 1))


def _jump(row: list[Term], f: int, d: int, n: int) -> Floats:
    """Return the jump of the state across a node with motion d, into a chain with forces f, under a load."""
    jump = np.zeros(2 * n)
    for k, _, weight in row:
        if f <= k < f + n:
            jump[k - f] += weight
        elif d <= k < d + n:
            jump[n + k - d] -= weight
    return jump
