"""Materials, viscoelastic laws and damping."""

import math
from pathlib import Path

import numpy as np
import pytest

from tests.support.model_cases import STEEL, build, member, refusal
from transient.case import Case
from transient.model import Kelvin, Prony, Zener

S = np.array([0.3 + 0j, 2 + 50j, 1 - 7j])
WEIGHTS = {"model": "prony", "weights": [0.5, 0.25], "times": [0.1, 2]}
MEASURED = Path(__file__).parents[4] / "shared/records/prony_terms_KPf_MD.csv"


def solid(law, **keys):
    return build(material={"nu": 0.25, "density": 1, "viscoelastic": law, **keys}).layout.members[0]


@pytest.mark.parametrize(
    "law, factor, instant",
    [
        ({"model": "kelvin", "g": 0.1}, 1 + 0.1 * S, math.inf),
        ({"model": "zener", "E_instant": 30, "tau": 2}, (1 + 6 * S) / (1 + 2 * S), 3),
        (
            {"model": "fractional-zener", "E_instant": 30, "tau": 2, "order": 0.5},
            (1 + 3 * np.sqrt(2 * S)) / (1 + np.sqrt(2 * S)),
            3,
        ),
        (
            {"model": "prony", "moduli": [5, 20], "times": [1, 3]},
            1 + S / (2 + 2 * S) + 6 * S / (1 + 3 * S),
            3.5,
        ),
    ],
)
def test_factors(law, factor, instant):
    arch = solid(law, E=10)
    assert (arch.E, arch.G, arch.law.instant) == (10, 4, instant)
    assert arch.law.factor(S) == pytest.approx(factor)


def test_weights_are_fractions_of_the_instant_modulus():
    by_moduli = solid({"model": "prony", "moduli": [20, 10], "times": [0.1, 2]}, E=10)
    for arch in (solid({**WEIGHTS, "E_instant": 40}), solid(WEIGHTS, E_instant=40)):
        assert (arch.E, arch.G, arch.law) == (10, 4, by_moduli.law)
        assert np.array(arch.law.terms()).tolist() == [[2, 1], [0.1, 2]]


@pytest.mark.parametrize("text", ["0.5,0.1\n0.25,2\n", "tau;weight\n0,1;0,5\n2;0,25\n"])
def test_a_prony_file_is_inlined(tmp_path, text):
    (tmp_path / "terms.csv").write_text(text)
    law = Prony(file=tmp_path / "terms.csv", E_instant=40)
    assert law.to_dict() == {**WEIGHTS, "E_instant": 40}


@pytest.mark.skipif(not MEASURED.exists(), reason="the measured series is not distributed")
def test_a_measured_series():
    arch = solid({"model": "prony", "file": str(MEASURED), "E_instant": 1739.03})
    moduli, times = arch.law.terms()
    assert pytest.approx(80.72715, rel=1e-6) == arch.E
    assert arch.E * (1 + moduli @ np.exp(-1 / times)) == pytest.approx(1582.5657, rel=1e-7)


def test_laws_that_do_nothing_are_elastic():
    assert solid(Kelvin(0), E=10).law is None
    assert solid(Zener(10, 1), E=10).law is None


def test_a_law_without_its_material_has_no_factor():
    assert "without E" in refusal(Zener(30, 2).factor, S)


def test_rayleigh_damping_is_exact_at_both_frequencies():
    case = build(damping={"ratio": 0.02, "hz": [1.5, 9]})
    omega = 2 * np.pi * np.array([1.5, 9])
    assert case.mass_damping / (2 * omega) + case.layout.members[0].law.g * omega / 2 == pytest.approx(0.02)


def test_modal_damping_leaves_the_material_elastic():
    case = build(damping={"modal": 0.005}, response={"modes_below": 30})
    assert case.mass_damping == 0 and case.layout.members[0].law is None
    again = Case.from_dict(case.to_dict())
    assert (again.damping.modal, again.response.modes_below) == (0.005, 30)


def test_a_member_may_have_the_only_material():
    case = Case.from_dict({"member": [member(material={"E": 3, "G": 2, "density": 1})]})
    assert case.layout.members[0].G == 2


@pytest.mark.parametrize(
    "tables, words",
    [
        ({"material": {**STEEL, "G": 1}}, "nu and G, which exclude each other"),
        ({"material": {"nu": 0.3, "density": 1}}, "material.E is missing"),
        ({"material": None}, "material is missing"),
        ({"material": {**STEEL, "viscoelastic": {"model": "zener", "E_instant": 1, "tau": 1}}}, "at least"),
        ({"material": {**STEEL, "viscoelastic": {**WEIGHTS, "E_instant": 1}}}, "follows from E_instant"),
        ({"material": {**STEEL, "viscoelastic": {**WEIGHTS, "weights": [0.5, 0.6]}}}, "add up to 1"),
        ({"damping": {"ratio": 2, "hz": [1, 2]}}, "For 2 %, write ratio = 0.02."),
        ({"damping": {"ratio": 0.02}}, "damping.hz is missing"),
        ({"damping": {"ratio": 0.02, "hz": [1, 2], "mass": 1}}, "exclude each other"),
        (
            {"damping": {"ratio": 0.02, "hz": [1, 2]}, "material": {**STEEL, "viscoelastic": Kelvin(1)}},
            "damping.ratio excludes material.viscoelastic",
        ),
        ({"damping": {"modal": 2}}, "For 2 %, write modal = 0.02."),
        ({"damping": {"modal": 0.02, "mass": 1}}, "mass and modal, which exclude each other"),
        ({"damping": {"modal": 0.02, "ratio": 0.02, "hz": [1, 2]}}, "ratio and modal, which exclude"),
        ({"damping": {"modal": 0.02, "hz": [1, 2]}}, "damping.hz belongs to ratio"),
        (
            {"damping": {"modal": 0.02}, "member": [member(material={**STEEL, "viscoelastic": Kelvin(1)})]},
            "damping.modal excludes member.arch.material.viscoelastic",
        ),
        ({"response": {"modes_below": 0}}, "response.modes_below is 0"),
    ],
)
def test_refusals(tables, words):
    assert words in refusal(build, **tables)
