"""Every part of the model through the Newmark reference, against closed forms."""

import mpmath
import numpy as np
import pytest
from scipy import signal
from scipy.integrate import solve_ivp

from tests.support.newmark_beams import BERNOULLI, CLAMPED, STEP, beam, check, kelvin_modes, oscillator
from transient.case import Case
from transient.errors import CaseError
from transient.model.quantities import QUANTITIES, Quantity, Unit, What
from transient.newmark.method import newmark_histories

T = np.arange(101) * 0.01
TIP = [{"at": "b:end", "fy": 3.0, "history": STEP}]
KELVIN = {"model": "kelvin", "g": 0.004}
SETTLED = {"law": {"model": "kelvin", "g": 0.1}, "damping": {"mass": 8.0}, "response": {"times": [12.0]}}
RIGID = BERNOULLI | {"extensible": False}


def settles_to(case, exact, rtol=1e-5):
    found = newmark_histories(case, rtol)
    assert not found.reason
    assert found.values[:, -1] == pytest.approx(exact, rel=2 * rtol, abs=1e-9)


@pytest.mark.parametrize("slenderness", [3, 10_000])
@pytest.mark.parametrize("theory", [{}, {"shear": False}, {"extensible": False}, RIGID])
def test_a_circular_cantilever_does_not_lock(slenderness, theory):
    area = 12.0 * slenderness**2
    member = {"name": "b", "axis": {"shape": "circle", "radius": 1, "angle": 90}, "rotate": -45}
    member["section"] = {"shape": "general", "area": area, "inertia": 1.0}
    load = {"at": "b:end", "fy": -1.0, "history": STEP}
    settings = {"member": [member], "support": CLAMPED, "theory": theory, "density": 0.1 / area}
    soft = 1 + theory.get("extensible", True) / area + theory.get("shear", True) * 3 / area
    extra = np.pi / 4 * (soft - 1)
    settles_to(
        beam([load], {"end": "uy", 0: "M V Ry Rm"}, **settings, **SETTLED),
        [2 - 3 * np.pi / 4 - extra, -1, 1, 1, 1],
    )


@pytest.mark.parametrize("rotate", [0, 37])
def test_an_inextensible_member_held_at_both_ends_shares_by_stiffness(rotate):
    loads = [{"at": "b:0.25", "ft": 1.0, "fn": 1.0, "history": STEP}, {"on": "b", "qt": 2.0, "history": STEP}]
    held = [{"at": f"b:{end}", "type": "pinned"} for end in ("start", "end")]
    case = beam(loads, {0: "N", 1: "N", 0.25: "un M"}, theory=RIGID, support=held, rotate=rotate, **SETTLED)
    settles_to(case, [1.75, -1.25, 3 / 256, -3 / 16])


def test_places_that_nearly_coincide():
    supports = [{"at": "b:0", "type": "pinned"}, {"at": "b:1e-10", "type": "roller"}]
    loads = [{"at": f"b:{at!r}", "fy": 1.0, "history": STEP} for at in (0.5, 0.5 + 1e-10)]
    case = beam(loads, {1: "uy", 0.5: "V", 0.25: "M stress_top"}, support=supports, **SETTLED)
    settles_to(case, [5 / 24, -1, 0.5, -0.05])


def test_springs_and_a_sprung_joint():
    section = {"shape": "general", "area": 1e4, "inertia": 1.0}
    members = [{"name": name, "axis": {"shape": "line", "length": 0.5}, "section": section} for name in "ab"]
    joints = [{"between": ["a:end", "b:start"], "type": "hinge", "springs": {"rotation": 5.0}}]
    supports = [{"at": "a:start", "fix": ["ux"], "springs": {"uy": 30.0, "rotation": 1e25}}]
    probes = [
        {"name": "tip", "at": "b:1", "quantities": ["uy"]},
        {"name": "root", "at": "a:0", "quantities": ["Ry", "Rm"]},
    ]
    case = beam(TIP, {}, member=members, joint=joints, support=supports, probe=probes, **SETTLED)
    settles_to(case, [1 + 0.1 + 0.15, -3, -3])


def test_a_free_structure_drifts():
    case = beam(
        [{"gravity": 2.0, "history": STEP}], {0.3: "uy vy ay M"}, support=[], rotate=20, damping={"mass": 1.0}
    )
    found = newmark_histories(case, 1e-4)
    exact = -2 * np.array([T - 1 + np.exp(-T), 1 - np.exp(-T), np.exp(-T) * (T > 0), 0 * T])
    assert (found.error <= 1e-4).all()
    assert found.values == pytest.approx(exact, abs=2e-4)


def test_a_dashpot_and_an_absorber_under_mass_damping():
    absorber = {"name": "a", "at": "b:end", "direction": "y", "mass": 0.2, "spring": 0.5, "dashpot": 0.1}
    supports = [*CLAMPED, {"at": "b:end", "dashpots": {"uy": 0.3}}]
    case = oscillator(
        TIP, "uy Ry", duration=10, dt=0.1, absorber=[absorber], support=supports, damping={"mass": 0.4}
    )

    def rates(_, y):
        pull = 0.5 * (y[1] - y[0]) + 0.1 * (y[3] - y[2])
        return y[2], y[3], 3 - 3 * y[0] - 0.7 * y[2] + pull, -pull / 0.2

    y = solve_ivp(rates, (0, 10), np.zeros(4), t_eval=10 * T, rtol=1e-10, atol=1e-12).y
    check(case, [y[0], -0.3 * y[2], y[1] - y[0]], 1e-4)


@pytest.mark.parametrize(
    ("law", "modulus"),
    [
        ({"model": "kelvin", "g": 0.3}, lambda s: 1 + 0.3 * s),
        ({"model": "zener", "E_instant": 3.0, "tau": 0.1}, lambda s: (1 + 0.3 * s) / (1 + 0.1 * s)),
        (
            {"model": "prony", "moduli": [2.0, 1.0], "times": [0.02, 0.5]},
            lambda s: 1 + 2 * s / (50 + s) + s / (2 + s),
        ),
        (
            {"model": "fractional-zener", "E_instant": 3.0, "tau": 0.1, "order": 0.5},
            lambda s: (1 + 3 * mpmath.sqrt(0.1 * s)) / (1 + mpmath.sqrt(0.1 * s)),
        ),
    ],
)
def test_creep_follows_the_laws_compliance(law, modulus):
    times = [0.1, 0.3, 1.0]
    load = {"on": "b", "qy": 76.8, "history": {"type": "ramp", "duration": 0.05}}
    case = beam([load], {0.5: "uy M"}, law=law, density=1e-14, response={"times": times})

    def ramp(t):
        return float(mpmath.invertlaplace(lambda s: 20 / (s * s * modulus(s)), t))

    check(case, [[ramp(t) - ramp(t - 0.05) for t in times], [-9.6] * 3], slack=1e-5)


@pytest.mark.parametrize("mode", [1, 3])
def test_rayleigh_damping_decays_at_its_ratio(mode):
    """Modes 1 and 3 of the beam, picked out of the free vibration by their shapes, each decay at 2 %."""
    period = 2 / np.pi / mode**2
    probe = {"name": "all", "on": "b", "stations": 13, "quantities": ["uy"]}
    damping = {"ratio": 0.02, "hz": [np.pi / 2, 9 * np.pi / 2]}
    times = period / np.sqrt(1 - 0.02**2) * np.array([3.25, 6.25])
    load = {"on": "b", "qy": 1.0, "history": {"type": "impulse"}}
    found = newmark_histories(
        beam([load], {}, probe=[probe], damping=damping, response={"times": times}), 1e-5
    )
    first, second = np.sin(mode * np.pi * np.linspace(0, 1, 13)) @ found.values
    assert np.log(first / second) / (6 * np.pi) == pytest.approx(0.02, rel=2e-3)


def test_ground_motion_gives_relative_displacement_and_total_acceleration():
    times, values = np.linspace(0, 4, 41), np.random.default_rng(1).standard_normal(41)
    load = {"ground": "y", "scale": 2.0, "history": {"type": "table", "times": times, "values": values}}
    case = oscillator([load], "uy ay", duration=4, dt=0.1, law={"model": "kelvin", "g": 0.05})
    exact = [signal.lsim((top, [1, 0.15, 3]), 2 * values, times)[1] for top in ([-1], [0.15, 3])]
    check(case, exact, 1e-4)


def test_a_formula_history():
    load = {"at": "b:end", "fy": 1.0, "history": {"type": "formula", "value": "exp(-t)", "duration": 5}}
    check(oscillator([load]), (np.exp(-T) - np.cos(3**0.5 * T) + np.sin(3**0.5 * T) / 3**0.5) / 4, 1e-4)


def fryba(t, speed, x=0.5, omega=0.0):
    """The undamped beam under a force cos(omega t) that crosses it: Fryba's series, then free vibration."""
    k = np.pi * np.arange(1, 120)[:, None]
    on = np.clip(t, 0, 1 / speed)
    total = 0
    for rate in (k * speed + omega, k * speed - omega):
        parts = [
            on * np.exp(0.5j * d * on) * np.sinc(d * on / (2 * np.pi)) for d in (rate - k**2, -rate - k**2)
        ]
        total = total + (np.exp(1j * k**2 * t) * (parts[0] - parts[1]) / 2j).imag / k**2
    return (np.sin(k * x) * total).sum(axis=0)


@pytest.mark.parametrize("speed", [np.pi, np.pi / 3, 0.7])
def test_frybas_beam(speed):
    load = {"along": ["b"], "speed": speed, "fy": 1.0, "axles": [[0, 1], [0.37, 0.5]]}
    exact = fryba(2 * T, speed) + 0.5 * fryba(2 * T - 0.37 / speed, speed)
    check(beam([load], {0.5: "uy"}, duration=2, dt=0.02), exact, 1e-4)


def test_a_walker_over_a_reversed_member():
    section = {"shape": "general", "area": 1e4, "inertia": 1.0}
    members = [
        {"name": "b", "axis": {"shape": "line", "length": 0.6}, "section": section},
        {"name": "c", "from": [1, 0], "to": "b:end", "axis": {"shape": "line"}, "section": section},
    ]
    supports = [{"at": "b:start", "type": "pinned"}, {"at": "c:start", "type": "roller"}]
    history = {"type": "harmonics", "hz": 2.0, "mean": 1.0, "factors": [0.4], "phases": [90]}
    load = {"along": ["b", "c"], "speed": 1.3, "fy": 1.0, "history": history}
    exact = fryba(T, 1.3, 0.3) + 0.4 * fryba(T, 1.3, 0.3, 4 * np.pi)
    check(beam([load], {0.5: "uy"}, member=members, support=supports), exact, 1e-4)


def test_a_crawl_draws_the_influence_lines():
    load = {"along": ["b"], "speed": 1.0, "fy": -1.0}
    case = beam([load], {0.3: "M V", 0: "Ry"}, density=1e-14, law=KELVIN)
    found = check(case, [np.minimum(0.7 * T, 0.3 * (1 - T)), (T > 0.301) - T, (1 - T) * (T > 0)], slack=1e-6)
    assert found.extremes[:2, :2] == pytest.approx(np.array([[0, 0.21], [-0.3, 0.7]]), abs=1e-5)


@pytest.mark.parametrize("total", [False, True])
def test_a_preloaded_timoshenko_column(total):
    """Engesser's column with a side load at its tip. The section carries V = dM/ds."""
    push, shear = 1.0, 100 / 3
    k = np.sqrt(push / (1 - push / shear))
    moment = np.tan(k) / k / (1 - push / shear)
    settings = SETTLED | {"response": {"times": [16.0], "total": total}}
    load, preload = {"at": "b:end", "fy": 1.0, "history": STEP}, {"at": "b:end", "fx": -push}
    case = beam(
        [load],
        {1: "uy V", 0: "M N"},
        support=CLAMPED,
        preload=[preload],
        theory={},
        area=100,
        density=0.01,
        **settings,
    )
    settles_to(case, [(moment - 1) / push, -moment * k / np.sin(k), moment, -push * total])


def test_self_weight_alone_moves_nothing():
    response = {"duration": 1, "dt": 0.5, "total": True}
    found = check(
        beam([], {0.5: "uy M", 0: "Ry"}, preload=[{"gravity": 384.0}], response=response), [[-5], [48], [192]]
    )
    assert found.extremes[:, :2] == pytest.approx(found.values[:, :2])


def test_a_released_preload_swings_about_the_unloaded_shape():
    case = oscillator([], preload=[{"at": "b:end", "fy": 3.0, "release": True}])
    check(case, np.cos(np.sqrt(3) * T), 1e-5)


def test_a_preload_above_buckling_is_refused_with_the_factor():
    with pytest.raises(CaseError, match="buckling factor is 0.4935"):
        newmark_histories(beam(TIP, {0.5: "uy"}, preload=[{"at": "b:end", "fx": -20.0}]), 1e-3)
    with pytest.raises(CaseError, match="buckling factor is 0.7837"):  # Greenhill's column
        newmark_histories(
            beam(TIP, {0.5: "uy"}, preload=[{"gravity": 10.0}], support=CLAMPED, rotate=90), 1e-3
        )


def test_a_preloaded_mechanism_is_refused():
    case = beam(TIP, {0.5: "uy"}, preload=[{"gravity": 1.0}], support=[{"at": "b:0", "type": "pinned"}])
    with pytest.raises(CaseError, match='member "b" can move'):
        newmark_histories(case, 1e-3)


def test_an_envelope_with_the_axial_force_that_goes_with_it():
    loads = [
        {"on": "b", "qy": 1.0, "history": STEP},
        {"at": "b:1", "fx": 1.0, "history": {"type": "ramp", "duration": 2}},
    ]
    probe = {"name": "all", "on": "b", "stations": 5, "quantities": ["M"]}
    found = newmark_histories(beam(loads, {}, probe=[probe], law=KELVIN, theory=RIGID), 1e-4)
    fine = np.linspace(0, 1, 4001)
    k, _, force, _ = kelvin_modes(fine, 0.004, count=200)
    exact = -np.sin(k * np.linspace(0, 1, 5)).T @ (2 * k * (1 - np.cos(k)) * force)
    assert found.extremes[1:4, 0] == pytest.approx(exact[1:4].min(axis=1), abs=1e-4)
    assert found.companion[6:9, 0] == pytest.approx(fine[exact[1:4].argmin(axis=1)] / 2, abs=1e-3)
    assert (found.error <= 1e-4).all()


def test_cutoff_is_a_zero_phase_filter_that_sees_past_the_end():
    times = np.array([30.0, 30.7, 31.9])
    probe = {"name": "p", "at": "b:end", "quantities": ["uy"], "cutoff_hz": np.sqrt(3) / (2 * np.pi)}
    case = oscillator(TIP, probe=[probe], response={"times": times})
    check(case, 1 - np.cos(np.sqrt(3) * times) / 2, slack=1e-4)


def test_a_free_ring_breathes():
    member = {"name": "r", "axis": {"shape": "circle", "radius": 1, "angle": 360}}
    case = {
        "format": 1,
        "material": {"E": 100.0, "nu": 0.3, "density": 1.0},
        "member": [member | {"section": {"shape": "rectangle", "width": 1, "depth": 0.1}}],
        "joint": [{"between": ["r:end", "r:start"], "type": "rigid"}],
        "load": [{"on": "r", "qn": 1.0, "history": STEP}],
        "probe": [{"name": "p", "at": "r:0.3", "quantities": ["un", "N"]}],
        "response": {"duration": 1, "dt": 0.01},
    }
    check(Case.from_dict(case), np.outer([0.1, 1], 1 - np.cos(10 * T)), 1e-4)


def test_a_filtered_shear_keeps_the_instant_at_which_an_axle_passes():
    probe = {"name": "p", "at": "b:0.5031", "quantities": ["V"], "cutoff_hz": 40.0}
    case = beam([{"along": ["b"], "speed": 1.0, "fy": -1.0}], {}, probe=[probe], density=1e-14, law=KELVIN)
    hz = np.arange(0.005, 200, 0.01)[:, None]
    jump = (
        0.5 + (np.sin(2 * np.pi * hz * (T - 0.5031)) / (1 + (hz / 40) ** 16) / (np.pi * hz)).sum(axis=0) / 100
    )
    found = newmark_histories(case, 1e-4, step=1e-4, elements=2)
    assert found.values[0, 30:70] == pytest.approx((jump - T)[30:70], abs=2e-4)


def test_inextensible_members_of_different_laws_share_a_load_as_they_relax():
    """An elastic bar beside a Kelvin one takes 1 / (2 + g s) of the load between them."""
    bar = {"axis": {"shape": "line", "length": 1}, "section": {"shape": "general", "area": 1e4, "inertia": 1}}
    viscous = {"E": 1.0, "nu": 0.25, "density": 1e-4, "viscoelastic": {"model": "kelvin", "g": 0.5}}
    members = [bar | {"name": "b"}, bar | {"name": "c", "material": viscous}]
    held = [{"at": at, "type": "pinned"} for at in ("b:start", "c:end")]
    load = {"at": "b:end", "fx": 1.0, "history": {"type": "ramp", "duration": 1}}
    case = beam([load], {0.5: "N"}, member=members, support=held, theory=RIGID)
    check(case, T / 2 - (1 - np.exp(-4 * T)) / 8, 1e-4, slack=1e-6)


def test_an_inextensible_circle_under_pressure_stands_still():
    member = {"name": "b", "axis": {"shape": "circle", "span": 2, "rise": 0.7}}
    member["section"] = {"shape": "general", "area": 1e4, "inertia": "1 + xi"}
    held = [{"at": f"b:{end}", "type": "pinned"} for end in ("start", "end")]
    load = {"on": "b", "qn": 1.0, "history": {"type": "ramp", "duration": 1}}
    case = beam([load], {0.3: "N uy vy ay M"}, member=[member], support=held, theory=RIGID)
    found = newmark_histories(case, 1e-4)
    assert (found.error <= 1e-4).all()
    assert found.values == pytest.approx(np.outer([1.49 / 1.4, 0, 0, 0, 0], T), abs=1e-6)


@pytest.mark.parametrize(
    ("nature", "exact"),
    [
        (Quantity(What.MOTION, "rotation", Unit.ANGLE, "", power=1), -0.4 * 3**0.5 * np.sin(3**0.5 * T)),
        (Quantity(What.MOTION, "un", Unit.LENGTH, "", sign=-1, power=2), 0.8 * (np.cos(3**0.5 * T) - 1)),
    ],
)
def test_a_new_quantity_is_one_row_of_the_table(monkeypatch, nature, exact):
    """The row takes a force's name. The ground shakes a slanting cantilever by 0.8 across its axis."""
    monkeypatch.setitem(QUANTITIES, "N", nature)
    check(
        oscillator(
            [{"ground": "y", "history": STEP}],
            "N",
            rotate=np.degrees(np.arccos(0.8)),
            theory=RIGID,
            law={"model": "kelvin", "g": 1e-7},
        ),
        exact,
        slack=1e-5,
    )


@pytest.mark.parametrize("change", [{"what": "heat"}, {"power": 1}, {"direction": "ub"}])
def test_a_quantity_without_a_formula_raises(monkeypatch, change):
    case = oscillator(TIP, "N")
    monkeypatch.setitem(QUANTITIES, "N", QUANTITIES["N"]._replace(**change))
    with pytest.raises((LookupError, AssertionError)):
        newmark_histories(case, 1e-3)
