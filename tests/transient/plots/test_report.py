"""The report's contents, and its behaviour in Chromium."""

import html
import json
import re
import shutil
import tomllib

import numpy as np
import pytest

import transient
from tests.support.model_cases import CASES
from tests.support.plot_cases import HOSTILE, RAMP, arch, beam, everything
from transient import Case, CaseError, ToleranceWarning
from transient.report import interactive, write_report
from transient.report.listing import listing

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
PSD = {"at": "beam:0.5", "fy": 1, "psd": {"hz": [1, 20], "values": [1, 1]}}
PROBES = [{"name": "<img src=x onerror=alert(1)>", "at": "arch:0.3", "quantities": ["uy"]}]
PROBES += [{"name": f"p{k}", "at": f"arch:0.{k}", "quantities": ["M", "N"]} for k in range(1, 8)]
PROBES += [{"name": "along", "on": "arch", "stations": 5, "quantities": ["M"]}]


def written(case, folder, **settings):
    converged = write_report(case, folder / "report.html", **settings)
    text = html.unescape((folder / "report.html").read_text("utf-8"))
    return converged, re.findall(r"<h2>\d+  (.*?)</h2>", text), text


@pytest.mark.parametrize(
    ("tables", "sections", "said"),
    [
        ({"response": None}, ["Static response"], "<td>670</td>"),
        ({"load": [PSD]}, ["Random response"], "RMS"),
        ({"load": None, "probe": None}, [], "no loads"),
        (
            {"load": None, "preload": [{"at": "beam:end", "fx": -1e3}]},
            ["Buckling", "Preloaded state"],
            ">1000<",
        ),
        ({"response": None, "support": None}, ["Static response"], "no static solution"),
        ({"response": None, "load": [{"along": ["beam"], "speed": 9, "fy": -1}]}, [], "not analysed"),
        (
            {"load": [PSD, {"at": "beam:0.5", "fy": -1, "history": RAMP}], "response": {"duration": 0.5}},
            ["Histories", "Envelopes on the axis", "Animation", "Random response"],
            "are not added",
        ),
    ],
)
def test_the_sections_follow_what_the_case_has(tmp_path, tables, sections, said):
    converged, found, text = written(beam(**tables), tmp_path)
    assert converged and found == ["Summary", "Model", "Modes", *sections, "Input"]
    assert said in text and transient.__version__ in text


def test_a_missed_tolerance_is_said_at_the_top(tmp_path):
    probe = [{"name": "p", "at": "beam:0.33", "quantities": ["V"]}]
    load = [{"at": "beam:0.33", "fy": -1, "history": {"type": "step"}}]
    case = beam(damping=None, load=load, probe=probe, response={"duration": 0.02, "dt": 0.001})
    with pytest.warns(ToleranceWarning):
        converged, _, text = written(case, tmp_path, rtol=1e-5)
    assert not converged and "met its tolerance" not in text
    assert text.index("Tolerance missed. p.V") < text.index("Model</h2>")


def test_a_refused_case_leaves_the_earlier_report(tmp_path):
    (tmp_path / "report.html").write_text("earlier")
    with pytest.raises(CaseError, match="buckling load"):
        written(beam(preload=[{"at": "beam:end", "fx": -1e9}]), tmp_path)
    with pytest.raises(CaseError, match="rtol is 7"):
        written(beam(), tmp_path, rtol=7)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_the_input_is_the_file_only_while_that_is_what_was_solved():
    case = transient.read_case(CASES / "tied-arch.toml")
    assert listing(case)[0] == (CASES / "tied-arch.toml").read_text()
    for other in (case.replace({"material.E": 1e11}), everything().replace({"title": HOSTILE})):
        assert Case.from_dict(tomllib.loads(listing(other)[0])) == other


def test_a_long_history_is_thinned_without_losing_its_extremes():
    result = transient.response(beam(response={"duration": 2, "dt": 1e-5, "rtol": 1e-2}))
    content = json.loads(re.search(r'id="chart-data">(.*?)</script>', interactive.charts(result))[1])
    (channel,), values = content["channels"], result["middle.uy"]
    assert len(channel["y"]) <= 60_000 and channel["t"][-1] == 2
    assert min(channel["y"]) == pytest.approx(values.min(), rel=1e-6)
    assert channel["y"] == pytest.approx(np.interp(channel["t"], result.t, values), rel=1e-6, abs=1e-15)


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture(scope="module")
def report(browser, tmp_path_factory):
    case, path = arch(title=HOSTILE, probe=PROBES), tmp_path_factory.mktemp("report") / "report.html"
    assert write_report(case, path)
    return path, transient.response(case)


@pytest.fixture
def page(browser, report):
    """The open report. Afterwards there must have been no error, dialog or request."""
    page, trouble, requests = browser.new_page(offline=True), [], []
    for event in ("pageerror", "console", "dialog"):
        page.on(event, lambda what: trouble.append(str(what)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report[0].as_uri())
    yield page
    page.close()
    assert trouble == [] and [url for url in requests if not url.startswith("data:")] == [report[0].as_uri()]


def place(chart, share):
    """Return the pixel at a share of a chart's range of time."""
    chart.scroll_into_view_if_needed()
    box = chart.locator(".frame").evaluate("frame => frame.getBoundingClientRect().toJSON()")
    return box["x"] + share * box["width"], box["y"] + box["height"] / 2


def ticks(chart):
    return [float(text) for text in chart.locator("text.time").all_text_contents()]


def test_users_text_stays_text_and_the_pictures_load(page):
    assert page.title() == page.locator("h1").text_content() == HOSTILE
    assert page.evaluate("window.hacked") is None
    assert page.locator(".chart strong").first.text_content() == f"{PROBES[0]['name']}.uy"
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == 7 and set(widths) == {1350}
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_pointing_shows_the_sample(page, report):
    chart = page.locator(".chart").first
    page.mouse.move(*place(chart, 0.4))
    value, time = chart.locator("output").text_content().replace("−", "-").split(" at t = ")
    assert time == "0.4 s"
    assert float(value) == pytest.approx(report[1][f"{PROBES[0]['name']}.uy"][80], rel=1e-5)


def test_dragging_zooms_every_chart_and_a_double_click_resets(page):
    first, last = page.locator(".chart").first, page.locator(".chart").last
    page.mouse.move(*place(first, 0.195))
    page.mouse.down()
    page.mouse.move(*place(first, 0.405), steps=3)
    page.mouse.up()
    assert ticks(first) == ticks(last) == [0.2, 0.25, 0.3, 0.35, 0.4]
    page.mouse.dblclick(*place(first, 0.5))
    assert (ticks(last)[0], ticks(last)[-1]) == (0, 1)
    page.get_by_role("button", name="Zoom in").click()
    page.get_by_role("button", name="▶").click()
    assert (ticks(first)[0], ticks(first)[-1]) == (0.5, 1)


def test_further_channels_can_be_added(page):
    assert page.locator(".chart").count() == 12
    name = page.locator("option").nth(1).text_content()
    page.locator("select").select_option(index=1)
    assert page.locator(".chart strong").last.text_content() == name


def test_the_animation_plays_pauses_and_is_printed_still(page):
    moved = page.locator("#player .moved")
    still = moved.get_attribute("d")
    page.get_by_role("button", name="Play").click()
    page.locator(f'#player .moved:not([d="{still}"])').wait_for(state="attached")
    page.locator("#player input").fill("0")
    assert page.locator("#player output").text_content().startswith("t = 0 s")
    assert page.locator("#player button").text_content() == "Play"
    page.emulate_media(media="print")
    assert moved.is_visible() and not page.locator("#player button").is_visible()
