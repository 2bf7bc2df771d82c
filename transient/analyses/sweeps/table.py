"""A sweep's rows as CSV."""

import os
from collections.abc import Callable, Iterable

from transient.analyses.sweeps.analysis import Row
from transient.files import atomic, csv_cell
from transient.results.sweep_summary import RECORD, flat

NAME = "sweep.csv"


def write_csv(rows: Callable[[], Iterable[Row]], path: str | os.PathLike[str]) -> None:
    """Write the `rows()`, whole or not at all. A cell that a row lacks is empty."""
    found = dict.fromkeys(heading for row in rows() for heading in flat(row))
    last = ["converged", "reason", "notes", *(name for name in found if name.startswith(RECORD))]
    last += ["passed"] * ("passed" in found)
    headings = [heading for heading in found if heading not in last] + last
    with atomic(path) as file:
        file.write(",".join(map(csv_cell, headings)) + "\n")
        for cells in map(flat, rows()):
            file.write(",".join([csv_cell(cells.get(heading)) for heading in headings]) + "\n")
