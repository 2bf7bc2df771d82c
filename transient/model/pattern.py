"""The kinds of load, and what loads and preloads share.

A new kind is its keys, a row of LOAD_KINDS, and a resolver under the same key in `layout/actions.py`.
"""

from collections.abc import Iterable
from dataclasses import KW_ONLY
from typing import NamedTuple

from transient.model.directions import DIRECTIONS, PLANE
from transient.model.places import PLACE
from transient.model.profiles import Profile, Varying
from transient.schema.keys import Entry, Mistakes, key, table
from transient.schema.kinds import ANY, FRACTION, NAME, Choice, Number, Numbers
from transient.schema.problems import listing, show


class LoadKind(NamedTuple):
    """What messages call a kind, and its keys: the `sizes`, with their directions, and the `others`."""

    what: str
    sizes: dict[str, str]
    others: tuple[str, ...] = ()
    imposed: dict[str, str] = {}  # sizes too, but of motions or strains


# By the key that makes a load one of that kind. A preload can be of those whose key it has.
LOAD_KINDS = {
    "at": LoadKind(
        "a point load",
        {f"f{axis}": f"u{axis}" for axis in "xytnzb"}
        | {"moment": "rotation"}
        | {f"moment_{axis}": f"rotation_{axis}" for axis in "xyztnb"},
        imposed={name: name for name in DIRECTIONS},
    ),
    "on": LoadKind(
        "a distributed load",
        {f"q{axis}": f"u{axis}" for axis in "xytnzb"} | {"torque": "rotation_t"},
        ("per", "range", "sign_of_mode"),
        dict.fromkeys(("strain", "temperature", "prestress"), "ut")
        | dict.fromkeys(("curvature", "gradient"), "rotation_b"),
    ),
    "gravity": LoadKind("the weight", {}),
    "ground": LoadKind("a ground acceleration", {}, ("scale", "unit", "peak", "design_spectrum")),
    "along": LoadKind(
        "a moving load",
        {},
        ("speed", "fy", "axles", "train", "scale", "per", "reverse", "qy", "sleepers", "offset"),
    ),
    "remove": LoadKind("the loss of a member", {}),
}
_PARTICULAR = tuple(
    dict.fromkeys(key for kind in LOAD_KINDS.values() for key in (*kind.sizes, *kind.others, *kind.imposed))
)
_NARROWEST = 1e-10  # of a range, whose ends would otherwise snap to one point
SPATIAL = ("fz", "fb", *(f"moment_{axis}" for axis in "xyztnb"), "qz", "qb", "torque", "offset")
SPATIAL += tuple(name for name in DIRECTIONS if name not in PLANE.directions)
_VARYING = Varying(signed=True)


def _plane(keys: Iterable[str], unless: str = "") -> list[str]:
    """Return the keys that a message lists: those of the plane, `unless` it is about one of space."""
    return [key for key in keys if key not in SPATIAL or unless in SPATIAL]


@table
class Pattern(Entry):
    """Where a load acts, and how much: what loads and preloads share."""

    SYNONYMS = {"velocity": "speed", "mz": "moment"}
    _: KW_ONLY
    name: str | None = key(NAME, "A name, for messages and for the keys of a sweep.")
    at: str | None = key(PLACE, "The place of a point load.")
    fx: float | None = key(ANY, "The force along x.")
    fy: float | None = key(ANY, "The force along y, which is up.")
    ft: float | None = key(ANY, "The force along the tangent.")
    fn: float | None = key(ANY, "The force along the normal, which is the tangent turned anticlockwise.")
    moment: float | None = key(ANY, "The moment, anticlockwise.")
    on: str | None = key(NAME, "The member under a distributed load.")
    qx: Profile | None = key(_VARYING, "The force along x, per length.")
    qy: Profile | None = key(
        _VARYING, "The force along y, per length. On a moving load: a lane load, wherever adverse."
    )
    qt: Profile | None = key(_VARYING, "The force along the tangent, per arc length.")
    qn: Profile | None = key(_VARYING, "The force along the normal, per arc length.")
    per: str | None = key(
        Choice("length", "projection"),
        'With "projection", qy is per horizontal length, qx per vertical length, and speed is horizontal.',
    )
    range: tuple[float, ...] | None = key(Numbers(FRACTION, 2, 2), "The loaded part, in arc fractions.")
    gravity: float | None = key(
        Number(least=0, hint="It acts downward already."), "The acceleration of gravity: all mass, downward."
    )
    fz: float | None = key(ANY, "The force along z, towards the viewer.")
    fb: float | None = key(ANY, "The force along b = t x n.")
    moment_x: float | None = key(ANY, "The moment about x, right-handed.")
    moment_y: float | None = key(ANY, "The moment about y, right-handed.")
    moment_z: float | None = key(ANY, "The moment about z, right-handed.")
    moment_t: float | None = key(ANY, "The moment about t, right-handed.")
    moment_n: float | None = key(ANY, "The moment about n, right-handed.")
    moment_b: float | None = key(ANY, "The moment about b, right-handed.")
    qz: Profile | None = key(_VARYING, "The force along z, per length.")
    qb: Profile | None = key(_VARYING, "The force along b, per arc length.")
    torque: Profile | None = key(_VARYING, "The moment about the tangent, per arc length.")
    strain: Profile | None = key(_VARYING, "An imposed axial strain, such as -3e-4 of shrinkage.")
    curvature: Profile | None = key(_VARYING, "An imposed curvature about b, with the sign of M.")
    temperature: Profile | None = key(_VARYING, "The rise in temperature at the axis.")
    gradient: Profile | None = key(_VARYING, "Its growth along n, in degrees per length.")
    prestress: Profile | None = key(_VARYING, "A tensioning force P, which stands for the strain -P / EA.")
    ux: float | None = key(ANY, "A support's displacement along x.")
    uy: float | None = key(ANY, "A support's displacement along y.")
    ut: float | None = key(ANY, "A support's displacement along t.")
    un: float | None = key(ANY, "A support's displacement along n.")
    rotation: float | None = key(ANY, "A support's rotation about z.")
    uz: float | None = key(ANY, "A support's displacement along z.")
    ub: float | None = key(ANY, "A support's displacement along b.")
    rotation_x: float | None = key(ANY, "A support's rotation about x.")
    rotation_y: float | None = key(ANY, "A support's rotation about y.")
    rotation_z: float | None = key(ANY, "A support's rotation about z.")
    rotation_t: float | None = key(ANY, "A support's rotation about t.")
    rotation_n: float | None = key(ANY, "A support's rotation about n.")
    rotation_b: float | None = key(ANY, "A support's rotation about b.")

    def _kinds(self) -> list[str]:
        """Return the keys of LOAD_KINDS that are set. A sound load has one."""
        kinds = [name for name in LOAD_KINDS if self.__dict__.get(name) is not None]
        return ["ground"] if kinds == ["at", "ground"] else kinds  # the ground under one support

    def _check_keys(self) -> Mistakes:
        kinds, values = self._kinds(), self.__dict__
        if len(kinds) > 1:
            found = listing(kinds, "and")
            yield "", f"has {found}, which are different kinds of load. Give each its own entry."
        elif not kinds:
            possible = [name for name in LOAD_KINDS if name in self.KEYS]
            yield "", f"does not say where it acts. Give {listing(possible)}."
        else:
            what, sizes, others, imposed = LOAD_KINDS[kinds[0]]
            taken = tuple(name for name in (*sizes, *others, *imposed) if name in self.KEYS)
            for name in _PARTICULAR:
                if values.get(name) is not None and name not in taken:
                    takes = (
                        f"takes {listing(_plane(taken, name), 'and')}" if taken else f"{kinds[0]} alone sets"
                    )
                    yield name, f"does not apply to {what}, which {takes}. Remove it."
            if sizes and all(values[name] is None for name in (*sizes, *imposed)):
                yield "", f"has no size. Give {listing(_plane((*sizes, *imposed)))}."

    def _check_values(self) -> Mistakes:
        if self.range is not None and self.range[1] - self.range[0] < _NARROWEST:
            yield "range", f"is {show(self.range)}, but must run from a smaller fraction to a larger one."
        if self.on is not None and self.per == "projection" and self.qx is self.qy is self.qz is None:
            yield (
                "per",
                'is "projection", which applies to qz, qx and qy only. Remove it, or give one of them.',
            )
