"""A smooth curve through surveyed points."""

import math

import numpy as np

from solvers.arrays import Complexes, Floats, Values
from transient.geometry.curves import Curve, Measured, Straight, unwrapped
from transient.geometry.roots import P
from transient.schema.limits import SMALLEST
from transient.schema.problems import Refusal

_REPEATED = 1e-9  # a chord over the whole length, at which its ends are one point
_LOOKS = 16  # points of each piece at which a cusp is sought
_SHARPEST, _SLOWEST = 1.0, 1e-3  # a cusp turns more radians between two looks, or slows to this share


def through(x: tuple[float, ...], y: tuple[float, ...]) -> Curve:
    """Return the curve through the points, moved so that the first is at the origin."""
    z = np.array(x) - x[0] + 1j * (np.array(y) - y[0])
    chords = np.abs(np.diff(z))
    if chords.min() <= _REPEATED * chords.sum() or chords.sum() < SMALLEST:
        i = int(chords.argmin())
        raise Refusal(f"has the point ({x[i]:g}, {y[i]:g}) twice in a row. Remove one; split it at a corner.")
    if abs(z[-1]) > 0:
        along = z * (abs(z[-1]) / z[-1])
        if np.abs(along.imag).max() <= 1e-14 * abs(z[-1]) and (np.diff(along.real) > 0).all():
            return Straight(float(abs(z[-1])), math.atan2(z[-1].imag, z[-1].real))
    return Spline(z, np.append(0.0, np.cumsum(chords)))


class Spline(Measured):
    """The not-a-knot cubic spline z(p) = x + iy, where p is the fraction of the summed chords.

    It depends on no direction, so the curve may overhang. Its error falls as the spacing to the fourth.
    """

    def __init__(self, z: Complexes, distance: Floats) -> None:
        self.at = distance / distance[-1]
        self.knots = tuple(self.at[1:-1].tolist())
        h = np.diff(self.at)
        chord = np.diff(z) / h
        m = _slopes(h, chord)
        self.cubic = np.array(
            [z[:-1], m[:-1], (3 * chord - 2 * m[:-1] - m[1:]) / h, (m[:-1] + m[1:] - 2 * chord) / h**2]
        )
        self.fine = np.append(self.at[:-1, None] + h[:, None] * (np.arange(_LOOKS) / _LOOKS), 1.0)
        dx, dy = self.velocity(self.fine)
        self.angles = np.unwrap(np.arctan2(dy, dx))
        sharp = (np.abs(np.diff(self.angles)) > _SHARPEST) | (np.hypot(dx, dy)[1:] < _SLOWEST * distance[-1])
        if sharp.any():
            fix = "List the points in order along the axis, and split the member at a corner."
            raise Refusal(f"doubles back near point {round(sharp.argmax() / _LOOKS) + 1} of {len(z)}. {fix}")
        self.measure(self.fine[:: _LOOKS // 2])

    def _piece(self, p: Values) -> tuple[Complexes, Values]:
        index = np.searchsorted(self.at[1:-1], p, side="right")
        return self.cubic[:, index], p - self.at[index]

    def point(self, p: P) -> tuple[P, P]:
        c, t = self._piece(p)
        z = c[0] + t * (c[1] + t * (c[2] + t * c[3]))
        return z.real, z.imag

    def velocity(self, p: Values) -> tuple[Values, Values]:
        c, t = self._piece(p)
        dz = c[1] + t * (2 * c[2] + 3 * t * c[3])
        return dz.real, dz.imag

    def slope(self, p: Values) -> Values:
        return unwrapped(super().slope(p), np.interp(p, self.fine, self.angles))


def _slopes(h: Floats, chord: Complexes) -> Complexes:
    """Return dz/dp at the knots, from the intervals h and the slopes of the chords."""
    if len(h) == 2:  # one parabola
        bend = (chord[1] - chord[0]) / (h[0] + h[1])
        return np.array([chord[0] - bend * h[0], chord[0] + bend * h[0], chord[1] + bend * h[1]])

    def end(near: int, far: int) -> complex:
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
