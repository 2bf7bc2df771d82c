"""The tableau meets Butcher's conditions, and the compiled step follows it."""

import numba
import numpy as np
from pytest import approx

from solvers.compiled import inline
from solvers.equations import rk5
from solvers.lanes import real, total

A = np.array([[*row, *[0] * (6 - len(row))] for row in rk5.STAGES])
B, C = np.array(rk5.WEIGHTS), np.array(rk5.NODES)


def test_all_seventeen_conditions_of_order_five():
    one, ac = np.ones(6), A @ C
    trees = [one, C, C**2, ac, C**3, C * ac, A @ C**2, A @ ac, C**4, C**2 * ac, C * (A @ C**2), C * (A @ ac)]
    trees += [ac**2, A @ C**3, A @ (C * ac), A @ A @ C**2, A @ A @ ac]
    assert A.sum(axis=1) == approx(C)
    assert 1 / (trees @ B) == approx([1, 2, 3, 6, 4, 8, 12, 24, 5, 10, 15, 30, 20, 20, 40, 60, 120])


@inline
def gauss(h, i, y, stage):
    return ((-2 * h * (h * i / 4) * y[0][0],), (real(0.0),))


step = rk5.stepper(gauss)


@numba.njit
def integrate(steps):
    y = ((real(1.0),), (real(0.0),))
    for k in range(steps):
        y = step(1 / steps, 4 * k, 1, y)
    return total(y[0][0]) / 8


def test_halving_the_step_gains_32_times():
    coarse, fine = (integrate(steps) - np.exp(-1) for steps in (32, 64))
    assert coarse / fine == approx(32, rel=0.1)
