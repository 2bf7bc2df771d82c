"""Interval arithmetic on arrays, to round-off. NumPy's functions take an `Interval` as they take an array."""

from collections.abc import Callable
from functools import reduce

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from solvers.arrays import Flags, Floats, Values


class Interval(NDArrayOperatorsMixin):
    """All that a quantity can be on each of some pieces: from `low` to `high`, which may be infinite.

    `broken` marks the pieces on which it may jump, have a pole or lack a value.
    """

    def __init__(self, low: Values, high: Values, broken: Flags | bool = False) -> None:
        self.low, self.high, self.broken = low, high, broken

    @classmethod
    def of(cls, value: "Interval | Values") -> "Interval":
        """Return an interval as it is, and a number as the interval that holds it alone."""
        return value if isinstance(value, Interval) else cls(value, value)

    def __array_ufunc__(self, function: np.ufunc, method: str, *arguments: "Interval | Values") -> "Interval":
        own = [Interval.of(argument) for argument in arguments]
        found = _RULES[function](*own)
        for each in own:
            if each.broken is not False:
                found.broken = found.broken | each.broken
        unknown = np.isnan(found.low - found.high)
        return (
            _or_anything(found, unknown & (found.low != found.high)) if np.count_nonzero(unknown) else found
        )

    def holds(self, value: float) -> Flags:
        """Return where `value` is in it."""
        return np.logical_and(self.low <= value, value <= self.high)


Rule = Callable[..., Interval]


def hull(*values: Values) -> Interval:
    """Return the least interval that holds the values."""
    return Interval(reduce(np.minimum, values), reduce(np.maximum, values))


def _or_anything(found: Interval, where: Flags) -> Interval:
    if not np.count_nonzero(where):
        return found
    return Interval(
        np.where(where, -np.inf, found.low), np.where(where, np.inf, found.high), found.broken | where
    )


def _monotone(function: np.ufunc) -> Rule:
    return lambda a: hull(function(a.low), function(a.high))


def _stepped(function: np.ufunc) -> Rule:
    return lambda a: Interval(low := function(a.low), high := function(a.high), low != high)


def _absolute(a: Interval) -> Interval:
    return Interval(np.maximum(np.maximum(a.low, -a.high), 0.0), np.maximum(-a.low, a.high))


def _product(a: Interval, b: Interval) -> Interval:
    """Zero times infinity is zero here, since infinity is only a bound."""
    corners = [x * y for x in _ends(a) for y in _ends(b)]
    low, high = reduce(np.fmin, corners), reduce(np.fmax, corners)
    if np.count_nonzero(nothing := np.isnan(low)):
        return Interval(np.where(nothing, 0.0, low), np.where(nothing, 0.0, high))
    return Interval(low, high)


def _ends(a: Interval) -> tuple[Values, ...]:
    return (a.low,) if a.low is a.high else (a.low, a.high)


def _quotient(a: Interval, b: Interval) -> Interval:
    inverse = _or_anything(Interval(np.divide(1.0, b.high), np.divide(1.0, b.low)), b.holds(0.0))
    found = _product(a, inverse)
    return Interval(found.low, found.high, inverse.broken)


def _power(a: Interval, b: Interval) -> Interval:
    """A power is monotone in each argument, but for a base that passes zero."""
    nearest = np.minimum(np.maximum(a.low, 0.0), a.high)
    found = hull(*(np.power(x, y) for x in (a.low, a.high, nearest) for y in _ends(b)))
    return _or_anything(found, ((a.low < 0) & (b.low != b.high)) | (a.holds(0.0) & (b.low < 0)))


def _reaches(a: Interval, angle: float, period: float) -> Flags:
    return np.floor((a.high - angle) / period) * period >= a.low - angle


def _wave(function: np.ufunc, crest: float) -> Rule:
    def rule(a: Interval) -> Interval:
        ends = hull(function(a.low), function(a.high))
        low = np.where(_reaches(a, crest + np.pi, 2 * np.pi), -1.0, ends.low)
        return Interval(low, np.where(_reaches(a, crest, 2 * np.pi), 1.0, ends.high))

    return rule


def _angle(y: Interval, x: Interval) -> Interval:
    found = hull(*(np.arctan2(a, b) for a in _ends(y) for b in _ends(x)))
    cut = y.holds(0.0) & (x.low <= 0) & ((y.low != y.high) | (x.high >= 0))
    return Interval(np.where(cut, -np.pi, found.low), np.where(cut, np.pi, found.high), cut)


def _rising(function: np.ufunc) -> Rule:
    return lambda a, b: Interval(function(a.low, b.low), function(a.high, b.high))


def _ordered(function: np.ufunc) -> Rule:
    """A comparison gives 0 or 1, or both."""

    def rule(a: Interval, b: Interval) -> Interval:
        ends: list[Floats] = [1.0 * function(a.low, b.high), 1.0 * function(a.high, b.low)]
        return hull(*ends)

    return rule


_MONOTONE = (
    np.negative, np.arcsin, np.arccos, np.arctan, np.sinh, np.tanh, np.arcsinh, np.arccosh, np.arctanh,
    np.exp, np.log, np.log10, np.log2, np.sqrt, np.cbrt, np.radians, np.degrees,
)  # fmt: skip
_RULES: dict[np.ufunc, Rule] = {
    **{function: _monotone(function) for function in _MONOTONE},
    **{function: _stepped(function) for function in (np.sign, np.floor, np.ceil)},
    **{function: _rising(function) for function in (np.add, np.minimum, np.maximum)},
    **{function: _ordered(function) for function in (np.less, np.less_equal, np.greater, np.greater_equal)},
    np.subtract: lambda a, b: Interval(a.low - b.high, a.high - b.low),
    np.multiply: _product,
    np.divide: _quotient,
    np.power: _power,
    np.absolute: _absolute,
    np.cosh: lambda a: _monotone(np.cosh)(_absolute(a)),
    np.hypot: lambda a, b: _rising(np.hypot)(_absolute(a), _absolute(b)),
    np.sin: _wave(np.sin, np.pi / 2),
    np.cos: _wave(np.cos, 0.0),
    np.tan: lambda a: _or_anything(_monotone(np.tan)(a), _reaches(a, np.pi / 2, np.pi)),
    np.arctan2: _angle,
}
