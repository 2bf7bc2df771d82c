"""Follow complex roots as a parameter goes from 0 to 1."""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Complexes

MOST_STEPS, MOST_ITERATIONS = 400, 25
FIRST_STEP, LENGTHEN, SHORTEN = 1 / 16, 1.7, 3.0
PATH_RTOL, FINAL_RTOL = 1e-5, 1e-10  # on the way a root need only stay clear of its neighbours
NOISE = 1e-7  # the difference quotient may keep a root from settling further
DETOUR = 0.2  # of the parameter, off the real axis
# A step stands if no root strays from its prediction by more than this share of its size, or of the gap to
# its neighbour. Repeated roots have no gap, so the room never falls below a share of the first.
ROOM, GAP_ROOM, LEAST_ROOM = 0.1, 0.3, 0.02

Logarithm = Callable[[Complexes, complex], Complexes]  # z, parameter -> log f(z)


def follow(logarithm: Logarithm, roots: Complexes, coupled: bool) -> Complexes:
    """Return where the `roots` of f at parameter 0 lie at parameter 1; NaN if they were lost.

    If `coupled`, all are roots of one function, and Aberth's correction keeps them from merging. Otherwise
    root k has a function of its own. The parameter leaves the real axis on the way, so that roots never
    collide.
    """
    z = roots * (1 + PATH_RTOL * np.exp(1j * np.arange(len(roots)) ** 2))
    done, step, slope = 0.0, FIRST_STEP, np.zeros_like(z)
    for _ in range(MOST_STEPS):
        goal = min(1.0, done + step)
        guess = z + slope * (goal - done)
        parameter = goal + DETOUR * 1j * goal * (1 - goal)
        found = correct(logarithm, guess, parameter, coupled, FINAL_RTOL if goal == 1 else PATH_RTOL)
        room = ROOM * np.abs(z)
        if coupled and len(z) > 1:
            gaps = np.abs(z[:, None] - z) + np.diag(np.full(len(z), np.inf))
            room = np.clip(GAP_ROOM * gaps.min(axis=1), LEAST_ROOM * room, room)
        if (np.abs(found - guess) < room).all():
            if goal == 1:
                return found
            z, slope, done, step = found, (found - z) / (goal - done), goal, LENGTHEN * step
        else:
            step /= SHORTEN
    return np.full(len(z), np.nan, complex)


def correct(logarithm: Logarithm, z: Complexes, parameter: complex, coupled: bool, rtol: float) -> Complexes:
    """Return the roots that Newton's or Aberth's method reaches from z; NaN unless all settle."""
    with np.errstate(all="ignore"):
        for _ in range(MOST_ITERATIONS):
            h = 1e-8 * z
            rate = (np.exp(logarithm(z + h, parameter) - logarithm(z, parameter)) - 1) / h  # f' / f
            if coupled:
                rate -= (1 / (z[:, None] - z + np.diag(np.full(len(z), 1e150)))).sum(axis=1)
            change = np.where(np.isfinite(rate), 1 / rate, 0)
            z, size = z - change, float(np.abs(change / z).max())
            if size < rtol or not size < 0.5:
                break
    return z if size < max(rtol, NOISE) else np.full(len(z), np.nan, complex)
