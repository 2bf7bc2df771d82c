"""Reading a figure back."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.text import Text

from transient.plots.canvas import any_letters


def drawn(ax, colour):
    """Return the points of the lines in one colour."""
    lines = [
        c for c in ax.collections if isinstance(c, LineCollection) and to_hex(c.get_color()[0]) == colour
    ]
    return np.concatenate([segment for c in lines for segment in c.get_segments()])


def words(figure):
    """Return all the text of a figure on one line."""
    return " ".join(text.get_text() for text in figure.findobj(Text) if text.get_text())


def spilled(figure):
    """Return the titles, captions and labels that run off the figure."""
    with any_letters():
        figure.canvas.draw()
        texts = [*figure.texts, *(text for ax in figure.axes for text in ax.texts)]
        boxes = [(text.get_text(), text.get_window_extent()) for text in texts if text.get_text()]
    return [text for text, box in boxes if not all(figure.bbox.contains(*corner) for corner in box.corners())]
