"""`transient sweep`."""

import contextlib
import warnings
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from transient.analyses.sweeps import cluster, journal, sweep, table
from transient.analyses.sweeps.ranges import parse_vary
from transient.case import read_case
from transient.cli.commands.frf import frequencies
from transient.cli.console import complain, say, say_json
from transient.cli.delivery import MISSED, given, require_out
from transient.cli.folders import publish
from transient.errors import ToleranceWarning
from transient.export.extras import require
from transient.export.plain import content
from transient.results.blocks import as_text
from transient.results.kinds import SweepResult
from transient.results.summary import summary


def run(args: Namespace) -> int:
    """Analyse a case for every combination of the values."""
    vary, settings = parse_vary(args.vary), given(args, "out", "workers", "rtol", "method", "count")
    if args.hz is not None:
        settings["hz"] = frequencies(args.hz)
    if args.limit is not None:
        require_out(args, "--limit")
    case = read_case(args.case)
    with _executor(args.scheduler) as executor, warnings.catch_warnings():
        warnings.simplefilter("ignore", ToleranceWarning)  # the reason comes last, where it is seen
        try:
            result = sweep(case, vary, executor, args.analysis, restart=args.restart, **settings)
        except KeyboardInterrupt:
            if args.out is not None:
                complain(f"The finished rows are in {args.out}. Run it again, without --restart, to go on.")
            raise
    try:
        _hand_over(args, result)
    finally:
        if not result.converged:
            complain(result.reason)
    return 0 if result.converged else MISSED


@contextlib.contextmanager
def _executor(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    with cluster.connected(require("distributed", "dask", "--scheduler"), address) as client:
        if not client.nthreads():
            complain("The scheduler has no workers yet. The sweep will wait for `dask worker ADDRESS`.")
        yield client


def _hand_over(args: Namespace, result: SweepResult) -> None:
    if not args.json:
        say(as_text(summary(result, verdict=False)))
    paths: list[Path] = []
    if args.out is not None:
        paths = [args.out / table.NAME, args.out / journal.NAME]
        paths += publish(args.out, lambda folder: _write(result, folder, args.limit))
    if args.json:
        say_json(content(result) | {"files": [str(path) for path in paths]})
    elif paths:
        say(f"\nWrote to {args.out}: {', '.join(path.name for path in paths)}")


def _write(result: SweepResult, folder: Path, limit: float | None) -> None:
    from transient.plots import save_figures

    result.save(folder / "sweep.result")
    save_figures(result, folder, limit)
