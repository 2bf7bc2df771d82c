"""The poles of `modes(damped=True)`, against the roots of each structure's characteristic polynomial."""

import math

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from scipy.optimize import brentq

import transient
from benchmarks.structures import network_arch
from transient.laplace.frame.poles import pole_pairs
from transient.laplace.frame.structure import Structure
from validation.closed_forms import FIRST
from validation.models import EULER, LENGTH, MASS, PINNED, RIGIDITY, E, beam, oscillator

OMEGA = FIRST * np.arange(1, 7) ** 2
S = Polynomial([0, 1])


def assert_poles(result, poles):
    poles = np.asarray(poles)
    assert result.converged
    np.testing.assert_allclose(result.damping_ratio, -poles.real / np.abs(poles), rtol=1e-5)
    np.testing.assert_allclose(result.damped_hz, poles.imag / (2 * math.pi), rtol=1e-5)


def ringing(polynomial):
    roots = polynomial.roots()
    return sorted(roots[roots.imag > 1e-9], key=abs)


@pytest.mark.parametrize("g", [1e-7, 1e-4, 2e-3])
def test_kelvin_damping_grows_with_frequency_until_modes_are_overdamped(g):
    result, ratio = transient.modes(beam({"model": "kelvin", "g": g}), 6, damped=True), g * OMEGA / 2
    np.testing.assert_allclose(result.damping_ratio, ratio, rtol=1e-5)
    np.testing.assert_allclose(result.damped_hz, result.hz * np.sqrt(np.maximum(1 - ratio**2, 0)), rtol=1e-5)


def test_rayleigh_damping_is_two_per_cent_at_both_frequencies():
    case = beam(damping={"ratio": 0.02, "hz": OMEGA[[0, 3]] / (2 * math.pi)})
    ratio = transient.modes(case, 6, damped=True).damping_ratio
    assert ratio[[0, 3]] == pytest.approx(0.02, rel=1e-6)
    assert ratio[1:3].max() < 0.02 < ratio[4:].min()


def test_zener_poles_are_roots_of_a_cubic():
    result = transient.modes(beam({"model": "zener", "E_instant": 2.5 * E, "tau": 1e-3}), 6, damped=True)
    assert_poles(result, [ringing(S**2 * (1 + 1e-3 * S) + w**2 * (1 + 2.5e-3 * S))[0] for w in OMEGA])


@pytest.mark.parametrize("ratio", [1e-4, 0.3, 0.99, 1.5, 20.0])
def test_a_dashpot(ratio):
    result = transient.modes(oscillator(2, 200, 40 * ratio), 1, damped=True)
    assert result.damping_ratio[0] == pytest.approx(ratio, rel=1e-5)
    assert result.damped_hz[0] == pytest.approx(
        10 * math.sqrt(max(1 - ratio**2, 0)) / (2 * math.pi), rel=1e-5
    )


@pytest.mark.parametrize("dashpot", [0.002, 0.0127, 0.018])
def test_an_absorber(dashpot):
    absorber = {
        "name": "t",
        "at": "beam:start",
        "direction": "y",
        "mass": 0.05,
        "spring": 0.045,
        "dashpot": dashpot,
    }
    link = dashpot * S + 0.045
    poles = ringing((S**2 + 1 + link) * (0.05 * S**2 + link) - link**2)
    assert_poles(transient.modes(oscillator(1, 1, absorber=[absorber]), 2, damped=True), poles)


def test_repeated_roots_stay_repeated_or_split():
    def ratios(along, across):
        support = {"at": "beam:start", "fix": ["rotation"], "springs": {"ux": 200, "uy": 200}}
        case = oscillator(2, 200, support=[support | {"dashpots": {"ux": along, "uy": across}}])
        return sorted(transient.modes(case, 2, damped=True).damping_ratio)

    assert ratios(4, 4) == pytest.approx([0.1, 0.1], rel=1e-5)
    assert ratios(12, 4) == pytest.approx([0.1, 0.3], rel=1e-5)


def test_a_free_ring_keeps_its_zeros_and_pairs():
    joint = {"between": ["beam:start", "beam:end"], "type": "rigid"}
    ring = beam(
        {"model": "kelvin", "g": 1e-4},
        {"shape": "circle", "radius": 3, "angle": 360},
        support=[],
        joint=[joint],
    )
    result = transient.modes(ring, 7, damped=True)
    np.testing.assert_allclose(result.damping_ratio, 1e-4 * math.pi * result.hz, rtol=1e-5)


@pytest.mark.parametrize("gap", [1e-2, 1e-4, 1e-6])
def test_close_modes_keep_their_own_poles_though_damping_reverses_their_order(gap):
    support = {"at": "beam:start", "fix": ["rotation"], "springs": {"ux": 200 * (1 + 2 * gap), "uy": 200}}
    result = transient.modes(
        oscillator(2, 200, support=[support | {"dashpots": {"ux": 8, "uy": 1}}]), 2, damped=True
    )
    assert_poles(result, [*ringing(2 * S**2 + S + 200), *ringing(2 * S**2 + 8 * S + 200 * (1 + 2 * gap))])


LAWS = [
    {"model": "kelvin", "g": 2e-5},
    {"model": "zener", "E_instant": 1.4 * E, "tau": 1e-3},
    {"model": "zener", "E_instant": 4 * E, "tau": 1e-3},
    {"model": "fractional-zener", "E_instant": 1.5 * E, "tau": 1e-3, "order": 0.6},
    {"model": "prony", "moduli": [0.1 * E, 0.2 * E], "times": [1e-2, 1e-4]},
]


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("pull", [-0.5, 30.0])
def test_a_law_spares_the_preload_s_stiffness(law, pull):
    """The preload is `pull` times Euler's load, and each mode stays a sine."""
    preload = [{"at": "beam:end", "fx": pull * RIGIDITY * (math.pi / LENGTH) ** 2}]
    supports = [{"at": "beam:start", "type": "pinned"}, {"at": "beam:end", "type": "roller"}]
    case = beam(law, support=supports, preload=preload, damping={"mass": 3.0})
    m, poles = case.material.law.factor, 1j * OMEGA
    for _ in range(200):
        poles = 1j * np.sqrt(3 * poles + OMEGA**2 * m(poles) + pull * FIRST * OMEGA)
    assert_poles(transient.modes(case, 6, damped=True), poles)


def test_a_dashpot_and_an_absorber_couple_the_modes_of_a_beam():
    tuned = {"name": "t", "at": "beam:0.4", "direction": "y", "mass": 20, "spring": 5e5, "dashpot": 400}
    supports = [*PINNED, {"at": "beam:0.15", "dashpots": {"uy": 3e4}}]
    result = transient.modes(beam(support=supports, absorber=[tuned], damping={"mass": 2.0}), 6, damped=True)
    n = np.arange(1, 201)
    sines = np.sin(np.outer([0.4, 0.15], n * np.pi)) / math.sqrt(MASS * LENGTH / 2)
    stroke, under = np.append(sines[0], -(20**-0.5)), np.append(sines[1], 0)
    stiffness = np.diag(np.append(FIRST * n**2, 0) ** 2) + 5e5 * np.outer(stroke, stroke)
    viscous = np.diag([2.0] * 200 + [0]) + 400 * np.outer(stroke, stroke) + 3e4 * np.outer(under, under)
    poles = np.linalg.eigvals(np.block([[0 * viscous, np.eye(201)], [-stiffness, -viscous]]))
    assert_poles(result, sorted(poles[poles.imag > 0], key=abs)[:6])


def test_the_fast_pole_of_an_overdamped_bar_lies_far_beyond_its_frequency():
    """A unit bar with a mass and a dashpot at its end: coth s + 3 s + 60 = 0."""
    bar = {"name": "beam", "axis": {"shape": "line", "length": 1}}
    bar["section"] = {"shape": "general", "area": 1, "inertia": 1e6}
    end = {"at": "beam:end", "fix": ["uy"], "dashpots": {"ux": 60}}
    tables = {"material": {"E": 1, "nu": 0.25, "density": 1}, "theory": EULER, "member": [bar]}
    case = beam(**tables, support=[PINNED[0], end], mass=[{"at": "beam:end", "mass": 3}])
    p, q = (brentq(lambda s: 1 / math.tanh(s) + 3 * s + 60, *ends) for ends in ((-1, -1e-6), (-30, -1)))
    ratio = transient.modes(case, 1, damped=True).damping_ratio
    assert ratio == pytest.approx([-(p + q) / (2 * math.sqrt(p * q))], rel=1e-5)


def test_every_mode_of_a_network_arch_keeps_its_own_pole():
    """Under Kelvin's law and a preload, each pole stays within the second order of its own frequency."""
    table = network_arch(12) | {"preload": [{"gravity": 9.81}]}
    table["material"]["viscoelastic"]["g"] = 1e-5
    result = transient.modes(transient.Case.from_dict(table), 40, damped=True)
    assert (result.damping_ratio > 0).all() and (
        result.damping_ratio < 1e-5 * math.pi * result.hz * 1.5
    ).all()
    assert result.damped_hz == pytest.approx(result.hz, rel=1e-5)
    assert np.abs(result.damped_hz[:, None] - result.hz).argmin(axis=1).tolist() == list(range(40))


def test_a_path_that_ends_on_a_known_pole_is_followed_again():
    """The first mode is wrongly given the pole that the second one's path leads to."""
    support = {"at": "beam:start", "fix": ["rotation"], "springs": {"ux": 220, "uy": 200}}
    case = oscillator(2, 200, support=[support | {"dashpots": {"ux": 8, "uy": 20}}])
    first, second = ringing(2 * S**2 + 20 * S + 200)[0], ringing(2 * S**2 + 8 * S + 220)[0]
    found = pole_pairs(Structure(case), None, np.sqrt([100, 110]), np.array([second * (1 + 1e-7), np.nan]))
    assert found[0] == pytest.approx([second, first], rel=1e-6)
