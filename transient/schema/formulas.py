"""Formulas: parsed by the grammar below into a postfix program of float operations, never run as Python.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom [("^" | "**") signed]
atom    = number | name | name "(" sum {"," sum} ")" | "(" sum ")"
"""

import math
import re
from collections.abc import Callable, Mapping

import numpy as np

from solvers.arrays import Floats, Values
from transient.schema.keys import Data, Kind
from transient.schema.limits import FORMULA_DEPTH, FORMULA_LENGTH
from transient.schema.operations import CONSTANTS, FUNCTIONS, OPERATORS, Operation
from transient.schema.problems import Problems, Refusal, listing, nearest, show
from transient.schema.straying import straying

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[A-Za-z_][A-Za-z_0-9]*|\*\*|\S")
_TYPOGRAPHY = str.maketrans(
    {"−": "-", "–": "-", "×": "*", "·": "*", "π": "pi", "ξ": "xi", "φ": "phi", "²": "^2", "³": "^3"}
)


class Formula:
    """A formula of the given variables. `uses` holds those that occur in it."""

    def __init__(self, text: str, variables: tuple[str, ...]) -> None:
        if len(text) > FORMULA_LENGTH:
            found = f"is a formula of {len(text):,} characters, but the limit is {FORMULA_LENGTH:,}"
            raise Refusal(f"{found}. Shorten it, or use a table.")
        self.text = str(text)
        self.variables = variables
        self.program = _Parser(self.text, variables).parse()
        self.uses = frozenset(step for step in self.program if isinstance(step, str))
        self.smooth = not any(isinstance(step, Operation) and step.switch for step in self.program)

    def evaluate(self, values: Mapping[str, Values], switches: list[Values] | None = None) -> Values:
        """Return the value, NaN or inf where there is none. `switches` gains one array for each kink."""
        stack: list[Values] = []
        with np.errstate(all="ignore"):
            for step in self.program:
                if isinstance(step, Operation):
                    count = len(step.partials)
                    if switches is not None and step.switch is not None:
                        switches.append(step.switch(*stack[-count:]))
                    stack[-count:] = [step.value(*stack[-count:])]
                else:
                    stack.append(values[step] if isinstance(step, str) else step)
        return stack[0]

    def __call__(self, x: Values) -> Floats:
        """Return the values of a formula of one variable, in the shape of `x`."""
        x = np.asarray(x, dtype=float)
        return self.evaluate({self.variables[0]: x}) + np.zeros(x.shape)

    def derivative(self, x: Values) -> Floats:
        """Return the exact derivative of a formula of one variable, by dual numbers."""
        x = np.asarray(x, dtype=float)
        stack: list[tuple[Values, Values | None]] = []  # (value, derivative), or None for a constant's
        with np.errstate(all="ignore"):
            for step in self.program:
                if isinstance(step, Operation):
                    count = len(step.partials)
                    values, slopes = zip(*stack[-count:], strict=True)
                    pairs = zip(step.partials, slopes, strict=True)
                    slope = sum(partial(*values) * inner for partial, inner in pairs if inner is not None)
                    stack[-count:] = [(step.value(*values), slope)]
                else:
                    stack.append((x, 1.0) if isinstance(step, str) else (step, None))
        return np.zeros(x.shape) + (0.0 if stack[0][1] is None else stack[0][1])

    def straying(self, left: Floats, right: Floats) -> Floats:
        """Return a bound on how far a formula of one variable strays from its chord on each piece."""
        return straying(self.program, {self.variables[0]: np.array([left, right])})[1] + np.zeros(left.shape)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and (self.text, self.variables) == (other.text, other.variables)

    def __hash__(self) -> int:
        return hash(self.text)

    def __repr__(self) -> str:
        return repr(self.text)

    def __reduce__(self) -> tuple[object, ...]:
        return Formula, (self.text, self.variables)


class _Parser:
    """Recursive descent. Constant parts are computed at once, so 9**9**9**9 is refused as it is read."""

    def __init__(self, text: str, variables: tuple[str, ...]) -> None:
        self.text = text
        self.variables = variables
        self.tokens = ["", *reversed(_TOKEN.findall(text if text.isascii() else text.translate(_TYPOGRAPHY)))]
        self.program: list[float | str | Operation] = []
        self.depth = 0

    def parse(self) -> tuple[float | str | Operation, ...]:
        self.sum()
        self.expect("")
        return tuple(self.program)

    def refusal(self, cause: str) -> Refusal:
        return Refusal(f"is {show(self.text)}, {cause}")

    def expect(self, wanted: str) -> None:
        token = self.tokens.pop()
        if token == wanted:
            return
        if token in ("", ")"):
            raise self.refusal("whose brackets do not match. Close each ( with one ).")
        if token == ",":
            raise self.refusal("which has a stray comma. Write decimals with a point, as in 0.5.")
        if token[0].isalnum() or token == "(":
            fix = "Write products with *, and no units."
            raise self.refusal(f"which has no operator before {show(token)}. {fix}")
        raise self.unexpected(token)

    def unexpected(self, token: str) -> Refusal:
        if not token:
            return self.refusal("which ends too soon. Complete the formula.")
        return self.refusal(
            f"where {show(token)} is out of place. A formula holds numbers, {', '.join(self.variables)}, pi, "
            "+ - * / ^, brackets and functions such as sin; it is not Python."
        )

    def emit(self, operation: Operation) -> None:
        count = len(operation.partials)
        arguments = self.program[-count:]
        if all(isinstance(argument, float) for argument in arguments):
            with np.errstate(all="ignore"):
                self.program[-count:] = [self.finite(operation.value(*arguments))]
        else:
            self.program.append(operation)

    def finite(self, value: Values) -> float:
        if not math.isfinite(value):
            fix = "Every part must be a finite number."
            raise self.refusal(f"part of which is too large or has no value. {fix}")
        return float(value)

    def sum(self) -> None:
        self.chain(("+", "-"), lambda: self.chain(("*", "/"), self.signed))

    def chain(self, signs: tuple[str, str], operand: Callable[[], None]) -> None:
        operand()
        while self.tokens[-1] in signs:
            operation = OPERATORS[self.tokens.pop()]
            operand()
            self.emit(operation)

    def signed(self) -> None:
        if self.depth > FORMULA_DEPTH:
            raise self.refusal(f"which is nested deeper than the limit of {FORMULA_DEPTH}. Simplify it.")
        self.depth += 1
        if self.tokens[-1] in ("+", "-"):
            negative = self.tokens.pop() == "-"
            self.signed()
            if negative:
                self.emit(OPERATORS["negate"])
        else:
            self.atom()
            if self.tokens[-1] in ("^", "**"):
                self.tokens.pop()
                self.signed()
                self.emit(OPERATORS["^"])
        self.depth -= 1

    def atom(self) -> None:
        token = self.tokens.pop()
        name = token.lower()
        if token == "(":
            self.sum()
            self.expect(")")
        elif name in self.variables:
            self.program.append(name)
        elif name == "pi" or token in CONSTANTS:
            self.program.append(CONSTANTS[name])
        elif name in FUNCTIONS:
            self.call(name)
        elif token.isascii() and token.isidentifier():
            meant = nearest(name, [*self.variables, *FUNCTIONS, "pi"], 0.7)
            advice = f'Did you mean "{meant}"?' if meant else "A formula is arithmetic, not Python."
            raise self.refusal(
                f"in which {show(token)} is not known: it may use {listing([*self.variables, 'pi'], 'and')}, "
                f"and functions such as sin and sqrt. {advice}"
            )
        elif token.lstrip(".")[:1] in tuple("0123456789"):
            self.program.append(self.finite(float(token)))
        else:
            raise self.unexpected(token)

    def call(self, name: str) -> None:
        operation = FUNCTIONS[name]
        if self.tokens.pop() != "(":
            raise self.refusal(f"in which {name} has no brackets. Write {name}(...).")
        chained = name in ("min", "max")
        count = 1
        self.sum()
        while self.tokens[-1] == ",":
            self.tokens.pop()
            self.sum()
            count += 1
        self.expect(")")
        needed = len(operation.partials)
        if count < needed or (count > needed and not chained):
            hint = " Write decimals with a point, as in 0.5." if count > needed else ""
            raise self.refusal(f"but {name} takes {needed} argument{'s' * (needed > 1)}, not {count}.{hint}")
        for _ in range(count - needed + 1):
            self.emit(operation)


class FormulaOf(Kind[Formula]):
    """A formula of one variable. A number is a constant formula."""

    def __init__(self, variable: str) -> None:
        self.variable = variable

    def read(self, value: object, path: str, problems: Problems) -> Formula:
        if isinstance(value, int | float | np.number) and not isinstance(value, bool):
            value = show(value) if isinstance(value, int) else str(value)
        if not isinstance(value, str | Formula):
            raise Refusal(f"is {show(value)}, but must be a formula of {self.variable}, in quotes.")
        return Formula(value if isinstance(value, str) else value.text, (self.variable,))

    def write(self, value: object) -> object:
        return value.text if isinstance(value, Formula) else value

    def schema(self) -> Data:
        return {"type": ["string", "number"], "maxLength": FORMULA_LENGTH}
