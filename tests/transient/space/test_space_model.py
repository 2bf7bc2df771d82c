"""Placing, sections, masses, types and signs in space, against geometry and statics."""

import math

import numpy as np
import pytest

import transient
from tests.support.references import NAMES, data, expected
from tests.support.space_cases import BAR, BERNOULLI, DENSITY, ROD, E, G, beam, cantilever, probe, spatial

X, Y, Z = np.eye(3)
pytestmark = pytest.mark.filterwarnings("ignore::transient.CaseWarning")


def placed(*members):
    return spatial(member=[{"name": "a", "section": BAR} | own for own in members]).layout.members[-1]


def unit(*vector):
    return np.array(vector) / np.linalg.norm(vector)


@pytest.mark.parametrize("name", [name for name in NAMES if "space" in name])
def test_reference_statics_and_buckling(name):
    case, reference = transient.Case.from_dict(data(name)), expected(name)
    if "static" in reference:
        assert transient.static(case).channels == pytest.approx(reference["static"], rel=2e-6)
    else:
        factors = reference["factors"]
        assert transient.buckling(case, len(factors)).factors == pytest.approx(factors, rel=2e-6)


def test_yaw_follows_rotate_which_follows_tilt():
    member = placed({"axis": {"shape": "line", "length": 2}, "tilt": 90, "rotate": 90, "yaw": 90})
    assert member.triad(0.0) == pytest.approx(np.array([Y, X, -Z]))


@pytest.mark.parametrize(
    ("to", "up", "b"),
    [
        ([3, 1, 4], None, unit(-4, 0, 3)),
        ([-3, 1, 4], None, unit(4, 0, 3)),
        ([0, 0, 5], None, -X),
        ([0, -5, 0], None, Z),
        ([5, 0, 0], [0, 1, 1], unit(0, -1, 1)),
    ],
)
@pytest.mark.parametrize("shape", ["line", "parabola", "circle", "catenary"])
def test_a_member_by_its_ends(shape, to, up, b):
    rise = 0.0 if shape == "line" else 0.7
    member = placed({"axis": {"shape": shape} | ({"rise": rise} if rise else {}), "to": to, "up": up})
    assert member.position(1.0) == pytest.approx(to, abs=1e-12)
    assert member.triad(0.3)[2] == pytest.approx(b)
    crown = np.divide(to, 2) + rise * np.cross(b, unit(*to))
    assert member.position(member.parameter(0.5)) == pytest.approx(crown, abs=1e-9)


def test_a_curve_in_plan():
    member = placed({"axis": {"shape": "parabola", "span": 8, "rise": 2, "plane": "horizontal"}})
    assert member.position(0.5) == pytest.approx((4, 0, -2))
    assert member.triad(0.0) == pytest.approx(np.array([unit(1, 0, -1), Y, unit(1, 0, 1)]))


@pytest.mark.parametrize("hand", [1, -1])
def test_a_helix_and_points_on_it(hand, tmp_path):
    helix = placed({"axis": {"shape": "helix", "radius": 2 * hand, "pitch": 4, "angle": 180}})
    assert helix.position(0.5) == pytest.approx((2, 1, -2 * hand))
    assert helix.length == pytest.approx(math.hypot(2 * math.pi, 2))
    assert helix.triad(0.0)[:2] == pytest.approx(np.array([unit(math.pi, 1, 0), unit(-1, math.pi, 0)]))
    x, y, z = helix.position(np.linspace(0, 1, 60))
    np.savetxt(tmp_path / "a.csv", np.transpose([z, x, y]), delimiter=",", header="z,x,y", comments="")
    for axis in ({"x": x, "y": y, "z": z}, {"file": str(tmp_path / "a.csv")}):
        curve = placed({"axis": {"shape": "points"} | axis})
        assert curve.length == pytest.approx(helix.length, rel=1e-6)
        assert curve.triad(curve.parameter(0.4)) == pytest.approx(helix.triad(0.4), abs=1e-4)


@pytest.mark.parametrize(
    "axis",
    [
        {"shape": "circle", "radius": 3, "angle": 50},
        {"shape": "parabola", "span": 8, "rise": 2, "plane": "horizontal"},
        {"shape": "helix", "radius": 2, "pitch": 4, "angle": 100},
        {"shape": "points", "x": [0, 1, 2], "y": [0, 1, 2], "z": [0, 1, 2]},
    ],
)
def test_a_member_goes_on_along_the_tangent(axis):
    first = {"axis": {"shape": "helix", "radius": 2, "pitch": 5, "angle": 130}, "tilt": 20}
    second = placed(first, {"name": "b", "axis": axis, "rotate": "tangent"})
    assert second.triad(0.0) == pytest.approx(placed(first).triad(1.0))


def test_places_and_formulas_by_z():
    member = beam(length=5, yaw=-90, added_mass="100 * z")
    case = cantilever(member=member, load=[{"at": "a:z=2", "fy": -1}], probe=[probe("a:start", "M", "Rmx")])
    assert transient.static(case).channels == pytest.approx({"p.M": -2, "p.Rmx": -2})
    assert case.layout.total_mass == pytest.approx(0.02 * 5 * DENSITY + 1250)


@pytest.mark.parametrize(
    ("section", "lateral", "torsion"),
    [
        ({"shape": "rectangle", "width": 1, "depth": 1}, 1 / 12, 0.140577),
        ({"shape": "rectangle", "width": 2, "depth": 1}, 8 / 12, 2 * 0.228682),
        ({"shape": "rectangle", "width": 1, "depth": 10}, 10 / 12, 10 * 0.312325),
        ({"shape": "circle", "diameter": 2}, math.pi / 4, math.pi / 2),
        ({"shape": "tube", "diameter": 2, "wall": 0.5}, math.pi * 15 / 64, math.pi * 15 / 32),
        (
            {"shape": "box", "width": 1, "depth": 2, "flange": 0.1, "web": 0.05},
            (2 - 1.8 * 0.9**3) / 12,
            4 * (0.95 * 1.9) ** 2 / (2 * 0.95 / 0.1 + 2 * 1.9 / 0.05),
        ),
        (
            {"shape": "i", "width": 1, "depth": 2, "flange": 0.1, "web": 0.05},
            (0.2 + 1.8 * 0.05**3) / 12,
            (2 * 0.1**3 + 1.8 * 0.05**3) / 3,
        ),
    ],
)
def test_each_section_bends_sideways_and_twists(section, lateral, torsion):
    load, probes = {"at": "a:end", "moment_x": 1, "moment_y": 1}, [probe("a:end", "rotation_t", "rotation_n")]
    found = transient.static(cantilever(section, load=[load], probe=probes))
    assert found["p.rotation_t"] == pytest.approx(4 / (G * torsion), rel=1e-5)
    assert found["p.rotation_n"] == pytest.approx(4 / (E * lateral), rel=1e-9)


def test_the_signs_of_the_forces_and_reactions():
    names = ["N", "V", "V_lateral", "T", "M", "M_lateral", "Rx", "Ry", "Rz", "Rmx", "Rmy", "Rmz"]
    loads = [{"at": "a:end", "fx": 1, "fy": 2, "fz": 3}, {"on": "a", "torque": 5}]
    found = transient.static(cantilever(load=loads, probe=[probe("a:start", *names)]))
    assert list(found.channels.values()) == pytest.approx([1, -2, -3, 20, 8, 12, -1, -2, -3, -20, 12, -8])


def test_a_twisted_section_has_its_own_directions():
    def tip(section, **load):
        case = cantilever(section, load=[{"at": "a:end"} | load], probe=[probe("a:end", "uy", "uz", "un")])
        return list(transient.static(case.replace({"theory": BERNOULLI})).channels.values())

    strong, weak = (4**3 / (3 * E * inertia) for inertia in (0.1 * 0.2**3 / 12, 0.2 * 0.1**3 / 12))
    assert tip(BAR | {"twist": 30}, fn=1) == pytest.approx(strong * np.array([0.75**0.5, 0.5, 1]))
    sines = 1 / 2 - 3 / math.pi**2  # the mean of sin(pi xi / 2)**2, weighted by 3 (1 - xi)**2
    assert tip(BAR | {"twist": "90 * xi"}, fy=1)[0] == pytest.approx(strong + (weak - strong) * sines)


def test_the_lateral_shear_factor():
    section = BAR | {"shear_factor_lateral": 0.01}
    found = transient.static(cantilever(section, load=[{"on": "a", "qb": 1}], probe=[probe("a:end", "ub")]))
    assert found["p.ub"] == pytest.approx(4**4 / (8 * E * 0.2 * 0.1**3 / 12) + 8 / (0.01 * G * 0.02))


def test_inertia_about_the_axis():
    polar, shaft = math.pi * 0.2**4 / 32, {"length": 0.2, "section": ROD, "theory": BERNOULLI}

    def has(omega, **tables):
        hz = transient.modes(cantilever(**shaft | tables), 6).hz
        return np.abs(2 * math.pi * hz / omega - 1).min() < 1e-6

    bare, without = math.pi / 0.4 * math.sqrt(G / DENSITY), {"theory": {"torsional_inertia": False}}
    assert has(bare) and not has(bare, **without)
    assert has(bare / 2, member=beam(ROD, 0.2, added_inertia=3 * DENSITY * polar))
    assert has(math.sqrt(G * polar / 0.2 / 7), mass=[{"at": "a:end", "inertia": [7, 1, 2]}], **without)


@pytest.mark.parametrize(
    ("kind", "free"),
    [
        ("pinned", "rotation_t rotation_n rotation_b"),
        ("fork", "rotation_n rotation_b"),
        ("knuckle", "rotation_b"),
        ("sliding", "un"),
        ("clamped", ""),
    ],
)
@pytest.mark.parametrize("joint", [False, True])
def test_what_each_type_leaves_free(kind, free, joint):
    names = ["ut", "un", "ub", "rotation_t", "rotation_n", "rotation_b"]
    members, supports = [beam(tilt=20, rotate=30, yaw=40)], [{"at": "a:start", "type": "clamped"}]
    joints = [{"between": ["a:end", "b:start"], "type": kind}] * joint
    members += [beam(yaw=-60) | {"name": "b"}] * joint
    supports.append({"at": "b:start", "type": "clamped"} if joint else {"at": "a:end", "type": kind})
    load = {"at": "a:0.7"} | dict.fromkeys(("ft", "fn", "fb", "moment_t"), 1e6)
    case = spatial(
        member=members, support=supports, joint=joints, load=[load], probe=[probe("a:end", *names)]
    )
    found = transient.static(case)
    assert [name for name in names if abs(found[f"p.{name}"]) > 1e-12] == free.split()


def test_loads_per_projection():
    case = cantilever(
        member={"name": "a", "axis": {"shape": "line"}, "to": [2, 3, 6], "section": BAR},
        load=[{"on": "a", "qx": 1, "qy": 1, "qz": 1, "per": "projection"}],
        probe=[probe("a:start", "Rx", "Ry", "Rz")],
    )
    assert list(transient.static(case).channels.values()) == pytest.approx(-np.sqrt([45, 40, 13]))


def test_round_sections_have_double_roots_with_distinct_shapes():
    found = transient.modes(cantilever(member=beam(ROD, yaw=25, rotate=40), theory=BERNOULLI), 4)
    first = math.sqrt(E / DENSITY) * 0.05 / 4**2 / (2 * math.pi)
    assert found.hz == pytest.approx(first * np.repeat([1.875104069, 4.694091133], 2) ** 2, rel=1e-6)
    tips = [[shape["a"][name][-1] for name in ("ux", "uy", "uz")] for shape in found.shapes[:2]]
    assert np.inner(tips, tips) == pytest.approx(4 / found.total_mass * np.eye(2), abs=1e-7)
    share = sum(found.effective_mass[axis][:2].sum() for axis in "xyz") / found.total_mass
    assert share == pytest.approx(2 * 0.613076, rel=1e-5)


@pytest.mark.parametrize(
    ("preload", "factor"),
    [
        ([{"at": "a:start", "moment": -1 / 4}, {"at": "a:end", "moment": 1 / 4}], math.pi),
        ([{"at": "a:0.5", "fy": -1 / 16}], 16.93613),
        ([{"on": "a", "qy": -1 / 64}], 28.31496),
    ],
)
def test_lateral_buckling_of_a_beam_on_forks(preload, factor):
    section = {"shape": "general", "area": 1, "inertia": 1, "inertia_lateral": 1 / E, "torsion": 1 / G}
    supports = [{"at": "a:start", "type": "fork"}, {"at": "a:end", "type": "fork"}]
    case = spatial(member=[beam(section)], support=supports, preload=preload, theory=BERNOULLI)
    assert transient.buckling(case, 1).factors[0] == pytest.approx(factor, rel=1e-5)
