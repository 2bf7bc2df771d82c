"""The transform of the channels as one unit force crosses a band's influence lines.

Low terms integrate every piece of the path. At high terms, where the force takes many periods to cross a
piece, integration by parts leaves only the places at which a line is not smooth: supports, joints, breaks and
the channel's own probe. That costs the same however fine the mesh.
"""

import math
from collections.abc import Hashable, Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.frame.reciprocity import COEFFICIENTS, END_RATES, by_parts, crossing
from solvers.threads import each
from transient.laplace.inversion.bands import Band
from transient.laplace.memo import Memo
from transient.laplace.transform.influence import Influence

CHUNK = 2**18  # values of the lines to evaluate at a time
RUN = 512  # the fewest terms in a chunk
KEPT = 2**23  # lines with no more values than this are kept for the next speed
SLOW = 12.0  # the radians that a term must turn while the force crosses the shortest piece, to go by parts
SLIGHT, STEADY = 1e-3, 0.1  # a corner counts if it is above this share of its line, and varies by under that


class Corners(NamedTuple):
    """The `distances` along the path, and the `jumps` and `kinks` [channel, corner] there at every s."""

    distances: Floats
    jumps: Floats
    kinks: Floats


class Crossings:
    """One band's lines, for any speed. `key` names them in a memo."""

    def __init__(self, band: Band, key: Hashable) -> None:
        assert isinstance(band.source, Influence)
        self.band, self.path, self.key = band, band.source, key
        self.channels, self._rows = band.terms.channels, slice(len(band.terms.channels), None)
        widths = np.diff(self.path.edges)
        self._widths = np.where(self.path.tiny, np.inf, widths)
        self._shortest = float(self._widths.min())
        shared = np.flatnonzero(self.path.uneven)
        self._edges = np.column_stack((np.tile(shared, (len(self.channels), 1)), self.path.probed))

    @property
    def nbytes(self) -> int:
        """About the memory that it holds."""
        return 2 * self.band.nbytes

    def _changes(self, values: Complexes) -> Complexes:
        """Return [channel, corner, j, s]: the jump in a line's j-th derivative, over the shortest piece."""
        lines = values[self._rows].reshape(len(self.channels), -1, COEFFICIENTS, values.shape[1])
        orders, channel = np.arange(COEFFICIENTS), np.arange(len(lines))[:, None]
        scales = (self._shortest / self._widths)[:, None, None] ** orders[:, None]
        found = 0j
        for piece, rates in (
            (self._edges, END_RATES * (-1.0) ** (orders[:, None] + orders)),
            (self._edges - 1, -END_RATES),
        ):
            present = (self._edges >= 0) & (piece >= 0) & (piece < len(scales))
            piece = np.where(present, piece, 0)
            found = found + rates @ lines[channel, piece] * (scales[piece] * present[..., None, None])
        return np.asarray(found)

    @cached_property
    def _by_parts(self) -> Band:
        return self.band.mapped(lambda values: self._changes(values).reshape(-1, values.shape[1]))

    @cached_property
    def corners(self) -> Corners:
        """The jumps and kinks, read at two terms high in the band. A filtered channel has none."""
        terms, count = self.band.terms, len(self.channels)
        picks = np.array([(terms.end - terms.begin) * k // 16 // 8 * 8 for k in (8, 14)])
        values = np.column_stack(
            [self.band.values(slice(0, None), k, k + 8)[:, 0] for k in terms.begin + picks]
        )
        factors = terms.at(terms.begin + picks)[1][self.channels.form]
        factors *= (~self.band.zero & self.channels.causal)[:, None]
        size = np.abs(values[self._rows].reshape(count, -1, 2) * factors[:, None]).max(axis=1)
        changes = self._changes(values)[:, :, :2] * factors[:, None, None]
        orders = np.array([[1], [self._shortest / np.diff(self.path.edges).max()]])
        least = SLIGHT * size[:, None, None] * orders
        steady = np.abs(changes[..., 0] - changes[..., 1].real) < STEADY * np.abs(changes[..., 1])
        found = np.zeros((count, len(self.path.edges), 2))
        real = steady & (np.abs(changes) > least).all(axis=-1)
        np.add.at(found, (np.arange(count)[:, None], self._edges), changes[..., 1].real * real)
        kept = found.any(axis=(0, 2))
        return Corners(self.path.edges[kept], found[:, kept, 0], found[:, kept, 1] / self._shortest)

    def transform(self, memo: Memo, speed: float, omega: float) -> Complexes:
        """Return [channel, term] for the force exp(i omega t)."""
        terms, channels = self.band.terms, len(self.channels)
        count, times = terms.end - terms.begin, self.path.edges / speed
        cut = (SLOW * speed / self._shortest + abs(omega)) / terms.line.step - terms.begin
        cut = min(max(math.ceil(min(cut, count) / RUN) * RUN, 0), count)
        found = np.zeros((channels, count), complex)

        def chunk(job: tuple[bool, int, int, int, int]) -> None:
            slow, first, last, begin, end = job
            kept = channels * self._rows_each(slow) * (count if slow else cut) <= KEPT
            values = self._values(memo, *job, kept=kept)
            start = complex(terms.line.a, terms.line.step * (terms.begin + begin) - omega)
            out = np.zeros((last - first, end - begin), complex)
            if slow:
                unit = self._shortest / speed
                by_parts(values, times[self._edges[first:last]], unit, start, terms.line.step, out)
            else:
                crossing(values, times, start, terms.line.step, out)
            skip = max(cut - begin, 0) * slow
            found[first:last, begin + skip : end] = out[:, skip:]

        jobs = [*self._jobs(False, 0, cut, RUN), *self._jobs(True, cut, count, 8 * RUN)]
        each(chunk, jobs, len(jobs) > 16)
        found *= terms.every_factor[self.channels.form] * ~self.band.zero[:, None]
        return found

    def _rows_each(self, slow: bool) -> int:
        return COEFFICIENTS * (self._edges.shape[1] if slow else len(self._widths))

    def _jobs(self, slow: bool, begin: int, end: int, run: int) -> Iterator[tuple[bool, int, int, int, int]]:
        """Yield chunks of channels and terms. They lie on a fixed grid, so that speeds share them."""
        channels, size = len(self.channels), max(1, CHUNK // (self._rows_each(slow) * run))
        for k in range(begin // run * run, end if begin < end else 0, run):
            for first in range(0, channels, size):
                yield slow, first, min(first + size, channels), k, min(k + run, end)

    def _values(
        self, memo: Memo, slow: bool, first: int, last: int, begin: int, end: int, kept: bool
    ) -> Complexes:
        """Return [channel, piece or corner, n, term]."""
        band, offset = (self._by_parts, 0) if slow else (self.band, len(self.channels))
        rows = slice(offset + first * self._rows_each(slow), offset + last * self._rows_each(slow))
        evaluate = partial(band.values, rows, band.terms.begin + begin, band.terms.begin + end)
        values = memo.get((self.key, slow, first, begin), evaluate) if kept else evaluate()
        return values.reshape(last - first, -1, COEFFICIENTS, end - begin)
