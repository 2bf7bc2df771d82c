"""Newmark's method, as a recurrence in the displacements (Newmark 1959).

With w = u[n] - u[n-1] and d = u[n+1] - 2 u[n] + u[n-1], Newmark's two update rules and equilibrium at three
successive steps give

    M d / h**2 + C (w + gamma d) / h + K (u[n] + (gamma - 1/2) w + beta d) + B' lambda = F[n],       B d = 0.

F[n] is the load's mean over the two steps around n. A load that starts at t = 0 so has half its value there,
which is the start from the consistent acceleration, and an impulse I is F = I / h, which is the start from
the velocity I / M. Neither inverts M, so massless rotations and constraints need no special care.

The acceleration, velocity, displacement and multipliers of this equation are in equilibrium with each other.
For average acceleration they are the (1, 2, 1) / 4 means of Newmark's own values, which removes the
step-to-step ringing of stiff modes. Relaxing forces follow the trapezoidal rule.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solvers.newmark.kernels import march
from solvers.newmark.system import Array, Factors, Indices, System

# What an output reads of an unknown. OWN is u[n] itself; FORCE is for multipliers.
OWN, DISPLACEMENT, VELOCITY, ACCELERATION, FORCE = range(5)


@dataclass(frozen=True)
class Scheme:
    """Newmark's parameters. The defaults are average acceleration."""

    beta: float = 0.25
    gamma: float = 0.5

    @property
    def limit(self) -> float:
        """The largest stable product of frequency (rad/s) and step, for gamma >= 1/2."""
        short = self.gamma / 2 - self.beta
        return short**-0.5 if short > 0 else np.inf


class Outputs(NamedTuple):
    """Output row[k] holds weight[k] times what kind[k] reads of unknown[k]. The rows are sorted."""

    row: Any
    kind: Any
    unknown: Any
    weight: Any
    total: int


class Stepper:
    """Marches a system from rest. The matrix is factorised once, here.

    `patterns` [unknown, input] is sparse. `state` holds u, w and d, and `largest` their largest moduli.
    """

    def __init__(self, system: System, scheme: Scheme, step: float, patterns: Any, outputs: Outputs) -> None:
        beta, gamma, size, motions = scheme.beta, scheme.gamma, system.size, system.motions
        stiffness = system.stiffness.copy()
        spans, terms, held = [], [], 0
        for start, stop, moduli, times in system.relaxations:
            share = 1 / (1 + step / (2 * times))
            stiffness[start:stop] *= 1 + moduli @ share
            for modulus, time, part in zip(moduli, times, share, strict=True):
                spans.append((start, stop, held))
                terms.append((modulus, 2 * part - 1, step / time * part**2))
                held += stop - start

        # Mass damping costs no product with M if the unknown is d + drag * w.
        inertia = (1 + gamma * step * system.mass_damping) / step**2
        drag = system.mass_damping / step / inertia
        geometric = system.geometric
        diagonal = beta * stiffness + gamma / step * system.viscosity
        factors = Factors(system, inertia, diagonal, None if geometric is None else beta * geometric, beta)
        viscosity = (1 - gamma * drag) / step * system.viscosity

        self.state, self.largest = np.zeros(3 * size), np.zeros(3 * size)
        self._memory, self._scratch = np.zeros(held), np.zeros((3, size))
        self._scheme = (float(beta), gamma - 0.5, float(drag))
        self._forces = (stiffness[:motions], viscosity[:motions], *_split_modes(geometric, system.offsets))
        self._relaxing = (np.array(spans, np.intp).reshape(-1, 3), *np.reshape(terms, (-1, 3)).T.copy())
        self._factors = _factor_arrays(system, factors)
        self._patterns = _compressed(patterns)
        self._outputs = _on_state(outputs, scheme, step, size)
        self._count = outputs.total

    def advance(self, inputs: Array) -> Array:
        """Take a step for each row of `inputs` [step, input], and return the outputs [step, output]."""
        results = np.empty((len(inputs), self._count))
        march(
            self.state,
            self._memory,
            self._scheme,
            self._forces,
            self._relaxing,
            self._factors,
            self._patterns,
            np.ascontiguousarray(inputs, dtype=float),
            self._outputs,
            results,
            self.largest,
            self._scratch,
        )
        return results


def step_cost(system: System) -> float:
    """Estimate the time of one step, in nanoseconds on an ordinary core. It does not depend on the clock."""
    modes = int(system.offsets[-1])
    memory = sum((stop - start + 16) * len(moduli) for start, stop, moduli, _ in system.relaxations)
    preload = 0 if system.geometric is None else system.geometric.nnz
    return 4.0 * modes + 18.0 * (system.size - modes) + 0.5 * memory + 0.7 * preload


def _on_state(outputs: Outputs, scheme: Scheme, step: float, size: int) -> tuple[Any, Any, Any]:
    """Write the outputs as compressed rows on (u, w, d)."""
    reads = np.zeros((5, 3))
    reads[OWN] = 1, 0, 0
    reads[DISPLACEMENT] = 1, scheme.gamma - 0.5, scheme.beta
    reads[VELOCITY] = 0, 1 / step, scheme.gamma / step
    reads[ACCELERATION] = 0, 0, step**-2
    reads[FORCE] = 0, 0, 1
    values = outputs.weight[:, None] * reads[outputs.kind]
    entry, part = np.nonzero(values)
    pointers = np.searchsorted(outputs.row[entry], np.arange(outputs.total + 1))
    return (
        pointers.astype(np.uint32),
        (outputs.unknown[entry] + size * part).astype(np.uint32),
        values[entry, part],
    )


def _compressed(matrix: Any) -> tuple[Any, Any, Any]:
    """Unsigned indices spare the kernel its checks for negative ones."""
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data.astype(float)


def _split_modes(matrix: Any, offsets: Indices) -> tuple[Array, tuple[Any, Any, Any]]:
    """Return a matrix's blocks among each element's modes, dense and in a row, and the rest of it."""
    if matrix is None:
        return np.zeros(0), (np.zeros(1, np.uint32), np.zeros(0, np.uint32), np.zeros(0))
    rows, columns = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)), matrix.indices
    own = np.maximum(rows, columns) < offsets[-1]
    counts = np.diff(offsets)
    widths, firsts = np.repeat(counts, counts), np.repeat(offsets[:-1], counts)
    blocks = np.zeros(widths.sum())
    blocks[(np.cumsum(widths) - widths - firsts)[rows[own]] + columns[own]] = matrix.data[own]
    pointers = np.searchsorted(rows[~own], np.arange(matrix.shape[0] + 1))
    return blocks, (pointers.astype(np.uint32), columns[~own].astype(np.uint32), matrix.data[~own])


def _off_diagonal(matrix: Any, column_scale: Array) -> tuple[Any, Any, Any]:
    columns = np.repeat(np.arange(len(column_scale)), np.diff(matrix.indptr))
    kept = matrix.indices != columns
    pointers = np.searchsorted(columns[kept], np.arange(len(column_scale) + 1))
    values = (matrix.data * column_scale[columns])[kept]
    return pointers.astype(np.uint32), matrix.indices[kept].astype(np.uint32), values


def _factor_arrays(system: System, factors: Factors) -> tuple[Any, ...]:
    lu, upper = factors.lu, factors.lu.U
    pivots = 1 / upper.diagonal()
    layout = system.offsets.astype(np.uint32), system.ports.astype(np.uint32)
    modes = (
        factors.flexibility,
        _split_modes(factors.inverse, system.offsets)[0],
        factors.coupling,
        factors.coupling.T.copy(),
    )
    orders = lu.perm_r.astype(np.uint32), lu.perm_c.astype(np.uint32)
    triangles = _off_diagonal(lu.L, np.ones(len(pivots))), _off_diagonal(upper, pivots)
    return (*layout, *modes), (factors.row_scale, *orders, *triangles, pivots)
