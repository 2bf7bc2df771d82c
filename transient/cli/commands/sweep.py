"""`transient sweep`."""

import contextlib
import warnings
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from transient.analyses import checks
from transient.analyses.sweeps import cluster, collecting, journal, sweep, table
from transient.analyses.sweeps.analysis import ANALYSES
from transient.analyses.sweeps.ranges import parse_vary
from transient.case import read_case
from transient.cli.commands.analysis import frequencies
from transient.cli.console import complain, say
from transient.cli.delivery import deliver, given, write_figures
from transient.cli.folders import publish
from transient.errors import ToleranceWarning
from transient.export.extras import require
from transient.export.spreadsheets import write_tables
from transient.results.blocks import as_text
from transient.results.sweep_limit import line_blocks
from transient.schema import limits


def run(args: Namespace) -> int:
    """Analyse a case for every combination of the values."""
    vary = parse_vary(args.vary)
    settings = given(
        args, "out", "workers", "rtol", "method", "count", "extremes", "rule", "damping", "below", "refine"
    )
    if args.hz is not None:
        settings["hz"] = frequencies(args.hz)
    if args.limit is not None:
        checks.number("limit", args.limit, -limits.LARGEST, limits.LARGEST)
        if "extremes" in ANALYSES[args.analysis]:  # a limit holds between the stations too
            settings["extremes"] = True
    case = read_case(args.case)
    quiet = warnings.catch_warnings(action="ignore", category=ToleranceWarning)  # the reason comes last
    with _executor(args.scheduler) as executor, quiet:
        try:
            result = sweep(case, vary, executor, args.analysis, restart=args.restart, **settings)
        except KeyboardInterrupt:
            if args.out is not None:
                complain(f"The finished rows are in {args.out}. Run it again, without --restart, to go on.")
            raise

    def fill(folder: Path) -> None:
        write_figures(result, folder, args.limit)
        write_tables(result, folder, but="sweep")

    def write() -> list[Path]:
        own = [args.out / name for name in (table.NAME, journal.NAME)]
        return [*own, *sorted([args.out / collecting.RESULT, *publish(args.out, fill)])]

    status = deliver(args, result, write, result.reason)
    if args.limit is not None:
        (complain if args.json else say)(f"\n{as_text(line_blocks(result, args.limit))}")
    return status


@contextlib.contextmanager
def _executor(address: str | None) -> Iterator[object]:
    if address is None:
        yield None
        return
    with cluster.connected(require("distributed", "dask", "--scheduler"), address) as client:
        if not client.nthreads():
            complain("The scheduler has no workers yet. The sweep will wait for `dask worker ADDRESS`.")
        yield client
