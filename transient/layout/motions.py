"""The motion of supports, as gaps that open in their links."""

from collections.abc import Sequence

import numpy as np

from transient.layout.links import Ties
from transient.layout.vectors import Vector, scaled, turns
from transient.model import Load
from transient.model.pattern import LOAD_KINDS, Pattern
from transient.schema.problems import AlreadyReported, Refusal, show

Gaps = tuple[tuple[int, float], ...]  # the index of a link, and how far its ground moves along it

SQUARE = 1e-9  # a smaller cosine is round-off


def displaced(load: Pattern, ties: Ties) -> Gaps:
    """Return the gaps of a point load's `ux` and its like, which follow an inclined support."""
    given = [(key, size) for key in LOAD_KINDS["at"].imposed if (size := getattr(load, key)) is not None]
    if not given:
        return ()
    point = ties.locator.find(str(load.at))
    return _gaps(load, ties, [(key, ties.direction(key, point), size) for key, size in given])


def shaken(load: Load, acceleration: Vector, ties: Ties) -> Gaps:
    """Return the second derivatives of the gaps, when the ground under one support has an acceleration."""
    way = ties.locator.space.axes[ties.locator.space.along[str(load.ground)]]
    return _gaps(load, ties, [("ground", way, float(np.dot(way, acceleration)))])


def _gaps(load: Pattern, ties: Ties, motions: Sequence[tuple[str, Vector, float]]) -> Gaps:
    place = ties.places.find(ties.locator.find(str(load.at)))
    held = {k: ties.links[k] for k in ties.reactions.get(place, [])}
    held |= {k: link for k, link in ties.devices.items() if ties.places.find(link.a) == place}
    if not ties.complete:
        raise AlreadyReported
    if not held:
        raise Refusal(f"is {show(load.at)}, but no support is there to move. Give the place of one.", "at")
    ways, found = np.array([link.direction for link in held.values()]), np.zeros(len(held))
    for key, way, size in motions:
        if not (np.abs(ways @ way) > SQUARE).any():
            fix = f"Hold it, or apply a {'moment' if turns(way) else 'force'} instead."
            raise Refusal(
                f"moves the support at {show(load.at)} in a direction that nothing holds. {fix}", key
            )
        found += ways @ scaled(way, size)
    return tuple(zip(held, found.tolist(), strict=True))
