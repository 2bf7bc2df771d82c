"""What the report says about the model and about each result."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats
from transient import plots
from transient.case import Case
from transient.model.quantities import COMPANIONS, REACTIONS
from transient.plots import histories, loading, series
from transient.report import interactive
from transient.report.markup import Html, joined, pictures, remarks, table, tag
from transient.results.base import Result
from transient.results.fields import StaticDiagrams
from transient.results.kinds import (
    BucklingResult,
    Inspection,
    ModesResult,
    RandomResult,
    ResponseResult,
    main_movers,
)
from transient.text import error_text, number, plain


def _error(error: float, rtol: float) -> Html:
    text = error_text(error)
    return tag("span", text) if error <= rtol else tag("strong", f"{text} ✗", kind="bad")


def _said(result: Result, *more: str) -> Html:
    return joined(remarks([result.reason, *result.cautions], "warning"), remarks([*more, *result.notes]))


def _span(values: Floats) -> Html:
    low, high = number(values.min()), number(values.max())
    return tag("span", low if low == high else f"{low} to {high}")


def _part(title: str, head: Sequence[str], rows: Sequence[Sequence[object]]) -> Html:
    return joined(tag("h3", title), table(head, rows)) if rows else Html()


def theory(case: Case) -> str:
    """Return the beam theory in words."""
    terms = {"shear deformation": "shear", "rotary inertia": "rotary_inertia", "axial strain": "extensible"}
    kept, dropped = (
        [text for text, key in terms.items() if getattr(case.theory, key) == on] for on in (True, False)
    )
    parts = [f"{word} {', '.join(own)}" for word, own in (("with", kept), ("without", dropped)) if own]
    return f"Linear and plane; {'; '.join(parts)}"


def model(facts: Inspection) -> Html:
    """Return the drawing, with tables of the members, materials, loads and records."""
    case = facts.case
    members = [
        (own.name, float(own.length), _span(own.scan[1].area), _span(own.scan[1].inertia), own.total_mass)
        for own in case.layout.members
    ]
    loads = [(action.key, words) for action, words in loading.described(case)]
    materials = [
        (plain(", ".join(own["members"]), 80), own["E"], own["E_instant"], own["G"], own["density"])
        for own in facts.moduli
    ]
    keys = ("load", "file", "count", "dt", "unit", "peak", "peak_time")
    records = [[own[key] for key in keys] for own in facts.records]
    return joined(
        pictures([("The model, to scale", plots.draw_case(case, key=False))]),
        _part("Members", ("Member", "Length", "Area", "Inertia", "Mass"), members),
        _part("Materials", ("Members", "E, long-term", "E, instant", "G", "Density"), materials),
        _part("Loads", ("Load", "As given"), loads),
        _part("Records", ("Load", "File", "Samples", "Step (s)", "Unit", "Peak", "at (s)"), records),
    )


def modes(result: ModesResult) -> Html:
    """Return the frequencies, their effective masses and their shapes."""
    shares = {f"Mass in {axis}, %": 100 * m / result.total_mass for axis, m in result.effective_mass.items()}
    movers = [f"{name} ({share:.0%})" for name, share in main_movers(result)]
    rows = [
        (
            k + 1,
            float(hz),
            float(1 / hz) if hz else None,
            result.symmetry[k] or None,
            float(result.modal_mass[k]),
            *(tag("span", f"{share[k]:.1f} ({share[: k + 1].sum():.1f})") for share in shares.values()),
            *movers[k : k + 1],
        )
        for k, hz in enumerate(result.hz)
    ]
    head = ("Mode", "Hz", "Period (s)", "Symmetry", "Modal mass", *shares, *["Moves most"] * bool(movers))
    note = "The modal mass is for a largest translation of 1. Running totals of mass are in brackets."
    note += " The part that moves most has the largest share of the kinetic energy." * bool(movers)
    return joined(table(head, rows), _said(result, note), pictures(plots.figures(result)))


def buckling(result: BucklingResult) -> Html:
    """Return the factors on the preload, and their shapes."""
    rows = [(k + 1, float(factor), result.symmetry[k] or None) for k, factor in enumerate(result.factors)]
    shapes = pictures(plots.figures(result)) if rows else ""
    return joined(table(("Shape", "Factor on the preload", "Symmetry"), rows), _said(result), shapes)


def response(result: ResponseResult) -> Html:
    """Return the peaks with their errors, and the charts."""
    rows = [
        (
            name + " (envelope)" * (name in result.envelope),
            *(peaks[key] for key in ("min", "t_min", "max", "t_max")),
            _error(result.error[name], result.rtol),
            tag("span", error_text(result.peak_error[name])),
        )
        for name, peaks in result.peaks.items()
    ]
    head = ("Channel", "Least", "at (s)", "Greatest", "at (s)", "Error", "Error of peaks")
    note = (
        "The error estimates the largest error of a channel's samples, over its peak, and covers both "
        f"space and time. The tolerance is {error_text(result.rtol)}. {series.measured_from(result.case)}"
    )
    return joined(table(head, rows), _said(result, note), interactive.charts(result))


def envelopes(result: ResponseResult) -> Html:
    """Return the extremes of the probes along members, with their places and times."""
    rows = []
    for name, along in result.envelope.items():
        for word, side, pick in ("least", "min", np.argmin), ("greatest", "max", np.argmax):
            k = pick(along[side])
            keys = side, "xi", "x", f"t_{side}", *(f"{other}_at_{side}" for other in COMPANIONS)
            rows.append((name, word, *(float(along[key][k]) if key in along else None for key in keys)))
    head = ("Channel", "Extreme", "Value", "xi", "x", "at (s)", *(f"{other} with it" for other in COMPANIONS))
    return joined(table(head, rows), pictures(histories.envelope_figures(result)))


def static(solved: StaticDiagrams) -> Html:
    """Return the channels, the reactions and the diagrams."""
    result = solved.result
    rtol = result.case.response.rtol
    values = {name: np.array([value]) for name, value in result.channels.items()}
    values |= {name: along["value"] for name, along in result.envelope.items()}
    rows = [(name, _span(own), _error(result.error[name], rtol)) for name, own in values.items()]
    keys = ("at", *REACTIONS)
    reactions = table(("Support", *REACTIONS), [[own[key] for key in keys] for own in result.reactions])
    figures = pictures(plots.figures(solved))
    return joined(table(("Channel", "Value", "Error"), rows), reactions, _said(result), figures)


def random(result: RandomResult) -> Html:
    """Return the RMS values and the spectra."""
    rtol = result.case.response.rtol
    rows = [(name, float(rms), _error(result.error[name], rtol)) for name, rms in result.rms.items()]
    return joined(table(("Channel", "RMS", "Error"), rows), _said(result), pictures(plots.figures(result)))
