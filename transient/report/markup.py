"""Pieces of HTML. Every `str` that goes in is escaped, unless it is `Html` already."""

import html
import json
from base64 import b64encode
from collections.abc import Iterable, Sequence

from matplotlib.figure import Figure

from transient.plots.canvas import png
from transient.text import number

MOST_ROWS = 500


class Html(str):
    """Markup that is safe as it stands."""


def joined(*parts: object) -> Html:
    """Return the parts as one piece of markup."""
    return Html("".join(part if isinstance(part, Html) else html.escape(str(part)) for part in parts))


def tag(name: str, *content: object, **attributes: object) -> Html:
    """Return an element. In an attribute's name "_" stands for "-", and `kind` for "class"."""
    written = "".join(
        f' {"class" if key == "kind" else key.replace("_", "-")}="{html.escape(str(value))}"'
        for key, value in attributes.items()
        if value != ""
    )
    end = "" if name in ("img", "input") else f"</{name}>"
    return Html(f"<{name}{written}>{joined(*content)}{end}")


def remarks(texts: Iterable[str], kind: str = "note") -> Html:
    """Return a paragraph for each text that is not empty."""
    return joined(*(tag("p", text, kind=kind) for text in texts if text))


def table(head: Sequence[str], rows: Sequence[Sequence[object]]) -> Html:
    """Return a table. A column of words alone is set to the left, and None is a dash."""
    if not rows:
        return Html()
    columns = zip(*rows, strict=True)
    kinds = ["words" * all(type(cell) is str or cell is None for cell in column) for column in columns]

    def line(name: str, cells: Sequence[object]) -> Html:
        texts = ("–" if own is None else number(own, 5) if isinstance(own, float) else own for own in cells)
        return tag("tr", *(tag(name, text, kind=kind) for text, kind in zip(texts, kinds, strict=True)))

    body = tag("tbody", *(line("td", row) for row in rows[:MOST_ROWS]))
    rest = [f"These are the first {MOST_ROWS} of {len(rows):,} rows."] * (len(rows) > MOST_ROWS)
    whole = tag("table", tag("thead", line("th", head)), body)
    return joined(tag("div", whole, kind="wide"), remarks(rest))


def pictures(figures: Iterable[tuple[str, Figure]]) -> Html:
    """Return named figures as images inside the page."""
    images = ((name, f"data:image/png;base64,{b64encode(png(own)).decode()}") for name, own in figures)
    return joined(*(tag("figure", tag("img", alt=name, src=source)) for name, source in images))


def data(name: str, content: object) -> Html:
    """Return JSON for a script to read, in which no text can close the element."""
    text = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return tag("script", Html(text), type="application/json", id=name)
