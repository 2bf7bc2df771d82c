"""Curved elements of any degree and any number of freedoms, with their strains as unknowns.

An element of degree p carries the motion of its start, and its strains at p Gauss points. Its motion is the
polynomial of degree p whose rates at those points follow from the strains, as in `solvers.newmark.plane`.
Any strain can be zero on its own, so nothing locks. A constraint ties the element's end to the next node.
Its multiplier is the force there, which balances the loads and inertia and converges like length**(2 p).

The strains are rotated into the element's cantilever modes and scaled to unit stiffness, which makes their
own mass diagonal too. An element's unknowns are, in order: the motion of its start, a stretch under a unit
axial force (used only to share out the force of an inextensible self-stress), and the modes.
"""

import functools
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from solvers.arrays import Floats


class Basis(NamedTuple):
    """Quadrature on [0, 1]: p points for the strains and p + 1 for mass and loads."""

    points: Floats
    weights: Floats
    mass_points: Floats
    mass_weights: Floats
    to_points: Floats  # [p, p]: integrates values at `points` from 0 to each of them
    to_mass_points: Floats  # [p + 1, p]: the same, to each of `mass_points`
    to_legendre: Floats  # [p + 1, p + 1]: values at `mass_points` to Legendre coefficients


@functools.cache
def basis(degree: int) -> Basis:
    """Return the quadrature of an element of this degree."""
    x, w = legendre.leggauss(degree)
    y, v = legendre.leggauss(degree + 1)
    integrals = legendre.legint(_to_legendre(x, w), lbnd=-1) / 2
    to_points, to_mass_points = (legendre.legvander(at, degree) @ integrals for at in (x, y))
    return Basis((x + 1) / 2, w / 2, (y + 1) / 2, v / 2, to_points, to_mass_points, _to_legendre(y, v))


def _to_legendre(x: Floats, weights: Floats) -> Floats:
    return (np.arange(len(x)) + 0.5)[:, None] * legendre.legvander(x, len(x) - 1).T * weights


class Elements(NamedTuple):
    """A batch of elements of one degree."""

    shape: Floats  # [element, freedom, mass point, unknown]
    end: Floats  # [element, freedom, unknown]
    slope: Floats  # [element, strain point, unknown]: the turn of the axis, on which a preload works
    mass: Floats  # [element, unknown, unknown], diagonal among the modes

    @property
    def stretch(self) -> int:
        """The stretch's place among the unknowns. The modes follow it."""
        return self.end.shape[1]

    @property
    def modes(self) -> int:
        """The number of an element's modes."""
        return self.end.shape[2] - self.stretch - 1


def modal_elements(rates: Floats, slope: Floats, inertia: Floats, unseen: Floats) -> Elements:
    """Integrate the motion's `rates` [element, freedom, strain point, unknown], and find the modes.

    `inertia` [element, freedom, mass point] is what each mass point stands for. The squares of `unseen`
    [element, row, unknown] add the mass of any motion that those points miss.
    """
    count, freedoms, degree, size = rates.shape
    rule, start, modes = basis(degree), np.eye(freedoms, size), slice(freedoms + 1, None)
    shape = rule.to_mass_points @ rates + start[:, None, :]
    end = rule.weights @ rates + start
    root = np.hstack([(np.sqrt(inertia)[..., None] * shape).reshape(count, -1, size), unseen])
    # Singular values keep the mass of the stiffest modes, which the eigenvalues of the product lose.
    turn = np.linalg.svd(root[:, :, modes], full_matrices=False)[2].transpose(0, 2, 1)
    shape[..., modes] = shape[..., modes] @ turn[:, None]
    for array in (end, slope, root):
        array[..., modes] = array[..., modes] @ turn
    mass = root.transpose(0, 2, 1) @ root
    mass[:, modes, modes] *= np.eye(size - freedoms - 1)
    return Elements(shape, end, slope, mass)


def axial_force(tangent: Floats, end_force: Floats, loads: Floats) -> Floats:
    """Return the static axial force [element, p] that balances the loads and the force on the end.

    `tangent` is [element, axis, p], `end_force` [element, axis], and `loads` [element, axis, mass point].
    """
    rule = basis(tangent.shape[-1])
    force = end_force[:, :, None] + loads @ rule.to_mass_points / rule.weights
    return (force * tangent).sum(axis=1)
