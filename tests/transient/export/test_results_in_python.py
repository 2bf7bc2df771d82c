"""What every result can do: show itself, become a table, and be saved and loaded."""

import dataclasses
import json
import sys
import zipfile
from functools import cache

import numpy as np
import pytest
from pytest import approx

import transient
from tests.support.commands import CANTILEVER, FIRST_HZ, PRELOAD, RANDOM, STORED, cantilever, strict_json
from transient.export.plain import content, json_pieces, plain

ANALYSES = {
    "response": lambda: transient.response(cantilever()),
    "static": lambda: transient.static(cantilever()),
    "modes": lambda: transient.modes(cantilever(), count=2, damped=True),
    "no modes": lambda: transient.modes(cantilever(), below=1),
    "buckling": lambda: transient.buckling(cantilever(CANTILEVER + PRELOAD)),
    "no buckling": lambda: transient.buckling(cantilever(CANTILEVER + PRELOAD.replace("-100", "100"))),
    "compare": lambda: transient.compare(cantilever(), rtol=1e-2),
    "frf": lambda: transient.frequency_response(cantilever(), [1, 2]),
    "random": lambda: transient.random_response(cantilever(RANDOM)),
    "check": lambda: transient.inspect(cantilever()),
    "sweep": lambda: transient.sweep(
        cantilever(), {"load.0.history": [transient.Ramp(0.2), transient.Ramp(1)]}
    ),
}
every_result = pytest.mark.parametrize("name", ANALYSES)


@cache
def result_of(name):
    return ANALYSES[name]()


@every_result
def test_a_saved_result_comes_back_whole(name, tmp_path):
    result = result_of(name)
    result.save(tmp_path / "saved")
    loaded = transient.load_result(tmp_path / "saved")
    assert type(loaded) is type(result) and loaded.case == result.case
    assert loaded.to_dict() == result.to_dict() and str(loaded) == str(result)
    for field in dataclasses.fields(result):
        assert isinstance(getattr(result, field.name), type(getattr(loaded, field.name)))


@every_result
def test_a_result_shows_itself(name):
    result = result_of(name)
    assert (
        repr(result).startswith(f'<{type(result).__name__} "Stored cantilever"') and len(repr(result)) < 160
    )
    assert "Stored cantilever" in result._repr_html_()
    assert strict_json("".join(json_pieces(content(result)))) == result.to_dict()
    assert result.to_pandas().empty == name.startswith("no ")


def test_a_repr_names_the_channels():
    assert repr(result_of("response")).endswith(": 9 samples to 2 s; tip.uy, beam.M; converged>")


def test_data_frames():
    result = result_of("response")
    assert result.to_pandas().loc[2.0, "tip.uy"] == approx(-0.01, 1e-4)
    assert result.to_pandas("stations").loc[2.0].tolist() == approx([-30, -15, 0], abs=1e-2)
    assert result_of("frf").to_pandas()["tip.uy"].dtype == complex
    with pytest.raises(transient.CaseError, match="response, peaks"):
        result.to_pandas("peak")


def test_a_missing_extra_gives_its_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r'pip install ".\[pandas\]"'):
        result_of("static").to_pandas()


def test_a_plot_shows_in_a_notebook():
    assert result_of("response").plot()._repr_png_().startswith(b"\x89PNG")


def test_html_is_escaped():
    case = cantilever().replace({"title": "<script>", "probe.tip.name": "<img src=x>"})
    page = transient.static(case)._repr_html_()
    assert "<script" not in page and "<img" not in page and "&lt;img src=x&gt;.uy" in page


def test_numbers_that_json_lacks(tmp_path):
    odd = np.array([np.nan, -np.inf, 1.5])
    assert plain({"a": odd, "b": complex(np.inf, 2)}) == {
        "a": [None, None, 1.5],
        "b": {"real": None, "imag": 2},
    }
    values = {"array": odd, "float": -np.inf, "tuple": (1 + 2j, None)}
    dataclasses.replace(result_of("static"), channels=values).save(tmp_path / "odd")
    np.testing.assert_equal(transient.load_result(tmp_path / "odd").channels, values)


def test_records_and_functions_are_saved_with_the_case(tmp_path):
    (tmp_path / "shake.txt").write_text("0\n1\n-2\n0\n")
    record = transient.read_record(tmp_path / "shake.txt", dt=0.1)
    histories = [record, transient.Sampled(lambda t: t * t, duration=1)]
    loads = [transient.Load(at="beam:end", fy=-10, history=history) for history in histories]
    case = cantilever().replace({"load": loads, "member.beam.section.area": lambda xi: 1 + xi})
    transient.static(case).save(tmp_path / "saved")
    (tmp_path / "shake.txt").unlink()
    layout = transient.load_result(tmp_path / "saved").case.layout
    assert layout.loads[0].history(0.2) == approx(-2) and layout.loads[1].history(0.5) == approx(
        0.25, abs=1e-6
    )
    assert layout.total_mass == approx(4.5)


def test_the_stored_files_of_format_1_still_open():
    stored = transient.load_result(STORED / "response.result")
    assert stored.case.to_dict() == transient.read_case(STORED / "case.toml").to_dict()
    assert stored.t.tolist() == [k / 4 for k in range(9)] and stored["tip.uy"][-1] == approx(-0.01, 1e-4)
    assert stored.stations["beam.M"][:, -1] == approx([-30, -15, 0], abs=1e-2)
    assert transient.response(stored.case)["tip.uy"] == approx(stored["tip.uy"], abs=3e-6)
    assert "tip.uy" in str(stored)


def rewritten(path, **changes):
    with zipfile.ZipFile(STORED / "response.result") as old, zipfile.ZipFile(path, "w") as new:
        new.writestr("result.json", json.dumps(json.loads(old.read("result.json")) | changes))
        new.writestr("arrays.bin", old.read("arrays.bin"))
    return path


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"format": 2, "version": "9.0"}, 'format 2, from version "9.0".*Upgrade'),
        ({"file": "other"}, "damaged"),
        ({"result": 1}, "damaged"),
        ({"result": {"object": ["field", {}]}}, "damaged"),
        ({"result": {"array": ["|O", [1], 0]}}, "damaged"),
        ({"result": {"array": ["<f8", [10**12], 0]}}, "damaged"),
        ({"case": {}}, "member is missing"),
    ],
)
def test_a_newer_or_foreign_file_is_refused(tmp_path, changes, words):
    with pytest.raises(transient.CaseError, match=words):
        transient.load_result(rewritten(tmp_path / "saved", **changes))


def test_damage_is_refused_or_harmless(tmp_path):
    data, path = (STORED / "response.result").read_bytes(), tmp_path / "saved"
    whole, refused = transient.load_result(STORED / "response.result").to_dict(), 0
    for k in range(0, len(data), 13):
        for damaged in (data[:k], data[:k] + bytes([data[k] ^ 0x41]) + data[k + 1 :]):
            path.write_bytes(damaged)
            try:
                assert transient.load_result(path).to_dict() == whole
            except transient.CaseError:
                refused += 1
    assert refused > 1.8 * len(data) / 13
    with pytest.raises(transient.CaseError, match="no such file"):
        transient.load_result(tmp_path / "absent")


def test_a_long_sweep_shows_its_governing_case_and_a_short_one_its_failures():
    forces = [*range(-20, 31), -5]
    text = str(transient.sweep(cantilever(), {"load.0.fy": forces}, analysis="static", workers=1))
    assert len(text.splitlines()) < 12 and ["tip.uy", "value", "0.03", "30", "yes"] in map(
        str.split, text.splitlines()
    )
    with pytest.warns(Warning):
        result = transient.sweep(
            cantilever(), {"material.E": [4e6, -1]}, analysis="modes", count=1, workers=1
        )
    good, bad = (line.split() for line in str(result).splitlines()[5:7])
    assert float(good[1]) == approx(2 * FIRST_HZ, 1e-5) and bad == ["-1", "-", "failed"]
