"""The formula parser and its derivatives."""

import math
import pickle
import random

import mpmath
import numpy as np
import pytest

from tests.support.model_cases import RECTANGLE, build, member, refusal
from transient.errors import CaseError
from transient.schema.formulas import Formula
from transient.schema.operations import FUNCTIONS


@pytest.mark.parametrize(
    "text, value",
    [
        ("2 * x^2", 18), ("-x^2", -9), ("2^x^2", 512), ("2**-x", 0.125), ("1 + x^2 * 2", 19),
        ("x - 2 - 1", 0), ("12 / x / 2", 2), ("1 / 2", 0.5), (".5e1 + 3.", 8), ("--x", 3),
        ("max(1, x, 2) + min(x, 5)", 6), ("COS(Pi * x)", -1), ("2 × x² − π", 18 - math.pi), ("ln(e^x)", 3),
    ],
)  # fmt: skip
def test_values(text, value):
    formula = pickle.loads(pickle.dumps(Formula(text, ("x",))))
    assert formula([3, 3]) == pytest.approx([value, value])


@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_and_derivatives_match_mpmath(name):
    spelt = {"abs": abs, "min": min, "max": max, "pow": mpmath.power, "log2": lambda a: mpmath.log(a, 2)}
    function = spelt.get(name) or getattr(mpmath, name.replace("arc", "a"))
    shift = 1 if name == "acosh" else 0
    two = len(FUNCTIONS[name].partials) == 2
    formula = Formula(f"x * {name}({shift} + x^2{', 1 - x' * two})", ("x",))

    def exact(x):
        return x * function(*[shift + x**2, 1 - x][: 1 + two])

    assert formula(0.4) == pytest.approx(float(exact(mpmath.mpf(0.4))), rel=1e-14)
    assert formula.derivative(0.4) == pytest.approx(float(mpmath.diff(exact, 0.4)), rel=1e-13, abs=1e-15)


@pytest.mark.parametrize(
    "text, words",
    [
        ("9**9**9**9", "too large"),
        ("1e999 * xi", "too large"),
        ("__import__('os').getcwd()", "not Python"),
        ("xi.real", "not Python"),
        ("xi if xi else 1", "no operator"),
        ("2 xi", "no operator"),
        ("0,5 + xi", "decimals with a point"),
        ("coss(phi)", 'Did you mean "cos"'),
        ("1 + t", '"t" is not known'),
        ("(1 + xi", "brackets do not match"),
        ("1 +", "ends too soon"),
        ("", "ends too soon"),
        ("sin", "no brackets"),
        ("atan2(xi)", "takes 2 arguments"),
        ("(" * 41 + "xi" + ")" * 41, "limit of 40"),
        ("-" * 1000 + "xi", "limit of 40"),
        ("xi+" * 700 + "1", "limit is 2,000"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(text, words):
    assert words in refusal(build, member(section={**RECTANGLE, "depth": text}))


def test_a_long_sum_is_not_a_deep_one():
    assert Formula("x+" * 999 + "x", ("x",))(2.0) == 2000


@pytest.mark.filterwarnings("error")
def test_fuzzed_formulas_work_or_are_refused():
    rng = random.Random(1)
    junk = [*"()+-*/^,.'[]%é\n\0", "**", "x", "xi", "1e308", "sin", "lambda", "٣"]

    def expression(depth):
        if depth == 0:
            return rng.choice(["x", "x", "x", "0", "1", "2.5", "1e40", "1e-300", "pi"])
        a, b = expression(depth - 1), expression(rng.randrange(depth))
        name = rng.choice(list(FUNCTIONS))
        call = f"{name}({', '.join([a, b][: len(FUNCTIONS[name].partials)])})"
        return rng.choice([call, f"({a} {rng.choice('+-*/^')} {b})"])

    accepted = 0
    for trial in range(900):
        text = expression(rng.randrange(4))
        if rng.random() < 0.3:
            cut = rng.randrange(len(text))
            text = text[:cut] + rng.choice(junk) + text[cut + 1 :]
        shape = {"section": {**RECTANGLE, "depth": text}}
        if trial % 3 == 0:
            shape = {"axis": {"shape": "formula", "span": 2, "y": text}}
        try:
            samples = build(member(**shape)).layout.members[0].scan[1]
        except CaseError:
            continue
        accepted += 1
        assert np.isfinite(samples[:-1]).all() and (samples.inertia > 0).all(), text
    assert accepted > 100
