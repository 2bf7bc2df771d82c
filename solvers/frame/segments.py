"""Judge cells, and gather them into segments. `fields` is as in `shooting`, scaled so that |lam|,
|nu| <= 1.
"""

import math

import numpy as np

from solvers.arrays import Flags, Floats, Integers
from solvers.compiled import kernel
from solvers.frame.shooting import (
    AXIAL,
    BENDING,
    BOOLE,
    COS,
    LOADS,
    MASS,
    POINTS,
    PRELOAD,
    ROTARY,
    SHEAR,
    SIN,
    STEP,
)

RESONANCE = 0.9  # Dunkerley's bound on lam over a segment's first free-clamped root
_EXCESS = BOOLE - np.array([14, 0, 64, 0, 24, 0, 64, 0, 14]) / 90  # two steps of Boole's rule less one


@kernel
def rough_cells(fields: Floats, starts: Integers, tolerance: float, rough: Flags) -> None:
    """Mark the cells over which a field does not integrate accurately, as at a kink inside a formula.

    Member k has cells starts[k] to starts[k + 1], and errors are measured against its totals.
    """
    rows = fields.shape[0]
    totals = np.empty(rows)
    for member in range(len(starts) - 1):
        begin, end = starts[member], starts[member + 1]
        for row in range(rows):
            totals[row] = 0.0
            for i in range(POINTS * begin + 4, POINTS * end, POINTS):
                totals[row] += 2 * fields[STEP, i] * (abs(fields[row, i]) if row > SIN else 1.0)
        for row in range(LOADS, rows, 2):
            totals[row] = totals[row + 1] = totals[row] + totals[row + 1]
        for cell in range(begin, end):
            allowed = tolerance * (0.02 + 2 * fields[STEP, POINTS * cell + 4] / totals[STEP])
            rough[cell] = False
            for row in range(COS, rows):
                excess = 0.0
                for k in range(POINTS):
                    excess += _EXCESS[k] * fields[STEP, POINTS * cell + k] * fields[row, POINTS * cell + k]
                if row != PRELOAD and abs(excess) > allowed * totals[row]:
                    rough[cell] = True


@kernel
def gather(
    fields: Floats,
    limits: Integers,
    resonant: float,
    longest: float,
    first: Integers,
    long: Flags,
    phases: Floats,
) -> int:
    """Fill `first` with each segment's first cell, and return their number.

    A cell joins the segment before it while that has fewer than limits[cell] cells, its phase stays under
    `longest`, and it has no free-clamped root below `resonant` times lam. `long` marks cells that
    break these rules alone. `phases` gets the largest phase of a segment for waves, bending and preload.
    """
    count, cells = 0, len(limits)
    worst, own, sums, parts = np.empty(LOADS), np.empty(LOADS), np.empty(4), np.empty(4)
    phases[0] = phases[1] = phases[2] = 0.0
    for cell in range(cells):
        for k in range(LOADS):
            own[k] = 0.0
        squeeze = 1.0
        for i in range(POINTS * cell, POINTS * (cell + 1), 2):
            for row in range(AXIAL, PRELOAD):
                own[row] = max(own[row], fields[row, i])
            own[PRELOAD], own[COS] = (
                max(own[PRELOAD], -fields[PRELOAD, i]),
                max(own[COS], abs(fields[PRELOAD, i])),
            )
            squeeze = min(squeeze, 1 + fields[SHEAR, i] * fields[PRELOAD, i])
        own[SHEAR] /= squeeze
        own[PRELOAD] /= squeeze
        h = 2 * fields[STEP, POINTS * cell + 4]
        waves = max(own[MASS] * own[AXIAL], own[MASS] * own[SHEAR] + own[ROTARY] * own[BENDING])
        parts[0], parts[1] = h * np.sqrt(waves), h * np.sqrt(np.sqrt(own[MASS] * own[BENDING] / squeeze))
        parts[2], parts[3] = h * np.sqrt(own[COS] * own[BENDING] / squeeze), h
        joined = count > 0 and cell - first[count - 1] < limits[cell]
        while True:
            for k in range(LOADS):
                worst[k] = max(worst[k], own[k]) if joined else own[k]
            for k in range(4):
                sums[k] = sums[k] + parts[k] if joined else parts[k]
            square = sums[3] * sums[3]
            give = worst[MASS] * (square * worst[BENDING] / 6 + worst[AXIAL] + worst[SHEAR])
            bound = resonant * (give + worst[ROTARY] * worst[BENDING]) + worst[PRELOAD] * worst[BENDING]
            phase = sums[0] * sums[0] + sums[1] * sums[1] + sums[2] * sums[2]
            long[cell] = bound * square / 2 > RESONANCE or phase > longest * longest
            if not (joined and long[cell]):
                break
            joined = False
        if not joined:
            first[count], count = cell, count + 1
        for k in range(3):
            phases[k] = max(phases[k], sums[k])
    first[count] = cells
    return count


def powers_needed(phases: Floats, tolerance: float) -> int:
    """Return how many terms of the series in lam leave less than `tolerance`, by Cauchy's bound."""
    waves, bending, preload = (phases**2).tolist()
    if waves + bending == 0:
        return 1
    radii = (10.0, 100.0, 1e3, 1e4, 1e6)
    logs = (math.sqrt(r * waves + math.sqrt(r) * bending + preload) - math.log(tolerance) for r in radii)
    return max(2, math.ceil(min(log / math.log(r) for log, r in zip(logs, radii, strict=True))))
