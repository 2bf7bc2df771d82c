"""Natural frequencies and buckling factors, from the engine's count of the roots below a trial value."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.frame.roots import polish
from solvers.lanes import WIDTH
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.fineness import Fineness, refined
from transient.laplace.frame.mesh import AxialForce, Mesh
from transient.laplace.frame.structure import Structure

RTOL = 5e-7  # half of what is promised
POLISHED = 1e-9  # the width of a root's last bracket, which is negligible beside that
FIRST_MESH = Fineness(0.27, 0.1)  # meets RTOL at the first try on most arches
COARSE_GAIN = 30  # doubled steps make a root's error 32 to 64 times larger
WORST_ERROR = 0.01  # past it the bound is of no use, and is not sought further
MOST_ROOTS = 5000
NEAREST_SHEAR_LIMIT = 0.998  # buckling factors accumulate at that limit, where no mesh is fine enough
FREQUENCY_GROWTH, FACTOR_GROWTH = 1.6, 3.0  # of the top of a search that holds too few: each adds about half
TRIALS_A_ROOT = 8 / 3  # in the first round, which then brackets most roots alone
USUAL_COUNT = 40  # stands for the number of roots where only a bound is given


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

    # Weyl's law leaves out the supports, each of which raises the roots by a fraction of their spacing.
    top = below or structure.frequency_of((count or 0) + 1.5 + len(structure.layout.links) / 4)
    return _search(build, False, top, lambda x: FREQUENCY_GROWTH * x, zeros, count)


def buckling_factors(structure: Structure, preload: AxialForce, count: int) -> Roots:
    """Return up to `count` of the lowest positive factors, stopping short of the shear limit."""

    def build(top: float, fineness: Fineness) -> Engine:
        return Engine(Mesh(structure, np.zeros(len(structure.laws)), fineness, preload=preload, factor=top))

    def grow(x: float) -> float:
        limit = preload.shear_limit
        return min(FACTOR_GROWTH * x, (x + 3 * limit) / 4, NEAREST_SHEAR_LIMIT * limit)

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
    def search(fineness: Fineness) -> tuple[Roots, float]:
        nonlocal top
        while True:
            engine = build(top, fineness)
            batches = 2 + int((count or USUAL_COUNT) * TRIALS_A_ROOT / WIDTH)
            x = top * np.linspace(0, 1, WIDTH * batches + 1) ** 2
            below, logarithm = np.full(len(x), -1.0), np.zeros(len(x))
            below[1:], logarithm[1:] = roots_below(engine, x[1:], buckling)  # x = 0 may be singular
            found = max(int(below[-1]), zeros)
            if count is None or found >= count or grow(top) <= top:
                break
            top = grow(top)
        last = found if count is None else min(count, found)
        if last > MOST_ROOTS:
            raise TooManyRoots
        if last <= zeros:
            return Roots(np.zeros(last), fineness, 0.0), 0.0
        trial = partial(roots_below, engine, buckling=buckling)
        values = np.sort(polish(trial, x, below, logarithm, zeros, last, POLISHED))
        error = _error(engine, values, zeros, buckling)
        return Roots(np.concatenate((np.zeros(zeros), values)), fineness, error), error / RTOL

    return refined(search, FIRST_MESH)


def _error(engine: Engine, values: Floats, zeros: int, buckling: bool) -> float:
    """Bound the error by counting again with doubled steps, on both sides of each root."""
    index, error = zeros + np.arange(len(values)), RTOL
    while error < WORST_ERROR:
        trials = np.concatenate((values * (1 - COARSE_GAIN * error), values * (1 + COARSE_GAIN * error)))
        under, over = roots_below(engine, trials, buckling, coarse=True)[0].reshape(2, -1)
        if (under <= index).all() and (over > index).all():
            break
        error *= 4
    return error
