"""The channels' transforms on one Durbin line, extended band by band as the inversion asks for more terms."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from loads.histories import History
from solvers.arrays import Complexes, Floats
from solvers.inversion.durbin import Line
from transient.laplace.frame.fineness import Fineness
from transient.laplace.inversion.bands import Band
from transient.laplace.inversion.budget import FIRST_MESH_SHARE, Budget
from transient.laplace.inversion.moving.passages import Passages
from transient.laplace.inversion.terms import Terms
from transient.laplace.transform.excitation import Excitation, is_record
from transient.laplace.transform.fixed import Standing
from transient.laplace.transform.sources import Remembered

KEPT = 2**19  # transfer functions with no more values than this are not evaluated twice
# A sharp resonance needs steps no longer than these, with and without
# distributed loads. Otherwise damping leaves the top terms so little weight that they may err this much more.
SHARP_PHASE, DAMPED_EASE = {True: 0.43, False: 0.52}, 40
TOP_FROM, TOP_STATIONS = 0.45, 24  # the top of the series is read from this share of its terms, at so many
ROUND_OFF = 1e-15  # of the sum of |terms|
LEVEL = 0.15  # a transfer function that stays within this share of one real value there has a plateau


class Spectrum:
    """The terms so far. `magnification` is the most that exp(a t) reaches.

    plateau  [channel, group]: a constant that a transfer function has settled to at the top. It passes the
             load's jumps and kinks straight through, so it is taken out of the series and added in time.
    top      [channel, group, term]: the transfer functions at some terms in the top half, `top_s`
    """

    def __init__(
        self,
        excitation: Excitation,
        line: Line,
        origin: float,
        horizon: float,
        magnification: float,
        budget: Budget,
        passages: Passages | None,
    ) -> None:
        self.excitation, self.line, self.channels = excitation, line, excitation.channels
        self.magnification = magnification
        # A shifted resonance spoils the late response up to 1 + a t times more than its terms show.
        self.drift = 1 + math.log(magnification)
        self.demands, self._error = budget.demands(self.drift, magnification), budget.share(FIRST_MESH_SHARE)
        self.groups = excitation.groups(horizon, budget.for_formulas, origin)
        self.patterns = [group.pattern for group in self.groups]
        # A segment's own resonance cancels to second order in RK5's error, but to first in its load columns.
        self._spread = any(
            pattern.spreads or pattern.strains or any(pattern.body) for pattern in self.patterns
        )
        self.direct = self.channels.direct(self.patterns)
        self.passages = passages
        self.load_omega = max(
            (own.history.omega for own in self.groups), default=0.0
        )  # of the periodic loads
        self.bands: list[Band] = []
        self._kept: dict[tuple[int, int], list[Complexes]] = {}  # by block of channels and by band
        self._loads: Complexes = np.zeros((len(self.groups), 0), complex)  # F(s) by [group, term]
        self.count, self.top_s = 0, np.ones(1, complex)
        self.plateau, self.top = np.zeros(self.direct.shape), np.zeros((*self.direct.shape, 1), complex)

    def extend(self, end: int) -> None:
        """Add the terms up to `end`. If they are TooFine, the spectrum stays as it was."""
        excitation, begin = self.excitation, self.count
        imposed = any(own.imposed for own in self.patterns)  # these act through m(s)
        mirror = excitation.structure.one_variable(excitation.preload is not None) and not imposed
        terms = Terms(self.channels, self.line, begin, end, mirror)
        loads = self._transforms([group.history for group in self.groups], begin, end)

        subject, mesh = excitation.subject, (terms.reach, terms.resonant * self._spread)
        recorded = all(
            is_record(own.history) and not (own.pattern.spreads or own.pattern.strains) for own in self.groups
        )
        fixed: Callable[[Fineness], Standing] = partial(subject.sources.standing, self.patterns, *mesh)
        if recorded:
            fixed = partial(Remembered, subject.memo, subject.sources, self.patterns, *mesh)
        floor = sum((band.size for band in self.bands), np.zeros(len(self.channels) * len(loads)))
        fineness = self.bands[-1].fineness if self.bands else Fineness.for_error(self._error)
        if terms.resonant == 1:
            fineness = fineness._replace(phase=min(fineness.phase, SHARP_PHASE[self._spread]))
        elif not self.bands:
            fineness = fineness._replace(phase=Fineness.for_error(DAMPED_EASE * self._error).phase)
        self.bands.append(Band(terms, fixed, np.abs(loads), self.demands, floor, fineness, recorded))
        self._loads, self.count = np.concatenate((self._loads, loads), axis=1) if begin else loads, end
        self._read_top()

    def _transforms(self, histories: Sequence[History], begin: int, end: int) -> Complexes:
        return np.array([h.on_line(self.line.a, self.line.step, begin, end - begin) for h in histories])

    def _read_top(self) -> None:
        band = self.bands[-1]
        terms = band.terms
        first = int(terms.stations.searchsorted(TOP_FROM * terms.end))
        picks = slice(first, None, max(1, (len(terms.z) - first) // TOP_STATIONS))
        factors = terms.factors[:, picks][self.channels.form]
        values = band.watched[:, picks].reshape(*self.direct.shape, -1) * factors[:, None]
        if self.direct.any():
            gains = self.channels.gains(self.line.at(terms.stations[:-1][picks]))
            values += self.direct[..., None] * gains[:, None]
        level = values[..., values.shape[-1] // 3].real
        self.plateau = level * (np.abs(values - level[..., None]).max(axis=-1) < LEVEL * np.abs(level))
        self.plateau[~self.channels.causal] = 0.0
        self.top, self.top_s = values, self.line.at(terms.stations[:-1][picks])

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
        if self.direct[rows].any():
            gains = self.channels.gains(self.line.at(np.arange(terms.begin, terms.end)), rows)
            values += self.direct[rows, :, None] * gains[:, None]
        return values

    def terms(self, transfer: Complexes) -> Complexes:
        """Return [channel, term], given the `transfer` of those channels."""
        found = transfer[:, 0] * self._loads[0]
        for g in range(1, len(self._loads)):
            found += transfer[:, g] * self._loads[g]
        return found

    def sampling_change(self) -> Complexes | None:
        """Return [group, term]: how the transforms change when formulas are sampled more crudely."""
        if all(group.coarser is None for group in self.groups):
            return None
        coarser = self._transforms([group.coarser or group.history for group in self.groups], 0, self.count)
        return coarser - self._loads

    def has_known(self, rows: slice) -> bool:
        """Return whether anything is added to these channels' series."""
        return bool(self.plateau[rows].any()) or self.passages is not None

    def known(self, rows: slice, t: Floats, slack: float) -> Floats | None:
        """Return [channel, time]: the moving loads' share and the plateaus', `slack` before each time."""
        parts = [self.passages.at(rows, t, slack)] if self.passages else []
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
        unit = 2 / self.line.period
        weight = np.maximum(unit * gross, peak / self.magnification)  # a late load weighs little on the line
        late = np.maximum(1.0, peak / (weight + 1e-300))
        noise = (fit + ROUND_OFF * gross) * self.magnification
        return unit * (self.drift * late * space + noise), unit * first
