"""Problems in space with exact answers."""

import math
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import jv

import transient
from transient.results.base import Json
from validation.closed_forms import Pair, Problem
from validation.models import AREA, EULER, INERTIA, LENGTH, MASS, NU, RIGIDITY, E, beam

G, LATERAL, TORSION, RADIUS = E / (2 + 2 * NU), INERTIA / 4, INERTIA / 2, 3.0
BENDS, TWISTS, SHEARS = E * LATERAL, G * TORSION, 5 / 6 * G * AREA
SECTION = {
    "shape": "general",
    "area": AREA,
    "inertia": INERTIA,
    "inertia_lateral": LATERAL,
    "torsion": TORSION,
}
CLAMPED = [{"at": "beam:start", "type": "clamped"}]


def _rod(axis: Json, **tables: Any) -> transient.Case:
    member = {"name": "beam", "axis": axis, "section": SECTION}
    given: Json = {"dimensions": 3, "member": [member], "support": CLAMPED}
    return beam(**given | tables)


def _tip(axis: Json, load: Json, *quantities: str) -> list[float]:
    probe = {"name": "tip", "at": "beam:end", "quantities": quantities}
    found = transient.static(_rod(axis, theory={}, load=[{"at": "beam:end"} | load], probe=[probe]))
    return list(found.channels.values())


def _ring() -> Pair:
    """Love's pairs out of the plane lie among Hoppe's in it, after six rigid motions."""
    n, theory = np.arange(2, 12).repeat(2), EULER | {"extensible": False, "torsional_inertia": False}
    joint = {"between": ["beam:start", "beam:end"], "type": "rigid"}
    ring = _rod({"shape": "circle", "radius": RADIUS, "angle": 360}, support=[], joint=[joint], theory=theory)
    stiffness = np.append(BENDS / (n**2 + BENDS / TWISTS), RIGIDITY / (n**2 + 1))
    exact = np.sort(np.tile(n * (n**2 - 1), 2) * np.sqrt(stiffness / MASS))[:20] / RADIUS**2
    return transient.modes(ring, 26).hz, np.append(np.zeros(6), exact / (2 * math.pi))


def _quarter_circle() -> Pair:
    """Castigliano's theorem, for a force across the plane."""
    exact = RADIUS**3 * (math.pi / 4 / BENDS + (3 * math.pi / 4 - 2) / TWISTS) + math.pi / 2 * RADIUS / SHEARS
    return _tip({"shape": "circle", "radius": RADIUS, "angle": 90}, {"fz": 1}, "uz"), exact


def _spring() -> Pair:
    """A force along the coil's axis, on a rigid arm, strains every section alike."""
    pitch, turns = 4.0, 5
    axis = {"shape": "helix", "radius": RADIUS, "pitch": pitch, "angle": 360 * turns}
    rise, turn = _tip(axis, {"fy": 1, "moment_x": RADIUS}, "uy", "rotation_x")
    length = math.hypot(2 * math.pi * RADIUS, pitch)
    cos, sin = 2 * math.pi * RADIUS / length, pitch / length
    gives = RADIUS**2 * (cos**2 / TWISTS + sin**2 / BENDS) + sin**2 / (E * AREA) + cos**2 / SHEARS
    return 1 / (rise + RADIUS * turn), 1 / (turns * length * gives)


def _prandtl() -> Pair:
    """P L^2 / sqrt(EI GJ) is twice a zero of the Bessel function of order -1/4: 4.0126 and 10.246."""
    case = _rod({"shape": "line", "length": LENGTH}, preload=[{"at": "beam:end", "fy": -1}])
    zeros = np.array([brentq(lambda x: jv(-0.25, x), low, low + 1) for low in (1.5, 4.5)])
    return transient.buckling(case, 2).factors, 2 * zeros * math.sqrt(BENDS * TWISTS) / LENGTH**2


def _bent_arch() -> Pair:
    """Timoshenko's arch on forks, under end moments that flatten it and that curl it."""
    angle, ours = 70.0, []
    supports = [{"at": "beam:start", "type": "fork"}, {"at": "beam:end", "fix": ["uy", "uz", "rotation_t"]}]
    for sign in (1, -1):
        moments = [{"at": "beam:start", "moment": -sign}, {"at": "beam:end", "moment": sign}]
        case = _rod({"shape": "circle", "radius": RADIUS, "angle": angle}, support=supports, preload=moments)
        ours.append(transient.buckling(case, 1).factors[0])
    root = math.sqrt((BENDS - TWISTS) ** 2 / 4 + BENDS * TWISTS * (180 / angle) ** 2)
    return ours, (root + np.array([-1, 1]) * (BENDS + TWISTS) / 2) / RADIUS


PROBLEMS = (
    Problem("Frequencies of a free ring in space", _ring),
    Problem("Quarter circle, loaded across its plane", _quarter_circle),
    Problem("Stiffness of a helical spring", _spring),
    Problem("Lateral buckling of a cantilever", _prandtl),
    Problem("Lateral buckling of an arch under end moments", _bent_arch),
)
