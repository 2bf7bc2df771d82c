"""Histories with their peaks and errors, envelopes along members, and two methods overlaid."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from solvers.arrays import Floats
from transient.plots import series
from transient.plots.canvas import (
    BLUE,
    GREY,
    INK,
    LETTER,
    ORANGE,
    RED,
    Figures,
    Sheet,
    caption,
    label,
    points_of,
    verdict,
    write,
)
from transient.plots.devices import loop_figures
from transient.results.base import Result
from transient.results.extremes import SIDES, at_stations, shown_extremes
from transient.results.fields import spans_decades
from transient.results.kinds import Comparison, ResponseResult
from transient.text import error_text, number

PANELS, PAIRS = 12, 4  # on one sheet
SHEETS = 4  # of one kind
FEW = 40  # samples, which are marked with dots
CIRCLE: dict[str, Any] = {"ms": 4.5, "mfc": "none", "mec": INK, "clip_on": False}  # marks a peak
TIME = "time (s)"
ALONG = "xi, the fraction of the member's arc"


def pages(
    result: Result, stem: str, subject: str, sizes: dict[str, float], panels: int = PANELS, warning: str = ""
) -> Iterator[tuple[str, Sheet, list[str]]]:
    """Yield each sheet with its file name and its channels, largest first. It says what it omits."""
    shown: set[str] = set()
    for page in range(min(SHEETS, -(-len(sizes) // panels))):
        names = [name for name in series.foremost(sizes, panels * (page + 1)) if name not in shown]
        shown.update(names)
        which = "the next largest" if page else "the largest"
        note = f"{len(names)} of {len(sizes)} channels: {which} of each quantity." * (len(sizes) > panels)
        sheet = Sheet(result.case, f"{subject} {note}", warning or verdict(result))
        yield (f"{stem}-{page + 1}" if page else stem), sheet, names


def response_figures(result: ResponseResult) -> Figures:
    """Yield the histories, then the envelopes."""
    subject = f"Response in time, {result.method.capitalize()} method. {series.measured_from(result.case)}"
    remarked = series.qualifiers(result.case)
    for stem, sheet, names in pages(result, "histories", subject, series.peak_sizes(result.peaks)):
        for name, ax in sheet.charts(names, 2.6 if len(names) == 1 else 1.7, TIME).items():
            title, values, peaks = series.history(result, name)
            draw_history(ax, result.t, values, color=BLUE)
            _mark_peaks(ax, peaks, "t")
            error, colour = _error(result, name)
            caption(ax, title, "; ".join(filter(None, (remarked.get(name), error))), colour)
        note = "Circles are the peaks, found between the samples too. Errors are over the peak."
        sheet.text(note, color=GREY)
        yield stem, sheet.finish()
    yield from envelope_figures(result)
    yield from loop_figures(result)


def envelope_figures(result: ResponseResult) -> Figures:
    """Yield the least and greatest value at each station of the probes along members."""
    subject = f"Envelopes of the probes. {series.measured_from(result.case)}"
    extremes = shown_extremes(result)
    for stem, sheet, names in pages(result, "envelopes", subject, series.peak_sizes(extremes)):
        for name, ax in sheet.charts(names, 1.9, ALONG).items():
            along = result.envelope[name]
            ax.fill_between(along["xi"], along["min"], along["max"], color=BLUE, alpha=0.1, linewidth=0)
            (greatest,) = ax.plot(along["xi"], along["max"], color=BLUE, linewidth=1.2)
            (least,) = ax.plot(along["xi"], along["min"], color=RED, linewidth=1.2)
            ax.set_xlim(0, 1)
            _mark_peaks(ax, extremes[name], "xi")
            caption(ax, name, *_error(result, name, extremes[name]["error"]))
        sheet.legend({"greatest": greatest, "least": least})
        found = (
            "Lines join the stations. Circles are the extremes, found between them and beside each joint too."
        )
        sheet.text(" ".join(at_stations(names, result.extremes)) or found, color=GREY)
        yield stem, sheet.finish()


def comparison_figures(result: Comparison) -> Figures:
    """Yield each channel by both methods, with the difference below it."""
    (one, first), (other, second) = ((method.capitalize(), own) for method, own in result.results.items())
    seconds = [number(result.seconds[method], 2) for method in result.results]
    subject = f"Two independent methods. {series.measured_from(result.case)}"
    for stem, sheet, names in pages(result, "compare", subject, result.difference, PAIRS):
        for name in names:
            station = series.governing(first, name) if name in first.envelope else None
            (title, a, peaks), (_, b, _) = (series.history(own, name, station) for own in (first, second))
            top, bottom = sheet.pair(1.6, 0.75)
            wide = draw_history(top, first.t, a, color=ORANGE, linewidth=2.6, alpha=0.55)
            dashed = draw_history(top, second.t, b, color=BLUE, linestyle=(0, (4, 2)))
            peak = max(abs(peaks["min"]), abs(peaks["max"])) or 1.0
            draw_history(bottom, first.t, (b - a) / peak, color=INK, linewidth=0.7)
            errors = " and ".join(error_text(own.error[name]) for own in (first, second))
            caption(top, title, f"difference {error_text(result.difference[name])}; stated errors {errors}")
            label(bottom, TIME, "difference")
        sheet.legend({f"{one}, {seconds[0]} s": wide, f"{other}, {seconds[1]} s": dashed})
        sheet.text(f"The difference is {other} minus {one}, over the peak.", color=GREY)
        yield stem, sheet.finish()


def draw_history(ax: Axes, t: Floats, values: Floats, **style: Any) -> Line2D:
    """Draw samples, on a logarithmic axis if their times span decades, and return the line."""
    if spans_decades(t):
        ax.set_xscale("log")
        t, values = t[t > 0], values[t > 0]
    kept = series.thinned(values)
    ax.margins(x=0 if len(t) > FEW else 0.02)
    style = {"linewidth": 1.0, "marker": "." if len(t) <= FEW else ""} | style
    return ax.plot(t[kept], values[kept], **style)[0]


def _error(result: ResponseResult, name: str, of_extremes: float = 0.0) -> tuple[str, str]:
    error, peak = result.error[name], max(result.peak_error.get(name, 0.0), of_extremes)
    text = f"error {error_text(error)}"
    if not error <= result.rtol:
        return f"{text} > rtol", RED
    return (f"{text}, peaks {error_text(peak)}" if peak > 2 * result.rtol else text), GREY


def _mark_peaks(ax: Axes, found: dict[str, float], along: str) -> None:
    """Circle the least and the greatest value, and write each in a margin that the curve leaves free."""
    peaks = [(found[f"{along}_{side}"], found[side]) for side in SIDES]
    if not np.isfinite(peaks).all():
        return
    linear = ax.get_xscale() != "log"
    shown = [k for k, (x, y) in enumerate(peaks) if (x or y) and (x > 0 or linear)]  # rest is no peak
    ax.plot(*np.reshape([peaks[k] for k in shown], (-1, 2)).T, "o", **CIRCLE)
    low, high = min(peaks[0][1], ax.dataLim.y0), max(peaks[1][1], ax.dataLim.y1)
    span = (abs(high) / 2 if series.constant(found) else high - low) or 1.0
    ax.set_ylim(low - span * (0.2 if 0 in shown else 0.05), high + span * (0.2 if 1 in shown else 0.05))
    ax.get_xlim()  # settles the limits, which the transform needs
    for k in shown:
        x, y = peaks[k]
        across = float(ax.transAxes.inverted().transform(ax.transData.transform((x, y)))[0])
        text = f"{number(y)} at {number(found[f't_{SIDES[k]}'])} s"
        half = LETTER * 8 * len(text) / 2 / points_of(ax)[0] + 0.01
        place = {"ha": "center", "va": "bottom" if k else "top", "transform": ax.get_yaxis_transform()}
        write(ax, min(max(across, half), 1 - half), y + span * (0.04 if k else -0.05), text, size=8, **place)
