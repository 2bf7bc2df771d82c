"""The devices at rest: which gaps are closed, which hangers slack, and which bearings have yielded.

With each stand-in left in the structure, the strokes are d = free - C p, where C is the flexibility between
the devices and p the excess of their forces over the stand-ins'. The energy is convex, so Newton's method
with a search along each step finds its least value, if it has one.
"""

import copy
import math
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solvers.arrays import Floats
from solvers.devices import STATE_COUNT
from solvers.frame.network import Sparse, Term
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.fineness import RICHARDSON, Fineness, refined
from transient.laplace.frame.graph import Graph
from transient.laplace.frame.kinematics import Motion, describe, free_motions, require_stable
from transient.laplace.frame.mesh import AxialForce, Mesh
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.structure import Structure
from transient.layout import Action
from transient.layout.devices import PlacedDevice, pushing, resisting
from transient.layout.vectors import scaled, turns
from transient.text import some

STATIC = Fineness(0.1, 0.05)  # enough for most arches at the first try
TARGET = 1e-9  # the error of the strokes
BALANCED = 1e-11  # of the largest force: what may be left out of balance
TRACE = (
    1e-9  # of a stand-in: the stiffness that a slack device keeps in Newton's matrix, which is then regular
)
RUNAWAY = 1e6  # times the free strokes: nothing holds the structure
NUDGE = 1e-9  # of the strokes, for the slope of a law
MOST_ITERATIONS, HALVINGS = 200, 50

_PRELOADED: WeakKeyDictionary[object, "Rest"] = WeakKeyDictionary()  # by assembly


class Rest(NamedTuple):
    """By device: its stroke from the unloaded shape, its force, and what its law remembers."""

    devices: Sequence[PlacedDevice]
    stroke: Floats
    force: Floats
    memory: Floats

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


def stroke_terms(graph: Graph, device: PlacedDevice) -> list[Term]:
    """Return a device's stroke as a row on the unknowns."""
    unit = graph.structure.units[turns(device.direction)]
    return [term for point, way in device.forces() for term in graph.at(point, scaled(way, unit))]


def unit_pattern(device: PlacedDevice) -> Pattern:
    """Return the unit force, or pair of them, that drives a device's stroke up."""
    return Pattern.of([pushing(device.forces())])


def require_held(structure: Structure) -> None:
    """Refuse a structure that is free until a gap closes."""
    layout = structure.layout
    absent = [device for device in layout.devices if not device.sprung]

    def motions(devices: list[PlacedDevice]) -> list[Motion]:
        other = copy.copy(structure)
        other.layout = copy.copy(layout)
        other.layout.links = (*layout.links, *(device.stand_in for device in devices))
        return free_motions(other)

    always, gaps = ([own for own in absent if bool(own.law.TIMED) == timed] for timed in (False, True))
    if gaps and (free := motions(always)) and len(motions(absent)) < len(free):
        name = next(own.name for own in gaps if len(motions([*always, own])) < len(free))
        raise structure.case.error(
            f"device.{name}",
            f"is all that holds the structure: while its gap is open, {describe(structure, free[0])}. Add a "
            "support, or a soft spring beside the gap.",
        )


def preloaded(structure: Structure) -> Rest:
    """Return the devices' state under the preloads that stay on."""
    layout = structure.layout
    if layout.assembly not in _PRELOADED:
        held, rest = [own for own in layout.preloads if not own.release], Rest.unloaded(layout.devices)
        if held and layout.devices:
            require_stable(structure, "static state under the preload")
            rest = settled(structure.long_term(), held, None, rest, "the preload")
        _PRELOADED[layout.assembly] = rest
    return _PRELOADED[layout.assembly]


def settled(
    structure: Structure, actions: Sequence[Action], preload: AxialForce | None, start: Rest, cause: str
) -> Rest:
    """Return the state after some loads are slowly added, on a structure that its stand-ins hold."""
    devices = start.devices
    if not (devices and actions):
        return start
    free = _strokes(structure, [Pattern.of(actions)], preload)[:, 0]
    if not start.departs(free):
        return start.at(start.stroke + free)
    flexibility = _strokes(structure, [unit_pattern(device) for device in devices], preload)
    found, balanced = _balance(start, free, (flexibility + flexibility.T) / 2)
    if not balanced:
        names = some(devices[k].name for k in start.departs(found.stroke - start.stroke))
        raise structure.case.error(
            "device",
            f"cannot carry {cause}: once {names} gave way, nothing else would hold the structure. Add a "
            "support or a spring, give a bearing some hardening, or lower the load.",
        )
    return found


def _strokes(structure: Structure, patterns: Sequence[Pattern], preload: AxialForce | None) -> Floats:
    """Return the static strokes [device, pattern]."""

    def solve(fineness: Fineness) -> tuple[Floats, float]:
        engine = Engine(Mesh(structure, np.zeros(len(structure.laws)), fineness, patterns, preload))
        rows = Sparse.of([stroke_terms(engine.graph, device) for device in structure.layout.devices])
        loads, still = Sparse.of(engine.sides()), np.zeros(1, complex)
        fine, coarse = (engine.solve(still, loads, rows, flag) for flag in (False, True))
        size = np.maximum(fine.sizes[0, :, 0] * structure.length, np.abs(fine.values[..., 0]).max(axis=0))
        error = np.abs(fine.values - coarse.values)[..., 0] / RICHARDSON
        return fine.values[..., 0].real.copy(), float((error / (TARGET * size + 1e-300)).max())

    return refined(solve, STATIC)


def _balance(start: Rest, free: Floats, flexibility: Floats) -> tuple[Rest, bool]:
    """Return the state of least energy, and whether there is one."""
    springs, before = np.array([device.spring for device in start.devices]), start.excess

    def state(added: Floats) -> tuple[Rest, Floats]:
        found = start.at(start.stroke + free - flexibility @ added)
        return found, found.excess - before - added

    added, reach = np.zeros(len(free)), np.abs(free).max() + np.abs(start.stroke).max()
    stiffest = max(device.values[0] for device in start.devices if device.values[0] < math.inf)
    found, residual = state(added)
    for _ in range(MOST_ITERATIONS):
        size = max(np.abs(found.force).max(), np.abs(added).max(), np.abs(before).max())
        if np.abs(found.stroke).max() > RUNAWAY * reach:
            break
        if np.abs(residual).max() <= BALANCED * size + 4 * np.finfo(float).eps * stiffest * reach:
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
