"""Wavenumbers along the members, and cells spaced evenly in phase."""

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.compiled import kernel

WAVES, BENDING, BUCKLING, CHANGE = range(4)
AREA, INERTIA, _SHEAR_AREA, _MASS, _ROTARY = range(-5, 0)  # the last rows of a scan
_RISE = 1e-6  # cells in an interval at the least, so that their running count rises strictly


@kernel
def wavenumbers(scan: Floats, flexibilities: Floats, out: Floats, totals: Floats) -> None:
    """Fill out[4, member, point] from scan[member, (J, the tangent, A, I, kappa A, rho A, rho I), point].

    flexibilities[member] is 1 / E for bending, and then 1 / E, 1 / G and 1 for the axial, shear and rotary
    terms, or 0 where the theory drops one. The first three rows are squared wavenumbers for each unit of p,
    to be multiplied by |lam|, its root, and the axial force. CHANGE is how much the member turns or changes
    since the point before. `totals` gets all members' phases for waves and for bending, at |lam| = 1.
    """
    members, points = scan.shape[0], scan.shape[2]
    totals[0] = totals[1] = 0.0
    for k in range(members):
        (bending, axial, shear, rotary), soft, heavy = flexibilities[k], 1.0, 1.0
        for i in range(points):
            jacobian, mass, give = scan[k, 0, i], scan[k, _MASS, i], bending / scan[k, INERTIA, i]
            across = mass * shear / scan[k, _SHEAR_AREA, i] + scan[k, _ROTARY, i] * rotary * give
            out[WAVES, k, i] = max(across, mass * axial / scan[k, AREA, i]) * jacobian * jacobian
            out[BENDING, k, i] = np.sqrt(mass * give) * jacobian * jacobian
            out[BUCKLING, k, i] = give * jacobian * jacobian
            totals[0] += np.sqrt(out[WAVES, k, i]) / points
            totals[1] += np.sqrt(out[BENDING, k, i]) / points
            j = max(i - 1, 0)
            change = abs(jacobian - scan[k, 0, j]) / (jacobian + scan[k, 0, j])
            change = max(change, abs(give * jacobian - soft) / (give * jacobian + soft))
            change = max(change, abs(mass * jacobian - heavy) / (mass * jacobian + heavy))
            turn = 0.0
            for row in range(1, scan.shape[1] + AREA):
                turn += (scan[k, row, i] - scan[k, row, j]) ** 2
            out[CHANGE, k, i] = 2 * change + np.sqrt(turn) if i else 0.0
            soft, heavy = give * jacobian, mass * jacobian


@kernel
def count_cells(waves: Floats, factors: Floats, running: Floats) -> float:
    """Fill running[member, point] with the cells wanted up to each point, and return their total.

    factors[member] weighs the rows of what `wavenumbers` gave, so that they ask for cells in each interval:
    the root of the first three's sum, or CHANGE if that is more. A fifth factor is added to either.
    """
    total = 0.0
    for k in range(len(running)):
        own, count = factors[k], 0.0
        for i in range(running.shape[1]):
            square = 0.0
            for row in range(CHANGE):
                square += own[row] * waves[row, k, i]
            count += max(np.sqrt(square), own[CHANGE] * waves[CHANGE, k, i] + _RISE) + own[CHANGE + 1]
            running[k, i] = count
        total += count
    return total


@kernel
def spread_cells(running: Floats, pieces: Floats, edges: Floats, labels: Integers) -> int:
    """Cut each piece (start, end, member, and further labels) into cells, and return how many there are.

    Fill edges[start or end, cell], and labels[label, cell] with the piece's. The last label is for a piece's
    first cell alone; the others repeat the one before it.
    """
    count, intervals, last = 0, running.shape[1] - 1, len(labels) - 1
    for piece in range(len(pieces)):
        k, low, high, j = int(pieces[piece, 2]), 0.0, 0.0, 0
        for side in (1, 0):
            j = min(int(pieces[piece, side] * intervals), intervals - 1)
            past = pieces[piece, side] * intervals - j
            high, low = low, running[k, j] + past * (running[k, j + 1] - running[k, j])
        cells, edge = int(high - low) + 1, pieces[piece, 0]
        for cell in range(1, cells + 1):
            target = low + (high - low) * cell / cells
            while j < intervals - 1 and running[k, j + 1] < target:
                j += 1
            for label in range(len(labels)):
                labels[label, count] = int(pieces[piece, 2 + label - (label == last and cell > 1)])
            edges[0, count] = edge
            edge = (j + (target - running[k, j]) / (running[k, j + 1] - running[k, j])) / intervals
            edges[1, count] = edge if cell < cells else pieces[piece, 1]
            count += 1
    return count
