"""`transient compare`."""

from argparse import Namespace

import transient
from transient.cli.delivery import deliver, given


def run(args: Namespace) -> int:
    """Solve a case by both methods."""
    case = transient.read_case(args.case)
    return deliver(args, lambda: transient.compare(case, **given(args, "rtol")))
