"""Under a moving load, each channel's peak over its static peak."""

from dataclasses import replace
from functools import partial

import numpy as np

from transient.analyses.cautions.idealised import stays
from transient.analyses.statics.effects import effects, factor_sets
from transient.case import Case
from transient.errors import CaseError
from transient.laplace.frame.fineness import TooFine
from transient.laplace.memo import Memo
from transient.laplace.transform.route import Route
from transient.results.kinds import ResponseResult
from transient.text import some

SHARE = 0.1  # of the response's tolerance, for the static peak


def amplified(result: ResponseResult, memo: Memo | None = None) -> ResponseResult:
    """Return a response with its `amplification`. Cases that differ in speed share the static peaks."""
    case, memo = result.case, memo or Memo()
    movers = [action.moving for action in case.layout.loads if action.moving]
    if not movers or all(channel.nature.power for channel in case.layout.channels):
        return result
    axles = tuple((Route.of(own), own.distances.tobytes(), own.forces.tobytes()) for own in movers)
    standing = tuple(
        tuple(item for item in load.given().items() if item[0] != "history")
        for load in case.loads
        if not load.along
    )
    key = amplified, case.structure_key, axles, standing, case.response.total, result.rtol
    static = memo.get(key, partial(_static_peaks, case, SHARE * result.rtol, memo))
    if isinstance(static, str):
        return replace(result, notes=(*result.notes, static))
    peaks = {name: max(-result.peaks[name]["min"], result.peaks[name]["max"]) for name in static}
    notes = ["The static peaks of the amplification are those with the devices' linear stand-ins."] * bool(
        case.devices
    )
    if passing := [own.key for own in case.layout.loads if not (own.moving or own.idle or stays(own))]:
        notes.append(
            f"The static peaks of the amplification take {some(passing)} at factor 1, whatever the history. "
            "For that of the moving loads alone, run them alone."
        )
    ratios = {name: peaks[name] / size for name, size in static.items()}
    return replace(result, amplification=ratios, notes=(*result.notes, *notes))


def _static_peaks(case: Case, rtol: float, memo: Memo) -> dict[str, float] | str:
    """Return the peaks that are not zero, with the axles facing the way that they run; or else why not."""
    listed = [channel for channel in case.layout.channels if not (channel.hidden or channel.nature.power)]
    try:
        case.layout.require_lasting("A static peak")
        found = effects(case, listed, "long-term", factor_sets(case), False, rtol, memo) if listed else None
    except (CaseError, TooFine) as error:
        why = str(error).removeprefix(f"{case.source}: ") or "It is past the limits on work."
        return f"There is no amplification, since there is no static peak: {why}"
    peaks: dict[str, float] = {}
    if found is not None:
        for channel, size, floor in zip(listed, np.abs(found.bounds[0]).max(1), found.floor[0], strict=True):
            if size > floor:
                peaks[channel.name] = max(peaks.get(channel.name, 0.0), float(size))
    return peaks
