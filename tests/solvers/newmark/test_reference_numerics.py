"""The array-level parts of the Newmark reference, against closed forms and the textbook algorithm."""

import numpy as np
import pytest
from scipy import sparse

from solvers.newmark import series
from solvers.newmark.averages import cell_means, impulse_shares
from solvers.newmark.elements import AXIAL, BENDING, FIRST_MODE, SHEAR, basis, curved_elements
from solvers.newmark.exponentials import fit_fractional
from solvers.newmark.spectrum import excited_frequencies, highest_frequency
from solvers.newmark.stepper import OWN, Outputs, Scheme, Stepper
from solvers.newmark.system import Relaxation, System

EA, GA, EI = 50.0, 20.0, 2.0


def quarter_circle(degree, strains):
    """One element of radius 1 and unit mass, which starts along +x and turns left."""
    rule = basis(degree)
    angle = np.pi / 2 * rule.points
    inertia = np.pi / 2 * rule.mass_weights * np.array([[1.0], [1.0], [0.01]])
    rigidity = np.array([[EA], [GA], [EI]]) * np.ones(degree)
    tangent = np.array([np.cos(angle), np.sin(angle)])
    return curved_elements(
        np.full((1, degree), np.pi / 2), tangent[None], rigidity[None], inertia[None], strains
    )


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


def cantilever(viscosity=0.0, mass_damping=0.0, relaxations=()):
    """The quarter circle clamped at its start. Return its system, its modal masses and its tip's uy."""
    element = quarter_circle(3, (AXIAL, SHEAR, BENDING))
    own = np.r_[FIRST_MODE : FIRST_MODE + 9, 0:3]  # then the tip (12..14), its force and the support's
    mass, ties = np.zeros((2, 21, 21))
    mass[:12, :12] = element.mass[0][np.ix_(own, own)]
    ties[15:18, :12], ties[15:18, 12:15], ties[18:, 9:12] = -element.end[0][:, own], np.eye(3), np.eye(3)
    stiffness = 1.0 * (np.arange(21) < 9)
    system = System(
        sparse.csr_array(mass), sparse.csr_array(ties + ties.T), stiffness, viscosity * stiffness,
        mass_damping, relaxations, None, np.array([0, 9]), np.array([[9, 10, 11, 15, 16, 17]]),
        15, np.ones(21), (1.0, 1.0),
    )  # fmt: skip
    return system, np.diag(mass)[:9], element.end[0, 1, FIRST_MODE:]


def tip_stepper(system, scheme, step):
    tip = Outputs(np.array([0]), np.array([OWN]), np.array([13]), np.ones(1), 1)
    return Stepper(system, scheme, step, sparse.csc_array(np.eye(21)[:, 13:14]), tip)


def textbook(m, c, force, velocity, scheme, h, count):
    """Newmark's algorithm for uncoupled unit springs, from the consistent acceleration."""
    u, v, a, history = 0 * m, velocity, (force - c * velocity) / m, []
    for _ in range(count):
        history.append(u)
        u, v = u + h * v + h * h * (0.5 - scheme.beta) * a, v + h * (1 - scheme.gamma) * a
        a = (force - c * v - u) / (m + scheme.gamma * h * c + scheme.beta * h * h)
        u, v = u + scheme.beta * h * h * a, v + scheme.gamma * h * a
    return np.array(history)


@pytest.mark.parametrize(
    ("scheme", "viscosity", "alpha"),
    [(Scheme(), 0.02, 0.3), (Scheme(0.3, 0.6), 0.02, 0.3), (Scheme(1 / 6), 0, 0), (Scheme(0.0), 0, 0)],
)
def test_a_step_load_starts_from_the_consistent_acceleration(scheme, viscosity, alpha):
    system, masses, tip = cantilever(viscosity, alpha)
    step = min(0.1, 0.9 * scheme.limit * np.sqrt(masses.min()))
    found = tip_stepper(system, scheme, step).advance(np.r_[0.5, np.ones(299)][:, None])[:, 0]
    exact = textbook(masses, viscosity + alpha * masses, tip, 0 * tip, scheme, step, 300) @ tip
    assert found == pytest.approx(exact, abs=1e-11)


def test_an_impulse_is_a_starting_velocity():
    system, masses, tip = cantilever(0.02, 0.3)
    found = tip_stepper(system, Scheme(), 0.1).advance(np.r_[10.0, np.zeros(299)][:, None])[:, 0]
    exact = textbook(masses, 0.02 + 0.3 * masses, 0 * tip, tip / masses, Scheme(), 0.1, 300) @ tip
    assert found == pytest.approx(exact, abs=1e-11)


def test_energy_is_kept_to_round_off():
    system, masses, _ = cantilever()
    stepper = tip_stepper(system, Scheme(), 0.1)
    stepper.advance(np.ones((7, 1)))
    energies = []
    for _ in range(20):
        stepper.advance(np.zeros((5000, 1)))
        u, w, _ = stepper.state.reshape(3, -1)[:, :9]
        energies.append(masses @ (w / 0.1) ** 2 + (u - w / 2) @ (u - w / 2))
    assert np.ptp(energies) < 1e-11 * energies[0]


def test_internal_variables_follow_the_trapezoidal_rule():
    """The march's z-transform is the law's transfer function at s = 2 (z - 1) / (h (z + 1))."""
    moduli, times, step, z = np.array([0.5, 2.0, 1.0]), np.array([1e-4, 0.3, 40.0]), 0.05, 1.1
    system, masses, tip = cantilever(relaxations=(Relaxation(0, 9, moduli, times),))
    found = tip_stepper(system, Scheme(), step).advance(np.r_[0.25, 0.5, 0.25, np.zeros(500)][:, None])[:, 0]
    s = 2 * (z - 1) / (step * (z + 1))
    exact = tip @ (tip / (masses * s * s + 1 + moduli @ (s * times / (1 + s * times))))
    assert found @ z ** (1.0 - np.arange(503)) == pytest.approx(exact, rel=1e-11)


def test_the_frequencies_that_bound_the_step():
    system, masses, tip = cantilever()
    assert highest_frequency(system) == pytest.approx(masses.min() ** -0.5, rel=1e-8)
    found = excited_frequencies(system, [np.eye(21)[13], np.eye(21)[10]], 1e6)
    assert found == pytest.approx([np.sqrt(tip @ tip / (masses @ tip**2)), 0])


@pytest.mark.parametrize("order", [0.1, 0.6, 0.95, 0.999, 1.0])
@pytest.mark.parametrize("tau", [1e-5, 0.01, 300.0])
def test_the_fitted_exponentials_are_as_close_as_they_say(order, tau):
    fit = fit_fractional(3.0, tau, order, 5.0, 1e-5)
    s = 0.2 + 1j * np.geomspace(1e-3, 1e7, 3001)
    z = (s * tau) ** order
    found = 1 + (s[:, None] * fit.times / (1 + s[:, None] * fit.times)) @ fit.moduli
    assert np.abs(found * (1 + z) / (1 + 3 * z) - 1).max() <= 1.1 * fit.modulus_error + 1e-14
    assert fit.response_error <= 1e-5
    assert (fit.moduli > 0).all()


def test_means_and_impulses_between_steps():
    means = cell_means(lambda t: (t > 0.25) * t, np.arange(4.0), np.array([0.25, 2.0, 7.0]))
    assert means == pytest.approx([(1 - 0.25**2) / 2, 1.5, 2.5])
    assert impulse_shares(np.arange(4.0), np.array([1.25]), np.array([8.0])) == pytest.approx([0, 6, 2, 0])


def test_reading_never_crosses_a_break():
    def exact(x):
        return np.where(x > 10.3, 20 - x, 0.5 * x)

    reader = series.Reader(np.array([10.3]), np.array([1.0]), 30, 0, 18.5)
    values, places = series.smooth(exact(np.arange(30.0))), np.array([3.7, 9.9, 10.3, 10.4, 15.5])
    assert series.read(values, reader.stencil(places)) == pytest.approx(exact(places))
    assert reader.extremes(values) == pytest.approx([0, 9.7, 0, 10.3])


@pytest.mark.parametrize("speed", [8.0, 40.0])
def test_ringing_that_the_means_hide_is_measured(speed):
    n, angle = np.arange(384), 2 * np.arctan(speed / 2)
    hidden = 1e-3 * np.cos(angle / 2) ** 2 * np.cos(angle * n) + np.cos(0.02 * n) + 1e-3 * n**2
    found = series.hidden_ringing(hidden[None], np.array([np.inf]))
    assert found == pytest.approx(1e-3, rel=0.3)
