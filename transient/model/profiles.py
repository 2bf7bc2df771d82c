"""A number that may vary along a member: a constant, a formula, a table or a Python function."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import TypeAlias

import numpy as np

from solvers.arrays import Floats, Values
from transient.model.places import ROUND_OFF
from transient.schema import limits
from transient.schema.formulas import Formula
from transient.schema.keys import Data, Entry, Kind, Mistakes, key, table
from transient.schema.kinds import ANY, FRACTION, NOT_NEGATIVE, POSITIVE, Numbers
from transient.schema.nesting import Nested
from transient.schema.problems import Problems, Refusal, listing, printable, show

VARIABLES = ("xi", "x", "y", "phi", "z")


@table
class Stations(Entry):
    """Values at fractions of the arc, linear between them. A repeated `xi` is a step."""

    xi: tuple[float, ...] = key(Numbers(FRACTION, 2), "The arc fractions, from 0 to 1.", required=True)
    values: tuple[float, ...] = key(Numbers(ANY, 2), "The value at each xi.", required=True)

    def _check_values(self) -> Mistakes:
        xi = self.xi
        if len(xi) != len(self.values):
            yield "values", f"has {len(self.values)} numbers, but xi has {len(xi)}. Give one for each xi."
        if any(b < a for a, b in zip(xi, xi[1:], strict=False)):
            yield "xi", f"is {show(xi)}, but must not decrease. Sort the stations."
        elif xi[0] > ROUND_OFF or xi[-1] < 1 - ROUND_OFF:
            yield "xi", f"runs from {show(xi[0])} to {show(xi[-1])}, but must cover the member, from 0 to 1."
        elif any(a == b for a, b in zip(xi, xi[2:], strict=False)):
            yield "xi", f"is {show(xi)}, with a station three times. A step repeats it once."


class Function:
    """A Python function, called with those of xi, x, y, phi and z that its parameters name.

    Unless it is `spatial`, a parameter z that it can do without is left alone, or is xi if it is alone.
    """

    def __init__(self, function: Callable[..., object], spatial: bool = False) -> None:
        self.function = function
        try:
            self.positional, self.named = _arguments(function, VARIABLES if spatial else VARIABLES[:-1])
        except Refusal:
            self.positional, self.named = _arguments(function, VARIABLES)
        self.uses = frozenset(self.positional + self.named)

    def evaluate(self, values: Mapping[str, Values]) -> Floats:
        """Return its values at arrays of the variables, a point at a time if it takes only scalars."""
        arrays = {name: np.asarray(values[name], dtype=float) for name in self.uses}
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        flat = {name: np.broadcast_to(array, shape).flatten() for name, array in arrays.items()}
        size = int(np.prod(shape))
        result = None
        with np.errstate(all="ignore"):
            if size > 1:
                with suppress(Exception):  # whatever a function of scalars raises when it is given arrays
                    result = self._call({name: array.copy() for name, array in flat.items()})
            if result is None or result.shape != (size,):
                result = np.array([self._one({n: float(a[i]) for n, a in flat.items()}) for i in range(size)])
        return result.reshape(shape)

    def _call(self, values: Mapping[str, Values]) -> Floats:
        result = self.function(*(values[n] for n in self.positional), **{n: values[n] for n in self.named})
        if np.asarray(result).dtype.kind not in "fiu":
            raise TypeError(f"it returned {show(result)}")
        return np.asarray(result, dtype=float)

    def _one(self, values: Mapping[str, float]) -> float:
        try:
            return float(self._call(values).item())
        except Exception as error:  # the user's code may raise anything
            where = ", ".join(f"{name} = {value:.6g}" for name, value in values.items())
            why = printable(f"{type(error).__name__}: {error}", 200)
            raise Refusal(f"is a function that fails at {where} ({why}). It must return a number.") from error

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Function) and self.function is other.function

    def __hash__(self) -> int:
        return id(self.function)

    def __repr__(self) -> str:
        name = getattr(self.function, "__name__", "")
        return f"<function {name}({', '.join(self.positional + self.named)})>"


def _arguments(
    function: Callable[..., object], variables: tuple[str, ...]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the variables to pass by position, and those to pass by name."""
    if isinstance(function, np.ufunc):
        return ("xi",), ()
    try:
        parameters = inspect.signature(getattr(function, "pyfunc", function)).parameters.values()
    except (TypeError, ValueError):
        return ("xi",), ()
    plain = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    ours = [p for p in plain if p.name in variables]
    others = [p.name for p in plain if p.name not in variables and p.default is p.empty]
    if not ours and len(others) <= 1:
        return ("xi",), ()
    if others:
        names = listing(others, "and")
        raise Refusal(f"is a function of {names}. Name its parameters from {listing(VARIABLES, 'and')}.")
    positional = tuple(p.name for p in ours if p.kind is p.POSITIONAL_ONLY)
    return positional, tuple(p.name for p in ours if p.name not in positional)


# What may be given for such a number. Once read, it is a float, Formula, Stations or Function.
Profile: TypeAlias = (
    float | str | Mapping[str, object] | Callable[..., object] | Formula | Stations | Function
)


class Varying(Kind[Profile]):
    """A number along a member: positive, with `zero` not negative, or with `signed` any."""

    def __init__(self, zero: bool = False, signed: bool = False) -> None:
        self.number = ANY if signed else NOT_NEGATIVE if zero else POSITIVE
        self.stations = Nested(Stations)

    def read(self, value: object, path: str, problems: Problems) -> Profile:
        if type(value) is float or type(value) is int:
            return self.number.check(value)
        if isinstance(value, str):
            formula = Formula(value, VARIABLES)
            return formula if formula.uses else self.number.check(formula.program[0])
        if isinstance(value, Function) or (isinstance(value, Formula) and value.variables == VARIABLES):
            return value
        if isinstance(value, Mapping | Stations):
            stations = self.stations.read(value, path, problems)
            if not stations.broken:
                Numbers(self.number).read(stations.values, path, problems)
            return stations
        if callable(value):
            return Function(value)
        if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
            fix = "For values along the member, write { xi = [...], values = [...] }."
            raise Refusal(f"is {show(value)}. {fix}")
        return self.number.check(value)

    def write(self, value: object) -> object:
        if isinstance(value, Formula):
            return value.text
        return value.function if isinstance(value, Function) else super().write(value)

    def schema(self) -> Data:
        formula = {"type": "string", "maxLength": limits.FORMULA_LENGTH}
        return {"anyOf": [self.number.schema(), formula, self.stations.schema()]}


SIZE = Varying()
