"""The attitude of a member's own axes in space: a matrix whose columns are those axes, in global ones."""

import math

import numpy as np

from solvers.arrays import Floats

X, Y, Z = range(3)
ROUND_OFF = 4e-16  # a cosine below this is none: an axis along another must stay exactly on it
UPRIGHT = 1e-6  # radians from the vertical, within which a chord has no vertical plane of its own
BEHIND = 1e-9  # a b that points less than this away from the viewer is square to the view


def about(axis: int, angle: float) -> Floats:
    """Return a right-handed turn about a global axis, in radians."""
    cos, sin, i, j = math.cos(angle), math.sin(angle), (axis + 1) % 3, (axis + 2) % 3
    turn = np.eye(3)
    turn[i, i], turn[i, j], turn[j, i], turn[j, j] = cos, -sin, sin, cos
    return cleaned(turn)


def cleaned(cosines: Floats) -> Floats:
    """Return direction cosines with zeros in place of round-off."""
    return np.where(np.abs(cosines) < ROUND_OFF, 0.0, cosines)


def cross(a: Floats, b: Floats) -> Floats:
    """Return a x b, for vectors [3, ...]. NumPy's own takes ten times as long on a few."""
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def along_chord(chord: Floats, up: Floats | None) -> Floats | None:
    """Return the axes whose x runs along a chord and whose y points to `up`; None if that is along it.

    Without `up` they lie in the chord's vertical plane, with z towards the viewer.
    """
    x = chord / math.hypot(*chord)
    z = cross(x, np.eye(3)[Y] if up is None else up / (math.hypot(*up) or 1.0))
    if math.hypot(*z) <= UPRIGHT:
        if up is not None:
            return None
        z = np.eye(3)[Z] - x[Z] * x
    z /= math.hypot(*z)
    if up is None and z[Z] < -BEHIND:
        z = -z
    return cleaned(np.array([x, cross(z, x), z]).T)


def twisted(triad: Floats, degrees: Floats | float) -> Floats:
    """Return a triad [t or n or b, 3, ...] whose n is turned towards its b."""
    angle = np.radians(degrees)
    (t, n, b), cos, sin = triad, cleaned(np.cos(angle)), cleaned(np.sin(angle))
    return np.array([t, cos * n + sin * b, cos * b - sin * n])
