"""The report: one HTML file that works offline, with the verdict, the input, the results and their errors."""

import datetime
import os
from collections.abc import Mapping
from importlib.resources import files

from transient.case import Case
from transient.errors import CaseError
from transient.files import atomic
from transient.plots.canvas import title_of, untitled
from transient.report.chapter import Chapter
from transient.report.contents import Analysed
from transient.report.listing import listing
from transient.report.markup import Html, joined, remarks, tag
from transient.report.saved import described, saved
from transient.report.summary import summary
from transient.results.base import Result
from transient.version import VERSION

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"
_FILES = "report.css", "page.js", "charts.js", "viewer.js"


class Report:
    """Cases, which it analyses, and finished results, each by the name under which it is shown.

    The first case, or else that of the first result, is the `case` that the report is about.
    """

    def __init__(self, sources: Mapping[str, Case | Result], rtol: float | None = None) -> None:
        cases = {name: own for name, own in sources.items() if isinstance(own, Case)}
        results = {name: own for name, own in sources.items() if isinstance(own, Result)}
        self.case = [*cases.values(), *(own.case for own in results.values())][0]
        if rtol is not None and not cases:
            raise CaseError("rtol is for a case, but these results are solved already. Leave it out.")
        with untitled():
            self.chapters: list[Chapter] = [] if cases else [described(self.case)]
            self.chapters += [Analysed(name, own, self.case, rtol) for name, own in cases.items()]
            self.chapters += [saved(name, own, self.case) for name, own in results.items()]

    @property
    def results(self) -> list[Result]:
        """All that is shown, but for the pictures, which have a looser tolerance of their own."""
        return [result for chapter in self.chapters for result in chapter.results.values()]

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the page, whole or not at all."""
        first, *others = self.chapters
        parts = [("Summary", summary(self.case, self.chapters)), *first.sections.items()]
        parts += [(f"{own.name}: {title}", body) for own in others for title, body in own.sections.items()]
        text, origin = listing(self.case)
        parts.append(("Input", joined(remarks([origin]), tag("pre", text))))
        with atomic(path) as file:
            file.write(_page(self.case, parts))


def write_report(case: Case, path: str | os.PathLike[str], rtol: float | None = None) -> bool:
    """Run the analyses that a case has the input for, write the page, and return whether all converged."""
    report = Report({"": case}, rtol)
    report.write(path)
    return all(result.converged for result in report.results)


def _page(case: Case, parts: list[tuple[str, Html]]) -> str:
    style, *scripts = (Html(files(__name__).joinpath(name).read_text("utf-8")) for name in _FILES)
    origin = f"{os.path.basename(case.source)} · " if case.source and case.title.strip() else ""
    stamp = f"{origin}transient-arch {VERSION} · {datetime.date.today().isoformat()}"
    numbered = [(f"part-{k}", f"{k}  {title}", body) for k, (title, body) in enumerate(parts, 1)]
    links = tag("nav", *(tag("a", title, href=f"#{anchor}") for anchor, title, _ in numbered))
    first, *rest = (tag("section", tag("h2", title), own, id=anchor) for anchor, title, own in numbered)
    body = tag(
        "body",
        tag("header", tag("h1", title_of(case)), tag("p", stamp)),
        tag("main", first, links, *rest),
        tag("footer", stamp),
        *(tag("script", script) for script in scripts),
    )
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}"><link rel="icon" href="data:,">'
        f"{tag('title', title_of(case))}{tag('style', style)}</head>\n{body}</html>\n"
    )
