"""Statics and buckling, against hand calculations."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import transient
from tests.support.newmark_beams import BERNOULLI, CLAMPED, STEP, beam
from tests.support.references import data, expected

STEEL = {"format": 1, "material": {"E": 200.0, "G": 80.0, "density": 1.0}}
SECTION = {"shape": "general", "area": 50.0, "inertia": 2.0, "shear_factor": 0.8, "depth": 0.6}


def solve(case):
    return transient.static(transient.Case.from_dict(case))


def reactions(result):
    return np.array([[row[key] for key in ("Rx", "Ry", "Rm")] for row in result.reactions])


def test_the_parabolic_arch():
    case = data("parabolic-step")
    case["probe"][0]["quantities"] = ["uy", "M", "N", "V"]
    assert list(solve(case).channels.values()) == pytest.approx(
        [-0.018826164368, 10.244033795, -0.795119324, -0.5], rel=1e-8
    )


@pytest.mark.parametrize("theory", [{}, {"shear": False}, {"extensible": False}])
def test_a_circular_cantilever_settles_to_castiglianos_deflection(theory):
    quarter = {
        "name": "c",
        "axis": {"shape": "circle", "radius": 3, "angle": 90},
        "rotate": 45,
        "section": SECTION,
    }
    case = STEEL | {"theory": theory, "member": [quarter], "support": [{"at": "c:start", "type": "clamped"}]}
    case |= {
        "load": [{"at": "c:end", "fy": -1, "history": STEP}],
        "probe": [{"name": "tip", "at": "c:end", "quantities": ["uy"]}],
    }
    give = 9 / 400 + theory.get("extensible", True) / 1e4 + theory.get("shear", True) / 3200
    assert solve(case)["tip.uy"] == pytest.approx(-3 * math.pi / 4 * give, rel=1e-9)
    settling = case | {"damping": {"mass": 0.7}, "response": {"duration": 100, "dt": 10, "rtol": 1e-6}}
    assert transient.response(transient.Case.from_dict(settling))["tip.uy"][-1] == pytest.approx(
        -3 * math.pi / 4 * give, rel=2e-6
    )


def test_the_signs_of_a_three_hinged_arch():
    """A semicircle of radius 1 with a unit force down at the crown's hinge: H = 1/2 and Ry = 1/2."""
    half = {"axis": {"shape": "circle", "radius": 1, "angle": 90}, "section": SECTION}
    case = STEEL | {
        "member": [half | {"name": "l", "rotate": 45}, half | {"name": "r", "rotate": "tangent"}],
        "joint": [{"between": ["l:end", "r:start"], "type": "hinge"}],
        "support": [{"at": "l:start", "type": "pinned"}, {"at": "r:end", "type": "pinned"}],
        "load": [{"at": "l:end", "fy": -1}],
        "probe": [
            {"name": "p", "at": f"l:{1 / 3}", "quantities": ["N", "V", "M", "stress_top", "stress_bottom"]}
        ],
    }
    result, c, s = solve(case), math.cos(math.pi / 6), 0.5
    axial, moment = -(c + s) / 2, (1 - c - s) / 2
    assert reactions(result) == pytest.approx(np.array([[0.5, 0.5, 0], [-0.5, 0.5, 0]]), abs=1e-9)
    stresses = [axial / 50 - moment * 0.3 / 2, axial / 50 + moment * 0.3 / 2]
    assert list(result.channels.values()) == pytest.approx([axial, (s - c) / 2, moment, *stresses], rel=1e-8)


def test_reactions_balance_the_loads_on_a_rotated_arch_with_an_inclined_roller():
    case = STEEL | {
        "member": [
            {
                "name": "a",
                "axis": {"shape": "parabola", "span": 10, "rise": 2},
                "rotate": 25,
                "section": SECTION,
            }
        ],
        "support": [
            {"at": "a:start", "type": "clamped"},
            {"at": "a:0.6", "springs": {"ut": 3.0, "rotation": 5.0}},
            {"at": "a:end", "fix": ["un"]},
        ],
        "load": [{"at": "a:0.3", "fx": 2, "fy": -5, "moment": 3}, {"on": "a", "qn": -0.7}],
    }
    found, member = reactions(solve(case)), transient.Case.from_dict(case).layout.members[0]
    x, y = member.position(member.parameter(np.array([0, 0.6, 1, 0.3])))
    forces = np.vstack((found, [2, -5, 3]))
    pressure = -0.7 * np.array([-y[2], x[2], (x[2] ** 2 + y[2] ** 2) / 2])  # as on the chord
    whole = forces.sum(axis=0) + [0, 0, (x * forces[:, 1] - y * forces[:, 0]).sum()] + pressure
    assert whole == pytest.approx(0, abs=1e-8)
    assert found[2, :2] @ np.array(member.tangent(1.0)) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("angle", [0, 31])
def test_an_inextensible_bar_held_at_both_ends_shares_its_load_as_a_stiff_one(angle):
    ends = [{"at": f"b:{end}", "type": "pinned"} for end in ("start", "end")]
    loads = [{"at": "b:0.25", "ft": 1.0, "fn": 1.0}, {"on": "b", "qt": 2.0}]
    case = beam(
        loads,
        {"start": "N", "end": "N"},
        support=ends,
        rotate=angle,
        theory=BERNOULLI | {"extensible": False},
    )
    assert list(transient.static(case).channels.values()) == pytest.approx([1.75, -1.25], rel=1e-8)


@pytest.mark.parametrize(
    "inertia",
    [
        "1 - 0.9 * exp(-((xi - 0.37) / 0.004)^2)",
        "0.1 + abs(xi - 0.37)",
        "0.01 + sqrt(xi)",
        lambda xi: 1.0 if xi < 0.37 else 0.2,
    ],
)
def test_notches_kinks_and_steps_in_a_section_are_resolved(inertia):
    case = beam([{"at": "b:end", "fy": 1}], {"end": "uy"}, support=CLAMPED).replace(
        {"member.b.section.inertia": inertia}
    )
    member = case.layout.members[0]
    exact = quad(
        lambda x: (1 - x) ** 2 / member.sample(np.array([x])).inertia[0],
        0,
        1,
        points=[0.35, 0.37, 0.39],
        limit=200,
    )[0]
    assert transient.static(case)["p0.uy"] == pytest.approx(exact, rel=1e-7)


def test_a_slender_funicular_arch_keeps_its_small_moment():
    """With I = I0 / cos(phi) and A likewise, rib shortening lowers the thrust by a known share."""
    section = {"shape": "general", "area": "1 / cos(phi)", "inertia": "1e-7 / cos(phi)"}
    case = STEEL | {
        "theory": BERNOULLI,
        "member": [{"name": "a", "axis": {"shape": "parabola", "span": 10, "rise": 2}, "section": section}],
        "support": [{"at": f"a:{end}", "type": "pinned"} for end in ("start", "end")],
        "load": [{"on": "a", "qy": -1, "per": "projection"}],
        "probe": [{"name": "p", "at": "a:0.5", "quantities": ["M"]}],
    }
    lost = 6.25 * 10 / (8 / 15 * 4 * 10 / 1e-7 + 12.5 * math.atan(0.8))
    assert solve(case)["p.M"] == pytest.approx(2 * lost, rel=1e-4)


@pytest.mark.parametrize(
    ("supports", "words"),
    [
        ([{"at": "b:0.5", "type": "pinned"}], r"turn about \(0.5, 0\)"),
        ([{"at": "b:start", "type": "roller"}, {"at": "b:end", "type": "roller"}], "slide along x"),
        ([{"at": "b:start", "fix": ["ux", "rotation"], "dashpots": {"uy": 1.0}}], "slide along y"),
    ],
)
def test_a_mechanism_is_refused_with_how_it_moves(supports, words):
    with pytest.raises(transient.CaseError, match=words):
        transient.static(beam([{"at": "b:0.3", "fy": 1}], {}, support=supports))


def thrust(force, loads=(), probes=None, **tables):
    return beam(list(loads), probes or {}, preload=[{"at": "b:end", "fx": -force}], **tables)


def test_a_beam_column_is_amplified_and_v_is_the_slope_of_m():
    result, k = transient.static(thrust(4.0, [{"at": "b:0.5", "fy": -1}], {0.2: "M V"})), 2.0
    assert result["p0.M"] == pytest.approx(math.sin(0.2 * k) / (2 * k * math.cos(k / 2)), rel=1e-8)
    assert result["p0.V"] == pytest.approx(math.cos(0.2 * k) / (2 * math.cos(k / 2)), rel=1e-8)


def test_eulers_and_engessers_columns():
    euler = (np.pi * np.arange(1, 5)) ** 2
    result = transient.buckling(thrust(2.0), 4)
    assert result.factors == pytest.approx(euler / 2, rel=1e-6)
    assert result.shapes[1]["b"]["uy"] == pytest.approx(
        np.sin(2 * np.pi * result.shapes[1]["b"]["xi"]), abs=1e-5
    )
    shear = 5 / 6 * 0.4 * 100
    stocky = transient.buckling(thrust(2.0, area=100.0, theory={}), 4)
    assert stocky.factors == pytest.approx(euler / (1 + euler / shear) / 2, rel=1e-6)


def test_reference_buckling_factors():
    factors = expected("preloaded-ellipse")["factors"]
    assert transient.buckling(
        transient.Case.from_dict(data("preloaded-ellipse")), 3
    ).factors == pytest.approx(factors, rel=1e-6)


def test_tension_never_buckles():
    result = transient.buckling(thrust(-2.0))
    assert result.factors.size == 0
    assert "compresses no member" in result.notes[0]


@pytest.mark.parametrize("analysis", [transient.static, transient.modes, transient.response])
def test_a_preload_above_buckling_is_refused_with_the_factor(analysis):
    case = thrust(2 * math.pi**2, [{"at": "b:0.5", "fy": 1, "history": STEP}], {0.5: "uy"})
    with pytest.raises(transient.CaseError, match=r"factor of 0\.5 "):
        analysis(case)


@pytest.mark.parametrize("braced", [False, True])
def test_redundant_inextensible_members_carry_what_stiff_ones_do(braced):
    def line(name, start, end):
        return {"name": name, "from": start, "to": end, "axis": {"shape": "line"}, "section": SECTION}

    members = [line("a", [0, 0], [20, 0]), line("b", "a:0.6", [13, -5])]
    supports = [{"at": at, "type": "pinned"} for at in ("a:start", "a:end", "b:end")]
    if braced:  # a panel with both diagonals, swaying on one leg
        members += [
            line("c", "a:start", "b:end"),
            line("d", "b:end", "a:end"),
            line("e", "a:0.3", "b:end"),
            line("leg", "b:end", [13, -9]),
        ]
        members += [line("f", "a:start", [9, 4]), line("g", "f:end", "a:end"), line("h", "f:end", "b:end")]
        supports = [{"at": "leg:end", "type": "clamped"}]
    case = STEEL | {"member": members, "support": supports, "theory": BERNOULLI | {"extensible": False}}
    case["material"] = case["material"] | {"viscoelastic": {"model": "kelvin", "g": 2.0}}
    case["load"] = [{"at": "a:0.2", "fx": 0.3, "fy": -1, "history": {"type": "half-sine", "duration": 50}}]
    case["probe"], case["response"] = (
        [{"name": "p", "at": "a:0.5", "quantities": ["N"]}],
        {"duration": 200, "dt": 5},
    )
    stiff = case | {
        "theory": BERNOULLI,
        "member": [m | {"section": SECTION | {"area": 5e8}} for m in members],
    }
    stiff["material"] = case["material"] | {"density": 1e-7}
    assert solve(case)["p.N"] == pytest.approx(solve(stiff)["p.N"], rel=1e-5)
    ours, limit = (transient.response(transient.Case.from_dict(c))["p.N"] for c in (case, stiff))
    assert ours == pytest.approx(limit, abs=2e-4 * np.abs(limit).max())


@pytest.mark.parametrize("at", ["rib:0.3", "deck:0.6", "deck:start", "hanger2:0.5"])
def test_a_dashpot_at_rest_carries_nothing(at):
    case = data("tied-arch")
    damped = case | {"support": [*case["support"], {"at": at, "dashpots": {"rotation": 1e4}}]}
    assert solve(damped).channels == pytest.approx(solve(case).channels, rel=1e-8)
