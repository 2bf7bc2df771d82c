"""A sweep's rows as a flat table, and as CSV."""

import json
import os
from collections.abc import Callable, Iterable
from typing import Any

from transient.analyses.sweeps.analysis import Row
from transient.files import atomic, csv_text

NAME = "sweep.csv"


def flat(row: Row) -> dict[str, Any]:
    """Return a row's cells by heading: its values, numbers such as `crown.uy.max`, and the verdict."""
    cells = {f"{name}.{part}": number for name, peak in row["peaks"].items() for part, number in peak.items()}
    for listed in ("hz", "factors"):
        cells |= {f"{listed}.{k}": number for k, number in enumerate(row.get(listed, ()), 1)}
    for part in ("error", "difference", "seconds"):
        cells |= {f"{name}.{part}": number for name, number in row.get(part, {}).items()}
    notes = " ".join([*row.get("warnings", ()), *row.get("notes", ())])
    verdict = {"converged": row["converged"], "reason": row["reason"], "notes": notes}
    return row["values"] | cells | verdict


def write_csv(rows: Callable[[], Iterable[Row]], path: str | os.PathLike[str]) -> None:
    """Write the `rows()`, whole or not at all. A cell that a row lacks is empty."""
    found = dict.fromkeys(heading for row in rows() for heading in flat(row))
    last = ["converged", "reason", "notes"]
    headings = [heading for heading in found if heading not in last] + last
    with atomic(path) as file:
        file.write(",".join(map(_cell, headings)) + "\n")
        for cells in map(flat, rows()):
            file.write(",".join([_cell(cells.get(heading)) for heading in headings]) + "\n")


def _cell(value: Any) -> str:
    if value is None or type(value) in (int, float):
        return "" if value is None else repr(value)
    if isinstance(value, list | tuple | dict):
        value = json.dumps(value, default=str, skipkeys=True, ensure_ascii=False)
    text = csv_text(str(value))
    # Where the decimal mark is a comma, a spreadsheet starts a new cell at each semicolon outside quotes.
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in ',;"\t\r\n') else text
