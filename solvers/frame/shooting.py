"""Complementary functions: a segment's transfer matrix by Butcher's six-stage RK5.

The state y = (ux, uy, theta, Fx, Fy, M), with forces divided by m(s), obeys

    Q  = (n.F - nu N0 theta) / (1 + c nu N0)
    u' = (theta + c Q) n + t (t.F) / EA        F' = rhoA lam u - q
    theta' = M / EI                            M' = -Q + rhoI lam theta

with lam = s**2 / m(s), nu = 1 / m(s) and c = 1 / kappa G A. A segment is a run of cells. A cell has nine
evenly spaced points and takes two steps, or one when `coarse` asks for the comparison that measures the
error. `fields[row, point]` holds the rows named below, and then qx and qy for each distributed load.
A transfer matrix has a column for each of the six unit states and then one for each load.

Butcher, "On Runge-Kutta processes of high order", J. Austral. Math. Soc. 4 (1964).
"""

from typing import Any

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.compiled import inline, kernel
from solvers.lanes import WIDTH, get_real, inverse, put, read, real, spread, write

STEP, COS, SIN, AXIAL, SHEAR, BENDING, MASS, ROTARY, PRELOAD, LOADS = range(10)
POINTS = 9
FRACTIONS = np.linspace(0, 1, POINTS)
BOOLE = np.array([7, 32, 12, 32, 14, 32, 12, 32, 7]) / 90  # times a step's length, integrates over a cell


@inline
def _plus(y: Any, c: float, k: Any) -> Any:
    return (
        y[0] + c * k[0],
        y[1] + c * k[1],
        y[2] + c * k[2],
        y[3] + c * k[3],
        y[4] + c * k[4],
        y[5] + c * k[5],
    )


@inline
def _rates(fields: Floats, i: int, y: Any, shear: Any, ax: Any, ay: Any, turn: Any, qx: Any, qy: Any) -> Any:
    """Return y' times the length of a fine step, given Q and lam times (ux, uy, theta)."""
    h, c, s = fields[STEP, i], fields[COS, i], fields[SIN, i]
    across = y[2] + fields[SHEAR, i] * shear
    along = (c * fields[AXIAL, i]) * y[3] + (s * fields[AXIAL, i]) * y[4]
    mass = h * fields[MASS, i]
    return (
        (h * c) * along - (h * s) * across,
        (h * s) * along + (h * c) * across,
        (h * fields[BENDING, i]) * y[5],
        mass * ax - h * qx,
        mass * ay - h * qy,
        (h * fields[ROTARY, i]) * turn - h * shear,
    )


@inline
def _series_slope(fields: Floats, i: int, y: Any, stage: int, state: Any) -> Any:
    """The rates of one power of lam, whose inertia is the stage value of the power below.

    The lanes are eight columns. `memory` carries the stage values from one power to the next.
    """
    memory, loads, slot = state
    ax, ay, turn = (
        get_real(memory, 3 * stage),
        get_real(memory, 3 * stage + 1),
        get_real(memory, 3 * stage + 2),
    )
    put(memory, 3 * stage, y[0])
    put(memory, 3 * stage + 1, y[1])
    put(memory, 3 * stage + 2, y[2])
    relief = 1.0 / (1.0 + fields[SHEAR, i] * fields[PRELOAD, i]) if fields[PRELOAD, i] != 0.0 else 1.0
    shear = (relief * fields[COS, i]) * y[4] - (relief * fields[SIN, i]) * y[3]
    shear -= (relief * fields[PRELOAD, i]) * y[2]
    k = 2 * (i - slot) if slot >= 0 else 2 * POINTS
    return _rates(fields, i, y, shear, ax, ay, turn, get_real(loads, k), get_real(loads, k + 1))


@inline
def _direct_slope(fields: Floats, i: int, y: Any, stage: int, state: Any) -> Any:
    """The rates of one column. The lanes are eight values of s."""
    lam, nu, load = state
    shear = fields[COS, i] * y[4] - fields[SIN, i] * y[3]
    if fields[PRELOAD, i] != 0.0:
        force = fields[PRELOAD, i] * nu
        shear = (shear - force * y[2]) * inverse(1.0 + fields[SHEAR, i] * force)
    qx, qy = (fields[LOADS + 2 * load, i], fields[LOADS + 2 * load + 1, i]) if load >= 0 else (0.0, 0.0)
    return _rates(fields, i, y, shear, lam * y[0], lam * y[1], lam * y[2], qx, qy)


def _runge_kutta(slope: Any) -> Any:
    @inline
    def step(fields: Floats, i: int, stride: int, y: Any, state: Any) -> Any:
        """Step from point i to point i + 4 stride."""
        h = float(stride)
        k1 = slope(fields, i, y, 0, state)
        k2 = slope(fields, i + stride, _plus(y, h / 4, k1), 1, state)
        k3 = slope(fields, i + stride, _plus(_plus(y, h / 8, k1), h / 8, k2), 2, state)
        k4 = slope(fields, i + 2 * stride, _plus(_plus(y, -h / 2, k2), h, k3), 3, state)
        k5 = slope(fields, i + 3 * stride, _plus(_plus(y, 3 * h / 16, k1), 9 * h / 16, k4), 4, state)
        last = _plus(_plus(_plus(y, -3 / 7 * h, k1), 2 / 7 * h, k2), 12 / 7 * h, k3)
        k6 = slope(fields, i + 4 * stride, _plus(_plus(last, -12 / 7 * h, k4), 8 / 7 * h, k5), 5, state)
        y = _plus(_plus(_plus(y, 7 / 90 * h, k1), 32 / 90 * h, k3), 12 / 90 * h, k4)
        return _plus(_plus(y, 32 / 90 * h, k5), 7 / 90 * h, k6)

    return step


_series_step, _direct_step = _runge_kutta(_series_slope), _runge_kutta(_direct_slope)


@kernel
def series(fields: Floats, first: Integers, coarse: bool, out: Floats) -> None:
    """Fill out[segment, group, power, row, 8], the transfer matrices' power series in lam, at nu = 1.

    Segment k has cells first[k] to first[k + 1]. Column j is lane j % 8 of group j // 8. `out` starts as
    zeros.
    """
    segments, groups, powers = out.shape[:3]
    columns, stride = 6 + (fields.shape[0] - LOADS) // 2, 2 if coarse else 1
    memory, loads = np.empty(18 * WIDTH), np.empty((2 * POINTS + 2) * WIDTH)
    for group in range(groups):
        for k in range(loads.size):
            loads[k] = 0.0
        for segment in range(segments):
            reached = 1
            for row in range(6 if group == 0 else 0):
                out[segment, 0, 0, row, row] = 1.0
            for start in range(POINTS * first[segment], POINTS * first[segment + 1], POINTS):
                for column in range(max(6, WIDTH * group), min(columns, WIDTH * (group + 1))):
                    for k in range(2 * POINTS):
                        loads[WIDTH * k + column % WIDTH] = fields[
                            LOADS + 2 * column - 12 + k % 2, start + k // 2
                        ]
                for i in range(start, start + POINTS - 1, 4 * stride):
                    for k in range(18):
                        put(memory, k, real(0.0))
                    reached += 3  # a step raises the power of lam by three at most
                    for power in range(min(powers, reached)):
                        k = 6 * ((segment * groups + group) * powers + power)
                        u = (get_real(out, k), get_real(out, k + 1), get_real(out, k + 2))
                        y = u + (get_real(out, k + 3), get_real(out, k + 4), get_real(out, k + 5))
                        y = _series_step(fields, i, stride, y, (memory, loads, start if power == 0 else -1))
                        put(out, k, y[0])
                        put(out, k + 1, y[1])
                        put(out, k + 2, y[2])
                        put(out, k + 3, y[3])
                        put(out, k + 4, y[4])
                        put(out, k + 5, y[5])


@kernel
def direct(
    fields: Floats,
    first: Integers,
    coarse: bool,
    segments: Integers,
    lam: Complexes,
    nu: Complexes,
    start: Complexes,
    out: Complexes,
) -> None:
    """Integrate at given lam[segment, s] and nu[segment, s], for the listed segments; s is a multiple of 8.

    With an empty `start`, fill the transfer matrices out[s // 8, segment, column, row, 8].
    Otherwise follow the unloaded states start[segment, column, row, s], and fill
    out[cell, end or middle, column, row, s]: rows 0 to 2 are (ux, uy, theta) at a cell's three step ends,
    and rows 3 to 5 their rates over one step.
    """
    count, record, stride = lam.shape[1], start.size > 0, 2 if coarse else 1
    columns, done = out.shape[2], 0
    for j in range(len(segments)):
        begin, end = first[segments[j]], first[segments[j] + 1]
        for s in range(0, count, WIDTH):
            for column in range(columns):
                state = (read(lam, j * count + s), read(nu, j * count + s), -1 if record else column - 6)
                if record:
                    k = (j * columns + column) * 6 * count + s
                    u = (read(start, k), read(start, k + count), read(start, k + 2 * count))
                    y = u + (
                        read(start, k + 3 * count),
                        read(start, k + 4 * count),
                        read(start, k + 5 * count),
                    )
                else:
                    u = (spread(column == 0), spread(column == 1), spread(column == 2))
                    y = u + (spread(column == 3), spread(column == 4), spread(column == 5))
                for cell in range(begin, end):
                    for node in range(0, 3, stride):
                        i = POINTS * cell + 4 * node
                        if record:
                            rate = _direct_slope(fields, i, y, 0, state)
                            k = (((done + cell - begin) * 3 + node) * columns + column) * 6 * count + s
                            for row in range(3):
                                write(out, k + row * count, y[row])
                                write(out, k + (3 + row) * count, rate[row])
                        if node < 2:
                            y = _direct_step(fields, i, stride, y, state)
                if not record:
                    k = (((s // WIDTH) * len(segments) + j) * columns + column) * 6
                    for row in range(6):
                        write(out, (k + row) * WIDTH, y[row])
        done += end - begin


def hermite(fractions: Floats, coarse: bool = False) -> Floats:
    """Return [fraction, step end, value or rate]: weights that interpolate what `direct` records."""
    nodes = np.array([-1.0, 1.0] if coarse else [-1.0, 0.0, 1.0])
    powers = np.arange(2 * len(nodes))
    values = nodes[:, None] ** powers
    rates = powers * nodes[:, None] ** np.maximum(powers - 1, 0)
    known = np.stack([values, rates], axis=1).reshape(len(powers), -1)
    weights = np.zeros((len(fractions), 3, 2))
    fitted = np.vander(2 * fractions - 1, len(powers), increasing=True) @ np.linalg.inv(known)
    weights[:, :: 2 if coarse else 1] = fitted.reshape(len(fractions), -1, 2)
    return weights
