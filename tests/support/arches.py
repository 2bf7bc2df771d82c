"""A small arch, in the plane or in space, on which the two methods are compared."""

import numpy as np

import transient

STEEL = {"E": 2e11, "nu": 0.3, "density": 7850, "expansion": 1e-5}
LAWS = {
    "kelvin": {"model": "kelvin", "g": 2e-4},
    "zener": {"model": "zener", "E_instant": 3e11, "tau": 0.004},
}
SMOOTH = {
    "type": "harmonics",
    "hz": 12.5,
    "mean": 3 / 8,
    "factors": [1 / 2, 1 / 8],
    "phases": [-90, 90],
}  # sin**4
CLAMPED = [{"at": "arch:start", "type": "clamped"}, {"at": "arch:end", "type": "clamped"}]


def arch(law="kelvin", space=False, bed=None, quantities=("ux", "uy", "N", "M", "V"), **tables):
    member = {
        "name": "arch",
        "axis": {"shape": "parabola", "span": 12, "rise": 2},
        "section": {"shape": "rectangle", "width": 0.3, "depth": "0.2 + 0.05 * xi"},
        "bed": bed,
    }
    quantities = [*quantities, *("uz", "T", "M_lateral", "V_lateral") * space]
    table = {
        "dimensions": 2 + space,
        "material": STEEL | {"viscoelastic": LAWS.get(law)},
        "member": [member | ({"tilt": 25} if space else {})],
        "support": CLAMPED,
        "probe": [{"name": "p", "at": "arch:0.37", "quantities": quantities}],
        "response": {"duration": 0.2, "dt": 0.002},
    }
    return transient.Case.from_dict(table | tables)


def assert_methods_agree(case, rtol=1e-3):
    ours, theirs = transient.response(case, rtol=rtol / 10), transient.response(case, rtol, "newmark")
    assert ours.converged and theirs.converged
    for name, values in ours.channels.items():
        assert np.abs(theirs[name] - values).max() <= 1.5 * rtol * np.abs(values).max(), name
