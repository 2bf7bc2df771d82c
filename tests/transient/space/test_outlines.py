"""stress_max and stress_min, against N / A and the moments over the section's moduli."""

import math

import numpy as np
import pytest

import transient
from tests.support.space_cases import BAR, ROD, beam, cantilever, probe, spatial

OUTLINES, FORCES = ("stress_max", "stress_min"), ("N", "M", "M_lateral")
pytestmark = pytest.mark.filterwarnings("ignore::transient.CaseWarning")
SECTIONS = pytest.mark.parametrize("section", [BAR, ROD], ids=["bar", "rod"])


def stresses(section, n, m, lateral):
    if section is ROD:
        mean, bending = n / (math.pi * 0.01), np.hypot(m, lateral) / (math.pi * 0.2**3 / 32)
    else:
        mean, bending = n / 0.02, np.abs(m) / (0.1 * 0.2**2 / 6) + np.abs(lateral) / (0.2 * 0.1**2 / 6)
    return {"stress_max": mean + bending, "stress_min": mean - bending}


def swinging(section, *probes):
    return cantilever(
        section,
        damping={"ratio": 0.05, "hz": [8, 60]},
        load=[
            {"at": "a:end", "fy": -1e3, "fx": 4e4, "history": {"type": "half-sine", "duration": 0.1}},
            {"at": "a:0.6", "fz": 2e3, "history": {"type": "triangle", "duration": 0.16}},
            {"at": "a:end", "fx": -3e5, "history": {"type": "triangle", "duration": 0.3}},
        ],
        probe=list(probes),
        response={"duration": 0.3, "dt": 0.02, "rtol": 1e-3},
    )


def dense(section, at):
    case = swinging(section, probe(at, *FORCES)).replace({"response.dt": 1e-5})
    found = transient.response(case, 1e-5)
    return found.t, stresses(section, *(found[f"p.{name}"] for name in FORCES))


@SECTIONS
@pytest.mark.parametrize("method", ["laplace", "newmark"])
def test_samples_and_both_peaks_are_within_their_errors(section, method):
    t, exact = dense(section, "a:0.2")
    found = transient.response(swinging(section, probe("a:0.2", "uy", *OUTLINES)), method=method)
    assert found.converged
    for name, values in exact.items():
        key, peak = f"p.{name}", np.abs(values).max()
        assert np.abs(found[key] - values[::2000]).max() <= (found.error[key] + 2e-5) * peak
        assert found.peak_error[key] < 2e-3
        for side, pick in (("min", np.argmin), ("max", np.argmax)):
            gap = abs(found.peaks[key][side] - values[pick(values)])
            assert gap <= (found.peak_error[key] + 1e-4) * peak
            assert found.peaks[key][f"t_{side}"] == pytest.approx(t[pick(values)], abs=2e-3)


@SECTIONS
def test_envelopes_sweeps_and_limits(section):
    peak = dense(section, "a:start")[1]["stress_min"].min()
    case = swinging(section, probe("a", "stress_min") | {"stations": 5})
    case = case.replace({"limit": [{"channel": "p.stress_min", "min": 0.99 * peak}]})
    found = transient.response(case)
    assert found.extremes["p.stress_min"]["min"] == pytest.approx(peak, rel=1e-3)
    assert found.extremes["p.stress_min"]["xi_min"] == pytest.approx(0, abs=1e-3)
    assert not found.passed
    for row in transient.sweep(case, {"load.1.fz": [2e3, -2e3]}).rows:
        assert row["peaks"]["p.stress_min"]["min"] == pytest.approx(peak, rel=1e-3)


def test_the_methods_compare():
    assert transient.compare(swinging(ROD, probe("a:0.2", *OUTLINES))).converged


@SECTIONS
def test_at_rest_and_in_combinations(section):
    loads = [
        {"name": "down", "at": "a:end", "fy": -1e3, "fx": 5e4},
        {"name": "wind", "at": "a:end", "fz": 700},
    ]
    case = cantilever(
        section,
        load=loads,
        probe=[probe("a:0.25", *OUTLINES), probe("a", "stress_max", name="e")],
        combination=[{"name": "c", "factors": {"down": [1.0, 1.35], "wind": 1.5}}],
    )
    found = transient.static(case)
    assert found.converged
    for name, value in stresses(section, 5e4, 3e3, 2.1e3).items():
        assert found[f"p.{name}"] == pytest.approx(value, rel=1e-8)
    root = stresses(section, 5e4, 4e3, 2.8e3)["stress_max"]
    assert found.extremes["e.stress_max"]["max"] == pytest.approx(root, rel=1e-6)
    worst = stresses(section, 1.35 * 5e4, 1.35 * 3e3, 1.5 * 2.1e3)["stress_max"]
    assert found.combinations["c"]["p.stress_max"]["max"] == pytest.approx(worst, rel=2e-6)


@SECTIONS
def test_traffic_with_a_standing_wind(section):
    case = spatial(
        member=[beam(section)],
        support=[{"at": "a:start", "type": "fork"}, {"at": "a:end", "type": "fork"}],
        load=[{"along": ["a"], "fy": -1e4}, {"on": "a", "qz": 2e3}],
        probe=[probe("a:0.5", *OUTLINES)],
    )
    found, exact = transient.static(case), stresses(section, 0, 1e4, 4e3)
    assert found.peaks["p.stress_max"]["max"] == pytest.approx(exact["stress_max"], rel=1e-5)
    assert found.peaks["p.stress_min"]["min"] == pytest.approx(exact["stress_min"], rel=1e-5)
    assert found.peaks["p.stress_max"]["min"] == pytest.approx(stresses(section, 0, 0, 4e3)["stress_max"])


def test_a_round_mast_under_a_spectrum_is_the_same_from_any_side():
    spectrum = {"code": "EN1998-1", "type": 1, "soil": "C", "ag": 2.5}

    def peaks(**turned):
        load = [{"ground": "y", "design_spectrum": spectrum}]
        case = cantilever(member=beam(ROD, **turned), load=load, probe=[probe("a:start", "M", *OUTLINES)])
        return transient.spectrum_response(case)

    exact = stresses(ROD, 0, peaks()["p.M"], 0)["stress_max"]
    for name in OUTLINES:
        assert peaks(tilt=33)[f"p.{name}"] == pytest.approx(exact, rel=1e-4)


def test_in_the_plane_they_are_the_worse_face():
    case = swinging(ROD, probe("a:0.2", *OUTLINES, "stress_top", "stress_bottom"))
    case = case.replace({"dimensions": 2, "load": case.loads[::2]})
    found = transient.response(case, 1e-3)
    faces = np.array([found["p.stress_top"], found["p.stress_bottom"]])
    assert found["p.stress_max"] == pytest.approx(faces.max(axis=0), abs=2e-3 * faces.max())
    assert found["p.stress_min"] == pytest.approx(faces.min(axis=0), abs=2e-3 * faces.max())


@pytest.mark.parametrize(
    "analysis",
    [
        lambda case: transient.frequency_response(case, [1.0]),
        lambda case: transient.transform(case, [1.0]),
        lambda case: transient.response(case, inversion="paper", terms=64),
        lambda case: transient.response(case, method="newmark", step=0.01),
        transient.random_response,
        transient.influence,
    ],
)
def test_analyses_of_linear_channels_refuse_them(analysis):
    with pytest.raises(
        transient.CaseError, match=r"probe\.p\.quantities has stress_max, which is not linear"
    ):
        analysis(swinging(BAR, probe("a:0.2", "stress_max")))


def test_they_need_the_sides_and_have_no_fatigue():
    general = {"shape": "general", "area": 1, "inertia": 1, "inertia_lateral": 1, "torsion": 1, "depth": 1}
    with pytest.raises(transient.CaseError, match="Give that section a width"):
        swinging(general, probe("a:0.2", "stress_max"))
    with pytest.raises(transient.CaseError, match="moves from fibre to fibre"):
        swinging(BAR, probe("a:0.2", "stress_max") | {"fatigue": {"category": 7e7}})
