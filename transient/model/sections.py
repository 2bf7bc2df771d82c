"""Cross-sections. `depth` lies along n, in the plane of the arch, and `width` along b, across it."""

from math import pi
from typing import ClassVar

import numpy as np

from solvers.arrays import Values
from transient.model.profiles import SIZE, Profile, Varying
from transient.schema.keys import Entry, key, table
from transient.schema.nesting import Variant

_FIFTH_POWERS = 31 / 32 * 1.03692775514337  # the sum of 1 / k**5 over odd k, from Riemann's zeta(5)


def _size(description: str) -> Profile:
    return key(SIZE, description, required=True)


def _shear_factor(usual: str) -> Profile:
    return key(SIZE, f"The factor kappa in the shear stiffness kappa G A. Unless set, {usual}.")


def _lateral_factor(usual: str) -> Profile:
    return key(SIZE, f"The same factor for shear along b. Unless set, {usual}.")


def _twist() -> Profile:
    return key(Varying(signed=True), "Degrees by which the section is turned, from n towards b.", 0.0)


class Section(Entry):
    """A shape. Its methods take the sizes by key, as floats or as arrays along the member."""

    LABEL = "section"
    SYNONYMS = {
        "height": "depth", "h": "depth", "b": "width", "thickness": "wall", "a": "area", "i": "inertia",
        "kappa": "shear_factor", "j": "torsion",
    }  # fmt: skip
    # (inner, how many of it, outer): the inner sizes must fit in the outer one
    FITS: ClassVar[tuple[tuple[str, int, str], ...]] = ()
    OUTER: ClassVar[str] = "depth"  # the key of the distance between its faces
    ACROSS: ClassVar[str] = "width"  # and between its sides

    def properties(self, size: dict[str, Values]) -> tuple[Values, Values, Values]:
        """Return the area, the second moment of area and the usual shear factor."""
        raise NotImplementedError

    def lateral(self, size: dict[str, Values]) -> tuple[Values, Values, Values]:
        """Return the second moment about n, the torsion constant and the usual shear factor along b."""
        _, inertia, usual = self.properties(size)
        return inertia, 2 * inertia, usual  # as for any round section


@table
class Rectangle(Section):
    """A = width * depth, I = width * depth**3 / 12."""

    TAG = ("shape", "rectangle")
    width: Profile = _size("The width, across the plane.")
    depth: Profile = _size("The depth, in the plane.")
    shear_factor: Profile | None = _shear_factor("5/6")
    shear_factor_lateral: Profile | None = _lateral_factor("5/6")
    twist: Profile = _twist()

    def properties(self, size: dict[str, Values]) -> tuple[Values, Values, Values]:
        area = size["width"] * size["depth"]
        return area, area * size["depth"] * size["depth"] / 12, 5 / 6

    def lateral(self, size: dict[str, Values]) -> tuple[Values, Values, Values]:
        width, depth = size["width"], size["depth"]
        long, short = np.maximum(width, depth), np.minimum(width, depth)
        fading = np.exp(-pi * long / short)  # Saint-Venant's series, with 1 - tanh summed apart
        series = _FIFTH_POWERS - sum(2 * fading**k / (1 + fading**k) / k**5 for k in (1, 3, 5, 7))
        return depth * width**3 / 12, long * short**3 * (1 / 3 - 64 / pi**5 * short / long * series), 5 / 6


@table
class Round(Section):
    """A solid circle: `shape = "circle"` in a file."""

    TAG = ("shape", "circle")
    OUTER = ACROSS = "diameter"
    diameter: Profile = _size("The diameter.")
    shear_factor: Profile | None = _shear_factor("6/7")
    shear_factor_lateral: Profile | None = _lateral_factor("6/7")
    twist: Profile = _twist()

    def properties(self, size: dict[str, Values]) -> tuple[Values, Values, Values]:
        square = size["diameter"] * size["diameter"]
        return pi / 4 * square, pi / 64 * square * square, 6 / 7


@table
class Tube(Section):
    """A hollow circle. With m = inner / outer diameter, kappa = 6 / (7 + 20 (m / (1 + m**2))**2).

    That is Cowper's factor for nu = 0, as are 5/6 for a rectangle and 6/7 for a solid circle.
    """

    TAG = ("shape", "tube")
    OUTER = ACROSS = "diameter"
    FITS = (("wall", 2, "diameter"),)
    diameter: Profile = _size("The outer diameter.")
    wall: Profile = _size("The thickness of the wall.")
    shear_factor: Profile | None = _shear_factor("from 1/2 for a thin wall to 6/7 for a solid bar")
    shear_factor_lateral: Profile | None = _lateral_factor("the same usual value")
    twist: Profile = _twist()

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
    shear_factor_lateral: Profile | None = _lateral_factor(
        "the flanges' thickness x width / area, and at most 5/6"
    )
    twist: Profile = _twist()

    def properties(self, size: dict[str, Values]) -> tuple[Values, Values, Values]:
        depth, flange, webs = size["depth"], size["flange"], self.WEBS * size["web"]
        clear = depth - 2 * flange
        flanges = 2 * size["width"] * flange
        area = flanges + webs * clear
        inertia = webs * clear**3 / 12 + flanges * (flange**2 / 12 + (depth - flange) ** 2 / 4)
        return area, inertia, np.minimum(webs * depth / area, 5 / 6)

    def lateral(self, size: dict[str, Values]) -> tuple[Values, Values, Values]:
        width, depth, flange, web = (size[name] for name in ("width", "depth", "flange", "web"))
        flanges, webs = 2 * width * flange, self.WEBS * web * (depth - 2 * flange)
        inertia = (flanges * width**2 + webs * web**2) / 12
        if self.WEBS == 1:  # open, with thin walls
            torsion = (flanges * flange**2 + webs * web**2) / 3
        else:  # Bredt's formula, on the middle of the walls
            wide, deep = width - web, depth - flange
            inertia, torsion = (
                inertia + webs * wide**2 / 4,
                2 * (wide * deep) ** 2 / (wide / flange + deep / web),
            )
        return inertia, torsion, np.minimum(flanges / (flanges + webs), 5 / 6)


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
    inertia_lateral: Profile | None = key(SIZE, "The second moment of area about n. Space needs it.")
    torsion: Profile | None = key(SIZE, "The torsion constant J, in G J. Space needs it.")
    width: Profile | None = key(SIZE, "The width, for stresses: the sides lie half of it from the axis.")
    shear_factor_lateral: Profile | None = _lateral_factor("5/6")
    twist: Profile = _twist()

    def properties(self, size: dict[str, Values]) -> tuple[Values, Values, Values]:
        return size["area"], size["inertia"], 5 / 6

    def lateral(self, size: dict[str, Values]) -> tuple[Values, Values, Values]:
        return size["inertia_lateral"], size["torsion"], 5 / 6


SECTION = Variant[Section]("shape", Rectangle, Round, Tube, Box, ISection, General)
