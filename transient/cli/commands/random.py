"""`transient random`."""

from argparse import Namespace

import transient
from transient.cli.delivery import deliver, given


def run(args: Namespace) -> int:
    """Find a case's response to its random loads."""
    case = transient.read_case(args.case)
    return deliver(args, lambda: transient.random_response(case, **given(args, "rtol")))
