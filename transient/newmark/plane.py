"""What the rest of this package need not know of the plane: sections, strains and rigid motions."""

import numpy as np

from solvers.arrays import Floats
from solvers.newmark.elements import Elements
from solvers.newmark.plane import AXIAL, BENDING, SHEAR, curved_elements
from transient.layout import PlacedMember
from transient.layout.vectors import vector
from transient.model import Theory

# The factor on EA of a `stiff` member. Its inverse is counted in the error, for the stretch that is left.
# A larger one brings round-off in proportion, where such a member slants and bends.
STIFFER = 1e5


def sections(member: PlacedMember, p: Floats) -> Floats:
    """Return a table over p. Its rows are ds/dp, the global tangent, the rigidities and the inertias."""
    at = member.sample(p)
    rigidity = member.E * at.area, member.G * at.shear_area, member.E * at.inertia
    return np.array([at.jacobian, *member.tangent(p), *rigidity, at.mass, at.mass, at.rotary])


def elements(theory: Theory, properties: list[Floats], gauge: bool, preloaded: bool, stiff: bool) -> Elements:
    """Build elements with the strains that the theory allows. The `stiff` ones do stretch, but hardly.

    A gauge has no strain but the shear, on which V depends under a preload.
    """
    jacobian, tangent, rigidity, inertia = properties
    rigidity[:, AXIAL] *= STIFFER if stiff else 1.0
    shear = (SHEAR,) * (theory.shear and (preloaded or not gauge))
    strains = shear if gauge else (AXIAL,) * (theory.extensible or stiff) + shear + (BENDING,)
    return curved_elements(jacobian, tangent, rigidity, inertia, strains)


def stress_weights(member: PlacedMember, p: float, face: str, sign: int) -> Floats:
    """Return the stress on the face towards `sign` times a direction, for each unit force on the section."""
    at, turn = member.sample(p), {"un": "rotation"}[face]
    pulled, bent = np.array([vector("ut", member, p), vector(turn, member, p)])
    return pulled / at.area - sign * bent * member.depth(p) / 2 / at.inertia


def rigid_motion(x: float, y: float) -> Floats:
    """Return the motion [freedom, freedom] of a rigid body at a place, for each unit motion at the origin."""
    return np.array([[1, 0, -y], [0, 1, x], [0, 0, 1]])
