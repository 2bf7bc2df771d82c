"""The directions in which a place can move, be held or be loaded, in the plane and in space."""

from typing import NamedTuple

Vector = tuple[float, ...]  # one number for each of a node's freedoms


class Direction(NamedTuple):
    """Along an `axis`, or `turning` about it: x, y or z, or t, n or b of the member's own triad."""

    axis: str
    turning: bool = False

    @property
    def local(self) -> bool:
        """Whether it follows the member."""
        return self.axis in "tnb"


DIRECTIONS = {
    **{f"u{axis}": Direction(axis) for axis in "xytn"},
    "rotation": Direction("z", turning=True),
    **{f"u{axis}": Direction(axis) for axis in "zb"},
    **{f"rotation_{axis}": Direction(axis, turning=True) for axis in "xyztnb"},
}


class Space:
    """The plane, or space: a node's `freedoms` in order, and the same in a member's `own` triad.

    directions  the names that a case may use
    along       the translation along each global axis, whose letters are the `coordinates`
    axes        the unit vector of each global direction
    shifts      the translations among the freedoms. The `turns` follow them
    """

    def __init__(self, freedoms: tuple[str, ...], own: tuple[str, ...]) -> None:
        self.freedoms, self.own = freedoms, own
        self.directions = {*freedoms, *own, "rotation"}
        self.turning = tuple(DIRECTIONS[name].turning for name in freedoms)
        self.translations = tuple(name for name in freedoms if not DIRECTIONS[name].turning)
        self.along = {DIRECTIONS[name].axis: name for name in self.translations}
        self.coordinates, self.dimensions = "".join(self.along), len(self.along)
        self.shifts, self.turns = slice(0, self.dimensions), slice(self.dimensions, len(freedoms))
        self.still: Vector = (0.0,) * len(freedoms)
        self.axes: dict[str, Vector] = {
            name: tuple(float(way == DIRECTIONS[other]) for other in freedoms)
            for name, way in DIRECTIONS.items()
            if name in self.directions and not way.local
        }

    def __reduce__(self) -> str:
        return "PLANE" if self is PLANE else "SPACE"  # so that a copy is the same object


PLANE = Space(("ux", "uy", "rotation"), ("ut", "un", "rotation"))
SPACE = Space(
    ("ux", "uy", "uz", "rotation_x", "rotation_y", "rotation_z"),
    ("ut", "un", "ub", "rotation_t", "rotation_n", "rotation_b"),
)


def space_of(vector: Vector) -> Space:
    """Return the space that a vector belongs to."""
    return PLANE if len(vector) == len(PLANE.freedoms) else SPACE
