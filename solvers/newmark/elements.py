"""Curved elements of any degree and any number of freedoms, with their strains as unknowns.

An element of degree p carries the motion of its start, and its strains at p Gauss points. Its motion is the
polynomial of degree p whose rates at those points follow from the strains, as in `plane` and `space`.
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
    to_rates: Floats  # [p, p + 1]: values at `mass_points` to derivatives at `points`


@functools.cache
def basis(degree: int) -> Basis:
    """Return the quadrature of an element of this degree."""
    x, w = legendre.leggauss(degree)
    y, v = legendre.leggauss(degree + 1)
    integrals = legendre.legint(_to_legendre(x, w), lbnd=-1) / 2
    to_points, to_mass_points = (legendre.legvander(at, degree) @ integrals for at in (x, y))
    series = _to_legendre(y, v)
    to_rates = 2 * legendre.legvander(x, degree - 1) @ legendre.legder(series)
    return Basis((x + 1) / 2, w / 2, (y + 1) / 2, v / 2, to_points, to_mass_points, series, to_rates)


def _to_legendre(x: Floats, weights: Floats) -> Floats:
    return (np.arange(len(x)) + 0.5)[:, None] * legendre.legvander(x, len(x) - 1).T * weights


class Elements(NamedTuple):
    """A batch of elements of one degree."""

    shape: Floats  # [element, freedom, mass point, unknown]
    end: Floats  # [element, freedom, unknown]
    slope: Floats  # [element, row, unknown]: the turns at the strain points, on which a preload works
    mass: Floats  # [element, unknown, unknown], diagonal among the modes

    @property
    def stretch(self) -> int:
        """The stretch's place among the unknowns. The modes follow it."""
        return self.end.shape[1]

    @property
    def modes(self) -> int:
        """The number of an element's modes."""
        return self.end.shape[2] - self.stretch - 1


def unit_strains(jacobian: Floats, rigidity: Floats, strains: tuple[int, ...]) -> Floats:
    """Return [element, strain, strain point, unknown], for unknowns of unit stiffness. Strain 0 is axial."""
    count, freedoms, degree = rigidity.shape
    strain, at = np.zeros((count, freedoms, degree, freedoms + 1 + len(strains) * degree)), np.arange(degree)
    strain[:, 0, :, freedoms] = 1 / rigidity[:, 0]
    for order, kind in enumerate(strains):
        unit = 1 / np.sqrt(basis(degree).weights * jacobian * rigidity[:, kind])
        strain[:, kind, at, freedoms + 1 + order * degree + at] = unit
    return strain


def unseen_mass(jacobian: Floats, inertia: Floats, turning: Floats) -> Floats:
    """Return rows for `modal_elements`, from the rates of turning [element, axis, strain point, unknown].

    The highest Legendre term of theta is zero at the strain points, so without shear it moves no mass.
    These give it the mass of the deflection that it stands for, or it would have an infinite frequency.
    """
    rule = basis(degree := jacobian.shape[1])
    spread = inertia[:, 0].sum(axis=1) / (2 * (4 * degree**2 - 1) * (2 * degree + 3))
    highest = rule.to_legendre[-1] @ rule.to_mass_points @ turning
    return (np.sqrt(spread) * (jacobian @ rule.weights))[:, None, None] * highest


def modal_elements(
    rates: Floats, slope: Floats, inertia: Floats, unseen: Floats, triads: Floats | None = None
) -> Elements:
    """Integrate the motion's `rates` [element, freedom, strain point, unknown], and find the modes.

    `inertia` [element, freedom, mass point] is what each mass point stands for. The squares of `unseen`
    [element, row, unknown] add the mass of any motion that those points miss.
    With `triads` at the mass points, the last three inertias are about their axes.
    """
    count, freedoms, degree, size = rates.shape
    rule, start, modes = basis(degree), np.eye(freedoms, size), slice(freedoms + 1, None)
    shape = rule.to_mass_points @ rates + start[:, None, :]
    end = rule.weights @ rates + start
    moved = shape
    if triads is not None:
        moved = np.hstack([shape[:, :3], np.einsum("eaip,eipk->eapk", triads, shape[:, 3:])])
    root = np.hstack([(np.sqrt(inertia)[..., None] * moved).reshape(count, -1, size), unseen])
    # Singular values keep the mass of the stiffest modes, which the eigenvalues of the product lose.
    turn = np.linalg.svd(root[:, :, modes], full_matrices=False)[2].transpose(0, 2, 1)
    shape[..., modes] = shape[..., modes] @ turn[:, None]
    for array in (end, slope, root):
        array[..., modes] = array[..., modes] @ turn
    mass = root.transpose(0, 2, 1) @ root
    mass[:, modes, modes] *= np.eye(size - freedoms - 1)
    return Elements(shape, end, slope, mass)


def balancing(end_force: Floats, loads: Floats) -> Floats:
    """Return [element, freedom, strain point]: the `end_force`, plus the `loads` at mass points beyond."""
    rule = basis(loads.shape[-1] - 1)
    return end_force[:, :, None] + loads @ rule.to_mass_points / rule.weights
