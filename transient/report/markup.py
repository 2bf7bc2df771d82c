"""Pieces of HTML. Every `str` that goes in is escaped, unless it is `Html` already."""

import html
import json
import math
from base64 import b64encode
from collections.abc import Iterable, Sequence

from matplotlib.figure import Figure

from solvers.arrays import Floats
from transient.plots.canvas import png
from transient.results.blocks import Block, Grid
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


def bullets(texts: Iterable[str], kind: str) -> Html:
    """Return a list."""
    return tag("ul", *(tag("li", text) for text in texts), kind=kind)


def button(text: str, action: str) -> Html:
    """Return a button, which a script knows by its `action`."""
    return tag("button", text, type="button", data_action=action)


def table(head: Sequence[str], rows: Sequence[Sequence[object]], kind: str = "") -> Html:
    """Return a table. None is a dash. A column of words is set to the left, and one of None is left out.

    On a narrow screen it scrolls, or if its `kind` is "stacked" each row becomes a list.
    """
    if not rows:
        return Html()
    columns = [
        (name, *own) for name, *own in zip(head, *rows, strict=True) if any(c is not None for c in own)
    ]
    kinds = ["words" * all(type(cell) is str or cell is None for cell in own[1:]) for own in columns]
    head, *rows = zip(*columns, strict=True)
    labels = head if kind == "stacked" else [""] * len(head)

    def line(name: str, cells: Sequence[object]) -> Html:
        texts = ("–" if own is None else number(own, 5) if isinstance(own, float) else own for own in cells)
        styled = zip(texts, kinds, labels, strict=True)
        return tag("tr", *(tag(name, text, kind=own, data_label=label) for text, own, label in styled))

    body = tag("tbody", *(line("td", row) for row in rows[:MOST_ROWS]))
    rest = [f"These are the first {MOST_ROWS} of {len(rows):,} rows."] * (len(rows) > MOST_ROWS)
    whole = tag("table", tag("thead", line("th", head)), body, kind=kind)
    return joined(tag("div", whole, kind="wide"), remarks(rest))


def blocks(parts: Iterable[Block]) -> Html:
    """Return the sentences and tables that a command prints."""
    return joined(*(table(*own) if isinstance(own, Grid) else remarks([own]) for own in parts))


def pictures(figures: Iterable[tuple[str, Figure]]) -> Html:
    """Return named figures as images inside the page. On a narrow screen they scroll, and stay legible."""
    images = ((name, f"data:image/png;base64,{b64encode(png(own)).decode()}") for name, own in figures)
    return joined(*(tag("figure", tag("img", alt=name, src=source), kind="wide") for name, source in images))


def short(values: Floats, digits: int) -> list[float | None]:
    """Return numbers for `data`, rounded to so many digits."""
    return [float(f"{value:.{digits}g}") if math.isfinite(value) else None for value in values.tolist()]


def data(content: object) -> Html:
    """Return JSON for a script to read, in which no text can close the element."""
    text = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return tag("script", Html(text), type="application/json")


NO_SCRIPT = tag("noscript", tag("p", "This part needs JavaScript, which is switched off.", kind="warning"))
