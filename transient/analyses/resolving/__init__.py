"""Loads whose forces are known only after a solve: those signed by a mode, and the loss of members."""

from functools import partial

from transient.analyses.resolving.losses import after_losses
from transient.analyses.resolving.signs import signed
from transient.case import Case
from transient.laplace.memo import Memo
from transient.layout import Layout

_LAYOUTS = Memo(most=4)  # an analysis, its cautions and its pictures each ask


def resolved(case: Case, intact: bool = False) -> Case:
    """Return a case as the solvers take it. If it is to be `intact`, a load that removes does nothing."""
    if not any(action.pending for action in case.layout.loads):
        return case
    return case.laid_out(_LAYOUTS.get((case.layout, intact), partial(_layout, case, intact)))


def _layout(case: Case, intact: bool) -> Layout:
    layout = signed(case)
    if not intact and any(action.removes for action in layout.loads):
        return after_losses(case.laid_out(layout))
    layout.loads = tuple(action._replace(removes=()) for action in layout.loads)
    return layout
