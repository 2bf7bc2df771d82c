"""`each` and `*`, against the same entries written out."""

import time

import jsonschema
import numpy as np
import pytest

import transient
from tests.support.model_cases import build, line, member, refusal
from transient.case import schema
from transient.schema.patterns import matches

DECK = line("deck", "arch:start", "arch:end")
HELD = [{"at": "deck:start", "type": "pinned"}, {"at": "deck:end", "type": "roller"}]


def hanger(name, x, depth=0.1, **keys):
    section = {"shape": "rectangle", "width": 0.1, "depth": depth}
    return line(name, f"deck:x={x}", f"arch:x={x}", section=section, **keys)


def bridge(**tables):
    return build(member(), DECK, hanger("h{i}", "{x}", each={"x": [5, 10, 15]}), support=HELD, **tables)


def test_an_entry_stands_for_one_to_a_value():
    each = {"x": np.array([5, 10.5]), "d": [0.1, 0.2]}
    assert build(member(), DECK, hanger("{i}", "{x}", "{d}", each=each)) == build(
        member(), DECK, hanger("1", 5.0, 0.1), hanger("2", 10.5, 0.2)
    )


def test_a_whole_blank_takes_any_value_and_passes_the_schema():
    each = {"f": [-1, -2.5], "h": ["step", {"type": "ramp", "duration": 1}]}
    load = {"at": "arch:0.{i}", "fy": "{f}", "history": "{h}", "each": each}
    loads = build(load=[load]).loads
    assert [(own.at, own.fy) for own in loads] == [("arch:0.1", -1), ("arch:0.2", -2.5)]
    assert loads[1].history == transient.Ramp(duration=1)
    validator, data = jsonschema.Draft7Validator(schema()), build().to_dict()
    assert validator.is_valid(data | {"load": [load]})
    assert not validator.is_valid(data | {"load": [load | {"fyy": 1}]})


@pytest.mark.parametrize(
    "each, words",
    [
        ([1, 2], "load.0.each is [1, 2], but must hold lists"),
        ({"x": 3}, "load.0.each.x is 3, but must be a list"),
        ({"x": []}, "load.0.each.x is empty"),
        ({"i": [1]}, "load.0.each.i cannot be the name"),
        ({"x": [1, 2], "y": [1]}, "load.0.each.y has 1 values, but each.x has 2"),
        ({"y": [1]}, "load.0.at holds {x}, but each gives only {y} and {i}"),
        ({"x": [[1]]}, "load.0.each.x has [1], but only a number"),
        ({"x": [5, 99]}, 'load.1.at is "arch:x=99", which is off the member'),
    ],
)
def test_mistakes(each, words):
    assert words in refusal(build, load=[{"at": "arch:x={x}", "fy": -1, "each": each}])


def test_the_limits_count_before_anything_expands():
    start, many = time.process_time(), {"x": list(range(4000))}
    assert "member stands for 8,000 entries" in refusal(build, *[member("m{i}", each=many)] * 2)
    table = {"type": "table", "times": list(range(5000)), "values": [1] * 5000}
    assert "values, but the limit" in refusal(build, load=[{"at": "arch:0", "history": table, "each": many}])
    assert time.process_time() - start < 1


@pytest.mark.parametrize(
    "pattern, fits, others",
    [("h*", "h h1 h.2", "ah H1"), ("*a*a", "aa bab.a", "a aab"), ("[a]?*", "[a]?1", "ab")],
)
def test_only_the_star_is_special(pattern, fits, others):
    assert all(matches(pattern, name) for name in fits.split())
    assert not any(matches(pattern, name) for name in others.split())


def test_a_star_in_a_dotted_key_sets_all_and_an_exact_name_wins():
    case = bridge().replace({"member.h2.section.depth": 0.3, "member.h*.section.depth": 0.2})
    assert [own.section.depth for own in case.members[2:]] == [0.2, 0.3, 0.2]
    assert len(case.replace({"member.h*": None}).members) == 2
    assert {own.type for own in case.replace({"support.*.type": "clamped"}).supports} == {"clamped"}
    assert 'member has no entry that matches "k*"' in refusal(case.replace, {"member.k*.added_mass": 1})
    named = build(member("a*"), member("ab")).replace({"member.a*.added_mass": 1})
    assert [bool(own.added_mass) for own in named.members] == [True, False]


def test_a_star_in_on_loads_and_probes_every_member_that_matches():
    starred = bridge(load=[{"on": "h*", "qx": 1e3}], probe=[{"name": "p", "on": "h*", "quantities": ["M"]}])
    each = {"m": ["h1", "h2", "h3"]}
    listed = bridge(
        load=[{"on": "{m}", "qx": 1e3, "each": each}],
        probe=[{"name": "p.{m}", "on": "{m}", "quantities": ["M"], "each": each}],
    )
    one, other = transient.static(starred), transient.static(listed)
    assert one.reactions[0]["Rx"] == pytest.approx(-1e3 * (3.75 + 5 + 3.75))
    assert list(one.envelope) == ["p.h1.M", "p.h2.M", "p.h3.M"]
    for name, along in one.envelope.items():
        assert along["value"] == pytest.approx(other.envelope[name]["value"])
    assert 'load.0.on is "k*", which matches no member' in refusal(bridge, load=[{"on": "k*", "qx": 1}])


def test_a_sweep_varies_a_pattern():
    case = bridge(load=[{"on": "deck", "qy": -1}], probe=[{"name": "p", "at": "h2:0", "quantities": ["N"]}])
    [row] = transient.sweep(case, {"member.h*.section.depth": [0.3]}, analysis="static", workers=1).rows
    thick = case.replace({f"member.h{k}.section.depth": 0.3 for k in (1, 2, 3)})
    assert row["channels"]["p.N"] == pytest.approx(transient.static(thick)["p.N"])
    assert "matches" in refusal(transient.sweep, case, {"member.k*.added_mass": list(range(500))})


def test_a_negative_number_is_raised_to_a_power_with_its_sign():
    case = build(load=[{"each": {"x": [-2, 3]}, "on": "arch", "qy": "xi * {x}^2 + {x}"}])
    assert [own["qy"] for own in case.to_dict()["load"]] == ["xi * (-2)^2 + -2", "xi * 3^2 + 3"]
