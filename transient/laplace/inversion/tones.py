"""The modes that a series may leave out, and how long they ring after they are struck."""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.laplace.frame.counting import frequencies
from transient.laplace.frame.kinematics import free_motions
from transient.laplace.frame.poles import REAL, pole_pairs
from transient.laplace.frame.structure import Structure
from transient.laplace.transform.excitation import Subject
from transient.layout import Moving, Point

LOW_POLES = 6  # are found exactly, and their poles where fittings or a preload change the damping
MOST_LUMPED = 12  # further ones, for point masses: on light members theirs all lie below the members' own
SPACING = 3.0  # the last tone lies at this multiple of the last mode, and stands for all the rest
UNDERFLOW = 100.0


class Tone(NamedTuple):
    """Modes near `omega` rad/s, which decay at `decay` 1/s. `size` is their |H|, by [channel, group].

    If it is not `located`, it stands for whatever lies just above a series.
    """

    omega: float
    decay: float
    size: Floats
    located: bool


def lowest_modes(subject: Subject) -> tuple[Floats, Floats]:
    """Return ascending frequencies that stand for the modes that are not rigid, and their decay rates."""
    structure = subject.structure
    elastic = Structure(structure.case, "long-term")
    zeros, lumped = (
        len(free_motions(elastic)),
        sum(map(np.count_nonzero, (m.inertia for m in structure.layout.masses))),
    )
    count = zeros + LOW_POLES + min(int(lumped), MOST_LUMPED)
    found = frequencies(elastic, subject.preload, zeros, count).values[zeros:]
    omega = np.append(found, SPACING * found[-1])
    if not structure.fittings and subject.preload is None:
        return omega, structure.decay(omega)
    # Springs and preload dilute the material's damping, and a sprung mass may have none but its own.
    poles = pole_pairs(structure, subject.preload, found)[0]
    decay = np.where(poles.imag < REAL * np.abs(poles), found, np.nan_to_num(-poles.real).clip(0))
    return omega, np.append(decay, max(decay.min(), subject.high_modes.decay(omega[-1:])[0] / SPACING))


def _gathered(breaks: Floats, strength: Floats, decay: float) -> Floats:
    """Return the logarithm of the ringing just after each break, for |H| = 1 and with random phases."""
    ages = 2 * decay * (breaks - breaks[0])
    return (np.logaddexp.accumulate(2 * np.log(strength) + ages) - ages) / 2


def envelope(breaks: Floats, strength: Floats, decay: float, times: Floats, blur: float) -> Floats:
    """Return that ringing at ascending times, if it starts to decay only a `blur` after each break."""
    breaks, strength = breaks[strength > 0], strength[strength > 0]
    if not len(breaks):
        return np.zeros(len(times))
    latest = breaks.searchsorted(times, "right") - 1
    fall = np.clip(decay * (times - breaks[latest] - blur), 0.0, UNDERFLOW)
    return np.exp(_gathered(breaks, strength, min(decay, 1 / blur))[latest] - fall) * (latest >= 0)


def amplitude(breaks: Floats, strength: Floats, decay: float, times: Floats, slack: float) -> float:
    """Return the largest ringing at `times` for |H| = 1, with random phases, from breaks before them."""
    after = times.searchsorted(breaks + slack)
    live = (after < len(times)) & (strength > 0)
    if not live.any():
        return 0.0
    breaks, waits = breaks[live], times[after[live]] - breaks[live]
    if decay * waits.min() > UNDERFLOW:
        return 0.0
    return math.exp((_gathered(breaks, strength[live], decay) - decay * waits).max())


def passing(subject: Subject, moving: Moving, omega: float, decay: float, times: Floats) -> Floats:
    """Return [channel]: the ringing that a slow moving load leaves, as a share of the channel's peak."""
    layout, channels = subject.structure.layout, subject.channels
    pace = 2 * math.pi * moving.speed * len(moving.path) / moving.length
    (first, forward), (last, onward) = moving.path[0], moving.path[-1]
    ends = Point(first, 0.0 if forward else 1.0), Point(last, 1.0 if onward else 0.0)
    eased = all(any(layout.links[k].fixed for k in layout.reaction_links(end)) for end in ends)
    strength = np.abs(moving.forces) / np.abs(moving.forces).max() * (pace / omega if eased else 1.0)
    entries = np.concatenate((moving.distances, moving.distances + moving.length)) / moving.speed
    order = entries.argsort()
    share = amplitude(entries[order], np.tile(strength, 2)[order], decay, times, 0.0)
    return share * (omega / pace) ** np.array([form.power for form in channels.forms])[channels.form]
