"""The tied arch under an earthquake and under trains, against OpenSeesPy at the same error."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import transient
from benchmarks.measure import best, case_data, clock, miss, peak_memory, row
from loads.records import read_record
from loads.trains import TRAINS, train_axles

SPEEDS = np.linspace(20, 100, 60)


def shaken(record: Any, dt: float, repeats: int = 1) -> Any:
    """Build the tied arch under a record in g, repeated end to end, and solve it to 1e-3."""
    values = np.tile(record, repeats)
    history = {"type": "table", "times": dt * np.arange(len(values)), "values": values}
    data = case_data("tied-arch") | {"load": [{"ground": "x", "scale": 9.81, "history": history}]}
    data["probe"][0]["quantities"] = ["uy", "M"]
    data["response"] = {"duration": dt * (len(values) - 1), "dt": dt, "rtol": 1e-3}
    return data


def solve(data: dict[str, Any], rtol: float | None = None) -> list[Any]:
    """Build a model and return its converged channels."""
    result = transient.response(transient.Case.from_dict(data), rtol)
    assert result.converged
    return list(result.channels.values())


def earthquake(path: Path | None) -> None:
    """Print the ratio under the Imperial Valley record, and the cost of ten times its length."""
    if path is None:
        row("earthquake", "skipped: give --record")
        return
    from benchmarks.peers import opensees_tied_arch as peer

    record = read_record(path)
    short, long = (shaken(record.values, record.dt, repeats) for repeats in (1, 10))
    theirs = partial(peer.ground_response, 9.81 * record.values, record.dt, "x", **peer.GROUND_SETTINGS[1e-3])
    (us, longer), (them,), exact = (
        best(partial(solve, short), partial(solve, long)),
        best(theirs),
        solve(short, 1e-6),
    )
    errors = f"errors {miss(solve(short), exact):.0e} and {miss(theirs()[1:], exact):.0e}"
    measured = f"{clock(us)} against OpenSeesPy's {clock(them)}: {them / us:.0f} times as fast ({errors})"
    row("tied arch, 54 s record, to 1e-3", measured)
    memory = peak_memory(
        f"from benchmarks.bridges import *\nrecord = read_record({str(path.resolve())!r})\n"
        "solve(shaken(record.values, record.dt))"
    )
    row("its memory", f"{memory:.0f} MB")
    row("ten times the record's length", f"{longer / us:.1f} times the time")


def train_case() -> Any:
    """Return the tied arch under a train, until a second after it leaves."""
    load = {"name": "train", "along": ["deck"], "speed": 45.0, "train": "HSLM-A1", "scale": 1000}
    response = {"after": 1.0, "dt": 0.005, "rtol": 1e-3}
    return transient.Case.from_dict(case_data("tied-arch-train") | {"load": [load], "response": response})


def trains() -> None:
    """Print the ratios for ten trains at 60 speeds. Separate calls and OpenSeesPy are timed on samples."""
    from benchmarks.peers import opensees_tied_arch as peer

    case, vary = train_case(), {"load.train.train": list(TRAINS), "load.train.speed": SPEEDS}

    def one(train: str, speed: float, rtol: float = 1e-3) -> Any:
        return transient.response(case.replace({"load.train.train": train, "load.train.speed": speed}), rtol)[
            "quarter.uy"
        ]

    def separately() -> None:
        for k, speed in enumerate(SPEEDS):
            one(TRAINS[k % len(TRAINS)], speed)

    swept, apart = best(lambda: transient.sweep(case, vary, workers=1), separately)
    apart *= len(TRAINS)
    row("600 trains to 1e-3, one core", f"{clock(swept)}: 1/{apart / swept:.0f} of separate calls")
    seconds, errors = [], []
    for (train, speed), settings in peer.TRAIN_SETTINGS.items():
        distances, loads = train_axles(train)
        theirs = partial(peer.train_response, distances, -1e3 * np.array(loads), speed, **settings)
        seconds += best(theirs, seconds=0)
        exact = [one(train, speed, 1e-6)]
        errors.append((miss([one(train, speed)], exact), miss([theirs()[1]], exact)))
    them, (our_error, their_error) = (
        float(np.mean(seconds)) * len(TRAINS) * len(SPEEDS),
        np.max(errors, axis=0),
    )
    measured = f"{clock(them)}: we are {them / swept:.0f} times as fast"
    measured += f" (errors {our_error:.0e} and {their_error:.0e})"
    row("the same, against OpenSeesPy", measured)
