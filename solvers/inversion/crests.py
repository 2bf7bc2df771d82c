"""The extremes of `traces`, by branch and bound.

The grid bounds a row on each of its cells. A cell is looked into only while its bound beats the best value so
far: at a few even points, on both sides of each corner, and at the entries of each wavelet that acts there.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.compiled import inner, kernel
from solvers.inversion.traces import (
    FIRST,
    LAST,
    OFFSET,
    START,
    STEP,
    Trace,
    Work,
    after,
    list_active,
    list_events,
    value_at,
    weighted,
    work_for,
)
from solvers.lanes import WIDTH, get_real, highest, larger, put, read_real, real, size

LOW, HIGH, AT_LOW, AT_HIGH, PEAK, DOUBT, LATER, COLUMNS = range(8)
BULGE = (
    0.3  # a cell's top over its ends, as a share of the second difference: 1/8 if smooth, this at 3 a cycle
)
CREST = 1.3  # a wavelet's top over its largest entry nearby
PARTS, POLISHES, SHRINK = 4, 3, 0.15  # of a cell; parabolas through the best point, each this much narrower
SLIGHT = 0.05  # of the tolerance: a wavelet's entry below it cannot make a crest of its own


class Search(NamedTuple):
    """What to look for, by row. Times within `slack` are the same.

    begins   when the row stirs. The search stops at `end`; LATER is the largest value from there to `later`
    growth   exp(a t) on the grid
    family   rows of one family share a PEAK, and only its extremes are sought unless `each` is set
    bounds   on the sum of the wavelets
    doubt    [row, cell], the error of the series on a grid that may be coarser; or empty
    initial  the value at t = 0, which is not the rest if a filter looks ahead
    """

    begins: Floats
    end: float
    later: float
    slack: float
    growth: Floats
    family: Integers
    each: bool
    bounds: Floats
    doubt: Floats
    rtol: float
    initial: Floats


@inner
def _lay_out(trace: Trace, search: Search, row: int, work: Work, lines: Floats) -> int:
    """Fill lines[0] with the row on the grid but for its wavelets, and lines[1] with the cells' bulges.

    lines[2] and lines[3] get the most by which a cell's corners lie below and above both its ends.
    """
    length, step = trace.grid.shape[1], trace.step
    smooth, events = lines[4], list_events(trace, row, work)
    for k in range(length // WIDTH):
        put(lines[0], k, get_real(trace.grid[row], k) * get_real(search.growth, k))
    smooth[0], smooth[length + 1] = trace.grid[row, length - 1], lines[0, length - 1]
    smooth[length + 2] = smooth[length + 1]
    for k in range(length):
        smooth[k + 1] = lines[0, k]
    for k in range(0, length, WIDTH):
        a, b = read_real(smooth, k), read_real(smooth, k + 1)
        c, d = read_real(smooth, k + 2), read_real(smooth, k + 3)
        put(lines[1], k // WIDTH, BULGE * larger(size(a + c - 2.0 * b), size(b + d - 2.0 * c)))
        put(lines[2], k // WIDTH, real(0.0))
        put(lines[3], k // WIDTH, real(0.0))
    fade = np.exp(-trace.kappa * step)
    for event in range(events):
        time, first = work.events[event, 0], int(work.events[event, 0] / step) + 1
        last = int(work.events[event + 1, 0] / step) + 1 if event + 1 < events else length
        u = first * step - time
        scale = np.exp(-trace.kappa * u)
        for k in range(first, min(last, length)):
            lines[0, k] += (work.events[event, 1] + work.events[event, 2] * u) * scale
            u, scale = u + step, scale * fade
    for event in range(events):  # between the grid's points the series is taken as straight, with its bulge
        time, value = work.events[event, 0], work.events[event, 1]
        k, u = int(time / step), time - work.events[max(event - 1, 0), 0]
        before = (work.events[event - 1, 1] + work.events[event - 1, 2] * u) if event else 0.0
        if k < length - 1:
            series = smooth[k + 1] + (smooth[k + 2] - smooth[k + 1]) * (time / step - k)
            for own in (series + value, series + before * np.exp(-trace.kappa * u)):
                lines[2, k] = max(lines[2, k], min(lines[0, k], lines[0, k + 1]) - own)
                lines[3, k] = max(lines[3, k], own - max(lines[0, k], lines[0, k + 1]))
    return events


@inner
def _cells(trace: Trace, search: Search, row: int) -> tuple[int, int]:
    return int(search.begins[row] / trace.step), int(search.end / trace.step) + 1


@inner
def _bound(trace: Trace, search: Search, row: int, side: int, lines: Floats) -> float:
    """Fill lines[4] with each cell's bound on one side, but for the wavelets. Return the highest."""
    (first, last), sign, top = _cells(trace, search, row), 2.0 * side - 1.0, real(-np.inf)
    for k in range(first // WIDTH * WIDTH, last, WIDTH):
        ends = larger(sign * read_real(lines[0], k), sign * read_real(lines[0], k + 1))
        put(lines[4], k // WIDTH, ends + read_real(lines[1], k) + read_real(lines[2 + side], k))
    for k in range(first // WIDTH * WIDTH, first):
        lines[4, k] = -np.inf
    for k in range(last, last + WIDTH):
        lines[4, k] = -np.inf
    for k in range(first // WIDTH, (last - 1) // WIDTH + 1):
        top = larger(top, get_real(lines[4], k))
    return highest(top)


@inner
def _within(
    trace: Trace,
    search: Search,
    row: int,
    sign: float,
    cell: int,
    room: float,
    scale: float,
    work: Work,
    events: int,
) -> tuple[float, float]:
    """Return a cell's best value times `sign`, and its time; -inf if its wavelets cannot fill the `room`."""
    begin, end = max(cell * trace.step, search.begins[row]), min((cell + 1) * trace.step, search.end)
    active, slack = list_active(trace, row, begin, end, work), search.slack
    (_, places, sizes, data, _), axles = trace.wavelets, trace.axles
    best, at, spacing, reach = -np.inf, begin, (end - begin) / PARTS, 0.0
    for looking in (False, True):
        if looking and reach < room:
            return best, at
        for pair in range(active):
            k, axle, height = work.active[pair, 0], work.active[pair, 1], 0.0
            zero, step = axles.times[axle] + sizes[k, START], sizes[k, STEP]
            first = int(max((begin - zero) / step, places[k, FIRST]))
            for j in range(first, int(min((end - zero) / step + 2, places[k, LAST] + 1))):
                entry, t = sign * weighted(data, places[k, OFFSET] + j, axles.weights[axle]), zero + j * step
                height = max(height, abs(entry))
                if looking and abs(entry) > SLIGHT * search.rtol * scale and begin <= t <= end:
                    value = sign * value_at(trace, row, t, slack, work, events, active)
                    if value > best:
                        best, at, spacing = value, t, min(step, (end - begin) / PARTS)
            reach += CREST * height
    for part in range(PARTS + 1):
        t = begin + (end - begin) * part / PARTS
        value = sign * value_at(trace, row, t, slack, work, events, active)
        if value > best:
            best, at, spacing = value, t, (end - begin) / PARTS
    for event in range(
        after(work.events, 3, 0, events, begin - slack), after(work.events, 3, 0, events, end + slack)
    ):
        for shift in (0.0, 2 * slack):
            t = work.events[event, 0] + shift
            value = sign * value_at(trace, row, t, slack, work, events, active)
            if value > best and t <= search.end + slack:
                best, at = value, t
    for _ in range(POLISHES):
        middle = min(max(at, begin + spacing), end - spacing)
        sides = (0.0, 0.0, 0.0)
        for k in range(4):
            bend = 2 * sides[1] - sides[0] - sides[2]
            shift = k - 1.0
            if k == 3:  # the top of the parabola through the three before
                shift = min(max((sides[2] - sides[0]) / (2 * bend), -1.0), 1.0) if bend > 0 else 0.0
            t = middle + shift * spacing
            value = sign * value_at(trace, row, t, slack, work, events, active)
            sides = (sides[1], sides[2], value)
            if value > best:
                best, at = value, t
        spacing *= SHRINK
    return best, at


@kernel
def find(trace: Trace, search: Search, out: Floats) -> None:
    """Fill out[row, column]. DOUBT is how far a true extreme of the family may lie beyond those found."""
    rows, length = trace.grid.shape
    work, lines = work_for(trace), np.empty((5, length + 2 * WIDTH))
    tops, bests, ceilings = np.empty((rows, 2)), np.empty((rows, 2)), np.empty((rows, 2))
    leaders, doubts = np.empty((rows, 2), np.int64), np.empty(rows)
    for k in range(lines.size):
        lines.flat[k] = 0.0
    for k in range(2 * rows):
        bests.flat[k], ceilings.flat[k], leaders.flat[k] = -np.inf, -np.inf, -1
    for row in range(rows):
        _lay_out(trace, search, row, work, lines)
        family, later, doubts[row] = search.family[row], real(0.0), 0.0
        for k in range(_cells(trace, search, row)[1], int(search.later / trace.step) - WIDTH, WIDTH):
            later = larger(later, size(read_real(lines[0], k)))
        for k in range(search.doubt.shape[1]):
            doubts[row] = max(doubts[row], search.doubt[row, k])
        out[row, LATER] = highest(later)
        for side in range(2):
            tops[row, side] = _bound(trace, search, row, side, lines) + search.bounds[row]
            out[row, LOW + side], out[row, AT_LOW + side] = search.initial[row], 0.0
            bests[family, side] = max(bests[family, side], (2.0 * side - 1.0) * search.initial[row])
            if leaders[family, side] < 0 or tops[row, side] > tops[leaders[family, side], side]:
                leaders[family, side] = row
    for turn in range(2 * rows):  # each family's likeliest rows go first
        row, family, events = turn % rows, search.family[turn % rows], -1
        scale = max(tops[leaders[family, 0], 0], tops[leaders[family, 1], 1])
        for side in range(2):
            sign, floor = 2.0 * side - 1.0, -np.inf if search.each else bests[family, side]
            if (leaders[family, side] == row) != (turn < rows) or tops[row, side] + doubts[row] <= floor:
                continue
            if events < 0:
                events = _lay_out(trace, search, row, work, lines)
            first, last = _cells(trace, search, row)
            top, best = _bound(trace, search, row, side, lines), sign * search.initial[row]
            likeliest, room = first, search.bounds[row] + doubts[row]
            while lines[4, likeliest] < top:
                likeliest += 1
            for k in range(first - 1, last):  # and each row's likeliest cell
                cell = likeliest if k < first else k
                bound = lines[4, cell]
                if bound + room <= max(best, floor) or k == likeliest:
                    continue
                if bound + search.bounds[row] > max(best, floor):
                    bound, at = _within(
                        trace, search, row, sign, cell, max(best, floor) - bound, scale, work, events
                    )
                    if bound > best:
                        best, out[row, LOW + side], out[row, AT_LOW + side] = bound, sign * bound, at
                doubt = (
                    search.doubt[row, cell * search.doubt.shape[1] // length] if search.doubt.size else 0.0
                )
                ceilings[family, side] = max(ceilings[family, side], bound + doubt)
            bests[family, side] = max(bests[family, side], best)
    for row in range(rows):
        best, ceiling = bests[search.family[row]], ceilings[search.family[row]]
        out[row, PEAK], out[row, DOUBT] = (
            max(best[0], best[1]),
            max(ceiling[0] - best[0], ceiling[1] - best[1], 0.0),
        )
