"""A simply supported Euler-Bernoulli beam, whose answers are known in closed form, and ways to run sweeps."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from transient.case.reading import parse_case

ROOT = Path(__file__).parents[2]
E, INERTIA, MASS, FORCE = 3e10, 0.5, 5000.0, -1e5

BEAM = """\
format = 1
material = { E = 3e10, nu = 0.2, density = 2500 }
theory = { shear = false, rotary_inertia = false }
damping = { mass = 2 }
support = [{ at = "beam:start", type = "pinned" }, { at = "beam:end", type = "roller" }]
load = [{ name = "p", at = "beam:0.5", fy = -1e5, history = { type = "ramp", duration = 0.1 } }]
probe = [{ name = "mid", at = "beam:0.5", quantities = ["uy"] }]
response = { duration = 1, dt = 0.01 }

[[member]]
name = "beam"
axis = { shape = "line", length = 20 }
section = { shape = "general", area = 2, inertia = 0.5 }
"""
LENGTH = "member.beam.axis.length"


def beam(changes=None, folder=None):
    return parse_case(BEAM, "beam.toml", None if folder is None else str(folder)).replace(changes or {})


def deflection(length, force=FORCE):
    return force * length**3 / (48 * E * INERTIA)


def assert_same_rows(found, wanted):
    assert [row["values"] for row in found] == [row["values"] for row in wanted]
    for one, other in zip(found, wanted, strict=True):
        assert (one["converged"], one["reason"]) == (other["converged"], other["reason"])
        assert one["peaks"] == {name: pytest.approx(peak, rel=1e-8) for name, peak in other["peaks"].items()}


def start_python(*arguments, folder):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "TRANSIENT_QUIET": "1"}
    return subprocess.Popen(
        [sys.executable, *arguments],
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def wait_until(condition, seconds=300):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.01)


def lines_in(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0
