"""What was read from a case and is easily wrong by a unit or a factor: its records and its moduli."""

import math
from typing import Any

from loads.histories import Record
from transient.model import Case


def records(case: Case) -> list[dict[str, Any]]:
    """Return, for each load with a record, what was found in its file."""
    facts = ("file", "count", "dt", "unit", "quantity", "peak", "peak_time")
    return [
        {"load": action.key, **{name: getattr(action.history, name) for name in facts}}
        for action in case.layout.loads
        if isinstance(action.history, Record)
    ]


def materials(case: Case) -> list[dict[str, Any]]:
    """Return both moduli of each viscoelastic material, with the members that are made of it."""
    users: dict[Any, list[str]] = {}
    for member in case.members:
        material = member.material or case.material
        if material is not None and material.viscoelastic is not None:
            users.setdefault(material, []).append(member.name)
    return [
        {
            "members": names,
            "model": material.viscoelastic.TAG[1],
            "E": material.long_term_modulus,
            "E_instant": material.instant_modulus,
        }
        for material, names in users.items()
    ]


def input_lines(case: Case) -> list[str]:
    """Return the same as sentences, with the total mass if a record or the ground drives the structure."""
    lines = []
    for found in materials(case):
        names = found["members"]
        where = "" if len(names) == len(case.members) else f" of {some(names)}"
        instant = "unbounded" if math.isinf(found["E_instant"]) else f"{found['E_instant']:.6g}"
        lines.append(f"Material{where} ({found['model']}): long-term E {found['E']:.6g}, instant {instant}.")
    read = records(case)
    for found in read:
        step = "uneven steps" if found["dt"] is None else f"step {found['dt']:.6g} s"
        lines.append(
            f"Record {found['file'] or 'of ' + found['load']}: {found['count']} samples, {step}, "
            f"unit {found['unit'] or 'not declared'}, peak {found['peak']:.7g} at {found['peak_time']:.6g} s."
        )
    if read or any(action.ground is not None for action in case.layout.loads):
        lines.append(f"Total mass: {case.layout.total_mass:.6g}.")
    return lines


def some(names: list[str], most: int = 3) -> str:
    """Return the first few names, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
