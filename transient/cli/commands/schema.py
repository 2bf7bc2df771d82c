"""`transient schema`."""

import json
from argparse import Namespace

from transient.case import schema
from transient.cli.console import say
from transient.files import atomic


def run(args: Namespace) -> int:
    """Print the JSON Schema of a case file, or write it."""
    text = json.dumps(schema(), indent=2, allow_nan=False)
    if args.out is not None:
        with atomic(args.out / "case.schema.json") as file:
            file.write(text + "\n")
    say(text if args.json or args.out is None else f"Wrote to {args.out}: case.schema.json")
    return 0
