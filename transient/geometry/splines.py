"""A smooth curve through surveyed points."""

import math
from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats, Values
from transient.geometry.curves import Curve, Measured, Straight, unwrapped
from transient.geometry.roots import P
from transient.geometry.spatial import VERTICAL, Spatial
from transient.schema.limits import SMALLEST
from transient.schema.problems import Refusal

_REPEATED = 1e-9  # a chord over the whole length, at which its ends are one point
_IN_LINE = 1e-14  # of the length: points that stray less from their chord are a line
_LOOKS = 16  # points of each piece at which a cusp is sought
_SHARPEST, _SLOWEST = 1.0, 1e-3  # a cusp turns more radians between two looks, or slows to this share
_UPRIGHT = "has a vertical tangent near point {}, where no normal points up. Split it there, and use {}."
_INSTEAD = "a line, or a plane curve with `tilt` or `up`"


def through(*coordinates: Sequence[float]) -> Curve:
    """Return the curve through the points, moved so that the first is at the origin."""
    given = np.array(coordinates)
    points = given - given[:, :1]
    chords, last = np.hypot.reduce(np.diff(points), axis=0), points[:, -1]
    if chords.min() <= _REPEATED * chords.sum() or chords.sum() < SMALLEST:
        twice = ", ".join(f"{own:g}" for own in given[:, chords.argmin()])
        raise Refusal(f"has the point ({twice}) twice in a row. Remove one; split it at a corner.")
    if length := math.hypot(*last):
        along = last @ points / length
        stray = np.abs(points - np.outer(last / length, along)).max()
        if stray <= _IN_LINE * length and (np.diff(along) > 0).all():
            return _line(length, *last)
    return (Spline if len(points) == 2 else SpaceSpline)(points, np.append(0.0, np.cumsum(chords)))


def _line(length: float, x: float, y: float, z: float | None = None) -> Straight:
    if z is None:
        return Straight(length, math.atan2(y, x))
    if math.hypot(x, z) < VERTICAL * length:
        raise Refusal(_UPRIGHT.format(1, _INSTEAD))
    return Straight(length, math.atan2(y, math.hypot(x, z)), math.atan2(-z, x))


class _Cubic(Measured):
    """The not-a-knot cubic spline through points[coordinate, k], where p is the share of the summed chords.

    It depends on no direction, so the curve may overhang. Its error falls as the spacing to the fourth.
    """

    def __init__(self, points: Floats, distance: Floats) -> None:
        self.at = distance / distance[-1]
        self.knots = tuple(self.at[1:-1].tolist())
        h = np.diff(self.at)
        chord = np.diff(points) / h
        m = np.array([_slopes(h, own) for own in chord])
        low, high = m[:, :-1], m[:, 1:]
        self.cubic = np.array(
            [points[:, :-1], low, (3 * chord - 2 * low - high) / h, (low + high - 2 * chord) / h**2]
        )
        self.fine = np.append(self.at[:-1, None] + h[:, None] * (np.arange(_LOOKS) / _LOOKS), 1.0)
        rates = np.array(self.velocity(self.fine))
        speeds = np.hypot.reduce(rates, axis=0)
        sharp = (rates[:, 1:] * rates[:, :-1]).sum(axis=0) < math.cos(_SHARPEST) * speeds[1:] * speeds[:-1]
        sharp |= speeds[1:] < _SLOWEST * distance[-1]
        if sharp.any():
            fix = "List the points in order along the axis, and split the member at a corner."
            near = f"point {round(sharp.argmax() / _LOOKS) + 1} of {len(distance)}"
            raise Refusal(f"doubles back near {near}. {fix}")
        self._orient(rates, speeds)
        self.measure(self.fine[:: _LOOKS // 2])

    def _orient(self, rates: Floats, speeds: Floats) -> None:
        raise NotImplementedError

    def _piece(self, p: Values) -> tuple[Floats, Values]:
        index = np.searchsorted(self.at[1:-1], p, side="right")
        return self.cubic[:, :, index], p - self.at[index]

    def point(self, p: P) -> tuple[P, ...]:
        c, t = self._piece(p)
        return tuple(c[0] + t * (c[1] + t * (c[2] + t * c[3])))

    def velocity(self, p: Values) -> tuple[Values, ...]:
        c, t = self._piece(p)
        return tuple(c[1] + t * (2 * c[2] + 3 * t * c[3]))


class Spline(_Cubic):
    """That spline in the plane."""

    def _orient(self, rates: Floats, speeds: Floats) -> None:
        self.angles = np.unwrap(np.arctan2(rates[1], rates[0]))

    def slope(self, p: Values) -> Values:
        return unwrapped(super().slope(p), np.interp(p, self.fine, self.angles))


class SpaceSpline(Spatial, _Cubic):
    """That spline in space."""

    def _orient(self, rates: Floats, speeds: Floats) -> None:
        level = rates[::2]
        upright = np.hypot(*level) < VERTICAL * speeds
        upright[1:] |= (level[:, 1:] * level[:, :-1]).sum(axis=0) < 0  # it passed the vertical between looks
        if upright.any():
            raise Refusal(_UPRIGHT.format(round(upright.argmax() / _LOOKS) + 1, _INSTEAD))


def _slopes(h: Floats, chord: Floats) -> Floats:
    """Return a coordinate's rates at the knots, from the intervals h and the slopes of the chords."""
    if len(h) == 2:  # one parabola
        bend = (chord[1] - chord[0]) / (h[0] + h[1])
        return np.array([chord[0] - bend * h[0], chord[0] + bend * h[0], chord[1] + bend * h[1]])

    def end(near: int, far: int) -> float:
        both = h[near] + h[far]
        return ((h[near] + 2 * both) * h[far] * chord[near] + h[near] ** 2 * chord[far]) / both

    below = [0.0, *h[1:], h[-1] + h[-2]]
    diagonal = [h[1], *(2 * (h[:-1] + h[1:])), h[-2]]
    above = [h[0] + h[1], *h[:-1]]
    m = [end(0, 1), *(3 * (h[1:] * chord[:-1] + h[:-1] * chord[1:])), end(-1, -2)]
    for i in range(1, len(m)):
        factor = below[i] / diagonal[i - 1]
        diagonal[i] -= factor * above[i - 1]
        m[i] -= factor * m[i - 1]
    m[-1] /= diagonal[-1]
    for i in reversed(range(len(m) - 1)):
        m[i] = (m[i] - above[i] * m[i + 1]) / diagonal[i]
    return np.array(m)
