"""What was read from a case and is easily wrong by a unit or a factor: its records and its moduli."""

import math

from loads.histories import Record
from transient.case import Case
from transient.model import Material
from transient.results.base import Json
from transient.text import some


def records(case: Case) -> list[Json]:
    """Return, for each load with a record, what was found in its file."""
    facts = ("file", "count", "dt", "unit", "quantity", "peak", "peak_time")
    return [
        {"load": action.key, **{name: getattr(action.history, name) for name in facts}}
        for action in case.layout.loads
        if isinstance(action.history, Record)
    ]


def _users(case: Case) -> dict[Material | None, list[str]]:
    """Return the names of the members that are made of each material."""
    users: dict[Material | None, list[str]] = {}
    for member in case.members:
        users.setdefault(member.material or case.material, []).append(member.name)
    return users


def moduli(case: Case) -> list[Json]:
    """Return what the solvers take for each material. An unbounded instant modulus is None."""
    placed, found = {member.name: member for member in case.layout.members}, []
    for names in _users(case).values():
        member = placed[names[0]]
        instant = member.E * (1.0 if member.law is None else member.law.instant)
        both = {"E": member.E, "E_instant": instant if math.isfinite(instant) else None}
        found.append({"members": names, **both, "G": member.G, "density": member.density})
    return found


def materials(case: Case) -> list[Json]:
    """Return both moduli of each material that is given a viscoelastic law, with its members."""
    found = []
    for material, names in _users(case).items():
        if material is not None and material.viscoelastic is not None:
            both = {"E": material.long_term_modulus, "E_instant": material.instant_modulus}
            found.append({"members": names, "model": material.viscoelastic.to_dict()["model"], **both})
    return found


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
