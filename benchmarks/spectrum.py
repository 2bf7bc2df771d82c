"""A spectrum analysis beside the modes that it needs."""

from typing import Any

import transient
from benchmarks.measure import best, case_data, clock, row
from benchmarks.structures import viaduct

CODE = {"code": "EN1998-1", "type": 1, "soil": "C", "ag": 2.5}


def _shaken(data: dict[str, Any]) -> dict[str, Any]:
    loads = [{"ground": axis, "design_spectrum": CODE} for axis in "xy"]
    return data | {"load": loads, "response": {}, "damping": {}}


def against_its_modes() -> None:
    """Time the analysis, and `modes` below the same 33 Hz with their effective masses."""
    cases = {name: case_data(name) for name in ("earthquake", "tied-arch", "network-railway")}
    for name, data in (cases | {"viaduct of 20 spans": viaduct(20)}).items():
        own = _shaken(data)
        spectrum, modes = best(
            lambda own=own: transient.spectrum_response(transient.Case.from_dict(own)),
            lambda own=own: transient.modes(transient.Case.from_dict(own), below=33).effective_mass,
        )
        row(f"Design spectrum, `{name}`", f"{clock(spectrum)}, {spectrum / modes:.2f} times its modes")
