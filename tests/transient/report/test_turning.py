"""A reader turns a structure in space, in a real browser."""

import re

import numpy as np
import pytest

from tests.support.plot_cases import bracket
from transient.analyses.fields.frames import frames
from transient.plots.motion import Motion
from transient.report import write_report

MODEL, MODES, MOTION = (f"#part-{k} .viewer" for k in (2, 3, 6))


@pytest.fixture(scope="session")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("space") / "report.html"
    assert write_report(bracket(), path)
    return path


def points(page, selector):
    """Return the pixels of a path, with y upward."""
    numbers = re.findall(r"-?[\d.]+", page.of(selector, "own.getAttribute('d')"))
    return np.reshape(list(map(float, numbers)), (-1, 2)) * (1, -1)


def legs(page, viewer):
    """Return the root and the arm as they are seen at rest, over the root's length."""
    start, corner, _, tip = points(page, f"{viewer} path[stroke='#cdd3db']")
    return np.array([corner - start, tip - corner]) / np.hypot(*(corner - start))


def picture(page, viewer):
    return points(page, f"{viewer} " + ("[stroke='#20262e'][fill=none]" if viewer == MODEL else ".moved"))


def test_the_square_views_are_true(opened, report):
    page = opened(report)
    page.click(f"{MODES} [data-action=plan]")
    assert legs(page, MODES) == pytest.approx(np.array([(1, 0), (0, -3 / 4)]), abs=2e-3)
    page.click(f"{MODES} [data-action=front]")
    assert legs(page, MODES) == pytest.approx(np.array([(1, 0), (0, 0)]), abs=2e-3)
    page.press(f"{MODES} svg", *["ArrowLeft"] * 3)  # the near tip swings to the left
    assert legs(page, MODES)[1] == pytest.approx((-3 / 4 * np.tan(np.radians(30)), 0), abs=2e-3)


@pytest.mark.parametrize(
    ("viewer", "width", "touch"), [(MODEL, 1280, False), (MODES, 390, True), (MOTION, 390, True)]
)
def test_it_turns_by_hand_and_by_key_and_stays_in_view(opened, report, viewer, width, touch):
    page, svg = opened(report, width), f"{viewer} svg"
    (x, y), first = page.place(svg), picture(page, viewer)
    top = page.js("scrollY")
    page.drag([(x + 20 * k, y + 10 * k) for k in range(5)], touch)
    dragged, box = picture(page, viewer), page.of(svg, "(b => [b.x, b.y, b.width, b.height])(own.getBBox())")
    room = page.of(svg, "[own.clientWidth, own.clientHeight]")
    assert dragged != pytest.approx(first, abs=5)
    assert min(box) > -3 and (np.add(box[:2], box[2:]) - room).max() < 3
    page.press(svg, "0")
    assert picture(page, viewer) == pytest.approx(first)
    page.press(svg, *["ArrowRight"] * 4, *["ArrowDown"] * 2)  # as far as the drag went
    assert picture(page, viewer) == pytest.approx(dragged, abs=1) and page.js("scrollY") == top


def test_the_motion_is_the_one_that_was_solved(opened, report):
    page, lines = opened(report), Motion(frames(bracket(), whole=True)).lines
    page.click(f"{MOTION} [data-action=front]")
    page.press(f"{MOTION} input", "Home", *["ArrowRight"] * 17)
    start, corner, *_ = points(page, f"{MOTION} path[stroke='#cdd3db']")
    seen = (points(page, f"{MOTION} .moved") - start) * 4 / (corner - start)[0]
    solved = np.concatenate([line[17, :, :2] for line in lines])
    assert np.abs(solved[:, 1]).max() > 0.05 and seen == pytest.approx(solved, abs=5e-3)


def test_another_mode_can_be_chosen(opened, report):
    page = opened(report)
    first = picture(page, MODES)
    page.of(f"{MODES} select", "(own.selectedIndex = 1, own.dispatchEvent(new Event('change')))")
    assert page.texts(f"{MODES} output")[0].startswith("2:") and not np.array_equal(
        picture(page, MODES), first
    )
