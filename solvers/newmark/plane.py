"""The equations of a curved Timoshenko element in the plane, whose freedoms are (ux, uy, theta):

    u' = eps t + (theta + gamma) n,        theta' = kappa.

Leaving out the stretch eps or the shear gamma makes it exactly inextensible or exactly Euler-Bernoulli.
"""

import numpy as np

from solvers.arrays import Floats
from solvers.newmark.elements import Elements, basis, modal_elements, unit_strains, unseen_mass

AXIAL, SHEAR, BENDING = range(3)
THETA, STRETCH, FIRST_MODE = 2, 3, 4  # among an element's unknowns


def curved_elements(
    jacobian: Floats, tangent: Floats, rigidity: Floats, inertia: Floats, strains: tuple[int, ...]
) -> Elements:
    """Build elements from their properties at the points of `basis`.

    jacobian  [element, p]: arc length per unit of the element's own coordinate
    tangent   [element, 2, p]: global cosine and sine
    rigidity  [element, 3, p]: EA, kappa G A and EI
    inertia   [element, 3, p + 1]: the mass, twice, and the rotary inertia that each mass point stands for
    strains   which of AXIAL, SHEAR and BENDING may differ from zero
    """
    rule, strain = basis(jacobian.shape[1]), unit_strains(jacobian, rigidity, strains)
    length, cos, sin = jacobian[:, :, None], tangent[:, 0, :, None], tangent[:, 1, :, None]
    turning = length * strain[:, BENDING]
    slope = rule.to_points @ turning + strain[:, SHEAR]
    slope[:, :, THETA] += 1
    along, across = length * strain[:, AXIAL], length * slope
    rates = np.stack([along * cos - across * sin, along * sin + across * cos, turning], axis=1)
    unseen = unseen_mass(jacobian, inertia, turning[:, None]) * (SHEAR not in strains)
    return modal_elements(rates, slope, inertia, unseen)
