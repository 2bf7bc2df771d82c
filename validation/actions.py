"""Beds and imposed strains with exact answers. Each function returns ours and the exact values."""

import math

import numpy as np
from numpy.typing import ArrayLike

import transient
from validation.models import AREA, DENSITY, EULER, INERTIA, LENGTH, NU, RIGIDITY, E, beam

Pair = tuple[ArrayLike, ArrayLike]

CLAMPED = [{"at": "beam:start", "type": "clamped"}, {"at": "beam:end", "type": "clamped"}]


def beam_on_a_bed() -> Pair:
    """Hetenyi's endless beam under a force: 60 decay lengths stand for it."""
    decay, places = 60 / LENGTH, np.array([0.0, 0.5, 1.0, 2.0, 3.0])
    member = beam().to_dict()["member"][0] | {"bed": {"springs": {"uy": (spring := 4 * RIGIDITY * decay**4)}}}
    probes = [{"name": f"{x}", "at": f"beam:{0.5 + x / 60}", "quantities": ["uy", "M"]} for x in places]
    held = [{"at": "beam:start", "fix": ["ux"]}]
    found = transient.static(
        beam(member=[member], support=held, load=[{"at": "beam:0.5", "fy": -1}], probe=probes)
    )
    cos, sin = np.exp(-places) * (np.cos(places), np.sin(places))
    exact = np.transpose([-decay / (2 * spring) * (cos + sin), (cos - sin) / (4 * decay)])
    return list(found.channels.values()), exact.ravel()


def heated_arch() -> Pair:
    """The thrust and the crown's moment of a clamped circular arch that stretches, by its elastic centre."""
    radius, half, strain = 3.0, math.radians(50), 1.2e-5 * 30
    found = transient.static(
        beam(
            axis={"shape": "circle", "radius": radius, "angle": 100},
            material={"E": E, "nu": NU, "density": DENSITY, "expansion": 1.2e-5},
            theory=EULER,
            support=CLAMPED,
            load=[{"on": "beam", "temperature": 30}],
            probe=[{"name": "crown", "at": "beam:0.5", "quantities": ["N", "M"]}],
        )
    )
    centre, squares = math.sin(half) / half, half + math.sin(half) * math.cos(half)
    give = radius**3 * (squares - 2 * half * centre**2) / INERTIA + radius * squares / AREA
    thrust = E * strain * 2 * radius * math.sin(half) / give
    return list(found.channels.values()), [-thrust, -thrust * radius * (1 - centre)]


def relaxation() -> Pair:
    """The force in a held Zener bar that shrinks at once."""
    times, tau, strain = np.geomspace(1e3, 1e8, 21), 1e6, -3e-4
    case = beam(
        {"model": "zener", "E_instant": 3 * E, "tau": tau},
        theory=EULER,
        load=[{"on": "beam", "strain": strain, "history": {"type": "step"}}],
        probe=[{"name": "bar", "at": "beam:0.3", "quantities": ["N"]}],
        response={"times": times.tolist(), "rtol": 1e-6},
    )
    return transient.response(case)["bar.N"], -E * AREA * strain * (1 + 2 * np.exp(-times / tau))
