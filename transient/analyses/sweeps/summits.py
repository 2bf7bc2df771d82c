"""Where to sample a curve next, to find the top of one of its peaks in few steps.

Near a resonance 1 / y**2 is a parabola in x, so its vertex finds even a sharp top from afar. A top is settled
once its neighbours bound it: a concave curve stays under the extension of each of its chords.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

GOLDEN = 0.382  # of the wider gap: the step where no parabola helps
DROP = 0.25  # of the tolerance: neighbours that lie so far below a top bound it within three times that

Point = tuple[float, float]


class Step(NamedTuple):
    """The next `x`, the `height` so far, and by what share of it the top may be higher."""

    x: float
    height: float
    doubt: float


def peaks(points: Sequence[Point], rtol: float) -> Iterator[int]:
    """Yield the points, in rising x, beside which a top lies. One within `rtol` of both sides is flat."""
    y = [height for _, height in points]
    for k in range(1, len(y) - 1):
        if y[k - 1] < y[k] >= y[k + 1] and min(y[k - 1], y[k + 1]) < (1 - rtol) * y[k]:
            yield k
    for end, inner, three in ((0, 1, points[:3]), (-1, -2, points[-3:])) if len(y) > 2 else ():
        low, high = sorted((points[end][0], points[inner][0]))
        if y[end] > y[inner] and min(own[1] for own in three) < (1 - rtol) * y[end]:
            x, _ = _vertex(three)
            if low < x < high:
                yield end % len(y)


def next_step(points: Sequence[Point], low: float, high: float, rtol: float) -> Step | None:
    """Return the step towards the highest top from x = `low` to `high`, or None if that is settled."""
    k = max((k for k, (x, _) in enumerate(points) if low <= x <= high), key=lambda k: points[k][1])
    (x, y), near = points[k], sorted(points[max(k - 2, 0) : k + 3], key=lambda p: abs(p[0] - points[k][0]))
    if not 0 < y < math.inf:
        return None
    if k in (0, len(points) - 1):  # the curve may simply rise to its end
        vertex, width = _vertex(sorted(near[:3]))
        inside = min(x, near[1][0]) < vertex < max(x, near[1][0])
        doubt = ((vertex - x) / width) ** 2 if inside else 0.0
        return Step(vertex, y, doubt) if doubt > DROP * rtol else None
    (left, below_left), (right, below_right) = points[k - 1], points[k + 1]
    rises = {
        left: (1 - below_right / y) * (x - left) / (right - x),
        right: (1 - below_left / y) * (right - x) / (x - left),
    }
    side = max(rises, key=rises.__getitem__)
    if rises[side] <= rtol:
        return None
    vertex, width = _vertex(sorted(near[:3]))
    if not left < vertex < right:
        vertex, width = _vertex(points[k - 1 : k + 2])
    least = width * math.sqrt(DROP * rtol)
    if not left < vertex < right:
        vertex = x + GOLDEN * (side - x)
    elif abs(vertex - x) < least:
        vertex = x + math.copysign(min(least, abs(side - x) / 2), side - x)
    return Step(
        _rounded(vertex, min(least, *(abs(vertex - own) for own in (left, x, right)))), y, rises[side]
    )


def _vertex(three: Sequence[Point]) -> tuple[float, float]:
    """Return the top's x, or NaN, and a width w such that y falls there by the share (distance / w)**2."""
    top = max(y for _, y in three)
    (a, fa), (b, fb), (c, fc) = ((x, (top / max(y, 1e-9 * top)) ** 2) for x, y in three)
    slope = (fb - fa) / (b - a)
    curvature = ((fc - fb) / (c - b) - slope) / (c - a)
    if not curvature > 0:
        return math.nan, math.inf
    return (a + b - slope / curvature) / 2, math.sqrt(2 / curvature)


def _rounded(x: float, scale: float) -> float:
    """Return x without the digits that are far below a `scale`."""
    return round(x, 1 - math.floor(math.log10(scale))) if scale > 0 else x
