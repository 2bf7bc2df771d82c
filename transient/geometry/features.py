"""The narrow features of a formula along a member, which could fall between the points of any mesh.

Interval arithmetic finds them, and breaks around them make the solvers look there.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from solvers.arrays import Flags, Floats, Values
from transient.geometry.roots import GRID, SNAP
from transient.schema.formulas import Formula
from transient.schema.problems import Refusal, show
from transient.schema.straying import straying

Variables = Callable[[Floats], Mapping[str, Values]]  # at some p
# Which pieces could hide too much, given their widths, the values at their ends [end, piece], and their
# bounds.
Hides = Callable[[Floats, Floats, Floats], Flags]

# A change goes unseen only if it is below HEIGHT of the value, and its area over the member below AREA.
HEIGHT, AREA = 1e-3, 1e-7
PARTS = np.linspace(0.0, 1.0, 9)  # a piece in doubt is cut in eight, since a round costs more than its pieces
NARROWEST = 50 * SNAP  # of a piece that is cut, and of a stretch: one that short holds a step
MOST_POINTS = 200_000
WHOLE_DEGREE = 32  # a bump that this follows is a fifth of its stretch wide, so that every mesh meets it
CUT_DEGREE = 8  # between new breaks: the few points that a mesh gives a short stretch integrate this exactly
MOST_BREAKS = 2000

_FIX = "Simplify it, or make it vary more slowly."


def close_look(formula: Formula, variables: Variables, hides: Hides, grid: Floats) -> Floats:
    """Return the `grid`, refined until a formula is nearly straight between its points."""
    p, found = np.array([grid[:-1], grid[1:]]), [grid]
    while True:
        width, given = p[1] - p[0], variables(p)
        ends = {name: given[name] + np.zeros(p.shape) for name in formula.uses}
        p = p[:, hides(width, *straying(formula.program, ends)) & (width > NARROWEST)]
        if not p.size:
            return np.unique(np.concatenate(found)) if found[1:] else grid
        cuts = p[0] + (p[1] - p[0]) * PARTS[:, None]
        found.append(cuts[1:-1].ravel())
        if sum(map(len, found)) > MOST_POINTS:
            raise Refusal(f"is {show(formula.text)}, which cannot be bounded between its points. {_FIX}")
        p = np.array([cuts[:-1].ravel(), cuts[1:].ravel()])


def smooth_breaks(
    function: Callable[[Floats], Floats], p: Floats, values: Floats, breaks: Sequence[float]
) -> list[float]:
    """Return further breaks, between which polynomials follow a function.

    It has these `values` at `p`, which show all its features. They are scaled so that 1 is a large change.
    """

    def follows(start: float, end: float, degree: int = CUT_DEGREE) -> bool:
        inside = slice(p.searchsorted(start + NARROWEST), p.searchsorted(end - NARROWEST))
        if inside.stop - inside.start < 2:
            return True
        nodes, to_series, on_grid = _interpolation(degree)
        series = to_series @ function(start + (end - start) * nodes)
        if p is GRID and end - start == 1:
            fitted = on_grid[inside] @ series
        else:
            fitted = chebyshev.chebval(2 * (p[inside] - start) / (end - start) - 1, series)
        misses = np.abs(fitted - values[inside])
        return bool(misses.max() <= HEIGHT and misses[1:] @ np.diff(p[inside]) <= AREA)

    found: list[float] = []
    for start, end in [stretch for stretch in pairwise(breaks) if not follows(*stretch, WHOLE_DEGREE)]:
        while not follows(start, end):
            good, bad = int(p.searchsorted(start + NARROWEST)), int(p.searchsorted(end))
            while bad - good > 1:
                middle = (good + bad) // 2
                good, bad = (middle, bad) if follows(start, p[middle]) else (good, middle)
            found.append(start := float(p[good]))
            if len(found) > MOST_BREAKS:
                raise Refusal(
                    f"changes too often along the member, needing over {MOST_BREAKS:,} breaks. {_FIX}"
                )
    return found


@cache
def _interpolation(degree: int) -> tuple[Floats, Floats, Floats]:
    """Return Chebyshev's points on [0, 1], and the matrices from there to a series and from that to GRID."""
    nodes = chebyshev.chebpts1(degree + 1)
    to_series = np.linalg.inv(chebyshev.chebvander(nodes, degree))
    return (nodes + 1) / 2, to_series, chebyshev.chebvander(2 * GRID - 1, degree)
