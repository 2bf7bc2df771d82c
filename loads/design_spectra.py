"""The elastic spectra of two codes, as accelerations at periods in s.

The formulas and tables were read in open implementations of the codes, not in the standards themselves.
"""

import math

import numpy as np

from loads.checks import Floats

CODE_DAMPING = 0.05  # the ratio for which both codes give their spectra
LONGEST_EUROCODE_PERIOD = 4.0  # s; the last branch is continued beyond it

# EN 1998-1:2004, by type and soil: S, TB and TC. By type: TD, and the vertical share of ag.
SOILS = {
    1: {"A": (1, 0.15, 0.4), "B": (1.2, 0.15, 0.5), "C": (1.15, 0.2, 0.6), "D": (1.35, 0.2, 0.8),
        "E": (1.4, 0.15, 0.5)},
    2: {"A": (1, 0.05, 0.25), "B": (1.35, 0.05, 0.25), "C": (1.5, 0.1, 0.25), "D": (1.8, 0.1, 0.3),
        "E": (1.6, 0.05, 0.25)},
}  # fmt: skip
_TD, _VERTICAL = {1: 2.0, 2: 1.2}, {1: 0.9, 2: 0.45}
_VERTICAL_CORNERS = 0.05, 0.15, 1.0


def eurocode(periods: Floats, kind: int, soil: str | None, ag: float, damping: float) -> Floats:
    """Return the horizontal spectrum of EN 1998-1 on a `soil`, or the vertical one if that is None."""
    eta = max(math.sqrt(10 / (5 + 100 * damping)), 0.55)
    if soil is None:
        return _shape(periods, _VERTICAL[kind] * ag, 3 * eta, *_VERTICAL_CORNERS)
    factor, tb, tc = SOILS[kind][soil]
    return _shape(periods, factor * ag, 2.5 * eta, tb, tc, _TD[kind])


def asce(periods: Floats, sds: float, sd1: float, tl: float) -> Floats:
    """Return the design spectrum of ASCE 7-16."""
    return _shape(periods, 0.4 * sds, 2.5, 0.2 * sd1 / sds, sd1 / sds, tl)


def _shape(periods: Floats, ground: float, gain: float, tb: float, tc: float, td: float) -> Floats:
    """A straight rise to `gain` at tb, a plateau to tc, then a fall as 1 / T, and as 1 / T**2 from td."""
    rise = 1 + (gain - 1) * np.minimum(periods / tb, 1.0)
    return ground * rise * (tc / np.maximum(periods, tc)) * (td / np.maximum(periods, td))
