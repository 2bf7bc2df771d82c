"""What a spectrum analysis leaves out of a case, or takes otherwise than the other analyses do."""

from collections.abc import Iterator, Mapping

import numpy as np

from loads.design_spectra import CODE_DAMPING, LONGEST_EUROCODE_PERIOD
from solvers.arrays import Floats
from transient.analyses.cautions import idealised, parted
from transient.analyses.cautions.remark import Remark, percent
from transient.case import Case
from transient.laplace.frame.ports import ports_of
from transient.laplace.frame.shapes import CLUSTER
from transient.layout.actions import Shaking
from transient.model.design_spectrum import ASCE, EUROCODE
from transient.text import some

CLOSE = 0.9  # modes whose frequencies have a higher ratio are not independent


def spectrum_remarks(
    case: Case, loads: Mapping[str, Shaking], hz: Floats, rule: str, damping: float
) -> tuple[list[str], list[str]]:
    """Return the warnings and the notes."""
    found = [*_of_spectra(case, loads, hz, damping), *idealised.slow_modes(case, hz)]
    ratios = hz[:-1] / hz[1:]
    if rule == "srss" and len(close := np.flatnonzero((ratios > CLOSE) & (ratios < 1 - CLUSTER))):
        pair = f"{hz[close[0]]:.4g} and {hz[close[0] + 1]:.4g} Hz"
        found.append(Remark(f"The modes at {pair} are too close for SRSS, which may err. Use CQC.", False))
    return parted([*found, *(Remark(text, False) for text in _left_out(case, damping))])


def _of_spectra(case: Case, loads: Mapping[str, Shaking], hz: Floats, damping: float) -> Iterator[Remark]:
    timed = {action.key for action in case.layout.loads if action.history or action.psd}
    if both := [key for key, own in loads.items() if key in timed and own.scale != 1]:
        yield Remark(
            f"The scale of {some(both)} multiplies its design_spectrum too, which should be in the case's "
            "units already. If it only converts a record, give `unit` in its place."
        )
    if damping != CODE_DAMPING and (
        fixed := [k for k, own in loads.items() if own.spectrum.code != EUROCODE]
    ):
        yield Remark(
            f"The damping does not change the spectrum of {some(fixed)}, but only how the modes combine. "
            f"ASCE7 is for {CODE_DAMPING:.0%}, and a table for whatever it was made for.",
            warns=False,
        )
    if upright := [key for key, own in loads.items() if own.spectrum.code == ASCE and own.vertical]:
        yield Remark(f"{some(upright)} is vertical, but has the horizontal shape of ASCE7.", False)
    if len(hz) and hz[0] * LONGEST_EUROCODE_PERIOD < 1 and any(o.spectrum.ag for o in loads.values()):
        yield Remark(
            f"The first period is {1 / hz[0]:.4g} s, but the spectrum of EN1998-1 ends at "
            f"{LONGEST_EUROCODE_PERIOD:g} s. Its last branch is continued."
        )


def _left_out(case: Case, damping: float) -> Iterator[str]:
    layout = case.layout
    if others := [action.key for action in layout.loads if action.design is None]:
        yield f"Left out for having no design_spectrum: {some(others, 6)}."
    if any(action.release for action in layout.preloads):
        yield "A released preload plays no part in a spectrum analysis."
    stated = case.damping.modal or case.damping.ratio
    own = stated != damping if stated else case.mass_damping or any(member.law for member in layout.members)
    if own or any(part.dashpot for part in ports_of(layout)):
        yield (
            f"Every mode has the damping ratio {percent(damping)}, which --damping sets. The case's own "
            "damping and dashpots play no part."
        )
    if layout.assembly.creeping:
        yield "A material that creeps without bound has no long-term moduli, so it takes its instant ones."
    if case.response.modes_below:
        yield "response.modes_below plays no part: --below chooses the modes, and the others are the rest."
    if rates := dict.fromkeys(own.name for own in layout.channels if own.nature.power == 1):
        yield f"The peaks of {some(rates)} combine pseudo-velocities: each mode's displacement times omega."
