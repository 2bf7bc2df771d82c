"""Quadrature and modes against polynomials and the wave equation."""

import numpy as np
import pytest
from numpy.polynomial import legendre

from solvers.newmark.elements import balancing, basis
from tests.solvers.newmark.systems import Rod


@pytest.mark.parametrize("degree", [1, 5, 12])
def test_the_basis_is_exact_for_polynomials_of_its_degree(degree):
    rule = basis(degree)
    rate = degree * rule.points ** (degree - 1)
    assert rule.to_points @ rate == pytest.approx(rule.points**degree, abs=1e-13)
    assert rule.to_mass_points @ rate == pytest.approx(rule.mass_points**degree, abs=1e-13)
    assert rule.mass_weights @ rule.mass_points ** (2 * degree) == pytest.approx(1 / (2 * degree + 1))
    values = legendre.legvander(2 * rule.mass_points - 1, degree)
    assert rule.to_legendre @ values == pytest.approx(np.eye(degree + 1), abs=1e-13)


@pytest.mark.parametrize("freedoms", [1, 2, 6])
def test_the_modes_are_those_of_a_clamped_rod(freedoms):
    rod = Rod(freedoms, count=1, degree=12)
    modes = rod.element.modes
    assert modes == 12 * freedoms
    exact = np.sort(np.outer(rod.speeds, np.pi * (np.arange(5) + 0.5)), axis=None)[: freedoms + 1]
    found = np.sort(np.diag(rod.element.mass[0])[-modes:] ** -0.5)
    assert found[: freedoms + 1] == pytest.approx(exact, rel=1e-9)


def test_the_balancing_balances_what_lies_beyond():
    rule, tangent = basis(4), np.array([2.0, 3.0, 6.0]) / 7
    loads = np.outer([0, 0, 7.0], rule.mass_weights * rule.mass_points)
    found = tangent @ balancing(np.array([[7.0, 0, 0]]), loads[None])
    assert found[0] == pytest.approx(2 + 3 * (1 - rule.points**2))
