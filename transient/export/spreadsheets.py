"""Tables as CSV files: UTF-8, commas, and numbers that read back to the same bits."""

from pathlib import Path

import numpy as np

from transient.export.tables import Table, tables
from transient.files import atomic, csv_cell
from transient.results.base import Result

_CELLS_AT_ONCE = 100_000


def write_tables(result: Result, folder: Path, but: str = "") -> list[Path]:
    """Write MAIN.csv, and MAIN-NAME.csv for each of the result's other tables, `but` one."""
    found = tables(result)
    main = next(iter(found))
    found.pop(but, None)
    paths = [folder / (f"{main}.csv" if name == main else f"{main}-{name}.csv") for name in found]
    for path, table in zip(paths, found.values(), strict=True):
        write_csv(table, path)
    return paths


def write_csv(table: Table, path: Path) -> None:
    """Write one table. A complex column becomes its real and imaginary parts, amplitude and phase."""
    columns: Table = {}
    for name, values in table.items():
        if isinstance(values, np.ndarray) and values.dtype.kind == "c":
            columns |= {f"{name}.real": values.real, f"{name}.imag": values.imag}
            columns |= {f"{name}.amplitude": np.abs(values), f"{name}.phase_deg": np.angle(values, deg=True)}
        else:
            columns[name] = values
    count, rows = max(map(len, columns.values())), max(1, _CELLS_AT_ONCE // len(columns))
    with atomic(path) as file:
        file.write(",".join(map(csv_cell, columns)) + "\n")
        for start in range(0, count, rows):
            parts = (values[start : start + rows] for values in columns.values())
            cells = (map(repr, p.tolist()) if isinstance(p, np.ndarray) else map(csv_cell, p) for p in parts)
            file.writelines(",".join(row) + "\n" for row in zip(*cells, strict=True))
