"""Tables that stand for Python functions, which no file can hold."""

import numpy as np

from loads.errors import TooManyPoints
from loads.histories import Sampled, Table
from transient.geometry.roots import GRID
from transient.layout.along import key_of
from transient.layout.layout import Layout
from transient.model.profiles import Function
from transient.schema.formulas import Formula


def tables_for_functions(layout: Layout) -> dict[str, object]:
    """Return the changes that put a table in place of each function.

    A section's has 513 stations. A history is within 1e-6 of its peak, or 1e-3 if it is very long.
    """
    changes: dict[str, object] = {}
    for placed in layout.members:
        for name, law in placed.along.given.items():
            if isinstance(law, Function):
                values = np.broadcast_to(placed.along.sizes(placed.parameter(GRID))[name], GRID.shape)
                changes[f"member.{placed.name}.{key_of(name)}"] = {"xi": GRID, "values": values}
    for load in layout.loads:
        history = load.history
        if isinstance(history, Sampled) and not isinstance(history.value, Formula):
            try:
                table = history.table(1e-6, np.inf)
            except TooManyPoints:
                table = history.table(1e-3, np.inf)
            changes[f"{load.key}.history"] = Table(table.times, table.values, table.delay)
    return changes
