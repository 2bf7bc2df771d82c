"""Taiwan's CWB (now CWA): lines of `#Key: value`, then the times and three components."""

import re

from loads.records.header import Header, Top
from loads.records.units import describe_text


def read(top: Top) -> Header | None:
    """Return the header, if the file has this format."""
    sampling, sequence = top.field(r"SampleRate ?\(Hz\)"), top.field("DataSequence")
    if sampling is None or sequence is None:
        return None
    rate = top.positive(sampling[0], "the rate", sampling[1])
    lasting = top.field(r"RecordLength ?\(sec\)")
    duration = top.positive(lasting[0], "the length", lasting[1]) if lasting else 0.0
    unit, quantity = describe_text(top.lines)
    names = tuple(re.findall(r"\w+", sequence[1]))  # Time U(+); N(+); E(+)
    least = round(duration * rate) - 1  # the length may or may not count the last step
    return Header(sequence[0], None, 1.0 / rate, unit, quantity, names=names, least=least)
