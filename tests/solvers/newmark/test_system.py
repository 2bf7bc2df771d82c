"""The factorisation, at several numbers of freedoms, against the wave equation."""

import dataclasses

import numpy as np
import pytest

from solvers.newmark.system import Factors, SingularError
from tests.solvers.newmark.systems import Rod


@pytest.mark.parametrize("tension", [0.0, 0.7])
@pytest.mark.parametrize("freedoms", [1, 2, 6])
def test_the_factors_give_a_rods_dynamic_flexibility(freedoms, tension):
    rod, s, force = Rod(freedoms), 1.3, 1.0 + np.arange(freedoms)
    geometric, squares, axes = rod.tightened(tension)
    load = np.zeros(rod.system.size)
    load[rod.tip] = force
    found = Factors(rod.system, s * s, rod.system.stiffness, geometric).solve(load)
    k = s / np.sqrt(squares)
    assert found[rod.tip] == pytest.approx(axes * (np.tanh(k) / k / squares) @ axes.T @ force, rel=1e-10)
    assert found[rod.reaction] == pytest.approx(axes / np.cosh(k) @ axes.T @ force, rel=1e-10)


def test_an_unknown_that_nothing_holds_is_singular():
    system = Rod(2).system
    loose = dataclasses.replace(system, constraints=0 * system.constraints)
    with pytest.raises(SingularError):
        Factors(loose, 1.0, system.stiffness, None)
