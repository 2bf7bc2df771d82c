"""The structure, a mesh and some loads as a function of s. Every analysis solves through here."""

from collections.abc import Collection

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.frame import shooting
from solvers.frame.chains import Transfers
from solvers.frame.network import Solution, Sparse, Term
from solvers.lanes import WIDTH, padded
from solvers.threads import each
from transient.laplace.frame.graph import Graph
from transient.laplace.frame.mesh import Mesh
from transient.laplace.memo import Memo

NOTHING = Sparse.of([])
_NO_SERIES, _NO_MATRICES = np.zeros((0,) * 5), np.zeros((0,) * 5, complex)
_NO_START = np.zeros((0,) * 4, complex)

# Rough microseconds for one s. They size batches and count work against the limits, and change no result.
SEGMENT_COST, COLUMN_COST, UNKNOWN_COST, SIDE_COST = 0.15, 0.15, 0.1, 0.02
PIECE_COST = 20_000  # long jobs are cut into pieces of about this much work, so that Ctrl-C is heard
THREAD_COST = 2000  # a job of more is worth a second thread
MOST_BATCHES = 512  # in a piece, which bounds its memory


class Engine:
    """Solves on one mesh. Each segment of an `exposed` member is a chain, so its state is an unknown."""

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
        shared = Memo() if exposed else self.structure.shared
        self.graph = shared.get(mesh.slot_count, lambda: Graph(self.structure, mesh.slot_count, parts))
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
        """The work of one s."""
        cost = SEGMENT_COST * len(self.mesh.first) + UNKNOWN_COST * len(self.graph.network.kinds)
        return cost + self._shooting_cost * self.direct

    @property
    def _shooting_cost(self) -> float:
        return COLUMN_COST * (2 * self.graph.n + self.mesh.slot_count) * len(self.mesh.span)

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
        factors: Complexes | None = None,
        blend: complex = 1.0,
        real: bool = False,
    ) -> Solution:
        """Solve at each s. Displacements come out multiplied by the reference law's m(s).

        `coarse` doubles the RK5 steps. `factors` multiply the preload at each s. `blend` scales all damping.
        `real` promises that the equations are real, as at s = i omega with no damping; that halves the work.
        """
        count, mesh, rows = len(s), self.mesh, 2 * self.graph.n
        self._counts.append(count)
        s, factors = padded(s), None if factors is None else padded(factors)
        direct = self.direct or factors is not None
        if not direct and coarse not in self._series:
            self._series[coarse] = mesh.series(coarse)

        def piece(begin: int) -> Solution:
            own = slice(begin, begin + step)
            moduli = self.structure.factors(s[own])
            if blend != 1:
                moduli = [1 + blend * (m - 1) for m in moduli]
            parameters = self.graph.parameters(s[own], moduli, mesh.reach, blend)
            if direct:
                segments, lam = np.arange(len(mesh.first) - 1), parameters[: 2 * len(moduli) : 2]
                shape = (lam.shape[1] // WIDTH, len(segments), rows + mesh.slot_count, rows, WIDTH)
                transfers = Transfers(_NO_SERIES, np.empty(shape, complex), mesh.slot_count)
                share = 1.0 if factors is None else factors[own] / mesh.factor
                self._shoot(segments, lam, share / np.array(moduli), coarse, _NO_START, transfers.matrices)
            else:
                transfers = Transfers(self._series[coarse], _NO_MATRICES, mesh.slot_count)
            if real:
                parameters = parameters.real.copy()
            return self.graph.network.solve(self.chains, transfers, parameters, loads, outputs, counting)

        cost = self.cost + self._shooting_cost * (direct and not self.direct)
        cost += SIDE_COST * (len(loads.starts) - 1) * (len(self.graph.network.kinds) + len(outputs.starts))
        step = WIDTH * max(1, min(int(PIECE_COST / (cost * WIDTH)), MOST_BATCHES))
        if cost * len(s) > THREAD_COST:
            step = min(step, WIDTH * -(-len(s) // (2 * WIDTH)))
        pieces = each(piece, range(0, len(s), step))
        whole = [own[0] if len(own) == 1 else np.concatenate(own, -1) for own in zip(*pieces, strict=True)]
        return Solution(*(part[..., :count] for part in whole))

    def _laws(self, segments: Integers) -> Integers:
        return self.structure.law_of[self.mesh.member[self.mesh.first[segments]]]

    def _shoot(
        self,
        segments: Integers,
        lam: Complexes,
        nu: Complexes,
        coarse: bool,
        start: Complexes,
        out: Complexes,
    ) -> None:
        mesh, laws = self.mesh, self._laws(segments)
        given = (
            self.structure.turning,
            mesh.coarse_fields if coarse else mesh.fields,
            mesh.sources.ravel(),
            mesh.first,
        )
        shooting.direct(*given, coarse, segments, lam[laws], nu[laws], start, out)

    def follow(
        self,
        s: Complexes,
        segments: Integers,
        start: Floats,
        coarse: bool = False,
        factors: Floats | None = None,
    ) -> Complexes:
        """Carry unloaded states start[segment, column, row, s] along their segments; s is a multiple of 8.

        Return the scaled motion [cell, column, freedom, step end, value or rate, s], for `shooting.hermite`.
        """
        mesh, moduli, n = self.mesh, np.array(self.structure.factors(s)), self.graph.n
        lam = self.graph.parameters(s, list(moduli), mesh.reach, 1.0)[: 2 * len(moduli) : 2]
        start = np.array(start, complex, order="C")
        if len(moduli) > 1:
            start[:, :, n:] *= (moduli[0] / moduli)[self._laws(segments)][:, None, None]
        cells = int((mesh.first[segments + 1] - mesh.first[segments]).sum())
        out = np.zeros((cells, shooting.STEP_ENDS, start.shape[1], 2 * n, len(s)), complex)
        share = 1.0 if factors is None else factors / mesh.factor
        self._shoot(segments, lam, share / moduli, coarse, start, out)
        return out.reshape(cells, shooting.STEP_ENDS, -1, 2, n, len(s)).transpose(0, 2, 4, 1, 3, 5)
