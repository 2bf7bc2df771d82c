"""The transform of the channels under one moving load.

Where an influence line has a jump or a kink, as those of V and M do at their probe, so does the response each
time an axle passes. Those parts, (jump + slope u) exp(-kappa u) at a time u after it, are known in closed
form. They are taken out of the series and added in time, which leaves a series that converges fast.
"""

from collections.abc import Hashable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.durbin import Line
from solvers.reciprocity import COEFFICIENTS, crossing, delays
from solvers.threads import each
from transient.prepare.bands import Band
from transient.prepare.influence import Influence
from transient.prepare.memo import Memo

CHUNK = 2**20  # values of the influence lines to evaluate at a time
KEPT = 2**22  # a band with no more of them keeps them for the next speed


class Corners(NamedTuple):
    """The `distances` along the path, and there the `jumps` and `kinks` [channel, corner] that hold at every
    s.
    """

    distances: Floats
    jumps: Floats
    kinks: Floats


def corners(band: Band) -> Corners:
    """Read the corners from the influence lines at two terms high in a band."""
    source, terms = band.source, band.terms
    assert isinstance(source, Influence)
    channels, n = len(terms.channels), np.arange(COEFFICIENTS)
    picks = [terms.begin + (terms.end - terms.begin) * k // 16 // 8 * 8 for k in (8, 14)]
    lines = np.stack([band.values(slice(channels, None), k, k + 8)[:, 0] for k in picks])
    factors = terms.factors[:, np.array(picks) - terms.begin][terms.channels.form].T
    lines = lines.reshape(2, channels, -1, COEFFICIENTS) * (factors * ~band.zero)[..., None, None]
    widths, found = np.diff(source.edges), []
    size = np.abs(lines).sum(axis=-1).max(axis=-1, keepdims=True)
    real = widths > 1e-7 * source.edges[-1]
    rates = lines * (n * (n + 1)) / np.where(real, widths, np.inf)[:, None]
    for values, sign, least in ((lines, 1, size), (rates, -1, size / widths.max())):
        change = np.zeros((2, channels, len(source.edges)), complex)
        change[..., :-1] = sign * values @ (-1.0) ** n
        change[..., 1:] -= values.sum(axis=-1)
        steady = (np.abs(change[0] - change[1].real) < 0.1 * np.abs(change[1])) & (
            np.abs(change) > 1e-3 * least
        ).all(0)
        found.append(change[1].real * (steady & source.nodes))
    unfiltered = np.array([not channel.cutoff_hz for channel in terms.channels.listed])[:, None]
    jumps, kinks = found[0] * unfiltered, found[1] * unfiltered
    kept = (jumps != 0).any(axis=0) | (kinks != 0).any(axis=0)
    return Corners(source.edges[kept], jumps[:, kept], kinks[:, kept])


class Passage:
    """One moving load on a Durbin line, up to the `horizon`. `key` names its bands in the `memo`."""

    def __init__(self, action: Any, line: Line, horizon: float, memo: Memo, key: Hashable) -> None:
        moving, self.line, self.memo, self.key = action.moving, line, memo, key
        self.moving, self.speed, self.history = moving, moving.speed, action.history
        entries = moving.distances / moving.speed
        self.entries, self.forces = entries[entries < horizon], moving.forces[entries < horizon]
        walks = hasattr(self.history, "exponentials")
        self.waves = list(zip(*self.history.exponentials(), strict=True)) if walks else [(0.0, 1.0)]
        self.kappa = 60 / line.period
        self.bands: list[Band] = []
        self.parts: list[Complexes] = []  # [channel, term] for each band, less the corners
        self.gross: list[Floats] = []  # the sum of |terms| of each band, corners included

    def add(self, band: Band) -> None:
        """Extend the transform over a further band."""
        if not self.bands:
            self.corners = self.memo.get((self.key, band.terms.end, "corners"), lambda: corners(band))
        terms, line = band.terms, self.line
        key = (
            self.key,
            self.bands[0].terms.end if self.bands else terms.end,
            terms.begin,
            terms.end,
            self.speed,
        )
        whole, gross = 0j, 0.0
        for omega, share in self.waves:
            start = complex(line.a, line.step * terms.begin - omega)
            axles = np.zeros(terms.end - terms.begin, complex)
            delays(self.entries, self.forces, start, line.step, axles)
            one, size = self.memo.get((*key, omega), partial(self._one_axle, band, start))
            whole, gross = whole + one * (share * axles), gross + size @ np.abs(share * axles)
        self.bands.append(band)
        self.parts.append(np.asarray(whole))
        self.gross.append(np.asarray(gross))

    def _one_axle(self, band: Band, start: complex) -> tuple[Complexes, Floats]:
        """Return the terms for a unit force less its corners, and their moduli with the corners."""
        terms, source, step = band.terms, band.source, self.line.step
        assert isinstance(source, Influence)
        channels, count = len(terms.channels), terms.end - terms.begin
        per_term = channels * (len(source.edges) - 1) * COEFFICIENTS
        width, times = max(8, CHUNK // per_term // 8 * 8), source.edges / self.speed

        def chunk(k: int) -> Complexes:
            def evaluate() -> Complexes:
                return band.values(
                    slice(channels, None), terms.begin + k, min(terms.begin + k + width, terms.end)
                )

            keep = per_term * count <= KEPT
            lines = (
                self.memo.get((self.key, terms.begin, terms.end, "lines", k), evaluate)
                if keep
                else evaluate()
            )
            out = np.zeros((channels, lines.shape[1]), complex)
            crossing(
                lines.reshape(channels, -1, COEFFICIENTS, out.shape[1]),
                times,
                start + 1j * step * k,
                step,
                out,
            )
            return out

        found = np.concatenate(each(chunk, range(0, count, width)), axis=1)
        found *= terms.factors[terms.channels.form] * ~band.zero[:, None]
        size = np.abs(found)
        if len(self.corners.distances):
            s = start + 1j * step * np.arange(count)
            waves = np.exp(-np.outer(self.corners.distances / self.speed, s)) / (s + self.kappa)
            found -= self.corners.jumps @ waves + self._slopes() @ (waves / (s + self.kappa))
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
        return out * self.history(t) if hasattr(self.history, "exponentials") else out
