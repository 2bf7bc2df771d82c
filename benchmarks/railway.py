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
            row(f"`{name}`: {job}", f"{clock(us)} against the script's {clock(them)}: {us / them:.2g} times")
        peaks = [own["peaks"]["deck.ay"] for own in swept(case_data(name)).rows]
        apart = np.abs(script(name).ravel() / [max(own["max"], -own["min"]) for own in peaks] - 1).max()
        memory = peak_memory(f"from benchmarks.railway import *\nswept(case_data({name!r}))")
        row(f"`{name}`: the 600 passages", f"{memory:.0f} MB; the script's peaks differ by up to {apart:.0e}")
        us, plain = best(partial(report, name), partial(report, "parabolic-step"))
        row(f"`{name}`: the report", f"{clock(us)}: {us / plain:.1f} times that of `parabolic-step`")


def tenfold() -> dict[str, tuple[Callable[[], Any], ...]]:
    """Return pairs of jobs, of which the second has ten times as many of something."""
    data = case_data("railway-bridge")
    load = {"along": ["deck"], "speed": 60, "fy": -1e5}

    def stations(count: int) -> Table:
        return data | {"probe": [forces(data)["probe"][0] | {"stations": count}]}

    def hangers(count: int) -> Table:
        places = 60 * np.arange(1, count + 1) / (count + 1)
        own = [{"name": f"h{x:.0f}", "from": f"deck:x={x}", "to": f"rib:x={x}"} for x in places]
        return forces(data | {"member": [*data["member"][:2], *(data["member"][2] | h for h in own)]})

    def axles(count: int) -> Table:
        return forces(data) | {"load": [load | {"axles": [[7.3 * k, 1] for k in range(count)]}]}

    def records(count: int) -> Any:
        t, noise = np.arange(2000) / 100, np.random.default_rng(0).standard_normal((count, 2000))
        made = [{"type": "table", "times": t, "values": own * t * np.exp(-t / 3)} for own in noise]
        shaken = {"load": [{"ground": "y", "history": made[0]}], "response": {"duration": 30, "dt": 0.01}}
        case = transient.Case.from_dict(case_data("network-railway") | shaken)
        return transient.sweep(case, {"load.0.history": made}, workers=1, rtol=1e-3)

    sizes = {stations: 21, hangers: 4, axles: 50}
    found = {own.__name__: tuple(partial(passage, own(k * n)) for k in (1, 10)) for own, n in sizes.items()}
    found["speeds"] = tuple(partial(swept, data, np.linspace(20, 100, count)) for count in (30, 300))
    return found | {"records": (partial(records, 1), partial(records, 10))}


def growth() -> None:
    """Print the cost of ten times as much."""
    for name, pair in tenfold().items():
        before, after = best(*pair)
        row(f"a railway bridge with ten times the {name}", f"{after / before:.1f} times the time")
