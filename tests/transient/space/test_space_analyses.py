"""Each analysis and law in space, against closed forms or the other method."""

import math

import numpy as np
import pytest

import transient
from tests.support.references import miss
from tests.support.space_cases import BERNOULLI, DENSITY, NU, ROD, E, G, beam, cantilever, probe, spatial
from validation import hunt

POLAR, DISC = math.pi * 0.2**4 / 32, 50.0
SPRING = G * POLAR / 4
OMEGA = math.sqrt(SPRING / DISC)
LAWS = [
    {"model": "kelvin", "g": 2e-3},
    {"model": "zener", "E_instant": 3 * E, "tau": 2e-3},
    {"model": "fractional-zener", "E_instant": 3 * E, "tau": 2e-3, "order": 0.6},
    {"model": "prony", "moduli": [E, E / 2], "times": [1e-3, 1e-2]},
]
pytestmark = pytest.mark.filterwarnings("ignore::transient.CaseWarning")


def shaft(**tables):
    """A disc on a shaft without inertia of its own: in torsion, one oscillator."""
    given = {
        "member": beam(ROD, rotate=30, yaw=50),
        "theory": {"torsional_inertia": False},
        "mass": [{"at": "a:end", "inertia": [DISC] * 3}],
        "load": [{"at": "a:end", "moment_t": SPRING, "history": {"type": "step"}}],
        "probe": [probe("a:end", "rotation_t"), probe("a:0.5", "T", name="q")],
        "response": {"duration": 0.1, "dt": 0.002},
    }
    return cantilever(**given | tables)


def stair(**tables):
    """A preloaded helical girder, with a sprung end and an absorber."""
    axis = {"shape": "helix", "radius": 3, "pitch": 6, "angle": 100}
    given = {
        "member": [beam({"shape": "rectangle", "width": 0.3, "depth": 0.15, "twist": "20 * xi"}, axis=axis)],
        "support": [
            {"at": "a:start", "type": "clamped"},
            {"at": "a:end", "fix": ["uy"], "springs": {"ub": 1e6}},
        ],
        "absorber": [
            {"name": "t", "at": "a:0.6", "direction": "z", "mass": 50, "spring": 2e5, "dashpot": 900}
        ],
        "preload": [{"gravity": 30}],
        "load": [{"ground": "z", "history": {"type": "half-sine", "duration": 0.1}}],
        "probe": [probe("a:0.4", "uy", "uz", "rotation_t", "T", "M_lateral")],
        "response": {"duration": 0.3, "dt": 0.01, "rtol": 2e-3},
    }
    return spatial(**given | tables)


@pytest.mark.parametrize(
    "tables",
    [
        *({"material": {"E": E, "nu": NU, "density": DENSITY, "viscoelastic": law}} for law in LAWS),
        {"damping": {"modal": 0.05}},
        {"damping": {"mass": 3}, "response": {"duration": 0.3, "dt": 0.01, "rtol": 2e-3, "modes_below": 90}},
        {"damping": {"ratio": 0.05, "hz": [8, 60]}, "theory": BERNOULLI | {"extensible": False}},
        {
            "damping": {"ratio": 0.05, "hz": [8, 60]},
            "load": [{"along": ["a"], "fy": -1e3, "speed": 25, "offset": 0.4, "per": "projection"}],
        },
    ],
    ids=[*(law["model"] for law in LAWS), "modal", "modes_below", "inextensible", "moving"],
)
def test_the_methods_agree(tables):
    found = transient.compare(stair(**tables))
    assert found.converged, found.reason


@pytest.mark.parametrize(
    "damping", [{"modal": 0.04}, {"mass": 0.08 * OMEGA}, {"ratio": 0.04, "hz": [OMEGA / math.tau, 900]}]
)
def test_a_disc_swings_as_an_oscillator(damping):
    case, damped = shaft(damping=damping), OMEGA * math.sqrt(1 - 0.04**2)
    found = transient.response(case)
    swing = np.cos(damped * found.t) + 0.04 * OMEGA / damped * np.sin(damped * found.t)
    assert miss(found["p.rotation_t"], 1 - np.exp(-0.04 * OMEGA * found.t) * swing) < 1e-4
    modes = transient.modes(case, 5, damped=True)
    k = np.abs(modes.hz - OMEGA / math.tau).argmin()
    assert (modes.damped_hz[k], modes.damping_ratio[k]) == pytest.approx((damped / math.tau, 0.04), rel=1e-5)
    ratio = np.array([0.3, 1.0, 2.0])
    steady = transient.frequency_response(case, ratio * OMEGA / math.tau)
    assert steady["p.rotation_t"] == pytest.approx(1 / (1 - ratio**2 + 0.08j * ratio), rel=1e-5)
    noise = {"at": "a:end", "moment_t": SPRING, "psd": {"hz": [0, 3000], "values": [1, 1]}}
    rms = transient.random_response(case.replace({"load": [noise]})).rms["p.rotation_t"]
    assert rms == pytest.approx(math.sqrt(OMEGA / (8 * 0.04)), rel=1e-4)


def test_an_axle_beside_the_axis_twists_the_beam():
    """Without inertia about the axis, the torque is static at every instant."""
    case = spatial(
        member=[beam(ROD)],
        theory={"torsional_inertia": False},
        damping={"mass": 5},
        support=[{"at": "a:start", "type": "fork"}, {"at": "a:end", "type": "fork"}],
        load=[{"name": "axle", "along": ["a"], "fy": -1e3, "speed": 10, "offset": 0.5}],
        probe=[probe("a:0.25", "T", "rotation_t")],
        response={"duration": 0.39, "dt": 0.013, "rtol": 1e-3},
    )
    for method in ("laplace", "newmark"):
        found = transient.response(case, method=method)
        xi = found.t / 0.4
        assert miss(found["p.T"], 500 * ((xi > 0.25) - xi)) < 1e-3
        assert miss(found["p.rotation_t"], 500 / SPRING * np.minimum(0.75 * xi, 0.25 * (1 - xi))) < 1e-3
    rows = transient.sweep(case, {"load.axle.offset": [0.5, -1.0]}).rows
    assert [row["peaks"]["p.T"]["max"] for row in rows] == pytest.approx([375, 250], rel=1e-3)


def test_results_and_cases_survive_a_file(tmp_path):
    case = stair(
        damping={"ratio": 0.05, "hz": [8, 60]}, probe=[probe("a", "T", "stress_max") | {"stations": 3}]
    )
    assert transient.Case.from_dict(case.to_dict()) == case
    for analysis in (transient.response, transient.modes, transient.static, transient.buckling):
        result = analysis(case)
        result.save(tmp_path / "a.result")
        assert transient.load_result(tmp_path / "a.result").to_dict() == result.to_dict()


@pytest.mark.parametrize("seed", range(3))
def test_the_hunt_in_space(seed):
    row = hunt.examine(seed, referees=("newmark",), kind="space")
    assert "newmark" in row["verdicts"] and row["outcome"] != "wrong", row
