import pytest

from tests.support.commands import Command


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TRANSIENT_QUIET", "1")
    return Command(capsys)
