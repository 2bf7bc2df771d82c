"""What an analysis puts in place of the case's own time: factor 1 for a history, and the long-term moduli."""

import math
from collections.abc import Iterator

import numpy as np

from loads.errors import LoadError
from loads.histories import Harmonics, History, Impulse, Ramp, Record, Sampled, Step, Table
from solvers.arrays import Floats
from transient.analyses.cautions.remark import Remark, percent
from transient.case import Case
from transient.layout import Action
from transient.text import number, some

UNIT = 0.01  # a history that peaks within this of 1 is applied at its peak
MUCH = 1.1  # a modulus this many times the long-term one changes a frequency by 5%


def stays(action: Action) -> bool:
    """Return whether a load comes to rest at factor 1."""
    steady = action.history is None and action.psd is None and not action.idle
    return action.moving is None and (steady or isinstance(action.history, Step | Ramp))


def _peak(history: History | None) -> float:
    """Return a history's largest factor, or NaN if it has none that is known."""
    if isinstance(history, Sampled):
        history = history.table(UNIT / 10, history.delay + history.duration)
    if isinstance(history, Table):
        return float(history.values[np.abs(history.values).argmax()])
    return math.nan if history is None or isinstance(history, Impulse | Harmonics) else 1.0


def factor_one(case: Case) -> Iterator[Remark]:
    """Yield what `static` leaves out of the histories: a warning if 1 is not even their peak, else a note."""
    plain, others = [], []
    for load, action in zip(case.loads, case.layout.loads, strict=True):
        if load.history is None or isinstance(action.history, Step):
            continue
        try:
            peak = _peak(action.history)
        except LoadError:
            peak = math.nan
        if abs(peak - 1) <= UNIT:
            plain.append(action.key)
        else:
            kind = "record" if isinstance(action.history, Record) else "history"
            others.append(action.key + ("" if math.isnan(peak) else f" (its {kind} peaks at {number(peak)})"))
    if others:
        yield Remark(
            f"static ignores the history of {some(others)}, and applies the load at factor 1. Use `run` for "
            "the response, or remove the history and give the load the size that is meant."
        )
    if plain:
        yield Remark(
            f"static ignores the history of {some(plain)}, and applies the load at factor 1, with no dynamic "
            "effect. Use `run` for that.",
            warns=False,
        )


def slow_modes(case: Case, hz: Floats) -> Iterator[Remark]:
    """Yield a warning if a material is much stiffer at these long-term frequencies than they assume."""
    s, stiffer = 2j * math.pi * hz[hz > 0], dict[str, float]()
    for member in case.layout.members if len(s) else ():
        if member.law is not None and MUCH < member.law.instant < math.inf:
            stiffer[member.name] = float(member.law.factor(s).real.max())
    if names := [name for name, factor in stiffer.items() if factor > MUCH]:
        most = max(stiffer.values())
        kelvin = any(member.law and member.law.instant == math.inf for member in case.layout.members)
        fix = "`modes --damped`" if kelvin else "`modes --moduli instant`, or `--damped`,"
        yield Remark(
            f"The frequencies are those with the long-term moduli, but material.viscoelastic makes "
            f"{some(names)} up to {most:.3g} times as stiff in vibration, so the real ones are up to "
            f"{math.sqrt(most):.3g} times as high. Use {fix} for those."
        )


def all_modes(case: Case) -> Iterator[Remark]:
    """Yield a note if a static response has modes that the response in time leaves out."""
    if below := case.response.modes_below:
        yield Remark(
            f"response.modes_below = {below:g} does not apply at rest, where every mode counts. "
            "`run` leaves the higher modes out, so its ratio to these values is no dynamic factor.",
            warns=False,
        )


def outline_bounds(case: Case) -> Iterator[Remark]:
    """Yield a note if the loads at rest have several states, and so an outline's inner extreme is a bound."""
    layout = case.layout
    paired = any(low != high for own in layout.combinations.values() for low, high in own.values())
    if (paired or any(own.moving for own in layout.loads)) and any(own.outline for own in layout.channels):
        yield Remark(
            "The min of stress_max is the most that one fibre always keeps, so it may lie below any state of "
            "the loads. The max of stress_min errs outwards too. Their other extremes are exact.",
            warns=False,
        )


def uncombined(case: Case) -> Iterator[Remark]:
    """Yield a note if the case has combinations, which only `static` forms."""
    if case.combinations:
        yield Remark("[[combination]] is for `static` alone. Here the loads act without its factors.", False)


def spectra_left_out(case: Case) -> Iterator[Remark]:
    """Yield a note on the loads that only a spectrum analysis takes."""
    if idle := [action.key for action in case.layout.loads if action.idle]:
        yield Remark(
            f"Left out for having only a design_spectrum, which `spectrum` takes: {some(idle, 6)}.", False
        )


def uncounted(case: Case) -> Iterator[Remark]:
    """Yield a note on the probes whose fatigue an analysis leaves out."""
    if names := [probe.name for probe in case.probes if probe.fatigue]:
        yield Remark(
            f"The fatigue of {some(names)} is not counted: that takes a converged response in time.", False
        )


def aged_preload(case: Case) -> Iterator[Remark]:
    """Yield a note if a preload rests on moduli far below the instant ones."""
    members = case.layout.members if case.layout.preloads else ()
    creeping = {own.name: own.law.instant for own in members if own.law and MUCH < own.law.instant < math.inf}
    if creeping:
        yield Remark(
            f"The preload has acted for ever: its deflections, forces and buckling load use the long-term "
            f"moduli, which in {some(creeping)} are as low as {percent(1 / max(creeping.values()))} of the "
            "instant ones (material.viscoelastic). If it is recent, make it a [[load]] with a history.",
            warns=False,
        )
