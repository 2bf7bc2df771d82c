"""Timing, and the table's rows."""

import json
import os
import subprocess
import sys
import time
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import transient

ROOT = Path(__file__).parents[1]
CASES, ANSWERS = ROOT / "transient/examples", ROOT / "tests/references"


def case_data(name: str) -> dict[str, Any]:
    """Return a reference case as a dict, so that timed jobs include building the model."""
    data = tomllib.loads((CASES / f"{name}.toml").read_text())
    if any("each" in member for member in data["member"]):  # the peers read members written out
        data["member"] = transient.Case.from_dict(data).to_dict()["member"]
    return data


def expected(name: str) -> dict[str, Any]:
    """Return a reference case's answers."""
    return json.loads((ANSWERS / f"{name}.expected.json").read_text())


def miss(found: Any, exact: Any) -> float:
    """Return the largest error over the peak, of the worst of some channels."""
    return max(
        float(np.abs(a - np.array(b)).max() / np.abs(b).max()) for a, b in zip(found, exact, strict=True)
    )


def best(*jobs: Callable[[], Any], seconds: float = 2.0) -> list[float]:
    """Return each job's least time, warm. The jobs take turns, so that a busy spell slows all alike."""
    times: list[list[float]] = [[] for _ in jobs]
    while len(times[0]) < 3 or sum(sum(own[1:]) for own in times) < seconds:
        for job, own in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
        if min(own[0] for own in times) > 10:  # long enough to need no second look
            break
    return [min(own) for own in times]


def process(arguments: list[str], **environment: str) -> tuple[float, str]:
    """Run Python afresh. Return its seconds, and what it wrote."""
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments], cwd=ROOT, env=os.environ | environment, capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(done.stderr)
    return time.perf_counter() - start, done.stderr + done.stdout


def peak_memory(code: str) -> float:
    """Return the peak resident memory, in MB, of a fresh process that runs `code` (Linux)."""
    report = "print(next(line for line in open('/proc/self/status') if line.startswith('VmHWM')).split()[1])"
    return float(process(["-c", f"import transient\n{code}\n{report}"])[1].split()[-1]) / 1024


def clock(seconds: float) -> str:
    """Write a time for people."""
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1e3 * seconds:.3g} ms"


def row(job: str, measured: str) -> None:
    """Print one line of the table."""
    print(f"| {job} | {measured} |", flush=True)
