"""What a release offered keeps working. `fixtures/released.json` lists it: add there, and never take away."""

import importlib
import json
import shutil
from pathlib import Path

import pytest

import transient
from tests.support import surface
from tests.support.commands import STORED, strict_json
from transient.cli import main

RELEASED = json.loads((STORED.parent / "released.json").read_text())
KINDS = STORED / "kinds"


def assert_takes(now, then):
    """Old calls mean the same: positions, names and defaults stay, and whatever is new is optional."""
    positional = [own for own in then if own[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional
    assert [own for own in then if own not in now] == []
    assert all(own[2] is not None or own[1].startswith("VAR") for own in now if own not in then)


def assert_has(now, then):
    assert set(then) <= set(now)
    for name, parameters in then.items():
        if parameters is not None:
            assert_takes(now[name], parameters)


def assert_holds(now, then):
    """Every released key has its released value."""
    if isinstance(then, dict):
        for key in then.keys() - {"version"}:
            assert_holds(now[key], then[key])
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == (pytest.approx(then, rel=1e-9) if isinstance(then, float) else then)


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_name_keeps_its_parameters_and_attributes(name):
    assert name in transient.__all__
    then, own = RELEASED["names"][name], getattr(transient, name)
    assert_takes(surface.parameters(own), then["parameters"])
    if "attributes" in then:
        assert_has(surface.attributes(own), then["attributes"])


def test_the_manual_s_import_stays():
    assert importlib.import_module("loads.records").read_record is transient.read_record


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_a_command_keeps_its_flags(command):
    now, then = surface.flags()[command], RELEASED["flags"][command]
    assert all(set(then[flag]["choices"]) <= set(now[flag]["choices"]) for flag in then)
    assert all(then[flag]["required"] for flag in now if now[flag]["required"])


@pytest.mark.parametrize("kind", RELEASED["json"])
def test_a_command_keeps_its_json_keys_files_and_columns(kind, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(KINDS / "case.toml", "case.toml")
    name, *flags = surface.COMMANDS[kind].split()
    assert main([name, "case.toml", *flags, "--json", "--out", "out"]) == (3 if kind == "paper" else 0)
    assert set(RELEASED["json"][kind]) <= surface.key_paths(strict_json(capsys.readouterr().out))
    for file, header in RELEASED["files"][kind].items():
        assert Path("out", file).is_file()
        assert header is None or Path("out", file).read_text().startswith(header)


@pytest.mark.parametrize("kind", RELEASED["results"])
def test_a_stored_result_opens_whole(kind):
    result, then = transient.load_result(KINDS / f"{kind}.result"), RELEASED["results"][kind]
    assert type(result).__name__ == then["class"]
    assert_has(surface.attributes(type(result)), then["attributes"])
    assert result.case.to_dict() == transient.read_case(KINDS / "case.toml").to_dict()
    assert_holds(result.to_dict(), json.loads((KINDS / f"{kind}.json").read_text()))
    assert "Stored portal" in str(result) and result.plot().axes and len(result.to_pandas())
