"""Mode and buckling shapes."""

from collections.abc import Container
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.model.directions import PLANE
from transient.plots import symbols
from transient.plots.bodies import draw_global_axes
from transient.plots.camera import Box, lengths, moves_and_turns, shift_of, spatial
from transient.plots.canvas import BLUE, GREY, ORANGE, PALE, Figures, Sheet, caption, verdict
from transient.plots.devices import hangers
from transient.plots.fittings import Fittings, absorber_side
from transient.plots.outline import Outline
from transient.plots.scene import Scene
from transient.results.kinds import BucklingResult, ModesResult, Shape
from transient.text import error_text, number

PANELS = 12
SHEETS = 5
AMPLITUDE = 0.06  # of the view
STEEPEST = 1.5  # slope: a high mode is drawn smaller, so that it stays readable
STEEPEST_TWIST = 0.8  # radians, likewise
HANG = 1.4  # amplitudes from the axis to an absorber


class Displaced(NamedTuple):
    """A shape, magnified: the `rest` and the `moves` of each member's axis and then of each rung, as [n, 3].

    `xi` are the axes' stations and `strokes` the absorbers' displacements. `x` is where it moves most,
    and `way` says how.
    """

    xi: list[Floats]
    rest: list[Floats]
    moves: list[Floats]
    strokes: list[Floats]
    x: float
    way: str


def titles(result: ModesResult | BucklingResult) -> list[str]:
    """Return what each shape is called."""
    if isinstance(result, BucklingResult):
        return [f"{k}:  factor {number(factor, 5)}" for k, factor in enumerate(result.factors, 1)]
    return [f"{k}:  {number(hz, 5)} Hz" + ", free" * (not hz) for k, hz in enumerate(result.hz, 1)]


def mode_figures(result: ModesResult) -> Figures:
    """Yield the mode shapes, twelve to a sheet."""
    details = list(result.symmetry)
    for k, ratio in enumerate(() if result.damping_ratio is None else result.damping_ratio):
        details[k] = ", ".join(filter(None, (details[k], f"damping {number(100 * ratio, 3)}%")))
    error = error_text(result.error)
    subject = f"Undamped mode shapes, {result.moduli} moduli. Error of the frequencies {error}."
    return _figures(result, "modes", subject, details)


def buckling_figures(result: BucklingResult) -> Figures:
    """Yield the buckling shapes, twelve to a sheet."""
    subject = f"Buckling shapes, with their factors on the preload. Error {error_text(result.error)}."
    return _figures(result, "buckling", subject, result.symmetry)


def _figures(result: ModesResult | BucklingResult, stem: str, subject: str, details: list[str]) -> Figures:
    outline, shapes, names = Outline(result.case), result.shapes, titles(result)
    fittings, view = Fittings(outline), outline.view(outline.box.left)
    flatness = view.width / max(view.height, 1e-9 * view.width)
    columns = 1 if outline.long or len(shapes) < 2 else 2 if flatness > 1.3 or outline.spatial else 3
    for first in range(0, max(1, min(len(shapes), PANELS * SHEETS)), PANELS):
        own = range(first, min(first + PANELS, len(shapes)))
        part = f" Shapes {first + 1} to {own.stop} of {len(shapes)}." if len(shapes) > PANELS else ""
        sheet = Sheet(result.case, subject + part, verdict(result))
        for start in own[::columns]:
            row = {k: displaced(outline, shapes[k]) for k in own[start - first :][:columns]}
            boxes = [_box(outline, shape) for shape in row.values()]
            tallest = max(boxes, key=lambda box: box.height / box.width)
            axes = Scene.row(sheet, tallest, columns, fittings.pad, tallest=2.8)
            for ax, box, (k, shape) in zip(axes, boxes, row.items(), strict=False):
                scene, bold = Scene(ax, box, fittings.pad), len(outline.axes) < 30 or outline.long
                draw_displaced(scene, outline, shape.rest, shape.moves, bold)
                for line in hangers(outline.layout, shape.xi, list(map(np.add, shape.rest, shape.moves))):
                    scene.line(line, ORANGE, 0.8, z=3)
                _draw_absorbers(scene, shape.strokes, outline)
                fittings.draw_supports(scene)
                if outline.spatial:
                    draw_global_axes(scene)
                scene.finish()
                where = f"near x = {number(shape.x)}, where it moves most" if outline.long else ""
                caption(ax, names[k], ", ".join(filter(None, (details[k], shape.way, where))))
        if not shapes:
            sheet.text(" ".join(result.notes) or "There are none in the range that was asked for.")
        elif outline.layout.absorbers:
            sheet.text("An absorber is drawn open at rest, and filled where it has moved to.", color=GREY)
        if shapes and outline.spatial:
            sheet.text("The crossbars lie along b at rest, and turn with the sections.", color=GREY)
        yield (f"{stem}-{first // PANELS + 1}" if first else stem), sheet.finish()


def _box(outline: Outline, shape: Displaced) -> Box:
    """Return the view of a shape, with room for any other that is seen from there."""
    count, room = len(outline.members), outline.room(AMPLITUDE)
    view = outline.view(shape.x, outline.clearest(shape.rest[:count], shape.moves))
    below = room * (2 if outline.layout.absorbers else 1)
    return Box(view.left - room, view.right + room, view.bottom - below, view.top + room, view.camera)


def draw_displaced(
    scene: Scene,
    outline: Outline,
    rest: list[Floats],
    moves: list[Floats],
    bold: bool,
    hidden: Container[int] = (),
) -> None:
    """Draw the members at rest and displaced, and then their rungs, each tied to its place at rest."""
    for axis in outline.axes:
        scene.line(axis, PALE, 1.2, z=1)
    for k, (line, move) in enumerate(zip(rest, moves, strict=True)):
        if k in hidden:
            continue
        is_rung = k >= len(outline.axes)
        scene.line(line + move, BLUE, 1.5 if bold and not is_rung else 0.8, z=4)
        if is_rung:
            scene.line([line.mean(axis=0), (line + move).mean(axis=0)], PALE, 0.6, z=1)


def displaced(outline: Outline, shape: Shape) -> Displaced:
    """Return a shape as it is drawn."""
    layout, room = outline.layout, outline.room(AMPLITUDE)
    space, own = layout.space, [shape[member.name] for member in outline.members]
    rest = [spatial([part[key] for key in space.coordinates]) for part in own]
    moves, turns = moves_and_turns(space, {what: [part[what] for part in own] for what in space.freedoms})
    xi = [part["xi"] for part in own]
    rungs, swings = outline.rungs(xi, moves, turns)
    sizes = lengths(np.concatenate(moves))
    strokes = [shape[a.name]["displacement"] * shift_of(a.direction) for a in layout.absorbers]
    largest = max([sizes.max(), lengths(swings).max(initial=0), *(np.abs(own).max() for own in strokes)])
    turning = max(np.abs(turn).max() for turn in turns) * room
    scale = room / largest if largest > 1e-6 * turning else 0.0  # sections may turn on an axis that is still
    steps = [np.concatenate([np.diff(line, axis=0) for line in lines]) for lines in (moves, rest)]
    slope = (lengths(steps[0]) / lengths(steps[1])).max()
    twist = (lengths(np.diff(swings, axis=1)) / lengths(np.diff(rungs, axis=1))).max(initial=0)
    scale = min([scale, *(most / own for most, own in ((STEEPEST, slope), (STEEPEST_TWIST, twist)) if own)])
    x = float(np.concatenate(rest)[sizes.argmax(), 0])
    way = "" if space is PLANE else _way(np.concatenate(moves), swings)
    return Displaced(
        xi, [*rest, *rungs], [scale * m for m in (*moves, *swings)], [scale * s for s in strokes], x, way
    )


def _way(moves: Floats, swings: Floats) -> str:
    """Say in which direction a shape moves most, which one view of it cannot show."""
    along, twist = np.abs(moves).max(axis=0), lengths(np.diff(swings, axis=1)).max(initial=0) / 2
    return "mostly twist" if twist > along.max() else f"most along {'xyz'[along.argmax()]}"


def hung(outline: Outline) -> list[tuple[Floats, Floats]]:
    """Return where each absorber is attached, and where it is drawn at rest."""
    places = ((outline.at(own.point), absorber_side(own)) for own in outline.layout.absorbers)
    return [(at, at + HANG * outline.room(AMPLITUDE) * side) for at, side in places]


def _draw_absorbers(scene: Scene, moves: list[Floats], outline: Outline) -> None:
    for (at, rest), move in zip(hung(outline), moves, strict=True):
        scene.line([at, rest], PALE, 0.8, z=1)
        scene.line([rest, rest + move], ORANGE, 0.8)
        symbols.block(scene, rest, 3.5, "none", GREY)
        symbols.block(scene, rest + move, 3.5, ORANGE, ORANGE)
