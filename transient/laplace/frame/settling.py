"""The devices in the exact structure at rest: their strokes, and their state under some loads."""

import copy
from collections.abc import Sequence
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from solvers.arrays import Floats
from solvers.frame.network import FORCE, Sparse, Term
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.fineness import RICHARDSON, Fineness, refined
from transient.laplace.frame.graph import Graph
from transient.laplace.frame.kinematics import Motion, describe, free_motions, require_stable
from transient.laplace.frame.mesh import AxialForce, Mesh
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.structure import Structure
from transient.layout import Action
from transient.layout.devices import PlacedDevice, pushing
from transient.layout.resting import Rest
from transient.layout.vectors import scaled, turns

STATIC = Fineness(0.1, 0.05)  # enough for most arches at the first try
TARGET = 1e-9  # the error of the strokes
STIFFEST = 1e10  # times the structure's unit of stiffness: from 1e12 on, a stroke is taken for round-off

_PRELOADED: WeakKeyDictionary[object, Rest] = WeakKeyDictionary()  # by assembly


def stroke_terms(graph: Graph, device: PlacedDevice) -> list[Term]:
    """Return a device's stroke as a row on the unknowns."""
    unit = graph.structure.units[turns(device.direction)]
    return [term for point, way in device.forces() for term in graph.at(point, scaled(way, unit))]


def unit_pattern(device: PlacedDevice) -> Pattern:
    """Return the unit force, or pair of them, that drives a device's stroke up."""
    return Pattern.of([pushing(device.forces())])


def require_held(structure: Structure) -> None:
    """Refuse a structure that is free until a gap closes, or whose stand-ins leave no stroke to read."""
    layout = structure.layout
    for device in layout.devices:
        turning = turns(device.direction)
        if device.spring > (most := STIFFEST * structure.units[FORCE + turning] / structure.units[turning]):
            why = f"is {device.spring:g}, so stiff beside the structure that its stroke is lost in round-off."
            fix = f"Give its real stiffness, which may be up to {most:.1e}, or use a support or a joint."
            raise structure.case.error(f"device.{device.name}.spring", f"{why} {fix}")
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
            "support or a soft spring beside it, or set gap = 0 if the structure rests on it.",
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
    flexibility = partial(_strokes, structure, [unit_pattern(device) for device in devices], preload)
    return start.loaded(free, flexibility, structure.case.source, cause)


def _strokes(structure: Structure, patterns: Sequence[Pattern], preload: AxialForce | None) -> Floats:
    """Return the static strokes [device, pattern]."""

    def solve(fineness: Fineness) -> tuple[Floats, float]:
        engine = Engine(Mesh(structure, np.zeros(len(structure.laws)), fineness, patterns, preload))
        rows = Sparse.of([stroke_terms(engine.graph, device) for device in structure.layout.devices])
        loads, still = Sparse.of(engine.sides()), np.zeros(1, complex)
        fine, coarse = (engine.solve(still, loads, rows, flag) for flag in (False, True))
        size = np.maximum(fine.sizes[0, :, 0] * structure.length, np.abs(fine.values[..., 0]).max(axis=0))
        error = np.abs(fine.values - coarse.values)[..., 0] / RICHARDSON
        grounds = np.transpose([structure.layout.ground_strokes(own.gaps) for own in patterns])
        return fine.values[..., 0].real - grounds, float((error / (TARGET * size + 1e-300)).max())

    return refined(solve, STATIC)
