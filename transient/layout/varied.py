"""Numbers that may vary along a member: their values, their kinks and their narrow features."""

from collections.abc import Mapping
from enum import Enum
from functools import partial
from typing import Any

import numpy as np

from solvers.arrays import Flags, Floats, Values
from transient.geometry.axis import PlacedAxis
from transient.geometry.curves import PAST, kinks
from transient.geometry.features import AREA, HEIGHT, close_look, smooth_breaks
from transient.geometry.roots import GRID, SNAP, distinct
from transient.model.limits import SECTION_RATIO
from transient.model.profiles import Function, Stations
from transient.schema import limits
from transient.schema.formulas import Formula
from transient.schema.problems import Refusal, show

_CALLED = {Stations: "a table", Function: "a function"}
# A zero or a pole between two points of the grid shows as a range this wide, and a peak this sharp.
_WIDE, _SHARP = 1.5, 1.2
_MOST_PEAKS = 20  # that are followed


class Sign(Enum):
    """What a number may be, in the words of a message."""

    POSITIVE = "positive and "
    ZERO = "not negative and "
    ANY = ""


class _Variables(dict[str, Values]):
    """xi, the coordinates and phi at some p, each computed when a formula first asks for it."""

    def __init__(self, axis: PlacedAxis, p: Floats) -> None:
        self.axis, self.p = axis, p

    def __missing__(self, name: str) -> Values:
        if name == "xi":
            self[name] = np.clip(self.axis.xi(self.p), 0.0, 1.0)
        elif name == "phi":
            self[name] = self.axis.phi(self.p)
        else:
            self.update(zip("xyz", self.axis.position(self.p), strict=False))
        return self[name]


class _Steps:
    """A table of stations. Its piece is chosen by p, so that a step falls exactly on its break."""

    def __init__(self, stations: Stations, p: Floats, breaks: tuple[float, ...]) -> None:
        xi, values, edges = np.array(stations.xi), np.array(stations.values), np.array(breaks)
        p = edges[np.minimum(np.searchsorted(edges, p - SNAP), edges.size - 1)]
        pieces = np.flatnonzero(np.diff(p) > 0)
        self.starts = p[pieces[1:]]
        self.xi, self.width = xi[pieces], np.diff(xi)[pieces]
        self.first, self.last = values[pieces], values[pieces + 1]

    def evaluate(self, variables: _Variables) -> Floats:
        i = np.searchsorted(self.starts, variables.p, side="right")
        t = np.clip((variables["xi"] - self.xi[i]) / self.width[i], 0.0, 1.0)
        return (1 - t) * self.first[i] + t * self.last[i]


class Varied:
    """Some numbers by name, of any sign unless a subclass says otherwise.

    `breaks` holds the p of their kinks and steps, and others on both sides of any narrow notch or spike.
    """

    def __init__(self, axis: PlacedAxis, given: Mapping[str, Any]) -> None:
        self.axis, self.given = axis, dict(given)
        if axis.spatial:
            functions = ((name, law) for name, law in given.items() if isinstance(law, Function))
            self.given |= {name: Function(law.function, spatial=True) for name, law in functions}
        self.varying: dict[str, Formula | Function | _Steps] = {
            name: law for name, law in self.given.items() if not isinstance(law, float)
        }
        self._on_grid: dict[str, Values] = {}
        self._closer: list[Floats] = []  # the points at which formulas needed a closer look
        stations = {}
        points = list(axis.curve.knots)
        for name, law in self.given.items():
            if isinstance(law, Stations):
                stations[name] = axis.parameter(np.array(law.xi))
                points += stations[name].tolist()
                self._on_grid[name] = min(law.values)  # until the breaks are known
            elif not isinstance(law, float):
                try:
                    points += self._features(name, law)
                except Refusal as refusal:
                    raise Refusal(refusal.message, self.key_of(name)) from refusal.__cause__
        self.breaks = distinct(points)
        for name, p in stations.items():
            self.varying[name] = _Steps(self.given[name], p, self.breaks)
            self._on_grid[name] = self._evaluate(name, _Variables(axis, GRID))[0]

    def key_of(self, name: str) -> str:
        """Return a number's path within its table."""
        return name

    def _sign(self, name: str) -> Sign:
        return Sign.ANY

    def _usual(self, name: str, values: Floats) -> float:
        """Return what a change counts against, in a number that may be zero and has these `values`."""
        return float(np.abs(values).max()) or 1.0

    def sizes(self, p: Floats) -> dict[str, Values]:
        """Return each number at p, by key. A constant stays a float."""
        if not self.varying or not p.size:
            return {**self.given, **dict.fromkeys(self.varying, p)}
        size = dict(self.given)
        variables = _Variables(self.axis, p)
        for name in self.varying:
            size[name] = self._evaluate(name, variables)[0]
        return size

    def _features(self, name: str, law: Formula | Function) -> list[float]:
        """Check a formula or a function, and return the p of its kinks and of breaks around narrow parts."""
        variables, corners = partial(_Variables, self.axis), list(self.axis.curve.knots)

        def at(p: Floats) -> Floats:
            return self._evaluate(name, variables(p))[0] + np.zeros(p.shape)

        def hides(width: Floats, ends: Floats, bound: Floats) -> Flags:
            return bound > np.minimum(HEIGHT, AREA / width) * (np.abs(ends).min(axis=0) + floor)

        def measure(values: Floats) -> Floats:
            return values / floor if signed else np.log(values + floor)

        self._on_grid[name] = values = at(GRID)
        p, signed = GRID, self._sign(name) is Sign.ANY
        floor = 0.0 if self._sign(name) is Sign.POSITIVE else self._usual(name, values)
        if isinstance(law, Formula):
            turns = [self.axis.turning_points(k) for k, own in enumerate("xyz") if own in law.uses]
            if corners or any(turns):  # between these, each variable is as good as linear
                p = np.unique(np.concatenate([GRID, corners, *turns]))
            p = close_look(law, variables, hides, p)
            corners += kinks(law, variables, p)
        if p is not GRID:
            self._closer.append(p)
            values = at(p)
        if (sizes := np.abs(values)).max() > _WIDE * sizes.min():
            self._pursue(name, p, sizes)
        return corners + smooth_breaks(lambda p: measure(at(p)), p, measure(values), distinct(corners))

    def _evaluate(self, name: str, variables: _Variables) -> tuple[Floats, float, float]:
        """Return the values of one number, with the least and the greatest."""
        law = self.varying[name]
        if isinstance(law, Formula) and not law.smooth:  # just past a step, where sign() would give 0
            variables = _Variables(self.axis, np.minimum(variables.p + PAST, 1 - PAST))
        try:
            values = np.asarray(law.evaluate(variables))
        except Refusal as refusal:
            raise Refusal(refusal.message, self.key_of(name)) from refusal.__cause__
        least, most = values.min(), values.max()
        floor = -limits.LARGEST if self._sign(name) is Sign.ANY else limits.SMALLEST
        if self._sign(name) is Sign.ZERO:
            floor = -1e-9 * max(abs(most), 1.0)  # fill up to the level of the crown, less round-off
            if floor <= least < 0:
                values = np.maximum(values, 0.0)
        if not floor <= least <= most <= limits.LARGEST:
            flat = np.broadcast_to(values, variables.p.shape).ravel()
            worst = flat.argmax() if least >= floor else flat.argmin()
            raise self._refusal(name, flat[worst], variables.p.ravel()[worst])
        return values, least, most

    def _pursue(self, name: str, grid: Floats, values: Floats) -> None:
        """Follow each sharp dip and spike between the points of the grid, in case it is a zero or a pole."""
        typical = np.median(np.abs(self._on_grid[name]))
        for sign in (-1.0, 1.0) if self._sign(name) is Sign.POSITIVE else (1.0,):
            height = np.concatenate([values[1:2], values, values[-2:-1]])
            with np.errstate(all="ignore"):
                height = height**sign
            left, middle, right = height[:-2], height[1:-1], height[2:]
            peaks = (middle >= left) & (middle >= right) & (middle > _SHARP * np.minimum(left, right))
            for index in np.flatnonzero(peaks)[:_MOST_PEAKS]:
                p, half = grid[index], np.diff(grid[max(index - 1, 0) : index + 2]).max()
                for _ in range(9):
                    near = np.clip(p + half * (2 * GRID[::8] - 1), 0.0, 1.0)
                    found = np.abs(self._evaluate(name, _Variables(self.axis, near))[0])
                    best = (sign * found).argmax()
                    p, half = near[best], half / 32
                if typical > 0 and (found[best] / typical) ** sign > SECTION_RATIO:
                    raise self._refusal(name, found[best], p)

    def _refusal(self, name: str, value: float, p: float) -> Refusal:
        law = self.given[name]
        what = show(law.text) if isinstance(law, Formula) else _CALLED[type(law)]
        need = self._sign(name).value
        found = f"is {what}, which gives {value:.6g} at {self._where(p)}"
        return Refusal(f"{found}, but must be {need}finite along the whole member.", self.key_of(name))

    def _where(self, p: float) -> str:
        return f"xi = {float(self.axis.xi(p)):.4g} (x = {float(self.axis.position(p)[0]):.6g})"
