"""The modes that a series may leave out, and how long they ring after they are struck."""

import math

import numpy as np

from solvers.arrays import Floats
from transient.laplace.frame.counting import frequencies
from transient.laplace.frame.kinematics import free_motions
from transient.laplace.frame.poles import REAL, pole_pairs
from transient.laplace.frame.structure import Structure
from transient.laplace.transform.excitation import Subject
from transient.layout import Moving, Point

LOW_POLES = 6  # are found exactly where fittings or a preload change the damping
SPACING = 3.0  # a tone stands for the modes up to this multiple of its frequency
UNDERFLOW = 100.0


def lowest_modes(subject: Subject) -> tuple[Floats, Floats]:
    """Return ascending frequencies that stand for the modes that are not rigid, and their decay rates."""
    structure = subject.structure
    elastic = Structure(structure.case, "long-term")
    zeros = len(free_motions(elastic))
    found = frequencies(elastic, subject.preload, zeros, zeros + LOW_POLES).values[zeros:]
    omega = found[0] * SPACING ** np.arange(3)
    if not structure.fittings and subject.preload is None:
        return omega, structure.decay(omega)
    # Springs and preload dilute the material's damping, and a sprung mass may have none but its own.
    poles = pole_pairs(structure, subject.preload, found)[0]
    decay = np.where(poles.imag < REAL * np.abs(poles), found, np.nan_to_num(-poles.real).clip(0))
    tones = [*zip(found, decay, strict=True), (SPACING * found[-1], decay.min())]
    tones += [tone for tone in structure.oscillators() if tone[0] > 0.8 * found[-1]]  # coupling raises it
    omega, decay = np.array(sorted(tones)).T
    return omega, decay


def amplitude(breaks: Floats, strength: Floats, decay: float, times: Floats, slack: float) -> float:
    """Return the largest ringing at `times` for |H| = 1, with random phases, from breaks before them."""
    after = times.searchsorted(breaks + slack)
    live = (after < len(times)) & (strength > 0)
    if not live.any():
        return 0.0
    breaks, waits = breaks[live], times[after[live]] - breaks[live]
    if decay * waits.min() > UNDERFLOW:
        return 0.0
    ages = 2 * decay * (breaks - breaks[0])
    logs = np.logaddexp.accumulate(2 * np.log(strength[live]) + ages) - ages
    return math.exp((logs / 2 - decay * waits).max())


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
