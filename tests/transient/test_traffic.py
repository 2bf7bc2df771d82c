"""Influence lines and static traffic, against closed forms and against point loads put in place."""

import json

import numpy as np
import pytest

import transient
from tests.support.model_cases import refusal
from transient import examples
from transient.cli import main
from transient.laplace.frame.engine import Engine
from validation.models import LENGTH, RIGIDITY, beam

pytestmark = pytest.mark.filterwarnings("ignore::transient.CaseWarning")

AXLE = {"name": "truck", "along": ["beam"], "fy": -1}
LM71 = {"name": "truck", "along": ["beam"], "train": "LM71", "scale": 1}
MID = {"name": "mid", "at": "beam:0.5", "quantities": ["uy", "M", "V", "ay"]}
ALONG = {"name": "all", "on": "beam", "quantities": ["M", "V"], "stations": 9}
TIMED = {"after": 0.01, "dt": 0.002, "rtol": 1e-3}


def spans(*lengths, **tables):
    places = np.cumsum((0, *lengths))
    supports = [{"at": f"beam:x={x}", "type": "roller" if x else "pinned"} for x in places]
    return beam(axis={"shape": "line", "length": places[-1]}, support=supports, **tables)


def test_the_lines_of_a_simple_span():
    found = transient.influence(beam(load=[AXLE], probe=[MID, ALONG]), count=41)
    x = found.distance
    near = np.minimum(x, LENGTH - x)
    assert found["mid.M"] == pytest.approx(near / 2, abs=1e-10)
    assert found["mid.V"] == pytest.approx((x >= LENGTH / 2) - x / LENGTH, abs=1e-10)
    assert found["mid.uy"] * 48 * RIGIDITY == pytest.approx(-near * (3 * LENGTH**2 - 4 * near**2), abs=1e-7)
    assert not found["mid.ay"].any() and found.converged
    assert found.envelope["all.M"]["value"][2] == pytest.approx(np.minimum(3 * x, LENGTH - x) / 4, abs=1e-10)


@pytest.mark.parametrize("moduli", ["long-term", "instant"])
@pytest.mark.parametrize(
    "path", [{"along": ["rib"], "per": "projection"}, {"along": ["deck"], "reverse": True}]
)
def test_the_lines_of_a_preloaded_arch_are_those_of_point_loads(path, moduli):
    probes = [
        {"name": "a", "at": "rib:0.3", "quantities": ["ux", "N", "V", "M"]},
        {"name": "b", "at": "deck:0.61", "quantities": ["rotation", "V"]},
        {"name": "c", "at": "deck:end", "quantities": ["Ry"]},
    ]
    changes = {"load": [path | {"fy": -5}], "preload": [{"gravity": 30}], "probe": probes}
    changes["material.viscoelastic"] = {"model": "zener", "E_instant": 3e11, "tau": 1}
    changes["member.rib.section.inertia"] = "0.012 / cos(phi)^3"
    case = transient.parse_case(examples.text("tied-arch")).replace(changes)
    found = transient.influence(case, 8, moduli)
    for k, x in enumerate(found.distance):
        at = f"{path['along'][0]}:x={60 - x if 'reverse' in path else x}"
        exact = transient.static(case.replace({"load": [{"at": at, "fy": -1}]}), moduli)
        for name, line in found.channels.items():
            assert abs(line[k] - exact[name]) <= 2e-7 * np.abs(line).max(), (name, x)


def test_in_space_an_offset_adds_its_torque():
    section = {"shape": "rectangle", "width": 3, "depth": 1}
    axis = {"shape": "circle", "radius": 40, "angle": 50, "plane": "horizontal"}
    case = beam(
        dimensions=3,
        theory={},
        member=[{"name": "beam", "axis": axis, "section": section}],
        support=[{"at": "beam:start", "type": "fork"}, {"at": "beam:end", "type": "clamped"}],
        load=[{"along": ["beam"], "qy": -1, "offset": 1.5}],
        probe=[{"name": "p", "at": "beam:0.3", "quantities": ["uy", "rotation_t", "T", "M"]}],
    )
    lines, found = transient.influence(case, 5), transient.static(case)
    for k in range(5):  # b x (-n) is t
        exact = transient.static(case.replace({"load": [{"at": f"beam:{k / 4}", "fy": -1, "moment_t": 1.5}]}))
        for name, line in lines.channels.items():
            assert abs(line[k] - exact[name]) <= 1e-6 * np.abs(line).max(), name
    whole = transient.static(case.replace({"load": [{"on": "beam", "qy": -1, "torque": 1.5}]}))
    for name, own in found.peaks.items():
        assert own["min"] + own["max"] == pytest.approx(whole[name])
    assert "Rmx_max" in found.reactions[0] and "Rmx" in str(found)


def test_two_axles_stand_where_they_are_worst_in_both_directions():
    """The greatest moment is R (L - e)**2 / 4 L, with the resultant R at e from the heavier axle."""
    load = AXLE | {"axles": [[0, 1], [1.2, 3]]}
    found = transient.static(beam(load=[load, {"on": "beam", "qx": 1}], probe=[MID, ALONG]))
    assert found.extremes["all.M"]["max"] == pytest.approx((LENGTH - 0.3) ** 2 / LENGTH, rel=1e-6)
    shear = found.envelope["all.V"]
    assert shear["max"] == pytest.approx(-shear["min"][::-1], abs=1e-7)
    assert shear["max"][0] == pytest.approx(3.7) and found.reactions[1]["Ry_max"] == pytest.approx(3.7)
    assert found["mid.M"] == 0 and found.peaks["mid.M"] == pytest.approx({"min": 0, "max": 3.4})


def test_an_axle_may_stand_on_a_free_tip():
    found = transient.static(
        beam(support=[{"at": "beam:end", "type": "clamped"}], load=[AXLE], probe=[ALONG])
    )
    assert found.envelope["all.V"]["min"] == pytest.approx(np.full(9, -1.0)) and not found.notes


@pytest.mark.parametrize("sleepers", [None, 0.6, 1.0])
def test_lm71_on_three_spans_against_trying_every_position(sleepers):
    probes = [
        {"name": "p{i}", "at": "beam:x={x}", "quantities": ["M", "uy"], "each": {"x": [3, 11.2, 12, 25]}}
    ]
    case = spans(12, 17, 9, load=[LM71 | {"sleepers": sleepers}], probe=probes)
    lines, found, step = transient.influence(case, 38001), transient.static(case), 0.001
    for name, line in lines.channels.items():
        for side, sign in (("min", -1), ("max", 1)):
            own = np.pad(sign * line, 20000)
            area = np.cumsum(adverse := np.maximum(own, 0)) - adverse / 2
            shifts = [round((sleepers or 0) / step) * k for k in (-1, 0, 0, 1)]
            axles = sum(np.roll(own, 1600 * k + shift) for k in range(4) for shift in shifts) / 4
            total = 250 * axles + 80 * step * (area[-1] - np.roll(area, -800) + np.roll(area, 5600))
            assert sign * found.peaks[name][side] == pytest.approx(total[8000:-8000].max(), rel=1e-6)


def test_a_long_train_against_trying_every_position():
    case = spans(30, 24, load=[LM71 | {"train": "HSLM-A3"}], probe=[MID])
    lines, moving = transient.influence(case, 21601), case.layout.loads[0].moving
    for name in ("mid.M", "mid.uy"):
        total = np.zeros(200_000)
        for distance, force in zip(moving.distances, moving.forces, strict=True):
            total[round(distance * 400) :][:21601] -= force * lines[name]
        assert transient.static(case).peaks[name] == pytest.approx({"min": total.min(), "max": total.max()})


def test_many_stations_are_solved_in_batches():
    found = transient.static(beam(load=[AXLE], probe=[ALONG | {"stations": 301}])).envelope["all.M"]
    assert found["max"] == pytest.approx(found["x"] * (1 - found["xi"]), abs=1e-8)


@pytest.mark.parametrize("method", ["laplace", "newmark"])
def test_sleepers_in_time_are_three_axles(method):
    def run(load):
        case = beam(load=[AXLE | load | {"speed": 60}], probe=[MID | {"quantities": ["uy"]}], response=TIMED)
        return transient.response(case, method=method)["mid.uy"]

    assert run({"sleepers": 0.6}) == pytest.approx(run({"axles": [[0, 0.25], [0.6, 0.5], [1.2, 0.25]]}))


@pytest.mark.parametrize("method", ["laplace", "newmark"])
def test_the_amplification_is_the_peak_over_the_static_one(method):
    probes = [MID | {"quantities": ["uy", "vy"]}]
    case = beam(
        load=[AXLE | {"speed": 80}], probe=probes, response=TIMED, damping={"ratio": 0.02, "hz": [30, 99]}
    )
    found = transient.response(case, method=method)
    exact = -found.peaks["mid.uy"]["min"] * 48 * RIGIDITY / LENGTH**3
    assert found.amplification == pytest.approx({"mid.uy": exact}) and "amplification" in str(found)


def test_a_sweep_shares_the_lines_and_a_crawl_is_not_amplified(monkeypatch):
    from transient.analyses.statics import traffic

    calls, solve = [], traffic.lines_of
    monkeypatch.setattr(traffic, "lines_of", lambda *given: calls.append(1) or solve(*given))
    load = AXLE | {"speed": 1, "axles": [[0, 1], [1, 4]]}
    probes = [{"name": "p", "at": "beam:0.2", "quantities": ["M"]}]
    case = beam(load=[load], probe=probes, response=TIMED, damping={"ratio": 0.05, "hz": [30, 99]})
    found = transient.sweep(case, {"load.truck.speed": [0.2, 0.3], "load.truck.fy": [-1, -2]}, workers=1)
    assert [row["amplification"]["p.M"] for row in found.rows] == pytest.approx([1] * 4, abs=3e-3)
    assert len(calls) == 1


@pytest.mark.parametrize(
    "load, words",
    [
        (AXLE, "load.truck.speed is missing"),
        (AXLE | {"speed": 9, "qy": -1}, "load.truck.qy is a lane load"),
        (LM71 | {"speed": 9}, 'load.truck.train is "LM71"'),
    ],
)
def test_analyses_in_time_refuse_what_only_stands(load, words):
    for response in (TIMED, {"duration": 1, "dt": 0.1}):
        case = beam(load=[load], probe=[MID], response=response, damping={"ratio": 0.02, "hz": [30, 99]})
        assert words in refusal(transient.response, case) and words in refusal(transient.compare, case)
        assert words in refusal(transient.response, case, method="newmark")
        assert words in refusal(transient.transform, case, [1.0])
        assert "moving load" in refusal(transient.frequency_response, case, [1.0])
        assert transient.inspect(case).plot().axes


def test_mistakes():
    assert "qy does not apply to LM71" in refusal(beam, load=[LM71 | {"qy": -1}])
    assert "fy is missing" in refusal(beam, load=[{"along": ["beam"], "qy": -1, "sleepers": 0.6}])
    assert "load has no moving load" in refusal(transient.influence, beam(probe=[MID]))
    crowd = AXLE | {"axles": [[k * 1e-4, 1] for k in range(10_000)]}
    assert "load.truck has too many axles" in refusal(transient.static, beam(load=[crowd], probe=[ALONG]))


def test_the_command_writes_lines_that_load_again(tmp_path, capsys):
    path = tmp_path / "case.toml"
    path.write_text(examples.text("load-combinations"))
    assert main(["influence", str(path), "--count", "11", "--json", "--out", str(tmp_path)]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["distance"][5] == 25 and found["channels"]["pier.Ry"][5] == pytest.approx(1)
    assert (tmp_path / "influence.csv").read_text().startswith("distance,span.uy,span.M,pier.Ry")
    assert (tmp_path / "influence.png").exists() and (tmp_path / "influence-stations.csv").exists()
    assert transient.load_result(tmp_path / "influence.result").to_dict()["channels"] == found["channels"]


def test_many_channels_off_the_route_cost_no_solve_each(monkeypatch):
    """A post carries a simple span's end reaction, at each of its stations."""
    sides, solve = [], Engine.solve

    def counted(engine, s, loads, *more, **named):
        sides.append(len(loads.starts) - 1)
        return solve(engine, s, loads, *more, **named)

    span = beam().to_dict()["member"][0]
    post = span | {"name": "post", "from": "beam:end", "to": [LENGTH, -3], "axis": {"shape": "line"}}
    case = beam(
        member=[span, post],
        support=[{"at": "beam:start", "type": "pinned"}, {"at": "post:end", "type": "roller"}],
        load=[AXLE],
        probe=[{"name": "post", "on": "post", "quantities": ["N"], "stations": 90}],
    )
    monkeypatch.setattr(Engine, "solve", counted)
    found = transient.influence(case, count=11)
    assert found.envelope["post.N"]["value"] == pytest.approx(
        np.tile(-found.distance / LENGTH, (90, 1)), abs=1e-9
    )
    assert max(sides) < 30
