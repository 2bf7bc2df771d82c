"""The largest |H| over a band, on the panels of `solvers.panels`.

A resonance of half-width w that rises to the height B adds B w / (x - x0) to H. So none higher than the best
so far hides on a panel of width d whose last Legendre coefficients are well below that best times w / d.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander

from solvers.arrays import Complexes, Floats
from solvers.panels import NARROWEST, NODES, NOISY, ORDER, TO_SERIES

SHARPEST = 1e-6  # w / x0, or the damping ratio, of a resonance that is sure to be found
WELL_BELOW = 0.1  # as above; also the most that is allowed, where w passes d
CONTENDER = 0.5  # of the best: a panel that is lower at its nodes need only be known to hide nothing
SHARE = 0.25  # of the tolerance, for the last coefficients of the other panels
ROUND_OFF = 1e-9  # a value below this share of its kind is zero, as by symmetry
AT_ONCE = 8  # panels halved in a round for each group, the roughest: one pole then spares following the rest
ZOOMS, ZOOM = 4, np.linspace(-1, 1, 65)  # searches on a panel's polynomial, each 32 times narrower

# x -> H [row, x], its absolute error, and the size of its kind
Function = Callable[[Floats], tuple[Complexes, Floats, Floats]]


@dataclass
class Summit:
    """Among some `rows` of H, the `value` of largest modulus so far, its place and its absolute `error`.

    At a pole on the axis the value is infinite. So is the error if the search was cut short.
    """

    rows: list[int]
    value: complex
    x: float
    row: int
    error: float = 0.0

    def look(self, x: Floats, samples: list[Floats], tol: float) -> Floats:
        """Rise to the samples [row, panel, node] at `x`. Return each panel's height and its tail."""
        found, noise, kind = (np.where(np.isfinite(own := part[self.rows]), own, 0.0) for part in samples)
        series, noise, faint = found @ TO_SERIES, noise.max(axis=-1), ROUND_OFF * kind.max(axis=-1)
        sizes, tail = np.abs(found).max(axis=-1), np.abs(series[..., -2:]).sum(axis=-1)
        sizes[sizes <= faint] = 0.0
        telling = np.where(tail > np.maximum(NOISY * noise, faint), tail, 0.0)
        height = max(abs(self.value), sizes.max())
        at = np.nonzero(sizes > CONTENDER * height)
        if len(at[0]):
            smooth = telling[at] <= SHARE * tol * height / CONTENDER  # or it will be, once the best has risen
            nodes = np.abs(found[at]).argmax(axis=-1)
            places, values = NODES[nodes], found[(*at, nodes)]
            places[smooth], values[smooth] = _tops(series[at][smooth])
            k = np.abs(values).argmax()
            if abs(values[k]) > abs(self.value):
                row, panel = at[0][k], at[1][k]
                self.value, self.row = values[k], self.rows[row]
                self.x = x[panel].mean() + np.ptp(x[panel]) / np.ptp(NODES) * places[k]
                self.error = noise[row, panel] + tail[row, panel] * smooth[k]
        return np.array([sizes.max(axis=0), telling.max(axis=0)])


def climb(
    function: Function, edges: Floats, summits: list[Summit], tol: float, width: float, most: int
) -> None:
    """Raise the `summits` to the largest values between the `edges`, to `tol`, within `most` points.

    No resonance has a half-width below `width`, which may be 0.
    """
    new, waiting, seen = np.array([edges[:-1], edges[1:]]), np.zeros((2, 0)), np.zeros((len(summits), 2, 0))
    while new.size:
        x = new.mean(axis=0)[:, None] + np.diff(new, axis=0).T / 2 * NODES
        samples = [part.reshape(-1, *x.shape) for part in function(x.ravel())]
        seen = np.dstack([seen, [summit.look(x, samples, tol) for summit in summits]])
        waiting, most = np.hstack([waiting, new]), most - x.size

        (low, high), (heights, tails) = waiting, seen.swapaxes(0, 1)
        best = np.array([[abs(summit.value)] for summit in summits])
        allowed = WELL_BELOW * np.minimum(np.maximum(width, SHARPEST * (low + high) / 2) / (high - low), 1)
        rough = tails > best * np.where(heights > CONTENDER * best, np.minimum(allowed, SHARE * tol), allowed)
        for k, summit in enumerate(summits):  # a node beside a pole would dwarf the panels that follow it
            rough[k] |= (low <= summit.x) & (summit.x <= high) & (tails[k] > SHARE * tol * heights[k])
        stuck = rough & (high - low < NARROWEST * high)
        for k in np.flatnonzero(stuck.any(axis=1)).tolist():
            summit, rough[k] = summits[k], False
            summit.value, summit.x, summit.error = (
                np.inf,
                waiting[:, (tails[k] * stuck[k]).argmax()].mean(),
                0.0,
            )
        roughest = np.argsort(-tails * rough, axis=1)[:, :AT_ONCE]
        split = np.zeros(len(low), bool)
        split[roughest[np.take_along_axis(rough, roughest, axis=1)]] = True
        if split.any() and 2 * ORDER * split.sum() > most:
            for k in np.flatnonzero(rough.any(axis=1)).tolist():
                summits[k].error = np.inf
            return
        middle, left = (low + high)[split] / 2, rough.any(axis=0) & ~split
        new = np.array([np.append(low[split], middle), np.append(middle, high[split])])
        waiting, seen = waiting[:, left], seen[..., left]


def _tops(series: Complexes) -> tuple[Floats, Complexes]:
    """Return where in [-1, 1] each Legendre series [k, order] is largest in modulus, and its value there."""
    place, each = np.zeros(len(series)), np.arange(len(series))
    for zoom in range(ZOOMS):
        near = np.clip(place[:, None] + ZOOM * (ZOOM[1] - ZOOM[0]) ** zoom, -1, 1)
        values = (legvander(near, ORDER - 1) @ series[..., None])[..., 0]
        top = np.abs(values).argmax(axis=1)
        place = near[each, top]
    return place, values[each, top]
