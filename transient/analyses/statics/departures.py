"""Where traffic or a combination takes a device past what its stand-in can stand for."""

from collections.abc import Iterator

from transient.analyses.cautions.remark import Remark
from transient.analyses.statics.devices import stages
from transient.analyses.statics.effects import effects, factor_sets
from transient.case import Case
from transient.laplace.frame.preload import stable_axial_force
from transient.laplace.frame.structure import Structure
from transient.model.quantities import What
from transient.text import number, some

MOST_NAMED = 4  # combinations, and devices in each


def departures(case: Case, moduli: str) -> Iterator[Remark]:
    """Yield a warning if any device would have left its stand-in, and a note either way."""
    layout, moving = case.layout, any(action.moving for action in case.layout.loads)
    if not (layout.devices and (moving or layout.combinations)):
        return
    strokes = [
        own for own in layout.assembly.channels if own.device is not None and own.nature.what is What.STROKE
    ]
    sets, structure = factor_sets(case, combinations=True, total=True), Structure(case, moduli)
    bounds, (held, released, loads) = (
        effects(case, strokes, moduli, sets).bounds,
        stages(structure, stable_axial_force(structure)),
    )
    found, names = [], dict[str, None]()
    for k, title in enumerate(
        ("under the moving loads", *(f"in combination.{name}" for name in layout.combinations))
    ):
        kept = [own.after for own in (held, released) if (sets[k, own.indices] == 1).all()]
        start = loads.after if not k else kept[-1] if kept and kept[0] is held.after else held.before
        left = {j: side[j] for side in bounds[k].T for j in start.departs(side - start.stroke) if k or moving}
        names |= dict.fromkeys(layout.devices[j].name for j in left)
        ways = (
            f"{own.name} would {'not follow it' if start.excess[j] else own.departs} "
            f"(stroke {number(left[j], 3)})"
            for j, own in enumerate(layout.devices)
            if j in left
        )
        found += [f"{title}, {some(ways, MOST_NAMED)}"] * bool(left)
    outcome = f"{some(names, 8)} would have left them" if names else "No device leaves them"
    yield Remark(
        f"Moving loads and combinations are added up with the devices' linear stand-ins. {outcome}.", False
    )
    if found:
        more = f"; and in {len(found) - MOST_NAMED} more" * (len(found) > MOST_NAMED)
        yield Remark(
            f"The linear stand-ins do not hold {'; '.join(found[:MOST_NAMED])}{more}. For the true state, "
            "make that arrangement the case's standing loads, or use `run`."
        )
