"""`transient run`."""

from argparse import Namespace
from functools import partial
from pathlib import Path

import transient
from transient.case import Case
from transient.cli.commands.analysis import analyse
from transient.cli.delivery import require_out
from transient.errors import CaseError

MOST_INSTANTS = 50


def run(args: Namespace) -> int:
    """Find a case's response in time, and the pictures of the whole structure that were asked for."""
    case = transient.read_case(args.case)
    flags = {"--diagrams": args.diagrams, "--diagrams-at": args.diagrams_at, "--animate": args.animate}
    asked = [flag for flag, value in flags.items() if value]
    if not asked:
        return analyse(args, case)
    require_out(args, asked[0])
    instants = list(dict.fromkeys(args.diagrams_at or ()))
    if len(instants) > MOST_INSTANTS:
        raise CaseError(f"--diagrams-at has {len(instants)} instants, but the limit is {MOST_INSTANTS}.")
    for at in instants:
        if not 0 < at <= case.end_time():
            raise CaseError(
                f"--diagrams-at has {at:g}, but must be above 0 and at most {case.end_time():g} s, the end."
            )
    return analyse(args, case, partial(_write_views, args, case, instants))


def _write_views(args: Namespace, case: Case, instants: list[float], folder: Path) -> None:
    from transient.analyses.fields import diagrams, frames
    from transient.plots import figures, save_figures
    from transient.plots.animation import save_animation

    if args.diagrams:
        save_figures(figures(diagrams.envelopes(case)), folder, "-envelope")
    for at in instants:
        save_figures(figures(diagrams.instant(case, at)), folder, f"-at-{at:g}s")
    if args.animate:
        save_animation(frames.frames(case), folder / "animation.gif")
