"""Figures of cases and results, on matplotlib's Figure API. No file name is made from users' text."""

from itertools import chain
from pathlib import Path

from transient.errors import CaseError
from transient.plots import design, diagrams, histories, shapes, spectra, statics, sweeps
from transient.plots.canvas import Figures, save
from transient.plots.model import draw_case
from transient.results import kinds
from transient.results.base import Result
from transient.results.fields import Diagrams, StaticDiagrams


def figures(result: Result | Diagrams | StaticDiagrams, limit: float | None = None) -> Figures:
    """Yield each figure of a result with its name, the main one first. `limit` is a line on a sweep's."""
    match result:
        case kinds.SweepResult():
            return sweeps.sweep_figures(result, limit)
        case kinds.ResponseResult():
            return histories.response_figures(result)
        case kinds.Comparison():
            return histories.comparison_figures(result)
        case kinds.ModesResult():
            return shapes.mode_figures(result)
        case kinds.BucklingResult():
            return shapes.buckling_figures(result)
        case StaticDiagrams():
            return chain(diagrams.static_figures(*result), statics.envelope_figures(result.result))
        case kinds.InfluenceResult():
            return statics.influence_figures(result)
        case Diagrams():
            return diagrams.diagram_figures(result)
        case kinds.FrequencyResult():
            return spectra.bode_figures(result)
        case kinds.RandomResult():
            return spectra.random_figures(result)
        case kinds.SpectrumResult():
            return design.spectrum_figures(result)
        case kinds.Inspection():
            return iter([("model", draw_case(result.case))])
    raise CaseError(f"There is no figure of a {type(result).__name__}. Give the result of an analysis.")


def save_figures(drawn: Figures, folder: Path, suffix: str = "") -> list[Path]:
    """Write figures as PNG files, and return their paths."""
    return [save(figure, folder / f"{name}{suffix}.png") for name, figure in drawn]
