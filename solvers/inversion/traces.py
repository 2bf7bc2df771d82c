"""Histories under trains of axles, at any time. Each row is the sum of three parts:

    series     exp(a t) times a periodic, band-limited signal, known on an even grid
    corners    Re w (jump + slope u) exp(-kappa u), at a time u after an axle of weight w passes a corner
    wavelets   Re w k(u), for short band-limited tables k that hold what lies above the series

A corner or a wavelet belongs to one source, and is repeated for each axle of that source.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.compiled import inline, inner, kernel
from solvers.lanes import WIDTH, inverse, read_real, real, total

TAPS = 24  # of the polynomial between the grid's points: 1e-6 at five points to a cycle
RUN = 8  # times that share one search for their wavelets
SOURCE, OFFSET, FIRST, LAST = range(4)  # of a wavelet: where its table starts, and the entries that count
START, STEP, HEIGHT = range(3)  # and the time of its first entry, their spacing, and its largest value


def lagrange(taps: int) -> Floats:
    """Return the barycentric weights of evenly spaced points."""
    return np.array([(-1.0) ** k * math.comb(taps - 1, k) for k in range(taps)])


_WEIGHTS, _POINTS = lagrange(TAPS), np.arange(float(TAPS))


class Marks(NamedTuple):
    """The corners of row r are starts[r] to starts[r + 1]; `times` are those of an axle that enters at 0."""

    starts: Integers
    sources: Integers
    times: Floats
    jumps: Complexes
    slopes: Complexes


class Wavelets(NamedTuple):
    """The wavelets by row, as for `Marks`. Their tables are read with the `weights`.

    They lie in data[real or imaginary part, entry]. The second is left out if every axle's weight is real.
    """

    starts: Integers
    places: Integers
    sizes: Floats
    data: Floats
    weights: Floats


class Axles(NamedTuple):
    """The axles of source k are starts[k] to starts[k + 1], by rising time of entry."""

    starts: Integers
    times: Floats
    weights: Complexes


class Trace(NamedTuple):
    """grid[row, point] holds the series, `step` seconds apart."""

    grid: Floats
    step: float
    a: float
    kappa: float
    marks: Marks
    wavelets: Wavelets
    axles: Axles


class Work(NamedTuple):
    """One row's `events` (time, value and slope just after), and the (wavelet, axle) pairs now `active`."""

    events: Floats
    active: Integers
    cursors: Integers


@kernel
def work_for(trace: Trace) -> Work:
    """Return room for any row."""
    marks = wavelets = axles = 0
    for row in range(len(trace.grid)):
        marks = max(marks, trace.marks.starts[row + 1] - trace.marks.starts[row])
        wavelets = max(wavelets, trace.wavelets.starts[row + 1] - trace.wavelets.starts[row])
    for source in range(len(trace.axles.starts) - 1):
        axles = max(axles, trace.axles.starts[source + 1] - trace.axles.starts[source])
    return Work(
        np.empty((marks * axles, 3)), np.empty((wavelets * axles, 2), np.int64), np.empty(marks, np.int64)
    )


@inner
def list_events(trace: Trace, row: int, work: Work) -> int:
    """Merge a row's corners and axles in time, and return how many events there are."""
    marks, axles, (events, _, cursors) = trace.marks, trace.axles, work
    first, count, value, slope, now = marks.starts[row], 0, 0.0, 0.0, 0.0
    for k in range(marks.starts[row + 1] - first):
        cursors[k] = axles.starts[marks.sources[first + k]]
    while True:
        best, time = -1, np.inf
        for k in range(marks.starts[row + 1] - first):
            if cursors[k] < axles.starts[marks.sources[first + k] + 1]:
                own = marks.times[first + k] + axles.times[cursors[k]]
                if own < time:
                    best, time = k, own
        if best < 0:
            return count
        fade, weight = np.exp(-trace.kappa * (time - now)), axles.weights[cursors[best]]
        value = (value + slope * (time - now)) * fade + (weight * marks.jumps[first + best]).real
        slope, now = slope * fade + (weight * marks.slopes[first + best]).real, time
        events[count, 0], events[count, 1], events[count, 2] = time, value, slope
        count, cursors[best] = count + 1, cursors[best] + 1


@inline
def after(times: Floats, step: int, low: int, high: int, t: float) -> int:
    """Return the first k from `low` to `high` at which the flat times[k step] is not below t."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if times.flat[middle * step] < t else (low, middle)
    return low


@inline
def weighted(data: Floats, entry: int, weight: complex) -> float:
    """Return Re w k, for an entry of the wavelets' tables."""
    return float(weight.real * data[0, entry] - weight.imag * data[len(data) - 1, entry])


@inner
def list_active(trace: Trace, row: int, begin: float, end: float, work: Work) -> int:
    """List the wavelets that act between two times, each with its axle, and return how many there are."""
    (starts, places, sizes, _, _), axles, count = trace.wavelets, trace.axles, 0
    for k in range(starts[row], starts[row + 1]):
        early = sizes[k, START] + places[k, FIRST] * sizes[k, STEP]
        late = sizes[k, START] + places[k, LAST] * sizes[k, STEP]
        last = axles.starts[places[k, SOURCE] + 1]
        for axle in range(after(axles.times, 1, axles.starts[places[k, SOURCE]], last, begin - late), last):
            if axles.times[axle] + early > end:
                break
            work.active[count, 0], work.active[count, 1], count = k, axle, count + 1
    return count


@inner
def value_at(trace: Trace, row: int, t: float, slack: float, work: Work, events: int, active: int) -> float:
    """Return a row at t. A corner counts from `slack` after its time."""
    x, length = t / trace.step, trace.grid.shape[1]
    first, top, bottom = int(np.floor(x)) - TAPS // 2 + 1, 0.0, 0.0
    if 0 <= first <= length - TAPS:
        tops, bottoms = real(0.0), real(0.0)
        for k in range(0, TAPS, WIDTH):
            shares = read_real(_WEIGHTS, k) * inverse(x - first - read_real(_POINTS, k) + 1e-30)
            tops, bottoms = tops + shares * read_real(trace.grid, row * length + first + k), bottoms + shares
        top, bottom = total(tops), total(bottoms)
    else:
        for k in range(TAPS):
            weight = _WEIGHTS[k] / (x - (first + k) + 1e-30)
            top, bottom = top + weight * trace.grid[row, (first + k) % length], bottom + weight
    value, passed = top / bottom * np.exp(trace.a * t), after(work.events, 3, 0, events, t - slack) - 1
    if passed >= 0:
        u = t - work.events[passed, 0]
        value += (work.events[passed, 1] + work.events[passed, 2] * u) * np.exp(-trace.kappa * u)
    _, places, sizes, data, weights = trace.wavelets
    for pair in range(active):
        k, axle = work.active[pair, 0], work.active[pair, 1]
        x = (t - trace.axles.times[axle] - sizes[k, START]) / sizes[k, STEP]
        if places[k, FIRST] <= x <= places[k, LAST]:
            first, top, bottom, share = int(x) - len(weights) // 2 + 1, 0.0, 0.0, trace.axles.weights[axle]
            for j in range(len(weights)):
                weight = weights[j] / (x - (first + j) + 1e-30)
                top += weight * weighted(data, places[k, OFFSET] + first + j, share)
                bottom += weight
            value += top / bottom
    return value


@kernel
def values(trace: Trace, first: int, times: Floats, slack: float, out: Floats) -> None:
    """Fill out[row, time] for the rows from `first` on, at times that are best ascending."""
    work = work_for(trace)
    for row in range(first, first + len(out)):
        events = list_events(trace, row, work)
        for run in range(0, len(times), RUN):
            begin = end = times[run]
            for k in range(run, min(run + RUN, len(times))):
                begin, end = min(begin, times[k]), max(end, times[k])
            active = list_active(trace, row, begin, end, work)
            for k in range(run, min(run + RUN, len(times))):
                out[row - first, k] = value_at(trace, row, times[k], slack, work, events, active)
