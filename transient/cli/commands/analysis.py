"""The commands that run one of the package's functions on a case, such as `transient modes`."""

import inspect
import warnings
from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable
from pathlib import Path

import numpy as np

import transient
from solvers.arrays import Floats
from transient.case import Case
from transient.cli.delivery import deliver, given, require_out, write_figures
from transient.cli.folders import publish
from transient.cli.parser import number, numbers, whole
from transient.errors import CaseError, ToleranceWarning
from transient.schema.problems import show

MOST_FREQUENCIES = 1_000_000


def run(args: Namespace) -> int:
    """Read the case, and analyse it."""
    if "hz" in args:
        args.hz = frequencies(args.hz)
    return analyse(args, transient.read_case(args.case))


def analyse(args: Namespace, case: Case, extra: Callable[[Path], None] | None = None) -> int:
    """Call the command's function, with each flag that is named like one of its settings.

    `extra` adds files to the folder of --out.
    """
    if paraview := getattr(args, "paraview", False):
        from transient.export.paraview import meshio_library

        require_out(args, "--paraview")
        meshio_library()
    function, stem = getattr(transient, args.function), "response" if args.command == "run" else args.command
    _, *settings = inspect.signature(function).parameters
    with warnings.catch_warnings(action="ignore", category=ToleranceWarning):  # the reason comes last
        result = function(case, **given(args, *settings))

    def fill(folder: Path) -> None:
        from transient.export.spreadsheets import write_tables

        write_tables(result, folder)
        result.save(folder / f"{stem}.result")
        if not args.no_figures:
            write_figures(result, folder)
        if extra is not None:
            extra(folder)

    def write() -> list[Path]:
        series = [args.out / f"{stem}.pvd"] if paraview and len(getattr(result, "shapes", "a motion")) else []
        return publish(args.out, fill, series) + [result.to_paraview(path) for path in series]

    return deliver(args, result, write, f"not converged: {result.reason}")


def frequencies(text: str) -> Floats:
    """Read FROM:TO:COUNT, evenly spaced with both ends, or A,B,C."""
    try:
        if ":" not in text:
            return np.array(numbers(text))
        first, last, count = text.split(":")
        start, stop, points = number(first), number(last), whole(count)
    except (ArgumentTypeError, ValueError):
        raise CaseError(
            f"--hz is {show(text)}, but must be FROM:TO:COUNT, such as 0.5:20:400, or a list, such as 1,2.5."
        ) from None
    fewest = 1 if start == stop else 2
    if not fewest <= points <= MOST_FREQUENCIES:
        raise CaseError(f"--hz is {show(text)}, but COUNT must be from {fewest} to {MOST_FREQUENCIES:,}.")
    return np.linspace(start, stop, points)
