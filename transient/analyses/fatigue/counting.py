"""The cycles of a sampled stress, and their damage on the curve of a detail category."""

from typing import NamedTuple

import numpy as np
import rainflow

from solvers.arrays import Floats, Integers

# The curve passes through the category at REFERENCE cycles. Its slope is 3 to the KNEE, and 5 to the END.
REFERENCE, KNEE, END = 2e6, 5e6, 1e8
KNEE_RANGE = (REFERENCE / KNEE) ** (1 / 3)  # over the category
CUT_OFF = KNEE_RANGE * (KNEE / END) ** (1 / 5)  # the same; a smaller range does no damage
SMOOTH = 0.25  # beside a crest the curvature keeps this share of its own. Beside a kink or a jump it does not


class Turns(NamedTuple):
    """The sample nearest to each turning point, ends included, and its value between the samples.

    A kink is left at its sample, and may lie beyond it by the `doubt`.
    """

    places: Integers
    tops: Floats
    doubt: float


def turning_points(values: Floats) -> Turns:
    """Return the turning points of evenly spaced samples."""
    moving = np.flatnonzero(np.diff(values))
    rises = values[moving + 1] > values[moving]
    inner = moving[1:][rises[1:] != rises[:-1]]
    first, last = (own @ (3.0, -3.0, 1.0) for own in (values[:3], values[:-4:-1]))  # one more, on a parabola
    near = np.concatenate(([first], values, [last]))[inner + np.arange(-1, 4)[:, None]]
    before, own, after = np.diff(near, 2, axis=0)
    smooth = np.minimum(before * own, after * own) > SMOOTH * own**2
    tops = near[2] - np.divide((near[3] - near[1]) ** 2, 8 * own, np.zeros(len(own)), where=smooth)
    gentler = np.abs(near[[1, 4]] - near[[0, 3]]).min(axis=0)
    places = np.concatenate(([0], inner, [len(values) - 1]))
    return Turns(places, np.concatenate((values[:1], tops, values[-1:])), gentler[~smooth].max(initial=0.0))


def cycles(tops: Floats, noise: float = 0.0) -> Floats:
    """Return rows of range and count, by ASTM E1049's rainflow method. The residue counts as half cycles."""
    found = np.reshape(rainflow.count_cycles(tops.tolist()), (-1, 2))
    return found[found[:, 0] > noise]


def damage(ranges: Floats, counts: Floats, category: float) -> float:
    """Return Miner's sum."""
    shares = ranges / category
    each = np.where(shares >= KNEE_RANGE, shares**3 / REFERENCE, (shares / KNEE_RANGE) ** 5 / KNEE)
    return float(counts @ (each * (shares >= CUT_OFF)))


def equivalent_range(ranges: Floats, counts: Floats) -> float:
    """Return the range of which REFERENCE cycles have the same sum of cubes."""
    return float(counts @ ranges**3 / REFERENCE) ** (1 / 3)
