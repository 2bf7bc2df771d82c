"""Cross-sections. `depth` lies in the plane of the arch and `width` across it."""

from math import pi
from typing import ClassVar

import numpy as np

from solvers.arrays import Values
from transient.model.profiles import SIZE, Profile
from transient.schema.keys import Entry, key, table
from transient.schema.nesting import Variant


def _size(description: str) -> Profile:
    return key(SIZE, description, required=True)


def _shear_factor(usual: str) -> Profile:
    return key(SIZE, f"The factor kappa in the shear stiffness kappa G A. Unless set, {usual}.")


class Section(Entry):
    """A shape. Its methods take the sizes by key, as floats or as arrays along the member."""

    LABEL = "section"
    SYNONYMS = {
        "height": "depth", "h": "depth", "b": "width", "thickness": "wall", "a": "area", "i": "inertia",
        "kappa": "shear_factor",
    }  # fmt: skip
    # (inner, how many of it, outer): the inner sizes must fit in the outer one
    FITS: ClassVar[tuple[tuple[str, int, str], ...]] = ()
    OUTER: ClassVar[str] = "depth"  # the key of the distance between its faces

    def properties(self, size: dict[str, Values]) -> tuple[Values, Values, Values]:
        """Return the area, the second moment of area and the usual shear factor."""
        raise NotImplementedError


@table
class Rectangle(Section):
    """A = width * depth, I = width * depth**3 / 12."""

    TAG = ("shape", "rectangle")
    width: Profile = _size("The width, across the plane.")
    depth: Profile = _size("The depth, in the plane.")
    shear_factor: Profile | None = _shear_factor("5/6")

    def properties(self, size: dict[str, Values]) -> tuple[Values, Values, Values]:
        area = size["width"] * size["depth"]
        return area, area * size["depth"] * size["depth"] / 12, 5 / 6


@table
class Round(Section):
    """A solid circle: `shape = "circle"` in a file."""

    TAG = ("shape", "circle")
    OUTER = "diameter"
    diameter: Profile = _size("The diameter.")
    shear_factor: Profile | None = _shear_factor("6/7")

    def properties(self, size: dict[str, Values]) -> tuple[Values, Values, Values]:
        square = size["diameter"] * size["diameter"]
        return pi / 4 * square, pi / 64 * square * square, 6 / 7


@table
class Tube(Section):
    """A hollow circle. With m = inner / outer diameter, kappa = 6 / (7 + 20 (m / (1 + m**2))**2).

    That is Cowper's factor for nu = 0, as are 5/6 for a rectangle and 6/7 for a solid circle.
    """

    TAG = ("shape", "tube")
    OUTER = "diameter"
    FITS = (("wall", 2, "diameter"),)
    diameter: Profile = _size("The outer diameter.")
    wall: Profile = _size("The thickness of the wall.")
    shear_factor: Profile | None = _shear_factor("from 1/2 for a thin wall to 6/7 for a solid bar")

    def properties(self, size: dict[str, Values]) -> tuple[Values, Values, Values]:
        outer, wall = size["diameter"], size["wall"]
        area = pi * wall * (outer - wall)
        m = 1 - 2 * wall / outer
        return area, area * outer * outer * (1 + m * m) / 16, 6 / (7 + 20 * (m / (1 + m * m)) ** 2)


@table
class _Flanged(Section):
    """Two equal flanges and WEBS webs. The webs, over the whole depth, carry the shear."""

    WEBS: ClassVar[int]
    width: Profile = _size("The overall width.")
    depth: Profile = _size("The overall depth, in the plane.")
    flange: Profile = _size("The thickness of each flange.")
    web: Profile = _size("The thickness of each web.")
    shear_factor: Profile | None = _shear_factor("the webs' thickness x depth / area, and at most 5/6")

    def properties(self, size: dict[str, Values]) -> tuple[Values, Values, Values]:
        depth, flange, webs = size["depth"], size["flange"], self.WEBS * size["web"]
        clear = depth - 2 * flange
        flanges = 2 * size["width"] * flange
        area = flanges + webs * clear
        inertia = webs * clear**3 / 12 + flanges * (flange**2 / 12 + (depth - flange) ** 2 / 4)
        return area, inertia, np.minimum(webs * depth / area, 5 / 6)


@table
class Box(_Flanged):
    """A hollow rectangle, with two webs."""

    TAG = ("shape", "box")
    WEBS = 2
    FITS = (("flange", 2, "depth"), ("web", 2, "width"))


@table
class ISection(_Flanged):
    """A symmetric I, bent about its strong axis."""

    TAG = ("shape", "i")
    WEBS = 1
    FITS = (("flange", 2, "depth"), ("web", 1, "width"))


@table
class General(Section):
    """Any section, by its area and second moment of area."""

    TAG = ("shape", "general")
    area: Profile = _size("The area.")
    inertia: Profile = _size("The second moment of area, for bending in the plane.")
    shear_factor: Profile | None = _shear_factor("5/6")
    depth: Profile | None = key(SIZE, "The depth, for stresses: the faces lie half of it from the axis.")

    def properties(self, size: dict[str, Values]) -> tuple[Values, Values, Values]:
        return size["area"], size["inertia"], 5 / 6


SECTION = Variant[Section]("shape", Rectangle, Round, Tube, Box, ISection, General)
