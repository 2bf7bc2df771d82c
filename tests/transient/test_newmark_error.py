"""Newmark's stated error covers its true one, taken from the Laplace method at a far smaller tolerance."""

import numpy as np
import pytest

import transient
from solvers.newmark.stepper import Scheme
from tests.support.model_cases import STEEL, build
from tests.support.references import miss, quietly
from transient.layout.rows import named_rows
from transient.newmark.estimate import estimate
from transient.newmark.ladder import Ladder
from transient.newmark.marching import march
from transient.newmark.problem import Discretisation, Problem
from validation.random_cases import random_table


def estimated(case, halvings):
    """The estimate after so many halvings of the step, wherever refinement would stop."""
    with np.errstate(invalid="ignore"):
        return estimate(Ladder(Problem(case, 1e-3, Scheme(), raw=False), None, None), 3, halvings)


@pytest.mark.parametrize("seed", [36, 37, 89, 150, 158, 187])
def test_a_weak_fast_vibration_is_counted_though_the_samples_are_few(seed):
    """In these the largest change shrinks fourfold, as it should, while a small mode is out of phase."""
    case = transient.Case.from_dict(random_table(seed))
    exact, found = transient.response(case, 3e-4), transient.response(case, 3e-3, "newmark")
    assert found.converged
    for name, values in (exact.channels | exact.stations).items():
        miss = np.abs((found.channels | found.stations)[name] - values).max()
        allowed = found.error[name] + exact.error[name] / 10  # Laplace's stated error is cautious
        assert miss <= allowed * np.abs(values).max() + 1e-15, name


@pytest.mark.parametrize(
    ("seed", "name", "halvings"), [(54, "p.vx", 2), (91, "r.Ry", 5), (255, "r.Ry", 5), (27, "p.N", 3)]
)
def test_what_rings_only_just_after_a_sudden_load_is_counted(seed, name, halvings):
    """At these steps three marches agree, and all miss a vibration that is gone by the end."""
    case = transient.Case.from_dict(random_table(seed))
    probe, quantity = name.split(".")
    alone = {"name": probe, "at": next(own.at for own in case.probes if own.name == probe)}
    exact = quietly(case.replace({"probe": [alone | {"quantities": [quantity]}]}), rtol=2e-3)
    found, row = estimated(case, halvings), named_rows(case)[0][name]
    assert miss(found.march.values[row], exact[name]) <= found.error[row] + exact.error[name] / 10


def test_a_filter_s_finite_reach_is_counted():
    case = transient.Case.from_dict(random_table(178))
    found, row = estimated(case, 6), named_rows(case)[0]["p.ay"]
    assert miss(found.march.values[row], transient.response(case, 1e-6)["p.ay"]) <= found.error[row]


def test_round_off_stays_small_over_many_steps_and_is_counted():
    """A change of the modulus in its last digit shows the round-off, and nothing else."""
    marches = []
    for modulus in (3e10, np.nextafter(3e10, 4e10)):
        case = transient.Case.from_dict(random_table(39)).replace({"member.a.material.E": modulus})
        problem = Problem(case, 1e-3, Scheme(), raw=False)
        marches.append(march(problem, Discretisation(problem, problem.mesher.level(1)), problem.end / 2**18))
    row = named_rows(case)[0]["p.stress_top"]
    first, second = (each.values[row] for each in marches)
    assert np.abs(first - second).max() <= 2 * sum(each.round_off[row] for each in marches)
    assert miss(first, second) < 1e-8


@pytest.mark.parametrize(("rotate", "depth"), [(30, 0.4), (30, 0.08), (3, 0.2)])
def test_slanting_inextensible_members_of_different_laws_converge(rotate, depth):
    """They share the push as their moduli 1 + g s over their lengths, whatever they bend."""
    bar = {"axis": {"shape": "line", "length": 6}, "rotate": rotate}
    bar["section"] = {"shape": "rectangle", "width": 0.4, "depth": depth}
    laws = {"a": {"model": "kelvin", "g": 0.02}, "b": {"model": "kelvin", "g": 0.06}}
    case = build(
        *(bar | {"name": name, "material": STEEL | {"viscoelastic": law}} for name, law in laws.items()),
        theory={"extensible": False},
        support=[{"at": at, "type": "pinned"} for at in ("a:start", "b:end")],
        load=[{"at": "a:end", "fy": 1e4, "history": {"type": "ramp", "duration": 1}}],
        probe=[{"name": "p", "at": "a:0.4", "quantities": ["N", "M"]}],
        response={"duration": 1, "dt": 0.02},
    )
    found = transient.response(case, 1e-4, "newmark")
    share = (found.t - 0.02 * (1 - np.exp(-found.t / 0.04))) / 2
    assert found.converged
    assert miss(found["p.N"], 1e4 * np.sin(np.radians(rotate)) * share) <= found.error["p.N"]
    assert "kept from stretching only to 1e-05" in quietly(case, rtol=5e-6, method="newmark").reason
