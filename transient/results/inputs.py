"""What was read from a case and is easily wrong by a unit or a factor: its records and its moduli."""

import math

from loads.histories import Record
from transient.case import Case
from transient.model import Material
from transient.results.base import Json
from transient.text import some


def records(case: Case) -> list[Json]:
    """Return, for each load with a record, what was found in its file. Only the ground has a `scale`."""
    facts, found = ("file", "column", "count", "dt", "unit", "quantity", "peak", "peak_time"), []
    for load, action in zip(case.loads, case.layout.loads, strict=True):
        if isinstance(record := action.history, Record):
            scale = None if load.ground is None else load.ground_factor
            scaled = {"scale": scale, "scaled_peak": None if scale is None else scale * record.peak}
            found.append({"load": action.key, **{name: getattr(record, name) for name in facts}, **scaled})
    return found


def record_name(record: Json) -> str:
    """Return the file of one of the `records`, with its column."""
    column = "" if record["column"] is None else f", column {record['column']}"
    return f"{record['file'] or 'of ' + record['load']}{column}"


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
        lasting = 1.0 if member.law is None else member.law.lasting
        both = {"E": lasting * member.E, "E_instant": instant if math.isfinite(instant) else None}
        found.append({"members": names, **both, "G": lasting * member.G, "density": member.density})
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
        scaled = ""
        if found["scale"] is not None:
            scaled = f" With scale {found['scale']:.6g}, the scaled peak is {found['scaled_peak']:.6g}."
        lines.append(
            f"Record {record_name(found)}: {found['count']} samples, {step}, "
            f"unit {found['unit'] or 'not declared'}, peak {found['peak']:.7g} at {found['peak_time']:.6g} s."
            + scaled
        )
    if read or any(action.ground is not None for action in case.layout.loads):
        lines.append(f"Total mass: {case.layout.total_mass:.6g}.")
    return lines
