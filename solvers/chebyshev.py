"""A costly smooth function of one variable, as polynomials through Chebyshev's points on a few panels."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats

NODES = 16  # two batches of lanes
ROUND_OFF = 1e-10  # of the last two coefficients; the next, which is the error, is some fifty times smaller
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


def evaluate(panels: list[Panel], x: Floats, batch: int = 0) -> Complexes:
    """Return the function [..., x] at ascending x, or [x // batch, ..., x % batch]."""
    parts = [panels[k].values.reshape(-1, NODES) @ panels[k].weights(x[own]) for k, own in pieces(panels, x)]
    found = (parts[0] if len(parts) == 1 else np.hstack(parts)).reshape(*panels[0].values.shape[:-1], len(x))
    return (
        np.ascontiguousarray(np.moveaxis(found.reshape(*found.shape[:-1], -1, batch), -2, 0))
        if batch
        else found
    )


def exact(panel: Panel) -> bool:
    """Return whether a panel is as good as its values."""
    return bool(tails(panel.values).max() <= ROUND_OFF * np.abs(panel.values[..., :: NODES - 1]).max())
