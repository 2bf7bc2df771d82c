"""Refining Newmark's step and mesh until the tolerance is met, or is out of reach."""

import math

import numpy as np

from solvers.arrays import Flags, Floats
from solvers.newmark.modes import TooManyModes
from transient.errors import CaseError
from transient.model.quantities import What
from transient.newmark.estimate import Estimate, Rung, estimate, mode_in_doubt
from transient.newmark.ladder import BUDGET, FIRST_HALVINGS, FIRST_LEVEL, MOST_VALUES, Ladder
from transient.newmark.marching import step_count

FIXED_BUDGET = 1e12  # for a step that the user gave: a quarter of an hour
ROUND = 2.4  # the work of an estimate, over that of its finest march: two longer steps and two coarser meshes
STABLE_WORK = BUDGET / 2  # for a first march at the limit of stability, or its estimate passes the budget
BLAME = 1 / 2  # of rtol: a larger error that refinement cannot lower is given as the reason for a miss

# How far to go at once. These change only the work, since each rung is judged by its own estimate.
MOST_HALVINGS, FAR = 3, 100  # three halvings gain 64, so an error FAR times the target needs them all
AIM = 1.2  # aim this far below the target, since a near miss costs a whole round
STEP_SHARE, MESH_SHARE = 1 / 2, 1 / 3  # of the target: an error within its share is left alone
DWARFED = 16  # so is one this far below the other, whose leap comes first
TWO_LEVELS = 5  # times the target: a mesh's error that one level will hardly remove

# When to stop. Until PATIENCE is spent, refinement goes on however poor its prospects.
PATIENCE = 3e9
CHEAP = PATIENCE / 20  # a march that is no loss if the leap to it was too long
DEAR = PATIENCE / 10  # a march whose set-up no longer counts, so that a long leap saves nothing
ROUGH = 3  # times the target: rtol is for the samples, so only extremes well outside it earn more rounds
POLISH = PATIENCE / 6  # and only until this is spent, since those at a jump may never settle
# A forecast is rough, so it must pass the budget well: more so at a measured rate, which may yet improve.
HOPELESS, HOPELESS_AT_RATE = 2 * BUDGET, 4 * BUDGET
BASELINE = 6  # a rate is measured over this growth of the work, since single rounds are uneven
OUT_OF_PHASE = 0.3  # a larger error is the phase of a main mode, and falls only once the step resolves that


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
    leeway = np.array([channel.leeway for channel in problem.channels])
    bounded = shown & (problem.powers == 0) & (not problem.struck)
    target = max(problem.rtol - problem.floor, problem.floor)
    # Meshes are not worth comparing while the step is far too long.
    cheap = not ladder.given_step and ladder.cost(level, halvings + MOST_HALVINGS) < CHEAP
    if cheap and estimate(ladder, level, halvings, of_mesh=False).in_time.max() > FAR * target:
        halvings += MOST_HALVINGS

    past: list[tuple[float, Floats]] = []
    while True:
        now = estimate(ladder, level, halvings)
        error = now.in_time + now.in_space
        past.append((ladder.cost(level, halvings), error))
        wanted = (error > target * leeway) & (ladder.blind < target)
        if ladder.spent > PATIENCE:
            wanted &= ~_out_of_reach(past, now, target)
        if wanted.any():
            more = _leaps(*((own / leeway)[wanted].max() / target for own in (now.in_space, now.in_time)))
        else:  # the samples are settled, but the extremes between them may not be
            rough = bounded & (error <= target) & (now.peak_error > ROUGH * target)
            more = (1, 1) if rough.any() and ladder.resolved and ladder.spent < POLISH else (0, 0)
        following = _affordable(ladder, level, halvings, *more)
        if following is None:
            return now._replace(reason=_reason(ladder, now, shown, stalled=not wanted.any()))
        level, halvings = following


def _leaps(in_space: float, in_time: float) -> tuple[int, int]:
    """Return the levels and halvings to add, for errors given as multiples of the tolerance."""
    finer = in_space > max(MESH_SHARE, in_time / DWARFED) or in_time <= STEP_SHARE
    shorter = in_time > max(STEP_SHARE, in_space / DWARFED) or not finer
    halvings = min(MOST_HALVINGS, max(1, math.ceil(math.log(AIM * in_time, 4)))) if shorter else 0
    return (1 + (in_space > TWO_LEVELS) if finer else 0), halvings


def _affordable(ladder: Ladder, level: int, halvings: int, finer: int, shorter: int) -> Rung | None:
    """Return the furthest rung towards the one wanted that is stable and within the budget, if any is."""
    finer, shorter = 0 if ladder.given_elements else finer, 0 if ladder.given_step else shorter
    if ladder.cost(level, halvings) > DEAR:
        finer, shorter = min(finer, 1), min(shorter, MOST_HALVINGS - 1)
    while finer or shorter:
        try:
            ladder.model(level + finer)
        except TooManyModes:
            finer -= 1
            continue
        rung = level + finer, _stable_halvings(ladder, level + finer, halvings + shorter)
        stable = ladder.step(rung[1]) <= ladder.stable_step(rung[0])
        if stable and ladder.spent + ROUND * ladder.cost(*rung) < ladder.budget:
            return rung
        finer, shorter = (finer - 1, shorter) if finer >= shorter else (finer, shorter - 1)
    return None


def _out_of_reach(past: list[tuple[float, Floats]], now: Estimate, target: float) -> Flags:
    """Say which channels would need more than the budget, at second order or at the rate seen so far."""
    cost, error = past[-1]
    hopeless = cost * np.sqrt(now.in_time / target) > HOPELESS
    earlier = [(before, errors) for before, errors in past if before <= cost / BASELINE]
    if earlier:
        before, errors = earlier[-1]
        rate = np.log(errors / error) / math.log(cost / before)
        gain = rate * math.log(max(HOPELESS_AT_RATE / cost, 1))
        hopeless |= (error < OUT_OF_PHASE) & (gain < np.log(error / target))
    return hopeless


def _stable_halvings(ladder: Ladder, level: int, halvings: int) -> int:
    """Halve the step until it is stable, along with the two longer ones that it is compared with."""
    while not ladder.given_step and ladder.step(halvings - FIRST_HALVINGS) > ladder.stable_step(level) > 0:
        halvings += 1
    return halvings


def _check_start(ladder: Ladder, level: int, halvings: int) -> None:
    """Refuse a first march that would be unstable or too long."""
    scheme, stable, step = ladder.problem.scheme, ladder.stable_step(level), ladder.step(halvings)
    cost = ladder.cost(level, halvings)
    if step > stable or (not ladder.given_step and stable < np.inf and cost > STABLE_WORK):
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


def _reason(ladder: Ladder, now: Estimate, shown: Flags, stalled: bool) -> str:
    """Say why the tolerance was missed, if it was."""
    problem = ladder.problem
    worst = int(np.argmax(now.error * shown))
    if now.error[worst] <= problem.rtol:
        return ""
    step = ladder.step(now.halvings)
    part = "step" if now.in_time[worst] > now.in_space[worst] else "mesh"
    if ladder.blind[worst] > BLAME * problem.rtol:
        why = "the duration holds too many periods of the structure or its load to march through"
        fix = "Use the Laplace method, or shorten the duration"
    elif mode_in_doubt(ladder, now.level):
        why = "a mode lies too near response.modes_below to tell on which side"
        fix = "Move that frequency a little"
    elif problem.floor > BLAME * problem.rtol:
        why = "the sum of exponentials fits the fractional law"
        if max(each.error for each in problem.materials) < problem.floor / 2:
            why = "inextensible members of different laws that share a load are kept from stretching"
        why += f" only to {problem.floor:.0e}"
        fix = "Raise rtol, or use the Laplace method"
    elif stalled:
        why = f"the error falls too slowly with the {part} to reach rtol"
        fix = "Raise rtol. If a sudden load meets little damping, add some, soften the load or set cutoff_hz"
    else:
        why = f"a finer {part} would pass its limits on work, memory or stability"
        fix = "Raise rtol, shorten the duration or use the Laplace method"
    forces = [k for k, own in enumerate(problem.channels) if own.nature.what is What.DEVICE]
    if forces and now.error[k := max(forces, key=now.error.__getitem__)] > problem.rtol:
        name = problem.channels[k].name.removesuffix(".force")
        fix += f", or soften device.{name}, whose force is least settled"
    return f"Newmark's method stopped at {step_count(problem, step):,} steps of {step:.3g} s: {why}. {fix}."
