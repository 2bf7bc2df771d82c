"""The charts that zoom and the animation: their markup, and the data that the scripts draw."""

import numpy as np

from solvers.arrays import Floats
from transient.plots import series
from transient.plots.animation import stage
from transient.plots.canvas import Sheet
from transient.plots.motion import Motion
from transient.report.markup import Html, data, joined, remarks, tag
from transient.results.fields import Frames, spans_decades
from transient.results.kinds import ResponseResult
from transient.text import error_text

OPEN_CHARTS = 12
MOST_CHARTS = 200
POINTS, MOST_POINTS = 300_000, 60_000  # in all the charts, and in one
GRID = 4000  # the animation's coordinates are whole numbers up to about this
_BUTTONS = {"in": "Zoom in", "out": "Zoom out", "earlier": "◀", "later": "▶", "reset": "Show all"}
_HINT = "Drag across a chart to zoom, point at it for values, and double-click to reset."
_NO_SCRIPT = tag("noscript", tag("p", "This part needs JavaScript, which is switched off.", kind="warning"))


def _short(values: Floats, digits: int) -> list[float | None]:
    return [float(f"{value:.{digits}g}") if np.isfinite(value) else None for value in values.tolist()]


def _button(text: str, action: str) -> Html:
    return tag("button", text, type="button", data_action=action)


def charts(result: ResponseResult) -> Html:
    """Return a chart for each channel. Of a long history it keeps the extremes of each short stretch."""
    sizes = series.peak_sizes(result.peaks)
    names, opened = series.foremost(sizes, MOST_CHARTS), series.foremost(sizes, OPEN_CHARTS)
    most = min(POINTS // len(names), MOST_POINTS)
    thin, channels = len(result.t) > most, []
    for name in names:
        title, values, peaks = series.history(result, name)
        kept = series.thinned(values, most)
        channels.append(
            {
                "name": title,
                "t": _short(result.t[kept], 10) if thin else None,
                "y": _short(values[kept], 7),
                "peaks": [_short(np.array([peaks[f"t_{side}"], peaks[side]]), 10) for side in ("min", "max")],
                "error": error_text(result.error[name]),
                "missed": not result.error[name] <= result.rtol,
                "open": name in opened,
            }
        )
    content = {
        "t": None if thin else _short(result.t, 10),
        "end": result.case.end_time(),
        "logarithmic": spans_decades(result.t),
        "channels": channels,
    }
    controls = [_button(text, action) for action, text in _BUTTONS.items()] + [tag("span", _HINT)]
    notes = ["Circles are the peaks, which are found between the samples too."]
    if thin:
        count = len(result.t)
        notes.append(f"The {count:,} samples are thinned to {most:,}, keeping each stretch's extremes.")
    if len(opened) < len(sizes):
        notes.append(f"The {len(opened)} largest of {len(sizes):,} channels are drawn, by quantity.")
        controls.append(tag("select", tag("option", "Add a channel…"), aria_label="Add a channel"))
    body = tag("div", tag("div", *controls, kind="controls"), id="charts")
    return joined(body, _NO_SCRIPT, remarks([" ".join(notes)]), data("chart-data", content))


def player(frames: Frames) -> Html:
    """Return the animation, which stands at its largest displacement until it is played."""
    motion, trace = Motion(frames), frames.trace[frames.shown]
    scene = stage(Sheet(frames.case, ""), motion)
    box = scene.box
    scale = GRID / box.size

    def whole(points: Floats) -> object:
        """Return points [..., n, 2] as x, y, x, y, ... on the grid, with y downward."""
        shifted = np.rint((points - (box.left, box.top)) * (scale, -scale)).astype(int)
        return shifted.reshape(*points.shape[:-2], -1).tolist()

    content = {
        "size": [box.width * scale, box.height * scale],
        "rest": [whole(axis) for axis in motion.outline.axes],
        "supports": [whole(shape) for shape in scene.shapes()],
        "lines": [whole(line) for line in motion.lines],
        "absorbers": [[whole(ends) for ends in frame] for frame in motion.absorbers],
        "axles": [whole(frame) for frame in motion.axles],
        "t": _short(frames.series.steps, 6),
        "trace": _short(trace, 3),
        "name": motion.name,
        "still": int(np.abs(trace).argmax()),
    }
    slider = tag("input", type="range", min=0, max=len(trace) - 1, aria_label="Frame")
    controls = tag("div", _button("Play", "play"), slider, kind="controls")
    body = tag("div", tag("svg", role="img", aria_label="The motion"), tag("output"), controls, id="player")
    said = remarks([motion.subject]), remarks([motion.doubt], "warning")
    return joined(*said, body, _NO_SCRIPT, data("motion-data", content))
