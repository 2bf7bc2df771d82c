"""`transient static`."""

from argparse import Namespace

import transient
from transient.cli.delivery import deliver, given


def run(args: Namespace) -> int:
    """Solve a case at rest."""
    case = transient.read_case(args.case)
    return deliver(args, lambda: transient.static(case, **given(args, "moduli")))
