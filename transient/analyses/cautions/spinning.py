"""A ring that "buckles" by a rigid spin, only because its preload `qn` keeps its direction."""

from collections.abc import Sequence

import numpy as np

from transient.case import Case
from transient.laplace.frame.axial import axial_force
from transient.laplace.frame.counting import buckling_factors
from transient.laplace.frame.shapes import Shape
from transient.laplace.frame.shaping import buckling_shapes
from transient.laplace.frame.structure import Structure
from transient.text import some

RING = 1.5 * np.pi  # the least angle through which the loaded members of a ring or a lining turn
RIGID = 0.9  # the mean of their rotation over its RMS, in a spin. It is 0 in a ring's other shapes


def _ring(case: Case) -> list[int]:
    """Return the members under a preload along n, if they go round."""
    spreads = (spread for own in case.layout.preloads if not own.release for spread in own.spreads)
    found = sorted({own.member for own in spreads if "un" in dict(own.sizes)})
    return found if sum(case.layout.members[k].winding for k in found) > RING else []


def spins(case: Case, shapes: Sequence[Shape]) -> list[str]:
    """Return a warning if any of these buckling shapes is such a spin."""
    members, space, numbers = [case.layout.members[k] for k in _ring(case)], case.space, []
    for number, shape in enumerate(shapes if members else (), 1):
        parts = [shape[own.name] for own in members]
        turns = np.hstack([[own[way] for way in space.freedoms[space.turns]] for own in parts])
        weights = np.hstack(
            [np.gradient(part["xi"]) * own.length for part, own in zip(parts, members, strict=True)]
        )
        mean, square = (np.average(own, axis=1, weights=weights) for own in (turns, turns**2))
        numbers += [str(number)] * bool(mean @ mean > RIGID**2 * square.sum())
    if not numbers:
        return []
    return [
        f"Buckling shape {some(numbers)} is a rigid spin of {some(own.name for own in members)}, which "
        "arises only because the preload qn keeps its direction. A real pressure turns with the ring and "
        "cannot cause it. Read the next factor of `buckling`, or hold the spin with a support or a stiffer "
        "bed along ut."
    ]


def first_spin(case: Case) -> list[str]:
    """Return that warning for the lowest shape, which is solved only if there is a ring."""
    structure = Structure(case, "long-term")
    if not _ring(case) or (preload := axial_force(structure)[0]) is None:
        return []
    return spins(case, buckling_shapes(buckling_factors(structure, preload, 1))[0])
