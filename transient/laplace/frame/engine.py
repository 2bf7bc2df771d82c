"""The structure, a mesh and some loads as a function of s. Every analysis solves through here."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Complexes, Floats, Integers
from solvers.frame import shooting
from solvers.frame.network import Solution, Sparse
from solvers.lanes import WIDTH
from solvers.threads import each
from transient.laplace.frame.graph import Graph, Term
from transient.laplace.frame.mesh import Mesh

NOTHING = Sparse.of([])
_NO_SERIES, _NO_MATRICES = np.zeros((0, 0, 0, 6, WIDTH)), np.zeros((0, 0, 0, 6, WIDTH), complex)
_NO_START = np.zeros((0, 0, 6, 0), complex)
PIECE_MICROSECONDS = 20_000  # long jobs are cut into pieces of about this much work


class Engine:
    """Solves on one mesh. The segments of the `exposed` members each become a chain, so their states are
    unknowns.
    """

    def __init__(self, mesh: Mesh, exposed: Collection[int] = ()) -> None:
        self.mesh, self.structure = mesh, mesh.structure
        spans = self.structure.spans
        edges = mesh.segment_span.searchsorted(np.arange(len(spans) + 1)).tolist()
        runs: list[tuple[int, int, int, int]] = []
        parts = []
        for k, span in enumerate(spans):
            law = int(self.structure.law_of[span.member])
            sources = (2 * law + 1, 2 * law + 2 if law else 0)
            cuts = range(edges[k], edges[k + 1]) if span.member in exposed else ()
            runs += [(j, j + 1, *sources) for j in cuts] or [(edges[k], edges[k + 1], *sources)]
            parts.append(len(cuts) or 1)
        self.chains = np.array(runs)
        graphs = {} if exposed else self.structure.graphs
        if mesh.slot_count not in graphs:
            graphs[mesh.slot_count] = Graph(self.structure, mesh.slot_count, parts)
        self.graph: Graph = graphs[mesh.slot_count]
        # Where N0 / m(s) varies, a segment depends on s through two numbers and has no series in one.
        self.direct = mesh.preload is not None and self.structure.laws != [None]
        self._series: dict[bool, Floats] = {}
        self._counts: list[int] = []  # a list, as threads may add to it

    @property
    def solves(self) -> int:
        """How many values of s it has solved at."""
        return sum(self._counts)

    @property
    def cost(self) -> float:
        """A rough count of the microseconds that one s takes. It sizes batches, never results."""
        shooting_cost = (6 + self.mesh.slot_count) * 0.15 * len(self.mesh.span) if self.direct else 0.0
        return 0.15 * len(self.mesh.first) + 0.1 * len(self.graph.network.done) + shooting_cost

    def loads(self) -> Sparse:
        """Return the right-hand sides of the mesh's patterns."""
        sides: list[list[Term]] = []
        for group, pattern in enumerate(self.mesh.patterns):
            slots = [own.index(group) if group in own else None for own in self.mesh.slots]
            sides.append(self.graph.load(pattern, slots))
        return Sparse.of(sides)

    def solve(
        self,
        s: Complexes,
        loads: Sparse = NOTHING,
        outputs: Sparse = NOTHING,
        coarse: bool = False,
        counting: bool = False,
        factors: NDArray[Any] | None = None,
        blend: complex = 1.0,
    ) -> Solution:
        """Solve at each s. Displacements come out multiplied by the reference law's m(s).

        `coarse` doubles the RK5 steps. `factors` multiply the preload, one for each s. `blend` scales all
        damping.
        """
        count = len(s)
        self._counts.append(count)
        if count % WIDTH:
            padded = np.minimum(np.arange(count + -count % WIDTH), count - 1)
            s, factors = s[padded], None if factors is None else factors[padded]
        direct = self.direct or factors is not None
        if not direct and coarse not in self._series:
            self._series[coarse] = self.mesh.series(coarse)

        def piece(begin: int) -> Solution:
            own = slice(begin, begin + step)
            moduli = self.structure.factors(s[own])
            if blend != 1:
                moduli = [1 + blend * (m - 1) for m in moduli]
            parameters = self.graph.parameters(s[own], moduli, self.mesh.reach, blend)
            series: Floats = _NO_SERIES
            matrices: Complexes = _NO_MATRICES
            if direct:
                segments = np.arange(len(self.mesh.first) - 1)
                shape = (parameters.shape[1] // WIDTH, len(segments), 6 + self.mesh.slot_count, 6, WIDTH)
                matrices = np.empty(shape, complex)
                share = 1.0 if factors is None else factors[own] / self.mesh.factor
                self._shoot(
                    segments,
                    parameters[: 2 * len(moduli) : 2],
                    share / np.array(moduli),
                    coarse,
                    _NO_START,
                    matrices,
                )
            else:
                series = self._series[coarse]
            slots = self.mesh.slot_count
            return self.graph.network.solve(
                self.chains, series, matrices, slots, parameters, loads, outputs, counting
            )

        cost = self.cost + (len(self.mesh.span) if factors is not None else 0)
        cost += 0.02 * (len(loads.starts) - 1) * (len(self.graph.network.done) + len(outputs.starts))
        step = WIDTH * max(1, min(int(PIECE_MICROSECONDS / (cost * WIDTH)), 512))
        if cost * len(s) > 2000:  # worth two threads
            step = min(step, WIDTH * -(-len(s) // (2 * WIDTH)))
        pieces = each(piece, range(0, len(s), step))
        whole: Any = (
            pieces[0]
            if len(pieces) == 1
            else [np.concatenate(part, axis=-1) for part in zip(*pieces, strict=True)]
        )
        return Solution(*(part[..., :count] for part in whole))

    def _shoot(
        self,
        segments: Integers,
        lam: Complexes,
        nu: Complexes,
        coarse: bool,
        start: Complexes,
        out: Complexes,
    ) -> None:
        mesh = self.mesh
        laws = self.structure.law_of[mesh.member[mesh.first[segments]]]
        shooting.direct(mesh.fields, mesh.first, coarse, segments, lam[laws], nu[laws], start, out)

    def follow(
        self,
        s: Complexes,
        segments: Integers,
        start: NDArray[Any],
        coarse: bool = False,
        factors: Floats | None = None,
    ) -> Complexes:
        """Carry unloaded states start[segment, column, 6, s] along their segments; s is a multiple of 8.

        Return [cell, column, 3, step end, value or rate, s]: scaled (ux, uy, theta), for `shooting.hermite`.
        """
        mesh, moduli = self.mesh, np.array(self.structure.factors(s))
        lam = self.graph.parameters(s, list(moduli), mesh.reach, 1.0)[: 2 * len(moduli) : 2]
        start = np.array(start, complex, order="C")
        if len(moduli) > 1:
            laws = self.structure.law_of[mesh.member[mesh.first[segments]]]
            start[:, :, 3:] *= (moduli[0] / moduli)[laws][:, None, None]
        cells = int((mesh.first[segments + 1] - mesh.first[segments]).sum())
        out = np.zeros((cells, 3, start.shape[1], 6, len(s)), complex)
        share = 1.0 if factors is None else factors / mesh.factor
        self._shoot(segments, lam, share / moduli, coarse, start, out)
        return out.reshape(cells, 3, -1, 2, 3, len(s)).transpose(0, 2, 4, 1, 3, 5)
