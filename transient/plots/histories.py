"""Histories with their peaks and errors, envelopes along members, and two methods overlaid."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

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
    dress,
    label,
    points_of,
    write,
)
from transient.results.fields import spans_decades
from transient.results.kinds import Comparison, ResponseResult
from transient.text import error_text, number

PANELS = 12  # on one sheet
SHEETS = 4  # of one kind
TIME = "time (s)"
ALONG = "xi, the fraction of the member's arc"


def pages(stem: str, sizes: dict[str, float], panels: int = PANELS) -> Iterator[tuple[str, list[str], str]]:
    """Yield each sheet's file name, its channels, largest first, and a sentence on what it omits."""
    shown: set[str] = set()
    for page in range(min(SHEETS, -(-len(sizes) // panels))):
        names = [name for name in series.foremost(sizes, panels * (page + 1)) if name not in shown]
        shown.update(names)
        which = "the next largest" if page else "the largest"
        note = f"{len(names)} of {len(sizes)} channels: {which} of each quantity." * (len(sizes) > panels)
        yield (f"{stem}-{page + 1}" if page else stem), names, note


def response_figures(result: ResponseResult) -> Figures:
    """Yield the histories, then the envelopes."""
    for stem, names, note in pages("histories", series.peak_sizes(result.peaks, result.peaks)):
        subject = (
            f"Response in time, {result.method.capitalize()} method. {series.measured_from(result.case)}"
        )
        sheet = Sheet(result.case, f"{subject} {note}")
        sheet.verdict(result)
        for ax, name in zip(
            sheet.charts(len(names), 2.6 if len(names) == 1 else 1.7, TIME), names, strict=True
        ):
            title, values, peaks = series.history(result, name)
            draw_history(ax, result.t, values, color=BLUE)
            _mark_peaks(ax, [(peaks[f"t_{side}"], peaks[side]) for side in ("min", "max")], "{} at {} s")
            caption(ax, title, *_error(result, name))
        sheet.text(
            "Circles are the peaks, found between the samples too. Errors are over the peak.", color=GREY
        )
        yield stem, sheet.finish()
    yield from envelope_figures(result)


def envelope_figures(result: ResponseResult) -> Figures:
    """Yield the least and greatest value at each station of the probes along members."""
    for stem, names, note in pages("envelopes", series.peak_sizes(result.peaks, result.envelope)):
        sheet = Sheet(result.case, f"Envelopes of the probes. {series.measured_from(result.case)} {note}")
        sheet.verdict(result)
        for ax, name in zip(sheet.charts(len(names), 1.9, ALONG), names, strict=True):
            along, peaks = result.envelope[name], result.peaks[name]
            ax.fill_between(along["xi"], along["min"], along["max"], color=BLUE, alpha=0.1, linewidth=0)
            lines = [
                ax.plot(along["xi"], along[side], color=colour, linewidth=1.2)[0]
                for side, colour in (("max", BLUE), ("min", RED))
            ]
            ax.set_xlim(0, 1)
            sides = ("min", "max")
            times = [peaks[f"t_{side}"] for side in sides]
            _mark_peaks(ax, [(peaks[f"xi_{side}"], peaks[side]) for side in sides], "{} at {} s", times)
            caption(ax, name, *_error(result, name))
        sheet.legend(lines, ["greatest", "least"])
        yield stem, sheet.finish()


def comparison_figures(result: Comparison) -> Figures:
    """Yield each channel by both methods, with the difference below it."""
    (one, first), (other, second) = result.results.items()
    sizes = {name: value for name, value in result.difference.items() if name in first.peaks}
    for stem, names, note in pages("compare", sizes, 4):
        sheet = Sheet(result.case, f"Two independent methods. {series.measured_from(result.case)} {note}")
        sheet.verdict(result)
        for name in names:
            station = series.governing(first, name) if name in first.envelope else None
            (title, a, peaks), (_, b, _) = (series.history(own, name, station) for own in (first, second))
            top, bottom = dress(sheet.row(1.6, below=0)[0]), dress(sheet.row(0.75, above=0.16, below=0.42)[0])
            lines = [
                draw_history(top, first.t, a, color=ORANGE, linewidth=2.6, alpha=0.55),
                draw_history(top, second.t, b, color=BLUE, linestyle=(0, (4, 2))),
            ]
            peak = max(abs(peaks["min"]), abs(peaks["max"])) or 1.0
            draw_history(bottom, first.t, (b - a) / peak, color=INK, linewidth=0.7)
            top.tick_params(labelbottom=False)
            errors = " and ".join(error_text(own.error[name]) for own in (first, second))
            caption(top, title, f"difference {error_text(result.difference[name])}; stated errors {errors}")
            label(bottom, TIME, "difference")
        sheet.legend(
            lines, [f"{key.capitalize()}, {number(result.seconds[key], 2)} s" for key in (one, other)]
        )
        sheet.text(
            f"The difference is {other.capitalize()} minus {one.capitalize()}, over the peak.", color=GREY
        )
        yield stem, sheet.finish()


def draw_history(ax: Axes, t: Floats, values: Floats, **style: Any) -> Any:
    """Draw samples, on a logarithmic axis if their times span decades, and return the line."""
    if spans_decades(t):
        ax.set_xscale("log")
        t, values = t[t > 0], values[t > 0]
    kept = series.thinned(values)
    ax.margins(x=0 if len(t) > 40 else 0.02)
    style = {"linewidth": 1.0, "marker": "." if len(t) <= 40 else ""} | style
    return ax.plot(t[kept], values[kept], **style)[0]


def _error(result: ResponseResult, name: str) -> tuple[str, str]:
    error, peak = result.error[name], result.peak_error.get(name, 0.0)
    text = f"error {error_text(error)}"
    if not error <= result.rtol:
        return f"{text} > rtol", RED
    return (f"{text}, peaks {error_text(peak)}" if peak > 2 * result.rtol else text), GREY


def _mark_peaks(
    ax: Axes, peaks: Sequence[tuple[float, float]], form: str, times: Sequence[float] | None = None
) -> None:
    """Circle the least and the greatest value, and write each in a margin that the curve leaves free."""
    if not np.isfinite(peaks).all():
        return
    logarithmic = ax.get_xscale() == "log"
    shown = [
        k for k, (x, y) in enumerate(peaks) if (x or y) and (x > 0 or not logarithmic)
    ]  # rest is no peak
    ax.plot(
        *np.reshape([peaks[k] for k in shown], (-1, 2)).T, "o", ms=4.5, mfc="none", mec=INK, clip_on=False
    )
    low, high = min(peaks[0][1], ax.dataLim.y0), max(peaks[1][1], ax.dataLim.y1)
    span = max(high - low, 1e-9 * max(abs(low), abs(high))) or 1.0
    ax.set_ylim(low - span * (0.2 if 0 in shown else 0.05), high + span * (0.2 if 1 in shown else 0.05))
    ax.get_xlim()  # settles the limits, which the transform needs
    for k in shown:
        x, y = peaks[k]
        across = float(ax.transAxes.inverted().transform(ax.transData.transform((x, y)))[0])
        text = form.format(number(y), number(x if times is None else times[k]))
        half = LETTER * 8 * len(text) / 2 / points_of(ax)[0] + 0.01
        place = {"ha": "center", "va": "bottom" if k else "top", "transform": ax.get_yaxis_transform()}
        write(ax, min(max(across, half), 1 - half), y + span * (0.04 if k else -0.05), text, size=8, **place)
