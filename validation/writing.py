"""The validation as a page and as CSV files."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path
from typing import Any

import transient
from transient.files import atomic
from validation.closed_forms import Form
from validation.tables import PAPERS, RTOL, Roots, difference

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 60rem; margin: 2rem
auto; padding: 0 1rem } table { border-collapse: collapse; display: block; overflow-x: auto;
font-variant-numeric: tabular-nums } th, td { padding: 0.15rem 0.7rem; text-align: right; border-bottom: 1px
solid #ddd } th:first-child, td:first-child { text-align: left } h3 { font-size: 1rem; margin: 1.6rem 0
0.3rem; overflow-wrap: anywhere } .note { color: #555; margin: 0.3rem 0 } .miss { color: #b00020; font-weight:
600 }
"""
_COLUMNS = ("root", "ours", "reference", "ours_vs_reference", "printed", "printed_vs_ours", "printed_fe")
_HEADINGS = (
    "Root",
    "Ours",
    "Reference",
    "Difference",
    "Printed",
    "Printed less ours",
    "Printed, finite elements",
)
_FORMATS = ("d", ".8g", ".8g", "+.1e", ".8g", "+.3%", ".8g")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Path:
    """Write a table whose text is all our own."""
    with atomic(path) as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])
    return path


def write(folder: Path, papers: dict[str, list[Roots]], forms: list[Form]) -> list[Path]:
    """Write the page and two CSV files, and return their paths."""
    with atomic(folder / "validation.html") as file:
        file.write("\n".join(_page(papers, forms)) + "\n")
    roots = [(case.id, *row, case.note) for cases in papers.values() for case in cases for row in _rows(case)]
    exact = [(form.name, form.count, form.error, form.tolerance, form.failure) for form in forms]
    return [
        folder / "validation.html",
        write_csv(folder / "published.csv", ("case", *_COLUMNS, "note"), roots),
        write_csv(folder / "closed-forms.csv", ("problem", "values", "error", "tolerance", "failure"), exact),
    ]


def _rows(case: Roots) -> Iterator[tuple[Any, ...]]:
    for k, (reference, printed) in enumerate(zip(case.reference, case.printed, strict=False)):
        ours = case.ours[k] if k < len(case.ours) else None
        ours_off = None if ours is None else difference(ours, reference)
        print_off = difference(printed, ours) if ours and printed is not None else None
        yield k + 1, ours, reference, ours_off, printed, print_off, case.printed_fe[k]


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    yield "<table>"
    yield "<tr>" + "".join(f'<th scope="col">{escape(text)}</th>' for text in headings) + "</tr>"
    for row in rows:
        yield "<tr>" + "".join(f"<td>{escape(text)}</td>" for text in row) + "</tr>"
    yield "</table>"


def _page(papers: dict[str, list[Roots]], forms: list[Form]) -> Iterator[str]:
    yield '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f"<title>Validation</title>\n<style>{_STYLE}</style>"
    yield f"<h1>Validation of transient {escape(transient.__version__)}</h1>"
    yield (
        f"<p>Each root is held to {RTOL:g} of a reference: the same theory, by a Ritz solver that shares no "
        "code with this program. The printed value is the paper's own, and is blank where the paper skips a "
        "root.</p>"
    )
    groups: dict[str, Sequence[Roots | Form]] = {PAPERS[name]: cases for name, cases in papers.items()}
    yield from _table(
        ("Source", "Cases", "Largest error", "Missed"),
        (
            (name, str(len(own)), f"{max(c.error for c in own):.1e}", str(sum(bool(c.failure) for c in own)))
            for name, own in (groups | {"Closed forms": forms}).items()
        ),
    )
    yield "<h2>Closed forms</h2>"
    yield from _table(
        ("Problem", "Values", "Error", "Tolerance", "Outcome"),
        ((f.name, str(f.count), f"{f.error:.1e}", f"{f.tolerance:.0e}", f.failure or "met") for f in forms),
    )
    for name, cases in papers.items():
        yield f"<h2>{escape(PAPERS[name])}</h2>"
        for case in cases:
            yield f"<h3>{escape(case.id)} ({'frequencies' if case.analysis == 'modes' else 'buckling'})</h3>"
            if case.failure:
                yield f'<p class="miss">Missed: {escape(case.failure)}</p>'
            if case.note:
                yield f'<p class="note">{escape(case.note)}</p>'
            shown = len(_HEADINGS) - all(value is None for value in case.printed_fe)
            cells = (
                [
                    "" if value is None else format(value, spec)
                    for value, spec in zip(row, _FORMATS, strict=True)
                ]
                for row in _rows(case)
            )
            yield from _table(_HEADINGS[:shown], (row[:shown] for row in cells))
    yield "</html>"
