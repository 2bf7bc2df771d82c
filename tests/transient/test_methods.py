"""`response` with other methods and inversions, and `compare`, against the reference answers."""

import mpmath
import numpy as np
import pytest

import transient
from tests.support.model_cases import CASES, refusal
from tests.support.references import expected
from validation.closed_forms import MIDDLE, SAG, STEP
from validation.models import E, beam

pytestmark = pytest.mark.filterwarnings("ignore::transient.ToleranceWarning")


def reference(name):
    channels = expected(name)["channels"]
    return transient.read_case(CASES / f"{name}.toml"), {key: np.array(row) for key, row in channels.items()}


def misses(result, exact, name):
    samples = exact[name][np.rint(result.t / result.case.response.dt).astype(int)]
    return (result[name] - samples) / np.abs(exact[name]).max()


@pytest.mark.parametrize(("terms", "errors"), [(64, [6e-2, 5e-2]), (512, [4e-3, 2e-2])])
def test_the_papers_sum_has_its_known_errors(terms, errors):
    case, exact = reference("parabolic-step")
    with pytest.warns(transient.ToleranceWarning, match=f"{terms} terms"):
        result = transient.response(case, inversion="paper", terms=terms)
    own = [np.abs(misses(result, exact, name)[: -1 : 512 // terms]).max() for name in exact]
    assert own == pytest.approx(errors, rel=0.15)
    for name in exact:
        assert result.error[name] == pytest.approx(np.abs(misses(result, exact, name)).max(), abs=2e-5)
    assert not result.converged
    assert transient.response(case, 0.3, inversion="paper", terms=terms).converged


@pytest.mark.parametrize(
    "settings", [{"step": 0.02, "elements": 4}, {"step": 0.01, "gamma": 0.6, "beta": 0.31}]
)
def test_a_fixed_newmark_step_reports_its_true_error(settings):
    case, exact = reference("parabolic-step")
    result = transient.response(case, method="newmark", **settings)
    assert (result.method, result.converged, result.work["step"]) == ("newmark", False, settings["step"])
    for name in exact:
        np.testing.assert_allclose(result.difference[name], misses(result, exact, name), atol=2e-5)
        assert result.error[name] == pytest.approx(np.abs(result.difference[name]).max(), abs=2e-5)


@pytest.mark.parametrize(
    ("name", "inversion"),
    [("parabolic-step", "dehoog"), ("parabolic-table", "cohen"), ("tied-arch-train", "cohen")],
)
def test_the_methods_on_a_line_agree_with_the_reference(name, inversion):
    case, exact = reference(name)
    digits = mpmath.mp.dps
    result = transient.response(case, inversion=inversion, at=[1.0, 0.3])
    assert (result.converged, result.t.tolist(), result.obstacles) == (True, [0.3, 1.0], ("", ""))
    assert max(np.abs(misses(result, exact, channel)).max() for channel in exact) < 1e-4
    assert mpmath.mp.dps == digits


def test_talbot_says_where_it_does_not_apply():
    case, exact = reference("parabolic-step")
    result = transient.response(case, inversion="talbot", at=[0.02, 5])
    np.testing.assert_allclose(result.difference["crown.uy"], misses(result, exact, "crown.uy"), atol=1e-5)
    assert not result.converged
    assert result.obstacles[0] == ""
    assert "poles" in result.obstacles[1]
    assert "t = 5 s" in result.reason
    pulse = transient.response(reference("parabolic-half-sine")[0], inversion="talbot", at=0.5)
    assert "delayed load" in pulse.reason
    assert np.isnan(pulse["crown.uy"]).all()


@pytest.mark.parametrize("inversion", ["talbot", "dehoog", "cohen"])
def test_fractional_creep_after_a_release(inversion):
    """The branch cut lies inside Talbot's contour. Recovery is a Mittag-Leffler function."""
    law, t = {"model": "fractional-zener", "E_instant": 3 * E, "tau": 1e6, "order": 0.5}, [1e5, 3e6, 1e8]
    preload = {"at": "beam:0.5", "fy": 1, "release": True}
    case = beam(law, preload=[preload], probe=MIDDLE, damping={"mass": 20}, response={"times": t})
    result = transient.response(case, inversion=inversion)
    exact = [2 / 3 * float(mpmath.exp(x * x) * mpmath.erfc(x)) for x in np.sqrt(np.array(t) / 1e6) / 3]
    assert result.converged
    np.testing.assert_allclose(result["mid.uy"] / SAG, exact, atol=1e-6)


def test_instants_between_samples_and_far_out():
    case = beam(
        {"model": "kelvin", "g": 1e-3}, load=STEP, probe=MIDDLE, response={"duration": 0.1, "dt": 0.01}
    )
    assert len(transient.response(case, inversion="cohen").t) == 5
    result = transient.response(case, inversion="cohen", at=[1e-13, 0.0333])
    assert result.converged
    assert np.abs(result.difference["mid.uy"]).max() < 1e-5


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"method": "euler"}, "method is 'euler'"),
        ({"step": 0.1}, "step belongs to method newmark"),
        ({"beta": 0.3}, "beta belongs"),
        ({"method": "newmark", "inversion": "paper"}, "inversion belongs to method laplace"),
        ({"terms": 64}, "terms belongs"),
        ({"inversion": "talbot", "terms": 64}, "terms belongs"),
        ({"inversion": "paper"}, "terms is missing"),
        ({"inversion": "paper", "terms": 10**9}, "terms is 1000000000"),
        ({"inversion": "paper", "terms": 64, "at": [1]}, "at belongs"),
        ({"inversion": "stehfest"}, "inversion is 'stehfest'"),
        ({"inversion": "cohen", "at": [0]}, "at is 0"),
        ({"inversion": "cohen", "at": [6]}, "at is 6"),
        ({"inversion": "cohen", "at": []}, "at holds 0"),
    ],
)
def test_settings_that_do_not_go_together_are_refused(settings, words):
    assert words in refusal(transient.response, reference("parabolic-step")[0], **settings)


def test_a_filter_too_slow_for_the_papers_line_is_refused():
    case = reference("parabolic-step")[0].replace({"probe.crown.cutoff_hz": 1})
    assert "cutoff_hz" in refusal(transient.response, case, inversion="paper", terms=64)


def test_compare_measures_the_difference_and_excuses_a_channel_that_symmetry_zeroes():
    case, exact = reference("parabolic-step")
    both = transient.compare(case.replace({"probe.crown.quantities": ["uy", "M", "ux", "rotation"]}), 1e-3)
    assert both.converged
    assert set(both.seconds) == {"laplace", "newmark"}
    for name in exact:
        newmark = np.abs(misses(both.results["newmark"], exact, name)).max()
        assert both.difference[name] == pytest.approx(newmark, abs=2e-5)
    assert max(both.difference["crown.ux"], both.difference["crown.rotation"]) < 1e-8
