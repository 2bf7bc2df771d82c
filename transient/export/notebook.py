"""Results in a notebook: DataFrames, and figures that show themselves."""

import io
from functools import partial
from typing import TYPE_CHECKING, Any

from transient.analyses.checks import choice
from transient.export.extras import require
from transient.export.tables import tables
from transient.results.base import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_INDICES = ("t", "hz", "mode", "channel", "at", "key")
_STACKED = ("envelopes", "shapes")  # their first column repeats


def data_frame(result: Result, table: str | None) -> Any:
    """Return a table of the result, indexed by its first column where that identifies a row."""
    pandas = require("pandas", "pandas", "to_pandas()")
    found = tables(result)
    name = next(iter(found)) if table is None else choice("table", table, tuple(found))
    frame, first = pandas.DataFrame(found[name]), next(iter(found[name]), None)
    return frame.set_index(first) if first in _INDICES and name not in _STACKED else frame


def displayable(figure: "Figure") -> "Figure":
    """Let a notebook show a figure that pyplot does not know of."""
    vars(figure)["_repr_png_"] = partial(_png, figure)
    return figure


def _png(figure: "Figure") -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png")
    return buffer.getvalue()
