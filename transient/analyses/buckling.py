"""Linear buckling under the preload."""

import numpy as np

from transient.analyses import checks
from transient.analyses.cautions.spinning import spins
from transient.case import Case
from transient.laplace.frame.axial import axial_force, held_pattern
from transient.laplace.frame.counting import buckling_factors
from transient.laplace.frame.shaping import buckling_shapes
from transient.laplace.frame.structure import Structure
from transient.results.kinds import BucklingResult

DEFAULT_COUNT = 3
MOST_FACTORS = 200


def buckling(case: Case, count: int | None = None) -> BucklingResult:
    """Return the lowest `count` positive factors on the preload at which the structure buckles (3 by
    default).

    The moduli are the long-term ones. The list is empty if the preload compresses nothing.
    """
    count = DEFAULT_COUNT if count is None else checks.whole("count", count, 1, MOST_FACTORS)
    with checks.analysing(case):
        case.layout.require_lasting("Buckling")
        structure = Structure(case, "long-term")
        if held_pattern(structure) is None:
            raise case.error(
                "preload", "is missing, or is all released. Buckling multiplies a [[preload]]: add one."
            )
        preload, compressed = axial_force(structure)
        if preload is None or not compressed:
            note = "The preload compresses no member, so no positive factor buckles the structure."
            return checks.reported(
                BucklingResult(
                    case=case, factors=np.zeros(0), error=0.0, shapes=[], symmetry=[], notes=(note,)
                )
            )
        roots = buckling_factors(structure, preload, count)
        shapes, symmetry = buckling_shapes(roots)
    notes, reason = [], checks.root_doubt("factors", roots.error)
    if len(roots.values) < count:
        notes.append(
            f"At a factor of {preload.shear_limit:.6g} a section buckles in shear, so the list ends below it."
        )
    if any(action.release for action in case.layout.preloads):
        notes.append("A released preload is not part of the buckling load.")
    return checks.reported(
        BucklingResult(
            case=case,
            factors=roots.values,
            error=roots.error,
            shapes=shapes,
            symmetry=symmetry,
            converged=not reason,
            reason=reason,
            notes=tuple(notes),
            cautions=tuple(spins(case, shapes)),
        )
    )
