"""The fatigue of stress channels, by any method. They are solved again, sampled densely enough to count."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from transient.analyses.extremes import Solver, measuring
from transient.analyses.fatigue import counting
from transient.case import Case
from transient.layout import Channel
from transient.model import Fatigue
from transient.results.base import Json
from transient.results.extremes import UNSURE
from transient.results.kinds import ResponseResult
from transient.text import number, some

FIRST_STEPS, MOST_STEPS = 2**12, 2**20
MOST_VALUES = 2**24  # steps times channels, in one solve
MOST_GROWTH = 16  # of the steps, from one solve to the next
BATCH = MOST_VALUES // (FIRST_STEPS * MOST_GROWTH)  # channels that are solved together
FINEST = 1e-5  # ranges are not sampled for a smaller error: at a kink it falls only as the step does
KINK_LEEWAY = 2  # times rtol: the bound on the worst kink, which is far above the error of most
TAIL = 0.02, 0.1  # the least and the most of the duration over which the last swing is measured


class Count(NamedTuple):
    """One history's `cycles`, the error of each range, the relative error of sampling, and the last swing."""

    cycles: Floats
    error: float
    sampling: float
    swing: float


def with_fatigue(result: ResponseResult, solver: Solver, shared: Solver | None = None) -> ResponseResult:
    """Add the fatigue of the channels that ask for it, with a warning if the response ends too soon.

    A `shared` solver keeps its work for later cases, and so serves only one list of channels.
    """
    case = result.case
    channels = [own for own in case.layout.channels if own.fatigue]
    if not channels:
        return result
    solver = shared if shared and len(channels) <= BATCH else solver
    counts = [
        count
        for k in range(0, len(channels), BATCH)
        for count in _counted(case, channels[k : k + BATCH], result.rtol, solver)
    ]
    stations: dict[str, list[tuple[Channel, Count]]] = {}
    for channel, count in zip(channels, counts, strict=True):
        stations.setdefault(channel.name, []).append((channel, count))
    fatigue, envelope, swinging, unsure = {}, dict(result.envelope), {}, []
    for name, own in stations.items():
        detail = own[0][0].fatigue
        assert detail is not None
        found = [_assessed(count, detail) for _, count in own]
        worst = max(range(len(own)), key=lambda k: (found[k]["damage"], found[k]["equivalent_range"]))
        fatigue[name] = found[worst]
        if name in envelope:
            fatigue[name] |= {"xi": own[worst][0].xi}
            envelope[name] = envelope[name] | {"damage": np.array([each["damage"] for each in found])}
        if (swing := max(count.swing for _, count in own)) >= counting.CUT_OFF * detail.category:
            swinging[name] = swing
        if (sampling := own[worst][1].sampling) > UNSURE * max(result.rtol, FINEST):
            unsure.append(f"{name} ({sampling:.0e})")
    note = f"The ranges of {some(unsure, 4)} are less certain than rtol: they turn too often or too sharply."
    return replace(
        result,
        fatigue=fatigue,
        envelope=envelope,
        notes=(*result.notes, *[note] * bool(unsure)),
        cautions=(*result.cautions, *_unfinished(case, swinging)),
    )


def _counted(case: Case, channels: Sequence[Channel], rtol: float, solver: Solver) -> list[Count]:
    """Count on more and more samples, until half of them give the same."""
    end, steps, dense = case.end_time(), FIRST_STEPS, measuring(case, channels)
    most = min(MOST_STEPS, 2 ** int(math.log2(MOST_VALUES / len(channels))))
    while True:
        response = replace(case.response, duration=end, dt=end / steps, times=None, after=None)
        dense.__dict__["response"] = response
        found, peaks = solver(dense, rtol), dict[str, float]()
        sizes = np.abs(found.extremes[:, :2]).max(axis=1)
        for channel, size in zip(channels, sizes.tolist(), strict=True):
            peaks[channel.name] = max(peaks.get(channel.name, 0.0), size)
        counts = [
            _count(case, found.values[k], found.extremes[k, :2], found.error[k], peaks[channel.name])
            for k, channel in enumerate(channels)
        ]
        # No sampling is surer than the samples, or finds a peak that is itself in doubt.
        allowed = np.maximum(max(rtol, FINEST), UNSURE * np.maximum(found.error, found.peak_error))
        excess = float((np.array([own.sampling for own in counts]) / allowed).max())
        if not excess > 1 or steps >= most:
            return counts
        steps = min(steps * min(2 ** math.ceil(math.log2(2 * excess)), MOST_GROWTH), most)


def _count(case: Case, values: Floats, extremes: Floats, error: float, peak: float) -> Count:
    """`extremes` are the true least and greatest value, and `error` is the samples', over the `peak`."""
    places, tops, doubt = counting.turning_points(values)
    noise = 2 * error * peak
    fine, rough = (
        counting.cycles(tops, noise),
        counting.cycles(counting.turning_points(values[::2]).tops, noise),
    )
    sizes = [counting.equivalent_range(*own.T) for own in (fine, rough)]
    # Weigh the change by the largest range, so that a station that hardly swings asks for nothing.
    moved = abs(sizes[0] - sizes[1]) / (max(sizes) + 1e-300) * float(np.ptp(tops))
    missed = max(moved, float(np.abs((tops.min(), tops.max()) - extremes).max()))
    sampling = max(missed, doubt / KINK_LEEWAY) / (peak + 1e-300)
    return Count(
        fine,
        noise + max(missed, 2 * doubt),
        sampling,
        _last_swing(case, values, places, tops),
    )


def _last_swing(case: Case, values: Floats, places: Integers, tops: Floats) -> float:
    """Return the range at the end: over the last stretch, or of the last half cycle if that is a free one."""
    calm = (case.layout.exit_time or 0.0) / case.end_time()
    stretch = float(np.clip((1 - calm) / 2, *TAIL))
    swing = float(np.ptp(values[-round(stretch * len(values)) :]))
    if len(places) > 3 and places[-3] > max(calm, 0.5) * len(values):
        first, last, end = places[-3:]
        if end - last <= 2 * (last - first):  # else it has stopped turning
            return max(swing, float(abs(tops[-2] - tops[-3])))
    return swing


def _assessed(count: Count, detail: Fatigue) -> Json:
    ranges, counts = count.cycles[:, 0], detail.passes * count.cycles[:, 1]
    low, damage, high = (
        counting.damage(ranges + sign * count.error, counts, detail.category) for sign in (-1, 0, 1)
    )
    return {
        "damage": damage,
        "equivalent_range": counting.equivalent_range(ranges, counts),
        "cycles": count.cycles,
        "error": max(high - damage, damage - low),
    }


def _unfinished(case: Case, swinging: dict[str, float]) -> list[str]:
    if not swinging:
        return []
    response = case.response
    key = "after" if response.after is not None else "duration" if response.times is None else "times"
    listed = some((f"{name} (range {number(swing, 3)})" for name, swing in swinging.items()), 4)
    return [
        f"The response ends while {listed} still does fatigue damage, so the damage is too low. Lengthen "
        f"response.{key}, until the range is below {counting.CUT_OFF:.1%} of the category."
    ]
