"""The response with devices, against SciPy's integrator, closed forms and the linear answer."""

import numpy as np
import pytest

import transient
from tests.support.device_cases import BEARING, DAMPER, HANGER, MASS, SPRING, STOP, integrated, oscillator
from tests.support.references import assert_meets, data, expected, miss, quietly
from validation import hunt

pytestmark = pytest.mark.filterwarnings("ignore:.*still growing")

METHODS = ["laplace", "newmark"]
BARE = {key: value for key, value in DAMPER.items() if key != "spring"}
SETS = {
    "stop": [STOP],
    "bearing": [BEARING],
    "friction": [BEARING | {"hardening": 0.0, "spring": 3000.0}],
    "damper": [DAMPER],
    "square": [BARE | {"exponent": 2.0, "dashpot": 20.0}],
    "hanger": [HANGER],
    "all": [STOP, BEARING, DAMPER, HANGER],
}


def example(name, **changes):
    return transient.Case.from_dict(data(name)).replace(changes)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", SETS)
def test_an_oscillator_follows_the_integrator(name, method):
    result = transient.response(oscillator(*SETS[name]), method=method)
    for channel, exact in integrated(SETS[name], result.t).items():
        assert_meets(result, channel, exact, slack=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_a_damper_without_a_spring_locks_without_chatter(method):
    device = BARE | {"exponent": 0.5, "dashpot": 6.0}
    result = transient.response(oscillator(device), 1e-2, method)
    for channel, exact in integrated([device], result.t).items():  # the force has a cusp at each reversal
        assert miss(result[channel], exact) <= 2 * result.error[channel] + 1e-5 < 2e-2


@pytest.mark.parametrize("method", METHODS)
def test_a_bounce_has_the_closed_form_s_time_and_force(method):
    """After an impulse the mass meets the stop at the speed v, and swings about the shifted rest."""
    case = oscillator(
        STOP, force=-0.5, history={"type": "impulse"}, probe=[], response={"duration": 0.4, "dt": 0.04}
    )
    result, (stiff, gap) = transient.response(case, 1e-4, method), (SPRING + STOP["spring"], STOP["gap"])
    speed, centre = np.sqrt((0.5 / MASS) ** 2 - SPRING / MASS * gap**2), STOP["spring"] * gap / stiff
    swing = np.hypot(gap - centre, speed * np.sqrt(MASS / stiff))
    assert result.peaks["d0.force"]["min"] == pytest.approx(
        -STOP["spring"] * (centre + swing - gap), rel=3e-4
    )
    assert result.peaks["d0.force"]["max"] == 0
    closed = 2 * np.arccos((gap - centre) / swing) * np.sqrt(MASS / stiff)
    assert result.devices["d0"]["time_closed"] == pytest.approx(closed, rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_the_energy_balances(method):
    case = oscillator(*SETS["all"], response={"duration": 1.0, "dt": 0.001})
    result = transient.response(case, 1e-4, method)
    work = np.trapezoid(5.0 * np.sin(np.pi * result.t / 0.4) * (result.t < 0.4) * result["mass.vx"], result.t)
    left = MASS * result["mass.vx"][-1] ** 2 / 2 + SPRING * result["mass.ux"][-1] ** 2 / 2
    assert left + sum(own["energy"] for own in result.devices.values()) == pytest.approx(work, rel=3e-4)
    assert [own["dissipated"] > 0.1 * work for own in result.devices.values()] == [False, True, True, False]


@pytest.mark.parametrize("damping", [{}, {"damping": {"modal": 0.02}, "material.viscoelastic": None}])
def test_an_exponent_of_one_is_a_dashpot(damping):
    case = example("tied-arch", **damping, **{"probe.0.quantities": ["uy"]})
    dashpot = {"at": "deck:x=30", "dashpots": {"uy": 2e5}}
    linear = transient.response(case.replace({"support": [*case.supports, dashpot]}), 1e-5)
    device = {"name": "d", "law": "viscous", "at": "deck:x=30", "direction": "uy", "dashpot": 2e5}
    result = quietly(case.replace({"device": [device]}), rtol=1e-3)
    for name, exact in linear.channels.items():
        assert miss(result[name], exact) <= 2 * result.error[name] < 2e-3


def test_a_bearing_that_never_yields_is_a_spring():
    case = example("device-isolated-arch")
    strong = [own.to_dict() | {"yield_force": 1e9} for own in case.devices[:2]]
    sprung = [own.to_dict() | {"springs": {"ux": 4e7}} for own in case.supports]
    result = transient.response(case.replace({"device": strong}))
    for name, exact in transient.response(
        case.replace({"device": [], "support": sprung}), 1e-6
    ).channels.items():
        assert_meets(result, name, exact, slack=1e-6)
    assert result["left.force"] == pytest.approx(4e7 * result["left.stroke"])
    assert result.devices["left"]["dissipated"] == 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("total", [False, True])
def test_a_hanger_that_the_preload_slackens_starts_slack(total, method):
    preload = [{"at": "bar:end", "fx": -2.0}]
    result = transient.response(
        oscillator(HANGER, preload=preload).replace({"response.total": total}), method=method
    )
    start = -2.0 / SPRING
    exact = integrated([HANGER], result.t, lambda t: 5.0 * np.sin(np.pi * t / 0.4) * (t < 0.4) - 2.0, start)
    for channel in ("mass.ux", "d0.stroke", "d0.force"):
        assert_meets(result, channel, exact[channel] - exact[channel][0] * (not total), slack=1e-5)
    assert result.devices["d0"]["stroke_at_rest"] == pytest.approx(start)
    assert result.devices["d0"]["time_slack"] == pytest.approx(2 * np.mean(exact["mass.ux"] < 0), abs=0.03)


@pytest.mark.parametrize("method", METHODS)
def test_a_released_preload_leaves_a_bearing_yielded(method):
    case = oscillator(BEARING, load=[], preload=[{"at": "bar:end", "fx": 5.0, "release": True}])
    band = 0.9 * BEARING["yield_force"]
    result, start = transient.response(case, method=method), (5.0 - band) / (SPRING + 15.0)
    exact = integrated([BEARING], result.t, lambda t: 0.0, start, [band])
    for channel in ("mass.ux", "d0.stroke", "d0.force"):
        assert_meets(result, channel, exact[channel], slack=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_a_body_on_a_shut_gap_lifts_off_and_lands(method):
    """It leaves the spring k with the speed that its energy gives, and flies under its weight."""
    weight, k, blow = 20.0, STOP["spring"], 2.0
    tables = {
        "support": [{"at": "bar:start", "fix": ["uy", "rotation"]}],
        "preload": [{"at": "bar:end", "fx": -weight}],
    }
    tables["response"] = {"duration": 0.3, "dt": 0.01, "total": True}
    case = oscillator(STOP | {"gap": 0.0}, force=blow, history={"type": "impulse"}, probe=[], **tables)
    result, energy = transient.response(case, 1e-3, method), blow**2 / (2 * MASS) - weight**2 / (2 * k)
    assert result["d0.force"][0] == pytest.approx(-weight)
    assert result.peaks["d0.stroke"]["max"] == pytest.approx(energy / weight, rel=2e-3)
    assert result.devices["d0"]["time_closed"] == pytest.approx(
        0.3 - np.sqrt(8 * MASS * energy) / weight, rel=5e-3
    )
    assert "d0 (gap) as the spring" in " ".join(transient.modes(case, 1).notes)


def test_any_times_and_a_delay_give_the_same_values():
    times = [0.33, 0.71, 1.234]
    late = oscillator(
        DAMPER, STOP, history={"type": "half-sine", "duration": 0.4, "delay": 0.1}, response={"times": times}
    )
    result, exact = transient.response(late, 1e-3), integrated([DAMPER, STOP], np.array(times) - 0.1)
    for channel in ("mass.ux", "d0.force"):
        assert_meets(result, channel, exact[channel], slack=1e-5)


def test_a_filter_sees_the_devices_past_the_end():
    probe = [{"name": "mass", "at": "bar:end", "quantities": ["ax"], "cutoff_hz": 4.0}]
    result, t = transient.response(oscillator(STOP, probe=probe)), np.arange(0, 8, 0.002)
    spectrum = np.fft.rfft(integrated([STOP], t)["mass.ax"], 2 * len(t))
    exact = np.fft.irfft(spectrum / (1 + (np.fft.rfftfreq(2 * len(t), 0.002) / 4.0) ** 16))[:1001:5]
    assert_meets(result, "mass.ax", exact, slack=1e-4)


def test_an_envelope_holds_the_probe_at_its_station():
    along = {"name": "deck", "on": "deck", "stations": 5, "quantities": ["M"]}
    result = transient.response(example("device-slack-hangers", probe=[along]), 1e-2)
    exact = expected("device-slack-hangers")["channels"]["quarter.M"]
    assert miss(result.stations["deck.M"][1], exact) < 1e-2
    assert result.envelope["deck.M"]["max"][1] == pytest.approx(max(exact), rel=2e-2)
    assert result.extremes["deck.M"]["max"] >= result.envelope["deck.M"]["max"].max()
    assert np.isfinite(result.envelope["deck.M"]["N_at_max"]).all()


def test_a_channel_that_symmetry_stills_is_zero():
    beam = {
        "name": "beam",
        "axis": {"shape": "line", "length": 10},
        "section": {"shape": "rectangle", "width": 1, "depth": 0.3},
    }
    ends = [{"at": f"beam:{end}", "type": "pinned"} for end in ("start", "end")]
    damper = (
        {"name": "d{i}", "at": "beam:{x}", "each": {"x": [0.3, 0.7]}, "direction": "uy"}
        | DAMPER
        | {"dashpot": 1e3, "spring": 1e7}
    )
    case = oscillator(
        material={"E": 3e10, "nu": 0.2, "density": 2500},
        member=[beam],
        support=ends,
        mass=[],
        device=[damper],
        load=[{"on": "beam", "qy": -1e3, "history": {"type": "ramp", "duration": 0.1}}],
        probe=[{"name": "middle", "at": "beam:0.5", "quantities": ["rotation", "uy"]}],
    )
    result = transient.response(case.replace({"response.duration": 0.5}))
    assert result.converged and result["middle.uy"].any() and not result["middle.rotation"].any()


def test_chatter_on_a_rigid_stop_is_reported_by_name():
    case = oscillator(DAMPER | {"dashpot": 1e-3}, STOP | {"spring": 1e15}).replace(
        {"device.d1.name": "buffer"}
    )
    with pytest.warns(transient.ToleranceWarning, match=r"device\.buffer.*Soften"):
        result = transient.response(case)
    assert not result.converged and np.isfinite(result["mass.ux"]).all()


@pytest.mark.parametrize("method", METHODS)
def test_space_gives_the_plane_s_answer_in_a_turned_plane(method):
    table = data("device-slack-hangers") | {"dimensions": 3}
    table["member"][0]["yaw"] = 30
    for member in table["member"]:
        member["section"] |= {"inertia_lateral": 0.05, "torsion": 0.02}
    table["support"] = [
        {"at": "deck:start", "fix": ["ux", "uy", "uz", "rotation_t"]},
        {"at": "deck:end", "fix": ["uy", "ub", "rotation_t"]},
    ]
    for entry in (*table["device"], *table["probe"]):
        key = "between" if "between" in entry else "at"
        turned = [
            f"{name}:x={float(x) * 3**0.5 / 2!r}"
            for name, x in (own.split(":x=") for own in np.atleast_1d(entry[key]))
        ]
        entry[key] = turned if key == "between" else turned[0]
    result = transient.response(transient.Case.from_dict(table), 1e-2, method)
    for name, exact in expected("device-slack-hangers")["channels"].items():
        assert_meets(result, name, exact, slack=4e-5)


# The first that take under a second, one in which a few modes hold a released preload, and two in which a
# bare damper's levels agree by chance.
@pytest.mark.parametrize("seed", [2, 3, 6, 7, 52, 5075, 5153])
def test_random_cases_with_devices(seed):
    row = hunt.examine(seed, referees=("newmark",), kind="devices")
    assert row["verdicts"] and row["outcome"] != "wrong", row


def test_the_error_is_over_the_peak_that_the_devices_leave():
    """At resonance the stand-ins swing 3,700 times as far as the damper lets the mass."""
    omega, dashpot = np.sqrt(SPRING / MASS), 3000.0
    case = oscillator(
        {"law": "viscous", "dashpot": dashpot},
        history={"type": "sine", "period": 2 * np.pi / omega},
        response={"duration": 10.0, "dt": 0.05, "rtol": 1e-3},
    )
    result, roots = transient.response(case), np.roots([MASS, dashpot, SPRING])
    modes = np.exp(np.outer(result.t, roots)) / (roots - roots[::-1])
    speed = np.sin(omega * result.t) - omega * modes.sum(axis=1)
    assert_meets(result, "mass.vx", 5.0 / dashpot * speed, slack=1e-6)
    assert_meets(result, "mass.ax", 5.0 * omega / dashpot * (np.cos(omega * result.t) - modes @ roots))


@pytest.mark.parametrize("rtol", [1e-2, 1e-3])
def test_a_damper_that_locks_on_its_spring_has_an_honest_error(rtol):
    """Only the damper holds the mass, which slides 400 times as far as its spring stretches."""
    device = {"law": "viscous", "dashpot": 1.0, "exponent": 0.15, "spring": 900.0}
    result = transient.response(
        oscillator(device, support=[{"at": "bar:start", "fix": ["uy", "rotation"]}]), rtol
    )
    for channel, exact in integrated([device], result.t, spring=0.0).items():
        assert_meets(result, channel, exact, slack=1e-5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("drift", [0.0, 0.02])
def test_devices_catch_a_mass_that_loses_a_member(drift, method):
    """The ground under the devices moves at the speed `drift`, and the reference moves with it."""
    devices, weight = [BEARING | {"yield_force": 4.0}, STOP | {"gap": 0.015}, DAMPER], -5.0
    table = oscillator(*devices, preload=[{"at": "bar:end", "fx": weight}]).to_dict()
    section = {"shape": "general", "area": 3, "inertia": 1}
    table["member"].append(table["member"][0] | {"name": "prop", "section": section})
    table["support"].append({"at": "prop:end", "type": "clamped"})
    table["load"] = [{"remove": "prop", "history": {"type": "step"}}]
    if drift:
        table["load"].append({"at": "bar:end", "ux": 3 * drift, "history": {"type": "ramp", "duration": 3}})
    case = transient.Case.from_dict(table).replace({"response.total": True})
    result, start = transient.response(case, method=method), weight / (4 * SPRING + BEARING["spring"])
    inner = [0.9 * BEARING["spring"] * start, 0.0, 0.0]
    exact = integrated(devices, result.t, lambda t: weight - SPRING * drift * t, start, inner, speed=-drift)
    for channel in ("d0.stroke", "d0.force", "d1.force", "d2.force"):
        assert_meets(result, channel, exact[channel], slack=1e-5)


@pytest.mark.filterwarnings("ignore::transient.ToleranceWarning", "ignore::transient.CaseWarning")
def test_a_peak_at_a_jump_of_the_load_has_an_honest_error():
    """The devices leave the least velocity at that corner, where the stand-ins' series ripples."""
    case = transient.Case.from_dict(hunt.KINDS["devices"](4018))
    found = transient.response(case)
    exact = transient.response(case.replace({"response": {"times": [0.0101]}}), method="newmark")["p.vy"][0]
    peaks = found.peaks["p.vy"]
    assert abs(peaks["min"] - exact) <= 2 * found.peak_error["p.vy"] * peaks["max"] < 0.1 * peaks["max"]
