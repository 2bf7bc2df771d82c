"""The preload's axial force N0, and in space its other forces, at rest under the long-term moduli."""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solvers.equations.rod import BENDING, PRELOAD, SHEAR
from solvers.frame.network import FORCE, MOMENT, Sparse
from solvers.frame.shooting import POINTS
from solvers.lanes import WIDTH
from transient.laplace.frame.beds import Sunk
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.fineness import Fineness, refined
from transient.laplace.frame.graph import ONE
from transient.laplace.frame.kinematics import require_stable
from transient.laplace.frame.mesh import AxialForce, Mesh
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.settling import STATIC, preloaded
from transient.laplace.frame.structure import Structure
from transient.layout.resting import Rest
from transient.model.directions import SPACE

ROUND_OFF = 1e-10  # an axial force below this share of the largest force is none
COARSE_ERROR = 1e-8  # of N0 with doubled steps, so that N0 itself is well within any tolerance
RESTRAINED = 1e-4  # of the force that would hold back an imposed motion: the least that the forces count as
SPATIAL = Fineness(0.035, 0.0175)  # a first mesh on which the moments are that good too
_TRACE = 1e-30  # a factor on the preload small enough to have no effect


class _Kept(NamedTuple):
    key: object
    preloads: object  # whose identity is in the key
    found: tuple[AxialForce | None, bool]


_LATEST: WeakKeyDictionary[object, _Kept] = WeakKeyDictionary()  # by assembly


def held_pattern(structure: Structure) -> Pattern | None:
    """Return the sum of the preloads that stay on, with what the devices then add to their stand-ins."""
    held = [action for action in structure.layout.preloads if not action.release]
    if held and structure.layout.devices:
        held += preloaded(structure).since(Rest.unloaded(structure.layout.devices))
    return Pattern.of(held) if held else None


def _sunk(engine: Engine, loads: Sparse) -> dict[int, Sunk]:
    """Return the motion of each member with a bed, which pushes back on it."""
    mesh, graph, found = engine.mesh, engine.graph, {}
    for k in engine.structure.bedded:
        own = [
            j
            for j, chain in enumerate(graph.chains)
            if chain.member == k and engine.chains[j, 1] > engine.chains[j, 0]
        ]
        still, rows = np.zeros(WIDTH, complex), Sparse.of([row for j in own for row in graph.state(j)])
        states = engine.solve(still, loads, rows).values.real.reshape(len(own), 1, -1, WIDTH)
        motion = engine.follow(still, engine.chains[own, 0], states, loaded=True)[:, 0, ..., 0].real
        cells, units = slice(*mesh.starts[k : k + 2]), engine.structure.motion_units[:, None]
        found[k] = Sunk(mesh.start[cells], mesh.end[cells], motion.reshape(len(motion), graph.n, -1) * units)
    return found


def axial_force(structure: Structure, fineness: Fineness | None = None) -> tuple[AxialForce | None, bool]:
    """Return N0, or None if there is none, and whether any of it can buckle the structure.

    Unless a `fineness` is given, it is solved once for all the channels that are asked of a layout.
    """
    layout = structure.layout
    if fineness or not layout.preloads:
        return _solved(structure, fineness)
    key = structure.instant, id(layout.preloads), layout.links, layout.points, layout.absorbers
    latest = _LATEST.get(layout.assembly)
    if latest is None or latest.key != key:
        _LATEST[layout.assembly] = latest = _Kept(key, layout.preloads, _solved(structure, None))
    return latest.found


def _solved(structure: Structure, fineness: Fineness | None) -> tuple[AxialForce | None, bool]:
    pattern = held_pattern(structure)
    if pattern is None:
        return None, False
    require_stable(structure, "static state under the preload")
    rest = structure.long_term()

    def solve(fineness: Fineness) -> tuple[tuple[AxialForce, float], float]:
        engine = Engine(Mesh(rest, np.zeros(len(rest.laws)), fineness, [pattern]), exposed=rest.bedded)
        graph, still, loads = engine.graph, np.zeros(1, complex), Sparse.of(engine.sides())
        firsts = [graph.chain_of_span[k] for k in np.unique(rest.stretches, return_index=True)[1]]
        rows = Sparse.of([[(graph.f[k] + a, ONE, 1.0)] for k in firsts for a in range(graph.n)])
        fine, coarse = (engine.solve(still, loads, rows, flag) for flag in (False, True))
        size = max(fine.sizes[FORCE, 0, 0], fine.sizes[MOMENT, 0, 0] * rest.length / rest.size)
        size += pattern.imposed * RESTRAINED * float(rest.restrained(fine.sizes[:, 0, 0]))
        forces, change = np.reshape((fine.values.real, (coarse.values - fine.values).real), (2, -1, graph.n))
        arms = np.where(
            rest.turning, (rest.space is SPACE) * rest.length / rest.size, 1.0
        )  # M0 acts in space
        excess = np.abs(change * arms).max() / (COARSE_ERROR * size + 1e-300)
        starts, drift = forces * rest.force_units, change * rest.force_units
        none = np.zeros((2, len(rest.members)))
        return (
            AxialForce(pattern, starts, none[0], math.inf, drift, fineness, none, _sunk(engine, loads)),
            size,
        ), excess

    trial, size = refined(solve, fineness or (SPATIAL if rest.space is SPACE else STATIC))
    mesh = Mesh(structure, np.zeros(len(structure.laws)), trial.fineness, preload=trial, factor=_TRACE)
    axial = mesh.fields[PRELOAD] / _TRACE
    largest = np.maximum.reduceat(np.abs(axial), POINTS * mesh.starts[:-1])
    noise = ROUND_OFF * max(size, largest.max())
    lateral = np.maximum.reduceat(
        structure.rod.lateral_forces(mesh.fields), POINTS * mesh.starts[:-1], axis=1
    )
    lateral /= [[_TRACE], [_TRACE**2]]
    lateral *= lateral > [[noise], [noise**2 * mesh.fields[BENDING].max() * (rest.size / rest.length) ** 2]]
    if largest.max() <= noise and not lateral.any():
        return None, False
    squeeze = float((-axial * mesh.fields[SHEAR]).max())
    limit = 1 / squeeze if squeeze > 0 else math.inf
    unit, places = rest.units[FORCE], (mesh.member[:, None] + mesh.p / 2).ravel()
    found = trial._replace(
        largest=largest * unit, shear_limit=limit, lateral=lateral * unit, along=(places, axial * unit)
    )
    return found, bool(axial.min() < -noise or lateral.any())
