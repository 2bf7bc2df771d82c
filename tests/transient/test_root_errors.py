"""The `error` of frequencies and buckling factors is true, where they are hardest to get."""

import warnings

import mpmath
import numpy as np
import pytest

import transient
from tests.support.newmark_beams import BERNOULLI, CLAMPED, PINNED, beam, oscillator
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.fineness import Fineness
from transient.laplace.frame.mesh import Mesh
from transient.laplace.frame.structure import Structure

WAVES = np.pi * np.arange(1, 6)
STIFF = {"area": 1e12, "density": 1e-12}


def assert_true(result, exact):
    found = result.factors if hasattr(result, "factors") else 2 * np.pi * result.hz
    assert result.converged
    assert found == pytest.approx(np.array(exact, float), rel=result.error, abs=0)


def column(force):
    """The frequencies of the unit beam under a compression, without cancellation."""
    with mpmath.workdps(40):
        return [k * mpmath.pi * mpmath.sqrt((k * mpmath.pi) ** 2 - force) for k in (1, 2, 3)]


@pytest.mark.parametrize("tension", [1e2, 1e4, 3.8e6])
def test_a_taut_wire(tension):
    case = beam([], {}, preload=[{"at": "b:end", "fx": tension}], **STIFF)
    assert_true(transient.modes(case, 5), np.sqrt(WAVES**4 + tension * WAVES**2))


@pytest.mark.parametrize("margin", [1e-2, 1e-4, 1e-6])
def test_a_column_just_below_its_buckling_load(margin):
    force = np.pi**2 * (1 - margin)
    case = beam([], {}, preload=[{"at": "b:end", "fx": -force}], **STIFF)
    assert_true(transient.modes(case, 3), column(force))


def test_the_preload_s_own_error_is_amplified_too():
    """A tapered bar and a spring share the load, so N0 depends on an integral."""
    with mpmath.workdps(40):
        share = 1 / (1 + 40 * (1 - mpmath.exp(-9)) / 9)
        load = float(mpmath.pi**2 * (1 - 1e-6) / share)
        exact = column(load * share)
    supports = [PINNED[0], {"at": "b:end", "fix": ["uy"], "springs": {"ux": 4e7}}]
    changes = {"member.b.section.area": "1e6 * exp(9 * xi)", "member.b.added_mass": 1.0}
    case = beam([], {}, density=1e-25, support=supports, preload=[{"at": "b:end", "fx": -load}]).replace(
        changes
    )
    assert_true(transient.modes(case, 3), exact)
    assert_true(transient.buckling(case, 3), WAVES[:3] ** 2 / float(load * share))


@pytest.mark.parametrize("rise", np.geomspace(1e-8, 1e-2, 13))
def test_a_nearly_flat_truss_is_right_or_says_that_it_is_not(rise):
    bar = {"axis": "line", "section": {"shape": "general", "area": 1.0, "inertia": 1.0}}
    case = {
        "material": {"E": 1.0, "nu": 0.25, "density": 1e-20},
        "theory": BERNOULLI,
        "member": [bar | {"name": "a", "to": [1, rise]}, bar | {"name": "b", "to": [2, 0]}],
        "joint": [{"between": ["a:end", "b:start"], "type": "hinge"}],
        "support": [{"at": "a:start", "type": "pinned"}, {"at": "b:end", "type": "pinned"}],
        "mass": [{"at": "a:end", "mass": 1.0}],
    }
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        result = transient.modes(transient.Case.from_dict(case), 1)
    miss = abs(2 * np.pi * result.hz[0] / np.sqrt(2 * rise**2 / (1 + rise**2) ** 1.5) - 1)
    assert miss < 1e-6 if result.converged else said and miss < 2 * result.error
    assert result.converged or rise < 1e-4


@pytest.mark.parametrize("density", [1e-16, 1e-28])
def test_a_mass_on_a_massless_inextensible_cantilever_has_no_axial_mode(density):
    case = oscillator([], density=density, theory=BERNOULLI | {"extensible": False})
    assert_true(transient.modes(case, 2, damped=True), [3**0.5, 3.926602312048**2 / (1e4 * density) ** 0.5])
    assert_true(transient.modes(case, below=1e3), [3**0.5])


def test_a_very_stiff_spring_under_a_mass_is_a_pin():
    spring = {"at": "b:end", "springs": {"uy": 3e18}, "dashpots": {"uy": 3.0}}
    case = beam([], {}, support=[PINNED[0], spring], mass=[{"at": "b:end", "mass": 1.0}], **STIFF)
    result = transient.modes(case, 5, damped=True)
    assert_true(result, WAVES**2)
    assert not result.damping_ratio.any()


def test_a_thousand_spans_add_no_round_off():
    masses = [{"at": f"b:{(k + 0.5) / 1000}", "mass": 1e-20} for k in range(1000)]
    assert_true(transient.modes(beam([], {}, mass=masses, **STIFF), 3), WAVES[:3] ** 2)


def test_the_count_holds_beside_a_chain_s_pole_in_a_leaning_inextensible_beam():
    ends = [*CLAMPED, {"at": "b:end", "type": "clamped"}]
    case = beam([], {}, support=ends, theory=BERNOULLI | {"extensible": False}, rotate=37)
    engine = Engine(Mesh(Structure(case, "long-term"), np.array([3e8]), Fineness(0.27, 0.1)))
    fourth, steps = 14.137165491257464**4, np.geomspace(2e-8, 1e-4, 200)
    below = engine.count(fourth * (1 + np.concatenate((-steps, steps))), False, False)[0]
    assert below.tolist() == [3] * 200 + [4] * 200
