"""The channels' transforms on one Durbin line, extended band by band as the inversion asks for more terms."""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import partial

import numpy as np

from loads.histories import History
from solvers.arrays import Complexes, Floats
from solvers.inversion.durbin import Line
from transient.laplace.frame.fineness import Fineness
from transient.laplace.frame.mesh import Mesh
from transient.laplace.inversion.bands import Band, Source
from transient.laplace.inversion.budget import FIRST_MESH_SHARE, FORMULA_SHARE, Budget
from transient.laplace.inversion.crossings import Crossings
from transient.laplace.inversion.moving import Passage
from transient.laplace.inversion.terms import Terms
from transient.laplace.transform.excitation import Excitation
from transient.laplace.transform.influence import Influence
from transient.laplace.transform.transfer import Fixed

KEPT = 2**19  # transfer functions with no more values than this are not evaluated twice
# A sharp resonance, or a polynomial along a path, needs steps no longer than these, with and without
# distributed loads. Otherwise damping leaves the top terms so little weight that they may err this much more.
SHARP_PHASE, DAMPED_EASE = {True: 0.43, False: 0.52}, 40
TOP_FROM, TOP_STATIONS = 0.45, 24  # the top of the series is read from this share of its terms, at so many
ROUND_OFF = 1e-15  # of the sum of |terms|
LEVEL = 0.15  # a transfer function that stays within this share of one real value there has a plateau


class Spectrum:
    """The terms so far. `magnification` is the most that exp(a t) reaches.

    plateau  [channel, group]: a constant that a transfer function has settled to at the top. It passes the
             load's jumps and kinks straight through, so it is taken out of the series and added in time.
    top      [channel, group, term]: the transfer functions at some terms in the top half
    """

    def __init__(
        self,
        excitation: Excitation,
        line: Line,
        origin: float,
        horizon: float,
        magnification: float,
        budget: Budget,
    ) -> None:
        self.excitation, self.line, self.channels = excitation, line, excitation.channels
        self.magnification = magnification
        # A shifted resonance spoils the late response up to 1 + a t times more than its terms show.
        self.drift = 1 + math.log(magnification)
        self.demands, self._error = budget.demands(self.drift, magnification), budget.share(FIRST_MESH_SHARE)
        self.groups = excitation.groups(horizon, budget.share(FORMULA_SHARE), origin)
        self.patterns = [group.pattern for group in self.groups]
        # A segment's own resonance cancels to second order in RK5's error, but to first in its load columns.
        self._spread = any(pattern.spreads or any(pattern.body) for pattern in self.patterns)
        self.ground = self.channels.ground(self.patterns)
        self.passages = []
        for action in excitation.movers:
            assert action.moving is not None
            key = (excitation.subject, line, self.demands, action.moving.path, action.moving.projected)
            passage = Passage(action, line, horizon, excitation.subject.memo, key)
            self.passages += [passage] if len(passage.entries) else []
        histories = [own.history for own in self.groups] + [own.history for own in self.passages]
        self.load_omega = max((own.omega for own in histories if own), default=0.0)  # of the periodic loads
        self.bands: list[Band] = []
        self._kept: dict[tuple[int, int], list[Complexes]] = {}  # by block of channels and by band
        self._loads: Complexes = np.zeros((len(self.groups), 0), complex)  # F(s) by [group, term]
        self.count = 0
        self.plateau, self.top = np.zeros(self.ground.shape), np.zeros((*self.ground.shape, 1), complex)

    def extend(self, end: int) -> None:
        """Add the terms up to `end`. If they are TooFine, the spectrum stays as it was."""
        excitation, begin = self.excitation, self.count
        structure, preload = excitation.structure, excitation.preload
        moving = []
        for passage in self.passages:
            key = (passage.key, *(band.terms.end for band in passage.bands), end)
            make = partial(self._crossings, passage, begin, end, key)
            moving.append(excitation.subject.memo.get(key, make))
        if self.groups:
            terms = Terms(self.channels, self.line, begin, end, preload is not None)
            loads = self._transforms([group.history for group in self.groups], begin, end)

            def fixed(fineness: Fineness) -> Fixed:
                resonant = terms.resonant * self._spread
                mesh = Mesh(structure, terms.reach, fineness, self.patterns, preload, resonant=resonant)
                return Fixed(self.channels, mesh)

            self.bands.append(self._band(terms, fixed, np.abs(loads), self.bands))
            self._loads = np.concatenate((self._loads, loads), axis=1) if begin else loads
            self._read_top()
        for passage, crossings in zip(self.passages, moving, strict=True):
            passage.add(crossings)
        self.count = end

    def _transforms(self, histories: Sequence[History], begin: int, end: int) -> Complexes:
        return np.array([h.on_line(self.line.a, self.line.step, begin, end - begin) for h in histories])

    def _band(
        self,
        terms: Terms,
        source_on: Callable[[Fineness], Source],
        sizes: Floats,
        earlier: list[Band],
        moving: bool = False,
    ) -> Band:
        floor = sum((band.size for band in earlier), np.zeros(len(self.channels) * len(sizes)))
        fineness = earlier[-1].fineness if earlier else Fineness.for_error(self._error)
        if terms.resonant == 1 or moving:
            fineness = fineness._replace(phase=min(fineness.phase, SHARP_PHASE[self._spread]))
        elif not earlier:
            fineness = fineness._replace(phase=Fineness.for_error(DAMPED_EASE * self._error).phase)
        return Band(terms, source_on, sizes, self.demands, floor, fineness)

    def _crossings(self, passage: Passage, begin: int, end: int, key: Hashable) -> Crossings:
        """Influence lines are weighted like a softened step load, so that speeds and trains share them."""
        excitation, moving = self.excitation, passage.moving
        structure, preload = excitation.structure, excitation.preload
        terms = Terms(self.channels, self.line, begin, end, preload is not None)
        paths = {member for member, _ in moving.path}

        def influence(fineness: Fineness) -> Influence:
            mesh = Mesh(structure, terms.reach, fineness, (), preload, resonant=0.0, paths=paths)
            return Influence(self.channels, mesh, moving)

        size = np.abs(self.line.at(np.arange(begin, end)))
        sizes = 1 / (size * (1 + size / excitation.subject.omega))[None]
        return Crossings(self._band(terms, influence, sizes, passage.bands, moving=True), key)

    def _read_top(self) -> None:
        band = self.bands[-1]
        terms = band.terms
        first = int(terms.stations.searchsorted(TOP_FROM * terms.end))
        picks = slice(first, None, max(1, (len(terms.z) - first) // TOP_STATIONS))
        factors = terms.factors[:, picks][self.channels.form]
        values = band.watched[:, picks].reshape(*self.ground.shape, -1) * factors[:, None]
        if self.ground.any():
            gains = self.channels.gains(self.line.at(terms.stations[:-1][picks]))
            values += self.ground[..., None] * gains[:, None]
        level = values[..., values.shape[-1] // 3].real
        self.plateau = level * (np.abs(values - level[..., None]).max(axis=-1) < LEVEL * np.abs(level))
        self.plateau[~self.channels.causal] = 0.0
        self.top = values

    def transfer(self, rows: slice) -> Complexes:
        """Return [channel, group, term]: the transfer functions of some channels, less their plateaus."""
        small = self.count * len(self.channels) * len(self.groups) <= KEPT
        parts = self._kept.setdefault((rows.start, rows.stop), []) if small else []
        parts += [self._transfer(band, rows) for band in self.bands[len(parts) :]]
        whole = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
        return whole - self.plateau[rows, :, None] if self.plateau[rows].any() else whole

    def _transfer(self, band: Band, rows: slice) -> Complexes:
        groups, terms, form = len(self.groups), band.terms, self.channels.form[rows]
        solved = slice(rows.start * groups, rows.stop * groups)
        values = band.values(solved, terms.begin, terms.end, form.repeat(groups))
        values = values.reshape(len(form), groups, -1)
        if self.ground[rows].any():
            gains = self.channels.gains(self.line.at(np.arange(terms.begin, terms.end)), rows)
            values += self.ground[rows, :, None] * gains[:, None]
        return values

    def terms(self, rows: slice, transfer: Complexes | None) -> Complexes:
        """Return [channel, term], given the `transfer` of those channels if any load stays in place."""
        parts = [np.concatenate([part[rows] for part in passage.parts], axis=1) for passage in self.passages]
        if transfer is not None:
            parts += [transfer[:, g] * loads for g, loads in enumerate(self._loads)]
        for part in parts[1:]:
            parts[0] += part
        return parts[0]

    def sampling_change(self) -> Complexes | None:
        """Return [group, term]: how the transforms change when formulas are sampled more crudely."""
        if all(group.coarser is None for group in self.groups):
            return None
        coarser = self._transforms([group.coarser or group.history for group in self.groups], 0, self.count)
        return coarser - self._loads

    def has_known(self, rows: slice) -> bool:
        """Return whether anything was taken out of these channels' series."""
        return bool(self.plateau[rows].any()) or any(len(own.corners.distances) for own in self.passages)

    def known(self, rows: slice, t: Floats, slack: float) -> Floats | None:
        """Return [channel, time]: what was taken out of the series, `slack` before each time."""
        parts = [passage.known(rows, t, slack) for passage in self.passages if len(passage.corners.distances)]
        for g, group in enumerate(self.groups):
            if self.plateau[rows, g].any():
                parts.append(np.outer(self.plateau[rows, g], group.history(t - slack)))
        return np.sum(parts, axis=0) if parts else None

    def errors(self, peak: Floats) -> tuple[Floats, Floats]:
        """Return, for each channel, the error from the mesh, the fit and round-off, and the sum of its
        |terms| in the first band, both as values in time. `peak` is the channel's largest value.
        """
        gross, space, fit, first = np.zeros((4, len(self.channels)))
        for k, band in enumerate(self.bands):
            size, own_space, own_fit = np.reshape((band.size, band.space, band.fit), (3, len(peak), -1)).sum(
                2
            )
            gross, space, fit, first = gross + size, space + own_space, fit + own_fit, first + size * (k == 0)
        for passage in self.passages:
            first = first + passage.gross[0]
            for band, size in zip(passage.bands, passage.gross, strict=True):
                share = size / (band.size + 1e-300)
                gross, space, fit = gross + size, space + share * band.space, fit + share * band.fit
        unit = 2 / self.line.period
        late = np.maximum(1.0, peak / (unit * gross + 1e-300))  # a late load weighs little on the line
        noise = (fit + ROUND_OFF * gross) * self.magnification
        return unit * (self.drift * np.minimum(late, self.magnification) * space + noise), unit * first

    @property
    def every_band(self) -> list[Band]:
        """The bands of all loads."""
        return [*self.bands, *(band for passage in self.passages for band in passage.bands)]
