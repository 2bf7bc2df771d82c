"""The stepper against the textbook algorithm and closed forms."""

import dataclasses

import numpy as np
import pytest
from scipy import sparse

from solvers.newmark.stepper import FORCE, OWN, Outputs, Scheme, Stepper
from solvers.newmark.system import Relaxation
from tests.solvers.newmark.systems import Rod, cantilever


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


@pytest.mark.parametrize("tension", [0.0, 0.7])
@pytest.mark.parametrize("freedoms", [2, 6])
def test_a_rod_with_any_number_of_freedoms_rings_in_its_first_modes(freedoms, tension):
    """Under sin(pi x / 2) each axis is one oscillator, which turns by 2 atan(omega h / 2) a step."""
    rod, step, force = Rod(freedoms), 0.05, 1.0 + np.arange(freedoms)
    geometric, squares, axes = rod.tightened(tension)
    kinds, unknowns = np.repeat([OWN, FORCE], freedoms), np.r_[rod.tip, rod.reaction]
    outputs = Outputs(np.arange(len(kinds)), kinds, unknowns, np.ones(len(kinds)), len(kinds))
    system, loads = dataclasses.replace(rod.system, geometric=geometric), rod.mode_loads @ force[:, None]
    stepper = Stepper(system, Scheme(), step, sparse.csc_array(loads), outputs)
    tip, reaction = np.hsplit(stepper.advance(np.r_[0.5, np.ones(199)][:, None]), 2)

    omega = np.pi / 2 * np.sqrt(squares)
    swing = (1 - np.cos(2 * np.arctan(omega * step / 2) * np.arange(200)[:, None])) * (force @ axes)
    assert tip == pytest.approx(swing / omega**2 @ axes.T, abs=1e-9)
    means = (swing[:-2] + 2 * swing[1:-1] + swing[2:]) / 4
    assert reaction[1:-1] == pytest.approx(2 / np.pi * means @ axes.T, abs=1e-8)
