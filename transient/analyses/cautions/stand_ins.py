"""What a linear analysis makes of the devices."""

from collections.abc import Iterator

from transient.analyses.cautions.remark import Remark
from transient.case import Case
from transient.errors import CaseError
from transient.laplace.frame.settling import preloaded
from transient.laplace.frame.structure import Structure
from transient.text import some

MOST_NAMED = 12


def linearised(case: Case) -> Iterator[Remark]:
    """Yield a note on each kind of stand-in, and a warning where the preload has already left one."""
    kinds: dict[str, list[str]] = {}
    for device in case.layout.devices:
        kinds.setdefault(f"({device.kind}) {'as the spring' if device.spring else 'as absent'}", []).append(
            device.name
        )
    if not kinds:
        return
    parts = (f"{some(names, MOST_NAMED)} {what}" for what, names in kinds.items())
    yield Remark(f"This linear analysis takes the devices {'; '.join(parts)}.", warns=False)
    try:
        rest = preloaded(Structure(case, "long-term")) if case.preloads else None
    except CaseError:  # `check` says so itself
        return
    states = zip(rest.devices, rest.excess, strict=True) if rest else ()
    if left := [f"{own.name} {own.departs}" for own, excess in states if excess and own.law.TIMED]:
        yield Remark(
            f"The preload makes {some(left, MOST_NAMED)}, which the stand-ins ignore. For small motions "
            "about that state, remove what is slack or open, and put a spring in place of a closed gap."
        )
