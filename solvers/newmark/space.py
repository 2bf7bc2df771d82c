"""The equations of a curved Timoshenko element in space, whose freedoms are u and theta:

    u' = eps + theta x t,        theta' = kappa.

The six strains are the parts of eps and of kappa along the triad t, n, b. An element's `slope` holds, at its
strain points, the parts of u' along n and b, and then those of theta and of theta' along the triad.
"""

import numpy as np

from solvers.arrays import Floats
from solvers.newmark.elements import Elements, basis, modal_elements, unit_strains, unseen_mass

AXIAL, SHEARS, BENDINGS = 0, (1, 2), (3, 4, 5)
SLOPES, THETA, KAPPA = slice(0, 2), slice(2, 5), slice(5, 8)


def _in_triad(triad: Floats, vectors: Floats) -> Floats:
    return np.einsum("eaip,eip...->eap...", triad, vectors)


def _from_triad(triad: Floats, parts: Floats) -> Floats:
    return np.einsum("eaip,eap...->eip...", triad, parts)


def curved_elements(
    jacobian: Floats, triads: Floats, rigidity: Floats, inertia: Floats, strains: tuple[int, ...]
) -> Elements:
    """Build elements from their properties at the points of `basis`.

    jacobian  [element, p]: arc length per unit of the element's own coordinate
    triads    [element, t or n or b, 3, 2 p + 1]: global, at the strain points and then the mass points
    rigidity  [element, 6, p]: EA, kappa G A along n and b, GJ, and EI about n and b
    inertia   [element, 6, p + 1]: the mass, thrice, and the rotary inertias that each mass point stands for
    strains   which of the six may differ from zero
    """
    count, degree = jacobian.shape
    triad, strain = triads[..., :degree], unit_strains(jacobian, rigidity, strains)
    length = jacobian[:, None, :, None]
    turning = length * _from_triad(triad, strain[:, 3:])
    theta = _in_triad(triad, basis(degree).to_points @ turning + np.eye(3, strain.shape[-1], 3)[:, None])
    strain[:, 1] += theta[:, 2]
    strain[:, 2] -= theta[:, 1]
    rates = np.hstack([length * _from_triad(triad, strain[:, :3]), turning])
    slope = np.hstack([strain[:, 1:3], theta, strain[:, 3:]]).reshape(count, -1, strain.shape[-1])
    unseen = unseen_mass(jacobian, inertia, turning) * (SHEARS[0] not in strains)
    return modal_elements(rates, slope, inertia, unseen, triads[..., degree:])


def preload_forces(triad: Floats, lengths: Floats, forces: Floats) -> Floats:
    """Return F0 and M0 [element, 6, p] in the triad, from global `forces` whose moments lack the levers."""
    rule, force = basis(lengths.shape[1]), forces[:, :3]
    levers = np.cross(triad[:, 0], force, axis=1) * lengths[:, None]
    moment = forces[:, 3:] + levers @ rule.to_points / rule.weights
    return np.hstack([_in_triad(triad, force), _in_triad(triad, moment)])


def preload_energy(slope: Floats, preload: Floats, arm: float) -> tuple[Floats, Floats]:
    """Return rows [element, k, p, unknown] and factors [element, k, p], whose sum of factor row**2 is

        N0 |u' across t|**2 - (V0.theta) (t.theta) - M0.(theta x theta')

    Each product is a difference of two squares. `arm` is a length that makes theta' comparable with theta.
    """
    own = slope.reshape(len(slope), KAPPA.stop, preload.shape[-1], -1)
    shear, moment = preload[:, 1:3], preload[:, 3:]
    sizes = [np.linalg.norm(part, axis=1, keepdims=True) + 1e-300 for part in (shear, moment)]
    leaning = ((shear / sizes[0])[..., None] * own[:, THETA][:, 1:]).sum(axis=1, keepdims=True)
    one = np.hstack([own[:, THETA][:, :1], arm * own[:, KAPPA]])
    other = np.hstack([leaning, np.cross((moment / sizes[1])[..., None], own[:, THETA], axis=1)])
    factors = np.hstack([sizes[0], *[sizes[1] / arm] * 3]) / 4
    return np.hstack([own[:, SLOPES], one - other, one + other]), np.hstack(
        [preload[:, [0, 0]], factors, -factors]
    )


def preload_share(triad: Floats, slope: Floats, preload: Floats) -> Floats:
    """Return [freedom, unknown]: what the preload adds to a section's own forces, at one strain point."""
    return np.vstack(
        [preload[0] * triad[1:].T @ slope[SLOPES], triad.T @ np.cross(slope[THETA], preload[3:], axis=0) / 2]
    )
