"""What a Durbin sum of an unknown transform cannot see by itself: ringing above its terms, and growth.

Two sums that agree prove little. A resonance far above both leaves no trace in either, and a pole to the
right of the line gives a series that converges, to the wrong function.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.inversion import durbin

SAMPLES = 256  # in a band
MOST_SAMPLES = 16384
CLEAR = 300.0  # radians of the top term, after which the filter's blur of a jump is below round-off
QUIET, BLIP = 0.15, 4  # the quantile that blips do not reach, and the multiple of it at which they are cut
OFF_CENTRE = 12  # covers a resonance that lies where the window is low, and folds that cancel
KAISER = 30.0  # leaves side lobes below round-off

Transform = Callable[[Complexes], Complexes]


class Ring(NamedTuple):
    """An oscillation near `omega` rad/s, of about this `amplitude`. Its band's samples were `step` apart."""

    omega: float
    amplitude: float
    step: float


def listen(transform: Transform, a: float, centre: float, step: float, count: int = SAMPLES) -> Ring | None:
    """Return the lasting oscillation in a band of `count` points, or None if F is not finite there.

    The band's own series is f exp(-a t), band-passed and folded into the period 2 pi / step. A jump or a kink
    of f, whenever it comes, is a short blip in it. A resonance fills it, so a low quantile tells the two
    apart.
    """
    omega = centre + step * (np.arange(count) - count / 2)
    values = transform(a + 1j * omega) * _window(count)
    if not np.isfinite(values).all():
        return None
    signal = np.fft.fft(values)
    size = np.abs(signal)
    quiet = np.quantile(size, QUIET)
    lasting = np.fft.ifft(signal * np.minimum(1.0, BLIP * quiet / (size + 1e-300)))
    noise = 1e-15 * (10 + centre / a) * np.linalg.norm(values)  # a delay's phase loses digits as s grows
    amplitude = OFF_CENTRE * step / math.pi * max(quiet - noise, 0.0)
    return Ring(float(omega[np.abs(lasting).argmax()]), float(amplitude), step)


def outlives(transform: Transform, a: float, ring: Ring, wait: float, least: float) -> bool:
    """Return whether a ring stays above `least` for `wait` seconds, by listening for ever longer.

    More samples come first, since they also part the blips of a function with many jumps. Then the band
    narrows.
    """
    heard: Ring | None = ring
    count = SAMPLES
    while heard is not None and heard.amplitude > least and 2 * math.pi / heard.step < wait / 4:
        count = min(4 * count, MOST_SAMPLES)
        centre = max(heard.omega, 0.25 * count * heard.step)  # the band stays clear of 0
        heard = listen(transform, a, centre, heard.step / 4, count)
    return heard is None or heard.amplitude > least


@functools.cache
def _window(count: int) -> Floats:
    return np.kaiser(count, KAISER)


def leak(terms: Complexes) -> float:
    """Return what a line's series holds just before t = 0, over the sum of its |terms|.

    A causal function leaves only its aliasing there. A pole to the right of the line appears as exp(p t) for
    t < 0.
    """
    count = len(terms)
    signal = np.fft.ifft(terms * durbin.gains(count)[0], 2 * count, norm="forward")
    first = min(math.ceil(CLEAR / math.pi), count // 4)
    return float(np.abs(signal[-2 * first : -first].real).max() / (np.abs(terms).sum() + 1e-300))
