"""The preload's axial force N0, from the linear static solution under the long-term moduli."""

import math

import numpy as np

from solvers.arrays import Floats
from solvers.equations.rod import PRELOAD, SHEAR
from solvers.frame.network import FORCE, MOMENT, Sparse
from solvers.frame.shooting import POINTS
from transient.laplace.frame.counting import buckling_factors, roots_below
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.fineness import Fineness, refined
from transient.laplace.frame.kinematics import require_stable
from transient.laplace.frame.mesh import AxialForce, Mesh
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.structure import Structure

ROUND_OFF = 1e-10  # an axial force below this share of the largest force is none
STATIC = Fineness(0.1, 0.05)  # enough for most arches at the first try
COARSE_ERROR = 1e-8  # of N0 with doubled steps, so that N0 itself is well within any tolerance
COUNTING = Fineness(0.2, 0.1)  # places the buckling load within 1e-7
SHEAR_MARGIN = 1.001  # nearer the shear limit, the roots crowd too closely to mesh
_TRACE = 1e-30  # a factor on the preload small enough to have no effect


def held_pattern(structure: Structure) -> Pattern | None:
    """Return the sum of the preloads that stay on."""
    held = [action for action in structure.layout.preloads if not action.release]
    return Pattern.of(held) if held else None


def axial_force(structure: Structure) -> tuple[AxialForce | None, bool]:
    """Return N0, or None if there is none, and whether any of it is compression."""
    pattern = held_pattern(structure)
    if pattern is None:
        return None, False
    require_stable(structure, "static state under the preload")
    rest = structure.long_term()

    def solve(fineness: Fineness) -> tuple[tuple[Floats, float, Fineness], float]:
        engine = Engine(Mesh(rest, np.zeros(len(rest.laws)), fineness, [pattern]))
        graph, still = engine.graph, np.zeros(1, complex)
        rows = Sparse.of([row for k in range(len(rest.spans)) for row in graph.state(k)[graph.n :]])
        fine, coarse = (engine.solve(still, engine.loads(), rows, flag) for flag in (False, True))
        size = max(fine.sizes[FORCE, 0, 0], fine.sizes[MOMENT, 0, 0] * rest.length / rest.size)
        forces, change = np.reshape((fine.values.real, (fine.values - coarse.values).real), (2, -1, graph.n))
        excess = np.abs(change[:, np.logical_not(rest.turning)]).max() / (COARSE_ERROR * size + 1e-300)
        return (forces * rest.force_units, size, fineness), excess

    starts, size, fineness = refined(solve, STATIC)
    trial = AxialForce(pattern, starts, np.zeros(len(rest.members)), math.inf)
    mesh = Mesh(structure, np.zeros(len(structure.laws)), fineness, preload=trial, factor=_TRACE)
    axial = mesh.fields[PRELOAD] / _TRACE
    largest = np.maximum.reduceat(np.abs(axial), POINTS * mesh.starts[:-1])
    noise = ROUND_OFF * max(size, largest.max())
    if largest.max() <= noise:
        return None, False
    squeeze = float((-axial * mesh.fields[SHEAR]).max())
    limit = 1 / squeeze if squeeze > 0 else math.inf
    return AxialForce(pattern, starts, largest * rest.units[FORCE], limit), bool(axial.min() < -noise)


def stable_axial_force(structure: Structure) -> AxialForce | None:
    """Return N0 for an analysis about the preloaded state, which must be below the buckling load.

    Above it the Laplace series would still converge, but to nonsense.
    """
    preload, compressed = axial_force(structure)
    if preload is None or not compressed:
        return preload
    rest = structure.long_term()
    if preload.shear_limit > SHEAR_MARGIN:
        mesh = Mesh(rest, np.zeros(len(rest.laws)), COUNTING, preload=preload)
        if roots_below(Engine(mesh), np.ones(1), buckling=True)[0][0] == 0:
            return preload
    factor = min([preload.shear_limit, *buckling_factors(rest, preload, 1).values])
    raise structure.case.error(
        "preload",
        f"is above the buckling load: the structure buckles at a factor of {factor:.6g} on it. "
        "Reduce the preload or stiffen the structure; `transient buckling` shows the shape.",
    )
