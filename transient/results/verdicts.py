"""A case's limits held against a result, and the verdict in words. `Result` lists the keys of a verdict."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from transient.layout.limits import limited_names
from transient.model import Limit
from transient.results import kinds
from transient.results.base import Json, Result
from transient.results.blocks import Block, Grid, figures
from transient.results.reaches import Reach, reaches
from transient.schema.nesting import entry_path
from transient.schema.patterns import matching
from transient.schema.problems import printable, show
from transient.text import some

Judged = TypeVar("Judged", bound=Result)
MOST_PASSED = 20  # rows of a table for the limits that passed: those nearest to failing

# Why a kind of result, if it has channels, leaves some limits unjudged.
_UNJUDGED = {
    kinds.StaticResult: "a static analysis has no motion in time",
    kinds.RandomResult: "an RMS is not a peak",
    kinds.ResponseResult: "this result has no such peaks",
    kinds.FrequencyResult: "a frequency response has neither totals nor damage",
    kinds.SpectrumResult: "a spectrum analysis has no such peaks",
    kinds.Comparison: "this result has no such peaks",
}


def judged(result: Judged) -> Judged:
    """Return a result with its `limits`, and with a note on those that it cannot judge."""
    case = result.case
    if not case.limits or type(result) not in _UNJUDGED:
        return result
    by_channel: dict[str, list[Reach]] = {}
    for reach in reaches(result):
        by_channel.setdefault(reach.channel, []).append(reach)
    names, found, left = limited_names(case.layout.channels), list[Json](), dict[str, list[str]]()
    for index, limit in enumerate(case.limits):
        combined = limit.combination and matching(limit.combination, [own.name for own in case.combinations])
        for name in limit.among(names):
            held = [
                r for r in by_channel.get(name, ()) if not combined or r.where.get("combination") in combined
            ]
            if held:
                found += verdicts(limit, entry_path("limit", index, limit.name), held)
            else:
                why = "only `static` forms combinations" if name in by_channel else _UNJUDGED[type(result)]
                left.setdefault(why, []).append(name)
    notes = [
        f"Limits on {some(dict.fromkeys(own), 4)} are not judged, since {why}." for why, own in left.items()
    ]
    if between := _at_stations(result, found):
        notes.append(
            f"Limits on {some(between, 4)} are judged at the stations only; between them the values may be "
            "higher. Give enough stations, or a probe at the place."
        )
    return replace(result, limits=found, notes=tuple(dict.fromkeys((*result.notes, *notes))))


def _at_stations(result: Result, found: Sequence[Json]) -> dict[str, None]:
    """Return the envelopes that passed, though nothing was sought between their stations."""
    runs = result.results.values() if isinstance(result, kinds.Comparison) else [result]
    sought = {name for own in runs for name in getattr(own, "extremes", ())}
    along = (own["channel"] for own in found if own["passed"] and "xi" in own["where"])
    return dict.fromkeys(name for name in along if name not in sought)


def verdicts(limit: Limit, key: str, found: Sequence[Reach]) -> list[Json]:
    """Return the verdict on one channel's extremes, for each bound of a limit."""
    return [
        min((_verdict(key, bound, allowed, own) for own in found if bound in (own.side, "abs")), key=_rank)
        for bound, allowed in limit.bounds.items()
    ]


def _verdict(key: str, bound: str, allowed: float, reach: Reach) -> Json:
    value = abs(reach.value) if bound == "abs" else reach.value
    own: Json = {"channel": reach.channel, "value": value, "passed": False, "key": key, "bound": bound}
    own |= {"limit": allowed, "error": reach.error}
    outwards = allowed < 0 if bound == "min" else allowed > 0  # else a larger share would be the safer one
    own |= {"passed": margin(own) >= 0, "utilisation": value / allowed if outwards else None}
    return own | {"where": reach.where}


def margin(verdict: Json, errors: float = 1.0) -> float:
    """Return what is left to the limit, once so many times the error are taken off."""
    left = (verdict["limit"] - verdict["value"]) * (-1 if verdict["bound"] == "min" else 1)
    left -= errors * verdict["error"] if errors else 0.0
    return -math.inf if math.isnan(left) else left


def _rank(verdict: Json) -> tuple[bool, float]:
    """The value nearest to the limit governs, unless it passes and a less certain one does not."""
    return verdict["passed"], margin(verdict, 0.0)


def governing(rows: Sequence[Json]) -> list[Json]:
    """Return each limit's verdict in the row that governs it. None has passed if a case gave no result."""
    worst: dict[tuple[str, str, str], Json] = {}
    for index, row in enumerate(rows):
        for own in row.get("limits", ()):
            which = own["key"], own["channel"], own["bound"]
            if which not in worst or _rank(own) < _rank(worst[which]):
                worst[which] = own | {"row": index, "values": row["values"]}
    whole = not any(row["failed"] for row in rows)
    return [own | {"passed": own["passed"] and whole} for own in worst.values()]


def word(verdict: Json) -> str:
    """Return the verdict on one limit."""
    if verdict["passed"]:
        return "passed"
    if margin(verdict) >= 0:
        return "NOT PASSED: some cases gave no result"
    return "NOT PASSED: within its error" if margin(verdict, -1.0) >= 0 else "FAILED"


def place(verdict: Json) -> str:
    """Return what governs: the case of a sweep, and the instant, frequency or station."""
    parts = [f"{printable(key)} = {show(value)}" for key, value in verdict.get("values", {}).items()]
    where = verdict["where"].items()
    return ", ".join(parts + [f"{k} = {format(v, '.5g') if isinstance(v, float) else v}" for k, v in where])


def conclusion(found: Sequence[Json]) -> str:
    """Return the verdict on all the limits, as a sentence."""
    failed = [own["channel"] for own in found if not own["passed"]]
    if failed:
        return f"Limits: {len(failed):,} of {len(found):,} NOT passed: {some(dict.fromkeys(failed), 4)}."
    return "The limit is passed." if len(found) == 1 else f"Limits: all {len(found):,} passed."


def limit_blocks(found: Sequence[Json]) -> list[Block]:
    """Return the table of the verdicts and its conclusion, or nothing if there are none."""
    if not found:
        return []
    passed = sorted((own for own in found if own["passed"]), key=_spare)
    hidden = {id(own) for own in passed[MOST_PASSED:]}
    rows = [_row(own) for own in found if id(own) not in hidden]
    more = f" The table leaves out the {len(hidden):,} that pass most easily." if hidden else ""
    header = ["limit on", "", "allowed", "value", "error", "used", "verdict", "governed by"]
    return [Grid(header, rows), conclusion(found) + more]


def _spare(verdict: Json) -> float:
    return margin(verdict) / max(abs(verdict["limit"]), abs(verdict["value"]), 1e-300)


def _row(own: Json) -> list[object]:
    numbers = own["limit"], own["value"], figures(own["error"], ".1e"), figures(own["utilisation"], ".1%")
    return [own["channel"], own["bound"], *numbers, word(own), place(own)]


def flat_verdicts(found: Iterable[Json]) -> list[Json]:
    """Return the verdicts as rows of a table."""
    nested = ("where", "values")
    return [
        {key: value for key, value in own.items() if key not in nested} | own["where"] | own.get("values", {})
        for own in found
    ]
