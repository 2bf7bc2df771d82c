"""The symbols of a structural drawing. Each is set down at a position and reaches `towards` a direction."""

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats
from transient.plots.canvas import INK
from transient.plots.scene import Scene

_ANGLES = np.linspace(0, 2 * np.pi, 21)
_CIRCLE = np.column_stack((np.cos(_ANGLES), np.sin(_ANGLES)))
_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])
SPRING = 30  # points


def disc(scene: Scene, at: Floats, radius: float, fill: str = "white", edge: str = INK, z: int = 6) -> None:
    """Draw a circle."""
    scene.face(scene.facing(at, radius * _CIRCLE), fill, edge, z=z)


def block(scene: Scene, at: Floats, half: float, fill: str = "white", edge: str = INK) -> None:
    """Draw a square."""
    scene.face(scene.facing(at, half * _SQUARE), fill, edge, z=6)


def ground(scene: Scene, at: Floats, towards: Floats, reach: float = 0, half: float = 10) -> None:
    """Draw a hatched line across `towards`, `reach` points away."""
    scene.sketch(at, towards, [(reach, -half), (reach, half)], width=1.2)
    for across in np.arange(-half, half - 3, 4):
        scene.sketch(at, towards, [(reach, across + 4), (reach + 4, across)], width=0.6)


def pin(scene: Scene, at: Floats, towards: Floats, rolling: bool = False) -> None:
    """Draw a triangle on the ground, or on rollers."""
    scene.face(scene.placed(at, towards, [(0, 0), (11, -7), (11, 7), (0, 0)]), "white", INK, z=4)
    _stand(scene, at, towards, 11, rolling)


def clamp(scene: Scene, at: Floats, towards: Floats, rolling: bool = False) -> None:
    """Draw a plate in the ground, or on rollers."""
    scene.face(scene.placed(at, towards, [(0, -10), (2, -10), (2, 10), (0, 10)]), INK, INK, z=4)
    _stand(scene, at, towards, 2, rolling)


def _stand(scene: Scene, at: Floats, towards: Floats, reach: float, rolling: bool) -> None:
    for centre in scene.placed(at, towards, [(reach + 2.3, -4), (reach + 2.3, 4)]) if rolling else ():
        disc(scene, centre, 2)
    ground(scene, at, towards, reach + 4.6 * rolling)


def spring_and_dashpot(scene: Scene, at: Floats, towards: Floats, spring: bool, dashpot: bool) -> Floats:
    """Draw a zigzag, a piston, or both side by side, and return their far end."""
    side = 5.5 if spring and dashpot else 0.0
    lines: list[ArrayLike] = [[(0, 0), (6, 0)], [(6, -side), (6, side)], [(SPRING, -side), (SPRING, side)]]
    if spring:
        zigzag = [(10 + 2.6 * k, side + 3.2 * (-1) ** k) for k in range(7)]
        lines.append([(6, side), (8.7, side), *zigzag, (27, side), (SPRING, side)])
    if dashpot:
        lines += [[(6, -side), (19, -side)], [(19, -side - 2.2), (19, -side + 2.2)]]
        lines.append([(23, -side), (SPRING, -side)])
        lines.append([(13, -side - 3.6), (23, -side - 3.6), (23, -side + 3.6), (13, -side + 3.6)])
    for line in lines:
        scene.sketch(at, towards, line)
    return at + scene.pt * SPRING * towards


def coil(scene: Scene, at: Floats, towards: Floats, spring: bool, dashpot: bool) -> None:
    """Draw a spiral for a spring against rotation, and a curved piston for a dashpot."""
    if spring:
        angle = np.linspace(-4 * np.pi, 0, 60)
        radii = 11 + 0.6 * angle
        scene.sketch(at, towards, (radii * (np.cos(angle), np.sin(angle))).T, width=0.8, z=5)
    if dashpot:
        for radius, first, last in ((14, 1.0, 1.75), (11.5, 1.5, 2.1), (16.5, 1.5, 2.1), (14, 2.1, 2.6)):
            angle = np.linspace(first, last, 8)
            scene.sketch(at, towards, radius * np.column_stack((np.cos(angle), np.sin(angle))), z=5)
        for turn, half in ((1.75, 1.4), (2.1, 2.5)):
            scene.sketch(at, towards, np.outer((14 - half, 14 + half), (np.cos(turn), np.sin(turn))))


def arrow(
    scene: Scene, tip: Floats, towards: Floats, length: float, colour: str, width: float = 1.4
) -> Floats:
    """Draw an arrow that points `towards` and ends at `tip`, and return its tail."""
    head = min(3 + 3 * width, 0.7 * length)
    tail, neck = scene.placed(tip, towards, [(-length, 0), (-0.8 * head, 0)])
    scene.line([tail, neck], colour, width, z=7)
    scene.face(scene.placed(tip, towards, [(0, 0), (-head, 0.38 * head), (-head, -0.38 * head)]), colour, z=7)
    return tail


def moment(
    scene: Scene, tip: Floats, about: Floats, length: float, colour: str, width: float = 1.4
) -> Floats:
    """Draw a moment as an arrow with two heads, and return its tail."""
    setback = min(3 + 3 * width, 0.35 * length)
    arrow(scene, tip - setback * scene.pt * about, about, length - setback, colour, width)
    return arrow(scene, tip, about, length, colour, width)


def lock(scene: Scene, at: Floats, about: Floats) -> None:
    """Draw a line with two crossbars, along an axis about which rotation is held."""
    scene.sketch(at, about, [(0, 0), (20, 0)], z=5)
    for reach in (17, 20):
        scene.sketch(at, about, [(reach, -4), (reach, 4)], width=1.2, z=5)


def curl(
    scene: Scene, at: Floats, sense: float, colour: str, radius: float, sweep: float, middle: float = 90
) -> Floats:
    """Draw a curved arrow about the angle `middle`, anticlockwise if `sense` > 0. Return its middle."""
    angle = np.radians(middle + np.sign(sense) * np.linspace(-sweep / 2, sweep / 2, 31))
    points = scene.facing(at, radius * np.column_stack((np.cos(angle), np.sin(angle))))
    scene.line(points, colour, 1.4, z=7)
    towards = np.sign(sense) * np.array((-np.sin(angle[-1]), np.cos(angle[-1]))) @ scene.camera.sheet
    arrow(scene, points[-1] + 6 * scene.pt * towards, towards, 10, colour)
    return points[15]
