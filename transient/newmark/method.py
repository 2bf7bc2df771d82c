"""The response by Newmark's method: the reference that shares only the model with the Laplace engine."""

import math
from numbers import Integral, Real

import numpy as np

from solvers.newmark.modes import TooManyModes
from solvers.newmark.series import CLOSE
from solvers.newmark.stepper import Scheme
from solvers.newmark.system import SingularError
from transient.case import Case
from transient.errors import CaseError
from transient.layout.channels import companions
from transient.layout.histories import Histories
from transient.model import Kelvin
from transient.model.response import NO_MODES
from transient.newmark.devices import with_devices
from transient.newmark.estimate import Estimate
from transient.newmark.ladder import BUDGET, Ladder
from transient.newmark.marching import step_count
from transient.newmark.problem import Problem
from transient.newmark.refinement import refine

MOST_ELEMENTS = 20_000  # in all: about the largest mesh that refinement may reach
LARGEST_PARAMETER = 2.0  # for beta and gamma; the usual schemes lie below 1
_OTHERWISE = "use the Laplace method"


def newmark_histories(
    case: Case,
    rtol: float,
    step: float | None = None,
    elements: int | None = None,
    beta: float = 0.25,
    gamma: float = 0.5,
    budget: float = BUDGET,
) -> Histories:
    """March the case's channels, refining the step and the mesh until they are within `rtol` of their peaks.

    A `step` (s) or a number of `elements` to a member is taken as it is. `error` then covers only what was
    refined, and is NaN if both are given. A miss within the `budget` is returned, with its `reason`.
    """
    _check(case, step, elements, beta, gamma)
    try:
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            # Whoever gives the step studies the method itself. Otherwise the stepper's means are better.
            problem = Problem(
                with_devices(case), rtol, Scheme(float(beta), float(gamma)), raw=step is not None
            )
            ladder = Ladder(problem, step, elements, budget)
            estimate = refine(ladder)
        if not np.isfinite(estimate.march.values).all():
            raise SingularError
    except (SingularError, np.linalg.LinAlgError):
        raise case.error(
            "member",
            "cannot be solved by Newmark's method: some motion meets neither mass nor stiffness, or the "
            "numbers overflow. Check the units of the material, the sections and the loads.",
        ) from None
    except TooManyModes:
        if case.response.modes_below is None:
            why = "needs all the modes of the mesh, which are too many for Newmark's method"
            raise case.error("damping.modal", f"{why}. Set response.modes_below, or {_OTHERWISE}.") from None
        why = "leaves more modes than Newmark's method can find"
        raise case.error("response.modes_below", f"{why}. Lower it, or {_OTHERWISE}.") from None
    return _histories(ladder, estimate).first(len(case.layout.channels))


def _check(case: Case, step: float | None, elements: int | None, beta: float, gamma: float) -> None:
    def number(value: object) -> bool:
        return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)

    if not (number(gamma) and 0.5 <= gamma <= LARGEST_PARAMETER):
        raise CaseError(
            f"gamma is {gamma!r}, but must be from 0.5 to {LARGEST_PARAMETER:g}: below 0.5 Newmark's method "
            "is unstable at every step. Average acceleration has gamma = 0.5."
        )
    if not (number(beta) and 0 <= beta <= LARGEST_PARAMETER):
        raise CaseError(
            f"beta is {beta!r}, but must be from 0 to {LARGEST_PARAMETER:g}. "
            "Average acceleration has beta = 0.25."
        )
    if step is not None and not (number(step) and 0 < step <= case.end_time()):
        raise CaseError(
            f"step is {step!r}, but must be above 0 and at most the duration, {case.end_time():g} s."
        )
    relaxes = any(member.law and not isinstance(member.law, Kelvin) for member in case.layout.members)
    if case.response.modes_below and relaxes and beta < gamma / 2:
        why = "leaves the stable step unknown where a material relaxes"
        raise case.error("response.modes_below", f"{why}. Set beta to {gamma / 2:g} or more.")
    most = MOST_ELEMENTS // len(case.layout.members)
    whole = number(elements) and isinstance(elements, Integral)
    if elements is not None and not (whole and 1 <= elements <= most):
        raise CaseError(
            f"elements is {elements!r}, but must be a whole number from 1 to {most} for each member."
        )


def _histories(ladder: Ladder, estimate: Estimate) -> Histories:
    problem, found, model = ladder.problem, estimate.march, ladder.model(estimate.level)
    values, step = found.values + model.offsets[:, None], ladder.step(estimate.halvings)
    extremes, companion = found.extremes.copy(), found.companion.copy()
    extremes[:, :2] += model.offsets[:, None]
    for side, sign in enumerate((-1, 1)):  # no sample may lie outside the extremes
        at = np.argmax(sign * values, axis=1)
        best = values[np.arange(len(values)), at]
        beyond = sign * best > sign * extremes[:, side]
        extremes[beyond, side], extremes[beyond, 2 + side] = best[beyond], problem.times[at[beyond]]
        for row, others in companions(problem.channels).items():
            between = companion[others, side] + model.offsets[others]
            moved = beyond[row] and abs(problem.times[at[row]] - found.extremes[row, 2 + side]) > CLOSE * step
            companion[others, side] = values[others, at[row]] if moved else between

    notes = sorted({material.note for material in problem.materials if material.note})
    if not ladder.resolved:
        notes.append(
            "Newmark's step is too long for the vibration that follows a jump of the load, so the peaks may "
            "miss its overshoot. The Laplace method has no such limit."
        )
    work = {
        "step": step,
        "steps": step_count(problem, step),
        "elements": sum(not piece.gauge for piece in model.mesh.pieces),
        "unknowns": model.system.size,
        "marches": ladder.marches,
    }
    if model.modal is not None:
        work["modes"] = model.modal.count
        if not model.modal.count:
            raise problem.case.error("response.modes_below", NO_MODES)
    errors = estimate.error, estimate.peak_error
    return Histories(
        values,
        extremes,
        *errors,
        companion,
        estimate.reason,
        notes,
        work,
        zero=estimate.zero,
        devices=found.devices,
    )
