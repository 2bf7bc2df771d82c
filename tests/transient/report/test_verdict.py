"""The verdict, and a report of cases, saved results and sweeps together."""

import html
import re

import pytest

import transient
from tests.support.commands import strict_json
from tests.support.plot_cases import beam
from transient.cli import main
from transient.report import Report

pytestmark = pytest.mark.usefixtures("unpictured")

CASE = """
format = 1
material = { E = 2e11, nu = 0.3, density = 7850 }
support = [{ at = "beam:start", type = "pinned" }, { at = "beam:end", type = "roller" }]
load = [{ name = "force", at = "beam:0.5", fy = -1000, history = { type = "step" } }]
probe = [{ name = "middle", at = "beam:0.5", quantities = ["M"] }]
limit = [{ channel = "middle.M", max = 3000 }]
[[member]]
name = "beam"
axis = { shape = "line", length = 10 }
section = { shape = "circle", diameter = 0.3 }
"""


def summary(path):
    """Return the summary's text, and the cells of its table."""
    text = re.search(r"<section.*?</section>", path.read_text("utf-8"))[0]
    rows = [re.findall(r"<td.*?>(.*?)</td>", row) for row in text.split("<tr>") if "<td" in row]
    return bare(text), [[bare(cell) for cell in row] for row in rows]


def titles(path):
    return re.findall(r"<h2>\d+  (.*?)</h2>", path.read_text("utf-8"))


def bare(text):
    return html.unescape(re.sub(r"<.*?>", "", text))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "beam.toml").write_text(CASE)
    return tmp_path


def test_the_row_of_a_sweep_that_governs_opens_the_report(folder, capsys):
    sweep = "sweep beam.toml --analysis static --vary load.force.fy=-1000,-2000,-500 --workers 1 --out swept"
    assert main(sweep.split()) == 4
    transient.static(transient.read_case("beam.toml").replace({"load.force.fy": -400})).save("light.bin")
    capsys.readouterr()
    assert main(["report", "beam.toml", "swept", "light.bin", "swept/sweep.result", "--json"]) == 4
    assert [own["value"] for own in strict_json(capsys.readouterr().out)["limits"]] == pytest.approx(
        [2500, 5000, 1000]  # P L / 4
    )
    text, rows = summary(folder / "beam.html")
    assert text.startswith("1  SummaryNot passed: 1 of 1 checks, on middle.M.")
    assert rows[0][:5] == ["middle.M", "FAILED", "5000", "at most 3000", "166.7%"]
    assert rows[0][-2:] == ["load.force.fy = -2000", "swept/sweep.result: sweep"]
    assert [row[1:3] for row in rows[1:]] == [["passed", "2500"], ["passed", "1000"]]
    assert "light.bin: Its case differs from that of this report, in load.force.fy." in text
    assert "swept/sweep.result: Its case differs" not in text


def test_a_sweep_s_folder_from_python_is_shown(folder):
    transient.sweep(
        transient.read_case("beam.toml"), {"load.force.fy": [-1, -2000]}, None, "static", "swept", 1
    )
    assert main(["report", "swept"]) == 4
    assert summary(folder / "swept.html")[1][0][:3] == ["middle.M", "FAILED", "5000"]


def test_saved_results_need_no_case(folder):
    assert main(["static", "beam.toml", "--no-figures", "--out", "solved"]) == 0
    assert main(["report", "solved"]) == 0
    assert "Passed: the one check." in summary(folder / "solved.html")[0]
    assert "<h3>Supports</h3>" in (folder / "solved.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("files", "arguments", "said"),
    [
        ({"empty/notes.txt": ""}, "beam.toml empty", "empty holds no .result file"),
        ({"cut/sweep.jsonl": "{}"}, "beam.toml cut", "Run its `transient sweep` again"),
        ({"bad.result": "text"}, "beam.toml bad.result", "bad.result: It is damaged"),
        ({}, "beam.toml lost.result", "lost.result: There is no such file"),
    ],
)
def test_what_is_no_result_is_refused_and_the_earlier_report_stays(folder, capsys, files, arguments, said):
    for name, text in (files | {"beam.html": "earlier"}).items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    assert main(["report", *arguments.split()]) == 2
    assert said in capsys.readouterr().err and (folder / "beam.html").read_text() == "earlier"


def test_a_limit_that_nothing_judges_is_no_pass(tmp_path):
    probe = [{"name": "middle", "at": "beam:0.5", "quantities": ["uy", "ay"]}]
    limits = [{"channel": "middle.uy", "abs": 1}, {"channel": "middle.ay", "abs": 3.5}]
    Report({"": beam(response=None, probe=probe, limit=limits)}).write(tmp_path / "r.html")
    text, rows = summary(tmp_path / "r.html")
    assert "No verdict: 1 of 2 checks" in text
    assert [row[:2] for row in rows] == [["middle.ay", "NOT JUDGED"], ["middle.uy", "passed"]]


def test_a_result_from_before_a_limit_was_set_is_no_pass(tmp_path):
    heavy = transient.static(beam(load=[{"at": "beam:0.5", "fy": -1e9}]))
    case = beam(response=None, limit=[{"channel": "middle.uy", "abs": 0.1}])
    Report({"case": case, "heavy": heavy}).write(tmp_path / "r.html")
    text, rows = summary(tmp_path / "r.html")
    assert "No verdict" in text and (rows[0][1], rows[0][-1]) == ("NOT JUDGED", "heavy")


def test_every_kind_of_result_has_its_section(tmp_path, monkeypatch):
    monkeypatch.undo()  # with its figures
    load = [{"at": "beam:0.5", "fy": -1, "history": {"type": "ramp", "duration": 0.2}}]
    case = beam(load=load, preload=[{"at": "beam:end", "fx": -1e3}])
    noisy = case.replace({"load": [{"at": "beam:0.5", "fy": 1, "psd": {"hz": [1, 20], "values": [1, 1]}}]})
    results = {
        "Modes": transient.modes(case, 2, damped=True),
        "Buckling": transient.buckling(case, 1),
        "Frequency response": transient.frequency_response(case, [1, 2, 3]),
        "Random response": transient.random_response(noisy),
        "Comparison of the methods": transient.compare(case, rtol=1e-2),
        "Check of the model": transient.inspect(case),
    }
    Report({str(k): own for k, own in enumerate(results.values())}).write(tmp_path / "r.html")
    found = titles(tmp_path / "r.html")
    assert found == ["Summary", "Model", *(f"{k}: {title}" for k, title in enumerate(results)), "Input"]


def test_the_combination_that_governs_is_named_and_traffic_is_shown(tmp_path):
    loads = [{"name": "deck", "on": "beam", "qy": -80}, {"name": "axle", "along": ["beam"], "fy": -400}]
    case = beam(
        load=loads,
        probe=[{"name": "middle", "at": "beam:0.5", "quantities": ["M"]}],
        combination=[{"name": "ultimate", "factors": {"deck": 1.35, "axle": 1.5}}],
        limit=[{"channel": "middle.M", "max": 2500, "combination": "ultimate"}],
    )
    Report({"": case}).write(tmp_path / "r.html")
    (row,) = summary(tmp_path / "r.html")[1]
    assert row[1:3] == ["FAILED", f"{1.35 * 80 * 10**2 / 8 + 1.5 * 400 * 10 / 4:g}"] and "ultimate" in row[-2]
    assert titles(tmp_path / "r.html")[3:] == ["Static response", "Influence lines", "Input"]


def test_a_design_spectrum_is_judged_and_one_that_is_refused_gives_no_verdict(tmp_path):
    flat = {"periods": [0, 10], "values": [2, 2]}
    case = beam(load=[{"ground": "y", "design_spectrum": flat}], limit=[{"channel": "middle.uy", "abs": 1}])
    Report({"": case}).write(tmp_path / "r.html")
    (row,) = summary(tmp_path / "r.html")[1]
    sag = 5 * (2 * 800) * 10**4 / (384 * 2e11 * 0.5 * 0.2**3 / 12)  # nearly all of it is the first mode's
    assert (float(row[2]), row[-1]) == (pytest.approx(sag, rel=0.01), "design spectrum")
    with pytest.raises(transient.CaseError, match="Extend the spectrum"):
        Report({"": case.replace({"load.0.design_spectrum.periods": [0, 0.01]})})


def test_fatigue_and_amplification_are_shown(tmp_path):
    fatigue = {"category": 1e5, "passes": 1e6}
    case = beam(
        load=[{"along": ["beam"], "speed": 1, "fy": -1000}],
        probe=[{"name": "middle", "at": "beam:0.5", "quantities": ["stress_bottom"], "fatigue": fatigue}],
        limit=[{"channel": "middle.stress_bottom.damage", "max": 1}],
        response={"after": 2, "dt": 0.1, "rtol": 1e-2},
    )
    Report({"crawl": transient.response(case)}).write(tmp_path / "r.html")
    (row,), text = summary(tmp_path / "r.html")[1], (tmp_path / "r.html").read_text("utf-8")
    stress = 1000 * 10 / 4 / (0.5 * 0.2**2 / 6)  # one cycle to a passage
    assert (row[1], float(row[2])) == ("FAILED", pytest.approx((stress / 1e5) ** 3 / 2, rel=0.05))
    assert "<h3>Fatigue</h3>" in text
    assert float(re.search(r"Amplification</th>.*?>([^<>]+)</td></tr>", text)[1]) == pytest.approx(
        1, abs=0.02
    )
