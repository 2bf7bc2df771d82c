"""The rows under modal damping: exact solves of the bare structure, weighted by `Fractions`."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.frame.fractions import EXTRAPOLATED, turn_of
from solvers.frame.reciprocity import transformed
from transient.laplace.frame.fineness import RICHARDSON, Fineness
from transient.laplace.frame.mesh import AxialForce, Mesh
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.ports import fractions_for
from transient.laplace.transform.fixed import Fixed, Standing
from transient.laplace.transform.modal.closure import Closure
from transient.laplace.transform.route import Route
from transient.laplace.transform.track import Along, Track

PRODUCT_COST = 2e-4  # rough microseconds for one product within a product of matrices
NEARLY = 1e-5  # of the lowest node: it stands for s = 0, where a difference over s**2 is multiplied by 0
LINE_RUN, RANK, USUAL_RANK = 512, 1e-11, 6  # values of s; and the share of a mixture that is left out


class _Parts:
    """The two meshes for |s|**2 up to `reach`: one that is `near` resonance, and one for the `far` nodes."""

    def __init__(
        self, closure: Closure, preload: AxialForce | None, reach: Floats, fineness: Fineness
    ) -> None:
        self.bare, self.preload, self.reach, self.fineness = closure.bare.structure, preload, reach, fineness
        self.ratio = closure.channels.structure.modal
        self.fractions, self._steps = fractions_for(self.bare, preload, math.sqrt(reach[0]), fineness)
        self.nodes = self.fractions.nodes + 0j
        fine, crude = self.fractions.extension(), self.fractions.extension(EXTRAPOLATED - 1)
        self._extensions = fine, fine + RICHARDSON * (crude - fine)  # so the mesh's check measures it too

    def meshes(self, patterns: Sequence[Pattern], paths: set[int]) -> tuple[Mesh, Mesh]:
        """Return the near one and the far one."""
        given, top = (patterns, self.preload), self.fractions.nodes[-1:] ** 2
        near = Mesh(self.bare, self.reach, self.fineness, *given, resonant=float(not paths), paths=paths)
        return near, Mesh(self.bare, top, self._steps, *given, resonant=0.0, paths=paths)

    def weights(self, s: Complexes, coarse: bool) -> Complexes:
        """Return [node, s]."""
        return self.fractions.on_nodes(s, self.ratio, self._extensions[coarse])

    def completed(
        self, s: Complexes, rows: Complexes, near: Callable[[Complexes, complex], tuple[Complexes, Floats]]
    ) -> tuple[Complexes, Floats]:
        """Add the two turns to the nodes' `rows`, and return them with their sizes."""
        sizes = None
        for turn, kept, weights in self.fractions.turns(s, self.ratio):
            own, size = near(s[kept], turn)
            sizes = np.zeros((*size.shape[:-1], len(s))) if sizes is None else sizes
            rows[..., kept] += weights * own
            sizes[..., kept] = np.maximum(sizes[..., kept], size)
        assert sizes is not None
        return rows, sizes


class RatioStanding(Standing):
    """The rows under some patterns."""

    def __init__(
        self,
        closure: Closure,
        patterns: Sequence[Pattern],
        preload: AxialForce | None,
        reach: Floats,
        fineness: Fineness,
    ) -> None:
        self._closure, self._pushes = closure, closure.pushes(patterns)
        self._parts = parts = _Parts(closure, preload, reach, fineness)
        self._moved = [k for k, own in enumerate(patterns) if own.gaps]
        loads = [own._replace(gaps=()) for own in patterns] + closure.patterns
        loads += [patterns[k].moving(patterns[k].gaps) for k in self._moved]
        self._near, far = (Fixed(closure.bare, mesh) for mesh in parts.meshes(loads, set()))
        self._at_nodes = cache(lambda coarse: far.rows(parts.nodes, coarse)[0].real)
        self._at_rest = cache(
            lambda coarse: [own.rows(0 * parts.nodes[:1], coarse)[0].real for own in (self._near, far)]
        )
        super().__init__(self._near.cells + far.cells, self._near.cost)

    def bare(self, s: Complexes, coarse: bool) -> tuple[Complexes, Floats]:
        """Return the bare rows under the patterns' forces, the ports and then the patterns' gaps.

        With gaps, those of the last two follow once more, for the inertia of their static shapes X(0). At a
        node z that is (X(0) - X(z)) / z**2.
        """
        count = self._pushes.shape[1]

        def extended(rows: Complexes, z: Complexes, far: bool) -> Complexes:
            return (
                np.hstack((rows, (self._at_rest(coarse)[far] - rows)[:, count:] / z**2))
                if self._moved
                else rows
            )

        def near(own: Complexes, turn: complex) -> tuple[Complexes, Floats]:
            rows, sizes = self._near.rows(turn * own, coarse)
            return extended(rows, turn * own, False), sizes

        nodes = extended(self._at_nodes(coarse), self._parts.nodes.real, True)
        return self._parts.completed(s, nodes @ self._parts.weights(s, coarse), near)

    def rows(self, s: Complexes, coarse: bool) -> tuple[Complexes, Floats]:
        """Return the rows [channel, pattern, s] and the sizes."""
        (ports, count), moved = self._pushes.shape, self._moved
        rows, sizes = self.bare(np.where(s == 0, NEARLY * self._parts.nodes[0], s) if moved else s, coarse)
        driven, pushed = rows[:, :count], rows[:, count : count + ports]
        if moved:
            static = self._at_rest(coarse)[0][:, count:] + 0 * s
            followed = static - s**2 * rows[:, -static.shape[1] :]  # the damping spares each static shape
            driven[:, moved] += followed[:, ports:]
            sizes[:, moved] += sizes[:, count + ports :]
            if ports:
                forces = self._closure.followed(
                    s, static[:, ports:], static[:, :ports], self._pushes[:, moved]
                )
                driven[:, moved] += np.einsum("rps,pls->rls", followed[:, :ports] - pushed, forces)
        return self._closure.rows(s, driven, pushed, self._pushes), sizes[:, :count]


class RatioTrack:
    """The rows as a force crosses a route. It answers as a `Track` does."""

    def __init__(
        self, closure: Closure, route: Route, preload: AxialForce | None, reach: Floats, fineness: Fineness
    ) -> None:
        self._closure, self._parts = closure, _Parts(closure, preload, reach, fineness)
        near, far = (Track(closure.bare, mesh, route) for mesh in self._parts.meshes((), route.members))
        self._near, self._edges, self.edges, self.cells = near, far.edges, near.edges, near.cells + far.cells
        self._lines = cache(lambda coarse: far.lines(self._parts.nodes, coarse).real.copy())
        self._ports = RatioStanding(closure, (), preload, reach, fineness) if closure.ports else None

    def cost(self, forces: int) -> float:
        """Return the rough microseconds for each s."""
        return self._near.cost(forces) + PRODUCT_COST * forces * USUAL_RANK * self._lines(False)[..., 0].size

    def along(self, a: float, top: float, coarse: bool) -> Along:
        """Return what saves shooting on a line."""
        return self._near.along(a, top, coarse, turn_of(self._parts.ratio))

    def corners(self, s: Complexes) -> tuple[Floats, Complexes]:
        """Return those of the bare structure: what passes straight through feels no damping."""
        distances, jumps = self._near.corners(s)
        return distances[: len(self._closure.channels)], self._closure.jumps(jumps)

    def solve(
        self, s: Complexes, speeds: Floats, omegas: Floats, coarse: bool = False, along: Along | None = None
    ) -> tuple[Complexes, Floats]:
        """Return the rows [channel, force, s] and the sizes."""

        def near(own: Complexes, turn: complex) -> tuple[Complexes, Floats]:
            fitted = along if turn == turn_of(self._parts.ratio) else None
            return self._near.solve(own, speeds, omegas, coarse, fitted, turn)

        far = [self._far(s[k : k + LINE_RUN], speeds, omegas, coarse) for k in range(0, len(s), LINE_RUN)]
        rows, sizes = self._parts.completed(s, np.concatenate(far, axis=-1), near)
        pushed = self._ports.bare(s, coarse)[0] if self._ports else rows
        return self._closure.rows(s, rows, pushed, np.zeros((len(self._closure.ports), 1))), sizes

    def _far(self, s: Complexes, speeds: Floats, omegas: Floats, coarse: bool) -> Complexes:
        """Return the nodes' share. Over a run of s their weights, and so their lines, mix only a few."""
        weights, lines = self._parts.weights(s, coarse), self._lines(coarse)
        scaled = weights / np.abs(weights).max(axis=0)
        few, sizes, _ = np.linalg.svd(np.hstack((scaled.real, scaled.imag)), full_matrices=False)
        few = few[:, sizes > RANK * sizes[0]]
        mixed = np.moveaxis(lines @ few, -1, 1).reshape(len(lines) * few.shape[1], -1)
        found = transformed(mixed, self._edges, s, speeds, omegas).reshape(
            len(lines), -1, len(speeds), len(s)
        )
        return np.einsum("rkfs,ks->rfs", found, few.T @ weights)
