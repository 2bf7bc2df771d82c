"""Mode and buckling shapes."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats
from transient.case import Case
from transient.plots import symbols
from transient.plots.canvas import BLUE, GREY, ORANGE, PALE, Figures, Sheet, caption, verdict
from transient.plots.devices import hangers
from transient.plots.fittings import Fittings, absorber_side
from transient.plots.outline import PLANE, SPIN, Outline, projected
from transient.plots.scene import Scene
from transient.results.base import Result
from transient.results.kinds import BucklingResult, ModesResult, Shape
from transient.text import error_text, number

PANELS = 12
SHEETS = 5
AMPLITUDE = 0.06  # of the view
STEEPEST = 1.5  # slope: a high mode is drawn smaller, so that it stays readable


def mode_figures(result: ModesResult) -> Figures:
    """Yield the mode shapes, twelve to a sheet."""
    titles = [f"{number(hz, 5)} Hz" if hz else "0 Hz, free" for hz in result.hz]
    details = list(result.symmetry)
    for k, ratio in enumerate(() if result.damping_ratio is None else result.damping_ratio):
        details[k] = ", ".join(filter(None, (details[k], f"damping {number(100 * ratio, 3)}%")))
    error = error_text(result.error)
    subject = f"Undamped mode shapes, {result.moduli} moduli. Error of the frequencies {error}."
    return _figures(result, "modes", subject, result.shapes, titles, details)


def buckling_figures(result: BucklingResult) -> Figures:
    """Yield the buckling shapes, twelve to a sheet."""
    titles = [f"factor {number(factor, 5)}" for factor in result.factors]
    subject = f"Buckling shapes, with their factors on the preload. Error {error_text(result.error)}."
    return _figures(result, "buckling", subject, result.shapes, titles, result.symmetry)


def _figures(
    result: Result, stem: str, subject: str, shapes: Sequence[Shape], titles: list[str], details: list[str]
) -> Figures:
    outline = Outline(result.case)
    fittings, view = Fittings(outline), outline.view(outline.box.left)
    flatness = view.width / max(view.height, 1e-9 * view.width)
    columns = 1 if outline.long or len(shapes) < 2 else 2 if flatness > 1.3 else 3
    for first in range(0, max(1, min(len(shapes), PANELS * SHEETS)), PANELS):
        own = range(first, min(first + PANELS, len(shapes)))
        part = f" Shapes {first + 1} to {own.stop} of {len(shapes)}." if len(shapes) > PANELS else ""
        sheet = Sheet(result.case, subject + part, verdict(result))
        room = outline.room(AMPLITUDE)
        margin = room * (2 if outline.layout.absorbers else 1)
        box = view._replace(bottom=view.bottom - margin, top=view.top + room)
        box = box._replace(left=box.left - room, right=box.right + room)
        for start in own[::columns]:
            axes = Scene.row(sheet, box, columns, fittings.pad, tallest=2.8)
            for ax, k in zip(axes, own[start - first :], strict=False):
                lines, x = _displaced(result.case, shapes[k], room)
                shift = outline.view(x).left - view.left
                scene = Scene(ax, box._replace(left=box.left + shift, right=box.right + shift), fittings.pad)
                for axis, line in zip(outline.axes, lines, strict=False):
                    scene.line(axis, PALE, 1.2, z=1)
                    scene.line(line, BLUE, 1.5 if len(outline.axes) < 30 or outline.long else 0.8, z=4)
                for line in hangers(
                    outline.layout, [shapes[k][own.name]["xi"] for own in outline.members], lines
                ):
                    scene.line(line, ORANGE, 0.8, z=3)
                _draw_absorbers(scene, lines[len(outline.axes) :], outline, room)
                fittings.draw_supports(scene)
                scene.finish()
                where = f"near x = {number(x)}, where it moves most" if outline.long else ""
                caption(ax, f"{k + 1}:  {titles[k]}", ", ".join(filter(None, (details[k], where))))
        if not shapes:
            sheet.text(" ".join(result.notes) or "There are none in the range that was asked for.")
        elif outline.layout.absorbers:
            sheet.text("An absorber is drawn open at rest, and filled where it has moved to.", color=GREY)
        yield (f"{stem}-{first // PANELS + 1}" if first else stem), sheet.finish()


def _displaced(case: Case, shape: Shape, room: float) -> tuple[list[Floats], float]:
    """Return each member's displaced axis, then each absorber's displacement, and the x that moves most."""
    own = [shape[member.name] for member in case.layout.members]
    rest = [np.column_stack((part["x"], part["y"])) for part in own]
    moves = [np.column_stack([part[what] for what in PLANE]) for part in own]
    sizes = np.hypot(*np.concatenate(moves).T)
    strokes = [shape[a.name]["displacement"] * projected(a.direction) for a in case.layout.absorbers]
    largest = max([sizes.max(), *(np.abs(stroke).max() for stroke in strokes)])
    turning = max(np.abs(part[SPIN]).max() for part in own) * room
    scale = room / largest if largest > 1e-6 * turning else 0.0  # sections may turn on an axis that is still
    steps = [np.concatenate([np.diff(line, axis=0) for line in lines]) for lines in (moves, rest)]
    slope = (np.hypot(*steps[0].T) / np.hypot(*steps[1].T)).max()
    scale = min(scale, STEEPEST / slope) if slope else scale
    lines = [axis + scale * move for axis, move in zip(rest, moves, strict=True)]
    return lines + [scale * stroke for stroke in strokes], float(np.concatenate(rest)[sizes.argmax(), 0])


def _draw_absorbers(scene: Scene, moves: list[Floats], outline: Outline, room: float) -> None:
    for absorber, move in zip(outline.layout.absorbers, moves, strict=True):
        at = outline.at(absorber.point)
        rest = at + 1.4 * room * absorber_side(absorber)
        scene.line([at, rest], PALE, 0.8, z=1)
        scene.line([rest, rest + move], ORANGE, 0.8)
        symbols.block(scene, rest, 3.5, "none", GREY)
        symbols.block(scene, rest + move, 3.5, ORANGE, ORANGE)
