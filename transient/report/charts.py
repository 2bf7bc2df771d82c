"""The charts that zoom: their markup, and the data that `charts.js` draws."""

import math

import numpy as np

from transient.plots import series
from transient.report.markup import NO_SCRIPT, Html, button, data, joined, remarks, short, tag
from transient.results.base import Json
from transient.results.extremes import SIDES
from transient.results.fields import spans_decades
from transient.results.kinds import ResponseResult
from transient.text import error_text

OPEN_CHARTS = 12
MOST_CHARTS = 200
POINTS, MOST_POINTS = 300_000, 60_000  # in all the charts, and in one
DIGITS, MOST_DIGITS = 7, 15  # of a channel's range, and of its size
_BUTTONS = {"in": "Zoom in", "out": "Zoom out", "earlier": "◀", "later": "▶", "reset": "Show all"}
_HINT = (
    "Point or tap for a value, and drag to zoom. Keys: ← → step through the samples, P goes to the peaks, "
    "+ and − zoom, and 0 shows all. The whole history is printed, whatever the zoom."
)


def charts(result: ResponseResult) -> Html:
    """Return a chart for each channel. Of a long history it keeps the extremes of each short stretch."""
    sizes, remarked = series.peak_sizes(result.peaks), series.qualifiers(result.case)
    names, opened = series.foremost(sizes, MOST_CHARTS), series.foremost(sizes, OPEN_CHARTS)
    most = min(POINTS // len(names), MOST_POINTS)
    thin = len(result.t) > most
    content = {
        "t": None if thin else short(result.t, 10),
        "end": max(result.case.layout.end_time or 0.0, float(result.t[-1])),
        "logarithmic": spans_decades(result.t),
        "channels": [
            _channel(result, name, most) | {"open": name in opened, "remark": remarked.get(name, "")}
            for name in names
        ],
    }
    controls = [button(text, action) for action, text in _BUTTONS.items()]
    notes = ["Circles are the peaks, which are found between the samples too."]
    if thin:
        count = len(result.t)
        notes.append(f"The {count:,} samples are thinned to {most:,}, keeping each stretch's extremes.")
    if len(opened) < len(sizes):
        notes.append(f"The {len(opened)} largest of {len(sizes):,} channels are drawn, by quantity.")
        controls.append(tag("select", tag("option", "Add a channel…"), aria_label="Add a channel"))
    body = tag("div", tag("div", *controls, kind="controls"), data(content), kind="charts")
    return joined(remarks([_HINT], "hint"), body, NO_SCRIPT, remarks([" ".join(notes)]))


def _channel(result: ResponseResult, name: str, most: int) -> Json:
    title, values, peaks = series.history(result, name)
    kept, flat = series.thinned(values, most), series.constant(peaks)
    size, spread = max(abs(peaks[side]) for side in SIDES), peaks["max"] - peaks["min"]
    # A small swing about a large preloaded state needs further digits.
    digits = DIGITS + (int(math.log10(size / spread)) if not flat and size > spread > 0 else 0)
    digits = min(digits, MOST_DIGITS)
    error, of_peaks = result.error[name], result.peak_error[name]
    missed = not max(error, of_peaks) <= result.rtol
    said = f"error {error_text(error)}" + f", of peaks {error_text(of_peaks)}" * (of_peaks > result.rtol)
    return {
        "name": title,
        "t": short(result.t[kept], 10) if len(result.t) > most else None,
        "y": short(values[kept], digits),
        "peaks": [
            short(np.array([peaks[f"t_{s}"]]), 10) + short(np.array([peaks[s]]), digits) for s in SIDES
        ],
        "constant": flat,
        "digits": digits - 1,
        "error": said + ", above the tolerance" * missed,
        "missed": missed,
    }
