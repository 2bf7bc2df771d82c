"""The reference cases, and how a result is held against an exact answer."""

import json
import tomllib
import warnings
from pathlib import Path

import numpy as np

import transient

CASES = Path(__file__).parents[2] / "transient/examples"
ANSWERS = Path(__file__).parents[1] / "references"
NAMES = sorted(path.name.removesuffix(".expected.json") for path in ANSWERS.glob("*.json"))


def data(name):
    table = tomllib.loads((CASES / f"{name}.toml").read_text())
    if any("each" in member for member in table["member"]):
        table["member"] = transient.Case.from_dict(table).to_dict()["member"]
    return table


def expected(name):
    return json.loads((ANSWERS / f"{name}.expected.json").read_text())


def miss(values, exact):
    """The largest error over the exact peak."""
    return np.abs(np.asarray(values) - exact).max() / np.abs(exact).max()


def quietly(case, **settings):
    """The response, where a missed tolerance is allowed."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", transient.ToleranceWarning)
        return transient.response(case, **settings)


def assert_meets(result, name, exact, slack=0.0):
    """The channel converged, and its stated error is not much below the true one."""
    assert result.converged, result.reason
    assert miss(result[name], exact) <= min(result.rtol, 2 * result.error[name] + 1e-9) + slack
