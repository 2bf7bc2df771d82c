"""What lies above one force's series, as short tables in time.

Damping that grows with frequency confines the high frequencies to the moments when the force passes a corner.
The series is therefore continued corner by corner: each further band is the inverse of the corners' jumps
between two of the series' filters, on a short period of its own.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers import chebyshev
from solvers.arrays import Complexes, Floats, Integers
from solvers.chebyshev import NODES, Panel
from solvers.inversion.crests import CREST
from solvers.inversion.durbin import FILTER_ORDER, fast_length
from transient.laplace.frame.fineness import TooFine
from transient.laplace.inversion.moving.course import READ_AT, Course, Crossing, Force, spread
from transient.laplace.inversion.moving.octaves import RATIO, Block, Octaves, passed

# Shares of the error that one force is allowed.
LAW_SHARE, DROPPED_SHARE = 0.3, 0.02
LAW_MARGIN = 1.5  # a law that misfits over its last octave errs by about that, and less in each further one
FAR, SETTLED = 1e14, 0.01  # so far above a law's frequency, a jump that varies by less is the last one
MOST_BANDS = 24  # 1e14 times the series' top, which is past any time that a float can tell from a corner's
OVERSAMPLING = 4  # entries of a table for each cycle of its top frequency
SLOWEST_FROM = 0.4  # of the lower filter's top: the modes that ring longest in a band
ENTRY_COST = 0.05  # rough microseconds
MOST_ENTRIES = 2**24  # of one band's tables, which take 16 bytes each while they are made
WEIGHTS = np.sin(np.pi * (np.arange(NODES) + 0.5) / NODES) * np.pi / (2 * NODES)  # of a panel's nodes


class Tables(NamedTuple):
    """One band's wavelets: each one's channel, the time of its first entry, and data[part, :, entry]."""

    rows: Integers
    starts: Floats
    step: float
    data: Floats
    heights: Floats
    counted: Integers  # [wavelet, first or last]: the entries that are not negligible


class Residue(NamedTuple):
    """A block for one force, less its steady corners: a panel of values[pair, node]."""

    panel: Panel
    pairs: Integers


class Tail:
    """One force's wavelets. `allowed` is each channel's absolute error; `parts` is 1 for real tables.

    jumps      [channel, corner], which are those at the highest frequencies
    error      of the wavelets, which lasts up to `duration`; that of the laws is `brief`
    """

    def __init__(
        self, course: Course, octaves: Octaves, force: Force, crossing: Crossing, allowed: Floats, parts: int
    ) -> None:
        self.parts, self.cut_short = parts, False
        self.course, self.octaves, self.force, self.allowed = course, octaves, force, allowed
        self._times = course.steady.distances / force.speed
        self._count, self._corners = self._times.shape
        self.taps = 2 * max(3, math.ceil(-0.6 * math.log(octaves.rtol)))  # each two gain over four times
        self.tables, self.error, self.duration = list[Tables](), np.zeros(self._count), 0.0
        solved = self._bands_needed()
        blocks = [block for index in range(solved) for block in octaves.band(index)]
        self._find_jumps(solved, blocks)
        residues, heights = [self._residue(block) for block in blocks], np.zeros(self._count)
        for index in range(1, MOST_BANDS):
            if index >= solved:
                residues.append(self._residue(octaves.continued(solved, index)))
            residues = [
                own
                for own in residues
                if own.panel.high > octaves.lowest * octaves.top * RATIO ** (index - 1)
            ]
            height, wanted = self._band(index, residues)
            heights += height
            if index >= solved and not wanted:
                break
        self.brief += height  # the bands left out fall by half or more
        self.error += heights * self._misfit(crossing)
        self.work = octaves.works[solved - 1] + ENTRY_COST * sum(own.data.size for own in self.tables)

    def _shares(self, omega: Floats) -> Complexes:
        """Return [n, omega]: what turns a block's values into their share of the transform."""
        shifted = 1j * (omega - self.force.omega)
        return (self.force.speed / self.octaves.speed * 1j * omega / shifted) ** self.octaves.orders[
            :, None
        ] / shifted

    def _by_channel(self, pairs: Integers, values: Floats) -> Floats:
        return np.bincount(pairs // self._corners, values, self._count)

    def _bands_needed(self) -> int:
        octaves = self.octaves
        octaves.band(1)
        for solved in range(2, MOST_BANDS):
            law = octaves.laws[solved - 1]
            omega = np.array([law.omega])
            size = LAW_MARGIN * law.omega * np.abs(octaves.subject.factors(1j * omega)[:, 0])
            self.brief = size * self._by_channel(law.pairs, law.misfit @ np.abs(self._shares(omega)[:, 0]))
            if (self.brief <= LAW_SHARE * self.allowed).all():
                break
            try:
                octaves.band(solved)
            except TooFine:
                self.cut_short = True
                break
        return solved

    def _find_jumps(self, solved: int, blocks: list[Block]) -> None:
        law, steady = self.octaves.laws[solved - 1], self.course.steady
        omega = law.omega * FAR * np.array([1, RATIO])
        factors = self.octaves.subject.factors(1j * omega)[law.pairs // self._corners]
        near, far = (
            (self.octaves.far(law, omega) * self._shares(omega)).sum(axis=1) * factors * 1j * omega
        ).T
        everywhere = np.bincount(np.concatenate([block.pairs for block in blocks]))[law.pairs] == len(blocks)
        real = (np.abs(far - near) < SETTLED * np.abs(far)) & everywhere
        self.jumps = steady.jumps.copy()
        self.jumps.flat[law.pairs[everywhere]] = (far.real * real)[everywhere]
        self.jumps *= np.abs(self.jumps) > DROPPED_SHARE * self.allowed[:, None]
        self._slopes = slopes(self.course, self.force, self.jumps)

    def _residue(self, block: Block) -> Residue:
        omega, pairs, width = block.panel.nodes, block.pairs, block.panel.high - block.panel.low
        shares, fade = self._shares(omega), 1 / (1j * omega + self.course.reach.kappa)
        values = np.einsum("pnq,nq->pq", block.panel.values, shares.astype(block.panel.values.dtype))
        values = values * block.factors[pairs // self._corners]
        values -= np.outer(self.jumps.flat[pairs], fade) + np.outer(self._slopes.flat[pairs], fade**2)
        weights = width / np.pi * WEIGHTS * passed(omega / self.octaves.top)
        self.error += (block.doubt @ np.abs(shares) * np.abs(block.factors)) @ weights
        return Residue(block.panel._replace(values=values), pairs)

    def _misfit(self, crossing: Crossing) -> Floats:
        """Return by how much the corners' sum misses the exact terms at the top of the series, as a share."""
        course, (speed, omega) = self.course, self.force
        terms = (READ_AT * course.reach.terms).astype(int)
        s, orders = course.s[terms], self.octaves.orders

        def solve() -> Complexes:
            return course.exact.cornered.jumps(s, len(orders)) * course.subject.factors(s)[:, None, None]

        jumps, shifted = course.subject.memo.get((course, Tail, len(orders)), solve), s - 1j * omega
        parts = np.einsum("cjns,ns->cjs", jumps, (speed / shifted) ** orders[:, None] / shifted)
        fade, delays = 1 / (s + course.reach.kappa), np.exp(-shifted * self._times[..., None])
        rest = np.abs((parts - (self.jumps[..., None] + self._slopes[..., None] * fade) * fade) * delays).max(
            axis=1
        )
        missed = np.abs((parts * delays).sum(axis=1) - crossing.terms[:, terms]).sum(axis=1)
        return np.minimum(missed / (course.subject.channels.shared(rest.sum(axis=1)) + 1e-300), 1e6)

    def _band(self, index: int, residues: list[Residue]) -> tuple[Floats, bool]:
        """Add a band's tables. Return its height by channel, and whether any of it counted."""
        top, least = self.octaves.top * RATIO**index, DROPPED_SHARE * self.allowed
        heights, residues = np.zeros(self._times.shape), [own for own in residues if own.panel.low < top]
        for panel, pairs in residues:
            weights = (panel.high - panel.low) / np.pi * WEIGHTS * _window(panel.nodes / top)
            heights.reshape(-1)[pairs] += np.abs(panel.values) @ weights
        wanted = (heights > least[:, None] / self._corners) & (heights.sum(axis=1) > least)[:, None]
        self.error += (heights * ~wanted).sum(axis=1)
        if not wanted.any():
            return heights.max(axis=1), False
        nepers = max(math.log((heights / (least[:, None] + 1e-300)).max()), 1.0)
        decay = float(self.octaves.subject.structure.decay(np.array([SLOWEST_FROM * top / RATIO]))[0])
        lead = spread(FILTER_ORDER, nepers + 2) * RATIO / top + self.taps / OVERSAMPLING * math.pi / top
        length, crossing = lead + nepers / decay / 2, float(self._times[0, -2])
        shared = wanted & (np.arange(self._corners) < self._corners - 1)
        if shared.any(axis=1).sum() * (crossing + length) < shared.sum() * length:
            self._add(top, residues, shared, lead, length, crossing)
            wanted &= ~shared
        if wanted.any():
            self._add(top, residues, wanted, lead, length, None)
        return heights.max(axis=1), True

    def _add(
        self,
        top: float,
        residues: list[Residue],
        wanted: Integers,
        lead: float,
        length: float,
        crossing: float | None,
    ) -> None:
        """Add a table for each `wanted` pair or, given the `crossing` time, for all of a channel's pairs."""
        pairs = np.flatnonzero(wanted)
        rows = pairs // self._corners if crossing is None else np.flatnonzero(wanted.any(axis=1))
        least = DROPPED_SHARE * self.allowed[rows]
        while True:
            count = 8 * fast_length(top * (lead + length + (crossing or 0.0)) / (16 * math.pi))
            if OVERSAMPLING * count * len(rows) > MOST_ENTRIES:
                raise TooFine
            omega, period = np.arange(count) * (top / count), 2 * math.pi * count / top
            terms = self._terms(residues, omega, wanted, pairs, None if crossing is None else rows)
            terms *= 1 / period * _window(omega / top) * np.exp(-1j * omega * lead)
            if crossing is None and self.force.omega:
                terms *= np.exp(1j * self.force.omega * self._times.flat[pairs])[:, None]
            whole = np.zeros((self.parts, len(terms), OVERSAMPLING * count // 2 + 1), complex)
            whole[..., :count] = terms if self.parts == 1 else (terms, -1j * terms)
            data = np.fft.irfft(whole, norm="forward")
            size = np.abs(data[0]) if self.parts == 1 else np.hypot(*data)
            ends = size[:, -max(self.taps, round(size.shape[1] * length / period / 8)) :].max(axis=1)
            if (ends <= least + self.error[rows]).all() or length > self.course.reach.line.period:
                break
            length *= 2
        np.maximum.at(self.error, rows, ends)  # what the panels' errors leave there is counted already
        size[:, : self.taps] = size[:, -self.taps :] = 0.0
        counts = size > (least / (1 if crossing else self._corners))[:, None]
        first, last, kept = (
            counts.argmax(axis=1),
            size.shape[1] - 1 - counts[:, ::-1].argmax(axis=1),
            counts.any(axis=1),
        )
        starts = np.full(len(rows), -lead)
        if crossing is None:
            starts += self._times.flat[pairs]
        step = period / size.shape[1]
        heights, counted = CREST * size.max(axis=1), np.column_stack((first, last))
        self.tables.append(Tables(rows, starts, step, data, heights * kept, counted))
        self.duration = max(self.duration, length)

    def _terms(
        self, residues: list[Residue], omega: Floats, wanted: Integers, pairs: Integers, rows: Integers | None
    ) -> Complexes:
        """Return [pair, omega] or, for the `rows`, the sum of each channel's pairs with their delays."""
        terms = np.zeros((len(pairs if rows is None else rows), len(omega)), complex)
        first = int(omega.searchsorted(residues[0].panel.low))
        for k, own in chebyshev.pieces([residue.panel for residue in residues], omega[first:]):
            (panel, present), own = residues[k], slice(first + own.start, first + own.stop)
            used, weights = wanted.flat[present], panel.weights(omega[own])
            if rows is None:
                terms[pairs.searchsorted(present[used]), own] = panel.values[used] @ weights
                continue
            values = np.zeros((self._times.size, NODES), complex)
            values[present[used]] = panel.values[used]
            delays = np.exp(np.outer(-1j * self._times[0, :-1], omega[own] - self.force.omega))
            values = values.reshape(self._count, -1, NODES)[rows, :-1].reshape(len(rows), -1)
            terms[:, own] = values @ (delays[:, None] * weights).reshape(values.shape[1], -1)
        return terms


def slopes(course: Course, force: Force, jumps: Floats) -> Complexes:
    """Return the slope [channel, corner] with which a corner's fading part starts."""
    return course.steady.kinks * force.speed + (course.reach.kappa + 1j * force.omega) * jumps


def _window(x: Floats) -> Floats:
    return passed(RATIO * x) - passed(x)
