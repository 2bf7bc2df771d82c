"""The static response."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats
from transient.analyses import checks
from transient.analyses.extremes import Plan, Search, with_extremes
from transient.case import Case
from transient.laplace.frame.axial import held_pattern
from transient.laplace.frame.kinematics import require_stable
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.preload import stable_axial_force
from transient.laplace.frame.structure import Structure
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.transfer import static_values
from transient.layout import Channel
from transient.layout.histories import Histories
from transient.layout.rows import named_rows, stations
from transient.model.quantities import REACTIONS
from transient.results.kinds import StaticResult

TARGET = 1e-9  # statics is cheap, so it goes well past any rtol
NEGLIGIBLE = 1e-6  # a channel below this share of its kind is judged against that share


def static(case: Case, moduli: str = "long-term") -> StaticResult:
    """Return the channels and reactions with every load at factor 1. `moduli`: "long-term" or "instant"."""
    checks.choice("moduli", moduli, checks.MODULI)
    with checks.analysing(case):
        return checks.reported(static_result(case, moduli, extremes=True))


def static_result(case: Case, moduli: str, extremes: bool) -> StaticResult:
    """Return the same without warnings, and with the `extremes` of its envelopes only if they are wanted."""
    layout = case.layout
    checks.refuse_moving(case, "a static analysis")
    checks.require_loads(case)
    supported: dict[tuple[int, ...], str] = {}
    for support in case.supports:
        supported.setdefault(tuple(layout.reaction_links(layout.locate(support.at))), support.at)
    listed = [*layout.channels]
    for at in supported.values():
        listed += [Channel(f"{at}.{name}", name, layout.locate(at), False) for name in REACTIONS]
    values, errors = at_rest(case, listed, moduli)
    points, envelopes = named_rows(case)
    error = {name: float(errors[k].max()) for name, k in (points | envelopes).items()}
    missed = [name for name, value in error.items() if not value <= case.response.rtol]
    released = [action.release for action in layout.preloads]
    notes = ["A released preload counts as held, as it is before t = 0."] if any(released) else []
    if not all(released) and not case.response.total:
        notes.append("These are changes from the preloaded state; set response.total = true to include it.")
    forces = values[len(layout.channels) :].reshape(-1, len(REACTIONS)).tolist()
    result = StaticResult(
        case=case,
        channels={name: float(values[k]) for name, k in points.items()},
        envelope={name: stations(case, k) | {"value": values[k]} for name, k in envelopes.items()},
        error=error,
        reactions=[
            {"at": at, **dict(zip(REACTIONS, row, strict=True))}
            for at, row in zip(supported.values(), forces, strict=True)
        ],
        moduli=moduli,
        total=case.response.total,
        converged=not missed,
        reason=f"Round-off keeps {', '.join(missed)} from rtol: the structure is nearly a mechanism."
        if missed
        else "",
        notes=tuple(notes),
    )
    if not (extremes and envelopes):
        return result
    search = Search(case, TARGET, Plan.of(case))
    search.take(listed, _still(values, errors))
    tops = search.extremes(
        lambda other, _: _still(*at_rest(other, other.layout.channels, moduli)), timed=False
    )
    return with_extremes(result, tops, case.response.rtol, error)


def _still(values: Floats, errors: Floats) -> Histories:
    """Return static values as histories that never change."""
    extremes = np.outer(values, (1.0, 1.0, 0.0, 0.0))
    return Histories(values[:, None], extremes, errors, errors, extremes[:, :2])


def at_rest(case: Case, listed: Sequence[Channel], moduli: str) -> tuple[Floats, Floats]:
    """Return the channels' values, and their errors over the largest value of the same name."""
    structure, layout = Structure(case, moduli, listed), case.layout
    require_stable(structure, "static solution")
    preload, held = stable_axial_force(structure), held_pattern(structure)
    channels, rest = Channels(structure), Channels(structure.long_term())
    parts = [static_values(channels, [Pattern.of(layout.loads)], preload, TARGET)]
    if released := [action for action in layout.preloads if action.release]:
        parts.append(static_values(rest, [Pattern.of(released)], preload, TARGET))
    if held is not None and case.response.total:
        parts.append(static_values(rest, [held], None, TARGET))
    values, errors, kinds = np.sum(parts, axis=0)[..., 0].real
    return values, errors / channels.shared(np.maximum(np.abs(values), NEGLIGIBLE * kinds) + 1e-300)
