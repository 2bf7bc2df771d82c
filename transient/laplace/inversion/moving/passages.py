"""The response to moving loads, with error control: higher series until the error is met, or wavelets."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from solvers.arrays import Floats
from solvers.inversion import crests, traces
from solvers.inversion.crests import DOUBT, LATER, PEAK
from solvers.inversion.driver import MOST_TERMS, SLACK, Patience, Verdict, converge
from transient.laplace.frame.fineness import TooFine
from transient.laplace.frame.kinematics import free_motions
from transient.laplace.inversion import tones
from transient.laplace.inversion.budget import (
    HOPELESS,
    MOST_STARTS,
    MOST_WORK,
    TERMS_SHARE,
    Budget,
    Errors,
    leak,
)
from transient.laplace.inversion.moving import truncation
from transient.laplace.inversion.moving.course import MOST_SPEEDS, STEEP, Course, Force, Reach
from transient.laplace.inversion.moving.reaches import RESOLVED, Ladder
from transient.laplace.inversion.moving.trains import Source, Train, Trains
from transient.laplace.transform.excitation import Subject
from transient.laplace.transform.route import Route
from transient.layout import Action, Moving
from transient.layout.histories import Timing

ROUND_OFF = 1e-15  # of the sum of |terms|
GROWTH = 3.0  # of the work from rung to rung
TERM_COST = 0.06  # rough microseconds to sum one channel's term
MOST_VALUES = 2**25  # terms times channels
SPLIT_AHEAD = 4  # rungs: wavelets are worth climbing so far for, unless a plain series will do by then
FEW_AXLES = 4  # with more, summing a train costs more than judging one axle first
ROUGHER = 20  # a train's estimated error is about this many times the change in one axle's sum
TRAINS_DIFFER = 0.06  # in length, as the code's do, so a speed may be wanted on two lines
BEST_GAIN = 3.0  # a plain series gains about this on each rung, once its corners are out
# A wave front gains about 1.2 on each rung. That is judged from FRONTS_FROM times the low modes.
PATIENCE, FRONTS_FROM = Patience(levels=3, hope=1.2, grace=1), 8
SHARPER = 4  # wavelets that miss are made this much more exactly, as long as that halves their error
PEAK_RUNGS = 3  # climbed for the extremes alone, which may not exist
PEAK_WORK, PEAK_GAIN = 1e6, 5  # and they may take this much work, and so many times that of the samples
CHEAP = 3e5  # rough microseconds of a plain series, below which wavelets save nothing
BETWEEN = 0.01  # samples that all miss the response are judged against this share of its peak


class Passages:
    """The channels under `movers`, at a `timing`. `floor` is the least scale of each channel.

    The rungs are chosen without the samples' values, which a sweep does not need, and so are the same there.

    extremes  [channel, column] as `crests.find` gives them, by family or for `each` channel
    errors    absolute, by part; `scale` divides them
    """

    def __init__(
        self,
        subject: Subject,
        movers: Sequence[Action],
        timing: Timing,
        rtol: float,
        floor: Floats,
        each: bool,
    ) -> None:
        self.subject, self.movers, self.timing, self._floor = subject, movers, timing, floor
        self._each = each
        self._moving = [action.moving for action in movers if action.moving]
        self._omega = max(abs(omega) for action in movers for omega, _ in action.waves)
        self._left = max(own.exit_time for own in self._moving) <= timing.end and not subject.memo.get(
            (subject, free_motions), partial(free_motions, subject.structure)
        )
        self.slack, self.work, self.solves = SLACK * timing.end, 0.0, 0
        self.samples: Floats | None = None
        self._sharper, self._before = 1, math.inf  # divides the wavelets' tolerance; the excess before that
        self._budget, self._rung, self._split, self._barred = Budget(rtol), 0, False, False
        self._refine()

    def _refine(self) -> None:
        for _ in range(MOST_STARTS):
            self._ladder = Ladder(self.subject, self._omega, self.timing.end, self._left, self._budget)
            self._peak_rungs, self._met = 0, 0.0
            if self._rung or self.samples is not None:
                self._rung = max(0, round(math.log2(self.reach.top / self._ladder.first)))
                if not self._climb(self._rung, self._split):
                    return
            else:
                self._begin()
            converge(
                self._judge,
                lambda rung: self._climb(rung, self._ladder.splits(rung, self._moving) and self._wants),
            )
            revised = self._budget.revised(self.errors, self._eased)
            if revised is None or self.work > MOST_WORK:
                return
            self._budget = revised

    def _begin(self) -> None:
        """Solve the first rung, or go straight to wavelets if a single axle shows that a train needs them."""
        reach, split = self._ladder.reach(0, self.timing.end), None
        if reach.order != STEEP and any(len(own.distances) > FEW_AXLES for own in self._moving):
            split = self._next_split(0, SPLIT_AHEAD + 1)
        if split is not None:
            roughness = max(own.source.roughness for own in self._sources(reach, 0, False))
            self._wants = ROUGHER * roughness > self._budget.rtol * BEST_GAIN ** (split + 1)
        if split is None or not (self._wants and self._climb(split, True)):
            self._solve(0, False)

    def _next_split(self, first: int, end: int) -> int | None:
        return next((k for k in range(first, end) if self._ladder.splits(k, self._moving)), None)

    def sample(self) -> Floats:
        """Return the values at the times. From now on they set the scale, which may call for more work."""
        self.samples = self.at(slice(0, len(self.scale)), self.timing.times, self.slack)
        self._rescale()
        if (sum(self.errors.values()) > self._budget.rtol * self._eased).any() and not self._stalled:
            self._budget = self._budget.revised(self.errors, self._eased) or self._budget
            self._refine()
        return self.samples

    def _rescale(self) -> None:
        peak = self.extremes[:, PEAK]
        if self.samples is not None:
            peak = np.maximum(self.subject.channels.shared(np.abs(self.samples).max(axis=1)), BETWEEN * peak)
        self.scale = np.maximum(peak, self._floor) + 1e-300
        self._eased = self.scale * self.subject.channels.leeway

    def _climb(self, rung: int, split: bool) -> bool:
        try:
            self._solve(rung, split)
        except TooFine:
            self._barred = self._barred or split
            return split and not self._split and self._climb(self._rung + 1, False)  # or keep the wavelets
        return True

    def _sources(self, reach: Reach, rung: int, split: bool) -> list[Train]:
        subject, end, rtol, trains = self.subject, self.timing.end, self._budget.rtol, []
        for action, moving in zip(self.movers, self._moving, strict=True):
            entries, route = moving.distances / moving.speed, Route.of(moving)
            acting = entries < end + self._ladder.settling
            course = subject.memo.get(
                (subject, route, reach, rtol), partial(Course, subject, route, reach, rtol)
            )
            if course.work > MOST_WORK and rung:
                raise TooFine

            others = partial(self._ahead, action, moving, rung, reach)
            fineness = split * self._budget.share(1 / self._sharper), not self._omega
            for omega, share in action.waves if acting.any() else ():
                force = Force(moving.speed, omega)
                source = subject.memo.get(
                    (course, force, fineness), partial(Source, course, force, others, *fineness)
                )
                weights = moving.forces[acting] * share * np.exp(1j * omega * entries[acting])
                trains.append(Train(source, entries[acting], weights))
                self.work += source.tail.work if source.tail else 0.0
            self.work += reach.terms * course.track.cost(len(action.waves))
            self.solves += reach.terms
        return trains

    def _ahead(self, action: Action, moving: Moving, rung: int, reach: Reach) -> list[Force]:
        """Return the load's harmonics, also at the speeds to come at which it may want this series."""
        speeds, length = self.subject.memo.speeds, moving.exit_time * moving.speed * self._left

        def alike(speed: float, share: float) -> bool:
            end = self.timing.end + length * (share / speed - 1 / moving.speed)
            return end > 0 and self._ladder.reach(rung, end) == reach

        later = speeds[speeds.index(moving.speed) :][: 2 * MOST_SPEEDS] if moving.speed in speeds else []
        later = [own for own in later if alike(own, 1 - TRAINS_DIFFER) or alike(own, 1 + TRAINS_DIFFER)]
        return [
            Force(own, omega) for own in dict.fromkeys((moving.speed, *later)) for omega, _ in action.waves
        ]

    def _solve(self, rung: int, split: bool) -> None:
        """Sum a rung's series, and measure it. If it is TooFine, everything stays as it was."""
        reach, before = self._ladder.reach(rung, self.timing.end), self.work
        self.trains = trains = Trains(self._sources(reach, rung, split), self._budget.rtol)
        self._rung, self._split, self.reach, channels = rung, split, reach, self.subject.channels
        self.work += TERM_COST * reach.terms * len(channels)
        self._cost, line, end = self.work - before, reach.line, self.timing.end
        self.begins = channels.causal * min(min(train.times[0] for train in trains.trains), end)
        later = max(line.period - self._ladder.clear(reach.top), end)
        if split:
            left = truncation.of_wavelets(trains)
        elif reach.order == STEEP:
            left = truncation.of_steep(trains, self.timing.times, self.begins)
        else:
            left = truncation.of_plain(trains, self.timing.times, self.begins, self.slack)
        growth = self.subject.memo.get(
            (line, trains.trace.step),
            lambda: np.exp(line.a * trains.trace.step * np.arange(trains.trace.grid.shape[1])),
        )
        initial = np.zeros(len(channels))
        if not channels.causal.all():  # a filter looks ahead
            initial = self.at(slice(0, len(channels)), np.zeros(1), self.slack)[:, 0]
        self._search = crests.Search(
            self.begins,
            end,
            later,
            self.slack,
            growth,
            channels.family,
            self._each,
            trains.bounds,
            left.doubt,
            self._budget.rtol,
            initial,
        )
        self.extremes = self._find(self._search)
        if self.samples is not None:
            self.samples = self.at(slice(0, len(channels)), self.timing.times, self.slack)
        self._rescale()
        peak, magnification = self.extremes[:, PEAK], math.exp(line.a * end)
        late = np.minimum(np.maximum(peak / (trains.gross + 1e-300), 1.0), magnification)
        drift = 1 + line.a * end  # a shifted resonance spoils the late response so much more than its terms
        mesh = drift * late * trains.space + magnification * (trains.noise + ROUND_OFF * trains.gross)
        aliasing = leak(line, end, later) * np.maximum(self.extremes[:, LATER], peak)
        self.errors: Errors = {
            "wavelets" if split else "axles": left.samples,
            "ringing": self._ringing() * peak,
            "mesh": mesh,
            "aliasing": aliasing,
        }
        self.errors = {name: own * trains.real for name, own in self.errors.items()}
        self.peak_doubt = self.extremes[:, DOUBT] + (left.everywhere + mesh + aliasing) * trains.real

    def _find(self, search: crests.Search) -> Floats:
        found = np.empty((len(search.family), crests.COLUMNS))
        crests.find(self.trains.trace, search, found)
        return found * self.trains.real[:, None]

    def by_station(self) -> Floats:
        """Return the extremes of every channel, not only of its family."""
        return self.extremes if self._each else self._find(self._search._replace(each=True))

    def at(self, rows: slice, times: Floats, slack: float) -> Floats:
        """Return [channel, time], just before each time if `slack` is positive."""
        found = np.empty((rows.stop - rows.start, len(times)))
        traces.values(self.trains.trace, rows.start, times, slack, found)
        found *= self.trains.real[rows, None]
        return found * (times - slack > self.begins[rows, None] - ~self.subject.channels.causal[rows, None])

    @property
    def corner_times(self) -> Floats:
        """The times at which an axle passes a corner of any channel."""
        own = [np.add.outer(np.unique(source.marks.times), times) for source, times, _ in self.trains.trains]
        return np.concatenate([part.ravel() for part in own])

    def _ringing(self) -> Floats:
        """Return the ringing that slow loads leave above the series, as a share of each channel's peak."""
        subject, top, self._needed = self.subject, self.reach.top, 0.0
        if top >= RESOLVED * subject.omega or self._split:
            return np.zeros(len(self.begins))
        omega, decay = subject.memo.get((subject, tones.lowest_modes), partial(tones.lowest_modes, subject))
        if RESOLVED * omega[0] <= top / 2:
            return np.zeros(len(self.begins))
        share = sum(
            tones.passing(subject, own, omega[0], decay[0], self.timing.times) for own in self._moving
        )
        share = share * np.abs(subject.channels.gains(1j * omega[:1])[:, 0])
        self._needed = 2 * RESOLVED * omega[0] * (share > TERMS_SHARE * self._budget.rtol).any()
        return share

    def _judge(self) -> Verdict:
        errors, rung, top = self.errors, self._rung, self.reach.top
        allowed = self._budget.for_terms(self._eased, errors["mesh"], errors["aliasing"])
        allowed = np.maximum(allowed, errors["mesh"] / HOPELESS)  # more terms would not show beside it
        terms = errors["wavelets" if self._split else "axles"] + errors["ringing"]
        aim, excess = "samples", self.subject.channels.shared(terms / allowed)
        self._stalled = bool(excess.max() > 1)
        if not self._stalled:
            sizes = (self.extremes[:, PEAK] + self._eased) / 2
            aim, excess = "peaks", self.extremes[:, DOUBT] / (self._budget.rtol * sizes)
            self._peak_rungs, self._met = self._peak_rungs + 1, self._met if self._peak_rungs else self.work
            if not excess.max() > 1 or self._peak_rungs > PEAK_RUNGS:
                return Verdict(aim, 0 * excess, rung, 0.0, None)
        short = any(own.source.tail and own.source.tail.cut_short for own in self.trains.trains)
        if self._split and not short and excess.max() < self._before / 2:
            self._sharper, self._before = self._sharper * SHARPER, excess.max()
            return Verdict("sharper", excess, rung, 0.0, None)
        self._before = math.inf
        following = rung + max(1, math.ceil(math.log2(max(self._needed / top, 1.0))))
        enough = rung + math.log(excess.max(), BEST_GAIN)
        split = self._next_split(rung + self._split, following + SPLIT_AHEAD)
        slow = split is not None and enough > split + 1 and self._cost * GROWTH ** (enough - rung) > CHEAP
        self._wants = split is not None and not self._barred and (self._split or slow)
        following = split if split is not None and self._wants else following
        count = self.reach.terms * 2 ** (following - rung)
        most = MOST_WORK if self._stalled else PEAK_WORK + PEAK_GAIN * self._met
        left = max(most - self.work, 1.0) / (self._cost * GROWTH ** (following - rung))
        room = min(math.log2(min(MOST_TERMS, MOST_VALUES / len(excess)) / count), math.log(left, GROWTH))
        patient = top < FRONTS_FROM * self.subject.omega or self._wants and not self._split
        return Verdict(aim + "split" * self._split, excess, following, room, None if patient else PATIENCE)
