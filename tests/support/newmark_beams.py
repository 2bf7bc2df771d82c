"""Straight beams with closed-form answers, for the tests of the Newmark reference."""

import numpy as np

from transient.case import Case
from transient.newmark.method import newmark_histories

BERNOULLI = {"shear": False, "rotary_inertia": False}
STEP = {"type": "step"}
PINNED = [{"at": "b:start", "type": "pinned"}, {"at": "b:end", "type": "roller"}]
CLAMPED = [{"at": "b:start", "type": "clamped"}]


def beam(loads, probes, duration=1.0, dt=0.01, law=None, density=1e-4, area=1e4, rotate=0, **tables):
    """A simply supported beam "b" of unit length, EI and mass. `probes` is {place: quantities}."""
    material = {"E": 1.0, "nu": 0.25, "density": density} | ({"viscoelastic": law} if law else {})
    section = {"shape": "general", "area": area, "inertia": 1.0, "depth": 0.2}
    member = {"name": "b", "axis": {"shape": "line", "length": 1.0}, "section": section, "rotate": rotate}
    case = {"format": 1, "material": material, "theory": BERNOULLI, "member": [member], "support": PINNED}
    case["probe"] = [
        {"name": f"p{k}", "at": f"b:{at}", "quantities": names.split()}
        for k, (at, names) in enumerate(probes.items())
    ]
    return Case.from_dict(case | {"load": loads, "response": {"duration": duration, "dt": dt}} | tables)


def oscillator(loads, quantities="uy", **settings):
    """A light cantilever with a unit mass at its tip: a spring of stiffness 3."""
    tables = {"support": CLAMPED, "mass": [{"at": "b:end", "mass": 1.0}], "density": 1e-16}
    return beam(loads, {"end": quantities}, **tables | settings)


def kelvin_modes(t, g, power=1, count=400):
    """Return k and the modes' responses [mode, time] to a unit step; power 0 is an impulse, 2 a ramp.

    The three results are the displacement, the same times m(s), and the acceleration.
    """
    k = np.pi * np.arange(1, count + 1)[:, None]
    fast = -g * k**4 / 2 - np.sqrt((g * k**4 / 2) ** 2 - k**4 + 0j)
    roots, late = (fast, k**4 / fast), np.maximum(t, 0)

    def invert(factor, static):
        ringing = sum(factor(a) * np.exp(a * late) / (a - b) / a**power for a, b in (roots, roots[::-1]))
        return (ringing.real + static / k**4) * (t > 1e-12)

    return (
        k,
        invert(lambda s: 1, [0, 1, late - g][power]),
        invert(lambda s: 1 + g * s, [0, 1, late][power]),
        invert(lambda s: s * s, 0),
    )


def misses(values, exact):
    """Return each channel's largest error over its peak."""
    exact = np.atleast_2d(exact)
    return np.abs(values - exact).max(axis=1) / np.abs(exact).max(axis=1)


def check(case, exact, rtol=1e-3, slack=0.0, **settings):
    """Assert that Newmark converges to `exact`, and that its stated error is not much below the true one."""
    found = newmark_histories(case, rtol, **settings)
    assert (found.error <= rtol).all(), found.reason
    assert not found.reason
    assert (misses(found.values, exact) <= 1.3 * found.error + slack + 1e-9).all()
    return found
