"""What a result should say of lost members, and of loads signed by a mode."""

from collections.abc import Iterator

from transient.analyses.cautions.remark import Remark
from transient.analyses.resolving.signs import mode_of
from transient.case import Case
from transient.model.quantities import What
from transient.text import some


def intact(case: Case) -> Iterator[Remark]:
    """Yield a note if an analysis of the structure alone leaves a loss out."""
    layout = case.stated.layout
    if keys := [own.key for own in layout.loads if own.removes]:
        names = some(layout.members[k].name for own in layout.loads for k in own.removes)
        yield Remark(f"This is the intact structure, with {names}: {some(keys)} plays no part.", False)


def lost(case: Case, timed: bool) -> Iterator[Remark]:
    """Yield what is meant by the results of a resolved case that has lost members."""
    layout, stated = case.layout, case.stated.layout
    if not layout.lost:
        return
    names = some(layout.members[k].name for k in layout.lost)
    others = [(old, new) for old, new in zip(stated.loads, layout.loads, strict=True) if not old.removes]
    text = f"This is the structure without {names}. Channels there read what is left of the intact forces."
    if timed and others:
        text += " The other loads act on it from t = 0, whenever those forces are let go."
    yield Remark(text, False)
    if not layout.preloads:
        yield Remark(
            f"There is no preload, so no force is let go with {names}. Give the weight as a [[preload]]."
        )
    parts = ("forces", "spreads", "strains", "gaps", "shakes")
    if cut := [
        old.key for old, new in others if any(len(getattr(new, k)) < len(getattr(old, k)) for k in parts)
    ]:
        yield Remark(f"What {some(cut)} would put on {names} is left out, as it is absent.")
    moves = (
        own for own in layout.channels if own.nature.what is What.MOTION and own.point.member in layout.lost
    )
    if frozen := dict.fromkeys(own.name for own in moves):
        yield Remark(f"A lost member has no motion, so these channels stay at rest: {some(frozen, 6)}.")


def repeated(case: Case) -> Iterator[Remark]:
    """Yield a warning if the mode that signs a load has no shape of its own."""
    for action in case.stated.layout.loads:
        if action.mode and mode_of(case.stated, action.mode).repeated:
            yield Remark(
                f"{action.key}.sign_of_mode is {action.mode}, but another mode has the same frequency, so "
                "any mix of the two is as much that mode. Check the shape in `modes`, or give ranges instead."
            )
