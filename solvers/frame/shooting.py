"""Complementary functions: a segment's transfer matrix, by RK5 on each unit state and each distributed load.

A segment is a run of cells. A cell has nine evenly spaced points and takes two steps, or one when `coarse`
asks for the comparison that measures the error. fields[row, point] holds the coefficients of
`solvers.equations`, and sources[load, row of the state, point] what each load adds to y' in one step.
A transfer matrix has a column for each unit state and then one for each load.
"""

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.compiled import inline, kernel
from solvers.equations import rates
from solvers.equations.rk5 import INTERVALS, NODES, stepper
from solvers.equations.rod import Factors, State, Turning
from solvers.lanes import WIDTH, Packed, combination, get_real, put, read, real, several, spread, times, write

POINTS = 2 * INTERVALS + 1
FRACTIONS = np.linspace(0, 1, POINTS)
BOOLE = np.array([7, 32, 12, 32, 14, 32, 12, 32, 7]) / 90  # times a step's length, integrates over a cell
STEP_ENDS = 3  # of a cell

_STAGES = len(NODES)
_RISE = _STAGES // 2  # motion and force take turns, so a step raises the power of lam by this at most
_plus = combination((1.0,))


@inline
def _scalar(array: Floats, k: int) -> Packed:
    return real(array[k])


@inline
def _unit(column: int, row: int) -> Packed:
    return spread(column == row)


_reals, _complexes, _scalars, _units = several(get_real), several(read), several(_scalar), several(_unit)


@inline
def _factors(nu: Complexes, at: int) -> Factors:
    third = nu.size // 3
    return read(nu, at), read(nu, third + at), read(nu, 2 * third + at)


@inline
def _series_slope(given: tuple[Turning, Floats, Floats, Floats, int], i: int, y: State, stage: int) -> State:
    """The rates of one power of lam, whose inertia is the stage value of the power below.

    The lanes are eight columns. `memory` carries the stage values from one power to the next. `staged` holds
    the sources of the cell that starts at point `start`, which is -1 where they do not act.
    """
    turning, fields, memory, staged, start = given
    n = len(turning)
    found = rates(turning, fields, i, y, _reals(turning, memory, n * stage, 1), (1.0, 1.0, 0.0))
    for k in range(n):
        put(memory, n * stage + k, y[0][k])
    if start < 0:
        return found
    k = 2 * n * (i - start)
    return _plus(found, 1.0, ((_reals(turning, staged, k, 1), _reals(turning, staged, k + n, 1)),))


@inline
def _direct_slope(
    given: tuple[Turning, Floats, Floats, Packed, Factors, int], i: int, y: State, _: int
) -> State:
    """The rates of one column, under the `load` if that is not negative. The lanes are eight values of s."""
    turning, fields, sources, lam, nu, load = given
    found, n, points = rates(turning, fields, i, y, times(y[0], lam), nu), len(turning), fields.shape[1]
    if load < 0:
        return found
    k = 2 * n * load * points + i
    source = (_scalars(turning, sources, k, points), _scalars(turning, sources, k + n * points, points))
    return _plus(found, 1.0, (source,))


_series_step, _direct_step = stepper(_series_slope), stepper(_direct_slope)


@kernel
def series(
    turning: Turning, fields: Floats, sources: Floats, first: Integers, coarse: bool, out: Floats
) -> None:
    """Fill out[segment, group, power, row, 8], the transfer matrices' power series in lam, at nu = 1.

    Segment k has cells first[k] to first[k + 1]. Column j is lane j % 8 of group j // 8. `out` starts as 0.
    """
    segments, groups, powers = out.shape[:3]
    n, stride = len(turning), 2 if coarse else 1
    memory, staged = np.empty(_STAGES * n * WIDTH), np.empty(POINTS * 2 * n * WIDTH)
    for group in range(groups):
        loaded, columns = max(2 * n, WIDTH * group), min(2 * n + len(sources), WIDTH * (group + 1))
        for k in range(staged.size):
            staged[k] = 0.0
        for segment in range(segments):
            reached = 1
            for row in range(WIDTH * group, min(2 * n, columns)):
                out[segment, group, 0, row, row % WIDTH] = 1.0
            for start in range(POINTS * first[segment], POINTS * first[segment + 1], POINTS):
                for column in range(loaded, columns):
                    for k in range(POINTS * 2 * n):
                        source = sources[column - 2 * n, k % (2 * n), start + k // (2 * n)]
                        staged[WIDTH * k + column % WIDTH] = source
                for i in range(start, start + POINTS - 1, INTERVALS * stride):
                    for k in range(_STAGES * n):
                        put(memory, k, real(0.0))
                    reached += _RISE
                    for power in range(min(powers, reached)):
                        at = 2 * n * ((segment * groups + group) * powers + power)
                        y = (_reals(turning, out, at, 1), _reals(turning, out, at + n, 1))
                        acting = start if power == 0 and loaded < columns else -1
                        d, f = _series_step((turning, fields, memory, staged, acting), i, stride, y)
                        for k in range(n):
                            put(out, at + k, d[k])
                            put(out, at + n + k, f[k])


@inline
def _acts(sources: Floats, rows: int, load: int, points: int, begin: int, end: int) -> bool:
    """Whether a load acts on some cells."""
    for row in range(rows * load, rows * (load + 1)):
        for i in range(POINTS * begin, POINTS * end):
            if sources[row * points + i] != 0.0:
                return True
    return False


@kernel
def direct(
    turning: Turning,
    fields: Floats,
    sources: Floats,
    first: Integers,
    coarse: bool,
    segments: Integers,
    lam: Complexes,
    nu: Complexes,
    start: Complexes,
    out: Complexes,
) -> None:
    """Integrate at lam[segment, s] and nu[3, segment, s], for the listed segments, at 8 k values of s.

    `sources` is flat. With an empty `start`, fill the transfer matrices out[s // 8, segment, column, row, 8].
    Otherwise follow the states start[segment, column, row, s], under one load or none, and
    fill out[cell, step end, column, row, s] with the motion and its rates over one step.
    """
    n, count, record, stride = len(turning), lam.shape[1], start.size > 0, 2 if coarse else 1
    columns, done = out.shape[2], 0
    for j in range(len(segments)):
        begin, end = first[segments[j]], first[segments[j] + 1]
        for column in range(columns):
            load = min(sources.size, 1) - 1 if record else column - 2 * n
            last = (
                end
                if record or load < 0 or _acts(sources, 2 * n, load, fields.shape[1], begin, end)
                else begin
            )
            for s in range(0, count, WIDTH):
                given = (
                    turning,
                    fields,
                    sources,
                    read(lam, j * count + s),
                    _factors(nu, j * count + s),
                    load,
                )
                y = (_units(turning, column, 0, 1), _units(turning, column, n, 1))
                if record:
                    at = (j * columns + column) * 2 * n * count + s
                    motion = _complexes(turning, start, at, count)
                    y = (motion, _complexes(turning, start, at + n * count, count))
                for cell in range(begin, last):
                    for node in range(0, STEP_ENDS, stride):
                        i = POINTS * cell + INTERVALS * node
                        if record:
                            rate = _direct_slope(given, i, y, 0)[0]
                            at = (((done + cell - begin) * STEP_ENDS + node) * columns + column) * 2 * n
                            for k in range(n):
                                write(out, (at + k) * count + s, y[0][k])
                                write(out, (at + n + k) * count + s, rate[k])
                        if node < STEP_ENDS - 1:
                            y = _direct_step(given, i, stride, y)
                if not record:
                    at = (((s // WIDTH) * len(segments) + j) * columns + column) * 2 * n
                    for k in range(n):
                        write(out, (at + k) * WIDTH, y[0][k])
                        write(out, (at + n + k) * WIDTH, y[1][k])
        done += end - begin


@kernel
def generators(
    turning: Turning, fields: Floats, points: Integers, lam: Complexes, nu: Complexes, out: Complexes
) -> None:
    """Fill out[point, row, column, s] with A times a step's length, where y' = A y, at lam[point, s]."""
    n, count = len(turning), lam.shape[1]
    for j in range(len(points)):
        for s in range(0, count, WIDTH):
            for column in range(2 * n):
                y = (_units(turning, column, 0, 1), _units(turning, column, n, 1))
                inertia = times(y[0], read(lam, j * count + s))
                d, f = rates(turning, fields, points[j], y, inertia, _factors(nu, j * count + s))
                for k in range(n):
                    write(out, ((2 * n * j + k) * 2 * n + column) * count + s, d[k])
                    write(out, ((2 * n * j + n + k) * 2 * n + column) * count + s, f[k])


def hermite(fractions: Floats, coarse: bool = False, rates: bool = False) -> Floats:
    """Return [fraction, step end, value or rate]: weights to interpolate `direct`'s record, or its rates."""
    nodes = np.array([-1.0, 1.0] if coarse else [-1.0, 0.0, 1.0])
    powers = np.arange(2 * len(nodes))
    values = nodes[:, None] ** powers
    slopes = powers * nodes[:, None] ** np.maximum(powers - 1, 0)
    known = np.stack([values, slopes], axis=1).reshape(len(powers), -1)
    weights = np.zeros((len(fractions), STEP_ENDS, 2))
    x = 2 * fractions[:, None] - 1
    fitted = (powers * x ** np.maximum(powers - 1, 0) if rates else x**powers) @ np.linalg.inv(known)
    weights[:, :: 2 if coarse else 1] = fitted.reshape(len(fractions), -1, 2)
    return weights
