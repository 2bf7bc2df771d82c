"""What a series of moving loads leaves out above its top."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.arrays import Flags, Floats
from solvers.inversion import durbin
from transient.laplace.inversion.moving.course import STEEP, STEEP_FEWER
from transient.laplace.inversion.moving.reaches import EDGE
from transient.laplace.inversion.moving.trains import Source, Trains
from transient.model.quantities import What

BEAT = 3  # cells on each side of a sample, within which the top terms of a steep series beat
TOP_TERMS = 0.2  # the share of the terms that shows how hard an axle strikes the modes above them


class Left(NamedTuple):
    """The error by channel at the `samples`. Between them it is doubt[channel, cell] and `everywhere`."""

    samples: Floats
    doubt: Floats
    everywhere: Floats


def of_wavelets(trains: Trains) -> Left:
    """Return their own error."""
    found = trains.tail_error()
    return Left(found, np.zeros((len(found), 0)), found)


def of_plain(trains: Trains, times: Floats, begins: Floats, slack: float) -> Left:
    """Estimate it from the last two differences, but for the samples at rest and those on a jump."""
    channels, latest = trains.subject.channels, trains.differences(1)
    counts: Flags = (times > begins[:, None] + slack) | ~channels.causal[:, None]
    rates = [own.nature.what is What.MOTION and own.nature.power > 0 for own in channels.listed]
    sudden = np.flatnonzero(channels.causal & rates)  # they jump as an axle enters, leaves or passes them
    for source, entries, _ in trains.trains:
        starts, _, passed, jumps, _ = source.marks
        rows, passed = np.repeat(np.arange(len(channels)), np.diff(starts))[jumps != 0], passed[jumps != 0]
        if len(sudden):
            rows, passed = (
                np.append(rows, sudden.repeat(3)),
                np.append(passed, source.times[sudden][:, (0, -2, -1)]),
            )
        instants = np.add.outer(passed, entries)
        index = np.minimum(times.searchsorted(instants - slack), len(times) - 1)
        hit = np.abs(times[index] - instants) <= slack
        counts[np.broadcast_to(rows[:, None], hit.shape)[hit], index[hit]] = False

    changes = (_at(trains, own, times) * counts for own in (latest, trains.differences(2)))
    return Left(durbin.truncation(*(own.max(axis=1) for own in changes)), 2 * latest, np.zeros(len(latest)))


def _at(trains: Trains, cells: Floats, times: Floats) -> Floats:
    return cells.take((times * (cells.shape[1] / trains.reach.line.period)).astype(int), axis=1)


def of_steep(trains: Trains, times: Floats, begins: Floats) -> Left:
    """Bound what the filters let through above a steep series: each axle's ringing, in random phase.

    A channel without a filter is judged by its top terms, as if they went on to fall as 1 / s**2.
    """
    subject, found = trains.subject, np.zeros(len(trains.gross))
    for source, _, weights in trains.trains:
        found += subject.memo.get((source, STEEP), partial(_struck, source)) * np.linalg.norm(weights)
    if not (plain := subject.channels.causal).any():
        return Left(found, np.zeros((len(found), 0)), found)
    doubt, sampled = np.zeros((len(found), trains.reach.terms)), found * ~plain
    padded = np.pad(trains.differences(1, plain) / (STEEP_FEWER - 1), ((0, 0), (BEAT, BEAT)))
    doubt[plain] = change = np.max([padded[:, k : k + doubt.shape[1]] for k in range(2 * BEAT + 1)], axis=0)
    sampled[plain] = (_at(trains, change, times) * (times > begins[plain, None])).max(axis=1)
    return Left(sampled, doubt, found * ~plain)


def _struck(source: Source) -> Floats:
    """Return the ringing that one axle can leave in a mode at the edge of the series, through each filter."""
    course, channels, (top, _, line, _) = source.course, source.course.subject.channels, source.course.reach
    terms = slice(int((1 - TOP_TERMS) * EDGE * course.reach.terms), int(EDGE * course.reach.terms))
    gains, edge = np.abs(channels.gains(course.s[terms])), np.abs(channels.gains(np.array([1j * EDGE * top])))
    growth = math.exp(line.a * min(course.track.edges[-1] / source.force.speed, line.period) / 2)
    at_edge = (source.crossing.moduli[:, terms] * (edge / (gains + 1e-300))).mean(axis=1)
    return at_edge * top * growth / math.pi
