"""What a report opens with: the verdict on each limit, every missed tolerance, and what to check."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from transient.case import Case
from transient.report.chapter import Chapter
from transient.report.markup import Html, bullets, joined, remarks, tag
from transient.report.verdict import verdict
from transient.results.base import Json, Result
from transient.results.kinds import Comparison, FrequencyResult, ResponseResult, StaticResult, SweepResult
from transient.text import error_text, some

MOST_NAMED = 12  # channels in one sentence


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
    opening, others = verdict(case, chapters)
    return joined(
        opening,
        remarks(missed, "warning"),
        remarks(met, "good"),
        joined(tag("h3", "To check"), bullets(doubts, "suspect")) if doubts else "",
        tag("dl", *facts),
        remarks(gathered(lambda own: own.notes)),
        others,
    )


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
    pairs, rtol = _errors(result), result.case.response.rtol
    if isinstance(result, ResponseResult):
        rtol = result.rtol
    elif result.converged:  # it does not say if it was given a looser tolerance than its case's
        rtol = max([rtol, *(error for _, error, _ in pairs)])
    worst = {
        name: peak for name, error, peak in sorted(pairs, key=lambda own: own[2]) if peak > rtol >= error
    }
    if worst:
        loose = some((f"{name} ({error_text(own)})" for name, own in reversed(worst.items())), MOST_NAMED)
        yield (
            f"Tolerance missed in a peak. The error of the peaks of {loose} is above {error_text(rtol)}"
            f"{' in some cases' * isinstance(result, SweepResult)}, although that of the samples is not."
        )


def _errors(result: Result) -> list[tuple[str, float, float]]:
    """Return channels with the error of their samples and that of a peak. A channel may come many times."""
    if isinstance(result, SweepResult):
        found = [
            (row["error"], [*row.get("peak_error", {}).items(), *_of_extremes(row.get("extremes", {}))])
            for row in result.rows
        ]
    elif isinstance(result, ResponseResult | StaticResult | FrequencyResult):
        peaks = [] if isinstance(result, StaticResult) else [*result.peak_error.items()]
        along = {} if isinstance(result, FrequencyResult) else result.extremes
        found = [(result.error, [*peaks, *_of_extremes(along)])]
    else:
        found = []
    return [(name, errors[name], peak) for errors, peaks in found for name, peak in peaks]


def _of_extremes(extremes: Json) -> Iterator[tuple[str, float]]:
    return ((name, own["error"]) for name, own in extremes.items())
