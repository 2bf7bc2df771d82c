"""On random structures, other answers agree with the response within the stated errors."""

import json

import pytest

from transient import Case
from validation import hunt
from validation.referees import ALLOWED, Answer, by_newmark, by_tolerance
from validation.traps import trapped_table

SEEDS = range(16)  # the first ones, whatever they hold; `python -m validation.hunt` runs thousands
DRAWS = range(150)


def features(table):
    """Return the words that say what a case holds."""
    materials = [table["material"], *(member.get("material", {}) for member in table["member"])]
    found = {material.get("viscoelastic", {}).get("model") for material in materials}
    found |= {key for key, value in table.items() if value} | set(table.get("damping", {}))
    found |= {f"no {key}" for key, value in table["theory"].items() if not value}
    for entry in (*table["load"], *table["preload"], *table["probe"], *table["support"], table["response"]):
        found |= {key for key, value in entry.items() if value} | set(entry.get("quantities", ()))
    return found


def test_the_draws_hold_every_feature():
    wanted = (
        "kelvin zener fractional-zener prony ratio joint mass absorber preload release total times ground "
        "along axles gravity springs dashpots cutoff_hz stations ux uy ut un rotation vx vy ax ay N V M "
        "stress_top stress_bottom Rx Ry Rm modal modes_below"
    )
    found = set().union(*(features(trapped_table(seed)) for seed in DRAWS))
    assert {*wanted.split(), "no shear", "no rotary_inertia", "no extensible"} <= found


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_nor_on_beds_and_under_imposed_motions(seed):
    assert hunt.examine(seed, 0.3, ("newmark",), "actions")["outcome"] != "wrong"


@pytest.mark.parametrize("seed", SEEDS)
def test_no_reference_shows_twice_the_stated_error(seed):
    row = hunt.examine(seed, 2.0, ("newmark", "opening"))
    if not row["verdicts"]:
        pytest.skip("no reference ends in time: with hardly any damping, the work runs to its limit")
    assert row["outcome"] != "wrong", row


@pytest.mark.parametrize(("seed", "referee"), [(855, "tolerance"), (309, "opening")])
def test_filters_under_moving_loads(seed, referee):
    """In one the filter's lead can leak into the last sample. The other ends within a cell of the grid."""
    assert hunt.examine(seed, referees=(referee,))["verdicts"][referee]["ratio"] <= ALLOWED


def test_a_thin_wire_s_flexibility_does_not_spoil_a_passage():
    """Its transfer matrices are far larger than the other members', which are fitted along with them."""
    table = trapped_table(1948)
    assert by_tolerance(Answer(Case.from_dict(table | {"load": table["load"][1:2]}))).ratio <= ALLOWED


@pytest.mark.parametrize("part", ["values", "extremes"])
def test_the_referee_sees_an_error_that_is_put_in(part):
    answer = Answer(Case.from_dict(trapped_table(0)))
    assert by_newmark(answer).ratio <= ALLOWED
    getattr(answer.found, part)[:, :2] *= 1.2
    assert by_newmark(answer).ratio > ALLOWED


def test_the_hunt_resumes_from_its_log(tmp_path, capsys):
    log = tmp_path / "hunt.jsonl"
    verdicts = {"dense": {"ratio": 3.0, "where": "peak of p.M", "sharp": True}}
    log.write_text(json.dumps({"seed": 1, "outcome": "wrong", "verdicts": verdicts}) + "\n")
    assert hunt.main(["--count", "2", "--seconds", "0", "--log", str(log)]) == 1
    assert [json.loads(line)["seed"] for line in log.read_text().splitlines()] == [1, 0]
    assert "seed 1: peak of p.M, 3 times by dense\n2 cases: 1 right, 1 wrong" in capsys.readouterr().out
