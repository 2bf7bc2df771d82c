"""What differs between the plane and space: sections, strains, the preload and rigid motions."""

import numpy as np

from solvers.arrays import Floats
from solvers.newmark import plane, space
from solvers.newmark.elements import Elements
from transient.layout import PlacedMember
from transient.model import Theory
from transient.model.directions import PLANE, SPACE

# The factor on EA of a `stiff` member. Its inverse is counted in the error, for the stretch that is left.
# A larger one brings round-off in proportion, where such a member slants and bends.
STIFFER = 1e5


def sections(member: PlacedMember, theory: Theory, p: Floats) -> Floats:
    """Return a table over p. Its rows are ds/dp, the global triad, the rigidities and the inertias."""
    at, young, shear = member.sample(p), member.E, member.G
    rigidity = [young * at.area, shear * at.shear_area, young * at.inertia]
    if (more := at.lateral) is not None:
        rigidity[2:2] = shear * more.shear_area, shear * more.torsion, young * more.inertia
    masses = [at.mass] * len(member.origin)
    return np.array([at.jacobian, *member.triad(p).reshape(9, -1), *rigidity, *masses, *at.inertias(theory)])


def elements(theory: Theory, properties: list[Floats], gauge: bool, preloaded: bool, stiff: bool) -> Elements:
    """Build elements with the strains that the theory allows. The `stiff` ones do stretch, but hardly.

    A gauge has no strain but the shear, on which V depends under a preload.
    """
    jacobian, triads, rigidity, inertia = properties
    flat = rigidity.shape[1] == len(PLANE.freedoms)
    rigidity[:, plane.AXIAL] *= STIFFER if stiff else 1.0
    shears, bendings = ((plane.SHEAR,), (plane.BENDING,)) if flat else (space.SHEARS, space.BENDINGS)
    shear = shears * (theory.shear and (preloaded or not gauge))
    strains = shear if gauge else (plane.AXIAL,) * (theory.extensible or stiff) + shear + bendings
    if flat:
        return plane.curved_elements(
            jacobian, triads[:, 0, :2, : jacobian.shape[1]], rigidity, inertia, strains
        )
    return space.curved_elements(jacobian, triads, rigidity, inertia, strains)


def preload_forces(triad: Floats, lengths: Floats, forces: Floats) -> Floats:
    """Return [element, k, strain point]: N0, and in space the preload's other forces, from global ones."""
    if forces.shape[1] == len(SPACE.freedoms):
        return space.preload_forces(triad, lengths, forces)
    return (forces[:, :2] * triad[:, 0, :2]).sum(axis=1, keepdims=True)


def preload_energy(slope: Floats, preload: Floats, arm: float) -> tuple[Floats, Floats]:
    """Return rows [element, k, strain point, unknown], and the factors on their squares in its energy."""
    return space.preload_energy(slope, preload, arm) if preload.shape[1] > 1 else (slope[:, None], preload)


def preload_share(triad: Floats, slope: Floats, preload: Floats) -> Floats:
    """Return [freedom, unknown]: what the preload adds to a section's own forces, in a gauge."""
    return (
        space.preload_share(triad, slope, preload)
        if len(preload) > 1
        else np.outer(triad[1], preload * slope)
    )


def rigid_motion(x: float, y: float, z: float | None = None) -> Floats:
    """Return the motion [freedom, freedom] of a rigid body at a place, for each unit motion at the origin."""
    if z is None:
        return np.array([[1, 0, -y], [0, 1, x], [0, 0, 1]])
    return np.block(
        [[np.eye(3), np.array([[0, z, -y], [-z, 0, x], [y, -x, 0]])], [np.zeros((3, 3)), np.eye(3)]]
    )
