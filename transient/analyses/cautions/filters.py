"""A filter that weakens a mode below its cutoff, which its user most likely meant to keep whole."""

import math
from collections.abc import Iterator

import numpy as np

from solvers.arrays import Floats
from transient.analyses.cautions.remark import Remark, percent
from transient.analyses.cautions.voices import MOST_MODES, Voices
from transient.laplace.transform.channels import FILTER_ORDER, low_pass
from transient.model import Kelvin
from transient.text import some

LOSS = 0.01  # of a mode's amplitude
EDGE = (LOSS / (1 - LOSS)) ** (1 / FILTER_ORDER)  # the share of the cutoff at which that is lost
AUDIBLE = 0.05  # of a channel's strongest mode: a weaker one cannot change its peak by much


def gains(hz: Floats, cutoff_hz: float | None) -> Floats:
    """Return the share of each frequency that a channel's filter lets through."""
    return low_pass(2j * math.pi * hz, cutoff_hz).real if cutoff_hz else np.ones(len(hz))


def weakened(voices: Voices) -> Iterator[Remark]:
    """Yield a warning for each cutoff that takes over LOSS off a mode that its channels hear."""
    case, filtered = voices.case, dict[float, dict[str, None]]()
    for channel in case.layout.channels:
        if channel.cutoff_hz and not channel.hidden:
            filtered.setdefault(channel.cutoff_hz, {})[channel.name] = None
    stiffens = any(not isinstance(member.law, Kelvin | None) for member in case.layout.members)
    for cutoff, names in filtered.items():
        fix = f"remove cutoff_hz and set response.modes_below = {cutoff:g}"
        if (case.response.modes_below or math.inf) <= cutoff:
            fix = "remove cutoff_hz: response.modes_below already leaves out the higher modes"
        found = (
            list(_warning(voices, cutoff, list(names)))
            if stiffens or voices.between(EDGE * cutoff, cutoff)
            else []
        )
        for text in found:
            yield Remark(f"{text} To keep such modes whole, {fix}.")
        if not found and voices.most < min(2 * math.pi * cutoff, voices.wanted):
            yield Remark(
                f"probe.cutoff_hz = {cutoff:g} takes from {LOSS:.0%} to half off any mode from "
                f"{EDGE * cutoff:.3g} Hz up to it. Only about {MOST_MODES} modes, which end below it, were "
                f"checked in {some(names)}. To keep such modes whole, {fix}.",
                warns=False,
            )


def _warning(voices: Voices, cutoff: float, names: list[str]) -> Iterator[str]:
    hz, _, sizes = voices.heard
    kept = gains(hz, cutoff)
    shares = np.array([sizes[name] / ((sizes[name] * kept).max(initial=0.0) + 1e-300) for name in names])
    losses = (1 - kept) * shares * ((hz < cutoff) & (1 - kept > LOSS) & (shares > AUDIBLE))
    if losses.any():
        worst, others = int(losses.max(axis=0).argmax()), int(losses.any(axis=0).sum()) - 1
        more = f"and over {LOSS:.0%} off {others} more" if others else "which lies"
        touched = [name for name, own in zip(names, losses, strict=True) if own.any()]
        yield (
            f"probe.cutoff_hz = {cutoff:g} takes {percent(1 - kept[worst])} off the mode at "
            f"{hz[worst]:.3g} Hz, {more} below the cutoff, so {some(touched)} may read too low."
        )
