"""Refining Newmark's step and mesh, and estimating what error is left."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from solvers.reference.spectrum import excited_frequencies, highest_frequency
from transient.errors import CaseError
from transient.prepare.reference.marching import CODA, March, march, step_count, surviving
from transient.prepare.reference.problem import Discretisation, Problem

Array = NDArray[np.float64]

# Work is counted in estimated nanoseconds, so that a result never depends on the clock.
BUDGET = 40e9
PATIENCE = 2e9  # until this is spent, refinement goes on however poor its prospects
FIXED_BUDGET = 1e12  # for a step that the user gave
MOST_VALUES = 3e7  # steps times channels, which are held at once
MOST_UNKNOWNS = 300_000
FIRST_LEVEL = FIRST_HALVINGS = 2  # an estimate needs two coarser marches of each kind


class Ladder:
    """The marches of a problem, by the mesh's level and the number of times that the step was halved.

    resolved  whether the steps follow the main vibration after a jump of the load
    blind     by channel: an error that no comparison of these marches would reveal
    """

    def __init__(self, problem: Problem, step: float | None, elements: int | None) -> None:
        self.problem, self.given_step, self.given_elements = problem, step, elements
        self.spent, self.marches = 0.0, 0
        self._models: dict[int, Discretisation] = {}
        self._limits: dict[int, float] = {}
        self._done: dict[tuple[int, int], March] = {}
        self.resolved, self.blind = True, np.zeros(len(problem.channels))
        self._first = self._first_step() if step is None else float(step)
        self._own = problem.own_values(self.resolved)

    def step(self, halvings: int) -> float:
        """Return the step, in seconds."""
        return self._first / 2**halvings

    def model(self, level: int) -> Discretisation:
        """Return the discretisation of a level."""
        if level not in self._models:
            mesher = self.problem.mesher
            pieces = mesher.uniform(self.given_elements) if self.given_elements else mesher.level(level)
            self._models = {k: model for k, model in self._models.items() if k >= level - 3}
            self._models[level] = Discretisation(self.problem, pieces)
            self.spent += 3e3 * self._models[level].system.size
        return self._models[level]

    def stable_step(self, level: int) -> float:
        """Return the longest step at which the scheme is stable on a level's mesh."""
        limit = self.problem.scheme.limit
        if limit < np.inf and level not in self._limits:
            self._limits[level] = 0.999 * limit / highest_frequency(self.model(level).system)
        return self._limits.get(level, np.inf)

    def cost(self, level: int, halvings: int) -> float:
        """Return the work of a march, or inf if it would not fit in memory."""
        steps, model = self.problem.horizon / self.step(halvings) + CODA, self.model(level)
        if steps * len(self.blind) > MOST_VALUES or (
            not self.given_elements and model.system.size > MOST_UNKNOWNS and level > FIRST_LEVEL
        ):
            return np.inf
        return (steps + 500) * model.cost + 2e6

    def march(self, level: int, halvings: int) -> March:
        """March, unless that was done before."""
        if (level, halvings) not in self._done:
            self._done = {
                (k, j): m for (k, j), m in self._done.items() if k >= level - 3 and j >= halvings - 2
            }
            self._done[level, halvings] = march(
                self.problem, self.model(level), self.step(halvings), self._own
            )
            self.spent += self.cost(level, halvings)
            self.marches += 1
        return self._done[level, halvings]

    def _first_step(self) -> float:
        """Return a step that sees the loads and what they set ringing, if that can be afforded."""
        problem, model = self.problem, self.model(FIRST_LEVEL)
        steps = min(BUDGET / 40 / model.cost, MOST_VALUES / 8 / len(self.blind))
        shortest = problem.horizon / max(steps, 16)
        crossings = [starts[-1] / moving.speed / 16 for _, moving, starts in problem.moving]
        step = min([problem.end / 64, 1 / (problem.omega or 1e-300), *crossings])
        if step < shortest / 2:
            self.blind[:] = 1
        step = max(step, shortest)

        sudden = [load for load, signal in zip(model.loads, problem.fixed, strict=True) if signal.sudden.size]
        omega = max(excited_frequencies(model.system, sudden, problem.end)) if sudden else 0.0
        if omega * step > 2 and any(each.viscosity * omega < 2 for each in problem.materials):
            if 2 / omega >= shortest / 2:
                step = max(2 / omega, shortest)
            else:
                self.resolved = False
                self.blind = np.maximum(self.blind, surviving(problem, 2 / omega))

        # Samples are best read on the steps themselves.
        spacing = problem.case.response.dt or problem.end
        return spacing * 2.0 ** math.floor(math.log2(step / spacing) + 1e-9)


@dataclass(frozen=True)
class Estimate:
    """A march with its errors by channel, over the peak: from the step, from the mesh, and of the extremes."""

    march: March
    level: int
    halvings: int
    in_time: Array
    in_space: Array
    error: Array
    peak_error: Array
    reason: str = ""


def refine(ladder: Ladder) -> Estimate:
    """Refine whatever the user left open, until the tolerance is met or is out of reach."""
    problem = ladder.problem
    level = FIRST_LEVEL
    halvings = _stable_halvings(ladder, level, 0 if ladder.given_step else FIRST_HALVINGS)
    _check_start(ladder, level, halvings)
    if ladder.given_step and ladder.given_elements:
        unknown = np.full(len(problem.channels), np.nan)
        return Estimate(ladder.march(level, 0), level, 0, unknown, unknown, unknown, unknown.copy())

    shown = np.array([not channel.hidden for channel in problem.channels])
    bounded = np.array([not problem.struck and each.quantity[0] not in "av" for each in problem.channels])
    target = max(problem.rtol - problem.floor, problem.floor)
    past: list[tuple[float, Array]] = []
    while True:
        now = _estimate(ladder, level, halvings)
        error = now.in_time + now.in_space
        past.append((ladder.cost(level, halvings), error))
        wanted = (error > target) & (ladder.blind < target)
        if ladder.spent > PATIENCE:
            wanted &= ~_out_of_reach(past, now, target)
        in_time, in_space = now.in_time[wanted].max(initial=0), now.in_space[wanted].max(initial=0)

        if wanted.any():
            finer = in_space > max(target / 3, in_time / 16) or in_time <= target / 2
            shorter = in_time > max(target / 2, in_space / 16) or not finer
        else:  # the samples are settled, but the extremes between them may not be
            finer = shorter = (
                ladder.spent < PATIENCE / 4
                and (now.peak_error[bounded & shown & (error <= target)] > 3 * target).any()
            )
        following = level + (finer and not ladder.given_elements)
        leap = (
            0 if ladder.given_step or not shorter else int(np.clip(math.log(in_time / target + 1, 4), 1, 3))
        )
        affordable = [
            j
            for j in (
                _stable_halvings(ladder, following, halvings + k) for k in range(min(leap, 1), leap + 1)
            )
            if (following, j) != (level, halvings)
            and ladder.step(j) <= ladder.stable_step(following)
            and ladder.spent + 2.4 * ladder.cost(following, j) < BUDGET
        ]
        if not affordable:
            return replace(now, reason=_reason(ladder, now, shown, stalled=not wanted.any()))
        level, halvings = following, affordable[-1]


def _estimate(ladder: Ladder, level: int, halvings: int) -> Estimate:
    """Compare a march with those of twice and four times its step, and with those of two coarser meshes."""
    problem = ladder.problem
    best, base = ladder.march(level, halvings), 0 if ladder.given_step else halvings - 1
    by_step = [] if ladder.given_step else [(level, halvings - k) for k in range(3)]
    by_mesh = [] if ladder.given_elements else [(level - k, base) for k in range(3)]
    step_change, step_before, step_peaks = _changes(ladder, by_step, best)
    mesh_change, mesh_before, mesh_peaks = _changes(ladder, by_mesh, best)

    # Changes that shrink by a ratio r leave change / (r - 1) to come.
    best_ratio = 4 if problem.scheme.gamma == 0.5 else 2
    step_tail = 1.25 / (np.clip(np.nan_to_num(step_before / step_change), 1.4, best_ratio) - 1)
    mesh_tail = 1 / (np.clip(np.nan_to_num(mesh_before / mesh_change), 1.3, 2) - 1)
    unseen = 0 if ladder.given_step else best.unseen

    peak = np.abs(best.values + ladder.model(level).offsets[:, None]).max(axis=1)
    height = np.maximum(peak, np.abs(best.extremes[:, :2] + ladder.model(level).offsets[:, None]).max(axis=1))
    names = np.unique([channel.name for channel in problem.channels], return_inverse=True)[1]

    def shared(values: Array) -> Array:
        largest = np.zeros(len(values))
        np.maximum.at(largest, names, values)
        return largest[names]

    # A channel is zero by symmetry if it is round-off, or small and no more than the mesh's own error.
    scales = np.maximum(best.scales, 1e-300)
    peak, height = shared(peak), shared(height)
    zero = (height <= 1e-9 * scales) | (
        (height <= 0.1 * problem.rtol * scales) & (peak <= 2 * shared(mesh_change))
    )
    peak = np.where(zero, scales, np.maximum(peak, 1e-3 * height))
    in_time = (step_tail * step_change + unseen) / peak + ladder.blind * ~zero
    in_space = mesh_tail * mesh_change / peak
    peak_error = (step_tail * step_peaks + mesh_tail * mesh_peaks + unseen) / peak + problem.floor
    peak_error += 0 if ladder.resolved else ~zero
    return Estimate(best, level, halvings, in_time, in_space, in_time + in_space + problem.floor, peak_error)


def _changes(ladder: Ladder, rungs: list[tuple[int, int]], best: March) -> Array:
    """Return, by channel, how the samples of three marches differ in turn, and the first two's extremes."""
    if not rungs:
        return np.zeros((3, len(best.values)))
    found = [(ladder.march(*rung), ladder.model(rung[0]).offsets[:, None]) for rung in rungs]
    values = [each.values + offsets for each, offsets in found]
    extremes = [each.extremes[:, :2] + offsets for each, offsets in found]
    counted = best.counted | (ladder.problem.times == 0)
    changes = [
        (values[0] - values[1]) * counted,
        (values[1] - values[2]) * counted,
        extremes[0] - extremes[1],
    ]
    return np.array([np.abs(change).max(axis=1) for change in changes])


def _out_of_reach(past: list[tuple[float, Array]], now: Estimate, target: float) -> NDArray[np.bool_]:
    """Say which channels would need more than the budget, at second order or at the rate seen so far."""
    cost, error = past[-1]
    hopeless = cost * np.sqrt(now.in_time / target) > 2 * BUDGET
    earlier = [(before, errors) for before, errors in past if before <= cost / 6]
    if earlier:
        before, errors = earlier[-1]
        rate = np.log(errors / error) / math.log(cost / before)
        # An error near 1 is the phase of a main mode, and falls only once the step resolves that.
        hopeless |= (error < 0.3) & (rate * math.log(max(4 * BUDGET / cost, 1)) < np.log(error / target))
    return hopeless


def _stable_halvings(ladder: Ladder, level: int, halvings: int) -> int:
    """Halve the step until it is stable, along with the two longer ones that it is compared with."""
    while not ladder.given_step and ladder.step(halvings - 2) > ladder.stable_step(level) > 0:
        halvings += 1
    return halvings


def _check_start(ladder: Ladder, level: int, halvings: int) -> None:
    """Refuse a first march that would be unstable or too long."""
    scheme, stable, step = ladder.problem.scheme, ladder.stable_step(level), ladder.step(halvings)
    cost = ladder.cost(level, halvings)
    if step > stable or (not ladder.given_step and stable < np.inf and cost > BUDGET / 2):
        limit = (
            f"only for steps up to {stable:.3g} s"
            if stable
            else "at no step, because some motion has no mass"
        )
        asked = f", but step is {step:g}" if ladder.given_step else ", which is too much work" * bool(stable)
        raise CaseError(
            f"With beta = {scheme.beta:g} and gamma = {scheme.gamma:g}, Newmark's method is stable on this mesh "
            f"{limit}{asked}. Set beta to {scheme.gamma / 2:g} or more, which is stable at every step."
        )
    if ladder.given_step and cost > FIXED_BUDGET:
        most = min(FIXED_BUDGET / ladder.model(level).cost, MOST_VALUES / len(ladder.blind))
        raise CaseError(
            f"step is {step:g}, which makes {ladder.problem.horizon / step:.3g} steps, but this mesh and these "
            f"channels allow {most:.3g}. Take a longer step, or leave it to be refined."
        )


def _reason(ladder: Ladder, now: Estimate, shown: NDArray[np.bool_], stalled: bool) -> str:
    """Say why the tolerance was missed, if it was."""
    problem = ladder.problem
    worst = int(np.argmax(now.error * shown))
    if now.error[worst] <= problem.rtol:
        return ""
    step = ladder.step(now.halvings)
    state = f"Newmark's method stopped at {step_count(problem, step):,} steps of {step:.3g} s"
    if ladder.blind[worst] > problem.rtol / 2:
        return f"{state}: the duration holds too many periods of the structure or its load to march through. Use the Laplace method, or shorten the duration."
    if problem.floor > problem.rtol / 2:
        return f"{state}: the sum of exponentials fits the fractional law only to {problem.floor:.0e}. Raise rtol, or use the Laplace method."
    part = "step" if now.in_time[worst] > now.in_space[worst] else "mesh"
    if stalled:
        return (
            f"{state}: the error falls too slowly with the {part} to reach rtol. A sudden load on a structure with "
            "little damping does that. Add damping, give the load a rise time, set cutoff_hz or raise rtol."
        )
    return f"{state}: a finer {part} would pass its limits on work, memory or stability. Raise rtol, shorten the duration or use the Laplace method."
