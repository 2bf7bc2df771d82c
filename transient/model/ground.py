"""The record of a ground load: whether it is an acceleration, and what brings it to the case's units."""

from loads.histories import Record, Table
from loads.histories.record import unit_size
from transient.schema.keys import Mistakes
from transient.schema.kinds import Choice
from transient.schema.problems import Problems, show

UPRIGHT = "y"  # the direction in which a code's vertical spectrum applies
SAME_FACTOR = 0.02  # 9.8, 9.81 and 10 all stand for g


class _Unit(Choice):
    """A unit of acceleration, however its square is written."""

    def read(self, value: object, path: str, problems: Problems) -> str:
        plain = value.replace("²", "2").replace("^", "") if isinstance(value, str) else value
        return super().read(plain, path, problems)


UNIT = _Unit("m/s2", "cm/s2", "mm/s2", "in/s2", "ft/s2")


def conversion(history: object, unit: str | None, peak: float | None) -> float:
    """Return the factor that gives a sound record in a `unit`, or gives it a `peak`."""
    if peak is not None and isinstance(history, Table):
        return peak / float(abs(history.values).max())
    if unit is not None and isinstance(history, Record):
        return (unit_size(history.unit) or 1.0) / (unit_size(unit) or 1.0)
    return 1.0


def converts_twice(history: object, unit: str, scale: float) -> str:
    """Return a warning if a `scale` seems left over from before the load had a `unit`."""
    factor = conversion(history, unit, None)
    if factor == 1 or abs(abs(scale) / factor - 1) > SAME_FACTOR:
        return ""
    return f"is {scale:g}, but `unit` has converted the record by {factor:g} already. Both apply: remove one."


def ground_mistakes(history: object, scale: float | None, unit: str | None, peak: float | None) -> Mistakes:
    """Yield what keeps a history from being an acceleration in the case's units."""
    record = history if isinstance(history, Record) else None
    if record and record.quantity in ("velocity", "displacement"):
        found = f"is {show(record.file)}, a record of {record.quantity}"
        fix = "Use the acceleration record of that motion."
        yield "history.file", f"{found}, but `ground` takes an acceleration. {fix}"
    elif peak is not None:
        if other := "unit" if unit else "scale" if scale is not None else "":
            yield "", f"has peak and {other}, which exclude each other: peak alone sets the size. Keep one."
        elif not isinstance(history, Table):
            yield "peak", "scales a record or a table, but the history is neither. Use scale."
        elif not history.values.any():
            yield "peak", "cannot be reached, since the history is zero throughout. Check its column."
    elif unit is not None:
        if record is None:
            yield (
                "unit",
                "converts a record, but the history is not one. Remove it; `scale` is a plain factor.",
            )
        elif not unit_size(record.unit):
            declares = f"is in {show(record.unit)}" if record.unit else "declares no unit"
            yield (
                "unit",
                f"cannot be applied, since {show(record.file)} {declares}. Give scale or peak instead.",
            )
    elif record and record.unit is not None and scale is None:
        size = unit_size(record.unit)
        hint = f' With lengths in metres, write scale = {size:g}. Or give unit = "m/s2".' if size else ""
        yield (
            "scale",
            f"is missing, but the record is in {show(record.unit)}, and no unit is converted.{hint}",
        )
