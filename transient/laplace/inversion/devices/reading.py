"""The wanted channels of a level: at the samples, and their extremes between them."""

import math

import numpy as np

from solvers.arrays import Floats
from transient.laplace.inversion.devices.acting import Marched
from transient.laplace.inversion.devices.stand_ins import StandIns
from transient.layout.channels import companions

SMOOTH = 2.0  # a crest whose three curvatures lie within this factor is a parabola's, and not a corner


def between(steps: Floats, h: float, times: Floats) -> Floats:
    """Return [row, time] from [row, step], linear between the steps."""
    place = times / h
    first = np.minimum(np.floor(place + 1e-9).astype(np.int64), steps.shape[1] - 1)
    share, found = place - first, steps[:, first]
    if share.max(initial=0.0) > 1e-9:
        found += share * (steps[:, np.minimum(first + 1, steps.shape[1] - 1)] - found)
    return found


def changes(stand_ins: StandIns, marched: Marched, linear: Floats, times: Floats | None) -> Floats:
    """Return the wanted channels' change from rest, given the stand-ins' at the `times`, or at the steps."""
    rows, devices = stand_ins.rows, list(stand_ins.rows.forces.values())
    added, forces = marched.added, marched.force[devices] - stand_ins.rest.force[devices, None]
    if times is None:
        added, forces = added[:, : linear.shape[1]], forces[:, : linear.shape[1]]
    else:
        added, forces = between(added, marched.h, times), between(forces, marched.h, times)
    found = (linear + added)[rows.source]
    found[list(rows.forces)] = forces
    acting = {row: k for row, k in rows.strokes.items() if marched.excess[rows.port[k]]}
    if acting and times is not None and linear.any():  # a locked device cancels the free stroke's error too
        own = list(acting.values())
        found[list(acting)] = (
            between(marched.stroke[own], marched.h, times) - stand_ins.rest.stroke[own, None]
        )
    return found


def extremes(stand_ins: StandIns, levels: list[Marched], samples: Floats) -> tuple[Floats, Floats]:
    """Return the last level's extremes [channel, 4], and how far those of the level before lie from them."""
    rows, timing, fine = stand_ins.rows, stand_ins.timing, levels[-1]
    length = math.floor(timing.end / fine.h * (1 + 1e-12)) + 1
    linear, found = stand_ins.on_steps(fine.h, length + 1), []
    last = between(linear, fine.h, end := np.array([timing.end]))
    own = np.setdiff1d(np.arange(len(samples)), list(rows.forces))
    cornered = stand_ins.extremes[rows.source[own]]  # where an axle passes, they lie between any steps
    for stride, marched in zip((1, 2), levels[:-3:-1], strict=False):
        tops = _crests(changes(stand_ins, marched, linear[:, :length:stride], None), marched.h)
        closing = changes(stand_ins, marched, last, end)
        for values, times in ((samples, timing.times), (closing, end)):
            _offer(tops, values.T, np.broadcast_to(times[:, None], values.T.shape))
        part = tops[own]
        values = cornered[:, :2] + each(marched.added[rows.source[own]], marched.h, cornered[:, 2:])
        _offer(part, values.T, cornered[:, 2:].T)
        tops[own] = part
        found.append(tops)
    return found[0], np.abs(found[0] - found[-1])[:, :2].max(axis=1)


def accompanying(stand_ins: StandIns, marched: Marched, found: Floats) -> Floats:
    """Return [channel, 2]: the values that go with the extremes that were `found`."""
    rows, values = stand_ins.rows, np.full((len(found), 2), np.nan)
    wanted = {int(row): k for k, row in enumerate(rows.source)}
    for row, others in companions(rows.solved).items():
        times, own = found[wanted[row], 2:], [wanted[other] for other in others]
        added = between(marched.added[others], marched.h, times)
        values[own] = stand_ins.linear.beside(others, times, added + stand_ins.offset[own, None])
    return values


def each(steps: Floats, h: float, times: Floats) -> Floats:
    """Return each row at its own times[row, time]."""
    first = np.clip(np.floor(times / h).astype(np.int64), 0, steps.shape[1] - 2)
    here, after = (np.take_along_axis(steps, first + k, 1) for k in (0, 1))
    return here + (times / h - first) * (after - here)


def _offer(found: Floats, values: Floats, times: Floats) -> None:
    rows = np.arange(len(found))
    for side, sign in enumerate((-1, 1)):
        best = (sign * values).argmax(axis=0)
        better = sign * values[best, rows] > sign * found[:, side]
        found[better, side], found[better, 2 + side] = values[best, rows][better], times[best, rows][better]


def _crests(values: Floats, h: float) -> Floats:
    """Return [row, 4]: the least and the greatest of values[row, step], with their times."""
    at = np.column_stack((values.argmin(axis=1), values.argmax(axis=1)))
    rows = np.arange(len(values))[:, None, None]
    near = values[rows, np.clip(at[..., None] + np.arange(-2, 3), 0, values.shape[1] - 1)]
    bends, slope = np.diff(near, 2), (near[..., 3] - near[..., 1]) / 2
    sizes = bends * np.array((1.0, -1.0))[:, None]
    smooth = (sizes.max(axis=2) < SMOOTH * sizes.min(axis=2)) & (at > 1) & (at < values.shape[1] - 2)
    shift = np.where(smooth, -slope / np.where(smooth, bends[..., 1], 1.0), 0.0)
    return np.hstack((near[..., 2] + slope * shift / 2, (at + shift) * h))
