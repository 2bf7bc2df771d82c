"""Loads, preloads and their histories."""

import json
import math
import pickle

import numpy as np
import pytest
from scipy.integrate import quad

from loads.histories import HISTORIES, Record, Step
from tests.support.model_cases import build, line, member, refusal
from transient.case import Case
from transient.layout.actions import RESOLVERS
from transient.model import Load
from transient.model.directions import DIRECTIONS
from transient.model.pattern import LOAD_KINDS

DECK = [line("a", [0, 0], [4, 3]), line("b", [10, 3], "a:end"), line("c", "b:start", [12, 3])]
AXLE = {"along": ["arch"], "speed": 10, "fy": -2}
TRAIN = {"along": ["arch"], "speed": 10, "train": "HSLM-A1", "scale": 1000}
IN_G = Record(np.arange(3.0), np.ones(3), unit="g", quantity="acceleration")


def action(*members, **load):
    return build(*members, load=[load]).layout.loads[0]


def test_a_point_load_is_resolved_globally():
    ((point, force),) = action(DECK[0], at="a:0.5", fx=1, ft=5, fn=10, moment=2).forces
    assert point == (0, 0.5) and force == pytest.approx([1 + 4 - 6, 3 + 8, 2])


@pytest.mark.parametrize(
    "load, resultant",
    [
        ({"qy": -1}, (0, -5 * math.pi)),
        ({"qn": -1}, (0, -10)),
        ({"qt": 1, "range": [0, 0.5]}, (5, 5)),
        ({"qx": 1, "qy": -1, "per": "projection"}, (10, -10)),
    ],
)
def test_resultants_on_a_semicircle(load, resultant):
    layout = build(
        member(axis={"shape": "circle", "span": 10, "rise": 5}), load=[{"on": "arch", **load}]
    ).layout
    arch, total = layout.members[0], np.zeros(2)
    for spread in layout.loads[0].spreads:
        assert {spread.start, spread.end} <= set(layout.points[0])
        for i in (0, 1):
            q = lambda p, i=i, spread=spread: spread.intensity(arch, p)[i]  # noqa: E731
            total[i] += quad(q, spread.start, spread.end)[0] * arch.length
    assert total == pytest.approx(resultant, abs=1e-12)


def test_a_projected_load_is_cut_where_it_has_a_kink():
    assert [s.end for s in action(on="arch", qx=1, per="projection").spreads] == pytest.approx([0.5, 1])


def test_body_forces():
    assert action(gravity=9.81).body == (0, -9.81, 0)
    quake = action(ground="X", scale=9.81, history=IN_G)
    assert (quake.ground, quake.body) == (0, (-9.81, 0, 0))
    assert build(preload=[{"gravity": 10, "release": True}]).layout.preloads[0].release


def test_a_path_follows_how_its_members_meet():
    moving = action(*DECK, along=["a", "b", "c"], speed=1, fy=-1).moving
    assert (moving.path, moving.length) == (((0, True), (1, False), (2, True)), 13)
    back = action(*DECK, along=["c", "b", "a"], speed=1, fy=-1, per="projection").moving
    assert (back.path, back.length) == (((2, False), (1, True), (0, False)), pytest.approx(12))
    assert action(*DECK, along=["a", "b", "c"], speed=1, fy=-1, reverse=True).moving.path == back.path
    assert "do not meet" in refusal(action, *DECK, along=["a", "c"], speed=1, fy=-1)


@pytest.mark.parametrize(
    "shape", [line("arch", [0, 0], [0, 1]), member(axis={"shape": "circle", "span": 2, "rise": 3})]
)
def test_no_horizontal_speed_on_an_overhang(shape):
    assert "vertical or overhangs" in refusal(action, shape, **AXLE, per="projection")


def test_trains_and_axle_files(tmp_path):
    train = action(**TRAIN, history="step")
    assert train.history is None and set(train.moving.forces) == {-170e3}
    assert train.moving.distances[-1] == pytest.approx(37.525 + 20 * 18)
    (tmp_path / "axles.csv").write_text("distance,factor\n0,1\n2.5,3\n")
    case = build(load=[{**AXLE, "axles": str(tmp_path / "axles.csv")}])
    assert case.to_dict()["load"][0]["axles"] == [[0, 1], [2.5, 3]]
    assert case.layout.loads[0].moving.forces.tolist() == [-2, -6]


def test_after_counts_from_the_last_axle():
    load = {**AXLE, "axles": [[0, 1], [5, 1]], "per": "projection"}
    case = build(load=[load], response={"after": 1, "dt": 0.5})
    assert case.sample_times() == pytest.approx(np.arange(8) / 2) and case.warnings == ()
    (warning,) = case.replace({"response.after": None, "response.duration": 2}).warnings
    assert "leaves at 2.5 s" in warning


@pytest.mark.parametrize("word", HISTORIES)
def test_every_history_survives_json(word):
    keys = {
        "step": {},
        "impulse": {},
        "blast": {"duration": 1, "decay": 2},
        "harmonics": {"hz": 2, "factors": [1, 2], "phases": [0, 90]},
        "formula": {"value": "t^2", "duration": 1},
        "table": {"times": [0, 1], "values": [1, 2]},
        "record": {"times": [0, 1], "values": [1, 2], "unit": "g"},
    }.get(word, {"period": 1} if word.endswith("sine") and word != "half-sine" else {"duration": 1})
    case = build(load=[{"gravity": 1, "history": {"type": word.title(), "delay": 0.5, **keys}}])
    assert isinstance(case.loads[0].history, HISTORIES[word]) and case.loads[0].history.delay == 0.5
    for copy in (Case.from_dict(json.loads(json.dumps(case.to_dict()))), pickle.loads(pickle.dumps(case))):
        assert copy == case and hash(copy) == hash(case)


@pytest.mark.parametrize("history", [math.sin, {"type": "formula", "value": math.sin, "duration": 3}])
def test_a_python_function_is_a_history(history):
    case = build(load=[{"gravity": 1, "history": history}], response={"duration": 3, "dt": 1})
    assert case.layout.loads[0].history([1, 2]) == pytest.approx(np.sin([1, 2]))
    assert case.tabulated().loads[0].history([1, 2]) == pytest.approx(np.sin([1, 2]), abs=2e-6)


def test_a_record_is_read_once_and_travels_with_the_case(tmp_path):
    for name, text in (("one.txt", "0\n1\n0\n"), ("two.txt", "0\n5\n0\n"), ("timed.txt", "0 0\n2 7\n4 0\n")):
        (tmp_path / name).write_text(text)
    data = build().to_dict() | {
        "load": [{"ground": "x", "history": {"type": "record", "file": "one.txt", "dt": 0.5}}]
    }
    case = pickle.loads(pickle.dumps(Case.from_dict(data, folder=tmp_path)))
    (tmp_path / "one.txt").unlink()
    assert case.replace({"load.0.history.delay": 1}).loads[0].history(1.5) == 1
    assert case.replace({"load.0.history.file": "two.txt"}).loads[0].history(0.5) == 5
    timed = case.replace({"load.0.history.file": "timed.txt", "load.0.history.dt": None})
    assert timed.loads[0].history(2) == 7
    assert "history.dt" in refusal(
        timed.replace, {"load.0.history.file": "two.txt"}
    )  # a step is never guessed


@pytest.mark.parametrize(
    "load, words",
    [
        ({"fy": 1}, "does not say where it acts"),
        ({"at": "arch:0.5"}, "has no size"),
        ({"at": "arch:0.5", "on": "arch", "fy": 1}, "different kinds"),
        ({"on": "arch", "qy": 1, "fy": 1}, "fy does not apply to a distributed load"),
        ({"on": "arch", "qn": 1, "per": "projection"}, "qx and qy only"),
        ({"on": "arch", "qy": 1, "range": [0.5, 0.5]}, "range is [0.5, 0.5]"),
        ({"gravity": -9.81}, "downward already"),
        ({"gravity": 1, "history": {"type": "pulse"}}, "history.duration is missing"),
        ({"gravity": 1, "history": {"type": "sine", "perod": 1}}, 'Did you mean "period"'),
        ({"gravity": 1, "history": {"type": "table", "times": [1, 0], "values": [1, 1]}}, "history.times"),
        ({"gravity": 1, "history": {"type": "record", "file": "absent.at2"}}, "there is no file"),
        ({"gravity": 1, "history": Step}, "Write Step(...)"),
        ({"gravity": 1, "psd": {"hz": [2, 1], "values": [1, 1]}}, "psd.hz"),
        ({"ground": "x", "history": IN_G}, "scale = 9.81"),
        ({"ground": "x", "history": Record([0, 1], [1, 1], quantity="velocity")}, "record of velocity"),
        ({**TRAIN, "scale": None}, "1000 gives N"),
        ({**TRAIN, "fy": -1}, "exclude each other"),
        ({**AXLE, "speed": -1}, "reverse = true"),
        ({**AXLE, "axles": [0, 2.5]}, "Each axle is"),
        ({**AXLE, "history": {"type": "ramp", "duration": 1}}, "takes only"),
        ({**AXLE, "history": {"type": "sine", "period": 1, "delay": 1}}, "history.delay is 1"),
    ],
)
def test_refused_loads(load, words):
    message = refusal(action, **load)
    assert message.startswith("load.0") and words in message and "\n" not in message


def test_every_kind_of_load_has_its_keys_directions_and_resolver():
    assert RESOLVERS.keys() == LOAD_KINDS.keys()
    keys = {
        key for name, kind in LOAD_KINDS.items() for key in (name, *kind.sizes, *kind.others, *kind.imposed)
    }
    assert keys == Load.KEYS.keys() - {"name", "history", "psd"}
    assert {way for kind in LOAD_KINDS.values() for way in kind.sizes.values()} <= DIRECTIONS.keys()
