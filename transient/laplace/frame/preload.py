"""The preloaded state that an analysis starts from, which must be stable."""

from weakref import WeakKeyDictionary

import numpy as np

from transient.errors import Buckled
from transient.laplace.frame.axial import axial_force
from transient.laplace.frame.counting import buckling_factors
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.fineness import Fineness
from transient.laplace.frame.mesh import AxialForce, Mesh
from transient.laplace.frame.settling import require_held
from transient.laplace.frame.structure import Structure

COUNTING = Fineness(0.2, 0.1)  # places the buckling load within 1e-7
SHEAR_MARGIN = 1.001  # nearer the shear limit, the roots crowd too closely to mesh

_STABLE: WeakKeyDictionary[object, AxialForce] = WeakKeyDictionary()  # by assembly: the last that passed


def stable_axial_force(structure: Structure) -> AxialForce | None:
    """Return N0 for an analysis about the preloaded state, which must be below the buckling load.

    Above it the Laplace series would still converge, but to nonsense.
    """
    require_held(structure)
    preload, compressed = axial_force(structure)
    if preload is None or not compressed or _STABLE.get(structure.layout.assembly) is preload:
        return preload
    rest = structure.long_term()
    if preload.shear_limit > SHEAR_MARGIN:
        engine = Engine(Mesh(rest, np.zeros(len(rest.laws)), COUNTING, preload=preload))
        if engine.solve(np.zeros(1, complex), counting=True).negatives[0] == engine.graph.constraints:
            _STABLE[structure.layout.assembly] = preload
            return preload
    factor = min([preload.shear_limit, *buckling_factors(rest, preload, 1).values])
    error = structure.case.error(
        "preload",
        f"is above the buckling load{structure.layout.without}: the structure buckles at a factor of "
        f"{factor:.6g} on it. Reduce the preload or stiffen the structure; `transient buckling` shows the "
        "shape.",
    )
    raise Buckled(*error.args)
