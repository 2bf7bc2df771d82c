"""Curved Timoshenko elements of any degree, with their strains as unknowns.

An element of degree p carries the motion (ux, uy, theta) of its start, and its stretch eps, shear gamma and
curvature kappa at p Gauss points. Its motion is the polynomial of degree p with, at those points,

    u' = eps t + (theta + gamma) n,        theta' = kappa.

Any strain can be zero on its own, so nothing locks, and leaving one out makes the element exactly
inextensible or exactly Euler-Bernoulli. A constraint ties the element's end to the next node. Its multiplier
is the force there, which is in equilibrium with the loads and inertia and converges like length**(2 p).

The strains are rotated into the element's cantilever modes and scaled to unit stiffness, which makes their
own mass diagonal too. An element's unknowns are, in order: the motion of its start, a stretch under a unit
axial force (used only to share out the force of an inextensible self-stress), and the modes.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

Array = NDArray[np.float64]

AXIAL, SHEAR, BENDING = 0, 1, 2
STRETCH, FIRST_MODE = 3, 4


class Basis(NamedTuple):
    """Quadrature on [0, 1]: p points for the strains and p + 1 for mass and loads."""

    points: Array
    weights: Array
    mass_points: Array
    mass_weights: Array
    to_points: Array  # [p, p]: integrates values at `points` from 0 to each of them
    to_mass_points: Array  # [p + 1, p]: the same, to each of `mass_points`
    to_legendre: Array  # [p + 1, p + 1]: values at `mass_points` to Legendre coefficients


@functools.cache
def basis(degree: int) -> Basis:
    """Return the quadrature of an element of this degree."""
    x, w = legendre.leggauss(degree)
    y, v = legendre.leggauss(degree + 1)
    integrals = legendre.legint(_to_legendre(x, w), lbnd=-1) / 2
    to_points, to_mass_points = (legendre.legvander(at, degree) @ integrals for at in (x, y))
    return Basis((x + 1) / 2, w / 2, (y + 1) / 2, v / 2, to_points, to_mass_points, _to_legendre(y, v))


def _to_legendre(x: Array, weights: Array) -> Array:
    return (np.arange(len(x)) + 0.5)[:, None] * legendre.legvander(x, len(x) - 1).T * weights


@dataclass(frozen=True)
class Elements:
    """A batch of elements of one degree. The last axis of each array runs over an element's unknowns.

    shape    [element, (ux, uy, theta), mass point, unknown]
    end      [element, (ux, uy, theta), unknown]
    slope    [element, strain point, unknown]: theta + gamma, on which a preload's axial force works
    mass     [element, unknown, unknown], diagonal among the modes
    """

    shape: Array
    end: Array
    slope: Array
    mass: Array


def curved_elements(
    jacobian: Array, tangent: Array, rigidity: Array, inertia: Array, strains: tuple[int, ...]
) -> Elements:
    """Build elements from their properties at the points of `basis`.

    jacobian  [element, p]: arc length per unit of the element's own coordinate
    tangent   [element, 2, p]: global cosine and sine
    rigidity  [element, 3, p]: EA, kappa G A and EI
    inertia   [element, 3, p + 1]: the mass, twice, and the rotary inertia that each mass point stands for
    strains   which of AXIAL, SHEAR and BENDING may differ from zero
    """
    count, degree = jacobian.shape
    rule = basis(degree)
    size = FIRST_MODE + len(strains) * degree
    at = np.arange(degree)
    strain = np.zeros((count, 3, degree, size))
    strain[:, AXIAL, :, STRETCH] = 1 / rigidity[:, AXIAL]
    for order, kind in enumerate(strains):
        unit = 1 / np.sqrt(rule.weights * jacobian * rigidity[:, kind])
        strain[:, kind, at, FIRST_MODE + order * degree + at] = unit

    length = jacobian[:, :, None]
    cos, sin = tangent[:, 0, :, None], tangent[:, 1, :, None]
    turning = length * strain[:, BENDING]
    slope = rule.to_points @ turning + strain[:, SHEAR]
    slope[:, :, 2] += 1
    along, across = length * strain[:, AXIAL], length * slope
    rates = np.stack([along * cos - across * sin, along * sin + across * cos, turning], axis=1)
    start = np.eye(3, size)
    shape = rule.to_mass_points @ rates + start[:, None, :]
    end = rule.weights @ rates + start

    root = (np.sqrt(inertia)[..., None] * shape).reshape(count, -1, size)
    if SHEAR not in strains:
        # The highest Legendre term of theta is zero at the strain points, so it moves no mass. Give it the
        # mass of the deflection that it stands for, or it would have an infinite frequency.
        spread = inertia[:, 0].sum(axis=1) / (2 * (4 * degree**2 - 1) * (2 * degree + 3))
        highest = (np.sqrt(spread) * (jacobian @ rule.weights))[:, None] * (
            rule.to_legendre[-1] @ shape[:, 2]
        )
        root = np.concatenate([root, highest[:, None]], axis=1)
    modes = slice(FIRST_MODE, None)
    if strains:
        # Singular values keep the mass of the stiffest modes, which the eigenvalues of the product lose.
        turn = np.linalg.svd(root[:, :, modes], full_matrices=False)[2].transpose(0, 2, 1)
        shape[..., modes] = shape[..., modes] @ turn[:, None]
        for array in (end, slope, root):
            array[..., modes] = array[..., modes] @ turn
    mass = root.transpose(0, 2, 1) @ root
    mass[:, modes, modes] *= np.eye(size - FIRST_MODE)
    return Elements(shape, end, slope, mass)


def axial_force(tangent: Array, end_force: Array, loads: Array) -> Array:
    """Return the static axial force [element, p] that balances the loads and the force on the end.

    `end_force` is [element, 2], and `loads` [element, 2, p + 1] holds the force on each mass point.
    """
    rule = basis(tangent.shape[-1])
    force = end_force[:, :, None] + loads @ rule.to_mass_points / rule.weights
    return (force * tangent).sum(axis=1)
