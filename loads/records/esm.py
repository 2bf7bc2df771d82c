"""ESM and ITACA ASCII: lines of `KEY: value`, of which DATA_TYPE says what the samples are."""

from loads.errors import at_line, shown
from loads.records import keyed
from loads.records.header import Header, Top
from loads.records.units import named_quantity


def read(top: Top) -> Header | None:
    """Return the header, if the file has this format."""
    if (found := top.field("DATA_TYPE ?:")) is None or (header := keyed.read(top)) is None:
        return None
    line, kind = found
    if "SPECTR" in kind.upper():
        raise at_line(top.path, line, f"the file holds {shown(kind)}, not a history in time.")
    return header._replace(quantity=named_quantity(kind) or header.quantity)
