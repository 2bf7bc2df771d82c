"""The solved rows under loads that stay in one place."""

from abc import ABC, abstractmethod

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.frame.network import FORCE, Sparse
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.graph import ONE
from transient.laplace.frame.mesh import Mesh
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.readout import Readout

CELL_BYTES = 3000  # about what a mesh and its series hold for each cell


class Standing(ABC):
    """Rows as functions of s, before the channels' factors. `cost` is in rough microseconds for each s."""

    def __init__(self, cells: int, cost: float) -> None:
        self.cells, self.cost, self.nbytes = cells, cost, CELL_BYTES * cells
        self._counts: list[int] = []  # a list, as threads may add to it

    @property
    def solves(self) -> int:
        """How many values of s it has solved at."""
        return sum(self._counts)

    def solve(self, s: Complexes, coarse: bool = False) -> tuple[Complexes, Floats]:
        """Return the rows [channel * pattern, s], and the solver's sizes [kind, pattern, s]."""
        self._counts.append(len(s))
        rows, sizes = self.rows(s, coarse)
        return rows.reshape(-1, len(s)), sizes

    def expect(self, a: float, low: float, high: float) -> None:  # noqa: B027
        """Note that many solves will follow, from s = a + i low to a + i high."""

    @abstractmethod
    def rows(self, s: Complexes, coarse: bool) -> tuple[Complexes, Floats]:
        """Return the rows [channel, pattern, s] and the sizes."""


class Fixed(Standing):
    """The rows under a mesh's patterns, by exact solves.

    Mass damping spares the shape R in which the massless structure follows its supports. With U the response
    to their gaps when it spares nothing, the true one is U + (R - U) alpha / (s + alpha).
    """

    def __init__(self, channels: Channels, mesh: Mesh) -> None:
        self.engine = engine = Engine(mesh)
        self._readout, structure, graph = Readout(channels, engine), engine.structure, engine.graph
        self._imposed = [k for k, own in enumerate(mesh.patterns) if own.imposed]
        self._moved = [k for k, own in enumerate(mesh.patterns) if own.gaps and structure.mass_damping]
        self._grounds = channels.device_grounds(mesh.patterns)
        sides = engine.sides()
        if self._moved:
            gaps = [graph.opened(mesh.patterns[k]) for k in self._moved]
            sides += gaps + [[(z, ONE, 1 / structure.units[FORCE])] for z in graph.absorbers]
            carried = [[(z, ONE, structure.length)] for z in graph.absorbers]
            self._following = Sparse.of(gaps), Sparse.of(self._readout.terms + carried)
        self._loads = Sparse.of(sides)
        self._along: tuple[float, float, float] | None = None
        super().__init__(len(mesh.span), engine.cost * (1 + bool(self._moved)))

    def expect(self, a: float, low: float, high: float) -> None:
        if self.engine.fits_cheaply(a, low, high):
            self._along, self._fit = (a, low, high), self.engine.fit(a, low, high)

    def rows(self, s: Complexes, coarse: bool) -> tuple[Complexes, Floats]:
        """Return the rows [channel, pattern, s] and the sizes."""
        fit = None
        if self._along and not coarse:
            (a, low, high), order = self._along, s.imag.argsort()
            fit = self._fit if (s.real == a).all() and low <= s.imag.min() <= s.imag.max() <= high else None
        if fit:
            found = self.engine.solve(s[order], self._loads, self._readout.rows, fit=fit)
            rows, sizes = (own.take(order.argsort(), -1) for own in found[:2])
        else:
            rows, sizes, _, _ = self.engine.solve(s, self._loads, self._readout.rows, coarse)
        if self._moved:
            count = len(self.engine.mesh.patterns)
            rows[:, self._moved] += self._spared(
                s, coarse, *np.split(rows[:, count:], [len(self._moved)], axis=1)
            )
            rows, sizes = rows[:, :count], sizes[:, :count]
        if self._grounds is not None:
            rows[: len(self._grounds)] -= self._grounds[..., None] * self.engine.structure.factors(s)[0]
        if self._imposed:
            sizes[FORCE, self._imposed] += self.engine.structure.restrained(sizes[:, self._imposed])
        return self._readout.finish(rows, s), sizes

    def _spared(self, s: Complexes, coarse: bool, opened: Complexes, pushed: Complexes) -> Complexes:
        """Return that change. An absorber has no mass damping, so U first gets a force in its place."""
        structure, alpha = self.engine.structure, self.engine.structure.mass_damping
        followed, carried = np.split(
            self.engine.solve(s, *self._following, coarse, massless=True).values, [len(opened)]
        )
        masses = np.array([own.mass for own in structure.layout.absorbers])[:, None, None]
        made_up = np.einsum("ras,aps->rps", pushed, masses * carried) * (s * s / structure.factors(s)[0])
        return (followed - opened - made_up) * (alpha / (s + alpha))
