"""The channels in the frequency domain and in the Laplace domain."""

import math
import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from loads.errors import LoadError
from solvers.arrays import Complexes, Flags, Floats
from transient.analyses import checks
from transient.analyses.resonances import peak_notes, resonances
from transient.case import Case
from transient.errors import CaseError, ToleranceWarning
from transient.laplace.frame.kinematics import require_stable
from transient.laplace.frame.patterns import Pattern
from transient.laplace.transform.excitation import Excitation, Subject
from transient.laplace.transform.transfer import Values, transfer
from transient.laplace.transform.transforms import CHUNK, transforms
from transient.layout.rows import named_rows, stations
from transient.progress import bar
from transient.results.kinds import FrequencyResult

MOST_POINTS = 5_000_000
MOST_VALUES = 50_000_000  # points times channels
LARGEST = 1e30
UNDAMPED = 1e-6  # a peak that this damping ratio would halve is an undamped resonance


def frequency_response(case: Case, hz: ArrayLike, rtol: float | None = None) -> FrequencyResult:
    """Return the channels' complex amplitudes when every load acts, at factor 1, as exp(2 pi i hz t)."""
    with checks.loading(case) as case:
        rtol = checks.tolerance(case, rtol)
        hz = np.atleast_1d(_points(case, "hz", hz, "iuf").astype(float))
        if hz.ndim != 1 or not len(hz) or hz.min() < 0:
            found = f"holds {hz.min():g}" if hz.ndim == 1 and len(hz) else f"has the shape {hz.shape}"
            raise CaseError(f"hz {found}, but must be a list of one or more frequencies, none below 0.")
        notes = steady_notes(case, "a frequency response")
        if len({own.history.delay for own in case.layout.loads if own.history}) > 1:
            notes.append(
                "All loads act in phase: their histories play no part, nor do the delays between them."
            )
        subject, patterns, s = Subject(case), [Pattern.of(case.layout.loads)], 2j * math.pi * hz
        if not hz.all():
            require_stable(subject.structure, "response at 0 Hz")
            case.layout.require_lasting("The response at 0 Hz", "Start above it.")

        def solve(hz: Floats) -> tuple[Complexes, Floats, Floats]:
            found = harmonic(subject, patterns, 2j * math.pi * hz, min(rtol / 10, 1e-7))
            return found.value[:, 0], found.error[:, 0], found.kind[:, 0]

        values, errors, kinds = solve(hz)
        resonant = _resonant(subject, patterns, s, values) & ~(np.abs(values) < 1e-9 * kinds)
        points, envelopes = named_rows(case)
        named = {name: [k] for name, k in points.items()} | envelopes
        summits = resonances(subject.structure, solve, named, hz, values, rtol)
    error, worst = {}, {}
    for name, rows in named.items():
        scale = max(np.abs(values[rows]).max(), 1e-8 * kinds[rows].max(), 1e-300)
        shares = np.where(resonant[rows].any(axis=0), 1.0, np.nan_to_num(errors[rows].max(axis=0) / scale))
        error[name], worst[name] = float(shares.max()), hz[shares.argmax()]
    peaks, peak_error = {}, {}
    for name, top in summits.items():
        size = float(abs(top.value))
        phase = math.degrees(np.angle(top.value)) if size < math.inf else math.nan
        peaks[name] = {"max": size, "hz_max": float(top.x), "phase_deg": phase}
        peaks[name] |= {"xi_max": case.layout.channels[top.row].xi} if name in envelopes else {}
        peak_error[name] = min(max(error[name], float(top.error) / max(size, 1e-300)), 1.0)
    notes += checks.modes_note(case, subject.sources.mode_count())
    notes += peak_notes(peaks, [name for name in named if peak_error[name] > rtol >= error[name]], rtol)
    missed, reason = [name for name, value in error.items() if value > rtol], ""
    if missed:
        reason = (
            f"{', '.join(missed[:4])} missed rtol = {rtol:g} at {worst[missed[0]]:.9g} Hz: that is a "
            "resonance with next to no damping, or round-off limits it. Add damping, or move the frequency."
        )
    return checks.reported(
        FrequencyResult(
            case=case,
            hz=hz,
            channels={name: values[k] for name, k in points.items()},
            envelope={name: stations(case, k) | {"value": values[k]} for name, k in envelopes.items()},
            error=error,
            converged=not missed,
            reason=reason,
            notes=tuple(notes),
            peaks=peaks,
            peak_error=peak_error,
        )
    )


def transform(case: Case, s: ArrayLike, rtol: float = 1e-10) -> dict[str, Complexes]:
    """Return the Laplace transform of each history that `response` gives, in the shape of `s` (1/s).

    An envelope has its stations along a further, first axis. Left of the imaginary axis the values are the
    analytic continuation. `rtol` is aimed at, for each value; missing the case's own tolerance too is a
    warning.
    """
    with checks.loading(case) as case:
        rtol = checks.number("rtol", rtol, 1e-12, 0.5)
        s = _points(case, "s", s, "iufc").astype(complex)
        checks.require_channels(case)
        checks.require_loads(case)
        checks.refuse_devices(case, "a transform")
        checks.refuse_outlines(case, "a transform")
        excitation, flat = Excitation.of(case), s.ravel()
        with np.errstate(all="ignore"):
            singular = ~np.isfinite(1 / np.array(excitation.structure.factors(flat))).all(axis=0)
            singular |= ~np.isfinite(excitation.structure.factors(flat)).all(axis=0)
            if not singular.any():
                if not flat.all():
                    require_stable(excitation.structure, "transform at s = 0")
                try:
                    values, errors, kinds = transforms(excitation, excitation.loads, flat, rtol)
                except LoadError as error:
                    raise case.error("load", f"has a history that cannot be transformed: {error}") from None
                if excitation.offset.any():
                    values += excitation.offset[:, None] / flat
                singular = ~np.isfinite(values).all(axis=0)
    if singular.any():
        raise case.error(
            "",
            f"The transform is not finite at s = {flat[singular][0]:.6g}: that is a pole, or so far to the "
            "left that a delay overflows. Choose s with a positive real part.",
        )
    shares = (errors / (np.abs(values) + 1e-6 * kinds + 1e-300)).max(axis=0, initial=0.0)
    if shares.max(initial=0.0) > max(rtol, case.response.rtol):
        message = f"The transform is only good to {shares.max():.0e} at s = {flat[shares.argmax()]:.6g}"
        warnings.warn(f"{message}, which is near a pole or far out.", ToleranceWarning, stacklevel=2)
    points, envelopes = named_rows(case)
    shaped = values.reshape(len(values), *s.shape)
    return {name: shaped[k] for name, k in (points | envelopes).items()}


def steady_notes(case: Case, analysis: str) -> list[str]:
    """Refuse a case that has no steady vibration, and return what plays no part in it."""
    checks.require_channels(case)
    checks.refuse_moving(case, analysis)
    checks.refuse_losses(case, analysis)
    checks.refuse_outlines(case, analysis)
    if not case.layout.loads:
        raise case.error(
            "load", f"is missing, and {analysis} needs one. Add a [[load]] with a place and a force."
        )
    checks.refuse_idle(case)
    preloads, notes = case.layout.preloads, []
    if any(action.release for action in preloads):
        notes.append(f"A released preload plays no part in {analysis}.")
    if case.response.total and not all(action.release for action in preloads):
        notes.append("This is the vibration about the preloaded state: response.total does not apply to it.")
    return notes


def harmonic(subject: Subject, patterns: Sequence[Pattern], s: Complexes, rtol: float) -> Values:
    """Return `transfer`, a block of s at a time."""
    size = min(max(64, CHUNK // (len(subject.channels) * len(patterns))), 8192)
    parts = []
    with bar(len(s), "frequencies") as shown, np.errstate(all="ignore"):
        for k in range(0, len(s), size):
            parts.append(transfer(subject.channels, patterns, subject.preload, s[k : k + size], rtol))
            shown.update(len(s[k : k + size]))
    return Values(*(np.concatenate(part, axis=-1) for part in zip(*parts, strict=True)))


def _resonant(subject: Subject, patterns: Sequence[Pattern], s: Complexes, values: Complexes) -> Flags:
    """Return [channel, s]: where a channel's largest value is that of an undamped resonance."""
    resonant = ~np.isfinite(values)
    tops = np.unique(np.abs(values).argmax(axis=1))
    damped = harmonic(subject, patterns, s[tops] + UNDAMPED * np.abs(s[tops]), 1e-2).value[:, 0]
    resonant[:, tops] |= (np.abs(values[:, tops]) > 2 * np.abs(damped)) & (damped != 0)
    return resonant


def _points(case: Case, name: str, given: ArrayLike, kinds: str) -> Complexes:
    """Return an argument that must be an array of finite numbers, of one of NumPy's `kinds`."""
    try:
        points = np.asarray(given)
        if points.dtype == object:  # such as mpmath's numbers
            points = points.astype(complex if "c" in kinds else float)
    except (TypeError, ValueError):
        points = np.array("")
    if points.dtype.kind not in kinds or given is None:
        raise CaseError(f"{name} is {given!r:.60}, but must hold {'' if 'c' in kinds else 'real '}numbers.")
    most = min(MOST_POINTS, MOST_VALUES // max(1, len(case.layout.channels)))
    if points.size > most:
        raise CaseError(
            f"{name} holds {points.size:,} values, but these channels allow {most:,}. Ask for fewer."
        )
    wild = ~(np.abs(points) <= LARGEST)
    if wild.any():
        raise CaseError(
            f"{name} holds {points[wild][0]:g}, but must be finite and at most {LARGEST:g} in size."
        )
    return points
