"""The static response."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product

from solvers.arrays import Floats
from transient.analyses import checks
from transient.analyses.cautions import parted
from transient.analyses.cautions.remark import Remark
from transient.analyses.extremes import with_extremes
from transient.analyses.statics.departures import departures
from transient.analyses.statics.effects import effects, factor_sets
from transient.analyses.statics.tops import static_extremes
from transient.case import Case
from transient.layout import Channel, Point
from transient.layout.rows import named_rows, stations
from transient.model.quantities import reactions_of
from transient.results.base import Json
from transient.results.extremes import SIDES
from transient.results.kinds import StaticResult
from transient.results.statics import outermost
from transient.text import some


def static(case: Case, moduli: str = "long-term") -> StaticResult:
    """Return the channels and reactions with every load at factor 1, and the case's combinations.

    A moving load stands wherever it is worst. `moduli` is "long-term" or "instant".
    """
    checks.choice("moduli", moduli, checks.MODULI)
    with checks.loading(case) as case:
        return checks.reported(static_result(case, moduli, extremes=True))


def static_result(case: Case, moduli: str, extremes: bool) -> StaticResult:
    """Return the same without warnings, and with the `extremes` of its envelopes only if they are wanted."""
    layout = case.layout
    checks.require_moduli(case, moduli, "A static response")
    checks.require_loads(case)
    supported: dict[Point, str] = {}
    for support in case.supports:
        supported.setdefault(
            case.stated.layout.assembly.ties.places.find(layout.locate(support.at)), support.at
        )
    listed, names = [*layout.channels], reactions_of(case.space)
    for at in supported.values():
        listed += [Channel(f"{at}.{name}", name, layout.locate(at), False) for name in names]
    found = effects(case, listed, moduli, factor_sets(case, combinations=True))
    values, errors = found.standing[0, :, 0], found.error.max(axis=0)
    traffic = any(action.moving for action in layout.loads)
    points, envelopes = named_rows(case)
    error = {name: float(errors[k].max()) for name, k in (points | envelopes).items()}
    missed = [name for name, value in error.items() if not value <= case.response.rtol]
    released = [action.release for action in layout.preloads]
    notes = ["A released preload counts as held, as it is before t = 0."] if any(released) else []
    if not all(released) and not case.response.total:
        notes.append("These are changes from the preloaded state; set response.total = true to include it.")
    cautions, noted = parted([*departures(case, moduli), *_spectra_left_out(case)])
    notes += _combination_notes(case) + noted
    along = {name: stations(case, k) for name, k in envelopes.items()}

    def named(bounds: Floats) -> dict[str, Json]:
        own: dict[str, Json] = {name: _sided(bounds[k].tolist()) for name, k in points.items()}
        return own | {name: along[name] | _sided(bounds[k].T) for name, k in envelopes.items()}

    plain, *combined = map(named, found.bounds)
    reactions: list[Json] = [{"at": at} for at in supported.values()]
    columns = {"": values} | _sided(found.bounds[0].T, "_") if traffic else {"": values}
    for suffix, column in columns.items():
        for k, (row, name) in enumerate(product(reactions, names), len(layout.channels)):
            row[name + suffix] = float(column[k])
    cause = "the structure is nearly a mechanism"
    cause += ", or a device that gives way is far too stiff. Soften its spring" if case.devices else ""
    result = StaticResult(
        case=case,
        channels={name: float(values[k]) for name, k in points.items()},
        envelope={
            name: along[name] | {"value": values[k]} | (plain[name] if traffic else {})
            for name, k in envelopes.items()
        },
        peaks={name: outermost(own) for name, own in plain.items()},
        combinations=dict(zip(layout.combinations, combined, strict=True)),
        error=error,
        reactions=reactions,
        moduli=moduli,
        total=case.response.total,
        converged=not missed,
        reason=f"Round-off keeps {', '.join(missed)} from rtol: {cause}." if missed else "",
        notes=tuple(notes),
        cautions=tuple(cautions),
    )
    if not (extremes and envelopes):
        return result
    tops, *others = static_extremes(case, moduli, listed, found)
    result = replace(result, combination_extremes=dict(zip(layout.combinations, others, strict=False)))
    return with_extremes(result, tops, case.response.rtol, error)


def _sided(pair: Iterable[object], prefix: str = "") -> Json:
    return {prefix + side: own for side, own in zip(SIDES, pair, strict=True)}


def _spectra_left_out(case: Case) -> Iterator[Remark]:
    shaking = {k: action.key for k, action in enumerate(case.layout.loads) if action.design}
    for name, factors in case.layout.combinations.items():
        if keys := [key for k, key in shaking.items() if any(factors.get(k, ()))]:
            yield Remark(
                f"combination.{name} has a factor on {some(keys)}, but leaves out the design_spectrum. "
                "To add its peaks to the standing loads, make those a [[preload]], set response.total, "
                "and use `spectrum`."
            )


def _combination_notes(case: Case) -> list[str]:
    layout = case.layout
    if not layout.combinations:
        return []
    named = {k for factors in layout.combinations.values() for k in factors}
    unused = [action.key for k, action in enumerate(layout.loads) if k not in named]
    notes = [f"No combination has a factor on {some(unused)}."] * bool(unused)
    if max(named) >= len(layout.loads):
        notes.append(
            "A combination that names a preload includes its state times that factor, but is stiffened by "
            "the preload at factor 1."
        )
    return notes + ["Combinations are given at probes, and there is none. Add one."] * (not layout.channels)
