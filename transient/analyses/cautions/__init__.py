"""What an engineer would want to be told of a result that is right, but may mislead.

Some of it takes further solves. Each of those is skipped where a cheap test rules it out.
"""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import cache, partial
from typing import TypeVar

from numpy.linalg import LinAlgError

from loads.errors import LoadError
from solvers.arrays import Floats
from transient.analyses.cautions import (
    damping,
    ending,
    euler,
    filters,
    idealised,
    resolved,
    stand_ins,
    twisting,
)
from transient.analyses.cautions.remark import Remark
from transient.analyses.cautions.voices import Voices
from transient.case import Case
from transient.errors import CaseError
from transient.laplace.frame.fineness import TooFine
from transient.laplace.frame.ports import ports_of
from transient.results import kinds
from transient.results.base import ChannelResult, Result

AnyResult = TypeVar("AnyResult", bound=Result)
Band = tuple[float, float]  # in Hz

_MODES, _STRUTS, _TWIST = "The filters and the damping", "The slender members", "The twist of i sections"
_solving = ContextVar("solving", default=True)


@contextmanager
def without_solving() -> Iterator[None]:
    """Leave out all that needs a further solve, as a sweep does for all but its governing rows."""
    token = _solving.set(False)
    try:
        yield
    finally:
        _solving.reset(token)


def cautioned(result: AnyResult) -> AnyResult:
    """Return a result with its cautions and their notes."""
    found = [own for own in _at_a_glance(result) if own.text not in (*result.cautions, *result.notes)]
    if _solving.get():
        found += _by_solving(result)
    if not found:
        return result
    cautions, notes = parted(found)
    return replace(result, cautions=(*result.cautions, *cautions), notes=(*result.notes, *notes))


def parted(found: Collection[Remark]) -> tuple[list[str], list[str]]:
    """Return the warnings and the notes."""
    return [own.text for own in found if own.warns], [own.text for own in found if not own.warns]


def _at_a_glance(result: Result) -> Iterator[Remark]:
    case = result.case
    if isinstance(result, kinds.ResponseResult | kinds.Comparison):
        yield from ending.unreached(case)
    elif isinstance(result, kinds.StaticResult):
        yield from idealised.factor_one(case)
        yield from idealised.all_modes(case)
        yield from idealised.outline_bounds(case)
    elif isinstance(result, kinds.ModesResult) and result.moduli == "long-term" and result.damped_hz is None:
        yield from idealised.slow_modes(case, result.hz)
    if isinstance(
        result,
        kinds.ResponseResult
        | kinds.Comparison
        | kinds.FrequencyResult
        | kinds.RandomResult
        | kinds.SpectrumResult,
    ):
        yield from idealised.uncombined(case)
    if not isinstance(
        result, kinds.ResponseResult | kinds.Comparison | kinds.StaticResult | kinds.SweepResult
    ):
        yield from stand_ins.linearised(case)
    if isinstance(
        result, kinds.ResponseResult | kinds.Comparison | kinds.StaticResult | kinds.FrequencyResult
    ):
        yield from idealised.spectra_left_out(case)
    if isinstance(result, ChannelResult | kinds.RandomResult) and not getattr(result, "fatigue", None):
        yield from idealised.uncounted(case)
    if isinstance(result, kinds.ModesResult | kinds.BucklingResult):
        yield from resolved.intact(case)
    elif not isinstance(result, kinds.SweepResult):
        yield from resolved.lost(case, isinstance(result, kinds.ResponseResult | kinds.Comparison))
        yield from resolved.repeated(case)
    if not isinstance(result, kinds.SweepResult):  # its rows say it
        yield from idealised.aged_preload(case)
        yield from twisting.held_spins(case)
        yield from twisting.tipping(case)


def _by_solving(result: Result) -> list[Remark]:
    run = result.results["laplace"] if isinstance(result, kinds.Comparison) else result
    if isinstance(run, kinds.ResponseResult):
        # In the other methods, a channel that is zero by symmetry holds round-off, which grows.
        plain = run.method == "laplace" and not run.difference
        return in_time(run.case, run.peaks, run if plain else None)
    if isinstance(result, kinds.StaticResult):
        return at_rest(result.case, result.moduli)
    if isinstance(result, kinds.FrequencyResult | kinds.RandomResult):
        return steady(result.case, (float(result.hz.min()), float(result.hz.max())))
    if isinstance(result, kinds.ModesResult | kinds.BucklingResult) and twisting.open_members(result.case):
        what = "mode" if isinstance(result, kinds.ModesResult) else "buckling shape"
        return _tried(_TWIST, twisting.in_shapes(result.case, result.shapes, what))
    if isinstance(result, kinds.SpectrumResult | kinds.InfluenceResult):
        return _twisted(result.case)
    return []


def in_time(case: Case, peaks: ending.Peaks, result: kinds.ResponseResult | None = None) -> list[Remark]:
    """Return what further solves show of a response with these `peaks`. A `result` has its samples."""
    voices = cache(partial(Voices, case))
    return [
        *_tried(_MODES, _of_modes(case, voices)),
        *_tried(_STRUTS, euler.in_time(case)),
        *_tried("The peaks near the end", ending.unfinished(case, peaks, result, lambda: voices().period)),
        *_twisted(case),
    ]


def at_rest(case: Case, moduli: str = "long-term") -> list[Remark]:
    """Return the same for the static response."""
    loaded = case.loads or any(own.release for own in case.preloads)  # a held preload is known to be stable
    struts = euler.at_rest(case, list(case.layout.loads), moduli, worst=True)
    return (_tried(_STRUTS, struts) if loaded else []) + _twisted(case)


def steady(case: Case, band: Band) -> list[Remark]:
    """Return the same for a steady vibration."""
    return _tried(_MODES, _of_modes(case, partial(Voices, case, band))) + _twisted(case)


def _twisted(case: Case) -> list[Remark]:
    return _tried(_TWIST, twisting.under_loads(case)) if twisting.open_members(case) else []


def beforehand(case: Case, hz: Floats, mechanism: bool, buckled: bool) -> list[Remark]:
    """Return what can be said without a response. `hz` are the lowest frequencies, if they were found."""
    found = [*ending.unreached(case), *idealised.slow_modes(case, hz), *idealised.aged_preload(case)]
    found += [*stand_ins.linearised(case), *twisting.held_spins(case), *resolved.intact(case)]
    found += _twisted(case) if not buckled and not (mechanism and case.preloads) else []
    running = all(own.moving.runs for own in case.layout.loads if own.moving)
    if len(hz) and running and not buckled and not (mechanism and case.preloads):
        found += _tried(_MODES, _of_modes(case, partial(Voices, case), any_damping=True))
    lasting = [own for own in case.layout.loads if idealised.stays(own) and not buckled]
    if not mechanism and (lasting or buckled or any(own.release for own in case.preloads)):
        found += _tried(_STRUTS, euler.at_rest(case, lasting))  # else the buckling factor says it exactly
    return found


def _of_modes(case: Case, listen: Callable[[], Voices], any_damping: bool = False) -> Iterator[Remark]:
    """Only Rayleigh's damping states a ratio that the modes may not get, so a run looks at no other."""
    lossy = case.mass_damping or any(own.law for own in case.layout.members)
    lossy = lossy or bool(ports_of(case.layout))
    damped = case.damping.ratio or (any_damping and lossy)
    if (damped or any(probe.cutoff_hz for probe in case.probes)) and (voices := listen()).top:
        yield from filters.weakened(voices)
        yield from damping.ratios(voices) if damped else ()


def _tried(what: str, remarks: Iterator[Remark]) -> list[Remark]:
    """A check that cannot be made must not cost the result, nor pass for one that found nothing."""
    try:
        return [own._replace(topic=what) for own in remarks]
    except (CaseError, LoadError, TooFine, ArithmeticError, LinAlgError):
        return [Remark(f"{what} could not be checked, since a further solve failed.", False, what)]
