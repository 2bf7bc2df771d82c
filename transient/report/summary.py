"""What a report opens with: the verdict on each limit, every missed tolerance, and what to check."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from transient.case import Case
from transient.layout.limits import limited_names
from transient.model.design_limit import DAMAGE
from transient.report.chapter import Chapter
from transient.report.markup import Html, bullets, joined, remarks, table, tag
from transient.results import verdicts
from transient.results.base import Json, Result
from transient.results.extremes import shown_extremes
from transient.results.kinds import Comparison, ResponseResult, StaticResult, SweepResult
from transient.results.reaches import reaches
from transient.text import error_text, number, some

MOST_NAMED = 12  # channels in one sentence
_BOUNDS = {"max": "at most", "min": "at least", "abs": "within ±"}


def summary(case: Case, chapters: Sequence[Chapter]) -> Html:
    """Return the summary. Where there are several chapters, each remark starts with the name of its own."""

    def gathered(texts: Callable[[Chapter], Iterable[str]]) -> list[str]:
        named = len(chapters) > 1
        found = (f"{own.name}: " * bool(named and own.name) + text for own in chapters for text in texts(own))
        return list(dict.fromkeys(found))

    missed, solved = gathered(_misses), gathered(lambda own: [", ".join(own.results)] * bool(own.results))
    doubts = gathered(lambda own: [*own.suspect, *(c for r in own.results.values() for c in r.cautions)])
    met = [f"Every result met its tolerance: {'; '.join(solved)}."] * (not missed)
    facts = (joined(tag("dt", name), tag("dd", text)) for name, text in chapters[0].facts.items())
    return joined(
        _verdict(case, chapters),
        remarks(missed, "warning"),
        remarks(met, "good"),
        joined(tag("h3", "To check"), bullets(doubts, "suspect")) if doubts else "",
        tag("dl", *facts),
        remarks(gathered(lambda own: own.notes)),
    )


def _verdict(case: Case, chapters: Sequence[Chapter]) -> Html:
    """Return every limit of every result, those that did not pass first."""
    found = [
        (own, f"{chapter.name}: {what}" if chapter.name and len(chapters) > 1 else what, result)
        for chapter in chapters
        for what, result in chapter.results.items()
        for own in result.limits
    ]
    left = list(_unjudged(case, chapters))
    if not found and not left:
        return remarks(["No limit is judged, since the case has no [[limit]]."])
    found.sort(key=lambda entry: (entry[0]["passed"], -(entry[0]["utilisation"] or 0.0)))
    failed = [own["channel"] for own, *_ in found if not own["passed"]]
    doubt = " A result that it rests on missed its tolerance." * any(not own.converged for *_, own in found)
    count = f"{len(found) + len(left):,}"
    if failed:
        said = f"Not passed: {len(failed):,} of {count} checks, on {some(dict.fromkeys(failed), 4)}."
    elif left:
        said = f"No verdict: {len(left):,} of {count} checks are not judged."
    else:
        said = f"Passed: all {count} checks." if len(found) > 1 else "Passed: the one check."
    rows = [_row(own, source) for own, source, _ in found]
    rows[len(failed) : len(failed)] = left
    head = ("Channel", "Verdict", "Value", "Limit", "Used", "Error", "What governs", "Result")
    kind = "verdict " + ("warning" if failed else "suspect" if left or doubt else "good")
    return joined(remarks([said + doubt], kind), table(head, rows, "stacked"))


def _row(own: Json, source: str) -> tuple[object, ...]:
    word, used = verdicts.word(own), own["utilisation"]
    return (
        own["channel"],
        tag("strong", word, kind="ok" if own["passed"] else "bad"),
        float(own["value"]),
        _allowed(own["bound"], own["limit"]),
        None if used is None else tag("span", f"{used:.1%}"),
        tag("span", number(own["error"], 2)),
        verdicts.place(own) or None,
        source,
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


def _misses(chapter: Chapter) -> Iterator[str]:
    for result in chapter.results.values():
        if not result.converged:
            yield f"Tolerance missed. {result.reason}"
        yield from _loose_peaks(result)
    yield from (f"Tolerance missed in a picture. {text}" for text in chapter.rough)


def _loose_peaks(result: Result) -> Iterator[str]:
    """Yield a sentence on the peaks whose error is above the tolerance, where the samples' is not."""
    if isinstance(result, Comparison):
        yield from (text for own in result.results.values() for text in _loose_peaks(own))
    if not isinstance(result, ResponseResult | StaticResult):
        return
    errors = {name: own["error"] for name, own in shown_extremes(result).items()}
    rtol = result.case.response.rtol
    if isinstance(result, ResponseResult):
        rtol, errors = result.rtol, {k: max(own, errors.get(k, 0.0)) for k, own in result.peak_error.items()}
    loose = [
        f"{name} ({error_text(own)})" for name, own in errors.items() if own > rtol >= result.error[name]
    ]
    if loose:
        yield (
            f"Tolerance missed in a peak. The error of the peaks of {some(loose, MOST_NAMED)} is above "
            f"{error_text(rtol)}, although that of the samples is not."
        )
