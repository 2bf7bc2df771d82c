"""A response that ends too soon to hold its peaks.

A swing alone is no sign of it: an undamped arch swings for ever under a step, and has shown its peak.
"""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from loads.histories import Record, Sampled, Table
from solvers.arrays import Floats
from transient.analyses.cautions.remark import Remark, percent
from transient.analyses.outlines.in_time import outlined
from transient.case import Case
from transient.layout import Action
from transient.layout.rows import named_rows
from transient.results.kinds import ResponseResult
from transient.text import number, some

STRETCHES = 4  # of equal length, whose largest values are compared
GROWS = 1.05  # from the others to the last. Less is a drift that a longer run would add little to
STRONG = 0.5  # of the peak
STEADY = 0.01  # of its largest value: a load that changes less has come to rest
ROUGH = 0.01  # the tolerance of samples that are solved only to be looked at here
LOOKS = 256  # at a history up to the end. Three times as many follow, up to twice that

Peaks = Mapping[str, Mapping[str, float]]


def unreached(case: Case) -> Iterator[Remark]:
    """Yield a warning for loads that act, or do their worst, only after the end. It solves nothing."""
    loads, end, key = case.layout.loads, case.layout.end_time, _key(case)
    if end is None:
        return
    starts = {
        own.key: own.history.start for own in loads if own.history and end <= own.history.start < math.inf
    }
    if starts:
        yield Remark(
            f"The response ends at {end:.6g} s, before {some(starts)} can act, at {min(starts.values()):.6g} "
            f"s. Lengthen {key}, or start the history sooner."
        )
    if idle := [own.key for own in loads if own.history and own.history.start == math.inf]:
        yield Remark(f"The history of {some(idle)} is always zero. Check its values.")
    for action in loads:
        record = action.history
        if not isinstance(record, Record) or record.start >= end:
            continue
        sizes, times = np.abs(record.values), record.delay + np.asarray(record.times)
        if end < (peak := record.delay + record.peak_time):
            what = f"before the record of {action.key} peaks at {peak:.6g} s"
        elif (later := sizes[times > end].max(initial=0.0)) > STRONG * sizes.max():
            what = f"but the record of {action.key} later reaches {percent(later / sizes.max())} of its peak"
        else:
            continue
        yield Remark(f"The response ends at {end:.6g} s, {what}. Lengthen {key} to {times[-1]:.6g} s.")


def unfinished(
    case: Case, peaks: Peaks, result: ResponseResult | None, period: Callable[[], float]
) -> Iterator[Remark]:
    """Yield a warning if a peak still grows, or if the structure swings strongly and has had no time to peak.

    The `peaks` say whether that can be. Only then is the lowest `period` asked for, and are the samples
    solved for, unless a `result` has them.
    """
    layout, end = case.layout, case.end_time()
    released = any(own.release for own in layout.preloads)
    start = min(
        [0.0] * released + [own.history.start if own.history else 0.0 for own in layout.loads], default=end
    )
    if start >= end or (layout.exit_time or 0.0) > end * (1 + 1e-9):  # those have their own warnings
        return
    last = end - (end - start) / STRETCHES
    when = {name: _peak_time(own, case.response.total) for name, own in peaks.items()}
    late = [name for name in peaks if when[name] > last]
    calm = max((_calm_from(own, end) for own in layout.loads), default=0.0)
    if calm <= end:  # a peak that is over a period old has fallen since
        late = [name for name in late if end - when[name] < period()]
    brief = (start + end) / 2 < calm <= end * (1 + 1e-9)
    if brief and result is not None:  # what has died down for half of the response needs no period
        t, sizes = _sizes(case, result)
        brief = any(
            own[t >= (start + end) / 2].max(initial=0.0) > STRONG * own.max() for own in sizes.values()
        )
    brief = brief and end - calm < period()
    if not (late or brief):
        return
    t, sizes = _sizes(case, result)
    growing = {name: gain for name in late if (gain := _growth(t, sizes[name], start, end)) > GROWS}
    if growing and calm <= end:  # it may have peaked as the loads left, and have fallen since
        growing = {n: gain for n, gain in growing.items() if end - t[sizes[n].argmax()] < period()}
    if growing:
        gain = max(growing.values()) - 1
        added = f": the last quarter adds {percent(gain)}" if gain < math.inf else ""
        yield Remark(
            f"The peak of {some(growing)} is still growing when the response ends at {end:.6g} s{added}. "
            f"Lengthen {_key(case)}."
        )
    elif brief:
        recent = t >= end - period() / 2
        shares = {name: own[recent].max(initial=0.0) / own.max() for name, own in sizes.items() if own.any()}
        if swinging := [name for name, share in shares.items() if share > STRONG]:
            yield Remark(
                f"The response ends {number(max(end - calm, 0.0), 3)} s after the loads last change, while "
                f"{some(swinging)} still swings at {percent(max(shares.values()))} of its peak, so a "
                f"larger one may follow. Lengthen {_key(case)} by the lowest period, {period():.3g} s."
            )


def _peak_time(peak: Mapping[str, float], total: bool) -> float:
    """Return the time of the larger extreme, or of the later one if a preloaded state hides which that is."""
    if total:
        return max(peak["t_min"], peak["t_max"])
    return peak["t_max" if peak["max"] >= -peak["min"] else "t_min"]


def _key(case: Case) -> str:
    response = case.response
    return "response." + ("times" if response.times else "duration" if response.after is None else "after")


def _calm_from(action: Action, end: float) -> float:
    """Return when a load last changes, or inf if it goes on changing after the end."""
    if action.moving is not None or action.history is None:
        return action.moving.exit_time if action.moving else 0.0
    history = action.history
    if history.start >= end:
        return 0.0
    times = np.sqrt(np.linspace(0, 4, 4 * LOOKS)) * end  # uneven: no aliasing
    values = history(times)
    moved = times[np.abs(values - values[-1]) > STEADY * np.abs(values).max()]
    latest = float(moved.max(initial=history.start))
    if not isinstance(history, Sampled | Table):  # a pulse may be briefer than the looks are apart
        latest = float(history.breaks(end).times.max(initial=latest))
    return latest if latest <= end else math.inf


def _sizes(case: Case, result: ResponseResult | None) -> tuple[Floats, dict[str, Floats]]:
    """Return the times, and each name's largest size at them, measured from the preloaded state."""
    t = case.sample_times()
    if result is None:
        from transient.laplace.inversion.histories import laplace_histories  # slow to import

        values, (points, envelopes) = outlined(laplace_histories)(case, ROUGH).values, named_rows(case)
        named = {name: values[rows] for name, rows in (points | envelopes).items()}
    else:
        named = result.channels | result.stations
    found, preloaded = {}, case.response.total and t[0] == 0
    for name, own in named.items():
        rows = np.atleast_2d(own)
        found[name] = np.abs(rows - preloaded * rows[:, :1]).max(axis=0)
    return t, found


def _growth(t: Floats, sizes: Floats, start: float, end: float) -> float:
    """Return the last stretch's peak over the earlier one, if they rose steadily or it ends on its peak."""
    stretch = np.ceil((t - start) / (end - start) * STRETCHES).clip(1, STRETCHES).astype(int) - 1
    tops = np.zeros(STRETCHES)
    np.maximum.at(tops, stretch, sizes)
    if len(np.unique(stretch)) < STRETCHES:  # the times are a list, or the loads come very late
        return math.inf if start > end - start and sizes[-1] == sizes.max() > 0 else 1.0
    if not (tops[-1] and ((np.diff(tops) >= 0).all() or sizes[-1] == tops[-1])):
        return 1.0
    return float(tops[-1] / tops[:-1].max()) if tops[:-1].max() > STEADY * tops[-1] else math.inf
