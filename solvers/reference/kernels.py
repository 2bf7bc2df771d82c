"""The compiled loops of the Newmark reference. A sparse matrix is a tuple (pointers, indices, values)."""

from typing import Any

import numpy as np

from solvers.compiled import inline, kernel

ONE = np.uint32(1)


@inline
def _row(matrix: Any, row: Any, vector: Any) -> float:
    pointers, indices, values = matrix
    total = 0.0
    for k in range(pointers[row], pointers[row + ONE]):
        total += values[k] * vector[indices[k]]
    return total


@inline
def _add_column(matrix: Any, column: Any, factor: float, vector: Any) -> None:
    pointers, indices, values = matrix
    for k in range(pointers[column], pointers[column + ONE]):
        vector[indices[k]] += values[k] * factor


@inline
def _solve(factors: Any, right: Any, work: Any, x: Any) -> None:
    """Condense the modes onto their ports, solve for those, and recover the modes. Destroys `right`."""
    offsets, ports, inverse, coupling, row_scale, row_order, column_order, lower, upper, pivots = factors
    modes = offsets[len(offsets) - 1]
    for e in range(len(ports)):
        s0 = s1 = s2 = s3 = s4 = s5 = 0.0
        for i in range(offsets[e], offsets[e + 1]):
            r = right[i]
            s0 += coupling[i, 0] * r
            s1 += coupling[i, 1] * r
            s2 += coupling[i, 2] * r
            s3 += coupling[i, 3] * r
            s4 += coupling[i, 4] * r
            s5 += coupling[i, 5] * r
        right[ports[e, 0]] -= s0
        right[ports[e, 1]] -= s1
        right[ports[e, 2]] -= s2
        right[ports[e, 3]] -= s3
        right[ports[e, 4]] -= s4
        right[ports[e, 5]] -= s5

    size = np.uint32(len(work))
    for j in range(size):
        work[row_order[j]] = right[modes + j] * row_scale[j]
    for j in range(size):
        _add_column(lower, j, -work[j], work)
    for j in range(size):
        back = np.uint32(size - ONE - j)
        _add_column(upper, back, -work[back], work)
    for j in range(size):
        x[modes + j] = work[column_order[j]] * pivots[column_order[j]]

    for e in range(len(ports)):
        s0, s1, s2 = x[ports[e, 0]], x[ports[e, 1]], x[ports[e, 2]]
        s3, s4, s5 = x[ports[e, 3]], x[ports[e, 4]], x[ports[e, 5]]
        for i in range(offsets[e], offsets[e + 1]):
            x[i] = (
                _row(inverse, i, right)
                - (coupling[i, 0] * s0 + coupling[i, 1] * s1 + coupling[i, 2] * s2)
                - (coupling[i, 3] * s3 + coupling[i, 4] * s4 + coupling[i, 5] * s5)
            )


@kernel
def march(
    state: Any,
    memory: Any,
    scheme: Any,
    forces: Any,
    relaxing: Any,
    factors: Any,
    patterns: Any,
    inputs: Any,
    outputs: Any,
    results: Any,
    largest: Any,
    scratch: Any,
) -> None:
    """Take one step for each row of `inputs`; `solvers.reference.stepper` has the equations and arrays."""
    beta, lead, drag = scheme
    stiffness, viscosity, geometric = forces
    spans, moduli, decay, gain = relaxing
    size, motions = len(state) // 3, len(stiffness)
    u, w, d = state[:size], state[size : 2 * size], state[2 * size :]
    right, ahead, work = scratch[0], scratch[1], scratch[2, : len(factors[4])]
    for step in range(len(inputs)):
        for i in range(motions):
            ahead[i] = u[i] + (lead - beta * drag) * w[i]
        for i in range(motions):
            right[i] = -stiffness[i] * ahead[i] - viscosity[i] * w[i]
        for i in range(motions, size):
            right[i] = 0.0
        for row in range(np.uint32(len(geometric[0]) - 1)):
            right[row] -= _row(geometric, row, ahead)
        for k in range(len(spans)):
            part, held, modulus = right[spans[k, 0] : spans[k, 1]], memory[spans[k, 2] :], moduli[k]
            for i in range(len(part)):
                part[i] -= modulus * held[i]
        for column in range(np.uint32(inputs.shape[1])):
            if inputs[step, column] != 0.0:
                _add_column(patterns, column, inputs[step, column], right)

        _solve(factors, right, work, d)

        if len(spans):
            for i in range(motions):
                ahead[i] += beta * d[i]
        for k in range(len(spans)):
            part, held = ahead[spans[k, 0] : spans[k, 1]], memory[spans[k, 2] :]
            kept, taken = decay[k], gain[k]
            for i in range(len(part)):
                held[i] = kept * held[i] - taken * part[i]
        if drag != 0.0:
            for i in range(motions):
                d[i] -= drag * w[i]
        for row in range(np.uint32(results.shape[1])):
            results[step, row] = _row(outputs, row, state)
        if step % 8 == 0:
            for i in range(len(state)):
                largest[i] = max(largest[i], abs(state[i]))
        for i in range(motions):
            w[i] += d[i]
        for i in range(motions):
            u[i] += w[i]


@kernel
def add_axles(places: Any, weights: Any, columns: Any, moments: Any) -> None:
    """Add an axle's force times the Legendre polynomials of its element, at each step.

    places   [step]: the element's number on the path, plus the axle's coordinate in [0, 1] within it
    weights  [step]: its force
    columns  element e owns the columns columns[e]..columns[e+1]-1 of `moments` [step, column]
    """
    for step in range(len(places)):
        element = min(int(places[step]), len(columns) - 2)
        x = 2.0 * (places[step] - element) - 1.0
        previous, current = 0.0, weights[step]
        for k in range(columns[element + 1] - columns[element]):
            moments[step, columns[element] + k] += current
            previous, current = current, ((2 * k + 1) * x * current - k * previous) / (k + 1)
