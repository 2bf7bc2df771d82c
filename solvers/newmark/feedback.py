"""Newmark's method with devices, whose forces act on the displacements that each step's equation balances.

A step is first taken with the devices' stand-ins alone. It is linear in its loads, so the devices' further
forces p only add a known state for each. The strokes d = free - G p are then iterated with the laws, each
device in turn yielding against its own entry of G.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.compiled import kernel
from solvers.devices.kernel import force_of
from solvers.newmark.kernels import Equation, march
from solvers.newmark.stepper import Stepper

BALANCED, MOST_ITERATIONS = 1e-10, 1000  # of a device's largest force; in one step
KEPT = 0, 2, 3  # the stepper's arrays that one step hands to the next: the state, the memory and the ties


class Devices(NamedTuple):
    """By device: its law's number and keys, its stand-in, its stroke's output, and its present state."""

    kind: Integers
    keys: Floats
    spring: Floats
    output: Integers
    stroke: Floats
    force: Floats
    memory: Floats


class Feedback:
    """A stepper at rest, with some devices. They are `balanced` as long as every step's forces were found.

    forces  [device, input]: a unit force that drives its stroke up
    direct  [device, output]: what such a force adds to the outputs, without passing through the system
    """

    def __init__(
        self, stepper: Stepper, devices: Devices, forces: Floats, direct: Floats, step: float
    ) -> None:
        self._stepper, self.balanced, states, outputs = stepper, True, [], []
        for unit in forces:
            outputs.append(stepper.advance(unit[None])[0])
            states.append(np.concatenate([stepper.arrays[k] for k in KEPT]))
            for array in stepper.arrays:
                array[:] = 0.0
        flexibility = np.array(outputs)[:, devices.output].T
        follow = np.linalg.inv(np.eye(len(forces)) - flexibility * devices.spring)
        shift = follow @ (devices.stroke + flexibility @ (devices.force - devices.spring * devices.stroke))
        self._unit = (
            np.array(states),
            np.array(outputs) + direct,
            follow,
            shift,
            follow @ flexibility,
            float(step),
        )
        self._devices = devices
        self._present = (
            devices.force.copy(),
            np.abs(devices.force),
            devices.memory.copy(),
            devices.memory.copy(),
        )

    def advance(self, inputs: Floats, direct: Floats) -> Floats:
        """Return the outputs [step, output] as `Stepper.advance` does, still without `direct`."""
        results, stepper = np.empty(direct.shape), self._stepper
        given = (
            np.ascontiguousarray(inputs, dtype=float),
            np.ascontiguousarray(direct[:, self._devices.output]),
        )
        self.balanced &= _march(
            stepper.equation, stepper.arrays, self._devices, self._unit, self._present, *given, results
        )
        return results


@kernel
def _march(
    equation: Equation,
    arrays: tuple[Floats, ...],
    devices: Devices,
    unit: tuple[Floats, Floats, Floats, Floats, Floats, float],
    present: tuple[Floats, Floats, Floats, Floats],
    inputs: Floats,
    direct: Floats,
    results: Floats,
) -> bool:
    kind, keys, spring, output, rest_stroke, rest_force, _ = devices
    states, outputs, follow, shift, give, h = unit
    force, largest, old, new = present
    count, balanced = len(kind), True
    stroke = np.empty(count)
    for step in range(len(inputs)):
        march(equation, arrays, inputs[step : step + 1], results[step : step + 1])
        for i in range(count):
            stroke[i] = shift[i]
            for j in range(count):
                stroke[i] += (
                    follow[i, j] * (results[step, output[j]] + direct[step, j]) - give[i, j] * force[j]
                )
        settled = False
        for _iteration in range(MOST_ITERATIONS):
            settled = True
            for i in range(count):
                own = max(give[i, i], 0.0)
                change = (
                    force_of(kind[i], stroke[i] + own * force[i], own, h, keys[i], old[i], new[i]) - force[i]
                )
                force[i] += change
                for j in range(count):
                    stroke[j] -= give[j, i] * change
                if abs(change) > BALANCED * max(largest[i], abs(force[i])) and abs(
                    change
                ) * own > 1e-15 * abs(stroke[i]):
                    settled = count == 1
            if settled:
                break
        balanced = balanced and settled
        for i in range(count):
            largest[i] = max(largest[i], abs(force[i]))
            for k in range(old.shape[1]):
                old[i, k] = new[i, k]
            excess, at = force[i] - rest_force[i] - spring[i] * (stroke[i] - rest_stroke[i]), 0
            if abs(excess) > BALANCED * largest[i]:
                for k in range(outputs.shape[1]):
                    results[step, k] -= excess * outputs[i, k]
                for kept in KEPT:
                    array, added = arrays[kept], states[i, at:]
                    for k in range(len(array)):
                        array[k] -= excess * added[k]
                    at += len(array)
    return balanced
