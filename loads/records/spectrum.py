"""The response spectrum of a ground acceleration that is linear between its samples.

An oscillator's motion is Im z / Im p, where z' = p z + a(t) and p is its pole. That is integrated exactly.
"""

import math

import numpy as np
from scipy.linalg.lapack import ztbtrs

from loads.checks import Complexes, Floats

LOOKS = (
    256  # in a period, between samples that may hide the peak. They miss it by (pi / LOOKS)**2 / 2 at most
)
FEWEST_LOOKS, MOST_VALUES = 32, 2**20  # in one interval; held at a time
SMALL = 1e-3  # below this |p t|, three terms of a series are better than a difference


def response_spectrum(times: Floats, values: Floats, periods: Floats, damping: float) -> Floats:
    """Return omega**2 times the peak displacement at each period, free vibration included.

    At period 0 that is the ground's own peak.
    """
    ground = float(np.abs(values).max())
    return np.array([_peak(times, values, period, damping) if period else ground for period in periods])


def _moved(pole: complex, start: Complexes | float, first: Floats, rise: Floats, t: Floats) -> Complexes:
    """Return z at the time t after a `start`, while the ground goes from `first` to `first` + `rise`."""
    x = pole * t
    small = np.abs(x) < SMALL
    safe = np.where(small, 1.0, x)
    ramp = np.where(small, 1 / 2 + x / 6 + x * x / 24, (np.expm1(safe) - safe) / safe**2)
    step = 1 + x * ramp
    return start * (1 + x * step) + t * (first * step + rise * ramp)


def _peak(times: Floats, values: Floats, period: float, damping: float) -> float:
    omega = 2 * math.pi / period
    pole = omega * complex(-damping, math.sqrt(1 - damping**2))
    steps = np.append(np.diff(times), period)  # after the end, the first swing is the largest
    first, rise = np.append(values[:-1], 0.0), np.append(np.diff(values), 0.0)
    band = np.ones((2, len(steps)), complex)  # z[k + 1] - exp(p h) z[k], as a lower bidiagonal matrix
    band[1, :-1] = -np.exp(pole * steps[1:])
    z = np.append(0.0, ztbtrs(band, _moved(pole, 0.0, first, rise, steps)[:, None], "L")[0])
    sizes = np.abs(z.imag)
    peak = float(sizes.max())
    # Within an interval z'' only decays, which bounds how far the motion bulges beyond its ends.
    bulge = np.abs(pole * (pole * z[:-1] + first) * steps + rise) * steps / 8
    doubtful = np.flatnonzero(np.maximum(sizes[:-1], sizes[1:]) + bulge > peak)
    # A line plus a decaying wave is largest in the first or the last period of an interval.
    spans = np.minimum(steps, period)
    for own in np.array_split(doubtful, 1 + len(doubtful) * LOOKS // MOST_VALUES) if len(doubtful) else ():
        looks = np.linspace(0, 1, max(FEWEST_LOOKS, math.ceil(LOOKS * spans[own].max() / period)) + 1)[
            :, None
        ]
        for t in (looks * spans[own], steps[own] - looks * spans[own]):
            inside = _moved(pole, z[own], first[own], rise[own] * t / steps[own].clip(1e-300), t)
            peak = max(peak, float(np.abs(inside.imag).max()))
    return omega**2 * peak / pole.imag
