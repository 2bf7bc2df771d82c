"""`transient report`."""

from argparse import Namespace
from pathlib import Path

from transient.cli.console import complain, say, say_json
from transient.cli.delivery import status
from transient.cli.folders import check_destination
from transient.errors import CaseError
from transient.results.verdicts import conclusion


def run(args: Namespace) -> int:
    """Write the report of cases, saved results and folders."""
    names = [args.case, *args.more]
    path = args.out or Path(f"{Path(args.case).stem.strip('.') or 'report'}.html")
    if path.suffix.lower() not in (".html", ".htm"):
        path /= "report.html"
    check_destination(path.parent)
    if path.is_dir() or any(path.resolve() == Path(name).resolve() for name in names):
        raise CaseError(f"The report cannot replace {path}. Give another place with --out.")
    from transient.export.plain import plain
    from transient.report import Report
    from transient.report.saved import read_sources
    from transient.report.verdict import governing

    report = Report(read_sources(names), args.rtol)
    report.write(path)
    results = report.results
    converged, limits = all(own.converged for own in results), [v for own in results for v in own.limits]
    if args.json:
        say_json({"files": [str(path)], "converged": converged, "limits": plain(limits)})
    else:
        say(f"Wrote {path}")
    if not converged:
        complain("not converged: a result missed its tolerance. The report says where and why.")
    if not all(own.passed for own in results):
        complain(conclusion(governing(limits)))
    elif limits and not args.json:
        say(conclusion(governing(limits)))
    return status(*results)
