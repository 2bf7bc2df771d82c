"""Load combinations, against the closed forms of two equal spans."""

import pickle

import pytest

import transient
from tests.support.model_cases import refusal
from transient import examples
from transient.cli import main
from validation.models import LENGTH, MASS, PINNED, beam

SPAN = LENGTH / 2
LOADS = [
    {"name": "span{i}", "on": "beam", "qy": -1, "range": "{part}", "each": {"part": [[0, 0.5], [0.5, 1]]}},
    {"name": "lane", "along": ["beam"], "qy": -1},
]
PROBES = [
    {"name": "end", "at": "beam:start", "quantities": ["Ry"]},
    {"name": "all", "on": "beam", "quantities": ["M", "V"], "stations": 5},
]


def girder(factors, loads=LOADS, **tables):
    supports, combination = [*PINNED, {"at": "beam:0.5", "type": "roller"}], {"name": "c", "factors": factors}
    return beam(support=supports, load=loads, probe=PROBES, combination=[combination], **tables)


def reaction(case):
    """In sixteenths of a span's load: 7 from the first span, and -1 from the second."""
    found = transient.static(case).combinations["c"]["end.Ry"]
    return pytest.approx([16 * found[side] / SPAN for side in ("min", "max")], abs=1e-7)


@pytest.mark.parametrize(
    "factors, exact",
    [
        ({"span1": 2}, [14, 14]),
        ({"span*": [1, 2]}, [5, 13]),
        ({"lane": 2}, [-2, 14]),
        ({"lane": -1, "span2": 1}, [-8, 0]),
        ({"lane": [3, -1]}, [-7, 21]),
        ({"span2": 3, "span*": 2, "*": 1}, [10, 18]),
    ],
)
def test_each_load_takes_its_worse_factor(factors, exact):
    assert reaction(girder(factors)) == exact


@pytest.mark.parametrize("factors, loads", [({"lane": 2}, LOADS), ({"span*": [0, 2]}, LOADS[:1])])
def test_envelopes_by_station_and_between(factors, loads):
    found = transient.static(girder(factors, loads))
    moment, tops = found.combinations["c"]["all.M"], found.combination_extremes["c"]
    assert moment["max"] * 16 / SPAN**2 == pytest.approx([0, 3, 0, 3, 0], abs=1e-7)
    assert moment["min"] * 16 / SPAN**2 == pytest.approx([0, -1, -4, -1, 0], abs=1e-7)
    assert tops["all.M"]["max"] == pytest.approx(49 * SPAN**2 / 256)
    assert tops["all.V"]["min"] == pytest.approx(-5 * SPAN / 4)  # just before the support: at no station


def test_a_preload_counts_if_it_is_named_or_results_are_total():
    dead = {"preload": [{"name": "dead", "gravity": 1 / MASS}]}
    assert reaction(girder({"span1": 1}, **dead)) == [7, 7]
    assert reaction(girder({"span1": 1}, response={"total": True}, **dead)) == [13, 13]
    assert reaction(girder({"dead": [1, 2]}, response={"total": True}, **dead)) == [6, 12]


def test_limits_hold_in_every_combination():
    [verdict] = transient.static(girder({"lane": 4}, limit=[{"channel": "end.Ry", "max": 3}])).limits
    assert not verdict["passed"] and verdict["value"] == pytest.approx(3.5)
    assert verdict["where"] == {"combination": "c"}


@pytest.mark.parametrize(
    "factors, words",
    [
        ({}, "combination.c.factors names no load"),
        ({"lanes": 1}, 'combination.c.factors.lanes is the name of no load. Did you mean "lane"?'),
        ({"wind*": 1}, "combination.c.factors.wind* matches no load"),
        ({"lane": [1, 2, 3]}, "factors.lane is [1, 2, 3], but must hold 2 numbers"),
        ({"lane": "1.5"}, "must be a number"),
        (3, "must be a table"),
    ],
)
def test_mistakes(factors, words):
    assert words in refusal(girder, factors)


def test_it_can_be_changed_stored_and_swept():
    case = girder({"span*": [1, 2], "lane": 1})
    assert transient.Case.from_dict(case.to_dict()) == case == pickle.loads(pickle.dumps(case))
    assert case.combinations[0] == transient.Combination("c", {"lane": 1, "span*": (1, 2)})
    assert reaction(case.replace({"combination.c.factors.lane": None})) == [5, 13]
    [row] = transient.sweep(case, {"combination.c.factors.lane": [2]}, analysis="static", workers=1).rows
    assert row["combinations"]["c"]["end.Ry"]["max"] == pytest.approx(27 * SPAN / 16)


def test_a_hanger_that_only_a_combination_squeezes_is_warned_of():
    load = {"name": "lift", "along": ["deck"], "qy": 1e3}
    case = transient.parse_case(examples.text("tied-arch")).replace({"load": [load]})
    assert not transient.static(case).cautions
    with pytest.warns(transient.CaseWarning, match="in the worst combination"):
        transient.static(case.replace({"combination": [{"name": "c", "factors": {"lift": 100}}]}))


def test_the_command_writes_tables_and_figures(tmp_path, capsys):
    path = tmp_path / "case.toml"
    path.write_text(examples.text("load-combinations"))
    assert main(["static", str(path), "--out", str(tmp_path)]) == 0
    assert str(transient.load_result(tmp_path / "static.result")) in capsys.readouterr().out
    for name, header in (("combinations", "min,max"), ("combination-envelopes", "xi,x,y,min,max")):
        assert (tmp_path / f"static-{name}.csv").read_text().startswith(f"combination,channel,{header}")
    assert (tmp_path / "static-combinations.png").exists() and (tmp_path / "static-envelopes.png").exists()
