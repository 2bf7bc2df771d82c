"""A sweep's rows: flat for a table, and for a person a line for each case and the cases that govern."""

from loads.histories import History
from transient.model.histories import HISTORY
from transient.results.base import Json
from transient.results.blocks import Block, Figures, Grid
from transient.results.kinds import SweepResult
from transient.schema.keys import Entry
from transient.schema.problems import printable, show

MOST_ROWS = 40
MOST_COLUMNS = 4
_MEASURES = {"static": "value", "frf": "amplitude", "random": "rms"}


def sweep_blocks(result: SweepResult) -> list[Block]:
    """Return the tables of a sweep."""
    measure = _MEASURES.get(result.analysis, "peak")
    blocks: list[Block] = [f"Sweep of {result.analysis}: {len(result.rows):,} cases."]
    governing: dict[str, tuple[float, Json]] = {}
    for row in result.rows:
        for name, value in _numbers(row, measure).items():
            best = governing.setdefault(name, (value, row))[0]
            if abs(value) > abs(best) if row["peaks"] else value < best:
                governing[name] = value, row
    if len(result.rows) <= MOST_ROWS:
        names = list(governing)[:MOST_COLUMNS]
        rows = [[*_values(r), *map(_numbers(r, measure).get, names), _verdict(r)] for r in result.rows]
        blocks.append(Grid([*result.varied, *names, "converged"], rows))
    if governing and len(result.rows) > 1:
        heading = "lowest" if result.analysis in ("modes", "buckling") else "largest"
        rows = [[name, value, *_values(row), _verdict(row)] for name, (value, row) in governing.items()]
        blocks.append(Grid(["governing case", heading, *result.varied, "converged"], rows))
    return blocks


def flat(row: Json) -> Json:
    """Return a row's cells by heading: its values, numbers such as `crown.uy.max`, and the verdict."""
    cells = {f"{name}.{part}": number for name, peak in row["peaks"].items() for part, number in peak.items()}
    for listed in ("hz", "factors"):
        cells |= {f"{listed}.{k}": number for k, number in enumerate(row.get(listed, ()), 1)}
    for part in ("error", "difference", "seconds"):
        cells |= {f"{name}.{part}": number for name, number in row.get(part, {}).items()}
    notes = " ".join([*row.get("warnings", ()), *row.get("notes", ())])
    verdict = {"converged": row["converged"], "reason": row["reason"], "notes": notes}
    return row["values"] | cells | verdict


def _numbers(row: Json, measure: str) -> dict[str, float]:
    """Return each channel's extreme of larger size, or the lowest frequencies or buckling factors."""
    found = {f"{name} {measure}": max(p["min"], p["max"], key=abs) for name, p in row["peaks"].items()}
    for key, label in (("hz", "mode {} Hz"), ("factors", "factor {}")):
        found |= {label.format(k): value for k, value in enumerate(row.get(key, ())[:MOST_COLUMNS], 1)}
    return found


def _values(row: Json) -> list[str]:
    return [Figures(show(v)) if isinstance(v, int | float) else _brief(v) for v in row["values"].values()]


def _brief(value: object) -> str:
    if isinstance(value, Entry | History):
        value = value.to_dict() if isinstance(value, Entry) else HISTORY.write(value)
    if isinstance(value, dict):
        value = ", ".join(f"{key} = {show(item)}" for key, item in value.items())
    return printable(value, 50) if isinstance(value, str) else show(value)


def _verdict(row: Json) -> str:
    return "failed" if row["failed"] else "yes" if row["converged"] else "no"
