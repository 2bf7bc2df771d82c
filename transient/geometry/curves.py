"""The geometry of an axis in its own frame, as a function of its natural parameter p in [0, 1].

Every method takes a float or an array. A value that does not depend on p may come back as a float.
"""

import math
from typing import cast

import numpy as np

from solvers.arrays import Flags, Floats, Values
from transient.geometry.features import AREA, HEIGHT, Variables, close_look, smooth_breaks
from transient.geometry.roots import GRID, P, distinct, integrals, rising_root, rising_roots, sign_changes
from transient.schema import limits
from transient.schema.formulas import Formula
from transient.schema.problems import Refusal, show

STEEPNESS = 1e4  # the limit on rise over span, an ellipse's a over b, and a formula's slope
KINKS = 200  # the limit for one formula along one member
PAST = 1e-14  # a step in p that passes a kink, and changes nothing else
_JUMP = 1e-8  # a rise, over the length, that the slope does not explain
_MOST_HALVINGS = 48  # of a panel, which is then a few floats wide


class Curve:
    """A curve that starts at the origin."""

    length: float
    knots: tuple[float, ...] = ()  # the p at which it is not smooth
    run = 0.0  # not zero where x = run * p
    flat = True  # whether it lies in its own x-y plane, and so has two coordinates

    def point(self, p: P) -> tuple[P, ...]:
        """Return (x, y)."""
        raise NotImplementedError

    def velocity(self, p: Values) -> tuple[Values, ...]:
        """Return (dx/dp, dy/dp)."""
        raise NotImplementedError

    def xi(self, p: P) -> P:
        """Return the fraction of the arc."""
        raise NotImplementedError

    def speed(self, p: Values) -> Values:
        """Return ds/dp."""
        dx, dy = self.velocity(p)
        return np.sqrt(dx * dx + dy * dy)

    def direction(self, p: Values) -> tuple[Values, Values, Values]:
        """Return ds/dp, and the cosine and sine of the tangent."""
        dx, dy = self.velocity(p)
        speed = np.sqrt(dx * dx + dy * dy)
        return speed, dx / speed, dy / speed

    def triad(self, p: Floats) -> tuple[Values, Floats]:
        """Return ds/dp, and [t or n or b, 3, ...]."""
        speed, cos, sin = self.direction(p)
        triad = np.zeros((3, 3, *p.shape))
        triad[0, 0], triad[0, 1], triad[1, 0], triad[1, 1], triad[2, 2] = cos, sin, -sin, cos, 1.0
        return speed, triad

    def slope(self, p: Values) -> Values:
        """Return the angle of the tangent in radians, continuous along the curve."""
        dx, dy = self.velocity(p)
        return np.arctan2(dy, dx)

    def parameter(self, xi: P) -> P:
        """Return the p at which the fraction of the arc is `xi`."""

        def excess(p: P) -> tuple[P, Values]:
            return self.xi(p) - xi, self.speed(p) / self.length

        if isinstance(xi, float):
            return min(max(xi, 0.0), 1.0) if not 0 < xi < 1 else rising_root(excess, 0.0, 1.0, xi)
        xi = np.clip(xi, 0.0, 1.0)
        return np.where((xi == 0) | (xi == 1), xi, rising_roots(excess, xi))


class Uniform(Curve):
    """A curve whose parameter is its arc fraction."""

    def xi(self, p: P) -> P:
        return p + 0.0

    def parameter(self, xi: P) -> P:
        return xi + 0.0


class Straight(Uniform):
    """A line along x. `turn` and `yaw`, in radians, aim it like the formula or points that it stands for."""

    def __init__(self, length: float, turn: float = 0.0, yaw: float = 0.0) -> None:
        self.length = self.run = length
        self.turn, self.yaw = turn, yaw

    def point(self, p: P) -> tuple[P, ...]:
        return self.length * p, 0.0 * p

    def velocity(self, p: Values) -> tuple[Values, ...]:
        return self.length, 0.0

    def direction(self, p: Values) -> tuple[Values, Values, Values]:
        return self.length, 1.0, 0.0


class CircularArc(Uniform):
    """An arc that turns clockwise through `angle` radians, or anticlockwise if that is negative."""

    def __init__(self, radius: float, angle: float) -> None:
        self.angle = angle
        self.length = radius * abs(angle)

    def point(self, p: P) -> tuple[P, ...]:
        half = self.angle / 2
        chord = self.length / half * np.sin(half * p)
        return chord * np.cos(half * (1 - p)), chord * np.sin(half * (1 - p))

    def velocity(self, p: Values) -> tuple[Values, ...]:
        _, cos, sin = self.direction(p)
        return self.length * cos, self.length * sin

    def direction(self, p: Values) -> tuple[Values, Values, Values]:
        slope = self.slope(p)
        return self.length, np.cos(slope), np.sin(slope)

    def slope(self, p: Values) -> Values:
        return self.angle * (0.5 - p)


class ParabolicArc(Curve):
    """y = 4 rise x (span - x) / span**2, for x = cut * p."""

    def __init__(self, span: float, rise: float, cut: float) -> None:
        self.run = cut
        self.first = 4 * rise / span  # dy/dx at the start
        self.fall = 2 * self.first * cut / span  # its decrease over the whole curve
        self._start = self._primitive(0.0)
        self._whole = self._start - self._primitive(1.0)
        self.length = cut * self._whole / (2 * self.fall)

    def _primitive(self, p: P) -> P:
        """Twice the integral of sqrt(1 + u**2) du, at the slope u."""
        u = self.first - self.fall * p
        lib = math if isinstance(u, float) else np
        return u * lib.sqrt(1 + u * u) + lib.asinh(u)

    def point(self, p: P) -> tuple[P, ...]:
        x = self.run * p
        return x, x * (self.first - self.fall / 2 * p)

    def velocity(self, p: Values) -> tuple[Values, ...]:
        return self.run, self.run * self.first - self.run * self.fall * p

    def xi(self, p: P) -> P:
        return (self._start - self._primitive(p)) / self._whole


class CatenaryArc(Curve):
    """y = 2 c sinh(k p) sinh(k (1 - p)), with c = span / 2k and (cosh k - 1) / k = 2 rise / span."""

    def __init__(self, span: float, rise: float) -> None:
        ratio = 2 * abs(rise) / span
        k = min(2 * ratio, 2 * math.log(2 + ratio) + 2)  # above the root, so Newton's steps descend to it
        for _ in range(100):
            value = 2 * math.sinh(k / 2) ** 2 / k
            step = (value - ratio) * k / (math.sinh(k) - value)
            k -= step
            if step < 1e-15 * k:
                break
        self.run = span
        self.k = math.copysign(k, rise)
        self.length = span * math.sinh(k) / k

    def point(self, p: P) -> tuple[P, ...]:
        return self.run * p, self.run / self.k * np.sinh(self.k * p) * np.sinh(self.k * (1 - p))

    def velocity(self, p: Values) -> tuple[Values, ...]:
        return self.run, self.run * np.sinh(self.k * (1 - 2 * p))

    def xi(self, p: P) -> P:
        return 0.5 - np.sinh(self.k * (1 - 2 * p)) / (2 * math.sinh(self.k))

    def parameter(self, xi: P) -> P:
        p = 0.5 - np.arcsinh((1 - 2 * xi) * math.sinh(self.k)) / (2 * self.k)
        return cast(P, np.where((xi == 0) | (xi == 1), xi, p)[()])


class Measured(Curve):
    """A curve whose arc length is found by quadrature, on panels halved until it is exact to round-off."""

    def measure(self, edges: Floats) -> None:
        """Set `length` and the table behind `xi`, starting from the panels between `edges`."""
        low, high = edges[:-1], edges[1:]
        whole = integrals(self.speed, low, high)
        tolerance = 2e-15 * whole.sum()
        starts, arcs = [], []
        for _ in range(_MOST_HALVINGS):
            middle = (low + high) / 2
            low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
            halves = integrals(self.speed, low, high)
            settled = np.abs(halves[: whole.size] + halves[whole.size :] - whole) <= tolerance
            settled = np.concatenate([settled, settled])
            starts.append(low[settled])
            arcs.append(halves[settled])
            low, high, whole = low[~settled], high[~settled], halves[~settled]
            if not 0 < low.size <= max(4096, 4 * edges.size):
                break
        if low.size or not np.isfinite(tolerance):
            fix = "Split it into members at its sharp points."
            raise Refusal(f"is not a smooth curve of finite length. {fix}")
        order = np.argsort(np.concatenate(starts))
        self.edges = np.append(np.concatenate(starts)[order], 1.0)
        self.arcs = np.append(0.0, np.cumsum(np.concatenate(arcs)[order]))
        self.length = float(self.arcs[-1])

    def xi(self, p: P) -> P:
        panel = np.maximum(np.searchsorted(self.edges, p, side="right") - 1, 0)
        return (self.arcs[panel] + integrals(self.speed, self.edges[panel], p)) / self.length


class EllipticArc(Measured):
    """x = a sin(theta), y = b cos(theta), for theta = angle * (p - 1/2) in radians, moved to the origin."""

    def __init__(self, a: float, b: float, angle: float) -> None:
        self.a, self.b, self.angle = a, b, angle
        self.measure(GRID[::16])

    def point(self, p: P) -> tuple[P, ...]:
        half = self.angle / 2
        chord = 2 * np.sin(half * p)
        return self.a * chord * np.cos(half * (1 - p)), self.b * chord * np.sin(half * (1 - p))

    def velocity(self, p: Values) -> tuple[Values, ...]:
        theta = self.angle * (0.5 - p)
        return self.a * self.angle * np.cos(theta), self.b * self.angle * np.sin(theta)

    def slope(self, p: Values) -> Values:
        return unwrapped(super().slope(p), self.angle * (0.5 - p))


class Graph(Measured):
    """y = f(x) - f(0), for x = span * p."""

    def __init__(self, span: float, formula: Formula) -> None:
        self.run = span
        self.formula = formula
        self.offset = float(formula(0.0))
        self._check(GRID)
        seen = close_look(formula, lambda p: {"x": span * p}, self._hides, GRID) if formula.uses else GRID
        self._check(seen)
        corners = distinct(kinks(formula, lambda p: {"x": span * p}, seen))
        self.knots = distinct([*corners, *smooth_breaks(self._angle, seen, self._angle(seen), corners)])[1:-1]
        with np.errstate(all="ignore"):
            self.measure(np.union1d(GRID[::8], self.knots))
        self._check(self.edges)
        climbs = integrals(lambda p: self.velocity(p)[1], self.edges[:-1], self.edges[1:])
        jumps = np.abs(np.diff(formula(span * self.edges)) - climbs)
        if jumps.max() > _JUMP * self.length + 1e-14 * abs(self.offset):
            x = span * self.edges[jumps.argmax() + 1]
            fix = "An axis must be continuous."
            raise Refusal(f"is {show(formula.text)}, which jumps near x = {x:.4g}. {fix}")

    def _hides(self, width: Floats, ends: Floats, bound: Floats) -> Flags:
        """A hidden turn of the tangent changes lengths and stiffnesses by its square."""
        turn = 4 * bound / np.hypot(self.run * width, ends[-1] - ends[0])
        return turn > np.sqrt(np.minimum(HEIGHT, AREA / width))

    def _angle(self, p: Floats) -> Floats:
        return np.arctan(self.velocity(p)[1] / self.run)

    def _check(self, p: Floats) -> None:
        text, x = show(self.formula.text), self.run * p
        undefined = ~(np.abs(self.formula(x)) <= limits.LARGEST)
        steep = ~(np.abs(self.velocity(p)[1]) <= STEEPNESS * self.run)
        if undefined[1:-1].any() or (undefined.any() and not steep.any()):
            fix = "Change it or span."
            raise Refusal(f"is {text}, which has no finite value at x = {x[undefined][0]:.6g}. {fix}")
        if steep.any():
            raise Refusal(
                f"is {text}, whose slope is infinite (or over {STEEPNESS:g}) at "
                f'x = {x[steep][0]:.6g}. For a vertical tangent, use shape = "circle", "ellipse" or "points".'
            )

    def point(self, p: P) -> tuple[P, ...]:
        return self.run * p, cast(P, self.formula(self.run * p) - self.offset)

    def velocity(self, p: Values) -> tuple[Values, ...]:
        slope = self.formula.derivative(self.run * p)
        if not self.formula.smooth or np.isnan(slope).any():
            # Just past a kink, or a point such as x = 0 of x * sqrt(x), where the rules give 0 * inf.
            past = self.formula.derivative(self.run * np.minimum(p + PAST, 1 - PAST))
            slope = np.where(np.isinf(slope), slope, past)[()]
        return self.run, self.run * slope


def unwrapped(angle: Values, near: Values) -> Values:
    """Return an angle plus the whole turns that bring it closest to `near`."""
    return angle + 2 * np.pi * np.round((near - angle) / (2 * np.pi))


def kinks(formula: Formula, variables: Variables, grid: Floats) -> list[float]:
    """Return the p at which a formula's abs, min, max, sign or floor switches between points of a `grid`."""
    if formula.smooth:
        return []

    def switches(p: Floats) -> list[Values]:
        found: list[Values] = []
        formula.evaluate(variables(p), found)
        return found

    points: list[float] = []
    for index in range(len(switches(GRID[:1]))):
        points += sign_changes(lambda p, index=index: switches(p)[index], grid)  # type: ignore[misc]
        if len(points) > KINKS:
            raise Refusal(f"is {show(formula.text)}, which has over {KINKS} kinks. Simplify it.")
    return points
