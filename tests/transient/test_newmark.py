"""The Newmark reference: the reference cases, its order, its energy, its error and its refusals."""

import numpy as np
import pytest

from tests.support import references
from tests.support.newmark_beams import STEP, beam, check, kelvin_modes, misses, oscillator
from transient.case import read_case
from transient.errors import CaseError
from transient.newmark.method import newmark_histories

KELVIN = {"model": "kelvin", "g": 0.004}
T = np.arange(101) * 0.01
TIP = [{"at": "b:end", "fy": 3.0, "history": STEP}]


def reference(name):
    case = read_case(references.CASES / f"{name}.toml")
    expected = references.expected(name)
    rows = [row for row, each in enumerate(case.layout.channels) if each.name in expected["channels"]]
    names = [case.layout.channels[row].name for row in rows]
    return (
        case,
        rows,
        *(np.array([expected[key][name] for name in names]) for key in ("channels", "uncertainty")),
    )


@pytest.mark.parametrize(
    ("name", "rtol"),
    [*((name, 1e-3) for name in references.NAMES), ("parabolic-step", 1e-4)],
)
def test_the_reference_cases(name, rtol):
    case, rows, exact, uncertainty = reference(name)
    found = newmark_histories(case, rtol)
    assert (found.error <= rtol).all()
    assert (misses(found.values[rows], exact) <= found.error[rows] + 2 * uncertainty).all()
    assert ("exponentials" in " ".join(found.notes)) == (name == "parabolic-fractional")


def test_halving_the_step_quarters_the_error_under_a_step_load():
    case, _, exact, _ = reference("parabolic-step")
    errors = [misses(newmark_histories(case, 1e-4, h, 12).values, exact) for h in (2.5e-3, 1.25e-3, 6.25e-4)]
    assert np.array(errors[:-1]) / errors[1:] == pytest.approx(4, rel=0.12)


@pytest.mark.parametrize("delay", [0.0, 0.1, 0.10437])
@pytest.mark.parametrize("kind", ["impulse", "step", "ramp"])
def test_breaks_between_steps_keep_second_order(kind, delay):
    history = {"type": kind, "delay": delay} | ({"duration": 0.3123} if kind == "ramp" else {})
    case = beam([{"at": "b:0.4", "fy": 1.0, "history": history}], {0.25: "uy M ay"}, law=KELVIN)
    k, *modes = kelvin_modes(T - delay, 0.004, ["impulse", "step", "ramp"].index(kind), 4000)
    if kind == "ramp":
        modes = (np.array(modes) - kelvin_modes(T - delay - 0.3123, 0.004, 2, 4000)[1:]) / 0.3123
    shape = 2 * np.sin(0.4 * k) * np.sin(0.25 * k)
    exact = [(shape * each).sum(axis=0) for each in (modes[0], -(k**2) * modes[1], modes[2])]
    coarse, fine = (misses(newmark_histories(case, 1e-4, h, 8).values, exact) for h in (2.5e-4, 1.25e-4))
    assert (coarse / fine > 3.4).all()
    assert (fine < 0.01).all()


def test_a_fixed_step_gives_newmarks_own_values():
    found = newmark_histories(oscillator(TIP, "uy vy", duration=20, dt=0.5), 1e-4, step=0.5, elements=1)
    phase = 2 * np.arctan(np.sqrt(3) * 0.25) * np.arange(41)
    assert found.values == pytest.approx(np.array([1 - np.cos(phase), np.sqrt(3) * np.sin(phase)]), abs=1e-9)
    assert np.isnan(found.error).all()
    assert (found.work["steps"], found.work["elements"], found.work["marches"]) == (40, 1, 1)


def test_energy_is_kept_once_the_load_is_gone():
    load = {"at": "b:end", "fy": 1.0, "history": {"type": "half-sine", "duration": 0.93}}
    u, v = newmark_histories(oscillator([load], "uy vy", duration=2000, dt=1), 1e-4, 0.25, 2).values[:, 1:]
    assert np.ptp(3 * u**2 + v**2) < 1e-8 * (3 * u[0] ** 2 + v[0] ** 2)


@pytest.mark.parametrize(("beta", "gamma"), [(0.3025, 0.6), (1 / 3, 0.5)])
def test_other_stable_schemes_converge(beta, gamma):
    check(oscillator(TIP), 1 - np.cos(np.sqrt(3) * T), beta=beta, gamma=gamma)


@pytest.mark.parametrize("beta", [0, 1 / 6])
def test_conditionally_stable_schemes_keep_below_their_limit(beta):
    load = {"on": "b", "qy": 1.0, "history": {"type": "ramp", "duration": 0.5}}
    case = beam([load], {0.5: "uy"}, area=100, density=0.01)
    k = np.pi * np.arange(1, 60, 2)[:, None]
    ramp = [np.maximum(t, 0) - np.sin(k**2 * np.maximum(t, 0)) / k**2 for t in (T, T - 0.5)]
    check(case, (8 * np.sin(k / 2) / k**5 * (ramp[0] - ramp[1])).sum(axis=0), beta=beta)
    with pytest.raises(CaseError, match="stable on this mesh only for steps up to"):
        newmark_histories(case, 1e-3, step=0.01, elements=2, beta=beta)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"gamma": 0.4}, "unstable at every step"),
        ({"beta": -1}, "beta is -1"),
        ({"beta": float("nan")}, "beta is nan"),
        ({"beta": 0.1}, "stable on this mesh"),
        ({"step": 0}, "step is 0"),
        ({"step": 5.0}, "at most the duration"),
        ({"step": 1e-12}, "Take a longer step"),
        ({"elements": 2.5}, "whole number"),
        ({"elements": 10**9}, "whole number"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(CaseError, match=message):
        newmark_histories(oscillator(TIP), 1e-3, **settings)


def test_only_what_is_left_open_is_refined():
    case = oscillator(TIP)
    assert newmark_histories(case, 1e-5, step=0.02).work["step"] == 0.02
    assert check(case, 1 - np.cos(np.sqrt(3) * T), 1e-5, elements=3).work["elements"] == 3


def test_peaks_lie_between_the_samples():
    found = check(oscillator(TIP, duration=3, dt=1.5), 1 - np.cos(np.sqrt(3) * np.array([0, 1.5, 3])), 1e-5)
    assert found.extremes[0] == pytest.approx([0, 2, 0, np.pi / np.sqrt(3)], abs=1e-4)


def test_a_sample_on_a_jump_is_the_value_before_it():
    load = {"at": "b:end", "fy": 1.0, "history": {"type": "pulse", "duration": 0.3, "delay": 0.2}}
    exact = sum(sign * np.cos(np.sqrt(3) * (T - at)) * (at + 1e-9 < T) for sign, at in ((1, 0.2), (-1, 0.5)))
    found = check(oscillator([load], "ay", law={"model": "kelvin", "g": 1e-7}), exact, slack=1e-4)
    assert found.extremes[0, [1, 3]] == pytest.approx([1, 0.2], abs=1e-3)


@pytest.mark.parametrize("delay", [1.0, 1.0 + 1e-9, 1.003])
def test_a_huge_load_just_after_the_end_does_nothing(delay):
    late = {
        "at": "b:end",
        "fy": 1e9,
        "history": {"type": "table", "times": [0, delay, delay, 2], "values": [0, 0, 1, 1]},
    }
    check(oscillator([*TIP, late]), 1 - np.cos(np.sqrt(3) * T))


def test_a_pulse_shorter_than_a_step_passes_on_its_impulse():
    load = {"at": "b:end", "fy": 1e7, "history": {"type": "half-sine", "duration": 1e-7, "delay": 0.01234}}
    check(
        oscillator([load]),
        2 / np.pi / np.sqrt(3) * np.sin(np.sqrt(3) * np.maximum(T - 0.01234, 0)),
        slack=1e-6,
    )


def test_a_stiff_vibration_is_not_averaged_away():
    """A tip load along a stiff bar rings at 1000 rad/s, which the slow bending beside it must not hide."""
    loads = [{"at": "b:end", "fx": 0.01, "fy": 1.0, "history": STEP}]
    case = oscillator(
        loads, area=1e6, density=1e-20, probe=[{"name": "p", "at": "b:0", "quantities": ["stress_top"]}]
    )
    case = case.replace({"member.b.section.depth": 1e-6})
    check(case, 1e-8 * (1 - np.cos(1000 * T)) - 0.5e-6 * (1 - np.cos(np.sqrt(3) * T)))


def test_channels_that_are_zero_by_symmetry_converge():
    load = {"on": "b", "qy": 1.0, "history": STEP}
    found = newmark_histories(beam([load], {0.5: "rotation V ux", 0.13: "uy", 0: "M Rx"}, law=KELVIN), 1e-4)
    assert (found.error <= 1e-4).all()
    assert np.abs(np.delete(found.values, 3, axis=0)).max() < 1e-5


def test_years_of_creep_are_given_up_at_once():
    law = {"model": "zener", "E_instant": 3.0, "tau": 1e7}
    found = newmark_histories(oscillator(TIP, law=law, duration=1e8, dt=1e6), 1e-3)
    assert found.error[0] > 0.1
    assert "too many periods" in found.reason
    assert found.work["marches"] < 10


def test_massless_rotations_stay_bounded_over_many_short_steps():
    """Round-off must not leave a rotation with a negative mass."""
    member = {"name": "b", "axis": {"shape": "circle", "span": 1, "rise": 0.1}}
    member["section"] = {"shape": "general", "area": 1e4, "inertia": "1 + xi**2"}
    load = {"at": "b:0.3", "moment": 1.0, "history": {"type": "ramp", "duration": 1e-4}}
    settings = {"member": [member], "theory": {"rotary_inertia": False}, "duration": 2e-3, "dt": 1e-4}
    case = beam([load], {0.3: "rotation"}, **settings)
    coarse, fine = (newmark_histories(case, 1e-4, step, 3).values for step in (1e-6, 1e-8))
    assert misses(fine, coarse) < 1e-3
