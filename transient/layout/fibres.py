"""The fibres that stand for a section's outline."""

import math
from collections.abc import Iterable, Sequence

from transient.layout.placed import PlacedMember

Face = tuple[float, float]  # in half depths along n, and half widths along b
ARCS = 8  # of a round section, at first


def is_round(member: PlacedMember) -> bool:
    """Return whether any point of a circle can be its worst fibre."""
    return member.spatial and member.section.OUTER == member.section.ACROSS


def arc_faces(arcs: Iterable[Sequence[float]]) -> list[Face]:
    """Return the start of each arc of the unit circle, and then the apex at which its end tangents meet."""
    return [
        (radius * math.cos(angle), radius * math.sin(angle))
        for start, end in arcs
        for radius, angle in ((1.0, start), (1 / math.cos((end - start) / 2), (start + end) / 2))
    ]


def first_faces(member: PlacedMember) -> list[Face]:
    """Return the corners, or the first arcs of a round section; and last the centre."""
    if is_round(member):
        return [*arc_faces((math.tau * k / ARCS, math.tau * (k + 1) / ARCS) for k in range(ARCS)), (0.0, 0.0)]
    sides = (1.0, -1.0) if member.spatial else (0.0,)
    return [*((along, across) for along in (1.0, -1.0) for across in sides), (0.0, 0.0)]
