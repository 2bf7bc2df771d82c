"""The small structures that have closed forms, as cases."""

from typing import Any

import transient
from transient.results.base import Json

E, NU, DENSITY = 2e11, 0.25, 8000.0
WIDTH, DEPTH, LENGTH = 0.1, 0.2, 4.0
AREA, INERTIA = WIDTH * DEPTH, WIDTH * DEPTH**3 / 12
RIGIDITY, MASS = E * INERTIA, DENSITY * AREA
EULER = {"shear": False, "rotary_inertia": False}
PINNED = [{"at": "beam:start", "type": "pinned"}, {"at": "beam:end", "type": "pinned"}]


def beam(law: Json | None = None, axis: Json | None = None, **tables: Any) -> transient.Case:
    """Return a simply supported, inextensible Euler-Bernoulli beam, with any of its tables replaced."""
    section = {"shape": "rectangle", "width": WIDTH, "depth": DEPTH}
    table = {
        "material": {"E": E, "nu": NU, "density": DENSITY, "viscoelastic": law},
        "theory": EULER | {"extensible": False},
        "member": [{"name": "beam", "axis": axis or {"shape": "line", "length": LENGTH}, "section": section}],
        "support": PINNED,
    }
    return transient.Case.from_dict(table | tables)


def oscillator(mass: float, spring: float, dashpot: float = 0.0, **tables: Any) -> transient.Case:
    """Return a mass on a spring and a dashpot, under a unit force. Its channel is "mass.uy"."""
    support = {"at": "beam:start", "fix": ["ux", "rotation"], "springs": {"uy": spring}}
    table: Json = {
        "material": {"E": E, "nu": NU, "density": 1e-9},  # the member is stiff, and weighs nothing
        "support": [support | ({"dashpots": {"uy": dashpot}} if dashpot else {})],
        "mass": [{"at": "beam:start", "mass": mass}],
        "load": [{"at": "beam:start", "fy": 1}],
        "probe": [{"name": "mass", "at": "beam:start", "quantities": ["uy"]}],
    }
    return beam(**table | tables)
