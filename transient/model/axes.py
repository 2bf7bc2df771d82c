"""The shapes of an axis. Each starts at the origin of its own frame and runs towards +x."""

import math
import re
from functools import cached_property

import numpy as np

from transient.geometry import curves
from transient.geometry.curves import STEEPNESS
from transient.geometry.splines import through
from transient.model.limits import ANGLE
from transient.schema.files import checked_column, two_columns
from transient.schema.formulas import Formula, FormulaOf
from transient.schema.keys import Data, Entry, Mistakes, key, table
from transient.schema.kinds import ANY, FILE, POSITIVE, Number, Numbers
from transient.schema.nesting import Variant
from transient.schema.problems import Refusal, show

_SPAN = "The horizontal distance between the ends."
_RISE = "The height of the crown above the ends. A negative rise sags."
_ANGLE = Number(least=1e-9, most=ANGLE, hint="It is in degrees; for a sag, use span and rise.")
_FLAT = 1e-30  # a rise over span that is none, and that the curves would divide by
_COORDINATES = Numbers(ANY, 2)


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
        else:
            self.curve  # noqa: B018  (it may refuse)

    def __getstate__(self) -> Data:
        return {name: value for name, value in self.__dict__.items() if name != "curve"}


@table
class Line(Axis):
    """A straight axis."""

    TAG = ("shape", "line")
    length: float | None = key(POSITIVE, "The length, unless the member has `to`.")

    def _curve(self) -> curves.Curve:
        return curves.Straight(self.length or math.nan)  # without a length, the member's `to` gives it


@table
class Parabola(Axis):
    """y = 4 rise x (span - x) / span**2."""

    TAG = ("shape", "parabola")
    span: float = key(POSITIVE, _SPAN, required=True)
    rise: float = key(ANY, _RISE, required=True)
    cut: float | None = key(POSITIVE, "The x at which it ends, which makes it unsymmetric.")

    def _check_values(self) -> Mistakes:
        if self.cut is not None and not 1e-3 * self.span <= self.cut <= self.span:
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
    span: float | None = key(POSITIVE, _SPAN)
    rise: float | None = key(ANY, _RISE)
    radius: float | None = key(POSITIVE, "The radius, with `angle`, in place of `span` and `rise`.")
    angle: float | None = key(_ANGLE, "The whole opening, in degrees. 360 is a ring, closed by a joint.")

    def _check_keys(self) -> Mistakes:
        given = [name for name in ("span", "rise", "radius", "angle") if getattr(self, name) is not None]
        if given not in (["span", "rise"], ["radius", "angle"]):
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

    def _curve(self) -> curves.Curve:
        if max(self.a / self.b, self.b / self.a) > STEEPNESS:
            raise Refusal(f"is {show(self.b)}, but must be within a factor of {STEEPNESS:g} of a.", "b")
        return curves.EllipticArc(self.a, self.b, math.radians(self.angle))


@table
class Catenary(Axis):
    """The curve of a hanging chain, upside down for a positive rise."""

    TAG = ("shape", "catenary")
    span: float = key(POSITIVE, _SPAN, required=True)
    rise: float = key(ANY, _RISE, required=True)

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
    FROM_FILE = ("x", "y")
    x: tuple[float, ...] | None = key(_COORDINATES, "The points' x, in order along the axis.")
    y: tuple[float, ...] | None = key(_COORDINATES, "The points' y.")
    file: str | None = key(FILE, "A table of x and y, in place of both.")

    def _check_keys(self) -> Mistakes:
        if [self.x is None, self.y is None] != [self.file is not None] * 2:
            yield "", "needs both x and y, or else a file."

    def _read_file(self, name: str, folder: str | None) -> Data:
        x, y, headings = two_columns(name, folder, "x and y", labelled=True)
        if [re.split(r"[^a-z]", heading)[0] for heading in headings] in (["y", "x"], ["z", "x"]):
            x, y = y, x
        return {axis: checked_column(_COORDINATES, v, name, "coordinate") for axis, v in (("x", x), ("y", y))}

    def _curve(self) -> curves.Curve:
        assert self.x is not None and self.y is not None
        if len(self.x) != len(self.y):
            raise Refusal(f"has {len(self.y)} numbers, but x has {len(self.x)}. Give one for each x.", "y")
        return through(self.x, self.y)


AXIS = Variant[Axis]("shape", Line, Parabola, Circle, Ellipse, Catenary, FormulaAxis, PointsAxis)
