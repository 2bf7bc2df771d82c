"""`transient check`."""

from argparse import Namespace

import transient
from transient.cli.delivery import deliver


def run(args: Namespace) -> int:
    """Describe a case before it is run."""
    case = transient.read_case(args.case)
    return deliver(args, lambda: transient.inspect(case))
