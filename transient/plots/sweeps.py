"""A sweep's peaks, frequencies or factors against the key that it varies."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import TypeGuard

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from solvers.arrays import Floats, Integers
from transient.model.design_limit import DAMAGE
from transient.plots.canvas import GREY, INK, LITERAL, PALE, RED, SERIES, Figures, Sheet, caption, label
from transient.plots.histories import pages
from transient.results.fields import spans_decades
from transient.results.kinds import SweepResult
from transient.results.sweep_limit import limited, main_key
from transient.results.sweep_summary import best_peaks, station_caveat
from transient.text import number, plain

MOST_NAMED = 20  # lines; more are drawn in grey under their envelope
MOST_ROOTS = 10
_ROOTS = {"modes": ("hz", "mode"), "buckling": ("factors", "factor")}  # their key in a row, and their name
_MEASURES = {"static": "value", "frf": "largest amplitude", "random": "RMS"}
_MEASURES |= {"modes": "frequency (Hz)", "buckling": "factor on the preload"}


class _Grid:
    """The rows as lines against one key: the speed if it varies, else the number with the most values."""

    def __init__(self, result: SweepResult) -> None:
        self.rows, self.key = result.rows, main_key(result)
        self.others = [key for key, values in result.varied.items() if key != self.key and len(values) > 1]
        self.numeric = all(map(_is_number, result.varied[self.key]))
        own = [row["values"][self.key] for row in self.rows]
        if self.numeric:
            self.x, self._column = np.unique(np.array(own, dtype=float), return_inverse=True)
        else:
            self.ticks, self._column = _numbered([str(value) for value in own])
            self.x = np.arange(len(self.ticks), dtype=float)
        names = [", ".join(self._name(key, row["values"][key]) for key in self.others) for row in self.rows]
        self.names, self._line = _numbered(names)
        self._has = self.table([1.0] * len(self.rows)) == 1

    def _name(self, key: str, value: object) -> str:
        short = key.rpartition(".")[2]
        if short == "train":
            return str(value)
        twin = sum(other.endswith(f".{short}") for other in self.others) > 1
        return f"{key if twin else short} = {number(value, 8) if _is_number(value) else value}"

    def table(self, values: Sequence[float]) -> Floats:
        """Return a number for each row as [line, x], with NaN where there is none."""
        table = np.full((len(self.names), len(self.x)), np.nan)
        table[self._line, self._column] = values
        return table

    def own(self, line: int, values: Floats) -> tuple[Floats, Floats]:
        """Return x and the values where a line has rows: refining gives each line further ones of its own."""
        has = self._has[min(line, len(self._has) - 1)]
        return self.x[has], values[has]


def _is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool)


def _numbered(names: list[str]) -> tuple[list[str], Integers]:
    index = {name: k for k, name in enumerate(dict.fromkeys(names))}
    return list(index), np.array([index[name] for name in names], dtype=int)


def sweep_figures(result: SweepResult, limit: float | None = None) -> Figures:
    """Yield a chart for each channel, with a line for each value of the other keys, and their envelope."""
    grid, rooted = _Grid(result), result.analysis in _ROOTS
    tables = _roots(grid, result.analysis) if rooted else _peaks(grid, result.analysis)
    measure, names = _MEASURES.get(result.analysis, "largest absolute value"), grid.names
    if rooted and len(names) == 1 and tables:  # one chart, with a line for each root
        names, title = list(tables), measure[0].upper() + measure[1:]
        tables = {title: np.concatenate(list(tables.values()))}
    sizes = {name: float(np.nan_to_num(np.abs(table)).max()) for name, table in tables.items()}
    lined = list(tables) if rooted or limit is None else limited(result, limit)
    missed = grid.table([not row["converged"] for row in result.rows]) == 1
    ranks = {name: -float(k) for k, name in enumerate(tables)} if rooted else sizes
    subject, warning = f"Sweep of {len(result.rows):,} cases ({result.analysis}).", _doubts(result)
    if not tables:
        yield "sweep", Sheet(result.case, subject, warning).finish()
    for stem, sheet, own in pages(result, "sweep", subject, ranks, warning=warning):
        key: dict[str, Artist] = {}
        for name, ax in sheet.charts(own, 3.2 if len(own) == 1 else 2.0).items():
            table = tables[name]
            key |= _draw_lines(ax, grid, table, names, not rooted and np.nan_to_num(table).min() >= 0)
            x = np.broadcast_to(grid.x, table.shape)
            crossed = np.broadcast_to(missed, table.shape)
            ax.plot(x[crossed], table[crossed], "x", color=RED, markersize=5, zorder=5)
            levels = [limit] if limit is not None and name in lined else _levels(result, name)
            for level in levels:
                key[f"limit {number(level)}"] = ax.axhline(level, color=RED, lw=1.3, ls=(0, (6, 3)), zorder=4)
            _scale_axes(ax, grid, table, levels)
            label(ax, grid.key, "fatigue damage" if name.endswith(DAMAGE) else measure)
            caption(ax, name, "" if rooted else _largest(grid, table))
        sheet.legend({name: line for name, line in key.items() if name})
        if len(names) > MOST_NAMED:
            others = ", ".join(grid.others)
            sheet.text(f"A grey line for each of {len(names):,} values of {others}.", color=GREY)
        for line in station_caveat(result):
            sheet.text(line, color=GREY)
        yield stem, sheet.finish()


def _peaks(grid: _Grid, analysis: str) -> dict[str, Floats]:
    def measure(peaks: dict[str, float] | None) -> float:
        if not peaks:
            return math.nan
        value = peaks.get("peak", max(peaks["min"], peaks["max"], key=abs))
        return value if analysis == "static" else abs(value)

    names = dict.fromkeys(name for row in grid.rows for name in row["peaks"])
    tables = {name: grid.table([measure(best_peaks(row).get(name)) for row in grid.rows]) for name in names}
    for name in dict.fromkeys(name for row in grid.rows for name in row.get("fatigue", ())):
        damages = [row.get("fatigue", {}).get(name, {}).get("damage", math.nan) for row in grid.rows]
        tables[name + DAMAGE] = grid.table(damages)
    return tables


def _roots(grid: _Grid, analysis: str) -> dict[str, Floats]:
    field, word = _ROOTS[analysis]
    lists = [row.get(field, ()) for row in grid.rows]
    return {
        f"{word} {k + 1}": grid.table([own[k] if k < len(own) else math.nan for own in lists])
        for k in range(min(max(map(len, lists), default=0), MOST_ROOTS))
    }


def _levels(result: SweepResult, name: str) -> list[float]:
    """Return a channel's limits on its size. The chart has no sign, so it cannot show the others."""
    bounds = ("abs", "max") if name.endswith(DAMAGE) else ("abs",)
    return [own["limit"] for own in result.limits if own["channel"] == name and own["bound"] in bounds]


def _draw_lines(ax: Axes, grid: _Grid, table: Floats, names: list[str], enveloped: bool) -> dict[str, Artist]:
    key: dict[str, Artist] = {}
    marker = "o" if len(grid.x) <= 25 or not grid.numeric else ""
    if len(names) > MOST_NAMED:
        lines = [np.column_stack(grid.own(k, line)) for k, line in enumerate(table)]
        ax.add_collection(LineCollection(lines, colors=PALE, linewidths=0.6))
    for k, (name, line) in enumerate(zip(names if len(names) <= MOST_NAMED else (), table, strict=False)):
        dash = "" if not grid.numeric else "-" if k < len(SERIES) else "--"
        own = marker or "." * bool(np.isnan(grid.own(k, line)[1]).any())  # a value between two gaps needs one
        colour = SERIES[k % len(SERIES)]
        (key[name],) = ax.plot(
            *grid.own(k, line), color=colour, ls=dash, lw=1.0, marker=own, ms=3.5, zorder=3
        )
    if enveloped and len(names) > 1 and grid.numeric:
        joined = [np.interp(grid.x, *grid.own(k, line)) for k, line in enumerate(table)]
        (key["envelope"],) = ax.plot(grid.x, np.fmax.reduce(joined), color=INK, linewidth=2.6, zorder=2.5)
    return key


def _scale_axes(ax: Axes, grid: _Grid, table: Floats, levels: list[float]) -> None:
    if not grid.numeric:
        step = 1 + len(grid.x) // 25
        texts = [plain(text, 18) for text in grid.ticks[::step]]
        ax.set_xticks(grid.x[::step], texts, rotation=15 if len(grid.x) > 6 else 0, **LITERAL)
    elif grid.x[0] > 0 and spans_decades(grid.x):
        ax.set_xscale("log")
    ax.margins(x=0.02 if grid.numeric else 0.1)
    shown = np.append(table[np.isfinite(table)], levels or [0.0])
    if shown.min() >= 0 and shown.max() > 0:
        ax.set_ylim(0, 1.1 * shown.max())


def _largest(grid: _Grid, table: Floats) -> str:
    line, column = np.unravel_index(np.nan_to_num(np.abs(table), nan=-1).argmax(), table.shape)
    where = number(grid.x[column]) if grid.numeric else grid.ticks[column]
    return ", ".join(filter(None, (f"largest {number(table[line, column])} at {where}", grid.names[line])))


def _doubts(result: SweepResult) -> str:
    failed = [row for row in result.rows if row.get("failed")]
    missed = sum(not row["converged"] for row in result.rows) - len(failed)
    said = [f"Tolerance missed in {missed:,} of the cases, marked ×."] if missed else []
    if failed:
        said.append(f"{len(failed):,} failed and left gaps. The first: {plain(failed[0]['reason'], 300)}")
    return " ".join(said)
