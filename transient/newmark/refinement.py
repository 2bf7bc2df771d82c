"""Refining Newmark's step and mesh until the tolerance is met, or is out of reach."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from transient.errors import CaseError
from transient.newmark.estimate import Estimate, estimate
from transient.newmark.ladder import BUDGET, FIRST_HALVINGS, FIRST_LEVEL, MOST_VALUES, Ladder
from transient.newmark.marching import step_count

Array = NDArray[np.float64]

PATIENCE = 3e9  # until this much work is spent, refinement goes on however poor its prospects
FIXED_BUDGET = 1e12  # for a step that the user gave
ROUND = 2.4  # the work of an estimate, over that of its finest march


def refine(ladder: Ladder) -> Estimate:
    """Refine whatever the user left open."""
    problem = ladder.problem
    level = FIRST_LEVEL
    halvings = _stable_halvings(ladder, level, 0 if ladder.given_step else FIRST_HALVINGS)
    _check_start(ladder, level, halvings)
    if ladder.given_step and ladder.given_elements:
        unknown = np.full(len(problem.channels), np.nan)
        return Estimate(ladder.march(level, 0), level, 0, unknown, unknown, unknown, unknown.copy())

    shown = np.array([not channel.hidden for channel in problem.channels])
    bounded = shown & [not problem.struck and each.quantity[0] not in "av" for each in problem.channels]
    target = max(problem.rtol - problem.floor, problem.floor)
    # Meshes are not worth comparing while the step is far too long.
    cheap = not ladder.given_step and ladder.cost(level, halvings + 3) < PATIENCE / 20
    if cheap and estimate(ladder, level, halvings, of_mesh=False).in_time.max() > 100 * target:
        halvings += 3

    past: list[tuple[float, Array]] = []
    while True:
        now = estimate(ladder, level, halvings)
        error = now.in_time + now.in_space
        past.append((ladder.cost(level, halvings), error))
        wanted = (error > target) & (ladder.blind < target)
        if ladder.spent > PATIENCE:
            wanted &= ~_out_of_reach(past, now, target)
        if wanted.any():
            more = _leaps(now.in_space[wanted].max() / target, now.in_time[wanted].max() / target)
        else:  # the samples are settled, but the extremes between them may not be
            rough = bounded & (error <= target) & (now.peak_error > 3 * target)
            more = (1, 1) if rough.any() and ladder.resolved and ladder.spent < PATIENCE / 6 else (0, 0)
        following = _affordable(ladder, level, halvings, *more)
        if following is None:
            return replace(now, reason=_reason(ladder, now, shown, stalled=not wanted.any()))
        level, halvings = following


def _leaps(in_space: float, in_time: float) -> tuple[int, int]:
    """Return the levels and halvings to add, for errors given as multiples of the tolerance."""
    finer = in_space > max(1 / 3, in_time / 16) or in_time <= 1 / 2
    shorter = in_time > max(1 / 2, in_space / 16) or not finer
    halvings = min(3, max(1, math.ceil(math.log(1.2 * in_time, 4)))) if shorter else 0
    return (1 + (in_space > 5) if finer else 0), halvings


def _affordable(
    ladder: Ladder, level: int, halvings: int, finer: int, shorter: int
) -> tuple[int, int] | None:
    """Return the furthest rung towards the one wanted that is stable and within the budget, if any is."""
    finer, shorter = 0 if ladder.given_elements else finer, 0 if ladder.given_step else shorter
    if ladder.cost(level, halvings) > PATIENCE / 10:  # long leaps only save the overhead of short marches
        finer, shorter = min(finer, 1), min(shorter, 2)
    while finer or shorter:
        rung = level + finer, _stable_halvings(ladder, level + finer, halvings + shorter)
        stable = ladder.step(rung[1]) <= ladder.stable_step(rung[0])
        if stable and ladder.spent + ROUND * ladder.cost(*rung) < BUDGET:
            return rung
        finer, shorter = (finer - 1, shorter) if finer >= shorter else (finer, shorter - 1)
    return None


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
            f"With beta = {scheme.beta:g} and gamma = {scheme.gamma:g}, Newmark's method is stable on this "
            f"mesh {limit}{asked}. Set beta to {scheme.gamma / 2:g} or more, which is stable at every step."
        )
    if ladder.given_step and cost > FIXED_BUDGET:
        most = min(FIXED_BUDGET / ladder.model(level).cost, MOST_VALUES / len(ladder.blind))
        raise CaseError(
            f"step is {step:g}, which makes {ladder.problem.horizon / step:.3g} steps, but this mesh and "
            f"these channels allow {most:.3g}. Take a longer step, or leave it to be refined."
        )


def _reason(ladder: Ladder, now: Estimate, shown: NDArray[np.bool_], stalled: bool) -> str:
    """Say why the tolerance was missed, if it was."""
    problem = ladder.problem
    worst = int(np.argmax(now.error * shown))
    if now.error[worst] <= problem.rtol:
        return ""
    step = ladder.step(now.halvings)
    part = "step" if now.in_time[worst] > now.in_space[worst] else "mesh"
    if ladder.blind[worst] > problem.rtol / 2:
        why = "the duration holds too many periods of the structure or its load to march through"
        fix = "Use the Laplace method, or shorten the duration"
    elif problem.floor > problem.rtol / 2:
        why = f"the sum of exponentials fits the fractional law only to {problem.floor:.0e}"
        fix = "Raise rtol, or use the Laplace method"
    elif stalled:
        why = f"the error falls too slowly with the {part} to reach rtol"
        fix = "Raise rtol. If a sudden load meets little damping, add some, soften the load or set cutoff_hz"
    else:
        why = f"a finer {part} would pass its limits on work, memory or stability"
        fix = "Raise rtol, shorten the duration or use the Laplace method"
    return f"Newmark's method stopped at {step_count(problem, step):,} steps of {step:.3g} s: {why}. {fix}."
