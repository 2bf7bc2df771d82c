"""Sentences and small tables, shown on a terminal or in a notebook."""

import html
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from transient.text import visible

NOTEBOOK_ROWS = 30


class Grid(NamedTuple):
    """A table. Text is set to the left, and numbers, as `Figures` or floats, to the right."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]


class Figures(str):
    """A number that is formatted already."""


Block = str | Grid


def figures(value: float | None, form: str = ".6g") -> Figures:
    """Format a number, with a dash for one that is missing."""
    return Figures("-" if value is None or value != value else format(value + 0.0, form))


def as_text(blocks: Sequence[Block]) -> str:
    """Return the blocks as lines, with an empty one around each table."""
    parts = [f"\n{_aligned(block)}\n" if isinstance(block, Grid) else visible(block) for block in blocks]
    return "\n".join(parts).replace("\n\n\n", "\n\n").strip("\n")


def as_html(blocks: Sequence[Block]) -> str:
    """Return the blocks as HTML, with long tables cut short."""
    parts = []
    for block in blocks:
        if not isinstance(block, Grid):
            parts.append(f"<div>{_escaped(block)}</div>")
            continue
        lines = ["".join(f"<th>{_escaped(cell)}</th>" for cell in block.header)]
        lines += ["".join(f"<td>{_escaped(cell)}</td>" for cell in row) for row in block.rows[:NOTEBOOK_ROWS]]
        parts.append("<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>")
        if len(block.rows) > NOTEBOOK_ROWS:
            parts.append(f"<div>and {len(block.rows) - NOTEBOOK_ROWS:,} more rows</div>")
    # These classes keep MathJax from reading a $ in a name.
    return '<div class="tex2jax_ignore mathjax_ignore">' + "\n".join(parts) + "</div>"


def _cell(value: object) -> str:
    return figures(value) if value is None or isinstance(value, float) else visible(str(value))


def _escaped(value: object) -> str:
    return html.escape(_cell(value))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))


def _aligned(grid: Grid) -> str:
    columns = []
    for heading, *values in zip(grid.header, *grid.rows, strict=True):
        cells = [_cell(value) for value in (heading, *values)]
        width = max(map(_width, cells))
        left = all(isinstance(value, str) and not isinstance(value, Figures) for value in values)
        gaps = [" " * (width - _width(cell)) for cell in cells]
        columns.append([cell + gap if left else gap + cell for cell, gap in zip(cells, gaps, strict=True)])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))
