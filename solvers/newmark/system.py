"""A discrete structure in mixed form, and the factorisation of its matrices.

    M (a + alpha v) + C v + K u + G u + relaxing forces + B' lambda = f,        B u = 0

K and C are diagonal but for a bed's `damper`, because every strain and every spring's extension is an unknown
of its own. The unknowns are ordered: the elements' modes, then the other motions, then the multipliers
lambda. The modes are condensed element by element, and what is left goes to a sparse LU factorisation, so
cost is linear in the elements.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu

from solvers.arrays import Floats, Integers


class SingularError(ArithmeticError):
    """Some motion meets neither mass nor stiffness, or some constraint repeats the others."""


class Relaxation(NamedTuple):
    """The stiffness of unknowns start..stop-1 gains sum(moduli s times / (1 + s times))."""

    start: int
    stop: int
    moduli: Floats
    times: Floats


@dataclass(frozen=True)
class System:
    """The matrices of the equation above, all of the full size."""

    mass: csr_array
    constraints: csr_array  # B + B'
    stiffness: Floats
    viscosity: Floats
    mass_damping: float
    relaxations: tuple[Relaxation, ...]
    geometric: csr_array | None  # G, the stiffness from a preload and from beds
    offsets: Integers  # element e owns the modes offsets[e]..offsets[e+1]-1
    ports: Integers  # [element, port]: the only other unknowns that its modes touch: its start and end force
    motions: int  # how many unknowns are not multipliers
    lever: Floats  # by unknown: 1 for a translation or a force, a typical length for a rotation or a moment
    typical: tuple[float, float]  # an element's stiffness and mass, which scale the equations for pivoting
    damper: csr_array | None = None

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return len(self.stiffness)

    @cached_property
    def blocks(self) -> tuple["Blocks", "Blocks"]:
        """The blocks of M and of B + B', which every factorisation needs."""
        return self.split(self.mass), self.split(self.constraints)

    def among(self, kept: Integers) -> "System":
        """Return the system of some unknowns, in order. They include the modes and their ports."""
        return replace(
            self,
            mass=self.mass[kept][:, kept],
            constraints=self.constraints[kept][:, kept],
            stiffness=self.stiffness[kept],
            viscosity=self.viscosity[kept],
            geometric=None if self.geometric is None else self.geometric[kept][:, kept],
            ports=np.searchsorted(kept, self.ports),
            motions=int(np.searchsorted(kept, self.motions)),
            lever=self.lever[kept],
        )

    def split(self, matrix: csr_array) -> "Blocks":
        """Cut a symmetric matrix in compressed rows into blocks."""
        modes = int(self.offsets[-1])
        rows = np.repeat(np.arange(self.size), np.diff(matrix.indptr))
        columns, values = matrix.indices, matrix.data
        edge = (rows < modes) & (columns >= modes)
        owners = np.searchsorted(self.offsets, rows[edge], "right") - 1
        entry, port = np.nonzero(self.ports[owners] == columns[edge, None])
        border = np.zeros((modes, self.ports.shape[1]))
        border[rows[edge][entry], port] = values[edge][entry]
        rest = (rows >= modes) & (columns >= modes)
        return Blocks(
            matrix.diagonal()[:modes], border, rows[rest] - modes, columns[rest] - modes, values[rest]
        )


class Blocks(NamedTuple):
    """A matrix's diagonal among the modes, its `border` [mode, port], and its entries among the rest."""

    diagonal: Floats
    border: Floats
    rows: Integers
    columns: Integers
    values: Floats


class Factors:
    """The factors of  mass * M + diag(diagonal) + geometric + B + B'.

    `weight` is the rough factor on K within `diagonal`; it only guides the pivoting. The inverse of the
    modes' block is the diagonal `flexibility` or, under a preload, the sparse matrix `inverse`.
    """

    def __init__(
        self, system: System, mass: float, diagonal: Floats, geometric: csr_array | None, weight: float = 1
    ) -> None:
        self.modes = modes = int(system.offsets[-1])
        size = system.size - modes
        terms = list(zip((mass, 1.0), system.blocks, strict=True))
        if geometric is not None:
            terms.append((1.0, system.split(geometric)))
        border = np.sum([factor * part.border for factor, part in terms], axis=0)
        pivots = mass * system.blocks[0].diagonal + diagonal[:modes]
        self.flexibility = 1 / pivots
        self.inverse = None if geometric is None else _invert_blocks(geometric, pivots, system.offsets)
        self.coupling = self._through_modes(border)
        ports = np.repeat(system.ports - modes, np.diff(system.offsets), axis=0)
        pointers = np.arange(modes + 1) * ports.shape[1]
        self._to_ports = csr_array((self.coupling.ravel(), ports.ravel(), pointers), shape=(modes, size))

        condensed = np.add.reduceat(border[:, :, None] * self.coupling[:, None, :], system.offsets[:-1])
        entries = [(part.rows, part.columns, factor * part.values) for factor, part in terms]
        entries.append((np.arange(size), np.arange(size), diagonal[modes:]))
        entries.append((*_pairs(system.ports - modes), -condensed.ravel()))
        rows, columns, values = (np.concatenate(part) for part in zip(*entries, strict=True))

        unit = 1 / (system.lever[modes:] * np.sqrt(weight * system.typical[0] + mass * system.typical[1]))
        unit[system.motions - modes :] **= -1
        largest = np.zeros(size)
        np.maximum.at(largest, rows, np.abs(values) * unit[columns])
        if not (np.isfinite(largest).all() and largest.all()):
            raise SingularError
        self.row_scale = 1 / largest
        reduced = csc_array((values * self.row_scale[rows], (rows, columns)), shape=(size, size))
        reduced.eliminate_zeros()
        try:
            self.lu = splu(reduced, relax=1)
        except RuntimeError as error:
            raise SingularError from error

    def solve(self, right: Floats) -> Floats:
        """Return the solution for a right-hand side, or for each column of a matrix."""
        own, rest = right[: self.modes], right[self.modes :]
        rest = self.lu.solve(((rest - self._to_ports.T @ own).T * self.row_scale).T)
        return np.concatenate([self._through_modes(own) - self._to_ports @ rest, rest])

    def _through_modes(self, right: Floats) -> Floats:
        return (right.T * self.flexibility).T if self.inverse is None else self.inverse @ right


def _pairs(index: Integers) -> tuple[Integers, Integers]:
    """Return the rows and columns of a square block among the unknowns of each row of `index`."""
    return np.repeat(index, index.shape[1], axis=1).ravel(), np.tile(index, index.shape[1]).ravel()


def _invert_blocks(matrix: csr_array, diagonal: Floats, offsets: Integers) -> csr_array:
    """Invert the elements' blocks of a matrix plus a diagonal, all those of one size at a time."""
    counts = np.diff(offsets)
    parts = []
    for count in np.unique(counts):
        index = offsets[:-1][counts == count, None] + np.arange(count)
        rows, columns = _pairs(index)
        blocks = matrix[rows, columns].reshape(-1, count, count) + diagonal[index][:, None] * np.eye(count)
        parts.append((np.linalg.inv(blocks).ravel(), rows, columns))
    values, rows, columns = (np.concatenate(part) for part in zip(*parts, strict=True))
    return csr_array((values, (rows, columns)), shape=(len(diagonal), len(diagonal)))
