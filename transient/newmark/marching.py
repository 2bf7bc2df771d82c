"""One march, on one mesh with one step, read at the sample times."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers.newmark import series
from solvers.newmark.stepper import Stepper
from transient.layout import Point
from transient.model import Law
from transient.newmark.outputs import channel_scales
from transient.newmark.problem import Discretisation, Problem
from transient.newmark.tracks import passing_times
from transient.progress import bar

Array = NDArray[np.float64]

LEAD = 8  # steps of rest that a series holds before t = 0
CODA = 384  # steps of free vibration after the horizon, in which ringing is measured
CHUNK_NANOSECONDS = 5e7
CHUNK_INPUTS = 1 << 19


@dataclass(frozen=True)
class March:
    """What a march gives for each channel, without the static offsets.

    values     [channel, sample]
    extremes   [channel, 4] and `companion` [channel, 2], as in Histories
    counted    [channel, sample]: False for a sample that falls on a jump
    unseen     [channel]: how much of the response may be too fast for the step, and so missing in any march
    scales     [channel]: the largest value of the channel's kind in the structure
    """

    values: Array
    extremes: Array
    companion: Array
    counted: NDArray[np.bool_]
    unseen: Array
    scales: Array


def step_count(problem: Problem, step: float) -> int:
    """Return the number of steps that reach the horizon."""
    return math.ceil(problem.horizon / step - series.CLOSE)


def march(problem: Problem, model: Discretisation, step: float, own: NDArray[np.bool_]) -> March:
    """March to the horizon. Channels marked `own` take Newmark's own values."""
    rows, scales = _integrate(problem, model, step, own)
    for row, channel in enumerate(problem.channels):
        if own[row] and channel.quantity[0] == "v":
            rows[row] = series.own_velocity(rows[row], step)
    ringing = series.hidden_ringing(rows[:, -CODA:], problem.cutoffs * step)

    count, samples = len(own), len(problem.times)
    values, counted = np.empty((count, samples)), np.ones((count, samples), bool)
    extremes, companion, early = np.empty((count, 4)), np.full((count, 2), np.nan), np.zeros(count)
    views = _Views(problem, step, rows.shape[1])
    chosen = []
    for row, channel in enumerate(problem.channels):
        # The more often a response is differentiated, the more it rings, so the more it is averaged.
        passes = problem.viscous * (problem.struck + (channel.quantity in ("ax", "ay")))
        if channel.cutoff_hz:
            padding = math.ceil((problem.horizon - problem.end) / step)
            rows[row] = series.low_pass(rows[row], channel.cutoff_hz * step, padding)
            view = views.smooth
        elif own[row] and channel.quantity[0] == "u":
            view = views.smooth
        else:
            for _ in range(passes):
                rows[row] = series.smooth(rows[row])
            view = views.broken(0 if own[row] else 1 + passes, channel.point)
        values[row] = series.read(rows[row], view.samples)
        extremes[row] = view.reader.extremes(rows[row], continuous=channel.quantity[0] == "u")
        if not channel.cutoff_hz:
            values[row, problem.times <= views.first_load] = 0
            counted[row] = view.counted
        if view.early.size:
            early[row] = np.abs(values[row, view.early] - series.read(rows[row], view.before_early)).max()
        chosen.append(view)

    for row, other in moment_pairs(problem):
        companion[row] = series.read(rows[other], chosen[other].reader.stencil(extremes[row, 2:]))
    extremes[:, 2:] = np.clip((extremes[:, 2:] - LEAD) * step, 0, problem.end)
    return March(values, extremes, companion, counted, ringing * surviving(problem, step) + early, scales)


def moment_pairs(problem: Problem) -> list[tuple[int, int]]:
    """Return the row of each station of an M envelope, with the row of N there."""
    stations = {(c.name, c.xi): row for row, c in enumerate(problem.channels) if c.envelope}
    return [
        (row, stations[name[:-1] + "N", xi])
        for (name, xi), row in stations.items()
        if problem.channels[row].quantity == "M"
    ]


def surviving(problem: Problem, step: float) -> Array:
    """Return, by channel, how much of a vibration too fast for `step` outlives the wait for a sample."""
    layout, omega = problem.case.layout, 2 / step
    starts = np.concatenate([[0.0], *(signal.sudden for signal in problem.signals)])
    following = np.searchsorted(problem.times, starts + series.CLOSE * step)
    seen = following < len(problem.times)
    lag = (problem.times[following[seen]] - starts[seen]).min(initial=problem.end)
    rates: dict[Law | None, float] = {None: 0.0}
    for law in {member.law for member in layout.members if member.law is not None}:
        modulus = law.factor(np.array([1j * omega]))[0]
        rates[law] = omega * modulus.imag / (2 * modulus.real)
    decay = np.array([rates[layout.members[channel.point.member].law] for channel in problem.channels])
    return np.exp(-(decay + problem.case.mass_damping / 2) * lag)


def _integrate(
    problem: Problem, model: Discretisation, step: float, own: NDArray[np.bool_]
) -> tuple[Array, Array]:
    """Return the series [channel, LEAD + step], and the channels' scales."""
    stepper = Stepper(model.system, problem.scheme, step, model.patterns, model.outputs(own))
    total = step_count(problem, step) + LEAD + CODA
    rows = np.zeros((len(own), LEAD + total))
    shaken = [
        (row, column, -signal.action.body[axis])
        for column, signal in enumerate(problem.fixed)
        if (axis := signal.action.ground) is not None
        for row, channel in enumerate(problem.channels)
        if channel.quantity == ("ax", "ay")[axis]
    ]
    chunk = max(
        8, int(min(CHUNK_NANOSECONDS / model.cost, CHUNK_INPUTS / (model.patterns.shape[1] + len(own) + 8)))
    )
    with bar(total + 1, "Newmark") as progress:
        for first in range(-1, total, chunk):
            last = min(first + chunk, total)
            inputs = model.inputs(np.arange(first, last, dtype=float), step)
            results = stepper.advance(inputs)
            for row, column, scale in shaken:
                results[:, row] += scale * inputs[:, column]
            rows[:, LEAD + first : LEAD + last] = results.T
            progress.update(last - first)
    return rows, channel_scales(model.structure, stepper.largest.reshape(3, -1), step, model.largest_load)


@dataclass(frozen=True)
class _View:
    """How to read some channels. `early` lists the samples that follow a jump too closely to be resolved."""

    reader: series.Reader
    samples: series.Stencil
    counted: NDArray[np.bool_]
    early: NDArray[np.intp]
    before_early: series.Stencil


class _Views:
    """Makes the views of one march, once for all the channels that share each."""

    def __init__(self, problem: Problem, step: float, count: int) -> None:
        self._problem, self._step, self._count = problem, step, count
        self._samples = self._places(problem.times)
        self._made: dict[tuple[int, Point | None], _View] = {}
        self._crossed = {member for _, moving, _ in problem.moving for member, _ in moving.path}
        self.first_load = min((signal.history.start for signal in problem.signals), default=np.inf)
        self._jumps = np.concatenate([[], *(signal.sudden for signal in problem.signals)])
        self.smooth = self._view([], 0, np.zeros(0))

    def broken(self, margin: int, point: Point) -> _View:
        """Return the view of a channel that breaks with the loads, and as each axle passes its `point`."""
        problem = self._problem
        key = (margin, point if point.member in self._crossed else None)
        if key not in self._made:
            breaks = [(np.array([problem.horizon]), margin + 0.5 * bool(problem.moving))]
            for signal in problem.signals:
                sharp = np.abs(signal.kinks) * self._step > 0.4 * problem.rtol * signal.size
                breaks.append(
                    (np.append(signal.sudden, signal.times[sharp]), margin + 0.5 * bool(signal.action.moving))
                )
            passing = [np.zeros(0)]
            for _, moving, starts in problem.moving:
                ends = np.add.outer(starts[[0, -1]], moving.distances).ravel() / moving.speed
                passing += [ends, passing_times(problem.case, moving, starts, point)]
                breaks += [(ends, margin + 0.5), (passing[-1], margin + 0.5)]
            self._made[key] = self._view(breaks, margin, np.concatenate(passing))
        return self._made[key]

    def _places(self, times: Array) -> Array:
        return times / self._step + LEAD

    def _view(self, breaks: list[tuple[Array, float]], margin: int, passing: Array) -> _View:
        problem = self._problem
        times = np.concatenate([[], *(part for part, _ in breaks)])
        margins = np.concatenate([[], *(np.full(len(part), width) for part, width in breaks)])
        kept = times <= problem.horizon
        end = problem.end / self._step + LEAD
        reader = series.Reader(self._places(times[kept]), margins[kept], self._count, LEAD, end)

        def last_before(instants: Array, slack: float) -> Array:
            places = np.append(-np.inf, np.sort(self._places(instants)))
            return places[np.searchsorted(places, self._samples + slack) - 1]

        counted = self._samples - last_before(np.append(self._jumps, passing), series.CLOSE) > series.CLOSE
        jump = last_before(self._jumps, -series.CLOSE)
        early = np.flatnonzero(counted & (self._samples - jump < margin - series.CLOSE))
        return _View(reader, reader.stencil(self._samples), counted, early, reader.stencil(jump[early]))
