"""A Prony series whose weights add up to 1."""

import numpy as np
import pytest

import transient
from tests.support.model_cases import refusal
from validation.models import DENSITY, LENGTH, MASS, NU, RIGIDITY, E, beam

pytestmark = pytest.mark.filterwarnings("ignore::transient.CaseWarning")

SAG = LENGTH**3 / (48 * RIGIDITY)
FIRST = (np.pi / LENGTH) ** 2 * np.sqrt(RIGIDITY / MASS)


def fluid(weights=(1.0,), times=(0.05,), **tables):
    law = {"model": "prony", "E_instant": E, "weights": weights, "times": times}
    own = {
        "material": {"nu": NU, "density": DENSITY, "viscoelastic": law},
        "load": [{"at": "beam:0.5", "fy": 1, "history": "step"}],
        "probe": [{"name": "mid", "at": "beam:0.5", "quantities": ["uy"]}],
        "response": {"duration": 0.4, "dt": 0.004},
    }
    return beam(**own | tables)


@pytest.mark.parametrize("method", ["laplace", "newmark"])
def test_a_maxwell_beam_against_its_modes(method):
    """Each mode has the transform (s + 1 / tau) / s**2 (s**2 + s / tau + omega**2)."""
    found, rate = transient.response(fluid(), 1e-4, method), 1 / 0.05
    omega, t = FIRST * np.arange(1, 200, 2)[:, None] ** 2, found.t
    pole = -rate / 2 + 1j * np.sqrt(omega**2 - rate**2 / 4)
    swing = 2 * ((pole + rate) / (pole**2 * 2j * pole.imag) * np.exp(pole * t)).real
    exact = 2 / (MASS * LENGTH) * ((rate * t + 1 - rate**2 / omega**2) / omega**2 + swing).sum(axis=0)
    assert found.converged and np.abs(found["mid.uy"] - exact).max() < 1e-4 * exact.max()


def test_two_terms_flow_at_the_rate_of_their_viscosity():
    weights, times, t = np.array([0.7, 0.3]), np.array([1e3, 1e5]), np.geomspace(1e6, 1e10, 5)
    found = transient.response(fluid(weights, times, response={"times": t}, damping={"mass": 5}))
    flow = weights @ times
    assert found["mid.uy"] == pytest.approx(SAG * (t / flow + weights @ times**2 / flow**2), rel=1e-4)


def test_the_instant_moduli_serve():
    case = fluid([0.1] * 10, [1.0] * 10)
    assert transient.static(case, "instant")["mid.uy"] == pytest.approx(SAG)
    assert transient.modes(case, 1, moduli="instant").hz == pytest.approx([FIRST / 2 / np.pi])
    found = transient.inspect(case)
    assert found.hz[0] == pytest.approx(FIRST / 2 / np.pi) and found.moduli[0]["E"] == 0
    slow = transient.frequency_response(case, [1e-3])["mid.uy"]
    assert slow == pytest.approx([SAG * (1 + 1 / (2e-3j * np.pi))], rel=1e-5)


def test_what_needs_the_long_term_moduli_says_so():
    words = "material.viscoelastic.weights add up to 1, so the material creeps without bound"
    for analysis in (transient.static, transient.modes, transient.buckling):
        assert words in refusal(analysis, fluid())
    assert words in refusal(transient.frequency_response, fluid(), [0.0])
    assert words in refusal(fluid, preload=[{"gravity": 9.81}])
    assert words in refusal(fluid, response={"modes_below": 30})
    assert "must be at most 1" in refusal(fluid, [0.6, 0.5], [1, 2])
    crossed = transient.response(fluid(load=[{"along": ["beam"], "fy": -1, "speed": 20}]), 1e-3)
    assert crossed.converged and not crossed.amplification and words in " ".join(crossed.notes)


def test_a_spectrum_says_that_it_takes_the_instant_moduli():
    load = {"ground": "y", "design_spectrum": {"periods": [0, 9], "values": [2, 2]}}
    result = transient.spectrum_response(fluid(load=[load]), below=FIRST)
    assert result.hz[0] == pytest.approx(FIRST / (2 * np.pi)) and "instant ones" in " ".join(result.notes)
