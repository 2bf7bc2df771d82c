"""The extremes of envelopes as tables and figures show them: the true ones, or else those of the stations."""

from collections.abc import Iterable

from transient.results.kinds import Extremes, ResponseResult, StaticResult
from transient.text import some

SIDES, PLACE = ("min", "max"), ("xi", "x", "y", "z")
UNSURE = 2  # times the tolerance: an extreme with a larger error gets a note, as a peak does


def shown_extremes(result: ResponseResult | StaticResult) -> Extremes:
    """Return each envelope's extremes. Their `error` is no less than that of its stations."""
    found = {}
    for name, along in result.envelope.items():
        own = dict(result.extremes.get(name, ()))
        for side in () if own else SIDES:
            values = along[side if side in along else "value"]
            k = values.argmin() if side == "min" else values.argmax()
            own |= {key: float(column[k]) for key, column in along.items() if key.endswith(f"_{side}")}
            own |= {side: float(values[k])} | {
                f"{key}_{side}": float(along[key][k]) for key in PLACE if key in along
            }
        found[name] = own | {"error": max(own.get("error", 0.0), result.error[name])}
    return found


def at_stations(envelopes: Iterable[str], sought: Iterable[str] = ()) -> list[str]:
    """Return a sentence on the `envelopes` whose extremes were not `sought`, if there are any."""
    known = set(sought)
    names = some((name for name in envelopes if name not in known), 4)
    return [f"The peaks of {names} are those of the stations; between them they may be higher."] * bool(names)
