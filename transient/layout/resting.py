"""The devices at rest: which gaps are closed, which hangers slack, and which bearings have yielded.

With each stand-in left in the structure, the strokes are d = free - C p, where C is the flexibility between
the devices and p the excess of their forces over the stand-ins'. The energy is convex, so Newton's method
with a search along each step finds its least value, if it has one.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.devices import STATE_COUNT
from transient.errors import CaseError
from transient.layout.actions import Action
from transient.layout.devices import PlacedDevice, resisting
from transient.schema.problems import sentence
from transient.text import some

BALANCED = 1e-11  # of the largest force: what may be left out of balance
ROUNDED = 1e-5  # the same, where a device is so stiff that the round-off of its stroke leaves more
TRACE = 1e-9  # of its stand-in: what a slack device keeps in Newton's matrix, which is then regular
RUNAWAY = 1e6  # times the free strokes: nothing holds the structure
NUDGE = 1e-9  # of the strokes, for the slope of a law
MOST_ITERATIONS, HALVINGS = 200, 50


class Rest(NamedTuple):
    """By device: its stroke from the unloaded shape, its force, and what its law remembers.

    `gain` magnified the flexibilities' error on the way here. It is large where a stiff device gave way.
    """

    devices: Sequence[PlacedDevice]
    stroke: Floats
    force: Floats
    memory: Floats
    gain: float = 0.0

    @classmethod
    def unloaded(cls, devices: Sequence[PlacedDevice]) -> "Rest":
        """Return the state before any load."""
        return cls(
            devices, np.zeros(len(devices)), np.zeros(len(devices)), np.zeros((len(devices), STATE_COUNT))
        )

    @property
    def excess(self) -> Floats:
        """The forces, less those of the stand-ins."""
        return self.force - np.array([device.spring for device in self.devices]) * self.stroke

    def at(self, stroke: Floats, h: float = math.inf) -> "Rest":
        """Return the state after a steady motion to these strokes, which is slow unless it takes `h`."""
        memory = self.memory.copy()
        rows = zip(self.devices, stroke.tolist(), self.memory, memory, strict=True)
        force = [own.law.force(d, 0.0, h, own.keys, old, new) for own, d, old, new in rows]
        return Rest(self.devices, stroke, np.array(force), memory)

    def departs(self, change: Floats, h: float = math.inf) -> list[int]:
        """Return the devices that would not follow their stand-ins through such a `change` of the strokes."""
        moved = self.at(self.stroke + change, h)
        size = np.abs(self.force) + np.abs(moved.force) + np.abs(self.excess)
        return np.flatnonzero(np.abs(moved.excess - self.excess) > BALANCED * size).tolist()

    def since(self, earlier: "Rest") -> list[Action]:
        """Return the load that the stand-ins need, to go from an `earlier` state to this one."""
        change = self.excess - earlier.excess
        return [resisting(self.devices, change)] if change.any() else []

    def loaded(
        self, free: Floats, flexibility: Callable[[], Floats], source: str | None, cause: str
    ) -> "Rest":
        """Return the state after a slow load, under which the stand-ins would have the `free` strokes."""
        linear = self.at(self.stroke + free)
        if not self.departs(free):
            return linear
        between = flexibility()
        found, balanced = _balance(self, free, (between + between.T) / 2)
        if not balanced and (name := self._too_stiff(between)):
            why = f"is so much stiffer than the structure that its force under {cause} is lost in round-off."
            fix = "Give it the stiffness of what it really hits."
            raise CaseError(sentence(source, f"device.{name}.spring", f"{why} {fix}"))
        if not balanced:
            names = some(self.devices[k].name for k in self.departs(found.stroke - self.stroke))
            why = f"cannot carry {cause}: once {names} gave way, nothing else would hold the structure."
            fix = (
                "Add a support or a spring, give a bearing some hardening, or lower the load. If something "
                "does hold it, soften the device's spring to less than a million times as stiff."
            )
            raise CaseError(sentence(source, "device", f"{why} {fix}"))
        needed, first = (np.abs(own.excess - self.excess).max() for own in (found, linear))
        return found._replace(gain=float(needed / first))

    def _too_stiff(self, flexibility: Floats) -> str:
        """Return the name of the stiffest gap, if the round-off of its stroke shows in its force."""
        pairs = zip(self.devices, flexibility.diagonal().tolist(), strict=True)
        gaps = ((own.values[0] * give, own.name) for own, give in pairs if own.law.TIMED)
        ratio, name = max(gaps, default=(0.0, ""))
        return name if ratio * np.finfo(float).eps > ROUNDED / 100 else ""


def _balance(start: Rest, free: Floats, flexibility: Floats) -> tuple[Rest, bool]:
    """Return the state of least energy, and whether there is one."""
    springs, before = np.array([device.spring for device in start.devices]), start.excess

    def state(added: Floats) -> tuple[Rest, Floats]:
        found = start.at(start.stroke + free - flexibility @ added)
        return found, found.excess - before - added

    added, reach = np.zeros(len(free)), np.abs(free).max() + np.abs(start.stroke).max()
    noise = 4 * np.finfo(float).eps * reach * np.array([device.values[0] for device in start.devices])
    found, residual = state(added)
    for _ in range(MOST_ITERATIONS):
        size = max(np.abs(found.force).max(), np.abs(added).max(), np.abs(before).max())
        if np.abs(found.stroke).max() > RUNAWAY * reach:
            break
        if (np.abs(residual) <= BALANCED * size + np.minimum(noise, ROUNDED * size)).all():
            return found, True
        slopes = (start.at(found.stroke + NUDGE * reach).force - found.force) / (NUDGE * reach)
        matrix = np.eye(len(free)) + (np.maximum(slopes, TRACE * springs) - springs)[:, None] * flexibility
        step = np.linalg.solve(matrix, residual)
        motion, low, high = flexibility @ step, 0.0, 1.0
        found, after = state(added + step)
        if motion @ after < 0 and np.abs(after).max() > np.abs(residual).max() / 2:  # past the least energy
            for _ in range(HALVINGS):
                middle = (low + high) / 2
                low, high = (middle, high) if motion @ state(added + middle * step)[1] > 0 else (low, middle)
            found, after = state(added + high * step)
        added, residual = added + high * step, after
    return found, False
