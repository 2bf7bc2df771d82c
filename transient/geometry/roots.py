"""Roots and quadrature for the geometry, in NumPy alone: importing SciPy would triple the start-up time."""

from collections.abc import Callable
from functools import cache
from typing import TypeVar

import numpy as np

from solvers.arrays import Floats, Values

P = TypeVar("P", float, Floats)  # a float gives floats, and an array gives arrays
OfP = Callable[[Floats], Values]

_MOST_STEPS = 200  # of a search: halving alone would settle a float in 53
_SETTLED = 1e-15  # a step in p that is mere round-off
SNAP = 2e-12  # places closer than this, in p, are one place
GRID = np.linspace(0.0, 1.0, 513)
GRID.flags.writeable = False


def rising_root(rising: Callable[[float], tuple[float, Values]], low: float, high: float, p: float) -> float:
    """Return the root in [low, high] of a rising function, which gives (value, slope), starting from p."""
    for _ in range(_MOST_STEPS):
        value, slope = rising(p)
        if value == 0:
            break
        low, high = (low, p) if value > 0 else (p, high)
        step = float(value / slope) if slope > 0 else np.inf
        if abs(step) < _SETTLED or high - low < _SETTLED:
            return min(max(p - step, low), high)
        p = p - step if low < p - step < high else (low + high) / 2
    return p


def rising_roots(function: Callable[[Floats], tuple[Floats, Values]], p: Floats) -> Floats:
    """Return the roots in [0, 1] of many rising functions at once, starting from p."""
    low, high = np.zeros(p.shape), np.ones(p.shape)
    for _ in range(_MOST_STEPS):
        value, slope = function(p)
        low, high = np.where(value < 0, p, low), np.where(value > 0, p, high)
        step = value / slope
        done = (np.abs(step) < 4 * _SETTLED) | (high - low < 4 * _SETTLED)
        p = p - step
        if done.all():
            break
        p = np.where(done | ((low < p) & (p < high)), np.clip(p, low, high), (low + high) / 2)
    return np.clip(p, 0.0, 1.0)


def sign_changes(function: OfP, grid: Floats = GRID, noise: float = 0.0) -> list[float]:
    """Return where a function changes sign between the points of a grid. Values within `noise` have none."""
    values = function(grid) + np.zeros(grid.shape)
    signed = np.flatnonzero(np.abs(values) > noise)
    positive = values[signed] > 0
    changes = np.flatnonzero(positive[1:] != positive[:-1])
    if not changes.size:
        return []
    low, high = grid[signed[changes]], grid[signed[changes + 1]]
    sign = np.where(positive[changes], 1.0, -1.0)[:, None]
    rows = np.arange(changes.size)
    for _ in range(9):  # each round narrows every bracket 64 times
        p = low[:, None] + (high - low)[:, None] * GRID[::8]
        past = ~(sign * function(p) > 0)
        past[:, 0], past[:, -1] = False, True
        first = past.argmax(axis=1)
        low, high = p[rows, first - 1], p[rows, first]
    return high.tolist()


def distinct(points: list[float]) -> tuple[float, ...]:
    """Return 0, the sorted points between 0 and 1 without those within SNAP of another, and 1."""
    kept = [0.0]
    for p in sorted(points):
        if p - kept[-1] > SNAP and p < 1 - SNAP:
            kept.append(p)
    return (*kept, 1.0)


@cache
def _gauss() -> tuple[Floats, Floats]:
    """Return the 8-point Gauss-Legendre rule on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    return (nodes + 1) / 2, weights / 2


def integrals(function: OfP, low: Values, high: Values) -> Floats:
    """Return the integral of a smooth function over each short interval from `low` to `high`."""
    nodes, weights = _gauss()
    width = np.asarray(high - low)
    return function(np.asarray(low)[..., None] + width[..., None] * nodes) @ weights * width
