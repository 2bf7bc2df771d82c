"""The solved rows under loads that stay in one place."""

from abc import ABC, abstractmethod

from solvers.arrays import Complexes, Floats
from transient.laplace.frame.engine import Engine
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

    @abstractmethod
    def rows(self, s: Complexes, coarse: bool) -> tuple[Complexes, Floats]:
        """Return the rows [channel, pattern, s] and the sizes."""


class Fixed(Standing):
    """The rows under a mesh's patterns, by exact solves."""

    def __init__(self, channels: Channels, mesh: Mesh) -> None:
        self.engine = Engine(mesh)
        self._readout, self._loads = Readout(channels, self.engine), self.engine.loads()
        super().__init__(len(mesh.span), self.engine.cost)

    def rows(self, s: Complexes, coarse: bool) -> tuple[Complexes, Floats]:
        """Return the rows [channel, pattern, s] and the sizes."""
        found = self.engine.solve(s, self._loads, self._readout.rows, coarse)
        return self._readout.finish(found.values, s), found.sizes
