"""What a verdict rests on: the whole member, the whole load, and the state that the case asks for."""

import math

import pytest

import transient
from validation.models import LENGTH, MASS, RIGIDITY, beam

pytestmark = pytest.mark.filterwarnings("ignore::transient.CaseWarning")

QUAKE = {"name": "quake", "ground": "y", "design_spectrum": {"periods": [0, 9], "values": [2, 2]}}
FORCE = {"name": "force", "at": "beam:0.3", "fy": -1, "history": {"type": "ramp", "duration": 20}}
AXLE = {"along": ["beam"], "fy": -1, "speed": LENGTH / 2}
ENDS = [{"name": "along", "on": "beam", "stations": 2, "quantities": ["M"]}]  # where M is zero
MIDDLE = [{"name": "middle", "at": "beam:0.5", "quantities": ["uy", "ay"]}]
RESPONSE = {"duration": 2, "dt": 0.1, "rtol": 1e-2}


def test_a_spectrum_is_judged_between_the_stations(tmp_path):
    """With no mode below the cut, the beam bears its mass times 2 on either side of the preload's 1."""
    case = beam(load=[QUAKE], preload=[{"gravity": 1}], probe=ENDS, response={"total": True})
    result = transient.spectrum_response(
        case.replace({"limit": [{"channel": "*", "min": -1, "max": 1}]}), below=0.01
    )
    result.save(tmp_path / "own.result")
    high, low = transient.load_result(tmp_path / "own.result").limits
    moment = MASS * LENGTH**2 / 8
    assert (low["value"], high["value"], high["where"]["xi"]) == pytest.approx(
        (-moment, 3 * moment, 0.5), 1e-4
    )
    assert not result.passed


def test_so_is_a_comparison():
    case = beam(load=[FORCE], probe=ENDS, response=RESPONSE, limit=[{"channel": "*", "abs": 1e-3}])
    [found] = transient.compare(case.replace({"damping.mass": 20})).limits
    assert not found["passed"] and found["value"] == pytest.approx(0.1 * 0.3 * 0.7 * LENGTH, 0.05)


def test_a_pass_at_the_stations_alone_says_so():
    case = beam(load=[FORCE], probe=ENDS, limit=[{"channel": "*", "abs": 1e3}])
    assert "judged at the stations only" in " ".join(transient.frequency_response(case, [0.1]).notes)
    assert "judged at the stations only" not in " ".join(transient.static(case).notes)


def test_an_amplitude_is_not_passed_for_a_total():
    case = beam(load=[FORCE], preload=[{"gravity": 9.81}], probe=MIDDLE, limit=[{"channel": "*", "abs": 1}])
    assert len(transient.frequency_response(case, [0.1]).limits) == 2
    total = transient.frequency_response(case.replace({"response.total": True}), [0.1])
    assert [own["channel"] for own in total.limits] == ["middle.ay"]
    assert "Limits on middle.uy are not judged" in " ".join(total.notes)


def test_a_combination_warns_that_it_leaves_out_a_design_spectrum():
    combined = [{"name": "seismic", "factors": {"*": 1}}, {"name": "usual", "factors": {"force": 1.5}}]
    said = " ".join(transient.static(beam(load=[FORCE, QUAKE], probe=MIDDLE, combination=combined)).cautions)
    assert "combination.seismic has a factor on load.quake" in said and "usual" not in said


def test_a_comparison_has_amplifications_and_passes_over_a_design_spectrum():
    probe = [MIDDLE[0] | {"quantities": ["uy"]}]
    result = transient.compare(beam(load=[AXLE, QUAKE], probe=probe, response=RESPONSE))
    for run in result.results.values():
        sag = -run.peaks["middle.uy"]["min"]
        assert run.amplification == {"middle.uy": pytest.approx(sag * 48 * RIGIDITY / LENGTH**3, 1e-3)}
    assert "amplification  laplace  newmark" in str(result) and "at factor 1" not in str(result)


def test_an_amplification_names_a_load_that_never_stands_at_factor_1():
    wind = FORCE | {"history": {"type": "sine", "period": math.pi}}
    result = transient.response(
        beam(load=[AXLE, wind], probe=[MIDDLE[0] | {"quantities": ["uy"]}], response=RESPONSE)
    )
    assert "take load.force at factor 1" in " ".join(result.notes)
