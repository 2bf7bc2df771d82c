"""What the analysis commands share: print a result, write it, and give the exit status."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from transient.cli.console import complain, say, say_json
from transient.errors import CaseError
from transient.results.base import Json, Result
from transient.results.blocks import as_text
from transient.results.summary import summary
from transient.results.verdicts import conclusion

MISSED, FAILED = 3, 4


def given(args: Namespace, *names: str) -> Json:
    """Return those of the flags that were set, as keyword arguments."""
    return {name: getattr(args, name) for name in names if vars(args).get(name) is not None}


def require_out(args: Namespace, flag: str) -> None:
    """Refuse a flag that writes files, if there is no folder for them."""
    if args.out is None:
        raise CaseError(f"{flag} writes files, but no folder is given. Add --out DIR.")


def deliver(args: Namespace, result: Result, write: Callable[[], list[Path]], missed: str) -> int:
    """Print a result, and `write` its files if there is a folder. `missed` comes last, where it is seen."""
    try:
        if not args.json:
            say(as_text(summary(result, verdict=False)))
    except OSError:  # as on a full disk. The folder may be on another
        if args.out is not None:
            write()
        raise
    try:
        paths = [] if args.out is None else write()
        if args.json:
            from transient.export.plain import content

            say_json(content(result) | {"files": [str(path) for path in paths]})
        elif paths:
            say(f"\nWrote to {args.out}: {', '.join(path.name for path in paths)}")
    finally:
        if not result.converged:
            complain(missed)
        if not result.passed:
            complain(conclusion(result.limits))
    return status(result)


def status(*results: Result) -> int:
    """Return the exit status. A missed tolerance comes first, since it casts doubt on the verdict too."""
    if not all(result.converged for result in results):
        return MISSED
    return 0 if all(result.passed for result in results) else FAILED


def write_figures(result: Result, folder: Path, limit: float | None = None) -> None:
    """Solve for whatever more a result's figures show, and write them all."""
    from transient.analyses.fields.diagrams import drawable
    from transient.plots import figures, save_figures

    save_figures(figures(drawable(result), limit), folder)
