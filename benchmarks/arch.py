"""The paper's arch against OpenSeesPy and the modal script, both solving the whole arch as we do."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import transient
from benchmarks.measure import best, case_data, clock, expected, miss, peak_memory, row
from benchmarks.peers import modal_fe_arch

STEP, REFERENCE = case_data("parabolic-step"), expected("parabolic-step")


def ours(rtol: float, method: str = "laplace", data: dict[str, Any] = STEP) -> list[Any]:
    """Build the model and solve it, keeping nothing."""
    result = transient.response(transient.Case.from_dict(data), rtol, method)
    assert result.converged
    return list(result.channels.values())


def script(level: float) -> list[Any]:
    """Run the modal script with its cheapest settings for an error level."""
    settings = modal_fe_arch.SETTINGS[level]
    return list(modal_fe_arch.response(**settings | {"half": False, "modes": 2 * settings["modes"]})[1:])


def opensees(level: float) -> list[Any]:
    """Run OpenSeesPy once, with its cheapest settings for an error level."""
    from benchmarks.peers import opensees_arch

    return list(opensees_arch.response(**opensees_arch.SINGLE_RUN_SETTINGS[level] | {"half": False})[1:])


def our_frequencies() -> Any:
    """Build the model and find its first 20 frequencies."""
    return transient.modes(transient.Case.from_dict(STEP), 20).hz


def against_peers() -> None:
    """Print the ratios for the history and the frequencies."""
    from benchmarks.peers import opensees_arch

    exact = list(REFERENCE["channels"].values())
    for level in (1e-4, 1e-6):
        us, them = best(partial(ours, level), partial(script, level), seconds=6)
        error = miss(ours(level), exact)
        measured = (
            f"{clock(us)} against the script's {clock(them)}: {us / them:.2f} times (our error {error:.0e})"
        )
        row(f"`parabolic-step` to {level:.0e}", measured)
    (us, newmark), (them,) = (
        best(partial(ours, 1e-4), partial(ours, 1e-4, "newmark")),
        best(partial(opensees, 1e-4)),
    )
    row("the same to 1e-04, against OpenSeesPy", f"{clock(them)}: we are {them / us:.0f} times as fast")
    row("our Newmark, against OpenSeesPy", f"{clock(newmark)}: {them / newmark:.0f} times as fast")
    memory = peak_memory("transient.response(transient.read_case('transient/examples/parabolic-step.toml'))")
    row("memory of the whole process", f"{memory:.0f} MB")

    def error_of(hz: Any) -> float:
        return float(np.abs(hz / REFERENCE["hz"][:20] - 1).max())

    us, them = best(
        our_frequencies, partial(modal_fe_arch.frequencies, 20, **modal_fe_arch.FREQUENCY_SETTINGS[1e-6])
    )
    error = error_of(our_frequencies())
    measured = (
        f"{clock(us)} against the script's {clock(them)}: {us / them:.2f} times (our error {error:.0e})"
    )
    row("its 20 frequencies to 1e-06", measured)
    elements = 200
    while error_of(opensees_arch.frequencies(20, (elements,))) > 1e-6 and elements < 5000:
        elements = int(1.1 * elements)
    (them,) = best(partial(opensees_arch.frequencies, 20, (elements,)))
    row("the same, against OpenSeesPy", f"{clock(them)}: we are {them / us:.0f} times as fast")
    for name in ("parabolic-fractional", "footbridge-absorber"):
        data = case_data(name)
        data["probe"] = data["probe"][:1]  # a displacement and a moment, as in parabolic-step
        own, step = best(partial(ours, 1e-4, data=data), partial(ours, 1e-4))
        row(f"`{name}`", f"{clock(own)}: {own / step:.1f} times `parabolic-step`")


def chart(folder: Path) -> None:
    """Draw error against time. The stored reference is good to 5e-6, so errors are taken against ours at
    1e-9.
    """
    exact, figure = ours(1e-9), Figure(figsize=(7, 4.2), layout="constrained")
    assert miss(exact, list(REFERENCE["channels"].values())) < 1e-5
    axes, levels = figure.subplots(), (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
    series = {
        "transient, Laplace": [partial(ours, level) for level in levels],
        "modal script, tuned by hand": [partial(script, level) for level in levels],
        "transient, Newmark": [partial(ours, level, "newmark") for level in levels[:4]],
        "OpenSeesPy, one run": [partial(opensees, level) for level in levels[:3]],
    }
    jobs = [job for own in series.values() for job in own]
    seconds = iter([*best(*jobs[:10], seconds=10), *best(*jobs[10:])])
    for label, own in series.items():
        axes.loglog([next(seconds) for _ in own], [miss(job(), exact) for job in own], "o-", label=label)
    axes.set(xlabel="time on one thread (s)", ylabel="true error over the peak, worse of uy and M")
    axes.set_title("parabolic-step, asked for 1e-2, 1e-3, ...")
    axes.grid(alpha=0.3)
    axes.legend()
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "performance.png", dpi=110)
    row("error against time", f"drawn in {folder / 'performance.png'}")
