"""The transform of the channels under one moving load.

Where an influence line has a jump or a kink, as those of V and M do at their probe, so does the response each
time an axle passes. Those parts, (jump + slope u) exp(-kappa u) at a time u after it, are known in closed
form. They are taken out of the series and added in time, which leaves a series that converges fast.
"""

from collections.abc import Hashable
from functools import partial

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.frame.reciprocity import delays
from solvers.inversion.durbin import Line
from transient.laplace.inversion.bands import Band
from transient.laplace.inversion.crossings import Crossings
from transient.laplace.memo import Memo
from transient.layout import Action

FADED = 60  # a corner's part fades by exp of this in a period, so that it adds no aliasing


class Passage:
    """One moving load on a Durbin line, up to the `horizon`. `key` names its bands in the `memo`."""

    def __init__(self, action: Action, line: Line, horizon: float, memo: Memo, key: Hashable) -> None:
        assert action.moving is not None
        moving, self.line, self.memo, self.key = action.moving, line, memo, key
        self.moving, self.speed, self.history = moving, moving.speed, action.history
        entries = moving.distances / moving.speed
        self.entries, self.forces = entries[entries < horizon], moving.forces[entries < horizon]
        self.waves = action.waves
        self.kappa = FADED / line.period
        self.bands: list[Band] = []
        self.parts: list[Complexes] = []  # [channel, term] for each band, less the corners
        self.gross: list[Floats] = []  # the sum of |terms| of each band, corners included

    def add(self, crossings: Crossings) -> None:
        """Extend the transform over a further band."""
        if not self.bands:
            self.corners, self.uneven = crossings.corners, int(crossings.path.uneven.sum())
        terms, line = crossings.band.terms, self.line
        whole, gross = 0j, 0.0
        for omega, share in self.waves:
            start = complex(line.a, line.step * terms.begin - omega)
            axles = np.zeros(terms.end - terms.begin, complex)
            delays(self.entries, self.forces, start, line.step, axles)
            axles *= share
            key = (crossings.key, self.speed, omega)
            one, size = self.memo.get(key, partial(self._one_axle, crossings, omega, start))
            whole, gross = whole + one * axles, gross + size @ np.abs(axles)
        self.bands.append(crossings.band)
        self.parts.append(np.asarray(whole))
        self.gross.append(np.asarray(gross))

    def _one_axle(self, crossings: Crossings, omega: float, start: complex) -> tuple[Complexes, Floats]:
        """Return the terms for a unit force less its corners, and their moduli with the corners."""
        found, step = crossings.transform(self.memo, self.speed, omega), self.line.step
        size = np.abs(found)
        if len(self.corners.distances):
            fade = 1 / (start + self.kappa + 1j * step * np.arange(found.shape[1]))
            for row, jumps, slopes in zip(found, self.corners.jumps, self._slopes(), strict=True):
                own = (jumps != 0) | (slopes != 0)
                sums = np.zeros((2, len(row)), complex)
                for weights, out in zip((jumps, slopes), sums, strict=True):
                    delays(self.corners.distances[own] / self.speed, weights[own], start, step, out)
                row -= (sums[0] + sums[1] * fade) * fade
        return found, size

    def _slopes(self) -> Floats:
        return self.corners.kinks * self.speed + self.kappa * self.corners.jumps

    def corner_times(self, jumps_only: bool = False) -> Floats:
        """Return the times at which an axle passes a corner."""
        chosen = (self.corners.jumps != 0).any(axis=0) if jumps_only else slice(None)
        return np.add.outer(self.corners.distances[chosen] / self.speed, self.entries).ravel()

    def known(self, rows: slice, t: Floats, slack: float) -> Floats:
        """Return the corners' share [channel, time]; one counts from `slack` after its time."""
        jumps, slopes = self.corners.jumps[rows], self._slopes()[rows]
        out, order = np.zeros((len(jumps), len(t))), self.entries.argsort()
        entries, grown = self.entries[order], self.forces[order] * np.exp(self.kappa * self.entries[order])
        sums, moments = np.append(0, grown.cumsum()), np.append(0, (grown * entries).cumsum())
        for j in np.flatnonzero((jumps != 0).any(axis=0) | (slopes != 0).any(axis=0)):
            u = t - self.corners.distances[j] / self.speed
            passed, fade = entries.searchsorted(u - slack), np.exp(-self.kappa * np.maximum(u, 0))
            out += np.outer(jumps[:, j], fade * sums[passed])
            out += np.outer(slopes[:, j], fade * (u * sums[passed] - moments[passed]))
        return out * self.history(t) if self.history else out
