"""What all figures share: the sheet, its colours and saving. Nothing touches pyplot or rcParams."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.ticker import Formatter, MaxNLocator

from solvers.arrays import Floats
from transient.case import Case
from transient.files import atomic
from transient.results.base import Result
from transient.text import number, plain

WIDTH = 9.0  # inches
DPI = 150
SMALL = 8.5  # points
LETTER = 0.56  # the width of an average letter, over the font's size

INK, GREY, PALE, GRID = "#20262e", "#667080", "#cdd3db", "#e7eaee"
BLUE, RED, GREEN, ORANGE, PURPLE = "#1664a8", "#c0352b", "#177a52", "#d97b00", "#7a4fa3"
SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, "#8c5a3c", "#d667ad", "#7d8590", "#9a9a12", "#18a7bd")
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}  # text is never mathematics or TeX

Figures = Iterator[tuple[str, Figure]]  # each with the stem of its file

_TITLED = ContextVar("titled", default=True)


class _Image(Figure):
    """A figure that a notebook can show although pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        return png(self, self.dpi)


def write(target: Axes | Figure, x: float, y: float, text: str, **style: Any) -> Text:
    """Put text on axes or a figure."""
    style = {"size": SMALL, "color": INK, **LITERAL, **style}
    return target.text(x, y, text, **style)


def points_of(ax: Axes) -> Floats:
    """Return the width and height of axes, in points."""
    return 72 * np.array(ax.bbox.size) / ax.figure.dpi


def caption(ax: Axes, name: str, detail: str = "", colour: str = GREY) -> None:
    """Name a panel at its top left, with a detail at its top right."""
    room = int(points_of(ax)[0] / (LETTER * SMALL))
    detail = plain(detail, max(room - min(len(name), room // 2) * 5 // 4 - 2, 10))
    name = plain(name, max((room - len(detail) - 2) * 4 // 5, 8))
    y = 1 + 4 / points_of(ax)[1]
    ax.set_title(name, loc="left", y=1, pad=4, size=9.5, weight="bold", color=INK, **LITERAL)
    write(ax, 1, y, detail, transform=ax.transAxes, ha="right", color=colour)


def label(ax: Axes, x: str = "", y: str = "") -> Axes:
    """Name the axes of a chart."""
    ax.set_xlabel(plain(x), size=SMALL, color=INK, **LITERAL)
    ax.set_ylabel(plain(y, 30), size=SMALL, color=INK, **LITERAL)
    return ax


class _Ticks(Formatter):
    """Short numbers, with as many digits as the ticks need and no offset in a corner."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return number(x, 6)

    def format_ticks(self, values: list[float]) -> list[str]:
        span = max(values, default=0.0) - min(values, default=0.0)
        values = [0.0 if abs(value) < 1e-9 * span else value for value in values]
        for digits in range(3, 16):
            if all(abs(float(f"{value:.{digits}g}") - value) <= 1e-3 * span for value in values):
                break
        return [number(value, digits) for value in values]


def dress(ax: Axes) -> Axes:
    """Give axes the look of a chart."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(which="both", labelsize=8, color=GREY, labelcolor=INK)
    ax.grid(color=GRID, linewidth=0.6)
    ax.set_axisbelow(True)
    for axis, room in zip((ax.xaxis, ax.yaxis), points_of(ax) / (58, 22), strict=True):
        axis.set_major_locator(MaxNLocator(min(max(int(room), 2), 9), steps=[1, 2, 5, 10]))
        axis.set_major_formatter(_Ticks())
    return ax


class Sheet:
    """A figure that grows downwards, so that each panel has a known size in inches."""

    def __init__(self, case: Case | str, subject: str, warning: str = "", width: float = WIDTH) -> None:
        self.figure: Figure = _Image(figsize=(width, 1), dpi=100, facecolor="white")
        self.figure.set_layout_engine("none")
        FigureCanvasAgg(self.figure)
        self.width, self._used = width, 0.14
        self._placed: list[tuple[Axes | Legend | Text, float, float]] = []  # its left, its bottom's depth
        self._sizes: dict[Axes, tuple[float, float]] = {}
        if _TITLED.get():
            self.text(plain(case if isinstance(case, str) else title_of(case), 240), size=12, weight="bold")
        self.text(subject, size=9.5, color=GREY)
        self.text(warning, color=RED)

    def text(self, text: str, size: float = SMALL, **style: Any) -> None:
        """Add a paragraph."""
        letters = 72 * (self.width - 0.5) / (LETTER * size * (1.15 if "weight" in style else 1))
        for line in textwrap.wrap(plain(text, 700), int(letters)):
            self._used += 1.45 * size / 72
            artist = write(self.figure, 0, 0, line, size=size, **style)
            self._placed.append((artist, 0.25, self._used - 0.04))

    def legend(self, lines: Mapping[str, Artist]) -> None:
        """Add a key to the named lines, across the sheet."""
        if not lines:
            return
        handles, names = list(lines.values()), [plain(name, 50) for name in lines]
        columns = max(1, int(72 * (self.width - 0.5) / (50 + LETTER * SMALL * max(map(len, names)))))
        key = self.figure.legend(
            handles, ["-"] * len(names), loc="lower left", ncols=columns, fontsize=SMALL, frameon=False
        )
        for text, name in zip(key.get_texts(), names, strict=True):
            text.set(text=name, **LITERAL)
        self._used += 0.19 * -(-len(names) // columns) + 0.08
        self._placed.append((key, 0.15, self._used + 0.04))

    def row(
        self, height: float, columns: int = 1, *, left: float = 0.95, above: float = 0.34, below: float = 0.22
    ) -> list[Axes]:
        """Add a row of axes, each with a margin `left` for its ticks."""
        pitch = (self.width - 0.25) / columns
        self._used += above + height
        found, size = [], (pitch - left, height)
        for column in range(columns):
            ax = self.figure.add_axes((0, 0, size[0] / self.width, height))  # the figure is 1 inch high
            self._sizes[ax] = size
            self._placed.append((ax, column * pitch + left, self._used))
            found.append(ax)
        self._used += below
        return found

    def charts(self, names: Sequence[str], height: float, x: str = "") -> dict[str, Axes]:
        """Add a chart for each name, in two columns if they are many, with the label `x` under each."""
        found: list[Axes] = []
        while len(found) < len(names):
            found += self.row(height, 1 if len(names) <= 4 else 2, below=0.42)
        for ax in found[len(names) :]:
            ax.remove()
        return {name: label(dress(ax), x) for name, ax in zip(names, found, strict=False)}

    def pair(self, upper: float, lower: float) -> tuple[Axes, Axes]:
        """Add two charts of these heights, with the numbers along x under the lower one only."""
        (top,), (bottom,) = self.row(upper, below=0), self.row(lower, above=0.16, below=0.42)
        dress(top).tick_params(labelbottom=False)
        return top, dress(bottom)

    def finish(self) -> Figure:
        """Give the figure its height, put everything in its place, and return it."""
        height = self._used + 0.14
        self.figure.set_size_inches(self.width, height)
        for artist, left, depth in self._placed:
            corner = left / self.width, 1 - depth / height
            if isinstance(artist, Axes):
                inches = self._sizes[artist]
                artist.set_position((*corner, inches[0] / self.width, inches[1] / height))
            elif isinstance(artist, Legend):
                artist.set_bbox_to_anchor(corner)
            else:
                artist.set_position(corner)
        return self.figure


def verdict(result: Result) -> str:
    """Return the warning of a result that missed its tolerance."""
    return "" if result.converged else f"Tolerance missed. {result.reason}"


def title_of(case: Case) -> str:
    """Return a case's title, or else the name of its file."""
    return case.title.strip() or (Path(case.source).name if case.source else "Untitled case")


@contextmanager
def untitled() -> Iterator[None]:
    """Leave the case's title off the sheets, for a page that has it already."""
    token = _TITLED.set(False)
    try:
        yield
    finally:
        _TITLED.reset(token)


@contextmanager
def any_letters() -> Iterator[None]:
    """Draw a box, without a warning, for a letter that the font lacks."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield


def png(figure: Figure, dpi: float = DPI) -> bytes:
    """Return a figure as a PNG file."""
    buffer = io.BytesIO()
    with any_letters():
        figure.savefig(buffer, format="png", dpi=dpi, facecolor="white")
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> Path:
    """Write a figure as PNG, whole or not at all."""
    with atomic(path, "wb") as file:
        file.write(png(figure))
    return path
