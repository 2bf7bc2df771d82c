"""`transient run`."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path

import transient
from transient.case import Case
from transient.cli.delivery import deliver, given, require_out
from transient.errors import CaseError

MOST_INSTANTS = 50
_SETTINGS = ("rtol", "method", "inversion", "terms", "at", "step", "elements", "beta", "gamma")


def run(args: Namespace) -> int:
    """Find a case's response in time."""
    case = transient.read_case(args.case)
    return deliver(args, lambda: transient.response(case, **given(args, *_SETTINGS)), _views(args, case))


def _views(args: Namespace, case: Case) -> list[Callable[[Path], object]]:
    """Return a writer for each picture of the whole structure that was asked for."""
    flags = {"--diagrams": args.diagrams, "--diagrams-at": args.diagrams_at, "--animate": args.animate}
    asked = [flag for flag, value in flags.items() if value]
    if not asked:
        return []
    require_out(args, asked[0])
    instants = list(dict.fromkeys(args.diagrams_at or ()))
    if len(instants) > MOST_INSTANTS:
        raise CaseError(f"--diagrams-at has {len(instants)} instants, but the limit is {MOST_INSTANTS}.")
    for at in instants:
        if not 0 < at <= case.end_time():
            raise CaseError(
                f"--diagrams-at has {at:g}, but must be above 0 and at most {case.end_time():g} s, the end."
            )
    from transient.plots import save_animation, save_diagrams

    views: list[Callable[[Path], object]] = [
        partial(save_diagrams, case, at=at) for at in [None] * args.diagrams + instants
    ]
    if args.animate:
        views.append(lambda folder: save_animation(case, folder / "animation.gif"))
    return views
