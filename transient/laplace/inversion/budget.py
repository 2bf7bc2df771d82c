"""How a response's tolerance is shared between the causes of error, and how much work may be spent on it.

The error is the sum of these parts. More terms lower the first three; the others need a new start.

    terms     the series' truncation
    axles     the same for moving loads; `wavelets` in its place if they continue the series
    ringing   modes above the last term, if that is more
    mesh      RK5's steps, the rational fit and round-off
    aliasing  what the next period leaks back
    formula   the sampling of formula histories
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.inversion.durbin import Line

TERMS_SHARE = 0.5  # truncation and ringing may always use this much, and whatever the other parts leave
UNMEASURED_SHARE = 0.1  # held back for aliasing until it has been measured
STEPS_SHARE, FIT_SHARE = 1 / 6, 1 / 12  # together they are MESH_SHARE
MESH_SHARE, ALIASING_SHARE = 0.25, 0.2  # a part that passes its share is lowered in a new start
FORMULA_SHARE = 1 / 16  # small, as sampling is cheap and a resonance can magnify its error
FINEST_FORMULA = 1e-8  # a new start samples no finer than this, as the points would pass their limit
FIRST_MESH_SHARE = 0.35  # what RK5's error at the top term is aimed at; the terms that matter lie lower

MOST_STARTS = 4
MOST_TIGHTENING = 1e4  # in one new start; in powers of ten, so that the cases of a sweep share their meshes
MOST_MARGIN = 12.0  # added to a T in one new start, which magnifies round-off
HOPELESS = 3.0  # truncation this many times the other parts is not worth a new start
MOST_WORK = 2e7  # rough microseconds, past which no further band is begun
GROWTH_MARGIN, MOST_GROWTH = 1.5, 5.0  # unseen, a response may grow as t**3, over at most this multiple of t

Errors = dict[str, Floats]  # absolute, by part and channel


def leak(line: Line, end: float, later: float) -> float:
    """Return the aliasing until the `end`, for each unit of the largest value until a `later` time."""
    growth = GROWTH_MARGIN * min((line.period + end) / later, MOST_GROWTH) ** 3
    return math.exp(-line.a * line.period) * growth


class Demands(NamedTuple):
    """Relative tolerances: of the result, and of a row's weighted terms in space and for the fit."""

    rtol: float
    space: float
    fit: float


class Budget(NamedTuple):
    """A tolerance. `tighten` divides the shares of the mesh and formulas; `margin` is added to a T."""

    rtol: float
    tighten: float = 1.0
    margin: float = 0.0

    def share(self, part: float) -> float:
        """Return the relative tolerance of a part that a new start can tighten."""
        return part * self.rtol / self.tighten

    @property
    def for_formulas(self) -> float:
        """The tolerance to which formula histories are sampled."""
        return max(self.share(FORMULA_SHARE), min(FORMULA_SHARE * self.rtol, FINEST_FORMULA))

    def demands(self, drift: float, magnification: float) -> Demands:
        """Return what each band must meet, given what magnifies the error of its steps and of its fit."""
        return Demands(self.rtol, self.share(STEPS_SHARE) / drift, self.share(FIT_SHARE) / magnification)

    def for_terms(self, scale: Floats, mesh: Floats, aliasing: Floats | None) -> Floats:
        """Return the error that is left for truncation and ringing."""
        whole = self.rtol * scale
        left = whole - mesh - (UNMEASURED_SHARE * whole if aliasing is None else aliasing)
        return np.maximum(left, TERMS_SHARE * whole)

    def revised(self, errors: Errors, scale: Floats) -> "Budget | None":
        """Return the budget for a new start, or None if the tolerance is met or that would not help."""
        if (sum(errors.values()) <= self.rtol * scale).all():
            return None
        used = {part: float((error / scale).max()) / self.rtol for part, error in errors.items()}
        mesh, aliasing = used.pop("mesh") + used.pop("formula", 0.0), used.pop("aliasing")
        if sum(used.values()) > max(1.0, HOPELESS * (mesh + aliasing)):
            return None
        tighten, margin = self.tighten, self.margin
        if mesh > MESH_SHARE:
            tighten *= min(10 ** math.ceil(math.log10(mesh / MESH_SHARE)), MOST_TIGHTENING)
        if aliasing > ALIASING_SHARE:
            margin += math.ceil(min(math.log(aliasing / UNMEASURED_SHARE), MOST_MARGIN))
        return None if (tighten, margin) == self[1:] else Budget(self.rtol, tighten, margin)
