"""A mass on a spring with devices, and the same solved by SciPy."""

import numpy as np
from scipy.integrate import solve_ivp

import transient

MASS, SPRING = 2.0, 80.0
STOP = {"law": "gap", "spring": 900.0, "gap": 0.01}
BEARING = {"law": "bilinear", "spring": 150.0, "yield_force": 0.8, "hardening": 0.1}
DAMPER = {"law": "viscous", "dashpot": 1.5, "exponent": 0.4, "spring": 500.0}
HANGER = {"law": "tension-only", "spring": 200.0}
PULSE = {"type": "half-sine", "duration": 0.4}


def oscillator(*devices, force=5.0, history=PULSE, **tables):
    """A point mass that slides along x, on the end of a nearly massless bar whose stiffness is SPRING."""
    table = {
        "material": {"E": SPRING, "nu": 0.3, "density": 1e-9},
        "member": [
            {
                "name": "bar",
                "axis": {"shape": "line", "length": 1},
                "section": {"shape": "general", "area": 1, "inertia": 1},
            }
        ],
        "support": [{"at": "bar:start", "type": "clamped"}, {"at": "bar:end", "fix": ["uy", "rotation"]}],
        "mass": [{"at": "bar:end", "mass": MASS}],
        "device": [
            {"name": f"d{k}", "at": "bar:end", "direction": "ux"} | own for k, own in enumerate(devices)
        ],
        "load": [{"name": "push", "at": "bar:end", "fx": force, "history": history}],
        "probe": [{"name": "mass", "at": "bar:end", "quantities": ["ux", "vx", "ax"]}],
        "response": {"duration": 2.0, "dt": 0.01, "rtol": 1e-3},
    }
    return transient.Case.from_dict(table | tables)


def law(device, u, v, inner):
    """Return a device's force, and the rate of its inner variable: the force in its spring."""
    k = device.get("spring")
    if device["law"] == "gap":
        return min(k * (u + device["gap"]), 0.0), 0.0
    if device["law"] == "tension-only":
        return max(k * u, 0.0), 0.0
    if device["law"] == "bilinear":
        ratio = device.get("hardening", 0.0)
        sliding = abs(inner) >= (1 - ratio) * device["yield_force"] and inner * v > 0
        return ratio * k * u + inner, 0.0 if sliding else (1 - ratio) * k * v
    c, power = device["dashpot"], device.get("exponent", 1.0)
    if k is None:
        return c * np.sign(v) * abs(v) ** power, 0.0
    return inner, k * (v - np.sign(inner) * abs(inner / c) ** (1 / power))


def integrated(
    devices,
    t,
    load=lambda t: 5.0 * np.sin(np.pi * t / 0.4) * (t < 0.4),
    start=0.0,
    inner=None,
    speed=0.0,
    spring=SPRING,
):
    """Return the oscillator's channels by name."""

    def rates(now, state):
        parts = [law(own, *state[:2], value) for own, value in zip(devices, state[2:], strict=True)]
        acceleration = (load(now) - spring * state[0] - sum(force for force, _ in parts)) / MASS
        return [state[1], acceleration, *(rate for _, rate in parts)]

    first = [start, speed, *(inner or [0.0] * len(devices))]
    states = solve_ivp(rates, (0, t[-1]), first, t_eval=t, rtol=1e-9, atol=1e-11, max_step=5e-3).y
    found = {"mass.ux": states[0], "mass.vx": states[1]}
    found["mass.ax"] = np.array([rates(now, state)[1] for now, state in zip(t, states.T, strict=True)])
    for k, own in enumerate(devices):
        found[f"d{k}.force"] = np.array([law(own, *state[:2], state[2 + k])[0] for state in states.T])
        found[f"d{k}.stroke"] = states[0]
    return found
