"""The verdict of a report: each limit, in the result that governs it."""

from collections.abc import Iterable, Iterator, Sequence

from transient.case import Case
from transient.layout.limits import limited_names
from transient.model.design_limit import DAMAGE
from transient.report.chapter import Chapter
from transient.report.markup import Html, joined, remarks, table, tag
from transient.results import verdicts
from transient.results.base import Json, Result
from transient.results.kinds import SweepResult
from transient.results.reaches import reaches
from transient.text import number, some

_HEAD = ("Channel", "Verdict", "Value", "Limit", "Used", "Error", "What governs", "Result")
_BOUNDS = {"max": "at most", "min": "at least", "abs": "within ±"}


def governing(found: Iterable[Json]) -> list[Json]:
    """Return the worst verdict on each check, whichever result it is from. The worst of all come first."""
    worst: dict[tuple[str, str, float], Json] = {}
    for own in sorted(found, key=lambda own: (own["passed"], verdicts.margin(own))):
        worst.setdefault((own["channel"], own["bound"], own["limit"]), own)
    return sorted(worst.values(), key=lambda own: (own["passed"], -(own["utilisation"] or 0.0)))


def verdict(case: Case, chapters: Sequence[Chapter]) -> tuple[Html, Html]:
    """Return each limit in the result that governs it, and then the same in the other results."""
    found = [
        own | {"source": f"{chapter.name}: {what}" if chapter.name and len(chapters) > 1 else what}
        for chapter in chapters
        for what, result in chapter.results.items()
        for own in result.limits
    ]
    worst, left = governing(found), list(_unjudged(case, chapters))
    if not found and not left:
        return remarks(["No limit is judged, since the case has no [[limit]]."]), Html()
    failed = [own["channel"] for own in worst if not own["passed"]]
    unsure = any(own.limits and not own.converged for chapter in chapters for own in chapter.results.values())
    count = f"{len(worst) + len(left):,}"
    if failed:
        said = f"Not passed: {len(failed):,} of {count} checks, on {some(dict.fromkeys(failed), 4)}."
    elif left:
        said = f"No verdict: {len(left):,} of {count} checks are not judged."
    else:
        said = f"Passed: all {count} checks." if len(worst) > 1 else "Passed: the one check."
    said += " A result that it rests on missed its tolerance." * unsure
    rows, shown = list(map(_row, worst)), set(map(id, worst))
    rows[len(failed) : len(failed)] = left
    others = [_row(own) for own in sorted(found, key=lambda own: own["channel"]) if id(own) not in shown]
    kind = "verdict " + ("warning" if failed else "suspect" if left or unsure else "good")
    rest = (
        joined(tag("h3", "The same checks in the other results"), table(_HEAD, others)) if others else Html()
    )
    return joined(remarks([said], kind), table(_HEAD, rows, "stacked")), rest


def _row(own: Json) -> tuple[object, ...]:
    word, used = verdicts.word(own), own["utilisation"]
    return (
        own["channel"],
        tag("strong", word, kind="ok" if own["passed"] else "bad"),
        float(own["value"]),
        _allowed(own["bound"], own["limit"]),
        None if used is None else tag("span", f"{used:.1%}"),
        tag("span", number(own["error"], 2)),
        verdicts.place(own) or None,
        own["source"],
    )


def _allowed(bound: str, limit: float) -> Html:
    return tag("span", f"{_BOUNDS[bound]} {number(limit, 6)}".replace("± ", "±"))


def _unjudged(case: Case, chapters: Sequence[Chapter]) -> Iterator[tuple[object, ...]]:
    """Yield a row for each limit of the case that no result has judged, or that a result was made without."""
    found = (own for chapter in chapters for result in chapter.results.values() for own in result.limits)
    judged = {(own["channel"], own["bound"], own["limit"]) for own in found}
    others = [
        (chapter.name, _bounds(own.case), _peaked(own), own.case.combinations)
        for chapter in chapters[1:]  # the first is the case itself
        for own in chapter.results.values()
        if own.case.limits != case.limits
    ]
    word, fix = tag("strong", "NOT JUDGED", kind="bad"), "its case lacks this limit: run it again"
    for own in _bounds(case):
        channel, bound, allowed, combination = own
        lacking = [
            (fix, name)
            for name, bounds, peaked, combined in others
            if own not in bounds and channel in peaked and (combined or not combination)
        ]
        for why in lacking or [("no result here has its peaks", "none")] * (own[:3] not in judged):
            yield channel, word, None, _allowed(bound, allowed), None, None, *why


def _bounds(case: Case) -> list[tuple[str, str, float, str | None]]:
    """Return the channel, the bound, the value allowed and the combinations of every check."""
    names = limited_names(case.layout.channels)
    return [
        (name, *own, limit.combination)
        for limit in case.limits
        for name in limit.among(names)
        for own in limit.bounds.items()
    ]


def _peaked(result: Result) -> set[str]:
    """Return the channels that a limit could be held against."""
    if isinstance(result, SweepResult):
        damages = {name + DAMAGE for row in result.rows for name in row.get("fatigue", ())}
        return {name for row in result.rows for name in row["peaks"] if result.analysis != "random"} | damages
    return {own.channel for own in reaches(result)}
