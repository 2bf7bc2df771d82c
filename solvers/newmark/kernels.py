"""The compiled loops of the Newmark reference. `solvers.newmark.stepper` has the equations and the arrays."""

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.compiled import inline, kernel

Compressed = tuple[Integers, Integers, Floats]  # a sparse matrix: pointers, indices and values
# `Condensed` begins with a zero for each port. A tuple's length is compiled in, so those loops are unrolled.
Condensed = tuple[tuple[float, ...], Integers, Integers, Floats, Floats, Floats, Floats]
Triangles = tuple[Floats, Integers, Integers, Compressed, Compressed, Floats]
Forces = tuple[Floats, Floats, Floats, Compressed, Compressed, tuple[Floats, Compressed]]
Relaxing = tuple[Integers, Floats, Floats, Floats]
Equation = tuple[tuple[float, float, float], Forces, Relaxing, Condensed, Triangles, Compressed, Compressed]
Path = tuple[Floats, Integers, Floats, Floats]

ONE = np.uint32(1)
WATCH = 16  # steps between moves of the multipliers into u, and looks at the largest values, which set scales


@inline
def _row(matrix: Compressed, row: int, vector: Floats) -> float:
    pointers, indices, values = matrix
    total = 0.0
    for k in range(pointers[row], pointers[row + ONE]):
        total += values[k] * vector[indices[k]]
    return total


@inline
def _add_column(matrix: Compressed, column: int | np.uint32, factor: float, vector: Floats) -> None:
    pointers, indices, values = matrix
    for k in range(pointers[column], pointers[column + ONE]):
        vector[indices[k]] += values[k] * factor


@inline
def _add_blocks(blocks: Floats, offsets: Integers, sign: float, vector: Floats, total: Floats) -> None:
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
def _solve(condensed: Condensed, triangles: Triangles, right: Floats, work: Floats, x: Floats) -> None:
    """Condense the modes onto their ports, solve for those, and recover the modes. Destroys `right`."""
    zeros, offsets, ports, flexibility, inverse, coupling, across = condensed
    row_scale, row_order, column_order, lower, upper, pivots = triangles
    modes = offsets[len(offsets) - 1]
    for e in range(len(ports)):
        # A tuple stays in registers, as an array does not. It is updated by rolling it once round.
        sums = zeros
        for i in range(offsets[e], offsets[e + 1]):
            for j in range(len(zeros)):
                sums = sums[1:] + (sums[0] + coupling[i, j] * right[i],)
        for j in range(len(zeros)):
            right[ports[e, j]] -= sums[j]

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
        known = zeros
        for j in range(len(zeros)):
            known = known[1:] + (x[ports[e, j]],)
        for i in range(np.uint64(offsets[e]), np.uint64(offsets[e + 1])):
            motion = across[0, i] * known[0]
            for j in range(1, len(zeros)):
                motion += across[j, i] * known[j]
            x[i] -= motion


@kernel
def march(equation: Equation, arrays: tuple[Floats, ...], inputs: Floats, results: Floats) -> None:
    """Take one step for each row of `inputs`, and fill that row of `results`."""
    (beta, lead, drag), forces, relaxing, condensed, triangles, patterns, outputs = equation
    stiffness, viscosity, among_modes, geometric, ties, (damped_modes, damper) = forces
    spans, moduli, decay, gain = relaxing
    state, largest, memory, tied, right, ahead, work = arrays
    size, motions = len(right), len(stiffness)
    u, w, d = state[:size], state[size : 2 * size], state[2 * size :]
    for step in range(len(inputs)):
        for i in range(motions):
            ahead[i] = u[i] + (lead - beta * drag) * w[i]
        for i in range(motions):
            right[i] = -tied[i] - stiffness[i] * ahead[i] - viscosity[i] * w[i]
        for i in range(np.uint64(motions), np.uint64(size)):
            right[i] = 0.0
        if len(among_modes):
            _add_blocks(among_modes, condensed[1], -1.0, ahead, right)
            for row in range(np.uint32(motions)):
                right[row] -= _row(geometric, row, ahead)
        if len(damped_modes):
            _add_blocks(damped_modes, condensed[1], -1.0, w, right)
            for row in range(np.uint32(motions)):
                right[row] -= _row(damper, row, w)
        for k in range(len(spans)):
            part, held, modulus = right[spans[k, 0] : spans[k, 1]], memory[spans[k, 2] :], moduli[k]
            for i in range(len(part)):
                part[i] -= modulus * held[i]
        for column in range(np.uint32(inputs.shape[1])):
            if inputs[step, column] != 0.0:
                _add_column(patterns, column, inputs[step, column], right)

        _solve(condensed, triangles, right, work, d)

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
        if step % WATCH == 0:
            for i in range(np.uint64(motions), np.uint64(size)):
                u[i] += d[i]
            for row in range(np.uint32(motions)):
                tied[row] = _row(ties, row, u)
            for i in range(len(state)):
                largest[i] = max(largest[i], abs(state[i]))
        for i in range(motions):
            w[i] += d[i]
        for i in range(motions):
            u[i] += w[i]


@kernel
def add_axles(front: Floats, factor: Floats, stride: float, axles: Floats, path: Path, out: Floats) -> None:
    """Add each axle's force times the Legendre polynomials of its element to `out` [step, column].

    An axle stands for the stretch of one `stride` around it. Each element takes its part of that stretch,
    so that entering, leaving and passing a node between two steps keep their instants.

    front, factor  [step]: the first axle's distance along the path, which never falls, and the load's factor
    axles          [2, axle]: their distances behind the first, and their forces
    path           `edges`, the distances at which the elements begin and end; `columns`, the first of each
                   element's; and a table of `places` (element number plus own coordinate) by `distances`
    """
    edges, columns, distances, places = path
    for axle in range(len(axles[0])):
        first, row = 0, 0
        for step in range(len(front)):
            low = front[step] - axles[0, axle] - stride / 2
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
                previous, current = 0.0, axles[1, axle] * factor[step] * (end - begin) / stride
                for k in range(columns[element + 1] - columns[element]):
                    out[step, columns[element] + k] += current
                    previous, current = current, ((2 * k + 1) * x * current - k * previous) / (k + 1)
