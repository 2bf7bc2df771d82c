"""A bound on the ringing that lies above the last term of a series.

Two sums that agree prove little: a stiff part can ring far above both. A break in a load sets such modes
going with an amplitude of about |H| (impulse omega + jump + kink / omega), which then decays. If that is
negligible at every sample, the series may stop short of them. This is what makes years of creep as cheap as
seconds.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from loads.histories import Breaks
from solvers.arrays import Floats
from transient.laplace.frame.counting import frequencies
from transient.laplace.frame.kinematics import free_motions
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.poles import pole_pairs
from transient.laplace.frame.structure import Structure
from transient.laplace.transform.excitation import Subject
from transient.laplace.transform.transfer import transfer
from transient.layout import Point


class Tone(NamedTuple):
    """Modes near `omega` rad/s, which decay at `decay` 1/s. `size` is |H| there, by [channel, group]."""

    omega: float
    decay: float
    size: Floats


def lowest_modes(subject: Subject) -> tuple[Floats, Floats]:
    """Return ascending frequencies that stand for the modes, from the first non-zero one, and their decay
    rates.
    """
    structure = subject.structure
    elastic = Structure(structure.case, "long-term")
    zeros = len(free_motions(elastic))
    found = frequencies(elastic, subject.preload, zeros, zeros + 6).values[zeros:]
    omega = found[0] * np.array([1.0, 3.0, 9.0])
    if not structure.fittings and subject.preload is None:
        return omega, structure.decay(omega)
    # Springs and preload dilute the material's damping, and a sprung mass may have none but its own.
    poles = pole_pairs(structure, subject.preload, found)[0]
    decay = np.where(poles.imag < 1e-6 * np.abs(poles), found, np.nan_to_num(-poles.real).clip(0))
    tones = [*zip(found, decay, strict=True), (3 * found[-1], decay.min())]
    tones += [tone for tone in structure.oscillators() if tone[0] > 0.8 * found[-1]]
    omega, decay = np.array(sorted(tones)).T
    return omega, decay


def low_tones(subject: Subject, patterns: Sequence[Pattern], omega: Floats, decay: Floats) -> list[Tone]:
    """Return the tones at the given frequencies, measuring H a little way off the resonances."""
    found = transfer(subject.channels, patterns, subject.preload, omega * (0.5 + 0.87j), 1e-3).value
    sizes = np.abs(found - subject.channels.passed_on(patterns)[..., None])
    return [Tone(omega[k], decay[k], sizes[..., k]) for k in range(len(omega))]


def strengths(breaks: Breaks, omega: float, extent: tuple[float, float, float]) -> Floats:
    """Return how hard each break strikes a mode. A short pulse or a steep ramp strikes no harder than its
    whole.
    """
    _, variation, integral = extent
    sudden = np.minimum(np.hypot(breaks.jumps, breaks.kinks / omega), min(variation, integral * omega))
    return np.hypot(sudden, breaks.impulses * omega)


def amplitude(breaks: Floats, strength: Floats, decay: float, times: Floats, slack: float) -> float:
    """Return the largest ringing at `times` for |H| = 1. Breaks add as random phases; one on a sample has not
    begun.
    """
    after = times.searchsorted(breaks + slack)
    live = (after < len(times)) & (strength > 0)
    if not live.any():
        return 0.0
    breaks, waits = breaks[live], times[after[live]] - breaks[live]
    if decay * waits.min() > 100:
        return 0.0
    ages = 2 * decay * (breaks - breaks[0])
    logs = np.logaddexp.accumulate(2 * np.log(strength[live]) + ages) - ages
    return math.exp((logs / 2 - decay * waits).max())


def passing(subject: Subject, action: Any, tone: Tone, times: Floats) -> Floats:
    """Return [channel]: the ringing that a slow moving load leaves, as a share of the channel's peak."""
    moving, layout, channels = action.moving, subject.structure.layout, subject.channels
    pace = 2 * math.pi * moving.speed * len(moving.path) / moving.length
    (first, forward), (last, onward) = moving.path[0], moving.path[-1]
    ends = Point(first, 0.0 if forward else 1.0), Point(last, 1.0 if onward else 0.0)
    eased = all(any(layout.links[k].fixed for k in layout.reaction_links(end)) for end in ends)
    strength = np.abs(moving.forces) / np.abs(moving.forces).max() * (pace / tone.omega if eased else 1.0)
    entries = np.concatenate((moving.distances, moving.distances + moving.length)) / moving.speed
    order = entries.argsort()
    share = amplitude(entries[order], np.tile(strength, 2)[order], tone.decay, times, 0.0)
    return share * (tone.omega / pace) ** np.array([form[1] for form in channels.forms])[channels.form]
