"""The structure, a mesh and some loads as a function of s. Every analysis solves through here."""

from collections.abc import Callable, Collection
from functools import cached_property

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.chebyshev import Fit, Panel, exact, nodes
from solvers.frame import shooting
from solvers.frame.chains import Transfers
from solvers.frame.network import NO_AMOUNTS, Solution, Sparse, Term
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
BULKY = 5000  # values for each s, which cost more to join from two batches than a second thread saves
FIT_GAIN, MOST_FITTED = 2.0, 50_000  # shooting over joining, and segments times freedoms squared: 200 MB
MOST_BATCHES = 512  # in a piece, which bounds its memory


def _in_pieces(piece: Callable[[slice], Solution], count: int, cost: float) -> Solution:
    """Return the solution at `count` values of s, each of which has this `cost`."""
    step = WIDTH * max(1, min(int(PIECE_COST / (cost * WIDTH)), MOST_BATCHES))
    if cost * count > THREAD_COST:
        step = min(step, WIDTH * -(-count // (2 * WIDTH)))
    if count <= step:
        return piece(slice(0, step))
    parts = zip(*each(piece, [slice(k, k + step) for k in range(0, count, step)]), strict=True)
    return Solution(*(np.concatenate(own, -1) for own in parts))


def _factors(share: Complexes | float, s: Complexes | complex, moduli: list[Complexes]) -> Complexes:
    """Return nu [3, law, s] for `shooting`: for a `share` of the preload, and for beds."""
    nu = 1 / np.array(moduli, complex)
    return np.array((share * nu, nu, s * nu))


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
        # Where N0 or a bed, over m(s), varies, a segment has no series in lam alone.
        apart = mesh.preload is not None or bool(self.structure.bedded)
        self.direct = apart and self.structure.laws != [None] or self.structure.viscous_bed
        self._series: dict[bool, Floats] = {}

    @property
    def cost(self) -> float:
        """The work of one s."""
        return self.joining_cost + self._shooting_cost * self.direct

    @property
    def joining_cost(self) -> float:
        """The same, once the transfer matrices are known."""
        return SEGMENT_COST * len(self.mesh.first) + UNKNOWN_COST * len(self.graph.network.kinds)

    def side_cost(self, outputs: Sparse) -> float:
        """Return the work of each right-hand side."""
        return SIDE_COST * (len(self.graph.network.kinds) + len(outputs.starts))

    @property
    def _shooting_cost(self) -> float:
        return COLUMN_COST * (2 * self.graph.n + self.mesh.slot_count) * len(self.mesh.span)

    def sides(self) -> list[list[Term]]:
        """Return the right-hand sides of the mesh's patterns."""
        mesh, sides = self.mesh, []
        first = mesh.slot_count - mesh.strain_count
        for group, pattern in enumerate(mesh.patterns):
            slots = [[own.index(group)] if group in own else [] for own in mesh.slots]
            for k in pattern.strains:
                slots[k].append(first + mesh.strained[k].index(group))
            sides.append(self.graph.load(pattern, slots))
        return sides

    def solve(
        self,
        s: Complexes,
        loads: Sparse = NOTHING,
        outputs: Sparse = NOTHING,
        coarse: bool = False,
        counting: bool = False,
        factors: Complexes | None = None,
        blend: complex = 1.0,
        amounts: Floats = NO_AMOUNTS,
        fit: Fit | None = None,
        massless: bool = False,
    ) -> Solution:
        """Solve at each s. Displacements come out multiplied by the reference law's m(s).

        `coarse` doubles the RK5 steps. `factors` multiply the preload at each s. `blend` scales all damping.
        `amounts` mix the loads, as in `Network.solve`. A `fit` stands in for shooting, at ascending Im s.
        """
        count, mesh = len(s), self.mesh
        s, factors = padded(s), None if factors is None else padded(factors)
        direct = self.direct or factors is not None
        if not direct and coarse not in self._series:
            self._series[coarse] = mesh.series(coarse)

        def piece(own: slice) -> Solution:
            moduli = self.structure.factors(s[own])
            if blend != 1:
                moduli = [1 + blend * (m - 1) for m in moduli]
            parameters = self.graph.parameters(s[own], moduli, mesh.reach, blend, not massless)
            if fit:
                matrices = fit(s[own].imag)
            elif direct:
                share = 1.0 if factors is None else factors[own] / mesh.factor
                nu = _factors(share, blend * s[own], moduli)
                matrices = self._matrices(parameters[: 2 * len(moduli) : 2], nu, coarse)
            series, matrices = (_NO_SERIES, matrices) if direct else (self._series[coarse], _NO_MATRICES)
            transfers = Transfers(series, matrices, mesh.slot_count, mesh.strain_count)
            mixed = amounts[own.start // WIDTH : own.stop // WIDTH]
            return self.graph.network.solve(
                self.chains, transfers, parameters, loads, outputs, counting, mixed
            )

        cost = self.joining_cost + self._shooting_cost * (direct and not fit)
        sides = amounts.shape[1] or len(loads.starts) - 1
        if len(s) <= 2 * WIDTH and sides * len(outputs.starts) > BULKY:
            whole = piece(slice(0, len(s)))
        else:
            whole = _in_pieces(piece, len(s), cost + sides * self.side_cost(outputs))
        return whole if count == len(s) else Solution(*[part[..., :count] for part in whole])

    def count(self, x: Floats, coarse: bool, buckling: bool) -> tuple[Floats, Floats]:
        """Return an elastic structure's number of roots below each x, and log |determinant| there.

        x is omega**2, or the factor on the preload. The arithmetic is real, which halves the work.
        """
        count, x, (rest, inertia) = len(x), padded(x), self._elastic_parameters
        if not buckling and coarse not in self._series:
            self._series[coarse] = self.mesh.series(coarse)

        def piece(own: slice) -> Solution:
            if buckling:
                nu = _factors(x[own] / self.mesh.factor, 0j, [np.ones(len(x[own]))])
                parameters, transfers = rest + 0 * x[own], (_NO_SERIES, self._matrices(0 * nu[0], nu, coarse))
            else:
                parameters, transfers = rest + inertia * x[own], (self._series[coarse], _NO_MATRICES)
            given = Transfers(*transfers, self.mesh.slot_count), parameters, NOTHING, NOTHING
            return self.graph.network.solve(self.chains, *given, counting=True)

        found = _in_pieces(piece, len(x), self.joining_cost + (self._shooting_cost if buckling else 0.0))
        return found.negatives[:count] - self.graph.constraints, found.logarithm.real[:count]

    @cached_property
    def _elastic_parameters(self) -> tuple[Floats, Floats]:
        """The sources' values at rest, and their growth with omega**2."""
        both = self.graph.parameters(np.array([0, 1j]), [np.ones(2)], self.mesh.reach, 1.0).real
        return both[:, :1], both[:, 1:] - both[:, :1]

    def _matrices(self, lam: Complexes, nu: Complexes, coarse: bool) -> Complexes:
        segments, rows = np.arange(len(self.mesh.first) - 1), 2 * self.graph.n
        shape = (lam.shape[1] // WIDTH, len(segments), rows + self.mesh.slot_count, rows, WIDTH)
        self._shoot(segments, lam, nu, coarse, _NO_START, out := np.empty(shape, complex), self.mesh.sources)
        return out

    def variables(self, s: Complexes) -> tuple[Complexes, Complexes]:
        """Return the scaled lam [law, s], and nu [3, law, s]."""
        moduli = self.structure.factors(s)
        lam = self.graph.parameters(s, moduli, self.mesh.reach, 1.0)[: 2 * len(moduli) : 2]
        return lam, _factors(1.0, s, moduli)

    def fit(self, a: float, low: float, high: float, coarse: bool = False) -> Fit | None:
        """Return the transfer matrices from s = a + i low to a + i high, if they would be shot at each s."""

        def matrices(omega: Floats) -> Complexes:
            found = np.moveaxis(self._matrices(*self.variables(a + 1j * omega), coarse), 0, -2)
            return found.reshape(*found.shape[:-2], -1)

        return Fit(matrices, low, high) if self.direct else None

    def fits_cheaply(self, a: float, low: float, high: float) -> bool:
        """Return whether shooting is most of the work, and a `fit` would need few panels and little room."""
        if not self.direct or self._shooting_cost < FIT_GAIN * self.joining_cost:
            return False
        lam, nu = self.variables(a + 1j * nodes(low, (low + high) / 2))
        smooth = exact(Panel(low, high, np.concatenate((lam, nu[1]))))
        return smooth and len(self.mesh.first) * self.graph.n**2 <= MOST_FITTED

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
        sources: Floats,
    ) -> None:
        mesh, laws = self.mesh, self._laws(segments)
        given = (
            self.structure.turning,
            mesh.coarse_fields if coarse else mesh.fields,
            sources.ravel(),
            mesh.first,
        )
        shooting.direct(*given, coarse, segments, lam[laws], nu.take(laws, 1), start, out)

    def follow(
        self,
        s: Complexes,
        segments: Integers,
        start: Floats,
        coarse: bool = False,
        factors: Floats | None = None,
        loaded: bool = False,
    ) -> Complexes:
        """Carry states start[segment, column, row, s] along their segments; s is a multiple of 8.

        Return the scaled motion [cell, column, freedom, step end, value or rate, s], for `shooting.hermite`.
        If `loaded`, the one pattern of an elastic structure acts on them.
        """
        mesh, n = self.mesh, self.graph.n
        lam, nu = self.variables(s)
        start = np.array(start, complex, order="C")
        if len(lam) > 1:
            start[:, :, n:] *= (nu[1] / nu[1, 0])[self._laws(segments)][:, None, None]
        cells = int((mesh.first[segments + 1] - mesh.first[segments]).sum())
        out = np.zeros((cells, shooting.STEP_ENDS, start.shape[1], 2 * n, len(s)), complex)
        nu[0] *= 1.0 if factors is None else factors / mesh.factor
        self._shoot(
            segments, lam, nu, coarse, start, out, mesh.sources.sum(axis=0) if loaded else np.zeros(0)
        )
        return out.reshape(cells, shooting.STEP_ENDS, -1, 2, n, len(s)).transpose(0, 2, 4, 1, 3, 5)
