"""Tables that stand for Python functions, which no file can hold."""

import numpy as np

from loads.errors import TooManyPoints
from loads.histories import Sampled, Table
from transient.geometry.roots import GRID
from transient.layout.layout import Layout
from transient.layout.spreads import numbers
from transient.layout.varied import Varied
from transient.model.profiles import Function
from transient.model.tables import Tables
from transient.schema.formulas import Formula
from transient.schema.problems import Refusal


def tables_for_functions(case: Tables, layout: Layout) -> dict[str, object]:
    """Return the changes that put a table in place of each function.

    One along a member has 513 stations. A history is within 1e-6 of its peak, or 1e-3 if it is very long.
    """
    changes: dict[str, object] = {}
    varied: list[tuple[str, Varied]] = [(f"member.{placed.name}", placed.along) for placed in layout.members]
    for entry, action in zip((*case.loads, *case.preloads), (*layout.loads, *layout.preloads), strict=True):
        if any(isinstance(own, Function) for own in vars(entry).values()):
            members = {own.member for own in (*action.spreads, *action.strains)}
            if len(members) > 1:
                why = "is a pattern, so no one table can stand for the load's function"
                raise Refusal(f"{why}. Use a formula.", f"{action.key}.on")
            varied += [(action.key, numbers(entry, layout.members[k])) for k in members]
    for path, along in varied:
        for name, law in along.given.items():
            if isinstance(law, Function):
                values = np.broadcast_to(along.sizes(along.axis.parameter(GRID))[name], GRID.shape)
                changes[f"{path}.{along.key_of(name)}"] = {"xi": GRID, "values": values}
    for load in layout.loads:
        history = load.history
        if isinstance(history, Sampled) and not isinstance(history.value, Formula):
            try:
                table = history.table(1e-6, np.inf)
            except TooManyPoints:
                table = history.table(1e-3, np.inf)
            changes[f"{load.key}.history"] = Table(table.times, table.values, table.delay)
    return changes
