"""Refining, on curves whose tops are known and on an oscillator's resonance."""

import json
import math

import numpy as np
import pytest

import transient
from tests.support.model_cases import refusal
from transient.analyses.sweeps import summits
from validation.models import oscillator

OMEGA, SPRING, DASHPOT = 2 * math.pi, "support.0.springs.uy", "support.0.dashpots.uy"
GRID = {SPRING: np.linspace(10, 80, 8)}
FRF = {"analysis": "frf", "hz": [1.0], "workers": 1, "refine": True}

CURVES = {
    "sharp": lambda x: 1 / math.hypot(1 - x**2, 0.01 * x),
    "blunt": lambda x: x**2 / math.hypot(1 - x**2, 0.5 * x),
    "train": lambda x: 0.3 + abs(np.sinc(5 * (1 / x - 1))),
    "skew": lambda x: (x * math.exp(1 - x)) ** 9,
}


@pytest.mark.parametrize("shift", np.linspace(0, 0.1, 7))
@pytest.mark.parametrize("name", CURVES)
def test_eight_steps_find_a_top_and_a_settled_one_is_right(name, shift):
    curve = CURVES[name]
    points = [(x, curve(x)) for x in 0.7 + shift + 0.1 * np.arange(8)]
    k = max(summits.peaks(points, 1e-4), key=lambda k: points[k][1])
    low, high = points[k - 1][0], points[k + 1][0]
    for _ in range(8):
        if step := summits.next_step(points, low, high, 1e-4):
            points = sorted([*points, (step.x, curve(step.x))])
    assert summits.next_step(points, low, high, 1e-4) is None
    top = max(map(curve, np.linspace(low, high, 4001)))
    assert max(y for _, y in points) > (1 - 1e-4) * top


def top(row):
    return row["peaks"]["mass.uy"]["max"]


def test_each_line_gets_its_own_top_and_a_second_sweep_solves_nothing(tmp_path):
    """Over the spring, the amplitude at one frequency is at most 1 / (dashpot omega)."""
    masses = [{"at": "beam:start", "mass": mass} for mass in (1, 1.5)]
    case, vary = oscillator(1, 10, 0.2), {"mass.0": masses} | GRID
    plain = transient.sweep(case, vary, out=tmp_path, **FRF | {"refine": False})
    result = transient.sweep(case, vary, out=tmp_path, **FRF)
    for mass in masses:
        line = [row for row in result.rows if row["values"]["mass.0"] == mass]
        springs = [row["values"][SPRING] for row in line]
        assert springs == sorted(springs) and 0 < sum("refined" in row for row in line) == len(line) - 8 <= 8
        assert max(map(top, line)) == pytest.approx(1 / (0.2 * OMEGA), 1e-4)
    assert [row for row in result.rows if "refined" not in row] == plain.rows
    assert len((tmp_path / "sweep.csv").read_text().splitlines()) == len(result.rows) + 1
    again = transient.sweep(case, vary, out=tmp_path, **FRF)
    assert again.rows == json.loads(json.dumps(result.rows)) and f"{len(again.rows)} of" in again.notes[-1]
    assert all(np.isfinite(line.get_ydata()).all() for line in result.plot().axes[0].lines)


def test_a_top_beside_the_end_is_found_and_a_mere_rise_gets_no_rows():
    case = oscillator(1, 10, 0.2)
    result = transient.sweep(case, {SPRING: [10, 25, 41]}, **FRF)
    assert max(map(top, result.rows)) == pytest.approx(1 / (0.2 * OMEGA), 1e-4)
    assert len(transient.sweep(case, {SPRING: [10, 20, 30]}, **FRF).rows) == 3


def test_each_channel_gets_its_own_top():
    """Over the spring k, the reaction peaks at the root of m w^2 k^2 - (m w^2)^2 k = m w^2 (c w)^2."""
    probe = {"name": "mass", "at": "beam:start", "quantities": ["uy", "Ry"]}
    result = transient.sweep(oscillator(1, 10, 1.0, probe=[probe]), GRID, **FRF)
    k = OMEGA**2 / 2 + math.hypot(OMEGA**2 / 2, OMEGA)
    reaction = math.hypot(k, OMEGA) / math.hypot(k - OMEGA**2, OMEGA)
    assert max(row["peaks"]["mass.Ry"]["max"] for row in result.rows) == pytest.approx(reaction, 1e-4)
    assert max(map(top, result.rows)) == pytest.approx(1 / OMEGA, 1e-4) and len(result.rows) <= 8 + 2 * 8


def test_a_limit_between_the_rows_fails_on_any_executor():
    from concurrent.futures import ThreadPoolExecutor

    case = oscillator(1, 10, 0.2, limit=[{"channel": "mass.uy", "abs": 0.78}])
    assert transient.sweep(case, GRID, **FRF | {"refine": False}).passed
    with ThreadPoolExecutor(2) as pool:
        assert not transient.sweep(case, GRID, pool, **FRF | {"workers": 2}).passed


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        (GRID | {DASHPOT: [1, 2]}, "are. Vary just one"),
        ({"title": ["a", "b"]}, "none is"),
        ({SPRING: [10, 20]}, "at least 3"),
    ],
)
def test_what_cannot_be_refined_is_refused(vary, words):
    assert words in refusal(transient.sweep, oscillator(1, 10, 0.2), vary, **FRF)
