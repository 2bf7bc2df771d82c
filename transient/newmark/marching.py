"""One march, on one mesh with one step, read at the sample times."""

import functools
import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Flags, Floats
from solvers.newmark import series
from solvers.newmark.stepper import Stepper
from transient.layout import Point, beds
from transient.layout.channels import companions, harder_side
from transient.model import Law
from transient.model.quantities import What
from transient.newmark.devices import cornered, feedback_on, tallies
from transient.newmark.outputs import channel_scales
from transient.newmark.problem import Discretisation, Problem
from transient.progress import bar

LEAD = 8  # steps of rest that a series holds before t = 0: room for the widest mean and a cubic
CODA = 384  # steps of free vibration after the horizon, in which ringing is measured
# Steps are taken in chunks: brief enough for Ctrl-C and the bar, and with arrays of a few megabytes.
CHUNK_NANOSECONDS, CHUNK_INPUTS = 5e7, 1 << 19
CHUNK_LEAST = 8  # steps, so that a huge mesh does not pay for a call at each
WORK_COLUMNS = 8  # of the arrays in which the inputs are made
ROUNDED = 0.1  # of rtol: a kink is a break if its mean over two steps, kink * step / 4, is more than this
# A vibration that is too fast for the step may be gone by the coda, so it is also sought in NEARBY steps
# around each of the SOONEST samples after a sudden load. The window, a second damping and the axles' spread
# all weaken it: with this margin, no error of 250 random structures was twice the estimate.
NEARBY, SOONEST, NEARBY_MARGIN = 64, 32, 8
DRIFT_MARGIN = 2  # on the effect of round-off, which is measured at the last step alone
FOLLOWED = 2  # radians a step: above this, the stepper's means show less than half of a vibration
FILTERED = 2  # times a channel's cutoff, where its gain is 2e-5
STRIDE = 0.5  # an axle is spread over a step, so its breaks reach this many steps further


class March(NamedTuple):
    """What a march gives for each channel, without the static offsets."""

    values: Floats  # [channel, sample]
    extremes: Floats  # as in Histories
    companion: Floats  # as in Histories
    counted: Flags  # [channel, sample]: False for a sample that falls on a jump
    unseen: Floats  # how much of the response may be too fast for the step, and so missing in any march
    round_off: Floats  # what the constraints' drift has added to the channel
    scales: Floats  # the largest value of the channel's unit in the structure
    devices: dict[str, dict[str, float]]  # as in Histories


def step_count(problem: Problem, step: float) -> int:
    """Return the number of steps that reach the horizon."""
    return math.ceil(problem.horizon / step - series.CLOSE)


def march(problem: Problem, model: Discretisation, step: float) -> March:
    """March to the horizon."""
    rows, round_off, scales, balanced = _integrate(problem, model, step)
    devices = tallies(problem, model.rest, rows[:, LEAD:], step)
    for row in np.flatnonzero(problem.own & (problem.powers == 1)).tolist():
        rows[row] = series.own_velocity(rows[row], step)
    ringing = series.hidden_ringing(rows[:, -CODA:], problem.cutoffs * step)
    unseen = ringing * surviving(problem, step) + (0.0 if balanced else np.abs(rows).max(axis=1))

    count, samples = len(rows), len(problem.times)
    values, counted = np.empty((count, samples)), np.ones((count, samples), bool)
    extremes, companion = np.empty((count, 4)), np.full((count, 2), np.nan)
    views, readers = functools.cache(functools.partial(_View, problem, step, rows.shape[1])), []
    crossed = {member for route in problem.routes for member, _ in route.moving.path}
    at_rest = problem.times <= min((signal.history.start for signal in problem.signals), default=np.inf)
    for row, channel in enumerate(problem.channels):
        own, power = problem.own[row], channel.nature.power
        continuous = problem.shifts[row] and not power
        if channel.cutoff_hz:
            padding = math.ceil((problem.horizon - problem.end) / step)
            rows[row] = series.low_pass(rows[row], channel.cutoff_hz * step, padding)
        if channel.cutoff_hz or (own and continuous):
            view = views(None, None)
        else:
            # The more often a response is differentiated, the more it rings, so the more it is averaged.
            passes = problem.viscous * (problem.struck + (power == 2))
            view = views(0 if own else 1 + passes, channel.point if channel.point.member in crossed else None)
            unseen[row] += view.ringing(rows[row])
            for _ in range(passes):
                rows[row] = series.smooth(rows[row])
            if channel.nature.moves or 0 < channel.point.p < 1:  # a force at a path's end jumps by right
                unseen[row] += view.gap(rows[row])
        values[row] = series.read(rows[row], view.samples)
        extremes[row] = view.reader.extremes(rows[row], continuous)
        if channel.nature.what is What.DEVICE:  # at a corner of its law, a parabola would overshoot
            extremes[row] = cornered(rows[row], extremes[row])
        if not channel.cutoff_hz:
            values[row, at_rest], counted[row] = 0, view.counted
        if view.early.size:
            unseen[row] += np.abs(values[row, view.early] - series.read(rows[row], view.before_early)).max()
        readers.append(view.reader)

    for row, others in companions(problem.channels).items():
        places, offsets = extremes[row, 2:], model.offsets[others, None]
        passing = np.concatenate(
            [[], *(own.passing_times(problem.channels[row].point) for own in problem.routes)]
        )
        under = (np.abs(np.subtract.outer(places, passing / step + LEAD)) < series.CLOSE).any(axis=1)
        before, after = (
            offsets + [series.read(rows[other], readers[other].stencil(places, side)) for other in others]
            for side in (np.zeros_like(under), under)
        )
        companion[others] = harder_side(before, after) - offsets
    extremes[:, 2:] = np.clip((extremes[:, 2:] - LEAD) * step, 0, problem.end)
    return March(values, extremes, companion, counted, unseen, round_off, scales, devices)


def surviving(problem: Problem, step: float) -> Floats:
    """Return, by channel, how much of a vibration too fast for `step` outlives the wait for a sample."""
    starts = np.append(0.0, problem.jumps)
    following = np.searchsorted(problem.times, starts + series.CLOSE * step)
    seen = following < len(problem.times)
    lag = (problem.times[following[seen]] - starts[seen]).min(initial=problem.end)
    members = [channel.point.member for channel in problem.channels]
    return np.exp(-np.minimum(_decay(problem, step)[members], outrun(problem, step)) * lag)


def outrun(problem: Problem, step: float) -> Floats:
    """Return, by channel, the least decay rate of a sprung body that is too fast for `step`, or else inf."""
    found = np.full(len(problem.channels), np.inf)
    for omega, decay, shakes in problem.bodies:
        if omega * step > FOLLOWED:
            heard = np.logical_and(shakes, omega < FILTERED * 2 * np.pi * problem.cutoffs)
            found[heard] = np.minimum(found[heard], decay)
    return found


def _decay(problem: Problem, step: float) -> Floats:
    """Return, by member, the rate in 1/s at which it stills a vibration too fast for `step`."""
    case, layout, omega = problem.case, problem.case.layout, 2 / step
    rates: dict[Law | None, float] = {None: 0.0}
    for law in {member.law for member in layout.members if member.law is not None}:
        modulus = law.factor(np.array([1j * omega]))[0]
        rates[law] = omega * modulus.imag / (2 * modulus.real)
    everywhere = case.mass_damping / 2 + (case.damping.modal or 0) * omega
    bedded = [
        beds.largest(own, "springs") / (np.min(own.survey.mass) * omega**2) if own.bed else 0.0
        for own in layout.members
    ]
    return everywhere + np.array([rates[member.law] for member in layout.members]) * np.maximum(
        1 - np.array(bedded), 0.0
    )


def _integrate(problem: Problem, model: Discretisation, step: float) -> tuple[Floats, Floats, Floats, bool]:
    """Return the series [channel, LEAD + step], the channels' round-off and scales, and whether the
    devices' forces were found at every step."""
    stepper = Stepper(model.system, problem.scheme, step, model.patterns, model.outputs)
    feedback = feedback_on(stepper, problem, model, step) if model.rest.devices else None
    total = step_count(problem, step) + LEAD + CODA
    rows = np.zeros((len(problem.channels), LEAD + total))
    drive, passed = model.driver(step), np.flatnonzero(model.direct.any(axis=1))
    width = max(model.patterns.shape[1], len(model.direct)) + len(rows) + WORK_COLUMNS
    chunk = max(CHUNK_LEAST, int(min(CHUNK_NANOSECONDS / model.cost, CHUNK_INPUTS / width)))
    with bar(total + 1, "Newmark") as progress:
        for first in range(-1, total, chunk):
            last = min(first + chunk, total)
            inputs = drive(np.arange(first, last, dtype=float))
            direct = inputs[:, passed] @ model.direct[passed]
            forces = model.forces(inputs)
            results = direct + (feedback.advance(forces, direct) if feedback else stepper.advance(forces))
            rows[:, LEAD + first : LEAD + last] = results.T
            progress.update(last - first)
    largest = stepper.largest.reshape(3, -1)
    largest = largest if model.modal is None else model.modal.largest(largest, step)
    round_off = DRIFT_MARGIN * np.abs(stepper.drift(model.slow))
    scales = channel_scales(model.mesh, largest, step, model.largest_load)
    return rows, round_off, scales, not feedback or feedback.balanced


class _View:
    """How to read series that break with the loads, and as each axle passes `point`.

    They are unsound for `margin` steps around a break; with None they have no breaks.
    `early` lists the samples that follow a jump too closely to be resolved.
    """

    def __init__(
        self, problem: Problem, step: float, count: int, margin: int | None, point: Point | None
    ) -> None:
        passing, breaks = np.zeros(0), [(np.zeros(0), 0.0)]
        if margin is not None:
            passing = np.concatenate([[], *(route.passing_times(point) for route in problem.routes)])
            breaks = [(np.array([problem.horizon]), margin + STRIDE * bool(problem.routes))]
            breaks.append((passing[passing <= problem.horizon], margin + STRIDE))
            for each in problem.signals:
                sharp = each.times[np.abs(each.kinks) * step / 4 > ROUNDED * problem.rtol * each.size]
                breaks.append(
                    (
                        np.append(each.sudden, sharp),
                        margin + STRIDE * bool(each.action.moving or each.action.gaps),
                    )
                )
        places = np.concatenate([times for times, _ in breaks]) / step + LEAD
        margins = np.concatenate([np.full(len(times), width) for times, width in breaks])
        self.reader = series.Reader(places, margins, count, LEAD, problem.end / step + LEAD)
        samples = problem.times / step + LEAD

        def last_before(instants: Floats, slack: float) -> Floats:
            places = np.append(-np.inf, np.sort(instants) / step + LEAD)
            return places[np.searchsorted(places, samples + slack) - 1]

        self.counted = samples - last_before(np.append(problem.jumps, passing), series.CLOSE) > series.CLOSE
        jump = last_before(problem.jumps, -series.CLOSE)
        self.early = np.flatnonzero(self.counted & (samples - jump < (margin or 0) - series.CLOSE))
        self.samples, self.before_early = self.reader.stencil(samples), self.reader.stencil(jump[self.early])

        ends = np.concatenate([[], *(route.passing_times(None) for route in problem.routes)])
        last = last_before(ends, -series.CLOSE)
        last = last[self.counted & (samples - last < (margin or 0) + STRIDE)]
        self._sides = self.reader.stencil(last), self.reader.stencil(last, True)

        first, fits = self.reader.stretches(samples, NEARBY)
        lags = samples - last_before(np.concatenate([[0.0], problem.jumps, passing]), -series.CLOSE)
        soonest = np.flatnonzero(fits & self.counted & np.isfinite(lags))
        soonest = soonest[np.argsort(lags[soonest], kind="stable")[:SOONEST]]
        self._nearby = first[soonest, None] + np.arange(NEARBY)
        self._left = NEARBY_MARGIN * np.exp(-_decay(problem, step).min() * step * lags[soonest])

    def ringing(self, row: Floats) -> float:
        """Return the vibration that is too fast for the step, and alive at a sample."""
        heard = series.hidden_ringing(row[self._nearby], np.full(len(self._left), np.inf))
        return float((heard * self._left).max(initial=0.0))

    def gap(self, row: Floats) -> float:
        """Return how far a series seems to jump where an axle enters or leaves, just before a sample."""
        before, after = (series.read(row, side) for side in self._sides)
        return float(np.abs(after - before).max(initial=0.0))
