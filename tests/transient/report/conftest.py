import pytest

from tests.support.browsers import Chromium, Firefox, started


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
