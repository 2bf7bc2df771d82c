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

A multiplier is held as a recent value, in u, plus its change since, in d. Solving for the whole of it would
leave round-off of the size of u in B d at every step.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array

from solvers.arrays import Floats, Integers
from solvers.newmark.kernels import Compressed, Condensed, Triangles, march
from solvers.newmark.system import Factors, System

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

    row: Integers
    kind: Integers
    unknown: Integers
    weight: Floats
    total: int


class Stepper:
    """Marches a system from rest. The matrix is factorised once, here.

    `loads` is [unknown, input]. `state` holds u, w and d, and `largest` their largest moduli.
    """

    def __init__(
        self, system: System, scheme: Scheme, step: float, loads: csc_array, outputs: Outputs
    ) -> None:
        beta, gamma, size, motions = scheme.beta, scheme.gamma, system.size, system.motions
        stiffness = system.stiffness.copy()
        spans, terms, held = [], [], 0
        for start, stop, moduli, times in system.relaxations:
            share = 1 / (1 + step / (2 * times))
            stiffness[start:stop] += moduli @ share
            for modulus, time, part in zip(moduli, times, share, strict=True):
                spans.append((start, stop, held))
                terms.append((modulus, 2 * part - 1, step / time * part**2))
                held += stop - start

        # Mass damping costs no product with M if the unknown is d + drag * w.
        inertia = (1 + gamma * step * system.mass_damping) / step**2
        drag = system.mass_damping / step / inertia
        geometric = system.geometric
        diagonal = beta * stiffness + gamma / step * system.viscosity
        full = [
            size * own for size, own in ((beta, geometric), (gamma / step, system.damper)) if own is not None
        ]
        factors = Factors(system, inertia, diagonal, sum(full[1:], full[0]) if full else None, beta)
        damper = None if system.damper is None else (1 - gamma * drag) / step * system.damper
        viscosity = (1 - gamma * drag) / step * system.viscosity

        moduli, decay, gain = np.reshape(terms, (-1, 3)).T.copy()
        self.state, self.largest = np.zeros(3 * size), np.zeros(3 * size)
        scratch = *np.zeros((3, size)), np.zeros(len(factors.row_scale))
        self.arrays, self._count = (self.state, self.largest, np.zeros(held), *scratch), outputs.total
        ties = _compressed(system.constraints.indptr, system.constraints.indices, system.constraints.data)
        self._system, self._reads = system, _on_state(outputs, scheme, step, size)
        self.equation = (
            (float(beta), gamma - 0.5, float(drag)),
            (
                stiffness[:motions],
                viscosity[:motions],
                *_split_modes(geometric, system.offsets),
                ties,
                _split_modes(damper, system.offsets),
            ),
            (np.array(spans, np.intp).reshape(-1, 3), moduli, decay, gain),
            *_factor_arrays(system, factors),
            _compressed(loads.indptr, loads.indices, loads.data),
            self._reads,
        )

    def advance(self, inputs: Floats) -> Floats:
        """Take a step for each row of `inputs` [step, input], and return the outputs [step, output]."""
        results = np.empty((len(inputs), self._count))
        march(self.equation, self.arrays, np.ascontiguousarray(inputs, dtype=float), results)
        return results

    def drift(self, static: Factors) -> Floats:
        """Return what round-off has added to the outputs, given the factors of the static equations.

        Only d is constrained, so its round-off adds up twice, and strains the structure like a lack of fit.
        That grows as the square of the steps.
        """
        system, (pointers, indices, values) = self._system, self._reads
        moved = np.arange(system.size)[:, None] < system.motions
        errors = static.solve(system.constraints @ self.state.reshape(3, -1)[:2].T * ~moved)
        state = np.append((errors * moved).T, errors[:, :1] * ~moved)
        return csr_array((values, indices, pointers), (self._count, len(state))) @ state


def _on_state(outputs: Outputs, scheme: Scheme, step: float, size: int) -> Compressed:
    """Write the outputs as compressed rows on (u, w, d)."""
    reads = np.zeros((5, 3))
    reads[OWN] = 1, 0, 0
    reads[DISPLACEMENT] = 1, scheme.gamma - 0.5, scheme.beta
    reads[VELOCITY] = 0, 1 / step, scheme.gamma / step
    reads[ACCELERATION] = 0, 0, step**-2
    reads[FORCE] = 1, 0, 1
    values = outputs.weight[:, None] * reads[outputs.kind]
    entry, part = np.nonzero(values)
    pointers = np.searchsorted(outputs.row[entry], np.arange(outputs.total + 1))
    return _compressed(pointers, outputs.unknown[entry] + size * part, values[entry, part])


def _compressed(pointers: Integers, indices: Integers, values: Floats) -> Compressed:
    """Unsigned indices spare the kernel its checks for negative ones."""
    return pointers.astype(np.uint32), indices.astype(np.uint32), values


def _split_modes(matrix: csr_array | None, offsets: Integers) -> tuple[Floats, Compressed]:
    """Return a matrix's blocks among each element's modes, dense and in a row, and the rest of it."""
    if matrix is None:
        return np.zeros(0), _compressed(np.zeros(1), np.zeros(0), np.zeros(0))
    rows, columns = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)), matrix.indices
    own = np.maximum(rows, columns) < offsets[-1]
    counts = np.diff(offsets)
    widths, firsts = np.repeat(counts, counts), np.repeat(offsets[:-1], counts)
    blocks = np.zeros(widths.sum())
    blocks[(np.cumsum(widths) - widths - firsts)[rows[own]] + columns[own]] = matrix.data[own]
    pointers = np.searchsorted(rows[~own], np.arange(matrix.shape[0] + 1))
    return blocks, _compressed(pointers, columns[~own], matrix.data[~own])


def _off_diagonal(matrix: csc_array, column_scale: Floats) -> Compressed:
    columns = np.repeat(np.arange(len(column_scale)), np.diff(matrix.indptr))
    kept = matrix.indices != columns
    pointers = np.searchsorted(columns[kept], np.arange(len(column_scale) + 1))
    return _compressed(pointers, matrix.indices[kept], (matrix.data * column_scale[columns])[kept])


def _factor_arrays(system: System, factors: Factors) -> tuple[Condensed, Triangles]:
    lu, upper = factors.lu, factors.lu.U
    pivots = 1 / upper.diagonal()
    layout = (0.0,) * system.ports.shape[1], system.offsets.astype(np.uint32), system.ports.astype(np.uint32)
    inverse = _split_modes(factors.inverse, system.offsets)[0]
    modes = factors.flexibility, inverse, factors.coupling.copy(), factors.coupling.T.copy()
    orders = lu.perm_r.astype(np.uint32), lu.perm_c.astype(np.uint32)
    triangles = _off_diagonal(lu.L, np.ones(len(pivots))), _off_diagonal(upper, pivots)
    return (*layout, *modes), (factors.row_scale, *orders, *triangles, pivots)
