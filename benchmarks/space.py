"""Structures in space: against their plane kin, and against OpenSeesPy at the same error."""

import time
from functools import partial
from typing import Any

import numpy as np

import transient
from benchmarks.measure import best, case_data, clock, expected, miss, peak_memory, row

MODES = 50


def _response(data: dict[str, Any], rtol: float | None = None) -> list[Any]:
    return list(transient.response(transient.Case.from_dict(data), rtol).channels.values())


def _modes(data: dict[str, Any]) -> None:
    transient.modes(transient.Case.from_dict(data), MODES)


def against_the_plane() -> None:
    """Print the cost of space, for a history and for a bridge's modes."""
    for job, names, what in (
        (_response, ("space-parabola", "parabolic-step"), ""),
        (_modes, ("space-network-arch", "network-railway"), f", {MODES} modes"),
    ):
        spatial, plane = best(*(partial(job, case_data(name)) for name in names), seconds=5)
        row(f"`{names[0]}`{what}", f"{clock(spatial)}: {spatial / plane:.1f} times `{names[1]}`")
    memory = peak_memory(
        f"transient.modes(transient.read_case('transient/examples/space-network-arch.toml'), {MODES}).shapes"
    )
    row("their memory, with the shapes", f"{memory:.0f} MB")


def against_opensees() -> None:
    """Print the ratio on the leaning arch. The peer's error is a third of its change from half the effort."""
    from benchmarks.peers import opensees_leaning_arch as peer

    data, exact = case_data("space-leaning-arch"), list(expected("space-leaning-arch")["channels"].values())
    load = data["load"][0]
    shaking = load["history"]["times"], load["scale"] * np.array(load["history"]["values"])
    for rtol, (mesh, substeps) in peer.SETTINGS.items():
        (us,), start = best(partial(_response, data, rtol)), time.perf_counter()
        fine = peer.response(*shaking, mesh, substeps)
        them = time.perf_counter() - start
        rough = peer.response(*shaking, tuple(count // 2 for count in mesh), substeps // 2)
        errors = f"errors {miss(_response(data, rtol), exact):.0e} and {miss(rough, fine) / 3:.1e}"
        measured = f"{clock(us)} against OpenSeesPy's {clock(them)}: {them / us:.0f} times as fast ({errors})"
        row(f"`space-leaning-arch` to {rtol:.0e}", measured)
