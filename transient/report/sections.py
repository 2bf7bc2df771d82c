"""What the report says about the model and about each result."""

from collections.abc import Sequence

from solvers.arrays import Floats
from transient import plots
from transient.case import Case
from transient.model.quantities import COMPANIONS, REACTIONS
from transient.plots import histories, loading, series
from transient.report import interactive
from transient.report.markup import Html, joined, pictures, remarks, table, tag
from transient.results.base import Result
from transient.results.extremes import SIDES, at_stations, shown_extremes
from transient.results.fields import StaticDiagrams
from transient.results.kinds import (
    BucklingResult,
    Inspection,
    ModesResult,
    RandomResult,
    ResponseResult,
    StaticResult,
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
            tag("span", error_text(max(result.peak_error[name], peaks.get("error", 0.0)))),
        )
        for name, peaks in (result.peaks | result.extremes).items()
    ]
    head = ("Channel", "Least", "at (s)", "Greatest", "at (s)", "Error", "Error of peaks")
    note = (
        "The error estimates the largest error of a channel's samples, over its peak, and covers both "
        f"space and time. The tolerance is {error_text(result.rtol)}. {series.measured_from(result.case)}"
    )
    return joined(table(head, rows), _said(result, note), interactive.charts(result))


def _extremes(result: ResponseResult | StaticResult, rtol: float) -> Html:
    """Return the extremes of the probes along members, with their places, times and companions."""
    columns = {"xi": "xi", "x": "x"} | ({"t": "at (s)"} if isinstance(result, ResponseResult) else {})
    columns |= {f"{other}_at": f"{other} with it" for other in COMPANIONS}
    rows = [
        (name, word, own[side], *(own.get(f"{key}_{side}") for key in columns), _error(own["error"], rtol))
        for name, own in shown_extremes(result).items()
        for word, side in zip(("least", "greatest"), SIDES, strict=True)
    ]
    head = ("Channel", "Extreme", "Value", *columns.values(), "Error")
    return (
        joined(table(head, rows), remarks(at_stations(result.envelope, result.extremes))) if rows else Html()
    )


def envelopes(result: ResponseResult) -> Html:
    """Return the extremes of the probes along members, and their charts."""
    return joined(_extremes(result, result.rtol), pictures(histories.envelope_figures(result)))


def static(solved: StaticDiagrams) -> Html:
    """Return the channels, the extremes of the envelopes, the reactions and the diagrams."""
    result = solved.result
    rtol = result.case.response.rtol
    rows = [(name, value, _error(result.error[name], rtol)) for name, value in result.channels.items()]
    channels = table(("Channel", "Value", "Error"), rows) if rows else Html()
    keys = ("at", *REACTIONS)
    reactions = table(("Support", *REACTIONS), [[own[key] for key in keys] for own in result.reactions])
    return joined(
        channels, _extremes(result, rtol), reactions, _said(result), pictures(plots.figures(solved))
    )


def random(result: RandomResult) -> Html:
    """Return the RMS values and the spectra."""
    rtol = result.case.response.rtol
    rows = [(name, float(rms), _error(result.error[name], rtol)) for name, rms in result.rms.items()]
    return joined(
        table(("Channel", "RMS", "Error"), rows),
        _said(result, *at_stations(result.envelope)),
        pictures(plots.figures(result)),
    )
