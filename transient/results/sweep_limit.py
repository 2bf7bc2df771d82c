"""A sweep's `--limit`: one number, for the channels that it is evidently meant for."""

import math
from numbers import Real

from transient.model import Limit
from transient.model.quantities import QUANTITIES
from transient.results.base import Json
from transient.results.blocks import Block
from transient.results.kinds import SweepResult
from transient.results.reaches import both_sides, swing
from transient.results.sweep_summary import best_peaks
from transient.results.verdicts import governing, limit_blocks, verdicts

_ACCELERATIONS = {name for name, own in QUANTITIES.items() if own.power == 2}


def main_key(result: SweepResult) -> str:
    """Return the key to draw against: the speed if it varies, else the number with the most values."""

    def merit(key: str) -> tuple[bool, bool, bool, int]:
        values = result.varied[key]
        numeric = all(isinstance(value, Real) and not isinstance(value, bool) for value in values)
        return len(values) > 1, key.endswith(".speed"), numeric, len(values)

    return max(result.varied, key=merit)


def limited(result: SweepResult, limit: float) -> list[str]:
    """Return the channels that a limit is for: accelerations against speed, else the nearest quantity."""
    sizes: dict[str, float] = {}
    for row in result.rows:
        for name, own in best_peaks(row).items():
            sizes[name] = max(sizes.get(name, 0.0), abs(own["min"]), abs(own.get("peak", own["max"])))
    quantity = {name: name.rpartition(".")[2] for name in sizes}
    accelerations = [name for name in sizes if quantity[name] in _ACCELERATIONS]
    if (accelerations and main_key(result).endswith(".speed")) or not sizes:
        return accelerations
    level = math.log(abs(limit) or 1e-300)
    nearest = min(sizes, key=lambda name: abs(math.log(sizes[name] or 1e-300) - level))
    return [name for name in sizes if quantity[name] == quantity[nearest]]


def line_blocks(result: SweepResult, limit: float) -> list[Block]:
    """Return the verdict on a limit: a size that peaks must stay within, or a floor to the lowest root."""
    rooted = {"modes": "hz", "buckling": "factors"}.get(result.analysis)
    names = [rooted] if rooted else limited(result, limit)
    bound = {"min": limit} if rooted or limit < 0 else {"abs": limit}
    rule = Limit("*", min=bound.get("min"), abs=bound.get("abs"))
    rows = [row | {"limits": _of_row(row, names, rule)} for row in result.rows]
    return [f"With --limit {limit:g}:", *limit_blocks(governing(rows))]


def _of_row(row: Json, names: list[str], rule: Limit) -> list[Json]:
    found, peaks = list[Json](), best_peaks(row)
    for name in names:
        if name in peaks:
            own = peaks[name]
            error = max(row["error"][name], own.get("error", row.get("peak_error", {}).get(name, 0.0)))
            sides = swing(name, own["peak"], error) if "peak" in own else both_sides(name, own, error)
        elif row.get(name):
            sides = both_sides(name, dict.fromkeys(("min", "max"), row[name][0]), row["error"][name])
        else:
            continue
        found += verdicts(rule, "--limit", list(sides))
    return found
