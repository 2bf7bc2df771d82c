"""What must not matter, and what must add up."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import transient
from tests.support.references import miss

quick = settings(max_examples=8, derandomize=True, deadline=None, database=None)
RTOL = 1e-5
AXES = [
    lambda k: {"shape": "parabola", "span": 20 * k, "rise": 4 * k},
    lambda k: {"shape": "circle", "radius": 12 * k, "angle": 130},
    lambda k: {"shape": "catenary", "span": 20 * k, "rise": -3 * k},
    lambda k: {"shape": "ellipse", "a": 10 * k, "b": 6 * k, "angle": 170},
    lambda k: {"shape": "formula", "span": 20 * k, "y": f"{3 * k} * sin(pi * x / {20 * k})"},
]
axes, places = st.sampled_from(AXES), st.integers(5, 95).map(lambda k: k / 100)
histories = st.sampled_from(
    [
        {"type": "step"},
        {"type": "half-sine", "duration": 0.07},
        {"type": "half-rectified-sine", "period": 0.13},
    ]
)


def arch(axis, loads, probes, k=1.0, rotate=0.0):
    """A concrete arch in N and metres, or with k = 1000 in N and millimetres."""
    section = {"shape": "rectangle", "width": k, "depth": f"{k} * (0.4 + (xi - 0.5)^2)"}
    material = {
        "E": 3e10 / k**2,
        "nu": 0.2,
        "density": 2500 / k**4,
        "viscoelastic": {"model": "kelvin", "g": 1e-3},
    }
    case = {
        "format": 1,
        "material": material,
        "member": [{"name": "a", "axis": axis(k), "section": section, "rotate": rotate}],
        "support": [{"at": "a:start", "type": "clamped"}, {"at": "a:end", "type": "clamped"}],
        "load": loads,
        "probe": [
            {"name": f"p{j}", "at": f"a:{xi}", "quantities": q.split()} for j, (xi, q) in enumerate(probes)
        ],
        "response": {"duration": 0.5, "dt": 0.005, "rtol": RTOL},
    }
    return transient.response(transient.Case.from_dict(case))


def force(xi, history, **parts):
    return {"at": f"a:{xi}", "history": history, **parts}


def assert_same(a, b, factors=None):
    for (name, values), factor in zip(a.channels.items(), factors or [1] * len(a.channels), strict=True):
        assert miss(b[name], factor * values) < 2 * RTOL, name


@quick
@given(axes, places, places, histories)
def test_units_change_nothing(axis, load, probe, history):
    loads, probes = [force(load, history, fx=300.0, fy=-1e3)], [(probe, "uy rotation N M stress_top ax")]
    assert_same(arch(axis, loads, probes), arch(axis, loads, probes, k=1e3), [1e3, 1, 1, 1e3, 1e-6, 1e3])


@quick
@given(axes, places, places, histories, st.floats(-180, 180))
def test_rotating_changes_nothing(axis, load, probe, history, angle):
    spread = {"on": "a", "qn": 40.0, "range": [0.1, 0.6], "history": history}
    probes, (c, s) = [(probe, "ut un N V M")], (f(math.radians(angle)) for f in (math.cos, math.sin))
    turned = arch(axis, [force(load, history, fx=1e3 * s, fy=-1e3 * c), spread], probes, rotate=angle)
    assert_same(arch(axis, [force(load, history, fy=-1e3), spread], probes), turned)


@quick
@given(axes, places, places, histories)
def test_mirroring_changes_only_signs(axis, load, probe, history):
    load += 0.003  # off the probe, where V has two values
    left = arch(axis, [force(load, history, fx=300.0, fy=-1e3)], [(probe, "ux uy N V M")])
    right = arch(axis, [force(1 - load, history, fx=-300.0, fy=-1e3)], [(1 - probe, "ux uy N V M")])
    assert_same(left, right, [-1, 1, 1, -1, 1])


@quick
@given(axes, places, places, places, histories)
def test_another_probe_changes_nothing(axis, load, probe, other, history):
    loads = [force(load, history, fy=-1e3)]
    assert_same(arch(axis, loads, [(probe, "uy M")]), arch(axis, loads, [(probe, "uy M"), (other, "N vy")]))


@quick
@given(axes, places, places, histories)
def test_reciprocity(axis, here, there, history):
    forward = arch(axis, [force(here, history, fy=1.0)], [(there, "rotation")])
    backward = arch(axis, [force(there, history, moment=1.0)], [(here, "uy")])
    if forward["p0.rotation"].any():
        assert miss(backward["p0.uy"], forward["p0.rotation"]) < 2 * RTOL


@quick
@given(axes, places, places, histories, histories)
def test_superposition(axis, load, probe, first, second):
    loads, probes = [force(load, first, fy=-1e3), {"gravity": 0.02, "history": second}], [(probe, "uy M")]
    both, parts = arch(axis, loads, probes), [arch(axis, [one], probes) for one in loads]
    for name, values in both.channels.items():
        size = sum(np.abs(part[name]).max() for part in parts)
        assert values == pytest.approx(parts[0][name] + parts[1][name], abs=2 * RTOL * size)


@quick
@given(axes, places, places, histories, st.integers(1, 60))
def test_a_delay_only_shifts(axis, load, probe, history, samples):
    prompt = arch(axis, [force(load, history, fy=-1e3)], [(probe, "uy M")])
    late = arch(axis, [force(load, history | {"delay": 0.005 * samples}, fy=-1e3)], [(probe, "uy M")])
    for name, values in prompt.channels.items():
        shifted = np.concatenate((np.zeros(samples), values[:-samples]))
        assert late[name] == pytest.approx(shifted, abs=2 * RTOL * np.abs(values).max())
