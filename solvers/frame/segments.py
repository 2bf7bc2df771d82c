"""Judge cells, and gather them into segments. `fields` are a rod's, scaled so that |lam|, |nu| <= 1."""

import math

import numpy as np

from solvers.arrays import Flags, Floats, Integers
from solvers.compiled import kernel
from solvers.equations.rod import AXIAL, BED, BENDING, LATERAL, MASS, OWN, PRELOAD, ROTARY, SHEAR, STEP
from solvers.frame.shooting import BOOLE, POINTS

RESONANCE = 0.9  # Dunkerley's bound on lam over a segment's first free-clamped root; past 1 a root is lost
LEAST_SHARE = 0.02  # of a member's error that any cell may have, or a kink would be halved for ever
_EXCESS = BOOLE - np.array([14, 0, 64, 0, 24, 0, 64, 0, 14]) / 90  # two steps of Boole's rule less one
_MIDDLE = POINTS // 2
# Any radius gives Cauchy's bound; the least from these is near the best.
_RADII = [(r, math.sqrt(r), math.log(r)) for r in (10.0, 100.0, 1e3, 1e4, 1e6, 1e9)]


@kernel
def rough_cells(
    fields: Floats, steps: Floats, groups: Integers, starts: Integers, tolerance: float, rough: Flags
) -> None:
    """Mark the cells over which a row of `fields` does not integrate accurately, as at a kink in a formula.

    Member k has cells starts[k] to starts[k + 1]. An error is measured against the member's total of all the
    rows of its group, such as the components of a vector. A row whose group is -1 is not judged.
    """
    totals = np.empty(len(groups))
    for member in range(len(starts) - 1):
        begin, end, length = starts[member], starts[member + 1], 0.0
        for row in range(len(groups)):
            totals[row] = 0.0
        for i in range(POINTS * begin + _MIDDLE, POINTS * end, POINTS):
            length += steps[i]
            for row in range(len(groups)):
                if groups[row] >= 0:
                    totals[groups[row]] += 2 * steps[i] * abs(fields[row, i])
        for cell in range(begin, end):
            allowed = tolerance * (LEAST_SHARE + steps[POINTS * cell + _MIDDLE] / length)
            for row in range(len(groups)):
                if groups[row] >= 0:
                    excess = 0.0
                    for k in range(POINTS):
                        excess += _EXCESS[k] * steps[POINTS * cell + k] * fields[row, POINTS * cell + k]
                    rough[cell] |= abs(excess) > allowed * totals[groups[row]]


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
    `longest`, and it has no free-clamped root below `resonant` times lam. With the worst values over its
    length h, and the compression P, that holds if

        lam h**2 (rhoA (h**2 / 12 EI + 1 / 2 EA + 1 / 2 kappa G A) + rhoI / 2 EI) + P h**2 / 2 EI
            + LATERAL h / sqrt(2) < RESONANCE

    `long` marks cells that break these rules alone. `phases` gets the largest phase of a segment for waves,
    bending, and preload or bed.
    """
    count, cells = 0, len(limits)
    worst, own, sums, parts = np.empty(OWN), np.empty(OWN), np.empty(4), np.empty(4)
    phases[0] = phases[1] = phases[2] = 0.0
    for cell in range(cells):
        for k in range(OWN):
            own[k] = 0.0
        squeeze, force, bed = 1.0, 0.0, 0.0
        for i in range(POINTS * cell, POINTS * (cell + 1), 2):
            for row in range(AXIAL, PRELOAD):
                own[row] = max(own[row], fields[row, i])
            own[PRELOAD], force = max(own[PRELOAD], -fields[PRELOAD, i]), max(force, abs(fields[PRELOAD, i]))
            own[LATERAL], bed = max(own[LATERAL], fields[LATERAL, i]), max(bed, fields[BED, i])
            squeeze = min(squeeze, 1 + fields[SHEAR, i] * fields[PRELOAD, i])
        own[SHEAR] /= squeeze
        own[PRELOAD] /= squeeze
        h = 2 * fields[STEP, POINTS * cell + _MIDDLE]
        waves = max(own[MASS] * own[AXIAL], own[MASS] * own[SHEAR] + own[ROTARY] * own[BENDING])
        parts[0], parts[1] = h * np.sqrt(waves), h * np.sqrt(np.sqrt(own[MASS] * own[BENDING] / squeeze))
        parts[2], parts[3] = h * (np.sqrt(force * own[BENDING] / squeeze) + own[LATERAL] + bed), h
        joined = count > 0 and cell - first[count - 1] < limits[cell]
        while True:
            for k in range(OWN):
                worst[k] = max(worst[k], own[k]) if joined else own[k]
            for k in range(4):
                sums[k] = sums[k] + parts[k] if joined else parts[k]
            square = sums[3] * sums[3]
            give = worst[MASS] * (square * worst[BENDING] / 6 + worst[AXIAL] + worst[SHEAR])
            bound = resonant * (give + worst[ROTARY] * worst[BENDING]) + worst[PRELOAD] * worst[BENDING]
            phase = sums[0] * sums[0] + sums[1] * sums[1] + sums[2] * sums[2]
            bound = bound * square / 2 + worst[LATERAL] * sums[3] * math.sqrt(0.5)
            long[cell] = bound > RESONANCE or phase > longest * longest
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
    """Return how many terms of the series in lam leave less than `tolerance`, by Cauchy's bound.

    That is a share of the first term, which carries all the inertia and is small in a short or taut segment.
    """
    waves, bending, preload = (phases**2).tolist()
    if waves + bending == 0:
        return 1
    tolerance *= min(waves + bending**2, 1.0) or 1.0
    digits, least = -math.log(tolerance), math.inf
    for radius, root, log in _RADII:
        least = min(least, (math.sqrt(radius * waves + root * bending + preload) + digits) / log)
    return max(2, math.ceil(least))
