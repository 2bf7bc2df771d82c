"""The report: one HTML file that works offline, with a case's input, drawing, results and errors."""

import datetime
import os
from importlib.resources import files

from transient.analyses import checks
from transient.analyses.inspection import inspect
from transient.case import Case
from transient.files import atomic
from transient.plots.canvas import title_of, untitled
from transient.report.contents import Contents
from transient.report.listing import listing
from transient.report.markup import Html, joined, remarks, tag
from transient.report.sections import theory
from transient.results.kinds import Inspection
from transient.text import number
from transient.version import VERSION

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"
_SIGNS = (
    "Units are those of the input, and time is in seconds. x points right and y up. t is the tangent "
    "from a member's start to its end, and n is t turned 90° anticlockwise. Rotations are positive "
    "anticlockwise, N in tension, and M when it sags a member that runs to the right; V = dM/ds at rest. "
    "A reaction is what the support exerts on the structure."
)


def write_report(case: Case, path: str | os.PathLike[str], rtol: float | None = None) -> bool:
    """Run the analyses that a case has the input for, write the page, and return whether all converged.

    Diagrams and the animation have a looser tolerance of their own, and say so if they miss it.
    """
    facts = inspect(case)
    rtol = checks.tolerance(case, rtol)
    with untitled():
        contents = Contents(facts, rtol)
    text, origin = listing(case)
    parts = {"Summary": _summary(facts, contents), **contents.sections}
    parts["Input"] = joined(remarks([origin]), tag("pre", text))
    with atomic(path) as file:
        file.write(_page(case, parts))
    return not contents.missed


def _summary(facts: Inspection, contents: Contents) -> Html:
    case = facts.case
    rows = {"Theory": theory(case), "Total mass": number(facts.total_mass, 6)}
    if len(facts.periods):
        rows["Lowest periods"] = f"{', '.join(number(period) for period in facts.periods)} s"
    if facts.buckling_factor is not None:
        rows["Buckling factor"] = f"{number(facts.buckling_factor)} on the preload"
    rows |= contents.facts
    verdict = remarks([f"Tolerance missed. {reason}" for reason in contents.missed], "warning")
    if contents.solved and not contents.missed:
        verdict = remarks([f"Every result met its tolerance: {', '.join(contents.solved)}."], "good")
    doubts = dict.fromkeys([*facts.suspect, *contents.cautions])
    suspect = tag("ul", *(tag("li", text) for text in doubts), kind="suspect")
    return joined(
        verdict,
        tag("dl", *(joined(tag("dt", name), tag("dd", text)) for name, text in rows.items())),
        joined(tag("h3", "To check"), suspect) if doubts else "",
        remarks([*contents.omitted, *facts.notes, _SIGNS]),
    )


def _page(case: Case, parts: dict[str, Html]) -> str:
    style, *scripts = (
        Html(files(__name__).joinpath(name).read_text("utf-8"))
        for name in ("report.css", "charts.js", "player.js")
    )
    origin = f"{os.path.basename(case.source)} · " if case.source and case.title.strip() else ""
    stamp = f"{origin}transient-arch {VERSION} · {datetime.date.today().isoformat()}"
    numbered = [(f"part-{k}", f"{k}  {title}", body) for k, (title, body) in enumerate(parts.items(), 1)]
    links = tag("nav", *(tag("a", title, href=f"#{anchor}") for anchor, title, _ in numbered))
    body = tag(
        "body",
        tag("header", tag("h1", title_of(case)), tag("p", stamp), links),
        tag("main", *(tag("section", tag("h2", title), own, id=anchor) for anchor, title, own in numbered)),
        tag("footer", stamp),
        *(tag("script", script) for script in scripts),
    )
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}"><link rel="icon" href="data:,">'
        f"{tag('title', title_of(case))}{tag('style', style)}</head>\n{body}</html>\n"
    )
