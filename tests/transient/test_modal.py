"""Both methods under `damping.modal` and `response.modes_below`, against a simple beam's sines."""

import numpy as np
import pytest
from scipy import signal

import transient
from tests.support import newmark_beams
from tests.support.model_cases import refusal
from tests.support.newmark_beams import PINNED, STEP, beam, misses, oscillator
from transient.laplace.inversion.histories import laplace_histories
from transient.newmark.method import newmark_histories
from validation.random_cases import random_table

T = np.linspace(0, 1, 101)
THREE = {"duration": 1.0, "dt": 0.01, "modes_below": 20.0}  # the beam has 1.6, 6.3, 14.1 and 25.1 Hz
K = np.pi * np.arange(1, 4)
FORCE = {"at": "b:0.4", "fy": 1.0, "history": STEP}
RAMP = {"type": "ramp", "duration": 1}


def check(case, exact, rtol=1e-3, slack=0.0):
    """Assert that both methods converge to `exact` within their errors. Return the Laplace histories."""
    marched = newmark_beams.check(case, exact, rtol, slack)
    for own in (1e-3, 1e-5):
        found = laplace_histories(case, own)
        assert (found.error <= own).all(), found.reason
        assert (misses(found.values, exact) <= 1.3 * found.error + slack + 1e-7).all()
    assert not case.response.modes_below or found.work["modes"] == marched.work["modes"]
    return found


def sines(x, k=K):
    return np.sqrt(2) * np.sin(k * x)


def stepped(mass, damping, stiffness, force):
    """Return the displacements, velocities and accelerations [freedom, time] under a step."""
    count, inverse = len(mass), np.linalg.inv(mass)
    matrix = np.block([[0 * mass, np.eye(count)], [-inverse @ stiffness, -inverse @ damping]])
    drive = np.append(np.zeros(count), inverse @ force)[:, None]
    states = signal.lsim((matrix, drive, np.eye(2 * count), 0 * drive), np.ones(len(T)), T)[2].T
    return states[:count], states[count:], (matrix @ states + drive)[count:] * (T > 0)


def test_every_mode_has_the_ratio_and_forces_have_no_viscous_part():
    """The forces are the static ones, less each mode's lag behind a ramp."""
    k, ratio = np.pi * np.arange(1, 2001)[:, None], 0.1
    pole = k**2 * (-ratio + 1j * np.sqrt(1 - ratio**2))
    lag = ((np.exp(pole * T) / pole**2).imag / pole.imag - 2 * ratio / k**6) * sines(0.4, k)
    exact = [
        T * 0.6 * 0.25 * (1 - 0.6**2 - 0.25**2) / 6 + (sines(0.25, k) * lag).sum(axis=0),
        -T * 0.6 * 0.25 - (k**2 * sines(0.25, k) * lag).sum(axis=0),
        -T * 0.6 - (np.sqrt(2) * k**3 * lag).sum(axis=0),
    ]
    case = beam([FORCE | {"history": RAMP}], {0.25: "uy M", "start": "Ry"}, damping={"modal": ratio})
    check(case, exact, 1e-4)


def test_a_mass_on_a_massless_beam_has_the_ratio():
    u, v, _ = stepped(np.eye(1), np.eye(1) * 2 * 0.2 * 3**0.5, np.eye(1) * 3, [1.0])
    for response in (THREE, THREE | {"modes_below": None}):
        case = oscillator([FORCE | {"at": "b:end"}], "uy vy V", damping={"modal": 0.2}, response=response)
        check(case, [u[0], v[0], -3 * u[0]], 1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_all_the_modes_without_damping_are_the_mesh_itself(seed):
    """So loads of every kind, dashpots, absorbers and preloads reach the modes and the forces in full."""
    table = random_table(seed)
    table["material"].pop("viscoelastic", None)
    table["member"][-1].pop("material", None)
    cases = [transient.Case.from_dict(table | {"damping": own}) for own in ({}, {"modal": 1e-14})]
    plain, modal = (newmark_histories(case, 1e-3, case.end_time() / 500, 2).values for case in cases)
    assert (np.abs(modal - plain).max(axis=1) <= 1e-8 * np.abs(plain).max(axis=1) + 1e-9).all()


def test_only_the_modes_below_move_with_a_dashpot_and_an_absorber():
    stroke, dashed = np.append(-sines(0.7), 1), np.append(sines(0.2), 0)
    damping = np.diag([*0.04 * K**2, 0]) + 0.3 * np.outer(stroke, stroke) + 2 * np.outer(dashed, dashed)
    stiffness = np.diag([*K**4, 0]) + 9 * np.outer(stroke, stroke)
    u, v, a = stepped(np.diag([1, 1, 1, 0.1]), damping, stiffness, np.append(sines(0.4), 0))
    case = beam(
        [FORCE],
        {0.25: "uy ay M", "start": "Ry", 0.2: "Ry"},
        support=[*PINNED, {"at": "b:0.2", "dashpots": {"uy": 2}}],
        absorber=[{"name": "t", "at": "b:0.7", "direction": "y", "mass": 0.1, "spring": 9, "dashpot": 0.3}],
        damping={"modal": 0.02},
        response=THREE,
    )
    at, forces = sines(0.25), [-(K**2 * sines(0.25)) @ u[:3], -(2**0.5) * K**3 @ u[:3], -2 * dashed @ v]
    found = check(case, [at @ u[:3], at @ a[:3], *forces, stroke @ u])
    assert found.work["modes"] == 3
    assert "below 20 Hz move, 3 in all" in transient.response(case).notes[0]


@pytest.mark.parametrize(
    ("law", "modulus"),
    [
        ({"model": "kelvin", "g": 0.003}, ([0.003, 1], [1])),
        ({"model": "zener", "E_instant": 2.0, "tau": 0.02}, ([0.04, 1], [0.02, 1])),
    ],
)
def test_a_law_multiplies_the_modes_forces_but_not_the_preload_s(law, modulus):
    """The beam is taut, so its reaction is the shear and the turned tension."""
    (top, bottom), exact = map(np.poly1d, modulus), 0
    for k in K:
        below = np.poly1d([1, 0.5, 30 * k**2]) * bottom + top * k**4
        aboves = bottom * sines(0.25, k), top * -(k**2) * sines(0.25, k)
        aboves += ((top * k**3 + bottom * 30 * k) * 2**0.5 * np.cos(k),)
        exact += sines(0.4, k) * np.array([signal.step((own.c, below.c), T=T)[1] for own in aboves])
    case = beam(
        [FORCE],
        {0.25: "uy M", "end": "Ry"},
        law=law,
        preload=[{"at": "b:end", "fx": 30}],
        damping={"mass": 0.5},
        response=THREE,
    )
    check(case, exact)


def test_a_reaction_between_members_of_two_laws_takes_each_one_s_own():
    """A clamp parts two massless cantilevers, each with a unit mass at its tip."""
    bar = {"axis": {"shape": "line", "length": 1}, "section": {"shape": "general", "area": 1e4, "inertia": 1}}
    viscous = {"E": 1.0, "nu": 0.25, "density": 1e-16, "viscoelastic": {"model": "kelvin", "g": 0.2}}
    case = beam(
        [FORCE | {"at": at} for at in ("b:start", "c:end")],
        {"end": "Ry"},
        density=1e-16,
        member=[bar | {"name": "b"}, bar | {"name": "c", "material": viscous}],
        support=[{"at": "b:end", "type": "clamped"}],
        mass=[{"at": at, "mass": 1.0} for at in ("b:start", "c:end")],
        response=THREE | {"modes_below": 1.0},
    )
    u, v, _ = stepped(np.eye(2), np.diag([0, 0.6]), 3 * np.eye(2), [1.0, 1.0])
    check(case, -3 * u.sum(axis=0) - 0.6 * v[1], 1e-4)


def test_the_ground_s_own_acceleration_is_added():
    shares = 2**0.5 * (1 - np.cos(K)) / K
    u, _, a = stepped(np.eye(3), np.diag(0.1 * K**2), np.diag(K**4), -shares)
    case = beam([{"ground": "y", "history": STEP}], {0.25: "uy ay"}, damping={"modal": 0.05}, response=THREE)
    check(case, [sines(0.25) @ u, sines(0.25) @ a + (T > 0)])


def test_the_held_state_is_exact_and_the_released_one_is_the_modes():
    preloads = [{"at": "b:0.5", "fy": 1.0}, {"at": "b:0.4", "fy": 1.0, "release": True}]
    case = beam([], {0.25: "M"}, preload=preloads, response=THREE | {"total": True})
    check(case, -0.125 - (sines(0.25) * sines(0.4) / K**2) @ np.cos(np.outer(K**2, T)))


def test_a_free_beam_moves_by_its_rigid_modes():
    for below in (1.0, None):
        tables = {"support": [], "damping": {"modal": 0.05}, "response": THREE | {"modes_below": below}}
        check(beam([{"on": "b", "qy": 1.0, "history": STEP}], {0.25: "uy"}, **tables), T**2 / 2, slack=1e-7)


@pytest.mark.parametrize(("factor", "count"), [(1 - 1e-6, 2), (1 + 1e-6, 3)])
def test_a_mode_just_beside_the_frequency_falls_on_its_own_side(factor, count):
    case = beam([FORCE], {0.25: "uy"}, response=THREE | {"modes_below": factor * 4.5 * np.pi})
    k = K[:count]
    found = check(case, (sines(0.25, k) * sines(0.4, k) / k**4) @ (1 - np.cos(np.outer(k**2, T))))
    assert found.work["modes"] == count


def test_an_explicit_scheme_can_march_a_few_modes():
    case = beam([FORCE], {0.25: "uy"}, response=THREE)
    exact = (sines(0.25) * sines(0.4) / K**4) @ (1 - np.cos(np.outer(K**2, T)))
    assert misses(newmark_histories(case, 1e-3, beta=0.0).values, exact) < 1e-3


def test_what_cannot_be_done_is_refused_by_its_key():
    def refused(settings, **tables):
        return refusal(newmark_histories, beam([FORCE], {0.25: "uy"}, **tables), 1e-3, **settings)

    assert "response.modes_below is so low that no mode" in refused({}, response=THREE | {"modes_below": 1})
    assert "damping.modal needs all the modes" in refused({"elements": 400}, damping={"modal": 0.01})
    assert "response.modes_below leaves more" in refused({"elements": 12000}, response=THREE)
    zener = {"model": "zener", "E_instant": 2.0, "tau": 0.02}
    assert "response.modes_below leaves the stable" in refused({"beta": 0.0}, law=zener, response=THREE)


def test_the_laplace_side_refuses_a_cut_with_no_modes_or_too_many():
    for below, words in ((1, "is so low that no mode"), (1e7, "takes in over 1,000 modes")):
        case = beam([FORCE], {0.25: "uy"}, response=THREE | {"modes_below": below})
        assert f"response.modes_below {words}" in refusal(transient.response, case)


@pytest.mark.parametrize(("below", "count"), [(20.0, 3), (None, 20_000)])
def test_the_transfer_function_is_the_modal_sum(below, count):
    k, hz = np.pi * np.arange(1, count + 1)[:, None], np.array([0.0, 1.5, 6.3, 40.0])
    case = beam([FORCE], {0.25: "uy"}, damping={"modal": 0.03}, response=THREE | {"modes_below": below})

    def exact(s):
        return (sines(0.25, k) * sines(0.4, k) / (k**4 + 0.06 * k**2 * s + s * s)).sum(axis=0)

    found = transient.frequency_response(case, hz, 1e-6).channels["p0.uy"]
    assert found == pytest.approx(exact(2j * np.pi * hz), abs=2e-6 * np.abs(found).max())
    s = np.array([0.5 + 9j, 30.0])
    assert transient.transform(case, s)["p0.uy"] == pytest.approx(exact(s) / s, rel=1e-4)


@pytest.mark.parametrize(("below", "count"), [(20.0, 3), (None, 60)])
def test_a_moving_force_drives_each_mode_by_a_sine(below, count):
    k, fine = np.pi * np.arange(1, count + 1), np.linspace(0, 1, 20_001)
    exact = sum(
        sines(0.25, own)
        * signal.lsim(([1], [1, 0.04 * own**2, own**4]), -sines(2 * fine, own) * (fine < 0.5), fine)[1][::200]
        for own in k
    )
    load = {"along": ["b"], "fy": -1.0, "speed": 2.0}
    case = beam([load], {0.25: "uy"}, damping={"modal": 0.02}, response=THREE | {"modes_below": below})
    check(case, exact, slack=3e-6)


def test_every_pole_has_the_ratio_and_an_absorber_adds_its_own():
    found = transient.modes(beam([], {}, damping={"modal": 0.03}), 3, damped=True)
    assert found.damping_ratio == pytest.approx([0.03] * 3, rel=1e-6)
    assert found.damped_hz == pytest.approx(K**2 / (2 * np.pi) * np.sqrt(1 - 0.03**2), rel=2e-6)
    tuned = {"name": "t", "at": "b:end", "direction": "y", "mass": 0.1, "spring": 0.25, "dashpot": 0.04}
    found = transient.modes(oscillator([], damping={"modal": 0.03}, absorber=[tuned]), 2, damped=True)
    stroke = np.array([[1, -1], [-1, 1]])
    matrices = np.diag([3, 0]) + 0.25 * stroke, np.diag([0.06 * 3**0.5, 0]) + 0.04 * stroke
    poles = np.linalg.eigvals(
        np.block([[np.zeros((2, 2)), np.eye(2)], [-np.hstack(matrices) / [[1], [0.1]]]])
    )
    poles = np.array(sorted(poles[poles.imag > 0], key=abs))
    assert found.damped_hz == pytest.approx(poles.imag / (2 * np.pi), rel=1e-5)
    assert found.damping_ratio == pytest.approx(-poles.real / abs(poles), rel=1e-4)


def test_static_keeps_every_mode_and_says_so():
    result = transient.static(beam([FORCE], {0.25: "M"}, response=THREE))
    assert result.channels["p0.M"] == pytest.approx(-0.6 * 0.25)
    assert any("modes_below = 20 does not apply at rest" in note for note in result.notes)


def test_a_very_stiff_spring_moves_by_its_force_in_every_mode():
    sprung = {"at": "b:0.43", "springs": {"uy": 1e11}}
    response = THREE | {"modes_below": 100.0}
    result = transient.response(beam([FORCE], {0.43: "uy Ry"}, support=[*PINNED, sprung], response=response))
    assert misses(result["p0.uy"][None], -result["p0.Ry"] / 1e11) < 2e-4
