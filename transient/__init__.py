"""How arches, curved beams and frames of them respond in time, with the error.

    import transient

    result = transient.response(transient.read_case("arch.toml"))
    result["crown.uy"], result.error, result.peaks

Names are imported on first use, so that the command starts quickly. `__init__.pyi` lists them for editors.
"""

from importlib import import_module

from transient.clashes import claim as _claim
from transient.errors import CaseError, CaseWarning, ToleranceWarning
from transient.version import VERSION as __version__

_claim("loads")
_claim("solvers")

_HOMES = {
    "transient.case": "Case read_case parse_case",
    "transient.model": (
        "Bed Material Theory Damping Kelvin Zener FractionalZener Prony Member Line Parabola Circle "
        "Ellipse Catenary FormulaAxis PointsAxis Rectangle Round Tube Box ISection General Support Joint "
        "Helix Mass Absorber Load Preload Spectrum Probe Response Combination Limit Device "
        "DesignSpectrum Fatigue"
    ),
    "loads.histories": (
        "Step Impulse Pulse Triangle HalfSine Ramp Blast Sine HalfRectifiedSine FullRectifiedSine "
        "Harmonics Table Sampled"
    ),
    "loads.records": "read_record",
    "loads.errors": "LoadError",
    "transient.results.base": "Result",
    "transient.export.saved": "load_result",
    "transient.analyses.response": "response",
    "transient.analyses.modes": "modes",
    "transient.analyses.static": "static",
    "transient.analyses.influence": "influence",
    "transient.analyses.buckling": "buckling",
    "transient.analyses.compare": "compare",
    "transient.analyses.frequency": "frequency_response transform",
    "transient.analyses.random": "random_response",
    "transient.analyses.spectrum": "spectrum_response",
    "transient.analyses.inverse": "invert",
    "transient.analyses.inspection": "inspect",
    "transient.analyses.sweeps": "sweep",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

__all__ = ["CaseError", "CaseWarning", "ToleranceWarning", "__version__", *_HOME_OF]


def __getattr__(name: str) -> object:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'transient' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_HOME_OF[name]), name)
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
