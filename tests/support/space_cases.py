"""Small structures in space."""

from transient import Case

E, NU, DENSITY = 2e11, 0.25, 8000.0
G = E / 2 / (1 + NU)
BAR = {"shape": "rectangle", "width": 0.1, "depth": 0.2}
ROD = {"shape": "circle", "diameter": 0.2}
BERNOULLI = {"shear": False, "rotary_inertia": False}


def spatial(**tables):
    """Return a steel case in space."""
    return Case.from_dict({"dimensions": 3, "material": {"E": E, "nu": NU, "density": DENSITY}} | tables)


def beam(section=BAR, length=4.0, **member):
    return {"name": "a", "axis": {"shape": "line", "length": length}, "section": section} | member


def cantilever(section=BAR, length=4.0, member=None, **tables):
    """Return the member "a" along x, clamped at its start."""
    supports = [{"at": "a:start", "type": "clamped"}]
    return spatial(**{"member": [member or beam(section, length)], "support": supports} | tables)


def probe(at, *quantities, name="p"):
    return {"name": name, "at" if ":" in at else "on": at, "quantities": list(quantities)}
