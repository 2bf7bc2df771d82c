"""What the commands say of records, and of the other files that a case names."""

import csv
from pathlib import Path

import pytest

import transient
from tests.support.commands import CANTILEVER

GROUND = '\n[[load]]\nname = "quake"\nground = "y"\n{}history = {{ type = "record", file = "{}" }}\n'
FILES = {
    "g.csv": "t,acc (g)\n0,0\n0.1,-0.2\n0.2,0\n",
    "gal.txt": "#AmplitudeUnit: gal\n0 0\n0.1 120.0\n0.2 0\n",
    "cm.csv": "t,acc (cm/s2)\n0,0\n0.1,50\n0.2,0\n",
    "bare.txt": "0 0\n0.1 1.5\n0.2 0\n",
    "clock.csv": "time (s),acc (g)\n1700000000.0,0\n1700000000.1,-0.2\n1700000000.2,0\n",
}


@pytest.fixture(autouse=True)
def files(command):
    for name, text in FILES.items():
        Path(name).write_text(text)


def shaken(file="g.csv", scale="scale = 9.81\n"):
    return CANTILEVER + GROUND.format(scale, file)


@pytest.mark.parametrize("line", ["run", "check"])
def test_a_record_s_scale_and_scaled_peak_are_shown(command, line):
    assert command(line, shaken()) == 0
    assert "unit g, peak -0.2 at 0.1 s. With scale 9.81, the scaled peak is -1.962." in command.out
    [record] = command.json(line, shaken())["records"]
    assert (record["scale"], record["scaled_peak"]) == (9.81, pytest.approx(-1.962))


def test_a_unit_in_a_remark_asks_for_its_scale(command):
    assert command("run", shaken("gal.txt", "")) == 2
    assert "the record is in 'gal'" in command.err.replace('"', "'") and "write scale = 0.01." in command.err


def test_one_scale_on_records_of_different_units_is_warned_of(command):
    assert command("sweep --vary load.quake.history.file=g.csv,gal.txt --workers 1 --out out", shaken()) == 0
    assert "warning: load.quake.scale = 9.81 is given to records of different units" in command.err
    assert "gal.txt is in gal (scaled peak 1177)" in command.err
    assert ["gal.txt", "gal", "120", "9.81", "1177.2"] in [line.split() for line in command.out.splitlines()]
    with open("out/sweep.csv") as file:
        peaks = [float(row["record.quake.scaled_peak"]) for row in csv.DictReader(file)]
    assert peaks == pytest.approx([-1.962, 1177.2])


@pytest.mark.parametrize(
    ("pairs", "warned"),
    [
        ([("gal.txt", 0.01), ("cm.csv", 0.01)], False),
        ([("gal.txt", 0.01), ("g.csv", 9.81)], False),
        ([("bare.txt", 9.81), ("g.csv", 9.81)], True),
    ],
)
def test_only_units_that_differ_or_may_are_warned_of(recwarn, pairs, warned):
    loads = [{"ground": "y", "scale": scale, "history": {"type": "record", "file": f}} for f, scale in pairs]
    result = transient.sweep(transient.parse_case(shaken()), {"load.quake": loads}, workers=1)
    assert any("different units" in str(own.message) for own in recwarn) == warned
    assert any("different units" in note for note in result.notes) == warned


def test_the_times_of_a_clock_give_the_response_and_a_warning(command):
    plain, clock = (
        command.json("run", shaken()),
        command.json("run --out out --no-figures", shaken("clock.csv")),
    )
    assert clock["channels"] == plain["channels"] and "count from its first sample" in command.err
    assert transient.load_result("out/response.result").case.warnings == tuple(clock["warnings"])


@pytest.mark.parametrize("text", ["point,x,y\nP1,0,0\nP2,10,6\nP3,20,8\n", "y,no,x\n0,1,0\n6,2,10\n8,3,20\n"])
def test_a_survey_may_name_its_points(text):
    Path("survey.csv").write_text(text)
    case = transient.parse_case(CANTILEVER).replace(
        {"member.beam.axis": {"shape": "points", "file": "survey.csv"}}
    )
    assert (case.members[0].axis.x, case.members[0].axis.y) == ((0, 10, 20), (0, 6, 8))


def test_after_without_a_moving_load_stops_only_what_runs_in_time(command):
    text = CANTILEVER.partition("[response]")[0] + "[response]\nafter = 1\ndt = 0.1\n"
    assert command.json("static", text)["channels"]["tip.uy"] == pytest.approx(-0.01)
    assert command("modes --count 1", text) == 0
    assert any("response.after" in line for line in command.json("check", text)["suspect"])
    for line in ("run", "run --method newmark", "compare"):
        assert command(line, text) == 2 and "response.after counts from the last axle" in command.err
