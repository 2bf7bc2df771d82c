"""How far each channel of a result goes in either direction: what a limit is held against."""

from collections.abc import Iterator, Mapping
from functools import singledispatch
from typing import NamedTuple

from transient.model.design_limit import DAMAGE
from transient.results import kinds
from transient.results.base import Json, Result
from transient.results.extremes import SIDES, shown_extremes
from transient.results.statics import combined_peaks


class Reach(NamedTuple):
    """An extreme of a channel, on the `side` "min" or "max". `error` is in the channel's own unit."""

    channel: str
    side: str
    value: float
    error: float
    where: Json


def both_sides(name: str, peaks: Mapping[str, float], error: float, **where: object) -> Iterator[Reach]:
    """Yield the `min` and the `max` of some peaks, whose `error` is relative to the larger."""
    size = max(abs(peaks[side]) for side in SIDES)
    for side in SIDES:
        own = {key: peaks[f"{key}_{side}"] for key in ("t", "hz", "xi") if f"{key}_{side}" in peaks}
        yield Reach(name, side, float(peaks[side]), float(error * size) if error else 0.0, where | own)


def swing(name: str, size: float, error: float, **where: object) -> Iterator[Reach]:
    """Yield both extremes of a vibration about zero."""
    return both_sides(name, {"min": -size, "max": size}, error, **where)


@singledispatch
def reaches(result: Result) -> Iterator[Reach]:
    """Yield the extremes of a result's channels. A channel may have several on one side."""
    return iter(())


@reaches.register
def _response(result: kinds.ResponseResult) -> Iterator[Reach]:
    if result.obstacles:  # mpmath's methods give some instants, and no peaks
        return
    for name, own in (result.peaks | shown_extremes(result)).items():
        yield from both_sides(name, own, max(result.error[name], own.get("error", result.peak_error[name])))
    for name, own in result.fatigue.items():
        where = {"xi": own["xi"]} if "xi" in own else {}
        yield from (Reach(name + DAMAGE, side, own["damage"], own["error"], where) for side in SIDES)


@reaches.register
def _comparison(result: kinds.Comparison) -> Iterator[Reach]:
    for method, run in result.results.items():
        yield from (own._replace(where=own.where | {"method": method}) for own in reaches(run))


@reaches.register
def _static(result: kinds.StaticResult) -> Iterator[Reach]:
    rates = {channel.name for channel in result.case.layout.channels if channel.nature.power}
    sets: list[tuple[Json, kinds.Extremes]] = [({}, result.peaks | shown_extremes(result))]
    for name, channels in result.combinations.items():
        sets.append(({"combination": name}, {own: combined_peaks(result, name, own) for own in channels}))
    for where, peaks in sets:
        for name, own in peaks.items():
            if name not in rates:
                yield from both_sides(name, own, max(own.get("error", 0.0), result.error[name]), **where)


@reaches.register
def _frequency(result: kinds.FrequencyResult) -> Iterator[Reach]:
    layout = result.case.layout
    total = result.case.response.total and any(not own.release for own in layout.preloads)
    lacking = {own.name for own in layout.channels if total and not own.nature.power}  # the preloaded state
    for name, own in result.peaks.items():
        where = {key: own[f"{key}_max"] for key in ("hz", "xi") if f"{key}_max" in own}
        yield from () if name in lacking else swing(name, own["max"], result.peak_error[name], **where)


@reaches.register
def _spectrum(result: kinds.SpectrumResult) -> Iterator[Reach]:
    for name, own in (result.peaks | result.extremes).items():
        yield from both_sides(name, own, max(own.get("error", 0.0), result.error[name]))
