"""The tables of five papers: each case's roots against a reference solution of the same theory."""

import json
import math
from dataclasses import dataclass
from importlib.resources import files

import numpy as np

import transient
from transient.errors import quietly
from transient.results.base import Json

RTOL = 1e-6
PAPERS = {
    "aslan": "Aslan, Noori and Temel",
    "nieh2003": "Nieh, Huang and Tseng (2003)",
    "lee2002": "Lee, Lee, Kim and Choi (2002)",
    "olszowski1992": "Olszowski (1992)",
    "lv2016": "Lv and others (2016)",
}


@dataclass(frozen=True)
class Roots:
    """One case's roots, in the paper's units. The printed columns have None for a skipped root.

    error    the largest relative difference from the `reference`
    failure  why the case missed, or ""
    """

    id: str
    analysis: str
    ours: list[float]
    reference: list[float]
    printed: list[float | None]
    printed_fe: list[float | None]
    note: str
    error: float
    failure: str


def entries(paper: str) -> list[Json]:
    """Return a paper's cases as they are stored."""
    text = (files("validation") / "published" / f"{paper}.jsonl").read_text(encoding="utf-8")
    return [json.loads(line) for line in text.splitlines() if line.strip()]


def check(entry: Json) -> Roots:
    """Solve one case. Roots are compared by position, so one that is missed or added shows."""
    reference, ours, error, failure = entry["reference"], [], math.inf, ""
    try:
        with quietly():  # such as of an arc beyond 360 degrees, which crosses itself
            case = transient.Case.from_dict(entry["case"])
            result = getattr(transient, entry["analysis"])(case, count=len(reference))
        roots = result.hz if entry["analysis"] == "modes" else result.factors
        ours, failure = (entry["scale"] * roots).tolist(), result.reason
    except (transient.CaseError, ArithmeticError) as fault:
        failure = str(fault)
    if len(ours) == len(reference):
        errors = [abs(difference(own, wanted)) for own, wanted in zip(ours, reference, strict=True)]
        worst = int(np.argmax(errors))
        error = errors[worst]
        if not error <= RTOL:
            failure = f"root {worst + 1} is {ours[worst]:.9g}, but the reference has {reference[worst]:.9g}"
    elif not failure:
        failure = f"{len(ours)} roots were found, but the reference has {len(reference)}"

    def column(*keys: str) -> list[float | None]:
        found: list[float | None] = next((entry[key] for key in keys if key in entry), [])
        return [*found, *[None] * (len(reference) - len(found))]

    printed, printed_fe = column("printed"), column("printed_fe", "printed_fem")
    note = entry.get("note", "")
    return Roots(entry["id"], entry["analysis"], ours, reference, printed, printed_fe, note, error, failure)


def difference(value: float, wanted: float) -> float:
    """Return (value - wanted) / wanted. A zero must be met exactly."""
    if wanted == 0:
        return 0.0 if value == 0 else math.inf
    return value / wanted - 1
