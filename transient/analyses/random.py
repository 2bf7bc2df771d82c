"""The stationary response to uncorrelated random loads: S = sum |H|**2 S_load, whose integral is rms**2."""

import math
from typing import Any

import numpy as np

from solvers import panels
from solvers.arrays import Complexes, Floats
from transient.analyses import checks
from transient.analyses.frequency import harmonic, steady_notes
from transient.case import Case
from transient.laplace.frame.kinematics import require_stable
from transient.laplace.frame.patterns import Pattern
from transient.laplace.transform.excitation import Subject
from transient.layout.rows import named_rows, stations
from transient.results.kinds import RandomResult

MOST_POINTS = 400_000
MOST_VALUES = 20_000_000  # points times channels times loads


def random_response(case: Case, rtol: float | None = None) -> RandomResult:
    """Return each channel's RMS and one-sided spectrum under the loads that have a `psd`."""
    with checks.loading(case) as case:
        rtol = checks.tolerance(case, rtol)
        notes = steady_notes(case, "a random analysis")
        loads = _random_loads(case, notes)
        subject, patterns, edges = Subject(case), [Pattern.of([action]) for action in loads], _edges(loads)
        most = min(MOST_POINTS, MOST_VALUES // (len(subject.channels) * len(loads)))
        if panels.ORDER * len(edges) > most:
            raise case.error(
                f"{loads[0].key}.psd",
                f"and the other spectra make {len(edges):,} intervals, but these channels and loads allow "
                f"{most // panels.ORDER:,}. Give fewer points, probes or stations.",
            )
        if edges[0] == 0:
            require_stable(subject.structure, "stationary response to a spectrum that starts at 0 Hz")
            case.layout.require_lasting("A spectrum that starts at 0 Hz", "Start it above that.")
        tol = 1e-4 * math.sqrt(min(rtol, 1e-4))

        def integrand(hz: Floats) -> tuple[Complexes, Floats, Floats, Floats]:
            found = harmonic(subject, patterns, np.asarray(2j * math.pi * hz, complex), min(tol, rtol) / 10)
            spectra = np.array([np.interp(hz, action.psd.hz, action.psd.values, 0, 0) for action in loads])
            return found.value, found.error + 1e-15 * found.kind, found.kind, spectra

        try:
            whole = panels.integrate(integrand, edges, tol, most)
        except panels.Pole as pole:
            raise case.error(
                "damping",
                f"does not reach the resonance at {pole.args[0]:.6g} Hz, which the spectrum covers, so the "
                "RMS has no bound. Add damping (a ratio above 1e-7), or keep the spectrum away from that "
                "frequency.",
            ) from None
        ends, _, _, spectra = integrand(edges[[0, -1]])
    notes += checks.modes_note(case, subject.sources.mode_count())
    first, last = np.nan_to_num(spectra * np.abs(ends) ** 2).sum(axis=1).T * (whole.value > 0)
    psd, rms = np.column_stack((first, whole.density, last)), np.sqrt(whole.value)
    points, envelopes = named_rows(case)
    rows = {name: [k] for name, k in points.items()} | envelopes
    error = {
        name: float(whole.error[k].max() / (2 * whole.value[k].max() + 1e-300)) for name, k in rows.items()
    }
    missed = [f"{name} (error {value:.1e})" for name, value in error.items() if not value <= rtol]
    reason = (
        f"{', '.join(missed[:4])} missed rtol = {rtol:g} with {len(whole.x):,} frequencies: the band holds "
        "too many sharp resonances, or round-off limits it. Narrow the band, add damping or raise rtol."
    )
    return checks.reported(
        RandomResult(
            case=case,
            hz=np.concatenate((edges[:1], whole.x, edges[-1:])),
            rms={name: float(rms[k].max()) for name, k in rows.items()},
            psd={name: psd[k[int(rms[k].argmax())]] for name, k in rows.items()},
            error=error,
            envelope={name: stations(case, k) | {"rms": rms[k]} for name, k in envelopes.items()},
            converged=not missed,
            reason=reason if missed else "",
            notes=tuple(notes),
        )
    )


def _random_loads(case: Case, notes: list[str]) -> list[Any]:
    """Return the loads that have a spectrum, and name the others in the `notes`."""
    loads: list[Any] = [action for action in case.layout.loads if action.psd is not None]
    others = [action.key for action in case.layout.loads if action.psd is None]
    if not loads:
        raise case.error(
            f"{others[0]}.psd",
            "is missing, and a random analysis needs a spectrum. Add "
            "psd = { hz = [1, 20], values = [1, 1] }.",
        )
    if not any(np.any(action.psd.values) for action in loads):
        raise case.error(
            f"{loads[0].key}.psd.values", "are all 0, so nothing acts. Give the spectrum a level."
        )
    if others:
        more = f" and {len(others) - 6} more" if len(others) > 6 else ""
        notes.append(f"Left out for having no psd: {', '.join(others[:6])}{more}.")
    return loads


def _edges(loads: list[Any]) -> Floats:
    """Return the spectra's own points where they are not zero, and octaves down from the top."""
    knots: list[Any] = []
    for action in loads:
        live = np.flatnonzero(action.psd.values)
        hz = np.asarray(action.psd.hz, float)
        knots.append(hz[max(live[0] - 1, 0) : live[-1] + 2] if len(live) else [])
    edges = np.unique(np.concatenate(knots))
    octaves = edges[-1] / 2.0 ** np.arange(1, 14 if edges[0] == 0 else 60)
    return np.union1d(edges, octaves[octaves > 1.1 * edges[0]])
