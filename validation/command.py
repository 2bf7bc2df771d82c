"""`transient validate`."""

import json
import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import transient
from transient.export.plain import plain
from transient.results.base import Json
from validation import closed_forms, space_forms, tables, writing
from validation.closed_forms import Form

PROBLEMS = (*closed_forms.PROBLEMS, *space_forms.PROBLEMS)
MISSED = 3  # the exit status of a result that missed its tolerance


def validate(out: Path | None, paper: bool, as_json: bool) -> int:
    """Run every check, print a line for each source and return the exit status.

    `out` gets a page and CSV files, and with `paper` the figures of the paper's study too.
    """
    if paper and out is None:
        raise transient.CaseError("--paper draws figures, so it needs a folder. Add --out DIR.")
    if out is not None:
        out.mkdir(parents=True, exist_ok=True)  # fail before the work, not after it
    papers = {name: [tables.check(entry) for entry in tables.entries(name)] for name in tables.PAPERS}
    forms = [problem.check() for problem in PROBLEMS]
    lines = [_line(tables.PAPERS[name], cases) for name, cases in papers.items()]
    lines.append(_line("Closed forms", forms))
    misses = [f"{case.id}: {case.failure}" for cases in papers.values() for case in cases if case.failure]
    misses += [f"{form.name}: {form.failure}" for form in forms if form.failure]
    report: Json = {"converged": not misses, "papers": lines[:-1], "closed_forms": lines[-1]}
    report |= {"problems": [asdict(form) for form in forms], "misses": misses}
    written = [] if out is None else writing.write(out, lines, papers, forms)
    if paper and out is not None:
        from validation.paper import redraw

        report["paper"], drawn = redraw(out)
        written += drawn
    if as_json:
        print(json.dumps(plain(report | {"files": [str(path) for path in written]})))
    else:
        _show(lines, report.get("paper"), written)
    for miss in misses:
        print(f"transient: missed {miss}", file=sys.stderr)
    return MISSED if misses else 0


def _line(name: str, cases: Sequence[tables.Roots | Form]) -> Json:
    missed, error = sum(bool(case.failure) for case in cases), max(case.error for case in cases)
    values = sum(case.count if isinstance(case, Form) else len(case.reference) for case in cases)
    return {"name": name, "cases": len(cases), "values": values, "error": error, "missed": missed}


def _show(lines: list[Json], study: list[Json] | None, written: list[Path]) -> None:
    print(f"{'source':30} {'cases':>5} {'values':>6}  largest error")
    for line in lines:
        outcome = f"{line['missed']} MISSED" if line["missed"] else "ok"
        print(f"{line['name']:30} {line['cases']:5} {line['values']:6}  {line['error']:13.1e}  {outcome}")
    if study:
        print(f"\n{'the step load, by':22} {'setting':16} {'error of uy':>11} {'of M':>8} {'ms':>8}")
        for run in study:
            errors = f"{run['error_uy']:11.1e} {run['error_M']:8.1e}"
            print(f"{run['method']:22} {run['setting']:16} {errors} {1e3 * run['seconds']:8.1f}")
    if written:
        print(f"\nWrote {', '.join(path.name for path in written)} in {written[0].parent}")
