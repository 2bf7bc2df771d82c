"""Places, joins, joints, supports and channels."""

import itertools
import math

import numpy as np
import pytest

from tests.support.model_cases import RECTANGLE, build, line, member, refusal
from tests.support.newmark_beams import beam
from transient.layout import Point

HORSESHOE = {"shape": "circle", "radius": 5, "angle": 270}
RING = {"shape": "circle", "radius": 1, "angle": 360}
TIED = [member("rib"), line("deck", "rib:start", "rib:end"), line("hanger", "deck:x=5", "rib:x=5")]
TWO = [line("a", [0, 0], [4, 3]), line("b", None, [8, 0])]
HINGE = {"between": ["b:start", "a:end"], "type": "hinge"}


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_members_may_come_in_any_order(order):
    members = [{**TIED[0], "from": [0, 0]}, *TIED[1:]]
    case = build(*(members[i] for i in order))
    layout, at = case.layout, case.layout.locate
    assert layout.members[order.index(2)].length == pytest.approx(3.75)
    assert layout.node(at("hanger:start")) == layout.node(at("deck:0.25")) != layout.node(at("hanger:end"))
    assert layout.points[order.index(1)] == pytest.approx((0, 0.25, 1))
    assert case.warnings == ()


def test_a_long_chain_listed_backwards():
    count = 3000
    bars = [member(f"m{i}", {"shape": "line", "length": 0.1}, start=f"m{i + 1}:end") for i in range(count)]
    bars[-1]["from"] = [0, 0]
    case = build(*bars, support=[{"at": "m0:x=300", "type": "pinned"}])
    assert case.layout.links[0].a == Point(0, 1.0) and case.warnings == ()


def test_tangent_continues_the_arc():
    quarter = {"shape": "circle", "radius": 2, "angle": 90}
    members = build(member("a", quarter, rotate=45), member("b", quarter, rotate="tangent")).layout.members
    assert members[1].position(1.0) == pytest.approx((4, 0), abs=1e-14)
    assert members[1].tangent(1.0) == pytest.approx((0, -1), abs=1e-15)


def test_places_snap_only_within_round_off():
    stepped = {**RECTANGLE, "depth": {"xi": [0, 0.5, 0.5, 1], "values": [1, 1, 2, 2]}}
    layout = build(member(section=stepped), mass=[{"at": "arch:0.3", "mass": 1}]).layout
    assert layout.locate("arch:x=10.00000000001").p == layout.members[0].breaks[1]
    assert (
        layout.locate("arch:0.3000000000005") == layout.masses[0].point != layout.locate("arch:0.3000000001")
    )
    assert layout.locate("arch:x=20.00000000001") == layout.locate(" arch : End") == Point(0, 1.0)


def test_x_on_turned_and_overhanging_members():
    layout = build(member(axis=HORSESHOE)).layout
    assert layout.locate(f"arch:x={5 / math.sqrt(2) + 2.5}").p == pytest.approx(0.5 + 30 / 270, abs=1e-13)
    assert layout.locate(f"arch:x={5 / math.sqrt(2) - 5}").p == pytest.approx(45 / 270, abs=1e-13)
    assert "passes that x 2 times" in refusal(layout.locate, "arch:x=-1")
    assert "passes that x 2 times" in refusal(layout.locate, "arch:x=0")
    turned = build(member(rotate=20)).layout
    assert turned.members[0].position(turned.locate("arch:x=7").p)[0] == pytest.approx(7, abs=1e-13)


@pytest.mark.parametrize(
    "place, words",
    [
        ("rib:x=20.001", "its x runs from 0 to 20"),
        ("rib:1.5", 'write "rib:x=1.5"'),
        ("rib:0,5", "decimal comma"),
        ("rib:nan", "a place is written as"),
        ("rib", "must name a member"),
        ("ribb:end", 'Did you mean "rib"'),
        ("hanger:x=5", "vertical"),
    ],
)
def test_refused_places(place, words):
    message = refusal(build, *TIED, mass=[{"at": place, "mass": 1}])
    assert message.startswith("mass.0.at is") and words in message


def test_a_joint_replaces_the_join_and_takes_its_first_tangent():
    joint = {"between": ["b:start", "a:end"], "fix": ["un"], "springs": {"ut": 5}, "dashpots": {"ut": 7}}
    layout = build(*TWO, joint=[joint]).layout
    assert layout.node(Point(0, 1.0)) != layout.node(Point(1, 0.0))
    assert np.array([link.direction for link in layout.links]) == pytest.approx(
        np.array([[0.6, 0.8, 0], [0.8, -0.6, 0]])
    )
    assert [link[3:] for link in layout.links] == [(True, 0, 0), (False, 5, 7)]


def test_redundant_rows_are_dropped_and_supports_kept():
    supports = [{"at": "a:end", "fix": ["ux", "uy", "ut"]}, {"at": "b:start", "type": "roller"}]
    layout = build(*TWO, joint=[HINGE], support=supports).layout
    assert [(link.b is None, link.direction) for link in layout.links] == [
        (True, (1, 0, 0)), (True, (0, 1, 0)), (True, (0, 1, 0)), (False, (1, 0, 0)),
    ]  # fmt: skip
    assert layout.reaction_links(Point(1, 0.0)) == [0, 1, 2]
    assert layout.reaction_links(Point(1, 1.0)) == []


@pytest.mark.parametrize(
    "members, tables, words",
    [
        (TWO, {"joint": [{**HINGE, "between": ["a:start", "b:end"]}]}, "are 8 apart"),
        (TWO, {"joint": [{**HINGE, "between": ["a:end", "a:1"]}]}, "one place twice"),
        (
            [*TIED, line("post", "deck:end", [20, -3])],
            {"joint": [{**HINGE, "between": ["post:start", "rib:end"]}]},
            "would do nothing",
        ),
        (TWO, {"support": [{"at": "a:start"}]}, "holds nothing"),
        (TWO, {"support": [{"at": "a:start", "type": "pinned", "springs": {"un": 1}}]}, "springs.un is 1"),
        (TWO, {"probe": [{"name": "p", "at": "a:end", "quantities": ["Ry"]}]}, "no support at"),
        ([line("a", "b:end", [1, 0]), line("b", None, [2, 0])], {}, "a -> b -> a"),
        ([line("a", [1, 1], [1, 1])], {}, "no length"),
        ([member(to=[1, 1])], {}, "`to` sets the span"),
        ([member(axis={"shape": "circle", "radius": 1, "angle": 90}, to=[1, 1])], {}, "only for a line"),
        ([member(rotate="tangent")], {}, "starts from no other member"),
        ([member(), member()], {}, "as is an earlier one"),
        (
            [member(section={"shape": "general", "area": 1, "inertia": 1})],
            {"probe": [{"name": "p", "on": "arch", "quantities": ["stress_top"]}]},
            "Give that section a depth",
        ),
    ],
)
def test_refused_structures(members, tables, words):
    message = refusal(build, *members, **tables)
    assert words in message and "\n" not in message


@pytest.mark.parametrize(
    "members, joint",
    [
        ([member(axis=RING)], ["arch:end", "arch:start"]),
        ([TWO[0], line("b", [4, 3], [8, 0])], ["b:start", "a:end"]),
        ([member(), line("post", [10, -2], [10, 5])], ["post:end", "arch:0.5"]),
    ],
)
def test_touching_members_warn_until_joined(members, joint):
    (warning,) = build(*members).warnings
    assert f'between "{joint[0]}" and "{joint[1]}"' in warning
    assert build(*members, joint=[{"between": joint, "type": "hinge"}]).warnings == ()


def test_crossing_members_and_stubs_do_not_warn():
    assert build(line("a", [0, 0], [2, 2]), line("b", [0, 2], [2, 0])).warnings == ()
    assert (
        build(line("a", [0, 0], [2, 0]), line("s", None, [2, 1e-6]), line("b", None, [4, 0])).warnings == ()
    )


def test_channels_and_total_mass():
    layout = build(
        line("beam", [0, 0], [10, 0]),
        mass=[{"at": "beam:0.1", "mass": 30}],
        absorber=[{"name": "tmd", "at": "beam:0.2", "direction": "y", "mass": 5, "spring": 1}],
        probe=[
            {"name": "tip", "at": "beam:end", "quantities": ["UY"], "cutoff_hz": 30},
            {"name": "all", "on": "beam", "stations": 3, "quantities": ["M"]},
        ],
    ).layout
    assert [(c.name, c.xi, c.before, c.envelope, c.hidden) for c in layout.channels] == [
        ("tip.uy", 1, True, False, False),
        *[(f"all.{q}", xi, xi == 1, True, q != "M") for q in "MNV" for xi in (0, 0.5, 1)],
        ("tmd.stroke", 0.2, False, False, False),
    ]
    assert (layout.channels[0].cutoff_hz, layout.channels[-1].absorber) == (30, 0)
    assert layout.points == ((0, 0.1, 0.2, 1),)
    assert layout.total_mass == pytest.approx(8000 + 35)


def test_a_narrow_added_mass_is_counted():
    case = beam([], {}).replace({"member.b.added_mass": "1000 * exp(-((xi - 0.37) / 1e-3)^2)"})
    assert case.layout.total_mass == pytest.approx(1 + math.sqrt(math.pi), rel=1e-8)


def test_the_rotation_takes_own_axes_to_global_ones():
    [placed] = build(line("a", [1, 1], [4, 5])).layout.members
    assert np.array(placed.rotation) == pytest.approx(np.array([[3, -4, 0], [4, 3, 0], [0, 0, 5]]) / 5)


@pytest.mark.parametrize(
    "fix, rigid",
    [(["rotation", "uy", "ux"], True), (["ut", "un", "rotation"], True), (["ux", "uy", "ut", "un"], False)],
)
def test_a_joint_that_holds_every_freedom_makes_one_node(fix, rigid):
    layout = build(*TWO, joint=[{"between": HINGE["between"], "fix": fix}]).layout
    assert (layout.node(Point(0, 1.0)) == layout.node(Point(1, 0.0))) == rigid
