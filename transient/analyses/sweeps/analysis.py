"""One analysis of one case, reduced to the plain numbers of a row."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

import transient
from solvers.arrays import Floats, Values
from transient.analyses import cautions, checks
from transient.case import Case
from transient.errors import CaseError
from transient.laplace.memo import Memo
from transient.results.base import Result
from transient.results.inputs import records
from transient.results.kinds import ResponseResult, brief_fatigue
from transient.results.statics import combined_peaks
from transient.results.verdicts import judged
from transient.schema.problems import listing, show

Row = dict[str, Any]

# The settings that each analysis takes.
ANALYSES = {
    "run": ("rtol", "method", "extremes"),
    "modes": ("count",),
    "static": ("rtol", "extremes"),
    "buckling": ("count",),
    "frf": ("rtol", "hz"),
    "random": ("rtol",),
    "compare": ("rtol",),
    "spectrum": ("rtol", "rule", "damping", "below"),
}


@dataclass(frozen=True)
class Analysis:
    """An analysis with its settings, which are None unless given."""

    name: str
    rtol: float | None = None
    method: str | None = None
    count: int | None = None
    hz: tuple[float, ...] | None = None
    extremes: bool = False
    combining: tuple[str, float, float] | None = None  # a spectrum's rule, damping and frequency

    @classmethod
    def of(
        cls,
        name: str,
        rtol: float | None,
        method: str | None,
        count: int | None,
        hz: object,
        extremes: object = False,
        **combining: Any,
    ) -> Self:
        """Return the analysis, refusing a setting that is wrong or that it does not take."""
        checks.choice("analysis", name, tuple(ANALYSES))
        if not isinstance(extremes, bool | np.bool_):
            raise CaseError(f"extremes is {show(extremes)}, but must be True or False.")
        given = {"rtol": rtol, "method": method, "count": count, "hz": hz, "extremes": extremes or None}
        for setting, value in (given | combining).items():
            if value is not None and setting not in ANALYSES[name]:
                takers = listing([other for other, taken in ANALYSES.items() if setting in taken])
                raise CaseError(f"{setting} is for the analysis {takers}, not for {name}. Leave it out.")
        if rtol is not None:
            rtol = checks.number("rtol", rtol, 1e-10, 0.5)
        if name == "run":
            method = checks.choice("method", "laplace" if method is None else method, ("laplace", "newmark"))
        if count is not None:
            from transient.analyses.buckling import MOST_FACTORS

            count = checks.whole("count", count, 1, checks.MOST_ROOTS if name == "modes" else MOST_FACTORS)
        rules = None
        if name == "spectrum":
            from transient.analyses.spectrum import settings

            rules = settings(**{key: value for key, value in combining.items() if value is not None})
        band = _frequencies(hz) if name == "frf" else None
        return cls(name, rtol, method, count, band, bool(extremes), rules)

    def row(self, case: Case, memo: Memo) -> Row:
        """Analyse a case, and return its row without the values."""
        with cautions.without_solving():
            result, found = getattr(self, f"_{self.name}")(case, memo)
            result = judged(cautions.cautioned(result))
        verdict = {"converged": bool(result.converged), "failed": False, "reason": result.reason}
        remarks: Row = {"warnings": list(case.warnings), "notes": list(result.notes), "limits": result.limits}
        found |= {"extremes": result.extremes} if self.extremes else {}
        remarks["records"] = records(case) if self.name in ("run", "compare") else []
        remarks["warnings"] += result.cautions
        return {"peaks": {}, "error": {}} | verdict | found | {k: v for k, v in remarks.items() if v}

    def serves(self, row: Row) -> bool:
        """Return whether a stored row has all that is asked for."""
        return "extremes" in row or not (
            self.extremes and any("xi_min" in own for own in row["peaks"].values())
        )

    def _run(self, case: Case, memo: Memo) -> tuple[Result, Row]:
        from transient.analyses.response import shared_response
        from transient.analyses.statics.amplification import amplified

        with checks.loading(case) as case:
            result = amplified(shared_response(case, self.rtol, memo, str(self.method), self.extremes), memo)
        more = _further(result)
        return result, {"peaks": result.peaks, "error": result.error, "peak_error": result.peak_error} | more

    def _compare(self, case: Case, memo: Memo) -> tuple[Result, Row]:
        result = transient.compare(case, self.rtol)
        laplace = result.results["laplace"]
        found = {"difference": _floats(result.difference), "seconds": _floats(result.seconds)}
        return result, {"peaks": laplace.peaks, "error": laplace.error} | found | _further(laplace)

    def _modes(self, case: Case, memo: Memo) -> tuple[Result, Row]:
        result = transient.modes(case, self.count)
        return result, {"error": {"hz": float(result.error)}, "hz": result.hz.tolist()}

    def _buckling(self, case: Case, memo: Memo) -> tuple[Result, Row]:
        result = transient.buckling(case, self.count)
        return result, {"error": {"factors": float(result.error)}, "factors": result.factors.tolist()}

    def _static(self, case: Case, memo: Memo) -> tuple[Result, Row]:
        from transient.analyses.static import static_result

        case = case if self.rtol is None else case.replace({"response.rtol": self.rtol})
        with checks.loading(case) as case:
            result = static_result(case, "long-term", self.extremes)
        found: Row = {
            "peaks": result.peaks,
            "error": _floats(result.error),
            "channels": _floats(result.channels),
        }
        if result.combinations:
            found["combinations"] = {
                name: {channel: combined_peaks(result, name, channel) for channel in channels}
                for name, channels in result.combinations.items()
            }
        return result, found

    def _frf(self, case: Case, memo: Memo) -> tuple[Result, Row]:
        result = transient.frequency_response(case, np.array(self.hz), self.rtol)
        peaks = {name: _extremes(np.abs(value), hz=result.hz) for name, value in result.channels.items()}
        for name, along in result.envelope.items():
            peaks[name] = _extremes(np.abs(along["value"]), xi=along["xi"], hz=result.hz)
        for name, top in result.peaks.items():
            peaks[name] |= {key.replace("max", "peak"): top[key] for key in top if "max" in key}
        return result, {"peaks": peaks, "error": _floats(result.error)}

    def _spectrum(self, case: Case, memo: Memo) -> tuple[Result, Row]:
        case = case if self.rtol is None else case.replace({"response.rtol": self.rtol})
        result = transient.spectrum_response(case, *self.combining or ())
        found = {"channels": result.channels, "mass_share": result.mass_share}
        return result, {"peaks": result.peaks, "error": result.error} | found

    def _random(self, case: Case, memo: Memo) -> tuple[Result, Row]:
        result = transient.random_response(case, self.rtol)
        peaks = {name: _extremes(value) for name, value in result.rms.items()}
        peaks |= {name: _extremes(along["rms"], xi=along["xi"]) for name, along in result.envelope.items()}
        return result, {"peaks": peaks, "error": _floats(result.error), "rms": _floats(result.rms)}


def failure(reason: str) -> Row:
    """Return the row of a case that gave no result."""
    return {"peaks": {}, "error": {}, "converged": False, "failed": True, "reason": reason}


def _further(result: ResponseResult) -> Row:
    found = {
        "amplification": result.amplification,
        "devices": result.devices,
        "fatigue": brief_fatigue(result),
    }
    return {key: own for key, own in found.items() if own}


def _floats(values: Mapping[str, float]) -> dict[str, float]:
    return {name: float(value) for name, value in values.items()}


def _extremes(values: Values, **axes: Floats) -> dict[str, float]:
    """Return the least and the greatest value, and where each lies on the array's named `axes`."""
    values = np.asarray(values)
    places = {"min": values.argmin(), "max": values.argmax()}
    found = {end: float(values.flat[k]) for end, k in places.items()}
    for position, (name, axis) in enumerate(axes.items()):
        for end, k in places.items():
            found[f"{name}_{end}"] = float(axis[np.unravel_index(k, values.shape)[position]])
    return found


def _frequencies(hz: object) -> tuple[float, ...]:
    if hz is None:
        raise CaseError("The analysis frf needs hz, its frequencies: --hz FROM:TO:COUNT, or hz=[...].")
    try:
        values = np.atleast_1d(np.asarray(hz))
    except ValueError:
        values = np.zeros(0)
    sound = values.dtype.kind in "fiu" and values.ndim == 1 and values.size
    if not sound or not (np.isfinite(values) & (values >= 0)).all():
        raise CaseError(f"hz is {show(hz)}, but must be a list of frequencies, none negative.")
    return tuple(values.astype(float).tolist())
