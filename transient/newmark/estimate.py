"""The error of a march, from how it differs from coarser ones."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Flags, Floats
from solvers.newmark.modes import WATCHED
from transient.newmark.ladder import Ladder
from transient.newmark.marching import FOLLOWED, March, outrun

Rung = tuple[int, int]  # a level of the mesh, and the halvings of the step

# Changes that shrink by a ratio r leave change / (r - 1) still to come. r is measured, within these bounds.
SLOWEST_IN_TIME = 1.4  # order 1/2, as at a wave front. Changes that shrink less tell no rate
SLOWEST_IN_SPACE = 1.3  # a little below first order in the number of points
FASTEST_IN_SPACE = 2  # meshes converge unevenly, so the last change may always come again

SAME_FREQUENCY = 1e-9  # of `modes_below`: round-off decides the side of a mode that is closer

SAFETY = 1.25  # on the step's error, since two changes give its ratio only roughly
SLIGHT = 0.05  # of rtol: even the slowest ratio makes it a sixth, so a third mesh is not worth its march

# The margin on irregular changes is LEAST + FEW / samples, up to MOST: few may all miss a vibration's crests.
LEAST_MARGIN, FEW_SAMPLES, MOST_MARGIN = 0.25, 32, 4.0

# A channel that is zero has no peak to measure errors by; the largest value of its unit serves instead.
ROUND_OFF = 1e-9  # of that value: a channel below it is zero
SMALL, NOISE = 0.1, 2  # so is one below SMALL * rtol of it, and within NOISE times its change with the mesh
LEAST_PEAK = 1e-3  # of the extremes, for samples that all fall where the response is nearly zero


class Estimate(NamedTuple):
    """A march with its errors by channel, over the peak: from the step, from the mesh, and in all."""

    march: March
    level: int
    halvings: int
    in_time: Floats
    in_space: Floats
    error: Floats
    peak_error: Floats
    reason: str = ""
    zero: Flags | None = None


def estimate(ladder: Ladder, level: int, halvings: int, of_mesh: bool = True) -> Estimate:
    """Compare a march with those of twice and four times its step, and with those of coarser meshes."""
    problem = ladder.problem
    best, offsets = ladder.march(level, halvings), ladder.model(level).offsets[:, None]
    peak = _shared(ladder, np.abs(best.values + offsets).max(axis=1))
    height = np.maximum(peak, _shared(ladder, np.abs(best.extremes[:, :2] + offsets).max(axis=1)))
    coarser = (level - 1, 0) if ladder.given_step else (level, halvings - 2)
    # A scale that grows with refinement, as an acceleration under a point load does, would hide too much.
    scales = np.maximum(np.minimum(best.scales, ladder.march(*coarser).scales), np.finfo(float).tiny)
    zero = height <= ROUND_OFF * scales

    in_time = in_space = np.zeros((2, len(peak)))  # of the samples, and of the extremes
    if not ladder.given_step:
        rungs = [(level, halvings - k) for k in range(3)]
        change, before = _change(ladder, best, *rungs[:2]), _change(ladder, best, *rungs[1:])
        fastest: float = 4 if problem.scheme.gamma == 0.5 else 2  # second order, or first
        if any(own.cusped for own in problem.case.layout.devices):
            fastest = SLOWEST_IN_TIME
        in_time = SAFETY * _to_come(before, change, SLOWEST_IN_TIME, fastest)
        regular = SAFETY * change[0] / (fastest - 1)
        in_time[0] = np.maximum(in_time[0], regular + _irregular(ladder, rungs, fastest))
        in_time += best.unseen
    in_time = in_time + best.round_off  # which a shorter step makes worse
    if of_mesh and not ladder.given_elements:
        rungs = [(level - k, 0 if ladder.given_step else halvings - 1) for k in range(3)]
        change = before = _change(ladder, best, *rungs[:2])
        zero |= (height <= SMALL * problem.rtol * scales) & (peak <= NOISE * _shared(ladder, change[0]))
        if (change[0] > SLIGHT * problem.rtol * peak)[~zero].any():
            before = _change(ladder, best, *rungs[1:])
        in_space = _to_come(before, change, SLOWEST_IN_SPACE, FASTEST_IN_SPACE)

    peak = np.where(zero, scales, np.maximum(peak, LEAST_PEAK * height))
    in_time, in_space = in_time / peak + ladder.blind * ~zero, in_space / peak
    if of_mesh and mode_in_doubt(ladder, level):
        in_space = np.maximum(in_space, ~zero)
    error, peak_error = in_time + in_space + problem.floor
    peak_error = np.maximum(peak_error, error)  # marches that are out of phase may share a peak by chance
    if not ladder.resolved:
        peak_error = np.maximum(peak_error, ~zero)
    elif problem.bodies:  # the overshoot of a sprung body that is too fast for the step is in no march
        step = ladder.step(halvings)
        kink = max(
            (np.abs(own.kinks).max(initial=0.0) / own.size for own in problem.signals if own.size),
            default=0.0,
        )
        overshoot = 1.0 if problem.jumps.size else kink * step / FOLLOWED
        peak_error = np.maximum(peak_error, overshoot * (~zero & np.isfinite(outrun(problem, step))))
    return Estimate(best, level, halvings, in_time[0], in_space[0], error, peak_error, zero=zero)


def mode_in_doubt(ladder: Ladder, level: int) -> bool:
    """Return whether a finer mesh may move a mode across `modes_below`, which no change so far would show."""
    highest = ladder.problem.highest
    if not highest or ladder.given_elements:
        return False
    fine, coarse = ladder.model(level).modal, ladder.model(level - 1).modal
    assert fine is not None and coarse is not None
    before = np.append(coarse.omega, np.full(len(fine.omega), WATCHED * highest))[: len(fine.omega)]
    to_come = np.abs(fine.omega - before) + SAME_FREQUENCY * highest
    return bool((np.abs(fine.omega - highest) < to_come).any())


def _to_come(before: Floats, change: Floats, slowest: float, fastest: float) -> Floats:
    return change / (np.clip(np.nan_to_num(before / change), slowest, fastest) - 1)


def _change(ladder: Ladder, best: March, *rungs: Rung) -> Floats:
    """Return [2, channel]: the largest difference between two marches' samples, and their extremes."""
    fine, coarse = (ladder.march(*rung) for rung in rungs)
    shift = (ladder.model(rungs[0][0]).offsets - ladder.model(rungs[1][0]).offsets)[:, None]
    samples = (fine.values - coarse.values) * best.counted + shift
    extremes = fine.extremes[:, :2] - coarse.extremes[:, :2] + shift
    return np.array([np.abs(samples).max(axis=1), np.abs(extremes).max(axis=1)])


def _irregular(ladder: Ladder, rungs: list[Rung], ratio: float) -> Floats:
    """Return, by channel, the error shown by changes that do not shrink by `ratio` from sample to sample.

    A weak vibration whose phase is lost at all three steps changes by its amplitude each time, and hardly
    shows in the ratio of the largest changes. It shows here, where the regular part cancels.
    """
    fine, middle, coarse = (ladder.march(*rung) for rung in rungs)
    left = (fine.values - middle.values) - (middle.values - coarse.values) / ratio
    margin = min(MOST_MARGIN, LEAST_MARGIN + FEW_SAMPLES / len(ladder.problem.times))
    return margin * np.abs(left * fine.counted).max(axis=1)


def _shared(ladder: Ladder, values: Floats) -> Floats:
    """Give each station of an envelope the largest value of them all."""
    names = np.unique([channel.name for channel in ladder.problem.channels], return_inverse=True)[1]
    largest = np.zeros(len(values))
    np.maximum.at(largest, names, values)
    return largest[names]
