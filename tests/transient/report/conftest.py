import pytest

from tests.support.browsers import Chromium, Firefox, started
from transient.report import contents, markup, model, sections


@pytest.fixture(scope="package", params=[Chromium, Firefox])
def browser(request):
    with started(request.param) as own:
        yield own


@pytest.fixture
def opened(browser):
    """Opens a file at a width. Afterwards there must have been no error, dialog or request."""

    def open_at(path, width=1280):
        browser.open(path, width)
        assert browser.js("innerWidth") == width
        return browser

    yield open_at
    assert browser.errors() == []


@pytest.fixture
def unpictured(monkeypatch):
    """Leaves out the figures, which take most of a report's time. The pages in the browser have theirs."""
    for module in (contents, model, sections):
        monkeypatch.setattr(module, "pictures", lambda _: markup.Html())
    monkeypatch.setattr(model.plots, "draw_case", lambda *_, **__: None)
