"""The extremes of a Durbin sum between its samples.

The sum is evaluated on a grid of two points for each term, and each local extreme is polished on a quartic.
A point competes with its local uncertainty taken off, so the overshoot beside a jump never wins.
"""

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.compiled import inline, kernel
from solvers.inversion.durbin import Line, fold

LOW, HIGH, AT_LOW, AT_HIGH, DOUBT, CEILING, LATER, COLUMNS = range(8)
MARGIN = 2  # on a difference between two sums, as in `durbin.truncation`


def grid_length(gain: Floats) -> int:
    """Return the points in a period of the grid. An unfiltered sum, with one row of gains, needs more."""
    return gain.shape[1] * (2 if len(gain) > 1 else 4)


def search(terms: Complexes, gain: Floats, line: Line, span: Floats, known: Floats, rough: Floats) -> Floats:
    """Return [row, column]: the columns named above.

    `gain` is the filter and, if there is one, its excess over the coarser filter. The extremes and their
    times are sought from span[0] to span[1]. DOUBT is the uncertainty at them, CEILING bounds |f| there, and
    LATER is the largest |f| from span[1] to span[2]. `known` is empty, or [row, grid] is added to the sum; it
    is not smooth at the sorted times `rough`.
    """
    count, length = gain.shape[1], grid_length(gain)
    weighted = fold(terms, gain[:2], count)
    weighted[0, :, 0] *= 2
    values = np.fft.irfft(weighted[0], length, norm="forward")
    doubt = np.fft.ifft(weighted[1], norm="forward", out=weighted[1]) if len(gain) > 1 else weighted[0, :0]
    out, step = np.empty((len(terms), COLUMNS)), line.period / length
    _scan(values, doubt, known, rough / step, span / step, line.a * step, 1 / line.period, out)
    out[:, AT_LOW : AT_HIGH + 1] *= step
    return out


@inline
def _polish(a: float, b: float, c: float, d: float, e: float) -> tuple[float, float]:
    """Return the offset from c and the value of the turning point of the quartic through five values."""
    p1, p2 = (8 * (d - b) - (e - a)) / 12, (16 * (d + b) - (e + a) - 30 * c) / 24
    p3, p4 = ((e - a) - 2 * (d - b)) / 12, ((e + a) - 4 * (d + b) + 6 * c) / 24
    x = 0.0
    for _ in range(3):
        x -= (p1 + x * (2 * p2 + x * (3 * p3 + 4 * x * p4))) / (2 * p2 + x * (6 * p3 + 12 * x * p4))
    return (x, c + x * (p1 + x * (p2 + x * (p3 + x * p4)))) if abs(x) <= 1.0 else (0.0, c)


@kernel
def _scan(
    values: Floats,
    doubt: Complexes,
    known: Floats,
    rough: Floats,
    span: Floats,
    rate: float,
    scale: float,
    out: Floats,
) -> None:
    first, last, later = int(np.ceil(span[0])), int(span[1]), int(span[2])
    growth = np.exp(rate)
    errors = np.empty(max(later, last + 3))
    for row in range(len(values)):
        f, factor, beyond, error = values[row], scale, 0.0, 0.0
        for j in range(len(errors)):
            if len(doubt) and j % 2 == 0:
                z = doubt[row, j // 2]
                error = MARGIN * factor * np.sqrt(z.real * z.real + z.imag * z.imag)
            f[j], errors[j] = f[j] * factor, error
            if j < known.shape[1]:
                f[j] += known[row, j]
            if j > last:
                beyond = max(beyond, abs(f[j]) - (MARGIN + 1) * error)
            factor *= growth
        low = high = at_low = at_high = low_error = high_error = ceiling = 0.0  # the rest at t = 0
        edge = 0
        for j in range(first, last + 1):
            value, error, at = f[j], errors[j], float(j)
            if j >= 2 and (value - f[j - 1]) * (value - f[j + 1]) > 0:
                while edge < len(rough) and rough[edge] < j - 2:
                    edge += 1
                if edge == len(rough) or rough[edge] > j + 2:
                    offset, polished = _polish(f[j - 2], f[j - 1], value, f[j + 1], f[j + 2])
                    if span[0] <= j + offset <= span[1]:
                        value, at = polished, j + offset
            ceiling = max(ceiling, abs(value) + MARGIN * error)
            if value + error < low + low_error:
                low, low_error, at_low = value, error, at
            if value - error > high - high_error:
                high, high_error, at_high = value, error, at
        out[row, LOW], out[row, HIGH], out[row, AT_LOW], out[row, AT_HIGH] = low, high, at_low, at_high
        out[row, DOUBT], out[row, CEILING], out[row, LATER] = max(low_error, high_error), ceiling, beyond
