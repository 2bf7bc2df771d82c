"""The directions in which a place can move, be held or be loaded."""

from typing import NamedTuple


class Direction(NamedTuple):
    """Along an `axis`, or `turning` about it: x, y or z, or t, n or b of the member's own triad."""

    axis: str
    turning: bool = False

    @property
    def local(self) -> bool:
        """Whether it follows the member."""
        return self.axis in "tnb"


DIRECTIONS = {
    "ux": Direction("x"),
    "uy": Direction("y"),
    "ut": Direction("t"),
    "un": Direction("n"),
    "rotation": Direction("z", turning=True),
}

# A node's unknowns, in order. Every vector of a layout has one number for each.
FREEDOMS = ("ux", "uy", "rotation")
OWN_FREEDOMS = ("ut", "un", "rotation")  # the same, in a member's own triad
TRANSLATIONS = tuple(name for name in FREEDOMS if not DIRECTIONS[name].turning)
ALONG = {DIRECTIONS[name].axis: name for name in TRANSLATIONS}  # the translation along each global axis
