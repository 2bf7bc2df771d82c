"""Beds, against closed forms and between the two methods."""

import numpy as np
import pytest

import transient
import transient.examples
from tests.support.arches import SMOOTH, arch, assert_methods_agree
from validation.models import LENGTH, MASS, RIGIDITY, beam

pytestmark = pytest.mark.filterwarnings("ignore::transient.CaseWarning")

SPRING, SHEAR = 3e7, 4e6
K = np.pi / LENGTH * np.arange(1, 40)


def bedded(bed, **tables):
    return beam(member=[beam().to_dict()["member"][0] | {"bed": bed}], **tables)


def test_frequencies_and_damping_on_a_bed():
    found = transient.modes(
        bedded({"springs": {"un": SPRING}, "dashpots": {"uy": 2e3}, "shear": SHEAR}), 8, damped=True
    )
    omega = np.sqrt((RIGIDITY * K**4 + SHEAR * K**2 + SPRING) / MASS)[:8]
    assert found.hz == pytest.approx(omega / (2 * np.pi), rel=1e-6)
    assert found.damping_ratio == pytest.approx(2e3 / (2 * MASS * omega), rel=1e-4)


def test_the_factor_multiplies_the_preload_and_not_the_bed():
    supports = [{"at": "beam:start", "type": "pinned"}, {"at": "beam:end", "type": "roller"}]
    bed = {"springs": {"uy": 100 * SPRING, "rotation": 1e6}, "shear": SHEAR}
    case = bedded(bed, support=supports, preload=[{"at": "beam:end", "fx": -1e6}])
    exact = np.sort(RIGIDITY * K**2 + SHEAR + 1e6 + 100 * SPRING / K**2)[:4] / 1e6
    assert transient.buckling(case, 4).factors == pytest.approx(exact, rel=1e-6)


def test_a_bed_takes_its_share_of_the_preload():
    """A pile pushed at its head: N0 = -P sinh(k (L - x)) / sinh(k L), which a load along it mimics."""
    stiffness, force = 2e9, 3e6
    k, area = np.sqrt(stiffness / 4e9), "sinh({0} * (4 - x))"
    shared = {"theory": {}, "support": [{"at": f"beam:{end}", "type": "roller"} for end in ("start", "end")]}
    push = {"at": "beam:start", "fx": force}
    on_bed = bedded({"springs": {"ux": stiffness}}, preload=[push], **shared)
    friction = {
        "on": "beam",
        "qx": f"-{force * k / np.sinh(4 * k)} * {area.format(k).replace('sinh', 'cosh')}",
    }
    shared["support"][1] = {"at": "beam:end", "type": "pinned"}
    exact = transient.buckling(beam(preload=[push, friction], **shared)).factors
    assert transient.buckling(on_bed).factors == pytest.approx(exact, rel=1e-6)


def test_a_bed_leaves_only_the_motions_that_it_does_not_resist():
    ring = {
        "name": "beam",
        "axis": {"shape": "circle", "radius": 3, "angle": 360},
        "section": {"shape": "circle", "diameter": 0.3},
    }
    closed = {"support": [], "joint": [{"between": ["beam:start", "beam:end"], "type": "rigid"}]}
    for springs, free in (
        ({"un": 1e7}, 1),
        ({"un": 1e7, "ut": 1e6}, 0),
        ({"uy": 1e7}, 1),
        ({"rotation": 1e5}, 2),
    ):
        hz = transient.modes(beam(member=[ring | {"bed": {"springs": springs}}], **closed), 4).hz
        assert np.count_nonzero(hz == 0) == free
    patch = {"springs": {"uy": {"xi": [0, 0.3, 0.3, 0.31, 0.31, 1], "values": [0, 0, 1e9, 1e9, 0, 0]}}}
    assert np.count_nonzero(transient.modes(bedded(patch, support=[]), 4).hz == 0) == 1


@pytest.mark.parametrize(("law", "space"), [("kelvin", False), ("zener", True), (None, False)])
def test_the_methods_agree_on_a_varying_bed_under_a_preload(law, space):
    springs = {
        "un": "2e6 * (1 + xi)",
        "ux": {"xi": [0, 0.6, 0.6, 1], "values": [0, 0, 3e6, 1e6]},
        "rotation": 1e5,
    }
    springs |= {"ub": 1e6, "rotation_t": 4e4} if space else {}
    bed = {"springs": springs, "dashpots": {"uy": 4e3, "ut": "2e3 * xi"}, "shear": "1e6 * (2 - xi)"}
    loads = [{"on": "arch", "qn": "-1e4 * sin(7 * xi)", "history": SMOOTH}]
    preloads = [{"on": "arch", "qy": -1.5e5, "range": [0, 0.7]}, {"gravity": 9.81}]
    response = {"duration": 0.2, "dt": 0.002, "total": law is None}
    assert_methods_agree(arch(law, space, bed, load=loads, preload=preloads, response=response))


@pytest.mark.parametrize(
    "tables",
    [{}, {"damping": {"modal": 0.02}}, {"response": {"duration": 0.3, "dt": 0.002, "modes_below": 60}}],
)
def test_the_methods_agree_under_an_axle(tables):
    bed = {"springs": {"uy": 5e6}, "shear": 1e6} | ({} if tables else {"dashpots": {"uy": 3e3}})
    load = [{"along": ["arch"], "speed": 80, "fy": -1e4}]
    law = None if "damping" in tables else "kelvin"
    assert_methods_agree(arch(law, bed=bed, quantities=["uy", "ux"], load=load, **tables))


@pytest.mark.parametrize(
    ("bed", "tables", "words"),
    [
        ({}, {}, "member.arch.bed is empty"),
        ({"springs": {"un": -1}}, {}, "bed.springs.un is -1"),
        ({"springs": {"un": "xi - 0.5"}}, {}, "bed.springs.un .* not negative"),
        ({"springs": {"ub": 1}}, {}, "bed.springs.ub .* dimensions = 3"),
        ({"dashpots": {"un": 1}}, {"damping": {"modal": 0.01}}, "bed.dashpots .* exclude damping.modal"),
    ],
)
def test_refusals(bed, tables, words):
    with pytest.raises(transient.CaseError, match=words):
        arch(None, bed=bed, **tables)


def test_a_beam_that_flows_hands_its_load_to_the_bed():
    law = {"model": "prony", "E_instant": 2e11, "weights": [1], "times": [100]}
    case = bedded(
        {"springs": {"uy": SPRING}},
        material={"nu": 0.25, "density": 8000, "viscoelastic": law},
        damping={"mass": 200},
        load=[{"on": "beam", "qy": "sin(pi * xi)", "history": {"type": "step"}}],
        probe=[{"name": "p", "at": "beam:0.5", "quantities": ["uy"]}],
        response={"times": np.geomspace(10, 1e7, 13).tolist()},
    )
    found, own = transient.response(case), RIGIDITY * K[0] ** 4 / (RIGIDITY * K[0] ** 4 + SPRING)
    assert found["p.uy"] * SPRING == pytest.approx(1 - own * np.exp(-found.t / 100 * (1 - own)), abs=1e-4)


@pytest.mark.filterwarnings("ignore::transient.CaseWarning")
def test_a_ring_that_only_spins_is_said_to():
    """The spin's work N theta**2 / 2 meets the bed's k R**2 theta**2 / 2. The bed takes some of N = p R."""
    ring = transient.parse_case(transient.examples.text("bedded-ring"))
    case = ring.replace({"member.ring.bed.springs.ut": 1e5, "preload": [{"on": "ring", "qn": -1e5}]})
    found = transient.buckling(case)
    assert found.factors[0] == pytest.approx(3 * (1 + 6e7 * 3**2 / (3.3e10 * 0.3)), rel=1e-3)
    assert "shape 1 is a rigid spin" in found.cautions[0]
    assert any("rigid spin" in note for note in transient.inspect(case).notes)
    for method in ("laplace", "newmark"):
        with pytest.raises(transient.CaseError, match=r"above the buckling load.*rigid spin"):
            transient.response(case.replace({"preload.0.qn": -4e5}), method=method)
    stiff = case.replace({"member.ring.bed.springs.ut": 6e7, "preload.0.qn": -1e9})
    assert not transient.buckling(stiff).cautions
    with pytest.raises(transient.CaseError, match=r"shows the shape\.$"):
        transient.modes(stiff)
