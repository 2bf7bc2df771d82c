"""Redraw the manual's pictures: `python docs/images/draw.py [FOLDER]`."""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import transient
from transient.layout import Point
from transient.plots import bodies, canvas, histories, loading, symbols
from transient.plots.camera import DOWN, FRONT, RIGHT, UP, Box, spatial
from transient.plots.canvas import BLUE, GREEN, GREY, INK, PALE, RED, Sheet, caption, write
from transient.plots.fittings import Fittings
from transient.plots.outline import Outline
from transient.plots.scene import Scene
from transient.text import error_text, number

PAPER = Path(__file__).parents[2] / "transient" / "examples" / "parabolic-step.toml"
SECTION = {"shape": "rectangle", "width": 1, "depth": 0.4}
HALF = {"shape": "parabola", "span": 20, "rise": 5, "cut": 10}
CUT = "left:x=3"

THREE_HINGED = transient.Case.from_dict(
    {
        "material": {"E": 3e7, "nu": 0.2, "density": 2.5},
        "member": [
            {"name": "left", "axis": HALF, "section": SECTION},
            {"name": "right", "axis": {"shape": "formula", "span": 10, "y": "-x^2 / 20"}, "section": SECTION},
        ],
        "joint": [{"between": ["left:end", "right:start"], "type": "hinge"}],
        "support": [{"at": "left:start", "type": "pinned"}, {"at": "right:end", "type": "pinned"}],
        "load": [{"at": "left:x=6", "fy": -100}],
        "probe": [{"name": "A", "at": CUT, "quantities": ["N", "V", "M"]}],
    }
)


def _say(scene, at, offset, text, colour=INK, **style):
    """Write at `offset` points from a position."""
    style = {"ha": "center", "va": "center", "size": 10.5, "color": colour, "zorder": 9} | style
    write(scene.ax, *(at[:2] + scene.pt * np.array(offset[:2])), text, **style)


def _pointer(scene, start, towards, length, text, colour):
    """Draw an arrow from `start`, named beyond its tip."""
    tip = start + length * scene.pt * towards
    symbols.arrow(scene, tip, towards, length, colour)
    _say(scene, tip, 9 * towards, text, colour)


def _draw_structure(scene, outline):
    for k in range(len(outline.members)):
        bodies.draw_body(scene, outline, k, bodies.edges(outline, k))
    Fittings(outline).draw_supports(scene)
    Fittings(outline).draw_joints(scene)


def _draw_piece(scene, centre, t):
    """Draw positive forces on a piece. On the face whose outward normal is t, V acts along -n."""
    n, slope = FRONT.left(t), np.degrees(np.arctan2(t[1], t[0]))
    scene.face(scene.placed(centre, t, [(-26, -13), (26, -13), (26, 13), (-26, 13)]), PALE, INK)
    for sign in (1, -1):
        face = centre + sign * 26 * scene.pt * t
        _pointer(scene, face + sign * 32 * scene.pt * t, sign * t, 28, "N", BLUE)
        _pointer(scene, face + sign * scene.pt * (7 * t + 15 * n), -sign * n, 34, "V", BLUE)
        symbols.curl(scene, face, sign, BLUE, 25, 75, slope + 90 - 90 * sign)
        _say(scene, face, sign * 30 * t + 24 * n, "M", BLUE)
    _pointer(scene, centre - 14 * scene.pt * t, t, 22, "t", INK)
    _say(scene, centre, 21 * n, "top", GREY, size=8.5, rotation=slope)
    _say(scene, centre, -21 * n, "bottom", GREY, size=8.5, rotation=slope)


def signs() -> Figure:
    """Return the sign sketch. Its numbers are those of `transient.static`."""
    case, outline, result = THREE_HINGED, Outline(THREE_HINGED), transient.static(THREE_HINGED)
    with canvas.untitled():
        sheet = Sheet(case, "")
    scene = Scene.on(sheet, Box(-3.2, 31.5, -3.2, 9.3), 2, above=0)
    _draw_structure(scene, outline)

    origin = spatial((-2.6, 6.6))
    _pointer(scene, origin, RIGHT, 32, "x", INK)
    _pointer(scene, origin, UP, 32, "y", INK)
    symbols.curl(scene, origin, 1, INK, 22, 50, 38)
    _say(scene, origin, (22, 26), "rotation, moment, Rm", ha="left", size=9.5)

    point = Point(1, 0.45)
    at, t = outline.at(point), outline.tangent(point)
    symbols.disc(scene, at, 1.8, INK)
    _pointer(scene, at, t, 46, "", INK)
    _say(scene, at, 46 * t + 12 * FRONT.left(t), "t")
    _pointer(scene, at, FRONT.left(t), 40, "n", INK)

    force = outline.at(case.layout.loads[0].forces[0][0])
    tail = symbols.arrow(scene, force + 5 * scene.pt * UP, DOWN, 36, RED, 1.8)
    _say(scene, tail, (0, 8), "fy = −100", RED)
    for row, word, side in zip(result.reactions, ("start", "end"), (-1, 1), strict=True):
        at = outline.at(case.layout.locate(row["at"]))
        start = at + scene.pt * spatial((0, -50))
        symbols.arrow(scene, start + 28 * scene.pt * UP, UP, 28, GREEN)
        symbols.arrow(scene, at + scene.pt * spatial((29 * side + 14, 0)), RIGHT, 28, GREEN)
        _say(scene, start, (7, 9), f"Ry = {number(row['Ry'])}", GREEN, ha="left")
        _say(scene, at, (30 * side, 13), f"Rx = {number(row['Rx'])}", GREEN)
        _say(scene, at, (-28 * side, -5), word, GREY, size=9.5)

    cut = case.layout.locate(CUT)
    at, t = outline.at(cut), outline.tangent(cut)
    scene.line(scene.placed(at, t, [(0, -12), (0, 12)]), BLUE, 1.4)
    _say(scene, at, 20 * FRONT.left(t), "A", BLUE)
    values = ",  ".join(f"{name} = {number(result[f'A.{name}'], 3)}" for name in "NVM")
    _say(scene, np.array((10, 1.1)), (0, 0), f"At A:  {values}", BLUE)

    centre = spatial((26.2, 5.0))
    _draw_piece(scene, centre, t)
    _say(scene, centre, (0, 72), "Positive forces at A", BLUE)
    _say(scene, np.array((10, -2.7)), (0, 0), "Green and blue arrows point the positive way.", GREY, size=9)
    scene.finish()
    return sheet.finish()


def arch() -> Figure:
    """Return the arch of Aslan, Noori and Temel, with the histories at its crown."""
    case = transient.read_case(PAPER).replace({"load.0.name": "step"})
    outline, result = Outline(case), transient.response(case)
    sheet = Sheet(case, "A step force at the crown, and the response there with its error.")
    scene = Scene.on(sheet, outline.box._replace(left=-60, right=260, top=70), 18, above=0)
    _draw_structure(scene, outline)
    Fittings(outline).draw_probes(scene)
    loading.draw_loads(scene, outline)
    scene.finish()
    for ax, name in zip(sheet.row(1.7, 2, left=0.7, below=0.42), result.channels, strict=True):
        canvas.label(canvas.dress(ax), histories.TIME)
        histories.draw_history(ax, result.t, result[name], color=BLUE)
        caption(ax, name, f"error {error_text(result.error[name])}")
    return sheet.finish()


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for draw in (signs, arch):
        print(canvas.save(draw(), folder / f"{draw.__name__}.png"))
