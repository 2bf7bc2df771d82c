"""Measure other histories of a case against its converged ones."""

import numpy as np

from solvers.arrays import Flags, Floats
from transient.case import Case
from transient.laplace.transform.excitation import Excitation
from transient.laplace.transform.transforms import transforms
from transient.layout import Moving, Point
from transient.layout.histories import Histories
from transient.model.quantities import Quantity, Unit, What

BETWEEN = 1e-3  # samples that all miss the response are judged against this share of its extremes
ZERO = 1e-9  # a peak below this share of its kind is round-off


def scales(excitation: Excitation, found: Histories) -> Floats:
    """Return each channel's peak, which the stations of an envelope share.

    A channel that is zero by symmetry gets the size of its kind in the structure instead.
    """
    end = excitation.structure.case.end_time()
    own = np.maximum(np.abs(found.values).max(axis=1), BETWEEN * np.abs(found.extremes[:, :2]).max(axis=1))
    peak = excitation.channels.shared(own)
    if end > 0:
        s = np.geomspace(1 / end, max(excitation.subject.omega / 10, 1 / end), 4).astype(complex)
        s *= 1 + 1j
        typical = (transforms(excitation, excitation.groups(end, 1e-3), s, 1e-3).kind * np.abs(s)).max(axis=1)
        peak = np.where(peak > ZERO * typical, peak, typical)
    return peak + 1e-300


def on_jumps(case: Case, times: Floats) -> Flags:
    """Return [channel, time]: the samples that fall on a jump of the load, which errors leave out."""
    channels, slack = case.layout.channels, 1e-12 * case.end_time()

    def hit(instants: Floats) -> Flags:
        ordered = np.append(np.sort(instants), np.inf)
        return ordered[ordered.searchsorted(times - slack)] <= times + slack

    found = np.zeros((len(channels), len(times)), bool)
    for action in case.layout.loads:
        if action.moving is None:
            if action.history is None:  # it has only a design spectrum
                continue
            breaks = action.history.breaks(case.end_time() + slack)
            largest = action.history.extent(case.end_time())[0]
            found |= hit(breaks.times[(breaks.impulses != 0) | (np.abs(breaks.jumps) > 1e-9 * largest)])
            continue
        moving = action.moving
        for row, channel in zip(found, channels, strict=True):
            if not _continuous(channel.nature, moving):
                corners = [0.0, moving.length, *_distances(case, moving, channel.point)]
                row |= hit(np.add.outer(corners, moving.distances).ravel() / moving.speed)
    found[[bool(channel.cutoff_hz) for channel in channels]] = False
    return found


def _continuous(nature: Quantity, moving: Moving) -> bool:
    """Return whether a quantity stays continuous as an axle passes: a displacement, or a section's moment."""
    bends = nature.what is What.FORCE and nature.unit is Unit.MOMENT and not moving.offset
    return bends or (nature.what is What.MOTION and not nature.power)


def _distances(case: Case, moving: Moving, point: Point) -> list[float]:
    """Return how far along a moving load's path it passes a point, each time that it does."""
    found, covered = [], 0.0
    for index, forward in moving.path:
        member, p = case.layout.members[index], np.array([0.0, point.p, 1.0])
        start, here, end = member.travel(p, moving.projected)
        if index == point.member:
            found.append(covered + abs(here - (start if forward else end)))
        covered += abs(end - start)
    return found


def largest(difference: Floats, left_out: Flags) -> Floats:
    """Return each channel's largest |difference| over the samples that count; 1 where there is no value."""
    return np.where(left_out, 0.0, np.nan_to_num(np.abs(difference), nan=1.0)).max(axis=1, initial=0.0)
