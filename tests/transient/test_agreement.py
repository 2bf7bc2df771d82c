"""The two methods share only the model, so on random structures they agree within their stated errors."""

import warnings

import pytest

import transient
from validation.random_cases import random_table

RTOL = 3e-3
# Chosen from a larger trial, to be quick and to cover every feature.
# In 68, adding an envelope once changed the preload's axial force.
SEEDS = (12, 16, 32, 42, 43, 48, 52, 56, 58, 59, 68, 72, 73)
SEEDS += (76, 85, 86, 87, 97, 113, 116, 117, 120, 133, 140, 149)


def features(table):
    """Return the words that say what a case holds."""
    materials = [table["material"], *(member.get("material", {}) for member in table["member"])]
    found = {material.get("viscoelastic", {}).get("model") for material in materials}
    found |= {key for key, value in table.items() if value} | set(table.get("damping", {}))
    found |= {f"no {key}" for key, value in table["theory"].items() if not value}
    for entry in (*table["load"], *table["preload"], *table["probe"], *table["support"], table["response"]):
        found |= {key for key, value in entry.items() if value} | set(entry.get("quantities", ()))
    return found


def test_the_draws_hold_every_feature():
    wanted = (
        "kelvin zener fractional-zener prony ratio joint mass absorber preload release total times ground "
        "along axles gravity springs dashpots cutoff_hz stations ux uy ut un rotation vx vy ax ay N V M "
        "stress_top stress_bottom Rx Ry Rm"
    )
    found = set().union(*(features(random_table(seed)) for seed in SEEDS))
    assert {*wanted.split(), "no shear", "no rotary_inertia", "no extensible"} <= found


@pytest.mark.parametrize("seed", SEEDS)
def test_the_methods_agree_within_their_errors(seed):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", transient.CaseWarning)
        both = transient.compare(transient.Case.from_dict(random_table(seed)), RTOL)
    assert both.converged
    for name, difference in both.difference.items():
        assert difference <= sum(result.error[name] for result in both.results.values()) + 1e-9, name
