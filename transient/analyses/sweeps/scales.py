"""One `scale` cannot suit records of different units, yet a sweep over files gives it to them all."""

from collections.abc import Iterator

from loads.histories.record import unit_size
from transient.analyses.sweeps.analysis import Row
from transient.case import Case
from transient.results.inputs import record_name
from transient.schema.problems import printable


def mixed_units(case: Case, rows: list[Row]) -> Iterator[str]:
    """Yield a warning for each load that gives one scale to records whose units differ, or may."""
    groups: dict[tuple[str, float], dict[object, Row]] = {}
    converted = {
        own.key for load, own in zip(case.loads, case.layout.loads, strict=True) if load.unit or load.peak
    }
    for row in rows:
        for record in row.get("records", ()):
            if record["scale"] is not None and record["load"] not in converted:
                units = groups.setdefault((record["load"], record["scale"]), {})
                units.setdefault(unit_size(record["unit"]) or record["unit"], record)
    mixed = {load: (scale, units) for (load, scale), units in groups.items() if len(units) > 1}
    for load, (scale, units) in mixed.items():
        listed = "; ".join(map(_described, units.values()))
        yield (
            f"{load}.scale = {scale:g} is given to records of different units: {listed}. "
            'Give the load a `unit`, such as "m/s2", in place of that scale: it converts each record.'
        )


def _described(record: Row) -> str:
    unit = f"is in {record['unit']}" if record["unit"] else "declares none"
    return printable(f"{record_name(record)} {unit} (scaled peak {record['scaled_peak']:.4g})", 300)
