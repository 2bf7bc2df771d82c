"""The runs behind the study of Aslan, Noori and Temel: a pinned parabolic arch with a force on its crown."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

import transient
from transient.results.base import Json
from transient.results.kinds import ResponseResult
from validation.tables import entries

DURATION, DT = 5.12, 0.01
TERMS = (64, 128, 256, 512)
STEPS = (0.08, 0.04, 0.02, 0.01, 0.005)
ELEMENTS = 8  # enough that the mesh has no share in Newmark's error at these steps
CHANNELS = ("crown.uy", "crown.M")
PAPER, NEWMARK = "the paper's sum", "Newmark, fixed step"
LAPLACE_REFINED, NEWMARK_REFINED = "Laplace, refined", "Newmark, refined"
STEP_LOAD = {"type": "step"}
HALF_SINE = {"type": "half-sine", "duration": 0.8}
PIECEWISE = {"type": "table", "times": [0, 0.4, 1.2, 1.5, 2.4], "values": [0, 1, 1, -0.5, 0]}
RECTIFIED = {"type": "half-rectified-sine", "period": 0.8}


@dataclass(frozen=True)
class Run:
    """One solution of the step load, with errors over the peak on its own instants, `every` samples apart."""

    method: str
    setting: str
    result: ResponseResult
    every: int
    error_uy: float
    error_M: float
    seconds: float


def arch(history: Json, g: float = 1e-3, duration: float = DURATION) -> transient.Case:
    """Return the paper's arch with Kelvin's `g`, under a unit downward force of that history."""
    table = entries("aslan")[0]["case"]
    table["material"]["viscoelastic"] = {"model": "kelvin", "g": g} if g else None
    table["load"] = [{"at": "arch:0.5", "fy": -1, "history": history}]
    table["probe"] = [{"name": "crown", "at": "arch:0.5", "quantities": ["uy", "M"]}]
    return transient.Case.from_dict(table | {"response": {"duration": duration, "dt": DT}})


def solve(case: transient.Case, rtol: float = 1e-3, **settings: Any) -> ResponseResult:
    """Return a response. Coarse settings are meant to miss, and so is the moment with no damping."""
    with warnings.catch_warnings(action="ignore", category=transient.ToleranceWarning):
        return transient.response(case, rtol, **settings)


def step_runs() -> tuple[ResponseResult, list[Run]]:
    """Return the converged response to the step load, and every method's at each of its settings."""
    case = arch(STEP_LOAD)
    exact, runs = solve(case, 1e-8), []

    def add(method: str, setting: str, result: ResponseResult, spacing: float, seconds: float) -> None:
        every = max(1, round(spacing / DT))
        errors = [np.abs(result[n] - exact[n])[:-1:every].max() / np.abs(exact[n]).max() for n in CHANNELS]
        runs.append(Run(method, setting, result, every, float(errors[0]), float(errors[1]), seconds))

    def fixed(method: str, setting: str, spacing: float, settings: Json) -> None:
        results = [solve(case, **settings) for _ in range(3)]
        add(method, setting, results[0], spacing, min(result.work["seconds"] for result in results))

    for terms in (*TERMS, 2048):
        fixed(PAPER, f"{terms} terms", DURATION / terms, {"inversion": "paper", "terms": terms})
    for step in (*STEPS, 0.00125, 0.0003125):
        fixed(NEWMARK, f"step {step:g} s", step, {"method": "newmark", "step": step, "elements": ELEMENTS})
    comparisons = {rtol: transient.compare(case, rtol) for rtol in (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)}
    for method, label in (("laplace", LAPLACE_REFINED), ("newmark", NEWMARK_REFINED)):
        for rtol, both in comparisons.items():
            add(label, f"rtol {rtol:.0e}", both.results[method], DT, both.seconds[method])
    return exact, runs
