"""The plane element against Castigliano's theorem and the rigid body."""

import numpy as np
import pytest

from solvers.newmark.elements import basis
from solvers.newmark.plane import AXIAL, BENDING, FIRST_MODE, SHEAR, curved_elements
from tests.solvers.newmark.systems import EA, EI, GA, quarter_circle


@pytest.mark.parametrize("strains", [(AXIAL, SHEAR, BENDING), (SHEAR, BENDING), (AXIAL, BENDING), (BENDING,)])
def test_a_curved_element_has_castiglianos_flexibility(strains):
    end = quarter_circle(8, strains).end[0, :, FIRST_MODE:]
    exact = np.pi / 4 * (1 / EI + (AXIAL in strains) / EA + (SHEAR in strains) / GA)
    assert end[0] @ end[0] == pytest.approx(exact, rel=1e-11)
    assert end[2] @ end[2] == pytest.approx(np.pi / 2 / EI, rel=1e-12)


def test_an_element_moves_as_a_rigid_body_with_its_start():
    element = quarter_circle(10, (AXIAL, SHEAR, BENDING))
    assert element.end[0, :, :3] == pytest.approx(np.array([[1, 0, -1], [0, 1, 1], [0, 0, 1]]), abs=1e-13)
    assert element.mass[0, 0, 0] == pytest.approx(np.pi / 2)
    assert element.mass[0, 2, 2] == pytest.approx(np.pi - 2 + 0.01 * np.pi / 2)


@pytest.mark.parametrize("degree", [1, 4, 12])
def test_every_mode_has_mass_without_shear_or_rotary_inertia(degree):
    rule, ones = basis(degree), np.ones((1, 3, degree))
    inertia = np.array([[[1.0], [1.0], [0.0]]]) * rule.mass_weights
    element = curved_elements(ones[:, 0], ones[:, :2] * [[1], [0]], ones, inertia, (BENDING,))
    omegas = np.diag(element.mass[0])[FIRST_MODE:] ** -0.5
    assert omegas.max() < 10 * degree**4  # a polynomial's second derivative grows as degree**4
    assert omegas.min() == pytest.approx(1.8751040687**2, rel=1e-9 if degree == 12 else 0.3)
