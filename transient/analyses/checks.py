"""What every analysis checks before it starts, and reports when it ends."""

import numbers
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from transient.analyses.cautions import AnyResult, cautioned
from transient.analyses.cautions.spinning import first_spin
from transient.analyses.resolving import resolved
from transient.case import Case
from transient.errors import Buckled, CaseError, CaseWarning, ToleranceWarning
from transient.laplace.frame.counting import MOST_ROOTS, TooManyRoots
from transient.laplace.frame.fineness import MOST_CELLS, TooFine
from transient.model.quantities import QUANTITIES
from transient.results.kinds import Comparison
from transient.results.verdicts import judged
from transient.schema.problems import sentence

MODULI = ("long-term", "instant")
ROOT_RTOL = 1e-6
_CALLER = 4  # frames from a warning up to whoever called the analysis


@contextmanager
def loading(case: Case) -> Iterator[Case]:
    """Do as `analysing` does, and give the case with its loads resolved, where they are to act."""
    with analysing(case, _CALLER + 2):
        yield resolved(case)


@contextmanager
def analysing(case: Case, stacklevel: int = _CALLER) -> Iterator[None]:
    """Check that `case` is one, pass on its warnings, and turn the engine's limits into messages."""
    if not isinstance(case, Case):
        raise CaseError(
            f"Expected a Case, not {type(case).__name__}. Use read_case(path) or Case.from_dict(data)."
        )
    for message in case.warnings:
        warnings.warn(message, CaseWarning, stacklevel=stacklevel)
    try:
        yield
    except Buckled as error:
        raise CaseError(" ".join([str(error), *first_spin(case)])) from None
    except TooFine:
        raise case.error(
            "",
            f"The job is past the limits on work ({MOST_CELLS:,} integration cells). Check the units, "
            "and ask for lower frequencies, later times or a slower load.",
        ) from None
    except TooManyRoots:
        raise case.error(
            "", f"Over {MOST_ROOTS:,} modes lie below that frequency. Ask for a lower one."
        ) from None


def modes_note(case: Case, count: float | None) -> list[str]:
    """Say how many modes move, if `modes_below` is set."""
    if not (count and (below := case.response.modes_below)):
        return []
    return [f"Only the modes below {below:g} Hz move, {count:.0f} in all, with no static remainder."]


def reported(result: AnyResult) -> AnyResult:
    """Return a result with its cautions and limits. Warn of the cautions, and if it missed its tolerance."""
    result = judged(_as_stated(cautioned(result)))
    for message in result.cautions:
        warnings.warn(sentence(result.case.source, "", message), CaseWarning, stacklevel=3)
    if not result.converged:
        warnings.warn(result.reason, ToleranceWarning, stacklevel=3)
    return result


def _as_stated(result: AnyResult) -> AnyResult:
    """Return a result with the user's own case in place of the resolved one."""
    if result.case is result.case.stated:
        return result
    if isinstance(result, Comparison):
        result.results.update({method: _as_stated(own) for method, own in result.results.items()})
    return replace(result, case=result.case.stated)


def number(name: str, value: object, low: float, high: float) -> float:
    """Return an argument that must be a number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not low <= float(value) <= high:
        raise CaseError(f"{name} is {value!r}, but must be a number from {low:g} to {high:g}.")
    return float(value)


def whole(name: str, value: object, low: int, high: int) -> int:
    """Return an argument that must be a whole number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not low <= int(value) <= high:
        raise CaseError(f"{name} is {value!r}, but must be a whole number from {low} to {high:,}.")
    return int(value)


def choice(name: str, value: object, options: tuple[str, ...]) -> str:
    """Return an argument that must be one of the `options`."""
    if not isinstance(value, str) or value not in options:
        raise CaseError(f"{name} is {value!r}, but must be one of {', '.join(options)}.")
    return value


def tolerance(case: Case, rtol: float | None) -> float:
    """Return the tolerance asked for, or the case's own."""
    return case.response.rtol if rtol is None else number("rtol", rtol, 1e-10, 0.5)


def require_moduli(case: Case, moduli: str, what: str) -> None:
    """Refuse the long-term `moduli` of a material that has none."""
    if moduli == "long-term":
        case.layout.require_lasting(what, "Take the instant ones, with --moduli instant, or use `run`.")


def require_channels(case: Case) -> None:
    """Refuse a case that records nothing."""
    if not case.layout.channels:
        raise case.error(
            "probe", 'is missing. Add a [[probe]] with a name, a place `at` and quantities = ["uy"].'
        )


def refuse_moving(case: Case, analysis: str) -> None:
    """Refuse moving loads in an analysis where they have no meaning."""
    for action in case.layout.loads:
        if action.moving is not None:
            raise case.error(
                action.key,
                f"is a moving load, which has no meaning in {analysis}. Use `run` or `static`, or remove it.",
            )


def refuse_losses(case: Case, analysis: str) -> None:
    """Refuse the loss of a member in an analysis where it has no meaning."""
    for action in case.stated.layout.loads:
        if action.removes:
            raise case.error(
                f"{action.key}.remove",
                f"has no meaning in {analysis}. Use `run` or `static`, or take out that load, and the member "
                "too for the damaged structure.",
            )


def refuse_devices(case: Case, analysis: str) -> None:
    """Refuse devices where only the transform of a linear response has a meaning."""
    for device in case.layout.devices:
        why = f"makes the response nonlinear, so it has no meaning in {analysis}"
        raise case.error(f"device.{device.name}", f"{why}. Use a plain `run`, or a spring in its place.")


def refuse_outlines(case: Case, analysis: str) -> None:
    """Refuse stress_max and stress_min where only a linear channel has a meaning."""
    for probe in case.probes:
        for name in (name for name in probe.quantities if QUANTITIES[name].outline):
            raise case.error(
                f"probe.{probe.name}.quantities",
                f"has {name}, which is not linear in the loads, so it has no meaning in {analysis}. Use "
                "stress_top and stress_bottom, or the section's forces.",
            )


def require_loads(case: Case) -> None:
    """Refuse a case in which nothing acts."""
    if not case.layout.loads and not case.layout.preloads:
        raise case.error("load", "is missing. Add a [[load]] with a place and a force.")
    refuse_idle(case)


def refuse_idle(case: Case) -> None:
    """Refuse a case whose only loads are design spectra."""
    layout = case.layout
    if layout.loads and all(own.idle for own in layout.loads) and not any(p.release for p in layout.preloads):
        raise case.error(
            layout.loads[0].key,
            "has only a design_spectrum, which has no meaning in this analysis. Use `spectrum`, or give the "
            "load a history.",
        )


def root_doubt(what: str, error: float) -> str:
    """Return why roots with this relative error missed their tolerance, or nothing if they met it."""
    if error <= ROOT_RTOL:
        return ""
    return (
        f"The {what} are only good to {error:.0e}: round-off limits them, as near a mechanism or buckling. "
    )
