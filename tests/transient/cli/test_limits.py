"""[[limit]] on a cantilever: at rest uy = -0.01 at the tip, and M = -30 at the root."""

import math
from pathlib import Path

import pytest

import transient
from tests.support.commands import CANTILEVER, FIRST_HZ, RANDOM, cantilever, strict_json
from tests.support.model_cases import refusal

# Under a slow ramp and Kelvin's law nothing overshoots, so the peaks in time are the static values.
SLOW = (
    CANTILEVER.replace("g = 0.02", "g = 0.1")
    .replace("duration = 0.1", "duration = 1")
    .replace("= 2\n", "= 4\n")
)


def limited(*limits, text=SLOW):
    return cantilever(text).replace({"limit": list(limits)})


def with_limit(lines, text=SLOW):
    return f"{text}\n[[limit]]\n{lines}\n"


ANALYSES = {
    "laplace": transient.response,
    "newmark": lambda case: transient.response(case, method="newmark"),
    "compare": transient.compare,
    "static": transient.static,
    "frf": lambda case: transient.frequency_response(case, [0.0, 0.01]),
}


@pytest.mark.parametrize("analysis", ANALYSES)
def test_each_analysis_judges_each_bound(analysis):
    bounds = [("abs", 0.0101), ("abs", 0.0099), ("min", -0.0101), ("min", -0.0099), ("max", 0.02)]
    result = ANALYSES[analysis](limited(*({"channel": "tip.uy", bound: at} for bound, at in bounds)))
    assert [own["passed"] for own in result.limits] == [True, False, True, False, True]
    assert [own["value"] for own in result.limits[:4]] == pytest.approx([0.01, 0.01, -0.01, -0.01], 1e-3)
    assert result.limits[1]["utilisation"] == pytest.approx(0.01 / 0.0099, 1e-3)
    assert not result.passed and "2 of 5 NOT passed" in str(result)


def test_a_value_within_its_error_has_not_passed():
    free = transient.response(limited(), rtol=1e-2)
    close = -free.peaks["tip.uy"]["min"] * (1 + free.error["tip.uy"] / 2)
    result = transient.response(limited({"channel": "tip.uy", "abs": close}), rtol=1e-2)
    assert result.limits[0]["value"] < close and not result.passed and "within its error" in str(result)


def test_an_envelope_is_judged_between_its_stations():
    """A propped cantilever under q sags by 9 q L^2 / 128 at 5/8 of its length, where there is no station."""
    changes = {"load.0": {"on": "beam", "qy": -128 / 9}, "support.1": {"at": "beam:end", "type": "roller"}}
    case = limited({"channel": "*.M", "max": 8.5}).replace(changes)
    for result in transient.static(case), transient.sweep(case, {"material.E": [1e6]}, analysis="static"):
        [own] = result.limits
        assert (own["value"], own["where"]["xi"]) == pytest.approx((9, 5 / 8), 1e-4) and not own["passed"]


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        (
            {"channel": "tip.ux", "abs": 1},
            'limit.0.channel is "tip.ux", which no probe gives. Did you mean "tip.uy"',
        ),
        ({"channel": "*.N", "abs": 1}, "no probe gives"),
        ({"channel": "tip.uy"}, "needs max, min or abs"),
        ({"channel": "tip.uy", "abs": -1}, "limit.0.abs is -1"),
        ({"channel": "tip.uy", "min": 2, "max": 1}, "limit.0.min is 2"),
    ],
)
def test_a_limit_that_means_nothing_is_refused(limit, words):
    assert words in refusal(limited, limit)


def test_a_limit_holds_for_traffic_and_combinations_or_only_for_some():
    loads = [{"name": "tip", "at": "beam:end", "fy": -10}, {"name": "axle", "along": ["beam"], "fy": -5}]
    factors = {"service": {"tip": 1, "axle": 0.4}, "ultimate": {"tip": 1.35, "axle": 1.5}}
    case = limited({"channel": "beam.M", "abs": 60}).replace(
        {
            "load": loads,
            "combination": [{"name": name, "factors": own} for name, own in factors.items()],
            "limit.1": {"channel": "tip.uy", "abs": 0.013, "combination": "serv*"},
        }
    )
    strength, sag = transient.static(case).limits
    assert (strength["value"], sag["value"]) == pytest.approx((63, 0.012)) and sag["passed"]
    assert strength["where"]["combination"] == "ultimate" and not strength["passed"]
    assert "no combination" in refusal(case.replace, {"limit.1.combination": "rare"})
    assert transient.static(case.replace({"combination": [], "limit.1": None})).limits[0][
        "value"
    ] == pytest.approx(45)


def test_what_cannot_be_judged_is_said():
    result = transient.random_response(limited({"channel": "tip.uy", "abs": 1}, text=RANDOM))
    assert result.limits == [] and "tip.uy are not judged" in " ".join(result.notes)
    changes = {"probe.tip.quantities": ["ay"], "limit": [{"channel": "tip.ay", "abs": 1}]}
    result = transient.static(cantilever().replace(changes))
    assert result.limits == [] and "tip.ay are not judged" in " ".join(result.notes)


def test_an_undamped_resonance_fails():
    case = limited({"channel": "tip.uy", "abs": 1e9}).replace({"material.viscoelastic": None})
    [own] = transient.frequency_response(case, [0.5 * FIRST_HZ, 1.5 * FIRST_HZ]).limits
    assert own["value"] == math.inf and not own["passed"]


def test_the_command_exits_with_4_and_its_files_keep_the_verdict(command):
    assert command("static", with_limit('channel = "tip.uy"\nabs = 0.02')) == 0
    assert "The limit is passed" in command.out
    assert command("run --json --no-figures --out out", with_limit('channel = "*"\nmin = -1')) == 4
    found = strict_json(command.out)["limits"]
    assert [(own["channel"], own["passed"]) for own in found] == [("tip.uy", True), ("beam.M", False)]
    assert "1 of 2 NOT passed: beam.M" in command.err
    assert transient.load_result("out/response.result").limits == found
    assert Path("out/response-limits.csv").read_text().startswith("channel,value,passed")
    assert command("run --inversion paper --terms 8", with_limit('channel = "*"\nmin = -1')) == 3


def test_a_sweep_names_the_row_that_governs(command):
    text, line = with_limit('channel = "tip.uy"\nabs = 0.015'), "sweep --analysis static --json --out out"
    for _ in ("solved", "resumed"):
        assert command(f"{line} --vary load.0.fy=-10,-20,-5", text) == 4
        found = strict_json(command.out)
        assert [row["limits"][0]["passed"] for row in found["rows"]] == [True, False, True]
        [own] = found["limits"]
        assert (own["row"], own["values"], own["value"]) == (1, {"load.0.fy": -20}, pytest.approx(0.02))
    assert command(f"{line} --restart --vary material.E=1e6,-1", text) == 3
    assert not strict_json(command.out)["limits"][0]["passed"]


def test_the_flag_prints_its_verdict_and_keeps_its_status(command):
    line = "sweep --analysis static --vary load.0.fy=-10,-20 --limit"
    assert command(f"{line} 0.015") == 0 and "FAILED" in command.out and "load.0.fy = -20" in command.out
    assert command(f"{line} 0.025") == 0 and "The limit is passed" in command.out
    assert command(f"{line} 0.015 --json") == 0 and strict_json(command.out) and "FAILED" in command.err
    assert command("sweep --analysis modes --vary material.E=1e6,4e6 --limit 7") == 0
    assert "FAILED" in command.out and f"{FIRST_HZ:.5f}" in command.out
