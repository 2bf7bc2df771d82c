"""The validation as a page and as CSV files."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path

import transient
from transient.files import atomic
from transient.results.base import Json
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
_COLUMNS = {  # of a case's roots, as in the CSV file: the heading on the page, and the format
    "root": ("Root", "d"),
    "ours": ("Ours", ".8g"),
    "reference": ("Reference", ".8g"),
    "ours_vs_reference": ("Difference", "+.1e"),
    "printed": ("Printed", ".8g"),
    "printed_vs_ours": ("Printed less ours", "+.3%"),
    "printed_fe": ("Printed, finite elements", ".8g"),
}


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Path:
    """Write a table whose text is all our own."""
    with atomic(path) as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])
    return path


def write(folder: Path, lines: list[Json], papers: dict[str, list[Roots]], forms: list[Form]) -> list[Path]:
    """Write the page and two CSV files, and return their paths."""
    with atomic(folder / "validation.html") as file:
        file.write("\n".join(_page(lines, papers, forms)) + "\n")
    roots = [(case.id, *row, case.note) for cases in papers.values() for case in cases for row in _rows(case)]
    exact = [(form.name, form.count, form.error, form.tolerance, form.failure) for form in forms]
    return [
        folder / "validation.html",
        write_csv(folder / "published.csv", ("case", *_COLUMNS, "note"), roots),
        write_csv(folder / "closed-forms.csv", ("problem", "values", "error", "tolerance", "failure"), exact),
    ]


def _rows(case: Roots) -> Iterator[tuple[float | None, ...]]:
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


def _page(lines: list[Json], papers: dict[str, list[Roots]], forms: list[Form]) -> Iterator[str]:
    yield '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f"<title>Validation</title>\n<style>{_STYLE}</style>"
    yield f"<h1>Validation of transient {escape(transient.__version__)}</h1>"
    yield (
        f"<p>Each root is held to {RTOL:g} of a reference: the same theory, by a Ritz solver that shares no "
        "code with this program. The printed value is the paper's own, and is blank where the paper skips a "
        "root.</p>"
    )
    sources = ((own["name"], str(own["cases"]), f"{own['error']:.1e}", str(own["missed"])) for own in lines)
    yield from _table(("Source", "Cases", "Largest error", "Missed"), sources)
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
            columns = list(_COLUMNS.values())[: -1 if set(case.printed_fe) == {None} else None]
            rows = (zip(row, columns, strict=False) for row in _rows(case))
            cells = (["" if x is None else format(x, spec) for x, (_, spec) in row] for row in rows)
            yield from _table([heading for heading, _ in columns], cells)
    yield "</html>"
