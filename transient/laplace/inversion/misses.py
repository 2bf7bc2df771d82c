"""Say why a standing load's series has missed its tolerance, and what would mend it."""

import math

import numpy as np

from transient.laplace.inversion.levels import Level
from transient.laplace.inversion.planning import FILTER_EDGE

OUTLASTED = 1.0  # fronts that decay by exp of this between two samples are gone, but for one close to a break
DILUTED = 0.5  # of the material's damping: a member that keeps less is taut
LISTED = 3  # members named in a message


def why_ringing(level: Level, k: int) -> str:
    """Explain the ringing of channel k."""
    tone = level.rings.tones[k]
    assert tone is not None
    return (
        f"the structure still rings at the samples, near {tone.omega / (2 * math.pi):.3g} Hz and with a "
        f"damping ratio as low as {tone.decay / tone.omega:.1g}. That is too fast for a series this long, so "
        "the values are those about which it swings. Add damping, apply the load slowly, shorten the "
        "duration, set cutoff_hz or raise rtol"
    )


def why_unsettled(level: Level, k: int, origin: float) -> str:
    """Explain the truncation of channel k, whose clock starts at the `origin`."""
    series, time = level.series, float(level.samples.worst[k])
    if series.spectrum.load_omega > FILTER_EDGE * level.top:
        hz = series.spectrum.load_omega / (2 * math.pi)
        return (
            f"a periodic load of {hz:.3g} Hz has more cycles than the series can follow. Shorten the duration"
        )
    where = f"near t = {origin + time:.6g} s after {series.count:,} terms"
    return f"the series has not settled {where}. {_fronts(level, time)}"


def _fronts(level: Level, time: float) -> str:
    clock, subject = level.series.clock, level.plan.subject
    structure, top = subject.structure, np.array([level.top])
    decay, own = float(subject.high_modes.decay(top)[0]), float(structure.decay(top)[0])
    if any(breaks.impulses.any() or breaks.jumps.any() for breaks in clock.breaks):
        source, fix = "a sudden load", "soften the load, set cutoff_hz or raise rtol"
    else:
        source, fix = "each corner of the load's history", "set cutoff_hz or raise rtol"
    wait = time - clock.rough[clock.rough < time].max(initial=-math.inf)
    spacing = np.ptp(clock.times) / max(len(clock.times) - 1, 1)
    if decay * spacing > OUTLASTED and decay * wait < OUTLASTED:
        return f"That sample lies only {wait:.2g} s after {source}. Move it, {fix}"
    fronts = f"Forces and accelerations carry sharp wave fronts after {source}"
    elastic = [member.name for member in structure.members if member.law is None]
    if elastic and not structure.modal:
        names = ", ".join(elastic[:LISTED]) + ", ..." * (len(elastic) > LISTED)
        return (
            f"{fronts}, and no damping that grows with frequency acts in {names}. "
            f"Add a damping ratio or a Kelvin law, {fix}"
        )
    if decay < DILUTED * own:
        return f"{fronts}, and a taut member's damping hardly acts on them. Add damping, {fix}"
    return f"{fronts}, and the damping takes {1 / decay:.2g} s to still them. Add damping, {fix}"
