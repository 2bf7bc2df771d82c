"""Loads signed by a mode, against the sines of a simple beam."""

import numpy as np
import pytest

import transient
from transient import Case, CaseError

LENGTH, MASS, RIGIDITY, RATIO = 12.0, 500.0, 4e7, 0.01


def beam(loads, **more):
    section = {"shape": "general", "area": 1, "inertia": RIGIDITY / 1e12}
    data = {
        "material": {"E": 1e12, "nu": 0.3, "density": MASS},
        "theory": {"shear": False, "rotary_inertia": False},
        "damping": {"modal": RATIO},
        "member": [{"name": "beam", "axis": {"shape": "line", "length": LENGTH}, "section": section}],
        "support": [{"at": "beam:start", "type": "pinned"}, {"at": "beam:end", "type": "pinned"}],
        "load": loads,
        "probe": [{"name": "p", "at": "beam:0.2", "quantities": ["uy", "M"]}],
    }
    return Case.from_dict(data | more)


@pytest.mark.parametrize("mode", [1, 2, 3, 7])
def test_each_half_wave_is_a_simple_span(mode):
    span = LENGTH / mode
    k, x = divmod(0.2 * LENGTH, span)
    found = transient.static(beam([{"on": "beam", "qy": -100, "sign_of_mode": mode}]))
    assert found["p.M"] == pytest.approx((-1) ** k * 100 * x * (span - x) / 2, rel=1e-5)


def test_the_largest_motion_under_all_its_loads_is_positive():
    parts = [{"on": "beam", "qy": -100, "range": own} for own in ([0, 0.1], [0.6, 0.9])]
    found = transient.static(beam([own | {"sign_of_mode": 2} for own in parts]))
    assert found["p.M"] == pytest.approx(transient.static(beam([parts[0] | {"qy": 100}, parts[1]]))["p.M"])


def test_it_drives_that_mode_to_its_resonance():
    omega = (2 * np.pi / LENGTH) ** 2 * np.sqrt(RIGIDITY / MASS)
    found = transient.frequency_response(
        beam([{"on": "beam", "qy": 100, "sign_of_mode": 2}]), omega / (2 * np.pi)
    )
    expected = 4 / np.pi * 100 / (MASS * omega**2 * 2 * RATIO) * np.sin(0.4 * np.pi)
    assert -found["p.uy"].imag == pytest.approx(expected, rel=1e-4)


def test_both_methods_take_it_sideways_in_space():
    section = {"shape": "rectangle", "width": 0.1, "depth": 1.0}
    push, more = {"on": "beam", "qz": 10, "history": {"type": "sine", "period": 0.3}}, {"dimensions": 3}
    more |= {
        "member": [{"name": "beam", "axis": {"shape": "line", "length": LENGTH}, "section": section}],
        "support": [{"at": "beam:start", "type": "fork"}, {"at": "beam:end", "type": "fork"}],
        "probe": [{"name": "p", "at": "beam:0.5", "quantities": ["rotation_y"]}],
        "damping": {"ratio": 0.02, "hz": [10, 60]},
        "response": {"duration": 0.3, "dt": 0.01, "rtol": 1e-3},
    }
    halves = [push | {"range": [0, 0.5]}, push | {"range": [0.5, 1], "qz": -10}]
    expected = transient.response(beam(halves, **more))["p.rotation_y"]
    for result in transient.compare(beam([push | {"sign_of_mode": 2}], **more)).results.values():
        assert result["p.rotation_y"] == pytest.approx(expected, abs=2e-3 * np.abs(expected).max())
    more["member"][0]["section"] = {"shape": "circle", "diameter": 0.3}
    with pytest.warns(transient.CaseWarning, match="same frequency"):
        transient.static(beam([{"on": "beam", "qy": 1, "qz": 0.4, "sign_of_mode": 1}], **more))


@pytest.mark.parametrize(
    ("load", "message"),
    [
        ({"on": "beam", "qx": 1, "sign_of_mode": 1}, "is 1, but that mode does not move along the load"),
        ({"on": "beam", "qy": 1, "sign_of_mode": 0}, "is 0, but must be a whole number"),
        ({"on": "beam", "strain": 1, "sign_of_mode": 1}, "applies to forces, not to strain"),
        ({"at": "beam:0.5", "fy": 1, "sign_of_mode": 1}, "does not apply to a point load"),
    ],
)
def test_refusals(load, message):
    with pytest.raises(CaseError, match=f"load.0.sign_of_mode {message}"):
        transient.static(beam([load]))
