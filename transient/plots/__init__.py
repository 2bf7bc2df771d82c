"""Figures of cases and results, on matplotlib's Figure API. No file name is made from users' text."""

import os
from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure

from transient.analyses.inspection import Inspection
from transient.case import Case
from transient.errors import CaseError
from transient.plots import canvas, diagrams, histories, shapes, spectra, sweeps
from transient.plots.animation import save_animation
from transient.plots.fields import envelope_fields, instant_fields
from transient.plots.model import draw_case
from transient.results import kinds
from transient.results.base import Result

__all__ = ["draw_case", "figure", "figures", "save_animation", "save_diagrams", "save_figures"]


def figures(result: Result, limit: float | None = None) -> Iterator[tuple[str, Figure]]:
    """Yield each figure of a result with its name, the main one first. `limit` is a line on a sweep's."""
    if isinstance(result, kinds.SweepResult):
        return sweeps.sweep_figures(result, limit)
    if limit is not None:
        raise CaseError("A limit is drawn on the figure of a sweep only. Leave it out.")
    match result:
        case kinds.ResponseResult():
            return histories.response_figures(result)
        case kinds.Comparison():
            return histories.comparison_figures(result)
        case kinds.ModesResult():
            return shapes.mode_figures(result)
        case kinds.BucklingResult():
            return shapes.buckling_figures(result)
        case kinds.StaticResult():
            return diagrams.static_figures(result)
        case kinds.FrequencyResult():
            return spectra.bode_figures(result)
        case kinds.RandomResult():
            return spectra.random_figures(result)
        case Inspection():
            return iter([("model", draw_case(result.case))])
    raise CaseError(f"There is no figure of a {type(result).__name__}. Give the result of an analysis.")


def figure(result: Result, limit: float | None = None) -> Figure:
    """Return the main figure of a result."""
    return next(figures(result, limit))[1]


def save_figures(result: Result, folder: str | os.PathLike[str], limit: float | None = None) -> list[Path]:
    """Write all the figures of a result as PNG files, and return their paths."""
    return [canvas.save(own, Path(folder, f"{name}.png")) for name, own in figures(result, limit)]


def save_diagrams(case: Case, folder: str | os.PathLike[str], at: float | None = None) -> list[Path]:
    """Write N, V, M and the stresses drawn on the axis: as envelopes, or at the instant `at`."""
    drawn = diagrams.diagram_figures(envelope_fields(case) if at is None else instant_fields(case, at))
    suffix = "envelope" if at is None else f"at-{at:g}s"
    return [canvas.save(own, Path(folder, f"{name}-{suffix}.png")) for name, own in drawn]
