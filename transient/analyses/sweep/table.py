"""A sweep's rows as a flat table, and as CSV."""

import csv
import json
import os
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from transient.analyses.sweep.analysis import Row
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
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(csv_text, headings))
        writer.writerows(_cells(flat(row), headings) for row in rows())


def _cells(cells: dict[str, Any], headings: list[str]) -> Iterator[Any]:
    for heading in headings:
        value = cells.get(heading)
        if value is None or type(value) in (int, float):
            yield value
        elif isinstance(value, bool | list | tuple | dict):
            yield json.dumps(value, default=str, skipkeys=True, ensure_ascii=False)
        else:
            yield csv_text(str(value))
