"""The peak response to design spectra: the modes below a frequency, and the exact static rest."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from solvers.arrays import Floats
from transient.analyses import checks
from transient.analyses.extremes import Plan, Search, has_limits, measuring, with_extremes
from transient.analyses.outlines import SIGNS, Outlines, Reached
from transient.analyses.spectrum.combining import RULES, Peaks, correlation, settled_peaks
from transient.analyses.spectrum.remarks import spectrum_remarks
from transient.case import Case
from transient.laplace.frame.axial import held_pattern
from transient.laplace.frame.counting import frequencies
from transient.laplace.frame.kinematics import require_stable
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.preload import stable_axial_force
from transient.laplace.frame.structure import Structure
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.excitation import STATIC_RTOL
from transient.laplace.transform.transfer import static_values
from transient.layout import Channel
from transient.layout.actions import Shaking
from transient.layout.histories import Histories
from transient.layout.rows import named_rows, stations
from transient.results.base import Stations
from transient.results.kinds import Extremes, SpectrumResult
from transient.text import some

MOST_DAMPING = 0.5  # a ratio above it is a percentage


def spectrum_response(
    case: Case, rule: str = "cqc", damping: float = 0.05, below: float = 33.0
) -> SpectrumResult:
    """Return each channel's peak under the ground loads that have a `design_spectrum`.

    The modes under `below` Hz, each with the ratio `damping`, combine by the `rule`, "cqc" or "srss". The
    rest of the static response moves at the spectrum's value for period 0. It and the loads add by squares.
    """
    rule, damping, below = settings(rule, damping, below)
    with checks.loading(case) as case:
        checks.refuse_losses(case, "a response to a design spectrum")
        checks.require_channels(case)
        loads = _shakings(case)
        plain = Structure(case, "long-term")  # the roots cost less where no probe cuts the members
        require_stable(plain, "response to a design spectrum")
        roots = frequencies(plain, stable_axial_force(plain), 0, None, 2 * math.pi * below)
        periods = np.append(2 * math.pi / roots.values, 0.0)
        levels = {key: _levels(case, key, own, periods, damping) for key, own in loads.items()}
        asked = measuring(case, [own for own in case.layout.channels if not own.hidden])  # no companions
        held = held_pattern(plain) if case.response.total else None
        peaks = partial(
            settled_peaks,
            roots=roots,
            loads=[*loads.values()],
            levels=np.array([*levels.values()]).T,
            alike=correlation(roots.values, rule, damping),
        )
        found, bounds = _solved(asked, peaks, held)
        tops = (
            _tops(asked, partial(_solved, peaks=peaks, held=held), found, bounds)
            if has_limits(case)
            else None
        )
    points, envelopes = named_rows(asked)
    rows = {name: [k] for name, k in points.items()} | envelopes
    error = {name: float(found.error[k].max()) for name, k in rows.items()}
    missed = [name for name, value in error.items() if not value <= case.response.rtol]
    reason = f"Round-off keeps {some(missed, 4)} from rtol = {case.response.rtol:g}." if missed else ""
    envelope = {name: _along(asked, k, found, bounds) for name, k in envelopes.items()}
    mass, hz = case.layout.total_mass, roots.values / (2 * math.pi)
    shares = {own.axis: float(moved / mass) for own, moved in zip(loads.values(), found.masses, strict=True)}
    cautions, notes = spectrum_remarks(case, loads, hz, rule, damping)
    result = SpectrumResult(
        case=case,
        channels={name: float(found.values[k]) for name, k in points.items()},
        error=error,
        envelope=envelope,
        hz=hz,
        mass_share=shares,
        accelerations={key: own[:-1] for key, own in levels.items()},
        peaks={
            name: _peaks(envelope.get(name) or _along(None, k, found, bounds)) for name, k in rows.items()
        },
        rest={name: float(found.rest[k][found.values[k].argmax()]) for name, k in rows.items()},
        rule=rule,
        damping=damping,
        below=below,
        total=held is not None,
        converged=not reason,
        reason=reason,
        notes=tuple(notes),
        cautions=tuple(cautions),
    )
    return checks.reported(result if tops is None else with_extremes(result, tops, case.response.rtol, error))


def settings(rule: str = "cqc", damping: float = 0.05, below: float = 33.0) -> tuple[str, float, float]:
    """Return the settings of the analysis, refusing one that is wrong."""
    rule = checks.choice("rule", rule, RULES)
    return (
        rule,
        checks.number("damping", damping, 0, MOST_DAMPING),
        checks.number("below", below, 1e-30, 1e30),
    )


def _solved(case: Case, peaks: Callable[[Channels], Peaks], held: Pattern | None) -> tuple[Peaks, Floats]:
    """Return the `peaks`, and [channel, 2] their bounds about a `held` state. An outline has its fibres'."""

    def linear(listed: list[Channel]) -> tuple[Peaks, Reached]:
        channels = Channels(Structure(case, "long-term", listed))
        found, table = peaks(channels), np.zeros((len(listed), 2, 4))
        table[..., :2], table[..., 2:] = found.values[:, None, None] * SIGNS, found.rest[:, None, None]
        if held is not None:
            table[:, 1, :2] += static_values(channels, [held], None, STATIC_RTOL).value[:, :1].real
        return found, Reached(table, np.outer(found.error * channels.shared(found.values), (1, 1)))

    outlines = Outlines(case.layout, case.layout.channels)
    found, first = linear(outlines.channels)
    table, errors = outlines.reached(first, lambda own: linear(own)[1], case.response.rtol)
    values, error = np.abs(table[:, 0, :2]).max(axis=1), errors[:, 0] / outlines.peaks(table)[:, 0]
    error[outlines.plain] = found.error[: len(outlines.plain)]
    return Peaks(values, table[:, 0, 2:].max(axis=1), found.masses, error), table[:, 1, :2]


def _tops(
    case: Case, solve: Callable[[Case], tuple[Peaks, Floats]], *known: *tuple[Peaks, Floats]
) -> Extremes:
    """Return the extremes of the envelopes, given what is `known` at the case's own channels."""

    def sampled(found: Peaks, bounds: Floats) -> Histories:
        return Histories(bounds[:, :1], np.pad(bounds, ((0, 0), (0, 2))), found.error, found.error, bounds)

    still = measuring(case, case.layout.channels)
    still.layout.loads = tuple(own for own in case.layout.loads if not own.moving)  # so nothing ripples
    search = Search(still, case.response.rtol, Plan.of(still), accompanied=False)
    search.take(case.layout.channels, sampled(*known))
    return search.extremes(lambda other, _: sampled(*solve(other)), timed=False)


def _shakings(case: Case) -> dict[str, Shaking]:
    if loads := {action.key: action.design for action in case.layout.loads if action.design}:
        return loads
    grounded = [action.key for action in case.layout.loads if action.ground is not None]
    raise case.error(
        f"{grounded[0]}.design_spectrum" if grounded else "load",
        f"{'is missing' if grounded else 'has no design_spectrum'}, and this analysis needs one. Give a "
        '[[load]] ground = "x" and design_spectrum = { code = "EN1998-1", type = 1, soil = "C", ag = 2.5 }.',
    )


def _levels(case: Case, key: str, load: Shaking, periods: Floats, damping: float) -> Floats:
    """Return a load's accelerations at the periods, the longest of which is first."""
    if load.spectrum.periods and periods[0] > (end := load.spectrum.periods[-1]):
        raise case.error(
            f"{key}.design_spectrum.periods",
            f"ends at {end:g} s, but the first mode has a period of {periods[0]:.6g} s. Extend the spectrum.",
        )
    return load.at(periods, damping)


def _along(case: Case | None, rows: list[int], found: Peaks, bounds: Floats) -> Stations:
    both = {"value": found.values[rows], "min": bounds[rows, 0], "max": bounds[rows, 1]}
    return both if case is None else stations(case, rows) | both


def _peaks(along: Stations) -> dict[str, float]:
    places = {"min": along["min"].argmin(), "max": along["max"].argmax()}
    found = {side: float(along[side][k]) for side, k in places.items()}
    return found | {f"xi_{side}": float(along["xi"][k]) for side, k in places.items() if "xi" in along}
