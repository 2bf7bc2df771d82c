"""The error of a march, from how it differs from coarser ones."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from transient.newmark.ladder import Ladder
from transient.newmark.marching import March

Array = NDArray[np.float64]
Rung = tuple[int, int]  # a level of the mesh, and the halvings of the step


@dataclass(frozen=True)
class Estimate:
    """A march with its errors by channel, over the peak: from the step, from the mesh, and in all."""

    march: March
    level: int
    halvings: int
    in_time: Array
    in_space: Array
    error: Array
    peak_error: Array
    reason: str = ""


def estimate(ladder: Ladder, level: int, halvings: int, of_mesh: bool = True) -> Estimate:
    """Compare a march with those of twice and four times its step, and with those of coarser meshes.

    Changes that shrink by a ratio r leave change / (r - 1) still to come. The ratio is measured, and is
    never taken as better than the method's order allows.
    """
    problem = ladder.problem
    best, offsets = ladder.march(level, halvings), ladder.model(level).offsets[:, None]
    peak = _shared(ladder, np.abs(best.values + offsets).max(axis=1))
    height = np.maximum(peak, _shared(ladder, np.abs(best.extremes[:, :2] + offsets).max(axis=1)))
    coarser = (level - 1, 0) if ladder.given_step else (level, halvings - 2)
    scales = np.maximum(np.minimum(best.scales, ladder.march(*coarser).scales), 1e-300)
    zero = height <= 1e-9 * scales

    in_time = in_space = np.zeros((2, len(peak)))  # of the samples, and of the extremes
    if not ladder.given_step:
        rungs = [(level, halvings - k) for k in range(3)]
        change, before = _change(ladder, best, *rungs[:2]), _change(ladder, best, *rungs[1:])
        order = 4 if problem.scheme.gamma == 0.5 else 2
        in_time = 1.25 * change / (np.clip(np.nan_to_num(before / change), 1.4, order) - 1)
        regular = 1.25 * change[0] / (order - 1)
        in_time[0] = np.maximum(in_time[0], regular + _irregular(ladder, rungs, order))
        in_time += best.unseen
    if of_mesh and not ladder.given_elements:
        rungs = [(level - k, 0 if ladder.given_step else halvings - 1) for k in range(3)]
        change = before = _change(ladder, best, *rungs[:2])
        # A channel that is small, and no more than the mesh's own error, is zero by symmetry too.
        zero |= (height <= 0.1 * problem.rtol * scales) & (peak <= 2 * _shared(ladder, change[0]))
        if (change[0] > 0.05 * problem.rtol * peak)[~zero].any():  # else even the worst ratio will do
            before = _change(ladder, best, *rungs[1:])
        in_space = change / (np.clip(np.nan_to_num(before / change), 1.3, 2) - 1)

    peak = np.where(zero, scales, np.maximum(peak, 1e-3 * height))
    in_time, in_space = in_time / peak + ladder.blind * ~zero, in_space / peak
    error, peak_error = in_time + in_space + problem.floor
    if not ladder.resolved:
        peak_error = np.maximum(peak_error, ~zero)
    return Estimate(best, level, halvings, in_time[0], in_space[0], error, peak_error)


def _change(ladder: Ladder, best: March, *rungs: Rung) -> Array:
    """Return [2, channel]: the largest difference between two marches' samples, and their extremes."""
    fine, coarse = (ladder.march(*rung) for rung in rungs)
    shift = (ladder.model(rungs[0][0]).offsets - ladder.model(rungs[1][0]).offsets)[:, None]
    samples = (fine.values - coarse.values) * best.counted + shift
    extremes = fine.extremes[:, :2] - coarse.extremes[:, :2] + shift
    return np.array([np.abs(samples).max(axis=1), np.abs(extremes).max(axis=1)])


def _irregular(ladder: Ladder, rungs: list[Rung], order: int) -> Array:
    """Return, by channel, the error shown by changes that do not shrink by `order` from sample to sample.

    A weak vibration whose phase is lost at all three steps changes by its amplitude each time, and hardly
    shows in the ratio of the largest changes. It shows here, where the regular part cancels. Few samples
    may all catch it near a zero, so the margin grows as they get fewer.
    """
    fine, middle, coarse = (ladder.march(*rung) for rung in rungs)
    left = (fine.values - middle.values) - (middle.values - coarse.values) / order
    margin = min(4.0, 0.25 + 32 / len(ladder.problem.times))
    return margin * np.abs(left * fine.counted).max(axis=1)


def _shared(ladder: Ladder, values: Array) -> Array:
    """Give each station of an envelope the largest value of them all."""
    names = np.unique([channel.name for channel in ladder.problem.channels], return_inverse=True)[1]
    largest = np.zeros(len(values))
    np.maximum.at(largest, names, values)
    return largest[names]
