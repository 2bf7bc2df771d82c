"""Butcher's six-stage Runge-Kutta scheme of order five.

    k_j = y'(x + NODES[j] h, y + h sum_i STAGES[j][i] k_i)            y <- y + h sum_j WEIGHTS[j] k_j

Butcher, "On Runge-Kutta processes of high order", J. Austral. Math. Soc. 4 (1964).
"""

from collections.abc import Callable
from typing import TypeVar

from solvers.compiled import inline
from solvers.equations.rod import State
from solvers.lanes import combination

NODES = (0, 1 / 4, 1 / 4, 1 / 2, 3 / 4, 1)
STAGES = (
    (),
    (1 / 4,),
    (1 / 8, 1 / 8),
    (0, -1 / 2, 1),
    (3 / 16, 0, 0, 9 / 16),
    (-3 / 7, 2 / 7, 12 / 7, -12 / 7, 8 / 7),
)
WEIGHTS = (7 / 90, 0, 32 / 90, 12 / 90, 32 / 90, 7 / 90)

INTERVALS = 4  # the nodes lie on a grid that divides the step into this many
_AT = tuple(round(node * INTERVALS) for node in NODES)
_y1, _y2, _y3, _y4, _y5, _end = map(combination, (*STAGES[1:], WEIGHTS))

Given = TypeVar("Given")


def stepper(slope: Callable[[Given, int, State, int], State]) -> Callable[[Given, int, int, State], State]:
    """Return a compiled step for slope(given, point, y, stage), which is y' times a step of unit `stride`."""

    @inline
    def step(given: Given, i: int, stride: int, y: State) -> State:
        """Step from point i to point i + INTERVALS stride."""
        h = float(stride)
        k0 = slope(given, i, y, 0)
        k1 = slope(given, i + _AT[1] * stride, _y1(y, h, (k0,)), 1)
        k2 = slope(given, i + _AT[2] * stride, _y2(y, h, (k0, k1)), 2)
        k3 = slope(given, i + _AT[3] * stride, _y3(y, h, (k0, k1, k2)), 3)
        k4 = slope(given, i + _AT[4] * stride, _y4(y, h, (k0, k1, k2, k3)), 4)
        k5 = slope(given, i + _AT[5] * stride, _y5(y, h, (k0, k1, k2, k3, k4)), 5)
        return _end(y, h, (k0, k1, k2, k3, k4, k5))

    return step
