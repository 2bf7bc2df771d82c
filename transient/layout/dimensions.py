"""What a case may say in the plane, and what it must say in space."""

from collections.abc import Iterator, Sequence

from transient.model import General, Member
from transient.model.directions import DIRECTIONS, PLANE, SPACE, Space
from transient.model.pattern import SPATIAL
from transient.model.places import parse_place
from transient.model.quantities import QUANTITIES
from transient.model.restraint import Restraint
from transient.model.tables import Tables
from transient.schema.keys import BAD, Entry, Mistakes
from transient.schema.nesting import entry_path, listed, sound
from transient.schema.problems import Problems, dotted, show

# The keys of space, in whatever table. A word, a place or a formula of space is told by its value.
KEYS = {
    *("tilt", "yaw", "up", "added_inertia", "plane", "z", "torsional_inertia"),
    *("twist", "inertia_lateral", "torsion", "shear_factor_lateral"),
    *SPATIAL,
}
WORDS = {
    "fix": DIRECTIONS.keys() - PLANE.directions,
    "direction": {"z", *(DIRECTIONS.keys() - PLANE.directions)},
    "ground": {"z"},
    "type": {"fork", "knuckle"},
    "shape": {"helix"},
    "quantities": {name for name, quantity in QUANTITIES.items() if not quantity.lives_in(PLANE)},
}
_PLACES = ("at", "between", "from", "to")
_FIX = "but the case is plane. Set dimensions = 3 at the top of the file, or remove it."


def check_dimensions(case: Tables, old: Tables | None, problems: Problems) -> bool:
    """Report what does not fit the case's dimensions, and return whether all does.

    What is the very same as in an `old` case of those dimensions was checked before.
    """
    before, same = len(problems.lines), old is not None and old.dimensions == case.dimensions
    for name, known in Tables.KEYS.items():
        value = getattr(case, known.attribute)
        if value is BAD or (same and value is getattr(old, known.attribute)):
            continue
        for path, entry in _entries(name, value):
            for key, message in _mistakes(entry, case.space):
                problems.add(dotted(path, key), message)
    return len(problems.lines) == before


def _entries(name: str, value: object) -> Iterator[tuple[str, Entry]]:
    if isinstance(value, Entry):
        yield name, value
    elif isinstance(value, Sequence) and not isinstance(value, str):
        yield from (
            (entry_path(name, k, getattr(own, "name", None)), own) for k, own in enumerate(listed(value))
        )


def _mistakes(entry: Entry, space: Space) -> Mistakes:
    if space is PLANE:
        yield from _spatial(entry)
    elif isinstance(entry, Member) and sound(entry.section) and isinstance(entry.section, General):
        for key, meaning in _NEEDED.items():
            if getattr(entry.section, key) is None:
                yield f"section.{key}", f"is missing. In space, a general section needs {meaning}."
    if isinstance(entry, Restraint) and not entry.broken and space is PLANE:
        yield from entry.check_idle(space)


_NEEDED = {
    "inertia_lateral": "its second moment of area about n",
    "torsion": "its torsion constant, J in G J",
}


def _spatial(entry: Entry) -> Mistakes:
    """Yield the keys of an entry, and of the tables within it, that need space."""
    if entry.TAG and entry.TAG[1] in WORDS.get(entry.TAG[0], ()):
        yield entry.TAG[0], f"is {show(entry.TAG[1])}, which leaves the plane, {_FIX}"
    if isinstance(entry, General) and entry.width is not None:
        yield "width", f"is for the stresses of lateral bending, {_FIX}"
    for key, known in entry.KEYS.items():
        value = entry.__dict__[known.attribute]
        if value is None or value is BAD or value is known.default:
            continue
        if key in KEYS and value != known.default:
            yield key, f"is a key of space, {_FIX}"
        elif isinstance(value, Entry):
            yield from ((dotted(key, inner), message) for inner, message in _spatial(value))
        elif "z" in getattr(value, "uses", ()):
            yield key, f"uses z, {_FIX}"
        elif isinstance(value, str | tuple) and (found := _spatial_value(key, value)):
            yield key, f"{found}, {_FIX}"


def _spatial_value(key: str, value: str | tuple[object, ...]) -> str:
    words = (value,) if isinstance(value, str) else value
    if key in WORDS:
        word = next((word for word in words if word in WORDS[key]), None)
        return f"has {show(word)}, which needs space" if word else ""
    if key in _PLACES:
        if any(isinstance(word, str) and parse_place(word)[1] == "z" for word in words):
            return f"is {show(value)}, which needs space"
        return f"is {show(value)}, with three coordinates" * (len(words) == SPACE.dimensions)
    return f"is {show(value)}, with an inertia about each axis" * (key == "inertia" and len(words) > 1)
