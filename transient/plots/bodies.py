"""Members with their sections and local axes, drawn on a scene."""

from itertools import pairwise

import numpy as np

from solvers.arrays import Floats
from transient.layout import PlacedMember
from transient.model.sections import ISection, Round, Tube
from transient.plots import symbols
from transient.plots.camera import lengths
from transient.plots.canvas import BLUE, GREY, INK, ORANGE, PALE
from transient.plots.outline import Outline
from transient.plots.scene import Scene

THIN = 1.5  # points: a member in space that is no thicker is one line
HOOP = 45  # points between the outlines of its section
AXIS = 20  # points: the length of a local axis
MOST_TRIADS = 40  # members that show theirs; of more, only the main ones do
_ROUND = np.linspace(0, 2 * np.pi, 13)
# The outline of a section, in half depths along n and half widths along b. That of an I is schematic.
_BOX = np.array([(1, 1), (1, -1), (-1, -1), (-1, 1), (1, 1)])
_I = np.array([(1, 1), (1, -1), (1, 0), (-1, 0), (-1, -1), (-1, 1)])
_CIRCLE = np.column_stack((np.cos(_ROUND), np.sin(_ROUND)))


def _stations(outline: Outline, k: int) -> Floats:
    """Return the p that follow a member's faces, steps included."""
    breaks = np.array(outline.members[k].breaks[1:-1])
    even = np.linspace(0, 1, max(len(outline.p[k]), 33))
    return np.clip(np.sort(np.concatenate((even, breaks - 1e-9, breaks))), 0, 1)


def _section(member: PlacedMember) -> tuple[Floats, Floats]:
    """Return a section's outline, and those of its points that are drawn along the member."""
    if isinstance(member.section, Round | Tube):
        return _CIRCLE, _CIRCLE[::3]
    return (_I if isinstance(member.section, ISection) else _BOX), _BOX


def edges(outline: Outline, k: int, p: Floats | None = None) -> Floats:
    """Return the lines [edge, n, 3] along a member: two faces, or in space four edges and the first again."""
    p = _stations(outline, k) if p is None else p
    corners = _section(outline.members[k])[1] if outline.spatial else np.array([(1, 0), (-1, 0)])
    return outline.points(k, p) + np.tensordot(corners, outline.halves(k, p), 1)


def draw_body(scene: Scene, outline: Outline, k: int, lines: Floats) -> None:
    """Draw a member from its `edges`. In space nothing is hidden, and the section is drawn at intervals."""
    if not outline.spatial:
        scene.face(np.concatenate((lines[0], lines[1, ::-1])), PALE, INK, 0.7, z=2)
        return
    if lengths(lines[0] - lines[2]).max() < THIN * scene.pt:
        scene.line(outline.axes[k], INK, 0.7, z=2)
        return
    member = outline.members[k]
    lines = lines[:, [0, -1]] if member.straight and not member.along.varying else lines
    for one, other in pairwise(lines):
        scene.face(np.concatenate((one, other[::-1])), PALE, z=1)
        scene.line(one, INK, 0.45, z=2)
    p = member.parameter(np.linspace(0, 1, 2 + min(int(member.length / scene.pt / HOOP), 60)))
    for hoop in (outline.points(k, p) + np.tensordot(_section(member)[0], outline.halves(k, p), 1)).swapaxes(
        0, 1
    ):
        scene.line(hoop, INK, 0.45, z=2)


def draw_local_axes(scene: Scene, outline: Outline) -> None:
    """Draw n in blue and b in orange on the members, and name them on the main ones."""
    every = len(outline.members) <= MOST_TRIADS
    for k, member in enumerate(outline.members):
        if outline.is_main(k) or (every and member.length > 2 * AXIS * scene.pt):
            p = member.parameter(np.array([0.4]))
            (at,), triad, halves = (
                outline.points(k, p),
                outline.triads(k, p)[1:, 0],
                outline.halves(k, p)[:, 0],
            )
            for name, colour, towards, half in zip("nb", (BLUE, ORANGE), triad, halves, strict=True):
                length = AXIS * (1 if outline.is_main(k) else 0.6) + float(lengths(half)) / scene.pt
                tip = at + length * scene.pt * towards
                symbols.arrow(scene, tip, towards, length, colour, 0.9)
                scene.label(tip, name * outline.is_main(k), towards, colour, rank=3)


def draw_global_axes(scene: Scene) -> None:
    """Draw x, y and z in the lower left corner."""
    at = scene.spot(scene.box.left + 20 * scene.pt, scene.box.bottom + 14 * scene.pt)
    for name, towards in zip("xyz", np.eye(3), strict=True):
        tip = at + 16 * scene.pt * towards
        symbols.arrow(scene, tip, towards, 16, GREY, 0.6)
        scene.label(tip, name, towards, GREY, rank=-2)
