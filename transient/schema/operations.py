"""What a formula may compute: each operation with its derivatives, and where it has a kink or a jump."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.arrays import Values

Function = Callable[..., Values]


class Operation(NamedTuple):
    """A function of floats or arrays, with one partial derivative for each argument.

    `switch` takes the same arguments, and changes sign wherever the function is not smooth.
    All are written in the NumPy functions that `intervals` knows, so that they can be bounded.
    """

    value: Function
    partials: tuple[Function, ...]
    switch: Function | None = None


def _unary(value: Function, slope: Function, switch: Function | None = None) -> Operation:
    return Operation(value, (slope,), switch)


OPERATORS = {
    "+": Operation(np.add, (lambda a, b: 1.0, lambda a, b: 1.0)),
    "-": Operation(np.subtract, (lambda a, b: 1.0, lambda a, b: -1.0)),
    "*": Operation(np.multiply, (lambda a, b: b, lambda a, b: a)),
    "/": Operation(np.divide, (lambda a, b: np.divide(1.0, b), lambda a, b: -np.divide(a, b * b))),
    "^": Operation(np.power, (lambda a, b: b * np.power(a, b - 1), lambda a, b: np.power(a, b) * np.log(a))),
    "negate": _unary(np.negative, lambda a: -1.0),
}

FUNCTIONS = {
    "sin": _unary(np.sin, np.cos),
    "cos": _unary(np.cos, lambda a: -np.sin(a)),
    "tan": _unary(np.tan, lambda a: 1 / np.cos(a) ** 2),
    "sec": _unary(lambda a: 1 / np.cos(a), lambda a: np.tan(a) / np.cos(a)),
    "asin": _unary(np.arcsin, lambda a: 1 / np.sqrt(1 - a * a)),
    "acos": _unary(np.arccos, lambda a: -1 / np.sqrt(1 - a * a)),
    "atan": _unary(np.arctan, lambda a: 1 / (1 + a**2)),
    "sinh": _unary(np.sinh, np.cosh),
    "cosh": _unary(np.cosh, np.sinh),
    "tanh": _unary(np.tanh, lambda a: 1 - np.tanh(a) ** 2),
    "asinh": _unary(np.arcsinh, lambda a: 1 / np.hypot(a, 1.0)),
    "acosh": _unary(np.arccosh, lambda a: 1 / np.sqrt(a * a - 1)),
    "atanh": _unary(np.arctanh, lambda a: 1 / (1 - a * a)),
    "exp": _unary(np.exp, np.exp),
    "log": _unary(np.log, lambda a: 1 / a),
    "log10": _unary(np.log10, lambda a: 1 / (a * np.log(10.0))),
    "log2": _unary(np.log2, lambda a: 1 / (a * np.log(2.0))),
    "sqrt": _unary(np.sqrt, lambda a: 0.5 / np.sqrt(a)),
    "cbrt": _unary(np.cbrt, lambda a: 1 / (3 * np.cbrt(a) ** 2)),
    "radians": _unary(np.radians, lambda a: np.pi / 180),
    "degrees": _unary(np.degrees, lambda a: 180 / np.pi),
    "abs": _unary(np.abs, np.sign, lambda a: a),
    "sign": _unary(np.sign, lambda a: 0.0, lambda a: a),
    "floor": _unary(np.floor, lambda a: 0.0, lambda a: np.sin(np.pi * a)),
    "ceil": _unary(np.ceil, lambda a: 0.0, lambda a: np.sin(np.pi * a)),
    "min": Operation(np.minimum, (lambda a, b: 1.0 * (a <= b), lambda a, b: 1.0 * (a > b)), np.subtract),
    "max": Operation(np.maximum, (lambda a, b: 1.0 * (a >= b), lambda a, b: 1.0 * (a < b)), np.subtract),
    "atan2": Operation(np.arctan2, (lambda a, b: b / (a**2 + b**2), lambda a, b: -a / (a**2 + b**2))),
    "hypot": Operation(np.hypot, (lambda a, b: a / np.hypot(a, b), lambda a, b: b / np.hypot(a, b))),
    "pow": OPERATORS["^"],
}
FUNCTIONS["ln"] = FUNCTIONS["log"]
FUNCTIONS.update({f"arc{name}": FUNCTIONS[f"a{name}"] for name in ("sin", "cos", "tan")})

CONSTANTS = {"pi": np.pi, "e": np.e}
