"""K-NET and KiK-net: 17 lines of header, then integer counts with an offset."""

import re

from loads.errors import at_line, bad_file, shown
from loads.records.header import Header, Top
from loads.records.units import motion_unit


def read(top: Top) -> Header | None:
    """Return the header, if the file has this format."""
    sampling, scaling = top.field(r"Sampling Freq\(Hz\)"), top.field("Scale Factor")
    if sampling is None or scaling is None:
        return None
    rate = top.positive(sampling[0], "the sampling frequency", sampling[1].lower().removesuffix("hz").strip())
    if (lasting := top.field(r"Duration Time\(s\)")) is None:
        raise bad_file(f"{top.path} has a K-NET header, but its line 'Duration Time(s)' is missing.")
    duration = top.positive(lasting[0], "the duration", lasting[1])
    line, text = scaling
    if (scale := re.fullmatch(r"([^(]*)\(([^)]+)\) ?/(.*)", text)) is None:
        message = f"the scale factor is {shown(text)}, but must be like 2000(gal)/8388608."
        raise at_line(top.path, line, message)
    full, counts = (top.positive(line, "the scale factor", scale[part].strip()) for part in (1, 3))
    unit, quantity = motion_unit(scale[2]) or (scale[2], None)
    last, _ = top.field("Memo") or scaling
    return Header(last, round(duration * rate), 1.0 / rate, unit, quantity, full / counts)
