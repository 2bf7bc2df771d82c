"""The bound on a formula between two points holds for every operation, and is tight."""

import numpy as np
import pytest

from transient.schema.formulas import Formula
from transient.schema.operations import FUNCTIONS

UNARY = [f"{name}(2 * t - 1)" for name, operation in FUNCTIONS.items() if len(operation.partials) == 1]
BINARY = [
    f"{name}(sin(3 * t), t - 1)" for name, operation in FUNCTIONS.items() if len(operation.partials) == 2
]
OTHERS = ["t^2 - t^3", "(t - 1)^-2", "(t - 1)^-1", "2^t", "t^t", "(-1)^floor(3 * t)", "t^0.3", "-t / (1 - t)"]
OTHERS += [
    "atan(1 / (t - 1))",
    "atan(tan(3 * t)) - 3 * t",
    "atan2(t - 1, -1)",
    "sign(abs(t) + t)",
    "sin(t) / t",
]
OTHERS += [
    "1 / (1 + exp(900 * t))",
    "sqrt(max(0, t))",
    "t - floor(t)",
    "exp(-(30 * t)^2)",
    "atan2(0, t)",
    "5",
]


@pytest.mark.parametrize("text", UNARY + BINARY + OTHERS)
def test_no_value_between_two_points_passes_the_bound(text):
    formula, rng = Formula(text, ("t",)), np.random.default_rng(0)
    left, share = rng.uniform(-3, 3, 3000), np.linspace(0, 1, 41)[:, None]
    right = left + 10 ** rng.uniform(-4, 0.7, len(left))
    values, bound = formula(left + share * (right - left)), formula.straying(left, right)
    sound = np.isfinite(values).all(axis=0)
    assert np.isinf(bound[np.isnan(values).any(axis=0)]).all()
    values, bound, short = values[:, sound], bound[sound], (right - left)[sound] < 1e-3
    strays = np.abs(values - values[0] - share * (values[-1] - values[0])).max(axis=0)
    assert (strays <= bound + 1e-12 * (1 + np.abs(values).max(axis=0))).all()
    assert np.median(bound[short]) < 1e-5


def test_the_bound_on_a_parabola_is_twice_its_sag():
    assert Formula("t^2", ("t",)).straying(np.array([1.0]), np.array([1.5])) == pytest.approx(2 * 0.5**2 / 4)
