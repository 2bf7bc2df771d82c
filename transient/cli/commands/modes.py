"""`transient modes`."""

from argparse import Namespace

import transient
from transient.cli.delivery import deliver, given


def run(args: Namespace) -> int:
    """Find a case's natural frequencies."""
    case = transient.read_case(args.case)
    return deliver(args, lambda: transient.modes(case, **given(args, "count", "below", "moduli", "damped")))
