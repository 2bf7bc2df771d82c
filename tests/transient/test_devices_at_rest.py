"""Devices in the model, at rest, in linear analyses, and in what is made of a result."""

import numpy as np
import pytest

import transient
from tests.support.device_cases import BEARING, DAMPER, HANGER, MASS, SPRING, STOP, oscillator
from tests.support.model_cases import refusal
from tests.support.references import data, expected
from transient.plots import figures

STEP = {"type": "step"}


@pytest.mark.parametrize(
    ("device", "words"),
    [
        (DAMPER | {"exponent": 0.05}, "device.d0.exponent is 0.05, but must be at least 0.1. Give 0.1 to 2"),
        (DAMPER | {"exponent": 2.5}, "device.d0.exponent is 2.5"),
        (STOP | {"gap": -0.1}, "device.d0.gap is -0.1, but must be at least 0. Give the free travel"),
        (STOP | {"gap": None}, "device.d0.gap is missing"),
        (HANGER | {"gap": 1}, 'device.d0.gap does not belong to the law "tension-only", which takes spring'),
        (BEARING | {"hardening": 10}, "write hardening = 0.1"),
        (HANGER | {"law": "tension"}, 'Did you mean "tension-only"?'),
        (HANGER | {"direction": None}, "device.d0.direction is missing"),
        (HANGER | {"direction": "uz"}, "Set dimensions = 3"),
        (HANGER | {"at": "rod:end"}, 'device.d0.at is "rod:end", but there is no member'),
        (HANGER | {"between": ["bar:start", "bar:end"]}, "at and between, which exclude each other"),
        (
            HANGER | {"at": None, "between": ["bar:start", "bar:end"]},
            "acts along the line between them. Remove it",
        ),
        (HANGER | {"at": None, "between": ["bar:1", "bar:end"]}, "move as one"),
    ],
)
def test_a_mistake_gets_its_key_and_fix(device, words):
    assert words in refusal(oscillator, device)


def test_places_that_coincide_need_a_direction():
    case = transient.Case.from_dict(data("footbridge-absorber"))
    device = {"name": "d", "between": list(case.joints[0].between)} | BEARING
    assert "device.d.direction is missing, and its places coincide" in refusal(
        case.replace, {"device": [device]}
    )
    joint = case.joints[0].to_dict() | {"springs": {"rotation": 1e7}}
    turning = case.replace({"device": [device | {"direction": "rotation", "spring": 1e7}]})
    assert transient.modes(turning).hz == pytest.approx(transient.modes(case.replace({"joint": [joint]})).hz)


def test_the_count_is_limited():
    assert len(oscillator(*[HANGER] * 250).layout.devices) == 250
    assert "the limit is 250" in refusal(oscillator, *[HANGER] * 251)


@pytest.mark.parametrize("analysis", [transient.static, transient.response])
def test_a_structure_that_only_a_gap_holds_is_refused(analysis):
    case = oscillator(STOP, support=[{"at": "bar:start", "fix": ["uy", "rotation"]}])
    assert "device.d0 is all that holds the structure" in refusal(analysis, case)


@pytest.mark.parametrize(
    ("devices", "force", "stroke", "carried"),
    [
        ([HANGER], 5.0, 5 / 280, 1000 / 280),
        ([HANGER], -5.0, -5 / 80, 0.0),
        ([STOP], -0.4, -0.005, 0.0),
        ([STOP, HANGER], -5.0, -14 / 980, 900 * (0.01 - 14 / 980)),
        ([BEARING], 5.0, 4.28 / 95, 0.72 + 15 * 4.28 / 95),
        ([DAMPER], 5.0, 5 / 80, 0.0),
    ],
)
def test_static_finds_the_state(devices, force, stroke, carried):
    probe = [{"name": "root", "at": "bar:start", "quantities": ["N", "Rx"]}]
    loaded = oscillator(*devices, force=force, history=STEP, probe=probe)
    before = loaded.replace({"load": [], "preload": [{"at": "bar:end", "fx": force}], "response.total": True})
    shared = before.replace({"preload.0.fx": force / 2, "load": [{"at": "bar:end", "fx": force / 2}]})
    for result in map(transient.static, (loaded, before, shared)):
        found = [result[name] for name in ("d0.stroke", "d0.force", "root.N", "root.Rx")]
        assert found == pytest.approx([stroke, carried, SPRING * stroke, -SPRING * stroke], abs=1e-9)


def test_slack_hangers_are_as_good_as_absent():
    table = data("device-slack-hangers") | {"preload": [], "load": [{"at": "deck:x=12", "fy": -1e5}]}
    result = transient.static(transient.Case.from_dict(table))
    taut = [own for own in table["device"] if result[f"{own['name']}.stroke"] > 0]
    assert 0 < len(taut) < 6
    springs = [own | {"law": "bilinear", "yield_force": 1e12} for own in taut]
    linear = transient.static(transient.Case.from_dict(table | {"device": springs})).channels
    assert {name: result[name] for name in linear} == pytest.approx(linear, rel=1e-7)


@pytest.mark.parametrize("device", [HANGER, BEARING | {"hardening": 0.0}])
def test_a_load_that_nothing_can_carry_is_refused(device):
    case = oscillator(device, force=-5.0, support=[{"at": "bar:start", "fix": ["uy", "rotation"]}])
    assert "cannot carry the loads: once d0 gave way" in refusal(transient.static, case)


def test_linear_analyses_take_the_stand_ins_and_say_so():
    noise = {"at": "bar:end", "fx": 1.0, "psd": {"hz": [0.1, 0.2], "values": [1, 1]}}
    case, stiffness = oscillator(STOP, BEARING, DAMPER, HANGER, load=[noise]), SPRING + 150 + 200
    modes, steady = transient.modes(case, 1), transient.frequency_response(case, [0.5])
    assert modes.hz[0] == pytest.approx(np.sqrt(stiffness / MASS) / (2 * np.pi))
    assert steady["d1.force"][0] == pytest.approx(150 / (stiffness - MASS * np.pi**2))
    assert steady["d2.force"][0] == 0
    for result in (modes, steady, transient.random_response(case), transient.inspect(case)):
        assert "d0 (gap) as absent; d1 (bilinear) as the spring; d2 (viscous) as absent" in " ".join(
            result.notes
        )


def test_the_reference_s_buckling_factors():
    result = transient.buckling(transient.Case.from_dict(data("device-slack-hangers")), 3)
    assert result.factors == pytest.approx(expected("device-slack-hangers")["factors"], rel=1e-6)
    assert "as the spring" in " ".join(result.notes)


def test_modes_warn_of_a_hanger_that_is_already_slack():
    with pytest.warns(transient.CaseWarning, match="The preload makes d0 go slack"):
        transient.modes(oscillator(HANGER, preload=[{"at": "bar:end", "fx": -1e-3}]), 1)


def test_a_transform_refuses_devices():
    case = oscillator(HANGER)
    assert "device.d0 makes the response nonlinear" in refusal(transient.transform, case, [1.0])
    assert "device.d0" in refusal(transient.response, case, inversion="paper", terms=64)


def test_a_combination_is_linear_and_says_where_that_fails():
    sums = [{"name": "pull", "factors": {"push": 2}}, {"name": "thrust", "factors": {"push": -2}}]
    with pytest.warns(transient.CaseWarning, match=r"hold in combination\.thrust, d0 would go slack"):
        result = transient.static(oscillator(HANGER, history=STEP, combination=sums))
    assert result.combinations["thrust"]["d0.force"]["min"] == pytest.approx(-10 * 200 / 280)
    assert "d0 would have left them" in " ".join(result.notes)


def test_traffic_says_whether_a_hanger_would_go_slack():
    table = data("device-slack-hangers") | {"load": [{"name": "lorry", "along": ["deck"], "fy": -1e4}]}
    light = transient.Case.from_dict(table)
    assert "No device leaves them" in " ".join(transient.static(light).notes)
    with pytest.warns(transient.CaseWarning, match=r"under the moving loads, h\d would go slack"):
        transient.static(light.replace({"load.lorry.fy": -1e7}))


def test_a_result_is_shown_drawn_saved_and_judged(tmp_path):
    result = transient.response(oscillator(STOP, DAMPER, limit=[{"channel": "d*.force", "abs": 2.0}]))
    assert [own["passed"] for own in result.limits] == [False, True]
    assert "closed (s)" in str(result) and list(result.to_pandas("devices")["device"]) == ["d0", "d1"]
    loop = dict(figures(result))["devices"].axes[1].lines[0]
    assert np.array_equal(loop.get_xydata().T, [result["d1.stroke"], result["d1.force"]])
    result.save(tmp_path / "run.result")
    again = transient.load_result(tmp_path / "run.result")
    assert again.devices == result.to_dict()["devices"] and again.case.devices == result.case.devices


def test_a_sweep_varies_a_device():
    case = oscillator(DAMPER)
    rows = transient.sweep(case, {"device.d0.dashpot": [0.5, 1.5]}, workers=1).rows
    alone = transient.response(case)
    assert rows[1]["peaks"] == alone.peaks and rows[1]["devices"] == alone.devices
    assert rows[0]["peaks"]["mass.ux"]["max"] > rows[1]["peaks"]["mass.ux"]["max"]


def test_a_stop_whose_force_is_lost_in_round_off_is_refused():
    with pytest.raises(transient.CaseError, match=r"device\.d0\.spring is so much stiffer"):
        transient.static(oscillator(STOP | {"spring": 1e20}, force=-5.0))


def test_a_rigid_stop_that_stays_open_leaves_the_others_exact():
    result = transient.static(oscillator(STOP | {"spring": 1e20, "gap": 1.0}, BEARING, force=-5.0))
    assert result["mass.ux"] == pytest.approx(-(5.0 - 0.9 * 0.8) / (SPRING + 15.0))


@pytest.mark.filterwarnings("ignore::transient.ToleranceWarning", "ignore::transient.CaseWarning")
@pytest.mark.parametrize("spring", [1e9, 1e11, 1e13, 1e15])
def test_a_slack_hanger_s_stiffness_shows_in_no_value_beyond_its_error(spring):
    """Its stand-in is cancelled by a force that grows with it. The same bridge without it is the truth."""
    table = data("device-slack-hangers") | {"preload": []}
    first, *rest = table["device"]
    exact = transient.static(transient.Case.from_dict(table | {"device": rest}))
    found = transient.static(
        transient.Case.from_dict(table | {"device": [first | {"spring": spring}, *rest]})
    )
    assert found["h1.stroke"] < 0 and found.converged == (spring < 1e12)
    for name in (f"{probe['name']}.{what}" for probe in table["probe"] for what in probe["quantities"]):
        assert abs(found[name] - exact[name]) <= (found.error[name] + 1e-8) * abs(exact[name])


@pytest.mark.parametrize("solve", [transient.static, transient.response])
@pytest.mark.parametrize("device", [HANGER, BEARING])
def test_a_stand_in_that_leaves_no_stroke_is_refused(device, solve):
    with pytest.raises(transient.CaseError, match=r"device\.d0\.spring is 1e\+16, so stiff"):
        solve(oscillator(device | {"spring": 1e16}))


def test_a_device_in_a_held_direction_is_pointed_out():
    (warning,) = oscillator(DAMPER | {"direction": "uy"}).warnings
    assert "device.d0 acts in a direction that a support holds" in warning
    assert not oscillator(DAMPER).warnings
