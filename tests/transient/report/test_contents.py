"""The report's contents."""

import dataclasses
import html
import json
import math
import re
import tomllib

import numpy as np
import pytest

import transient
from tests.support.model_cases import CASES
from tests.support.plot_cases import HOSTILE, RAMP, beam, everything, reference
from transient import Case, CaseError, ToleranceWarning
from transient.analyses.fields.frames import frames
from transient.report import Report, write_report
from transient.report.charts import charts
from transient.report.listing import listing

pytestmark = pytest.mark.usefixtures("unpictured")

PSD = {"at": "beam:0.5", "fy": 1, "psd": {"hz": [1, 20], "values": [1, 1]}}


def written(case, folder, **settings):
    converged = write_report(case, folder / "report.html", **settings)
    text = html.unescape((folder / "report.html").read_text("utf-8"))
    return converged, re.findall(r"<h2>\d+  (.*?)</h2>", text), text


@pytest.mark.parametrize(
    ("tables", "sections", "said"),
    [
        ({"response": None}, ["Static response"], "<td>670</td>"),
        ({"load": [PSD]}, ["Random response"], ">rms<"),
        ({"load": None, "probe": None}, [], "no loads"),
        (
            {"load": None, "preload": [{"at": "beam:end", "fx": -1e3}]},
            ["Buckling", "Preloaded state"],
            ">1000<",
        ),
        ({"response": None, "support": None}, ["Static response"], "no static solution"),
        (
            {"response": None, "load": [{"along": ["beam"], "speed": 9, "fy": -1}]},
            ["Static response", "Influence lines"],
            "no response in time",
        ),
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
    content = json.loads(re.search(r'json">(.*?)</script>', charts(result))[1])
    (channel,), values = content["channels"], result["middle.uy"]
    assert len(channel["y"]) <= 60_000 and channel["t"][-1] == 2
    assert min(channel["y"]) == pytest.approx(values.min(), rel=1e-6)
    assert channel["y"] == pytest.approx(np.interp(channel["t"], result.t, values), rel=1e-6, abs=1e-15)


def cells(text, title):
    """Return the rows of the table under a heading."""
    body = re.search(rf"<h3>{title}</h3>.*?<tbody>(.*?)</tbody>", text)[1]
    return [re.findall(r">([^<>]+)<", row) for row in body.split("<tr>")[1:]]


def test_a_picture_s_miss_is_in_the_summary_as_text(tmp_path):
    converged, _, text = written(reference("parabolic-step"), tmp_path)
    assert converged and "met its tolerance" not in text
    assert (
        "Tolerance missed in a picture. Envelopes on the axis: the error of V" in text.split("</section>")[0]
    )


def test_a_peak_s_error_above_the_tolerance_is_marked(tmp_path):
    result = transient.response(beam())
    loose = dataclasses.replace(result, peak_error={"middle.uy": 1.5 * result.rtol})
    Report({"loose": loose}).write(tmp_path / "r.html")
    summary, rest = (tmp_path / "r.html").read_text("utf-8").split("</section>", 1)
    assert "peaks of middle.uy (1.5e-3)" in summary and "met its tolerance" not in summary
    assert "1.5e-3 ✗" in rest and "of peaks 1.5e-3, above the tolerance" in rest


def test_so_is_that_of_a_sweep_s_row(tmp_path):
    result = transient.sweep(beam(), {"load.0.fy": [-1, -2]}, workers=1)
    result.rows[1]["peak_error"]["middle.uy"] = 0.03
    Report({"loose": result}).write(tmp_path / "r.html")
    summary = (tmp_path / "r.html").read_text("utf-8").split("</section>")[0]
    assert "middle.uy (3.0e-2) is above 1.0e-3 in some cases" in summary and "met its" not in summary


def test_the_model_s_parts_are_tabled_and_channels_say_what_they_are(tmp_path):
    text = written(reference("footbridge-absorber"), tmp_path)[2]
    half = math.radians(15)
    sizes = [float(own) for own in cells(text, "Members")[0][2:5]]
    assert sizes == pytest.approx([80 * math.sin(half), 40 * (1 - math.cos(half)), 80 * half], rel=1e-4)
    assert cells(text, "Supports")[1] == ["right:end", "(40, 0)", "pinned", "ux, uy"]
    assert cells(text, "Joints") == [["left:end and right:start", "(20, 5.359)", "hinge", "ux, uy"]]
    hz, ratio = map(float, cells(text, "Absorbers")[0][-2:])
    assert (hz, ratio) == pytest.approx(
        (math.sqrt(1e5 / 300) / (2 * math.pi), 6e4 / math.sqrt(3e7)), rel=1e-4
    )
    assert [row[0] for row in cells(text, "Damping")] == ["Viscoelastic", "Absorbers"]
    assert "40 along x, 5.359 along y" in text
    # in the table of the channels, in that of the peaks, and on the chart
    assert text.count("total acceleration, filtered above 20 Hz") == 3


def test_the_animation_spans_the_whole_response():
    found = frames(reference("earthquake"), whole=True)
    steps = found.series.steps
    assert (steps[0], steps[-1]) == pytest.approx((0, 12))
    assert np.diff(steps).max() < 2 * math.pi / 11 / 6  # six frames to a cycle of the ground's slower wave
