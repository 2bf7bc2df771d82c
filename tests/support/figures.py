"""Reading a figure back."""

from matplotlib.text import Text

from transient.plots.canvas import any_letters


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
