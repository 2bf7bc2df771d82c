"""The devices in a march: their channels, their feedback on the stepper, and what is said of their course."""

import copy
import math

import numpy as np

from solvers.arrays import Floats
from solvers.devices import LAWS
from solvers.newmark.feedback import Devices, Feedback
from solvers.newmark.stepper import Stepper
from transient.case import Case
from transient.layout.resting import Rest
from transient.layout.tallies import tally
from transient.model.quantities import What
from transient.newmark.problem import Discretisation, Problem

CORNER = 2.0  # a crest whose curvatures differ by more than this factor is no parabola


def with_devices(case: Case) -> Case:
    """Return a case whose channels end with any of its devices' that they lacked."""
    layout = case.layout
    known = {own for own in layout.channels if own.device is not None}
    lacking = [own for own in layout.assembly.channels if own.device is not None and own not in known]
    if not lacking:
        return case
    other, layout = object.__new__(Case), copy.copy(layout)
    layout.channels = (*layout.channels, *(own._replace(hidden=True) for own in lacking))
    other.__dict__.update(case.__dict__, layout=layout)
    return other


def _rows(problem: Problem, what: What) -> list[int]:
    rows = {own.device: k for k, own in enumerate(problem.channels) if own.nature.what is what}
    return [rows[k] for k in range(len(problem.case.layout.devices))]


def feedback_on(stepper: Stepper, problem: Problem, model: Discretisation, step: float) -> Feedback:
    """Return a fresh stepper's feedback. The devices' unit forces are the last of the model's inputs."""
    rest, count = model.rest, len(model.rest.devices)
    rows = [(list(LAWS).index(own.kind), own.keys, own.spring) for own in rest.devices]
    kind, keys, spring = map(np.array, zip(*rows, strict=True))
    strokes = np.array(_rows(problem, What.STROKE))
    devices = Devices(kind, keys, spring, strokes, rest.stroke, rest.force, rest.memory)
    direct = model.direct[-count:].copy()
    direct[np.arange(count), _rows(problem, What.DEVICE)] -= 1.0  # it pushes against the device's own force
    return Feedback(
        stepper,
        devices,
        model.forces(np.eye(count, len(model.direct), len(model.direct) - count)),
        direct,
        step,
    )


def tallies(problem: Problem, rest: Rest, series: Floats, step: float) -> dict[str, dict[str, float]]:
    """Return each device's entry of a result, given the series [channel, step] from t = 0."""
    found, steps = {}, np.arange(math.ceil(problem.end / step) + 1 if rest.devices else 0) * step
    times = np.minimum(steps, problem.end)
    for k, rows in enumerate(zip(_rows(problem, What.STROKE), _rows(problem, What.DEVICE), strict=True)):
        stroke, force = (np.interp(times, steps, series[row, : len(steps)] * (steps > 0)) for row in rows)
        found[rest.devices[k].name] = tally(
            rest.devices[k], times, rest.stroke[k] + stroke, rest.force[k] + force
        )
    return found


def cornered(series: Floats, extremes: Floats) -> Floats:
    """Return a force's extremes and their places, without what a parabola adds to them at a corner."""
    for side, sign in enumerate((-1, 1)):
        top = min(max(round(extremes[2 + side]), 2), len(series) - 3)
        near = sign * series[top - 2 : top + 3]
        bends = -np.diff(near, 2)
        if not bends.max() < CORNER * bends.min():
            extremes[side] = sign * min(sign * extremes[side], near.max())
    return extremes
