"""Mexico's Archivo Estándar de Aceleración 2.0: lines of `KEY : /c1/c2/c3`, then a column to a channel."""

import re

from loads.errors import shown
from loads.records.blocks import Block, Source, field_width
from loads.records.header import COUNT, Header, positive_at
from loads.records.units import spelled_unit

_OPENING = "archivo est.ndar de aceleraci.n"
_SURPLUS = 4  # rows beyond the count that are left out: the agency's own files often end with one or two


def read(source: Source) -> list[Block] | None:
    """Return the blocks, if the file has this format."""
    if not source.has(_OPENING):
        return None
    stop, _ = source.need("datos de aceleraci.n", 0, len(source.lines), "the line DATOS DE ACELERACION")
    _, units = source.need(r"unidades de los datos : ([^\s(]+)", 0, stop, "the line UNIDADES DE LOS DATOS")
    _, layout = source.need("formato datos.*", 0, stop, "the line FORMATO DATOS")
    rules = [index for index, _ in source.search(r"-{5}[-+]* $", stop)]
    rows = source.rows(max(rules, default=stop) + 1)
    names = [text for _, text in _by_channel(source, "orientaci.n", stop)]
    steps = _by_channel(source, "intervalo de muestreo", stop)
    counts = _by_channel(source, r"n.m\. total de muestras", stop)
    if not len(names) == len(steps) == len(counts) > 0:
        lacks = "an orientation, a step and a count for each channel"
        raise source.error(0, f"the ASA header lacks {lacks}. Get the file again.")
    headers = []
    for step, (line, count) in zip(steps, counts, strict=True):
        if not re.fullmatch(COUNT, count):
            raise source.error(line - 1, f"the count is {shown(count)}, but must be a whole number.")
        dt = positive_at(source.path, step[0], "the step", step[1])
        headers.append(Header(0, int(count), dt, spelled_unit(units[1]), "acceleration"))
    longest, width = max(int(count) for _, count in counts), field_width(layout[0], 10)
    if len(rows) <= longest + _SURPLUS:
        rows = rows[:longest]
    return [Block(names[field], header, rows, width, field) for field, header in enumerate(headers)]


def _by_channel(source: Source, key: str, stop: int) -> list[tuple[int, str]]:
    """Return the line number and the entry of each channel: those of C1-C6, then those of C7-C12."""
    lines = source.search(f"{key}[^:]*:(.*)", 0, stop)
    return [(at + 1, text.strip()) for at, found in lines for text in found[1].split("/") if text.strip()]
