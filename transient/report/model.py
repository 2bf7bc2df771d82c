"""What the report says about a model: its drawing, and a table of each kind of part."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from solvers.arrays import Floats
from transient import plots
from transient.case import Case
from transient.model import Joint, Support
from transient.model.directions import PLANE, SPACE, Space
from transient.plots import loading, series
from transient.plots.loading import words
from transient.plots.outline import Outline
from transient.report import viewer
from transient.report.chapter import Chapter
from transient.report.markup import Html, joined, pictures, remarks, table, tag
from transient.results.kinds import Inspection
from transient.text import number, plain

ROUND_OFF = 1e-9  # of the structure's size
_SIGNS = (
    "Units are those of the input, and time is in seconds. {} N is positive in tension, and M when it sags a "
    "member that runs to the right; V = dM/ds at rest. A reaction is what a support exerts on the structure."
)
_AXES = {
    PLANE: "x points right and y up. t is the tangent from a member's start to its end, and n is t turned "
    "90° anticlockwise. Rotations are positive anticlockwise.",
    SPACE: "x points right, y up and z at the viewer of the elevation. t is the tangent from a member's "
    "start to its end, the depth lies along n, and the width along b = t × n. Rotations and T follow the "
    "right hand. M_lateral and V_lateral are to b what M and V are to n.",
}
_PLACING = ("name", "axis", "from", "to", "rotate", "tilt", "yaw", "up", "material", "section")
# These lists of a case have tables of their own. Any other is shown as it is given.
_TABLED = ("member", "support", "joint", "absorber", "load", "preload", "probe", "limit")


def describe(chapter: Chapter, facts: Inspection, preface: Html) -> Html:
    """Give a chapter its section on the model, which is returned, and the summary's facts."""
    case, outline = facts.case, Outline(facts.case)
    sizes = zip(case.space.coordinates, outline.extent, strict=False)
    chapter.facts |= {
        "Theory": _theory(case),
        "Size": ", ".join(f"{number(own, 5)} along {axis}" for axis, own in sizes),
        "Total mass": number(facts.total_mass, 6),
        "Damping": "; ".join(f"{what}: {given}" for what, given in _damping(case)) or "None",
    }
    if len(facts.periods):
        chapter.facts["Lowest periods"] = f"{', '.join(number(period) for period in facts.periods)} s"
    if facts.buckling_factor is not None:
        chapter.facts["Buckling factor"] = f"{number(facts.buckling_factor)} on the preload"
    chapter.suspect += facts.suspect
    chapter.notes += facts.notes
    drawing = pictures([("The model, to scale", plots.draw_case(case, key=False))])
    drawing = joined(viewer.model(case), drawing) if outline.spatial else drawing
    signs = remarks([_SIGNS.format(_AXES[case.space])])
    chapter.sections["Model"] = joined(preface, drawing, signs, _tables(facts, outline))
    return chapter.sections["Model"]


def _theory(case: Case) -> str:
    terms = {"shear deformation": "shear", "rotary inertia": "rotary_inertia", "axial strain": "extensible"}
    terms |= {"torsional inertia": "torsional_inertia"} if case.space is SPACE else {}
    kept, dropped = (
        [text for text, key in terms.items() if getattr(case.theory, key) == on] for on in (True, False)
    )
    parts = [f"{word} {', '.join(own)}" for word, own in (("with", kept), ("without", dropped)) if own]
    parts += ["its devices are nonlinear"] * bool(case.devices)
    return f"Linear and {'plane' if case.space is PLANE else 'in space, without warping'}; {'; '.join(parts)}"


def _part(title: str, head: Sequence[str], rows: Sequence[Sequence[object]], note: str = "") -> Html:
    return joined(tag("h3", title), table(head, rows), remarks([note])) if rows else Html()


def _tables(facts: Inspection, outline: Outline) -> Html:
    case = facts.case
    materials = [
        (plain(", ".join(own["members"]), 80), own["E"], own["E_instant"], own["G"], own["density"])
        for own in facts.moduli
    ]
    supports = [(own.at, _position(outline, own.at), *_restraint(own, case.space)) for own in case.supports]
    joints = [
        (" and ".join(j.between), _position(outline, j.between[0]), *_restraint(j, case.space))
        for j in case.joints
    ]
    ties = ("Position", "Type", "Holds", "Springs", "Dashpots", "Other keys")
    loads = [(action.key, text) for action, text in loading.described(case)]
    keys = ("load", "file", "count", "dt", "unit", "peak", "peak_time")
    records = [[own[key] for key in keys] for own in facts.records]
    return joined(
        _members(case, outline),
        _part("Materials", ("Members", "E, long-term", "E, instant", "G", "Density"), materials),
        _part("Supports", ("At", *ties), supports),
        _part("Joints", ("Between", *ties), joints, "Members are joined rigidly wherever else they meet."),
        _absorbers(case),
        _part("Damping", ("Source", "As given"), _damping(case) or [("None", "Nothing damps the motion.")]),
        *(_as_given(name, own) for name, own in case.to_dict().items() if name not in _TABLED),
        _part("Loads", ("Load", "As given"), loads),
        _part("Records", ("Load", "File", "Samples", "Step (s)", "Unit", "Peak", "at (s)"), records),
        _channels(case),
    )


def _span(values: Floats) -> Html:
    low, high = number(values.min()), number(values.max())
    return tag("span", low if low == high else f"{low} to {high}")


def _members(case: Case, outline: Outline) -> Html:
    rows, users = [], dict[str, list[str]]()
    for entry, own, axis in zip(case.members, outline.members, outline.axes, strict=True):
        given, samples = entry.to_dict(), own.scan[1]
        sizes = (
            *_span_and_rise(axis, own.length),
            float(own.length),
            *map(_span, (samples.area, samples.inertia)),
        )
        lateral = (
            (None, None)
            if (across := samples.lateral) is None
            else map(_span, (across.inertia, across.torsion))
        )
        rows.append((own.name, given["axis"]["shape"], *sizes, *lateral, own.total_mass))
        section = given["section"] | {key: value for key, value in given.items() if key not in _PLACING}
        users.setdefault(words(section), []).append(own.name)
    head = (
        "Member",
        "Axis",
        "Span",
        "Rise",
        "Length",
        "Area",
        "Inertia",
        "Lateral inertia",
        "Torsion",
        "Mass",
    )
    note = "The span is the chord from end to end, and the rise is the axis's greatest distance from it."
    grouped = [(plain(", ".join(names), 80), shape) for shape, names in users.items()]
    return joined(_part("Members", head, rows, note), _part("Sections", ("Members", "As given"), grouped))


def _span_and_rise(axis: Floats, length: float) -> tuple[float | None, float | None]:
    """Return the chord of points [n, coordinate] and their largest distance from it. A ring has neither."""
    offsets = axis - axis[0]
    span = math.hypot(*offsets[-1])
    if span < ROUND_OFF * length:
        return None, None
    along = offsets[-1] / span
    rises = np.linalg.norm(offsets - np.outer(offsets @ along, along), axis=1)
    k = int(rises.argmax())
    if rises[k] < ROUND_OFF * length:
        return span, None
    before, rise, after = rises[k - 1 : k + 2]  # the top of the parabola through them lies between the points
    return span, float(rise + (after - before) ** 2 / (8 * (2 * rise - before - after) or 1.0))


def _position(outline: Outline, place: str) -> str:
    point = outline.layout.locate(place)
    at = np.array(outline.members[point.member].position(point.p), dtype=float)
    at[np.abs(at) < ROUND_OFF * outline.box.size] = 0
    return f"({', '.join(number(own, 5) for own in at)})"


def _restraint(entry: Support | Joint, space: Space) -> list[str | None]:
    rest = {key: own for key, own in entry.to_dict().items() if key not in ("at", "between", "type", "fix")}
    soft = [words(rest.pop(key, {})) for key in ("springs", "dashpots")]
    return [text or None for text in (entry.type, ", ".join(entry.held(space)), *soft, words(rest))]


def _absorbers(case: Case) -> Html:
    rows = []
    for own in case.absorbers:
        omega = math.sqrt(own.spring / own.mass)
        tuning = omega / (2 * math.pi), 100 * own.dashpot / (2 * own.mass * omega)
        rows.append((own.name, own.at, own.direction, own.mass, own.spring, own.dashpot, *tuning))
    head = ("Absorber", "At", "Along", "Mass", "Spring", "Dashpot", "Hz", "Damping, %")
    return _part("Absorbers", head, rows, "The frequency and the damping are its own, on a fixed base.")


def _damping(case: Case) -> list[tuple[str, str]]:
    """Return everything that takes energy out, in words."""
    own, found = case.damping, []
    if own.modal:
        found.append(("Modal", f"{number(100 * own.modal)}% in every mode"))
    if own.ratio and own.hz:
        found.append(("Rayleigh", f"{number(100 * own.ratio)}% at {' and '.join(map(number, own.hz))} Hz"))
    if own.mass:
        found.append(("In proportion to mass", f"{number(own.mass)} per second"))
    materials = dict.fromkeys(member.material or case.material for member in case.members)
    laws = (material.to_dict().get("viscoelastic") for material in materials if material)
    found += [("Viscoelastic", words(law)) for law in laws if law]
    counts = {
        "Dashpots": sum(entry.dashpots is not None for entry in (*case.supports, *case.joints)),
        "Beds with dashpots": sum("dashpots" in member.to_dict().get("bed", ()) for member in case.members),
        "Devices": len(case.devices),
        "Absorbers": sum(absorber.dashpot > 0 for absorber in case.absorbers),
    }
    return found + [(what, f"{count}, as tabled") for what, count in counts.items() if count]


def _as_given(name: str, entries: object) -> Html:
    """Return a table with a column for each key, if these are the entries of a list."""
    if not isinstance(entries, list | tuple) or not all(isinstance(own, Mapping) for own in entries):
        return Html()
    keys = list(dict.fromkeys(key for own in entries for key in own))
    rows = [[words(own[key]) if key in own else None for key in keys] for own in entries]
    return _part(name.capitalize() + ("es" if name.endswith("s") else "s"), keys, rows)


def _channels(case: Case) -> Html:
    places = {own.name: own.at or f"along {own.on}" for own in case.probes}
    places |= {own.name: own.at for own in case.absorbers}
    channels = {own.name: own for own in case.layout.channels if not own.hidden}
    remarked = series.qualifiers(case)
    rows = [
        (name, places.get(name.rpartition(".")[0]), own.nature.label, remarked[name] or None)
        for name, own in channels.items()
    ]
    return _part("Channels", ("Channel", "Place", "Quantity", "Remark"), rows)
