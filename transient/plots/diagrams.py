"""N, V, M and stress drawn on the axis, and the static deflection with its reactions."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from transient.model.quantities import REACTIONS, STRESSES
from transient.plots import symbols
from transient.plots.canvas import (
    BLUE,
    GREEN,
    GREY,
    INK,
    PALE,
    RED,
    Sheet,
    caption,
    dress,
    label,
    number,
    plain,
)
from transient.plots.fields import Fields, Strand, static_fields
from transient.plots.fittings import Fittings
from transient.plots.outline import Outline, magnification
from transient.plots.scene import RIGHT, UP, Scene
from transient.results.kinds import Floats, StaticResult

ORDINATE = 0.085  # the largest, over the view
GROUPS = {"N": ("N",), "V": ("V",), "M": ("M",), "stress": STRESSES}
_TITLES = {
    "N": "Axial force N, tension +",
    "V": "Shear force V",
    "M": "Bending moment M, drawn on the tension side",
    "stress_top": "Stress on the top (+n) face, tension +",
    "stress_bottom": "Stress on the bottom (−n) face, tension +",
}
_KEY = "Blue is positive and red is negative. Values are those of the stations along each member."


def diagram_figures(fields: Fields) -> Iterator[tuple[str, Figure]]:
    """Yield a figure for each of N, V, M and, where the sections allow it, the stresses."""
    fittings = Fittings(Outline(fields.case))
    for name, quantities in GROUPS.items():
        if quantities[0] in fields.strands:
            yield name, _sheet(fields, fittings, quantities).finish()


def static_figures(result: StaticResult) -> Iterator[tuple[str, Figure]]:
    """Yield the deflection with the reactions and N, V and M, then the stresses."""
    fields, fittings = static_fields(result.case, result.moduli), Fittings(Outline(result.case))
    sheet = Sheet(result.case, fields.subject)
    sheet.verdict(result)
    _draw_deflection(sheet, fields, fittings, result)
    yield "static", _sheet(fields, fittings, ("N", "V", "M"), sheet).finish()
    if STRESSES[0] in fields.strands:
        yield "static-stress", _sheet(fields, fittings, STRESSES).finish()


def _sheet(
    fields: Fields, fittings: Fittings, quantities: Sequence[str], sheet: Sheet | None = None
) -> Sheet:
    sheet = sheet or Sheet(fields.case, fields.subject)
    sheet.text(fields.doubt(quantities), color=RED)
    for what in quantities:
        _draw_diagram(sheet, fields, fittings, what, 4.5 if len(quantities) == 1 else 3.0)
    members, drawn = fittings.outline.members, {strand.member for strand in fields.strands[quantities[0]]}
    bare = [plain(member.name, 30) for k, member in enumerate(members) if k not in drawn]
    note = (
        f" No stress is drawn where the section has no depth: {', '.join(bare[:5])}{' …' * (len(bare) > 5)}."
    )
    sheet.text(_KEY + note * bool(bare), color=GREY)
    return sheet


def _draw_diagram(sheet: Sheet, fields: Fields, fittings: Fittings, what: str, tallest: float) -> None:
    outline, strands = fittings.outline, fields.strands[what]
    axes = [outline.points(strand.member, strand.p) for strand in strands]
    normals = [(-1 if what == "M" else 1) * outline.normals(strand.member, strand.p) for strand in strands]
    values = np.nan_to_num(np.hstack([strand.values for strand in strands]))
    times = np.hstack([strand.times for strand in strands])
    points, across, largest = np.concatenate(axes), np.concatenate(normals), np.abs(values).max()
    view = outline.view(points[np.abs(values).max(axis=0).argmax(), 0])
    scale = (ORDINATE / 2 if outline.long else ORDINATE) * view.size / largest if largest else 0.0
    box = outline.framing(view, [points + scale * values[..., None] * across])
    (ax,) = Scene.row(sheet, box, pad=fittings.pad + 6, tallest=tallest)
    scene = Scene(ax, box, fittings.pad + 6)
    for axis in outline.axes:
        scene.line(axis, INK, 1.3 if len(outline.axes) < 30 else 0.7, z=4)
    for strand, axis, normal in zip(strands, axes, normals, strict=True):
        for row in strand.values[: 1 + fields.envelope]:
            _draw_ordinates(scene, axis, normal, scale * row)
    fittings.draw_supports(scene)
    fittings.draw_joints(scene)
    for sign, row, k in ((-1, 0, values[0].argmin()), (1, 1, values[1].argmax())):
        if sign * values[row, k] > 1e-4 * largest:
            text = number(values[row, k], 3 if fields.envelope else 4)
            text += f" at {number(times[row, k], 3)} s" * fields.envelope
            tip = points[k] + scale * values[row, k] * across[k]
            symbols.disc(scene, tip, 2, INK)
            scene.label(tip, text, sign * across[k], BLUE if sign > 0 else RED, rank=0)
    if len(strands) <= 8:
        _label_members(scene, strands, axes, normals, scale, largest)
    scene.finish()
    shown = np.where(np.abs(values) < 1e-9 * largest, 0.0, values)
    digits = 3 if fields.envelope else 4
    low, high = number(shown.min(), digits), number(shown.max(), digits)
    caption(
        ax,
        _TITLES[what],
        f"from {low} to {high}" if low != high else f"{low if largest else 'zero'} throughout",
    )
    if outline.long:
        (whole,) = sheet.row(1.0, above=0.25, below=0.42)
        label(dress(whole), "x, along the whole; the shaded stretch is drawn above", what)
        whole.axvspan(view.left, view.right, color=PALE, linewidth=0)
        for colour, ends in ((RED, np.minimum(values[0], 0)), (BLUE, np.maximum(values[1], 0))):
            whole.vlines(points[:, 0], 0, ends, color=colour, linewidth=0.7)


def _label_members(
    scene: Scene,
    strands: list[Strand],
    axes: list[Floats],
    normals: list[Floats],
    scale: float,
    largest: float,
) -> None:
    """Write the largest value of each member, where it is not one of the whole structure's extremes."""
    extremes = min(s.values.min() for s in strands), max(s.values.max() for s in strands)
    for strand, axis, normal in zip(strands, axes, normals, strict=True):
        sizes = np.abs(strand.values)
        rows, stations = np.nonzero(sizes >= 0.9999 * sizes.max())
        if len(rows) and sizes.max() > 0.01 * largest and not np.isin(extremes, strand.values).any():
            middle = np.abs(strand.p[stations] - 0.5).argmin()
            value, k = strand.values[rows[middle], stations[middle]], stations[middle]
            tip = axis[k] + scale * value * normal[k]
            scene.label(tip, number(value, 3), np.sign(value) * normal[k], BLUE if value > 0 else RED)


def _draw_ordinates(scene: Scene, axis: Floats, normal: Floats, lengths: Floats) -> None:
    """Fill between the axis and the ordinates, in the colour of their sign."""
    table = np.column_stack((axis, normal, lengths))
    flips = np.flatnonzero(lengths[:-1] * lengths[1:] < 0)
    share = (lengths[flips] / (lengths[flips] - lengths[flips + 1]))[:, None]
    crossings = (1 - share) * table[flips] + share * table[flips + 1]
    crossings[:, 4] = 0
    table = np.insert(table, flips + 1, crossings, axis=0)
    for sign, colour in ((1, BLUE), (-1, RED)):
        own = np.maximum(sign * table[:, 4:], 0) * sign
        if own.any():
            edge = table[:, :2] + own * table[:, 2:4]
            scene.face(np.concatenate((edge, table[::-1, :2])), to_rgba(colour, 0.2), z=1)
            scene.line(np.concatenate((table[:1, :2], edge, table[-1:, :2])), colour, 0.9, z=2)


def _draw_deflection(sheet: Sheet, fields: Fields, fittings: Fittings, result: StaticResult) -> None:
    outline, pairs = fittings.outline, list(zip(fields.strands["ux"], fields.strands["uy"], strict=True))
    axes = [outline.points(x.member, x.p) for x, _ in pairs]
    moves = [np.column_stack((x.values[0], y.values[0])) for x, y in pairs]
    sizes = np.hypot(*np.concatenate(moves).T)
    view = outline.view(np.concatenate(axes)[sizes.argmax(), 0])
    scale = magnification(sizes.max(), (0.03 if outline.long else 0.07) * view.size)
    lines = [axis + scale * move for axis, move in zip(axes, moves, strict=True)]
    box = outline.framing(view, lines)
    (ax,) = Scene.row(sheet, box, pad=62, tallest=3.8)
    scene = Scene(ax, box, 62)
    for axis, line in zip(outline.axes, lines, strict=True):
        scene.line(axis, PALE, 1.2, z=1)
        scene.line(line, BLUE, 1.5, z=4)
    fittings.draw_supports(scene)
    forces = np.reshape([[row[name] for name in REACTIONS] for row in result.reactions], (-1, 3))
    shares = np.abs(forces) / (1, 1, outline.box.size)
    forces[shares < 1e-8 * shares.max(initial=0)] = 0
    for row, force in zip(result.reactions, forces, strict=True):
        at = outline.at(outline.layout.locate(row["at"]))
        if scene.shows(at):
            _draw_reaction(scene, at, force, on_right=at[0] > (view.left + view.right) / 2)
    scene.finish()
    caption(
        ax, "Deflection and reactions", f"largest displacement {number(sizes.max())}, drawn × {number(scale)}"
    )


def _draw_reaction(scene: Scene, at: Floats, force: Floats, on_right: bool) -> None:
    """Draw each component outside its support, pointing the way that it acts."""
    for name, value, axis, side in (
        ("Rx", force[0], RIGHT, RIGHT if on_right else -RIGHT),
        ("Ry", force[1], UP, -UP),
    ):
        if value:
            towards = np.sign(value) * axis
            near, far = (at + reach * scene.pt * side for reach in (20, 44))
            symbols.arrow(scene, near if towards @ side < 0 else far, towards, 24, GREEN)
            scene.label(far, f"{name} = {number(value)}", -UP if name == "Ry" else UP, GREEN)
    if force[2]:
        scene.label(
            symbols.curl(scene, at, force[2], GREEN, 17, sweep=150), f"Rm = {number(force[2])}", UP, GREEN
        )
