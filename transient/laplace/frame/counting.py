"""Natural frequencies and buckling factors, from the engine's count of the roots below a trial value."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.frame.roots import polish
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.mesh import AxialForce, Fineness, Mesh
from transient.laplace.frame.structure import Structure

RTOL = 5e-7
MOST_ROOTS = 5000
NEAREST_SHEAR_LIMIT = 0.998


class TooManyRoots(Exception):
    """More than MOST_ROOTS lie below the bound."""


class Roots(NamedTuple):
    """Ascending `values`, the `fineness` that found them, and a bound on their relative `error`."""

    values: Floats
    fineness: Fineness
    error: float


def roots_below(engine: Engine, x: Floats, buckling: bool, coarse: bool = False) -> tuple[Floats, Floats]:
    """Return the number of roots below each x (rad/s, or a factor on the preload), and log |determinant|."""
    s = np.zeros(len(x), complex) if buckling else 1j * x
    found = engine.solve(s, counting=True, coarse=coarse, factors=x if buckling else None)
    return found.negatives - engine.graph.constraints, found.logarithm.real


def frequencies(
    structure: Structure,
    preload: AxialForce | None,
    zeros: int,
    count: int | None,
    below: float | None = None,
) -> Roots:
    """Return the lowest `count` circular frequencies of an elastic structure, or all `below` one.

    The first `zeros` are rigid-body modes.
    """
    if below is not None and below > 2 * structure.frequency_of(MOST_ROOTS + 2 * len(structure.spans)):
        raise TooManyRoots

    def build(top: float, fineness: Fineness) -> Engine:
        return Engine(Mesh(structure, np.array([top**2]), fineness, preload=preload))

    top = below or structure.frequency_of((count or 0) + 1.5 + len(structure.layout.links) / 4)
    return _search(build, False, top, lambda x: 1.6 * x, zeros, count)


def buckling_factors(structure: Structure, preload: AxialForce, count: int) -> Roots:
    """Return up to `count` of the lowest positive factors. They accumulate at the shear limit, so stop short
    of it.
    """

    def build(top: float, fineness: Fineness) -> Engine:
        return Engine(Mesh(structure, np.zeros(len(structure.laws)), fineness, preload=preload, factor=top))

    def grow(x: float) -> float:
        return min(3 * x, (x + 3 * preload.shear_limit) / 4, NEAREST_SHEAR_LIMIT * preload.shear_limit)

    phase = float((np.sqrt(structure.buckling).mean(axis=1) * np.sqrt(preload.largest)).sum())
    top = min(((count + 2) * math.pi / phase) ** 2, preload.shear_limit / 2)
    return _search(build, True, top, grow, 0, count)


def _search(
    build: Callable[[float, Fineness], Engine],
    buckling: bool,
    top: float,
    grow: Callable[[float], float],
    zeros: int,
    count: int | None,
) -> Roots:
    fineness, refinements = Fineness(0.27, 0.1), 0
    while True:
        engine = build(top, fineness)
        x = top * np.linspace(0, 1, 8 * (2 + (count or 40) // 3) + 1) ** 2
        below, logarithm = (
            np.full(len(x), -1.0),
            np.zeros(len(x)),
        )  # x = 0 may be singular, so it is never tried
        below[1:], logarithm[1:] = roots_below(engine, x[1:], buckling)
        found = max(int(below[-1]), zeros)
        if count is not None and found < count and grow(top) > top:
            top = grow(top)
            continue
        last = found if count is None else min(count, found)
        if last > MOST_ROOTS:
            raise TooManyRoots
        if last <= zeros:
            return Roots(np.zeros(last), fineness, 0.0)
        values = polish(
            partial(roots_below, engine, buckling=buckling), x, below, logarithm, zeros, last, 1e-9
        )
        values.sort()
        error = _error(engine, values, zeros, buckling)
        if error <= RTOL or refinements == 3:
            return Roots(np.concatenate((np.zeros(zeros), values)), fineness, error)
        fineness, refinements = fineness.finer(2 * error / RTOL), refinements + 1


def _error(engine: Engine, values: Floats, zeros: int, buckling: bool) -> float:
    """Bound the error by counting again with doubled steps, which makes it 32 to 64 times larger."""
    index, error = zeros + np.arange(len(values)), RTOL
    while error < 0.01:
        trials = np.concatenate((values * (1 - 30 * error), values * (1 + 30 * error)))
        under, over = roots_below(engine, trials, buckling, coarse=True)[0].reshape(2, -1)
        if (under <= index).all() and (over > index).all():
            break
        error *= 4
    return error
