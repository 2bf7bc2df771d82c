"""A drawing to scale, with symbols and labels whose size is in points."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain, product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.typing import ColorType, LineStyleType
from numpy.typing import ArrayLike

from solvers.arrays import Floats
from transient.plots.camera import UP, Box
from transient.plots.canvas import INK, LETTER, SMALL, Sheet, points_of, write
from transient.text import plain

MOST_LABELS = 70

# A label goes where it costs least, in points of ink covered: for each point of gap, radian of turn and
# point of shift into the view, and for each point of another label.
GAP_COST, TURN_COST, SHIFT_COST, TAKEN = 0.4, 3.0, 0.1, 1e3
GAPS = (3, 9, 18)
_TURNS = np.radians([0, 45, -45, 90, -90, 135, -135, 180])


def _turned(vector: Floats, angle: float) -> Floats:
    """Return a vector on the sheet turned anticlockwise."""
    cos, sin = math.cos(angle), math.sin(angle)
    return np.array((cos * vector[0] - sin * vector[1], sin * vector[0] + cos * vector[1]))


class Scene:
    """Axes that show a `box` at equal scales, with at least `pad` points around it.

    Positions and directions have three coordinates, and `pt` is the length of one point in their units.
    The `lines` and `faces` are gathered by style, and projected and drawn by `finish`, so that thousands of
    them are quick. The `labels` are placed last, each where it covers least.
    """

    def __init__(self, ax: Axes, box: Box, pad: float) -> None:
        self.ax, self.camera = ax, box.camera
        width, height = points_of(ax)
        self.pt = max(box.width / (width - 2 * pad), box.height / max(height - 2 * pad, 1.0))
        x, y = (box.left + box.right) / 2, (box.bottom + box.top) / 2
        across, up = self.pt * width / 2, self.pt * height / 2
        self.box = Box(x - across, x + across, y - up, y + up, box.camera)
        ax.set(xlim=self.box[:2], ylim=self.box[2:4])
        ax.set_aspect("equal")
        self.lines: dict[tuple[str, float, LineStyleType, int], list[Floats]] = {}
        self.faces: dict[tuple[ColorType, str, float, int], list[Floats]] = {}
        self.labels: list[tuple[int, Floats, str, Floats, str]] = []

    @classmethod
    def on(cls, sheet: Sheet, box: Box, pad: float, **place: float) -> "Scene":
        """Add a scene across a sheet."""
        return cls(cls.row(sheet, box, 1, pad, **place)[0], box, pad)

    @staticmethod
    def row(
        sheet: Sheet, box: Box, columns: int, pad: float, tallest: float = 4.5, **margins: float
    ) -> list[Axes]:
        """Add bare axes to a sheet, as high as the box needs."""
        margins = {"left": 0.25, "below": 0.0} | margins
        width = 72 * ((sheet.width - 0.25) / columns - margins["left"]) - 2 * pad
        height = (width * box.height / max(box.width, 1e-9 * box.height) + 2 * pad + 1) / 72
        found = sheet.row(min(height, tallest), columns, **margins)
        for ax in found:
            ax.set_axis_off()
        return found

    def shows(self, point: Floats) -> bool:
        """Return whether a point is in view."""
        (left, right, bottom, top, _), (x, y) = self.box, self.camera.seen(point)
        return bool(left <= x <= right and bottom <= y <= top)

    def spot(self, x: float, y: float, beside: Floats = UP) -> Floats:
        """Return the position that is seen at a place on the sheet, and is as far off as one `beside` it."""
        return beside + (np.array((x, y)) - self.camera.seen(beside)) @ self.camera.sheet

    def facing(self, at: Floats, shape: Floats) -> Floats:
        """Set down `at` a position a shape given in points, across and up the sheet."""
        return at + self.pt * shape @ self.camera.sheet

    def placed(self, at: Floats, towards: Floats, shape: ArrayLike) -> Floats:
        """Set down `at` a position a shape given in points, as (along `towards`, to the left of it)."""
        return at + self.pt * np.asarray(shape, dtype=float) @ np.array((towards, self.camera.left(towards)))

    def line(
        self, points: ArrayLike, colour: str = INK, width: float = 0.9, z: int = 3, dash: LineStyleType = "-"
    ) -> None:
        """Draw a line through points [n, 3]."""
        self.lines.setdefault((colour, width, dash, z), []).append(np.asarray(points, dtype=float))

    def sketch(self, at: Floats, towards: Floats, shape: ArrayLike, width: float = 0.9, z: int = 3) -> None:
        """Draw a line whose shape is `placed`."""
        self.line(self.placed(at, towards, shape), INK, width, z)

    def face(
        self, points: ArrayLike, fill: ColorType, edge: str = "none", width: float = 0.9, z: int = 3
    ) -> None:
        """Draw a filled polygon."""
        self.faces.setdefault((fill, edge, width, z), []).append(np.asarray(points, dtype=float))

    def label(self, at: Floats, text: str, towards: Floats = UP, colour: str = INK, rank: int = 1) -> None:
        """Write beside a position, on the side `towards` if that is free. A lower `rank` chooses first."""
        if text and self.shows(at):
            self.labels.append((rank, at, plain(text, 48), towards, colour))

    def finish(self) -> int:
        """Draw what was gathered, and return the number of labels for which there was no room."""
        for (fill, edge, width, z), faces in self.faces.items():
            polys = PolyCollection(self._seen(faces), fc=fill, ec=edge, lw=width, zorder=z, joinstyle="round")
            self.ax.add_collection(polys, autolim=False)
        for (colour, width, dash, z), lines in self.lines.items():
            drawn = LineCollection(self._seen(lines), colors=colour, lw=width, ls=dash, zorder=z + 0.5)
            self.ax.add_collection(drawn, autolim=False)
        if not self.labels:
            return 0
        ink, missed = (
            self._ink(self._seen(chain(*self.faces.values(), *self.lines.values()))),
            max(0, len(self.labels) - MOST_LABELS),
        )
        for _, at, text, towards, colour in sorted(self.labels, key=lambda label: label[0])[:MOST_LABELS]:
            side = self.camera.seen(np.cross(self.camera.left(towards), self.camera.out))
            missed += not self._write(ink, self.camera.seen(at), text, side, colour)
        return missed

    def in_view(self, shapes: Iterable[Floats]) -> list[Floats]:
        """Return the shapes that do not lie to one side of the view."""
        spans = ((shape, shape @ self.camera.right) for shape in shapes)
        return [shape for shape, x in spans if not (x.max() < self.box.left or x.min() > self.box.right)]

    def _seen(self, shapes: Iterable[Floats]) -> list[Floats]:
        return [self.camera.seen(shape) for shape in self.in_view(shapes)]

    def _ink(self, shapes: Sequence[Floats]) -> Floats:
        """Return a map [x, y] of the view, a cell to the point, that is 1 where something is drawn."""
        ink = np.zeros((int(self.box.width / self.pt) + 1, int(self.box.height / self.pt) + 1))
        for shape in shapes:
            points = np.nan_to_num((shape - (self.box.left, self.box.bottom)) / self.pt)
            arc = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
            steps = np.linspace(0, arc[-1], min(int(arc[-1]), 5000) + 1)
            cells = np.array([np.interp(steps, arc, part) for part in points.T]).astype(int).T
            ink[tuple(cells[((cells >= 0) & (cells < ink.shape)).all(axis=1)].T)] = 1
        return ink

    def _write(self, ink: Floats, at: Floats, text: str, towards: Floats, colour: str) -> bool:
        half = np.array((LETTER * SMALL * len(text) / 2 + 1, 0.62 * SMALL))
        corner = np.array((self.box.left, self.box.bottom))
        anchor = (at - corner) / self.pt
        least, best = TAKEN, None
        for gap, turn in product(GAPS, _TURNS):
            side = _turned(towards, turn)
            wanted = anchor + gap * side + half * np.clip(2 * side, -1, 1)
            centre = np.clip(wanted, half, ink.shape - half)
            low, high = (centre - half).astype(int), (centre + half).astype(int)
            cost = ink[low[0] : high[0], low[1] : high[1]].sum() + GAP_COST * gap + TURN_COST * abs(turn)
            cost += SHIFT_COST * np.abs(centre - wanted).sum()
            if cost < least:
                least, best = cost, (centre, low, high)
        if best is None:
            return False
        centre, low, high = best
        ink[low[0] : high[0], low[1] : high[1]] = TAKEN
        nearest = np.clip(anchor, low, high)
        if math.dist(anchor, nearest) > 12:
            leader = np.array((at, corner + self.pt * nearest))
            self.ax.plot(*leader.T, color=colour, linewidth=0.4, zorder=19, scalex=False, scaley=False)
        # The width is only an estimate, so the text is set from its edge that faces the anchor.
        edge = int(np.rint(np.clip((anchor[0] - centre[0]) / half[0], -1, 1)))
        x, y = corner + self.pt * (centre + (edge * half[0], 0))
        ground = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.6}
        place = {"ha": ("left", "center", "right")[edge + 1], "va": "center", "zorder": 20}
        write(self.ax, x, y, text, color=colour, bbox=ground, **place)
        return True
