"""The case as a whole: Python objects, replace, sample times, limits and messages."""

import copy
import dataclasses
import json
import pickle
import random
import tomllib

import numpy as np
import pytest

import transient.model as tm
from loads.histories import Step
from tests.support.model_cases import CASES, PARABOLA, RECTANGLE, STEEL, build, line, member, refusal
from transient.case import Case, read_case
from transient.errors import CaseError
from transient.model import limits


def test_python_objects_give_the_case_of_the_file():
    case = Case(
        title="Pinned parabolic arch of variable depth",
        material=tm.Material(E=2.1e6, nu=np.float64(0.3), density=7.85e-3, viscoelastic=tm.Kelvin(g=1e-3)),
        members=[
            tm.Member(
                "arch", tm.Parabola(span=np.int32(200), rise=np.array(50)), tm.Rectangle(1, "1 / cos(phi)")
            )
        ],
        supports=[tm.Support(at=f"arch:{end}", type="Pinned") for end in ("start", "end")],
        loads=[tm.Load(at="arch:0.5", fy=-1, history=Step())],
        probes=[tm.Probe(name="crown", at="arch:0.5", quantities=np.array(["uy", "M"]))],
        response=tm.Response(duration=5.12, dt=0.01),
    )
    assert case.replace({"title": None}) == read_case(CASES / "parabolic-step.toml").replace({"title": None})
    assert "axis=Parabola(span=200.0, rise=50.0), section=Rectangle(width=1.0, depth='1 / cos(phi)')" in repr(
        case
    )
    assert dataclasses.replace(case, title="other") == case.replace({"title": "other"})
    with pytest.raises(dataclasses.FrozenInstanceError):
        case.material.E = 1


def test_python_objects_get_the_same_checks():
    assert refusal(tm.Material, E=1, nu=30, density=1) == (
        "material.nu is 30, but must be above -1 and at most 0.5. For 30 %, write nu = 0.3."
    )
    assert "axis.rise is missing" in refusal(tm.Parabola, span=1)
    assert "must be a Rectangle, Round" in refusal(tm.Member, "a", tm.Line(1), tm.Circle(radius=1, angle=9))


def test_a_tabulated_case_is_fit_for_json():
    case = build(member(section={**RECTANGLE, "depth": lambda xi: 1 + xi**2}))
    copied = Case.from_dict(json.loads(json.dumps(case.tabulated().to_dict())))
    arch = copied.layout.members[0]
    assert arch.depth(arch.parameter(0.3)) == pytest.approx(1.09, abs=1e-6)
    assert Case.from_dict(case.to_dict()) == case


def test_replace_shares_the_structure_when_it_can():
    case = read_case(CASES / "tied-arch.toml")
    other = case.replace({"load.0.range": np.array([0, 0.3]), "response.rtol": 1e-3, "title": "t"})
    assert other.layout.members is case.layout.members and other.structure_key == case.structure_key
    assert 0.3 in other.layout.points[1] and 0.3 not in case.layout.points[1]
    assert other.layout.points == Case.from_dict(other.to_dict()).layout.points
    assert len({case.structure_key, Case.from_dict(other.to_dict()).structure_key}) == 1
    assert pickle.loads(pickle.dumps(case.structure_key)) == case.structure_key
    for change in (
        {"member.rib.axis.rise": 11}, {"material.viscoelastic.g": 0}, {"theory.shear": False},
        {"probe.quarter.cutoff_hz": 30}, {"preload.0": {"gravity": 9.81}}, {"support.1.type": "pinned"},
    ):  # fmt: skip
        assert case.replace(change).structure_key != case.structure_key


def test_replace_adds_removes_and_finds_names():
    case = build(member("span 1.a"), mass=[{"at": "span 1.a:0.5", "mass": m} for m in (1, 2, 3)])
    assert case.replace({"member.span 1.a.axis.cut": 10}).layout.members[0].position(1.0) == (10, 5)
    assert [m.mass for m in case.replace({"mass.0": None, "mass.1": None}).masses] == [3]
    assert case.replace({"material.nu": None, "material.G": 7}).layout.members[0].G == 7
    assert case.replace({"material.viscoelastic.g": None}) == case
    assert case.replace({"damping": {"ratio": 0.1, "hz": [1, 2]}, "damping.hz.1": 5}).damping.hz == (1, 5)
    assert case.members[0].axis.to_dict() == PARABOLA


@pytest.mark.parametrize(
    "key, value, words",
    [
        ("member.arc.axis.rise", 1, 'Did you mean "arch"'),
        ("member.1.rotate", 1, "indices run from 0 to 0"),
        ("member.arch.axis.rize", None, 'Did you mean "rise"'),
        ("member.arch.axis.span", -1, "member.arch.axis.span is -1"),
        ("material.E.x", 1, "has no key"),
        ("load.train.speed", 1, "It is empty"),
        ("", 1, "is not a key"),
    ],
)
def test_refused_changes(key, value, words):
    assert words in refusal(build().replace, {key: value})


@pytest.mark.parametrize("duration, dt, count", [(0.3, 0.1, 4), (5.12, 0.01, 513), (1, 0.3, 4), (1, 1, 2)])
def test_sample_times(duration, dt, count):
    times = build(response={"duration": duration, "dt": dt}).sample_times()
    assert times == pytest.approx(dt * np.arange(count)) and times[-1] <= duration


def test_times_may_be_listed_or_missing():
    assert build(response={"times": np.logspace(-3, 9, 30)}).end_time() == 1e9
    assert "response.duration is missing" in refusal(build().sample_times)
    assert "response.dt is missing" in refusal(build(response={"duration": 1}).sample_times)


@pytest.mark.parametrize(
    "tables, words",
    [
        ({"response": {"duration": 1e6, "dt": 1e-6}}, "limit is 2,000,000"),
        (
            {"response": {"after": 1, "dt": 1}, "load": [{"along": "arch", "speed": 1e-9, "fy": 1}]},
            "limit is",
        ),
        ({"response": {"duration": 1, "dt": 2}}, "longer than the duration"),
        ({"response": {"times": [1, 1]}}, "must rise"),
        ({"response": {"times": [1], "dt": 1}}, "exclude each other"),
        ({"response": {"rtol": 1e-12}}, "at least 1e-10"),
        (
            {
                "response": {"duration": 1.5, "dt": 1e-6},
                "probe": [{"name": "p", "on": "arch", "quantities": "uy"}],
            },
            "limit is 50,000,000",
        ),
        ({"probe": [{"name": "p", "on": "arch", "quantities": ["uy"], "stations": 10**9}]}, "to 2,001"),
        ({"member": [member()] * (limits.MEMBERS + 1)}, "limit is 5,000"),
        ({"member": []}, "member is missing"),
        ({"format": 2, "novelty": 1}, "reads format 1"),
        ({"material": {**STEEL, "E": True}}, "is true, but must be a number"),
        ({"material": {**STEEL, "E": float("nan")}}, "finite"),
        ({"material": {**STEEL, "E": 10**400}}, "finite"),
        ({"material": {**STEEL, "nu": "0,3"}}, "Write 0.3"),
        ({"material": {"E": 1, "nu": 0, "rho": 1}}, 'Did you mean "density"'),
        ({"theory": {"shear": 0}}, "true or false"),
        ({"support": {"at": "arch:end"}}, "[[support]]"),
    ],
)
def test_refusals(tables, words):
    message = refusal(build, **tables)
    assert words in message and "\n" not in message


def test_all_mistakes_are_listed_once():
    data = {
        "material": {**STEEL, "E": -1},
        "member": [
            member(section={"shape": "rectangle", "width": 1, "dept": 1}),
            line("tie", "arch:start", "arch:x=30"),
        ],
        "support": [{"at": "arc:end", "type": "pined"}, {"at": "tie:end", "type": "pinned"}],
        "load": [{"name": "wind", "at": "arch:x=-1", "fx": float("inf")}],
        "response": {"duration": 1, "dt": 0},
    }
    lines = refusal(Case.from_dict, data, "arch.toml").splitlines()
    assert sorted(line.split()[1] for line in lines) == [
        "load.wind.at", "load.wind.fx", "material.E", "member.arch.section.dept", "member.tie.to",
        "response.dt", "support.0.at", "support.0.type",
    ]  # fmt: skip
    assert all(line.startswith("arch.toml: ") for line in lines)


JUNK = [
    None, True, 0, -1, 1, 0.5, 1e50, -1e50, 1e-50, 1e-300, 10**400, float("nan"), 1j,
    "", " ", "x", "xi", "1/0", "\0", "tangent", "circle", "points", "record", "prony", b"a",
    "deck", "rib:end", "arch:x=1e400", "deck:0.5", "left:start",
    [], [1], [0, 0], [0, 1], [[0, 1]], [None], ["deck", 1], [{}],
    {}, {1}, {1: 2}, {"xi": [0, 1], "values": [1, 2]},
    np.zeros((2, 2)), np.array(1.0), np.array(["a"]), abs, Step(), tm.Line(), tm.Kelvin(1),
]  # fmt: skip
STRAY_KEYS = [
    "from",
    "to",
    "rotate",
    "name",
    "file",
    "at",
    "on",
    "along",
    "fix",
    "after",
    "times",
    "material",
    "cut",
]


def slots(value):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield value, key, str(key)
        if isinstance(item, dict | list):
            yield from ((holder, last, f"{key}.{path}") for holder, last, path in slots(item))


@pytest.mark.filterwarnings("error")
def test_fuzzed_cases_work_or_are_refused(trials=3000, seed=2):
    rng = random.Random(seed)
    originals = [tomllib.loads(path.read_text()) for path in sorted(CASES.glob("*.toml"))]
    originals = [(data, Case.from_dict(data)) for data in originals]
    accepted = 0
    for trial in range(trials):
        data, case = rng.choice(originals)
        data, changes = copy.deepcopy(data), {}
        for _ in range(rng.choice([1, 1, 2, 4])):
            holder, key, path = rng.choice(list(slots(data)))
            if isinstance(holder, dict) and rng.random() < 0.2:
                key = rng.choice(STRAY_KEYS)
                path = f"{path.rpartition('.')[0]}.{key}"
            holder[key] = changes[path] = copy.deepcopy(rng.choice(JUNK))
        try:
            case = Case.from_dict(data) if trial % 3 else case.replace(changes)
        except CaseError:
            continue
        accepted += 1
        assert Case.from_dict(case.to_dict()) == case, changes
        assert case.layout.total_mass > 0 and isinstance(case.warnings, tuple), changes
    assert accepted > 50


@pytest.mark.parametrize(
    "key, meant",
    [
        ("material.rho", "density"),
        ("member.0.section.h", "depth"),
        ("support.0.kind", "type"),
        ("load.0.mz", "moment"),
        ("response.tolerance", "rtol"),
    ],
)
def test_a_word_of_another_program_gets_ours(key, meant):
    assert f'Did you mean "{meant}"?' in refusal(read_case(CASES / "parabolic-step.toml").replace, {key: 1})
