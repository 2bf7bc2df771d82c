"""Chromium and Firefox behind one small interface. They open local files, and can look up no host."""

import base64
import contextlib
import shutil
import socket
import tempfile
from pathlib import Path

import pytest

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
QUIET += ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND"]
OFFLINE = {"network.dns.disabled": True, "network.proxy.type": 0, "general.smoothScroll": False}
HEIGHT = 800
SETTLED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done))))"


class Browser:
    """What the tests ask of a page. `js` takes an expression, and waits for it if it is a promise."""

    def texts(self, selector):
        return self.js(f"[...document.querySelectorAll({selector!r})].map(own => own.textContent)")

    def of(self, selector, expression):
        return self.js(f"(own => {expression})(document.querySelector({selector!r}))")

    def place(self, selector, across=0.5, down=0.5):
        """Bring an element into view, and return the pixel at shares of its width and height."""
        self.of(selector, "own.scrollIntoView({block: 'center'})")
        box = self.of(selector, "own.getBoundingClientRect().toJSON()")
        return round(box["x"] + across * box["width"]), round(box["y"] + down * box["height"])

    def click(self, selector):
        self.drag([self.place(selector)])

    def press(self, selector, *keys):
        self.of(selector, "own.focus()")
        for key in keys:
            self.key(key)


class Chromium(Browser):
    def __init__(self, stack):
        playwright = pytest.importorskip("playwright.sync_api")
        if not (program := shutil.which("chromium")):
            pytest.skip("Chromium is not on the PATH")
        driver = stack.enter_context(playwright.sync_playwright())
        self.page = driver.chromium.launch(executable_path=program, args=QUIET).new_page(
            offline=True, has_touch=True
        )
        self.session, self.trouble = self.page.context.new_cdp_session(self.page), []
        for event in ("pageerror", "console", "dialog"):
            self.page.on(event, lambda what: self.trouble.append(str(what)))
        self.page.on(
            "request", lambda own: own.url.startswith(("data:", self.url)) or self.trouble.append(own.url)
        )

    def open(self, path, width):
        self.url = path.as_uri()
        self.page.set_viewport_size({"width": width, "height": HEIGHT})
        self.page.goto(self.url)
        self.js(SETTLED)

    def js(self, expression):
        return self.page.evaluate(expression)

    def point(self, pixel):
        self.page.mouse.move(*pixel)

    def drag(self, pixels, touch=False):
        """Press at the first pixel, move through the others, and let go."""
        for k, (x, y) in enumerate(pixels):
            if touch:
                event = {"type": "touchMove" if k else "touchStart", "touchPoints": [{"x": x, "y": y}]}
                self.session.send("Input.dispatchTouchEvent", event)
            else:
                self.point((x, y))
                if not k:
                    self.page.mouse.down()
        if touch:
            self.session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        else:
            self.page.mouse.up()
        self.js(SETTLED)

    def key(self, key):
        self.page.keyboard.press(key)

    def pdf(self):
        return self.page.pdf(format="A4")

    def errors(self):
        found, self.trouble = self.trouble, []
        return found


class Firefox(Browser):
    """Driven by Marionette, since Playwright needs a Firefox of its own."""

    def __init__(self, stack):
        marionette = pytest.importorskip("marionette_driver.marionette")
        if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
            pytest.skip("Firefox is not on the PATH")
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (folder / "profile/chrome").mkdir(parents=True)  # its window is otherwise at least 500 px wide
        (folder / "profile/chrome/userChrome.css").write_text("* { min-width: 0 !important; }")
        prefs = OFFLINE | {"toolkit.legacyUserProfileCustomizations.stylesheets": True}
        places = {"profile": str(folder / "profile"), "gecko_log": str(folder), "workspace": str(folder)}
        self.driver = marionette.Marionette(
            port=port, bin=program, headless=True, prefs=prefs, app_args=["--offline"], **places
        )
        stack.callback(self.driver.cleanup)
        self.driver.start_session()

    def open(self, path, width):
        self.driver.set_window_rect(width=width, height=HEIGHT)
        self.driver.navigate(path.as_uri())
        self.js("(window.trouble = [], addEventListener('error', event => trouble.push(event.message)))")
        self.js(SETTLED)

    def js(self, expression):
        return self.driver.execute_script(f"return {expression}", sandbox=None)

    def _pointer(self, kind):
        return self.driver.actions.sequence("pointer", kind, {"pointerType": kind})

    def point(self, pixel):
        self._pointer("mouse").pointer_move(*pixel).perform()

    def drag(self, pixels, touch=False):
        moves = self._pointer("touch" if touch else "mouse").pointer_move(*pixels[0]).pointer_down()
        for pixel in pixels[1:]:
            moves.pointer_move(*pixel)
        moves.pointer_up().perform()
        self.js(SETTLED)

    def key(self, key):
        codes = {"ArrowLeft": "\ue012", "ArrowUp": "\ue013", "ArrowRight": "\ue014", "ArrowDown": "\ue015"}
        code = (codes | {"Home": "\ue011", "End": "\ue010"}).get(key, key)
        self.driver.actions.sequence("key", "keys").key_down(code).key_up(code).perform()

    def pdf(self):
        return base64.b64decode(self.driver._send_message("WebDriver:Print", {}, key="value"))

    def errors(self):
        return self.js("window.trouble")


@contextlib.contextmanager
def started(kind):
    with contextlib.ExitStack() as stack:
        yield kind(stack)
