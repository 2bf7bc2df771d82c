"""What a person reads of static traffic, combinations and influence lines."""

import numpy as np

from transient.results.base import Json
from transient.results.blocks import Block, Grid, figures
from transient.results.extremes import SIDES
from transient.results.kinds import InfluenceResult, StaticResult


def has_traffic(result: StaticResult) -> bool:
    """Return whether a moving load stands where it is worst."""
    return any(action.moving for action in result.case.layout.loads)


def outermost(own: Json) -> dict[str, float]:
    """Return `min` and `max` of a channel, or of all the stations of an envelope, with their `xi`."""
    if "xi" not in own:
        return {side: own[side] for side in SIDES}
    picks = {"min": own["min"].argmin(), "max": own["max"].argmax()}
    found = {side: float(own[side][k]) for side, k in picks.items()}
    return found | {f"xi_{side}": float(own["xi"][k]) for side, k in picks.items()}


def combined_peaks(result: StaticResult, name: str, channel: str) -> dict[str, float]:
    """Return those of a channel in a combination: between the stations too, if they were sought."""
    return result.combination_extremes.get(name, {}).get(channel) or outermost(
        result.combinations[name][channel]
    )


def combination_blocks(result: StaticResult) -> list[Block]:
    """Return each channel's least and greatest value in each combination, with those that govern."""
    rows = []
    for channel in next(iter(result.combinations.values()), ()):
        found = {name: combined_peaks(result, name, channel) for name in result.combinations}
        ends = min(own["min"] for own in found.values()), max(own["max"] for own in found.values())
        for name, own in found.items():
            cells = [(own[side], figures(own.get(f"xi_{side}"), ".4g")) for side in SIDES]
            governs = [side for side, end in zip(SIDES, ends, strict=True) if own[side] == end]
            marks = ", ".join(governs) if len(found) > 1 and any(ends) else ""
            rows.append([channel, name, *cells[0], *cells[1], marks])
    caveat = "A combination's envelopes are those of the stations; between them they may be higher."
    header = ["channel", "combination", "min", "at xi", "max", "at xi", "governs"]
    return [
        Grid(header, rows),
        *[caveat] * bool(rows and result.envelope and not result.combination_extremes),
    ]


def influence_blocks(result: InfluenceResult) -> list[Block]:
    """Return the least and greatest ordinate of each line, among its samples."""
    rows = []
    for name, values in (result.channels | {n: e["value"] for n, e in result.envelope.items()}).items():
        ends = (np.unravel_index(k, values.shape) for k in (values.argmin(), values.argmax()))
        cells = [
            cell for k in ends for cell in (float(values[k]), figures(float(result.distance[k[-1]]), ".5g"))
        ]
        rows.append([name, *cells, figures(result.error[name], ".1e")])
    return [
        f"Influence lines of a unit downward force on the path of {result.load}: {len(result.distance):,} "
        f"positions to {result.distance[-1]:.6g}, {result.moduli} moduli.",
        Grid(["channel", "min", "at distance", "max", "at distance", "error"], rows),
    ]
