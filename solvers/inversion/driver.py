"""What drives every Durbin inversion: windows in time, and more terms until the error is met or stalls."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats

MOST_TERMS = 2**21  # 32 MB for each row
SLACK = 1e-13  # of a window's end: times this close are the same


class Window(NamedTuple):
    """One series' share of time: the `times` from index `first` on, and all from `begin` to `end`."""

    times: Floats
    first: int
    begin: float
    end: float
    dt: float | None  # set if the times are 0, dt, 2 dt, ...

    @property
    def slack(self) -> float:
        """A sample within this of a break is on it."""
        return SLACK * self.end


def windows(
    times: Floats, end: float, ratio: int, dt: float | None = None, most: int = 0
) -> Iterator[Window]:
    """Yield windows for ascending times, longest first, each `ratio` times as long as the next.

    A sample needs terms in proportion to the period over its distance from the start, so early ones get short
    periods. Up to `most` evenly spaced times stay together, as one FFT serves them all.
    """
    while True:
        if dt is None:
            first = int(times.searchsorted(end / ratio, "right"))
            first = first if first and times[first - 1] > 0 else 0
        else:
            first = len(times) // ratio if len(times) > most else 0
        begin = float(times[first - 1]) if first else 0.0
        yield Window(times, first, begin, end, dt)
        if not first:
            return
        times, end = times[:first], begin


class Patience(NamedTuple):
    """When to give up on an error that falls too slowly for the room that is left.

    Its rate is judged from `levels` sums and is taken as at least `hope` for each doubling. It is given
    `grace` more doublings than there is room for.
    """

    levels: int
    hope: float
    grace: float


class Verdict(NamedTuple):
    """Each row's `excess`, its error over what is allowed, and the terms to try next.

    `room` is how many doublings the limits allow after those; it is negative if they are out of reach
    themselves. Excesses are compared only while their `aim` stays. Without `patience` it is too early to give
    up. If those terms are `dear`, one row that stalls is enough.
    """

    aim: str
    excess: Floats
    following: int
    room: float
    patience: Patience | None
    dear: bool = False


def converge(judge: Callable[[], Verdict], extend: Callable[[int], bool]) -> None:
    """Extend a series until no excess is above 1, or those that are stall, or `extend` returns False."""
    history: dict[str, list[Floats]] = {}
    while True:
        verdict = judge()
        excesses = history.setdefault(verdict.aim, [])
        excesses.append(verdict.excess)
        if not verdict.excess.max() > 1 or verdict.room < 0:
            return
        if verdict.patience and _stalled(excesses, verdict.room, verdict.patience, verdict.dear):
            return
        if not extend(verdict.following):
            return


def _stalled(excesses: list[Floats], room: float, patience: Patience, dear: bool) -> bool:
    if len(excesses) < patience.levels:
        return False
    *earlier, latest = np.array(excesses[-patience.levels :])[:, excesses[-1] > 1]
    rates = [(before / latest) ** (1 / (len(earlier) - k)) for k, before in enumerate(earlier)]
    gain = np.maximum(np.max(rates, axis=0), patience.hope)
    stalled = np.log(latest) / np.log(gain) > room + patience.grace
    return bool(stalled.any() if dear else stalled.all())
