"""Redraw the study of Aslan, Noori and Temel with our numbers."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import transient
from transient.files import atomic
from transient.results.base import Json
from transient.results.kinds import ResponseResult
from validation import study
from validation.study import CHANNELS, Run, arch, solve
from validation.writing import write_csv

COLOURS = ("#D55E00", "#E69F00", "#009E73", "#0072B2", "#CC79A7")  # told apart with any colour vision
LABELS = {"crown.uy": "deflection uy at the crown", "crown.M": "moment M at the crown"}
DAMPINGS = (0.0, 1e-3, 5e-3, 2e-2)
COLUMNS = ("method", "setting", "error_uy", "error_M", "seconds")


def redraw(folder: Path) -> tuple[list[Json], list[Path]]:
    """Write the figures and their numbers. Return the step load's errors and seconds, and the paths."""
    exact, runs = study.step_runs()
    figures = {
        "step": _step(exact, runs),
        "damping": _damping(),
        "half-sine": _pulse(study.HALF_SINE, "A half-sine pulse of 0.8 s"),
        "piecewise": _pulse(study.PIECEWISE, "A piecewise linear load"),
        "beating": _beating(),
        "cost": _cost(runs),
    }
    paths = []
    for name, figure in figures.items():
        paths.append(folder / f"paper-{name}.png")
        with atomic(paths[-1], "wb") as file:
            figure.savefig(file, format="png", dpi=100)
    rows = [{column: getattr(run, column) for column in COLUMNS} for run in runs]
    paths.append(write_csv(folder / "paper-errors.csv", COLUMNS, (list(row.values()) for row in rows)))
    shown = [("converged", exact), *((f"{run.method}, {run.setting}", run.result) for run in _drawn(runs))]
    histories = {"t": exact.t} | {f"{n} ({label})": result[n] for label, result in shown for n in CHANNELS}
    samples = np.array([*histories.values()]).T.tolist()
    paths.append(write_csv(folder / "paper-step.csv", list(histories), samples))
    return rows, paths


def _drawn(runs: list[Run]) -> list[Run]:
    """Return the runs that the paper has."""
    sums, marches = ([run for run in runs if run.method == m] for m in (study.PAPER, study.NEWMARK))
    return sums[: len(study.TERMS)] + marches[: len(study.STEPS)]


def _grid(title: str, rows: int, columns: int, height: float, **shared: Any) -> tuple[Figure, np.ndarray]:
    figure = Figure(figsize=(10, height), layout="constrained")
    figure.suptitle(title)
    axes = figure.subplots(rows, columns, squeeze=False, **shared)
    for own in axes.flat:
        own.grid(color="0.92")
        own.margins(x=0)
        own.spines[["top", "right"]].set_visible(False)
    for own in axes[-1]:
        own.set_xlabel("t (s)")
    for own, name in zip(axes[::-1, 0], CHANNELS[::-1], strict=False):  # the channels are the last rows
        own.set_ylabel(LABELS[name])
    return figure, axes


def _legend(axes: Axes, columns: int, title: str | None = None) -> None:
    key = axes.legend(ncols=columns, frameon=False, fontsize=9, title=title, loc="lower center")
    key.set_bbox_to_anchor((0.5, 1.0))


def _step(exact: ResponseResult, runs: list[Run]) -> Figure:
    figure, axes = _grid("A step load, with g = 0.001", 2, 2, 6.4, sharex=True, sharey="row")
    rest = transient.static(exact.case)
    titles = {study.PAPER: "The paper's sum", study.NEWMARK: "Newmark"}
    for column, (method, title) in zip(axes.T, titles.items(), strict=True):
        for own, name in zip(column, CHANNELS, strict=True):
            own.plot(exact.t, exact[name], color="0.78", linewidth=4, label="converged")
            own.axhline(rest[name], color="k", linestyle="--", linewidth=0.9, label="static")
            for run, colour in zip((r for r in _drawn(runs) if r.method == method), COLOURS, strict=False):
                at = slice(None, -1, run.every)
                own.plot(exact.t[at], run.result[name][at], color=colour, linewidth=0.9, label=run.setting)
        _legend(column[0], 3, title)
    return figure


def _damping() -> Figure:
    figure, axes = _grid("A step load, with several values of Kelvin's g", 2, 1, 5.6, sharex=True)
    rest = transient.static(arch(study.STEP_LOAD))
    for g, colour in zip(DAMPINGS, ("0.65", COLOURS[0], COLOURS[2], COLOURS[3]), strict=True):
        result = solve(arch(study.STEP_LOAD, g))
        doubt = "" if result.converged else f" (M only to {result.error['crown.M']:.0%})"
        for own, name in zip(axes[:, 0], CHANNELS, strict=True):
            own.plot(result.t, result[name], color=colour, linewidth=1.1, label=f"g = {g:g}{doubt}")
    for own, name in zip(axes[:, 0], CHANNELS, strict=True):
        own.axhline(rest[name], color="k", linestyle="--", linewidth=0.9, label="static")
    _legend(axes[0, 0], 5)
    return figure


def _pulse(history: Json, title: str) -> Figure:
    figure, axes = _grid(title, 3, 1, 6.2, sharex=True, height_ratios=(1, 3, 3))
    case = arch(history)
    damped, elastic = solve(case), solve(arch(history, 0.0))
    coarse = solve(case, inversion="paper", terms=64)
    marched = solve(case, method="newmark", step=0.08, elements=study.ELEMENTS)
    load = case.loads[0].history
    assert load is not None
    axes[0, 0].plot(damped.t, load(damped.t), color="k", linewidth=1)
    axes[0, 0].set_ylabel("load")
    for own, name in zip(axes[1:, 0], CHANNELS, strict=True):
        t, at = damped.t, slice(None, -1, 8)
        own.plot(t, elastic[name], color="0.65", linewidth=1, label="elastic")
        own.plot(t, damped[name], color=COLOURS[3], linewidth=1.4, label="g = 0.001")
        own.plot(t[at], coarse[name][at], "o", color=COLOURS[3], ms=3.5, label="the paper's sum, 64 terms")
        own.plot(t[at], marched[name][at], "x:", color=COLOURS[0], ms=4, lw=0.8, label="Newmark, step 0.08 s")
    _legend(axes[1, 0], 4)
    return figure


def _beating() -> Figure:
    title = "A half-rectified sine of period 0.8 s, which beats with the first symmetric mode"
    figure, axes = _grid(title, 2, 2, 5.6, sharex="col", sharey="row", width_ratios=(1, 2))
    for column, duration in zip(axes.T, (8, 24), strict=True):
        for g, colour, label in ((0.0, "0.6", "elastic"), (1e-3, COLOURS[3], "g = 0.001")):
            result = solve(arch(study.RECTIFIED, g, duration))
            for own, name in zip(column, CHANNELS, strict=True):
                own.plot(result.t, result[name], color=colour, linewidth=0.9, label=label)
        _legend(column[0], 2, f"{duration} s")
    return figure


def _cost(runs: list[Run]) -> Figure:
    figure, axes = _grid("Error against seconds, under the step load", 1, 2, 4.4, sharey=True)
    styles = {
        study.PAPER: (COLOURS[3], "o--", "w"),
        study.LAPLACE_REFINED: (COLOURS[3], "o-", COLOURS[3]),
        study.NEWMARK: (COLOURS[0], "s--", "w"),
        study.NEWMARK_REFINED: (COLOURS[0], "s-", COLOURS[0]),
    }
    for own, name, key in zip(axes[0], CHANNELS, ("error_uy", "error_M"), strict=True):
        for method, (colour, style, face) in styles.items():
            points = np.array([(run.seconds, getattr(run, key)) for run in runs if run.method == method])
            own.loglog(*points.T, style, color=colour, markerfacecolor=face, markersize=5, label=method)
        own.set(title=LABELS[name], xlabel="seconds")
        own.margins(x=0.05)
    axes[0, 0].set_ylabel("error over the peak")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return figure
