"""What the analysis commands share: run it, print it, write it, and give the exit status."""

import warnings
from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from transient.cli.console import complain, say, say_json
from transient.cli.folders import publish
from transient.errors import CaseError, ToleranceWarning
from transient.results.base import Result
from transient.results.blocks import as_text
from transient.results.summary import summary

MISSED = 3


def given(args: Namespace, *names: str) -> dict[str, Any]:
    """Return those of the flags that were set, as keyword arguments."""
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def require_out(args: Namespace, flag: str) -> None:
    """Refuse a flag that writes files, if there is no folder for them."""
    if args.out is None:
        raise CaseError(f"{flag} writes files, but no folder is given. Add --out DIR.")


def deliver(
    args: Namespace, analyse: Callable[[], Result], extras: Sequence[Callable[[Path], object]] = ()
) -> int:
    """Carry out an analysis and hand over its result. Each of `extras` adds files to a folder."""
    paraview = getattr(args, "paraview", False)
    if paraview:
        from transient.export.paraview import meshio_library

        require_out(args, "--paraview")
        meshio_library()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ToleranceWarning)  # the reason comes last, where it is seen
        result = analyse()
    if not args.json:
        say(as_text(summary(result, verdict=False)))
    paths: list[Path] = []
    try:
        if args.out is not None:
            paths = publish(args.out, lambda folder: _write(args, result, folder, extras))
        if paraview and len(getattr(result, "shapes", "a motion")):
            paths.append(result.to_paraview(args.out / f"{_stem(args)}.pvd"))
        if args.json:
            from transient.export.plain import content

            say_json(content(result) | {"files": [str(path) for path in paths]})
        elif paths:
            say(f"\nWrote to {args.out}: {', '.join(path.name for path in paths)}")
    finally:
        if not result.converged:
            complain(f"not converged: {result.reason}")
    return 0 if result.converged else MISSED


def _stem(args: Namespace) -> str:
    return "response" if args.command == "run" else args.command


def _write(args: Namespace, result: Result, folder: Path, extras: Sequence[Callable[[Path], object]]) -> None:
    from transient.export.spreadsheets import write_tables

    write_tables(result, folder)
    result.save(folder / f"{_stem(args)}.result")
    if not args.no_figures:
        from transient.plots import save_figures

        save_figures(result, folder)
    for extra in extras:
        extra(folder)
