"""A costly smooth function of one variable, as polynomials through Chebyshev's points on a few panels."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.compiled import kernel
from solvers.lanes import WIDTH, read, read_real, real, write

NODES = 16  # two batches of lanes
ROUND_OFF = 1e-10  # of the last two coefficients; the next, which is the error, is some fifty times smaller
NEGLIGIBLE = 1e-12  # of the largest coefficient: later ones are dropped
NARROWEST = 1e-6  # of a panel, over its position
_ANGLES = np.pi * (np.arange(NODES)[::-1] + 0.5) / NODES
_TO_SERIES = np.cos(np.outer(_ANGLES, np.arange(NODES))) * np.append(1, [2] * (NODES - 1)) / NODES


class Panel(NamedTuple):
    """A function's values[..., node] at the `nodes` between `low` and `high`."""

    low: float
    high: float
    values: Complexes

    @property
    def nodes(self) -> Floats:
        """Where the values are taken, in rising order."""
        return nodes(self.low, self.high)

    def weights(self, x: Floats) -> Floats:
        """Return [node, x]: what the values are multiplied by, and summed, to give the function at x."""
        angles = np.arccos(np.clip((2 * x - self.low - self.high) / (self.high - self.low), -1, 1))
        return _TO_SERIES @ np.cos(np.arange(NODES)[:, None] * angles)


def nodes(low: float, high: float) -> Floats:
    """Return Chebyshev's points of the first kind."""
    return (low + high) / 2 + (high - low) / 2 * np.cos(_ANGLES)


def tails(values: Complexes) -> Floats:
    """Return the size of the last two coefficients of values[..., node], which estimates the error."""
    last = values.reshape(-1, NODES) @ _TO_SERIES[:, -2:].astype(values.dtype)
    return (np.abs(last[:, 0]) + np.abs(last[:, 1])).reshape(values.shape[:-1])


def cover(
    function: Callable[[Floats], Complexes], low: float, high: float, good: Callable[[Panel], bool]
) -> Iterator[Panel]:
    """Yield panels from `low` to `high`, each halved until it is `good`."""
    panel = Panel(low, high, function(nodes(low, high)))
    if good(panel) or high - low < NARROWEST * high:
        yield panel
    else:
        del panel
        yield from cover(function, low, (low + high) / 2, good)
        yield from cover(function, (low + high) / 2, high, good)


def pieces(panels: list[Panel], x: Floats) -> Iterator[tuple[int, slice]]:
    """Yield the index of each panel that holds some of the ascending x, and the slice of those."""
    cuts = [0, *x.searchsorted([panel.high for panel in panels[:-1]]).tolist(), len(x)]
    return ((k, slice(*cuts[k : k + 2])) for k in range(len(panels)) if cuts[k + 1] > cuts[k])


class Fit:
    """A function on some `exact` panels, as series that stop where their terms are round-off."""

    def __init__(self, function: Callable[[Floats], Complexes], low: float, high: float) -> None:
        self._panels, self._series = list(cover(function, low, high, exact)), []
        for panel in self._panels:
            terms = panel.values.reshape(-1, NODES) @ _TO_SERIES.astype(complex)
            sizes = np.abs(terms.view(float)).reshape(len(panel.values), -1, 2 * NODES).max(axis=1)
            shares = sizes / (sizes.max(axis=1, keepdims=True) + 1e-300)  # of each leading row's own largest
            sizes = shares.max(axis=0).reshape(NODES, 2).max(axis=1)
            needed = NODES - int((sizes[::-1] > NEGLIGIBLE * sizes.max()).argmax())
            self._series.append(terms[:, :needed].copy().view(float))

    def __call__(self, x: Floats) -> Complexes:
        """Return the function [x // 8, ..., x % 8] at ascending x, whose count is a multiple of 8."""
        out = np.empty((len(x) // WIDTH, *self._panels[0].values.shape[:-1], WIDTH), complex)
        for k, own in pieces(self._panels, x):
            (low, high, _), series = self._panels[k], self._series[k]
            batches, inside = slice(own.start // WIDTH, -(-own.stop // WIDTH)), np.zeros(len(x))
            inside[own] = 1.0
            angles = np.arccos(np.clip((2 * x - low - high) / (high - low), -1, 1)).reshape(-1, 1, WIDTH)
            weights = np.cos(np.arange(series.shape[1] // 2)[:, None] * angles[batches])
            weights *= inside.reshape(-1, 1, WIDTH)[batches]
            _sum(series, weights, own.start % WIDTH > 0, out[batches].ravel())
        return out


@kernel
def _sum(series: Floats, weights: Floats, shared: bool, out: Complexes) -> None:
    """Fill out[batch, row, 8] with series[row] times weights[batch]. A `shared` first batch is added to."""
    rows, terms = len(series), weights.shape[1]
    for row in range(rows):
        for batch in range(len(weights)):
            re, im = real(0.0), real(0.0)
            for k in range(terms):
                weight = read_real(weights, (batch * terms + k) * WIDTH)
                re, im = re + series[row, 2 * k] * weight, im + series[row, 2 * k + 1] * weight
            value, at = re + 1j * im, (batch * rows + row) * WIDTH
            write(out, at, value + read(out, at) if shared and not batch else value)


def exact(panel: Panel) -> bool:
    """Return whether a panel is as good as its values. Each values[k] has its own scale."""
    own = panel.values.reshape(len(panel.values), -1, NODES)
    return bool((tails(own).max(axis=1) <= ROUND_OFF * np.abs(own[..., :: NODES - 1]).max(axis=(1, 2))).all())
