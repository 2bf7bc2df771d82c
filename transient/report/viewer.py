"""Pictures that move, and that in space can be turned: their markup, and the data that `viewer.js` draws.

A picture has the shapes and labels of a `Scene`, which stand still, and any number of takes. A take is some
lines in motion: their points at rest, a few `shapes`, and for each frame the `weights` of those.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.colors import to_hex

from solvers.arrays import Floats
from transient.case import Case
from transient.plots import shapes as drawn
from transient.plots.animation import stage
from transient.plots.canvas import Sheet
from transient.plots.devices import hangers
from transient.plots.model import Drawing
from transient.plots.motion import Motion
from transient.plots.outline import Outline
from transient.plots.scene import MOST_LABELS, Scene
from transient.report.markup import NO_SCRIPT, Html, button, data, joined, remarks, tag
from transient.results.base import Json
from transient.results.kinds import BucklingResult, ModesResult
from transient.text import number

GRID = 4000  # coordinates are whole numbers, and a view is about this wide
LEFT_OUT = 1.0  # of that grid: what the shapes of a take may miss of any coordinate, a quarter of a pixel
MOST_TAKES = 24
PHASES = 32  # the frames of one swing of a mode
_VIEWS = {"oblique": "Oblique", "front": "Elevation", "plan": "Plan", "side": "From the left"}
_HINT = "Drag to turn it. Keys: the arrows turn it, and 0 turns it back."


class _Grid:
    """Whole coordinates about the middle of a scene."""

    def __init__(self, scene: Scene, outline: Outline) -> None:
        box = scene.box
        self.origin = scene.spot((box.left + box.right) / 2, (box.bottom + box.top) / 2, outline.centre)
        self.scale = GRID / box.size

    def __call__(self, points: Floats) -> list[int]:
        """Return points [..., 3] as x, y, z, x, y, z, ..."""
        return np.rint(np.nan_to_num(points - self.origin) * self.scale).astype(int).ravel().tolist()

    def take(self, lines: Sequence[Floats], members: int, absorbers: int) -> Json:
        """Return lines [frame, n, 3] as a take. The first are the `members`, then rungs, then `absorbers`."""
        points = np.concatenate(lines, axis=1)
        rest = points.mean(axis=0)
        left, shapes, weights = self.scale * (points - rest).reshape(len(points), -1), [], []
        while np.abs(left).max() > LEFT_OUT:  # Gram and Schmidt, on the frame that is worst so far
            shapes.append(shape := left[np.einsum("fk,fk->f", left, left).argmax()].copy())
            weights.append(left @ shape / (shape @ shape))
            left -= np.outer(weights[-1], shape)
        return {
            "sizes": [line.shape[1] for line in lines],
            "members": members,
            "absorbers": absorbers,
            "rest": self(rest),
            "shapes": [shape.round(1).tolist() for shape in shapes],
            "weights": np.reshape(weights, (-1, len(points))).T.round(4).tolist(),
        }


def model(case: Case) -> Html:
    """Return the model with all that is attached to it. Of a long structure it is the first stretch."""
    drawing = Drawing(case)
    scene = drawing.scene(Sheet(case, ""), drawing.views[0])
    return _viewer("The model", scene, drawing.outline, [])


def shapes(result: ModesResult | BucklingResult) -> Html:
    """Return the shapes, each of which swings when it is played."""
    outline, takes = Outline(result.case), []
    found = [drawn.displaced(outline, shape) for shape in result.shapes[:MOST_TAKES]]
    box = outline.camera.box(
        rest + move for own in found for rest, move in zip(own.rest, own.moves, strict=True)
    )
    scene = stage(Sheet(result.case, ""), outline, box)
    grid, swing = _Grid(scene, outline), np.cos(2 * np.pi * np.arange(PHASES) / PHASES)[:, None, None]
    for name, own in zip(drawn.titles(result), found, strict=False):
        lines = [rest + swing * move for rest, move in zip(own.rest, own.moves, strict=True)]
        lines += hangers(outline.layout, own.xi, lines)
        for (_, rest), stroke in zip(drawn.hung(outline), own.strokes, strict=True):
            lines.append(rest + swing * np.array([0 * stroke, stroke]))
        said = {"name": name, "captions": [f"{name}, {own.way}"], "still": 0}
        takes.append(grid.take(lines, len(outline.members), len(own.strokes)) | said)
    return _viewer("The shapes", scene, outline, takes)


def player(motion: Motion) -> Html:
    """Return the animation, which stands at its largest displacement until it is played."""
    frames, outline = motion.frames, motion.outline
    scene, trace = stage(Sheet(frames.case, ""), outline, motion.box), frames.trace[frames.shown]
    grid, pairs = _Grid(scene, outline), zip(frames.series.steps, trace, strict=True)
    lines = [*motion.lines, *motion.rungs.swapaxes(0, 1), *motion.absorbers.swapaxes(0, 1)]
    take = grid.take(lines, len(motion.lines), motion.absorbers.shape[1]) | {
        "name": motion.name,
        "captions": [f"t = {number(t, 6)} s: {number(value, 3)}" for t, value in pairs],
        "axles": list(map(grid, motion.axles)),
        "still": int(np.abs(trace).argmax()),
    }
    said = remarks([f"{motion.subject} The value under the picture is {motion.name}."])
    return joined(
        said, remarks([motion.doubt], "warning"), _viewer("The motion", scene, outline, [take], "player")
    )


def _layers(scene: Scene, grid: _Grid) -> Iterator[Json]:
    """Yield the shapes of one style at a time, with their height in the pile."""
    for (fill, edge, width, z), faces in scene.faces.items():
        colour = "none" if fill == "none" else to_hex(fill)
        own = list(map(grid, scene.in_view(faces)))
        yield {
            "z": z,
            "shapes": own,
            "end": "z",
            "style": {"fill": colour, "stroke": edge, "stroke-width": width},
        }
    for (edge, width, dash, z), lines in scene.lines.items():
        style = {"fill": "none", "stroke": edge, "stroke-width": 1.3 * width}
        style |= {} if dash == "-" else {"stroke-dasharray": "4 3"}
        yield {"z": z + 0.5, "shapes": list(map(grid, scene.in_view(lines))), "end": "", "style": style}


def _viewer(name: str, scene: Scene, outline: Outline, takes: list[Json], kind: str = "") -> Html:
    grid, labels = _Grid(scene, outline), sorted(scene.labels, key=lambda label: label[0])[:MOST_LABELS]
    content = {
        "size": [scene.box.width * grid.scale, scene.box.height * grid.scale],
        "camera": [scene.camera.yaw, scene.camera.pitch],
        "layers": sorted(_layers(scene, grid), key=lambda layer: layer["z"]),
        "labels": [[grid(at), side.round(2).tolist(), text, colour] for _, at, text, side, colour in labels],
        "takes": takes,
    }
    parts = [tag("svg", role="application" if outline.spatial else "img", aria_label=name)]
    if takes:
        options = (tag("option", own["name"]) for own in takes)
        menu = tag("select", *options, aria_label="Shape") if len(takes) > 1 else ""
        slider = tag("input", type="range", min=0, max=len(takes[0]["weights"]) - 1, aria_label="Frame")
        parts += [tag("output"), tag("div", menu, button("Play", "play"), slider, kind="controls")]
    if outline.spatial:
        views = (button(text, action) for action, text in _VIEWS.items())
        parts.append(tag("div", *views, tag("span", _HINT, kind="hint"), kind="controls"))
    kinds = " ".join(filter(None, ("viewer", kind, "turnable" * outline.spatial)))
    return joined(tag("div", *parts, data(content), kind=kinds), NO_SCRIPT)
