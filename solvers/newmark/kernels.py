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
def _add_blocks(blocks: Any, offsets: Any, sign: float, vector: Any, total: Any) -> None:
    """Add the product with a symmetric block-diagonal matrix, whose blocks lie one after another."""
    at = np.uint64(0)
    for e in range(len(offsets) - 1):
        first, count = np.uint64(offsets[e]), np.uint64(offsets[e + 1] - offsets[e])
        for j in range(count):
            factor = sign * vector[first + j]
            for i in range(count):
                total[first + i] += blocks[at + i] * factor
            at += count


@inline
def _solve(factors: Any, right: Any, work: Any, x: Any) -> None:
    """Condense the modes onto their ports, solve for those, and recover the modes. Destroys `right`."""
    offsets, ports, flexibility, inverse, coupling, across = factors[0]
    row_scale, row_order, column_order, lower, upper, pivots = factors[1]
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

    if len(inverse):
        for i in range(modes):
            x[i] = 0.0
        _add_blocks(inverse, offsets, 1.0, right, x)
    else:
        for i in range(modes):
            x[i] = flexibility[i] * right[i]
    for e in range(len(ports)):
        s0, s1, s2 = x[ports[e, 0]], x[ports[e, 1]], x[ports[e, 2]]
        s3, s4, s5 = x[ports[e, 3]], x[ports[e, 4]], x[ports[e, 5]]
        for i in range(np.uint64(offsets[e]), np.uint64(offsets[e + 1])):
            motion = across[0, i] * s0 + across[1, i] * s1 + across[2, i] * s2
            x[i] -= motion + (across[3, i] * s3 + across[4, i] * s4 + across[5, i] * s5)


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
    """Take one step for each row of `inputs`; `solvers.newmark.stepper` has the equations and arrays."""
    beta, lead, drag = scheme
    stiffness, viscosity, among_modes, geometric = forces
    spans, moduli, decay, gain = relaxing
    size, motions = len(state) // 3, len(stiffness)
    u, w, d = state[:size], state[size : 2 * size], state[2 * size :]
    right, ahead, work = scratch[0], scratch[1], scratch[2, : len(factors[1][0])]
    for step in range(len(inputs)):
        for i in range(motions):
            ahead[i] = u[i] + (lead - beta * drag) * w[i]
        for i in range(motions):
            right[i] = -stiffness[i] * ahead[i] - viscosity[i] * w[i]
        for i in range(np.uint64(motions), np.uint64(size)):
            right[i] = 0.0
        if len(among_modes):
            _add_blocks(among_modes, factors[0][0], -1.0, ahead, right)
            for row in range(np.uint32(motions)):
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
        if step % 16 == 0:
            for i in range(len(state)):
                largest[i] = max(largest[i], abs(state[i]))
        for i in range(motions):
            w[i] += d[i]
        for i in range(motions):
            u[i] += w[i]


@kernel
def add_axles(front: Any, factor: Any, stride: float, axles: Any, path: Any, moments: Any) -> None:
    """Add each axle's force times the Legendre polynomials of its element to `moments` [step, column].

    An axle stands for the stretch of one `stride` around it. Each element takes its part of that stretch,
    so that entering, leaving and passing a node between two steps keep their instants.

    front, factor  [step]: the first axle's distance along the path, which never falls, and the load's factor
    axles          their distances behind the first, and their forces
    path           `edges`, the distances at which the elements begin and end; `columns`, the first of each
                   element's; and a table of `places` (element number plus own coordinate) by `distances`
    """
    edges, columns, distances, places = path
    for axle in range(len(axles[0])):
        first, row = 0, 0
        for step in range(len(front)):
            low = front[step] - axles[0][axle] - stride / 2
            high = low + stride
            if high <= 0.0:
                continue
            if low >= edges[-1]:
                break
            while edges[first + 1] <= low:
                first += 1
            for element in range(first, len(edges) - 1):
                if edges[element] >= high:
                    break
                begin, end = max(low, edges[element]), min(high, edges[element + 1])
                middle = (begin + end) / 2
                while row > 0 and distances[row] > middle:
                    row -= 1
                while row < len(distances) - 2 and distances[row + 1] <= middle:
                    row += 1
                part = (middle - distances[row]) / max(distances[row + 1] - distances[row], 1e-300)
                x = 2.0 * (places[row] + part * (places[row + 1] - places[row]) - element) - 1.0
                x = min(max(x, -1.0), 1.0)
                previous, current = 0.0, axles[1][axle] * factor[step] * (end - begin) / stride
                for k in range(columns[element + 1] - columns[element]):
                    moments[step, columns[element] + k] += current
                    previous, current = current, ((2 * k + 1) * x * current - k * previous) / (k + 1)
