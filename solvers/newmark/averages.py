"""A load's history as the march takes it: its exact mean over each step."""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Floats

# Gauss's rule of three points on [0, 1].
_POINTS = 0.5 + np.sqrt(0.15) * np.array([[-1.0], [0.0], [1.0]])
_WEIGHTS = np.array([5.0, 8.0, 5.0]) / 18


def cell_means(history: Callable[[Floats], Floats], edges: Floats, breaks: Floats) -> Floats:
    """Return the mean of a history between each pair of `edges`. It is smooth between the sorted `breaks`.

    A jump or kink inside a step so passes on its whole impulse, which keeps the method's second order.
    """
    inside = breaks[np.searchsorted(breaks, edges[0], "right") : np.searchsorted(breaks, edges[-1])]
    slots = np.searchsorted(edges, inside)
    cuts = np.insert(edges, slots, inside)
    widths = np.diff(cuts)
    parts = _WEIGHTS @ history((cuts[:-1] + widths * _POINTS).ravel()).reshape(3, -1) * widths
    first = np.arange(len(edges) - 1)
    return np.add.reduceat(parts, first + np.searchsorted(slots, first, "right")) / np.diff(edges)


def impulse_shares(steps: Floats, places: Floats, impulses: Floats) -> Floats:
    """Share each impulse between the two `steps` around its place, so that its instant is kept on average."""
    shares = np.zeros(len(steps))
    for place, impulse in zip(places, impulses, strict=True):
        shares += impulse * np.maximum(0.0, 1 - np.abs(steps - place))
    return shares
