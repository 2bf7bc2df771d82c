"""The response against the reference answers of an independent Ritz solver."""

import numpy as np
import pytest

import transient
from benchmarks.structures import viaduct
from tests.support.references import NAMES, assert_meets, data, expected, miss
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.fineness import Fineness
from transient.laplace.frame.mesh import Mesh
from transient.laplace.frame.structure import Structure
from transient.laplace.inversion import bands


@pytest.mark.parametrize(("name", "rtol"), [*((name, None) for name in NAMES), ("parabolic-step", 1e-6)])
def test_reference_cases_meet_their_tolerance(name, rtol):
    result, reference = transient.response(transient.Case.from_dict(data(name)), rtol=rtol), expected(name)
    for channel, exact in reference["channels"].items():
        assert_meets(result, channel, exact, slack=2 * reference["uncertainty"][channel])
        assert result[channel][0] == 0


def test_solving_at_every_term_gives_what_the_interpolant_does(monkeypatch):
    case = transient.Case.from_dict(data("footbridge-absorber"))
    fitted = transient.response(case)
    monkeypatch.setattr(bands, "OUTRIGHT_MICROSECONDS", 1e12)
    solved = transient.response(case)
    assert fitted.work["solves"] < solved.work["terms"] / 10 < solved.work["solves"]
    for name in fitted.channels:
        assert miss(fitted[name], solved[name]) < 1e-5


def test_a_fit_that_cannot_pass_its_check_falls_back_to_solving(monkeypatch):
    monkeypatch.setattr(
        "solvers.inversion.interpolation.fit", lambda z, *_: np.cos(np.arange(len(z)) ** 2) + 0j
    )
    result = transient.response(transient.Case.from_dict(data("parabolic-half-sine")))
    assert result.work["solves"] >= result.work["terms"]
    assert_meets(result, "crown.M", expected("parabolic-half-sine")["channels"]["crown.M"], slack=2e-6)


def test_threads_do_not_change_the_numbers(monkeypatch):
    case, found = transient.Case.from_dict(data("parabolic-beating")), []
    for threads in "12":
        monkeypatch.setenv("TRANSIENT_THREADS", threads)
        found.append(transient.response(case)["crown.M"])
    assert np.array_equal(*found)


def test_an_undamped_moment_stalls_and_says_so():
    case = transient.Case.from_dict(data("parabolic-elastic")).replace(
        {"probe.crown.quantities": ["uy", "M"]}
    )
    with pytest.warns(transient.ToleranceWarning, match=r"crown\.M.*damping"):
        result = transient.response(case)
    assert not result.converged
    assert result.error["crown.M"] > 1e-3 > result.error["crown.uy"]


@pytest.mark.parametrize("dt", [2e-5, 0.64])
def test_the_sampling_step_has_no_bearing_on_accuracy(dt):
    result = transient.response(transient.Case.from_dict(data("parabolic-step")).replace({"response.dt": dt}))
    ours, theirs = max(1, round(0.01 / dt)), max(1, round(dt / 0.01))
    assert result.converged
    for name, exact in expected("parabolic-step")["channels"].items():
        assert miss(result[name][::ours], exact[::theirs]) < 1e-4
        assert max(-result.peaks[name]["min"], result.peaks[name]["max"]) >= np.abs(exact).max() * (1 - 1e-4)


def test_any_times_give_the_same_values():
    picks = np.array([0, 1, 2, 7, 30, 31, 200, 333, 512])
    case = transient.Case.from_dict(data("parabolic-step") | {"response": {"times": 0.01 * picks}})
    result = transient.response(case)
    for name, exact in expected("parabolic-step")["channels"].items():
        assert_meets(result, name, np.array(exact)[picks], slack=1e-5)


def test_values_of_s_far_apart_do_not_widen_the_front():
    structure = Structure(transient.Case.from_dict(viaduct(60)))
    s = 0.25 + 1j * np.geomspace(0.1, 2500, 8)
    engine = Engine(Mesh(structure, np.array([2500.0**2]), Fineness(0.6, 0.2)))
    together = engine.solve(s, counting=True).logarithm.real
    assert engine.graph.network.width <= 48
    assert together == pytest.approx(
        [engine.solve(s[[k]], counting=True).logarithm.real[0] for k in range(8)]
    )
