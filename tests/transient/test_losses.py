"""The loss of members, against one oscillator and against the damaged structure written out by hand."""

import pickle

import numpy as np
import pytest

import transient
from transient import Case, CaseError
from transient.analyses.fields.frames import frames
from transient.laplace.transform.excitation import Excitation
from transient.plots.model import draw_case
from transient.plots.motion import Motion

pytestmark = pytest.mark.filterwarnings("ignore::transient.CaseWarning")

STEP, RAMP = {"type": "step"}, {"type": "ramp", "duration": 0.05}
LINE, E = {"shape": "line"}, 2e11
BEAM, ROD = {"shape": "rectangle", "width": 0.4, "depth": 0.5}, {"shape": "circle", "diameter": 0.06}
FAINT = 1e-7  # of a real preload, so that its stiffening is negligible


def bar(name, start, end, section=ROD):
    return {"name": name, "from": start, "to": end, "axis": LINE, "section": section}


def bridge(size=1.0, space=False, hinged=False, **more):
    """Return a tied arch with three tensioned hangers, of which the first is lost."""
    ends = {"fix": ["ux", "uy", "uz", "rotation_x"]} if space else {"type": "pinned"}
    forces = ["N", "V", "M", *["T", "V_lateral", "M_lateral"] * space]
    data = {
        "dimensions": 2 + space,
        "material": {"E": E, "nu": 0.3, "density": 7850},
        "damping": {"ratio": 0.05, "hz": [3, 20]},
        "member": [
            {"name": "rib", "axis": {"shape": "parabola", "span": 24, "rise": 5}, "section": BEAM},
            bar("deck", "rib:start", "rib:end", BEAM),
            *(bar(f"h{i}", f"deck:x={6 * i}", f"rib:x={6 * i}") for i in (1, 2, 3)),
        ],
        "support": [{"at": "deck:start"} | ends, {"at": "deck:end"} | ends],
        "joint": [
            {"between": [f"h{i}:{end}", f"{other}:x={6 * i}"], "type": "hinge"}
            for i in (1, 2, 3) * hinged
            for end, other in (("start", "deck"), ("end", "rib"))
        ],
        "preload": [
            {"on": "deck", "qy": -3e4 * size} | ({"qz": 2e3 * size} if space else {}),
            {"gravity": 9.81 * size},
            {"on": "h*", "prestress": 5e4 * size},
        ],
        "load": [{"name": "loss", "remove": "h1", "history": RAMP}],
        "probe": [
            {"name": "deck", "at": "deck:0.3", "quantities": ["uy", *forces]},
            {"name": "foot", "at": "deck:start", "quantities": ["Rx", "Ry"]},
            {"name": "h3", "at": "h3:0.5", "quantities": ["N"]},
            {"name": "h1", "at": "h1:0.5", "quantities": ["N", "stress_top"]},
        ],
        "response": {"duration": 0.4, "dt": 0.01, "total": True, "rtol": 1e-3},
    }
    return data | more


def without(data, name):
    """Return the same structure with no such member."""
    keep = {
        "member": lambda own: own["name"] != name,
        "probe": lambda own: own["name"] != name,
        "joint": lambda own: not any(place.startswith(f"{name}:") for place in own["between"]),
        "load": lambda own: "remove" not in own,
    }
    return data | {key: list(filter(kept, data[key])) for key, kept in keep.items()}


def at_rest(data):
    return transient.static(Case.from_dict(data))


def assert_same(found, expected, rtol=1e-5):
    for name, value in expected.items():
        assert found[name] == pytest.approx(value, rel=rtol, abs=1e-11 * ("u" not in name)), name


@pytest.mark.parametrize("method", ["laplace", "newmark"])
def test_a_mass_on_two_bars_swings_to_twice_its_new_deflection(method):
    mass, area, weight = 1e3, np.pi * 0.03**2, 1e4
    case = Case.from_dict(
        {
            "material": {"E": E, "nu": 0.3, "density": 1e-5},
            "member": [bar("low", [0, 0], [0, 1]), bar("high", "low:end", [0, 3])],
            "support": [{"at": "low:start", "type": "clamped"}, {"at": "high:end", "type": "clamped"}],
            "mass": [{"at": "low:end", "mass": mass}],
            "preload": [{"at": "low:end", "fy": -weight}],
            "load": [{"remove": "low", "history": STEP}],
            "probe": [
                {"name": "mass", "at": "low:end", "quantities": ["uy"]},
                {"name": "low", "at": "low:start", "quantities": ["N", "Ry"]},
            ],
            "response": {"duration": 0.02, "dt": 5e-4, "total": True, "rtol": 1e-3},
        }
    )
    result, left = transient.response(case, method=method), E * area / 2
    before, after = -weight / (3 * left), -weight / left
    expected = after + (before - after) * np.cos(np.sqrt(left / mass) * result.t)
    assert result.converged
    assert result.case is case
    assert result["mass.uy"] == pytest.approx(expected, abs=2e-3 * -after)
    for name, sign in (("low.N", -1), ("low.Ry", 1)):
        assert result[name] == pytest.approx(sign * 2 / 3 * weight * (result.t == 0), abs=1e-3 * weight)


@pytest.mark.parametrize("space", [False, True])
@pytest.mark.parametrize("hinged", [False, True])
def test_it_ends_at_the_damaged_state(space, hinged):
    data = bridge(FAINT, space, hinged)
    found = at_rest(data)
    assert_same(found.channels, at_rest(without(data, "h1")).channels)
    assert found.converged
    assert abs(found["h1.N"]) < 1e-9 * found["h3.N"]


@pytest.mark.parametrize(
    ("space", "hinged", "more"),
    [
        (False, False, {}),
        (True, True, {}),
        (False, True, {"damping": {"modal": 0.03}}),
    ],
)
def test_both_methods_start_at_the_intact_state_and_agree(space, hinged, more):
    data = bridge(1.0, space, hinged, **more)
    data["probe"][0]["quantities"] = ["uy", "M"]
    data["probe"][1:3] = []
    both, intact = transient.compare(Case.from_dict(data)), at_rest(data | {"load": []})
    assert both.converged
    for result, rtol in zip(both.results.values(), (1e-8, 1e-3), strict=True):
        assert_same({name: own[0] for name, own in result.channels.items()}, intact.channels, rtol)
        left = intact["h1.N"] * (1 - np.minimum(result.t / 0.05, 1))
        assert result["h1.N"] == pytest.approx(left, abs=1e-3 * intact["h1.N"])


def test_a_member_with_others_along_it_and_a_support_can_go():
    data = bridge(FAINT)
    data["member"].append(bar("tie", [6, -3], [18, -3], BEAM))
    data["member"] += [bar(f"p{x}", f"tie:x={x}", f"deck:x={x}", BEAM) for x in (8, 15)]
    data["support"] += [{"at": "tie:start", "type": "pinned"}, {"at": "tie:end", "springs": {"uy": 1e7}}]
    data["mass"] = [{"at": "tie:end", "mass": 500}, {"at": "tie:x=8", "mass": 900}]
    data["preload"].append({"at": "tie:start", "fy": -1e4 * FAINT})
    data["load"][0]["remove"] = "tie"
    expected = without(data, "tie") | {"support": data["support"][:2], "preload": data["preload"][:3]}
    expected["member"][-2:] = [bar(f"p{x}", [x, -3], f"deck:x={x}", BEAM) for x in (8, 15)]
    expected["mass"] = [{"at": "p8:start", "mass": 900}]
    found = at_rest(data)
    assert_same(found.channels, at_rest(expected).channels)
    assert [own["Ry"] for own in found.reactions[2:]] == pytest.approx([0, 0], abs=1e-9 * found["foot.Ry"])
    held = at_rest(data | {"combination": [{"name": "before", "factors": {"loss": 0}}]}).combinations[
        "before"
    ]
    assert_same({name: own["max"] for name, own in held.items()}, at_rest(data | {"load": []}).channels, 1e-7)


def test_what_was_joined_through_its_ends_stays_joined():
    def truss(hub):
        others = [name for name in "ab" if name != hub]
        return {
            "material": {"E": E, "nu": 0.3, "density": 7850},
            "member": [
                bar("x", [0, 0], [4, 3], BEAM),
                bar("a", [0, 0], [4, 3], BEAM),
                bar("b", [8, 0], [4, 3], BEAM),
            ][hub != "x" :],
            "joint": [{"between": [f"{hub}:end", f"{name}:end"], "type": "hinge"} for name in others]
            + [{"between": ["x:start", "a:start"], "type": "hinge", "springs": {"rotation": 1e7}}]
            * (hub == "x"),
            "support": [{"at": f"{name}:start", "type": "pinned"} for name in (hub, "b")],
            "mass": [{"at": f"{hub}:end", "mass": 2e3}],
            "preload": [{"at": f"{hub}:end", "fx": 1e4 * FAINT}, {"gravity": 10 * FAINT}],
            "load": [{"remove": "x"}] * (hub == "x"),
            "probe": [
                {"name": "top", "at": f"{hub}:end", "quantities": ["ux", "uy"]},
                {"name": "foot", "at": f"{hub}:start", "quantities": ["Rx", "Ry"]},
                {"name": "a", "at": "a:0.3", "quantities": ["N", "M"]},
            ],
            "response": {"total": True},
        }

    assert_same(at_rest(truss("x")).channels, at_rest(truss("a")).channels)


def test_devices_keep_their_state():
    device = {"name": "stop", "law": "gap", "at": "deck:0.25", "direction": "uy", "spring": 1e8}
    for gap in (1e-4, 6e-3):  # closed from the start, and closed by the loss
        data = bridge(FAINT, device=[device | {"gap": gap * FAINT}])
        expected = at_rest(without(data, "h1")).channels
        assert expected["stop.force"] < 0
        assert_same(at_rest(data).channels, expected)
    data = bridge(device=[device | {"gap": 1e-4}], probe=bridge()["probe"][3:])
    result, intact = transient.response(Case.from_dict(data), 1e-2), at_rest(data | {"load": []})
    assert result.converged
    assert_same({name: own[0] for name, own in result.channels.items()}, intact.channels, 1e-7)
    assert abs(result["h1.N"][-1]) < 1e-2 * result["h1.N"][0]


def test_a_sweep_loses_each_hanger_in_turn():
    probes = [{"name": "rod", "on": "h*", "stations": 2, "quantities": ["N"]}]
    case, names = Case.from_dict(bridge(probe=probes)), ["h1", "h2", "h3"]
    rows = transient.sweep(case, {"load.loss.remove": names}).rows
    tops = np.array([[row["peaks"][f"rod.{name}.N"]["max"] for name in names] for row in rows])
    assert tops == pytest.approx(tops[::-1, ::-1], rel=3e-3)
    alone = transient.response(case.replace({"load.loss.remove": "h2"}))
    assert tops[1, 0] == pytest.approx(alone.peaks["rod.h1.N"]["max"], rel=2e-3)
    assert tops[1, 0] > 1.2 * tops[0, 0]


def test_several_go_at_their_own_times():
    late = {"remove": "h3", "history": RAMP | {"delay": 0.2}}
    data = bridge(FAINT)
    data["load"].append(late)
    assert_same(at_rest(data).channels, at_rest(without(without(data, "h1"), "h3")).channels)
    result = transient.response(Case.from_dict(data | {"probe": data["probe"][2:]}))
    assert result["h3.N"][:21] == pytest.approx(result["h3.N"][0], rel=1e-6)
    assert result["h1.N"][20] == pytest.approx(0, abs=1e-6 * result["h1.N"][0])


def test_analyses_of_the_structure_take_it_intact():
    case, whole = Case.from_dict(bridge()), Case.from_dict(bridge(load=[]))
    for analyse, key in ((transient.modes, "hz"), (transient.buckling, "factors"), (transient.inspect, "hz")):
        found = analyse(case)
        assert getattr(found, key) == pytest.approx(getattr(analyse(whole), key))
        assert any("intact structure" in note for note in found.notes)
    assert pickle.loads(pickle.dumps(case)) == Case.from_dict(case.to_dict()) == case
    with pytest.raises(RuntimeError, match="unresolved"):
        Excitation.of(case)


def test_what_cannot_act_or_move_is_said():
    data = bridge(probe=[{"name": "rod", "at": "h1:0.5", "quantities": ["ux"]}])
    data["load"].append({"name": "wind", "on": "h*", "qx": 10})
    assert [own.split()[0] for own in at_rest(data).cautions] == ["What", "A"]
    assert "no preload" in at_rest(bridge(preload=[])).cautions[0]


TABLE = {"type": "table", "times": [0, 0.1, 0.3], "values": [0, 1, 1]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"load.loss.remove": "h9"}, 'load.loss.remove is "h9", but there is no member'),
        ({"load.loss.remove": "*"}, "load.loss.remove leaves no member"),
        ({"load.loss.fy": 1}, "load.loss.fy does not apply to the loss of a member"),
        ({"load.loss.history": {"type": "pulse", "duration": 1}}, "load.loss.history must rise to 1"),
        ({"load.loss.history": TABLE}, "drops to 0 at 0.3 s"),
        ({"load.loss.history": TABLE | {"values": [0, 1, 2]}}, "ends at 2"),
        ({"load.loss.history": None}, "load.loss has no history"),
        ({"load": [{"remove": "h1"}, {"remove": "h*"}]}, "which load.0 removes already"),
        ({"load": [{"remove": "deck"}, {"along": ["deck"], "fy": -1, "speed": 9}]}, "load.1.along runs over"),
        ({"preload.0.release": True}, "load.loss.remove .* preload.0 is released"),
        ({"load.loss.remove": "deck"}, "load.loss.remove leaves a mechanism: without deck, 'h"),
        (
            {"absorber": [{"name": "a", "at": "h1:0.5", "direction": "x", "mass": 1, "spring": 1}]},
            'load.loss.remove takes away "h1:0.5", to which absorber.a is attached',
        ),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(CaseError, match=message):
        transient.response(Case.from_dict(bridge(hinged=True)).replace(changes))


def test_analyses_without_a_start_refuse_it():
    case = Case.from_dict(bridge())
    for analyse in (
        transient.random_response,
        transient.spectrum_response,
        lambda c: transient.frequency_response(c, 1),
    ):
        with pytest.raises(CaseError, match=r"load\.loss\.remove has no meaning"):
            analyse(case)
    assert (
        "mechanism"
        in transient.inspect(Case.from_dict(bridge(hinged=True, load=[{"remove": "deck"}]))).suspect[0]
    )


def test_a_lost_member_has_no_modes():
    data = bridge(FAINT, probe=bridge()["probe"][2:])
    data["response"]["modes_below"] = 60
    count = len(transient.modes(Case.from_dict(without(data, "h1")), below=60).hz)
    for method in ("laplace", "newmark"):
        assert transient.response(Case.from_dict(data), method=method).work["modes"] == count


def test_the_pictures_mark_it_and_then_leave_it_out():
    case = Case.from_dict(bridge())
    assert "load.loss" in [text.get_text() for ax in draw_case(case).axes for text in ax.texts]
    assert len(Motion(frames(case)).lines) == len(case.members) - 1
