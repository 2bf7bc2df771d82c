"""The animation: its markup, and the data that `viewer.js` draws."""

import numpy as np

from solvers.arrays import Floats
from transient.plots.animation import stage
from transient.plots.canvas import Sheet
from transient.plots.motion import Motion
from transient.report.markup import NO_SCRIPT, Html, button, data, joined, remarks, short, tag

GRID = 4000  # coordinates are whole numbers up to about this


def player(motion: Motion) -> Html:
    """Return the animation, which stands at its largest displacement until it is played."""
    frames, trace = motion.frames, motion.frames.trace[motion.frames.shown]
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
        "t": short(frames.series.steps, 6),
        "trace": short(trace, 3),
        "name": motion.name,
        "still": int(np.abs(trace).argmax()),
    }
    slider = tag("input", type="range", min=0, max=len(trace) - 1, aria_label="Frame")
    controls = tag("div", button("Play", "play"), slider, kind="controls")
    drawing = tag("svg", role="img", aria_label="The motion")
    body = tag("div", drawing, tag("output"), controls, data(content), kind="viewer player")
    return joined(remarks([motion.subject]), remarks([motion.doubt], "warning"), body, NO_SCRIPT)
