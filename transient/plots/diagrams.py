"""N, V, M and stress drawn on the axis, and the static deflection with its reactions."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from solvers.arrays import Floats
from transient.model.directions import DIRECTIONS, PLANE
from transient.model.quantities import QUANTITIES, Unit, What, reactions_of
from transient.plots import symbols
from transient.plots.bodies import draw_global_axes
from transient.plots.camera import UP, lengths, moves_and_turns, shift_of, turn_of
from transient.plots.canvas import (
    BLUE,
    GREEN,
    GREY,
    INK,
    PALE,
    RED,
    Figures,
    Sheet,
    caption,
    dress,
    label,
    verdict,
)
from transient.plots.devices import draw_devices
from transient.plots.fittings import Fittings
from transient.plots.outline import Outline, magnification
from transient.plots.scene import Scene
from transient.plots.series import measured_from
from transient.plots.shapes import draw_displaced
from transient.results.fields import PICTURE_RTOL, Diagrams, Strand, drawn_motions, family, forces
from transient.results.kinds import StaticResult
from transient.text import number, plain

ORDINATE = 0.085  # the largest, over the view
DEFLECTION, LONG_DEFLECTION = 0.07, 0.03  # the same, for the displacement
MOST_LABELLED = 8  # members; of more, only the extremes of the whole are written
SMALL_SHARE = 0.01  # of the largest value: a member below this gets no label
LEVEL = 1e-4  # of the largest value: differences below this do not show in a label
ROUND_OFF = 1e-8  # of the largest reaction
_KEY = "Blue is positive and red is negative. Values are those of the stations along each member."


def diagram_figures(fields: Diagrams) -> Figures:
    """Yield a figure for each force and, where the sections allow it, one for the stresses."""
    fittings = Fittings(Outline(fields.case))
    for name, quantities in groupby(_drawn(fields), family):
        yield name, _filled(_sheet(fields), fields, fittings, list(quantities))


def static_figures(result: StaticResult, fields: Diagrams) -> Figures:
    """Yield the deflection with the reactions and the forces, then the stresses."""
    sheet, fittings = _sheet(fields, verdict(result)), Fittings(Outline(result.case))
    _draw_deflection(sheet, fields, fittings, result)
    names: dict[str, list[str]] = {}
    for what in _drawn(fields):
        stem = "-stress" if QUANTITIES[what].what is What.STRESS else "-lateral" * _is_lateral(what)
        names.setdefault(stem, []).append(what)
    for stem, quantities in sorted(names.items()):
        yield f"static{stem}", _filled(_sheet(fields) if stem else sheet, fields, fittings, quantities)


def _drawn(fields: Diagrams) -> list[str]:
    return [what for what in forces(fields.case.space) if what in fields.strands]


def _is_lateral(what: str) -> bool:
    """Return whether a force belongs to bending out of a member's plane, or to torsion."""
    return not QUANTITIES[what].lives_in(PLANE)


def _sheet(fields: Diagrams, warning: str = "") -> Sheet:
    return Sheet(fields.case, f"{fields.subject} {measured_from(fields.case, False)}", warning)


def doubt(fields: Diagrams, quantities: Sequence[str]) -> str:
    """Return which of these quantities missed the tolerance of a picture, if any did."""
    errors = {what: fields.error[what] for what in quantities if not fields.error[what] <= PICTURE_RTOL}
    missed = ", ".join(f"{what} (about {number(100 * error, 2)}%)" for what, error in errors.items())
    return missed and (
        f"the error of {missed} is above the {PICTURE_RTOL:.0%} asked of a picture. "
        "Forces converge slowly after a sudden load with little damping, and right under a point force."
    )


def _filled(sheet: Sheet, fields: Diagrams, fittings: Fittings, quantities: Sequence[str]) -> Figure:
    if missed := doubt(fields, quantities):
        sheet.text(f"Tolerance missed: {missed}", color=RED)
    for what in quantities:
        _draw_diagram(sheet, fields, fittings, what, 4.5 if len(quantities) == 1 else 3.0)
    members, drawn = fittings.outline.members, {strand.member for strand in fields.strands[quantities[0]]}
    bare = [plain(member.name, 30) for k, member in enumerate(members) if k not in drawn]
    note = (
        f" No stress is drawn where the section has no depth: {', '.join(bare[:5])}{' …' * (len(bare) > 5)}."
    )
    note *= bool(bare)
    note += " Lateral forces are drawn along b, and the others along n." * fittings.outline.spatial
    sheet.text(_KEY + note, color=GREY)
    return sheet.finish()


def _draw_diagram(sheet: Sheet, fields: Diagrams, fittings: Fittings, what: str, tallest: float) -> None:
    outline, strands, nature = fittings.outline, fields.strands[what], QUANTITIES[what]
    bends = nature.unit is Unit.MOMENT and DIRECTIONS[nature.direction].axis != "t"
    side, across_axis = -1 if bends else 1, 2 if nature.direction in ("ub", "rotation_n") else 1
    axes = [outline.points(strand.member, strand.p) for strand in strands]
    normals = [side * outline.triads(strand.member, strand.p)[across_axis] for strand in strands]
    values = np.nan_to_num(np.hstack([strand.values for strand in strands]))
    times = np.hstack([strand.times for strand in strands])
    points, across, largest = np.concatenate(axes), np.concatenate(normals), np.abs(values).max()
    sizes = [np.nan_to_num(np.abs(own.values).max(axis=0))[:, None] for own in strands]
    camera = outline.clearest(axes, list(map(np.multiply, sizes, normals)))
    view = outline.view(points[np.abs(values).max(axis=0).argmax(), 0], camera)
    scale = outline.room(ORDINATE) / largest if largest else 0.0
    box = outline.framing(view, [points + scale * values[..., None] * across])
    scene = Scene.on(sheet, box, fittings.pad + 6, tallest=tallest)
    for axis in outline.axes:
        scene.line(axis, INK, 1.3 if len(outline.axes) < 30 else 0.7, z=4)
    for strand, axis, normal in zip(strands, axes, normals, strict=True):
        for row in strand.values[: 1 + fields.envelope]:
            _draw_ordinates(scene, axis, normal, scale * row, hatched=outline.spatial)
    fittings.draw_supports(scene)
    fittings.draw_joints(scene)
    draw_devices(scene, outline)
    digits = 3 if fields.envelope else 4
    for sign, row, k in ((-1, 0, values[0].argmin()), (1, 1, values[1].argmax())):
        if sign * values[row, k] > LEVEL * largest:
            text = number(values[row, k], digits)
            text += f" at {number(times[row, k], 3)} s" if fields.envelope and times[row, k] >= 0 else ""
            tip = points[k] + scale * values[row, k] * across[k]
            symbols.disc(scene, tip, 2, INK)
            scene.label(tip, text, sign * across[k], BLUE if sign > 0 else RED, rank=0)
    if len(strands) <= MOST_LABELLED:
        _label_members(scene, strands, axes, normals, scale)
    if outline.spatial:
        draw_global_axes(scene)
    scene.finish()
    shown = np.where(np.abs(values) < 1e-9 * largest, 0.0, values)
    low, high = number(shown.min(), digits), number(shown.max(), digits)
    span = f"from {low} to {high}" if low != high else f"{low if largest else 'zero'} throughout"
    caption(scene.ax, nature.label + ", drawn on the tension side" * bends, span)
    if outline.long:
        (whole,) = sheet.row(1.0, above=0.25, below=0.42)
        label(dress(whole), "x, along the whole; the shaded stretch is drawn above", what)
        whole.axvspan(view.left, view.right, color=PALE, linewidth=0)
        for colour, ends in ((RED, np.minimum(values[0], 0)), (BLUE, np.maximum(values[1], 0))):
            whole.vlines(points[:, 0], 0, ends, color=colour, linewidth=0.7)


def _label_members(
    scene: Scene, strands: list[Strand], axes: list[Floats], normals: list[Floats], scale: float
) -> None:
    """Write the largest value of each member, where it is not one of the whole structure's extremes."""
    extremes = min(s.values.min() for s in strands), max(s.values.max() for s in strands)
    for (_, p, values, _), axis, normal in zip(strands, axes, normals, strict=True):
        sizes = np.abs(values)
        if sizes.max() > SMALL_SHARE * np.abs(extremes).max() and not np.isin(extremes, values).any():
            rows, stations = np.nonzero(sizes >= (1 - LEVEL) * sizes.max())
            middle = np.abs(p[stations] - 0.5).argmin()
            value, k = values[rows[middle], stations[middle]], stations[middle]
            tip = axis[k] + scale * value * normal[k]
            scene.label(tip, number(value, 3), np.sign(value) * normal[k], BLUE if value > 0 else RED)


def _draw_ordinates(scene: Scene, axis: Floats, normal: Floats, sizes: Floats, hatched: bool) -> None:
    """Fill between the axis and the ordinates, in the colour of their sign. Hatching shows their way."""
    table = np.column_stack((axis, normal, sizes))
    flips = np.flatnonzero(sizes[:-1] * sizes[1:] < 0)
    share = (sizes[flips] / (sizes[flips] - sizes[flips + 1]))[:, None]
    crossings = (1 - share) * table[flips] + share * table[flips + 1]
    crossings[:, -1] = 0
    axis, normal, sizes = np.hsplit(np.insert(table, flips + 1, crossings, axis=0), (3, 6))
    for sign, colour in ((1, BLUE), (-1, RED)):
        own = np.maximum(sign * sizes, 0) * sign
        if own.any():
            edge = axis + own * normal
            scene.line(np.concatenate((axis[:1], edge, axis[-1:])), colour, 0.9, z=2)
            if not hatched:
                scene.face(np.concatenate((edge, axis[::-1])), to_rgba(colour, 0.2), z=1)
            for k in (
                np.flatnonzero(own[:-1] + own[1:]) if hatched else ()
            ):  # strips, since the sheet may fold
                scene.face(
                    [axis[k], edge[k], edge[k + 1], axis[k + 1]], to_rgba(colour, 0.2), colour, 0.15, z=1
                )


def _draw_deflection(sheet: Sheet, fields: Diagrams, fittings: Fittings, result: StaticResult) -> None:
    outline, space = fittings.outline, fields.case.space
    stations = [strand.p for strand in fields.strands[space.translations[0]]]
    axes = [outline.points(k, p) for k, p in enumerate(stations)]
    motion = {what: [strand.values[0] for strand in fields.strands[what]] for what in drawn_motions(space)}
    moves, turns = moves_and_turns(space, motion)
    rungs, swings = outline.rungs(
        [m.xi(p) for m, p in zip(outline.members, stations, strict=True)], moves, turns
    )
    sizes = lengths(np.concatenate(moves))
    view = outline.view(np.concatenate(axes)[sizes.argmax(), 0], outline.clearest(axes, moves))
    room = (LONG_DEFLECTION if outline.long else DEFLECTION) * view.size
    scale = magnification(lengths(swings).max(initial=sizes.max()), room)
    rest, moves = [*axes, *rungs], [scale * move for move in (*moves, *swings)]
    box = outline.framing(view, list(map(np.add, rest, moves)))
    scene = Scene.on(sheet, box, 62, tallest=5.0 if outline.spatial else 3.8)
    draw_displaced(scene, outline, rest, moves, bold=True, hidden=outline.lost)
    fittings.draw_supports(scene)
    names = reactions_of(space)
    found = np.reshape([[row[name] for name in names] for row in result.reactions], (-1, len(names)))
    shares = np.abs(found) / [QUANTITIES[name].arm(outline.box.size) for name in names]
    found[shares < ROUND_OFF * shares.max(initial=0)] = 0
    for row, force in zip(result.reactions, found, strict=True):
        at = outline.at(outline.layout.locate(row["at"]))
        if scene.shows(at):
            outside = (
                at - scene.spot((view.left + view.right) / 2, 0) if outline.long else at - outline.centre
            )
            _draw_reaction(scene, outline, at, dict(zip(names, force, strict=True)), outside)
    if outline.spatial:
        draw_global_axes(scene)
    scene.finish()
    detail = f"largest displacement {number(sizes.max())}, drawn × {number(scale)}"
    caption(scene.ax, "Deflection and reactions", detail)


def _draw_reaction(
    scene: Scene, outline: Outline, at: Floats, force: dict[str, float], outside: Floats
) -> None:
    """Draw each component on the `outside` of its support, pointing the way that it acts."""
    for name, value in ((name, value) for name, value in force.items() if value):
        vector, text = outline.layout.space.axes[QUANTITIES[name].direction], f"{name} = {number(value)}"
        turning, axis = turn_of(vector).any(), shift_of(vector) + turn_of(vector)
        if turning and not outline.spatial:
            scene.label(symbols.curl(scene, at, value, GREEN, 17, 150), text, UP, GREEN)
            continue
        side, towards = axis if not axis[1] and axis @ outside > 0 else -axis, np.sign(value) * axis
        side = -side if turning else side  # a moment stands opposite to its force
        near, far = (at + reach * scene.pt * side for reach in (20, 44))
        (symbols.moment if turning else symbols.arrow)(
            scene, near if towards @ side < 0 else far, towards, 24, GREEN
        )
        scene.label(far, text, UP if axis[0] and not outline.spatial else side, GREEN)
