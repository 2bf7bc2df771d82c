"""Running the command, in this process or in a new one, on a cantilever with closed-form answers."""

import json
import os
import subprocess
import sys
from pathlib import Path

import transient
from transient.cli import main

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests/fixtures/format-1"

# L = 3, EI = 9000, mass 1 per length, tip force -10: at rest uy = -0.01 at the tip and M = -30 at the root.
CANTILEVER = (STORED / "case.toml").read_text()
FIRST_HZ = 1.875104068712**2 * (9000 / 3**4) ** 0.5 / 6.283185307179586
EULER_LOAD = 3.141592653589793**2 * 9000 / 6**2

PRELOAD = '\n[[preload]]\nat = "beam:end"\nfx = -100\n'
RANDOM = CANTILEVER.replace(
    'history = { type = "ramp", duration = 0.1 }', "psd = { hz = [0, 0.01], values = [4, 4] }"
)


def cantilever(text=CANTILEVER):
    return transient.parse_case(text)


def strict_json(text):
    def refuse(word):
        raise AssertionError(f"{word} is not JSON")

    return json.loads(text, parse_constant=refuse)


class Command:
    """Calls `transient COMMAND case.toml FLAGS` in the working folder, and keeps what it printed."""

    def __init__(self, capsys):
        self._capsys = capsys

    def bare(self, *words):
        status = main([str(word) for word in words])
        self.out, self.err = self._capsys.readouterr()
        return status

    def __call__(self, line, text=CANTILEVER):
        Path("case.toml").write_text(text, "utf-8")
        name, *flags = line.split()
        return self.bare(name, "case.toml", *flags)

    def json(self, line, text=CANTILEVER):
        assert self(f"{line} --json", text) == 0, self.err
        return strict_json(self.out)


def environment(**changes):
    return os.environ | {"PYTHONPATH": str(ROOT), "TRANSIENT_QUIET": "1"} | changes


def python(*words, cwd, **changes):
    command = [sys.executable, *map(str, words)]
    return subprocess.run(command, cwd=cwd, env=environment(**changes), capture_output=True, text=True)
