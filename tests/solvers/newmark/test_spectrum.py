"""The eigenvalues that bound the step and the preload, against closed forms."""

import dataclasses

import numpy as np
import pytest
from scipy import sparse

from solvers.newmark.spectrum import buckling_factor, excited_frequencies, highest_frequency
from solvers.newmark.system import Factors
from tests.solvers.newmark.systems import Rod, cantilever


def test_the_frequencies_that_bound_the_step():
    system, masses, tip = cantilever()
    assert highest_frequency(system) == pytest.approx(masses.min() ** -0.5, rel=1e-8)
    found = excited_frequencies(
        system, [np.eye(21)[13], np.eye(21)[10]], Factors(system, 1e-12, system.stiffness, None)
    )
    assert found == pytest.approx([np.sqrt(tip @ tip / (masses @ tip**2)), 0])


def test_the_highest_frequency_is_found_among_many_close_ones():
    """Elements of degree 1 make a chain of springs with consistent masses."""
    count = 200
    cos = np.cos(np.pi * (count - 0.5) / count)
    exact = count * np.sqrt(6 * (1 - cos) / (2 + cos))
    assert highest_frequency(Rod(1, count, 1).system) == pytest.approx(exact, rel=5e-4)


def test_a_massless_structure_has_no_highest_frequency():
    system = Rod(1).system
    assert highest_frequency(dataclasses.replace(system, mass=0 * system.mass)) == np.inf


@pytest.mark.parametrize(("push", "factor"), [(4.0, 0.25), (0.9, np.inf), (-4.0, np.inf)])
def test_a_string_buckles_when_the_push_cancels_its_stiffness(push, factor):
    rod = Rod(1)
    assert buckling_factor(rod.system, rod.slopes, -push * rod.lengths) == pytest.approx(factor, rel=1e-7)


def test_tension_delays_buckling():
    """At the factor f the stiffness is 1 + 3 f - 8 f."""
    rod = Rod(1)
    slopes, forces = sparse.vstack([rod.slopes] * 2, format="csr"), np.r_[3 * rod.lengths, -8 * rod.lengths]
    assert buckling_factor(rod.system, slopes, forces) == pytest.approx(0.2, rel=1e-7)
