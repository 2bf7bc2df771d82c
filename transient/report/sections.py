"""What the report says about each kind of result."""

from functools import singledispatch

from transient import plots
from transient.analyses.fields.diagrams import drawable
from transient.model.directions import SPACE
from transient.model.quantities import COMPANIONS
from transient.plots import diagrams, histories, series
from transient.plots.devices import loop_figures
from transient.report import viewer
from transient.report.chapter import Chapter
from transient.report.charts import charts
from transient.report.markup import Html, blocks, joined, pictures, remarks, table, tag
from transient.results import kinds, summary
from transient.results.base import Result
from transient.results.extremes import SIDES, at_stations, shown_extremes
from transient.results.fields import StaticDiagrams
from transient.text import error_text

_TITLES = {
    kinds.ResponseResult: "Response in time",
    kinds.StaticResult: "Static response",
    kinds.Comparison: "Comparison of the methods",
    kinds.FrequencyResult: "Frequency response",
    kinds.RandomResult: "Random response",
    kinds.SpectrumResult: "Design spectrum",
    kinds.InfluenceResult: "Influence lines",
    kinds.Inspection: "Check of the model",
}


def title(result: Result) -> str:
    """Return what kind of result this is."""
    return _TITLES.get(type(result), type(result).__name__.removesuffix("Result"))


def _error(error: float, rtol: float) -> Html:
    text = error_text(error)
    return tag("span", text) if error <= rtol else tag("strong", f"{text} ✗", kind="bad")


def _said(result: Result, *more: str) -> Html:
    return joined(remarks([result.reason, *result.cautions], "warning"), remarks([*more, *result.notes]))


def shown(chapter: Chapter, result: Result) -> Html:
    """Return a result's section, and tell the chapter of any diagram that missed its tolerance."""
    drawn = drawable(result)
    if not isinstance(drawn, StaticDiagrams):
        return section(result)
    missed = diagrams.doubt(drawn.diagrams, list(drawn.diagrams.strands))
    chapter.rough += [f"Static diagrams: {missed}"] * bool(missed)
    return joined(blocks(summary.body(result)), _said(result), pictures(plots.figures(drawn)))


@singledispatch
def section(result: Result) -> Html:
    """Return a result's tables, what is said of it, and its figures. Most have the tables of the command."""
    remarked = (
        [] if isinstance(result, kinds.InfluenceResult) else series.qualified(series.qualifiers(result.case))
    )
    return joined(blocks(summary.body(result)), _said(result, *remarked), pictures(plots.figures(result)))


def _shapes(result: kinds.ModesResult | kinds.BucklingResult) -> Html:
    if not result.shapes:
        return Html()
    return joined(
        viewer.shapes(result) if result.case.space is SPACE else "", pictures(plots.figures(result))
    )


@section.register
def _modes(result: kinds.ModesResult) -> Html:
    shares = {f"Mass in {axis}, %": 100 * m / result.total_mass for axis, m in result.effective_mass.items()}
    movers = [f"{name} ({share:.0%})" for name, share in kinds.main_movers(result)]
    ratios = [] if result.damping_ratio is None else (100 * result.damping_ratio).tolist()
    rows = [
        (
            k + 1,
            float(hz),
            float(1 / hz) if hz else None,
            *ratios[k : k + 1],
            result.symmetry[k] or None,
            float(result.modal_mass[k]),
            *(tag("span", f"{share[k]:.1f} ({share[: k + 1].sum():.1f})") for share in shares.values()),
            *movers[k : k + 1],
        )
        for k, hz in enumerate(result.hz)
    ]
    head = ["Mode", "Hz", "Period (s)", *["Damping, %"] * bool(ratios), "Symmetry", "Modal mass", *shares]
    head += ["Moves most"] * bool(movers)
    note = "The modal mass is for a largest translation of 1. Running totals of mass are in brackets."
    note += " The part that moves most has the largest share of the kinetic energy." * bool(movers)
    return joined(table(head, rows), _said(result, note), _shapes(result))


@section.register
def _buckling(result: kinds.BucklingResult) -> Html:
    rows = [(k + 1, float(factor), result.symmetry[k] or None) for k, factor in enumerate(result.factors)]
    return joined(table(("Shape", "Factor on the preload", "Symmetry"), rows), _said(result), _shapes(result))


@section.register
def _response(result: kinds.ResponseResult) -> Html:
    remarked = series.qualifiers(result.case)
    rows = [
        (
            name + " (envelope)" * (name in result.envelope),
            *(peaks[key] for key in ("min", "t_min", "max", "t_max")),
            _error(result.error[name], result.rtol),
            _error(max(result.peak_error[name], peaks.get("error", 0.0)), result.rtol),
            result.amplification.get(name),
            remarked.get(name) or None,
        )
        for name, peaks in (result.peaks | result.extremes).items()
    ]
    head = (
        "Channel",
        "Least",
        "at (s)",
        "Greatest",
        "at (s)",
        "Error",
        "Error of peaks",
        "Amplification",
        "Remark",
    )
    note = (
        "The error estimates the largest error of a channel's samples, over its peak, and covers both "
        f"space and time. The tolerance is {error_text(result.rtol)}, and ✗ marks an error above it. "
        f"{result.method.capitalize()} method. {series.measured_from(result.case)}"
    )
    note += " The amplification is the peak over the static peak." * bool(result.amplification)
    parts = [table(head, rows), _said(result, note), charts(result)]
    if result.fatigue:
        parts += [tag("h3", "Fatigue"), blocks([summary.fatigue_table(result)])]
    if result.devices:
        parts += [
            tag("h3", "Devices"),
            blocks([summary.device_table(result)]),
            pictures(loop_figures(result)),
        ]
    return joined(*parts)


def envelopes(result: kinds.ResponseResult) -> Html:
    """Return the extremes of the probes along members with their places, times and companions, and charts."""
    columns = {key: key for key in ("xi", *result.case.space.coordinates)} | {"t": "at (s)"}
    columns |= {f"{own}_at": f"{own} with it" for own in COMPANIONS}
    rows = [
        (
            name,
            word,
            own[side],
            *(own.get(f"{key}_{side}") for key in columns),
            _error(own["error"], result.rtol),
        )
        for name, own in shown_extremes(result).items()
        for word, side in zip(("least", "greatest"), SIDES, strict=True)
    ]
    return joined(
        table(("Channel", "Extreme", "Value", *columns.values(), "Error"), rows),
        remarks(at_stations(result.envelope, result.extremes)),
        pictures(histories.envelope_figures(result)),
    )
