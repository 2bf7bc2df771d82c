"""Natural frequencies and shapes."""

import math
import random
import re

import numpy as np
import pytest
from scipy.optimize import brentq

import transient
from benchmarks.structures import network_arch, viaduct
from tests.support.newmark_beams import BERNOULLI, CLAMPED, beam, oscillator
from tests.support.references import NAMES, data, expected
from transient.laplace.frame.counting import FIRST_MESH
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.graph import Graph
from transient.laplace.frame.mesh import Mesh
from transient.laplace.frame.structure import Structure

SECTION = {"shape": "general", "area": 1e4, "inertia": 1.0}
UNIT = {"format": 1, "material": {"E": 1.0, "nu": 0.25, "density": 1e-4}, "theory": BERNOULLI}


def omega(case, count, **settings):
    case = transient.Case.from_dict(case) if isinstance(case, dict) else case
    return 2 * math.pi * transient.modes(case, count, **settings).hz


def clamped_roots(count):
    return np.array(
        [
            brentq(lambda x: math.cos(x) - 1 / math.cosh(x), k * math.pi, (k + 1) * math.pi)
            for k in range(1, count + 1)
        ]
    )


@pytest.mark.parametrize("name", [name for name in NAMES if "hz" in expected(name)])
def test_reference_frequencies(name):
    hz = expected(name)["hz"]
    assert transient.modes(transient.Case.from_dict(data(name)), len(hz)).hz == pytest.approx(hz, rel=1e-6)


def test_below_lists_all_and_only_those():
    case, hz = transient.Case.from_dict(data("parabolic-step")), expected("parabolic-step")["hz"]
    assert transient.modes(case, below=19.0).hz == pytest.approx(hz[:10], rel=1e-6)
    assert transient.modes(case, below=0.1).hz.size == 0
    assert transient.modes(case, below=0.1).shapes == []


def test_five_hundred_timoshenko_frequencies_with_the_second_spectrum():
    case = beam([], {}, area=400.0, density=1 / 400, theory={}).replace({"support.1.type": "pinned"})
    k, shear, rotary = np.pi * np.arange(600), 5 / 6 * 0.4 * 400, 1 / 400
    half = (k**2 * (1 + rotary * shear) + shear) / (2 * rotary)
    upper = half + np.sqrt(half**2 - shear * k**4 / rotary)
    exact = np.sort(np.sqrt(np.concatenate((upper, (shear * k**4 / rotary / upper)[1:], 400 * k[1:] ** 2))))[
        :500
    ]
    assert omega(case, 500) == pytest.approx(exact, rel=1e-6)


def test_a_clamped_beam_whose_roots_lie_beside_the_chains_poles():
    ends = [*CLAMPED, {"at": "b:end", "type": "clamped"}]
    case = beam([], {}, support=ends, theory=BERNOULLI | {"extensible": False}, rotate=37)
    assert omega(case, 40) == pytest.approx(clamped_roots(40) ** 2, rel=5e-7)


def test_a_free_ring_has_three_zeros_and_then_pairs():
    ring = {"name": "r", "axis": {"shape": "circle", "radius": 1, "angle": 360}, "section": SECTION}
    case = UNIT | {"theory": BERNOULLI | {"extensible": False}, "member": [ring]}
    result = transient.modes(
        transient.Case.from_dict(case | {"joint": [{"between": ["r:start", "r:end"], "type": "rigid"}]}), 13
    )
    n = np.arange(2, 7).repeat(2)
    assert list(result.hz[:3]) == [0, 0, 0]
    assert 2 * math.pi * result.hz[3:] == pytest.approx(n * (n**2 - 1) / np.sqrt(n**2 + 1), rel=1e-6)
    for axis in "xy":
        assert result.effective_mass[axis][:3].sum() == pytest.approx(2 * math.pi)
        assert result.effective_mass[axis][3:].max() < 1e-10
    assert all({*result.symmetry[k : k + 2]} == {"symmetric", "antisymmetric"} for k in range(3, 13, 2))


def test_two_clamped_spans_have_every_frequency_twice_with_independent_shapes():
    ends = [{"at": f"b:{at}", "type": "clamped"} for at in ("start", 0.5, "end")]
    result = transient.modes(beam([], {}, support=ends, area=1e8, density=1e-8), 8)
    assert 2 * math.pi * result.hz == pytest.approx(4 * clamped_roots(4).repeat(2) ** 2, rel=1e-6)
    uy = np.array([shape["b"]["uy"] for shape in result.shapes])
    assert np.trapezoid(uy[:, None] * uy, result.shapes[0]["b"]["xi"]) == pytest.approx(np.eye(8), abs=2e-3)


def test_the_shapes_and_masses_of_a_simply_supported_beam():
    result, n = transient.modes(beam([], {}, area=1e8, density=1e-8), 6), np.arange(1, 7)
    assert result.modal_mass == pytest.approx(0.5, rel=1e-5)
    assert result.effective_mass["y"] == pytest.approx(8 / (n * np.pi) ** 2 * (n % 2), abs=1e-7)
    assert result.symmetry == ["symmetric", "antisymmetric"] * 3
    for k, shape in zip(n, result.shapes, strict=True):
        assert shape["b"]["uy"] == pytest.approx(
            math.sqrt(2) * np.sin(k * np.pi * shape["b"]["xi"]), abs=1e-6
        )


def test_effective_masses_count_point_masses_and_absorbers():
    absorber = {"name": "t", "at": "b:end", "direction": "y", "mass": 0.1, "spring": 0.3, "dashpot": 0.01}
    case = beam(
        [], {}, support=CLAMPED, density=1e-16, mass=[{"at": "b:end", "mass": 1.0}], absorber=[absorber]
    )
    result = transient.modes(case, 3)
    assert (2 * math.pi * result.hz) ** 2 == pytest.approx([*sorted(np.roots([1, -6.3, 9])), 1e4], rel=1e-6)
    assert [result.effective_mass[axis].sum() for axis in "xy"] == pytest.approx([1.0, 1.1], rel=1e-6)


def test_two_pins_that_almost_coincide_clamp_a_beam():
    pins = [{"at": "b:start", "type": "pinned"}, {"at": "b:1e-9", "type": "pinned"}]
    assert omega(beam([], {}, support=pins), 1) == pytest.approx(1.8751040687**2, rel=1e-7)


def test_instant_moduli():
    case = beam([], {}, law={"model": "zener", "E_instant": 4.0, "tau": 1.0})
    assert omega(case, 2, moduli="instant") == pytest.approx(2 * np.pi**2 * np.array([1, 4]), rel=1e-6)
    with pytest.raises(transient.CaseError, match="infinite"):
        transient.modes(beam([], {}, law={"model": "kelvin", "g": 0.1}), moduli="instant")


def test_splitting_reversing_and_reordering_change_nothing():
    case = data("tied-arch") | {"load": [], "probe": []}
    rib, deck, *hangers = case["member"]
    halves = [deck | {"to": [37, 0]}, deck | {"name": "rest", "from": "rib:end", "to": "deck:end"}]
    hangers[2] |= {"from": "rib:x=45", "to": "rest:x=45"}
    case["member"] = [*hangers[::-1], *halves, rib | {"from": [0, 0]}]
    case["support"][1]["at"] = "rest:start"
    hz = expected("tied-arch")["hz"]
    assert transient.modes(transient.Case.from_dict(case), len(hz)).hz == pytest.approx(hz, rel=1e-6)


@pytest.mark.parametrize("build", [viaduct, network_arch])
def test_the_order_of_the_file_does_not_widen_the_front(build):
    case, widths, found = build(40), [], []
    for _ in range(2):
        structure = Structure(transient.Case.from_dict(case))
        network = Graph(structure, 0).network
        widths.append(
            max(end - (network.matrix.done < k).sum() for k, end in enumerate(network.matrix.stages[:, 0]))
        )
        found.append(transient.modes(structure.case, 4).hz)
        random.Random(0).shuffle(case["member"])
    assert max(widths) < 80
    assert found[1] == pytest.approx(found[0], rel=1e-6)


@pytest.mark.parametrize(
    "settings", [{"count": 0}, {"count": 10**9}, {"count": 2.5}, {"below": math.nan}, {"below": 1e20}]
)
def test_bad_requests_are_refused(settings):
    with pytest.raises(transient.CaseError):
        transient.modes(beam([], {}), **settings)


def test_poles_stay_paired_beside_an_overdamped_absorber():
    absorber = {"name": "t", "at": "b:0.4", "direction": "y", "mass": 0.03, "spring": 2.9, "dashpot": 1.2}
    result = transient.modes(beam([], {}, area=1e8, density=1e-8, absorber=[absorber]), 4, damped=True)
    k = np.pi * np.arange(1, 61)
    link, masses = np.append(math.sqrt(2) * np.sin(0.4 * k), -1), np.append(np.ones(60), 0.03)[:, None]
    stiffness = np.diag(np.append(k**4, 0)) + 2.9 * np.outer(link, link)
    lower = -np.hstack((stiffness, 1.2 * np.outer(link, link))) / masses
    poles = np.linalg.eigvals(np.vstack((np.eye(61, 122, 61), lower)))
    exact, ringing = sorted(poles[poles.imag > 1e-6], key=abs)[:3], result.damping_ratio < 1
    assert 2 * math.pi * result.damped_hz[ringing] == pytest.approx(np.imag(exact), rel=1e-5)
    assert result.damping_ratio[ringing] == pytest.approx(-np.real(exact) / np.abs(exact), rel=1e-4)


@pytest.mark.parametrize(("ratio", "tau"), [(3, 0.05), (10, 0.015), (50, 0.01), (50, 0.003)])
def test_a_rubbery_zener_mode_rings_if_its_cubic_says_so(ratio, tau):
    law = {"model": "zener", "E_instant": ratio, "tau": tau}
    result = transient.modes(beam([], {}, law=law, area=1e8, density=1e-8), 4, damped=True)
    for k, hz in enumerate(result.damped_hz, 1):
        square = (k * np.pi) ** 4
        assert 2 * np.pi * hz == pytest.approx(
            np.roots([tau, 1, square * ratio * tau, square]).imag.max(), rel=1e-5
        )


def test_the_share_of_kinetic_energy_in_two_stretches_of_a_beam():
    line = {"section": SECTION | {"area": 1e8}, "axis": {"shape": "line"}}
    members = [line | {"name": "short", "to": [0.3, 0]}, line | {"name": "long", "to": [1, 0]}]
    supports = [{"at": "short:start", "type": "pinned"}, {"at": "long:end", "type": "pinned"}]
    result, k = (
        transient.modes(beam([], {}, density=1e-8, member=members, support=supports), 4),
        np.arange(1, 5),
    )
    short = 0.3 - np.sin(0.6 * k * np.pi) / (2 * k * np.pi)
    assert result.energy_share["short"] == pytest.approx(short, abs=1e-6)
    assert result.energy_share["long"] == pytest.approx(1 - short, abs=1e-6)
    assert result.moves_most == ["long"] * 4


def test_an_absorber_may_move_most_and_every_table_says_so(tmp_path):
    absorber = {"name": "t", "at": "b:end", "direction": "y", "mass": 0.1, "spring": 0.1, "dashpot": 0.01}
    result = transient.modes(oscillator([], absorber=[absorber]), 2)
    share = np.linalg.eigh([[3.1, -(0.1**0.5)], [-(0.1**0.5), 1.0]])[1][1] ** 2
    assert result.energy_share["t"] == pytest.approx(share, abs=1e-6)
    assert result.to_dict()["moves_most"] == ["t", "b"]
    table = result.to_pandas()
    assert list(table.columns[-2:]) == ["moves_most", "energy_share"]
    assert list(table["energy_share"]) == pytest.approx([share[0], 1 - share[1]], abs=1e-6)
    assert re.search(rf" t +{share[0]:.0%}\n", str(result))
    result.save(tmp_path / "modes.result")
    assert transient.load_result(tmp_path / "modes.result").moves_most == ["t", "b"]


def test_shapes_in_several_batches_are_those_of_the_closed_form():
    result = transient.modes(beam([], {}, area=1e14, density=1e-14), 150)
    assert result.modal_mass == pytest.approx(0.5, rel=1e-4)
    assert result.symmetry == ["symmetric", "antisymmetric"] * 75


def test_slender_hangers_do_not_make_the_deck_s_pivots_wait():
    engine = Engine(Mesh(Structure(transient.Case.from_dict(network_arch(60))), np.array([4e4]), FIRST_MESH))
    engine.solve(1 + 1j * np.linspace(1, 200, 32))
    assert engine.graph.network.width <= 48
