"""Influence lines, and envelopes under traffic and in combinations, as charts."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from transient.plots import series
from transient.plots.canvas import BLUE, GREY, INK, RED, Figures, Sheet, caption, verdict
from transient.results.base import Json
from transient.results.kinds import InfluenceResult, StaticResult
from transient.results.statics import has_traffic
from transient.text import number

MOST_CHARTS = 12  # in one figure; the CSV files hold them all
MOST_LINES = 5  # of the stations of an envelope
MOST_COLOURS = 10  # combinations; of more, those that govern most often are named
HEIGHT = 1.7  # inches


def _chosen(sheet: Sheet, sizes: dict[str, float]) -> list[str]:
    if len(sizes) > MOST_CHARTS:
        sheet.text(
            f"The {MOST_CHARTS} largest of {len(sizes):,} are drawn; the CSV files hold all.", color=GREY
        )
    return series.foremost(sizes, MOST_CHARTS)


def influence_figures(result: InfluenceResult) -> Figures:
    """Yield a chart for each channel. That of an envelope has a few of its stations."""
    subject = f"Influence lines of a unit downward force on the path of {result.load}."
    sheet, x = Sheet(result.case, subject, verdict(result)), result.distance
    lines = result.channels | {name: along["value"] for name, along in result.envelope.items()}
    names = _chosen(sheet, {name: float(np.abs(own).max()) for name, own in lines.items()})
    key: dict[str, Line2D] = {}
    for name, ax in sheet.charts(names, HEIGHT, "distance along the path").items():
        values = lines[name]
        ax.axhline(0, color=INK, linewidth=0.7)
        ax.margins(x=0)
        if name in result.channels:
            kept = series.thinned(values)
            ax.plot(x[kept], values[kept], color=INK, linewidth=1.1)
            for part, colour in ((np.maximum, BLUE), (np.minimum, RED)):
                ax.fill_between(x[kept], part(values[kept], 0), color=colour, alpha=0.2, linewidth=0)
        else:
            for k in np.unique(np.linspace(0, len(values) - 1, MOST_LINES).round().astype(int)):
                kept, station = (
                    series.thinned(values[k]),
                    f"station at xi = {result.envelope[name]['xi'][k]:.3g}",
                )
                colour = f"C{[*key, station].index(station)}"
                key[station] = ax.plot(x[kept], values[k, kept], color=colour, linewidth=1.1)[0]
        caption(ax, name, f"from {number(values.min())} to {number(values.max())}")
    sheet.legend(key)
    yield "influence", sheet.finish()


def envelope_figures(result: StaticResult) -> Figures:
    """Yield the probes' envelopes under traffic, and then those of the combinations."""
    if result.envelope and has_traffic(result):
        subject = (
            "Least and greatest static values, with every load at factor 1 and the moving ones where worst."
        )
        yield "static-envelopes", _bands(result, subject, {"all loads": result.envelope})
    if result.envelope and result.combinations:
        subject = "Least and greatest static values in each combination. The shaded band holds them all."
        yield "static-combinations", _bands(result, subject, result.combinations)


def _bands(result: StaticResult, subject: str, sets: Mapping[str, Mapping[str, Json]]) -> Figure:
    sheet, key = Sheet(result.case, subject, verdict(result)), {}
    bounds = {
        name: np.array([(own[name]["min"], own[name]["max"]) for own in sets.values()])
        for name in result.envelope
    }
    names = _chosen(sheet, {name: float(np.abs(own).max()) for name, own in bounds.items()})
    leaders = [own for name in names for own in (bounds[name][:, 0].argmin(0), bounds[name][:, 1].argmax(0))]
    counts = np.bincount(np.concatenate(leaders), minlength=len(sets))
    drawn, labels = np.sort(np.argsort(-counts, kind="stable")[:MOST_COLOURS]), list(sets)
    for name, ax in sheet.charts(names, HEIGHT, "xi, the fraction of the member").items():
        xi, low, high = result.envelope[name]["xi"], bounds[name][:, 0].min(0), bounds[name][:, 1].max(0)
        ax.fill_between(xi, low, high, color=GREY, alpha=0.15, linewidth=0)
        ax.axhline(0, color=INK, linewidth=0.7)
        ax.margins(x=0)
        for colour, k in enumerate(drawn):
            key[labels[k]] = ax.plot(xi, bounds[name][k].T, color=f"C{colour}", linewidth=1.1)[0]
        caption(ax, name, f"from {number(low.min())} to {number(high.max())}, at the stations")
    sheet.legend(key)
    if len(sets) > MOST_COLOURS:
        sheet.text(f"The {MOST_COLOURS} of {len(sets):,} that govern most often have lines.", color=GREY)
    return sheet.finish()
