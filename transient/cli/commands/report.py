"""`transient report`."""

from argparse import Namespace
from pathlib import Path

import transient
from transient.cli.console import complain, say, say_json
from transient.cli.delivery import MISSED
from transient.cli.folders import check_destination
from transient.errors import CaseError


def run(args: Namespace) -> int:
    """Write a case's report."""
    path = args.out or Path(f"{Path(args.case).stem}.html")
    if path.suffix.lower() not in (".html", ".htm"):
        path /= "report.html"
    check_destination(path.parent)
    if path.is_dir() or path.resolve() == Path(args.case).resolve():
        raise CaseError(f"The report cannot replace {path}. Give another place with --out.")
    case = transient.read_case(args.case)
    from transient.report import write_report

    converged = write_report(case, path, rtol=args.rtol)
    if args.json:
        say_json({"files": [str(path)], "converged": converged})
    else:
        say(f"Wrote {path}")
    if not converged:
        complain("not converged: a result missed its tolerance. The report says where and why.")
    return 0 if converged else MISSED
