"""`transient buckling`."""

from argparse import Namespace

import transient
from transient.cli.delivery import deliver, given


def run(args: Namespace) -> int:
    """Find a case's buckling factors."""
    case = transient.read_case(args.case)
    return deliver(args, lambda: transient.buckling(case, **given(args, "count")))
