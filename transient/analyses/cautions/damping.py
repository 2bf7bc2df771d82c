"""The damping ratio that the governing modes really get."""

import math
from collections.abc import Iterator

import numpy as np

from transient.analyses.cautions.filters import gains
from transient.analyses.cautions.remark import Remark, percent
from transient.analyses.cautions.voices import Voices
from transient.text import some

GOVERNS = 0.5  # of the RMS of a channel's strongest mode
DIFFERS = 0.05  # a ratio within this share of the stated one is that one
NONE = 1e-6  # a smaller ratio is round-off


def ratios(voices: Voices) -> Iterator[Remark]:
    """Yield a note with the governing modes' ratios, unless they are none or the one that the case states."""
    case, (hz, ratio, sizes) = voices.case, voices.heard
    cutoffs = {channel.name: channel.cutoff_hz for channel in case.layout.channels}
    lasting = 1 / np.sqrt(1 + 2 * math.pi * hz * ratio * (case.layout.end_time or 0.0))
    governing: dict[int, list[str]] = {}
    strength = np.zeros(len(hz))
    for name, size in sizes.items():
        if (rms := size * lasting * gains(hz, cutoffs[name])).any():
            strength = np.maximum(strength, rms / rms.max())
            for k in np.flatnonzero(rms >= GOVERNS * rms.max()).tolist():
                governing.setdefault(k, []).append(name)
    if not sizes and len(hz):
        governing[0] = ["the lowest"]
    stated = case.damping.ratio or case.damping.modal or 0.0
    differs = np.abs(ratio - stated) > DIFFERS * stated + NONE
    if not any(differs[k] for k in governing):
        return
    listed = [
        f"{percent(ratio[k])} at {hz[k]:.3g} Hz ({some(governing[k], 2)})"
        for k in sorted(governing, key=lambda k: (not differs[k], -strength[k]))
    ]
    text = f"The modes that govern have a damping ratio of {some(listed)}."
    if case.damping.ratio:
        if ratio[least := int(ratio.argmin())] < (1 - DIFFERS) * ratio[list(governing)].min():
            text += f" The least up to {hz.max():.3g} Hz is {percent(ratio[least])}, at {hz[least]:.3g} Hz."
        taut = ", and lower still where a preload holds a member taut" * any(
            not p.release for p in case.preloads
        )
        text += (
            f" damping.ratio holds only at damping.hz: it is higher outside them, lower in between{taut}. "
            f"For {100 * stated:g}% in every mode, give damping.modal = {stated:g} instead."
        )
    yield Remark(text, warns=False)
