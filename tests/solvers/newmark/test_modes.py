"""The modes of rods, whose frequencies are odd multiples of their wave speeds times pi / 2."""

import dataclasses

import numpy as np
import pytest

from solvers.newmark.modes import all_modes, lowest_modes
from tests.solvers.newmark.systems import Rod


@pytest.mark.parametrize("tension", [0.0, 3.0])
def test_the_modes_of_a_rod_with_repeated_frequencies(tension):
    """The speeds 1 and 3 share every third frequency, and the first subspace is too small."""
    rod = Rod(3, count=12, degree=10)
    geometric, squares, _ = rod.tightened(tension)
    system = dataclasses.replace(rod.system, geometric=geometric)
    exact = np.sort(np.outer(np.sqrt(squares), np.pi * (np.arange(40) + 0.5)), axis=None)
    exact = exact[exact < 55]
    lowest, every = lowest_modes(system, 50.0, 1.0), all_modes(system, 1.0)
    assert lowest.omega == pytest.approx(exact, rel=1e-8)
    assert every.omega[: len(exact)] == pytest.approx(exact, rel=1e-8)
    assert len(every.mass) == system.offsets[-1]
    for modes in (lowest, every):
        assert modes.shapes.T @ system.mass @ modes.shapes == pytest.approx(np.diag(modes.mass), abs=1e-10)


def test_a_mode_s_reaction_balances_its_inertia():
    """For the mode a sin(w x), that is a w."""
    rod = Rod(1)
    modes = lowest_modes(rod.system, 5.0, 1.0)
    assert np.abs(modes.shapes[rod.reaction[0]] / modes.shapes[rod.tip[0]]) == pytest.approx(modes.omega)
