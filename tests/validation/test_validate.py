"""`validate` passes on the published tables and closed forms, and fails when it should."""

import csv
import json

import pytest

import transient
from validation import command, paper, study, tables
from validation.closed_forms import Problem


def test_every_case_passes_and_is_written_out(tmp_path, capsys, recwarn):
    assert command.validate(tmp_path, False, True) == 0
    assert not [own for own in recwarn if own.category is transient.CaseWarning]
    report = json.loads(capsys.readouterr().out)
    assert [line["cases"] for line in report["papers"]] == [1, 55, 4, 26, 42]
    assert max(line["error"] for line in report["papers"]) <= 1e-6
    assert report["misses"] == []
    with (tmp_path / "published.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == sum(line["values"] for line in report["papers"])
    assert (rows[0]["printed"], rows[1]["printed"], rows[1]["printed_fe"]) == ("", "1.371", "1.373")
    assert "printed as 24.873001 for 24.837001" in (tmp_path / "validation.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda roots: roots[1:],
        lambda roots: [0.0, *roots],
        lambda roots: [*roots[:5], roots[5] * (1 + 2e-6)],
    ],
    ids=["a root added", "a root missed", "a root off"],
)
def test_a_miss_is_named_and_fails(spoil, monkeypatch, capsys, tmp_path):
    entry = tables.entries("aslan")[0]
    monkeypatch.setattr(tables, "entries", lambda name: [entry | {"reference": spoil(entry["reference"])}])
    monkeypatch.setattr(command, "PROBLEMS", [Problem("one", lambda: (1.0, 1.0))])
    assert command.validate(tmp_path, False, False) == 3
    out, err = capsys.readouterr()
    assert out.count("MISSED") == 5
    assert "aslan/table1: root" in err
    assert "Missed" in (tmp_path / "validation.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("ours", [[1.0, 2.00001], [1.0], [1.0, float("nan")]])
def test_a_closed_form_can_fail(ours):
    assert Problem("wrong", lambda: (ours, [1.0, 2.0])).check().failure


def test_the_paper_needs_a_folder():
    with pytest.raises(transient.CaseError, match="--out"):
        command.validate(None, True, False)


def test_the_papers_study_is_redrawn_and_its_claim_holds(tmp_path):
    rows, paths = paper.redraw(tmp_path)
    assert sum(path.read_bytes().startswith(b"\x89PNG") for path in paths) == 6
    error = {(row["method"], row["setting"]): row["error_uy"] for row in rows}
    assert error[study.PAPER, "64 terms"] < error[study.NEWMARK, "step 0.04 s"] / 2
    assert error[study.NEWMARK, "step 0.01 s"] / error[study.NEWMARK, "step 0.005 s"] == pytest.approx(
        4, rel=0.1
    )
    assert error[study.PAPER, "2048 terms"] == pytest.approx(2.5e-3, rel=0.3)  # the floor, exp(-6)
