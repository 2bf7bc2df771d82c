"""The `transient` command. Nothing here may import NumPy before a command needs it."""

import contextlib
import sys
from collections.abc import Sequence
from importlib import import_module

from transient.cli.console import clean_warnings, complain, flush
from transient.cli.process import INTERRUPTED, whole_process
from transient.errors import CaseError, MissingExtra

BAD_INPUT = 2


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. Without `argv` it is the program, and tunes the process."""
    try:
        with whole_process() if argv is None else contextlib.nullcontext(), clean_warnings():
            status = _dispatch(sys.argv[1:] if argv is None else argv)
            flush()
            return status
    except KeyboardInterrupt:
        complain("interrupted")
        return INTERRUPTED
    except (CaseError, MissingExtra) as error:
        complain(str(error))
    except OSError as error:
        from transient.files import why_not_written

        complain(f"{error.filename or 'The output'}: {why_not_written(error)}")
    except MemoryError:
        complain("The memory ran out. Ask for fewer samples, probes or stations, or a larger rtol.")
    return BAD_INPUT


def _dispatch(argv: Sequence[str]) -> int:
    from transient.cli.folders import check_destination
    from transient.cli.parser import parse

    try:
        args = parse(argv)
    except SystemExit as stop:  # argparse has printed the help, the version or a complaint
        return int(stop.code or 0)
    if args.out is not None and args.command != "report":
        check_destination(args.out)
    return import_module(f"transient.cli.commands.{args.module}").run(args)
