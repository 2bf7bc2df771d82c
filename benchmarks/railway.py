"""The code's 600 train passages on two real bridges, as ratios to the modal script doing the same."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import transient
from benchmarks.measure import best, case_data, clock, peak_memory, row
from benchmarks.peers import modal_trains
from loads.trains import TRAINS
from transient.report import write_report

Table = dict[str, Any]
SPEEDS = np.linspace(20, 100, 60)
SCRIPT = {"railway-bridge": "railway-bridge", "network-railway": "network"}  # its settings for each
ABSORBER = {
    "name": "tuned",
    "at": "deck:0.25",
    "direction": "y",
    "mass": 8e3,
    "spring": 2.8e6,
    "dashpot": 2e4,
}
DASHPOT = {"at": "deck:0.25", "dashpots": {"uy": 5e5}}


def script(name: str) -> Any:
    """Return the script's peaks [train, speed]."""
    return modal_trains.sweep(case_data(name), list(TRAINS), SPEEDS, **modal_trains.SETTINGS[SCRIPT[name]])


def swept(data: Table, speeds: Any = SPEEDS) -> Any:
    """Build the model and return its converged sweep."""
    vary = {"load.train.train": list(TRAINS), "load.train.speed": speeds}
    result = transient.sweep(transient.Case.from_dict(data), vary, workers=1)
    assert result.converged, result.reason
    return result


def passage(data: Table) -> Any:
    """Build the model and return its converged response."""
    result = transient.response(transient.Case.from_dict(data))
    assert result.converged, result.reason
    return result


def forces(data: Table) -> Table:
    """Return a bridge with M and V along the deck, and N and a stress in every hanger."""
    deck = {"name": "deck", "on": "deck", "stations": data["probe"][0]["stations"], "quantities": ["M", "V"]}
    names = [member["name"] for member in data["member"][2:]]
    hangers = [{"name": name, "at": f"{name}:0.5", "quantities": ["N", "stress_top"]} for name in names]
    return data | {"probe": [deck, *hangers]}


def report(name: str) -> None:
    """Write a bridge's report."""
    with tempfile.TemporaryDirectory() as folder:
        assert write_report(transient.Case.from_dict(case_data(name)), Path(folder) / "report.html")


def jobs(name: str) -> dict[str, Callable[[], Any]]:
    """Return what is timed against the script."""
    data = case_data(name)
    return {
        "600 passages, deck `ay`": partial(swept, data),
        "with an absorber": partial(swept, data | {"absorber": [ABSORBER]}),
        "with a dashpot": partial(swept, data | {"support": [*data["support"], DASHPOT]}),
        "one passage: M, V, and N and stress in every hanger": partial(passage, forces(data)),
        "those forces for all 600": partial(swept, forces(data)),
        "damped modes below 30 Hz": lambda: transient.modes(
            transient.Case.from_dict(data), below=30, damped=True
        ),
    }


def against_the_script() -> None:
    """Print the ratios on both bridges."""
    for name in SCRIPT:
        for job, ours in jobs(name).items():
            us, them = best(ours, partial(script, name))
            row(f"`{name}`: {job}", f"{clock(us)} against the script's {clock(them)}: {us / them:.1f} times")
        peaks = [own["peaks"]["deck.ay"] for own in swept(case_data(name)).rows]
        apart = np.abs(script(name).ravel() / [max(own["max"], -own["min"]) for own in peaks] - 1).max()
        memory = peak_memory(f"from benchmarks.railway import *\nswept(case_data({name!r}))")
        row(f"`{name}`: the 600 passages", f"{memory:.0f} MB; the script's peaks differ by up to {apart:.0e}")
        us, plain = best(partial(report, name), partial(report, "parabolic-step"))
        row(f"`{name}`: the report", f"{clock(us)}: {us / plain:.1f} times that of `parabolic-step`")
