"""The extremes of a Durbin sum between its samples.

The sum is evaluated on a grid of two points for each term, and each local extreme is polished on a quartic.
A point competes with its local uncertainty taken off, so the overshoot beside a jump never wins.
"""

import numpy as np

from solvers.arrays import Complexes, Flags, Floats
from solvers.compiled import inline, kernel
from solvers.inversion.durbin import Line, fold

LOW, HIGH, AT_LOW, AT_HIGH, DOUBT, CEILING, LATER, BOTTOM, TOP, SWUNG_LOW, SWUNG_HIGH, COLUMNS = range(12)
MARGIN = 2  # on a difference between two sums, as in `durbin.truncation`
FEW_TERMS = 4096  # an unfiltered sum of no more gets a finer grid, as that costs next to nothing


def grid_length(gain: Floats) -> int:
    """Return the points in a period of the grid. An unfiltered sum, with one row of gains, needs more."""
    return gain.shape[1] * (2 if len(gain) > 1 else 4 if gain.shape[1] > FEW_TERMS else 8)


def search(
    terms: Complexes,
    gain: Floats,
    line: Line,
    span: Floats,
    causal: Flags,
    known: Floats | None = None,
    rough: Floats | None = None,
    swing: Floats | None = None,
) -> Floats:
    """Return [row, column]: the columns named above.

    `gain` is the filter and, if there is one, its excess over the coarser filter. The extremes and their
    times are sought from span[0] to span[1], and include the rest at t = 0 in the `causal` rows.
    known[row, grid] is added to the sum; in those rows it is not smooth at the sorted times `rough`.

    DOUBT                  the uncertainty at the extremes
    BOTTOM, TOP, CEILING   bound f and, with a further margin, |f|
    SWUNG_LOW, SWUNG_HIGH  the extremes if f rings about the sum by swing[row, grid]
    LATER                  the largest |f| from span[1] to span[2]
    """
    count, length = gain.shape[1], grid_length(gain)
    weighted = fold(terms, gain[:2], count)
    weighted[0, :, 0] *= 2
    values = np.fft.irfft(weighted[0], length, norm="forward")
    doubt = np.fft.ifft(weighted[1], norm="forward", out=weighted[1]) if len(gain) > 1 else weighted[0, :0]
    out, step, nothing = np.empty((len(terms), COLUMNS)), line.period / length, np.zeros((0, 0))
    known, swing = (nothing if own is None else own for own in (known, swing))
    corners = np.zeros(0) if rough is None else rough / step
    _scan(values, doubt, causal, known, corners, swing, span / step, line.a * step, 1 / line.period, out)
    out[:, AT_LOW : AT_HIGH + 1] *= step
    return out


@inline
def _polish(a: float, b: float, c: float, d: float, e: float, start: float) -> tuple[float, float]:
    """Return the offset from c and the value of the quartic's turning point near the offset `start`."""
    p1, p2 = (8 * (d - b) - (e - a)) / 12, (16 * (d + b) - (e + a) - 30 * c) / 24
    p3, p4 = ((e - a) - 2 * (d - b)) / 12, ((e + a) - 4 * (d + b) + 6 * c) / 24
    x = start
    for _ in range(3):
        x -= (p1 + x * (2 * p2 + x * (3 * p3 + 4 * x * p4))) / (2 * p2 + x * (6 * p3 + 12 * x * p4))
    return x, c + x * (p1 + x * (p2 + x * (p3 + x * p4)))


@inline
def _sag(a: float, b: float, c: float, d: float, e: float) -> float:
    """Return how far a crest can lie beyond c. A corner spoils two of the three curvatures at most."""
    return min(abs(a - 2 * b + c), abs(b - 2 * c + d), abs(c - 2 * d + e)) / 8


@kernel
def _scan(
    values: Floats,
    doubt: Complexes,
    causal: Flags,
    known: Floats,
    rough: Floats,
    swing: Floats,
    span: Floats,
    rate: float,
    scale: float,
    out: Floats,
) -> None:
    first, last, later = int(np.ceil(span[0])), int(span[1]), int(span[2])
    growth = np.exp(rate)
    errors = np.empty(max(later, last + 3, 5))
    for row in range(len(values)):
        f, factor, beyond, error, kinked = values[row], scale, 0.0, 0.0, False
        for j in range(len(errors)):
            if len(doubt) and j % 2 == 0:
                z = doubt[row, j // 2]
                error = MARGIN * factor * np.sqrt(z.real * z.real + z.imag * z.imag)
            f[j], errors[j] = f[j] * factor, error
            if j < known.shape[1]:
                f[j] += known[row, j]
                kinked = kinked or (causal[row] and known[row, j] != 0)
            if j > last:
                beyond = max(beyond, abs(f[j]) - (MARGIN + 1) * error)
            factor *= growth
        low = bottom = swung_low = 0.0 if causal[row] else np.inf
        high = top = swung_high = 0.0 if causal[row] else -np.inf
        at_low = at_high = low_error = high_error = ceiling = 0.0
        edge = 0
        for j in range(first, last + 1):
            value, error, at, sag = f[j], errors[j], float(j), 0.0
            # At either end a crest may lie between this point and the next one, which is outside.
            if j in (first, last) or (value - f[j - 1]) * (value - f[j + 1]) > 0:
                k = max(j, 2)
                while edge < len(rough) and rough[edge] < k - 2:
                    edge += 1
                if kinked and edge < len(rough) and rough[edge] <= k + 2:
                    sag = _sag(f[k - 2], f[k - 1], f[k], f[k + 1], f[k + 2])
                else:
                    offset, polished = _polish(f[k - 2], f[k - 1], f[k], f[k + 1], f[k + 2], j - k)
                    if abs(k + offset - j) <= 1.0 and span[0] <= k + offset <= span[1]:
                        value, at = polished, k + offset
            ceiling = max(ceiling, abs(value) + MARGIN * error)
            bottom, top = min(bottom, value - error - sag), max(top, value + error + sag)
            if j < swing.shape[1]:
                swung_low = min(swung_low, value - swing[row, j])
                swung_high = max(swung_high, value + swing[row, j])
            if value + error < low + low_error:
                low, low_error, at_low = value, error, at
            if value - error > high - high_error:
                high, high_error, at_high = value, error, at
        out[row, LOW], out[row, HIGH], out[row, AT_LOW], out[row, AT_HIGH] = low, high, at_low, at_high
        out[row, DOUBT], out[row, CEILING], out[row, LATER] = max(low_error, high_error), ceiling, beyond
        out[row, BOTTOM], out[row, TOP] = bottom, top
        out[row, SWUNG_LOW], out[row, SWUNG_HIGH] = swung_low, swung_high
