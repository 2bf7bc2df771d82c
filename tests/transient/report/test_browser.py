"""The report as a checking engineer uses it: on a desk, on a telephone and on paper."""

import io

import numpy as np
import pytest

import transient
from tests.support.plot_cases import HOSTILE, arch
from transient.report import Report

NAME = "<img src=x onerror=alert(1)>"
PROBES = [{"name": NAME, "at": "arch:0.3", "quantities": ["uy"]}]
PROBES += [{"name": f"p{k}", "at": f"arch:0.{k}", "quantities": ["M", "N"]} for k in range(1, 8)]
PROBES += [{"name": "along", "on": "arch", "stations": 5, "quantities": ["M"]}]
CHART, READOUT, FRAME = ".chart > svg", ".chart output", ".chart .frame"
WIDTHS = pytest.mark.parametrize("width", [390, 1280])


@pytest.fixture(scope="session")
def report(tmp_path_factory):
    """Its second result is a shaken symmetric arch, whose crown only keeps its preloaded uy."""
    limits = [{"channel": "p1.M", "abs": 1}]
    case = arch(title=HOSTILE, probe=PROBES, limit=limits, response={"duration": 1, "dt": 0.02, "rtol": 1e-3})
    shaken = arch(
        preload=[{"at": "arch:0.5", "fy": -1e4}],
        load=[{"ground": "x", "history": {"type": "half-sine", "duration": 0.3}}],
        probe=[{"name": "crown", "at": "arch:0.5", "quantities": ["uy"]}],
    )
    path = tmp_path_factory.mktemp("report") / "report.html"
    found = Report({"case": case, "shaken": transient.response(shaken.replace({"response.total": True}))})
    found.write(path)
    return path, found.chapters[0].results["response in time"]


def value(text):
    return float(text.replace("−", "-"))


def reading(page):
    """Return the first chart's words, value and time."""
    said, time = page.texts(READOUT)[0].split(" at t = ")
    *words, number = said.split()
    return " ".join(words), value(number), value(time.removesuffix(" s"))


def times(page):
    """Return the labels along time of the first result's first and last charts, which must agree."""
    labels = "[...chart.querySelectorAll('.time')].map(own => Number(own.textContent))"
    first, *_, last = page.of(".charts", f"[...own.querySelectorAll('.chart')].map(chart => {labels})")
    assert first == last
    return first


def test_users_text_stays_text_and_the_pictures_load(opened, report):
    page = opened(report[0])
    assert page.js("document.title") == page.texts("h1")[0] == HOSTILE
    assert page.js("window.hacked") is None
    assert page.texts(".chart strong")[0] == f"{NAME}.uy"
    assert page.js("[...document.images].map(image => image.naturalWidth)") == [1350] * 7


@WIDTHS
def test_labels_are_legible_and_nothing_is_hidden_in_silence(opened, report, width):
    page = opened(report[0], width)
    assert page.js("document.documentElement.scrollWidth <= innerWidth")
    assert page.of(".verdict", "own.getBoundingClientRect().bottom < innerHeight")
    assert page.of(CHART, "own.getScreenCTM().a") == pytest.approx(1, abs=0.01)  # so its text has 12 px
    assert min(page.js("[...document.images].map(own => own.clientWidth)")) / 9 * 8.5 / 72 > 10
    signs = page.js(
        "[...document.querySelectorAll('.wide')].map(own => "
        "[own.scrollWidth > own.clientWidth + 1, own.previousSibling.checkVisibility()])"
    )
    assert all(over == signed for over, signed in signs)
    assert any(over for over, _ in signs) == (width == 390)
    assert page.of(".stacked", "own.getBoundingClientRect().right <= innerWidth")


def test_a_picture_can_be_fitted_to_a_narrow_screen(opened, report):
    page = opened(report[0], 390)
    page.click(".sideways:has(+ figure) button")
    assert page.of("img", "own.clientWidth") < 390


@WIDTHS
def test_a_constant_channel_has_whole_labels_and_no_floating_peak(opened, report, width):
    page, chart = opened(report[0], width), "section:nth-last-of-type(2) .chart"
    assert "constant" in page.texts(f"{chart} figcaption")[0]
    rest, levels = value(page.texts(f"{chart} output")[0]), [value(t) for t in page.texts(f"{chart} .level")]
    assert min(levels) < rest < max(levels) < 0 and page.texts(f"{chart} .peak") == []
    assert min(page.js("[...document.querySelectorAll('.level')].map(own => own.getBBox().x)")) >= 0


def test_pointing_shows_the_sample_or_the_peak(opened, report):
    page, result = opened(report[0]), report[1]
    page.point(page.place(FRAME, 0.4))
    assert reading(page) == ("", pytest.approx(result[f"{NAME}.uy"][20], rel=1e-5), 0.4)
    peak = result.peaks[f"{NAME}.uy"]
    assert np.abs(result.t - peak["t_min"]).min() > 1e-4
    page.point(page.place(".chart .peak"))
    assert reading(page) == ("least", pytest.approx(peak["min"], rel=1e-5), pytest.approx(peak["t_min"]))


def test_a_tap_shows_a_value_that_stays(opened, report):
    page = opened(report[0], 390)
    page.drag([page.place(FRAME, 0.8)], touch=True)
    assert reading(page) == ("", pytest.approx(report[1][f"{NAME}.uy"][40], rel=1e-5), 0.8)


def test_the_keyboard_reads_values_and_zooms(opened, report):
    page, result = opened(report[0]), report[1]
    page.press(CHART, "End", "ArrowLeft", "ArrowLeft")
    assert reading(page) == ("", pytest.approx(result[f"{NAME}.uy"][-3], rel=1e-5), 0.96)
    page.press(CHART, "+", "+", "+")
    assert 0.87 < times(page)[0] < 0.96 <= times(page)[-1]
    page.press(CHART, "p")
    assert reading(page)[0] == "least" and times(page)[0] < reading(page)[2] < times(page)[-1]
    page.press(CHART, "0")
    assert times(page)[-1] == 1


@pytest.mark.parametrize("touch", [False, True])
def test_dragging_zooms_every_chart(opened, report, touch):
    page = opened(report[0])
    page.drag([page.place(FRAME, share) for share in (0.595, 0.7, 0.805)], touch)
    assert times(page) == [0.6, 0.65, 0.7, 0.75, 0.8]
    assert "(out of view)" in page.texts(READOUT)[0] or not touch
    page.click("[data-action=reset]")
    assert (times(page)[0], times(page)[-1]) == (0, 1)


def test_the_zoom_button_aims_at_the_peak(opened, report):
    page, peak = opened(report[0]), report[1].peaks[f"{NAME}.uy"]["t_min"]
    for _ in range(5):
        page.click("[data-action=in]")
    assert abs(peak - 0.5) > 0.1 and np.abs(np.array(times(page)) - peak).max() < 1 / 60


def test_further_channels_can_be_added(opened, report):
    page = opened(report[0])
    name = page.texts(".charts option")[1]
    page.of(".charts select", "(own.selectedIndex = 1, own.dispatchEvent(new Event('change')))")
    assert page.texts(".charts .chart:nth-of-type(13) strong") == [name]


def test_space_on_the_slider_plays_and_does_not_scroll(opened, report):
    page = opened(report[0])
    page.place(".player input")
    page.press(".player input", "End")
    assert page.texts(".player output")[0].startswith("t = 1 s")
    top, shape = page.js("scrollY"), page.of(".player .moved", "own.getAttribute('d')")
    page.press(".player input", " ")
    page.js("new Promise(done => setTimeout(done, 300))")
    assert page.js("scrollY") == top and page.texts("[data-action=play]") == ["Pause"]
    assert page.of(".player .moved", "own.getAttribute('d')") != shape
    page.click("[data-action=play]")
    assert page.texts("[data-action=play]") == ["Play"]


def test_paper_has_the_whole_history_and_every_column_whatever_the_zoom(opened, report):
    pypdf, page = pytest.importorskip("pypdf"), opened(report[0], 390)

    def printed():
        return " ".join(own.extract_text() for own in pypdf.PdfReader(io.BytesIO(page.pdf())).pages).split()

    page.press(CHART, "End", "+", "+", "+")
    zoomed, words = times(page), printed()
    assert zoomed[0] > 0.8 and times(page) == zoomed
    assert "".join(words).count("00.10.20.30.40.50.60.70.80.91time(s)") == 13
    assert {"least", "FAILED", "governs", "most"} <= set(words)
    assert not {"Zoom", "sideways", "view)"} & set(words)
