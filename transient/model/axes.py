"""The shapes of an axis. Each starts at the origin of its own frame and runs towards +x."""

import copy
import math
import re
from functools import cached_property

import numpy as np

from transient.geometry import curves
from transient.geometry.curves import STEEPNESS
from transient.geometry.spatial import VERTICAL, Coil
from transient.geometry.splines import through
from transient.model.limits import ANGLE, TURNS
from transient.schema.files import checked_column, read_file, two_columns
from transient.schema.formulas import Formula, FormulaOf
from transient.schema.keys import Data, Entry, Mistakes, key, table
from transient.schema.kinds import ANY, FILE, POSITIVE, Choice, Number, Numbers
from transient.schema.nesting import Variant
from transient.schema.problems import Refusal, show

_SPAN = "The horizontal distance between the ends."
_CHORD = "The distance between the ends, unless the member has `to`."
_RISE = "The height of the crown above the ends. A negative rise sags."
_ANGLE = Number(least=1e-9, most=ANGLE, hint="It is in degrees; for a sag, use span and rise.")
_FLAT = 1e-30  # a rise over span that is none, and that the curves would divide by
_COORDINATES = Numbers(ANY, 2)


def _plane() -> str:
    return key(Choice("vertical", "horizontal"), 'With "horizontal", the curve lies in plan.', "vertical")


class Axis(Entry):
    """A shape. `curve` is its geometry."""

    LABEL = "axis"

    @cached_property
    def curve(self) -> curves.Curve:
        """The geometry in the axis's own frame."""
        span, rise = self.__dict__.get("span"), self.__dict__.get("rise")
        if span is None or rise is None or abs(rise) >= _FLAT * span:
            return self._curve()
        return curves.Straight(self.__dict__.get("cut") or span)

    def _curve(self) -> curves.Curve:
        raise NotImplementedError

    def _check_values(self) -> Mistakes:
        span, rise = getattr(self, "span", None), getattr(self, "rise", None)
        if span is not None and rise is not None and abs(rise) > STEEPNESS * span:
            yield "rise", f"is {show(rise)}, over {STEEPNESS:g} times the span. Give both in one unit."
        elif span is not None or rise is None:  # or else the member's `to` gives the span
            self.curve  # noqa: B018  (it may refuse)

    def over(self, chord: float) -> curves.Curve:
        """Return the geometry between two ends so far apart."""
        other = copy.copy(self)
        other.__dict__["span"] = chord
        for name, message in other._check_values():
            raise Refusal(message, f"axis.{name}")
        return other.curve

    def __getstate__(self) -> Data:
        return {name: value for name, value in self.__dict__.items() if name != "curve"}


@table
class Line(Axis):
    """A straight axis."""

    TAG = ("shape", "line")
    length: float | None = key(POSITIVE, "The length, unless the member has `to`.")
    plane: str = _plane()

    def _curve(self) -> curves.Curve:
        return curves.Straight(self.length or math.nan)  # without a length, the member's `to` gives it

    def over(self, chord: float) -> curves.Curve:
        return curves.Straight(chord)


@table
class Parabola(Axis):
    """y = 4 rise x (span - x) / span**2."""

    TAG = ("shape", "parabola")
    span: float = key(POSITIVE, _CHORD)
    rise: float = key(ANY, _RISE, required=True)
    cut: float | None = key(POSITIVE, "The x at which it ends, which makes it unsymmetric.")
    plane: str = _plane()

    def _check_values(self) -> Mistakes:
        if self.cut is not None and self.span is not None and not 1e-3 * self.span <= self.cut <= self.span:
            need = f"an x from span / 1000 to the span, {show(self.span)}"
            yield "cut", f"is {show(self.cut)}, but must be {need}."
        else:
            yield from super()._check_values()

    def _curve(self) -> curves.Curve:
        return curves.ParabolicArc(self.span, self.rise, self.cut or self.span)


@table
class Circle(Axis):
    """A circular arc, symmetric about its crown: by `span` and `rise`, or by `radius` and `angle`."""

    TAG = ("shape", "circle")
    span: float | None = key(POSITIVE, _CHORD)
    rise: float | None = key(ANY, _RISE)
    radius: float | None = key(POSITIVE, "The radius, with `angle`, in place of `span` and `rise`.")
    angle: float | None = key(_ANGLE, "The whole opening, in degrees. 360 is a ring, closed by a joint.")
    plane: str = _plane()

    def _check_keys(self) -> Mistakes:
        given = [name for name in ("span", "rise", "radius", "angle") if getattr(self, name) is not None]
        if given not in (["span", "rise"], ["rise"], ["radius", "angle"]):
            yield "", f"has {', '.join(given) or 'no size'}, but needs span and rise, or radius and angle."

    def _curve(self) -> curves.Curve:
        if self.radius is not None and self.angle is not None:
            return curves.CircularArc(self.radius, math.radians(self.angle))
        assert self.span is not None and self.rise is not None
        radius = (self.span**2 / 4 + self.rise**2) / (2 * abs(self.rise))
        return curves.CircularArc(radius, 4 * math.atan(2 * self.rise / self.span))


@table
class Ellipse(Axis):
    """x = a sin(theta), y = b cos(theta), with theta within +-angle/2."""

    TAG = ("shape", "ellipse")
    a: float = key(POSITIVE, "The horizontal semi-axis.", required=True)
    b: float = key(POSITIVE, "The vertical semi-axis.", required=True)
    angle: float = key(_ANGLE, "The whole range of theta, in degrees. 180 is half an ellipse.", required=True)
    plane: str = _plane()

    def _curve(self) -> curves.Curve:
        if max(self.a / self.b, self.b / self.a) > STEEPNESS:
            raise Refusal(f"is {show(self.b)}, but must be within a factor of {STEEPNESS:g} of a.", "b")
        return curves.EllipticArc(self.a, self.b, math.radians(self.angle))


@table
class Catenary(Axis):
    """The curve of a hanging chain, upside down for a positive rise."""

    TAG = ("shape", "catenary")
    span: float = key(POSITIVE, _CHORD)
    rise: float = key(ANY, _RISE, required=True)
    plane: str = _plane()

    def _curve(self) -> curves.Curve:
        return curves.CatenaryArc(self.span, self.rise)


@table
class FormulaAxis(Axis):
    """y(x) - y(0), for x from 0 to `span`."""

    TAG = ("shape", "formula")
    span: float = key(POSITIVE, _SPAN, required=True)
    y: Formula | str = key(
        FormulaOf("x"), "The height, as a formula of x, which runs from 0 to the span.", required=True
    )
    plane: str = _plane()

    def _curve(self) -> curves.Curve:
        assert isinstance(self.y, Formula)
        try:
            graph = curves.Graph(self.span, self.y)
        except Refusal as refusal:
            raise Refusal(refusal.message, "y") from None
        slope = np.asarray(graph.slope(graph.edges))
        if slope.max() - slope.min() < 1e-15:
            height = float(graph.point(1.0)[1])
            if abs(graph.length - math.hypot(self.span, height)) < 1e-14 * graph.length:
                return curves.Straight(graph.length, float(slope[0]))
        return graph


@table
class PointsAxis(Axis):
    """A smooth curve through surveyed points, moved so that the first is at the member's start."""

    TAG = ("shape", "points")
    FROM_FILE = ("x", "y", "z")
    x: tuple[float, ...] | None = key(_COORDINATES, "The points' x, in order along the axis.")
    y: tuple[float, ...] | None = key(_COORDINATES, "The points' y.")
    file: str | None = key(FILE, "A table of x and y, or of x, y and z under those headings.")
    z: tuple[float, ...] | None = key(_COORDINATES, "The points' z, for a curve in space.")
    plane: str = _plane()

    def _check_keys(self) -> Mistakes:
        if [self.x is None, self.y is None] != [self.file is not None] * 2:
            yield "", "needs both x and y, or else a file."
        elif self.file is not None and self.z is not None:
            yield "z", "is set, but the file gives the points. Remove one of them."

    def _read_file(self, name: str, folder: str | None) -> Data:
        from loads.tables.labels import read_points

        table = read_file(read_points, name, folder)
        axes = [re.split(r"[^a-z]", heading.casefold())[0] for heading in table.names or ()]
        if sorted(axes) == [*"xyz"]:
            columns = dict(zip(axes, table.values.T, strict=True))
        else:
            first, second, _ = two_columns(name, folder, "x and y, or three headed x, y and z", labelled=True)
            columns = dict(
                zip("yx" if axes in (["y", "x"], ["z", "x"]) else "xy", (first, second), strict=True)
            )
        return {axis: checked_column(_COORDINATES, own, name, "coordinate") for axis, own in columns.items()}

    def _curve(self) -> curves.Curve:
        given = {name: own for name in "xyz" if (own := getattr(self, name)) is not None}
        for name, own in given.items():
            if len(own) != (count := len(given["x"])):
                raise Refusal(f"has {len(own)} numbers, but x has {count}. Give one for each x.", name)
        if self.z is not None and self.plane != "vertical":
            raise Refusal("is for a plane curve, but the points have a z. Remove one of them.", "plane")
        return through(*given.values())


@table
class Helix(Axis):
    """It starts towards +x, and winds right-handed about +y."""

    TAG = ("shape", "helix")
    radius: float = key(ANY, "The radius. A negative one winds left-handed.", required=True)
    pitch: float = key(ANY, "The rise in one turn.", required=True)
    angle: float = key(Number(least=1e-9, most=360 * TURNS), "The whole turn, in degrees.", required=True)

    def _curve(self) -> curves.Curve:
        if 2 * math.pi * abs(self.radius) <= VERTICAL * abs(self.pitch) or not self.radius:
            raise Refusal(
                f"is {show(self.radius)}, so the helix is a vertical line. Give a larger one.", "radius"
            )
        return Coil(self.radius, self.pitch, math.radians(self.angle))


AXIS = Variant[Axis]("shape", Line, Parabola, Circle, Ellipse, Catenary, FormulaAxis, PointsAxis, Helix)
