"""Sum a spectrum's terms: at a window's samples, and between them for the extremes."""

import math
from collections.abc import Callable
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Flags, Floats, Integers
from solvers.inversion import durbin, extremes
from solvers.inversion.driver import Window
from solvers.inversion.extremes import AT_HIGH, AT_LOW, BOTTOM, CEILING, DOUBT, HIGH, LOW, TOP
from solvers.threads import each
from transient.laplace.inversion.spectrum import KEPT, Spectrum
from transient.laplace.transform.excitation import CRUDER

BLOCK = 2**19  # channels are summed in blocks of about this many terms
MOST_CHANNELS = 8  # and of no more channels, so that a block stays in the processor's cache
ON_STEP = 1e-7  # of a step: a time this near to one lies on it
RIPPLES = 8  # periods of the last term, within which a jump of the load leaves its ripple
FADED, SLOWEST_FADE = 40, 1e-3  # a test load fades by exp of this in a period, or at that share of the top


class Samples(NamedTuple):
    """values[channel, time]; by channel the `truncation`, the time `worst` of it, and its last `ratio`."""

    values: Floats
    truncation: Floats
    worst: Floats
    ratio: Floats


# The samples and extremes of blocks of channels, by first and last row, that met the tolerance earlier.
Settled = dict[tuple[int, int], tuple[Samples, Floats]]
# Given times, it returns the size [channel, group] and the envelope [group, time] of each tone left out.
Swings = Callable[[Floats], list[tuple[Floats, Floats]]]


class Clock:
    """Where a window's samples lie among the breaks of the loads."""

    def __init__(self, spectrum: Spectrum, window: Window) -> None:
        self._slack = window.slack
        self.times = times = window.times[window.first :]
        self.breaks = [group.history.breaks(window.end + window.slack) for group in spectrum.groups]
        starts = [group.history.start for group in spectrum.groups]
        starts += [spectrum.passages.begins.max()] if spectrum.passages else []
        self.start = min(starts) + window.slack
        self.resting = times <= self.start
        self.on_jump = np.zeros(len(times), bool)
        self.onsets: list[tuple[int, Integers, Floats]] = []  # group, samples, their impulse, jump and kink
        for g, breaks in enumerate(self.breaks):
            if len(breaks.times) and breaks.times[-1] > self.start:
                index, hit = self._nearest(breaks.times, window.slack)
                changes = np.array(breaks[1:])[:, hit]
                self.on_jump[index[hit][(changes[:2] != 0).any(axis=0)]] = True
                self.onsets += [(g, index[hit], changes)] if hit.any() else []
        corners = [spectrum.passages.corner_times] if spectrum.passages else []
        self.rough = np.sort(np.concatenate([breaks.times for breaks in self.breaks] + corners))

    @cached_property
    def shortest_wait(self) -> float:
        """The least time from a break to the next sample."""
        times = np.append(self.times, np.inf)
        return float((times[times.searchsorted(self.rough + self._slack)] - self.rough).min(initial=np.inf))

    @cached_property
    def later_jumps(self) -> Floats:
        """The times after the start at which a load jumps."""
        times = np.concatenate([np.zeros(0), *(own.times[own.jumps != 0] for own in self.breaks)])
        return times[times > self.start]

    def _nearest(self, instants: Floats, slack: float) -> tuple[Integers, Flags]:
        index = self.times.searchsorted(instants - slack)
        return index, np.abs(np.append(self.times, np.inf)[index] - instants) <= slack


class Sum:
    """The series with the spectrum's present terms. If it is `complete`, a cutoff leaves nothing more."""

    def __init__(
        self,
        spectrum: Spectrum,
        window: Window,
        clock: Clock,
        divisions: int,
        complete: bool,
        settled: Settled,
    ) -> None:
        self._settled = settled
        self.spectrum, self.window, self.clock, self.divisions = spectrum, window, clock, divisions
        self.line, self.count, self.complete = spectrum.line, spectrum.count, complete
        self.gain = np.append(0.5, np.ones(self.count - 1))[None] if complete else durbin.gains(self.count)
        channels = len(spectrum.channels)
        terms = self.count * len(spectrum.groups)
        size = min(max(1, BLOCK // max(terms, divisions)), MOST_CHANNELS)
        self.blocks = [slice(k, min(k + size, channels)) for k in range(0, channels, size)]
        self._long, self._small = terms * channels > BLOCK // 2, terms * channels <= KEPT
        self._kept: dict[int, tuple[Complexes, Complexes]] = {}
        self._causal = spectrum.channels.causal

    def _terms(self, rows: slice) -> tuple[Complexes, Complexes]:
        if rows.start in self._kept:
            return self._kept[rows.start]
        transfer = self.spectrum.transfer(rows)
        found = transfer, self.spectrum.terms(transfer)
        if self._small:
            self._kept[rows.start] = found
        return found

    def _at_samples(self, terms: Complexes, gain: Floats) -> Complexes:
        if self.divisions:
            times, first = self.window.times, self.window.first
            return durbin.sums(terms, gain, self.line, times, self.divisions)[..., first:]
        return durbin.sums(terms, gain, self.line, self.clock.times)

    def samples(self) -> Samples:
        """Return the values at the window's own times."""
        if not len(self.clock.times):
            return Samples(np.zeros((len(self._causal), 0)), *np.zeros((3, len(self._causal))))
        parts = each(self._sample, self.blocks, self._long)
        return parts[0] if len(parts) == 1 else Samples(*map(np.concatenate, zip(*parts, strict=True)))

    def settle(self, samples: Samples, found: Floats, good: Flags) -> None:
        """Spare later sums the blocks whose channels are all `good`."""
        for rows in self.blocks:
            if good[rows].all():
                self._settled[rows.start, rows.stop] = Samples(*(part[rows] for part in samples)), found[rows]

    def _sample(self, rows: slice) -> Samples:
        if (rows.start, rows.stop) in self._settled:
            return self._settled[rows.start, rows.stop][0]
        clock, (transfer, terms), causal = self.clock, self._terms(rows), self._causal[rows, None]
        sums = self._at_samples(terms, self.gain)
        if not self.complete:
            for g, index, changes in clock.onsets:
                blur = (transfer[:, g] @ self._onset_terms).reshape(len(terms), 3, 3).swapaxes(0, 1) * causal
                np.subtract.at(sums.T, index, (blur @ changes).T)
        values, known = sums[0].real, self.spectrum.known(rows, clock.times, self.window.slack)
        values = np.where(clock.resting & causal, 0.0, values if known is None else values + known)
        if self.complete:
            return Samples(values, *np.zeros((3, len(values))))
        differences = np.abs(sums[1:])
        differences *= ~((clock.resting | clock.on_jump) & causal)
        latest, before = differences.max(axis=-1)
        worst = clock.times[differences[0].argmax(axis=-1)]
        return Samples(values, durbin.truncation(latest, before), worst, latest / (before + 1e-300))

    @cached_property
    def _onset_terms(self) -> Complexes:
        """[term, level * kind]: with H, they sum to the filter's blur at an impulse, a jump and a kink.

        The true response to a break is still zero at that instant, so a sample there is corrected by taking
        the blur off. The test loads fade at the rate kappa, so that they add no aliasing. Nor do they
        leave a free body, or a shaken support, displaced or drifting. That of a kink starts straight, as
        the forces of an imposed strain follow its rate.
        """
        kappa = max(FADED / self.line.period, SLOWEST_FADE * self.count * self.line.step)
        fade = 1 / (self.line.at(np.arange(self.count)) + kappa)
        shapes = np.array((np.ones_like(fade), fade + kappa * fade**2, fade**2 + 2 * kappa * fade**3))
        shapes *= 1 - (4 - 3 * kappa * fade) * (kappa * fade) ** 3  # it has a double zero at s = 0
        return (2 / self.line.period * self.gain[:, None] * shapes).reshape(9, -1).T

    def sampling_error(self) -> Floats:
        """Return, for each channel, the error from sampling formula histories."""
        change = self.spectrum.sampling_change()
        if change is None or not len(self.clock.times):
            return np.zeros(len(self._causal))

        def block(rows: slice) -> Floats:
            transfer = self.spectrum.transfer(rows) + self.spectrum.plateau[rows, :, None]
            return np.abs(self._at_samples((transfer * change).sum(axis=1), self.gain[:1])[0]).max(axis=-1)

        return np.concatenate(each(block, self.blocks, self._long)) / math.sqrt(CRUDER)  # with a margin

    def extremes(
        self, found: Floats, wanted: Flags, reduction: int, later: float, swings: Swings | None
    ) -> None:
        """Fill the `wanted` rows of `found` as `extremes.search` does, from 1 / `reduction` of the terms."""
        gain = np.ascontiguousarray(self.gain[:2, ::reduction])
        step = self.line.period / extremes.grid_length(gain)
        tones = swings(np.arange(int(self.window.end / step) + 1) * step) if swings else []

        def block(rows: slice) -> None:
            settled = self._settled.get((rows.start, rows.stop))
            swing = reduce(np.maximum, (size[rows] @ own for size, own in tones)) if tones else None
            found[rows] = settled[1] if settled else self._extremes(rows, gain, later, swing)

        each(block, [rows for rows in self.blocks if wanted[rows].any()], self._long)

    def _extremes(self, rows: slice, gain: Floats, later: float, swing: Floats | None) -> Floats:
        window, spectrum, terms = self.window, self.spectrum, self._terms(rows)[1]
        step = self.line.period / extremes.grid_length(gain)
        begin = max(window.begin, self.clock.start) if self._causal[rows].all() else window.begin
        begin = min(begin, math.floor(window.end / step) * step * (1 - 1e-12))
        known = None
        if spectrum.has_known(rows):
            grid = np.arange(max(int(window.end / step), 2) + 3) * step  # as far as a crest is polished from
            known = spectrum.known(rows, grid, 0.0)
        rough = self.clock.rough if known is not None else np.zeros(0)
        span = np.array((begin, window.end, later))
        found = extremes.search(terms, gain, self.line, span, self._causal[rows], known, rough, swing)
        instants = rough[(rough >= window.begin) & (rough < window.end - window.slack)]
        if not len(window.times) or window.times[-1] < window.end:
            instants = np.append(instants, window.end)
        if len(instants):
            sums = durbin.sums(terms, gain, self.line, instants)
            doubt = np.abs(sums[1]) if len(gain) > 1 else np.zeros(sums[0].shape)
            for slack in (window.slack, -window.slack) if known is not None else (0.0,):
                slacks = np.where(instants < window.end, slack, window.slack)
                corners = 0.0 if known is None else spectrum.known(rows, instants - slacks, 0.0)
                values = sums[0].real + corners
                offer(found, values, instants, doubt)
        return found

    def at(self, rows: slice, times: Floats, step: float | None = None) -> Floats:
        """Return [channel, time] at any times. A `step` says that they lie so far apart."""
        size, parts, divisions, first = self.blocks[0].stop, [], 0, 0
        if (
            step
            and max(abs(own / step - round(own / step)) for own in (self.line.period / 8, times[0])) < ON_STEP
        ):
            divisions, first = round(self.line.period / step), round(times[0] / step)
        grid = np.arange(first + len(times)) * step if divisions and step else times
        for block in self.blocks[rows.start // size : (rows.stop - 1) // size + 1]:
            own = slice(max(rows.start, block.start), min(rows.stop, block.stop))
            inner = slice(own.start - block.start, own.stop - block.start)
            terms = self._terms(block)[1][inner] if self._small else self._terms(own)[1]
            parts.append(durbin.sums(terms, self.gain[:1], self.line, grid, divisions)[0, :, first:].real)
        values, known = np.concatenate(parts), self.spectrum.known(rows, times, self.window.slack)
        resting = (times <= self.clock.start) & self._causal[rows, None]
        return np.where(resting, 0.0, values if known is None else values + known)

    def ripple(self, row: int, times: Floats) -> float:
        """Return a channel's change from half the terms, at those of the times that lie by a later jump."""
        reach = RIPPLES * self.line.period / self.count
        near = (np.abs(np.subtract.outer(times, self.clock.later_jumps)) < reach).any(axis=1)
        if self.complete or not near.any():
            return 0.0
        terms = self.spectrum.terms(self.spectrum.transfer(slice(row, row + 1)))
        return float(np.abs(durbin.sums(terms, self.gain[1:2], self.line, times[near])).max())


def offer(found: Floats, values: Floats, times: Floats, doubt: Floats | None = None) -> None:
    """Let values[channel, time] replace the extremes in `found` that they surely pass."""
    rows = np.arange(len(values))
    for column, at, sign in ((LOW, AT_LOW, -1), (HIGH, AT_HIGH, 1)):
        sure = sign * values if doubt is None else sign * values - doubt
        best = sure.argmax(axis=1)
        better = sure[rows, best] > sign * found[:, column]
        if not better.any():
            continue
        found[better, column], found[better, at] = values[rows, best][better], times[best][better]
        if doubt is not None:
            found[:, DOUBT] = np.maximum(found[:, DOUBT], doubt[rows, best] * better)
    if doubt is not None:
        found[:, CEILING] = np.maximum(found[:, CEILING], (np.abs(values) + 2 * doubt).max(axis=1))
        found[:, BOTTOM] = np.minimum(found[:, BOTTOM], (values - 2 * doubt).min(axis=1))
        found[:, TOP] = np.maximum(found[:, TOP], (values + 2 * doubt).max(axis=1))
