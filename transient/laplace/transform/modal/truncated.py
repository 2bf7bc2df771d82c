"""The rows when only the modes below a frequency move."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.frame.reciprocity import COEFFICIENTS, RUN, transformed
from transient.laplace.frame.patterns import Pattern
from transient.laplace.transform.fixed import Standing
from transient.laplace.transform.modal.basis import Basis
from transient.laplace.transform.modal.ratio import PRODUCT_COST
from transient.laplace.transform.route import Route
from transient.laplace.transform.track import Along

_N = np.arange(COEFFICIENTS)
# [start or end, value or slope, n]: Legendre's polynomials at the ends of a piece of length 1.
_ENDS = np.array([[(-1.0) ** _N, -((-1.0) ** _N) * _N * (_N + 1)], [_N**0, _N * (_N + 1)]])


class TruncatedStanding(Standing):
    """The rows under some patterns."""

    def __init__(self, bases: Sequence[Basis], patterns: Sequence[Pattern]) -> None:
        self._bases, self._loads = bases, [basis.loads(patterns) for basis in bases]
        self._pushes = bases[0].closure.pushes(patterns)
        super().__init__(len(bases[0].shapes.cells), bases[0].cost)

    def rows(self, s: Complexes, coarse: bool) -> tuple[Complexes, Floats]:
        """Return the rows [channel, pattern, s] and the sizes."""
        return self._bases[coarse].closed(s, self._loads[coarse][..., None] + 0 * s, self._pushes)


class TruncatedTrack:
    """The rows as a force crosses a route. It answers as a `Track` does."""

    def __init__(self, bases: Sequence[Basis], route: Route) -> None:
        (self.edges, fine, self._marked), (_, coarse, _) = (basis.lines(route) for basis in bases)
        self._bases, self._lines, self._ports = bases, (fine, coarse), [basis.loads(()) for basis in bases]
        self.cells = len(bases[0].shapes.cells)

    def cost(self, forces: int) -> float:
        """Return the rough microseconds for each s."""
        return self._bases[0].cost + forces * PRODUCT_COST * self._lines[0].size

    def along(self, a: float, top: float, coarse: bool) -> None:
        """Return nothing: the modes do not vary with s."""

    def corners(self, s: Complexes) -> tuple[Floats, Complexes]:
        """Return the places [channel, corner] where the modes' lines break, and their jumps and kinks."""
        ends = np.einsum("mcn,evn->emcv", self._lines[0], _ENDS)
        ends[..., 1] /= np.diff(self.edges) + 1e-300
        jumps = np.pad(ends[0], ((0, 0), (0, 2), (0, 0))) - np.pad(ends[1], ((0, 0), (1, 1), (0, 0)))
        jumps, basis = jumps[:, [*self._marked, -1]], self._bases[0]  # no line breaks at its own probe
        rows = basis.closure.jumps(basis.respond(s, jumps.reshape(len(jumps), -1, 1) + 0 * s)[0])
        rows[[own.nature.moves for own in basis.closure.channels.listed]] *= basis.structure.factors(s)[0]
        distances = np.tile([*self.edges[self._marked], 0.0], (len(rows), 1))
        return distances, rows.reshape(len(rows), -1, 2, len(s))

    def solve(
        self, s: Complexes, speeds: Floats, omegas: Floats, coarse: bool = False, along: Along | None = None
    ) -> tuple[Complexes, Floats]:
        """Return the rows [channel, force, s] and the sizes."""
        basis, lines, ports = self._bases[coarse], self._lines[coarse], self._ports[coarse]
        lines, parts = lines.reshape(len(lines), -1), []
        run = max(1, RUN // (len(lines) * len(speeds)))
        for own in (s[k : k + run] for k in range(0, len(s), run)):
            loads = transformed(lines, self.edges, own, speeds, omegas)
            loads = np.concatenate((loads, ports[..., None] + 0 * own), axis=1) if ports.size else loads
            parts.append(basis.closed(own, loads, np.zeros((ports.shape[1], 1))))
        rows, sizes = (np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))
        return rows, sizes
