"""How far a formula can stray from a straight line between two points, by interval arithmetic.

On a piece, s runs from 0 to 1 and each variable is linear in it. Each part of the formula carries bounds on
its value and on its slope in s. A continuous function whose slope stays within a range w strays at most w / 4
from its chord, which falls as the square of the piece.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Values
from transient.schema.intervals import Interval, hull
from transient.schema.operations import Operation


class _Part(NamedTuple):
    """A constant has no `slope`. Otherwise `ends` is [end, piece]."""

    ends: Values
    value: Interval | float
    slope: Interval | Values | None


def straying(program: Sequence[float | str | Operation], ends: Mapping[str, Values]) -> tuple[Floats, Floats]:
    """Return the values at the variables' `ends` [end, piece], and a bound by piece, perhaps infinite."""
    stack: list[_Part] = []
    with np.errstate(all="ignore"):
        for step in program:
            if isinstance(step, Operation):
                stack[-len(step.partials) :] = [_applied(step, stack[-len(step.partials) :])]
            elif isinstance(step, str):
                first, last = both = np.asarray(ends[step])
                stack.append(_Part(both, hull(first, last), last - first))
            else:
                stack.append(_Part(step, step, None))
        value, slope = (Interval.of(0.0 if part is None else part) for part in stack[0][1:])
        bent = np.where(value.broken, np.inf, (slope.high - slope.low) / 4)
        bound = np.fmin(value.high - value.low, bent)
    return np.asarray(stack[0].ends), np.where(np.isnan(bound), np.inf, bound)


def _applied(operation: Operation, parts: list[_Part]) -> _Part:
    ends, values = operation.value(*(part.ends for part in parts)), [part.value for part in parts]
    pairs = zip(operation.partials, parts, strict=True)
    terms = [partial(*values) * part.slope for partial, part in pairs if part.slope is not None]
    value, slope = Interval.of(operation.value(*values)), sum(terms[1:], terms[0])
    return _Part(ends, _narrowed(value, Interval.of(slope), np.asarray(ends)) if terms[1:] else value, slope)


def _narrowed(value: Interval, slope: Interval, ends: Floats) -> Interval:
    """Bound a value by its ends and its slope too, since t - t is far wider than zero as a difference."""
    between = hull(*ends)
    beyond = np.maximum(np.minimum(slope.high, -slope.low), 0.0)
    beyond = np.where(value.broken, np.inf, beyond)
    return Interval(
        np.fmax(value.low, between.low - beyond), np.fmin(value.high, between.high + beyond), value.broken
    )
