"""Choosing and thinning what a chart shows."""

from collections.abc import Mapping

import numpy as np

from solvers.arrays import Floats, Integers
from transient.case import Case
from transient.model.quantities import What
from transient.results.kinds import ResponseResult
from transient.text import number, some

POINTS = 6000  # of one line in a figure
CONSTANT = 1e-9  # of a channel's size: a smaller swing is round-off


def thinned(values: Floats, most: int = POINTS) -> Integers:
    """Return at most `most` indices: both ends, and the lowest and highest value of each short stretch."""
    if len(values) <= most:
        return np.arange(len(values))
    stretch = -(-len(values) // (most // 2 - 1))
    rows = np.pad(values, (0, -len(values) % stretch), mode="edge").reshape(-1, stretch)
    starts = stretch * np.arange(len(rows))
    return np.unique([0, len(values) - 1, *(starts + rows.argmin(axis=1)), *(starts + rows.argmax(axis=1))])


def quantity(name: str) -> str:
    """Return the quantity of a channel: "uy" for "crown.uy"."""
    return name.rpartition(".")[2]


def foremost(sizes: Mapping[str, float], most: int) -> list[str]:
    """Return at most `most` channels, in their own order: the largest of each quantity, then the next."""
    ranks: dict[str, int] = {}
    counts: dict[str, int] = {}
    for name in sorted(sizes, key=lambda name: -np.nan_to_num(sizes[name])):
        ranks[name] = counts[quantity(name)] = counts.get(quantity(name), 0) + 1
    kept = set(sorted(ranks, key=ranks.__getitem__)[:most])
    return [name for name in sizes if name in kept]


def peak_sizes(peaks: Mapping[str, Mapping[str, float]]) -> dict[str, float]:
    """Return the largest modulus of each channel."""
    return {name: max(abs(own["min"]), abs(own["max"])) for name, own in peaks.items()}


def history(
    result: ResponseResult, name: str, station: int | None = None
) -> tuple[str, Floats, dict[str, float]]:
    """Return the title, samples and peaks of a channel. An envelope gives those of its governing station."""
    if name in result.channels:
        return name, result.channels[name], result.peaks[name]
    along, k = result.envelope[name], governing(result, name) if station is None else station
    peaks = {key: float(along[key][k]) for key in ("min", "max", "t_min", "t_max")}
    return f"{name} at xi = {along['xi'][k]:.3g}", result.stations[name][k], peaks


def governing(result: ResponseResult, name: str) -> int:
    """Return the station at which an envelope is largest."""
    along = result.envelope[name]
    return int(np.maximum(np.abs(along["min"]), np.abs(along["max"])).argmax())


def constant(peaks: Mapping[str, float]) -> bool:
    """Return whether a channel with these peaks does not move, as one that is only preloaded."""
    return bool(peaks["max"] - peaks["min"] <= CONSTANT * abs(peaks["max"]))


def qualifiers(case: Case) -> dict[str, str]:
    """Return for each channel what its name does not tell: that it is total, or filtered."""
    found = {}
    for channel in {own.name: own for own in case.layout.channels if not own.hidden}.values():
        total = channel.nature.what is What.MOTION and channel.nature.power == 2
        parts = ["total acceleration"] * total
        parts += [f"filtered above {number(channel.cutoff_hz)} Hz"] if channel.cutoff_hz else []
        found[channel.name] = ", ".join(parts)
    return found


def qualified(remarks: Mapping[str, str]) -> list[str]:
    """Return the `qualifiers` as sentences, one for the channels that share each."""
    kinds = dict.fromkeys(filter(None, remarks.values()))
    return [f"{some((name for name in remarks if remarks[name] == own), 6)}: {own}." for own in kinds]


def measured_from(case: Case, displacements: bool = True) -> str:
    """Return a sentence on what results are measured from, where that needs saying."""
    preloaded = any(not action.release for action in case.layout.preloads)
    state = (
        "Totals, with the preloaded state." if case.response.total else "Changes from the preloaded state."
    )
    shaken = displacements and any(action.ground is not None for action in case.layout.loads)
    return " ".join([state] * preloaded + ["Displacements are relative to the ground."] * shaken)
