"""What a case in space is refused for, warned of and told."""

import numpy as np
import pytest

import transient
from tests.support.space_cases import BAR, BERNOULLI, DENSITY, ROD, E, beam, cantilever, probe, spatial

GIRDER = {"shape": "i", "width": 0.2, "depth": 0.4, "flange": 0.02, "web": 0.01}
RAMP = {"history": {"type": "ramp", "duration": 0.1}}
TIMED = {"damping": {"ratio": 0.2, "hz": [5, 50]}, "response": {"duration": 1, "dt": 0.1, "rtol": 1e-2}}
ARCH = {"name": "a", "axis": {"shape": "parabola", "span": 8, "rise": 2}, "section": BAR}
PINS = [{"at": "a:start", "type": "pinned"}, {"at": "a:end", "type": "pinned"}]
FORKS = [own | {"type": "fork"} for own in PINS]
ANALYSES = {
    "run": transient.response,
    "newmark": lambda case: transient.response(case, method="newmark"),
    "static": transient.static,
    "modes": lambda case: transient.modes(case, 4),
    "frf": lambda case: transient.frequency_response(case, [1.0]),
}
pytestmark = pytest.mark.filterwarnings("ignore::transient.CaseWarning")


def loaded(member, supports, **load):
    load = load or {"at": "a:0.4", "fy": -1e3} | RAMP
    return spatial(member=[member], support=supports, load=[load], probe=[probe("a:0.5", "uy")], **TIMED)


def says(lines, words):
    return sum(words in line for line in lines) == 1


@pytest.mark.parametrize("name", ANALYSES)
def test_a_held_spin_is_noted(name):
    assert says(ANALYSES[name](loaded(beam(ROD), PINS)).notes, "that spin is held")
    assert not says(ANALYSES[name](loaded(beam(ROD), FORKS)).notes, "that spin is held")


def test_check_and_buckling_note_it_too():
    case = loaded(beam(ROD), [PINS[0], {"at": "a:end", "fix": ["uy", "uz"]}])
    assert says(transient.inspect(case).notes, "that spin is held")
    assert transient.inspect(case).free_motions == 0
    for force in (-1e3, 1e3):
        found = transient.buckling(case.replace({"preload": [{"at": "a:end", "fx": force}]}))
        assert says(found.notes, "that spin is held")


@pytest.mark.parametrize(
    "load",
    [
        {"at": "a:0.4", "moment_x": 1} | RAMP,
        {"on": "a", "torque": 1} | RAMP,
        {"along": ["a"], "fy": -1, "speed": 8, "offset": 0.5},
    ],
)
def test_a_load_that_drives_a_spin_is_refused(load):
    with pytest.raises(transient.CaseError, match=r"load\.0 twists .a., which can spin.*fork"):
        loaded(beam(ROD), PINS, **load)


SPINLESS = BERNOULLI | {"torsional_inertia": False}


@pytest.mark.parametrize(
    ("tables", "zeros", "root"),
    [
        ({}, 5, 4.7300407),
        ({"support": PINS[:1]}, 2, 3.9266023),
        ({"member": [beam(added_inertia=1e-3)]}, 6, 4.7300407),
        ({"mass": [{"at": "a:0.5", "inertia": [1, 0, 0]}], "member": [beam()]}, 6, 4.7300407),
    ],
)
def test_a_spin_without_mass_takes_no_mode_s_place(tables, zeros, root):
    case = spatial(**{"member": [beam(yaw=30, rotate=20)], "theory": SPINLESS} | tables)
    lowest = (root / 4) ** 2 * np.sqrt(E * 0.1**2 / 12 / DENSITY) / (2 * np.pi)
    assert transient.modes(case, zeros + 1).hz == pytest.approx([0] * zeros + [lowest], rel=1e-6)


def test_coupled_spins_without_mass_are_refused():
    case = spatial(
        member=[beam(), beam(name="b", yaw=30)],
        joint=[{"between": ["a:end", "b:start"], "type": "fork"}],
        support=[*PINS, {"at": "b:end", "type": "pinned"}],
        theory=SPINLESS,
    )
    with pytest.raises(transient.CaseError, match=r"theory\.torsional_inertia .*'a' can turn.*rotation_t"):
        transient.modes(case, 3)
    assert transient.modes(case.replace({"theory.torsional_inertia": True}), 2).hz[0] == 0


def test_an_arch_on_two_pins_tips_over():
    case = loaded(ARCH, PINS)
    tips = r"support leaves a mechanism.*turn about the line along x.*fork"
    for analysis in (
        transient.static,
        lambda own: transient.response(own.replace({"preload": [{"gravity": 9.8}]})),
    ):
        with pytest.raises(transient.CaseError, match=tips):
            analysis(case)
    for name in ("run", "modes", "frf"):
        assert says(ANALYSES[name](case).cautions, "tip over")
        assert not says(ANALYSES[name](loaded(ARCH, FORKS)).cautions, "tip over")
    assert says(transient.inspect(case).suspect, "stops tipping")


@pytest.mark.parametrize("name", ["run", "static", "frf"])
def test_an_open_section_is_warned_of_only_if_it_twists(name):
    def warned(member, **load):
        return says(ANALYSES[name](loaded(member, FORKS, **load)).cautions, "no warping")

    assert warned(beam(GIRDER), at="a:0.4", fy=-1e3, moment_t=10, **RAMP)
    assert warned(ARCH | {"section": GIRDER}, at="a:0.4", fz=1e3, **RAMP)
    assert not warned(beam(GIRDER, yaw=20, tilt=10), at="a:0.4", fy=-1e3, fz=500, **RAMP)
    assert not warned(ARCH | {"section": GIRDER, "yaw": 30})
    assert not warned(beam(GIRDER | {"shape": "box"}), at="a:0.4", moment_t=10, **RAMP)
    if name != "frf":
        assert warned(beam(GIRDER), along=["a"], fy=-1e3, speed=8, offset=0.3)
        assert not warned(beam(GIRDER), along=["a"], fy=-1e3, speed=8)


def test_an_open_section_in_modes_and_buckling():
    case = cantilever(GIRDER, preload=[{"at": "a:end", "fx": -1e3}])
    assert not transient.modes(case, 1).cautions and not transient.buckling(case, 1).cautions
    assert says(transient.modes(case, 4).cautions, "twists in mode 2")
    assert says(
        transient.buckling(case.replace({"preload": [{"at": "a:end", "fy": -1e3}]})).cautions, "warping"
    )


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"member.a.tilt": 10}, "member.a.tilt"),
        ({"member.a.section.twist": 10}, "member.a.section.twist"),
        ({"member.a.axis.plane": "horizontal"}, "member.a.axis.plane"),
        ({"member.a.axis": {"shape": "helix", "radius": 1, "pitch": 1, "angle": 90}}, "member.a.axis.shape"),
        ({"member.a.from": [0, 0, 1]}, "member.a.from"),
        ({"member.a.added_mass": "1 + z"}, "member.a.added_mass"),
        ({"support.0.type": "fork"}, "support.0.type"),
        ({"support.0": {"at": "a:start", "fix": ["ux", "uz"]}}, "support.0.fix"),
        ({"support.0.springs": {"rotation_x": 1}}, "support.0.springs.rotation_x"),
        ({"load.0.fz": 1}, "load.0.fz"),
        ({"load.0": {"ground": "z"} | RAMP}, "load.0.ground"),
        ({"load.0": {"along": ["a"], "fy": 1, "speed": 1, "offset": 1}}, "load.0.offset"),
        ({"mass": [{"at": "a:0.5", "inertia": [1, 2, 3]}]}, "mass.0.inertia"),
        ({"probe.p.quantities": ["T"]}, "probe.p.quantities"),
        ({"probe.p.at": "a:z=0"}, "probe.p.at"),
        ({"theory.torsional_inertia": False}, "theory.torsional_inertia"),
    ],
)
def test_a_key_of_space_in_a_plane_case(changes, key):
    plane = loaded(ARCH, PINS).replace({"dimensions": 2})
    with pytest.raises(transient.CaseError, match=rf"{key} .*Set dimensions = 3"):
        plane.replace(changes)


LINE = {"name": "a", "axis": {"shape": "line"}, "section": BAR, "to": [1, 2, 2]}
GENERAL = {"shape": "general", "area": 1, "inertia": 1}


@pytest.mark.parametrize(
    ("member", "message"),
    [
        (beam(GENERAL | {"inertia_lateral": 1}), r"section\.torsion is missing.*torsion constant"),
        (beam(GENERAL | {"torsion": 1}), r"section\.inertia_lateral is missing"),
        (LINE | {"up": [-2, -4, -4]}, r"up is .*along the chord.*Give a direction across"),
        (LINE | {"up": [0, 0, 0]}, r"up is .*zero"),
        (LINE | {"tilt": 5}, r"tilt is set, but `to`.*`up`"),
        (LINE | {"yaw": 5}, r"yaw is set, but `to`"),
        (beam(up=[0, 1, 0]), r"up goes with `to`"),
        (
            beam(axis={"shape": "helix", "radius": 0, "pitch": 1, "angle": 90}),
            r"axis\.radius .*vertical line",
        ),
        (
            beam(axis={"shape": "points", "x": [0, 1, 2], "y": [0, 1, 0], "z": [0, 1]}),
            r"axis\.z has 2 numbers",
        ),
        (
            beam(axis={"shape": "points", "x": [1, 0, 0, 1], "y": [0, 1, 2, 3], "z": [1, 0, 0, 1]}),
            r"axis.*vertical",
        ),
    ],
)
def test_a_member_that_cannot_be_placed(member, message):
    with pytest.raises(transient.CaseError, match=rf"member\.a\.{message}"):
        cantilever(member=member)


def test_an_arch_that_runs_to_the_left_sags():
    member = ARCH | {"axis": {"shape": "parabola", "rise": 2}, "to": [-8, 0, 1]}
    assert says(cantilever(member=member).warnings, "it sags")
    assert not cantilever(member=member | {"up": [0, 1, 0]}).warnings


@pytest.mark.parametrize("yaw", [0, 35, 90, 140])
def test_symmetry_is_across_the_span_whichever_way_it_runs(yaw):
    # Two equal spans: the lowest mode of each way of bending is antisymmetric, and the next symmetric.
    # The members run towards each other, so that their own axes differ.
    end = [8 * np.cos(np.radians(yaw)), 0, -8 * np.sin(np.radians(yaw))]
    other = {
        "name": "b",
        "from": end,
        "to": "a:end",
        "axis": {"shape": "line"},
        "section": BAR,
        "up": [0, 1, 0],
    }
    case = spatial(member=[beam(yaw=yaw), other], support=[*FORKS, {"at": "b:start", "type": "fork"}])
    assert transient.modes(case, 4).symmetry == ["antisymmetric", "symmetric"] * 2


def test_an_offset_that_changes_sides():
    def warned(offset=1, reverse=False, **second):
        members = [
            beam(axis={"shape": "line"}, to=[1, 0, 8]),
            beam(name="b", axis={"shape": "line"}, **second),
        ]
        load = {"along": ["a", "b"], "fy": -1, "offset": offset, "reverse": reverse}
        case = spatial(member=members, support=[{"at": "a:start", "type": "clamped"}], load=[load])
        return says(case.warnings, 'load.0.offset changes sides from "')

    assert warned(to=[0, 0, 16]) and warned(to=[0, 0, 16], reverse=True)
    assert warned(to="a:end", up=[0, 1, 0], **{"from": [2, 0, 16]})
    assert not warned(to="a:end", **{"from": [2, 0, 16]})
    assert not warned(to=[0, 0, 16], up=[0, 1, 0]) and not warned(to=[0, 0, 16], offset=0)
    assert not warned(to=[2, 0, 0])  # a hairpin keeps its side
