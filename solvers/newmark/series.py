"""Reading a march's outputs: values between the steps, extremes, filters and hidden ringing.

A series holds one output at every step, and places along it are counted in steps. An output at a step is a
mean over a few steps on either side, so steps that near a break of the load mix its sides and are not read.
"""

import numpy as np
from scipy import fft

from solvers.arrays import Flags, Floats, Integers

Stencil = tuple[Integers, Floats]

CLOSE = 1e-6  # places this many steps apart are the same
FILTER_ORDER = 16  # of `cutoff_hz`: a Butterworth filter of order 8, run both ways
TAPER = 6  # the power of the sine that windows free vibration: steep, since the slow part is far larger
BLANK = 0.01  # of that stretch is blanked at each end, where its differences are not true


def read(series: Floats, stencil: Stencil) -> Floats:
    """Return the values at the places for which `stencil` was made."""
    steps, weights = stencil
    return (series[steps] * weights).sum(axis=0)


class Reader:
    """Reads series of `count` steps that are smooth between `breaks`, and never interpolates across one.

    Steps less than `margins` from a break are not read. Extremes are sought from `start` to `end`.
    """

    def __init__(self, breaks: Floats, margins: Floats, count: int, start: int, end: float) -> None:
        order = np.argsort(breaks)
        breaks, margins = breaks[order], margins[order]
        first = np.maximum.accumulate(np.append(0, np.ceil(breaks + margins - CLOSE)))
        last = np.minimum.accumulate(np.append(np.floor(breaks - margins + CLOSE), count - 1)[::-1])[::-1]
        self._breaks, self._count = breaks, count
        self._first, self._last = first.astype(np.intp), last.astype(np.intp)

        inside = breaks[(breaks > start - CLOSE) & (breaks < end - CLOSE)]
        self._edges = np.concatenate([[start], inside, [end], inside])
        self._at_edges = self.stencil(self._edges, np.arange(len(self._edges)) > len(inside) + 1)
        whole = last >= first
        opened = np.bincount(self._first[whole], minlength=count + 1)
        closed = np.bincount(self._last[whole] + 1, minlength=count + 1)
        self._readable = np.cumsum(opened - closed)[:-1] > 0
        self._readable[:start] = self._readable[int(end + CLOSE) + 1 :] = False

    def stencil(self, places: Floats, after: Flags | bool = False) -> Stencil:
        """Return steps and weights [4, place]. On a break they give the value just before it, or `after`.

        They are cubic among the steps that can be read, and carry a straight line on to a break. Where
        breaks are so dense that no two such steps remain, they join the nearest steps.
        """
        piece = np.searchsorted(self._breaks, places + np.where(after, CLOSE, -CLOSE))
        first, last = self._first[piece], self._last[piece]
        below = np.floor(places).astype(np.intp)
        cubic = (last - first >= 3) & (places >= first) & (places <= last)
        start = np.where(last > first, np.clip(below, first, last - 1), below)
        start = np.where(cubic, np.clip(below - 1, first, last - 3), start)
        x = places - start
        a, b, c = x - 1, x - 2, x - 3
        weights = np.where(
            cubic, [-a * b * c / 6, x * b * c / 2, -x * a * c / 2, x * a * b / 6], [-a, x, 0 * x, 0 * x]
        )
        return np.minimum(start + np.arange(4)[:, None], self._count - 1), weights

    def stretches(self, places: Floats, length: int) -> tuple[Integers, Flags]:
        """Return the first of `length` readable steps around each place, and whether there are so many."""
        piece = np.searchsorted(self._breaks, places - CLOSE)
        first, last = self._first[piece], self._last[piece] + 1 - length
        return np.clip(places.astype(np.intp) - length // 2, first, last), first <= last

    def extremes(self, series: Floats, continuous: bool = False) -> Floats:
        """Return the least and the greatest value, and their places.

        Unless the series is `continuous`, the values just after the breaks count too.
        """
        at_edges = read(series, self._at_edges)[: len(self._edges) // 2 + 1 if continuous else None]
        found = np.empty(4)
        for side, sign in enumerate((-1.0, 1.0)):
            edge = np.argmax(sign * at_edges)
            best, place = sign * at_edges[edge], self._edges[edge]
            signed = np.where(self._readable, sign * series, -np.inf)
            top = int(np.argmax(signed))
            height, shift = _summit(*signed[top - 1 : top + 2]) if top else (-np.inf, 0.0)
            if height > best:
                best, place = height, top + shift
            found[side], found[2 + side] = sign * best, place
        return found


def _summit(before: float, middle: float, after: float) -> tuple[float, float]:
    """Return the top of the parabola through three values, and its distance from the middle one."""
    bend = 2 * middle - before - after
    if not 0 < bend < np.inf:
        return middle, 0.0
    shift = (after - before) / (2 * bend)
    return middle + bend * shift**2 / 2, shift


def smooth(series: Floats) -> Floats:
    """Return the (1, 2, 1) / 4 means along the last axis, which cancel a ringing from step to step."""
    means = series.copy()
    means[..., 1:-1] = (series[..., :-2] + series[..., 2:]) / 4 + series[..., 1:-1] / 2
    return means


def own_velocity(displacements: Floats, step: float) -> Floats:
    """Return the velocities of average acceleration from rest: v[n+1] = 2 (u[n+1] - u[n]) / h - v[n]."""
    signs = 1.0 - 2.0 * (np.arange(len(displacements)) % 2)
    return signs * np.cumsum(signs * np.diff(displacements, prepend=0.0)) * (2 / step)


def low_pass_gain(ratio: Floats) -> Floats:
    """Return the zero-phase gain at `ratio` times the cut-off frequency."""
    return 1 / (1 + np.minimum(ratio, 1e6) ** FILTER_ORDER)  # the cap only averts overflow


def low_pass_reach(tolerance: float) -> float:
    """Return the periods of the cut-off frequency over which the filter's memory fades to `tolerance`."""
    return float(-np.log(tolerance) / (2 * np.pi * np.sin(np.pi / FILTER_ORDER)))


def low_pass(values: Floats, cutoff: float, padding: int) -> Floats:
    """Filter one output; `cutoff` is in cycles a step, and `padding` zeros keep its ends apart."""
    length = fft.next_fast_len(len(values) + padding, real=True)
    gain = low_pass_gain(fft.rfftfreq(length) / cutoff)
    return fft.irfft(fft.rfft(values, length) * gain, length)[: len(values)]


def hidden_ringing(free: Floats, cutoffs: Floats) -> Floats:
    """Return, by output, the amplitude of the vibration that is too fast for the step.

    Average acceleration maps a frequency omega to theta = 2 atan(omega h / 2) a step, and never damps it.
    The stepper's means show it times cos(theta / 2)**2, so that two steps can agree while both miss it.
    `free` [output, step] is a stretch of free vibration; `cutoffs` are in cycles a step, or inf.
    """
    count = free.shape[1]
    half = np.pi * fft.rfftfreq(count)
    restore = 1 / (np.cos(half) ** 2 + (2 * np.pi / count) ** 2)
    gain = np.sin(half) ** 4 * restore * low_pass_gain(np.tan(half) / np.pi / cutoffs[:, None])
    # Two of the four powers of the sine are taken as a difference, so that no drift leaks through the window.
    bends = np.diff(free, 2, axis=1, prepend=0.0, append=0.0) / 4
    window = np.sin(np.pi * np.clip(np.linspace(-BLANK, 1 + BLANK, count), 0, 1)) ** TAPER
    gain[:, 1:] /= np.sin(half[1:]) ** 2
    return np.abs(fft.irfft(fft.rfft(bends * window) * gain, count)).max(axis=1)
