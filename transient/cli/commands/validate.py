"""`transient validate`. The checks are in the package `validation`, which is found by its entry point."""

from argparse import Namespace
from importlib.metadata import entry_points

from transient.clashes import claim
from transient.errors import MissingExtra


def run(args: Namespace) -> int:
    """Check the program against published tables and closed forms."""
    found = entry_points(group="transient.commands", name="validate")
    if not found:
        raise MissingExtra(
            "validate needs the project to be installed. In the folder of its source, run: "
            "python -m pip install ."
        )
    claim("validation")
    return next(iter(found)).load()(args.out, args.paper, args.json)
